//! Not built yet: a study that names it is refused.

use super::{Ending, Judge, Nature, Solver, SolverKind};
use crate::problem::{Problem, Stop};
use crate::random::Random;
use crate::setting::Values;

pub struct BackboneGa;

impl Solver for BackboneGa {
    const KIND: SolverKind = SolverKind {
        name: "backbone-ga",
        synonyms: &[],
        about: "",
        nature: Nature::Random,
        problem: None,
        revision: 1,
        settings: &[],
    };
    fn new(_: &Values) -> Result<Self, String> {
        Err("backbone-ga is not built yet".to_owned())
    }
    fn solve<P: Problem>(&self, _: &mut Judge<P>, _: &mut Random) -> Result<Ending, Stop> {
        Ok(Ending::Done(""))
    }
}
