//! Not built yet: a study that names it is refused.

use super::{Ending, Judge, Nature, Solver, SolverKind};
use crate::problem::{Problem, Stop};
use crate::random::Random;
use crate::setting::Values;

pub struct Northwest;

impl Solver for Northwest {
    const KIND: SolverKind = SolverKind {
        name: "northwest",
        synonyms: &[],
        about: "",
        nature: Nature::Random,
        problem: None,
        revision: 1,
        settings: &[],
    };
    fn new(_: &Values) -> Result<Self, String> {
        Err("northwest is not built yet".to_owned())
    }
    fn solve<P: Problem>(&self, _: &mut Judge<P>, _: &mut Random) -> Result<Ending, Stop> {
        Ok(Ending::Done(""))
    }
}

pub struct MinimumMatrix;

impl Solver for MinimumMatrix {
    const KIND: SolverKind = SolverKind {
        name: "minimum-matrix",
        synonyms: &[],
        about: "",
        nature: Nature::Random,
        problem: None,
        revision: 1,
        settings: &[],
    };
    fn new(_: &Values) -> Result<Self, String> {
        Err("minimum-matrix is not built yet".to_owned())
    }
    fn solve<P: Problem>(&self, _: &mut Judge<P>, _: &mut Random) -> Result<Ending, Stop> {
        Ok(Ending::Done(""))
    }
}

pub struct Vogel;

impl Solver for Vogel {
    const KIND: SolverKind = SolverKind {
        name: "vogel",
        synonyms: &[],
        about: "",
        nature: Nature::Random,
        problem: None,
        revision: 1,
        settings: &[],
    };
    fn new(_: &Values) -> Result<Self, String> {
        Err("vogel is not built yet".to_owned())
    }
    fn solve<P: Problem>(&self, _: &mut Judge<P>, _: &mut Random) -> Result<Ending, Stop> {
        Ok(Ending::Done(""))
    }
}

pub struct LinearProgram;

impl Solver for LinearProgram {
    const KIND: SolverKind = SolverKind {
        name: "lp",
        synonyms: &[],
        about: "",
        nature: Nature::Random,
        problem: None,
        revision: 1,
        settings: &[],
    };
    fn new(_: &Values) -> Result<Self, String> {
        Err("lp is not built yet".to_owned())
    }
    fn solve<P: Problem>(&self, _: &mut Judge<P>, _: &mut Random) -> Result<Ending, Stop> {
        Ok(Ending::Done(""))
    }
}
