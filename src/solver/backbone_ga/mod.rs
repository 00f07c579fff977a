//! `backbone-ga`: the two-level genetic algorithm of Barreiros for Euclidean Steiner trees.
//!
//! Small GAs evolve chains of Steiner points for a few terminals each, and a top level adds
//! terminals, divides the GAs and recombines them. It proves nothing. A backbone for k terminals
//! takes O(k²) to measure, k stays small, and iterations grow in step with the terminals.

mod backbone;
mod division;
mod operators;
mod partition;
mod patchwork;
mod reshape;
mod settings;
#[cfg(test)]
mod tests;
mod top_level;
mod umpire;

use settings::Settings;
use top_level::TopLevel;
use umpire::Umpire;

use super::{Ending, Judge, Nature, Solver, SolverKind};
use crate::problem::steiner::Steiner;
use crate::problem::{Builtin, Problem, Stop};
use crate::random::Random;
use crate::setting::Values;

pub struct BackboneGa(Settings);

impl Solver for BackboneGa {
    const KIND: SolverKind = SolverKind {
        name: "backbone-ga",
        synonyms: &["backbone", "barreiros"],
        about: "The two-level GA of Barreiros: small GAs evolve chains of Steiner points, and a top level adds points, divides and recombines. Alone it needs a budget of about 50,000 for each point.",
        nature: Nature::Random,
        problem: Some(Steiner::KIND.name),
        revision: 1,
        settings: settings::ALL,
    };

    fn new(values: &Values) -> Result<Self, String> {
        Ok(Self(Settings::new(values)))
    }

    fn solve<P: Problem>(&self, judge: &mut Judge<P>, random: &mut Random) -> Result<Ending, Stop> {
        let Judge {
            problem, counter, ..
        } = judge.of::<Steiner>();
        let umpire = Umpire::new(counter, &problem.terminals, self.0.local_search);
        TopLevel::new(&self.0, &problem.terminals, umpire, random).run()
    }
}
