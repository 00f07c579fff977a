//! The findings in plain sentences.

pub mod advice;
pub mod cautions;
pub mod designs;
pub mod diagnoses;
pub mod factors;
pub mod findings;
pub mod interactions;
pub mod method;
pub mod ranking;
pub mod scope;
pub mod settings;
pub mod solution;
pub mod solvers;
pub mod surface;
pub mod tuning;

/// The Summary has the figures in its table, and so leaves them out of its sentences.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wording {
    Brief,
    Full,
}

/// Sentences as one paragraph.
pub fn joined(sentences: impl IntoIterator<Item = String>) -> String {
    sentences.into_iter().collect::<Vec<_>>().join(" ")
}
