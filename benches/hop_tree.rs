//! The tables of docs/hop-tree.md: `cargo bench --bench hop_tree -- [ccnfp] [solvers] [gouveia]`.

mod support;

use std::collections::BTreeMap;

use support::{Record, number, verdict};

const SIZES: [usize; 5] = [10, 12, 15, 17, 19];
const HOP_LIMITS: [usize; 4] = [3, 5, 7, 10];
const FUNCTIONS: [&str; 3] = ["G1", "G2", "G3"];

/// Mean gaps in percent by cost function, hop limit and size: Fontes and Gonçalves, tables 1 to 3.
const PAPER: [[[f64; 5]; 4]; 3] = [
    [
        [0.0, 0.13, 0.05, 0.082, 0.782],
        [0.0, 0.02, 0.0, 0.0, 0.193],
        [0.0, 0.0, 0.01, 0.0, 0.011],
        [0.0; 5],
    ],
    [
        [0.14, 0.13, 0.05, 0.08, 0.78],
        [0.0, 0.02, 0.0, 0.0, 0.2],
        [0.0, 0.0, 0.01, 0.0, 0.01],
        [0.0; 5],
    ],
    [
        [0.0, 0.16, 0.03, 0.16, 0.53],
        [0.0, 0.01, 0.0, 0.0, 0.21],
        [0.0, 0.0, 0.0, 0.0, 0.01],
        [0.0; 5],
    ],
];

const PAPERS_METHOD: &str = "solver,multi-population-ga";

/// Each is a name for the tables, and the study rows that it stands for.
const CONTENDERS: [(&str, &str); 8] = [
    ("`multi-population-ga`", PAPERS_METHOD),
    (
        "the same, `restart after` 30",
        "solver,multi-population-ga\nrestart after,30",
    ),
    (
        "the same, `decoder` paper",
        "decoder,paper\nsolver,multi-population-ga",
    ),
    ("`ga` with local search", "solver,ga\nlocal search,yes"),
    ("`sa` with local search", "solver,sa\nlocal search,yes"),
    (
        "`random` with local search",
        "solver,random\nlocal search,yes",
    ),
    ("`ga`", "solver,ga"),
    ("`sa`", "solver,sa"),
];

fn main() {
    if support::is_picked("ccnfp") {
        against_the_paper();
    }
    if support::is_picked("solvers") {
        solvers_on_ccnfp();
    }
    if support::is_picked("gouveia") {
        gouveia();
    }
}

fn run(files: &[String], rows: &str) -> Vec<Record> {
    let folder = support::data().join("hop-tree");
    let paths = files
        .iter()
        .map(|file| format!(",\"{}\"", folder.join(file).display()));
    let paths: String = paths.collect();
    support::run(&format!(
        "problem,hop-tree\ninstance{paths}\nconfirmation,0\n{rows}\n"
    ))
}

fn known_optima(convention: &str) -> Vec<Record> {
    let mut rows = support::read_csv(&support::data().join("hop-tree/optima.csv"));
    rows.retain(|row| row["convention"].replace("-as-printed", "") == convention);
    rows
}

fn cost(trial: &Record) -> Option<f64> {
    (trial["feasible"] == "yes").then(|| number(trial, "best"))
}

/// In percent, and infinite for a trial without a tree.
fn gap(trial: &Record, optimum: f64) -> f64 {
    cost(trial).map_or(f64::INFINITY, |cost| {
        100.0 * (cost - optimum) / optimum.abs()
    })
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, f64::max)
}

fn longest(trials: &[Record]) -> f64 {
    largest(trials.iter().map(|trial| number(trial, "seconds")))
}

/// The CCNFP files of up to 19 nodes under one cost function and hop limit, solved exactly.
struct Suite {
    settings: String,
    optima: BTreeMap<String, f64>,
    infeasible: Vec<String>,
    seconds: f64,
}

impl Suite {
    fn solve(function: &str, hops: usize) -> Self {
        let settings = format!("cost function,{function}\nhop limit,{hops}");
        let trials = run(
            &["CCNFP1*".to_owned()],
            &format!("{settings}\nsolver,dynamic-programming"),
        );
        let (mut optima, mut infeasible) = (BTreeMap::new(), Vec::new());
        for trial in &trials {
            match cost(trial) {
                Some(cost) => drop(optima.insert(trial["instance"].clone(), cost)),
                None => infeasible.push(format!("{}.txt", trial["instance"])),
            }
        }
        for known in known_optima(&format!("{function};H={hops}")) {
            assert_eq!(
                optima.get(&known["instance"]).copied(),
                known["value"].parse().ok(),
                "{known:?}"
            );
        }
        Self {
            settings,
            optima,
            infeasible,
            seconds: longest(&trials),
        }
    }

