//! Analyses trials, and writes their report into a folder.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::outputs::Outputs;
use super::{Options, next_study, solved_copy};
use crate::analysis::{Analysis, Dataset};
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::plan::{Completion, Results};
use crate::run::{Event, Folder};
use crate::{report, words};

#[derive(Serialize)]
pub struct Report {
    pub workbook: PathBuf,
    /// The same report for a browser.
    pub page: PathBuf,
    /// Copies of the models' workbooks, with their best plans.
    pub solved: Vec<PathBuf>,
    /// The Summary as plain text.
    pub lines: Vec<String>,
    /// The findings in full.
    pub sentences: Vec<String>,
    /// What the indices of `findings` refer to.
    pub data: Dataset,
    pub findings: Analysis,
    /// `None` for an outside table.
    pub completion: Option<Completion>,
}

/// `study` is its results and the journal that they come from, or `None` for an outside table.
pub(super) fn publish(
    data: Dataset,
    study: Option<(&Results, &Path)>,
    folder: &Folder,
    options: &Options,
) -> Result<Report, Error> {
    let results = study.map(|(results, _)| results);
    let mut outputs = Outputs::new(folder);
    let (findings, written) = options.on_threads(|| {
        let threads = rayon::current_num_threads();
        (options.observer)(Event::AnalysisStarted { threads });
        let findings = Analysis::of(&data, results);
        if let (Some(next), Some((_, journal))) = (&findings.next_study, study) {
            next_study::write(&next.study, journal, &mut outputs)?;
        }
        report::write(&data, &findings, results, &mut outputs).map(|written| (findings, written))
    })?;
    let [next, next_data] = next_study::names();
    let copies = study
        .map(|(results, journal)| solved_copy::write_all(results, journal, &mut outputs, options));
    let (solved, mut owned) = copies.transpose()?.unwrap_or_default();
    owned.extend(["tables".to_owned(), next, next_data]);
    Ok(Report {
        solved,
        completion: results.map(|results| warn_of_gaps(results, options)),
        workbook: outputs
            .finish(&Vec::from_iter(owned.iter().map(String::as_str)), options)
            .map(|()| written.workbook)?,
        page: written.page,
        lines: written.lines,
        sentences: written.sentences,
        data,
        findings,
    })
}

fn warn_of_gaps(results: &Results, options: &Options) -> Completion {
    let completion = Completion::of(results);
    if let Some(first) = results
        .failures()
        .find(|trial| !trial.stage.counts_failures())
    {
        let why = first.outcome.failure.as_deref().unwrap_or_default();
        let (count, number) = (
            words::counted(completion.failed.len(), "trial"),
            first.number,
        );
        options.warn(Diagnostic::new(format!(
            "{count} failed, and the next run tries again. The first is trial {number}: {why}"
        )));
    }
    if let Some(missing) = &completion.missing {
        options.warn(Diagnostic::new(format!("the report is partial. {missing}")));
    }
    completion
}
