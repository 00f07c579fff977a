//! How to search: the [`Solver`] trait, the iteration counter, and a module for each solver.

pub mod command;
mod counter;
mod judge;
pub mod operator;
mod registry;

mod annealing;
mod backbone_ga;
mod branch_and_bound;
mod dynamic_programming;
mod embryonic_ga;
mod ga;
mod multi_population_ga;
mod random_search;
mod transport;

use serde::{Deserialize, Serialize};

pub use counter::{Counter, Limits, Tally};
pub use judge::{Judge, as_problem};
pub use registry::{AnySolver, SOLVERS};

use crate::problem::{Problem, Stop};
use crate::random::Random;
use crate::setting::{Setting, Values};

/// Shared by the search solvers. A study is refused if it is `yes` and the problem has none.
pub const LOCAL_SEARCH: Setting = Setting::yes_no(
    "local search",
    false,
    "Whether candidates are polished by the problem's own improvement step. Every move tried counts as an iteration.",
)
.also(&["local improvement"]);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Nature {
    /// Replicated, and confirmed by fresh trials.
    Random,
    /// Runs once.
    Deterministic,
    /// Runs once, ignores the budget and the target, and obeys the time limit.
    Exact,
}

pub struct SolverKind {
    pub name: &'static str,
    pub synonyms: &'static [&'static str],
    /// A sentence for the Help sheet.
    pub about: &'static str,
    pub nature: Nature,
    /// The one problem that it solves, if it is not for all.
    pub problem: Option<&'static str>,
    /// Raise it when the same seed would give another trial, so that stored trials are not reused.
    pub revision: u32,
    pub settings: &'static [Setting],
}

/// How a solver ended when nothing stopped it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It has no more to try. The words, which may be empty, go in the `remark` column.
    Done(&'static str),
    /// The best candidate is optimal or, if none was feasible, no solution exists.
    Proved,
}

/// One combination of a solver's settings, shared by its replicates.
pub trait Solver: Sized + Send + Sync {
    const KIND: SolverKind;

    /// Fails with a sentence if values that are each in range do not go together.
    fn new(values: &Values) -> Result<Self, String>;

    /// Fails with a sentence if the instance is of a kind or size that this solver cannot take.
    fn accepts<P: Problem>(&self, _problem: &P) -> Result<(), String> {
        Ok(())
    }

    /// Whether an exact solver may need hours or more for this instance.
    fn may_take_long<P: Problem>(&self, _problem: &P) -> bool {
        false
    }

    /// Runs one trial. The result is whatever `judge` saw.
    fn solve<P: Problem>(&self, judge: &mut Judge<P>, random: &mut Random) -> Result<Ending, Stop>;
}
