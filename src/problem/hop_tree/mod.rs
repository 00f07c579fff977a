//! Not built yet: loading it fails.

use super::{
    Builtin, Description, Example, Fingerprint, Genome, Problem, ProblemKind, Score, Source, Space,
};
use crate::fault::{Fault, Faults};

pub struct HopTree(Space);

impl Builtin for HopTree {
    const KIND: ProblemKind = ProblemKind {
        name: "hop-tree",
        synonyms: &[],
        about: "",
        objective: "cost",
        revision: 1,
        tables: &[],
        settings: &[],
        example: || Example::new("", &[]),
    };

    fn load(_: &Source) -> Result<Self, Faults> {
        Err(Fault::new("hop-tree is not built yet").into())
    }
}

impl Problem for HopTree {
    type Solution = ();
    type Scratch = ();
    fn space(&self) -> &Space {
        &self.0
    }
    fn scratch(&self) {}
    fn evaluate(&self, _: &Genome, (): &mut ()) -> Score {
        Score::WORST
    }
    fn solution(&self, _: &Genome, (): &mut ()) {}
    fn spell(&self, (): &()) -> String {
        String::new()
    }
    fn describe(&self, (): &()) -> Description {
        Description::default()
    }
    fn fingerprint(&self, _: &mut Fingerprint) {}
    fn summary(&self) -> String {
        String::new()
    }
}
