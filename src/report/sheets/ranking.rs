//! The part of the Solvers sheet that spans all instances.

use itertools::Itertools;

use super::solvers::{test_columns, test_rows};
use super::{columns, critical_difference};
use crate::analysis::comparison::SolverSummary;
use crate::analysis::pairwise::Criterion;
use crate::report::context::ReportContext;
use crate::report::document::Style::{Count, Figure, Gap, Label, P, Percent};
use crate::report::document::{Axis, Block, Mark, Plot, ReportRow, ReportTable, Series, cells};
use crate::report::phrase::{capitalised, only_if};
use crate::report::sentences::{self, Wording};

/// Beyond this many, instances go by number on a chart.
const MAX_NAMED: usize = 12;

pub fn overall(context: ReportContext) -> Vec<Block> {
    let each = [Criterion::Result, Criterion::Success, Criterion::Time]
        .map(|it| instance_plot(context, it));
    let Some(ranking) = &context.findings.ranking else {
        return vec![Block::plots(each)];
    };
    let method = "These tests name the winner on these instances. They compare trials only within an instance. A is the chance that a trial of the first solver beats one of the second.";
    let record = "An instance is a win or a loss if the tests on it alone put one of the two clearly ahead, and behind in no way. Else it is a tie.";
    let generality = "Here an instance counts once: the solvers are ranked on it by mean result, then by success and speed. A win generalises if it passes Friedman's test and a sign test against each rival.";
    let diagram = only_if(
        ranking.places.len() > 2,
        " The diagram's bars come from Nemenyi's test, as is usual in papers, and can differ from the sign tests.",
    );
    vec![
        Block::Heading("Over all instances".to_owned()),
        Block::Text(sentences::ranking::verdict(context, ranking, Wording::Full)),
        Block::plots([critical_difference::plot(context)].into_iter().chain(each)),
        Block::Subheading("Wins, ties and losses".to_owned()),
        Block::Text(record.to_owned()),
        Block::Table(wins(context)),
        Block::Subheading("Tests on these instances".to_owned()),
        Block::Text(method.to_owned()),
        Block::Table(stratified_tests(context)),
        Block::Subheading("Mean ranks".to_owned()),
        Block::Text(format!("{generality}{diagram}")),
        Block::Table(ranks(context).hiding(&["instances"])),
        Block::Subheading("Sign tests, for other instances like these".to_owned()),
        Block::Table(ranked_pairs(context)),
    ]
}

/// Of the `max` solvers that rank best.
pub fn rank_plot(context: ReportContext, max: usize) -> Option<Plot> {
    let all = &context.findings.ranking.as_ref()?.places;
    let places = || all.iter().take(max);
    let names = places().map(|place| context.data.solvers[place.solver].label.clone());
    let which = only_if(
        all.len() > max,
        format!(": the first {max} of {}", all.len()),
    );
    let title = format!("Mean rank over the instances (lower is better){which}");
    let bars = Series::of_values(
        "Mean rank",
        Mark::Bars,
        places().map(|it| Some(it.mean_rank)),
    );
    Plot::by_category(
        title,
        "Solver",
        names.collect(),
        Axis::new("Mean rank", Figure),
        vec![bars],
    )
}

pub fn wins(context: ReportContext) -> ReportTable {
    let columns = columns(&[
        ("first", "Solver", Label),
        ("second", "Against", Label),
        ("wins", "Wins", Count),
        ("ties", "Ties", Count),
        ("losses", "Losses", Count),
    ]);
    let rows = context.findings.ranking.iter().flat_map(move |ranking| {
        ranking.pairs.iter().map(move |pair| {
            let [first, second] = pair.solvers.map(|it| &context.data.solvers[it].label);
            let [wins, losses] = pair.beats;
            cells![
                first,
                second,
                wins,
                ranking.instances - wins - losses,
                losses
            ]
        })
    });
    ReportTable::new("wins", columns, rows)
}

