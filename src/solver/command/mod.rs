//! `command`: the user's own solver, started once for each trial and never through a shell.
//!
//! It counts its own iterations, so a comparison with it is only as fair as that count.

mod launch;
mod process;
mod reply;
mod runner;
mod switch;
mod template;
#[cfg(unix)]
mod watchdog;

use std::path::{Path, PathBuf};

pub use launch::{executable, obstacle};
pub use runner::ProgramRunner;
use template::CommandTemplate;
pub use template::mentions;

use crate::search::{Direction, Nature, SolverKind};
use crate::setting::{Conflict, Kind, Setting, Value, Values};
use crate::table::{absolute_path, resolve_path};
use crate::words;

pub const COMMAND: Setting = Setting::new(
    "command",
    Kind::Text,
    "The program to start for each trial, with {seed}, {instance}, {budget}, {target}, {time limit} and {name} for any other row of the block. Its last line of output is the best value, then the iterations used.",
);

pub const RUNNER: Setting = Setting::new("runner", Kind::Text, "An irace target runner, in place of a command. Every other row of the block is passed to it as a switch.").also(&["target runner"]);

pub const DIRECTION: Setting = Setting::new("direction", Kind::Choice, "Whether lower or higher results are better. Left empty it is the problem's direction, or minimise if the study has no problem.")
    .or_words(&["minimise", "maximise"])
    .spelled(&[("minimize", "minimise"), ("min", "minimise"), ("maximize", "maximise"), ("max", "maximise")]);

pub const DEPENDS_ON: Setting = Setting::new(
    "depends on",
    Kind::Text,
    "Other files or folders that your program reads, one in each cell. When one changes, its trials are run again. A * matches many.",
);

pub const WORKING_FOLDER: Setting = Setting::new(
    "working folder",
    Kind::Text,
    "The folder in which your program runs. Left empty it is the study's own.",
)
.also(&["working directory", "execDir"]);

pub const CAPPING: Setting = Setting::new("capping", Kind::Choice, "Whether a runner gets the time limit after the instance, as irace's bound. It counts only above the first solver row.").or_words(&["yes", "no"]);

pub const KIND: SolverKind = SolverKind {
    name: "command",
    synonyms: &[],
    about: "Your own program, started once for each trial. Any other row of its block is a parameter of your own. It runs only with --allow-command.",
    nature: Nature::Stochastic,
    revision: 1,
    settings: &[
        COMMAND,
        RUNNER,
        DIRECTION,
        DEPENDS_ON,
        WORKING_FOLDER,
        CAPPING,
    ],
};

/// How the program is run. These are never factors, and above the first solver row they hold for
/// every `command` block.
pub const OPTIONS: &[Setting] = &[DEPENDS_ON, WORKING_FOLDER, CAPPING];

/// The placeholders that the study fills in.
const SUPPLIED: [&str; 5] = ["seed", "instance", "budget", "target", "time limit"];

pub fn is_supplied(name: &str) -> bool {
    SUPPLIED
        .iter()
        .any(|supplied| words::same_name(supplied, name))
}

pub fn direction(values: &Values) -> Option<Direction> {
    values
        .get(&DIRECTION)
        .filter(|_| {
            !values
                .text(&COMMAND)
                .is_some_and(|text| mentions(&text, DIRECTION.name))
        })
        .map(|_| values.choose(&DIRECTION, &[Direction::Minimise, Direction::Maximise]))
}

/// What the combinations of a `command` block share.
#[derive(Clone)]
pub struct Setup {
    /// The study's, which paths are relative to.
    pub folder: PathBuf,
    pub working_folder: PathBuf,
    /// The names of the user's own parameters, in the sheet's order.
    pub parameters: Vec<String>,
    pub is_capped: bool,
}

/// One combination of a `command` block.
pub struct Command {
    template: CommandTemplate,
    pub is_runner: bool,
    parameters: Vec<(String, Value)>,
    setup: Setup,
}

impl Command {
    pub fn new(values: &Values, setup: Setup) -> Result<Self, Conflict> {
        let own = |name: &String| Some((name.clone(), values.named(name)?.clone()));
        let parameters: Vec<_> = setup.parameters.iter().filter_map(own).collect();
        let folder = &setup.folder;
        let (mut template, is_runner) = match (values.text(&COMMAND), values.text(&RUNNER)) {
            (Some(text), None) => (
                CommandTemplate::parse(&text)
                    .map_err(|cause| COMMAND.conflict(format!("command {cause}")))?,
                false,
            ),
            (None, Some(path)) if resolve_path(folder, &path).is_file() => (
                CommandTemplate::literal(&resolve_path(Path::new("."), &path).to_string_lossy()),
                true,
            ),
            (None, Some(text)) => (
                CommandTemplate::parse(&text)
                    .map_err(|cause| RUNNER.conflict(format!("runner {cause}")))?,
                true,
            ),
            (None, None) => {
                return Err("a command block needs a command row or a runner row"
                    .to_owned()
                    .into());
            }
            (Some(_), Some(_)) => {
                return Err(RUNNER.conflict("runner and command cannot both be given"));
            }
        };
        let is_inactive = |name: &str| {
            let is_it = |known: &String| words::same_name(known, name);
            setup.parameters.iter().any(is_it) && !parameters.iter().any(|(known, _)| is_it(known))
        };
        template.drop_switches(is_inactive);
        let known: Vec<&str> = SUPPLIED
            .into_iter()
            .chain(setup.parameters.iter().map(String::as_str))
            .collect();
        if let Some(unknown) = template
            .placeholders()
            .find(|name| !known.iter().any(|known| words::same_name(known, name)))
        {
            return Err(COMMAND.conflict(format!(
                "command uses {{{unknown}}}, but the block has no such row; {}",
                words::suggestion(unknown, &known)
            )));
        }
        Ok(Self {
            template,
            is_runner,
            parameters,
            setup,
        })
    }

    pub fn asks_for(&self, name: &str) -> bool {
        self.template
            .placeholders()
            .any(|placeholder| words::same_name(placeholder, name))
    }

    pub fn uses(&self, parameter: &str) -> bool {
        self.is_runner || self.asks_for(parameter)
    }

    /// The words of the command line, with nothing in place of the placeholders.
    pub fn words(&self) -> Vec<String> {
        self.template.fill(|_| "")
    }

    /// A path is relative to the study. A bare name is the system's to find, so that a file that
    /// came with a sheet cannot pose as `python`; only if the system has none is it the study's.
    pub fn program(&self, name: &str) -> PathBuf {
        let beside = resolve_path(&self.setup.folder, name);
        let own = executable(&beside);
        if !name.contains(['/', '\\']) && (own.is_none() || which::which(name).is_ok()) {
            return name.into();
        }
        let working = || executable(&resolve_path(&self.setup.working_folder, name));
        let found = own.or_else(working).unwrap_or(beside);
        absolute_path(&found).unwrap_or(found)
    }
}

/// Arguments as they would be typed into a shell.
pub fn shown(arguments: &[impl AsRef<str>]) -> String {
    let words = || arguments.iter().map(AsRef::as_ref);
    // Only a NUL cannot be quoted, and no program can be given one.
    shlex::try_join(words()).unwrap_or_else(|_| format!("{:?}", words().collect::<Vec<_>>()))
}
