//! `ga`: the genetic algorithm of Sadegheih (2008), for any genome.
//!
//! Every child is an iteration, a copy of its parent too;
//! elites are not evaluated again. It holds two populations in memory.

mod breeder;
mod selection;
pub mod settings;

use breeder::{BATCH, Breeder, Population};
use selection::Selection;
pub use settings::{DECIDING_WORK, GENERATIONS, LATER};

use super::operator::settings::CROSSOVER_TYPES;
use super::operator::{CachedEvaluator, Chromosome, Code, Coding, CrossoverType, Perturbation};
use crate::random::Random;
use crate::search::OwnRanges;
use crate::search::{
    Ending, Evaluator, LOCAL_SEARCH, Nature, Problem, Solver, SolverKind, Solves, Stop,
};
use crate::setting::{Conflict, Values};

pub struct Ga {
    population: usize,
    crossover: f64,
    mutation: f64,
    is_per_length: bool,
    /// It takes the place of `mutation`.
    mutation_per_child: Option<f64>,
    perturbation: Perturbation,
    generations: u64,
    inversion: f64,
    selection: Selection,
    crossover_type: CrossoverType,
    crossover_spread: f64,
    elites: usize,
    steady_state: bool,
    code: Code,
    local_search: bool,
}

const LAST_GENERATION: Ending = Ending::Done("bred its last generation");

/// What a combination that stops after so many generations takes, without local search.
pub struct GenerationWork {
    pub generations: u64,
    pub population: u64,
    pub iterations: u64,
}

impl GenerationWork {
    pub fn of(values: &Values) -> Option<Self> {
        let generations = values.optional_number(&GENERATIONS)? as u64;
        let population = values.count(&settings::POPULATION) as u64;
        let elites = values.count(&settings::ELITES) as u64;
        let children =
            population.saturating_sub(values.choose(&settings::REPLACEMENT, &[elites, 0]));
        Some(Self {
            generations,
            population,
            iterations: population + generations * children,
        })
    }
}

impl Solver for Ga {
    const KIND: SolverKind = SolverKind {
        name: "ga",
        synonyms: &["genetic algorithm", "genetic"],
        about: "A genetic algorithm: a population bred by selection, crossover and mutation.",
        nature: Nature::Stochastic,
        revision: 1,
        settings: settings::ALL,
    };
    const RANGES: OwnRanges = settings::RANGES;

    fn new(values: &Values) -> Result<Self, Conflict> {
        let tournament = Selection::Tournament(values.count(&settings::TOURNAMENT_SIZE));
        let selections = [Selection::Rank, tournament, Selection::Roulette];
        let crossover_type = values.choose(&settings::CROSSOVER_TYPE, &CROSSOVER_TYPES);
        let per_length = values
            .get(&settings::MUTATION)
            .and_then(|rate| rate.per_length());
        let ga = Self {
            population: values.count(&settings::POPULATION),
            crossover: values.number(&settings::CROSSOVER),
            mutation: per_length.unwrap_or_else(|| values.number(&settings::MUTATION)),
            is_per_length: per_length.is_some(),
            mutation_per_child: values.optional_number(&settings::MUTATION_PER_CHILD),
            perturbation: Perturbation::chosen(values, &settings::MUTATION_TYPE),
            generations: GenerationWork::of(values).map_or(u64::MAX, |work| work.generations),
            inversion: values.number(&settings::INVERSION),
            selection: values.choose(&settings::SELECTION, &selections),
            crossover_type,
            crossover_spread: values.number(match crossover_type {
                CrossoverType::Blend => &settings::BLX_ALPHA,
                _ => &settings::SBX_INDEX,
            }),
            elites: values.count(&settings::ELITES),
            steady_state: values.choose(&settings::REPLACEMENT, &[false, true]),
            code: Code::chosen(values),
            local_search: values.is_yes(&LOCAL_SEARCH),
        };
        if ga.elites >= ga.population {
            return Err(settings::ELITES.conflict(format!(
                "elites must be fewer than the population, but elites is {} and population is {}",
                ga.elites, ga.population
            )));
        }
        Ok(ga)
    }
}

