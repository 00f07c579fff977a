//! `analyze` on tables as people and other programs write them.

use std::path::PathBuf;

use crate::common::{Desk, column, project};
use crate::{Report, attempt, expect_near};

const L9: &str = "--factors population,crossover,mutation";

fn fixture(name: &str) -> PathBuf {
    project("tests/fixtures/tables").join(name)
}

#[track_caller]
fn analyze(name: &str, options: &str) -> Report {
    Report::of_file(&fixture(name), options)
}

#[test]
fn unlike_measures_are_warned_of_and_where_keeps_one() {
    let options = "--response IndicatorValue --solver Algorithm --instance Problem --maximise";
    analyze("stacked-measures.csv", options).says(&[
        "Warning: the column IndicatorName",
        "--where IndicatorName=HV",
    ]);
    for filter in ["IndicatorName=HV", "IndicatorName!=Time"] {
        analyze(
            "stacked-measures.csv",
            &format!("{options} --where {filter}"),
        )
        .says(&["The winner over 8 instances is good"])
        .omits("Warning");
    }
    let options = format!("{options} --where IndicatorName=IGD");
    attempt(&Desk::new(), &fixture("stacked-measures.csv"), &options)
        .expect_refusal(&["IGD", "HV"]);
}

#[test]
fn a_file_alone_gets_its_columns_and_a_command() {
    for (name, command) in [
        (
            "stacked-measures.csv",
            "--response IndicatorValue --solver Algorithm --instance Problem --where IndicatorName=HV --maximise",
        ),
        (
            "l9-wide.csv",
            "--response \"run 1,run 2,run 3\" --factors population,crossover,mutation",
        ),
        (
            "by-algorithm.csv",
            "--solver-columns ga,sa --instance problem",
        ),
        (
            "shared-seeds.csv",
            "--response cost --solver algorithm --block seed",
        ),
    ] {
        attempt(&Desk::new(), &fixture(name), "").expect_refusal(&["these columns", command]);
    }
}

#[test]
fn shared_seeds_are_a_block() {
    let options = "--response cost --solver algorithm";
    analyze("shared-seeds.csv", options).says(&["Warning: the column seed", "--block seed"]);
    let report = analyze("shared-seeds.csv", &format!("{options} --block seed"));
    report.says(&["The winner is b"]).omits("Warning");
    // One solver wins on all of 12 seeds.
    assert_eq!(
        report.number("solver-tests", "first", "a", "p"),
        2.0 / 4096.0
    );
    analyze(
        "shared-seeds-grid.csv",
        "--response cost --factors population,mutation,seed",
    )
    .says(&["taken as a block", "Use population 50 and mutation 0.05."]);
}

#[test]
fn an_unused_column_that_explains_the_scatter_is_named() {
    analyze("problem-column.csv", "--response cost --factors mutation")
        .says(&["Warning: the column problem", "--instance problem"]);
    analyze(
        "continuous-factors.csv",
        "--response value --factors params_selection",
    )
    .says(&[
        "Warning: the column params_mutation",
        "Add it to --factors.",
    ]);
}

#[test]
fn an_unused_column_of_noise_or_of_measurements_is_not() {
    let mut noise = crate::simulation::Times::new(3);
    let row = |run: usize| {
        let cost = 100.0 + noise.normal();
        format!("{},{},{cost},{}\n", run % 2, run / 2 % 3, 2.0 * cost)
    };
    let table = format!(
        "a,operator,cost,fuel\n{}",
        String::from_iter((0..60).map(row))
    );
    Report::of_text(&table, "--response cost --factors a").omits("Warning");
}

#[test]
fn aliases_are_tested_as_one_and_said() {
    let report = analyze("half-fraction.csv", "--response y --factors a,b,c,d");
    report
        .says(&["a × b or c × d", "aliases"])
        .omits("no clear effect");
    // y = 30 + 3a + 4ab and a little noise, over 40 rows.
    expect_near(
        report.number("anova", "term", "a:b = c:d", "sum_sq"),
        40.0 * 16.0,
        20.0,
    );
    assert_eq!(
        column(&report.table("aliases"), "aliases"),
        ["c:d", "b:d", "b:c"]
    );
}

#[test]
fn an_l9_predicts_a_best_that_it_never_ran() {
    let long = analyze("l9.csv", &format!("--response cost {L9}"));
    long.says(&["The predicted best is population 50, crossover 0.8 and mutation 0.05"]);
    assert!(long.table("overview")[0]["settings"].starts_with("the best of those tried: "));
    expect_near(
        long.number("predictions", "point", "best", "fitted"),
        100.0,
        1.0,
    );
    let wide = analyze(
        "l9-wide.csv",
        &format!("--response run _ 1,run _ 2,run _ 3 {L9}"),
    );
    assert_eq!(wide.table("taguchi"), long.table("taguchi"));
}

