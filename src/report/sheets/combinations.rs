//! The Combinations sheet: a row for each combination of the grid.

use rayon::prelude::*;

use super::columns;
use crate::analysis::Observation;
use crate::analysis::performance::{FEW_SUCCESSES, Performance};
use crate::report::context::{FactorColumns, Part, ReportContext, by_part};
use crate::report::document::Style::{self, Count, Figure, Label, Percent};
use crate::report::document::{
    Block, Page, ReportCell, ReportColumn, ReportRow, ReportTable, Tab, cells,
};
use crate::report::phrase::{self, only_if};
use crate::search::Nature;

pub fn page(context: ReportContext) -> Option<Page> {
    let mut guide = "Every combination of the grid; the recommended ones are shaded.".to_owned();
    if context.data.time.is_some() {
        guide += &format!(" {}", time_guide(context));
    }
    let solvers = context.data.solvers.iter();
    let mut factors = solvers.flat_map(|solver| &solver.factors);
    if let Some((name, unit)) = factors.find_map(|factor| Some((&factor.name, factor.unit?))) {
        guide += &format!(" {} is {unit}.", phrase::capitalised(name));
    }
    let parts = context.parts_where(|part| part.group.tuning.is_empty());
    // With nothing varied, the Solvers sheet says it all.
    let is_needed = |part: &Part| part.solver.combinations > 1 || context.results.is_none();
    let blocks = parts
        .iter()
        .any(is_needed)
        .then(|| Block::List(table(context, &parts).hiding(&["recommended", "successes"])));
    let title = "Each combination of settings";
    Page::new(Tab::Combinations, title, guide, blocks)
}

pub fn time_guide(context: ReportContext) -> String {
    format!(
        "The median is empty unless half the trials reached the target. \"Expected {}\" is what one success costs if you start again after each miss. \
         Ranges are {} intervals; an empty end has no bound.",
        context.time_noun(),
        phrase::confidence(context.data.alpha)
    )
}

pub fn lacks_results(context: ReportContext) -> bool {
    let mut grids = context.findings.grids.iter();
    context.data.result.is_some() && grids.any(|grid| grid.totals.without_result() > 0)
}

/// The columns of [`performance_cells`].
pub fn performance_columns(context: ReportContext) -> Vec<ReportColumn> {
    let (time, result) = (context.time_noun(), context.result_noun());
    let feasible = only_if(
        context.results.is_some() || lacks_results(context),
        "Trials with a result",
    );
    columns(&[
        ("trials", "Trials", Count),
        ("successes", "Successes", Count),
        (
            "success_rate",
            &phrase::capitalised(&context.reached()),
            Percent,
        ),
        ("success_low", "Share at least", Percent),
        ("success_high", "Share at most", Percent),
        ("median_time", &format!("Median {time}"), Figure),
        ("expected_time", &format!("Expected {time}"), Figure),
        ("expected_low", "Expected at least", Figure),
        ("expected_high", "Expected at most", Figure),
        ("feasible", feasible, Count),
        ("mean_result", &format!("Mean {result}"), Style::Result),
        ("sd_result", "Standard deviation", Figure),
        ("best_result", &format!("Best {result}"), Style::Result),
        ("mean_seconds", "Mean seconds", Figure),
    ])
}

pub fn performance_cells(context: ReportContext, performance: &Performance) -> Vec<ReportCell> {
    let (totals, has_target) = (performance.totals, context.data.time.is_some());
    let running_time = performance.running_time_interval;
    cells![
        totals.trials,
        has_target.then_some(totals.successes),
        context.success_rate(&totals),
        performance.success.map(|interval| interval.low),
        performance.success.map(|interval| interval.high),
        performance.median_time,
        performance.running_time,
        running_time.map(|interval| interval.low),
        running_time.and_then(|interval| interval.high),
        context.data.result.is_some().then_some(totals.result.count),
        totals.result.mean(),
        performance.deviation,
        performance.best,
        totals.seconds.mean(),
    ]
}

/// A row for each combination, made on all cores a batch at a time.
pub fn rows_in_parallel<'a>(
    part: Part<'a>,
    row: impl Fn(usize, &[Observation]) -> ReportRow + Sync + 'a,
) -> impl Iterator<Item = ReportRow> + 'a {
    const BATCH: usize = 2048;
    let mut combinations = part.group.by_combination();
    let batches = std::iter::from_fn(move || {
        let batch: Vec<&[Observation]> = combinations.by_ref().take(BATCH).collect();
        let rows: Vec<ReportRow> = batch
            .into_par_iter()
            .map(|trials| row(trials[0].combination as usize, trials))
            .collect();
        (!rows.is_empty()).then_some(rows)
    });
    batches.flatten()
}

pub fn table<'a>(context: ReportContext<'a>, parts: &[Part<'a>]) -> ReportTable<'a> {
    let factors = FactorColumns::of(parts.iter().map(|part| part.solver));
    let mut others = performance_columns(context);
    others.extend(columns(&[
        ("recommended", "Recommended", Label),
        ("note", "Note", Label),
    ]));
    by_part("combinations", factors.before(others), parts, move |part| {
        let (factors, is_stochastic) = (factors.clone(), part.solver.nature == Nature::Stochastic);
        rows_in_parallel(part, move |combination, trials| {
            let (data, horizon) = (part.data, part.grid.horizon);
            let performance = Performance::of(data, part.instance, trials, horizon, is_stochastic);
            let is_chosen = part.grid.recommended == Some(combination);
            let has_few = performance.totals.successes < FEW_SUCCESSES;
            let is_rough = is_stochastic && data.time.is_some() && has_few;
            let notes = [
                (is_chosen && part.solver.combinations > 1).then(|| "recommended".to_owned()),
                is_rough.then(|| format!("fewer than {FEW_SUCCESSES} successes")),
            ];
            let note = notes.into_iter().flatten().collect::<Vec<_>>().join("; ");
            let mut others = performance_cells(context, &performance);
            others.extend(cells![is_chosen, note]);
            ReportRow::new(factors.cells(part.solver, combination, others), is_chosen)
        })
    })
}
