//! The report of a study, through the real binary.

mod common;
mod workbook;

use std::fs;

use calamine::DataType;
use common::{Desk, Record, number, project};
use quick_xml::events::Event;
use workbook::Workbook;

const GRID: &str =
    "solver,ga\npopulation,50,10\nmutation,0.011,0.2\n\nsolver,sa\ncooling rate,0.5,0.8\n";

struct Report {
    desk: Desk,
    said: String,
    workbook: Workbook,
}

impl Report {
    #[track_caller]
    fn of(problem: &str, instance: &str, rest: &str) -> Self {
        let (desk, instance) = (Desk::new(), project("studies").join(instance));
        desk.write(
            "study.csv",
            format!(
                "problem,{problem}\ninstance,\"{}\"\n{rest}",
                instance.display()
            ),
        );
        Self::made_by(desk, &["run", "study.csv", "--out", "out"], 0)
    }

    #[track_caller]
    fn on_garver(rest: &str) -> Self {
        Self::of("transmission", "sadegheih", rest)
    }

    #[track_caller]
    fn made_by(desk: Desk, arguments: &[&str], status: i32) -> Self {
        let said = desk.trialbook(arguments).expect_status(status).findings;
        let workbook = Workbook::at(&desk.path("out/report.xlsx"));
        workbook.expect_sound();
        Self {
            desk,
            said,
            workbook,
        }
    }

    #[track_caller]
    fn says(&self, parts: &[&str]) {
        let notes = self.workbook.text("Notes");
        for part in parts {
            assert!(self.said.contains(part), "no {part:?} in:\n{}", self.said);
            assert!(notes.contains(part), "no {part:?} on Notes");
        }
    }

    fn table(&self, name: &str) -> Vec<Record> {
        self.desk.csv(&format!("out/tables/{name}.csv"))
    }

    fn trials(&self, keep: impl Fn(&Record) -> bool) -> Vec<Record> {
        self.desk
            .csv("out/trials.csv")
            .into_iter()
            .filter(keep)
            .collect()
    }
}

#[test]
fn a_study_gets_every_sheet_and_its_figures_follow_from_its_trials() {
    let report = Report::on_garver(&format!("target,200\nbudget,3000\nconfirmation,20\n{GRID}"));
    let sheets = "Summary,Notes,Solvers,Effects,Interactions,Combinations,ANOVA,Regression,Pairs,Assumptions,Distribution,Convergence,Cooling rate,Solution,Trials,Study,Chart data";
    assert_eq!(report.workbook.sheets().join(","), sheets);
    report.says(&[
        "For ga, use population",
        "(for each bit or gene)",
        "of 20 fresh trials",
        "The best cost found is 200, which equals the target.",
    ]);
    let combinations = report.table("combinations");
    assert_eq!(combinations.len(), 6);
    for row in combinations {
        let trials = report.trials(|trial| {
            trial["stage"] == "grid"
                && ["solver", "population", "mutation", "cooling rate"]
                    .iter()
                    .all(|&key| trial[key] == row[key])
        });
        let successes = trials
            .iter()
            .filter(|trial| trial["status"] == "reached")
            .count() as f64;
        let spent: f64 = trials.iter().map(|trial| number(trial, "iterations")).sum();
        assert_eq!(
            (number(&row, "trials"), number(&row, "successes")),
            (8.0, successes)
        );
        assert_eq!(
            row["expected_time"].parse().ok(),
            (successes > 0.0).then(|| spent / successes)
        );
        assert_eq!(row["note"].contains("fewer than 5"), successes < 5.0);
    }
    for row in report.table("solvers") {
        let successes = report.trials(|trial| {
            trial["solver"] == row["solver"]
                && trial["stage"] == "confirmation"
                && trial["status"] == "reached"
        });
        assert_eq!(
            (number(&row, "trials"), number(&row, "successes")),
            (20.0, successes.len() as f64)
        );
    }
    assert!(
        report
            .table("pairs")
            .iter()
            .any(|row| row["pair"] == "50-10")
    );
    assert!(
        report
            .workbook
            .formulas("ANOVA")
            .iter()
            .any(|(_, formula)| formula.starts_with("FDIST("))
    );
}

