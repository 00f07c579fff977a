//! `analyze` on tables of results made elsewhere.

mod common;
mod simulation;
mod workbook;

use std::fmt::Write;

use common::{Desk, Finished, Record, number};
use simulation::Times;
use workbook::Workbook;

/// R's `warpbreaks` (Tippett, 1950): breaks by wool and tension, nine looms each.
const WARP_BREAKS: [(&str, &str, [u8; 9]); 6] = [
    ("A", "L", [26, 30, 54, 25, 70, 52, 51, 26, 67]),
    ("A", "M", [18, 21, 29, 17, 12, 18, 35, 30, 36]),
    ("A", "H", [36, 21, 24, 18, 10, 43, 28, 15, 26]),
    ("B", "L", [27, 14, 29, 19, 29, 31, 41, 20, 44]),
    ("B", "M", [42, 26, 19, 16, 39, 28, 21, 39, 29]),
    ("B", "H", [20, 21, 24, 17, 13, 15, 15, 16, 28]),
];
const BREAKS: &str = "--response breaks --factors wool,tension";
const TIMES: &str = "--response iterations --log --reached reached";

fn warp_breaks() -> String {
    let rows = WARP_BREAKS.iter().flat_map(|(wool, tension, looms)| {
        looms.map(|breaks| format!("{wool},{tension},{breaks}\n"))
    });
    format!("wool,tension,breaks\n{}", rows.collect::<String>())
}

fn attempt(desk: &Desk, table: &str, options: &str) -> Finished {
    desk.write("table.csv", table);
    let arguments = ["analyze", "table.csv", "--out", "out"]
        .into_iter()
        .chain(options.split(' '));
    desk.trialbook(&arguments.collect::<Vec<_>>())
}

/// The findings in full.
#[track_caller]
fn analyze(desk: &Desk, table: &str, options: &str) -> String {
    let said = attempt(desk, table, options).expect_status(0).findings;
    Workbook::at(&desk.path("out/report.xlsx")).expect_sound();
    said
}

#[track_caller]
fn expect_all(said: &str, parts: &[&str]) {
    for part in parts {
        assert!(said.contains(part), "no {part:?} in:\n{said}");
    }
}

#[track_caller]
fn row(desk: &Desk, table: &str, column: &str, value: &str) -> Record {
    let rows = desk.csv(&format!("out/tables/{table}.csv"));
    rows.into_iter()
        .find(|row| row[column] == value)
        .expect(value)
}

#[track_caller]
fn expect_near(row: &Record, column: &str, expected: f64) {
    assert!(
        (number(row, column) / expected - 1.0).abs() < 1e-6,
        "{column} is not {expected} in {row:?}"
    );
}

/// A table of `replicates` trials for each of the `cases`: its leading cells, and the shift of its log time.
fn timed(header: &str, cases: &[(&str, f64)], replicates: usize) -> String {
    let (mut table, mut times) = (format!("{header},iterations,reached\n"), Times::new(7));
    for (cells, shift) in cases {
        (0..replicates).for_each(|_| writeln!(table, "{cells},{}", times.trial(*shift)).unwrap());
    }
    table
}

#[test]
fn a_classic_table_gets_the_answers_of_r() {
    let desk = Desk::new();
    let said = analyze(&desk, &warp_breaks(), BREAKS);
    expect_near(
        &row(&desk, "anova", "term", "wool:tension"),
        "f",
        4.189_068_967,
    );
    expect_near(
        &row(&desk, "anova", "term", "tension"),
        "p",
        0.000_692_620_937,
    );
    expect_near(
        &row(&desk, "anova", "term", "residuals"),
        "sum_sq",
        5_745.111_111,
    );
    expect_near(&row(&desk, "pairs", "pair", "L-H"), "low", 5.902575065);
    expect_all(
        &said,
        &[
            "Tension matters to breaks; wool matters only together with other settings.",
            "best tension is H, and M is not clearly worse; L raises the mean breaks by 14.7",
            "Use wool B and tension H.",
        ],
    );
}

#[test]
fn maximise_turns_the_recommendation_round_and_log_gives_ratios() {
    let desk = Desk::new();
    let said = analyze(&desk, &warp_breaks(), &format!("{BREAKS} --maximise --log"));
    expect_all(
        &said,
        &["Use wool A and tension L.", "H gives 0.61 times the breaks"],
    );
    assert_eq!(
        row(&desk, "anova", "term", "wool")["response"],
        "log breaks"
    );
}

