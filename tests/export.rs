//! Trials in the IOHprofiler format.

mod common;

use std::fs;
use std::process::Command;

use common::{Desk, Record, files_under, number, on_garver, project};

fn exported() -> (Desk, Vec<Record>) {
    let desk = Desk::new();
    desk.run(&on_garver("budget,9\nsolver,random\nlabel,gone\n"));
    desk.trialbook(&["export", "out", "--format", "iohprofiler"])
        .expect_status(0);
    let trials = desk.run(&on_garver("target,240\nbudget,900\nreplicates,4\nconfirmation,3\nsolver,ga\nlabel,my/ga\nmutation,0.02,0.1\nsolver,sa\n"));
    desk.trialbook(&["export", "out", "--format", "iohprofiler"])
        .expect_status(0);
    (desk, trials)
}

/// Each run's iterations and final value, sorted.
fn endings(runs: impl Iterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
    let mut runs: Vec<_> = runs.collect();
    runs.sort_by(|a, b| a.partial_cmp(b).unwrap());
    runs
}

fn endings_of(trials: &[Record]) -> Vec<(f64, f64)> {
    endings(
        trials
            .iter()
            .map(|trial| (number(trial, "iterations"), number(trial, "best"))),
    )
}

fn pair(line: &str) -> (f64, f64) {
    let (iteration, value) = line.split_once(' ').unwrap();
    (iteration.parse().unwrap(), value.parse().unwrap())
}

#[test]
fn each_trial_of_the_current_study_is_one_run() {
    let (desk, trials) = exported();
    let data = files_under(&desk.path("out/iohprofiler"))
        .into_iter()
        .filter(|file| file.extension().unwrap() == "dat");
    let text: String = data.map(|file| fs::read_to_string(file).unwrap()).collect();
    assert!(
        text.contains("raw_y\n1 1.797"),
        "some run starts with nothing feasible"
    );
    assert_eq!(text.matches("raw_y\n1 ").count(), trials.len());
    let runs = text.split("evaluations raw_y\n").skip(1);
    assert_eq!(
        endings(runs.map(|run| pair(run.lines().last().unwrap()))),
        endings_of(&trials)
    );
}

#[test]
#[ignore = "needs Python with iohinspector, named by TRIALBOOK_PYTHON"]
fn iohinspector_reads_the_export() {
    let (desk, trials) = exported();
    let python = std::env::var_os("TRIALBOOK_PYTHON").unwrap_or("python3".into());
    let output = Command::new(python)
        .arg(project("tests/reference/read_iohprofiler.py"))
        .arg(desk.path("out/iohprofiler"))
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    assert_eq!(
        endings(String::from_utf8_lossy(&output.stdout).lines().map(pair)),
        endings_of(&trials)
    );
}