#[test]
fn the_elements_of_each_series_are_in_the_order_of_the_schema() {
    // What the sequences of CT_BarSer, CT_LineSer and CT_ScatterSer have of these elements.
    const ORDER: &str =
        "idx order tx spPr invertIfNegative marker errBars cat xVal val yVal smooth";
    let report = Report::on_garver(&format!("target,200\nbudget,1000\nconfirmation,5\n{GRID}"));
    let mut scatter_series = 0;
    for (name, xml) in report.workbook.parts() {
        for series in xml.split("<c:ser>").skip(1) {
            let (mut reader, mut children) = (quick_xml::Reader::from_str(series), Vec::new());
            reader.config_mut().expand_empty_elements = true;
            while let Ok(Event::Start(tag)) = reader.read_event() {
                children.push(tag.local_name().into_inner().to_owned());
                reader.read_to_end(tag.name()).unwrap();
            }
            let has = |child: &&str| children.iter().any(|it| it == child);
            assert_eq!(
                children,
                ORDER.split(' ').filter(has).collect::<Vec<_>>(),
                "{name}"
            );
            scatter_series += usize::from(["spPr", "marker", "yVal"].iter().all(has));
        }
    }
    assert!(scatter_series > 10);
}

#[test]
fn the_trials_sheet_holds_what_the_csv_file_does() {
    let report = Report::on_garver(&format!(
        "budget,50\nreplicates,200\nconfirmation,3\n{GRID}"
    ));
    let (cells, trials) = (report.workbook.cells("Trials"), report.trials(|_| true));
    let headings: Vec<String> = cells
        .rows()
        .nth(3)
        .unwrap()
        .iter()
        .map(|cell| cell.to_string().to_lowercase())
        .collect();
    assert_eq!((cells.height(), trials.len()), (4 + 1218, 1218));
    for (row, trial) in cells.rows().skip(4).zip(&trials) {
        for (heading, cell) in headings
            .iter()
            .zip(row)
            .filter(|(heading, _)| !["seconds", ""].contains(&heading.as_str()))
        {
            match cell.get_float() {
                Some(value) => assert_eq!(value, number(trial, heading)),
                None => assert_eq!(cell.to_string(), trial[heading]),
            }
        }
    }
}

#[test]
fn convergence_ends_at_the_median_final_cost() {
    let report = Report::on_garver("budget,700\nreplicates,5\nconfirmation,0\nsolver,ga\n");
    let mut finals: Vec<f64> = report
        .trials(|_| true)
        .iter()
        .map(|trial| number(trial, "best"))
        .collect();
    finals.sort_by(f64::total_cmp);
    let last = report.table("convergence").pop().unwrap();
    assert_eq!(
        ["iterations", "median_result", "fitness"].map(|key| number(&last, key)),
        [700.0, finals[2], 1.0 / finals[2]]
    );
}

#[test]
fn analysing_trials_csv_as_a_table_gives_the_studys_own_statistics() {
    let report = Report::on_garver(&format!("target,240\nbudget,2000\nconfirmation,10\n{GRID}"));
    let options = [
        "--factors",
        "population,mutation,cooling rate",
        "--solver",
        "solver",
        "--instance",
        "instance",
        "--out",
        "again",
    ];
    let measure = [
        "analyze",
        "out/trials.csv",
        "--response",
        "iterations",
        "--log",
        "--reached",
        "status",
    ];
    report
        .desk
        .trialbook(&[&measure[..], &options].concat())
        .expect_status(0);
    for (name, column) in [("censored", "chi_sq"), ("anova", "sum_sq")] {
        let own: Vec<Record> = report
            .table(name)
            .into_iter()
            .filter(|row| {
                row.get("response")
                    .is_none_or(|response| response != "best")
            })
            .collect();
        let again = report.desk.csv(&format!("again/tables/{name}.csv"));
        assert!(!own.is_empty() && own.len() == again.len());
        for (own, again) in own.iter().zip(&again) {
            assert!(
                (number(own, column) - number(again, column)).abs() < 1e-6,
                "{own:?} {again:?}"
            );
        }
    }
}

