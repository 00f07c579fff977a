//! Where something stands in a file, in the words its author would use.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

/// The file, and perhaps the sheet, that cells came from.
#[derive(Debug)]
pub(super) struct Origin {
    pub file: String,
    pub layout: Layout,
}

#[derive(Debug)]
pub(super) enum Layout {
    Workbook {
        sheet: String,
    },
    Delimited(Lines),
    /// Rows handed over by the program.
    Given,
}

/// How the rows of a CSV file lie on its lines.
#[derive(Debug, Default)]
pub(super) struct Lines {
    /// How far a row's line is past its row: a `sep=` line and cells of several lines push it on.
    pub shifts: Steps,
    /// How many fields a row has, the empty ones included.
    pub widths: Steps,
}

/// A value for each row, stored only where it changes.
#[derive(Debug, Default)]
pub(super) struct Steps(Vec<(u32, u32)>);

impl Steps {
    /// Rows must come in rising order.
    pub fn set(&mut self, row: u32, value: u32) {
        if self.0.last().map_or(0, |&(_, last)| last) != value {
            self.0.push((row, value));
        }
    }

    pub fn get(&self, row: u32) -> u32 {
        let after = self.0.partition_point(|&(start, _)| start <= row);
        self.0[..after].last().map_or(0, |&(_, value)| value)
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.layout {
            Layout::Workbook { sheet } => write!(f, "{}, sheet {sheet}", self.file),
            Layout::Delimited(_) | Layout::Given => f.write_str(&self.file),
        }
    }
}

/// A cell, a row or a line of a file.
#[derive(Clone, Debug)]
pub struct Place(Spot);

#[derive(Clone, Debug)]
enum Spot {
    Line(String, usize),
    Row(Arc<Origin>, u32),
    Cell(Arc<Origin>, u32, u32),
}

impl Place {
    /// A line of a text file, counted from 1.
    pub fn line(path: &Path, line: usize) -> Self {
        Self(Spot::Line(path.display().to_string(), line))
    }

    pub(super) fn row(origin: &Arc<Origin>, row: u32) -> Self {
        Self(Spot::Row(Arc::clone(origin), row))
    }

    pub(super) fn cell(origin: &Arc<Origin>, row: u32, column: u32) -> Self {
        Self(Spot::Cell(Arc::clone(origin), row, column))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = |origin: &Origin, row: u32| match &origin.layout {
            Layout::Delimited(lines) => Some(u64::from(row) + u64::from(lines.shifts.get(row)) + 1),
            Layout::Workbook { .. } | Layout::Given => None,
        };
        match &self.0 {
            Spot::Line(file, line) => write!(f, "{file}, line {line}"),
            Spot::Row(origin, row) => match line(origin, *row) {
                Some(line) => write!(f, "{origin}, line {line}"),
                None => write!(f, "{origin}, row {}", u64::from(*row) + 1),
            },
            Spot::Cell(origin, row, column) => {
                let address = address(*row, *column);
                match line(origin, *row) {
                    Some(line) => write!(f, "{origin}, line {line}, cell {address}"),
                    None => write!(f, "{origin}, cell {address}"),
                }
            }
        }
    }
}

/// "D11" for row 10 and column 3.
pub(super) fn address(row: u32, column: u32) -> String {
    let mut letters = String::new();
    let mut rest = u64::from(column) + 1;
    while rest > 0 {
        rest -= 1;
        letters.insert(0, char::from(b'A' + (rest % 26) as u8));
        rest /= 26;
    }
    format!("{letters}{}", u64::from(row) + 1)
}
