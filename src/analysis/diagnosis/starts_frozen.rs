//! `starts-frozen`: annealing accepts hardly a worsening move even at first.

use super::trials::{GroupTrials, RELIABLE};
use super::{Diagnosis, Examination, Remedy, Severity};
use crate::solver::annealing::{COOLING_RATE, START_TEMPERATURE};

/// The share of worsening moves below which a search is a plain descent.
const FROZEN: f64 = 0.01;

pub fn diagnose(examination: Examination) -> Vec<Diagnosis> {
    examination.group_trials().filter_map(of_group).collect()
}

fn of_group(trials: GroupTrials) -> Option<Diagnosis> {
    let is_frozen = |combination| {
        let rate = trials.median(combination, |_, it| Some(it.acceptance?.start.into()));
        rate.is_some_and(|rate| rate < FROZEN)
    };
    let is_enough = trials.success_share(trials.chosen) >= RELIABLE;
    // If a warmer start was tried and lost, nothing is amiss.
    if is_enough || trials.is_tuned(&START_TEMPERATURE) || !trials.combinations().all(is_frozen) {
        return None;
    }
    let text = format!(
        "{} starts frozen: even at first it accepts under {}% of worsening moves, so it is a plain descent and not annealing. Try start temperature auto.",
        trials.label(),
        100.0 * FROZEN
    );
    let remedies = [&START_TEMPERATURE, &COOLING_RATE].map(|it| Remedy::add(it, ["auto".into()]));
    let brief = "annealing starts frozen, so it is only a plain descent.";
    let diagnosis = Diagnosis::new("starts-frozen", Severity::Undermines, text).in_brief(brief);
    Some(diagnosis.of_group(trials.group).with(remedies))
}
