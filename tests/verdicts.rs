//! The report's sentences and marks say no more than the trials bear.

mod common;
mod simulation;
mod workbook;

use common::{Desk, Record, column, number};
use simulation::Times;
use workbook::Workbook;

const TIMES: &str = "--response iterations --log --reached reached";

/// What the terminal says.
#[track_caller]
fn analyze(desk: &Desk, table: &str, options: &str) -> String {
    desk.write("table.csv", table);
    let arguments = ["analyze", "table.csv", "--out", "out"].into_iter();
    let arguments: Vec<&str> = arguments.chain(options.split(' ')).collect();
    said(desk, &arguments)
}

#[track_caller]
fn run(desk: &Desk, study: &str) -> String {
    desk.write("study.csv", study);
    said(
        desk,
        &["run", "study.csv", "--out", "out", "--allow-command"],
    )
}

#[track_caller]
fn said(desk: &Desk, arguments: &[&str]) -> String {
    let said = desk.trialbook(arguments).expect_status(0).findings;
    Workbook::at(&desk.path("out/report.xlsx")).expect_sound();
    said
}

/// The header, then `count` times the rows that `rows` makes.
fn table(header: &str, count: usize, rows: impl FnMut(usize) -> String) -> String {
    let rows: Vec<String> = (0..count).map(rows).collect();
    format!("{header}\n{}\n", rows.join("\n"))
}

#[track_caller]
fn expect(said: &str, present: &[&str], absent: &[&str]) {
    for part in present {
        assert!(said.contains(part), "no {part:?} in:\n{said}");
    }
    for part in absent {
        assert!(!said.contains(part), "{part:?} in:\n{said}");
    }
}

fn rows(desk: &Desk, name: &str) -> Vec<Record> {
    desk.csv(&format!("out/tables/{name}.csv"))
}

#[cfg(unix)]
#[test]
fn a_level_that_is_rarely_feasible_is_not_best() {
    // Weight 1 is the cheapest, on one seed in four.
    let script = r#"n=$(( $2 / 7 % 400 ))
if [ $1 = 1 ] && [ $(( n % 4 )) != 0 ]; then echo Inf; else echo "$(( 80 + 10 * $1 )).$n"; fi"#;
    for tolerance in ["0", "3%"] {
        let desk = Desk::new();
        common::write_script(&desk, "toy", script);
        let said = run(
            &desk,
            &format!(
                "tolerance,{tolerance}\nreplicates,20\nconfirmation,4\nsolver,command\ncommand,./toy {{weight}} {{seed}}\nweight,1,2,3\n"
            ),
        );
        let present = [
            "best weight is 2",
            "use weight 2",
            "1 found no feasible solution in",
        ];
        expect(&said, &present, &["lower weight"]);
        let effects = rows(&desk, "effects");
        assert_eq!(column(&effects, "standing"), ["worse", "best", "worse"]);
        assert!(codes(&desk).contains(&"often-infeasible".to_owned()));
    }
}

#[cfg(unix)]
#[test]
fn a_level_that_mostly_times_out_is_not_best_nor_called_infeasible() {
    let desk = Desk::new();
    let script = r#"n=$(( $2 % 100 ))
if [ $1 = steady ]; then echo 100.$n; elif [ $(( $2 / 100 % 4 )) = 0 ]; then echo 90.$n; else exec sleep 60; fi"#;
    common::write_script(&desk, "toy", script);
    let said = run(
        &desk,
        "time limit,1\nreplicates,8\nconfirmation,0\nsolver,command\ncommand,./toy {mode} {seed}\nmode,risky,steady\n",
    );
    let present = ["use mode steady", "had no result when the time limit came"];
    expect(&said, &present, &["feasible", "best mode is risky"]);
    assert_eq!(rows(&desk, "effects")[1]["standing"], "best");
    assert!(!codes(&desk).contains(&"often-infeasible".to_owned()));
}

#[test]
fn blanks_that_gather_at_a_level_count_against_it_on_every_sheet() {
    let desk = Desk::new();
    let costs = table("rate,size,cost", 20, |run| {
        let (size, noise) = (run % 2, run as f64 / 10.0);
        let rare = if run < 4 {
            (90.0 + noise).to_string()
        } else {
            "NA".to_owned()
        };
        format!(
            "1,{size},{rare}\n2,{size},{}\n3,{size},{}",
            100.0 + noise,
            110.0 + noise
        )
    });
    let said = analyze(
        &desk,
        &(costs + "a note,,\n"),
        "--response cost --factors rate,size",
    );
    let present = [
        "best rate is 2",
        "1 gave no result in 16 of 20 trials",
        "Use rate 2",
        "leaves out 1 row",
    ];
    expect(&said, &present, &["lower rate", "feasible"]);
    // The classical table is still that of the 44 values in 6 cells.
    assert_eq!(number(rows(&desk, "anova").last().unwrap(), "df"), 38.0);
    let points = rows(&desk, "charts");
    for sheet in ["Summary", "Effects", "Interactions"] {
        let height = |rate: &str| {
            let is_it = |it: &&Record| it["sheet"] == sheet && it["category"] == rate;
            number(points.iter().find(is_it).unwrap(), "y")
        };
        assert!(height("1") > height("2"), "{sheet}");
    }
}