#[test]
fn without_confirmation_no_winner_is_declared() {
    let report = Report::on_garver(&format!("target,200\nbudget,1000\nconfirmation,0\n{GRID}"));
    report.says(&["provisional", "Set confirmation to 100"]);
    assert!(
        !report.said.contains("The winner") && !report.said.contains("fresh trials,"),
        "{}",
        report.said
    );
}

#[test]
fn solvers_that_run_once_are_compared_without_p_values() {
    let report = Report::of(
        "transportation",
        "quarries",
        "solver,northwest\nsolver,lp\n",
    );
    report.says(&["The winner is lp", "proved optimal"]);
    assert!(!report.said.contains("(p "), "{}", report.said);
    assert!(
        report
            .table("solver-tests")
            .iter()
            .all(|row| row["p"].is_empty() && row["ahead"] == "lp")
    );
    assert_eq!(report.table("anova"), []);
}

#[test]
fn a_search_is_held_against_an_exact_answer_by_a_sign_test() {
    let report = Report::of(
        "transportation",
        "quarries",
        "genes,amounts\nbudget,20\nconfirmation,10\nsolver,lp\nsolver,random\n",
    );
    let test = report.table("solver-tests").pop().unwrap();
    assert_eq!(test["test"], "sign");
    assert!((number(&test, "p") - 2.0 / 1024.0).abs() < 1e-12);
}

#[test]
fn settings_that_give_up_early_are_not_taken_for_quick_ones() {
    let report = Report::on_garver(
        "target,200\nreplicates,40\nconfirmation,0\nsolver,sa\ncooling rate,0.85\nend temperature,0,1000\n",
    );
    report.says(&[
        "ended early without reaching the target",
        "use end temperature 0.",
    ]);
    let effects = report.table("effects");
    assert_eq!(
        (&effects[0]["level"][..], &effects[0]["standing"][..]),
        ("0", "best")
    );
    assert!(effects[0]["model"].contains("early misses held"));
}

#[test]
fn infeasible_trials_stay_out_of_the_anova_of_best() {
    let report = Report::on_garver(
        "target,200\nbudget,2\nreplicates,40\nconfirmation,0\nsolver,ga\npopulation,10,20\n",
    );
    let feasible = report.trials(|trial| trial["feasible"] == "yes").len();
    assert!((10..80).contains(&feasible));
    let residuals = report
        .table("anova")
        .into_iter()
        .rfind(|row| row["response"] == "best")
        .unwrap();
    assert_eq!(number(&residuals, "df"), (feasible - 2) as f64);
    report.says(&[
        &format!("{} grid trials found no feasible solution", 80 - feasible),
        "no trial reached the target",
        "falls short of the target of 200",
    ]);
}

#[test]
fn with_nothing_feasible_that_is_the_one_finding() {
    let desk = Desk::new();
    desk.write(
        "weak/buses.csv",
        "bus,generation,demand\n1,100,0\n2,0,50\n3,0,50\n",
    );
    desk.write(
        "weak/corridors.csv",
        "from,to,existing,reactance,limit,cost,max new\n1,2,0,0.1,30,5,2\n2,3,0,0.1,100,5,2\n",
    );
    desk.write("study.csv", "problem,transmission\ninstance,weak\nbudget,30\nconfirmation,0\nsolver,random\nsolver,ga\npopulation,2,3\n");
    let report = Report::made_by(desk, &["run", "study.csv", "--out", "out"], 0);
    assert!(
        report
            .said
            .lines()
            .next()
            .unwrap()
            .contains("feasible solution"),
        "{}",
        report.said
    );
    assert!(
        !report.said.contains("winner") && !report.said.contains(", use "),
        "{}",
        report.said
    );
}

