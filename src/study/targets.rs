//! Gives each instance its target: from the row itself, or from a table that the row names.

use std::path::Path;

use super::instances::Live;
use super::layout::Entry;
use super::{levels, settings};
use crate::fault::{Fault, Faults};
use crate::setting::Value;
use crate::table::{Cell, Column, Table, Tables, is_table_file, resolve_path};
use crate::words;

const COLUMNS: &[Column] = &[
    Column::required("instance", &["name"]),
    Column::required("value", &["target", "optimum", "best"]),
];

pub enum Targets {
    /// `None` is `best`.
    Listed(Vec<Option<f64>>),
    Table(Vec<(String, f64, Cell)>),
}

impl Targets {
    pub fn read(entry: &Entry, folder: &Path) -> Result<Self, Faults> {
        if let [cell] = &entry.cells[..] {
            let path = resolve_path(folder, &cell.shown());
            if cell.is_text() && is_table_file(&path) {
                if !path.is_file() {
                    return Err(cell
                        .fault("the table of targets must exist")
                        .with_help("paths are relative to the study file")
                        .into());
                }
                return read_table(&path);
            }
        }
        let number = |(value, _): (Value, Cell)| match value {
            Value::Number(number) => Some(number),
            Value::Text(_) => None,
        };
        Ok(Self::Listed(
            levels::values(entry, &settings::TARGET)?
                .into_iter()
                .map(number)
                .collect(),
        ))
    }

    pub fn assign(&self, entry: &Entry, instances: &mut [Live]) -> Result<(), Faults> {
        let mut faults = Faults::default();
        let count = instances.len();
        for (index, live) in instances.iter_mut().enumerate() {
            live.instance.target = match self {
                Self::Listed(targets) if targets.len() == 1 => targets[0],
                Self::Listed(targets) if targets.len() == count => targets[index],
                Self::Listed(targets) => {
                    let cause = format!(
                        "target needs one value, or one for each instance, but there are {} and {}",
                        words::counted(targets.len(), "target"),
                        words::counted(count, "instance")
                    );
                    return Err(Fault::at(entry.name.place(), cause).into());
                }
                Self::Table(rows) => faults.keep(look_up(rows, live, &entry.cells[0])),
            };
        }
        faults.check()
    }
}

fn read_table(path: &Path) -> Result<Targets, Faults> {
    let sheet = Tables::open(path)?.only_sheet("targets")?;
    let (mut rows, mut faults) = (Vec::new(), Faults::default());
    for record in Table::read(&sheet, COLUMNS)?.records() {
        if let (Some(name), Some(cell)) =
            (faults.keep(record.text("instance")), record.get("value"))
        {
            rows.extend(
                faults
                    .keep(cell.number("a target"))
                    .map(|value| (name.to_lowercase(), value, cell.clone())),
            );
        }
    }
    faults.check().map(|()| Targets::Table(rows))
}

fn look_up(rows: &[(String, f64, Cell)], live: &Live, row: &Cell) -> Result<f64, Fault> {
    let name = &live.instance.name;
    for alias in live.aliases.iter().map(|alias| alias.to_lowercase()) {
        let mut matches = rows.iter().filter(|(name, ..)| *name == alias);
        let Some((_, value, first)) = matches.next() else {
            continue;
        };
        return match matches.find(|(_, other, _)| other != value) {
            Some((.., second)) => Err(Fault::at(
                second.place(),
                format!("{name} has a different target in cell {}", first.address()),
            )
            .with_help("keep only the rows that this study needs")),
            None => Ok(*value),
        };
    }
    Err(Fault::at(
        row.place(),
        format!("{} has no row for the instance \"{name}\"", row.shown()),
    ))
}
