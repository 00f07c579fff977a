//! What the general solvers share: the bit coding, crossover, mutation and judging with a cache.

mod assessor;
mod cache;
mod coding;
mod crossover;
mod mutation;
pub mod order;
#[cfg(test)]
mod tests;

pub use assessor::Assessor;
pub use coding::{CODING, Chromosome, Code, Coding};
pub use crossover::{Crossover, CrossoverType, mix};
pub use mutation::{Mutation, invert, step};

/// How often a gene that decodes out of range is made again before it is left as it was.
const REMAKES: usize = 64;
