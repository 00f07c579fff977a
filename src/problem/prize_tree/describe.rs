//! A tree and its instance in words, tables and coordinates.

use std::collections::VecDeque;

use super::tree::Forest;
use super::{PrizeTree, Subtree};
use crate::problem::network::abridged;
use crate::search::{Description, Layer, Listing, Point};
use crate::setting::Value;
use crate::words::{amount, counted};

const MAX_NAMED: usize = 10;

impl PrizeTree {
    pub(super) fn description(&self, network: &Subtree) -> Description {
        let tree = self.tree_of(network);
        let terminals = self.terminals.iter().copied();
        let (served, unserved): (Vec<usize>, Vec<usize>) = terminals
            .filter(|&node| self.graph.has_prize(node))
            .partition(|&node| tree.nodes.contains(node));
        let mut listings = vec![
            self.edge_listing(&tree, self.settings.root.unwrap_or(network.first)),
            self.prize_listing("Prizes collected", &served),
            self.prize_listing("Prizes left out", &unserved),
        ];
        listings.retain(|listing| !listing.rows.is_empty());
        let drawing = self.drawing(network, &served, &unserved);
        Description {
            facts: self.facts(&tree, &served, &unserved),
            listings,
            drawing: drawing.unwrap_or_default(),
            key_facts: 0,
        }
    }

    fn tree_of(&self, network: &Subtree) -> Forest {
        let mut tree = Forest::new(&self.graph);
        tree.nodes.insert(network.first);
        for &[from, to] in &network.edges {
            tree.nodes.insert(from);
            tree.nodes.insert(to);
            for arc in self.graph.arcs(from) {
                tree.edges.insert_if(arc.edge, arc.to == to);
            }
        }
        tree.sum_totals(&self.graph);
        tree
    }

    fn facts(&self, tree: &Forest, served: &[usize], unserved: &[usize]) -> Vec<String> {
        let settings = &self.settings;
        let (prize, cost) = (amount(tree.prize), amount(tree.cost));
        let times = |weight: f64| match weight {
            1.0 => String::new(),
            _ => format!("{} × ", amount(weight)),
        };
        let size = match Vec::from_iter(tree.nodes.iter())[..] {
            [only] => format!("is node {} alone", self.labels[only]),
            ref nodes => {
                let edges = counted(nodes.len() - 1, "edge");
                format!("has {} and {edges}", counted(nodes.len(), "node"))
            }
        };
        let mut facts = vec![
            format!(
                "The tree {size}. It collects {} of {}, worth {prize}, and costs {cost}.",
                served.len(),
                counted(served.len() + unserved.len(), "prize"),
            ),
            format!(
                "Its net profit is {}{prize} − {}{cost} = {}.",
                times(settings.profit_weight),
                times(settings.cost_weight),
                amount(settings.value(tree.prize, tree.cost)),
            ),
        ];
        if settings.cost_limit.is_finite() {
            let (is_within, limit) = (
                settings.is_within_limit(tree.cost),
                amount(settings.cost_limit),
            );
            let side = if is_within { "within" } else { "over" };
            facts.push(format!("It is {side} the cost limit of {limit}."));
        }
        if (settings.profit_weight, settings.cost_weight) == (1.0, 1.0) {
            let lost: f64 = unserved.iter().map(|&node| self.graph.prizes[node]).sum();
            facts.push(format!(
                "Its cost plus the prizes left out is {}, the form in which benchmark results are published.",
                amount(tree.cost + lost)
            ));
        }
        facts.extend(self.separation());
        facts
    }

    /// The edges in the order in which they could be laid from `start`.
    fn edge_listing(&self, tree: &Forest, start: usize) -> Listing {
        let mut rows = Vec::new();
        let mut waiting = VecDeque::from([(start, start)]);
        while let Some((behind, node)) = waiting.pop_front() {
            for arc in self.graph.arcs(node) {
                if tree.edges.contains(arc.edge) && arc.to != behind {
                    let prize = self.graph.prizes[arc.to];
                    let (from, to) = (self.label(node), self.label(arc.to));
                    rows.push(vec![from, to, arc.cost.into(), prize.into()]);
                    waiting.push_back((node, arc.to));
                }
            }
        }
        let columns = ["from", "to", "cost", "prize reached"];
        Listing::new("Edges of the tree", &columns, rows)
    }

    fn prize_listing(&self, title: &str, nodes: &[usize]) -> Listing {
        let row = |&node: &usize| vec![self.label(node), self.graph.prizes[node].into()];
        Listing::new(title, &["node", "prize"], nodes.iter().map(row))
    }

    fn label(&self, node: usize) -> Value {
        self.labels[node].as_str().into()
    }

    fn drawing(
        &self,
        network: &Subtree,
        served: &[usize],
        unserved: &[usize],
    ) -> Option<Vec<Layer>> {
        let points: Vec<Point> = self.points.iter().copied().collect::<Option<_>>()?;
        let paths = network.edges.iter().map(|&[a, b]| [points[a], points[b]]);
        let lines = (!network.edges.is_empty()).then(|| Layer::lines("Tree", paths));
        let marks = [
            ("Prizes collected", served),
            ("Prizes left out", unserved),
            ("Root", self.settings.root.as_slice()),
        ];
        let marks = marks.iter().filter(|(_, nodes)| !nodes.is_empty());
        let located = |nodes: &[usize]| Vec::from_iter(nodes.iter().map(|&node| points[node]));
        let marks = marks.map(|(name, nodes)| Layer::points(name, located(nodes)));
        Some(lines.into_iter().chain(marks).collect())
    }

    pub(super) fn list_warnings(&self) -> Vec<String> {
        let mut warnings = self.reader_warnings.clone();
        warnings.extend(self.separation());
        if !self.graph.has_prize(self.richest_node) {
            warnings.push("No node has a prize, so the best tree is a single node.".to_owned());
        }
        let unplaced = self.nodes_where(|node| self.points[node].is_none());
        if !unplaced.is_empty() && unplaced.len() < self.graph.nodes() {
            let nodes = self.named(&unplaced);
            warnings.push(format!(
                "The tree is not drawn, as x and y are missing for {nodes}."
            ));
        }
        warnings
    }

    /// Says what a network in several components means for the tree.
    fn separation(&self) -> Option<String> {
        if self.components == 1 {
            return None;
        }
        let Some(root) = self.settings.root else {
            return Some(format!(
                "The network is disconnected: it has {} pieces with no edge between them. A tree lies in one piece, and the others are left out.",
                self.components
            ));
        };
        let unreachable = self.nodes_where(|node| self.space.integers[node] == (0, 0));
        let lost = unreachable.iter().map(|&node| self.graph.prizes[node]);
        Some(format!(
            "The network is disconnected. Unreachable from the root, {}, and left out: {}, with prizes of {} in all.",
            self.labels[root],
            self.named(&unreachable),
            amount(lost.sum()),
        ))
    }

    fn nodes_where(&self, condition: impl Fn(usize) -> bool) -> Vec<usize> {
        Vec::from_iter((0..self.graph.nodes()).filter(|&node| condition(node)))
    }

    /// "2 nodes (a and b)".
    fn named(&self, nodes: &[usize]) -> String {
        let names = abridged(nodes.iter().map(|&node| &self.labels[node]), MAX_NAMED);
        format!("{} ({names})", counted(nodes.len(), "node"))
    }
}