impl<P: Problem> Solves<P> for Ga {
    fn solve(&self, evaluator: &mut Evaluator<P>, random: &mut Random) -> Result<Ending, Stop> {
        let coding = Coding::new(evaluator.problem.space(), self.code);
        let mut evolution = Evolution {
            ga: self,
            breeder: Breeder::new(self, &coding, random),
            cached: CachedEvaluator::new(evaluator, &coding),
            random,
        };
        evolution.cached.evaluator.counter.is_in_first_generation = true;
        let population = evolution.first_population()?;
        evolution.cached.evaluator.counter.is_in_first_generation = false;
        if self.steady_state {
            evolution.replace_the_worst(population)
        } else {
            evolution.replace_generations(population)
        }
    }
}

/// One trial's state.
struct Evolution<'a, P: Problem> {
    ga: &'a Ga,
    breeder: Breeder<'a>,
    cached: CachedEvaluator<'a, P>,
    random: &'a mut Random,
}

impl<P: Problem> Evolution<'_, P> {
    fn first_population(&mut self) -> Result<Population, Stop> {
        let mut population = Population::default();
        for _ in 0..self.ga.population {
            let mut member = self.cached.coding.draw(self.random);
            population.energies.push(self.evaluate(&mut member)?);
            population.members.push(member);
        }
        Ok(population)
    }

    fn replace_generations(&mut self, mut parents: Population) -> Result<Ending, Stop> {
        let (mut children, mut elites) = (parents.clone(), Vec::new());
        for _ in 0..self.ga.generations {
            find_best(&parents.energies, self.ga.elites, &mut elites);
            for (place, &elite) in elites.iter().enumerate() {
                children.members[place].copy_from(&parents.members[elite]);
                children.energies[place] = parents.energies[elite];
            }
            self.breeder.prepare(&parents);
            let batches = children.members[self.ga.elites..].chunks_mut(BATCH);
            let energies = children.energies[self.ga.elites..].chunks_mut(BATCH);
            for (batch, energies) in batches.zip(energies) {
                if self.ga.local_search {
                    for (child, energy) in batch.iter_mut().zip(energies) {
                        *energy = self.one_child(&parents, child)?;
                    }
                } else {
                    self.breeder.breed(&parents, batch, self.random);
                    let lineage = |place| self.breeder.lineage(&parents, place);
                    self.cached.energies(batch, energies, lineage)?;
                }
            }
            std::mem::swap(&mut parents, &mut children);
        }
        Ok(LAST_GENERATION)
    }

    fn replace_the_worst(&mut self, mut population: Population) -> Result<Ending, Stop> {
        let mut child = self.cached.coding.blank();
        for _ in 0..self
            .ga
            .generations
            .saturating_mul(self.ga.population as u64)
        {
            self.breeder.prepare(&population);
            let energy = self.one_child(&population, &mut child)?;
            let energies = &population.energies;
            let worse = |a: usize, b: usize| if energies[b] > energies[a] { b } else { a };
            let worst = (1..energies.len()).fold(0, worse);
            std::mem::swap(&mut population.members[worst], &mut child);
            population.energies[worst] = energy;
        }
        Ok(LAST_GENERATION)
    }

    fn one_child(&mut self, parents: &Population, child: &mut Chromosome) -> Result<f64, Stop> {
        self.breeder
            .breed(parents, std::slice::from_mut(child), self.random);
        match self.ga.local_search {
            true => self.evaluate(child),
            false => self
                .cached
                .child_energy(child, self.breeder.lineage(parents, 0)),
        }
    }

    fn evaluate(&mut self, chromosome: &mut Chromosome) -> Result<f64, Stop> {
        if self.ga.local_search {
            self.cached.improved_energy(chromosome, self.random)
        } else {
            self.cached.energy(chromosome)
        }
    }
}

/// The places of the `count` lowest energies, best first. Of equals the later wins, so that a
/// child can displace an elite and the population can drift across a plateau.
fn find_best(energies: &[f64], count: usize, best: &mut Vec<usize>) {
    best.clear();
    match count {
        0 => {}
        1 => {
            let lower = |a: f64, &b: &f64| if b < a { b } else { a };
            let lowest = energies.iter().fold(f64::INFINITY, lower);
            best.extend(energies.iter().rposition(|&energy| energy == lowest));
        }
        _ => {
            best.extend(0..energies.len());
            best.sort_unstable_by(|&a, &b| energies[a].total_cmp(&energies[b]).then(b.cmp(&a)));
            best.truncate(count);
        }
    }
}
