//! The files of a results folder that the page shows or opens.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::notices::Rejection;
use super::watch::stamp;
use super::workspace::Workspace;
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::report::template::NEXT_STUDY;
use crate::run::{files, journal_of};

/// `null` if there is no report.
pub fn summary(workspace: &Workspace, results: &Path) -> Value {
    let Some(workbook) = newest(results, "report", "xlsx") else {
        return Value::Null;
    };
    let plans = files::entries(results)
        .into_iter()
        .map(|path| workspace.name_of(&path));
    let is_plan = |name: &String| {
        name.rsplit('/')
            .next()
            .is_some_and(|it| it.contains(" (solved).") && !it.starts_with(['~', '.']))
    };
    json!({
        "workbook": workspace.name_of(&workbook),
        "written": saved_at(&workbook),
        "page": newest(results, "report", "html").and_then(|page| saved_at(&page)),
        "next": next_study(results).map(|path| workspace.name_of(&path)),
        "plans": Vec::from_iter(plans.filter(is_plan)),
    })
}

/// Whether the report is as new as the study and its trials. A run may be killed before it is written.
pub fn follows_trials(results: &Path) -> bool {
    let journal = journal_of(results);
    let sources = files::entries(&journal.join("trials"))
        .into_iter()
        .chain([journal.join("study.json")]);
    let written = newest(results, "report", "xlsx").and_then(|path| saved_at(&path));
    written.is_some() && written >= sources.filter_map(|path| saved_at(&path)).max()
}

pub fn next_study(results: &Path) -> Option<PathBuf> {
    newest(results, NEXT_STUDY, "xlsx")
}

/// In milliseconds since 1970.
pub fn saved_at(path: &Path) -> Option<u64> {
    Some(stamp(path)?.0.duration_since(UNIX_EPOCH).ok()?.as_millis() as u64)
}

/// The report of `file` and its content security policy.
///
/// A results folder may have come from someone else, and the report's address holds the token. So
/// it gets an origin of its own and no network, and no script runs but the one that we write.
pub fn page(workspace: &Workspace, file: &str) -> Result<(String, String), Rejection> {
    let results = workspace.results_of(&workspace.spreadsheet(file)?)?;
    let path = newest(&results, "report", "html");
    let path = path.ok_or_else(|| Diagnostic::new(format!("{file} has no report yet")))?;
    let text = fs::read_to_string(&path).map_err(Error::io("read", &path))?;
    let script = include_str!("../report/html/sort.js").replace('\r', "");
    let hash = BASE64_STANDARD.encode(Sha256::digest(script));
    let policy = format!(
        "sandbox allow-scripts; default-src 'none'; script-src 'sha256-{hash}'; style-src 'unsafe-inline'; \
         img-src data:; font-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'self'"
    );
    Ok((policy, text))
}

/// While "report.xlsx" is open in a spreadsheet, a run writes "report (2).xlsx". Links are left out.
fn newest(results: &Path, stem: &str, ending: &str) -> Option<PathBuf> {
    let is_version = |path: &PathBuf| {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let is_numbered = |note: &str| {
            let number = note.strip_prefix(" (").and_then(|it| it.strip_suffix(')'));
            number.is_some_and(|it| it.parse::<u32>().is_ok())
        };
        name.strip_prefix(stem)
            .is_some_and(|note| note.is_empty() || is_numbered(note))
            && path.extension().is_some_and(|it| it == ending)
            && path.symlink_metadata().is_ok_and(|it| it.is_file())
    };
    files::entries(results)
        .into_iter()
        .filter(is_version)
        .max_by_key(|path| saved_at(path))
}
