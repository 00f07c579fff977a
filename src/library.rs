//! Running a study from a Rust program.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::fault::Fault;
use crate::problem::custom::{Adapted, CustomProblem};
use crate::study::Supplied;
use crate::trouble::Trouble;
use crate::workflow::{self, Options, Outcome};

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
    options: Options,
    problem: Option<Result<Supplied, Fault>>,
}

impl Run {
    /// A run of the study in this workbook or CSV file.
    pub fn new(study: impl AsRef<Path>) -> Self {
        Self {
            study: study.as_ref().to_owned(),
            out: None,
            options: Options::default(),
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
        self.options.threads = threads;
        self
    }

    /// Lets the study start the programs that its `command` blocks name.
    pub fn allow_command(mut self) -> Self {
        self.options.allows_command = true;
        self
    }

    /// Studies a problem of your own. The sheet then needs no `problem` row and has no `instance` row.
    pub fn problem(mut self, problem: impl CustomProblem) -> Self {
        let name = problem.name();
        self.problem = Some(match Adapted::new(problem) {
            Ok(adapted) => Ok(Supplied {
                name,
                problem: Arc::new(adapted),
            }),
            Err(cause) => Err(Fault::at(name, cause)),
        });
        self
    }

    /// Runs the trials that the folder lacks, and writes the report.
    ///
    /// # Errors
    /// If the study is wrong or the folder cannot be written. Failed trials are no error: see
    /// [`Findings::failed_trials`].
    pub fn execute(self) -> Result<Findings, Error> {
        let supplied = self
            .problem
            .transpose()
            .map_err(|fault| Error(fault.into()))?;
        let request = workflow::RunRequest {
            study: &self.study,
            out: self.out.as_deref(),
            supplied: supplied.as_ref(),
            shard: None,
            as_submitted: None,
        };
        let mut warnings = Vec::new();
        let outcome = workflow::run(&request, &self.options, &mut |warning| {
            warnings.push(warning.to_owned())
        })
        .map_err(Error)?;
        Ok(Findings { outcome, warnings })
    }
}

/// What a [`Run`] found.
#[derive(Debug)]
pub struct Findings {
    outcome: Outcome,
    warnings: Vec<String>,
}

impl Findings {
    /// The sentences of the report's Summary. Their wording may change between releases.
    pub fn sentences(&self) -> &[String] {
        &self.outcome.lines
    }

    /// What the program would have printed as warnings.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The workbook. `trials.csv` and `tables/` are beside it.
    pub fn report(&self) -> &Path {
        self.outcome
            .report
            .as_deref()
            .expect("a run that is no shard writes a report")
    }

    /// How many trials gave no result, because they panicked or their command failed.
    pub fn failed_trials(&self) -> usize {
        self.outcome.failed
    }
}

/// Why a [`Run`] could not be done. It displays as the message that the program would print.
#[derive(Debug)]
pub struct Error(Trouble);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Error {}
