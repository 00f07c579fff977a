//! A table's rows in memory, measured and written to cells.

use std::ops::Range;

use rust_xlsxwriter::utility::row_col_to_cell;
use rust_xlsxwriter::{
    ConditionalFormat2ColorScale, ConditionalFormat3ColorScale, Format, FormatAlign, Formula,
};

use super::canvas::{Canvas, ROW};
use super::{XlsxResult, style, text};
use crate::report::document::{ReportCell, ReportRow, ReportTable, Style};
use crate::report::number_format::NumberFormat;
use crate::stats::tukey::Better;
use crate::words::{exact, grouped};

const FINE_MAP: usize = 49;
/// Longer tables are complete only in their CSV files.
const MAX_ROWS: usize = 12_000;
const PADDING: u32 = 20;
const DIGIT: u32 = 8;
const MAX_TEXT_WIDTH: u32 = 430;
/// The button that a filter puts in a heading.
pub const FILTER_BUTTON: u32 = 14;

pub struct TableLayout {
    name: &'static str,
    pub columns: Vec<ColumnLayout>,
    rows: Vec<ReportRow>,
    is_truncated: bool,
    heat: Option<Better>,
}

pub struct ColumnLayout {
    /// Its place in a row's cells.
    pub source: usize,
    key: String,
    heading: String,
    is_label: bool,
    numbers: NumberFormat,
    pub width: u32,
    /// The sheet's columns that it takes: one, unless the table is spread over another grid.
    span: Range<usize>,
}

impl TableLayout {
    /// Leaves out the columns that are hidden or, unless it is a heat map, empty.
    pub fn of(mut table: ReportTable) -> Self {
        let rows: Vec<ReportRow> = table.rows.by_ref().take(MAX_ROWS).collect();
        let is_blank = |source: usize| {
            rows.iter()
                .all(|row| row.cells[source] == ReportCell::Empty)
        };
        let is_empty = |source| table.heat.is_none() && is_blank(source);
        let shown: Vec<usize> = (0..table.columns.len())
            .filter(|&source| !table.columns[source].heading.is_empty() && !is_empty(source))
            .collect();
        Self {
            is_truncated: table.rows.next().is_some(),
            ..Self::with(&table, rows, &shown)
        }
    }

    pub fn with(table: &ReportTable, rows: Vec<ReportRow>, shown: &[usize]) -> Self {
        let column = |(place, &source): (usize, &usize)| {
            let column = &table.columns[source];
            let numbers = NumberFormat::of_column(&table.columns, &rows, source);
            let texts = rows.iter().map(|row| match &row.cells[source] {
                ReportCell::Text(words) => text::width(words),
                _ => 0,
            });
            let others = [
                numbers.characters as u32 * DIGIT,
                heading_width(&column.heading),
            ];
            let content = texts.chain(others).fold(0, u32::max);
            ColumnLayout {
                source,
                key: column.key.clone(),
                heading: column.heading.clone(),
                is_label: column.style == Style::Label,
                width: content.min(MAX_TEXT_WIDTH) + PADDING,
                numbers,
                span: place..place + 1,
            }
        };
        Self {
            name: table.name,
            columns: shown.iter().enumerate().map(column).collect(),
            rows,
            is_truncated: false,
            heat: table.heat,
        }
    }

