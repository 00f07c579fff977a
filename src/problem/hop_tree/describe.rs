//! A tree in words, as a table and as a drawing.

use super::HopTree;
use super::diagnosis::named;
use super::graph::SOURCE;
use super::tree::{FlowNode, FlowTree, NONE};
use crate::search::{Description, Layer, Listing};
use crate::setting::Value;
use crate::words::{amount, counted, token};

/// `S-A A-B`. The second of parallel arcs is `S-A:2`.
pub fn format_solution(problem: &HopTree, arcs: &[usize]) -> String {
    let format_arc = |&index: &usize| {
        let arc = &problem.arcs[index];
        let [from, to] = [arc.from, arc.to].map(|node| token(&problem.labels[node]));
        let earlier = problem.arcs[..index].iter().rev();
        let parallel = earlier.take_while(|other| other.ends() == arc.ends());
        match parallel.count() {
            0 => format!("{from}-{to}"),
            parallel => format!("{from}-{to}:{}", parallel + 1),
        }
    };
    arcs.iter().map(format_arc).collect::<Vec<_>>().join(" ")
}

pub fn remark(problem: &HopTree, arcs: &[usize]) -> String {
    let tree = FlowTree::of_arcs(problem, arcs);
    if tree.spans() {
        format!("a spanning tree: {} deep", counted(depth(&tree), "hop"))
    } else {
        let missing = counted(tree.nodes.len() - tree.order.len(), "node");
        format!("not a spanning tree: {missing} without supply")
    }
}

pub fn describe(problem: &HopTree, arcs: &[usize]) -> Description {
    let tree = FlowTree::of_arcs(problem, arcs);
    Description {
        facts: facts(problem, &tree),
        listings: vec![listing(problem, &tree)],
        drawing: drawing(problem, arcs),
        key_facts: 0,
    }
}

fn depth(tree: &FlowTree) -> usize {
    tree.order.last().map_or(0, |&node| tree.nodes[node].depth)
}

fn facts(problem: &HopTree, tree: &FlowTree) -> Vec<String> {
    let nodes = &tree.nodes;
    let spanning = if tree.spans() { "spanning " } else { "" };
    let limit = if problem.hop_limit + 1 < nodes.len() {
        format!(", and the limit is {}", problem.hop_limit)
    } else {
        String::new()
    };
    let hops = counted(depth(tree), "hop");
    let mut facts = vec![
        format!(
            "A {spanning}tree of {} carries {} from the source {}.",
            counted(tree.order.len() - 1, "arc"),
            amount(nodes[SOURCE].flow),
            problem.labels[SOURCE]
        ),
        format!("Its longest path has {hops}{limit}."),
    ];
    if !problem.is_flat {
        facts.push(format!(
            "Arcs are priced by cost function {:?}, with its break point at a flow of {}.",
            problem.arc_cost.function,
            amount(problem.arc_cost.break_flow)
        ));
    }
    let mut add_violation = |what: &str, has_it: &dyn Fn(&FlowNode) -> bool| {
        let names = named(problem, |node| has_it(&nodes[node]));
        facts.extend(names.map(|names| format!("It is infeasible: {what} {names}.")));
    };
    add_violation("it does not reach", &|node| node.depth == NONE);
    add_violation("it takes too many hops to", &|node| {
        node.depth != NONE && node.depth > problem.hop_limit
    });
    add_violation("it breaks a flow bound on the way into", &|node| {
        node.violation > 0.0
    });
    facts
}

/// The arcs from the source outwards.
fn listing(problem: &HopTree, tree: &FlowTree) -> Listing {
    let mut columns = vec!["from", "to", "hops", "demand", "flow", "cost"];
    if problem.arcs.iter().any(|arc| arc.is_bounded()) {
        columns.extend(["lower", "upper"]);
    }
    let bound = |bound: f64| match bound {
        f64::INFINITY => Value::from(""),
        _ => bound.into(),
    };
    // Without the last digits, which only rounding fills.
    let tidy = |number: f64| Value::from(crate::words::significant(number, 12));
    let rows = tree.order[1..].iter().map(|&to| {
        let node = &tree.nodes[to];
        let arc = &problem.arcs[node.arc];
        let mut row = vec![
            problem.labels[arc.from].as_str().into(),
            problem.labels[to].as_str().into(),
            (node.depth as f64).into(),
            tidy(problem.demands[to]),
            tidy(node.flow),
            tidy(node.cost),
            bound(arc.lower),
            bound(arc.upper),
        ];
        row.truncate(columns.len());
        row
    });
    Listing::new("Arcs of the tree", &columns, rows)
}

fn drawing(problem: &HopTree, arcs: &[usize]) -> Vec<Layer> {
    let points = &problem.points;
    let Some((&source, others)) = points.split_first() else {
        return Vec::new();
    };
    let arcs = arcs.iter().map(|&arc| &problem.arcs[arc]);
    let paths = arcs.map(|arc| [points[arc.from], points[arc.to]]);
    vec![
        Layer::lines("Arcs", paths),
        Layer::points("Nodes", others),
        Layer::points("Source", [source]),
    ]
}
