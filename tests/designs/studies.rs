//! Studies with a fixed design, from the sheet to the report.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::common::{Desk, Record, column, on_garver, project, without_seconds};
use crate::{Report, expect_near};

const TWO_LEVELS: &str =
    "population,10,40\ncrossover,0.3,0.9\nmutation,0.02,0.1\nelites,1,3\ncoding,binary,gray\n";
const THREE_LEVELS: &str = "population,10,20,40\ncrossover,0.3,0.6,0.9\nmutation,0.02,0.05,0.1\n";
const RANGES: &str = "population,6 to 60 log\ncrossover,0.1 to 0.9\nmutation,0.01 to 0.2\n";
const LISTED: &str =
    "population,crossover,mutation\n10,0.3,0.02\n10,0.9,0.1\n40,0.3,0.1\n40,0.9,0.02\n";

/// The rows that choose each design, a block for it, and its number of combinations.
pub const DESIGNS: [(&str, &str, usize); 8] = [
    ("fractional", TWO_LEVELS, 16),
    ("fractional\ncombinations,12", TWO_LEVELS, 12),
    ("taguchi", THREE_LEVELS, 9),
    (
        "taguchi",
        "coding,binary,gray\npopulation,10,20,40\ncrossover,0.3,0.6,0.9\nmutation,0.02,0.05,0.1\n",
        18,
    ),
    ("central composite", RANGES, 15),
    ("box-behnken", RANGES, 13),
    ("latin hypercube\ncombinations,24", RANGES, 24),
    ("listed", LISTED, 4),
];

pub fn study(design: &str, block: &str, rest: &str) -> String {
    on_garver(&format!(
        "budget,200\n{rest}design,{design}\nsolver,ga\n{block}"
    ))
}

fn of_stage(trials: &[Record], stage: &str) -> Vec<Record> {
    let own = trials.iter().filter(|it| it["stage"] == stage);
    own.cloned().collect()
}

#[test]
fn every_design_runs_all_stages_and_gives_the_same_trials_in_shards() {
    for (design, block, size) in DESIGNS {
        let sheet = study(design, block, "replicates,2\nconfirmation,6\n");
        let report = Report::of_study(&sheet);
        let (desk, whole) = (&report.desk, report.desk.csv("out/trials.csv"));
        assert_eq!(of_stage(&whole, "grid").len(), 2 * size, "{design}");
        assert!(!of_stage(&whole, "run-off").is_empty(), "{design}");
        assert_eq!(of_stage(&whole, "confirmation").len(), 6, "{design}");

        let run = |more: &[&str]| {
            desk.trialbook(&[&["run", "study.csv", "--out", "parts"], more].concat())
                .expect_status(0)
        };
        run(&["--shard", "2/2"]);
        assert!(
            run(&[]).stderr.contains(&format!("reused {size} ")),
            "{design}"
        );
        assert_eq!(
            without_seconds(desk.csv("parts/trials.csv")),
            without_seconds(whole)
        );
        let again = desk
            .trialbook(&["analyze", "out"])
            .expect_status(0)
            .findings;
        assert_eq!(again.lines().next(), report.said.lines().next());
    }
}

#[test]
fn whole_number_settings_are_whole_in_trials_and_predictions() {
    let report = Report::of_study(&study(
        "central composite",
        RANGES,
        "replicates,3\nconfirmation,0\n",
    ));
    let trials = report.desk.csv("out/trials.csv");
    let populations = BTreeSet::from_iter(
        column(&trials, "population")
            .into_iter()
            .map(|it| it.parse::<u32>().unwrap()),
    );
    // 6 * 10^(k/2) at k = 0, 1 and 2, and at 1 -+ 8^(-1/4) for the corners.
    assert_eq!(populations, [6, 10, 19, 38, 60].into());
    assert_eq!(
        report
            .number("predictions", "point factor", "best population", "value")
            .fract(),
        0.0
    );
}

/// The least cost, 100 and a little noise, is at a 2, b 2 and c 2, which is no row of an L9.
#[cfg(unix)]
fn bowl(design: &str, levels: &str) -> Report {
    let desk = Desk::new();
    let cost = "100 + 9 * (a - 2)^2 + 6 * (b - 2)^2 + 4 * (c - 2)^2 + seed % 101 / 200";
    crate::common::write_script(
        &desk,
        "bowl",
        &format!("awk -v a=$1 -v b=$2 -v c=$3 -v seed=$4 'BEGIN {{ print {cost} }}'"),
    );
    Report::of_study(&format!(
        "replicates,3\nconfirmation,3\ndesign,{design}\nsolver,command\ncommand,'{}' {{a}} {{b}} {{c}} {{seed}}\na,{levels}\nb,{levels}\nc,{levels}\n",
        desk.path("bowl").display()
    ))
}

