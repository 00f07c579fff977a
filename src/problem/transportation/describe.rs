//! A plan and its instance in words, tables and coordinates.

use std::collections::BTreeSet;
use std::ops::Range;

use super::read::Side;
use super::{Shipment, Transportation};
use crate::problem::network::{Topology, abridged};
use crate::search::{Description, Layer, Listing, Point};
use crate::setting::Value;
use crate::words::{amount, counted};

const MAX_NAMED: usize = 10;
/// A wider or longer matrix is harder to read than the list of shipments.
const MAX_MATRIX: usize = 30;

impl Transportation {
    /// Of the routes in use, over all the sources and destinations.
    pub(super) fn shape(&self, shipments: &[Shipment]) -> Topology {
        let sources = self.sources.labels.len();
        let link = |shipment: &Shipment| (shipment.from, sources + shipment.to);
        let links = shipments.iter().map(link);
        Topology::of(sources + self.destinations.labels.len(), links)
    }

    pub(super) fn description(&self, shipments: &[Shipment]) -> Description {
        if let Some(reason) = &self.infeasibility {
            return Description {
                facts: vec![reason.clone()],
                ..Description::default()
            };
        }
        let mut listings = vec![self.shipment_listing(shipments)];
        listings.extend(self.remainder_listing(shipments));
        listings.extend(self.matrix_listing(shipments));
        Description {
            facts: self.facts(shipments),
            listings,
            drawing: self.drawing(shipments).unwrap_or_default(),
            key_facts: 0,
        }
    }

    /// A shipment's unit cost and fixed cost.
    fn prices(&self, shipment: &Shipment) -> (f64, f64) {
        let tableau = &self.tableau;
        let ends = [shipment.from, tableau.sources + shipment.to];
        let route = tableau.routes.binary_search(&ends);
        let route = route.expect("a plan uses only the instance's routes");
        (tableau.unit_costs[route], tableau.fixed_costs[route])
    }

    fn facts(&self, shipments: &[Shipment]) -> Vec<String> {
        let total = |part: &dyn Fn(&Shipment) -> f64| shipments.iter().map(part).sum::<f64>();
        let carriage = total(&|shipment| shipment.amount * self.prices(shipment).0);
        let fixed = total(&|shipment| self.prices(shipment).1);
        let shape = self.shape(shipments);
        let mut facts = vec![format!(
            "The plan ships {} on {}, and is {shape}.",
            amount(total(&|shipment| shipment.amount)),
            counted(shipments.len(), "route"),
        )];
        if shape.components > 1 && shape.cycles == 0 {
            facts.push(match self.tableau.dummy {
                Some(_) => "The dummy that balances the table is no part of the plan, so a basic solution can be a forest.",
                None => "A forest is a degenerate basic solution: some sources exactly meet the demand of some destinations.",
            }.to_owned());
        }
        if self.tableau.has_fixed_costs {
            let (carriage, fixed) = (amount(carriage), amount(fixed));
            facts.push(format!(
                "It costs {carriage} in unit costs and {fixed} in fixed costs."
            ));
            facts.push("With fixed costs, the lp solver is only a heuristic.".to_owned());
        }
        facts.extend(self.imbalance());
        facts
    }

    fn shipment_listing(&self, shipments: &[Shipment]) -> Listing {
        let has_fixed_costs = self.tableau.has_fixed_costs;
        let mut columns = vec!["from", "to", "amount", "unit cost"];
        columns.extend(has_fixed_costs.then_some("fixed cost"));
        columns.push("cost");
        let row = |shipment: &Shipment| {
            let (unit, fixed) = self.prices(shipment);
            let mut row: Vec<Value> = vec![
                self.sources.labels[shipment.from].as_str().into(),
                self.destinations.labels[shipment.to].as_str().into(),
                shipment.amount.into(),
                unit.into(),
            ];
            row.extend(has_fixed_costs.then_some(fixed.into()));
            row.push((shipment.amount * unit + fixed).into());
            row
        };
        Listing::new("Shipments", &columns, shipments.iter().map(row))
    }

