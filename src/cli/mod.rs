//! The program: reads the command line, calls a workflow, and prints what came of it.

mod arguments;

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use arguments::{Analyze, Arguments, Command, ExportFormat, Permission, Work};
use clap::CommandFactory;

use crate::analysis::TableRequest;
use crate::fault::Fault;
use crate::trouble::Trouble;
use crate::workflow::{self, Options, Outcome, RunRequest, Submission, Warn};

const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;
const INTERRUPTED: u8 = 130;

/// The whole `trialbook` program, on this process's arguments.
pub fn main() -> ExitCode {
    let (Arguments { command }, was_dropped) = arguments::read();
    let interrupt = Arc::default();
    let status = match dispatch(&command, &interrupt, &mut |warning| {
        tell(format_args!("warning: {warning}"))
    }) {
        Ok(outcome) => {
            present(&outcome, opens_report(&command));
            match (
                interrupt.load(Ordering::Relaxed),
                outcome.failed > 0 || outcome.fell_short,
            ) {
                (true, _) => INTERRUPTED,
                (false, true) => FAILED,
                (false, false) => 0,
            }
        }
        Err(trouble) => {
            tell(&trouble);
            if matches!(trouble, Trouble::Input(_)) {
                BAD_INPUT
            } else {
                FAILED
            }
        }
    };
    if status == INTERRUPTED {
        tell("interrupted: every finished trial is kept, and the same command carries on");
    }
    // The window of a sheet that was dropped on the program closes as soon as the program ends.
    if cfg!(windows) && was_dropped && io::stdin().is_terminal() && io::stderr().is_terminal() {
        tell("Press Enter to close.");
        let _ = io::stdin().read_line(&mut String::new());
    }
    ExitCode::from(status)
}

fn dispatch(
    command: &Command,
    interrupt: &Arc<AtomicBool>,
    warn: Warn,
) -> Result<Outcome, Trouble> {
    let allowed = |permission: &Permission| Options {
        allows_command: permission.allow_command,
        ..Options::default()
    };
    let stoppable = |permission: &Permission| Options {
        interrupt: on_signal(interrupt),
        ..allowed(permission)
    };
    let options = |work: &Work| Options {
        threads: work.threads.unwrap_or(0),
        shows_progress: true,
        ..stoppable(&work.permission)
    };
    match command {
        Command::New {
            file,
            model: Some(model),
            ..
        } => workflow::new_for_model(file, model),
        Command::New { file, problem, .. } => workflow::new(file, problem),
        Command::Check { study } => workflow::check(study, warn),
        Command::Run {
            study,
            out,
            shard,
            as_submitted,
            work,
        } => {
            let request = RunRequest {
                study,
                out: out.as_deref(),
                supplied: None,
                shard: *shard,
                as_submitted: as_submitted.as_deref(),
            };
            workflow::run(&request, &options(work), warn)
        }
        Command::Analyze(arguments) => analyze(arguments, warn),
        Command::Replay {
            dir,
            trial,
            permission,
        } => workflow::replay(dir, *trial, &stoppable(permission), warn),
        Command::Status { dir } => workflow::status(dir, warn),
        Command::Submit {
            study,
            shards,
            out,
            wait,
            dry_run,
            permission,
            sbatch_options,
        } => {
            let submission = Submission {
                study,
                out: out.as_deref(),
                shards: *shards,
                waits: *wait,
                is_dry_run: *dry_run,
                sbatch_options,
            };
            workflow::submit(&submission, &allowed(permission), warn)
        }
        Command::Finish { dir, work } => workflow::finish(dir, &options(work), warn),
        Command::Merge { dirs, out, work } => workflow::merge(dirs, out, &options(work), warn),
        Command::Export {
            dir,
            format: ExportFormat::Iohprofiler,
        } => workflow::export(dir, warn),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "trialbook", &mut script);
            Ok(Outcome::of(vec![
                String::from_utf8_lossy(&script).into_owned(),
            ]))
        }
    }
}

fn analyze(arguments: &Analyze, warn: Warn) -> Result<Outcome, Trouble> {
    let (input, out, table) = (&arguments.input, arguments.out.as_deref(), &arguments.table);
    let Some(response) = &arguments.response else {
        if input.is_file() {
            let fault = Fault::at(
                input.display(),
                "a table needs --response, the column that was measured",
            );
            return Err(fault
                .with_help("for example: --response iterations --factors population,mutation")
                .into());
        }
        return workflow::analyze_folder(input, out, warn);
    };
    let request = TableRequest {
        path: input.clone(),
        sheet: table.sheet.clone(),
        response: response.clone(),
        factors: table
            .factors
            .iter()
            .map(|name| name.trim().to_owned())
            .collect(),
        log: table.log,
        reached: table.reached.clone(),
        solver: table.solver.clone(),
        instance: table.instance.clone(),
        maximise: table.maximise,
        alpha: table.alpha,
    };
    workflow::analyze_table(&request, out, warn)
}

/// Sets `interrupt` on Ctrl-C or SIGTERM. A second one ends the program at once.
fn on_signal(interrupt: &Arc<AtomicBool>) -> Arc<AtomicBool> {
    let flag = Arc::clone(interrupt);
    // Without a handler a signal simply ends the program, which loses no finished trial either.
    let _ = ctrlc::set_handler(move || {
        if flag.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED.into());
        }
    });
    Arc::clone(interrupt)
}

fn opens_report(command: &Command) -> bool {
    match command {
        Command::Run { work, .. } | Command::Finish { work, .. } | Command::Merge { work, .. } => {
            work.open
        }
        Command::Analyze(arguments) => arguments.open,
        _ => false,
    }
}

fn present(outcome: &Outcome, opens_report: bool) {
    outcome.effort.iter().for_each(tell);
    let report = outcome
        .report
        .iter()
        .map(|path| format!("\nReport: {}", path.display()));
    let text: String = outcome
        .lines
        .iter()
        .cloned()
        .chain(report)
        .map(|line| line + "\n")
        .collect();
    // The reader may have gone, as after `| head`.
    let _ = io::stdout().write_all(text.as_bytes());
    if let Some(Err(error)) = outcome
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