pub fn ranks(context: ReportContext) -> ReportTable {
    let columns = columns(&[
        ("solver", "Solver", Label),
        ("mean_rank", "Mean rank", Figure),
        ("wins", "Instances won", Count),
        ("mean_success_rate", "Mean success", Percent),
        ("mean_gap", "Mean gap", Gap),
        ("instances", "Instances", Count),
        ("friedman_chi_sq", "Friedman's chi-square", Figure),
        ("friedman_p", "Friedman's p", P),
    ]);
    let rows = context.findings.ranking.iter().flat_map(move |ranking| {
        let test = ranking.friedman.ok();
        let (chi_sq, p) = (test.map(|test| test.statistic), test.map(|test| test.p));
        ranking.places.iter().map(move |place| {
            let label = &context.data.solvers[place.solver].label;
            let success = context.data.time.is_some().then_some(place.mean_success);
            let mut cells = cells![label, place.mean_rank, place.wins, success];
            cells.extend(cells![place.mean_gap, ranking.instances, chi_sq, p]);
            ReportRow::new(cells, ranking.winner == Some(place.solver))
        })
    });
    ReportTable::new("ranks", columns, rows)
}

pub fn stratified_tests(context: ReportContext) -> ReportTable {
    let name = move |solver: usize| context.data.solvers[solver].label.as_str();
    let pairs = context
        .findings
        .ranking
        .iter()
        .flat_map(|it| &it.stratified);
    let rows = pairs.flat_map(move |pair| test_rows(context, pair, name));
    ReportTable::new("stratified-tests", test_columns(), rows)
}

pub fn ranked_pairs(context: ReportContext) -> ReportTable {
    let columns = columns(&[
        ("first", "First", Label),
        ("second", "Second", Label),
        ("first_above", "First ranks above on", Count),
        ("second_above", "Second ranks above on", Count),
        ("p", "Sign test p", P),
        ("adjusted_p", "Adjusted p", P),
    ]);
    let ranking = context.findings.ranking.iter();
    let rows = ranking.flat_map(|ranking| &ranking.pairs).map(move |pair| {
        let [first, second] = pair.solvers.map(|it| &context.data.solvers[it].label);
        let ([wins, losses], adjusted_p) = (pair.above, pair.adjusted_p.ok());
        let cells = cells![first, second, wins, losses, pair.p.ok(), adjusted_p];
        ReportRow::new(cells, adjusted_p.is_some_and(|p| p < context.data.alpha))
    });
    ReportTable::new("rank-tests", columns, rows)
}

/// Each solver's mean gap, success or median time on each instance. `None` if they are all alike.
pub fn instance_plot(context: ReportContext, criterion: Criterion) -> Option<Plot> {
    let (data, comparisons) = (context.data, &context.findings.comparisons);
    let (title, axis) = match criterion {
        Criterion::Result => (
            "mean gap on each instance (lower is better)".to_owned(),
            Axis::new("Gap", Gap).including(vec![0.0]),
        ),
        Criterion::Success => (
            format!("trials that {}, on each instance", context.reached()),
            Axis::new("Share of trials", Percent).including(vec![0.0, 1.0]),
        ),
        Criterion::Time => (
            format!(
                "median {} to the target (lower is better)",
                context.time_noun()
            ),
            Axis::new(capitalised(context.time_noun()), Figure).log_if(true),
        ),
        Criterion::Seconds => return None,
    };
    let value = |summary: &SolverSummary| match criterion {
        Criterion::Result => summary.gap,
        Criterion::Success => context.success_rate(&summary.performance.totals),
        _ => summary
            .performance
            .median_time
            .filter(|_| !summary.is_deterministic()),
    };
    let is_named = data.instances.len() <= MAX_NAMED;
    // A missing bar would pass for a time of 0.
    let mark = if is_named && criterion != Criterion::Time {
        Mark::Bars
    } else {
        Mark::Dots
    };
    let series = data.solvers.iter().enumerate().map(|(index, solver)| {
        let is_own = |summary: &&SolverSummary| data.groups[summary.group].solver == index;
        let points = (1..).zip(comparisons).map(|(number, comparison)| {
            let summary = comparison.summaries.iter().find(is_own)?;
            Some([f64::from(number), value(summary)?])
        });
        Series::new(&solver.label, mark, points)
    });
    let (title, series) = (capitalised(&title), series.collect::<Vec<_>>());
    if series.iter().flat_map(Series::heights).all_equal() {
        return None;
    }
    let plot = if is_named {
        let names = data.instances.iter().map(|it| it.name.clone()).collect();
        Plot::by_category(title, "Instance", names, axis, series)
    } else {
        let x = Axis::new("Instance, in the order of the Instances sheet", Count);
        Plot::scatter(title, x, axis, series)
    }?;
    let caption = "A solver has no dot where over half its trials missed the target.";
    Some(plot.captioned(only_if(criterion == Criterion::Time, caption)))
}
