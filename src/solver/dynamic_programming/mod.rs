//! `dynamic-programming`: the exact optimum of a small `hop-tree` instance.
//!
//! Fontes and Gonçalves measure their search against such a programme but do not print it; the
//! recursion here is this project's. The cheapest way for a node to supply a set of others within
//! h hops either splits the set in two, or sends its whole demand down one arc to a member, which
//! supplies the rest within h - 1 hops. That holds for any cost function and any flow bounds.
//!
//! With n nodes it takes up to n * H * 3^n steps and n * H * 2^n numbers, and far fewer in a
//! sparse network. An iteration is one node, set and number of hops solved.

mod programme;
mod states;

use programme::Programme;

use super::{Ending, Judge, Nature, Solver, SolverKind, as_problem};
use crate::problem::hop_tree::HopTree;
use crate::problem::{Builtin, Problem, Referee, Stop};
use crate::random::Random;
use crate::setting::Values;
use crate::words::grouped;

/// Counting the source. Each node more triples the time and doubles the memory.
const MOST_NODES: usize = 20;

pub struct DynamicProgramming;

impl Solver for DynamicProgramming {
    const KIND: SolverKind = SolverKind {
        name: "dynamic-programming",
        synonyms: &["dp", "dynamic programme", "dynamic program"],
        about: "The proved optimum of a hop-tree instance of up to 20 nodes, or the proof that it has no tree.",
        nature: Nature::Exact,
        problem: Some(HopTree::KIND.name),
        revision: 1,
        settings: &[],
    };

    fn new(_: &Values) -> Result<Self, String> {
        Ok(Self)
    }

    fn accepts<P: Problem>(&self, problem: &P) -> Result<(), String> {
        match as_problem::<HopTree>(problem).map(|problem| problem.demands.len()) {
            Some(nodes) if nodes > MOST_NODES => Err(format!(
                "dynamic-programming takes at most {MOST_NODES} nodes, since each one more triples its work, but this instance is too large with {}; use multi-population-ga",
                grouped(nodes as u128)
            )),
            _ => Ok(()),
        }
    }

    fn solve<P: Problem>(&self, judge: &mut Judge<P>, random: &mut Random) -> Result<Ending, Stop> {
        let judge = judge.of::<HopTree>();
        // A time limit may end the programme, which has no tree until its last step.
        judge.improve(&mut judge.problem.space().origin(), random)?;
        let (problem, counter) = (&*judge.problem, &mut judge.counter);
        if let Some(arcs) = Programme::solve(problem, counter)?.best_tree() {
            let (score, solution) = problem.assess(&arcs);
            counter.judge(score, || solution)?;
        }
        Ok(Ending::Proved)
    }
}
