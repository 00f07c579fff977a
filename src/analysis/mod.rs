//! Not built yet.

use std::path::PathBuf;

use crate::fault::{Fault, Faults};

pub struct TableRequest {
    pub path: PathBuf,
    pub sheet: Option<String>,
    pub response: String,
    pub factors: Vec<String>,
    pub log: bool,
    pub reached: Option<String>,
    pub solver: Option<String>,
    pub instance: Option<String>,
    pub maximise: bool,
    pub alpha: f64,
}

pub struct Dataset;

pub fn read_table(_: &TableRequest) -> Result<Dataset, Faults> {
    Err(Fault::new("not built yet").into())
}
