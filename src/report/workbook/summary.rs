//! The first sheet: a few lines and a table on the left, two charts on the right, and links to the rest.

use rust_xlsxwriter::{FormatAlign, Worksheet};

use super::canvas::{Canvas, ROW};
use super::chart::chart;
use super::chart_data::ChartData;
use super::table_layout::TableLayout;
use super::{XlsxResult, style, text};
use crate::report::document::{Paragraph, ReportCell, Summary, Tab, Tone};
use crate::report::phrase::shortened;

/// One for each link, should every sheet be there.
const COLUMNS: usize = 17;
const COLUMN_WIDTH: u32 = 75;
/// The minimum and the maximum.
const TOPIC_WIDTH: [u32; 2] = [96, 170];
const TEXT_COLUMNS: usize = 11;
/// The minimum and the maximum. Between them, two charts are as tall as the text.
const PLOT_HEIGHT: [u32; 2] = [232, 300];
const GAP: u32 = 6;
const MAX_TOPIC_CHARS: usize = 80;

pub fn draw(summary: &Summary, tabs: &[Tab], data: &mut ChartData) -> XlsxResult<Worksheet> {
    let mut widths = vec![COLUMN_WIDTH; COLUMNS];
    widths[0] = topic_width(summary);
    let mut canvas = Canvas::new(Tab::Summary, widths)?;
    canvas.leave_pages_to_excel();
    canvas
        .sheet
        .set_print_fit_to_pages(1, 1)
        .set_tab_color(style::NAVY)
        .set_active(true);
    canvas.open(&summary.title, &summary.guide, COLUMNS)?;
    links(&mut canvas, tabs)?;
    let (top, depth) = (canvas.row, canvas.depth);
    for section in &summary.sections {
        canvas.span(0, TEXT_COLUMNS, section.heading, &style::heading())?;
        canvas.advance(ROW + GAP)?;
        if let Some(mut table) = section.table().map(TableLayout::of) {
            table.spread(&canvas, TEXT_COLUMNS);
            table.write_heading(&mut canvas, false)?;
            table.write_rows(&mut canvas)?;
        }
        for each in &section.paragraphs {
            paragraph(&mut canvas, each, tabs)?;
        }
    }
    let height = ((canvas.depth - depth) / 2)
        .saturating_sub(GAP + 1)
        .clamp(PLOT_HEIGHT[0], PLOT_HEIGHT[1]);
    canvas.advance_to(depth + summary.plots.len() as u32 * (height + GAP) + 2)?;
    let left = canvas.left_of(TEXT_COLUMNS) + 2 * GAP;
    for (place, plot) in (0..).zip(&summary.plots) {
        // No row is free under a chart here, and names need no title below them.
        let mut plot = plot.clone();
        if !plot.caption.is_empty() && !plot.categories.is_empty() {
            plot.x.title.clone_from(&plot.caption);
        }
        let size = [canvas.width() - left - 2, height];
        let chart = chart(&plot, Tab::Summary, data, size)?;
        canvas.place(&chart, top, left, GAP + place * (height + GAP))?;
    }
    canvas.finish()
}

/// Of the first column, which has the topics and the solvers' names.
fn topic_width(summary: &Summary) -> u32 {
    let rows = summary.sections.iter().flat_map(|section| &section.rows);
    let names = rows.filter_map(|row| match &row.cells[0] {
        ReportCell::Text(name) => Some(name),
        _ => None,
    });
    let topics = summary.paragraphs().map(|it| &it.topic);
    let widest = names.chain(topics).map(|it| text::width(it)).max();
    // Bold type is a tenth wider.
    (widest.unwrap_or(0) * 11 / 10 + 20).clamp(TOPIC_WIDTH[0], TOPIC_WIDTH[1])
}

fn links(canvas: &mut Canvas, tabs: &[Tab]) -> XlsxResult {
    let format = style::link()
        .set_font_size(9)
        .set_align(FormatAlign::Center)
        .set_background_color(style::PALE_BLUE);
    for column in 0..COLUMNS {
        match tabs.get(column) {
            Some(&tab) => canvas.link(column, tab.name(), tab, &format)?,
            None => canvas.span(column, column + 1, "", &format)?,
        }
    }
    canvas.advance(ROW)
}

fn paragraph(canvas: &mut Canvas, paragraph: &Paragraph, tabs: &[Tab]) -> XlsxResult {
    let toned = |format| match paragraph.tone {
        Tone::Plain => style::ruled(format),
        Tone::Key => style::ruled(format).set_background_color(style::PALE_BLUE),
        Tone::Caution => style::ruled(format).set_background_color(style::PALE_AMBER),
    };
    let topic = shortened(&paragraph.topic, MAX_TOPIC_CHARS);
    if tabs.contains(&paragraph.evidence) {
        let format = toned(style::link().set_bold().set_text_wrap());
        canvas.link(0, &topic, paragraph.evidence, &format)?;
    } else {
        canvas.span(0, 1, &topic, &toned(style::paragraph().set_bold()))?;
    }
    canvas.span(1, TEXT_COLUMNS, &paragraph.text, &toned(style::paragraph()))?;
    let height = canvas.height_of(1, TEXT_COLUMNS, &paragraph.text);
    canvas.advance(height.max(canvas.height_of(0, 1, &topic)))
}
