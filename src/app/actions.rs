//! What the page's buttons do.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use serde::Deserialize;
use serde_json::{Value, json};

use super::jobs::BackgroundJob;
use super::notices::Rejection;
use super::workspace::Workspace;
use super::{App, lock, views};
use crate::analysis::{RowFilter, TableRequest};
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::words;
use crate::workflow::{self, Options, RunRequest, SolveRequest, Solved};

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct FileAction {
    file: String,
    sheet: Option<String>,
    /// For `new`: the name without its ending, and a template unless `file` is a Solver workbook.
    name: String,
    problem: Option<String>,
    tune: bool,
    /// For `run`: the version of the study whose programs its user has agreed to.
    agreed: Option<String>,
    fresh: bool,
    /// For `solve`.
    seconds: f64,
}

pub fn new(app: &Arc<App>, action: FileAction) -> Result<Value, Rejection> {
    let name = action.name.trim();
    let name = format!("{}.xlsx", name.strip_suffix(".xlsx").unwrap_or(name));
    let path = app.workspace.new_spreadsheet(&name)?;
    match &action.problem {
        Some(problem) => workflow::new(&path, problem, action.tune)?,
        None => workflow::new_for_model(&path, &model_address(app, &action)?, action.tune)?,
    };
    Ok(json!({ "file": name }))
}

/// Copies a file into the folder. If its name is taken by another, it gets a number.
pub fn upload(app: &App, name: &str, content: &[u8]) -> Result<Value, Rejection> {
    let (stem, ending) = name.rsplit_once('.').unwrap_or((name, ""));
    let mut name = name.to_owned();
    for number in 2.. {
        let path = app.workspace.new_spreadsheet(&name)?;
        match File::create_new(&path) {
            Ok(mut file) => {
                let written = file
                    .write_all(content)
                    .inspect_err(|_| drop(fs::remove_file(&path)));
                written.map_err(Error::io("write", &path))?;
                break;
            }
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => {
                return Err(Error::io("write", &path)(error).into());
            }
            Err(_) if fs::read(&path).is_ok_and(|there| there == content) => break,
            Err(_) => name = format!("{stem} ({number}).{ending}"),
        }
    }
    Ok(json!({ "file": name }))
}

pub fn open(app: &Arc<App>, action: FileAction) -> Result<Value, Rejection> {
    let path = app.workspace.spreadsheet(&action.file)?;
    path.metadata().map_err(Error::io("open", &path))?;
    launch(path.into()).map_err(|_| {
        let error = Diagnostic::new(format!(
            "no spreadsheet program could be started for {}",
            action.file
        ));
        error.with_help(format!(
            "open it yourself from the folder {}",
            app.workspace.root().display()
        ))
    })?;
    Ok(json!({}))
}

/// Opens a file or an address in its usual program.
pub fn launch(target: OsString) -> io::Result<()> {
    // Some launchers return only when the program ends, but they all fail at once.
    const TIME_TO_FAIL: Duration = Duration::from_secs(3);
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new().spawn(move || drop(sender.send(open::that(target))))?;
    receiver.recv_timeout(TIME_TO_FAIL).unwrap_or(Ok(()))
}

pub fn run(app: &Arc<App>, action: FileAction) -> Result<Value, Rejection> {
    let path = app.workspace.spreadsheet(&action.file)?;
    let results = app.workspace.results_of(&path)?;
    Workspace::require_no_links(&results)?;
    let view = views::study_view(app, &path, None);
    let Some(study) = &view.runnable else {
        return Err(
            Diagnostic::at(path.display(), "the study has errors, so it was not run").into(),
        );
    };
    let (digest, allows_command) = (study.digest.clone(), study.has_programs);
    if allows_command && action.agreed.as_ref() != Some(&digest) {
        let cause = match action.agreed {
            Some(_) => "the study has changed since its command was shown, so nothing was started",
            None => "the study starts a program, and you have not agreed to that",
        };
        let error = Diagnostic::at(path.display(), cause);
        return Err(Rejection::Forbidden(
            error.with_help("run it again to see the command as it is now"),
        ));
    }
    let progress = if action.fresh {
        &study.blank
    } else {
        &study.stored
    };
    let job = BackgroundJob::new(
        "study",
        action.file,
        Arc::clone(&view),
        Some(progress.clone()),
    );
    app.jobs.start(job, move |_, options| {
        let request = RunRequest {
            study: &path,
            out: Some(&results),
            supplied: None,
            shard: None,
            as_submitted: None,
            // The sheet is read once more, and may have been saved again by then.
            as_shown: Some(&digest),
            fresh: action.fresh,
            forewarn: None,
        };
        workflow::run(
            &request,
            &Options {
                allows_command,
                ..options
            },
        )
        .map(|_| json!({}))
    })
}

