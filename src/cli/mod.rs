//! The program: reads the command line, calls a workflow, and prints what came of it.

mod analyze;
mod app;
mod arguments;
mod console;
mod designs;
mod output;
mod progress;
mod replay;
mod solve;

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use analyze::analyze;
use arguments::{Action, Arguments, ExportFormat, Permission, RunOptions};
use clap::Parser;
use output::Printed;
use progress::Progress;

use crate::error::Error;
use crate::run::Event;
use crate::workflow::{self, Options, RunRequest, Submission};

const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;
const INTERRUPTED: u8 = 130;

/// The whole `trialbook` program, on this process's arguments.
pub fn main() -> ExitCode {
    let has_own_console = console::is_own();
    let (words, is_study_alone) =
        arguments::expanded(std::env::args_os().collect(), has_own_console);
    let command = match Arguments::try_parse_from(words) {
        Ok(arguments) => arguments.command,
        // As when several sheets are dropped at once.
        Err(error)
            if has_own_console && error.kind() == clap::error::ErrorKind::UnknownArgument =>
        {
            tell(&error);
            console::hold_open();
            return ExitCode::from(BAD_INPUT);
        }
        Err(error) => error.exit(),
    };
    let is_app = matches!(command, Action::App(_));
    let progress = Mutex::new(None);
    let options = Options {
        observer: &|event| {
            show(
                event,
                &mut progress.lock().unwrap_or_else(PoisonError::into_inner),
            )
        },
        ..Options::default()
    };
    let status = match dispatch(&command, &options) {
        Ok(printed) => {
            present(&printed, opens_report(&command));
            match (
                options.interrupt.load(Ordering::Relaxed),
                printed.has_failed,
            ) {
                // That is how the app is meant to end.
                (true, _) if is_app => 0,
                (true, _) => INTERRUPTED,
                (false, true) => FAILED,
                (false, false) => 0,
            }
        }
        Err(error) => {
            tell(&error);
            if error.is_of_input { BAD_INPUT } else { FAILED }
        }
    };
    if status == INTERRUPTED && !matches!(command, Action::Solve(_)) {
        tell("interrupted: every finished trial is kept, and the same command carries on");
    }
    if is_study_alone || has_own_console && is_app && status != 0 {
        console::hold_open();
    }
    ExitCode::from(status)
}

fn show(event: Event, progress: &mut Option<Progress>) {
    match event {
        Event::Warning(warning) => tell(format_args!("warning: {}", warning.message)),
        Event::RoundStarted { stage, trials } => {
            *progress = Some(Progress::start(stage.name(), trials))
        }
        Event::TrialFinished { .. } => progress.iter_mut().for_each(Progress::advance),
        Event::RoundEnded => progress.take().iter().for_each(Progress::finish),
        Event::Reusing {
            solver,
            watched,
            written,
        } => tell(output::reuse_note(&solver, &watched, &written)),
        Event::RoundPlanned { .. } | Event::AnalysisStarted { .. } => {}
    }
}

