//! `analyze`: a report from stored trials, or from a table of results made elsewhere.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Options;
use super::open::{described_results, results_folder};
use super::publish::{Report, publish};
use crate::analysis::{self, Dataset, RowFilter, TableRequest};
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::run::{Folder, files, journal_of, snapshot};
use crate::search::Fingerprint;
use crate::study::settings;
use crate::table::{absolute_path, canonical_path};

/// In the journal of a report on an outside table.
const TABLE_RECORD: &str = "table.json";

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
    // With `out`, this report may replace that of a table.
    let _ = fs::remove_file(folder.journal().join(TABLE_RECORD));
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
    let report = publish(data, None, &folder, options)?;
    remember(request, &folder)?;
    Ok(report)
}

/// How a folder's report was made from a table, so that `export` can read the table alike.
#[derive(Serialize, Deserialize)]
struct AnalysedTable {
    #[serde(with = "StoredRequest")]
    request: TableRequest,
    hash: String,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "TableRequest")]
struct StoredRequest {
    path: PathBuf,
    sheet: Option<String>,
    response: String,
    solver_columns: Vec<String>,
    factors: Vec<String>,
    log: bool,
    reached: Option<String>,
    solver: Option<String>,
    instance: Option<String>,
    block: Option<String>,
    #[serde(serialize_with = "write_filters", deserialize_with = "read_filters")]
    filters: Vec<RowFilter>,
    surface: bool,
    taguchi: bool,
    maximise: bool,
    alpha: f64,
    replicate_columns: Vec<String>,
}

fn write_filters<S: Serializer>(filters: &[RowFilter], out: S) -> Result<S::Ok, S::Error> {
    out.collect_seq(filters.iter().map(|it| (&it.column, &it.value, it.keeps)))
}

fn read_filters<'a, D: Deserializer<'a>>(source: D) -> Result<Vec<RowFilter>, D::Error> {
    let filter = |(column, value, keeps)| RowFilter {
        column,
        value,
        keeps,
    };
    Ok(Vec::deserialize(source)?.into_iter().map(filter).collect())
}

fn hash_of(path: &Path) -> Option<String> {
    let mut fingerprint = Fingerprint::default();
    // A pipe cannot be read twice.
    let file = File::open(Some(path).filter(|it| it.is_file())?).ok()?;
    fingerprint.read(file).ok().map(|()| fingerprint.hex())
}

fn remember(request: &TableRequest, folder: &Folder) -> Result<(), Error> {
    let stored = || {
        let path = absolute_path(&request.path).ok()?;
        let hash = hash_of(&path)?;
        let request = TableRequest {
            path,
            ..request.clone()
        };
        serde_json::to_vec_pretty(&AnalysedTable { request, hash }).ok()
    };
    files::replace(
        &folder.journal().join(TABLE_RECORD),
        &stored().unwrap_or_default(),
    )
}

/// The table that a folder's report is of. `None` for a study's folder, or any other.
pub(super) fn analysed_table(root: &Path) -> Result<Option<Dataset>, Error> {
    let journal = journal_of(root);
    if journal.join("study.json").exists() || !journal.join("outputs").exists() {
        return Ok(None);
    }
    let json = fs::read(journal.join(TABLE_RECORD)).unwrap_or_default();
    let cause = match serde_json::from_slice::<AnalysedTable>(&json) {
        Ok(table) if hash_of(&table.request.path).as_ref() == Some(&table.hash) => {
            return Ok(Some(analysis::read_table(&table.request)?));
        }
        Ok(table) => format!(
            "this report is of {}, which has since changed or moved",
            table.request.path.display()
        ),
        Err(_) => "this folder has a report, but no record of the trials that it is of".to_owned(),
    };
    let help = "analyze the table again, or export the folder that holds the study";
    Err(Diagnostic::at(root.display(), cause).with_help(help).into())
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
