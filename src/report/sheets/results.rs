//! The final results of each solver on each instance, as papers give them: a table and box plots.

use itertools::Itertools;

use super::columns;
use super::solvers::{leaders, titled};
use crate::analysis::comparison::SolverSummary;
use crate::analysis::performance::ResultSpread;
use crate::report::context::ReportContext;
use crate::report::document::Style::{self, Count, Figure, Gap, Label, Percent};
use crate::report::document::{Axis, Mark, Plot, ReportRow, ReportTable, Series, cells};
use crate::report::phrase::{capitalised, count, only_if};
use crate::search::Direction;

fn spread(context: ReportContext, summary: &SolverSummary) -> Option<ResultSpread> {
    let direction = context.part(summary.group).instance.direction;
    ResultSpread::of(summary.trials(context.data), direction)
}

/// How the trials that stand for the solvers came about. Each sentence starts with a space.
pub fn conditions(context: ReportContext, instances: &[usize]) -> String {
    let is_stopped = summaries(context, instances).any(|it| {
        context.part(it.group).instance.stops_at_target && it.performance.totals.successes > 0
    });
    let is_provisional = summaries(context, instances).any(SolverSummary::is_provisional);
    let lucky = " These trials also picked the settings, so they are partly lucky.";
    [
        only_if(is_stopped, " Trials stopped when they reached the target."),
        only_if(is_provisional, lucky),
    ]
    .concat()
}

/// What every figure of the final results must say of them.
pub fn remarks(context: ReportContext, instances: &[usize]) -> String {
    let lacking = " Trials with no result are left out.";
    conditions(context, instances) + only_if(lacks_results(context, instances), lacking)
}

fn lacks_results(context: ReportContext, instances: &[usize]) -> bool {
    summaries(context, instances).any(|it| it.performance.totals.without_result() > 0)
}

fn summaries<'a>(
    context: ReportContext<'a>,
    instances: &[usize],
) -> impl Iterator<Item = &'a SolverSummary> {
    instances
        .iter()
        .flat_map(move |&it| &context.findings.comparisons[it].summaries)
}

/// Empty for a table of times.
pub fn table<'a>(context: ReportContext<'a>, instances: &[usize]) -> ReportTable<'a> {
    let lacks_results = lacks_results(context, instances);
    let columns = columns(&[
        ("instance", only_if(instances.len() > 1, "Instance"), Label),
        ("solver", "Solver", Label),
        ("trials", "Trials", Count),
        ("feasible", only_if(lacks_results, "With a result"), Count),
        ("best_result", "Best", Style::Result),
        ("mean_result", "Mean", Style::Result),
        ("sd_result", "Standard deviation", Figure),
        ("median_result", "Median", Style::Result),
        ("worst_result", "Worst", Style::Result),
        ("gap", "Mean gap", Gap),
        ("success_rate", &capitalised(&context.reached()), Percent),
        ("mean_seconds", "Mean seconds", Figure),
    ]);
    let instances = only_if(context.data.result.is_some(), instances.to_vec());
    let rows = instances.into_iter().flat_map(move |instance| {
        let comparison = &context.findings.comparisons[instance];
        comparison
            .summaries
            .iter()
            .enumerate()
            .map(move |(place, summary)| {
                let (performance, totals) = (&summary.performance, summary.performance.totals);
                let spread = spread(context, summary);
                let cells = cells![
                    &context.data.instances[instance].name,
                    context.label(summary),
                    totals.trials,
                    totals.result.count,
                    performance.best,
                    totals.result.mean(),
                    performance.deviation,
                    spread.as_ref().map(|it| it.quantiles[2]),
                    spread.as_ref().map(|it| it.worst),
                    summary.gap,
                    context.success_rate(&totals),
                    totals.seconds.mean(),
                ];
                ReportRow::new(
                    cells,
                    comparison.is_contested() && comparison.winner == Some(place),
                )
            })
    });
    ReportTable::new("results", columns, rows)
}

/// Of the `max` leading solvers. `None` if every trial ended alike.
pub fn box_plot(context: ReportContext, instance: usize, max: usize) -> Option<Plot> {
    let comparison = &context.findings.comparisons[instance];
    let (shown, which) = leaders(comparison, max);
    let quantiles = shown
        .iter()
        .map(|it| Some(spread(context, it)?.quantiles))
        .collect_vec();
    let name = |summary: &&SolverSummary| {
        let totals = summary.performance.totals;
        let share = format!(
            " ({} of {})",
            count(totals.result.count),
            count(totals.trials)
        );
        context.label(summary).to_owned() + &only_if(totals.without_result() > 0, share)
    };
    let ends = |[low, high]: [usize; 2]| {
        quantiles
            .iter()
            .map(move |it| it.map(|it| [it[low], it[high]]))
    };
    let noun = context.final_noun();
    let series = Series::of_values(
        capitalised(&noun),
        Mark::Boxes,
        quantiles.iter().map(|it| Some((*it)?[2])),
    );
    let series = series.with_bounds(ends([1, 3])).with_whiskers(ends([0, 4]));
    let (lowest, highest) = series
        .heights()
        .minmax()
        .into_option()
        .filter(|(low, high)| low < high)?;
    // So that no box lies on the axis, unless that would spoil a logarithmic scale.
    let margin = (highest - lowest) / 50.0;
    let below = (lowest < 0.0 || lowest > 5.0 * margin).then_some(lowest - margin);
    let way = match context.data.instances[instance].direction {
        Direction::Minimise => "lower",
        Direction::Maximise => "higher",
    };
    let title = titled(
        context,
        instance,
        &format!("{noun} ({way} is better){which}"),
    );
    let y = Axis::new(capitalised(context.result_noun()), Style::Result)
        .log_if(true)
        .including(Vec::from_iter(below));
    let caption =
        "Boxes span the quartiles and mark the median. Whiskers reach the best and worst.";
    let plot = Plot::by_category(
        title,
        "Solver",
        shown.iter().map(name).collect(),
        y,
        vec![series],
    )?;
    Some(plot.captioned(caption.to_owned() + &remarks(context, &[instance])))
}