fn dispatch(command: &Action, plain: &Options) -> Result<Printed, Error> {
    let allowed = |permission: &Permission| Options {
        allows_command: permission.allow_command,
        ..plain.clone()
    };
    let stoppable = |permission: &Permission| {
        on_signal(Arc::clone(&plain.interrupt));
        allowed(permission)
    };
    let options = |work: &RunOptions| Options {
        threads: work.threads.unwrap_or(0),
        ..stoppable(&work.permission)
    };
    Ok(match command {
        Action::App(arguments) => {
            on_signal(Arc::clone(&plain.interrupt));
            app::serve(arguments, &plain.interrupt)?
        }
        Action::New {
            file,
            problem,
            model,
            design,
            irace,
        } => match (irace, model) {
            (Some(scenario), _) => workflow::new_from_irace(file, scenario, plain)?.into(),
            (_, Some(model)) => workflow::new_for_model(file, model, design == "tune")?.into(),
            _ => workflow::new(file, problem, design == "tune")?.into(),
        },
        Action::Check { study } => workflow::check(study, plain)?.into(),
        Action::Run {
            study,
            out,
            shard,
            as_submitted,
            fresh,
            work,
        } => {
            let request = RunRequest {
                study,
                out: out.as_deref(),
                supplied: None,
                shard: *shard,
                as_submitted: as_submitted.as_deref(),
                as_shown: None,
                forewarn: Some(&|time, memory| {
                    let (time, memory) =
                        (output::time_note(time), workflow::gigabytes(memory.needed));
                    tell(format_args!(
                        "note: {time} Stored trials shorten that. It needs about {memory} of memory."
                    ));
                }),
                fresh: *fresh,
            };
            workflow::run(&request, &options(work))?.into()
        }
        Action::Solve(arguments) => {
            on_signal(Arc::clone(&plain.interrupt));
            solve::solve(arguments, plain)?
        }
        Action::Analyze(arguments) => {
            let threads = arguments.threads.unwrap_or(0);
            analyze(
                arguments,
                &Options {
                    threads,
                    ..plain.clone()
                },
            )?
            .into()
        }
        Action::Replay {
            dir,
            trial,
            permission,
        } => workflow::replay(dir, *trial, &stoppable(permission))?.into(),
        Action::Status { dir } => workflow::status(dir, plain)?.into(),
        Action::Submit {
            study,
            shards,
            out,
            wait,
            dry_run,
            fresh,
            permission,
            sbatch_options,
        } => {
            let submission = Submission {
                study,
                out: out.as_deref(),
                shards: *shards,
                waits: *wait,
                is_dry_run: *dry_run,
                fresh: *fresh,
                sbatch_options,
            };
            workflow::submit(&submission, &allowed(permission))?.into()
        }
        Action::Finish {
            dir,
            as_submitted,
            work,
        } => workflow::finish(dir, as_submitted.as_deref(), &options(work))?.into(),
        Action::Merge { dirs, out, work } => workflow::merge(dirs, out, &options(work))?.into(),
        Action::Export { dir, format } => match format {
            ExportFormat::Iohprofiler => workflow::export(dir, plain)?.into(),
            ExportFormat::Paper => workflow::export_paper(dir, plain)?.into(),
            ExportFormat::Xlsx => workflow::export_workbook(dir, plain)?.into(),
        },
        Action::Evaluate { study } => {
            let server = workflow::TrialServer::open(study, plain)?;
            for line in io::stdin().lines().map_while(Result::ok) {
                let best = server.answer(&line)?;
                let _ = writeln!(io::stdout(), "{}", best.unwrap_or(f64::NAN));
            }
            Vec::<String>::new().into()
        }
        Action::Completions { shell } => arguments::completions(*shell).into(),
    })
}

/// Sets `interrupt` on Ctrl-C or SIGTERM. A second one ends the program at once.
fn on_signal(interrupt: Arc<AtomicBool>) {
    // SAFETY, here and below: no handler of ours is passed.
    #[cfg(unix)]
    let is_under_nohup = unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) } == libc::SIG_IGN;
    // Without a handler a signal simply ends the program, which loses no finished trial either.
    let _ = ctrlc::set_handler(move || {
        if interrupt.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED.into());
        }
    });
    #[cfg(unix)]
    if is_under_nohup {
        unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) };
    }
}

fn opens_report(command: &Action) -> bool {
    match command {
        Action::Run { work, .. } | Action::Finish { work, .. } | Action::Merge { work, .. } => {
            work.open
        }
        Action::Analyze(arguments) => arguments.open,
        _ => false,
    }
}

fn present(printed: &Printed, opens_report: bool) {
    printed.aside.iter().for_each(tell);
    let report = printed.report.iter().map(|path| ("Report", path));
    let files = printed.files.iter().map(|(what, path)| (*what, path));
    let files = files
        .chain(report)
        .map(|(what, path)| format!("{what}: {}", path.display()));
    let gap = printed.report.iter().map(|_| String::new());
    let lines = printed.lines.iter().cloned().chain(gap).chain(files);
    let text: String = lines.map(|line| line + "\n").collect();
    // The reader may have gone, as after `| head`.
    let _ = io::stdout().write_all(text.as_bytes());
    if let Some(Err(error)) = printed
        .report
        .as_ref()
        .filter(|_| opens_report)
        .map(open::that_detached)
    {
        tell(format_args!(
            "warning: the report could not be opened: {error}"
        ));
    }
}

fn tell(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}