#[test]
fn misses_with_no_time_count_against_a_level() {
    let desk = Desk::new();
    let times = table("rate,iterations,reached", 20, |run| match run {
        0..4 => format!("1,{},yes\n2,{},yes", 10 + run, 500 + 9 * run),
        _ => format!("1,NA,timeout\n2,{},yes", 500 + 9 * run),
    });
    let said = analyze(&desk, &times, &format!("{TIMES} --factors rate"));
    expect(&said, &["Use rate 2"], &["best rate is 1"]);
    assert_eq!(
        column(&rows(&desk, "effects"), "standing"),
        ["worse", "best"]
    );
}

#[test]
fn success_decides_when_the_fit_is_rejected() {
    let desk = Desk::new();
    // Size 10 succeeds at once or never.
    let times = table("size,iterations,reached", 40, |run| {
        let small = if run < 22 {
            format!("{},1", 80 + run)
        } else {
            "7000,0".to_owned()
        };
        format!("10,{small}\n200,{},1", 3000 + 70 * run)
    });
    let said = analyze(&desk, &times, &format!("{TIMES} --factors size"));
    let present = [
        "best size is 200",
        "in 100% of its trials, against 55% for 10",
    ];
    expect(&said, &present, &["times as many", "lower size"]);
    assert!(codes(&desk).contains(&"poor-fit".to_owned()));
}

#[test]
fn a_ratio_is_given_only_from_within_the_budget() {
    for (shift, has_ratio) in [(-0.8, true), (0.7, false)] {
        let mut times = Times::new(5);
        let times = table("rate,iterations,reached", 100, |_| {
            format!("1,{}\n2,{}", times.trial(shift), times.trial(-1.6))
        });
        let said = analyze(&Desk::new(), &times, &format!("{TIMES} --factors rate"));
        expect(&said, &["The best rate is 2", "censored regression"], &[]);
        assert_eq!(said.contains("times as many"), has_ratio, "{said}");
        assert_eq!(said.contains("within the budget it"), !has_ratio, "{said}");
    }
}

const COSTS: &str = "--response cost --solver solver --instance instance";

fn codes(desk: &Desk) -> Vec<String> {
    let diagnoses = rows(desk, "diagnoses").into_iter();
    diagnoses.map(|row| row["code"].clone()).collect()
}

/// Van Elteren's p, against R's for the tests that it equals in special cases.
#[test]
fn the_stratified_test_equals_r() {
    let p = |table: &str, options: &str| {
        let desk = Desk::new();
        analyze(&desk, table, options);
        number(&rows(&desk, "stratified-tests")[0], "p")
    };
    // mantelhaen.test(array(c(7, 3, 3, 7, 5, 4, 5, 6, 9, 6, 1, 4), c(2, 2, 3)))
    let successes = table("instance,solver,iterations,reached", 60, |run| {
        let reached = run % 10 < [7, 3, 5, 4, 9, 6][run / 10];
        format!("{},{},9,{reached}", run / 20, run / 10 % 2)
    });
    let options = format!("{TIMES} --solver solver --instance instance");
    assert!((p(&successes, &options) - 0.065_283_031_145_817).abs() < 1e-9);

    // wilcox.test(c(100, 120, 120, 150, 90), c(120, 160, 170, 150), exact = FALSE)
    let costs = |instance: &str, a: &[f64], b: &[f64]| {
        let rows = [("a", a), ("b", b)].map(|(solver, costs)| {
            let rows = costs
                .iter()
                .map(|cost| format!("{instance},{solver},{cost}\n"));
            rows.collect::<String>()
        });
        rows.concat()
    };
    let tied = costs(
        "y",
        &[100.0, 120.0, 120.0, 150.0, 90.0],
        &[120.0, 160.0, 170.0, 150.0],
    );
    let flat = costs("x", &[1.0], &[1.0]);
    let found = p(&format!("instance,solver,cost\n{tied}{flat}"), COSTS);
    assert!((found - 0.079_856_193_773_516).abs() < 1e-9);

    // Unequal strata, from the formula of docs/methods.md written out in R.
    let first = costs("x", &[1.0, 3.0, 4.0], &[2.0, 5.0, 6.0, 7.0]);
    let last = costs("z", &[0.1, 0.4], &[0.3, 0.5, 0.6]);
    let found = p(&format!("instance,solver,cost\n{first}{tied}{last}"), COSTS);
    assert!((found - 0.013_417_541_070_915).abs() < 1e-9);
}

