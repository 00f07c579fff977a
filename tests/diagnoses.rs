//! The diagnoses, and the next study that they lead to.

mod common;

use common::{Desk, Record, column, on_garver, project};

const FEW: &str = "replicates,4\nconfirmation,20\nrun-off,0\n";

fn diagnoses(desk: &Desk, code: &str) -> Vec<Record> {
    let mut found = desk.csv("out/tables/diagnoses.csv");
    found.retain(|row| row["code"] == code);
    found
}

fn codes_of(study: &str) -> Vec<String> {
    let desk = Desk::new();
    desk.run(study);
    let found = desk.csv("out/tables/diagnoses.csv");
    found.iter().map(|row| row["code"].clone()).collect()
}

fn on_deliveries(rest: &str) -> String {
    let instance = project("studies/deliveries");
    format!(
        "problem,load-tour\ninstance,\"{}\"\n{FEW}{rest}",
        instance.display()
    )
}

fn run(desk: &Desk, study: &str) -> String {
    let arguments = ["run", study, "--allow-command"];
    desk.trialbook(&arguments).expect_status(0).findings
}

#[test]
fn the_papers_study_is_warned_of_and_its_follow_ups_tune_annealing() {
    let desk = Desk::new();
    let said = run(&desk, project("studies/sadegheih.csv").to_str().unwrap());
    let summary = desk.csv("results/sadegheih/tables/summary.csv");
    assert_eq!(
        column(&summary, "topic")[..3],
        ["Ends hot", "Untuned", "Solvers"]
    );
    assert!(said.starts_with("For sa, slow cooling ends hot"), "{said}");
    assert!(
        said.contains("start temperature (2000) was never varied"),
        "{said}"
    );

    let first = desk.csv("results/sadegheih/trials.csv");
    let mut folder = "results/sadegheih".to_owned();
    for suffix in ["next", "next-2", "next-3"] {
        let next = format!("{folder}/next-study.xlsx");
        if desk.path(&next).exists() {
            run(&desk, &next);
            folder = format!("results/sadegheih-{suffix}");
        }
    }
    let mut fresh = desk.csv(&format!("{folder}/trials.csv"));
    fresh.retain(|trial| trial["solver"] == "sa" && trial["stage"] == "confirmation");
    assert_eq!(fresh.len(), 100);
    fresh.retain(|trial| trial["best"] == "200" && trial["feasible"] == "yes");
    assert!(fresh.len() >= 90, "{}", fresh.len());
    assert_eq!(desk.csv("results/sadegheih/trials.csv"), first);
}

#[test]
fn temperatures_that_are_far_off_are_named() {
    let with = |start, rate| {
        codes_of(&on_garver(&format!(
            "penalty,1\ntarget,200\n{FEW}solver,sa\nstart temperature,{start}\ncooling rate,{rate}\n"
        )))
    };
    // After 70 steps 2000 has fallen to 990, and no line costs more than 63.
    assert_eq!(with("2000", "0.99"), ["ends-hot", "untuned"]);
    assert_eq!(with("0.01", "0.9"), ["starts-frozen", "untuned"]);
    assert_eq!(with("30", "0.99"), ["untuned"]);
    assert!(with("auto", "auto").is_empty());
}

#[test]
fn a_small_budget_leads_the_summary_and_is_raised() {
    let desk = Desk::new();
    desk.run(&on_deliveries(
        "budget,2000\nsolver,ga\nmutation,1/L\nsolver,random\n",
    ));
    let found = diagnoses(&desk, "still-improving");
    assert_eq!(column(&found, "solver"), ["ga"]);
    assert!(found[0]["text"].ends_with("a budget of 20,000, and local search."));
    assert_eq!(
        desk.csv("out/tables/summary.csv")[0]["text"],
        found[0]["text"]
    );
    let next = desk.trialbook(&["check", "out/next-study.xlsx"]);
    let rows = next.expect_status(0).stdout;
    let rows = rows.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(
        rows.contains("budget 20000") && rows.contains("local search no, yes"),
        "{rows}"
    );
}

#[test]
fn like_diagnoses_are_said_once_over_instances() {
    let desk = Desk::new();
    desk.run(&on_garver(&format!(
        "penalty,1,2,3\ntarget,200\n{FEW}solver,sa\nstart temperature,90000\ncooling rate,0.99\n"
    )));
    assert_eq!(diagnoses(&desk, "ends-hot").len(), 3);
    let mut summary = desk.csv("out/tables/summary.csv");
    summary.retain(|row| row["topic"] == "Ends hot");
    assert_eq!(summary.len(), 1);
    assert!(summary[0]["text"].starts_with("On every instance"));
}

#[test]
fn check_gives_what_needs_no_trials() {
    let says = |rows: &str, code: &str| {
        let checked = Desk::new().check(&on_deliveries(rows)).expect_status(0);
        checked.stdout.contains(&format!("\n{code}: "))
    };
    assert!(says(
        "budget,200\nsolver,ga\npopulation,200,400\n",
        "never-breeds"
    ));
    assert!(!says(
        "budget,200\nsolver,ga\npopulation,20,40\n",
        "never-breeds"
    ));
    assert!(says(
        "budget,250\nsolver,multi-population-ga\n",
        "never-breeds"
    ));
    for (rows, is_idle) in [
        ("ga\ntournament size,2,5", true),
        ("ga\ntournament size,3", false),
        ("ga\ntournament size,2,5\nselection,rank,tournament", false),
        ("ga\ncrossover,0\ncrossover type,uniform,one-point", true),
        ("sa\ncoding,binary,gray", true),
        ("multi-population-ga\npopulations,1\nmigrants,1,4", true),
    ] {
        assert_eq!(
            says(&format!("solver,{rows}\n"), "no-effect-setting"),
            is_idle,
            "{rows}"
        );
    }
}

