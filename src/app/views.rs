//! What the page shows of the folder, a study, a Solver model or a table. No view writes a file or
//! starts a program.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use itertools::Itertools;
use serde::Deserialize;
use serde_json::{Value, json};

use super::notices::{Rejection, notices};
use super::progress::RunProgress;
use super::watch::WatchList;
use super::workspace::Workspace;
use super::{App, lock, reports};
use crate::analysis::{TableRequest, describe_table};
use crate::diagnostic::Diagnostic;
use crate::plan::{self, Completion};
use crate::run::{Event, journal_of};
use crate::study::catalogue::PROBLEMS;
use crate::table::Book;
use crate::workflow::{self, Inspection, Options, visible};

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ViewQuery {
    pub file: String,
    pub sheet: Option<String>,
    /// The one whose curves are wanted.
    instance: Option<usize>,
}

/// What was made of a file.
pub struct View {
    /// `null` if it has errors.
    content: Value,
    errors: Vec<Value>,
    warnings: Vec<Value>,
    saved: Option<u64>,
    pub runnable: Option<RunnableStudy>,
}

pub struct RunnableStudy {
    pub digest: String,
    pub has_programs: bool,
    pub blank: RunProgress,
    pub stored: RunProgress,
}

type ViewContent = Result<(Value, Option<RunnableStudy>), Rejection>;

pub fn home(app: &Arc<App>, _: ViewQuery) -> Result<Value, Rejection> {
    let templates = PROBLEMS.iter().map(|entry| {
        let about = entry
            .kind
            .about
            .split_inclusive(". ")
            .next()
            .unwrap_or_default();
        json!({ "problem": entry.kind.name, "about": about.trim_end() })
    });
    let (files, is_cut) = app.studies.list(&app.workspace);
    Ok(json!({
        "folder": app.workspace.root().display().to_string(),
        "templates": Vec::from_iter(templates),
        "files": files,
        "isCut": is_cut,
        "running": running(app),
    }))
}

pub fn study(app: &Arc<App>, query: ViewQuery) -> Result<Value, Rejection> {
    answer(app, "study", &query, study_view)
}

pub fn model(app: &Arc<App>, query: ViewQuery) -> Result<Value, Rejection> {
    answer(app, "model", &query, model_view)
}

pub fn table(app: &Arc<App>, query: ViewQuery) -> Result<Value, Rejection> {
    answer(app, "table", &query, table_view)
}

fn running(app: &App) -> Option<Value> {
    let job = app.jobs.running()?;
    Some(json!({ "view": job.kind, "file": job.file }))
}

fn answer(
    app: &App,
    kind: &str,
    query: &ViewQuery,
    view_of: fn(&App, &Path, Option<&str>) -> Arc<View>,
) -> Result<Value, Rejection> {
    let path = app.workspace.spreadsheet(&query.file)?;
    let mut job = app.jobs.latest(kind, &query.file);
    // Taken first: if the job ends meanwhile, the page sees that only with the files that it wrote.
    let state = job.as_ref().map(|job| job.to_json(app, query.instance));
    let view = match &job {
        Some(job) if state.as_ref().is_some_and(|it| it["phase"] != "ended") => {
            Arc::clone(&job.view)
        }
        _ => view_of(app, &path, query.sheet.as_deref()),
    };
    // What came of another version of the file says nothing of this one.
    job.take_if(|job| job.view.content["version"] != view.content["version"]);
    // A table may have the name of a study, whose report is not the table's.
    let is_own =
        |results: &PathBuf| (kind == "study") == journal_of(results).join("study.json").exists();
    let results = app.workspace.results_of(&path).ok().filter(is_own);
    Ok(json!({
        "content": view.content,
        "errors": view.errors,
        "warnings": view.warnings,
        "saved": view.saved,
        "stored": view.runnable.as_ref().map(|it| it.stored.to_json(query.instance, &app.wording)),
        "report": results.map(|it| reports::summary(&app.workspace, &it)),
        "job": job.and(state),
        "running": running(app),
    }))
}

fn cached(
    app: &App,
    key: String,
    path: &Path,
    make: impl FnOnce(&mut WatchList, &Options) -> ViewContent,
) -> Arc<View> {
    app.views
        .get(format!("{key} {}", path.display()), path, |watched| {
            let (saved, warnings) = (reports::saved_at(path), Mutex::new(Vec::new()));
            let observer = |event| {
                if let Event::Warning(warning) = event {
                    lock(&warnings).push(warning);
                }
            };
            let made = make(
                watched,
                &Options {
                    observer: &observer,
                    ..Options::default()
                },
            );
            if let (Err(_), Some(folder)) = (&made, path.parent()) {
                // What is missing or in the way may lie beside it.
                watched.add(folder);
            }
            if let Err(Rejection::Failed(error)) = &made {
                let places = error.diagnostics.iter().flat_map(|it| &it.location);
                places.for_each(|place| watched.add(Path::new(&place.file)));
            }
            let errors = made
                .as_ref()
                .err()
                .map_or(Vec::new(), |it| it.notices(&app.workspace));
            let (content, runnable) = made.unwrap_or_default();
            let warnings = notices(&app.workspace, lock(&warnings).iter());
            View {
                content,
                errors,
                warnings,
                saved,
                runnable,
            }
        })
}

