//! `analyze`: a report from stored trials, or from a table of results made elsewhere.

use std::path::Path;

use super::run::results_folder;
use super::{Outcome, Warn, status};
use crate::analysis::{self, TableRequest};
use crate::fault::Fault;
use crate::report::{self, Written};
use crate::run::{Folder, Outcomes, Outputs, Results, journal_of, snapshot};
use crate::trouble::Trouble;
use crate::words;

/// The trials that a folder's journal holds of its current study.
pub(super) fn stored_results(root: &Path, warn: Warn) -> Result<Results, Trouble> {
    let study = snapshot::open(root)?;
    let (grid, outcomes) = (study.grid(), Outcomes::read(&journal_of(root), warn)?);
    Ok(Results::gather(study, &grid, &outcomes))
}

/// With `out`, the report goes there and the results folder is only read.
pub fn analyze_folder(root: &Path, out: Option<&Path>, warn: Warn) -> Result<Outcome, Trouble> {
    let study = snapshot::open(root)?;
    let folder = match out {
        Some(out) if out.canonicalize().ok() != root.canonicalize().ok() => claim_for_report(out)?,
        _ => Folder::claim(root)?,
    };
    let mut results = stored_results(root, warn)?;
    let mut unreadable = Vec::new();
    results.describe(|index| {
        let instance = Some(&study.instances[index]).filter(|instance| instance.copy.is_some())?;
        study
            .reopen(instance, &journal_of(root))
            .map_err(|_| unreadable.push(instance.name.as_str()))
            .ok()
    });
    for name in unreadable {
        warn(&format!(
            "the journal's copy of {name} cannot be read, so its best solution is shown as text only"
        ));
    }
    // Failed trials are in the report; rebuilding it has not failed.
    Ok(Outcome {
        failed: 0,
        fell_short: false,
        ..write_report(&results, &folder, warn)?
    })
}

pub fn analyze_table(
    request: &TableRequest,
    out: Option<&Path>,
    warn: Warn,
) -> Result<Outcome, Trouble> {
    let dataset = analysis::read_table(request)?;
    let folder = claim_for_report(&results_folder(&request.path, out))?;
    let mut outputs = Outputs::new(&folder);
    let written = report::write_table(&dataset, &mut outputs)?;
    close(outputs, written, warn)
}

fn claim_for_report(root: &Path) -> Result<Folder, Trouble> {
    if journal_of(root).join("study.json").exists() {
        return Err(Fault::at(
            root.display(),
            "this folder holds the results of a study, whose report would be replaced",
        )
        .with_help("choose another folder with --out")
        .into());
    }
    Folder::claim(root)
}

pub(super) fn write_report(
    results: &Results,
    folder: &Folder,
    warn: Warn,
) -> Result<Outcome, Trouble> {
    let mut outputs = Outputs::new(folder);
    outputs.write("trials.csv", |file| report::write_trials(results, file))?;
    let written = report::write(results, &mut outputs)?;
    let failed = results.failures().count();
    if let Some(first) = results.failures().next() {
        let why = first.outcome.failure.as_deref().unwrap_or_default();
        warn(&format!(
            "{} failed, and the next run tries again. The first is trial {}: {why}",
            words::counted(failed, "trial"),
            first.number
        ));
    }
    if results.missing > 0 {
        warn(&format!(
            "the report is partial. {}",
            status::missing(results)
        ));
    }
    Ok(Outcome {
        failed,
        fell_short: results.missing > 0,
        ..close(outputs, written, warn)?
    })
}

fn close(outputs: Outputs, written: Written, warn: Warn) -> Result<Outcome, Trouble> {
    outputs
        .finish("tables")?
        .iter()
        .for_each(|warning| warn(warning));
    Ok(Outcome {
        report: Some(written.workbook),
        ..Outcome::of(written.sentences)
    })
}
