//! The sheet of cells that every chart is drawn from.
//!
//! Titles and names are cells too, so that a user's text is never read as a reference.

use rust_xlsxwriter::{ChartRange, Worksheet};

use super::canvas::{Canvas, ROW};
use super::chart_series::NativeSeries;
use super::{XlsxResult, style};
use crate::report::document::{Plot, Series, Tab};
use crate::report::phrase::shortened;

/// Excel shows no more of a title.
const MAX_TITLE_CHARS: usize = 250;
const MAX_NAME_CHARS: usize = 80;

pub struct ChartData {
    canvas: Canvas,
    is_used: bool,
}

/// Where one plot's numbers are.
pub struct Ranges {
    pub title: ChartRange,
    pub axis_titles: [ChartRange; 2],
    pub series: Vec<SeriesRanges>,
}

pub struct SeriesRanges {
    pub name: ChartRange,
    pub x: ChartRange,
    pub y: ChartRange,
    /// How far the error bars reach up and down.
    pub errors: Option<[ChartRange; 2]>,
}

fn range(first_row: u32, rows: usize, column: u16) -> ChartRange {
    let last_row = first_row + rows as u32 - 1;
    ChartRange::new_from_range(Tab::ChartData.name(), first_row, column, last_row, column)
}

impl ChartData {
    pub fn new() -> XlsxResult<Self> {
        let mut canvas = Canvas::new(Tab::ChartData, vec![230; 5])?;
        let guide = "Every chart is drawn from these cells: its title and axes, then each series in turn. Change a title here and the chart follows. They are not printed.";
        canvas.open("The numbers behind the charts", guide, 5)?;
        canvas.link(0, "Back to the Summary", Tab::Summary, &style::link())?;
        canvas.advance(ROW)?;
        canvas.sheet.set_print_area(0, 0, canvas.row, 4)?;
        Ok(Self {
            canvas,
            is_used: false,
        })
    }

    pub fn add(&mut self, tab: Tab, plot: &Plot, series: &[NativeSeries]) -> XlsxResult<Ranges> {
        self.is_used = true;
        let (top, sheet) = (self.canvas.row + 1, &mut self.canvas.sheet);
        let title = shortened(&plot.title, MAX_TITLE_CHARS);
        sheet.write_string_with_format(top, 0, title, &style::subheading())?;
        let headings = [
            &format!("On the {} sheet", tab.name()),
            &plot.x.title,
            &plot.y.title,
            "Error bar up",
            "Error bar down",
        ];
        for (column, heading) in (0..).zip(headings) {
            let heading = shortened(heading, MAX_TITLE_CHARS);
            sheet.write_string_with_format(top + 1, column, heading, &style::column_heading())?;
        }
        self.canvas.row = top + 2;
        let series = series.iter().map(|it| self.add_series(plot, &it.series));
        Ok(Ranges {
            title: range(top, 1, 0),
            axis_titles: [1, 2].map(|column| range(top + 1, 1, column)),
            series: series.collect::<XlsxResult<_>>()?,
        })
    }

    fn add_series(&mut self, plot: &Plot, series: &Series) -> XlsxResult<SeriesRanges> {
        let (top, sheet) = (self.canvas.row, &mut self.canvas.sheet);
        let rows = series.points.len().max(plot.categories.len());
        sheet.write_string(top, 0, shortened(&series.name, MAX_NAME_CHARS))?;
        for (row, category) in (top..).zip(&plot.categories) {
            sheet.write_string(row, 1, shortened(category, MAX_NAME_CHARS))?;
        }
        for (place, [x, y]) in series.known_points() {
            let row = top + place as u32;
            if plot.categories.is_empty() {
                sheet.write_number(row, 1, x)?;
            }
            sheet.write_number(row, 2, y)?;
            if let Some(&Some([low, high])) = series.bounds.get(place) {
                sheet
                    .write_number(row, 3, high - y)?
                    .write_number(row, 4, y - low)?;
            }
        }
        self.canvas.row += rows as u32;
        let has_bounds = series.bounds.iter().any(Option::is_some);
        Ok(SeriesRanges {
            name: range(top, 1, 0),
            x: range(top, rows, 1),
            y: range(top, rows, 2),
            errors: has_bounds.then(|| [3, 4].map(|column| range(top, rows, column))),
        })
    }

    /// `None` if there is no chart.
    pub fn finish(self) -> Option<Worksheet> {
        self.is_used.then_some(self.canvas.sheet)
    }
}
