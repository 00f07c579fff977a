//! The Summary, and the tables and charts that papers show.

mod common;
mod workbook;

use common::{Desk, Record, column, number, on_garver};
use itertools::{Itertools, iproduct};
use workbook::Workbook;

const GRID: &str = "solver,ga\npopulation,10,50,90\ncrossover,0.1,0.9\nmutation,0.011,0.2\n\nsolver,sa\ncooling rate,0.5,0.8,0.97\n";

/// What the terminal says.
#[track_caller]
fn run(desk: &Desk, study: &str) -> String {
    desk.write("study.csv", study);
    let finished = desk.trialbook(&["run", "study.csv", "--out", "out"]);
    report(desk).expect_sound();
    finished.expect_status(0).stdout
}

#[track_caller]
fn analyze(desk: &Desk, table: &str, options: &str) -> String {
    desk.write("table.csv", table);
    let arguments = format!("analyze table.csv --out out {options}");
    let finished = desk.trialbook(&arguments.split(' ').collect_vec());
    let said = finished.expect_status(0).stdout;
    report(desk).expect_sound();
    said
}

fn report(desk: &Desk) -> Workbook {
    Workbook::at(&desk.path("out/report.xlsx"))
}

/// The points of the chart on `sheet` whose title has `title` in it.
fn chart(desk: &Desk, sheet: &str, title: &str) -> Vec<Record> {
    let mut points = desk.csv("out/tables/charts.csv");
    points.retain(|it| it["sheet"] == sheet && it["chart"].contains(title));
    points
}

/// In pixels, charts included.
fn summary_height(workbook: &Workbook) -> f64 {
    let mut parts = workbook.parts().into_iter();
    let (_, xml) = parts.find(|it| it.0 == "xl/worksheets/sheet1.xml").unwrap();
    let heights = xml.split(" ht=\"").skip(1);
    let points = heights.map(|it| it.split('"').next().unwrap().parse::<f64>().unwrap());
    points.sum::<f64>() * 4.0 / 3.0
}

#[test]
fn the_summary_fits_a_screen_names_no_method_and_is_what_the_terminal_says() {
    let many: String = (1..=9)
        .map(|it| format!("solver,ga\nlabel,variant {it}\npopulation,{it}0,{it}5\n"))
        .collect();
    for study in [
        on_garver(&format!("target,200\nbudget,2000\nconfirmation,20\n{GRID}")),
        on_garver(&format!("penalty,1,2,3\nbudget,300\nreplicates,3\nconfirmation,5\n{GRID}")),
        on_garver(&format!("budget,500\nreplicates,3\nconfirmation,5\n{many}")),
        "problem,sphere\nbudget,500\ndesign,tune\ntuning trials,60\nconfirmation,10\nsolver,ga\nsolver,sa\n".to_owned(),
    ] {
        let desk = Desk::new();
        let (said, workbook) = (run(&desk, &study), report(&desk));
        let height = summary_height(&workbook);
        assert!((400.0..=700.0).contains(&height), "{height} pixels:\n{said}");
        let summary = workbook.text("Summary");
        let lines = desk.csv("out/tables/headlines.csv");
        assert!(lines.len() > 3);
        for line in lines {
            let [heading, text] = [&line["section"], &line["text"]];
            assert!(summary.contains(heading) && summary.contains(text), "{text}");
            assert!(said.contains(&format!("\n{heading}\n")) && said.contains(text), "{said}");
        }
        let (_, words) = said.split_once("Verdict").unwrap();
        for method in ["ANOVA", "regression", "Kruskal", "Friedman", "Holm", "Whitney", "log-rank"] {
            assert!(!words.contains(method), "{said}");
        }
    }
}

