//! `solve`: the best plan of a workbook's model, in a copy of the workbook.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Serialize;

use super::Options;
use super::new::split_sheet;
use super::outputs::{sign_of_use, with_note};
use super::solved_copy::{self, SolvedCopy};
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::problem::model::{Answer, Model, SolveLimits, WorkbookModel};
use crate::problem::{Builtin, Source};
use crate::run::files;
use crate::setting::Values;
use crate::study::{self, catalogue, settings};
use crate::table::canonical_path;
use crate::table::model_book::{ModelBook, Position, Saved};

pub struct SolveRequest<'a> {
    /// `book.xlsx` or `book.xlsx#Sheet`, or a study that states a model.
    pub model: &'a str,
    pub out: Option<&'a Path>,
    pub time_limit: Duration,
    pub from_scratch: bool,
    /// Told now and then of the time used, and of the best objective so far.
    pub on_progress: &'a dyn Fn(Duration, Option<f64>),
}

#[derive(Serialize)]
pub struct Solved {
    #[serde(flatten)]
    pub answer: Answer,
    pub sheet: String,
    pub model: String,
    /// The copy, if one was written.
    pub file: Option<PathBuf>,
    pub variables: Vec<SolvedVariable>,
}

#[derive(Serialize)]
pub struct SolvedVariable {
    pub cell: String,
    pub label: String,
    pub value: f64,
}

pub fn solve(request: &SolveRequest, options: &Options) -> Result<Solved, Error> {
    let (path, sheet) = split_sheet(request.model);
    let model = open(Path::new(path), sheet)?;
    let out = destination(&model, Path::new(path), request.out)?;
    let warn =
        |warning: &String| options.warn(Diagnostic::new(warning).located(model.path.display()));
    let mut warnings: Vec<String> = model.warnings().cloned().inspect(warn).collect();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let mut answer = model.solve(&SolveLimits {
        time: request.time_limit,
        threads: if options.threads == 0 {
            cores
        } else {
            options.threads
        },
        from_scratch: request.from_scratch,
        interrupt: &options.interrupt,
        on_progress: request.on_progress,
    });
    let values = answer.plan.as_ref().map(|plan| plan.values.clone());
    let mut file = None;
    if let Some(plan) = values
        .clone()
        .and_then(|values| model.worth_writing(values))
    {
        let copy = SolvedCopy::of(&model, &plan, &answer.sentences)?;
        let out = copy.named(&out);
        file = Some(place(
            &copy.bytes,
            &out,
            [&model.path, Path::new(path)],
            &mut answer.warnings,
        )?);
        answer.warnings.extend(copy.warning);
    } else if values.is_some() {
        answer
            .sentences
            .push("No copy is written, since the workbook has the better plan.".to_owned());
    }
    answer.warnings.iter().for_each(warn);
    warnings.append(&mut answer.warnings);
    answer.warnings = warnings;
    let variables = model.variable_names().zip(values.into_iter().flatten());
    let variable = |((cell, label), value): ((&str, &str), f64)| SolvedVariable {
        cell: cell.to_owned(),
        label: label.to_owned(),
        value,
    };
    Ok(Solved {
        sheet: model.sheet().to_owned(),
        model: model.summary(),
        variables: variables.map(variable).collect(),
        answer,
        file,
    })
}

/// The sheets to choose from, if a workbook has several saved models.
pub fn model_sheets(path: &Path) -> Vec<String> {
    let source = Source {
        path,
        part: None,
        settings: &Values::default(),
        statements: &[],
    };
    Model::parts(&source).unwrap_or_default()
}

/// The model that [`solve`] would take, in a few words.
pub fn describe_model(
    path: &Path,
    sheet: Option<&str>,
    options: &Options,
) -> Result<String, Error> {
    let model = open(path, sheet)?;
    for warning in model.warnings() {
        options.warn(Diagnostic::new(warning));
    }
    Ok(model.summary())
}

