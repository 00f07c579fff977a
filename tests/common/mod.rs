//! Drives the real binary in a scratch folder.
#![allow(dead_code, reason = "each test file uses its own part of this module")]

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A row of a CSV file, by column name.
pub type Record = BTreeMap<String, String>;

/// A path inside the project.
pub fn project(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

/// A path inside the reference material, which only conformance tests may use.
pub fn shared(relative: &str) -> PathBuf {
    project("../shared").join(relative)
}

pub fn read_csv(path: &Path) -> Vec<Record> {
    csv::Reader::from_path(path)
        .unwrap_or_else(|error| panic!("{}: {error}", path.display()))
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

pub fn number(record: &Record, column: &str) -> f64 {
    record[column]
        .parse()
        .unwrap_or_else(|_| panic!("{column} is no number in {record:?}"))
}

/// Trials without the one column that differs between runs.
pub fn without_seconds(mut trials: Vec<Record>) -> Vec<Record> {
    for trial in &mut trials {
        trial.remove("seconds");
    }
    trials
}

#[derive(Debug)]
pub struct Finished {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    #[track_caller]
    pub fn expect_status(self, status: i32) -> Self {
        assert_eq!(
            self.status,
            Some(status),
            "{}\n{}",
            self.stdout,
            self.stderr
        );
        self
    }

    /// Asserts exit status 2 and a message that has each of `parts`.
    #[track_caller]
    pub fn expect_refusal(self, parts: &[&str]) {
        let message = self.expect_status(2).stderr;
        for part in parts {
            assert!(message.contains(part), "no {part:?} in:\n{message}");
        }
    }
}

/// An empty working folder, removed when dropped.
pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, relative: &str) -> PathBuf {
        self.0.path().join(relative)
    }

    pub fn write(&self, relative: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(relative);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    pub fn csv(&self, relative: &str) -> Vec<Record> {
        read_csv(&self.path(relative))
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_trialbook"));
        command.args(arguments).current_dir(self.0.path());
        command
    }

    pub fn trialbook(&self, arguments: &[&str]) -> Finished {
        let output = self.command(arguments).output().unwrap();
        Finished {
            status: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    /// Runs `study` as study.csv into the folder `out`, and gives its trials.
    #[track_caller]
    pub fn run(&self, study: &str) -> Vec<Record> {
        self.write("study.csv", study);
        self.trialbook(&["run", "study.csv", "--out", "out"])
            .expect_status(0);
        self.csv("out/trials.csv")
    }

    /// What `check` says of `study`.
    pub fn check(&self, study: &str) -> Finished {
        self.write("study.csv", study);
        self.trialbook(&["check", "study.csv"])
    }
}
