//! `status`: how far a study is. It only reads, so it works while trials run.

use std::path::Path;

use super::analyze::stored_results;
use super::{Outcome, Warn};
use crate::run::{Results, Status};
use crate::study::plan::Stage;
use crate::trouble::Trouble;
use crate::words;

pub fn status(root: &Path, warn: Warn) -> Result<Outcome, Trouble> {
    let results = stored_results(root, warn)?;
    let study = &results.study;
    let progress = |stage: Option<Stage>, planned: usize| {
        let done = results.trials.iter().filter(|trial| {
            trial.status != Status::Failed && stage.is_none_or(|stage| trial.stage == stage)
        });
        format!(
            "{} of {} done",
            words::grouped(done.count() as u128),
            words::counted(planned, "trial")
        )
    };
    let mut lines = vec![format!(
        "{}: {}",
        study.name,
        progress(None, study.trials())
    )];
    for stage in [Stage::Grid, Stage::Confirmation] {
        lines.push(format!(
            "  {}: {}",
            stage.name(),
            progress(Some(stage), study.trials_at(stage))
        ));
    }
    let failed: Vec<usize> = results.failures().map(|trial| trial.number).collect();
    if !failed.is_empty() {
        lines.push(format!(
            "{} failed: {}.",
            words::counted(failed.len(), "trial"),
            spans(&failed)
        ));
    }
    lines.push(match (results.missing, failed.len()) {
        (0, 0) => "The study is complete.".to_owned(),
        (0, _) => "Running or submitting the study again tries those again.".to_owned(),
        _ => missing(&results),
    });
    Ok(Outcome::of(lines))
}

/// The numbers of the grid's trials that have no record.
fn missing_from_grid(results: &Results) -> Vec<usize> {
    let mut present = results.trials.iter().map(|trial| trial.number).peekable();
    (1..=results.study.trials_at(Stage::Grid))
        .filter(|number| present.next_if_eq(number).is_none())
        .collect()
}

pub(super) fn missing(results: &Results) -> String {
    let which = match &missing_from_grid(results)[..] {
        [] => format!(
            "Missing: {}",
            words::counted(results.missing, "confirmation trial")
        ),
        numbers => format!(
            "Missing from the grid: {} ({})",
            words::counted(numbers.len(), "trial"),
            spans(numbers)
        ),
    };
    format!("{which}. Running or submitting the study again runs only what is missing.")
}

/// "1-3, 7" from rising numbers, cut short if it would fill the screen.
fn spans(numbers: &[usize]) -> String {
    const MOST_SHOWN: usize = 60;
    let spans = words::spans(numbers);
    let more = if spans.len() > MOST_SHOWN {
        ", ..."
    } else {
        ""
    };
    spans[..spans.len().min(MOST_SHOWN)].join(", ") + more
}
