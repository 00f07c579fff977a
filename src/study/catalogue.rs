//! The list of problems, and the one dynamic call that starts a trial on any of them.

use std::sync::Arc;

use serde_json::value::RawValue;

use super::settings;
use crate::fault::Faults;
use crate::problem::{
    self, Builtin, Description, Direction, Fingerprint, Problem, ProblemKind, Source, Stop,
};
use crate::random::Random;
use crate::setting::Setting;
use crate::solver::{AnySolver, Ending, Judge, Limits, SOLVERS, SolverKind, Tally, command};
use crate::words::same_name;

pub const PROBLEMS: &[Listed] = &[
    Listed::of::<problem::transmission::Transmission>(),
    Listed::of::<problem::transportation::Transportation>(),
    Listed::of::<problem::prize_tree::PrizeTree>(),
    Listed::of::<problem::hop_tree::HopTree>(),
    Listed::of::<problem::load_tour::LoadTour>(),
    Listed::of::<problem::steiner::Steiner>(),
    Listed::of::<problem::model::Model>(),
];

pub struct Listed {
    pub kind: ProblemKind,
    pub has_parts: bool,
    pub parts: fn(&Source) -> Result<Vec<String>, Faults>,
    pub load: fn(&Source) -> Result<Arc<dyn AnyProblem>, Faults>,
}

impl Listed {
    const fn of<P: Builtin>() -> Self {
        Self {
            kind: P::KIND,
            has_parts: P::HAS_PARTS,
            parts: P::parts,
            load: |source| Ok(Arc::new(P::load(source)?)),
        }
    }
}

fn is_among(typed: &str, name: &str, synonyms: &[&str]) -> bool {
    same_name(typed, name) || synonyms.iter().any(|synonym| same_name(typed, synonym))
}

pub fn problem_called(name: &str) -> Option<&'static Listed> {
    PROBLEMS
        .iter()
        .find(|listed| is_among(name, listed.kind.name, listed.kind.synonyms))
}

pub fn problem_names() -> Vec<&'static str> {
    PROBLEMS.iter().map(|listed| listed.kind.name).collect()
}

/// Every solver that a sheet can name, `command` last.
pub fn solvers() -> impl Iterator<Item = &'static SolverKind> {
    SOLVERS.iter().chain([&command::KIND])
}

pub fn solver_called(name: &str) -> Option<&'static SolverKind> {
    solvers().find(|kind| is_among(name, kind.name, kind.synonyms))
}

/// Every setting of the study, of each problem and of each solver.
pub fn all_settings() -> impl Iterator<Item = &'static Setting> {
    let of_problems = PROBLEMS.iter().flat_map(|listed| listed.kind.settings);
    let of_solvers = solvers().flat_map(|kind| kind.settings);
    settings::STUDY
        .iter()
        .chain(settings::BLOCK)
        .chain(of_solvers)
        .chain(of_problems)
}

/// What a study records of an instance.
pub struct Profile {
    pub direction: Direction,
    pub genes: usize,
    pub summary: String,
    pub warnings: Vec<String>,
    pub infeasible: Option<String>,
    pub has_local_search: bool,
}

/// A solution with its type erased.
pub struct Answer {
    pub text: String,
    pub remark: String,
    pub data: Option<Box<RawValue>>,
}

/// A [`Problem`] of any type.
pub trait AnyProblem: Send + Sync {
    fn profile(&self) -> Profile;

    fn add_to(&self, fingerprint: &mut Fingerprint);

    fn suits(&self, solver: &AnySolver) -> Result<(), String>;

    fn may_take_long(&self, solver: &AnySolver) -> bool;

    fn run_trial(
        self: Arc<Self>,
        solver: &AnySolver,
        limits: Limits,
        seed: u32,
    ) -> (Result<Ending, Stop>, Tally<Answer>);

    /// Describes the solution that an [`Answer`] stored as `data`.
    fn describe_stored(&self, data: &RawValue) -> Option<Description>;
}

impl<P: Problem> AnyProblem for P {
    fn profile(&self) -> Profile {
        Profile {
            direction: self.direction(),
            genes: self.space().genes(),
            summary: self.summary(),
            warnings: self.warnings(),
            infeasible: self.why_infeasible(),
            has_local_search: self.has_local_search(),
        }
    }

    fn add_to(&self, fingerprint: &mut Fingerprint) {
        self.fingerprint(fingerprint);
    }

    fn suits(&self, solver: &AnySolver) -> Result<(), String> {
        solver.accepts(self)
    }

    fn may_take_long(&self, solver: &AnySolver) -> bool {
        solver.may_take_long(self)
    }

    fn run_trial(
        self: Arc<Self>,
        solver: &AnySolver,
        limits: Limits,
        seed: u32,
    ) -> (Result<Ending, Stop>, Tally<Answer>) {
        let mut judge = Judge::new(self, limits);
        let ending = solver.solve(&mut judge, &mut Random::new(seed.into()));
        let tally = judge.counter.finish();
        let answer = |solution: P::Solution| Answer {
            text: judge.problem.spell(&solution),
            remark: judge.problem.remark(&solution),
            data: serde_json::value::to_raw_value(&solution).ok(),
        };
        let tally = Tally {
            iterations: tally.iterations,
            best: tally
                .best
                .map(|(score, solution)| (score, answer(solution))),
            improvements: tally.improvements,
            timed_out_at: tally.timed_out_at,
        };
        (ending, tally)
    }

    fn describe_stored(&self, data: &RawValue) -> Option<Description> {
        serde_json::from_str(data.get())
            .ok()
            .map(|solution| self.describe(&solution))
    }
}