pub fn study_view(app: &App, path: &Path, _: Option<&str>) -> Arc<View> {
    cached(app, "study".to_owned(), path, |watched, options| {
        workflow::named_files(path)
            .iter()
            .for_each(|file| watched.add(file));
        let results = app.workspace.results_of(path)?;
        let journal = journal_of(&results);
        for folder in [&results, &journal, &journal.join("trials")] {
            watched.add(folder);
        }
        Workspace::require_no_links(&results)?;
        let inspection = workflow::inspect(path, &results, options)?;
        for input in inspection.inputs.iter().filter(|&input| input != path) {
            watched.add(input);
            // Some instances are read with the files beside them.
            input
                .parent()
                .filter(|_| input.is_file())
                .inspect(|folder| watched.add(folder));
        }
        let (mut content, runnable) = describe_study(app, inspection, options);
        content["isReported"] = reports::follows_trials(&results).into();
        Ok((content, runnable))
    })
}

fn describe_study(
    app: &App,
    inspection: Inspection,
    options: &Options,
) -> (Value, Option<RunnableStudy>) {
    let Inspection {
        mut checked,
        stored,
        is_current,
        ..
    } = inspection;
    for diagnosis in checked.diagnoses.drain(..) {
        (options.observer)(Event::Warning(Diagnostic::new(diagnosis.text)));
    }
    let (study, completion) = (&checked.study, stored.as_ref().map(Completion::of));
    let programs = study.programs();
    let runnable = RunnableStudy {
        digest: workflow::digest(study),
        has_programs: !programs.is_empty(),
        blank: RunProgress::new(study),
        stored: match (&stored, &completion) {
            (Some(results), Some(completion)) => RunProgress::stored(results, completion),
            _ => RunProgress::new(study),
        },
    };
    let rows = study.rows().into_iter();
    let rows = rows.map(|row| row.iter().map(|it| visible(&it.to_string())).collect_vec());
    let mut content = json!({
        "version": runnable.digest,
        "rows": rows.collect_vec(),
        "programs": programs.iter().map(|it| visible(it)).collect_vec(),
        "folder": study.folder.as_ref().map(|it| visible(&it.to_string_lossy())),
        "problem": study.problem.as_ref().map(|it| &it.name),
        "objective": study.objective(),
        "instances": study.instances.iter().map(|it| &it.name).collect_vec(),
        "trials": plan::trials(study),
        "time": (app.wording.time)(&checked.time),
        "isCurrent": is_current,
        "isComplete": completion.as_ref().is_some_and(|it| it.missing.is_none()),
        "failed": completion.map_or(0, |it| it.failed.len()),
    });
    content["plan"] = (app.wording.plan)(&checked).into();
    (content, Some(runnable))
}

/// The sheet to take among `sheets`, if there is a choice.
pub fn chosen_sheet<'a>(sheets: &'a [String], wanted: Option<&str>) -> Option<&'a str> {
    let found = sheets.iter().find(|sheet| Some(sheet.as_str()) == wanted);
    found
        .or(sheets.first())
        .filter(|_| sheets.len() > 1)
        .map(String::as_str)
}

pub fn model_view(app: &App, path: &Path, sheet: Option<&str>) -> Arc<View> {
    cached(app, format!("model {sheet:?}"), path, |watched, options| {
        if workflow::looks_like_study(path) {
            workflow::named_files(path)
                .iter()
                .for_each(|file| watched.add(file));
        }
        let sheets = workflow::model_sheets(path);
        let sheet = chosen_sheet(&sheets, sheet);
        let model = workflow::describe_model(path, sheet, options);
        let mut content = with_sheets(
            app,
            path,
            &sheets,
            sheet,
            model.map(|it| json!({ "model": it })).map_err(Into::into),
        )?;
        content["isStudy"] = workflow::looks_like_study(path).into();
        Ok((content, None))
    })
}

pub fn table_view(app: &App, path: &Path, sheet: Option<&str>) -> Arc<View> {
    cached(app, format!("table {sheet:?}"), path, |_, _| {
        let sheets = Book::open(path)?.sheet_names();
        let sheet = chosen_sheet(&sheets, sheet);
        let request = TableRequest {
            path: path.to_owned(),
            sheet: sheet.map(str::to_owned),
            ..TableRequest::default()
        };
        let table = describe_table(&request).map(|table| {
            // The words of the command that `analyze` would propose.
            let guess = table.command.and_then(|it| shlex::split(&it));
            json!({ "rows": table.rows, "columns": table.columns, "guess": guess.unwrap_or_default() })
        });
        Ok((
            with_sheets(app, path, &sheets, sheet, table.map_err(Into::into))?,
            None,
        ))
    })
}

/// A sheet's errors must leave the other sheets to choose from.
fn with_sheets(
    app: &App,
    path: &Path,
    sheets: &[String],
    sheet: Option<&str>,
    found: Result<Value, Rejection>,
) -> Result<Value, Rejection> {
    let mut content = match found {
        Err(error) if sheet.is_some() => json!({ "errors": error.notices(&app.workspace) }),
        found => found?,
    };
    content["version"] = json!([sheet, reports::saved_at(path)]).to_string().into();
    (content["sheets"], content["sheet"]) = (sheets.into(), sheet.into());
    Ok(content)
}