#[cfg(unix)]
#[test]
fn the_predicted_best_gets_real_trials_and_is_recommended() {
    for (design, levels) in [
        ("taguchi", "1,2,3"),
        ("box-behnken", "1 to 5"),
        ("central composite", "0.5 to 4.5"),
        ("latin hypercube", "0.5 to 4.5"),
    ] {
        let report = bowl(design, levels);
        report.says(&["It is also the predicted best."]);
        let trials = report.desk.csv("out/trials.csv");
        let point = |trial: &Record| ["a", "b", "c"].map(|it| crate::number(trial, it));
        let best = point(&of_stage(&trials, "confirmation")[0]);
        best.iter().for_each(|&it| expect_near(it, 2.0, 0.06));
        let was_tried = |stage| of_stage(&trials, stage).iter().map(point).contains(&best);
        assert!(was_tried("run-off") && !was_tried("grid"), "{design}");
    }
}

#[test]
fn a_studys_own_trials_give_its_surface_again() {
    let report = Report::of_study(&study(
        "box-behnken",
        RANGES,
        "replicates,3\nconfirmation,0\nrun-off,0\n",
    ));
    let again = Report::of_file(
        &report.desk.path("out/trials.csv"),
        "--response best --factors population,crossover,mutation",
    );
    for term in ["log(population)^2", "crossover:mutation"] {
        let estimate = |it: &Report| it.number("surface", "term", term, "estimate");
        expect_near(
            estimate(&again),
            estimate(&report),
            1e-9 * estimate(&report).abs(),
        );
    }
}

#[test]
fn check_shows_a_fractions_aliases() {
    let sheet = study(
        "fractional\ncombinations,8",
        &TWO_LEVELS.replace("coding,binary,gray\n", ""),
        "",
    );
    let said = Desk::new().check(&sheet).expect_status(0).stdout;
    for part in [
        "2^(4-1) fraction of resolution IV",
        "population:crossover = mutation:elites",
    ] {
        assert!(said.contains(part), "{said}");
    }
}

#[test]
fn check_offers_smaller_designs_for_a_large_grid_only() {
    let check = |block: &str| {
        Desk::new()
            .check(&study("full", block, ""))
            .expect_status(0)
            .stdout
    };
    let said = check(&format!("{THREE_LEVELS}elites,1,2,3\ncoding,binary,gray\n"));
    assert!(said.contains("design, taguchi: 18 combinations"), "{said}");
    assert!(!check(THREE_LEVELS).contains("smaller design"));
}

#[test]
fn a_pasted_table_of_combinations_points_to_listed() {
    let said = Desk::new()
        .check(&study("full", LISTED, "").replace("design,full\n", ""))
        .expect_status(0)
        .stderr;
    assert_eq!(said.matches("warning").count(), 1, "{said}");
    assert!(said.contains("listed"), "{said}");
}

#[test]
fn a_design_that_cannot_be_made_is_refused_with_the_reason() {
    for (design, block, reason) in [
        ("fractional", THREE_LEVELS, "population has 3"),
        (
            "fractional\ncombinations,4",
            TWO_LEVELS,
            "at least 8 combinations",
        ),
        (
            "taguchi\ncombinations,8",
            THREE_LEVELS,
            "with 9 combinations",
        ),
        (
            "box-behnken",
            "crossover,0.1 to 0.9\nmutation,0.01 to 0.2\n",
            "three ranges",
        ),
    ] {
        Desk::new()
            .check(&study(design, block, ""))
            .expect_refusal(&["study.csv", reason]);
    }
}

#[test]
fn the_shipped_designs_have_their_sheets() {
    for (name, sheet) in [("taguchi", "Taguchi"), ("response-surface", "Surface")] {
        let text = std::fs::read_to_string(project(&format!("studies/{name}.csv"))).unwrap();
        let folder = format!("instance,\"{}\"", project("studies/sadegheih").display());
        let text = text
            .replace("instance,sadegheih", &folder)
            .replace("replicates,20", "replicates,3");
        let report = Report::of_study(&text.replace("confirmation,100", "confirmation,6"));
        report.says(&["mutation", "The best cost found is 200"]);
        let book = crate::workbook::Workbook::at(&report.desk.path("out/report.xlsx"));
        assert!(book.text(sheet).contains("The predicted best is"));
    }
}
