//! The one piece of code that counts iterations, records improvements and stops a trial.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::problem::{Referee, Score, Stop};

/// When a trial must end.
#[derive(Clone, Debug)]
pub struct Limits {
    pub budget: u64,
    pub time: Option<Duration>,
    /// For a replay: the iteration at which the time limit once struck, and now does again.
    pub time_up_at: Option<u64>,
    /// A feasible candidate with this energy or less ends the trial.
    pub good_enough: Option<f64>,
    pub interrupt: Arc<AtomicBool>,
}

#[cfg(test)]
impl Limits {
    pub fn of_budget(budget: u64) -> Self {
        Self {
            budget,
            time: None,
            time_up_at: None,
            good_enough: None,
            interrupt: Arc::default(),
        }
    }
}

/// What a trial found.
pub struct Tally<Solution> {
    pub iterations: u64,
    /// The best feasible candidate, else the one that search thought best.
    pub best: Option<(Score, Solution)>,
    /// The iteration and value of each feasible candidate that beat all before it.
    pub improvements: Vec<(u64, f64)>,
    /// The iteration at which the time limit struck, if it did.
    pub timed_out_at: Option<u64>,
}

pub struct Counter<Solution> {
    tally: Tally<Solution>,
    limits: Limits,
    started: Instant,
    /// The clock costs as much as a cached candidate, so it is read only at this iteration.
    next_look: u64,
    timed_out_at: Cell<Option<u64>>,
    stride: u64,
    last_look: Duration,
}

const LOOK_INTERVAL: Duration = Duration::from_millis(1);
const LONGEST_STRIDE: u64 = 256;

impl<Solution> Counter<Solution> {
    pub fn new(limits: Limits) -> Self {
        Self {
            tally: Tally {
                iterations: 0,
                best: None,
                improvements: Vec::new(),
                timed_out_at: None,
            },
            limits,
            started: Instant::now(),
            next_look: 1,
            timed_out_at: Cell::new(None),
            stride: 1,
            last_look: Duration::ZERO,
        }
    }

    /// Iterations left in the budget.
    pub fn remaining(&self) -> u64 {
        self.limits.budget - self.tally.iterations
    }

    /// As [`Referee::count`] that many times over.
    #[inline]
    pub fn count_several(&mut self, candidates: usize) -> Result<(), Stop> {
        let candidates = candidates as u64;
        if self.tally.iterations + candidates < self.next_look {
            self.tally.iterations += candidates;
            return Ok(());
        }
        (0..candidates).try_for_each(|_| self.count())
    }

    pub fn best(&self) -> Option<Score> {
        self.tally.best.as_ref().map(|&(score, _)| score)
    }

    /// Obeys the time limit and an interruption during long work that judges no candidate.
    pub fn poll(&self) -> Result<(), Stop> {
        self.allows(self.started.elapsed())
    }

    pub fn finish(self) -> Tally<Solution> {
        Tally {
            timed_out_at: self.timed_out_at.get(),
            ..self.tally
        }
    }

    fn allows(&self, elapsed: Duration) -> Result<(), Stop> {
        if self.limits.interrupt.load(Ordering::Relaxed) {
            Err(Stop::Interrupted)
        } else if self.limits.time.is_some_and(|limit| elapsed >= limit)
            || self
                .limits
                .time_up_at
                .is_some_and(|at| self.tally.iterations >= at)
        {
            self.timed_out_at
                .update(|first| first.or(Some(self.tally.iterations)));
            Err(Stop::TimeLimit)
        } else {
            Ok(())
        }
    }

    #[cold]
    fn look(&mut self) -> Result<(), Stop> {
        if self.tally.iterations >= self.limits.budget {
            self.tally.iterations = self.limits.budget;
            return Err(Stop::Budget);
        }
        let elapsed = self.started.elapsed();
        self.allows(elapsed)?;
        self.stride = if elapsed - self.last_look < LOOK_INTERVAL {
            (self.stride * 2).min(LONGEST_STRIDE)
        } else {
            (self.stride / 4).max(1)
        };
        self.last_look = elapsed;
        self.next_look = (self.tally.iterations + self.stride)
            .min(self.limits.budget)
            .min(self.limits.time_up_at.unwrap_or(u64::MAX));
        Ok(())
    }

    #[cold]
    fn record(&mut self, score: Score, solution: Solution) -> Result<(), Stop> {
        self.tally.best = Some((score, solution));
        if score.feasible {
            self.tally
                .improvements
                .push((self.tally.iterations + 1, score.value));
            if self
                .limits
                .good_enough
                .is_some_and(|enough| score.energy <= enough)
            {
                self.tally.iterations += 1;
                return Err(Stop::Target);
            }
        }
        Ok(())
    }
}

impl<Solution> Referee<Solution> for Counter<Solution> {
    /// After the time limit a candidate is still recorded, so that a solver can hand in what it
    /// was building. Past the budget none is.
    #[inline]
    fn judge(&mut self, score: Score, solution: impl FnOnce() -> Solution) -> Result<(), Stop> {
        let is_best = self
            .tally
            .best
            .as_ref()
            .is_none_or(|(best, _)| score.beats(best));
        if is_best && self.remaining() > 0 {
            self.record(score, solution())?;
        }
        self.count()
    }

    #[inline]
    fn count(&mut self) -> Result<(), Stop> {
        self.tally.iterations += 1;
        if self.tally.iterations < self.next_look {
            Ok(())
        } else {
            self.look()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Direction;

    fn cost(value: f64) -> Score {
        Score::feasible(value, Direction::Minimise)
    }

    #[test]
    fn only_a_feasible_candidate_reaches_the_target() {
        let mut counter = Counter::new(Limits {
            good_enough: Some(10.0),
            ..Limits::of_budget(100)
        });
        assert_eq!(counter.judge(Score::infeasible(1.0, 2.0), || 'a'), Ok(()));
        assert_eq!(counter.judge(cost(30.0), || 'b'), Ok(()));
        assert_eq!(counter.count(), Ok(()));
        assert_eq!(counter.judge(cost(30.0), || 'c'), Ok(()));
        assert_eq!(counter.judge(cost(10.0), || 'd'), Err(Stop::Target));
        let tally = counter.finish();
        assert_eq!(tally.iterations, 5);
        assert_eq!(tally.improvements, [(2, 30.0), (5, 10.0)]);
        assert_eq!(tally.best, Some((cost(10.0), 'd')));
    }

    #[test]
    fn the_last_candidate_of_the_budget_counts_and_none_after_it() {
        let mut counter = Counter::new(Limits::of_budget(1000));
        assert_eq!((0..999).try_for_each(|_| counter.count()), Ok(()));
        assert_eq!(counter.judge(cost(5.0), || 'a'), Err(Stop::Budget));
        assert_eq!(counter.judge(cost(1.0), || 'b'), Err(Stop::Budget));
        let tally = counter.finish();
        assert_eq!(
            (tally.iterations, tally.improvements),
            (1000, vec![(1000, 5.0)])
        );
    }

    #[test]
    fn a_candidate_is_still_taken_after_the_time_limit() {
        let mut counter = Counter::new(Limits {
            time: Some(Duration::ZERO),
            ..Limits::of_budget(100)
        });
        assert_eq!(counter.count(), Err(Stop::TimeLimit));
        assert_eq!(counter.judge(cost(5.0), || ()), Err(Stop::TimeLimit));
        assert_eq!(counter.finish().improvements, [(2, 5.0)]);
    }
}
