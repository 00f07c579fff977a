//! Starting, checking, running, solving and analysing through the page's requests.

use std::fs;

use serde_json::json;

use crate::client::{SMALL, Served};
use crate::common::{Desk, files_under, number, project, without_seconds};

#[test]
fn a_template_is_listed_and_never_overwritten() {
    let desk = Desk::new();
    desk.write("work/data.csv", "solver,cost\nga,1\n");
    desk.write("work/~$b.xlsx", "");
    let app = Served::start(&desk);
    let new = |problem| app.post("new", json!({ "name": "b", "problem": problem }));
    assert_eq!(new("tsp").json()["file"], "b.xlsx");
    assert_eq!(new("steiner").status, 422);
    assert_eq!(app.view("study", "b.xlsx")["content"]["problem"], "tsp");
    let home = app.view("home", "");
    let files = home["files"].as_array().unwrap().iter();
    let mut listed = Vec::from_iter(files.map(|it| (it["file"].as_str(), it["view"].as_str())));
    listed.sort();
    assert_eq!(
        listed,
        [(Some("b.xlsx"), Some("study")), (Some("data.csv"), None)]
    );
    assert!(!desk.path("work/results").exists());
}

#[test]
fn a_file_that_is_brought_in_overwrites_nothing() {
    let desk = Desk::new();
    let mine = desk.write("work/a.csv", "mine");
    let app = Served::start(&desk);
    for (content, name) in [
        ("other", "a (2).csv"),
        ("other", "a (2).csv"),
        ("third", "a (3).csv"),
    ] {
        assert_eq!(app.upload("a.csv", content.as_bytes()).json()["file"], name);
        assert_eq!(
            fs::read_to_string(desk.path("work").join(name)).unwrap(),
            content
        );
    }
    assert_eq!(fs::read_to_string(mine).unwrap(), "mine");
    assert_eq!(files_under(&desk.path("work")).len(), 3);
}

#[test]
fn a_study_is_checked_again_when_it_or_a_file_that_it_names_is_saved() {
    let desk = Desk::new();
    let study = "problem,tsp\ninstance,../towns\nbudget,100\nsolver,ga\nmutation,6\n";
    desk.write("work/a.csv", study);
    let app = Served::start(&desk);
    let errors = || app.view("study", "a.csv")["errors"].to_string();
    assert!(
        errors().contains("\"cell\":\"B2\"") && errors().contains("\"cell\":\"B5\""),
        "{}",
        errors()
    );

    // As Excel saves.
    fs::rename(
        desk.write("work/4F2A10", study.replace(",6", ",0.06")),
        desk.path("work/a.csv"),
    )
    .unwrap();
    assert!(errors().contains("B2") && !errors().contains("B5"));

    let towns = "city,x,y\na,0,0\nb,0,1\nc,1,1\nd,1,0\n";
    for (more, size) in [("", "4 cities"), ("e,2,2\n", "5 cities")] {
        desk.write("towns/cities.csv", format!("{towns}{more}"));
        let view = app.view("study", "a.csv");
        assert!(
            view["content"]["plan"][0].to_string().contains(size),
            "{view}"
        );
    }
}

#[test]
fn a_run_gives_the_command_lines_trials_and_charts_their_best() {
    let desk = Desk::new();
    let study = SMALL.replace("sphere", "sphere,rastrigin");
    desk.write("work/inner/a.csv", &study);
    let app = Served::start(&desk);
    let view = app.run("inner/a.csv");
    let trials = desk.csv("work/inner/results/a/trials.csv");
    assert_eq!(
        without_seconds(trials.clone()),
        without_seconds(desk.run(&study))
    );
    assert_eq!(view["content"]["isCurrent"], true);
    assert!(app.get("/report", "inner/a.csv").body.contains("<svg"));

    for (index, name) in view["content"]["instances"]
        .as_array()
        .unwrap()
        .iter()
        .enumerate()
    {
        let head = app
            .head("GET", "/api/study", "inner/a.csv")
            .replace('?', &format!("?instance={index}&"));
        let view = app.send(&head, b"").json();
        for progress in [&view["job"]["progress"], &view["stored"]] {
            for (place, solver) in ["random", "sa"].into_iter().enumerate() {
                let own = trials
                    .iter()
                    .filter(|it| it["solver"] == solver && *name == it["instance"]);
                let best = own
                    .map(|it| number(it, "best"))
                    .fold(f64::INFINITY, f64::min);
                let curve = &progress["curves"][place];
                let last = curve["points"].as_array().unwrap().last().unwrap();
                assert_eq!((&curve["trials"], &last[1]), (&json!(3), &json!(best)));
            }
        }
    }

    // As when a run is killed before it has written its report.
    assert_eq!(view["content"]["isReported"], true);
    let report = fs::File::options()
        .write(true)
        .open(desk.path("work/inner/results/a/report.xlsx"));
    report.unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    assert_eq!(
        app.view("study", "inner/a.csv")["content"]["isReported"],
        false
    );

    desk.write(
        "work/inner/a.csv",
        study.replace("replicates,3", "replicates,10"),
    );
    let view = app.view("study", "inner/a.csv");
    assert_eq!(view["content"]["isCurrent"], false);
    assert_eq!(
        view["stored"]["stages"],
        json!([{ "name": "grid", "done": 12, "planned": 40 }])
    );
}

