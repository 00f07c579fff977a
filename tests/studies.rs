//! Every study that the project ships, and every one that `new` writes, runs.

mod common;

use std::fs;
use std::path::Path;

use calamine::Reader;
use common::{Desk, column, project, shrunk};

const PROBLEMS: [&str; 9] = [
    "function",
    "transmission",
    "transportation",
    "prize-tree",
    "hop-tree",
    "load-tour",
    "steiner",
    "tsp",
    "model",
];

fn run_shrunk(desk: &Desk, study: &Path) {
    fs::write(study, shrunk(&fs::read_to_string(study).unwrap())).unwrap();
    let out = format!("out-{}", study.file_stem().unwrap().to_str().unwrap());
    desk.trialbook(&[
        "run",
        study.to_str().unwrap(),
        "--out",
        &out,
        "--allow-command",
    ])
    .expect_status(0);
    assert!(
        column(&desk.csv(&format!("{out}/trials.csv")), "feasible").contains(&"yes"),
        "{}",
        study.display()
    );
    desk.trialbook(&["replay", &out, "1", "--allow-command"])
        .expect_status(0);
}

fn run_shipped(needs_python: bool) -> usize {
    let desk = Desk::new();
    common::copy_folder(&project("studies"), &desk.path("studies"));
    let files = fs::read_dir(desk.path("studies"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let studies = files.filter(|path| path.extension().is_some_and(|ending| ending == "csv"));
    studies
        .filter(|path| fs::read_to_string(path).unwrap().contains("python3") == needs_python)
        .map(|study| run_shrunk(&desk, &study))
        .count()
}

#[test]
fn every_shipped_study_runs_at_a_small_budget() {
    assert!(run_shipped(false) >= 9);
}

#[test]
#[ignore = "needs Python"]
fn the_python_study_runs_at_a_small_budget() {
    assert_eq!(run_shipped(true), 1);
}

#[test]
fn a_new_study_of_each_problem_runs_and_is_the_same_in_both_formats() {
    for problem in PROBLEMS {
        let desk = Desk::new();
        let [workbook, csv] = ["study.xlsx", "study.csv"].map(|file| {
            desk.trialbook(&["new", file, "--problem", problem])
                .expect_status(0);
            let checked = desk.trialbook(&["check", file]).expect_status(0);
            assert_eq!(checked.stderr, "");
            common::without_time(&checked.stdout)
                .replace("study-data", "study")
                .lines()
                .filter(|line| !line.starts_with("instance"))
                .collect::<Vec<_>>()
                .join("\n")
        });
        assert_eq!(workbook, csv);
        run_shrunk(&desk, &desk.path("study.csv"));
    }
}

#[test]
fn a_new_workbook_has_its_instance_its_help_and_checks_on_its_cells() {
    let desk = Desk::new();
    desk.trialbook(&["new", "study.xlsx"]).expect_status(0);
    assert_eq!(
        calamine::open_workbook_auto(desk.path("study.xlsx"))
            .unwrap()
            .sheet_names(),
        ["Study", "buses", "corridors", "Help"]
    );
    let mut archive =
        zip::ZipArchive::new(fs::File::open(desk.path("study.xlsx")).unwrap()).unwrap();
    let sheet =
        std::io::read_to_string(archive.by_name("xl/worksheets/sheet1.xml").unwrap()).unwrap();
    assert!(
        [
            "\"rank,tournament,roulette\"",
            "type=\"decimal\"",
            ",2)=\"/L\"",
            "outlineLevel=\"1\""
        ]
        .iter()
        .all(|part| sheet.contains(part))
    );
}

#[test]
fn new_never_overwrites() {
    let desk = Desk::new();
    for (taken, file) in [
        ("mine.xlsx", "mine.xlsx"),
        ("mine-data/buses.csv", "mine.csv"),
    ] {
        desk.write(taken, "my work");
        desk.trialbook(&["new", file])
            .expect_refusal(&["never overwrites"]);
        assert_eq!(fs::read_to_string(desk.path(taken)).unwrap(), "my work");
    }
    assert!(!desk.path("mine.csv").exists());
    desk.trialbook(&["new", "study.txt"])
        .expect_refusal(&[".xlsx or .csv"]);
    desk.trialbook(&["new", "study.csv", "--problem", "stiener"])
        .expect_refusal(&["did you mean \"steiner\"?"]);
}