    /// Merges cells so that it fills the first `end` columns of a sheet whose widths are set.
    /// Labels take what the numbers leave.
    pub fn spread(&mut self, canvas: &Canvas, end: usize) {
        let unit = canvas.widths[end - 1];
        let wanted = |column: &ColumnLayout| match column.is_label {
            true => 1,
            false => (column.numbers.characters as u32 * DIGIT).div_ceil(unit) as usize,
        };
        let mut counts: Vec<usize> = self.columns.iter().map(wanted).collect();
        let spare = end.saturating_sub(counts.iter().sum());
        counts[self.columns.iter().rposition(|it| it.is_label).unwrap_or(0)] += spare;
        let mut first = 0;
        for (column, count) in self.columns.iter_mut().zip(counts) {
            (column.span, first) = (first..first + count, first + count);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty() || self.columns.is_empty()
    }

    pub fn len(&self) -> u32 {
        self.rows.len() as u32
    }

    /// Roughly, in pixels.
    pub fn height(&self) -> u32 {
        (self.len() + 2) * ROW
    }

    pub fn into_rows(self) -> Vec<ReportRow> {
        self.rows
    }

    /// What to say above the table if it is truncated.
    pub fn truncation_notice(&self) -> Option<String> {
        let file = match self.name {
            "" => "the tables folder".to_owned(),
            name => format!("tables/{name}.csv"),
        };
        let rows = grouped(MAX_ROWS as u128);
        self.is_truncated
            .then(|| format!("Only the first {rows} rows are here. All of them are in {file}."))
    }

    pub fn write_heading(&self, canvas: &mut Canvas, has_filter: bool) -> XlsxResult {
        let mut lines = 1;
        for column in &self.columns {
            let format = match column.aligned(style::column_heading()) {
                format if has_filter && !column.is_label => format.set_indent(2),
                format => format,
            };
            canvas.span(column.span.start, column.span.end, &column.heading, &format)?;
            let room = column.room(canvas)
                - PADDING / 2
                - if has_filter {
                    FILTER_BUTTON + PADDING / 2
                } else {
                    0
                };
            lines = lines.max(text::lines(&column.heading, room - room / 16));
        }
        canvas.advance(lines * text::LINE + 6)
    }

    pub fn write_rows(&self, canvas: &mut Canvas) -> XlsxResult {
        let top = canvas.row;
        for (index, row) in self.rows.iter().enumerate() {
            let mut lines = 1;
            for column in &self.columns {
                let cell = &row.cells[column.source];
                let format = &column.cell_format(cell, row.stands_out);
                self.write_cell(canvas, index, &column.span, cell, format)?;
                if let ReportCell::Text(words) = cell {
                    lines = lines.max(text::lines(words, column.room(canvas) - PADDING / 2));
                }
            }
            canvas.advance(ROW + (lines - 1) * text::LINE)?;
        }
        if let Some(better) = self.heat {
            let [light, dark] = style::HEAT;
            let [low, high] = match better {
                Better::Higher => [light, dark],
                Better::Lower => [dark, light],
            };
            let (bottom, right) = (canvas.row - 1, self.columns.len() as u16 - 1);
            let sheet = &mut canvas.sheet;
            // On a fine map, one extreme corner would leave the rest a single shade.
            if self.rows.len() * usize::from(right) >= FINE_MAP {
                let scale = ConditionalFormat3ColorScale::new()
                    .set_minimum_color(low)
                    .set_midpoint_color(style::MIDDLE_HEAT)
                    .set_maximum_color(high);
                sheet.add_conditional_format(top, 1, bottom, right, &scale)?;
            } else {
                let scale = ConditionalFormat2ColorScale::new()
                    .set_minimum_color(low)
                    .set_maximum_color(high);
                sheet.add_conditional_format(top, 1, bottom, right, &scale)?;
            }
        }
        Ok(())
    }

    fn write_cell(
        &self,
        canvas: &mut Canvas,
        index: usize,
        span: &Range<usize>,
        cell: &ReportCell,
        format: &Format,
    ) -> XlsxResult {
        if span.len() > 1 {
            canvas.span(span.start, span.end, "", format)?;
        }
        let (sheet, row, column) = (&mut canvas.sheet, canvas.row, span.start as u16);
        match cell {
            ReportCell::Empty => sheet.write_blank(row, column, format),
            ReportCell::Text(words) => {
                sheet.write_string_with_format(row, column, text::for_cell(words), format)
            }
            ReportCell::Number(number) => {
                sheet.write_number_with_format(row, column, *number, format)
            }
            ReportCell::Formula(formula, value) => {
                match self.resolve(formula, row, self.rows.len() - index) {
                    Some(formula) => {
                        let formula = Formula::new(formula).set_result(exact(*value));
                        sheet.write_formula_with_format(row, column, formula, format)
                    }
                    None => sheet.write_number_with_format(row, column, *value, format),
                }
            }
        }?;
        Ok(())
    }

    /// The formula with addresses for its `{key+rows}`, unless one of them is not on the sheet.
    fn resolve(&self, formula: &str, row: u32, rows_left: usize) -> Option<String> {
        let mut resolved = String::new();
        for (index, segment) in formula.split(['{', '}']).enumerate() {
            if index % 2 == 0 {
                resolved += segment;
                continue;
            }
            let (key, below) = segment.split_once('+').unwrap_or((segment, "0"));
            let below: u32 = below.parse().ok()?;
            let column = self.columns.iter().find(|column| column.key == key);
            let column = column.filter(|_| (below as usize) < rows_left)?;
            resolved += &row_col_to_cell(row + below, column.span.start as u16);
        }
        Some(resolved)
    }
}

impl ColumnLayout {
    fn room(&self, canvas: &Canvas) -> u32 {
        canvas.widths[self.span.clone()].iter().sum()
    }

    fn aligned(&self, format: Format) -> Format {
        format
            .set_align(if self.is_label {
                FormatAlign::Left
            } else {
                FormatAlign::Right
            })
            .set_indent(1)
    }

    pub fn format(&self) -> Format {
        self.format_as(&self.numbers)
    }

    fn format_as(&self, numbers: &NumberFormat) -> Format {
        let format = self.aligned(style::ruled(style::body()));
        if self.is_label {
            return format.set_num_format(&numbers.code);
        }
        // LibreOffice loses an indent on the right, but keeps a margin that is in the number format.
        format
            .set_indent(0)
            .set_num_format(format!("{}_0", numbers.code.replace(';', "_0;")))
    }

    fn cell_format(&self, cell: &ReportCell, stands_out: bool) -> Format {
        let format = match cell.number() {
            Some(number) => self.format_as(&self.numbers.for_value(number)),
            None => self.format().set_text_wrap(),
        };
        match stands_out {
            true => format.set_background_color(style::PALE_BLUE),
            false => format,
        }
    }
}

/// In bold, on two lines or so.
fn heading_width(heading: &str) -> u32 {
    let longest_word = heading.split(' ').map(text::width).max().unwrap_or(0);
    longest_word.max(text::width(heading) * 11 / 20) * 11 / 10 + 2
}
