//! Iterations a second of each problem, on one core, with the general solvers.

use crate::support;
use crate::timed;

const INSTANCES: [(&str, &str, &str); 7] = [
    ("transmission", "transmission/ieee24", ""),
    ("transmission", "transmission/colombia93", ""),
    ("prize-tree", "prize-tree/C03-A.stp", ""),
    ("hop-tree", "hop-tree/CCNFP19g1a.txt", "hop limit,5\n"),
    ("load-tour", "load-tour/kroA100.tsp", ""),
    ("steiner", "steiner/estein100.txt#1", ""),
    ("model", "solver-models/tsp-alldifferent.xlsx", ""),
];

const SOLVERS: [&str; 3] = ["ga", "sa\nstart temperature,auto", "ga\nlocal search,yes"];

pub fn rates() {
    println!("| problem | instance | ga | sa | ga with local search |\n|---|---|--:|--:|--:|");
    for (problem, instance, rows) in INSTANCES {
        // A target that nothing reaches, so that each trial reports all its iterations.
        let target = if problem == "prize-tree" {
            "1e15"
        } else {
            "-1e15"
        };
        let head = format!(
            "problem,{problem}\ninstance,\"{}\"\n{rows}target,{target}\nbudget,none\ntime limit,1\nreplicates,1\nconfirmation,0\n",
            support::data().join(instance).display()
        );
        let rates = SOLVERS.map(|solver| {
            format!(
                "{:.0}",
                timed::study(&format!("{head}solver,{solver}\n"), 1, true).rate()
            )
        });
        println!(
            "| {problem} | {} | {} |",
            instance.split_once('/').unwrap().1,
            rates.join(" | ")
        );
    }
}
