//! Findings as a workbook, CSV tables and sentences; and the study template.

mod csv_text;
mod document;
pub mod iohprofiler;
mod phrase;
mod sentences;
mod sheets;
mod subject;
pub mod template;
mod tidy;
mod trials_csv;
mod workbook;

use std::path::PathBuf;

pub use trials_csv::write_trials;

use crate::analysis::{Dataset, Findings};
use crate::run::{Outputs, Results};
use crate::trouble::Trouble;
use subject::Subject;

pub struct Written {
    /// The Summary's, for the terminal.
    pub sentences: Vec<String>,
    pub workbook: PathBuf,
}

/// Writes report.xlsx and tables/ for a study.
pub fn write(results: &Results, outputs: &mut Outputs) -> Result<Written, Trouble> {
    write_any(&Dataset::of_study(results), Some(results), outputs)
}

/// Writes report.xlsx and tables/ for results made elsewhere.
pub fn write_table(data: &Dataset, outputs: &mut Outputs) -> Result<Written, Trouble> {
    write_any(data, None, outputs)
}

fn write_any(
    data: &Dataset,
    results: Option<&Results>,
    outputs: &mut Outputs,
) -> Result<Written, Trouble> {
    let findings = &Findings::of(data);
    let subject = Subject {
        data,
        findings,
        results,
    };
    let (summary, pages) = (sheets::summary::summary(subject), sheets::pages(subject));
    for table in sheets::tables(subject, &summary, &pages) {
        tidy::write(table, outputs)?;
    }
    let workbook = outputs.write("report.xlsx", |file| workbook::write(&summary, pages, file))?;
    let statements = summary
        .sections
        .into_iter()
        .flat_map(|(_, statements)| statements);
    Ok(Written {
        sentences: statements.map(|statement| statement.text).collect(),
        workbook,
    })
}
