//! The DC power flow of one plan, and by how much it falls short.
//!
//! In each island, generation and demand are first scaled to meet. If that overloads a corridor and
//! there is generation to spare, the dispatch is then chosen to overload least.

use super::elimination::{Elimination, Factors};
use super::grid::Grid;

/// A corridor as the flow needs it. Buses are numbered by their turn in the elimination.
pub struct Line {
    pub from: usize,
    pub to: usize,
    link: usize,
    existing: f64,
    susceptance: f64,
    limit: f64,
}

pub struct Network {
    pub elimination: Elimination,
    pub lines: Vec<Line>,
    pub generation: Vec<f64>,
    pub demand: Vec<f64>,
    pub rounding: f64,
    /// The power put in at each bus when the network is in one piece.
    whole_power: Vec<f64>,
    free_dispatch: bool,
}

/// The state of the plan that was solved last.
pub struct Flow {
    pub factors: Factors,
    /// In each corridor, old and new.
    pub circuits: Vec<f64>,
    /// Generation less the demand served, at each bus.
    pub power: Vec<f64>,
    pub angles: Vec<f64>,
    /// These three are filled only for a plan with islands or a dispatch to choose.
    pub reference_of: Vec<usize>,
    pub island_generation: Vec<f64>,
    pub island_demand: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shortfall {
    pub overload: f64,
    pub cut_off: f64,
}

impl Network {
    /// `None` if the network is too dense.
    pub fn new(grid: &Grid) -> Option<Self> {
        let elimination = Elimination::new(
            grid.buses.len(),
            grid.corridors
                .iter()
                .map(|corridor| (corridor.from, corridor.to)),
        )?;
        let in_turn = |values: &[f64]| {
            let mut moved = vec![0.0; values.len()];
            elimination
                .turn_of
                .iter()
                .zip(values)
                .for_each(|(&turn, &value)| moved[turn] = value);
            moved
        };
        let (generation, demand) = (in_turn(&grid.generation), in_turn(&grid.demand));
        let totals = (generation.iter().sum(), demand.iter().sum());
        let lines = grid.corridors.iter().map(|corridor| {
            let (from, to) = (
                elimination.turn_of[corridor.from],
                elimination.turn_of[corridor.to],
            );
            Line {
                from,
                to,
                link: elimination.link(from, to),
                existing: corridor.existing as f64,
                susceptance: 1.0 / corridor.reactance,
                limit: corridor.limit,
            }
        });
        Some(Self {
            lines: lines.collect(),
            whole_power: generation
                .iter()
                .zip(&demand)
                .map(|(&most, &wanted)| scaled_power(most, wanted, totals))
                .collect(),
            elimination,
            generation,
            demand,
            rounding: grid.rounding(),
            free_dispatch: grid.has_free_dispatch(),
        })
    }

    pub fn blank_flow(&self) -> Flow {
        let buses = self.demand.len();
        Flow {
            factors: self.elimination.factors(),
            circuits: vec![0.0; self.lines.len()],
            power: vec![0.0; buses],
            angles: vec![0.0; buses],
            reference_of: vec![0; buses],
            island_generation: vec![0.0; buses],
            island_demand: vec![0.0; buses],
        }
    }

    /// `new` is the number of circuits added in each corridor.
    #[inline]
    pub fn solve(&self, new: &[i64], flow: &mut Flow) -> Shortfall {
        flow.factors.links.fill(0.0);
        for ((line, &added), circuits) in self.lines.iter().zip(new).zip(&mut flow.circuits) {
            *circuits = line.existing + added as f64;
            flow.factors.links[line.link] += *circuits * line.susceptance;
        }
        let islands = self.elimination.factorise(&mut flow.factors);
        let cut_off = if islands == 1 && !self.free_dispatch {
            flow.power.copy_from_slice(&self.whole_power);
            0.0
        } else {
            self.balance_islands(flow)
        };
        let mut overload = self.overload(flow);
        if overload > 0.0 && self.free_dispatch {
            overload = self.redispatch(flow, overload);
        }
        Shortfall { overload, cut_off }
    }

    /// Solves for `flow.power`, and sums what each corridor carries beyond its limit.
    #[inline]
    pub fn overload(&self, flow: &mut Flow) -> f64 {
        flow.angles.copy_from_slice(&flow.power);
        self.elimination.solve(&flow.factors, &mut flow.angles);
        let excess = |(line, &circuits): (&Line, &f64)| {
            let excess = line.carried(circuits, &flow.angles).abs() - line.capacity(circuits);
            if excess > self.rounding { excess } else { 0.0 }
        };
        self.lines.iter().zip(&flow.circuits).map(excess).sum()
    }

    /// Gives the demand that the islands cannot serve.
    fn balance_islands(&self, flow: &mut Flow) -> f64 {
        self.elimination
            .find_islands(&flow.factors, &mut flow.reference_of);
        flow.island_generation.fill(0.0);
        flow.island_demand.fill(0.0);
        for (bus, &island) in flow.reference_of.iter().enumerate() {
            flow.island_generation[island] += self.generation[bus];
            flow.island_demand[island] += self.demand[bus];
        }
        for (bus, &island) in flow.reference_of.iter().enumerate() {
            flow.power[bus] = scaled_power(
                self.generation[bus],
                self.demand[bus],
                (flow.island_generation[island], flow.island_demand[island]),
            );
        }
        let lacks = flow
            .island_demand
            .iter()
            .zip(&flow.island_generation)
            .map(|(demand, generation)| demand - generation);
        lacks
            .filter(|&lack| lack > self.rounding)
            .fold(0.0, |sum, lack| sum + lack)
    }
}

impl Line {
    /// From `from` to `to`.
    #[inline]
    pub fn carried(&self, circuits: f64, angles: &[f64]) -> f64 {
        self.admittance(circuits) * (angles[self.from] - angles[self.to])
    }

    #[inline]
    pub fn admittance(&self, circuits: f64) -> f64 {
        circuits * self.susceptance
    }

    #[inline]
    pub fn capacity(&self, circuits: f64) -> f64 {
        circuits * self.limit
    }
}

/// One bus's power when the larger of its island's two totals is scaled down to the smaller.
fn scaled_power(generation: f64, demand: f64, (all_generation, all_demand): (f64, f64)) -> f64 {
    if all_generation > all_demand {
        generation * (all_demand / all_generation) - demand
    } else if all_demand > all_generation {
        generation - demand * (all_generation / all_demand)
    } else {
        generation - demand
    }
}
