//! trialbook's objective for a six-bus system with fixed generation and a penalty of 1, written for
//! that one size so that the compiler can unroll it.

use std::fs;
use std::path::Path;

const BUSES: usize = 6;
pub const CORRIDORS: usize = 15;
const ROUNDING: f64 = 1e-6;

#[derive(Clone, Copy, Debug, Default)]
struct Corridor {
    from: usize,
    to: usize,
    existing: f64,
    susceptance: f64,
    limit: f64,
    cost: f64,
}

#[derive(Clone, Debug)]
pub struct Garver {
    generation: [f64; BUSES],
    demand: [f64; BUSES],
    corridors: [Corridor; CORRIDORS],
}

fn numbers(path: &Path) -> Vec<Vec<f64>> {
    let text = fs::read_to_string(path).unwrap();
    text.lines()
        .filter_map(|line| line.split(',').map(|field| field.parse().ok()).collect())
        .collect()
}

impl Garver {
    pub fn read(folder: &Path) -> Self {
        let (buses, rows) = (
            numbers(&folder.join("buses.csv")),
            numbers(&folder.join("corridors.csv")),
        );
        Self {
            generation: std::array::from_fn(|bus| buses[bus][1]),
            demand: std::array::from_fn(|bus| buses[bus][2]),
            corridors: std::array::from_fn(|index| Corridor {
                from: rows[index][0] as usize - 1,
                to: rows[index][1] as usize - 1,
                existing: rows[index][2],
                susceptance: 1.0 / rows[index][3],
                limit: rows[index][4],
                cost: rows[index][5],
            }),
        }
    }

    /// The cost plus the MW of overload and of cut-off demand.
    pub fn energy(&self, plan: &[u8]) -> f64 {
        let (mut links, mut inverses, mut energy) = ([[0.0; BUSES]; BUSES], [0.0; BUSES], 0.0);
        for (corridor, &added) in self.corridors.iter().zip(plan) {
            links[corridor.from][corridor.to] +=
                (corridor.existing + f64::from(added)) * corridor.susceptance;
            energy += corridor.cost * f64::from(added);
        }
        for bus in 0..BUSES {
            let pivot: f64 = links[bus][bus + 1..].iter().sum();
            inverses[bus] = if pivot > 0.0 { 1.0 / pivot } else { 0.0 };
            for first in bus + 1..BUSES {
                links[bus][first] *= inverses[bus];
                for second in first + 1..BUSES {
                    links[first][second] += links[bus][first] * links[bus][second];
                }
            }
        }
        let mut angles: [f64; BUSES] =
            std::array::from_fn(|bus| self.generation[bus] - self.demand[bus]);
        if inverses[..BUSES - 1].contains(&0.0) {
            energy += self.balance_islands(&links, &mut angles);
        }
        for bus in 0..BUSES {
            for later in bus + 1..BUSES {
                angles[later] += links[bus][later] * angles[bus];
            }
        }
        for bus in (0..BUSES).rev() {
            angles[bus] = (bus + 1..BUSES).fold(angles[bus] * inverses[bus], |sum, later| {
                sum + links[bus][later] * angles[later]
            });
        }
        for (corridor, &added) in self.corridors.iter().zip(plan) {
            let each = (corridor.susceptance * (angles[corridor.from] - angles[corridor.to])).abs()
                - corridor.limit;
            energy += if each > ROUNDING {
                each * (corridor.existing + f64::from(added))
            } else {
                0.0
            };
        }
        energy
    }

    /// Gives the demand that is cut off.
    #[cold]
    fn balance_islands(&self, links: &[[f64; BUSES]; BUSES], power: &mut [f64; BUSES]) -> f64 {
        let (mut island, mut generation, mut demand) = ([0; BUSES], [0.0; BUSES], [0.0; BUSES]);
        for bus in (0..BUSES).rev() {
            island[bus] = (bus + 1..BUSES)
                .find(|&later| links[bus][later] > 0.0)
                .map_or(bus, |later| island[later]);
            generation[island[bus]] += self.generation[bus];
            demand[island[bus]] += self.demand[bus];
        }
        for bus in 0..BUSES {
            let (most, wanted) = (generation[island[bus]], demand[island[bus]]);
            let served = most.min(wanted);
            power[bus] = if served > 0.0 {
                served * (self.generation[bus] / most - self.demand[bus] / wanted)
            } else {
                0.0
            };
        }
        demand
            .iter()
            .zip(generation)
            .map(|(wanted, most)| (wanted - most).max(0.0))
            .sum()
    }
}
