//! From genes to values that meet the linear constraints, as far as one pass can see.
//!
//! Permutations are set first, then choices, integers and reals. A gene says where its variable lies
//! in the interval that the earlier ones have left it, and the last variable of an equality needs no
//! gene. Nothing here knows the objective.

use super::domains::{Domains, State};
use super::elimination::eliminate;
use super::formulation::{Different, Formulation, Row, Variable};
use super::groups::{self, Assignment};
use crate::problem::{Genome, Space};

/// Under linear constraints most variables of a good solution lie at an end of their interval, so a
/// gene runs past each end by this share, and all of that margin means the end.
const MARGIN: f64 = 0.25;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gene {
    Integer(usize),
    Real(usize),
}

enum Step {
    /// The variables take the first of the numbers, in the order of a gene.
    Permutation {
        gene: usize,
        variables: Vec<usize>,
        numbers: Vec<f64>,
    },
    Assignment {
        gene: usize,
        block: Assignment,
    },
    Choice {
        gene: usize,
        variables: Vec<usize>,
    },
    /// The gene is the value, or the nearest that is still possible.
    Value {
        gene: Gene,
        variable: usize,
    },
    /// The gene is a place in the interval, from 0 to `length`.
    Share {
        gene: Gene,
        variable: usize,
        length: f64,
    },
    Determined(usize),
}

pub struct Decoder {
    pub space: Space,
    domains: Domains,
    steps: Vec<Step>,
}

impl Decoder {
    pub fn new(formulation: &Formulation, rows: Vec<Row>) -> Self {
        let variables = &formulation.variables;
        let mut rows: Vec<Row> = rows
            .into_iter()
            .filter_map(|row| without_constants(row, variables))
            .collect();
        let (mut space, mut steps) = (Space::default(), Vec::new());
        let mut placed: Vec<bool> = variables
            .iter()
            .map(|variable| variable.low == variable.high)
            .collect();
        for group in &formulation.permutations {
            steps.push(permutation(group, variables, &mut space));
            group
                .variables
                .iter()
                .for_each(|&variable| placed[variable] = true);
        }
        let groups = groups::find(variables, &rows, &placed);
        for block in groups.assignments {
            steps.push(Step::Assignment {
                gene: add(&mut space.orders, block.options[0].len()),
                block,
            });
        }
        for variables in groups.choices {
            steps.push(Step::Choice {
                gene: add(&mut space.integers, (0, variables.len() as i64 - 1)),
                variables,
            });
        }
        let mut order: Vec<usize> = steps.iter().flat_map(Step::variables).collect();
        order.iter().for_each(|&variable| placed[variable] = true);
        let mut singles: Vec<usize> = (0..variables.len())
            .filter(|&variable| !placed[variable])
            .collect();
        // A binary often switches other variables on, so it goes before them.
        singles.sort_by_key(|&single| {
            (
                !variables[single].whole,
                variables[single].high - variables[single].low > 1.0 && variables[single].whole,
            )
        });
        order.extend(&singles);
        let mut in_equality = vec![false; variables.len()];
        rows.iter()
            .filter(|row| row.equal)
            .flat_map(|row| &row.terms)
            .for_each(|term| in_equality[term.0] = true);
        let determined = eliminate(&mut rows, &order, variables.len());
        let mut decoder = Self {
            space,
            domains: Domains::new(variables, &rows),
            steps,
        };
        for single in singles {
            let step = if determined[single] {
                Step::Determined(single)
            } else {
                decoder.single(single, &variables[single], in_equality[single])
            };
            decoder.steps.push(step);
        }
        decoder
    }

    fn single(&mut self, index: usize, variable: &Variable, in_equality: bool) -> Step {
        let (low, high, space) = (variable.low, variable.high, &mut self.space);
        if variable.whole && in_equality && high - low > 1.0 {
            let (length, margin) = (high - low, (MARGIN * (high - low)) as i64);
            Step::Share {
                gene: Gene::Integer(add(&mut space.integers, (-margin, length as i64 + margin))),
                variable: index,
                length,
            }
        } else if variable.whole {
            Step::Value {
                gene: Gene::Integer(add(&mut space.integers, (low as i64, high as i64))),
                variable: index,
            }
        } else if self.domains.rows_of(index).next().is_some() {
            Step::Share {
                gene: Gene::Real(add(&mut space.reals, (-MARGIN, 1.0 + MARGIN))),
                variable: index,
                length: 1.0,
            }
        } else {
            Step::Value {
                gene: Gene::Real(add(&mut space.reals, (low, high))),
                variable: index,
            }
        }
    }

    pub fn state(&self) -> State {
        self.domains.state()
    }

    pub fn has_rows(&self) -> bool {
        self.domains.has_rows()
    }

    /// Each integer and real gene with the rows that bind its variables.
    pub fn rows_by_gene(&self) -> impl Iterator<Item = (Gene, Vec<usize>)> {
        self.steps.iter().filter_map(|step| {
            let gene = match *step {
                Step::Choice { gene, .. } => Gene::Integer(gene),
                Step::Value { gene, .. } | Step::Share { gene, .. } => gene,
                _ => return None,
            };
            Some((
                gene,
                step.variables()
                    .into_iter()
                    .flat_map(|variable| self.domains.rows_of(variable))
                    .collect(),
            ))
        })
    }

