//! A solver's only way to a score: the problem and the counter together.

use std::any::Any;
use std::sync::Arc;

use super::{Counter, Limits};
use crate::problem::{Genome, Problem, Referee, Score, Stop};
use crate::random::Random;

pub struct Judge<P: Problem> {
    pub problem: Arc<P>,
    pub scratch: P::Scratch,
    pub counter: Counter<P::Solution>,
}

impl<P: Problem> Judge<P> {
    pub fn new(problem: Arc<P>, limits: Limits) -> Self {
        Self {
            counter: Counter::new(limits),
            scratch: problem.scratch(),
            problem,
        }
    }

    /// Judges one genome: one iteration.
    #[inline]
    pub fn score(&mut self, genome: &Genome) -> Result<Score, Stop> {
        let score = self.problem.evaluate(genome, &mut self.scratch);
        self.counter
            .judge(score, || self.problem.solution(genome, &mut self.scratch))?;
        Ok(score)
    }

    /// Judges a genome, then improves it in place by the problem's local search.
    pub fn improve(&mut self, genome: &mut Genome, random: &mut Random) -> Result<Score, Stop> {
        let score = self.score(genome)?;
        self.problem
            .improve(genome, score, &mut self.scratch, random, &mut self.counter)
    }

    /// This judge as the solver of one particular problem needs it.
    ///
    /// # Panics
    /// If the problem is another, which [`SolverKind::problem`](super::SolverKind) rules out.
    pub fn of<Q: Problem>(&mut self) -> &mut Judge<Q> {
        (self as &mut dyn Any)
            .downcast_mut()
            .expect("the solver is checked against the problem")
    }
}

/// `problem` as its own type, if that is `Q`.
pub fn as_problem<Q: Problem>(problem: &impl Problem) -> Option<&Q> {
    (problem as &dyn Any).downcast_ref()
}
