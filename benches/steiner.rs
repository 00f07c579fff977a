//! The share of the optimal reduction from the spanning tree on the OR-Library estein files.
//!
//! Parts: `alone` (the paper's method) and `local` (with local search).

#[path = "../tests/steiner_trees/mod.rs"]
mod steiner_trees;
mod support;

use steiner_trees::{checked_length, points_of, problems, spanning_length};
use support::{Record, number};

/// The optima are given to ten decimals.
const ROUNDING: f64 = 1e-9;

/// A file or one problem of it, the trials of each problem, the paper's share and the bar.
const ALONE: [(&str, usize, f64, Option<f64>); 6] = [
    ("estein1", 5, 92.0, None),
    ("estein10", 5, 97.5, None),
    ("estein100", 2, 87.3, Some(87.3)),
    ("estein250#1", 1, 73.0, None),
    ("estein500#1", 1, 80.8, None),
    ("estein1000#1", 1, 76.4, None),
];

/// A file or one problem of it, the seconds that a trial may use, and the bar.
const LOCAL: [(&str, u32, Option<f64>); 4] = [
    ("estein1", 2, None),
    ("estein10", 2, Some(99.0)),
    ("estein100", 2, Some(96.0)),
    ("estein1000#1", 30, Some(93.0)),
];

struct Outcome {
    /// The mean over the problems of the best trial's share, in percent.
    share: f64,
    solved: usize,
    problem_count: usize,
    iterations: f64,
    seconds: f64,
}

fn measure(instance: &str, replicates: usize, rows: &str) -> Outcome {
    let folder = support::data().join("steiner");
    let (file, part) = instance.split_at(instance.find('#').unwrap_or(instance.len()));
    let (path, optima) = (
        folder.join(format!("{file}.txt")),
        folder.join("optima.csv"),
    );
    let trials = support::run(&format!(
        "problem,steiner\ninstance,{}{part}\ntarget,{}\ntolerance,{ROUNDING}\nreplicates,{replicates}\nconfirmation,0\n{rows}",
        path.display(),
        optima.display()
    ));
    let problems = problems(&std::fs::read_to_string(path).unwrap());
    let optima = support::read_csv(&optima);
    let share = |trial: &Record| {
        let listed = optima.iter().find(|o| o["instance"] == trial["instance"]);
        let (optimum, points) = (
            number(listed.unwrap(), "value"),
            points_of(trial, &problems),
        );
        let (length, spanning) = (checked_length(trial, points), spanning_length(points));
        if length < optimum + ROUNDING {
            return 100.0;
        }
        100.0 * (spanning - length) / (spanning - optimum)
    };
    let best = |trials: &[Record]| trials.iter().map(share).fold(f64::MIN, f64::max);
    let shares: Vec<f64> = trials.chunks(replicates).map(best).collect();
    let mean = |column| trials.iter().map(|t| number(t, column)).sum::<f64>() / trials.len() as f64;
    Outcome {
        share: shares.iter().sum::<f64>() / shares.len() as f64,
        solved: shares.iter().filter(|&&share| share >= 100.0).count(),
        problem_count: shares.len(),
        iterations: mean("iterations"),
        seconds: mean("seconds"),
    }
}

fn verdict(share: f64, bar: Option<f64>) -> String {
    let judged = |bar| format!("{bar}%: {}", support::verdict(share >= bar));
    bar.map(judged).unwrap_or_default()
}

fn alone() {
    println!("| instances | best of | share | paper | iterations | seconds | bar |");
    println!("|---|--:|--:|--:|--:|--:|---|");
    for (instance, replicates, paper, bar) in ALONE {
        let Outcome {
            share,
            iterations,
            seconds,
            ..
        } = measure(
            instance,
            replicates,
            "budget,1000000000\nsolver,backbone-ga\n",
        );
        let verdict = verdict(share, bar);
        println!(
            "| {instance} | {replicates} | {share:.1}% | {paper:.1}% | {iterations:.0} | {seconds:.2} | {verdict} |"
        );
    }
    println!();
}

fn with_local_search() {
    println!("| instances | limit | solver | share | optima found | iterations | seconds | bar |");
    println!("|---|--:|---|--:|--:|--:|--:|---|");
    for (instance, limit, bar) in LOCAL {
        for solver in ["backbone-ga", "ga", "sa", "random"] {
            let rows =
                format!("budget,none\ntime limit,{limit}\nsolver,{solver}\nlocal search,yes\n");
            let Outcome {
                share,
                solved,
                problem_count,
                iterations,
                seconds,
            } = measure(instance, 1, &rows);
            let verdict = verdict(share, bar);
            println!(
                "| {instance} | {limit} s | {solver} | {share:.2}% | {solved} of {problem_count} | {iterations:.0} | {seconds:.3} | {verdict} |"
            );
        }
    }
}

fn main() {
    if support::is_picked("alone") {
        alone();
    }
    if support::is_picked("local") {
        with_local_search();
    }
}
