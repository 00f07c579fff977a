//! A page with the first rows of each table as text, just as the workbook shows them.

use std::iter::empty;
use std::mem::replace;

use super::document::{Block, Page, Plot, ReportCell, ReportRow, ReportTable, Style, Tab};
use super::number_format::NumberFormat;
use super::phrase::count;
use super::workbook::MAX_LISTED;
use crate::stats::tukey::Better;

/// How many rows the workbook takes its number formats from, in a table and in a long list.
const SAMPLED_ROWS: [usize; 2] = [12_000, 1000];

#[derive(Clone, Copy)]
pub struct RowLimits {
    pub table: usize,
    /// Once a page has this many cells, its further tables keep only a few rows.
    pub page_cells: usize,
}

pub struct PageExcerpt {
    pub tab: Tab,
    pub title: String,
    pub guide: String,
    pub blocks: Vec<BlockExcerpt>,
}

pub enum BlockExcerpt {
    Heading(String),
    Subheading(String),
    Text(String),
    Table(TableExcerpt),
    Plots(Vec<Plot>),
    Beside(TableExcerpt, Box<Plot>),
}

pub struct TableExcerpt {
    /// Its file in tables/, without the ending. May be empty.
    pub name: &'static str,
    pub columns: Vec<ShownColumn>,
    pub rows: Vec<ShownRow>,
    pub heat: Option<Better>,
    pub length: TableLength,
}

#[derive(Clone, Copy)]
pub enum TableLength {
    Exactly(usize),
    MoreThan(usize),
}

pub struct ShownColumn {
    pub heading: String,
    pub is_label: bool,
}

pub struct ShownRow {
    pub cells: Vec<ShownCell>,
    pub stands_out: bool,
}

pub struct ShownCell {
    pub text: String,
    pub number: Option<f64>,
}

impl PageExcerpt {
    /// Leaves the page with all of its rows.
    pub fn of(page: &mut Page, limits: RowLimits) -> Self {
        const FEW_ROWS: usize = 10;
        let mut room = limits.page_cells;
        let mut excerpt = |table: &mut ReportTable, length| {
            let fitting = room / table.columns.len().max(1);
            let found = TableExcerpt::of(table, fitting.clamp(FEW_ROWS, limits.table), length)?;
            room = room.saturating_sub(found.rows.len() * found.columns.len());
            Some(found)
        };
        let blocks = page.blocks.iter_mut().filter_map(|block| {
            Some(match block {
                Block::Heading(text) => BlockExcerpt::Heading(text.clone()),
                Block::Subheading(text) => BlockExcerpt::Subheading(text.clone()),
                Block::Text(text) if text.is_empty() => return None,
                Block::Text(text) => BlockExcerpt::Text(text.clone()),
                Block::Table(table) | Block::List(table) => {
                    BlockExcerpt::Table(excerpt(table, None)?)
                }
                Block::LongList(table, rows) => BlockExcerpt::Table(excerpt(table, Some(*rows))?),
                Block::Plots(plots) if plots.is_empty() => return None,
                Block::Plots(plots) => BlockExcerpt::Plots(plots.clone()),
                Block::Beside(table, plot) => {
                    BlockExcerpt::Beside(excerpt(table, None)?, plot.clone())
                }
            })
        });
        Self {
            blocks: blocks.collect(),
            tab: page.tab,
            title: page.title.clone(),
            guide: page.guide.clone(),
        }
    }
}

impl TableExcerpt {
    /// `None` if it shows nothing. `listed` is the length of a long list.
    pub fn of(table: &mut ReportTable, max_rows: usize, listed: Option<usize>) -> Option<Self> {
        let sampled = SAMPLED_ROWS[usize::from(listed.is_some())];
        let taken: Vec<ReportRow> = table.rows.by_ref().take(sampled + 1).collect();
        let sample = &taken[..taken.len().min(sampled)];
        let keeps_blanks = table.heat.is_some() || listed.is_some();
        let is_shown = |&place: &usize| {
            let is_filled = |row: &ReportRow| row.cells[place] != ReportCell::Empty;
            !table.columns[place].heading.is_empty()
                && (keeps_blanks || sample.iter().any(is_filled))
        };
        let shown: Vec<(usize, NumberFormat)> = (0..table.columns.len())
            .filter(is_shown)
            .map(|place| {
                (
                    place,
                    NumberFormat::of_column(&table.columns, sample, place),
                )
            })
            .collect();
        let row = |row: &ReportRow| ShownRow {
            cells: Vec::from_iter(
                shown
                    .iter()
                    .map(|it| ShownCell::of(&row.cells[it.0], &it.1, listed.is_some())),
            ),
            stands_out: row.stands_out,
        };
        let column = |&(place, _): &(usize, _)| ShownColumn {
            heading: table.columns[place].heading.clone(),
            is_label: table.columns[place].style == Style::Label,
        };
        let excerpt = Self {
            name: table.name,
            columns: shown.iter().map(column).collect(),
            rows: sample.iter().take(max_rows).map(row).collect(),
            heat: table.heat,
            length: match listed {
                // A list that fills its sheet may be longer still.
                Some(MAX_LISTED) => TableLength::MoreThan(MAX_LISTED - 1),
                Some(rows) => TableLength::Exactly(rows),
                None if taken.len() > sampled => TableLength::MoreThan(sampled),
                None => TableLength::Exactly(taken.len()),
            },
        };
        let rest = replace(&mut table.rows, Box::new(empty()));
        table.rows = Box::new(taken.into_iter().chain(rest));
        (!excerpt.rows.is_empty() && !excerpt.columns.is_empty()).then_some(excerpt)
    }

    /// What to say if rows are left out, on the sheet `tab`. Only a study has a trials.csv.
    pub fn truncation_notice(&self, tab: Tab, is_study: bool) -> Option<String> {
        let all = match self.length {
            TableLength::Exactly(rows) if rows == self.rows.len() => return None,
            TableLength::Exactly(rows) => count(rows),
            TableLength::MoreThan(rows) => format!("more than {}", count(rows)),
        };
        let file = match (self.name, tab) {
            ("", Tab::Trials) if is_study => "trials.csv".to_owned(),
            ("", Tab::Trials) => "your table".to_owned(),
            ("", Tab::Solution) => "tables/solution.csv".to_owned(),
            ("", _) => "the tables folder".to_owned(),
            (name, _) => format!("tables/{name}.csv"),
        };
        let shown = count(self.rows.len());
        Some(format!(
            "Only the first {shown} of {all} rows are here. All of them are in {file}."
        ))
    }
}

impl ShownCell {
    /// A long list has one format for a whole column.
    fn of(cell: &ReportCell, format: &NumberFormat, is_listed: bool) -> Self {
        let text = match cell {
            ReportCell::Empty => String::new(),
            ReportCell::Text(text) => text.clone(),
            ReportCell::Number(number) if is_listed => format.text(*number),
            &ReportCell::Number(it) | &ReportCell::Formula(_, it) => format.for_value(it).text(it),
        };
        let number = cell.number();
        Self { text, number }
    }
}
