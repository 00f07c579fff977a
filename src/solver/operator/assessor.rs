//! Takes chromosomes to the judge: decodes them, and answers repeats from a cache.

use super::cache::Cache;
use super::{Chromosome, Coding};
use crate::problem::{Problem, Referee, Stop};
use crate::random::Random;
use crate::solver::Judge;

pub struct Assessor<'a, P: Problem> {
    pub judge: &'a mut Judge<P>,
    pub coding: &'a Coding,
    cache: Option<Cache>,
}

impl<'a, P: Problem> Assessor<'a, P> {
    pub fn new(judge: &'a mut Judge<P>, coding: &'a Coding) -> Self {
        let only_bits = coding.space.orders.is_empty() && coding.space.reals.is_empty();
        let cache = only_bits.then(|| Cache::new(coding.words.len(), judge.counter.remaining()));
        Self {
            judge,
            coding,
            cache: cache.flatten(),
        }
    }

    /// One iteration, whether or not the chromosome is a repeat.
    #[inline]
    pub fn energy(&mut self, chromosome: &mut Chromosome) -> Result<f64, Stop> {
        let slot = match self
            .cache
            .as_ref()
            .map(|cache| cache.find(&chromosome.bits))
        {
            Some(Ok(energy)) => return self.judge.counter.count().map(|()| energy),
            Some(Err(slot)) => slot,
            None => 0,
        };
        self.coding.decode(chromosome);
        let energy = self.judge.score(&chromosome.genome)?.energy;
        if let Some(cache) = &mut self.cache {
            cache.store(slot, &chromosome.bits, energy);
        }
        Ok(energy)
    }

    /// The energy after local search, whose result is written back into the chromosome.
    pub fn improved_energy(
        &mut self,
        chromosome: &mut Chromosome,
        random: &mut Random,
    ) -> Result<f64, Stop> {
        self.coding.decode(chromosome);
        let score = self.judge.improve(&mut chromosome.genome, random)?;
        self.coding.encode(chromosome);
        Ok(score.energy)
    }
}