/// Five trials of a and b on each instance, about these costs.
fn duel(means: &[[f64; 2]]) -> String {
    table("instance,solver,cost", 5 * means.len(), |run| {
        let (instance, noise) = (run / 5, (run % 5) as f64 / 100.0);
        let [a, b] = means[instance].map(|mean| mean + noise);
        format!("i{instance},a,{a}\ni{instance},b,{b}")
    })
}

#[test]
fn few_instances_get_a_winner_and_the_number_that_would_generalise() {
    // binom.test(5, 5) gives 0.0625, and binom.test(6, 6) 0.031.
    let said = analyze(&Desk::new(), &duel(&[[100.0, 130.0]; 5]), COSTS);
    let present = [
        "The winner on these 5 instances is a, at these settings and this budget",
        "it would take 6 instances",
    ];
    expect(&said, &present, &["should generalise", "disagree"]);
    let said = analyze(&Desk::new(), &duel(&[[100.0, 130.0]; 6]), COSTS);
    expect(
        &said,
        &["The winner over 6 instances is a", "should generalise"],
        &[],
    );
}

#[test]
fn a_conflict_between_rank_and_mean_is_said() {
    let means = [vec![[1000.0, 1001.0]; 16], vec![[1600.0, 1000.0]; 4]].concat();
    let said = analyze(&Desk::new(), &duel(&means), COSTS);
    expect(
        &said,
        &["is a,", "rank and mean disagree", "12% for a"],
        &[],
    );

    let costs = table("solver,cost", 30, |run| {
        let risky = if run < 6 { 400 } else { 100 };
        format!("risky,{risky}\nsafe,103")
    });
    let said = analyze(&Desk::new(), &costs, "--response cost --solver solver");
    expect(
        &said,
        &["rank and mean disagree", "160 against 103 for safe"],
        &[],
    );
}

/// `k` suits every other instance, and `steady` is better than either level on average.
fn specialists() -> String {
    table("instance,solver,k,cost", 8 * 8 * 3, |run| {
        let (instance, k, noise) = (run / 24, run % 3, (run % 24) as f64 / 100.0);
        let (solver, cost) = match k {
            0 => ("steady", 100.0),
            _ if k % 2 == instance % 2 => ("tuned", 90.0),
            _ => ("tuned", 150.0),
        };
        format!("i{instance},{solver},{k},{}", cost + noise)
    })
}

#[test]
fn what_is_recommended_over_several_instances_is_what_is_compared() {
    let desk = Desk::new();
    let said = analyze(&desk, &specialists(), &format!("{COSTS} --factors k"));
    expect(
        &said,
        &["No clear winner", "best record over all instances"],
        &["favourite"],
    );
    let mut tuned = rows(&desk, "solvers");
    tuned.retain(|row| row["solver"] == "tuned");
    let settings = &tuned[0]["settings"];
    assert!(tuned.len() == 8 && tuned.iter().all(|row| row["settings"] == *settings));
    expect(&said, &[&format!("For tuned, use {settings}.")], &[]);
}

#[test]
fn crossing_curves_are_said_once_and_only_when_they_cross() {
    for (sprinter_successes, crosses) in [(20, true), (40, false)] {
        let desk = Desk::new();
        let times = table("solver,iterations,reached", 40, |run| {
            let sprinter = if run < sprinter_successes {
                format!("{},1", 200 + run)
            } else {
                "7000,0".to_owned()
            };
            format!("sprinter,{sprinter}\nplodder,{},1", 4010 + 50 * run)
        });
        let said = analyze(&desk, &times, &format!("{TIMES} --solver solver"));
        // The plodder's 20th success is at 4,960.
        let mentions = said
            .matches("sprinter leads until about 5,000 iterations")
            .count();
        assert_eq!(mentions, usize::from(crosses), "{said}");
        assert_eq!(codes(&desk).contains(&"curves-cross".to_owned()), crosses);
    }
}

#[test]
fn sound_data_get_few_diagnoses() {
    let desk = Desk::new();
    simulation::analyze(&desk, 200, &[2, 3], 20, true);
    let codes = codes(&desk);
    let share = |code: &str, of: f64| codes.iter().filter(|it| *it == code).count() as f64 / of;
    let shares = [share("curves-cross", 200.0), share("poor-fit", 400.0)];
    println!("{shares:?}");
    assert!(shares.iter().all(|&share| share <= 0.05), "{shares:?}");
}

