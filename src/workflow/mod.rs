//! What each command does, from files in to files out. Each returns data, and prints nothing.

mod analyze;
mod check;
mod consent;
mod duration;
mod evaluate;
mod export;
mod inspect;
mod memory;
mod merge;
mod new;
mod next_study;
mod open;
mod outputs;
mod publish;
mod replay;
mod resume;
mod run;
mod slurm;
mod solve;
mod solved_copy;
#[cfg(test)]
mod tests;
mod watch;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use analyze::{analyze_folder, analyze_table};
pub use check::{Checked, check};
pub use consent::{digest, visible};
pub use duration::TimeNeed;
pub use evaluate::TrialServer;
pub use export::{Exported, export, export_paper, export_workbook};
pub use inspect::{Inspection, inspect, looks_like_study, named_files};
pub use memory::{MemoryNeed, gigabytes};
pub use merge::{finish, merge};
pub use new::{new, new_for_model, new_from_irace};
pub use open::{results_beside, status};
pub use publish::Report;
pub use replay::{Replayed, replay};
pub use resume::RunSummary;
pub use run::{RunRequest, run};
pub use slurm::{Submission, Submitted, submit};
pub use solve::{SolveRequest, Solved, describe_model, model_sheets, solve};

use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::run::{Event, Observer};

#[derive(Clone)]
pub struct Options<'a> {
    /// For the trials and the analysis alike. 0 is one for each core.
    pub threads: usize,
    pub allows_command: bool,
    /// Setting it cancels the trials that are left. What is done is kept and reported.
    pub interrupt: Arc<AtomicBool>,
    pub observer: Observer<'a>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            threads: 0,
            allows_command: false,
            interrupt: Arc::default(),
            observer: &|_| {},
        }
    }
}

impl Options<'_> {
    fn warn(&self, warning: Diagnostic) {
        (self.observer)(Event::Warning(warning));
    }

    fn on_threads<T: Send>(
        &self,
        work: impl FnOnce() -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads)
            .build();
        let refused =
            |error| Diagnostic::new(format!("cannot start {} threads: {error}", self.threads));
        pool.map_err(|error| Error::failed(refused(error)))?
            .install(work)
    }
}
