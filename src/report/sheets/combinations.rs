//! The Combinations sheet: a row for each combination of the grid.

use rayon::prelude::*;

use super::columns;
use crate::analysis::Observation;
use crate::analysis::performance::{FEW_SUCCESSES, Performance};
use crate::report::document::Style::{self, Count, Figure, Label, Percent};
use crate::report::document::{Block, Cell, Column, Page, Row, Tab, Table, cells};
use crate::report::phrase;
use crate::report::subject::{FactorColumns, Part, Subject, by_part};
use crate::solver::Nature;

pub fn page(subject: Subject) -> Option<Page> {
    let mut guide = "Every combination of the grid; the recommended ones are shaded.".to_owned();
    if subject.data.time.is_some() {
        guide += &format!(" {}", time_guide(subject));
    }
    let mut factors = subject
        .data
        .solvers
        .iter()
        .flat_map(|solver| &solver.factors);
    guide.extend(factors.find_map(|factor| {
        Some(format!(
            " {} is {}.",
            phrase::capitalised(&factor.name),
            factor.unit?
        ))
    }));
    let parts = subject.parts();
    let blocks = (!parts.is_empty())
        .then(|| Block::List(table(subject, &parts).hiding(&["recommended", "successes"])));
    Page::new(
        Tab::Combinations,
        "Each combination of settings",
        guide,
        blocks.into_iter().collect(),
    )
}

pub fn time_guide(subject: Subject) -> String {
    format!(
        "The median is empty unless half the trials reached the target. \"Expected {}\" is what one success costs if you start again after each miss. \
         Ranges are {} intervals; an empty end has no bound.",
        subject.time_noun(),
        phrase::confidence(subject.data.alpha)
    )
}

/// The columns of [`performance_cells`].
pub fn performance_columns(subject: Subject) -> Vec<Column> {
    let (time, result) = (subject.time_noun(), subject.result_noun());
    columns(&[
        ("trials", "Trials", Count),
        ("successes", "Successes", Count),
        ("success_rate", "Reached the target", Percent),
        ("success_low", "At least", Percent),
        ("success_high", "At most", Percent),
        ("median_time", &format!("Median {time}"), Figure),
        ("expected_time", &format!("Expected {time}"), Figure),
        ("expected_low", "At least", Figure),
        ("expected_high", "At most", Figure),
        (
            "feasible",
            if subject.results.is_some() {
                "Feasible trials"
            } else {
                ""
            },
            Count,
        ),
        ("mean_result", &format!("Mean {result}"), Style::Result),
        ("sd_result", "Standard deviation", Figure),
        ("best_result", &format!("Best {result}"), Style::Result),
        ("mean_seconds", "Mean seconds", Figure),
    ])
}

pub fn performance_cells(subject: Subject, performance: &Performance) -> Vec<Cell> {
    let (tally, has_target) = (performance.tally, subject.data.time.is_some());
    cells![
        tally.trials,
        has_target.then_some(tally.successes),
        tally.success_rate().filter(|_| has_target),
        performance.success.map(|interval| interval.low),
        performance.success.map(|interval| interval.high),
        performance.median_time,
        performance.running_time,
        performance
            .running_time_interval
            .map(|interval| interval.low),
        performance
            .running_time_interval
            .and_then(|interval| interval.high),
        subject.data.result.is_some().then_some(tally.result.count),
        tally.result.mean(),
        performance.deviation,
        performance.best,
        tally.seconds.mean(),
    ]
}

/// A row for each combination, made on all cores a batch at a time.
pub fn for_each<'a>(
    part: Part<'a>,
    row: impl Fn(usize, &[Observation]) -> Row + Sync + 'a,
) -> impl Iterator<Item = Row> + 'a {
    const BATCH: usize = 2048;
    let mut combinations = part.group.by_combination();
    let batches = std::iter::from_fn(move || {
        let batch: Vec<&[Observation]> = combinations.by_ref().take(BATCH).collect();
        let rows: Vec<Row> = batch
            .into_par_iter()
            .map(|trials| row(trials[0].combination as usize, trials))
            .collect();
        (!rows.is_empty()).then_some(rows)
    });
    batches.flatten()
}

pub fn table<'a>(subject: Subject<'a>, parts: &[Part<'a>]) -> Table<'a> {
    let factors = FactorColumns::of(parts.iter().map(|part| part.solver));
    let others = [
        performance_columns(subject),
        columns(&[
            ("recommended", "Recommended", Label),
            ("note", "Note", Label),
        ]),
    ]
    .concat();
    by_part("combinations", factors.before(others), parts, move |part| {
        let (factors, is_random) = (factors.clone(), part.solver.nature == Nature::Random);
        for_each(part, move |combination, trials| {
            let performance = Performance::of(
                part.data,
                part.instance,
                trials,
                part.grid.horizon,
                is_random,
            );
            let is_chosen = part.group.chosen == Some(combination);
            let is_rough = is_random
                && part.data.time.is_some()
                && performance.tally.successes < FEW_SUCCESSES;
            let notes = [
                (is_chosen && part.solver.combinations > 1).then(|| "recommended".to_owned()),
                is_rough.then(|| format!("fewer than {FEW_SUCCESSES} successes")),
            ];
            let note = notes.into_iter().flatten().collect::<Vec<_>>().join("; ");
            let others = [
                performance_cells(subject, &performance),
                cells![is_chosen, note],
            ]
            .concat();
            Row::new(factors.cells(part.solver, combination, others), is_chosen)
        })
    })
}
