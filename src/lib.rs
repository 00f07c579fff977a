//! Replicated trials of genetic algorithms and simulated annealing, from a study sheet to an Excel
//! report.
//!
//! Most people use the `trialbook` program. The library runs the same studies with [`Run`], on a
//! built-in problem or on a [`CustomProblem`] written in Rust.

// Each module uses only those above it.
mod diagnostic;

mod words;

mod error;

mod panic;

mod random;

mod table;

mod setting;

mod stats;

mod formula;

mod search;

mod solver;

mod problem;

mod study;

mod plan;

mod run;

mod analysis;

mod report;

mod workflow;

mod library;

mod app;

mod cli;

pub use cli::main;
pub use error::Error;
pub use library::{Findings, Run};
pub use problem::custom::{Candidate, CustomProblem, Evaluation, Genes};
