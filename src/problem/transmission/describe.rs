//! A plan in words and tables: what to build, and how the power then flows.

use super::Transmission;
use crate::problem::network::Topology;
use crate::search::{Description, Listing};
use crate::setting::Value;
use crate::words;

impl Transmission {
    /// The shape of the old and new circuits together.
    pub(super) fn shape(&self, plan: &[i64]) -> Topology {
        let corridors = self.grid.corridors.iter().zip(plan);
        let used = corridors.filter(|&(corridor, added)| corridor.existing + added > 0);
        let links = used.map(|(corridor, _)| (corridor.from, corridor.to));
        Topology::of(self.grid.buses.len(), links)
    }

    /// What else "cut off" may mean, where some bus must put power in.
    pub(super) fn or_surplus(&self) -> &'static str {
        match self.network.demand.iter().any(|&demand| demand < 0.0) {
            true => ", counting any power that must be generated and has nowhere to go",
            false => "",
        }
    }

    pub(super) fn description(&self, plan: &[i64]) -> Description {
        let mut flow = self.network.blank_flow();
        let result = self.network.solve(plan, &mut flow);
        let circuits = words::counted(plan.iter().sum::<i64>() as usize, "new circuit");
        let corridors = words::counted(plan.iter().filter(|&&added| added > 0).count(), "corridor");
        let verdict = if result.overload + result.cut_off == 0.0 {
            "All demand is served, and every corridor is within its limit.".to_owned()
        } else {
            format!(
                "The plan is not feasible: corridors carry {} too much, and {} of demand is cut off{}.",
                words::amount(rounded(result.overload)),
                words::amount(rounded(result.cut_off)),
                self.or_surplus()
            )
        };
        let cost = words::amount(result.cost);
        let facts = vec![
            format!("Build {circuits} in {corridors}, at a cost of {cost}."),
            verdict,
            format!(
                "With its existing circuits the network is {}. Parallel circuits count as one link.",
                self.shape(plan)
            ),
        ];

        let cell = |&number: &f64| match number.is_finite() {
            true => Value::from(number),
            false => "no limit".into(),
        };
        // A case has these to tell its parallel candidates apart, and its minimum generation.
        let of_case = |count: usize| if self.grid.is_case { count } else { 0 };
        let row = |buses: &[usize], numbers: &[f64]| -> Vec<Value> {
            let names = buses
                .iter()
                .map(|&bus| self.grid.buses[bus].as_str().into());
            names.chain(numbers.iter().map(cell)).collect()
        };
        let (mut built, mut flows, mut buses) = (Vec::new(), Vec::new(), Vec::new());
        for (index, corridor) in self.grid.corridors.iter().enumerate() {
            let (ends, line) = ([corridor.from, corridor.to], &self.network.lines[index]);
            let (circuits, added) = (flow.equations.circuits[index], plan[index] as f64);
            if added > 0.0 {
                let (cost, reactance) = (corridor.cost, corridor.reactance);
                let numbers = [added, cost, added * cost, reactance, corridor.limit];
                built.push(row(&ends, &numbers[..3 + of_case(2)]));
            }
            if circuits > 0.0 {
                let carried = line.flow(circuits, &flow.equations.angles);
                let [low, high] = line.range(circuits);
                let capacity = if carried < 0.0 { -low } else { high };
                let percent = (1000.0 * carried.abs() / capacity).round() / 10.0;
                flows.push(row(&ends, &[circuits, rounded(carried), capacity, percent]));
            }
        }
        for (bus, &position) in self.network.elimination.position_of.iter().enumerate() {
            let (max, demand) = (self.grid.generation[bus], self.grid.demand[bus]);
            let numbers = [
                max,
                demand,
                rounded(flow.power[position]),
                self.grid.min_generation[bus],
            ];
            buses.push(row(&[bus], &numbers[..3 + of_case(1)]));
        }
        let built_columns = [
            "from",
            "to",
            "new circuits",
            "cost of one",
            "cost",
            "reactance",
            "rating",
        ];
        let flow_columns = ["from", "to", "circuits", "flow", "limit", "% of limit"];
        let bus_columns = [
            "bus",
            "most generation",
            "demand",
            "power into the network",
            "least generation",
        ];
        Description {
            facts,
            listings: vec![
                Listing::new("New circuits", &built_columns[..5 + of_case(2)], built),
                Listing::new("Power flow", &flow_columns, flows),
                Listing::new("Buses", &bus_columns[..4 + of_case(1)], buses),
            ],
            drawing: Vec::new(),
            key_facts: 0,
        }
    }
}

/// Power to four decimals.
fn rounded(power: f64) -> f64 {
    (power * 1e4).round() / 1e4 + 0.0
}