#[test]
fn a_maximised_problem_recommends_the_higher_result() {
    let report = Report::of(
        "prize-tree",
        "district-heating",
        "root,Plant\ntarget,1e9\nbudget,1500\nconfirmation,0\nsolver,ga\nmutation,0.01,0.5\n",
    );
    let mut rows = report.table("combinations");
    rows.sort_by(|a, b| number(a, "mean_result").total_cmp(&number(b, "mean_result")));
    assert_eq!(
        [&rows[0]["recommended"], &rows[1]["recommended"]],
        ["no", "yes"]
    );
    report.says(&[
        &format!("The best mutation is {}", rows[1]["mutation"]),
        "lowers the mean",
    ]);
    assert!(
        report
            .table("convergence")
            .iter()
            .all(|row| row["fitness"].is_empty())
    );
}

#[test]
fn a_single_trial_and_a_time_limit_read_well() {
    let report = Report::on_garver(
        "budget,100\ntime limit,60\nreplicates,1\nconfirmation,0\nsolver,random\n",
    );
    report.says(&[
        "The solver random reached the target in 1 of 1 trial",
        "depend on the machine",
    ]);
}

#[test]
fn many_instances_are_pooled_by_rank_and_all_are_listed() {
    let report = Report::on_garver(&format!(
        "penalty,1 to 12 step 1\ntarget,240\nbudget,300\nreplicates,3\nconfirmation,3\n{GRID}"
    ));
    report.says(&["over 12 instances", "For ga, use population"]);
    assert_eq!(
        report
            .table("ranks")
            .iter()
            .map(|row| number(row, "mean_rank"))
            .sum::<f64>()
            .round(),
        3.0
    );
    let last = report.table("instances").pop().unwrap();
    for sheet in ["Instances", "Solvers", "Effects", "ANOVA", "Combinations"] {
        assert!(
            report.workbook.text(sheet).contains(&last["instance"]),
            "{sheet}"
        );
    }
}

#[test]
fn a_report_of_unfinished_trials_is_marked_partial() {
    let desk = Report::on_garver(&format!("budget,100\nconfirmation,2\n{GRID}")).desk;
    fs::remove_dir_all(desk.path("out")).unwrap();
    desk.trialbook(&["run", "study.csv", "--out", "out", "--shard", "1/3"])
        .expect_status(0);
    let report = Report::made_by(desk, &["analyze", "out"], 0);
    report.says(&["These results are partial", "of 60 trials have run"]);
}

#[cfg(unix)]
#[test]
fn failed_trials_are_counted_and_unknown_iterations_are_not_invented() {
    let desk = Desk::new();
    desk.write(
        "solve.sh",
        "test $1 = 3 && exit 7\necho $(($1 * 100 + $2 % 10))\n",
    );
    desk.write("study.csv", "replicates,6\nconfirmation,0\nsolver,command\nlabel,=1+1\ncommand,sh solve.sh {size} {seed}\nsize,1,2,3\n");
    let report = Report::made_by(
        desk,
        &["run", "study.csv", "--out", "out", "--allow-command"],
        1,
    );
    report.says(&[
        "6 trials failed",
        "did not count its iterations",
        "For =1+1, use size 1.",
    ]);
    assert!(
        report
            .table("anova")
            .iter()
            .all(|row| row["response"] == "best" && row["solver"] == "'=1+1")
    );
    assert_eq!(report.workbook.formulas("Summary"), []);
}

#[test]
fn a_recommendation_that_is_not_the_fitted_best_says_why() {
    let desk = Desk::new();
    // Rate 1 always succeeds, slowly. Rate 2 is a hundred times as quick, but misses once.
    let rows: String = (0..20)
        .map(|run| {
            format!(
                "1,{},yes\n2,{}\n",
                3000 + 90 * run,
                if run == 0 {
                    "7000,no".to_owned()
                } else {
                    format!("{},yes", 30 + run)
                }
            )
        })
        .collect();
    desk.write("runs.csv", format!("rate,iterations,reached\n{rows}"));
    let said = desk
        .trialbook(&[
            "analyze",
            "runs.csv",
            "--response",
            "iterations",
            "--factors",
            "rate",
            "--log",
            "--reached",
            "reached",
        ])
        .expect_status(0)
        .findings;
    assert!(
        said.contains("The best rate is 2")
            && said.contains("The fitted model favours 2, but 1 had the best record"),
        "{said}"
    );
}
