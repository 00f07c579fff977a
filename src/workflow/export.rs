//! `export`: a folder's trials in another tool's format.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::Options;
use super::analyze::analysed_table;
use super::open::{described_results, stored_results};
use super::outputs::Outputs;
use crate::analysis::{Analysis, Dataset};
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::plan::Trial;
use crate::report::{Destination, data_workbook, iohprofiler, paper};
use crate::run::{Folder, snapshot};
use crate::words;

const MAX_NAMED_CHARACTERS: usize = 8;
const NOT_COUNTED: &str = "not run, failed, or without a count of iterations";
const UNSOLVED: &str = "no trial on the instance found a feasible solution";
const SINGLE_EVALUATION: &str =
    "IOHanalyzer cannot read a combination whose trials all end at the first iteration";
const PENALTY_EFFECT: &str =
    "It misses every real target, but a mean of values includes it until all runs are feasible";

#[derive(Serialize)]
pub struct Exported {
    pub trials: usize,
    pub path: PathBuf,
}

pub fn export(root: &Path, options: &Options) -> Result<Exported, Error> {
    let study = snapshot::open(root)?;
    let folder = Folder::claim(root)?;
    let (results, mut outputs) = (stored_results(study, root, options)?, Outputs::new(&folder));
    let counts = iohprofiler::write(&results, &mut outputs)?;
    outputs.finish(&[iohprofiler::FOLDER], options)?;
    let is_wanted = |trial: &&Trial| iohprofiler::is_exported(trial);
    let planned = results.trials.iter().filter(is_wanted).count() + results.missing;
    let counted = counts.written + counts.on_unsolved_instances + counts.single_evaluation;
    for (count, why) in [
        (planned.saturating_sub(counted), NOT_COUNTED),
        (counts.on_unsolved_instances, UNSOLVED),
        (counts.single_evaluation, SINGLE_EVALUATION),
    ] {
        warn_left_out(count, why, options);
    }
    if counts.penalised > 0 {
        let trials = words::counted(counts.penalised, "trial");
        let mut message = format!(
            "the format cannot say \"no feasible value yet\", so a penalty value stands for that at the start of {trials}"
        );
        if counts.infeasible > 0 {
            let count = words::grouped(counts.infeasible as u128);
            message += &format!(", and to the end in {count} of them");
        }
        options.warn(Diagnostic::new(format!("{message}. {PENALTY_EFFECT}")));
    }
    Ok(Exported {
        trials: counts.written,
        path: root.join(iohprofiler::FOLDER),
    })
}

/// The trials and the report's tables as one workbook.
pub fn export_workbook(root: &Path, options: &Options) -> Result<Exported, Error> {
    let study = snapshot::open(root)?;
    let folder = Folder::claim(root)?;
    let results = described_results(study, root, options)?;
    let (mut outputs, mut truncated) = (Outputs::new(&folder), 0);
    let path = options.on_threads(|| {
        outputs.write(data_workbook::FILE, |file| {
            truncated = data_workbook::write(&results, file)?;
            Ok(())
        })
    })?;
    outputs.finish(&[data_workbook::FILE], options)?;
    warn_left_out(results.missing, "not run", options);
    if truncated > 0 {
        let texts = words::counted(truncated, "text");
        let limit = words::grouped(data_workbook::MAX_TEXT_LENGTH as u128);
        options.warn(Diagnostic::new(format!("{texts} cut short, since a cell holds {limit} characters. The CSV files have them in full")));
    }
    Ok(Exported {
        trials: results.trials.len(),
        path,
    })
}

/// The report's figures and tables for a paper, and a description of the methods.
pub fn export_paper(root: &Path, options: &Options) -> Result<Exported, Error> {
    let table = analysed_table(root)?;
    let study = table.is_none().then(|| snapshot::open(root)).transpose()?;
    let folder = Folder::claim(root)?;
    let described = study.map(|study| described_results(study, root, options));
    let results = described.transpose()?;
    let data = table.or_else(|| results.as_ref().map(Dataset::of_study));
    let data = data.expect("a folder without a table has a study");
    let mut outputs = Outputs::new(&folder);
    let lacking = options.on_threads(|| {
        let findings = Analysis::of(&data, results.as_ref());
        paper::write(&data, &findings, results.as_ref(), &mut outputs)
    })?;
    outputs.finish(&[paper::FOLDER], options)?;
    warn_left_out(
        results.as_ref().map_or(0, |it| it.missing),
        "not run",
        options,
    );
    for (characters, fate) in [
        (
            lacking.in_font,
            "the figures' font lacks them, so PDF and PNG show empty boxes",
        ),
        (
            lacking.in_latex,
            "pdflatex cannot set them, and prints their Unicode numbers",
        ),
    ] {
        if !characters.is_empty() {
            let sample = String::from_iter(characters.iter().take(MAX_NAMED_CHARACTERS));
            let warning = Diagnostic::new(format!(
                "some names have characters such as {sample}: {fate}"
            ));
            options.warn(warning.with_help("use Latin or Greek letters in labels and names"));
        }
    }
    let observed = data
        .groups
        .iter()
        .map(|it| it.grid.len() + it.confirmation.len());
    Ok(Exported {
        trials: results.map_or(observed.sum(), |it| it.trials.len()),
        path: root.join(paper::FOLDER),
    })
}

fn warn_left_out(count: usize, why: &str, options: &Options) {
    if count > 0 {
        let trials = words::counted(count, "trial");
        options.warn(Diagnostic::new(format!("{trials} left out: {why}")));
    }
}
