//! `replay`: one trial again, from the journal alone. Nothing is stored.

use std::path::Path;

use super::analyze::stored_results;
use super::run::require_permission;
use super::{Options, Outcome, Warn};
use crate::fault::Fault;
use crate::problem::{Description, Listing};
use crate::run::{self, Bench, Results, journal_of};
use crate::solver::command;
use crate::study::plan::Batch;
use crate::trouble::Trouble;
use crate::words;

pub fn replay(
    root: &Path,
    number: usize,
    options: &Options,
    warn: Warn,
) -> Result<Outcome, Trouble> {
    let results = stored_results(root, warn)?;
    let (study, journal) = (&results.study, journal_of(root));
    let (batch, replicate) = find(&results, number)?;
    let (block, instance) = (&study.blocks[batch.block], &study.instances[batch.instance]);
    study.check_revisions()?;
    let mut problems = vec![None; study.instances.len()];
    if block.is_command() {
        require_permission(study, options)?;
    } else {
        problems[batch.instance] = Some(study.reopen(instance, &journal)?);
    }
    let stored = results.trials.iter().find(|trial| trial.number == number);
    let bench = Bench {
        replayed: stored
            .map(|trial| &*trial.outcome)
            .filter(|outcome| outcome.failure.is_none()),
        ..Bench::new(study, &problems, &journal, options.interrupt.clone())
    };

    let settings = Some(block.spell(batch.combination))
        .filter(|text| !text.is_empty())
        .map_or(String::new(), |text| format!(" with {text}"));
    let mut lines = vec![format!(
        "Trial {number}: {}{settings} on {}; {} replicate {replicate}, seed {}",
        block.label,
        instance.name,
        batch.stage.name(),
        batch.seed(replicate)
    )];
    if let (true, Ok((program, call))) = (block.is_command(), bench.command(&batch, replicate)) {
        lines.push(format!(
            "Command: {}",
            command::shown(&program.arguments(&call))
        ));
    }
    let Some(outcome) = bench.run(&batch, replicate) else {
        return Ok(Outcome::of(lines));
    };
    lines.extend(account(&outcome));
    let description = outcome
        .data
        .as_deref()
        .and_then(|data| problems[batch.instance].as_ref()?.describe_stored(data));
    lines.extend(description.iter().flat_map(laid_out));
    let is_same = stored.map(|trial| is_same(&trial.outcome, &outcome));
    lines.push(String::new());
    lines.push(match (stored, is_same) {
        (Some(trial), Some(true)) => format!(
            "This is the same as the stored trial, whose status is {}{}.",
            trial.status.name(),
            trial
                .iterations
                .map_or(String::new(), |at| format!(" at iteration {at}"))
        ),
        (Some(trial), _) => format!(
            "This differs from the stored trial, whose best was {}.",
            trial.outcome.best.map_or("none".to_owned(), words::exact)
        ),
        (None, _) => "The journal does not hold this trial yet.".to_owned(),
    });
    Ok(Outcome {
        failed: usize::from(outcome.failure.is_some()),
        fell_short: is_same == Some(false),
        ..Outcome::of(lines)
    })
}

fn find(results: &Results, number: usize) -> Result<(Batch, u32), Fault> {
    let mut batches = results
        .study
        .grid()
        .into_iter()
        .chain(results.confirmations.iter().cloned());
    let found = batches
        .find(|batch| (batch.first..batch.first + batch.replicates as usize).contains(&number));
    found
        .map(|batch| ((number - batch.first + 1) as u32, batch))
        .map(|(replicate, batch)| (batch, replicate))
        .ok_or_else(|| {
            let last = results.study.trials();
            Fault::new(if (1..=last).contains(&number) {
                format!("trial {number} confirms the best combination of a grid that has none yet")
            } else {
                format!(
                    "there is no trial {number}: this study's trials are numbered from 1 to {last}"
                )
            })
        })
}

fn is_same(a: &run::Outcome, b: &run::Outcome) -> bool {
    (a.used, a.best, a.feasible, &a.improvements, &a.solution)
        == (b.used, b.best, b.feasible, &b.improvements, &b.solution)
}

fn account(outcome: &run::Outcome) -> Vec<String> {
    if let Some(why) = &outcome.failure {
        return vec![format!("The trial failed: {why}")];
    }
    let steps = outcome
        .improvements
        .iter()
        .map(|&(iteration, best)| vec![(iteration as f64).into(), best.into()]);
    let mut lines = table(&Listing::new(
        "Progress",
        &["iteration", "best so far"],
        steps,
    ));
    let used = outcome.used.map_or(String::new(), |used| {
        format!(" after {}", words::counted(used as usize, "iteration"))
    });
    let best = outcome.best.map_or("none".to_owned(), words::exact);
    lines.extend([
        String::new(),
        format!(
            "Best: {best} ({}){used}",
            if outcome.feasible {
                "feasible"
            } else {
                "not feasible"
            }
        ),
    ]);
    for (name, text) in [("Solution", &outcome.solution), ("Remark", &outcome.remark)] {
        lines.extend((!text.is_empty()).then(|| format!("{name}: {text}")));
    }
    lines
}

fn laid_out(description: &Description) -> Vec<String> {
    let facts = [String::new()]
        .into_iter()
        .chain(description.facts.iter().cloned());
    facts
        .chain(description.listings.iter().flat_map(table))
        .collect()
}

/// A blank line, the title, and the rows in right-aligned columns; nothing if there are no rows.
fn table(listing: &Listing) -> Vec<String> {
    if listing.rows.is_empty() {
        return Vec::new();
    }
    let cells = listing
        .rows
        .iter()
        .map(|row| row.iter().map(ToString::to_string).collect());
    let rows: Vec<Vec<String>> = [listing.columns.clone()].into_iter().chain(cells).collect();
    let width_of = |column: usize| {
        rows.iter()
            .filter_map(|row| Some(row.get(column)?.chars().count()))
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..listing.columns.len()).map(width_of).collect();
    let line = |row: &Vec<String>| {
        row.iter()
            .zip(&widths)
            .map(|(cell, &width)| format!("  {cell:>width$}"))
            .collect()
    };
    [String::new(), listing.title.clone()]
        .into_iter()
        .chain(rows.iter().map(line))
        .collect()
}
