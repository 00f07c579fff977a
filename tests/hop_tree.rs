//! `hop-tree` and its solvers, through the binary.

mod common;

use common::{Desk, number, project, without_seconds};

/// A chain S, A, B, C costs 11 + 10 + 10 and 3 + 2 + 1 for its flows. Short cuts cost more.
const NODES: &str = "node,demand\nS,0\nA,1\nB,1\nC,1\n";
const ARCS: &str = "from,to,b,c\nS,A,1,11\nA,B,1,10\nB,C,1,10\nA,C,1,50\n";

fn desk_with(nodes: &str, arcs: &str) -> Desk {
    let desk = Desk::new();
    desk.write("net/nodes.csv", nodes);
    desk.write("net/arcs.csv", arcs);
    desk
}

fn study(rows: &str) -> String {
    format!("problem,hop-tree\ninstance,net\nreplicates,2\nconfirmation,0\n{rows}\n")
}

/// The cost and the tree that dynamic programming gives.
fn optimum(arcs: &str, rows: &str) -> (f64, String) {
    let trials = desk_with(NODES, arcs).run(&study(&format!("{rows}\nsolver,dynamic-programming")));
    assert_eq!((trials.len(), &*trials[0]["feasible"]), (1, "yes"));
    (number(&trials[0], "best"), trials[0]["solution"].clone())
}

/// What a run says of an instance that has no tree.
fn warning(arcs: &str, rows: &str) -> String {
    let desk = desk_with(NODES, arcs);
    let solvers = "solver,multi-population-ga\nsolver,dynamic-programming";
    desk.write("study.csv", study(&format!("{rows}\n{solvers}")));
    let finished = desk
        .trialbook(&["run", "study.csv", "--out", "out"])
        .expect_status(0);
    for trial in desk.csv("out/trials.csv") {
        assert_eq!((&*trial["feasible"], &*trial["status"]), ("no", "missed"));
    }
    finished.stderr
}

#[test]
fn a_tighter_hop_limit_buys_the_short_cut() {
    assert_eq!(
        optimum(ARCS, "break point,1"),
        (37.0, "S-A A-B B-C".to_owned())
    );
    assert_eq!(
        optimum(ARCS, "break point,1\nhop limit,2"),
        (76.0, "S-A A-B A-C".to_owned())
    );
}

#[test]
fn flows_above_half_the_demand_cost_b_more_under_g1_and_b_less_under_g2() {
    assert_eq!(optimum(ARCS, "").0, 39.0);
    assert_eq!(optimum(ARCS, "cost function,g2").0, 35.0);
}

#[test]
fn arcs_run_backwards_only_when_they_are_two_way() {
    let backwards = ARCS.replace("S,A", "A,S");
    assert!(warning(&backwards, "").contains("nodes A, B and C cannot be reached"));
    assert_eq!(optimum(&backwards, "two-way arcs,yes").0, 39.0);
}

#[test]
fn an_instance_with_no_tree_within_the_limit_says_so_and_names_the_least_limit() {
    let warning = warning(ARCS, "hop limit,1");
    assert!(
        warning.contains("nodes B and C") && warning.contains("at least 2"),
        "{warning}"
    );
}

#[test]
fn a_source_that_cannot_send_the_total_demand_is_pointed_out() {
    let arcs = "from,to,c,upper\nS,A,1,2\nA,B,1,\nB,C,1,\n";
    assert!(warning(arcs, "").contains("can carry only 2"));
}

fn complete_network(nodes: usize) -> Desk {
    let rows = (0..nodes).map(|node| format!("n{node},{}\n", node.min(1)));
    let pairs = (0..nodes * nodes).map(|pair| {
        format!(
            "n{},n{},{}\n",
            pair / nodes,
            pair % nodes,
            1 + pair * 7 % 31
        )
    });
    desk_with(
        &format!("node,demand\n{}", rows.collect::<String>()),
        &format!("from,to,c\n{}", pairs.collect::<String>()),
    )
}

#[test]
fn dynamic_programming_refuses_a_large_instance() {
    let finished = complete_network(21).check(&study("solver,dynamic-programming"));
    finished.expect_refusal(&["at most 20 nodes", "21"]);
}

#[test]
fn dynamic_programming_that_runs_out_of_time_still_gives_a_tree() {
    let trials = complete_network(20).run(&study("time limit,0.05\nsolver,dynamic-programming"));
    assert_eq!(trials[0]["feasible"], "yes");
    assert!(trials[0]["remark"].contains("not proved"), "{trials:?}");
}

#[test]
fn the_same_study_gives_the_same_trials() {
    let rows = study("hop limit,3\nsolver,multi-population-ga\nlocal search,yes,no\nsolver,sa");
    let run = || without_seconds(complete_network(25).run(&rows));
    assert_eq!(run(), run());
}

/// Garver's six buses have whole-number genes and no local search.
#[test]
fn the_multi_population_ga_serves_another_problem() {
    let trials = Desk::new().run(&format!(
        "problem,transmission\ninstance,{}\ntarget,200\nconfirmation,0\nsolver,multi-population-ga\n",
        project("studies/sadegheih").display()
    ));
    assert!(trials.iter().any(|trial| trial["status"] == "reached"));
}