pub fn stop(app: &Arc<App>, action: FileAction) -> Result<Value, Rejection> {
    app.jobs
        .running()
        .filter(|job| job.file == action.file)
        .inspect(|job| job.stop());
    Ok(json!({}))
}

pub fn solve(app: &Arc<App>, action: FileAction) -> Result<Value, Rejection> {
    let (path, model) = (
        app.workspace.spreadsheet(&action.file)?,
        model_address(app, &action)?,
    );
    let time_limit = Duration::try_from_secs_f64(action.seconds.min(1e9))
        .ok()
        .filter(|it| !it.is_zero());
    let time_limit = time_limit.ok_or(Diagnostic::new(
        "the time limit must be a number of seconds above 0",
    ))?;
    let view = views::model_view(app, &path, action.sheet.as_deref());
    let shared = Arc::clone(app);
    app.jobs.start(
        BackgroundJob::new("model", action.file, view, None),
        move |job, options| {
            let request = SolveRequest {
                model: &model,
                // A study may name a workbook in another folder, and nothing is written there.
                out: path.parent(),
                time_limit,
                from_scratch: false,
                on_progress: &|used, best| {
                    let (used, limit) =
                        (used.min(time_limit).as_secs_f64(), time_limit.as_secs_f64());
                    lock(&job.state).search =
                        json!({ "used": used, "limit": limit, "best": best.map(words::figure) });
                },
            };
            Ok(describe_plan(
                &shared.workspace,
                &workflow::solve(&request, &options)?,
            ))
        },
    )
}

/// `book.xlsx`, or `book.xlsx#Sheet` for one of its several models.
fn model_address(app: &App, action: &FileAction) -> Result<String, Rejection> {
    let path = app.workspace.spreadsheet(&action.file)?;
    path.metadata().map_err(Error::io("open", &path))?;
    let sheets = workflow::model_sheets(&path);
    let Some(sheet) = views::chosen_sheet(&sheets, action.sheet.as_deref()) else {
        return Ok(path.display().to_string());
    };
    let address = format!("{}#{sheet}", path.display());
    // It must not be read as the way to another file.
    if sheet.contains(['/', '\\']) || Path::new(&address).exists() {
        return Err(Rejection::Forbidden(Diagnostic::at(
            path.display(),
            format!("rename the sheet {sheet}"),
        )));
    }
    Ok(address)
}

fn describe_plan(workspace: &Workspace, solved: &Solved) -> Value {
    const MAX_LISTED: usize = 100;
    let is_short = solved.variables.len() <= MAX_LISTED;
    let listed = solved
        .variables
        .iter()
        .filter(|it| is_short || it.value != 0.0)
        .take(MAX_LISTED);
    let listed = Vec::from_iter(
        listed.map(|it| [it.cell.clone(), it.label.clone(), words::figure(it.value)]),
    );
    json!({
        "status": solved.answer.status,
        "sentences": solved.answer.sentences,
        "unlisted": solved.variables.len() - listed.len(),
        "variables": listed,
        "copy": solved.file.as_ref().map(|it| workspace.name_of(it)),
    })
}

/// The columns of a table by their roles, as `analyze` takes them.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct TableAction {
    file: String,
    sheet: Option<String>,
    response: Vec<String>,
    solver_columns: Vec<String>,
    factors: Vec<String>,
    reached: Option<String>,
    solver: Option<String>,
    instance: Option<String>,
    block: Option<String>,
    /// Each a column, and the value of the rows to keep.
    filters: Vec<(String, String)>,
    log: bool,
    surface: bool,
    maximise: bool,
}

pub fn analyze(app: &Arc<App>, action: TableAction) -> Result<Value, Rejection> {
    const ALPHA: f64 = 0.05;
    let path = app.workspace.spreadsheet(&action.file)?;
    let results = app.workspace.results_of(&path)?;
    Workspace::require_no_links(&results)?;
    let view = views::table_view(app, &path, action.sheet.as_deref());
    let filters = action.filters.into_iter().map(|(column, value)| RowFilter {
        column,
        value,
        keeps: true,
    });
    let request = TableRequest {
        path,
        sheet: action.sheet,
        response: action.response.join(","),
        solver_columns: action.solver_columns,
        factors: action.factors,
        log: action.log,
        reached: action.reached,
        solver: action.solver,
        instance: action.instance,
        block: action.block,
        filters: filters.collect(),
        surface: action.surface,
        maximise: action.maximise,
        alpha: ALPHA,
        ..TableRequest::default()
    };
    app.jobs.start(
        BackgroundJob::new("table", action.file, view, None),
        move |_, options| {
            workflow::analyze_table(&request, Some(&results), &options).map(|_| json!({}))
        },
    )
}
