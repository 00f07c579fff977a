//! The Colombian 93-bus system: sparse against dense, and how near the best known plan a study gets.

use std::hint::black_box;
use std::path::PathBuf;
use std::time::Instant;

use crate::support::{self, number, read_csv, verdict};
use crate::timed;

fn instance() -> PathBuf {
    support::data().join("transmission/colombia93")
}

fn head() -> String {
    format!(
        "problem,transmission\ninstance,\"{}\"\n",
        instance().display()
    )
}

pub fn against_dense() {
    let study = format!(
        "{}target,0\nbudget,100000\nconfirmation,0\nsolver,ga\n",
        head()
    );
    let (sparse, dense) = (timed::study(&study, 1, false).rate(), dense_rate());
    println!(
        "GA with its cache off: {sparse:.0} candidates a second; dense factorisation alone: {dense:.0}"
    );
    println!(
        "{:.1} times; 10 is {}",
        sparse / dense,
        verdict(sparse >= 10.0 * dense)
    );
}

/// Symmetric dense factorisations a second, with no solve and no search around them.
fn dense_rate() -> f64 {
    const ROUNDS: usize = 20_000;
    let size = read_csv(&instance().join("buses.csv")).len();
    let mut laplacian = vec![0.0; size * size];
    for row in read_csv(&instance().join("corridors.csv")) {
        let [from, to] = ["from", "to"].map(|end| number(&row, end) as usize - 1);
        let susceptance = (number(&row, "existing") + 1.0) / number(&row, "reactance");
        for (place, sign) in [
            (from * size + from, 1.0),
            (to * size + to, 1.0),
            (from * size + to, -1.0),
            (to * size + from, -1.0),
        ] {
            laplacian[place] += sign * susceptance;
        }
    }
    let (started, mut matrix) = (Instant::now(), laplacian.clone());
    for _ in 0..ROUNDS {
        matrix.copy_from_slice(black_box(&laplacian));
        for pivot in 0..size - 1 {
            let (done, later) = matrix.split_at_mut((pivot + 1) * size);
            let pivot_row = &done[pivot * size..];
            for (row, first) in later.chunks_exact_mut(size).zip(pivot + 1..) {
                let share = pivot_row[first] / pivot_row[pivot];
                row[first..]
                    .iter_mut()
                    .zip(&pivot_row[first..])
                    .for_each(|(entry, above)| *entry -= share * above);
            }
        }
        black_box(&matrix);
    }
    ROUNDS as f64 / started.elapsed().as_secs_f64()
}

pub fn best_plan() {
    let optima = read_csv(&support::data().join("transmission/optima.csv"));
    let known = number(
        optima
            .iter()
            .find(|row| row["instance"] == "colombia93")
            .unwrap(),
        "value",
    );
    let started = Instant::now();
    let trials = support::run(&format!("{}{}", head(), include_str!("colombia.csv")));
    let seconds = started.elapsed().as_secs_f64();
    let mut costs: Vec<f64> = trials
        .iter()
        .filter(|trial| trial["feasible"] == "yes")
        .map(|trial| number(trial, "best"))
        .collect();
    costs.sort_by(f64::total_cmp);
    let gap = |cost: f64| 100.0 * (cost / known - 1.0);
    println!(
        "{} trials in {seconds:.0} s: best {:.3} ({:+.2}% on {known}), median {:+.2}%",
        trials.len(),
        costs[0],
        gap(costs[0]),
        gap(costs[costs.len() / 2])
    );
    println!(
        "Within 5% in two minutes is {}",
        verdict(gap(costs[0]) <= 5.0 && seconds <= 120.0)
    );
}
