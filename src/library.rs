//! Running a study from a Rust program.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::problem::WithSolvers;
use crate::problem::custom::{CustomAdapter, CustomProblem};
use crate::run::Event;
use crate::study::Supplied;
use crate::workflow::{self, Options};

/// One run of a study sheet, as `trialbook run` does it but printing nothing.
///
/// ```no_run
/// let findings = trialbook::Run::new("studies/sadegheih.csv").out("results/first").execute()?;
/// println!("{}", findings.sentences().join("\n"));
/// # Ok::<(), trialbook::Error>(())
/// ```
#[must_use]
pub struct Run {
    study: PathBuf,
    out: Option<PathBuf>,
    threads: usize,
    allows_command: bool,
    interrupt: Arc<AtomicBool>,
    problem: Option<Result<Supplied, Diagnostic>>,
}

impl Run {
    /// A run of the study in this workbook or CSV file.
    pub fn new(study: impl AsRef<Path>) -> Self {
        Self {
            study: study.as_ref().to_owned(),
            out: None,
            threads: 0,
            allows_command: false,
            interrupt: Arc::default(),
            problem: None,
        }
    }

    /// The results folder, in place of `results/<study name>`.
    pub fn out(mut self, folder: impl AsRef<Path>) -> Self {
        self.out = Some(folder.as_ref().to_owned());
        self
    }

    /// How many trials run at once, in place of one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Lets the study start the programs that its `command` blocks name.
    pub fn allow_command(mut self) -> Self {
        self.allows_command = true;
        self
    }

    /// Setting `flag`, from any thread, ends the run. Finished trials are kept and reported.
    pub fn cancel_with(mut self, flag: Arc<AtomicBool>) -> Self {
        self.interrupt = flag;
        self
    }

    /// Studies a problem of your own. The sheet then needs no `problem` row and has no `instance` row.
    pub fn problem(mut self, problem: impl CustomProblem) -> Self {
        let name = problem.name();
        self.problem = Some(match CustomAdapter::new(problem) {
            Ok(adapted) => Ok(Supplied {
                name,
                problem: Arc::new(WithSolvers(Arc::new(adapted), &[])),
            }),
            Err(cause) => Err(Diagnostic::new(format!("{name}: {cause}"))),
        });
        self
    }

    /// Runs the trials that the folder lacks, and writes the report.
    ///
    /// # Errors
    /// If the study is wrong or the folder cannot be written. Failed trials are no error: see
    /// [`Findings::failed_trials`].
    pub fn execute(self) -> Result<Findings, Error> {
        let supplied = self.problem.transpose()?;
        let request = workflow::RunRequest {
            study: &self.study,
            out: self.out.as_deref(),
            supplied: supplied.as_ref(),
            shard: None,
            as_submitted: None,
            as_shown: None,
            fresh: false,
            forewarn: None,
        };
        let warnings = Mutex::new(Vec::new());
        let options = Options {
            threads: self.threads,
            allows_command: self.allows_command,
            interrupt: self.interrupt,
            observer: &|event| {
                if let (Event::Warning(warning), Ok(mut warnings)) = (event, warnings.lock()) {
                    warnings.push(warning.message);
                }
            },
        };
        let report = workflow::run(&request, &options)?.report;
        let report = report.expect("a run that is no shard writes a report");
        Ok(Findings {
            sentences: report.sentences,
            warnings: warnings
                .into_inner()
                .unwrap_or_else(PoisonError::into_inner),
            report: report.workbook,
            failed: report
                .completion
                .map_or(0, |completion| completion.failed.len()),
        })
    }
}

/// What a [`Run`] found.
#[derive(Debug)]
pub struct Findings {
    sentences: Vec<String>,
    warnings: Vec<String>,
    report: PathBuf,
    failed: usize,
}

impl Findings {
    /// The report's findings, in full. Their wording may change between releases.
    pub fn sentences(&self) -> &[String] {
        &self.sentences
    }

    /// What the program would have printed as warnings.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The workbook. `trials.csv` and `tables/` are beside it.
    pub fn report(&self) -> &Path {
        &self.report
    }

    /// How many trials gave no result, because they panicked or their command failed.
    pub fn failed_trials(&self) -> usize {
        self.failed
    }
}
