//! A worksheet whose column widths are known, so that text and charts can be placed by pixel.

use rust_xlsxwriter::{Chart, Format, Url, Worksheet};

use super::{XlsxResult, style, text};
use crate::report::document::Tab;

/// The height of an ordinary row. Not Excel's default, which is not stored, and which other
/// spreadsheets would make lower, so that charts would overlap.
pub const ROW: u32 = 22;
const A4: u8 = 9;
/// The height of a landscape page's printable area over its width: A4's, which is under Letter's.
const PAGE_SHAPE: f64 = 0.66;
/// Excel allows 1,023.
const MAX_BREAKS: usize = 1000;

pub struct Canvas {
    pub sheet: Worksheet,
    pub widths: Vec<u32>,
    /// The next free row.
    pub row: u32,
    /// The pixels above it.
    pub depth: u32,
    page_top: u32,
    breaks: Vec<u32>,
    sets_breaks: bool,
}

impl Canvas {
    pub fn new(tab: Tab, widths: Vec<u32>) -> XlsxResult<Self> {
        let mut sheet = Worksheet::new();
        sheet.set_name(tab.name())?.set_screen_gridlines(false);
        sheet
            .set_landscape()
            .set_paper_size(A4)
            .set_print_fit_to_pages(1, 0);
        sheet
            .set_margins(0.4, 0.4, 0.4, 0.6, 0.3, 0.3)
            .set_footer("&L&A&RPage &P of &N");
        for (column, &width) in (0..).zip(&widths) {
            sheet.set_column_width_pixels(column, width)?;
        }
        Ok(Self {
            sheet,
            widths,
            row: 0,
            depth: 0,
            page_top: 0,
            breaks: Vec::new(),
            sets_breaks: true,
        })
    }

    pub fn width(&self) -> u32 {
        self.left_of(self.widths.len())
    }

    pub fn left_of(&self, column: usize) -> u32 {
        self.widths[..column].iter().sum()
    }

    /// Gives the current row its height, and moves to the next.
    pub fn advance(&mut self, height: u32) -> XlsxResult {
        let height = height.clamp(1, text::MAX_ROW_HEIGHT);
        self.sheet.set_row_height_pixels(self.row, height)?;
        if self.depth + height - self.page_top > self.page_height() {
            self.break_page();
        }
        self.row += 1;
        self.depth += height;
        Ok(())
    }

    pub fn advance_to(&mut self, depth: u32) -> XlsxResult {
        while self.depth < depth {
            self.advance(ROW)?;
        }
        Ok(())
    }

    /// Starts a new printed page if the next `height` pixels would fit on one, but not on this one.
    pub fn keep_together(&mut self, height: u32) {
        if self.depth - self.page_top + height > self.page_height() && height <= self.page_height()
        {
            self.break_page();
        }
    }

    /// For a plain list, which has no charts to keep on one page, and which a filter may shorten.
    pub fn leave_pages_to_excel(&mut self) {
        self.sets_breaks = false;
    }

    /// For a list that nobody wants on paper.
    pub fn print_one_page(&mut self) -> XlsxResult {
        let rows = self.page_height().saturating_sub(self.depth) / ROW;
        let last_column = self.widths.len() as u16 - 1;
        self.sheet
            .set_print_area(0, 0, self.row + rows, last_column)?;
        Ok(())
    }

    fn page_height(&self) -> u32 {
        (f64::from(self.width()) * PAGE_SHAPE) as u32
    }

    fn break_page(&mut self) {
        if self.sets_breaks && self.depth > self.page_top {
            self.breaks.push(self.row);
            self.page_top = self.depth;
        }
    }

    /// Writes text on the current row, from column `first` up to but not including `end`.
    pub fn span(&mut self, first: usize, end: usize, content: &str, format: &Format) -> XlsxResult {
        let (row, content) = (self.row, text::for_cell(content));
        if end > first + 1 {
            self.sheet
                .merge_range(row, first as u16, row, end as u16 - 1, &content, format)?;
        } else {
            self.sheet
                .write_string_with_format(row, first as u16, content, format)?;
        }
        Ok(())
    }

    /// The height that wrapped text needs between those columns.
    pub fn height_of(&self, first: usize, end: usize, content: &str) -> u32 {
        const PADDING: [u32; 2] = [14, 6];
        let room = self.left_of(end) - self.left_of(first) - PADDING[0];
        text::lines(content, room) * text::LINE + PADDING[1]
    }

    pub fn link(&mut self, column: usize, label: &str, to: Tab, format: &Format) -> XlsxResult {
        let url = Url::new(format!("internal:'{}'!A1", to.name())).set_text(label);
        self.sheet
            .write_url_with_format(self.row, column as u16, url, format)?;
        Ok(())
    }

    /// The title and the line on how to read the sheet, within `end` columns.
    pub fn open(&mut self, title: &str, guide: &str, end: usize) -> XlsxResult {
        const TITLE_HEIGHT: u32 = 36;
        self.span(0, end, title, &style::title())?;
        self.advance(TITLE_HEIGHT)?;
        self.span(0, end, guide, &style::guide())?;
        self.advance(self.height_of(0, end, guide))
    }

    /// Puts a chart `left` pixels from the edge and `down` from the top of `row`.
    pub fn place(&mut self, chart: &Chart, row: u32, mut left: u32, down: u32) -> XlsxResult {
        let mut column = 0;
        while let Some(width) = self.widths.get(column).filter(|&&width| width <= left) {
            (left, column) = (left - width, column + 1);
        }
        self.sheet
            .insert_chart_with_offset(row, column as u16, chart, left, down)?;
        Ok(())
    }

    pub fn finish(mut self) -> XlsxResult<Worksheet> {
        self.breaks.truncate(MAX_BREAKS);
        self.sheet.set_page_breaks(&self.breaks)?;
        Ok(self.sheet)
    }
}
