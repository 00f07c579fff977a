//! The Study sheet: the study as it was run, with every default spelled out.

use super::columns;
use crate::report::document::Style::Label;
use crate::report::document::{Block, Cell, Column, Page, Row, Tab, Table, cells};
use crate::report::subject::Subject;
use crate::setting::Value;
use crate::study::settings::SOLVER;

/// A row with more values carries on in the next.
const MOST_ACROSS: usize = 10;

pub fn page(subject: Subject) -> Option<Page> {
    let study = &subject.results?.study;
    let mut rows = Vec::new();
    for row in study.rows() {
        let Some((name, values)) = row.split_first() else {
            continue;
        };
        for (line, values) in values.chunks(MOST_ACROSS).enumerate() {
            let first = Cell::from(Some(name).filter(|_| line == 0));
            let cells = [first]
                .into_iter()
                .chain((0..MOST_ACROSS).map(|place| values.get(place).into()));
            rows.push(Row::new(cells.collect(), *name == Value::from(SOLVER.name)));
        }
    }
    let headings = ["Setting", "Value"]
        .into_iter()
        .chain([" "; MOST_ACROSS - 1]);
    let table = Table::new(
        "",
        headings
            .map(|heading| Column::new("", heading, Label))
            .collect(),
        rows,
    );
    let has_ga = study.blocks.iter().any(|block| block.solver == "ga");
    let guide = format!(
        "The study as trialbook {} understood it, with every default spelled out. A setting with several values is a factor.{}",
        env!("CARGO_PKG_VERSION"),
        if has_ga {
            " For ga, mutation is the chance for each bit or gene."
        } else {
            ""
        }
    );
    Page::new(
        Tab::Study,
        "The study as run",
        guide,
        vec![Block::Table(table)],
    )
}

pub fn table(subject: Subject) -> Table {
    let (mut rows, mut labels, mut label) = (
        Vec::new(),
        subject.data.solvers.iter().map(|solver| &solver.label),
        None,
    );
    for row in subject
        .results
        .map_or(Vec::new(), |results| results.study.rows())
    {
        match row.split_first() {
            Some((name, values)) => {
                rows.extend(values.iter().map(|value| cells![label, name, value]))
            }
            None => label = labels.next(),
        }
    }
    Table::new(
        "study",
        columns(&["solver", "setting", "value"].map(|key| (key, "", Label))),
        rows,
    )
}
