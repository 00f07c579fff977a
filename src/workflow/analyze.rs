//! `analyze`: a report from stored trials, or from a table of results made elsewhere.

use std::path::Path;

use super::Options;
use super::open::{described_results, results_folder};
use super::publish::{Report, publish};
use crate::analysis::{self, Dataset, TableRequest};
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::run::{Folder, journal_of, snapshot};
use crate::study::settings;
use crate::table::canonical_path;

/// With `out`, the report goes there and the results folder is only read.
pub fn analyze_folder(root: &Path, out: Option<&Path>, options: &Options) -> Result<Report, Error> {
    let study = snapshot::open(root)?;
    let folder = match out {
        Some(out) if canonical_path(out).ok() != canonical_path(root).ok() => {
            claim_for_report(out)?
        }
        _ => Folder::claim(root)?,
    };
    let results = described_results(study, root, options)?;
    publish(
        Dataset::of_study(&results),
        Some((&results, &journal_of(root))),
        &folder,
        options,
    )
}

pub fn analyze_table(
    request: &TableRequest,
    out: Option<&Path>,
    options: &Options,
) -> Result<Report, Error> {
    let lax = settings::check_alpha(request.alpha).map_err(|cause| {
        Diagnostic::new(cause).with_help("for 95% confidence write --alpha 0.05")
    })?;
    lax.into_iter()
        .for_each(|lax| options.warn(Diagnostic::new(lax)));
    let data = analysis::read_table(request)?;
    let folder = claim_for_report(&results_folder(&request.path, out))?;
    publish(data, None, &folder, options)
}

fn claim_for_report(root: &Path) -> Result<Folder, Error> {
    if journal_of(root).join("study.json").exists() {
        return Err(Diagnostic::at(
            root.display(),
            "this folder holds the results of a study, whose report would be replaced",
        )
        .with_help("choose another folder with --out")
        .into());
    }
    Folder::claim(root)
}
