//! The paper's grid on the `genetic_algorithm` crate, in each of its configurations.
//!
//! `compare FOLDER` prints "name,iterations a second" for each. `compare FOLDER PLAN...` prints the
//! energy of each plan, written as 15 digits, so that the objective can be checked.

mod garver;

use std::path::Path;
use std::time::Instant;

use garver::{CORRIDORS, Garver};
use genetic_algorithm::strategy::evolve::prelude::*;

const BUDGET: usize = 7000;
const REPLICATES: u64 = 8;
const BITS_A_GENE: i32 = 3;
const CACHE_SIZE: usize = 8192;

impl Fitness for Garver {
    type Genotype = ListGenotype<u8>;

    fn calculate_for_chromosome(
        &mut self,
        chromosome: &FitnessChromosome<Self>,
        _: &FitnessGenotype<Self>,
    ) -> Option<FitnessValue> {
        Some((self.energy(&chromosome.genes) * 1e6) as FitnessValue)
    }
}

#[derive(Clone, Copy)]
struct Configuration {
    cache: bool,
    tournament: bool,
}

/// Gives the iterations. Every child counts, though the crate does not judge an unchanged one.
fn trial(
    garver: &Garver,
    configuration: Configuration,
    (population, crossover, mutation): (usize, f32, f32),
    seed: u64,
) -> usize {
    // The crate mutates a number of whole genes, so that number gets the same mean as ours.
    let changed_genes = CORRIDORS as f32 * (1.0 - (1.0 - mutation).powi(BITS_A_GENE));
    let (generations, elites) = (BUDGET / population - 1, 0.999 / population as f32);
    let genotype = ListGenotype::builder()
        .with_genes_size(CORRIDORS)
        .with_allele_list((0..=5).collect())
        .with_genes_hashing(configuration.cache)
        .with_chromosome_recycling(true);
    let select: SelectWrapper<_> = if configuration.tournament {
        SelectTournament::new(0.5, elites, 2).into()
    } else {
        SelectElite::new(0.5, elites).into()
    };
    let evolve = Evolve::builder()
        .with_genotype(genotype.build().unwrap())
        .with_target_population_size(population)
        .with_max_generations(generations)
        .with_fitness(garver.clone())
        .with_fitness_ordering(FitnessOrdering::Minimize)
        .with_select(select)
        .with_crossover(CrossoverUniform::new(1.0, crossover))
        .with_mutate(MutateMultiGene::new(
            changed_genes.ceil() as usize,
            changed_genes / changed_genes.ceil(),
        ))
        .with_rng_seed_from_u64(seed);
    let evolve = if configuration.cache {
        evolve.with_fitness_cache(CACHE_SIZE)
    } else {
        evolve
    };
    std::hint::black_box(evolve.call().unwrap().best_fitness_score());
    population * (generations + 1)
}

fn rate(garver: &Garver, configuration: Configuration) -> f64 {
    let (started, mut iterations) = (Instant::now(), 0);
    for population in [10, 50, 90] {
        for crossover in [0.1, 0.3, 0.5, 0.6, 0.9] {
            for mutation in [0.001, 0.006, 0.011, 0.2] {
                iterations += (0..REPLICATES)
                    .map(|seed| {
                        trial(
                            garver,
                            configuration,
                            (population, crossover, mutation),
                            seed,
                        )
                    })
                    .sum::<usize>();
            }
        }
    }
    iterations as f64 / started.elapsed().as_secs_f64()
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let garver = Garver::read(Path::new(&arguments[0]));
    for plan in &arguments[1..] {
        println!(
            "{}",
            garver.energy(&plan.bytes().map(|digit| digit - b'0').collect::<Vec<_>>())
        );
    }
    if arguments.len() == 1 {
        for (cache, tournament) in [(false, false), (false, true), (true, false), (true, true)] {
            let name = format!(
                "{} selection; cache {}",
                if tournament { "tournament" } else { "elite" },
                if cache { "on" } else { "off" }
            );
            println!(
                "genetic_algorithm ({name}),{}",
                rate(&garver, Configuration { cache, tournament })
            );
        }
    }
}
