//! `prize-tree` against Craus's results and the published optima of the DIMACS-11 files.
//!
//! Parts: `paper`, `optima`, `speed`.

mod support;

use std::collections::BTreeMap;
use std::path::PathBuf;

use support::{Record, number, verdict};

const CRAUS: &str = "solver,ga\nselection,tournament\ncrossover,0.9\nmutation,0.02\n";
const TWO_SECONDS: &str = "budget,none\ntime limit,2\n";
const TRIALS: usize = 5;
const LARGEST_MEAN_GAP: f64 = 0.5;

fn main() {
    for (name, part) in [
        ("paper", paper as fn()),
        ("optima", optima),
        ("speed", speed),
    ] {
        if support::is_picked(name) {
            part();
            println!();
        }
    }
}

fn path(name: &str) -> PathBuf {
    support::data()
        .join("prize-tree")
        .join(format!("{name}.stp"))
}

fn run(name: &str, rows: &str) -> Vec<Record> {
    let study = format!(
        "problem,prize-tree\ninstance,\"{}\"\n",
        path(name).display()
    );
    support::run(&format!(
        "{study}replicates,{TRIALS}\nconfirmation,0\n{rows}"
    ))
}

fn values(trials: &[Record], column: &str) -> impl Iterator<Item = f64> {
    trials.iter().map(move |trial| number(trial, column))
}

fn best(trials: &[Record]) -> f64 {
    values(trials, "best").fold(f64::MIN, f64::max)
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let values: Vec<f64> = values.collect();
    values.iter().sum::<f64>() / values.len() as f64
}

fn reached(trials: &[Record]) -> usize {
    trials
        .iter()
        .filter(|trial| trial["status"] == "reached")
        .count()
}

/// K100.9 in the paper's own terms.
fn paper() {
    const PUBLISHED: f64 = 14_077_005.0;
    const OPTIMUM: f64 = 14_420_061.0;
    let terms = format!("root,1\nprofit weight,100\ntarget,{OPTIMUM}\n");
    println!("| method | limit | worst of 5 | best of 5 | trials at the optimum | bar |");
    println!("|---|---|---|---|---|---|");
    for (method, limit, rows, bar) in [
        (
            "the paper's",
            "50 generations",
            format!("budget,2500\n{CRAUS}"),
            PUBLISHED + 1.0,
        ),
        (
            "the paper's",
            "7000 iterations",
            CRAUS.to_owned(),
            PUBLISHED + 1.0,
        ),
        (
            "with local search",
            "2 s",
            format!("{TWO_SECONDS}{CRAUS}local search,yes\n"),
            OPTIMUM,
        ),
    ] {
        let trials = run("K100.9", &format!("{terms}{rows}"));
        let worst = values(&trials, "best").fold(f64::MAX, f64::min);
        let aim = if bar == OPTIMUM {
            format!("reach {OPTIMUM}")
        } else {
            format!("beat {PUBLISHED}")
        };
        println!(
            "| {method} | {limit} | {worst} | {} | {} | {aim}: {} |",
            best(&trials),
            reached(&trials),
            verdict(best(&trials) >= bar),
        );
    }
}

/// Gaps are in percent of the published form of the objective: cost plus prizes left out.
struct Outcome {
    best_gap: f64,
    mean_gap: f64,
    seconds: f64,
}

fn solve(name: &str, optimum: f64, solver: &str) -> Outcome {
    let text = std::fs::read_to_string(path(name)).unwrap();
    let prizes = text.lines().filter(|line| line.starts_with("TP"));
    let prizes = prizes.map(|line| {
        line.split_whitespace()
            .last()
            .unwrap()
            .parse::<f64>()
            .unwrap()
    });
    let target = prizes.sum::<f64>() - optimum;
    let trials = run(
        name,
        &format!("target,{target}\n{TWO_SECONDS}{solver}local search,yes\n"),
    );
    // Optima with decimals are published to six places.
    let gap = |value: f64| match target - value {
        shortfall if shortfall.abs() < 1e-5 => 0.0,
        shortfall => 100.0 * shortfall / optimum,
    };
    Outcome {
        best_gap: gap(best(&trials)),
        mean_gap: mean(values(&trials, "best").map(gap)),
        seconds: mean(values(&trials, "seconds")),
    }
}

fn family(name: &str) -> &str {
    match &name[..1] {
        "K" if name.starts_with("K100") => "K100",
        "K" => "K200, K400",
        "i" => "i101M1 (rooted)",
        letter => letter,
    }
}

fn optima() {
    let mut rows = support::read_csv(&support::data().join("prize-tree/optima.csv"));
    rows.retain(|row| !row["instance"].contains('@'));
    println!(
        "| solver | files | optimal, best of 5 | mean gap, best of 5 | mean gap, all trials | seconds a trial |"
    );
    println!("|---|---|---|---|---|---|");
    let mut verdicts = Vec::new();
    for (label, solver) in [
        ("the paper's", CRAUS),
        ("`ga`", "solver,ga\n"),
        ("`sa`", "solver,sa\n"),
    ] {
        let mut families = BTreeMap::<_, Vec<_>>::new();
        for row in &rows {
            let outcome = solve(&row["instance"], number(row, "value"), solver);
            families
                .entry(family(&row["instance"]))
                .or_default()
                .push(outcome);
        }
        for (family, outcomes) in &families {
            print_family(label, family, outcomes);
        }
        let others = ["K200, K400", "P", "C"]
            .iter()
            .flat_map(|family| &families[family]);
        let gap = mean(others.map(|outcome| outcome.best_gap));
        verdicts.push(format!(
            "- {label}: the optimum on every K100 file: {}. A mean gap of at most {LARGEST_MEAN_GAP}% on the other K, P and C files: {} ({gap:.3}%).",
            verdict(families["K100"].iter().all(|outcome| outcome.best_gap == 0.0)),
            verdict(gap <= LARGEST_MEAN_GAP),
        ));
    }
    println!("\n{}", verdicts.join("\n"));
}

fn print_family(label: &str, family: &str, outcomes: &[Outcome]) {
    let average = |part: fn(&Outcome) -> f64| mean(outcomes.iter().map(part));
    println!(
        "| {label} | {family} | {} of {} | {:.3}% | {:.3}% | {:.3} |",
        outcomes
            .iter()
            .filter(|outcome| outcome.best_gap == 0.0)
            .count(),
        outcomes.len(),
        average(|outcome| outcome.best_gap),
        average(|outcome| outcome.mean_gap),
        average(|outcome| outcome.seconds),
    );
}

fn speed() {
    println!("| file | iterations a second, the paper's method | with local search |");
    println!("|---|---|---|");
    for name in ["K100.9", "K400", "C05-B"] {
        let [plain, improved] = ["no", "yes"].map(|choice| {
            let trials = run(name, &format!("{CRAUS}local search,{choice}\n"));
            7000.0 / values(&trials, "seconds").fold(f64::MAX, f64::min)
        });
        println!("| {name} | {plain:.0} | {improved:.0} |");
    }
}
