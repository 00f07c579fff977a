//! Lays a page out from the top down: headings, text, tables and rows of charts.

use itertools::Itertools;
use rust_xlsxwriter::{Format, Worksheet};

use super::canvas::{Canvas, ROW};
use super::chart::{chart, is_cramped, is_crowded};
use super::chart_data::ChartData;
use super::long_list::LongList;
use super::table_layout::{FILTER_BUTTON, TableLayout};
use super::{XlsxResult, style, text};
use crate::report::document::{Block, Page, Plot, ReportTable, Tab};

/// What a laptop's screen shows, in pixels. Text and charts stay within it.
const PAGE_WIDTH: u32 = 1200;
const GAP: u32 = 14;
const PLOT_HEIGHT: u32 = 310;
const WIDE_PLOT_HEIGHT: u32 = 420;
/// Of a map, and of one so crowded that only more room can part Excel's smallest markers.
const MAP_HEIGHTS: [u32; 2] = [540, 760];
const SIDE_PLOT: [u32; 2] = [560, 270];
const HEADING_HEIGHT: u32 = 34;
const MAX_KEPT_HEIGHT: u32 = 260;

enum Item<'a> {
    Heading(String),
    Subheading(String),
    Text(String),
    Table(TableLayout),
    List(TableLayout),
    LongList(TableLayout, ReportTable<'a>, usize),
    Plots(Vec<Plot>),
    Beside(TableLayout, Box<Plot>),
}

impl<'a> Item<'a> {
    fn of(block: Block<'a>) -> Option<Self> {
        let filled = |table| Some(TableLayout::of(table)).filter(|layout| !layout.is_empty());
        Some(match block {
            Block::Heading(text) => Self::Heading(text),
            Block::Subheading(text) => Self::Subheading(text),
            Block::Text(text) if text.is_empty() => return None,
            Block::Text(text) => Self::Text(text),
            Block::Table(table) => Self::Table(filled(table)?),
            Block::List(table) => Self::List(filled(table)?),
            Block::LongList(mut table, count) => {
                Self::LongList(LongList::sample(&mut table), table, count)
            }
            Block::Plots(plots) if plots.is_empty() => return None,
            Block::Plots(plots) => Self::Plots(plots),
            Block::Beside(table, plot) => Self::Beside(filled(table)?, plot),
        })
    }

    /// The width that it wants for each column.
    fn widths(&self) -> Vec<u32> {
        let (layout, extra) = match self {
            Self::Table(layout) | Self::Beside(layout, _) => (layout, 0),
            Self::List(layout) | Self::LongList(layout, ..) => (layout, FILTER_BUTTON),
            _ => return Vec::new(),
        };
        layout.columns.iter().map(|it| it.width + extra).collect()
    }

    /// The pixels that should stay on one printed page with the headings above it.
    fn height(&self) -> u32 {
        match self {
            Self::Heading(_) | Self::Subheading(_) => HEADING_HEIGHT,
            Self::Text(words) => (text::lines(words, PAGE_WIDTH * 9 / 10) + 1) * text::LINE,
            Self::Table(layout) => layout.height().min(MAX_KEPT_HEIGHT),
            Self::List(_) | Self::LongList(..) => 0,
            Self::Plots(plots) => plot_height(plots) + ROW,
            Self::Beside(layout, _) => layout.height().max(SIDE_PLOT[1] + ROW),
        }
    }

    fn introduces(&self) -> bool {
        matches!(self, Self::Heading(_) | Self::Subheading(_) | Self::Text(_))
    }
}

struct Flow<'d> {
    canvas: Canvas,
    data: &'d mut ChartData,
    /// How many columns text runs across.
    text_columns: usize,
    /// Where a chart beside a table starts.
    side: u32,
    tab: Tab,
}