#[test]
fn a_next_study_gets_its_results_beside_the_first() {
    let desk = Desk::new();
    desk.write("work/a.csv", "problem,function\nfunction,rastrigin\ndimensions,10\nbudget,300\nreplicates,6\nconfirmation,6\nsolver,ga\npopulation,20\nsolver,sa\n");
    let app = Served::start(&desk);
    let next = "results/a/next-study.xlsx";
    assert_eq!(app.run("a.csv")["report"]["next"], next);
    assert_eq!(
        app.run(next)["report"]["workbook"],
        "results/a-next/report.xlsx"
    );
}

#[test]
fn a_table_is_analysed_by_the_chosen_columns() {
    let desk = Desk::new();
    desk.write(
        "work/t.csv",
        "size,cost\n1,10\n1,12\n1,11\n2,20\n2,23\n2,21\n",
    );
    let app = Served::start(&desk);
    let guess = app.view("table", "t.csv")["content"]["guess"].clone();
    assert_eq!(
        guess.as_array().unwrap()[3..],
        ["--response", "cost", "--factors", "size"]
    );
    app.post(
        "analyze",
        json!({ "file": "t.csv", "response": ["cost"], "factors": ["size"], "maximise": true }),
    )
    .json();
    assert_eq!(
        app.finished("table", "t.csv")["report"]["workbook"],
        "results/t/report.xlsx"
    );
    desk.trialbook(&[
        "analyze",
        "work/t.csv",
        "--response",
        "cost",
        "--factors",
        "size",
        "--maximise",
    ])
    .expect_status(0);
    let tables = |folder| {
        Vec::from_iter(
            files_under(&desk.path(folder))
                .iter()
                .map(|it| fs::read(it).unwrap()),
        )
    };
    assert!(!tables("results/t/tables").is_empty());
    assert_eq!(tables("work/results/t/tables"), tables("results/t/tables"));
}

#[test]
fn a_workbook_is_solved_into_a_copy_and_can_start_a_study() {
    let desk = Desk::new();
    let app = Served::start(&desk);
    let original = fs::read(project("studies/knapsack.xlsx")).unwrap();
    app.upload("k.xlsx", &original).json();
    assert_eq!(
        app.post("solve", json!({ "file": "k.xlsx", "seconds": 0 }))
            .status,
        422
    );
    app.post("solve", json!({ "file": "k.xlsx", "seconds": 600 }))
        .json();
    let plan = app.finished("model", "k.xlsx")["job"]["result"].clone();
    assert_eq!(
        (&plan["status"], &plan["copy"]),
        (&json!("optimal"), &json!("k (solved).xlsx"))
    );
    assert_eq!(fs::read(desk.path("work/k.xlsx")).unwrap(), original);

    app.upload(
        "g.xlsx",
        &fs::read(project("studies/garver-formulas/garver.xlsx")).unwrap(),
    )
    .json();
    app.post("new", json!({ "file": "g.xlsx", "name": "s" }))
        .json();
    let rows = app.view("study", "s.xlsx")["content"]["rows"].clone();
    assert_eq!(rows[1], json!(["instance", "g.xlsx"]));
}

#[test]
fn a_stage_that_ends_early_shows_the_trials_that_it_had() {
    let desk = Desk::new();
    desk.write(
        "work/a.csv",
        "problem,tsp\ninstance,towns\nbudget,auto\nreplicates,3\nconfirmation,2\nsolver,sa\n",
    );
    desk.write(
        "work/towns/cities.csv",
        "city,x,y\na,0,0\nb,0,1\nc,1,1\nd,1,0\ne,2,2\n",
    );
    let app = Served::start(&desk);
    let allowed = app.view("study", "a.csv")["stored"]["stages"][0]["planned"].clone();
    let stages = app.run("a.csv")["job"]["progress"]["stages"].clone();
    let trials = desk.csv("work/results/a/trials.csv");
    for stage in stages.as_array().unwrap() {
        let count = trials
            .iter()
            .filter(|it| stage["name"] == it["stage"])
            .count();
        assert_eq!(
            (&stage["done"], &stage["planned"]),
            (&json!(count), &json!(count))
        );
    }
    assert!(stages[0]["name"] == "pilot" && stages[0]["done"].as_u64() < allowed.as_u64());
}