#[test]
fn what_undermines_the_verdict_comes_before_it_and_the_table_has_the_solvers_figures() {
    let desk = Desk::new();
    let said = run(
        &desk,
        &on_garver(&format!("target,200\nbudget,2000\nconfirmation,20\n{GRID}")),
    );
    let places = [
        "ends hot",
        "at these settings and this budget",
        "above could change that",
        "Success",
        "Run next-study.xlsx",
    ];
    let places = places.map(|part| {
        said.find(part)
            .unwrap_or_else(|| panic!("no {part} in {said}"))
    });
    assert!(places.is_sorted(), "{said}");
    let (overview, solvers) = (
        desk.csv("out/tables/overview.csv"),
        desk.csv("out/tables/solvers.csv"),
    );
    assert_eq!(overview.len(), 2);
    for key in overview[0].keys() {
        assert_eq!(column(&overview, key), column(&solvers, key), "{key}");
    }
    assert!(said.contains(&format!(
        "Settings for ga: {}",
        overview.iter().find(|it| it["solver"] == "ga").unwrap()["settings"]
    )));
}

#[test]
fn an_interaction_is_named_for_the_solver_that_has_it() {
    let rows = iproduct!(0..2, 0..2, 0..6).map(|(x, y, run)| {
        let (product, sum) = (100 + 40 * x * y + run, 200 + 40 * (x + y) + run);
        format!("product,{x},{y},{product}\nsum,{x},{y},{sum}\n")
    });
    let (desk, table) = (
        Desk::new(),
        format!("solver,x,y,cost\n{}", rows.collect::<String>()),
    );
    analyze(
        &desk,
        &table,
        "--response cost --solver solver --factors x,y",
    );
    let mut lines = desk.csv("out/tables/headlines.csv");
    lines.retain(|it| it["text"].contains("The effect of x depends on y."));
    assert_eq!(column(&lines, "topic"), ["product"]);
}

#[test]
fn the_table_boxes_and_bands_are_the_quartiles_of_the_fresh_trials() {
    // Of nine values, the quartiles are the third, the fifth and the seventh.
    for direction in ["minimise", "maximise"] {
        let desk = Desk::new();
        run(
            &desk,
            &format!(
                "problem,function\nfunction,x1*x1+x2*x2*x2\nlower,-5\nupper,5\ndirection,{direction}\nbudget,60\nreplicates,2\nconfirmation,9\nsolver,ga\npopulation,4,8\nsolver,random\n"
            ),
        );
        let (trials, results) = (
            desk.csv("out/trials.csv"),
            desk.csv("out/tables/results.csv"),
        );
        assert_eq!(column(&results, "solver"), ["ga", "random"]);
        for row in &results {
            let fresh = trials
                .iter()
                .filter(|it| it["solver"] == row["solver"] && it["stage"] == "confirmation");
            let sorted = fresh
                .map(|it| number(it, "best"))
                .sorted_by(f64::total_cmp)
                .collect_vec();
            let [best, worst] = if direction == "minimise" {
                [0, 8]
            } else {
                [8, 0]
            };
            let figures =
                ["best_result", "median_result", "worst_result"].map(|key| number(row, key));
            assert_eq!(figures, [best, 4, worst].map(|it| sorted[it]));
            let boxes = chart(&desk, "Solvers", "Final value");
            let own = boxes
                .iter()
                .find(|it| it["category"] == row["solver"])
                .unwrap();
            let figures = ["lowest", "low", "y", "high", "highest"].map(|key| number(own, key));
            assert_eq!(figures, [0, 2, 4, 6, 8].map(|it| sorted[it]));
            let curves = chart(&desk, "Convergence", "median and quartiles");
            let last = curves
                .iter()
                .rfind(|it| it["series"] == row["solver"])
                .unwrap();
            let figures = ["x", "low", "y", "high"].map(|key| number(last, key));
            assert_eq!(figures, [60.0, sorted[2], sorted[4], sorted[6]]);
        }
        assert!(!report(&desk).text("Convergence").contains("Fitness"));
    }
}

