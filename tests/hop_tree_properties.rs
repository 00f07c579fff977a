//! Every solver's trees on small random instances, against a validator and an enumeration that
//! share no code with the product.

mod common;

use std::fmt::Write;

use common::{Desk, Record, number};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

struct Arc {
    from: usize,
    to: usize,
    costs: [i64; 3],
    /// In tenths, as demands are, so that the validator's sums are exact.
    bounds: Option<(i64, i64)>,
}

struct Case {
    demands: Vec<i64>,
    arcs: Vec<Arc>,
}

#[derive(Clone, Copy, Debug)]
struct Rules {
    function: &'static str,
    hop_limit: usize,
}

impl Case {
    /// Some have nodes without demand, flow bounds, parallel arcs or only fixed costs.
    fn random(generator: &mut Xoshiro256PlusPlus) -> Self {
        let mut below = |count: i64| (generator.next_u64() % count as u64) as i64;
        let nodes = 2 + below(7) as usize;
        let (is_bounded, is_flat, density) = (below(3) == 0, below(4) == 0, 45 + below(45));
        let mut demands: Vec<i64> = (0..nodes).map(|_| below(12) * 3).collect();
        (demands[0], demands[1]) = (0, 1 + below(20));
        let mut arcs = Vec::new();
        for pair in 0..nodes * nodes {
            let (from, to) = (pair / nodes, pair % nodes);
            let copies = i64::from(from != to && below(100) < density) * (1 + below(10) / 9);
            for copy in 0..copies {
                let varying = if is_flat {
                    [0, 0]
                } else {
                    [below(6), below(30)]
                };
                arcs.push(Arc {
                    from,
                    to,
                    costs: [varying[0], varying[1], 2 * below(40) + copy],
                    bounds: is_bounded.then(|| (below(3) * below(10), 20 + below(70))),
                });
            }
        }
        Self { demands, arcs }
    }

    fn write(&self, desk: &Desk, name: &str) {
        let tenths = |count: i64| count as f64 / 10.0;
        let mut nodes = "node,demand\n".to_owned();
        for (node, &demand) in self.demands.iter().enumerate() {
            writeln!(nodes, "n{node},{}", tenths(demand)).unwrap();
        }
        let mut arcs = "from,to,a,b,c,lower,upper\n".to_owned();
        for arc in &self.arcs {
            let [a, b, c] = arc.costs;
            let bounds = arc.bounds.map_or(",".to_owned(), |(lower, upper)| {
                format!("{},{}", tenths(lower), tenths(upper))
            });
            writeln!(arcs, "n{},n{},{a},{b},{c},{bounds}", arc.from, arc.to).unwrap();
        }
        desk.write(&format!("{name}/nodes.csv"), nodes);
        desk.write(&format!("{name}/arcs.csv"), arcs);
    }

    fn parse(&self, solution: &str) -> Vec<&Arc> {
        let find = |word: &str| {
            let (ends, copy) = word.split_once(':').unwrap_or((word, "1"));
            let arcs = self.arcs.iter();
            let mut parallel = arcs.filter(|arc| format!("n{}-n{}", arc.from, arc.to) == ends);
            parallel.nth(copy.parse::<usize>().unwrap() - 1).unwrap()
        };
        solution.split_whitespace().map(find).collect()
    }

    /// `None` unless the arcs are a spanning tree within the hop limit and the flow bounds.
    fn cost(&self, tree: &[&Arc], rules: Rules) -> Option<f64> {
        if tree.len() + 1 != self.demands.len() {
            return None;
        }
        let mut flows = vec![0; tree.len()];
        for (customer, demand) in self.demands.iter().enumerate().skip(1) {
            let (mut node, mut hops) = (customer, 0..rules.hop_limit);
            while node != 0 {
                hops.next()?;
                let index = tree.iter().position(|arc| arc.to == node)?;
                flows[index] += demand;
                node = tree[index].from;
            }
        }
        let used = tree.iter().zip(flows).filter(|&(_, flow)| flow > 0);
        used.map(|(arc, flow)| self.arc_cost(arc, flow, rules))
            .sum()
    }

    fn arc_cost(&self, arc: &Arc, flow: i64, rules: Rules) -> Option<f64> {
        if arc
            .bounds
            .is_some_and(|(lower, upper)| flow < lower || flow > upper)
        {
            return None;
        }
        let ([a, b, c], r) = (arc.costs.map(|cost| cost as f64), flow as f64 / 10.0);
        Some(
            match (rules.function, 2 * flow > self.demands.iter().sum()) {
                ("G1", true) => b * r + c + b,
                ("G2", true) => b * r + c - b,
                ("G3", true) => a * r * r + b * r + c,
                ("G3", false) => -a * r * r + b * r + c,
                _ => b * r + c,
            },
        )
    }

