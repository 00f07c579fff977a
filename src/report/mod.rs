//! Findings as a workbook, CSV tables and sentences; and the study template.

mod csv_text;
pub mod iohprofiler;
pub mod template;
mod trials_csv;

use std::path::PathBuf;

pub use trials_csv::write_trials;

use crate::analysis::Dataset;
use crate::run::{Outputs, Results};
use crate::trouble::Trouble;

pub struct Written {
    pub sentences: Vec<String>,
    pub workbook: PathBuf,
}

pub fn write(_: &Results, _: &mut Outputs) -> Result<Written, Trouble> {
    Ok(Written {
        sentences: Vec::new(),
        workbook: PathBuf::new(),
    })
}

pub fn write_table(_: &Dataset, _: &mut Outputs) -> Result<Written, Trouble> {
    Err(Trouble::failed("not built yet"))
}