#[test]
fn wins_count_clear_leads_and_the_diagram_joins_ranks_within_the_critical_difference() {
    // a is far ahead of b on six instances, a little ahead on three and far behind on one. c is last.
    let mut table = "instance,solver,cost\n".to_owned();
    for (instance, lead) in [50.0; 6]
        .into_iter()
        .chain([0.1, 0.1, 0.1, -50.0])
        .enumerate()
    {
        for ((solver, base), run) in [("a", 100.0), ("b", 100.0 + lead), ("c", 500.0)]
            .into_iter()
            .cartesian_product(0..10)
        {
            table += &format!("i{instance},{solver},{}\n", base + f64::from(run));
        }
    }
    let desk = Desk::new();
    analyze(
        &desk,
        &table,
        "--response cost --solver solver --instance instance",
    );
    let wins = desk.csv("out/tables/wins.csv");
    let records = wins.iter().map(|it| {
        ["first", "second", "wins", "ties", "losses"]
            .map(|key| &it[key][..])
            .join(" ")
    });
    assert_eq!(
        records.collect_vec(),
        ["a b 6 3 1", "a c 10 0 0", "b c 10 0 0"]
    );
    let diagram = chart(&desk, "Solvers", "Critical-difference");
    let names = column(&diagram, "series").into_iter().dedup().collect_vec();
    // R: qtukey(0.95, 3, Inf) / sqrt(2) * sqrt(3 * 4 / 60) is 1.048.
    let expected = [
        "a (1.10)",
        "b (1.90)",
        "c (3.00)",
        "Not clearly different",
        "Critical difference 1.05",
    ];
    assert_eq!(names, expected);
    let bar = diagram.iter().filter(|it| it["series"] == expected[3]);
    assert_eq!(
        bar.map(|it| (10.0 * number(it, "x")).round()).collect_vec(),
        [11.0, 19.0]
    );
}

#[test]
fn two_solvers_are_parted_in_the_diagram_only_by_the_exact_sign_test() {
    // Five wins of five have p = 0.0625, and six of six 0.031.
    for (instances, is_joined) in [(5, true), (6, false)] {
        let rows = (0..instances).map(|it| format!("i{it},a,1\ni{it},a,2\ni{it},b,8\ni{it},b,9\n"));
        let (desk, table) = (
            Desk::new(),
            format!("instance,solver,cost\n{}", rows.collect::<String>()),
        );
        analyze(
            &desk,
            &table,
            "--response cost --solver solver --instance instance",
        );
        let diagram = chart(&desk, "Solvers", "Critical-difference");
        assert_eq!(
            column(&diagram, "series").contains(&"Not clearly different"),
            is_joined
        );
    }
}

#[test]
fn a_few_late_successes_get_an_axis_from_0_no_histogram_and_no_empty_sheet() {
    let rows = (0..40).map(|run| match run {
        0..3 => format!("a,{},yes\n", 6988 + run),
        _ => format!("{},7000,no\n", ["a", "b"][run % 2]),
    });
    let (desk, table) = (
        Desk::new(),
        format!("solver,iterations,reached\n{}", rows.collect::<String>()),
    );
    analyze(
        &desk,
        &table,
        "--response iterations --solver solver --reached reached",
    );
    assert_eq!(
        number(&chart(&desk, "Summary", "reached the target")[0], "x"),
        0.0
    );
    assert_eq!(chart(&desk, "Distribution", "istogram"), []);
    assert!(!report(&desk).sheets().contains(&"Distribution".to_owned()));
    assert!(
        report(&desk)
            .text("Notes")
            .contains("There is no Distribution sheet. Too few trials")
    );
}

#[test]
fn a_template_explains_each_row_has_the_usual_ones_first_and_helps_with_its_own_problem() {
    let desk = Desk::new();
    desk.trialbook(&["new", "study.xlsx", "--problem", "tsp"])
        .expect_status(0);
    let template = Workbook::at(&desk.path("study.xlsx"));
    let cells = template.cells("Study");
    let rows = cells
        .rows()
        .map(|row| row.iter().map(ToString::to_string).collect_vec());
    let rows = rows
        .filter(|row| !row[0].is_empty() && !row[0].starts_with('#'))
        .collect_vec();
    assert!(rows.iter().all(|row| row.last().unwrap().starts_with("# ")));
    let place = |name: &str| rows.iter().position(|row| row[0] == name).unwrap();
    let order = [
        "budget",
        "replicates",
        "seed",
        "solver",
        "population",
        "mutation",
        "selection",
    ];
    assert!(order.map(place).is_sorted());
    let help = template.text("Help");
    assert!(
        help.contains("Problem tsp")
            && help.contains("Solver ga")
            && help.matches("\nProblem ").count() == 1
    );
    assert!(!help.contains("vogel"));
}
