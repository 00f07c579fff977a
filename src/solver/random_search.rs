//! `random`: independent uniform candidates, the baseline that any search should beat.

use super::{Ending, Judge, LOCAL_SEARCH, Nature, Solver, SolverKind};
use crate::problem::{Problem, Stop};
use crate::random::Random;
use crate::setting::Values;

pub struct RandomSearch {
    local_search: bool,
}

impl Solver for RandomSearch {
    const KIND: SolverKind = SolverKind {
        name: "random",
        synonyms: &["random search"],
        about: "Random candidates: the baseline that a search should beat. With local search it restarts that search from random points.",
        nature: Nature::Random,
        problem: None,
        revision: 1,
        settings: &[LOCAL_SEARCH],
    };

    fn new(values: &Values) -> Result<Self, String> {
        Ok(Self {
            local_search: values.is_yes(&LOCAL_SEARCH),
        })
    }

    fn solve<P: Problem>(&self, judge: &mut Judge<P>, random: &mut Random) -> Result<Ending, Stop> {
        let mut genome = judge.problem.space().origin();
        loop {
            judge.problem.space().draw(&mut genome, random);
            if self.local_search {
                judge.improve(&mut genome, random)?;
            } else {
                judge.score(&genome)?;
            }
        }
    }
}
