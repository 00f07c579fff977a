//! Replicated trials of genetic algorithms and simulated annealing, from a study sheet to an Excel
//! report.
//!
//! Most people use the `trialbook` program. The library runs the same studies with [`Run`], on a
//! built-in problem or on a [`CustomProblem`] written in Rust.

// Each module uses only those above it.
mod fault;

mod words;

mod trouble;

mod random;

mod table;

mod setting;

mod stats;

mod formula;

mod problem;

mod solver;

mod study;

mod run;

mod analysis;

mod report;

mod workflow;

mod library;

mod cli;

pub use cli::main;
pub use library::{Error, Findings, Run};
pub use problem::custom::{Candidate, CustomProblem, Evaluation, Genes};