    #[inline]
    pub fn decode<'a>(&self, genome: &Genome, state: &'a mut State) -> &'a mut [f64] {
        let domains = &self.domains;
        let read = |gene| match gene {
            Gene::Integer(gene) => genome.integers[gene] as f64,
            Gene::Real(gene) => genome.reals[gene],
        };
        domains.reset(state);
        for step in &self.steps {
            match *step {
                Step::Permutation {
                    gene,
                    ref variables,
                    ref numbers,
                } => {
                    for (&variable, &place) in variables.iter().zip(&genome.orders[gene]) {
                        domains.set(state, variable, numbers[place as usize]);
                    }
                }
                Step::Assignment { gene, ref block } => {
                    for ((variables, options), &column) in block
                        .choices
                        .iter()
                        .zip(&block.options)
                        .zip(&genome.orders[gene])
                    {
                        self.choose(
                            state,
                            variables,
                            options[column as usize].unwrap_or(column as usize % variables.len()),
                        );
                    }
                }
                Step::Choice {
                    gene,
                    ref variables,
                } => self.choose(state, variables, genome.integers[gene] as usize),
                Step::Value { gene, variable } => {
                    let (low, high) = domains.interval(state, variable);
                    domains.set(state, variable, read(gene).max(low).min(high));
                }
                Step::Share {
                    gene,
                    variable,
                    length,
                } => {
                    let (low, high) = domains.interval(state, variable);
                    let rise = (read(gene) / length).clamp(0.0, 1.0) * (high - low);
                    let value = if let Gene::Integer(_) = gene {
                        low + (rise + 0.5) as i64 as f64
                    } else {
                        self.tidy(variable, low + rise)
                    };
                    domains.set(state, variable, value);
                }
                Step::Determined(variable) => {
                    let (low, _) = domains.interval(state, variable);
                    domains.set(state, variable, self.tidy(variable, low));
                }
            }
        }
        state.values_mut()
    }

    /// Sets the wanted option of a choice to 1, or else the next that is still possible.
    fn choose(&self, state: &mut State, variables: &[usize], wanted: usize) {
        let (earlier, later) = variables.split_at(wanted);
        let possible = later
            .iter()
            .chain(earlier)
            .find(|&&variable| self.domains.interval(state, variable).1 == 1.0);
        let chosen = *possible.unwrap_or(&later[0]);
        self.domains.set(state, chosen, 1.0);
        for &variable in variables.iter().filter(|&&variable| variable != chosen) {
            self.domains.set(state, variable, 0.0);
        }
    }

    /// Turns 149.99999999999997 into 150, and keeps a value within its bounds.
    #[inline]
    fn tidy(&self, variable: usize, value: f64) -> f64 {
        const GRID: f64 = 1e6;
        const NOISE: f64 = 1e-13;
        const MOST_NOISE: f64 = 1e-10;
        let (low, high) = self.domains.bounds(variable);
        let round = (value * GRID + 0.5_f64.copysign(value)) as i64 as f64 / GRID;
        let near = (round - value).abs() <= (NOISE * (low.abs() + high.abs())).min(MOST_NOISE);
        (if near { round } else { value }).max(low).min(high)
    }
}

impl Step {
    fn variables(&self) -> Vec<usize> {
        match self {
            Self::Permutation { variables, .. } | Self::Choice { variables, .. } => {
                variables.clone()
            }
            Self::Assignment { block, .. } => block.choices.concat(),
            Self::Value { variable, .. }
            | Self::Share { variable, .. }
            | Self::Determined(variable) => vec![*variable],
        }
    }
}

/// Adds a gene, and gives its place.
fn add<T>(genes: &mut Vec<T>, gene: T) -> usize {
    genes.push(gene);
    genes.len() - 1
}

/// The row with fixed variables moved into its limit, unless none is left.
fn without_constants(mut row: Row, variables: &[Variable]) -> Option<Row> {
    row.terms.retain(|&(index, factor)| {
        let fixed = variables[index].low == variables[index].high;
        row.limit -= if fixed {
            factor * variables[index].low
        } else {
            0.0
        };
        !fixed
    });
    (!row.terms.is_empty()).then_some(row)
}

/// A variable that can have only one number keeps it, and the others share the rest.
fn permutation(group: &Different, all: &[Variable], space: &mut Space) -> Step {
    let mut numbers: Vec<f64> = (group.first..=group.last)
        .map(|number| number as f64)
        .collect();
    let mut variables = group.variables.clone();
    variables.retain(|&variable| {
        let Variable { low, high, .. } = all[variable];
        let kept = (low == high)
            .then(|| numbers.iter().position(|&number| number == low))
            .flatten();
        kept.map(|place| numbers.remove(place)).is_none()
    });
    Step::Permutation {
        gene: add(&mut space.orders, numbers.len()),
        variables,
        numbers,
    }
}
