//! An instance from an STP file, or from the tables `nodes` and `edges`.

use std::path::Path;

use super::graph::{Edge, MOST_NODES, Survey};
use super::stp;
use crate::fault::{Fault, Faults};
use crate::problem::Point;
use crate::table::{Column, Names, Record, Sheet, Table, Tables, read_text};
use crate::words::grouped;

const NODE_COLUMNS: &[Column] = &[
    Column::required("node", &["vertex", "node id", "id", "name"]),
    Column::required("prize", &["profit", "revenue"]),
    Column::optional("x", &["easting"]),
    Column::optional("y", &["northing"]),
];

const EDGE_COLUMNS: &[Column] = &[
    Column::required("from", &["from node", "node 1", "start", "source"]),
    Column::required("to", &["to node", "node 2", "end", "target"]),
    Column::required("cost", &["edge cost", "weight"]),
];

pub fn read(path: &Path) -> Result<Survey, Faults> {
    let is_named_stp = path.is_file()
        && path
            .extension()
            .is_some_and(|ending| ending.eq_ignore_ascii_case("stp"));
    match read_text(path) {
        Ok(text) if is_named_stp || stp::is_stp(&text) => stp::parse(path, &text),
        Err(fault) if is_named_stp => Err(fault.into()),
        _ => {
            let tables = Tables::open(path)?;
            let mut faults = Faults::default();
            match ["nodes", "edges"].map(|name| faults.keep(tables.sheet(name))) {
                [Some(nodes), Some(edges)] => from_sheets(&nodes, &edges),
                _ => Err(faults),
            }
        }
    }
}

pub fn from_sheets(nodes: &Sheet, edges: &Sheet) -> Result<Survey, Faults> {
    let mut faults = Faults::default();
    let node_table = faults.keep(Table::read(nodes, NODE_COLUMNS));
    let edge_table = faults.keep(Table::read(edges, EDGE_COLUMNS));
    let (Some(node_table), Some(edge_table)) = (node_table, edge_table) else {
        return Err(faults);
    };
    if !(1..=MOST_NODES).contains(&node_table.len()) {
        let [most, found] = [MOST_NODES, node_table.len()].map(|count| grouped(count as u128));
        let cause = format!("there must be from 1 to {most} nodes, but there are {found}");
        return Err(Fault::at(nodes.origin(), cause).into());
    }
    let mut survey = Survey::default();
    let mut names = Names::new("node");
    for record in node_table.records() {
        faults.keep(record.cell("node").and_then(|cell| names.add(cell)));
        let prize = record.get("prize").map(|cell| cell.non_negative("prize"));
        survey.prizes.extend(faults.keep(prize.unwrap_or(Ok(0.0))));
        survey.points.extend(faults.keep(point(&record)));
    }
    for record in edge_table.records() {
        let mut end = |name| faults.keep(record.cell(name).and_then(|cell| names.find(cell)));
        let (from, to) = (end("from"), end("to"));
        let cost = faults.keep(record.non_negative("cost"));
        if let (Some(from), Some(to), Some(cost)) = (from, to, cost) {
            let ends = [from, to];
            survey.edges.push(Edge { ends, cost });
        }
    }
    survey.labels = names.labels().to_vec();
    faults.check().map(|()| survey)
}

/// A record's `x` and `y`, unless both are empty.
pub fn point(record: &Record) -> Result<Option<Point>, Fault> {
    if record.get("x").or(record.get("y")).is_none() {
        return Ok(None);
    }
    Ok(Some([record.number("x")?, record.number("y")?]))
}
