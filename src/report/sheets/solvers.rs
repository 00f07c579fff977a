//! The Solvers sheet: each solver at its recommended settings, against the others.

use itertools::{Itertools, chain};

use super::combinations::{performance_cells, performance_columns, time_guide};
use super::{columns, ranking, results, run_off};
use crate::analysis::comparison::{Comparison, SampleSource, SolverSummary};
use crate::analysis::pairwise::{PairwiseComparison, PairwiseTest};
use crate::report::context::{MAX_CHARTED_INSTANCES, ReportContext};
use crate::report::document::Style::{self, Figure, Gap, Label, P, Percent};
use crate::report::document::{
    Axis, Block, Mark, Page, Plot, ReportColumn, ReportRow, ReportTable, Series, Tab, cells,
};
use crate::report::phrase::{self, capitalised, only_if};
use crate::report::sentences::{Wording, solvers};
use crate::stats::Inestimable;
use crate::words::counted;

pub fn page(context: ReportContext) -> Option<Page> {
    let comparisons = &context.findings.comparisons;
    let has_results = |comparison: &Comparison| !comparison.summaries.is_empty();
    let instances: Vec<usize> = comparisons.iter().positions(has_results).collect();
    let has_rivals = context.data.solvers.len() > 1;
    if !has_rivals && context.results.is_none() || instances.is_empty() {
        return None;
    }
    let blocks = match &comparisons[..] {
        [only] => {
            let verdict = solvers::verdict(context, only, Wording::Full).map(Block::Text);
            let solved = solved_plot(context, 0, Plot::MAX_SERIES);
            let boxes = results::box_plot(context, 0, Plot::MAX_CATEGORIES);
            chain(verdict, [Block::plots([solved, boxes])]).collect()
        }
        _ => {
            let mut blocks = ranking::overall(context);
            blocks.push(Block::Heading("On each instance".to_owned()));
            blocks.extend(box_plots(context, &instances));
            blocks
        }
    };
    let blocks = chain!(
        blocks,
        final_results(context, &instances),
        times(context, &instances),
        tested(context, &instances),
        run_off::section(context)
    );
    let guide = "Each solver at its recommended settings. A solver wins if it is clearly ahead of every other in some way and clearly behind in none. A winner's row is shaded.";
    let title = if has_rivals {
        "Solver against solver"
    } else {
        "The solver at its recommended settings"
    };
    Page::new(Tab::Solvers, title, guide, blocks)
}

fn box_plots<'a>(context: ReportContext, instances: &[usize]) -> [Block<'a>; 2] {
    let plot = |&instance: &usize| results::box_plot(context, instance, Plot::MAX_CATEGORIES);
    let mut plots = instances.iter().filter_map(plot);
    let drawn = plots.by_ref().take(MAX_CHARTED_INSTANCES).collect();
    let note =
        format!("The first {MAX_CHARTED_INSTANCES} instances are drawn. The table has them all.");
    [
        Block::Plots(drawn),
        Block::Text(only_if(plots.next().is_some(), note)),
    ]
}

fn final_results<'a>(context: ReportContext<'a>, instances: &[usize]) -> Vec<Block<'a>> {
    let blocks = [
        Block::Subheading(capitalised(&context.final_noun())),
        Block::Text(results::remarks(context, instances).trim().to_owned()),
        Block::Table(results::table(context, instances)),
    ];
    only_if(context.data.result.is_some(), blocks.into())
}

fn times<'a>(context: ReportContext<'a>, instances: &[usize]) -> Vec<Block<'a>> {
    let mut hidden = vec![
        "successes",
        "rank",
        "basis",
        "feasible",
        "mean_result",
        "sd_result",
        "best_result",
        "gap",
    ];
    // Only a folder from before the run-off has settings that differ between instances.
    let settings = &context.findings.settings;
    if settings.iter().all(|it| it.best.1 == it.instances) {
        hidden.push("settings");
    }
    let early = match instances {
        &[only] => giving_up(context, &context.findings.comparisons[only]),
        _ => String::new(),
    };
    let blocks = [
        Block::Subheading(format!(
            "Success, and {} to the target",
            context.time_noun()
        )),
        Block::Text(time_guide(context) + &early),
        Block::Table(summaries(context, instances).hiding(&hidden)),
    ];
    only_if(context.data.time.is_some(), blocks.into())
}

