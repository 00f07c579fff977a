//! The workbooks and CSV files under the folder, and which of them are studies.

use std::collections::{HashMap, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde_json::{Value, json};

use super::watch::{FileStamp, stamp};
use super::workspace::{Workspace, is_plain_name};
use super::{lock, reports};
use crate::run::{files, journal_of};
use crate::table::is_table_file;
use crate::workflow;

const MAX_DEPTH: usize = 4;
const MAX_ENTRIES: usize = 5000;
const MAX_FILES: usize = 300;
/// A larger file is taken for a study only once it has been run.
const MAX_OPENED_BYTES: u64 = 4 << 20;

/// For each file that was opened, whether it looked like a study.
#[derive(Default)]
pub struct StudyIndex(Mutex<HashMap<PathBuf, (FileStamp, bool)>>);

impl StudyIndex {
    /// The newest first, and whether some were left out.
    pub fn list(&self, workspace: &Workspace) -> (Vec<Value>, bool) {
        let (paths, is_cut) = spreadsheets(workspace);
        let mut known = lock(&self.0);
        let mut earlier = std::mem::take(&mut *known);
        let mut listed = Vec::new();
        for path in paths {
            let now = stamp(&path);
            let is_small = now.is_some_and(|(_, bytes)| bytes <= MAX_OPENED_BYTES);
            let is_study = match earlier.remove(&path) {
                Some((then, is_study)) if then == now => is_study,
                _ => is_small && workflow::looks_like_study(&path),
            };
            listed.push((now, entry(workspace, &path, is_study)));
            known.insert(path, (now, is_study));
        }
        listed.sort_by_key(|(stamp, _)| std::cmp::Reverse(stamp.map(|(time, _)| time)));
        (listed.into_iter().map(|(_, entry)| entry).collect(), is_cut)
    }
}

fn entry(workspace: &Workspace, path: &Path, is_study: bool) -> Value {
    let results = workspace.results_of(path).ok();
    let journal = results.map(|it| journal_of(&it)).filter(|it| it.is_dir());
    let view = match &journal {
        _ if is_study => Some("study"),
        Some(journal) if journal.join("study.json").exists() => Some("study"),
        Some(_) => Some("table"),
        None => None,
    };
    json!({
        "file": workspace.name_of(path),
        "view": view,
        "hasResults": journal.is_some(),
        "saved": reports::saved_at(path),
    })
}

/// The nearest first. Of a results folder, only the follow-up study.
fn spreadsheets(workspace: &Workspace) -> (Vec<PathBuf>, bool) {
    let (mut found, mut seen) = (Vec::new(), 0);
    let mut folders = VecDeque::from([(workspace.root().to_owned(), 0)]);
    while let Some((folder, depth)) = folders.pop_front() {
        if depth > 0 && journal_of(&folder).join("format").is_file() {
            found.extend(reports::next_study(&folder));
            continue;
        }
        for path in files::entries(&folder) {
            seen += 1;
            if seen > MAX_ENTRIES || found.len() >= MAX_FILES {
                return (found, true);
            }
            let name = path.file_name().and_then(|name| name.to_str());
            if !name.is_some_and(is_plain_name)
                || path.is_symlink() && workspace.require_inside(&path).is_err()
            {
                continue;
            }
            if path.is_file() && is_table_file(&path) {
                found.push(path);
            } else if path.is_dir() && !path.is_symlink() && depth < MAX_DEPTH {
                folders.push_back((path, depth + 1));
            }
        }
    }
    (found, false)
}
