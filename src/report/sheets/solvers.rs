//! The Solvers sheet: each solver at its recommended settings, against the others.

use super::combinations::{performance_cells, performance_columns, time_guide};
use super::{columns, ranking};
use crate::analysis::comparison::{Comparison, Entrant, Footing};
use crate::analysis::duel::{DuelTest, Procedure};
use crate::report::document::Style::{self, Figure, Gap, Label, P, Percent};
use crate::report::document::{
    Axis, Block, Column, Mark, Page, Plot, Row, Series, Tab, Table, cells,
};
use crate::report::phrase::{self, capitalised};
use crate::report::sentences::{joined, settings, solvers};
use crate::report::subject::{MOST_SECTIONS, Subject};
use crate::stats::Inestimable;
use crate::words::counted;

pub fn page(subject: Subject) -> Option<Page> {
    let comparisons = &subject.findings.comparisons;
    let instances: Vec<usize> = (0..comparisons.len())
        .filter(|&instance| !comparisons[instance].entrants.is_empty())
        .collect();
    let has_rivals = subject.data.solvers.len() > 1;
    if !has_rivals && subject.results.is_none() {
        return None;
    }
    let mut blocks = ranking::overall(subject);
    for &instance in instances.iter().take(MOST_SECTIONS) {
        blocks.extend(
            subject
                .has_several_instances()
                .then(|| Block::Heading(subject.data.instances[instance].name.clone())),
        );
        blocks.extend(section(subject, instance));
    }
    if instances.len() > MOST_SECTIONS {
        let note = format!(
            "The tests on all {} instances are in tables/solver-tests.csv.",
            instances.len()
        );
        blocks.extend([
            Block::Heading("All instances".to_owned()),
            Block::Text(note),
            Block::List(entrants(subject, &instances).hiding(&["successes"])),
        ]);
    }
    let mut guide = "Each solver at its recommended settings. A solver wins if it is clearly ahead of every other in some way and clearly behind in none.".to_owned();
    if subject.data.time.is_some() {
        guide += &format!(" {}", time_guide(subject));
    }
    Page::new(
        Tab::Solvers,
        if has_rivals {
            "Solver against solver"
        } else {
            "The solver at its recommended settings"
        },
        guide,
        blocks,
    )
}

fn section(subject: Subject, instance: usize) -> Vec<Block> {
    let comparison = &subject.findings.comparisons[instance];
    let mut blocks: Vec<Block> = solvers::verdict(subject, comparison)
        .map(Block::Text)
        .into_iter()
        .collect();
    let order = comparison
        .order()
        .into_iter()
        .map(|place| &comparison.entrants[place]);
    blocks.extend(order.map(|entrant| {
        Block::Text(joined(
            [settings::recommendation(subject, entrant)]
                .into_iter()
                .chain(giving_up(subject, comparison, entrant)),
        ))
    }));
    blocks.push(Block::Plots(
        solved_plot(subject, instance)
            .into_iter()
            .chain(result_plot(subject, instance))
            .collect(),
    ));
    blocks.push(Block::Table(entrants(subject, &[instance]).hiding(&[
        "settings",
        "successes",
        "rank",
        "sd_result",
        "basis",
    ])));
    if !comparison.duels.is_empty() {
        let reading = "A is the chance that a trial of the first solver beats one of the second. Adjusted p allows for the number of tests, by Holm's method. \
                       A miss or an infeasible result ranks last. Seconds depend on the machine and decide nothing.";
        blocks.extend([
            Block::Subheading("Tests".to_owned()),
            Block::Text(reading.to_owned()),
            Block::Table(tests(subject, &[instance])),
        ]);
    }
    blocks
}

fn giving_up(subject: Subject, comparison: &Comparison, entrant: &Entrant) -> Option<String> {
    let horizon = phrase::result(comparison.horizon);
    (entrant.gave_up > 0).then(|| {
        format!(
            "With {} it stopped early; such a trial counts as unsolved after {horizon} {}.",
            counted(entrant.gave_up, "missed trial"),
            subject.time_noun()
        )
    })
}

fn label<'a>(subject: Subject<'a>, entrant: &Entrant) -> &'a String {
    &subject.part(entrant.group).solver.label
}

fn titled(subject: Subject, instance: usize, title: &str) -> String {
    if subject.has_several_instances() {
        format!("{}: {title}", subject.data.instances[instance].name)
    } else {
        capitalised(title)
    }
}

/// The share of trials solved by each time, as steps.
pub fn solved_plot(subject: Subject, instance: usize) -> Option<Plot> {
    let comparison = &subject.findings.comparisons[instance];
    let start = comparison
        .entrants
        .iter()
        .filter_map(|entrant| Some(entrant.solved.first()?.0))
        .reduce(f64::min)?;
    let steps = |entrant: &Entrant| {
        let (mut points, mut share) = (vec![Some([start, 0.0])], 0.0);
        for &(time, solved) in &entrant.solved {
            points.extend([Some([time, share]), Some([time, solved])]);
            share = solved;
        }
        points.push(Some([comparison.horizon, share]));
        Series::new(label(subject, entrant), Mark::Line, points)
    };
    let is_timed = |entrant: &&Entrant| {
        entrant.footing != Footing::Certain
            && (!entrant.solved.is_empty() || entrant.performance.tally.successes == 0)
    };
    let series = comparison
        .entrants
        .iter()
        .filter(is_timed)
        .map(steps)
        .collect();
    let (x, y) = (
        Axis::new(capitalised(subject.time_noun()), Figure).log_if(true),
        Axis::new("Share of trials solved", Percent).including(vec![0.0, 1.0]),
    );
    Plot::scatter(
        titled(
            subject,
            instance,
            "how soon the best settings reach the target",
        ),
        x,
        y,
        series,
    )
}

