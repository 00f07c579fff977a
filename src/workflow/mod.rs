//! What each command does, from files in to files out. Nothing here prints but the progress bar.

mod analyze;
mod check;
mod export;
mod merge;
mod new;
mod replay;
mod run;
mod slurm;
mod status;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use analyze::{analyze_folder, analyze_table};
pub use check::check;
pub use export::export;
pub use merge::{finish, merge};
pub use new::{new, new_for_model};
pub use replay::replay;
pub use run::{RunRequest, run};
pub use slurm::{Submission, submit};
pub use status::status;

/// Takes each warning as it arises, since the work that follows may be long.
pub type Warn<'a> = &'a mut dyn FnMut(&str);

/// How trials are run.
#[derive(Clone, Default)]
pub struct Options {
    /// 0 is one for each core.
    pub threads: usize,
    pub allows_command: bool,
    pub shows_progress: bool,
    pub interrupt: Arc<AtomicBool>,
}

/// What a command has to tell.
#[derive(Debug, Default)]
pub struct Outcome {
    pub lines: Vec<String>,
    /// How many trials were run and how many reused.
    pub effort: Option<String>,
    pub report: Option<PathBuf>,
    /// Trials that gave no result.
    pub failed: usize,
    /// Whether the work fell short in some other way, which `lines` or a warning explains.
    pub fell_short: bool,
}

impl Outcome {
    pub fn of(lines: Vec<String>) -> Self {
        Self {
            lines,
            ..Self::default()
        }
    }
}