#[test]
fn rows_without_a_response_are_counted_and_the_design_is_called_unbalanced() {
    let desk = Desk::new();
    let said = analyze(
        &desk,
        &warp_breaks()
            .replace("A,L,70", "A,L,NA")
            .replace("B,H,13", "B,H,"),
        BREAKS,
    );
    expect_all(&said, &["leaves out 2 rows with no value of breaks"]);
    expect_near(&row(&desk, "anova", "term", "residuals"), "df", 46.0);
    expect_all(
        &Workbook::at(&desk.path("out/report.xlsx")).text("ANOVA"),
        &["type II"],
    );
}

#[test]
fn numeric_levels_sort_as_numbers_however_they_are_spelled() {
    let desk = Desk::new();
    analyze(
        &desk,
        "n,y\n100,1\n1e2,2\n9,3\n9.0,5\n20,4\n20,8\n",
        "--response y --factors n",
    );
    let pairs: Vec<String> = desk
        .csv("out/tables/pairs.csv")
        .iter()
        .map(|row| row["pair"].clone())
        .collect();
    assert_eq!(pairs, ["20-9", "100-9", "100-20"]);
}

#[test]
fn levels_that_look_like_one_get_a_warning() {
    for slip in ["SLOW", "slow.", "ｓｌｏｗ"] {
        let said = analyze(
            &Desk::new(),
            &format!("a,y\nslow,1\nslow,2\n{slip},3\nfast,5\nfast,7\n"),
            "--response y --factors a",
        );
        expect_all(
            &said,
            &[&format!("\"slow\" and \"{slip}\" count as different")],
        );
    }
}

#[test]
fn every_spelling_of_reached_gives_the_same_regression() {
    let table = timed("rate", &[("1", 0.0), ("2", -1.0)], 20);
    let tests = [
        ["1", "0"],
        ["yes", "No"],
        ["TRUE", "FALSE"],
        ["reached", "missed"],
        ["1.0", "0.0"],
    ]
    .map(|[yes, no]| {
        let desk = Desk::new();
        let table = table
            .replace(",1\n", &format!(",{yes}\n"))
            .replace(",0\n", &format!(",{no}\n"));
        attempt(&desk, &table, &format!("{TIMES} --factors rate")).expect_status(0);
        desk.csv("out/tables/censored.csv")
    });
    assert!(tests[0].len() == 1 && tests.iter().all(|other| *other == tests[0]));
}

#[test]
fn a_true_ratio_is_recovered_from_censored_times_where_the_anova_shrinks_it() {
    let desk = Desk::new();
    let said = analyze(
        &desk,
        &timed("rate", &[("1", 0.5), ("2", 0.5 - 4_f64.ln())], 400),
        &format!("{TIMES} --factors rate"),
    );
    expect_all(
        &said,
        &[
            "The best rate is 2: within the budget it reached the target in",
            "censored regression",
            "Try a higher rate",
        ],
    );
    let level = row(&desk, "effects", "level", "1");
    assert!(
        (number(&level, "versus_low")..number(&level, "versus_high")).contains(&4.0),
        "{level:?}"
    );
    assert!(number(&row(&desk, "pairs", "pair", "2-1"), "low").abs() < 3_f64.ln());
    expect_all(
        &Workbook::at(&desk.path("out/report.xlsx")).text("Distribution"),
        &["log-normal fits best", "agree with the log-normal"],
    );
}

#[test]
fn an_interaction_is_put_in_words() {
    let desk = Desk::new();
    let cases = [
        ("10,0.01", -2.0),
        ("90,0.01", -2.0),
        ("10,0.2", -1.0),
        ("90,0.2", 0.7),
    ];
    let said = analyze(
        &desk,
        &timed("population,mutation", &cases, 40),
        &format!("{TIMES} --factors population,mutation"),
    );
    expect_all(
        &said,
        &["population clearly matters only when mutation is 0.2"],
    );
}

