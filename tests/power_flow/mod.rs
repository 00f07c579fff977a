//! Checks a plan by the textbook's linear program in bus angles, which shares nothing with the
//! product's elimination.

use std::collections::BTreeMap;
use std::path::Path;

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use crate::common::{Record, number, read_csv};

/// Asserts that each trial's cost and feasibility are those of its plan.
pub fn check_trials(instance: &Path, trials: &[Record]) {
    let (buses, corridors) = (
        read_csv(&instance.join("buses.csv")),
        read_csv(&instance.join("corridors.csv")),
    );
    for trial in trials {
        let plan: BTreeMap<&str, f64> = trial["solution"]
            .split(' ')
            .filter_map(|item| item.split_once(':'))
            .map(|(name, count)| (name, count.parse().unwrap()))
            .collect();
        let added: Vec<f64> = corridors
            .iter()
            .map(|row| {
                plan.get(format!("{}-{}", row["from"], row["to"]).as_str())
                    .copied()
                    .unwrap_or(0.0)
            })
            .collect();
        let cost: f64 = corridors
            .iter()
            .zip(&added)
            .map(|(row, count)| count * number(row, "cost"))
            .sum();
        assert!(
            (cost - number(trial, "best")).abs() < 1e-9,
            "{trial:?} costs {cost}"
        );
        assert!(
            corridors
                .iter()
                .zip(&added)
                .all(|(row, &count)| count <= number(row, "max new"))
        );
        assert_eq!(
            serves_all_demand(&buses, &corridors, &added),
            trial["feasible"] == "yes",
            "{trial:?}"
        );
    }
}

fn serves_all_demand(buses: &[Record], corridors: &[Record], added: &[f64]) -> bool {
    let mut lp = Problem::new(OptimizationDirection::Minimize);
    let (mut angles, mut balances) = (BTreeMap::new(), BTreeMap::new());
    for bus in buses {
        angles.insert(&bus["bus"], lp.add_var(0.0, (-1e5, 1e5)));
        let (generated, shed) = (
            lp.add_var(0.0, (0.0, number(bus, "generation"))),
            lp.add_var(1.0, (0.0, number(bus, "demand"))),
        );
        balances.insert(&bus["bus"], vec![(generated, 1.0), (shed, 1.0)]);
    }
    for (row, added) in corridors.iter().zip(added) {
        let circuits = number(row, "existing") + added;
        if circuits > 0.0 {
            let capacity = circuits * number(row, "limit");
            let flow = lp.add_var(0.0, (-capacity, capacity));
            lp.add_constraint(
                [
                    (flow, number(row, "reactance") / circuits),
                    (angles[&row["from"]], -1.0),
                    (angles[&row["to"]], 1.0),
                ],
                ComparisonOp::Eq,
                0.0,
            );
            balances.get_mut(&row["from"]).unwrap().push((flow, -1.0));
            balances.get_mut(&row["to"]).unwrap().push((flow, 1.0));
        }
    }
    for bus in buses {
        lp.add_constraint(
            &balances[&bus["bus"]],
            ComparisonOp::Eq,
            number(bus, "demand"),
        );
    }
    lp.solve().unwrap().into_solution().unwrap().objective() < 1e-5
}