fn tested<'a>(context: ReportContext<'a>, instances: &[usize]) -> Vec<Block<'a>> {
    /// Beyond this many pairs, a table of all their tests fills page after page.
    const MAX_PAIRS: usize = 30;
    let pairs: usize = instances
        .iter()
        .map(|&it| context.findings.comparisons[it].pairs.len())
        .sum();
    let mut reading = "A is the chance that a trial of the first solver beats one of the second. Adjusted p allows for the number of tests, by Holm's method. \
                   A miss, or a trial with no result, ranks last. Seconds depend on the machine and decide nothing.".to_owned();
    if let Some(block) = &context.data.block {
        reading +=
            &format!(" The tests pair the solvers' means by {block}, and A counts those pairs.");
    }
    if pairs > MAX_PAIRS {
        reading +=
            " Only the leading solver's tests are here; tables/solver-tests.csv has every pair's.";
    }
    let blocks = [
        Block::Subheading("Tests between the solvers".to_owned()),
        Block::Text(reading),
        Block::Table(some_tests(context, instances, pairs > MAX_PAIRS)),
    ];
    only_if(pairs > 0, blocks.into())
}

/// Sentences that each start with a space.
fn giving_up(context: ReportContext, comparison: &Comparison) -> String {
    let early = comparison.summaries.iter().filter(|it| it.gave_up > 0);
    let early = early
        .map(|it| {
            format!(
                "{} of {}",
                counted(it.gave_up, "missed trial"),
                context.label(it)
            )
        })
        .collect_vec();
    let sentence = format!(
        " Some stopped early, and count as unsolved after {} {}: {}.",
        phrase::result(comparison.horizon),
        context.time_noun(),
        phrase::some_of(&early, "and"),
    );
    only_if(!early.is_empty(), sentence)
}

pub fn titled(context: ReportContext, instance: usize, title: &str) -> String {
    if context.has_several_instances() {
        format!("{}: {title}", context.data.instances[instance].name)
    } else {
        capitalised(title)
    }
}

/// The places of the `max` leading solvers, and what to add to a title if they are not all.
/// A few keep the study's order, and so their colours from chart to chart.
pub fn leading_places(comparison: &Comparison, max: usize) -> (Vec<usize>, String) {
    const MAX_IN_STUDY_ORDER: usize = 8;
    let (mut places, all) = (comparison.order(), comparison.summaries.len());
    places.truncate(max);
    if all <= MAX_IN_STUDY_ORDER {
        places.sort_unstable();
    }
    (
        places,
        only_if(all > max, format!(": the first {max} of {all}")),
    )
}

pub fn leaders(comparison: &Comparison, max: usize) -> (Vec<&SolverSummary>, String) {
    let (places, which) = leading_places(comparison, max);
    (
        places
            .into_iter()
            .map(|it| &comparison.summaries[it])
            .collect(),
        which,
    )
}

/// The share of trials solved by each time, as steps, for the `max` leading solvers.
pub fn solved_plot(context: ReportContext, instance: usize, max: usize) -> Option<Plot> {
    let comparison = &context.findings.comparisons[instance];
    let (shown, which) = leaders(comparison, max);
    let first_successes = shown
        .iter()
        .filter_map(|summary| Some(summary.solved.first()?.0));
    let first = first_successes.reduce(f64::min)?;
    // A plain scale starts at 0, or late successes would seem to fill the budget.
    let start = only_if(comparison.horizon > Axis::LOG_SPAN * first, first);
    let steps = |summary: &SolverSummary| {
        let (mut points, mut share) = (vec![[start, 0.0]], 0.0);
        for &(time, solved) in &summary.solved {
            points.extend([[time, share], [time, solved]]);
            share = solved;
        }
        points.push([comparison.horizon, share]);
        Series::new(context.label(summary), Mark::Line, points)
    };
    let is_timed = |summary: &&SolverSummary| {
        !summary.is_deterministic()
            && (!summary.solved.is_empty() || summary.performance.totals.successes == 0)
    };
    let series = shown.into_iter().filter(is_timed).map(steps).collect();
    let x = Axis::new(capitalised(context.time_noun()), Figure).log_if(true);
    let y = Axis::new("Share of trials", Percent).including(vec![0.0, 1.0]);
    let title = format!("trials that {}{which}", context.reached());
    Plot::scatter(titled(context, instance, &title), x, y, series)
}

