//! From trials to findings, as plain data.
//!
//! A study's results and a table from another program both become a [`Dataset`], so every
//! statistic exists once. Instances are analysed apart; only ranks and relative gaps are pooled.

pub mod advice;
pub mod censored;
pub mod comparison;
pub mod convergence;
mod dataset;
pub mod duel;
pub mod effects;
mod from_study;
mod from_table;
pub mod grid;
pub mod performance;
pub mod pooled;
pub mod ranking;
mod tally;
pub mod variance;

use rayon::prelude::*;

pub use dataset::{Dataset, Factor, Group, Instance, Measure, Observation, Solver};
pub use from_table::{TableRequest, read_table};
pub use tally::Tally;

use comparison::Comparison;
use grid::Grid;
use pooled::PooledSettings;
use ranking::Ranking;

pub struct Findings {
    /// One for each of the dataset's groups.
    pub grids: Vec<Grid>,
    /// One for each instance.
    pub comparisons: Vec<Comparison>,
    /// The solvers over all instances, when there are several of both.
    pub ranking: Option<Ranking>,
    /// For each solver that has factors, when there are several instances.
    pub settings: Vec<PooledSettings>,
}

impl Findings {
    pub fn of(data: &Dataset) -> Self {
        let grids: Vec<Grid> = data
            .groups
            .par_iter()
            .map(|group| Grid::of(data, group))
            .collect();
        let instances = (0..data.instances.len()).into_par_iter();
        let comparisons: Vec<Comparison> = instances
            .map(|instance| Comparison::of(data, instance))
            .collect();
        let pooled = |solver| PooledSettings::of(data, &grids, solver);
        Self {
            ranking: Ranking::of(data, &comparisons),
            settings: (0..data.solvers.len()).filter_map(pooled).collect(),
            grids,
            comparisons,
        }
    }
}

/// At most `most` of the items, evenly spread, with the first and the last. A chart needs no more.
fn thinned<T: Copy>(items: &[T], most: usize) -> Vec<T> {
    if items.len() <= most {
        return items.to_vec();
    }
    (0..most)
        .map(|place| items[place * (items.len() - 1) / (most - 1)])
        .collect()
}
