//! `new`: a study that runs as it is, ready to be changed. It never overwrites, and gives
//! the files that it wrote, the study first.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Component, Path, PathBuf};

use super::Options;
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::plan;
use crate::problem::model::Model;
use crate::problem::{Builtin, Example};
use crate::report::template::Template;
use crate::study::{catalogue, irace};
use crate::table::{absolute_path, canonical_path};
use crate::words;

pub fn new(file: &Path, problem: &str, is_tuned: bool) -> Result<Vec<PathBuf>, Error> {
    let unknown = || {
        Diagnostic::new(format!("there is no problem called \"{problem}\""))
            .with_help(words::suggestion(problem, &catalogue::problem_names()))
    };
    let kind = &catalogue::problem_called(problem).ok_or_else(unknown)?.kind;
    write(file, Template::new(kind, (kind.example)())?, is_tuned)
}

/// A study of the Solver model that is saved in `model`, which is `book.xlsx` or `book.xlsx#Sheet`.
pub fn new_for_model(file: &Path, model: &str, is_tuned: bool) -> Result<Vec<PathBuf>, Error> {
    let (book, sheet) = split_sheet(model);
    let example = Example::new(
        &crate::problem::model::study_for(Path::new(book), sheet)?,
        &[],
    );
    let location = relative(Path::new(book), file).map_err(Error::io("find", Path::new(book)))?;
    let mut template = Template::new(&Model::KIND, example)?;
    template.set_instance(&sheet.map_or(location.clone(), |sheet| format!("{location}#{sheet}")));
    write(file, template, is_tuned)
}

/// The workbook and the sheet of `book.xlsx#Sheet`. Either name may hold a `#`.
pub(super) fn split_sheet(model: &str) -> (&str, Option<&str>) {
    let mut cuts = model
        .match_indices('#')
        .map(|(at, _)| (&model[..at], Some(&model[at + 1..])));
    let cut = cuts.find(|(book, _)| !Path::new(model).exists() && Path::new(book).exists());
    cut.unwrap_or((model, None))
}

/// A `tune` study from an irace scenario. What it lacks is warned of, and noted in the sheet.
pub fn new_from_irace(
    file: &Path,
    scenario: &Path,
    options: &Options,
) -> Result<Vec<PathBuf>, Error> {
    // The last part may be missing, or a link whose name its runner expects.
    let shown = |path: &Path| {
        let folder = || {
            relative(path.parent()?, file)
                .ok()
                .filter(|_| !path.is_dir())
        };
        let beside = || Some(Path::new(&folder()?).join(path.file_name()?));
        let way = beside().or_else(|| relative(path, file).ok().map(PathBuf::from));
        let way = way
            .unwrap_or(path.to_owned())
            .to_string_lossy()
            .replace(std::path::MAIN_SEPARATOR, "/");
        if way.is_empty() { ".".to_owned() } else { way }
    };
    let imported = irace::import(scenario, &shown)?;
    let title = format!("Tuning, from the irace scenario {}.", shown(scenario));
    let omissions = imported.omissions.iter().map(|it| it.message.clone());
    let files = write(
        file,
        Template::of_rows(
            &imported.rows,
            [title].into_iter().chain(omissions).collect(),
        ),
        false,
    )?;
    imported
        .omissions
        .into_iter()
        .for_each(|omission| options.warn(omission));
    if let Err(errors) = plan::load(file, None) {
        options.warn(Diagnostic::new(format!(
            "the new study does not run yet:\n{errors}"
        )));
    }
    Ok(files)
}

fn write(file: &Path, template: Template, is_tuned: bool) -> Result<Vec<PathBuf>, Error> {
    let template = if is_tuned { template.tuned() } else { template };
    let files = match file
        .extension()
        .map(|ending| ending.to_string_lossy().to_lowercase())
        .as_deref()
    {
        Some("xlsx") => vec![(file.to_owned(), template.workbook()?)],
        Some("csv") => template.csv_files(file)?,
        _ => {
            return Err(Diagnostic::at(
                file.display(),
                "the name of a new study must end in .xlsx or .csv",
            )
            .into());
        }
    };
    if let Some((taken, _)) = files
        .iter()
        .find(|(path, _)| path.symlink_metadata().is_ok())
    {
        return Err(Diagnostic::at(
            taken.display(),
            "this file already exists, and new never overwrites",
        )
        .with_help("choose another name")
        .into());
    }
    for (path, content) in &files {
        let create = || {
            fs::create_dir_all(path.parent().unwrap_or(Path::new("")))?;
            File::create_new(path)?.write_all(content)
        };
        create().map_err(Error::io("write", path))?;
    }
    Ok(files.into_iter().map(|(path, _)| path).collect())
}

/// The way to `target` from the folder of `file`, so that the two can move together.
fn relative(target: &Path, file: &Path) -> std::io::Result<String> {
    let (target, file) = (canonical_path(target)?, absolute_path(file)?);
    let Ok(folder) = canonical_path(file.parent().unwrap_or(&file)) else {
        return Ok(target.display().to_string());
    };
    // Folders that share only the root are unlikely to move together.
    let mut shared = target
        .components()
        .zip(folder.components())
        .take_while(|(a, b)| a == b);
    let are_near = shared.any(|(part, _)| matches!(part, Component::Normal(_)));
    let Some(way) = pathdiff::diff_paths(&target, &folder).filter(|_| are_near) else {
        return Ok(target.display().to_string());
    };
    Ok(way
        .to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/"))
}
