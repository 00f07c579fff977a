//! Not built yet: loading it fails.

use super::{
    Builtin, Description, Example, Fingerprint, Genome, Problem, ProblemKind, Score, Source, Space,
};
use crate::fault::{Fault, Faults};

pub struct Model(Space);

impl Builtin for Model {
    const KIND: ProblemKind = ProblemKind {
        name: "model",
        synonyms: &[],
        about: "",
        objective: "cost",
        revision: 1,
        tables: &[],
        settings: &[],
        example: || Example::new("", &[]),
    };

    fn load(_: &Source) -> Result<Self, Faults> {
        Err(Fault::new("model is not built yet").into())
    }
}

impl Problem for Model {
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

/// The rows of a study, as CSV text with no `instance` row, for the Solver model saved in `book`.
pub fn study_for(_book: &std::path::Path, _sheet: Option<&str>) -> Result<String, Faults> {
    Err(Fault::new("model is not built yet").into())
}
