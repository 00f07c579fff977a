//! A study sheet with what its results folder holds of it. It writes nothing and starts no program.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::open::{adopt, load, stored_results};
use super::{Checked, Options};
use crate::error::Error;
use crate::plan::{self, Results};
use crate::run::snapshot;
use crate::study::{catalogue, settings};
use crate::table::{Book, Cell, Sheet, resolve_path};

pub struct Inspection {
    pub checked: Checked,
    /// Its instances, and the files of its outside programs.
    pub inputs: Vec<PathBuf>,
    /// The stored trials that a run would reuse.
    pub stored: Option<Results>,
    /// The folder was last run with the study as it now stands.
    pub is_current: bool,
}

pub fn inspect(path: &Path, root: &Path, options: &Options) -> Result<Inspection, Error> {
    let loaded = load(path, None, options)?;
    let (mut study, mut inputs) = (loaded.study.clone(), loaded.paths.clone());
    let watched = study.configs.iter().flat_map(|config| &config.watched);
    inputs.extend(watched.map(|file| resolve_path(folder_of(path), &file.name)));
    inputs.retain(|input| !input.as_os_str().is_empty());
    adopt(&mut study, root, false);
    let last = snapshot::open(root).ok();
    Ok(Inspection {
        is_current: last.as_ref().is_some_and(|last| {
            plan::identity(last) == plan::identity(&study) && last.rows() == study.rows()
        }),
        stored: last
            .map(|_| stored_results(study, root, options))
            .transpose()?,
        checked: Checked::of(loaded, options),
        inputs,
    })
}

/// Every path that a cell of a study might mean. It works on a sheet with errors too, which may
/// name a file that is still to be made.
pub fn named_files(path: &Path) -> Vec<PathBuf> {
    const MAX_NAMES: usize = 500;
    let Some((sheet, _)) = study_sheet(path) else {
        return Vec::new();
    };
    let values = sheet.rows().iter().flat_map(|row| &row.cells);
    let names = values
        .filter(|cell| cell.number("").is_err())
        .map(Cell::shown);
    let names = names
        .filter(|text| !text.starts_with('#'))
        .unique()
        .take(MAX_NAMES);
    let path_of = |text: String| {
        let name = text
            .trim_start_matches('@')
            .split('#')
            .next()
            .unwrap_or_default();
        let named = resolve_path(folder_of(path), name);
        // A pattern stands for its folder.
        let mut ways = named.ancestors();
        ways.find(|way| !way.to_string_lossy().contains(['*', '?']))
            .map(Path::to_owned)
    };
    names.filter_map(path_of).collect()
}

/// Whether a file has a sheet called Study, or a row that names a problem or a solver.
pub fn looks_like_study(path: &Path) -> bool {
    let is_opening = |(name, value): (&Cell, &Cell)| {
        let name = name.shown();
        settings::SOLVER.is_called(&name) && catalogue::solver_called(&value.shown()).is_some()
            || settings::PROBLEM.is_called(&name)
                && catalogue::problem_called(&value.shown()).is_some()
    };
    study_sheet(path).is_some_and(|(sheet, is_named)| {
        let mut starts = sheet
            .rows()
            .iter()
            .filter_map(|row| row.cells.iter().next_tuple());
        is_named || starts.any(is_opening)
    })
}

/// With whether it is a workbook's sheet called Study.
fn study_sheet(path: &Path) -> Option<(Sheet, bool)> {
    let book = Book::open(path).ok()?;
    Some(match book.sheet("Study").ok()? {
        Some(sheet) => (sheet, book.is_workbook()),
        None => (book.first_sheet().ok()?, false),
    })
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}
