//! How often the report claims what is only chance.

mod common;
mod simulation;

use common::Desk;

const STUDIES: usize = 1000;

#[test]
fn with_no_true_effect_and_most_trials_censored_few_studies_find_one() {
    let desk = Desk::new();
    simulation::analyze(&desk, STUDIES, &[2, 3], 8, false);
    simulation::expect_few_false_effects(&desk, STUDIES);
}

#[test]
fn identical_solvers_rarely_get_a_winner() {
    let desk = Desk::new();
    simulation::analyze(&desk, STUDIES, &[2], 30, true);
    assert!((0.01..=0.08).contains(&simulation::share_with_a_winner(&desk)));
}

#[test]
fn the_luck_of_the_best_combination_makes_no_winner() {
    let desk = Desk::new();
    simulation::analyze(&desk, STUDIES / 5, &[2, 6], 8, true);
    assert!(simulation::share_with_a_winner(&desk) <= 0.08);
}