/// The sheet, which is the workbook's `number`th, and the rows that are still to be added to it.
pub fn draw<'a>(
    page: Page<'a>,
    number: usize,
    data: &mut ChartData,
) -> XlsxResult<(Worksheet, Option<LongList<'a>>)> {
    let items: Vec<Item> = page.blocks.into_iter().filter_map(Item::of).collect();
    let mut flow = Flow::new(page.tab, &items, data)?;
    flow.canvas
        .open(&page.title, &page.guide, flow.text_columns)?;
    flow.canvas
        .link(0, "Back to the Summary", Tab::Summary, &style::link())?;
    flow.canvas.advance(ROW + 6)?;
    let kept: Vec<u32> = (0..items.len())
        .map(|first| kept_height(&items[first..]))
        .collect();
    let (stands_alone, mut long_list, mut is_introduced) = (items.len() == 1, None, true);
    for (item, kept) in items.into_iter().zip(kept) {
        if !is_introduced {
            flow.canvas.keep_together(kept);
        }
        if matches!(item, Item::Heading(_)) {
            flow.canvas.keep_together(HEADING_HEIGHT + 3 * text::LINE);
        }
        is_introduced = item.introduces();
        match item {
            Item::Heading(text) => flow.heading(&text, &style::heading())?,
            Item::Subheading(text) => flow.heading(&text, &style::subheading())?,
            Item::Text(text) => flow.text(&text)?,
            Item::Table(layout) => flow.table(&layout)?,
            Item::List(layout) => {
                flow.list_heading(&layout, layout.len(), stands_alone)?;
                layout.write_rows(&mut flow.canvas)?;
            }
            Item::LongList(layout, table, count) => {
                flow.list_heading(&layout, count as u32, stands_alone)?;
                flow.canvas.print_one_page()?;
                long_list = Some(LongList::new(
                    number,
                    count,
                    layout,
                    table,
                    &mut flow.canvas,
                )?);
            }
            Item::Plots(plots) => flow.plots(&plots)?,
            Item::Beside(layout, plot) => flow.beside(&layout, &plot)?,
        }
    }
    Ok((flow.canvas.finish()?, long_list))
}

/// The height of the first item and, if it introduces another, of all up to that one.
fn kept_height(items: &[Item]) -> u32 {
    let introductions = items.iter().take_while(|item| item.introduces()).count();
    items.iter().take(introductions + 1).map(Item::height).sum()
}

/// Fewer where names would be cramped.
fn charts_across(plots: &[Plot]) -> u32 {
    /// So many slanted names overlap in a chart of half the page.
    const MANY_NAMES: usize = 16;
    let cramped = |across: u32| {
        plots
            .iter()
            .filter(move |it| is_cramped(it, PAGE_WIDTH / across))
    };
    let wants_three = plots.len().is_multiple_of(3) || plots.len() > 4;
    if cramped(2).any(|it| it.categories.len() > MANY_NAMES) {
        1
    } else if wants_three && cramped(3).next().is_none() && !plots.iter().any(|it| it.y.is_hidden) {
        3
    } else {
        2
    }
}

fn plot_height(plots: &[Plot]) -> u32 {
    if let Some(map) = plots.iter().find(|plot| plot.is_map) {
        MAP_HEIGHTS[usize::from(is_crowded(map))]
    } else if charts_across(plots) == 1 {
        WIDE_PLOT_HEIGHT
    } else {
        PLOT_HEIGHT
    }
}

impl<'d> Flow<'d> {
    fn new(tab: Tab, items: &[Item], data: &'d mut ChartData) -> XlsxResult<Self> {
        const MIN_WIDTH: u32 = 64;
        const MAX_FILLER_WIDTH: u32 = 200;
        let mut widths: Vec<u32> = Vec::new();
        for wanted in items.iter().map(Item::widths) {
            widths.resize(widths.len().max(wanted.len()), MIN_WIDTH);
            for (width, wanted) in widths.iter_mut().zip(wanted) {
                *width = wanted.max(*width);
            }
        }
        let beside = items
            .iter()
            .filter(|item| matches!(item, Item::Beside(..)))
            .map(|item| item.widths().len());
        let side = beside
            .max()
            .map(|columns| widths[..columns].iter().sum::<u32>() + GAP);
        let wanted = side
            .map_or(0, |side| side + SIDE_PLOT[0] + GAP)
            .max(PAGE_WIDTH);
        let spare = wanted.saturating_sub(widths.iter().sum());
        // Several fillers, because a column wider than the paper is cut off in print.
        let fillers = spare.div_ceil(MAX_FILLER_WIDTH);
        widths.extend((0..fillers).map(|_| spare.div_ceil(fillers)));
        let canvas = Canvas::new(tab, widths)?;
        Ok(Self {
            text_columns: (1..canvas.widths.len())
                .find(|&end| canvas.left_of(end) >= PAGE_WIDTH - MIN_WIDTH)
                .unwrap_or(canvas.widths.len()),
            canvas,
            data,
            side: side.unwrap_or(0),
            tab,
        })
    }