/// Each solver's mean result, with its best.
pub fn result_plot(subject: Subject, instance: usize) -> Option<Plot> {
    let (entrants, noun) = (
        &subject.findings.comparisons[instance].entrants,
        subject.result_noun(),
    );
    let series = vec![
        Series::of_values(
            "Mean",
            Mark::Dots,
            entrants
                .iter()
                .map(|entrant| entrant.performance.tally.result.mean()),
        ),
        Series::of_values(
            "Best",
            Mark::Dots,
            entrants.iter().map(|entrant| entrant.performance.best),
        ),
    ];
    let names = entrants
        .iter()
        .map(|entrant| label(subject, entrant).clone())
        .collect();
    let plot = Plot::by_category(
        titled(subject, instance, &format!("{noun} by solver")),
        "Solver",
        names,
        Axis::new(capitalised(noun), Style::Result),
        series,
    );
    plot.filter(|_| entrants.len() > 1)
}

fn instance_column(instances: &[usize]) -> Column {
    Column::new(
        "instance",
        if instances.len() > 1 { "Instance" } else { "" },
        Label,
    )
}

pub fn entrants<'a>(subject: Subject<'a>, instances: &[usize]) -> Table<'a> {
    let leading = columns(&[
        ("solver", "Solver", Label),
        ("standing", "Standing", Label),
        ("rank", "Rank", Style::Exact),
    ]);
    let columns = [
        vec![instance_column(instances)],
        leading,
        performance_columns(subject),
        columns(&[
            ("gap", "Mean gap", Gap),
            ("basis", "Judged on", Label),
            ("settings", "Settings", Label),
        ]),
    ]
    .concat();
    let rows = Vec::from(instances).into_iter().flat_map(move |instance| {
        let comparison = &subject.findings.comparisons[instance];
        let ranks = comparison.ranks();
        comparison.order().into_iter().map(move |place| {
            let entrant = &comparison.entrants[place];
            let part = subject.part(entrant.group);
            let basis = match entrant.footing {
                Footing::Confirmed => "confirmation trials",
                Footing::Unchosen => "grid trials",
                Footing::Provisional(_) => "grid trials (provisional)",
                Footing::Certain => "its one run",
            };
            let settings = phrase::settings(part.solver, entrant.combination, None).join(", ");
            let leading = cells![
                &part.instance.name,
                &part.solver.label,
                standing(comparison, place),
                ranks[place]
            ];
            Row::new(
                [
                    leading,
                    performance_cells(subject, &entrant.performance),
                    cells![entrant.gap, basis, settings],
                ]
                .concat(),
                comparison.winner == Some(place),
            )
        })
    });
    Table::new("solvers", columns, rows)
}

fn standing(comparison: &Comparison, place: usize) -> &'static str {
    match (
        comparison.winner == Some(place),
        comparison.unbeaten.contains(&place),
    ) {
        _ if comparison.entrants.len() < 2 => "",
        (true, _) if comparison.is_provisional() => "provisionally ahead",
        (true, _) => "winner",
        (false, true) => "unbeaten",
        (false, false) => "beaten",
    }
}

pub fn tests<'a>(subject: Subject<'a>, instances: &[usize]) -> Table<'a> {
    let others = columns(&[
        ("first", "First", Label),
        ("second", "Second", Label),
        ("criterion", "Compared on", Label),
        ("test", "Test", Label),
        ("p", "p", P),
        ("adjusted_p", "Adjusted p", P),
        ("a", "A", Percent),
        ("ahead", "Clearly ahead", Label),
        ("note", "Note", Label),
    ]);
    let rows = Vec::from(instances).into_iter().flat_map(move |instance| {
        let comparison = &subject.findings.comparisons[instance];
        let name = move |place: usize| label(subject, &comparison.entrants[place]);
        comparison.duels.iter().flat_map(move |duel| {
            duel.tests.iter().map(move |test| {
                let (criterion, p) = (
                    solvers::criterion(subject, test.criterion),
                    test.p.and_then(Result::ok),
                );
                let [first, second] = duel.sides.map(name);
                let cells = cells![
                    &subject.data.instances[instance].name,
                    first,
                    second,
                    criterion,
                    procedure(test),
                    p,
                    test.adjusted_p,
                    test.advantage,
                    test.ahead.map(name),
                    obstacle(test)
                ];
                Row::new(cells, test.ahead.is_some())
            })
        })
    });
    Table::new(
        "solver-tests",
        [vec![instance_column(instances)], others].concat(),
        rows,
    )
}

fn procedure(test: &DuelTest) -> &'static str {
    match test.procedure {
        Procedure::Fisher => "Fisher",
        Procedure::LogRank => "log-rank",
        Procedure::MannWhitney => "Mann-Whitney",
        Procedure::Sign => "sign",
        Procedure::Direct => "none needed",
    }
}

/// In few words, since the column is shared with other tables.
fn obstacle(test: &DuelTest) -> Option<&'static str> {
    Some(match test.p?.err()? {
        Inestimable::AllSuccesses => "no misses",
        Inestimable::NoSuccesses => "no successes",
        Inestimable::NoVariation => "all equal",
        _ => "too few trials",
    })
}