#[test]
fn a_saturated_array_gets_sums_of_squares_and_response_tables() {
    let report = analyze("l9-saturated.csv", "--response cost --factors a,b,c,d");
    report
        .says(&["None can be tested", "a 2, b 2, c 2 and d 2"])
        .omits("matter");
    // Level 1 of a has the costs 140, 120 and 150.
    let level = |column| report.number("taguchi", "factor level", "a 1", column);
    expect_near(level("mean"), 410.0 / 3.0, 1e-9);
    expect_near(
        level("signal_to_noise"),
        -20.0 * (140.0_f64 * 120.0 * 150.0).log10() / 3.0,
        1e-9,
    );
    // As R's aov gives it.
    expect_near(
        report.number("anova", "term", "a", "sum_sq"),
        1_653.555_555_556,
        1e-8,
    );
}

#[test]
fn larger_is_better_when_maximising() {
    let table = "a,b,y\n1,1,2\n1,1,4\n1,2,1\n1,2,1\n2,1,10\n2,1,10\n2,2,10\n2,2,10\n";
    let report = Report::of_text(table, "--response y --factors a,b --maximise --taguchi");
    let ratio = |level| report.number("taguchi", "factor level", level, "signal_to_noise");
    expect_near(ratio("a 2"), 20.0, 1e-9);
    expect_near(ratio("a 1"), -10.0 * (5.0_f64 / 32.0).log10() / 2.0, 1e-9);
}

#[test]
fn a_central_composite_table_gets_its_optimum() {
    let report = analyze("ccd.csv", "--response cost --factors x1,x2,x3");
    report.says(&[
        "x2 matter",
        "x3 shows no clear effect",
        "a minimum inside the ranges",
    ]);
    let best = |key| report.number("predictions", "point factor", key, "value");
    expect_near(best("best x1"), 0.8, 0.05);
    expect_near(best("best x2"), -0.8, 0.05);
}

#[test]
fn a_saddle_is_not_offered_as_the_best() {
    let row = |run: i32| {
        let (a, b) = (run % 3 - 1, run / 3 % 3 - 1);
        format!(
            "{a},{b},{}\n",
            f64::from(50 + 5 * a * a - 5 * b * b + b) + 0.1 * f64::from(run / 9)
        )
    };
    let table = format!("a,b,y\n{}", String::from_iter((0..18).map(row)));
    let report = Report::of_text(&table, "--response y --factors a,b --surface");
    let value = |key| report.number("predictions", "point factor", key, "value");
    expect_near(value("stationary saddle b"), 0.1, 1e-9);
    assert_eq!([value("best a"), value("best b")], [0.0, -1.0]);
}

#[test]
fn continuous_and_conditional_factors_are_analysed() {
    analyze("continuous-factors.csv", "--response value")
        .says(&["By the fit, the best params_mutation"])
        .omits("cannot be");
    analyze(
        "conditional-parameter.csv",
        "--response value --factors selection,k",
    )
    .says(&["Use selection tournament and k 3."]);
    analyze("optuna.csv", "--response value")
        .says(&[
            "the best params_mutation is about 0.01",
            "9 rows that Optuna did not complete",
        ])
        .omits("Warning");
}

#[test]
fn other_layouts_are_read() {
    analyze(
        "by-algorithm.csv",
        "--solver-columns ga,sa --instance problem",
    )
    .says(&["ga ranks above sa on 6 of the 6"]);
    analyze("side-table.csv", "--response cost --factors mutation")
        .says(&["Use mutation 0.2. That gave a mean cost of 3.5"]);
    analyze(
        "spaces.txt",
        "--response cost --factors population,mutation",
    )
    .says(&["Use population 20"]);
    analyze("own-trials.csv", "--response best --factors=--ants").says(&["Use --ants 10."]);
}

#[test]
fn failed_is_a_miss_where_nothing_else_is() {
    analyze(
        "success-failed.csv",
        "--response iterations --reached result --factors method",
    )
    .says(&["Use method steady", "counts as a miss (7 rows)"]);
}

#[test]
fn a_missing_level_is_left_out_and_said() {
    analyze("stray-level.csv", "--response cost --factors mutation")
        .says(&["Use mutation 0.01.", "leaves out 1 row whose mutation"]);
}