    fn heading(&mut self, text: &str, format: &Format) -> XlsxResult {
        self.canvas.span(0, self.text_columns, text, format)?;
        self.canvas.advance(HEADING_HEIGHT - 6)?;
        self.canvas.advance(6)
    }

    fn text(&mut self, text: &str) -> XlsxResult {
        self.canvas
            .span(0, self.text_columns, text, &style::paragraph())?;
        self.canvas
            .advance(self.canvas.height_of(0, self.text_columns, text))
    }

    fn table(&mut self, layout: &TableLayout) -> XlsxResult {
        layout
            .truncation_notice()
            .map_or(Ok(()), |notice| self.text(&notice))?;
        layout.write_heading(&mut self.canvas, false)?;
        layout.write_rows(&mut self.canvas)?;
        self.canvas.advance(GAP)
    }

    fn list_heading(&mut self, layout: &TableLayout, rows: u32, stands_alone: bool) -> XlsxResult {
        layout
            .truncation_notice()
            .map_or(Ok(()), |notice| self.text(&notice))?;
        let top = self.canvas.row;
        layout.write_heading(&mut self.canvas, true)?;
        self.canvas
            .sheet
            .autofilter(top, 0, top + rows, layout.columns.len() as u16 - 1)?;
        if stands_alone {
            self.canvas
                .sheet
                .set_freeze_panes(top + 1, 0)?
                .set_repeat_rows(top, top)?;
            self.canvas.leave_pages_to_excel();
        }
        Ok(())
    }

    fn plots(&mut self, plots: &[Plot]) -> XlsxResult {
        let across = charts_across(plots);
        let width = self.canvas.width().min(PAGE_WIDTH) / across - GAP;
        let height = plot_height(plots);
        for row in plots.chunks(across as usize) {
            self.canvas.keep_together(height + ROW);
            for (place, plot) in (0..).zip(row) {
                let size = if plot.is_map {
                    [(height + 260).min(PAGE_WIDTH - GAP), height]
                } else {
                    [width, height]
                };
                let chart = chart(plot, self.tab, self.data, size)?;
                self.canvas
                    .place(&chart, self.canvas.row, place * (width + GAP) + 2, 4)?;
            }
            self.canvas.advance_to(self.canvas.depth + height + GAP)?;
        }
        let captioned = plots.iter().filter(|plot| !plot.caption.is_empty());
        for (caption, own) in &captioned.chunk_by(|plot| &plot.caption) {
            let text = match own.exactly_one() {
                Ok(only) if plots.len() > 1 => format!("{}. {caption}", only.title),
                _ => caption.clone(),
            };
            self.canvas
                .span(0, self.text_columns, &text, &style::guide())?;
            self.canvas
                .advance(self.canvas.height_of(0, self.text_columns, &text))?;
        }
        Ok(())
    }

    fn beside(&mut self, layout: &TableLayout, plot: &Plot) -> XlsxResult {
        let (row, end) = (self.canvas.row, self.canvas.depth + SIDE_PLOT[1] + GAP);
        self.table(layout)?;
        self.canvas.advance_to(end)?;
        let chart = chart(plot, self.tab, self.data, SIDE_PLOT)?;
        self.canvas.place(&chart, row, self.side, 0)
    }
}