#[test]
fn a_better_solver_wins_on_one_instance_and_over_several() {
    let desk = Desk::new();
    let said = analyze(
        &desk,
        &timed("solver", &[("slow", 0.0), ("quick", -1.5)], 50),
        &format!("{TIMES} --solver solver"),
    );
    expect_all(&said, &["The winner is quick"]);
    for (instances, verdict) in [
        (4, "The winner on these 4 instances is quick"),
        (12, "The winner over 12 instances is quick"),
    ] {
        let names: Vec<[String; 2]> = (0..instances)
            .map(|instance| ["slow", "quick"].map(|solver| format!("p{instance},{solver}")))
            .collect();
        let cases: Vec<(&str, f64)> = names
            .iter()
            .flat_map(|[slow, quick]| [(&slow[..], 0.0), (&quick[..], -2.0)])
            .collect();
        expect_all(
            &analyze(
                &desk,
                &timed("problem,solver", &cases, 10),
                &format!("{TIMES} --solver solver --instance problem"),
            ),
            &[verdict],
        );
    }
}

#[test]
fn a_small_effect_that_every_instance_shares_is_found_by_pooling_ranks() {
    let rows = (0..30).flat_map(|instance| {
        [(1, 10), (1, 20), (2, 11), (2, 21)]
            .map(|(a, y)| format!("p{instance},{a},{}\n", y * (instance + 1)))
    });
    let said = analyze(
        &Desk::new(),
        &format!("problem,a,y\n{}", rows.collect::<String>()),
        "--response y --factors a --instance problem",
    );
    expect_all(
        &said,
        &[
            "Over all 30 instances, a matters.",
            "clearly matters on none of 30",
            "Use a 1.",
        ],
    );
}

#[test]
fn a_solver_that_gives_up_early_does_not_look_quick() {
    let desk = Desk::new();
    let quitter =
        (1..=40).map(|trial| format!("quitter,{},{}\n", 10 + trial, u8::from(trial % 10 == 0)));
    let stayer = (1..=40).map(|trial| format!("stayer,{},1\n", 1000 + trial));
    let table = format!(
        "solver,iterations,reached\n{}",
        quitter.chain(stayer).collect::<String>()
    );
    expect_all(
        &analyze(&desk, &table, &format!("{TIMES} --solver solver")),
        &["The winner is stayer"],
    );
    assert_eq!(
        row(&desk, "solvers", "solver", "quitter")["median_time"],
        ""
    );
}

#[test]
fn solvers_may_have_different_factors_and_their_comparison_is_provisional() {
    let desk = Desk::new();
    let table = timed(
        "solver,population,cooling",
        &[
            ("ga,10,", -3.0),
            ("ga,50,", -2.0),
            ("sa,,0.9", 0.0),
            ("sa,,0.8", 1.0),
        ],
        30,
    );
    let said = analyze(
        &desk,
        &table,
        &format!("{TIMES} --factors population,cooling --solver solver"),
    );
    expect_all(
        &said,
        &[
            "Provisionally ahead is ga",
            "For ga, use population 10.",
            "For sa, use cooling 0.9.",
            "partly lucky",
        ],
    );
    assert!(!said.contains("winner"), "{said}");
    attempt(
        &desk,
        &table,
        &format!("{TIMES} --factors population,cooling"),
    )
    .expect_refusal(&["population needs a value", "--solver"]);
}

#[test]
fn data_that_support_no_answer_get_a_reason() {
    let times = format!("{TIMES} --factors a");
    for (table, options, reason) in [
        (
            "a,y\n1,5\n1,5\n2,5\n2,5\n",
            "--response y --factors a",
            "every trial gave the same value",
        ),
        (
            "a,y\n1,5\n1,5\n2,6\n2,6\n",
            "--response y --factors a",
            "leaves no chance variation",
        ),
        (
            "a,y\n1,5\n1,6\n",
            "--response y --factors a",
            "only one level",
        ),
        (
            "a,y\n1,5\n2,6\n3,9\n",
            "--response y --factors a",
            "too few replicates",
        ),
        (
            "a,y\n1,5\n",
            "--response y --factors a",
            "cannot be estimated",
        ),
        (
            "a,b,y\n1,1,5\n1,1,6\n2,1,7\n2,1,9\n",
            "--response y --factors a,b",
            "b cannot be tested because there is only one level",
        ),
        (
            "a,iterations,reached\n1,9,0\n1,9,0\n2,9,0\n2,9,0\n",
            &times,
            "no trial reached the target",
        ),
        (
            "a,iterations,reached\n1,4,1\n1,9,0\n2,9,0\n2,9,0\n",
            &times,
            "too few trials reached the target",
        ),
        (
            &timed("a", &[("1", -2.0), ("2", 9.0)], 20),
            &times,
            "2 never reached the target",
        ),
    ] {
        expect_all(&analyze(&Desk::new(), table, options), &[reason]);
    }
}

