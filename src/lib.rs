//! Replicated trials of genetic algorithms and simulated annealing, from a study sheet to a report.

mod fault;
mod formula;
mod stats;
mod table;
mod words;