pub fn summaries<'a>(context: ReportContext<'a>, instances: &[usize]) -> ReportTable<'a> {
    let leading = columns(&[
        ("instance", only_if(instances.len() > 1, "Instance"), Label),
        ("solver", "Solver", Label),
        ("standing", "Standing", Label),
        ("rank", "Rank", Style::Exact),
    ]);
    let trailing = columns(&[
        ("gap", "Mean gap", Gap),
        ("basis", "Judged on", Label),
        ("settings", "Settings", Label),
    ]);
    let columns = [leading, performance_columns(context), trailing].concat();
    let rows = Vec::from(instances).into_iter().flat_map(move |instance| {
        let comparison = &context.findings.comparisons[instance];
        let ranks = comparison.ranks();
        comparison.order().into_iter().map(move |place| {
            let summary = &comparison.summaries[place];
            let part = context.part(summary.group);
            let basis = match summary.sample_source {
                SampleSource::Confirmed => "confirmation trials",
                SampleSource::Unchosen => "grid trials",
                SampleSource::Provisional(_) => "grid trials (provisional)",
                SampleSource::Certain => "its one run",
            };
            let settings = context
                .settings(part.group.solver, Some(summary.combination))
                .join(", ");
            let (instance, label) = (&part.instance.name, &part.solver.label);
            let mut cells = cells![instance, label, standing(comparison, place), ranks[place]];
            cells.extend(performance_cells(context, &summary.performance));
            cells.extend(cells![summary.gap, basis, settings]);
            ReportRow::new(cells, comparison.winner == Some(place))
        })
    });
    ReportTable::new("solvers", columns, rows)
}

fn standing(comparison: &Comparison, place: usize) -> &'static str {
    let is_winner = comparison.winner == Some(place);
    match (is_winner, comparison.unbeaten.contains(&place)) {
        _ if comparison.summaries.len() < 2 => "",
        (true, _) if comparison.is_provisional() => "provisionally ahead",
        (true, _) => "winner",
        (false, true) => "unbeaten",
        (false, false) => "beaten",
    }
}

pub fn tests<'a>(context: ReportContext<'a>, instances: &[usize]) -> ReportTable<'a> {
    some_tests(context, instances, false)
}

fn some_tests<'a>(
    context: ReportContext<'a>,
    instances: &[usize],
    is_of_leader: bool,
) -> ReportTable<'a> {
    let scope = columns(&[("instance", only_if(instances.len() > 1, "Instance"), Label)]);
    let rows = Vec::from(instances).into_iter().flat_map(move |instance| {
        let comparison = &context.findings.comparisons[instance];
        let name = move |place: usize| context.label(&comparison.summaries[place]);
        let leader = comparison.order().first().copied().filter(|_| is_of_leader);
        let pairs = comparison
            .pairs
            .iter()
            .filter(move |pair| leader.is_none_or(|it| pair.sides.contains(&it)));
        pairs
            .flat_map(move |pair| test_rows(context, pair, name))
            .map(move |mut row| {
                row.cells
                    .insert(0, (&context.data.instances[instance].name).into());
                row
            })
    });
    ReportTable::new("solver-tests", [scope, test_columns()].concat(), rows)
}

pub fn test_columns() -> Vec<ReportColumn> {
    columns(&[
        ("first", "First", Label),
        ("second", "Second", Label),
        ("criterion", "Compared on", Label),
        ("test", "Test", Label),
        ("p", "p", P),
        ("adjusted_p", "Adjusted p", P),
        ("a", "A", Percent),
        ("ahead", "Clearly ahead", Label),
        ("note", "Note", Label),
    ])
}

pub fn test_rows<'a>(
    context: ReportContext<'a>,
    pair: &'a PairwiseComparison,
    name: impl Fn(usize) -> &'a str + Copy + 'a,
) -> impl Iterator<Item = ReportRow> + 'a {
    pair.tests.iter().map(move |test| {
        let [first, second] = pair.sides.map(name);
        let cells = cells![
            first,
            second,
            solvers::criterion(context, test.criterion),
            test.procedure.name(),
            test.p.and_then(Result::ok),
            test.adjusted_p,
            test.advantage,
            test.ahead.map(name),
            why_untested(test)
        ];
        ReportRow::new(cells, test.ahead.is_some())
    })
}

/// In few words, since the column is shared with other tables.
fn why_untested(test: &PairwiseTest) -> Option<&'static str> {
    Some(match test.p?.err()? {
        Inestimable::AllSuccesses => "no misses",
        Inestimable::NoSuccesses => "no successes",
        Inestimable::NoVariation => "all equal",
        _ => "too few trials",
    })
}