#[cfg(unix)]
#[test]
fn a_winner_that_loses_by_the_clock_is_said_to() {
    for (slow, disagrees) in [(1, true), (2, false)] {
        let desk = Desk::new();
        common::write_script(
            &desk,
            "toy",
            &format!("[ $1 = {slow} ] && sleep 0.5\necho $1"),
        );
        let said = run(
            &desk,
            "replicates,1\nconfirmation,7\nsolver,command\nlabel,good\ncommand,./toy 1 {seed}\nsolver,command\nlabel,bad\ncommand,./toy 2 {seed}\n",
        );
        expect(&said, &["The winner is good"], &[]);
        assert_eq!(said.contains("times as many seconds"), disagrees, "{said}");
        assert_eq!(
            codes(&desk).contains(&"seconds-disagree".to_owned()),
            disagrees
        );
    }
}

#[test]
fn the_tolerance_and_the_run_off_are_named() {
    let desk = Desk::new();
    let study = "target,200\ntolerance,15%\nreplicates,4\nconfirmation,10\nsolver,sa\ncooling rate,0.5,0.8,0.9\n";
    let said = run(&desk, &common::on_garver(study));
    let present = [
        "won a run-off among 3 leading",
        "came within 15% of the target in",
    ];
    expect(&said, &present, &["reached the target in"]);
    let (trials, candidates) = (desk.csv("out/trials.csv"), rows(&desk, "run-off"));
    assert_eq!(column(&candidates, "recommended"), ["yes", "no", "no"]);
    for row in &candidates {
        let is_own =
            |it: &&Record| it["stage"] == "run-off" && it["cooling rate"] == row["cooling rate"];
        assert_eq!(
            trials.iter().filter(is_own).count() as f64,
            number(row, "trials")
        );
    }
    assert_eq!(rows(&desk, "solvers")[0]["trials"], "10");
    assert_eq!(number(&rows(&desk, "effects")[0], "trials"), 4.0);
}

#[test]
fn trials_that_the_time_limit_cut_did_not_end_early() {
    let study = "target,1\nbudget,none\ntime limit,0.05\nreplicates,3\nconfirmation,0\nsolver,ga\nmutation,0.0001,0.3\n";
    let desk = Desk::new();
    expect(
        &run(&desk, &common::on_garver(study)),
        &["ended 6 trials"],
        &[],
    );
    let workbook = Workbook::at(&desk.path("out/report.xlsx"));
    for sheet in ["Notes", "Solvers"] {
        expect(
            &workbook.text(sheet),
            &[],
            &["ended early", "stopped early"],
        );
    }
}

#[test]
fn a_solver_that_loses_half_the_instances_is_no_winner() {
    // a leads on three instances that have many trials, and trails on three that have few.
    let costs = table("instance,solver,cost", 3 * 30 + 3 * 6, |run| match run {
        ..90 => format!("i{0},a,90.{run}\ni{0},b,100.{run}", run % 3),
        _ => format!("j{0},a,150.{run}\nj{0},b,100.{run}", run % 3),
    });
    let desk = Desk::new();
    let said = analyze(&desk, &costs, COSTS);
    assert_eq!(rows(&desk, "stratified-tests")[0]["ahead"], "a");
    expect(
        &said,
        &["No clear winner", "depends on the instance", "mean gap"],
        &[],
    );
}

#[test]
fn a_comparison_of_each_instances_own_favourite_is_called_that() {
    // As a release wrote it, with another combination confirmed on each instance.
    let mut trials = Desk::new().run(&common::on_garver(
        "budget,9\nreplicates,1\nconfirmation,0\nsolver,random\n",
    ));
    let template = trials.remove(0);
    let header = template.keys().cloned().collect::<Vec<_>>().join(",");
    let costs = table(&format!("k,{header}"), 2 * 2 * 12, |run| {
        let (instance, is_tuned, place) = (run / 24, run / 12 % 2 == 1, run % 12);
        let (stage, k) = if place < 4 {
            ("grid", place % 2)
        } else {
            ("confirmation", instance)
        };
        let (solver, k, cost) = match is_tuned {
            true => ("tuned", k, if k == instance { 90 } else { 150 }),
            false => ("steady", 9, 100),
        };
        let cell = |column: &String| match column.as_str() {
            "instance" => format!("i{instance}"),
            "solver" => solver.to_owned(),
            "stage" => stage.to_owned(),
            "best" => format!("{cost}.{place}"),
            "feasible" => "yes".to_owned(),
            _ => "1".to_owned(),
        };
        format!(
            "{k},{}",
            template.keys().map(cell).collect::<Vec<_>>().join(",")
        )
    });
    let options = "--response best --solver solver --instance instance --factors k";
    let present = [
        "is tuned",
        "at each instance's own favourite",
        "do not confirm this one",
    ];
    expect(&analyze(&Desk::new(), &costs, options), &present, &[]);
}
