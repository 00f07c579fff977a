//! A table, defined once for both the workbook and its CSV file.
//!
//! Rows are made on demand, so that a table of a million rows is never all in memory.

use crate::setting::Value;
use crate::stats::tukey::Better;

pub struct ReportTable<'a> {
    /// Its file in tables/, without the ending. Empty if it is another view of such a table.
    pub name: &'static str,
    pub columns: Vec<ReportColumn>,
    pub rows: Box<dyn Iterator<Item = ReportRow> + 'a>,
    /// Shades every column but the first, darker for better.
    pub heat: Option<Better>,
}

#[derive(Clone)]
pub struct ReportColumn {
    /// Its name in the CSV file. Columns that share one share a number format.
    pub key: String,
    /// Its name in the workbook. Empty for a column that is only in the CSV file.
    pub heading: String,
    pub style: Style,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// As it stands, to the left.
    Label,
    /// As it stands, to the right.
    Exact,
    Count,
    Percent,
    /// A percentage with decimals.
    Gap,
    P,
    /// About three significant digits.
    Figure,
    /// A value of the objective: about six significant digits.
    Result,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ReportCell {
    Empty,
    Text(String),
    Number(f64),
    /// A formula and its value. In the formula `{df}` is this row's cell in the column whose key
    /// is `df`, and `{df+2}` the cell two rows below that.
    Formula(String, f64),
}

#[derive(Clone)]
pub struct ReportRow {
    pub cells: Vec<ReportCell>,
    pub stands_out: bool,
}

/// A row from anything that turns into cells.
macro_rules! cells {
    ($($value:expr),* $(,)?) => { vec![$($crate::report::document::ReportCell::from($value)),*] };
}
pub(in crate::report) use cells;

impl<'a> ReportTable<'a> {
    pub fn new<R: Into<ReportRow> + 'a>(
        name: &'static str,
        columns: Vec<ReportColumn>,
        rows: impl IntoIterator<Item = R, IntoIter: 'a>,
    ) -> Self {
        Self {
            name,
            columns,
            rows: Box::new(rows.into_iter().map(R::into)),
            heat: None,
        }
    }

    /// Keeps these columns out of the workbook.
    #[must_use]
    pub fn hiding(self, keys: &[&str]) -> Self {
        keys.iter().fold(self, |table, key| table.headed(key, ""))
    }

    /// Drops the rows that have nothing in this column.
    #[must_use]
    pub fn having(mut self, key: &str) -> Self {
        if let Some(place) = self.columns.iter().position(|column| column.key == key) {
            self.rows = Box::new(
                self.rows
                    .filter(move |row| row.cells[place] != ReportCell::Empty),
            );
        }
        self
    }

    /// Drops the columns after this one.
    #[must_use]
    pub fn up_to(mut self, key: &str) -> Self {
        let before = self.columns.iter().take_while(|column| column.key != key);
        let kept = before.count() + 1;
        self.columns.truncate(kept);
        self.rows = Box::new(self.rows.map(move |mut row| {
            row.cells.truncate(kept);
            row
        }));
        self
    }

    /// Moves the last `count` columns to stand after the first `kept`.
    #[must_use]
    pub fn moving_last(mut self, count: usize, kept: usize) -> Self {
        self.columns[kept..].rotate_right(count);
        self.rows = Box::new(self.rows.map(move |mut row| {
            row.cells[kept..].rotate_right(count);
            row
        }));
        self
    }

    #[must_use]
    pub fn headed(mut self, key: &str, heading: &str) -> Self {
        if let Some(column) = self.columns.iter_mut().find(|column| column.key == key) {
            heading.clone_into(&mut column.heading);
        }
        self
    }
}

impl ReportColumn {
    pub fn new(key: impl Into<String>, heading: impl Into<String>, style: Style) -> Self {
        Self {
            key: key.into(),
            heading: heading.into(),
            style,
        }
    }
}

impl ReportRow {
    pub fn new(cells: Vec<ReportCell>, stands_out: bool) -> Self {
        Self { cells, stands_out }
    }
}

impl From<Vec<ReportCell>> for ReportRow {
    fn from(cells: Vec<ReportCell>) -> Self {
        Self::new(cells, false)
    }
}

impl ReportCell {
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Number(number) | Self::Formula(_, number) => Some(number),
            Self::Empty | Self::Text(_) => None,
        }
    }
}

/// Nothing that is not a finite number reaches a report.
impl From<f64> for ReportCell {
    fn from(number: f64) -> Self {
        if number.is_finite() {
            Self::Number(number)
        } else {
            Self::Empty
        }
    }
}

impl From<usize> for ReportCell {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

impl From<String> for ReportCell {
    fn from(text: String) -> Self {
        if text.is_empty() {
            Self::Empty
        } else {
            Self::Text(text)
        }
    }
}

impl From<&str> for ReportCell {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<&String> for ReportCell {
    fn from(text: &String) -> Self {
        text.clone().into()
    }
}

impl From<bool> for ReportCell {
    fn from(is_so: bool) -> Self {
        if is_so { "yes" } else { "no" }.into()
    }
}

impl From<&Value> for ReportCell {
    fn from(value: &Value) -> Self {
        match value {
            Value::Number(number) => (*number).into(),
            Value::Text(text) => text.into(),
        }
    }
}

impl<T: Into<ReportCell>> From<Option<T>> for ReportCell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, T::into)
    }
}