    /// Trials on the files that have a tree.
    fn search(&self, rows: &str) -> Vec<Record> {
        let files: Vec<String> = self
            .optima
            .keys()
            .map(|name| format!("{name}.txt"))
            .collect();
        let targets: String = self
            .optima
            .values()
            .map(|optimum| format!(",{optimum}"))
            .collect();
        run(
            &files,
            &format!("{}\ntarget{targets}\n{rows}", self.settings),
        )
    }

    fn gaps(&self, trials: &[Record], prefix: &str) -> Vec<f64> {
        let trials = trials
            .iter()
            .filter(|trial| trial["instance"].starts_with(prefix));
        trials
            .map(|trial| gap(trial, self.optima[&trial["instance"]]))
            .collect()
    }

    fn search_finds_no_tree_either(&self) -> bool {
        let rows = format!("{}\nreplicates,1\n{PAPERS_METHOD}", self.settings);
        self.infeasible.is_empty()
            || run(&self.infeasible, &rows)
                .iter()
                .all(|trial| cost(trial).is_none())
    }
}

fn against_the_paper() {
    println!(
        "| cost | H | 10 nodes | 12 | 15 | 17 | 19 | no tree | trials at the optimum | longest trial | longest proof |"
    );
    println!("|---|---|---|---|---|---|---|---|---|---|---|");
    let (mut is_as_good, mut is_quick, mut is_honest) = (true, true, true);
    for (function, table) in FUNCTIONS.into_iter().zip(PAPER) {
        for (hops, published) in HOP_LIMITS.into_iter().zip(table) {
            let suite = Suite::solve(function, hops);
            let trials = suite.search(&format!("budget,4000000\nreplicates,5\n{PAPERS_METHOD}"));
            print!("| {function} | {hops} |");
            for (size, published) in SIZES.into_iter().zip(published) {
                let gap = mean(&suite.gaps(&trials, &format!("CCNFP{size}g")));
                is_as_good &= gap <= published;
                print!(" {gap:.3} ({published}) |");
            }
            let hits = trials
                .iter()
                .filter(|trial| trial["status"] == "reached")
                .count();
            let (no_tree, seconds) = (suite.infeasible.len(), longest(&trials));
            println!(
                " {no_tree} | {hits} of {} | {seconds:.2} s | {:.2} s |",
                trials.len(),
                suite.seconds
            );
            is_quick &= seconds < 1.0;
            is_honest &= suite.search_finds_no_tree_either();
        }
    }
    println!("\nNo mean gap above the paper's: {}.", verdict(is_as_good));
    println!("Every trial under 1 s: {}.", verdict(is_quick));
    println!(
        "Instances with no tree reported as infeasible: {}.\n",
        verdict(is_honest)
    );
}

fn solvers_on_ccnfp() {
    println!("| solver | H = 3 | H = 5 |\n|---|---|---|");
    let suites = [3, 5].map(|hops| Suite::solve("G1", hops));
    for (name, rows) in CONTENDERS {
        print!("| {name} |");
        for suite in &suites {
            let trials = suite.search(&format!("budget,200000\nreplicates,2\n{rows}"));
            let mut gaps = suite.gaps(&trials, "CCNFP");
            gaps.retain(|gap| gap.is_finite());
            match trials.len() - gaps.len() {
                0 => print!(" {:.3} |", mean(&gaps)),
                lost => print!(
                    " {:.3}, and no tree in {lost} of {} trials |",
                    mean(&gaps),
                    trials.len()
                ),
            }
        }
        println!();
    }
    println!();
}

fn gouveia() {
    const CASES: [(&str, usize); 5] = [
        ("TC4001", 3),
        ("TC4001", 4),
        ("TC4001", 5),
        ("TE4001", 3),
        ("TE4001", 4),
    ];
    let headings = CASES.map(|(name, hops)| format!("{name}, H = {hops}"));
    println!(
        "| solver | {} |\n|---|---|---|---|---|---|",
        headings.join(" | ")
    );
    let mut is_met = true;
    for (contender, rows) in CONTENDERS {
        print!("| {contender} |");
        for (name, hops) in CASES {
            let known = known_optima(&format!("sum of edge costs;root=41;H={hops}"));
            let optimum = number(
                known.iter().find(|row| row["instance"] == name).unwrap(),
                "value",
            );
            let limits = "budget,none\ntime limit,0.9\nreplicates,5";
            let trials = run(
                &[format!("{name}.DAT")],
                &format!("hop limit,{hops}\ntarget,{optimum}\n{limits}\n{rows}"),
            );
            let gaps: Vec<f64> = trials.iter().map(|trial| gap(trial, optimum)).collect();
            let worst = largest(gaps.iter().copied());
            is_met &= rows != PAPERS_METHOD || name != "TC4001" || worst <= 2.0;
            print!(" {:.2} ({worst:.2}) |", mean(&gaps));
        }
        println!();
    }
    println!(
        "\nEvery trial of `multi-population-ga` on TC4001 within 2%: {}.",
        verdict(is_met)
    );
}
