//! Findings as a workbook, a web page, figures, CSV tables and sentences; and the study template.

mod context;
mod csv_text;
pub mod data_workbook;
mod document;
mod excerpt;
mod figure;
mod html;
pub mod iohprofiler;
mod markup;
mod number_format;
mod number_text;
pub mod paper;
mod phrase;
mod scale;
mod sentences;
mod sheets;
pub mod template;
mod terminal;
mod tidy;
mod trials_csv;
mod workbook;

use std::io::{self, Seek, Write};
use std::path::PathBuf;

use crate::analysis::{Analysis, Dataset};
use crate::error::Error;
use crate::plan::Results;
use context::ReportContext;
use excerpt::PageExcerpt;
pub use workbook::plan_workbook;

/// Where a report's files go.
pub trait Destination {
    type File: Write + Seek;

    /// Writes the file `name`, such as "tables/anova.csv", and gives the path that it got.
    fn write(
        &mut self,
        name: &str,
        content: impl FnOnce(&mut Self::File) -> io::Result<()>,
    ) -> Result<PathBuf, Error>;
}

pub struct Written {
    /// The Summary, for the terminal.
    pub lines: Vec<String>,
    /// The findings in full.
    pub sentences: Vec<String>,
    pub workbook: PathBuf,
    pub page: PathBuf,
}

/// Writes report.xlsx, report.html and tables/ and, for a study's `results`, trials.csv.
pub fn write(
    data: &Dataset,
    findings: &Analysis,
    results: Option<&Results>,
    outputs: &mut impl Destination,
) -> Result<Written, Error> {
    if let Some(results) = results {
        outputs.write("trials.csv", |file| trials_csv::write_trials(results, file))?;
    }
    let context = ReportContext {
        data,
        findings,
        results,
    };
    let (summary, mut pages) = (sheets::summary::summary(context), sheets::pages(context));
    for table in sheets::tables(context, &summary, &pages) {
        tidy::write(table, outputs)?;
    }
    let excerpt = |page| PageExcerpt::of(page, html::ROW_LIMITS);
    let excerpts: Vec<PageExcerpt> = pages.iter_mut().map(excerpt).collect();
    let mut markup = String::new();
    let workbook = rayon::in_place_scope(|scope| {
        scope.spawn(|_| markup = html::render(&summary, &excerpts, results.is_some()));
        outputs.write("report.xlsx", |file| workbook::write(&summary, pages, file))
    })?;
    let page = outputs.write("report.html", |file| file.write_all(markup.as_bytes()))?;
    Ok(Written {
        lines: terminal::lines(&summary),
        sentences: summary.sentences(),
        workbook,
        page,
    })
}
