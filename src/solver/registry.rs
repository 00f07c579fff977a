//! The list of solvers.

use super::{Ending, Judge, Solver, SolverKind};
use crate::problem::{Problem, Stop};
use crate::random::Random;
use crate::setting::Values;

/// An enum rather than a trait object, so that each solver is compiled for each problem.
macro_rules! solvers {
    ($($module:ident::$solver:ident),* $(,)?) => {
        pub const SOLVERS: &[SolverKind] = &[$(super::$module::$solver::KIND),*];

        pub enum AnySolver {
            $($solver(super::$module::$solver)),*
        }

        impl AnySolver {
            pub fn new(name: &str, values: &Values) -> Result<Self, String> {
                $(if name == super::$module::$solver::KIND.name {
                    return Solver::new(values).map(Self::$solver);
                })*
                Err(format!("there is no solver called {name}"))
            }

            pub fn accepts<P: Problem>(&self, problem: &P) -> Result<(), String> {
                match self {
                    $(Self::$solver(solver) => solver.accepts(problem)),*
                }
            }

            pub fn may_take_long<P: Problem>(&self, problem: &P) -> bool {
                match self {
                    $(Self::$solver(solver) => solver.may_take_long(problem)),*
                }
            }

            pub fn solve<P: Problem>(&self, judge: &mut Judge<P>, random: &mut Random) -> Result<Ending, Stop> {
                match self {
                    $(Self::$solver(solver) => solver.solve(judge, random)),*
                }
            }
        }
    };
}

solvers! {
    ga::Ga,
    annealing::Annealing,
    random_search::RandomSearch,
    multi_population_ga::MultiPopulationGa,
    dynamic_programming::DynamicProgramming,
    embryonic_ga::EmbryonicGa,
    branch_and_bound::BranchAndBound,
    backbone_ga::BackboneGa,
    transport::Northwest,
    transport::MinimumMatrix,
    transport::Vogel,
    transport::LinearProgram,
}