    /// Tries every arc into each node that `chosen` does not supply yet.
    fn optimum<'a>(&'a self, chosen: &mut Vec<&'a Arc>, rules: Rules) -> Option<f64> {
        let node = chosen.len() + 1;
        if node == self.demands.len() {
            return self.cost(chosen, rules);
        }
        let costs = self
            .arcs
            .iter()
            .filter(|arc| arc.to == node)
            .filter_map(|arc| {
                chosen.push(arc);
                let cost = self.optimum(chosen, rules);
                chosen.pop();
                cost
            });
        costs.min_by(f64::total_cmp)
    }

    /// The trial's cost, if it is feasible, once the validator has agreed with it.
    fn validated(&self, trial: &Record, rules: Rules) -> Option<f64> {
        let cost = self.cost(&self.parse(&trial["solution"]), rules);
        let reported = (trial["feasible"] == "yes").then(|| number(trial, "best"));
        assert!(agree(cost, reported), "{cost:?} under {rules:?}: {trial:?}");
        cost
    }
}

fn agree(a: Option<f64>, b: Option<f64>) -> bool {
    a.is_some() == b.is_some() && a.zip(b).is_none_or(|(a, b)| (a - b).abs() < 1e-8)
}

/// Runs `rows` on random cases under each cost function and several hop limits, validates every
/// trial, and gives each with its cost and the enumerated optimum.
fn trials(seed: u64, cases: usize, rows: &str) -> Vec<(Record, Option<f64>, Option<f64>)> {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut judged = Vec::new();
    for (function, hop_limit) in [
        ("G1", 2),
        ("G2", 3),
        ("G3", 3),
        ("G1", 4),
        ("G2", 5),
        ("G3", 9),
    ] {
        let (desk, rules) = (
            Desk::new(),
            Rules {
                function,
                hop_limit,
            },
        );
        let cases: Vec<Case> = (0..cases).map(|_| Case::random(&mut generator)).collect();
        let names: Vec<String> = (0..cases.len())
            .map(|index| format!("case{index}"))
            .collect();
        cases
            .iter()
            .zip(&names)
            .for_each(|(case, name)| case.write(&desk, name));
        let optima: Vec<_> = cases
            .iter()
            .map(|case| case.optimum(&mut Vec::new(), rules))
            .collect();
        let study = format!(
            "problem,hop-tree\ninstance,{}\ncost function,{function}\nhop limit,{hop_limit}\n\
             replicates,1\nconfirmation,0\n{rows}",
            names.join(",")
        );
        for trial in desk.run(&study) {
            let index = names
                .iter()
                .position(|name| *name == trial["instance"])
                .unwrap();
            let cost = cases[index].validated(&trial, rules);
            judged.push((trial, cost, optima[index]));
        }
    }
    judged
}

#[test]
fn dynamic_programming_finds_the_enumerated_optimum_or_that_there_is_none() {
    let trials = trials(1, 50, "solver,dynamic-programming\n");
    for (trial, cost, optimum) in &trials {
        assert!(agree(*cost, *optimum), "{optimum:?}: {trial:?}");
    }
    let feasible = trials.iter().filter(|(_, cost, _)| cost.is_some()).count();
    assert!(
        trials.len() == 300 && (150..280).contains(&feasible),
        "{feasible}"
    );
}

#[test]
fn the_multi_population_ga_finds_the_enumerated_optimum() {
    let trials = trials(2, 15, "budget,50000\nsolver,multi-population-ga\n");
    assert_eq!(trials.len(), 90);
    for (trial, cost, optimum) in &trials {
        assert!(agree(*cost, *optimum), "{optimum:?}: {trial:?}");
    }
}

/// So small a budget ends many trials in the middle of a descent.
#[test]
fn every_solver_reports_a_valid_tree_with_its_true_cost_under_either_decoder_and_any_penalty() {
    let solvers = ["multi-population-ga", "ga", "sa", "random"];
    let blocks = solvers.map(|solver| format!("solver,{solver}\nlocal search,yes,no\n"));
    for setting in ["hop penalty,auto", "hop penalty,1", "decoder,paper"] {
        let trials = trials(3, 4, &format!("budget,130\n{setting}\n{}", blocks.concat()));
        assert_eq!(trials.len(), 6 * 4 * 8);
        assert!(trials.iter().any(|(_, cost, _)| cost.is_some()));
    }
}
