//! Lays the Summary and the pages out as an Excel workbook.

mod canvas;
mod chart;
mod chart_data;
mod chart_series;
mod flow;
mod long_list;
mod package;
pub mod plain;
pub mod plan_workbook;
mod series_order;
mod style;
mod summary;
mod table_layout;
mod text;

use std::io::{self, Seek, Write};

use rust_xlsxwriter::{DocProperties, Workbook, XlsxError};

use super::document::{Page, Summary, Tab};
use chart_data::ChartData;
use long_list::LongList;

pub use long_list::MAX_LISTED;

type XlsxResult<T = ()> = Result<T, XlsxError>;

pub fn write(summary: &Summary, pages: Vec<Page>, file: impl Write + Seek) -> io::Result<()> {
    let (workbook, long_list) = build(summary, pages).map_err(io::Error::other)?;
    save(workbook, Vec::from_iter(long_list), file)
}

/// Saves the workbook with the lists' rows in their sheets, and its charts as the schema wants them.
fn save(
    mut workbook: Workbook,
    mut lists: Vec<LongList>,
    file: impl Write + Seek,
) -> io::Result<()> {
    let package = workbook.save_to_buffer().map_err(io::Error::other)?;
    drop(workbook);
    let parts: Vec<String> = lists.iter().map(|list| list.part.clone()).collect();
    let list_in = |name: &str| parts.iter().position(|part| part == name);
    let is_edited = |name: &str| list_in(name).is_some() || series_order::is_chart(name);
    package::rewrite(&package, file, is_edited, |name, xml, copy| {
        match list_in(name) {
            Some(index) => lists[index].write(xml, copy),
            None => series_order::write(xml, copy),
        }
    })
}

fn build<'a>(
    summary: &Summary,
    pages: Vec<Page<'a>>,
) -> XlsxResult<(Workbook, Option<LongList<'a>>)> {
    let (mut workbook, mut data, mut long_list) = (Workbook::new(), ChartData::new()?, None);
    let properties = DocProperties::new().set_title(&summary.title);
    workbook.set_properties(&properties.set_author("trialbook"));
    let tabs: Vec<Tab> = pages.iter().map(|page| page.tab).collect();
    workbook.push_worksheet(summary::draw(summary, &tabs, &mut data)?);
    for (number, page) in (2..).zip(pages) {
        let (sheet, rest) = flow::draw(page, number, &mut data)?;
        workbook.push_worksheet(sheet);
        long_list = long_list.or(rest);
    }
    if let Some(sheet) = data.finish() {
        workbook.push_worksheet(sheet);
    }
    Ok((workbook, long_list))
}