fn open(path: &Path, sheet: Option<&str>) -> Result<WorkbookModel, Error> {
    let (book, settings) = (ModelBook::open(path)?, &Values::default());
    if sheet.is_some() || !is_study_of_a_model(&book) {
        WorkbookModel::require_saved(&book, path)?;
        let source = Source {
            path,
            part: sheet,
            settings,
            statements: &[],
        };
        return Ok(WorkbookModel::new(book, &source)?);
    }
    let loaded = study::read_instances(path)?;
    let (study, instances) = (&loaded.study, &loaded.study.instances);
    let inputs = || {
        loaded
            .paths
            .iter()
            .zip(instances.iter().map(|instance| &instance.part))
    };
    let Some((path, part)) = inputs()
        .next()
        .filter(|first| inputs().all(|other| other == *first))
    else {
        let cause = format!(
            "solve takes one model, but the study has {}",
            instances.len()
        );
        let help = "name one workbook in its instance row, and one sheet with #";
        return Err(Diagnostic::at(path.display(), cause).with_help(help).into());
    };
    let statements = &study.statements_for(&Model::KIND);
    let source = Source {
        path,
        part: part.as_deref(),
        settings,
        statements,
    };
    Ok(WorkbookModel::new(ModelBook::open(path)?, &source)?)
}

/// Whether it has the row "problem, model" where a study has its settings.
fn is_study_of_a_model(book: &ModelBook) -> bool {
    let sheet = &book.sheets[book.sheet_named("Study").unwrap_or(0)];
    let text = |at: Position| match &sheet.cells.get(&at)?.saved {
        Saved::Text(text) => Some(text),
        _ => None,
    };
    sheet.cells.keys().any(|&at| {
        let problem = || catalogue::problem_called(text(Position::new(at.row, at.column + 1))?);
        text(at).is_some_and(|name| settings::PROBLEM.is_called(name))
            && problem().is_some_and(|problem| problem.kind.name == Model::KIND.name)
    })
}

/// Where the copy is to go. It fails now if it would fail after the search.
fn destination(model: &WorkbookModel, named: &Path, out: Option<&Path>) -> Result<PathBuf, Error> {
    let beside = || {
        model
            .path
            .with_file_name(solved_copy::name_for(model, None))
    };
    let path = match out {
        Some(folder) if folder.is_dir() => folder.join(solved_copy::name_for(model, None)),
        _ => out.map_or_else(beside, Path::to_owned),
    };
    let ending = solved_copy::ending_for(model);
    if is_among(&path, [&model.path, named]) {
        let cause = "this is the original, which solve never changes";
        return Err(Diagnostic::at(path.display(), cause)
            .with_help("give --out another name")
            .into());
    }
    if !path
        .extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(&ending))
    {
        let cause =
            format!("the name of the copy must end in .{ending}, or Excel would not open it");
        return Err(Diagnostic::at(path.display(), cause).into());
    }
    files::draft_in(path.parent().unwrap_or(Path::new("."))).map_err(Error::io("write", &path))?;
    Ok(path)
}

fn is_among(path: &Path, originals: [&Path; 2]) -> bool {
    let is_same = |path: PathBuf| {
        originals
            .iter()
            .any(|other| canonical_path(other).is_ok_and(|other| other == path))
    };
    canonical_path(path).is_ok_and(is_same)
}

/// An earlier file may hold a better plan or the user's own work, so it is kept under another name.
fn place(
    bytes: &[u8],
    path: &Path,
    originals: [&Path; 2],
    warnings: &mut Vec<String>,
) -> Result<PathBuf, Error> {
    if fs::read(path).is_ok_and(|earlier| earlier == bytes) {
        return Ok(path.to_owned());
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let free = |note: &str| {
        let numbered =
            (1..).map(|count| path.with_file_name(with_note(&name, &format!("{note} {count}"))));
        numbered
            .into_iter()
            .find(|other| other.symlink_metadata().is_err())
            .expect("the names never run out")
    };
    let mut target = path.to_owned();
    if path.exists() {
        let aside = free("earlier");
        if sign_of_use(path).is_none()
            && !is_among(path, originals)
            && files::rename(path, &aside, files::SHORT_WAIT).is_ok()
        {
            warnings.push(format!(
                "The earlier {name} is kept as {}.",
                aside.display()
            ));
        } else {
            target = free("new");
            warnings.push(format!(
                "{name} is locked or open in another program, so the new copy is beside it."
            ));
        }
    }
    files::replace(&target, bytes).map(|()| target)
}