#[test]
fn no_level_is_recommended_of_a_setting_with_no_effect() {
    let desk = Desk::new();
    desk.run(&on_deliveries(
        "budget,500\nsolver,ga\npopulation,10,20\ntournament size,2,5\n",
    ));
    let summary = desk.csv("out/tables/summary.csv");
    let advice = summary
        .iter()
        .find(|row| row["section"] == "Recommended settings");
    let advice = &advice.unwrap()["text"];
    assert!(
        advice.contains("use population") && !advice.contains("tournament"),
        "{advice}"
    );
}

#[test]
fn an_edge_is_advised_only_where_it_holds_for_the_recommendation() {
    let edges = |cost: fn(usize, usize) -> usize| {
        let (desk, mut table) = (Desk::new(), "a,b,cost\n".to_owned());
        for row in 0..90 {
            let (a, b) = (row % 3, row / 3 % 3);
            table += &format!("{},{},{}.{}\n", 10 << a, 10 << b, cost(a, b), row / 9);
        }
        desk.write("runs.csv", table);
        let arguments = [
            "analyze",
            "runs.csv",
            "--response",
            "cost",
            "--factors",
            "a,b",
            "--out",
            "out",
        ];
        desk.trialbook(&arguments).expect_status(0);
        column(&diagnoses(&desk, "at-edge"), "text").join(" ")
    };
    let plain = edges(|a, b| 100 - 10 * a + 10 * b.abs_diff(1));
    assert_eq!(
        plain,
        "Try a higher a, such as 80: the highest level tried, 40, is the best."
    );
    // The lowest a is the best on average, but the best combination has the highest.
    let crossed = edges(|a, b| if b == 1 { 50 - 10 * a } else { 60 + 40 * a });
    assert_eq!(crossed, plain);
}

#[test]
fn with_nothing_left_to_try_the_earlier_next_study_goes() {
    let desk = Desk::new();
    let study = |rows| on_garver(&format!("penalty,1\ntarget,200\n{FEW}{rows}"));
    desk.run(&study("solver,sa\ncooling rate,0.99\n"));
    assert!(desk.path("out/next-study.xlsx").exists());
    desk.run(&study(
        "budget,100000\nsolver,sa\nstart temperature,auto\ncooling rate,auto\n",
    ));
    assert!(
        !desk.path("out/next-study.xlsx").exists() && !desk.path("out/next-study-data").exists()
    );
    let summary = desk.csv("out/tables/summary.csv");
    assert!(summary.last().unwrap()["text"].starts_with("Nothing is left to try"));
    let table = std::fs::read_to_string(desk.path("out/tables/diagnoses.csv")).unwrap();
    assert_eq!(table.trim(), "instance,solver,code,text");
}

#[test]
fn the_next_study_of_a_model_runs_after_its_folder_has_moved() {
    let desk = Desk::new();
    desk.write("f.csv", format!("1,,=SUMSQ(A1:A5)\n{}", "1,,\n".repeat(4)));
    desk.run(&format!(
        "problem,model\ninstance,f.csv\nminimise,C1\nvariables,A1:A5,real,-5.125,5.125\nconstraint,A1,>=,1\ntarget,1\n{FEW}solver,sa\ncooling rate,0.99\n"
    ));
    std::fs::remove_file(desk.path("f.csv")).unwrap();
    std::fs::rename(desk.path("out"), desk.path("moved")).unwrap();
    run(&desk, "moved/next-study.xlsx");
    let trials = desk.csv("results/moved-next/trials.csv");
    let last = trials.last().unwrap();
    assert_eq!(last["instance"], "f");
    assert!(
        (1.0..1.1).contains(&common::number(last, "best")),
        "{last:?}"
    );
}

#[cfg(unix)]
#[test]
fn the_next_study_starts_the_same_program_with_the_same_text() {
    let desk = Desk::new();
    common::write_script(
        &desk,
        "solve",
        r#"[ -f "$3" ] && [ -f data.txt ] && [ "$4 $5 $6" = "007 5 =1+1" ] && echo "$((9000 / $1 + $2 % 7)) 1""#,
    );
    desk.write("work/data.txt", "");
    desk.write("a.txt", "");
    desk.write(
        "own.csv",
        "instance,a.txt\nconfirmation,0\nsolver,command\ncommand,./solve {size} {seed} {instance} {code} {digit} {sum}\nworking folder,work\ndepends on,work/*.txt\nsize,10,20\ncode,007\ndigit,'5'\nsum,=1+1\n",
    );
    run(&desk, "own.csv");
    run(&desk, "results/own/next-study.xlsx");
    let trials = desk.csv("results/own-next/trials.csv");
    assert!(column(&trials, "size").contains(&"40"));
}
