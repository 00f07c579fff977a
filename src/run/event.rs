//! What a command tells its caller while it works.

use serde::Serialize;

use crate::diagnostic::Diagnostic;
use crate::plan::Stage;

#[derive(Debug, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Event {
    Warning(Diagnostic),
    /// Before each round, even one that the journal holds. `done` of the stage's trials so far are stored.
    RoundPlanned {
        stage: Stage,
        done: usize,
    },
    /// `trials` leaves out those that the journal holds.
    RoundStarted {
        stage: Stage,
        trials: usize,
    },
    /// `best` is the trial's best feasible value. `instance` and `config` are indices into the study.
    TrialFinished {
        number: usize,
        instance: usize,
        config: usize,
        best: Option<f64>,
        seconds: f64,
    },
    RoundEnded,
    /// Stored trials of an outside program are reused, since none of the `watched` files changed.
    /// `written` are files that it names and that its trials write.
    Reusing {
        solver: String,
        watched: Vec<String>,
        written: Vec<String>,
    },
    AnalysisStarted {
        threads: usize,
    },
}

/// It is called from any thread.
pub type Observer<'a> = &'a (dyn Fn(Event) + Sync);