#[test]
fn one_replicate_pools_the_top_interaction() {
    let desk = Desk::new();
    analyze(
        &desk,
        "a,b,y\n1,1,3\n1,2,5\n1,3,4\n2,1,8\n2,2,9\n2,3,11\n",
        "--response y --factors a,b",
    );
    let terms: Vec<String> = desk
        .csv("out/tables/anova.csv")
        .iter()
        .map(|row| format!("{} {}", row["term"], row["df"]))
        .collect();
    assert_eq!(terms, ["a 1", "b 2", "residuals 2"]);
    expect_all(
        &Workbook::at(&desk.path("out/report.xlsx")).text("ANOVA"),
        &["pooled with the residuals"],
    );
}

#[test]
fn bad_cells_are_all_named_and_no_folder_is_made() {
    let desk = Desk::new();
    let table = "a,iterations,reached\n1,fast,1\n1,0,1\n2,5,maybe\n2,5,-1\n2,6,\n";
    attempt(&desk, table, &format!("{TIMES} --factors a")).expect_refusal(&[
        "\"fast\"",
        "more than 0",
        "\"maybe\"",
        "holds -1",
        "reached needs a value",
    ]);
    attempt(&desk, table, "--response iteratons").expect_refusal(&["iteratons", "iterations"]);
    attempt(&desk, table, "--response a --factors A")
        .expect_refusal(&["both --response and --factors"]);
    attempt(&desk, table, &format!("{TIMES} --maximise"))
        .expect_refusal(&["--maximise cannot go with --reached"]);
    attempt(&desk, "a,y\n1,0\n", "--response y --log").expect_refusal(&["with --log"]);
    attempt(&desk, "a,y\n", "--response y").expect_refusal(&["no row"]);
    assert!(!desk.path("out").exists());
}

#[test]
fn a_workbook_is_searched_for_the_sheet_that_has_the_columns() {
    let (desk, mut book) = (Desk::new(), rust_xlsxwriter::Workbook::new());
    book.add_worksheet().write(0, 0, "Read me").unwrap();
    let sheet = book.add_worksheet().set_name("Runs").unwrap();
    sheet
        .write_row(4, 2, ["a", "y"])
        .unwrap()
        .write_row_matrix(5, 2, [[1, 2], [1, 4], [2, 7], [2, 9]])
        .unwrap();
    book.save(desk.path("runs.xlsx")).unwrap();
    let arguments = [
        "analyze",
        "runs.xlsx",
        "--response",
        "y",
        "--factors",
        "a",
        "--out",
        "out",
    ];
    desk.trialbook(&arguments).expect_status(0);
    expect_near(&row(&desk, "anova", "term", "a"), "f", 12.5);
    desk.trialbook(&[&arguments[..], &["--sheet", "Rusn"]].concat())
        .expect_refusal(&["did you mean \"Runs\""]);
}

#[test]
fn a_users_text_stays_text() {
    let desk = Desk::new();
    let rows = ["=1+1", "<b>&_x0041_", "Sheet1!$A$1"]
        .map(|level| format!("{level},=A1,1\n{level},=A1,{}\n", level.len()));
    analyze(
        &desk,
        &format!("=kind,who,y\n{}", rows.concat()),
        "--response y --factors =kind --solver who",
    );
    let workbook = Workbook::at(&desk.path("out/report.xlsx"));
    expect_all(&workbook.text("Trials"), &["\n=1+1\n", "\n<b>&_x0041_\n"]);
    for sheet in workbook.sheets().iter().filter(|sheet| *sheet != "ANOVA") {
        assert_eq!(workbook.formulas(sheet), [], "{sheet}");
    }
    let level = row(&desk, "effects", "level", "'=1+1");
    assert_eq!([&level["solver"], &level["factor"]], ["'=A1", "'=kind"]);
}