    /// What the dummy takes or gives.
    fn remainder_listing(&self, shipments: &[Shipment]) -> Option<Listing> {
        let tableau = &self.tableau;
        tableau.dummy?;
        let is_short = tableau.is_short();
        let (side, title, columns) = if is_short {
            let columns = ["destination", "demand", "not met"];
            (&self.destinations, "Demand not met", columns)
        } else {
            let columns = ["source", "supply", "left over"];
            (&self.sources, "Supply left over", columns)
        };
        let mut left = Vec::from_iter(side.amounts.iter().map(|&amount| tableau.units(amount)));
        for shipment in shipments {
            left[if is_short { shipment.to } else { shipment.from }] -=
                tableau.units(shipment.amount);
        }
        let places = (0..left.len()).filter(|&place| left[place] > tableau.tolerance);
        let rows = places.map(|place| {
            let (label, amount) = (side.labels[place].as_str(), side.amounts[place]);
            let left = tableau.quantity(left[place]);
            vec![label.into(), amount.into(), left.into()]
        });
        Some(Listing::new(title, &columns, rows))
    }

    fn matrix_listing(&self, shipments: &[Shipment]) -> Option<Listing> {
        let (sources, destinations) = (&self.sources.labels, &self.destinations.labels);
        if sources.len().max(destinations.len()) > MAX_MATRIX {
            return None;
        }
        let mut rows = vec![vec![Value::from(""); destinations.len() + 1]; sources.len()];
        for (row, label) in rows.iter_mut().zip(sources) {
            row[0] = label.as_str().into();
        }
        for shipment in shipments {
            rows[shipment.from][shipment.to + 1] = shipment.amount.into();
        }
        let mut columns = vec!["source"];
        columns.extend(destinations.iter().map(String::as_str));
        Some(Listing::new("Amounts shipped", &columns, rows))
    }

    fn drawing(&self, shipments: &[Shipment]) -> Option<Vec<Layer>> {
        let points = |side: &Side| side.points.iter().copied().collect::<Option<Vec<Point>>>();
        let (sources, destinations) = (points(&self.sources)?, points(&self.destinations)?);
        let path = |shipment: &Shipment| vec![sources[shipment.from], destinations[shipment.to]];
        Some(vec![
            Layer::lines("Routes in use", shipments.iter().map(path)),
            Layer::points("Sources", sources),
            Layer::points("Destinations", destinations),
        ])
    }

    pub(super) fn list_warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.tableau.is_short() {
            warnings.extend(self.imbalance());
        }
        if self.blanks > 0 {
            let cells = counted(self.blanks, "empty cell");
            warnings.push(format!(
                "The cost matrix has {cells}. An empty cell is a forbidden route, not a free one."
            ));
        }
        let points = || self.sources.points.iter().chain(&self.destinations.points);
        if points().any(Option::is_some) && points().any(Option::is_none) {
            let warning = "The plan is not drawn, as some sources or destinations have no x and y.";
            warnings.push(warning.to_owned());
        }
        warnings
    }

    fn imbalance(&self) -> Option<String> {
        let tableau = &self.tableau;
        let gap = amount(tableau.quantity(tableau.amounts[tableau.dummy?]));
        Some(if tableau.is_short() {
            format!(
                "Demand exceeds supply by {gap}. All the supply is shipped, and the demand that is not met costs nothing."
            )
        } else {
            format!("Supply exceeds demand by {gap}, which stays at the sources and costs nothing.")
        })
    }

    /// Why there is no plan, from the nodes that a failed search for a detour came to.
    pub(super) fn explain_infeasibility(&self, seen: &[usize]) -> String {
        let (supply, sources) = gather(&self.sources, 0..self.tableau.sources, seen);
        let destinations = self.tableau.sources..self.tableau.nodes();
        let (demand, destinations) = gather(&self.destinations, destinations, seen);
        let cause = match (self.tableau.is_short(), seen.len()) {
            (false, 1) => format!("no route leads to {destinations}, whose demand is {demand}"),
            (false, _) => format!(
                "the demand of {destinations} is {demand}, but routes lead there only from {sources}, whose supply is {supply}"
            ),
            (true, 1) => format!(
                "demand exceeds supply, so all the supply must be shipped, but no route leaves {sources}"
            ),
            (true, _) => format!(
                "demand exceeds supply, so all the supply must be shipped, but the supply of {sources} is {supply} and routes lead from there only to {destinations}, whose demand is {demand}"
            ),
        };
        format!("No feasible plan exists: {cause}.")
    }
}

/// The total amount and the names of those `nodes` of a side that were `seen`.
fn gather(side: &Side, nodes: Range<usize>, seen: &[usize]) -> (String, String) {
    let own = seen.iter().filter(|node| nodes.contains(node));
    let places: BTreeSet<usize> = own.map(|node| node - nodes.start).collect();
    let total = places.iter().map(|&place| side.amounts[place]).sum();
    let labels = places.iter().map(|&place| &side.labels[place]);
    (amount(total), abridged(labels, MAX_NAMED))
}
