//! `hop-tree` against the published files and their known optima.

mod common;

use common::{Desk, Record, number, read_csv, shared};

fn optima(convention: &str) -> Vec<Record> {
    let mut rows = read_csv(&shared("data/hop-tree/optima.csv"));
    rows.retain(|row| row["convention"] == convention);
    rows
}

fn run(files: &str, rows: &str) -> Vec<Record> {
    let files = shared("data/hop-tree").canonicalize().unwrap().join(files);
    Desk::new().run(&format!(
        "problem,hop-tree\ninstance,{}\nconfirmation,0\n{rows}\n",
        files.display()
    ))
}

#[test]
#[ignore = "needs ../shared"]
fn both_solvers_give_every_known_ccnfp_optimum_and_find_no_tree_where_there_is_none() {
    for (function, convention) in [("G1", "G1"), ("G2", "G2"), ("G3", "G3-as-printed")] {
        for hops in [3, 5, 7, 10] {
            let optima = optima(&format!("{convention};H={hops}"));
            let rows = format!(
                "cost function,{function}\nhop limit,{hops}\nbudget,200000\nreplicates,1\n\
                 solver,dynamic-programming\nsolver,multi-population-ga"
            );
            let trials = run("CCNFP1[02]g*.txt", &rows);
            assert_eq!(trials.len(), 80);
            for trial in &trials {
                let known = optima
                    .iter()
                    .find(|row| row["instance"] == trial["instance"]);
                let found = if trial["feasible"] == "yes" {
                    &trial["best"]
                } else {
                    "infeasible"
                };
                assert_eq!(
                    found,
                    known.unwrap()["value"],
                    "{function}, {hops}: {trial:?}"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_published_file_is_read_and_has_a_tree() {
    for (files, count) in [("CCNFP*", 160), ("T[CE]40*", 9), ("t[ce]80*", 2)] {
        let trials = run(files, "budget,1\nreplicates,1\nsolver,random");
        assert_eq!(trials.len(), count);
        assert!(trials.iter().all(|trial| trial["feasible"] == "yes"));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn tc4001_comes_within_two_percent_of_its_optima() {
    for hops in [3, 4, 5] {
        let optima = optima(&format!("sum of edge costs;root=41;H={hops}"));
        let known = optima.iter().find(|row| row["instance"] == "TC4001");
        let optimum = number(known.unwrap(), "value");
        let rows = format!(
            "hop limit,{hops}\ntarget,{optimum}\nbudget,3000000\nreplicates,3\nsolver,multi-population-ga"
        );
        for trial in run("TC4001.DAT", &rows) {
            assert!(
                (optimum..=1.02 * optimum).contains(&number(&trial, "best")),
                "{trial:?}"
            );
        }
    }
}
