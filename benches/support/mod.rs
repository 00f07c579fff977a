//! Runs studies through the real binary, for the benchmarks.
//!
//! `TRIALBOOK_DATA` names the folder of benchmark instances (default `../shared/data`),
//! `TRIALBOOK_THREADS` the threads (default all cores), and `TRIALBOOK_BINARY` another build.
#![allow(dead_code, reason = "each benchmark uses its own part of this module")]

#[path = "../../tests/common/mod.rs"]
mod common;

use std::path::PathBuf;
use std::process::Command;

#[allow(
    unused_imports,
    reason = "each benchmark uses its own part of this module"
)]
pub use common::{Desk, Record, number, project, read_csv};

/// The folder with a subfolder of public instances for each problem.
pub fn data() -> PathBuf {
    let folder =
        std::env::var_os("TRIALBOOK_DATA").map_or_else(|| common::shared("data"), PathBuf::from);
    folder.canonicalize().unwrap_or_else(|_| {
        panic!(
            "{} is missing: set TRIALBOOK_DATA (see docs/benchmarks.md)",
            folder.display()
        )
    })
}

pub fn binary() -> PathBuf {
    std::env::var_os("TRIALBOOK_BINARY")
        .map_or_else(|| env!("CARGO_BIN_EXE_trialbook").into(), PathBuf::from)
}

/// The words after `--` that pick parts of a benchmark. With none, every part is picked.
pub fn is_picked(part: &str) -> bool {
    let picked: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    picked.is_empty() || picked.iter().any(|word| word == part)
}

/// Runs the study whose CSV text is given, and gives its trials. Its paths must be absolute.
pub fn run(study: &str) -> Vec<Record> {
    let desk = Desk::new();
    let mut command = Command::new(binary());
    command
        .arg("run")
        .arg(desk.write("study.csv", study))
        .arg("--out")
        .arg(desk.path("out"));
    if let Ok(threads) = std::env::var("TRIALBOOK_THREADS") {
        command.args(["--threads", &threads]);
    }
    let output = command.output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    desk.csv("out/trials.csv")
}

pub fn verdict(is_met: bool) -> &'static str {
    if is_met { "met" } else { "missed" }
}
