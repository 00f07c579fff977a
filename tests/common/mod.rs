//! Drives the real binary in a scratch folder.
#![allow(dead_code, reason = "each test file uses its own part of this module")]

pub mod data;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// A row of a CSV file, by column name.
pub type Record = BTreeMap<String, String>;

/// A path inside the project.
pub fn project(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

pub fn read_csv(path: &Path) -> Vec<Record> {
    csv::ReaderBuilder::new()
        .comment(Some(b'#'))
        .from_path(path)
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
    /// Of the report that it wrote, if any: the findings in full, a paragraph on each line.
    pub findings: String,
}

impl Finished {
    pub fn of(output: Output) -> Self {
        Self {
            status: output.status.code(),
            findings: String::new(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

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
        let mut finished = Finished::of(self.command(arguments).output().unwrap());
        let mut lines = finished.stdout.lines();
        let report = lines.find_map(|line| line.strip_prefix("Report: "));
        finished.findings = report.map_or(String::new(), |it| findings(&self.path(it)));
        finished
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

fn findings(report: &Path) -> String {
    let rows = read_csv(&report.with_file_name("tables").join("summary.csv"));
    rows.iter()
        .map(|row| format!("{}\n", row["text"]))
        .collect()
}

/// The first rows of a study on the flagship's nine corridors, whose optimum is 200.
pub fn on_garver(rest: &str) -> String {
    format!(
        "problem,transmission\ninstance,\"{}\"\n{rest}",
        project("studies/sadegheih").display()
    )
}

/// The study with its own sizes replaced by small ones.
pub fn shrunk(study: &str) -> String {
    let is_size = |line: &&str| {
        ["budget,", "replicates,", "confirmation,"]
            .iter()
            .any(|name| line.starts_with(name))
    };
    let rest: Vec<&str> = study.lines().filter(|line| !is_size(line)).collect();
    format!(
        "budget,400\nreplicates,2\nconfirmation,2\n{}\n",
        rest.join("\n")
    )
}

/// What `check` says, less its estimate of the time.
pub fn without_time(said: &str) -> String {
    let lines = said.split_inclusive('\n');
    lines.filter(|line| !line.starts_with("It takes")).collect()
}

/// One column of a table.
pub fn column<'a>(records: &'a [Record], name: &str) -> Vec<&'a str> {
    records.iter().map(|record| record[name].as_str()).collect()
}

/// Every file under a folder, sorted.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for path in fs::read_dir(folder)
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path())
    {
        if path.is_dir() {
            files.extend(files_under(&path));
        } else {
            files.push(path);
        }
    }
    files.sort();
    files
}

pub fn copy_folder(from: &Path, to: &Path) {
    for file in files_under(from) {
        let copy = to.join(file.strip_prefix(from).unwrap());
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::write(copy, fs::read(&file).unwrap()).unwrap();
    }
}

/// Waits for something that another process will do. The limit only keeps a fault from hanging.
#[track_caller]
pub fn wait_until(mut is_so: impl FnMut() -> bool) {
    let started = std::time::Instant::now();
    while !is_so() {
        assert!(started.elapsed().as_secs() < 120, "it never happened");
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
}

/// Writes a shell script that can be started as a program.
#[cfg(unix)]
pub fn write_script(desk: &Desk, name: &str, body: &str) {
    // A file that this process had open for writing could be busy in a child forked meanwhile.
    let source = desk.write(&format!("{name}.text"), format!("#!/bin/sh\n{body}\n"));
    assert!(
        Command::new("install")
            .arg(source)
            .arg(desk.path(name))
            .status()
            .unwrap()
            .success()
    );
}
