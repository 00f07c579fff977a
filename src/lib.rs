//! Replicated trials of genetic algorithms and simulated annealing, from a study sheet to a report.

mod fault;
mod formula;
mod problem;
mod random;
mod setting;
mod solver;
mod stats;
mod table;
mod trouble;
mod words;
