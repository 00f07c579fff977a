//! `ends-hot`: annealing still accepts many worsening moves when its trials end.

use itertools::Itertools;

use super::trials::{GroupTrials, percentage};
use super::{Diagnosis, Examination, Remedy, Severity};
use crate::setting::Value;
use crate::solver::annealing::{COOLING_RATE, COOLING_SCHEDULE, START_TEMPERATURE};
use crate::words::{self, listed};

/// The share of worsening moves above which a search has not settled.
const HOT: f64 = 0.2;
/// Tiny moves of real genes are accepted at any temperature. Heat costs about the temperature for
/// each gene, and is harmless below this share of the result.
const HARMLESS: f64 = 1e-3;

pub fn diagnose(examination: Examination) -> Vec<Diagnosis> {
    examination.group_trials().filter_map(of_group).collect()
}

/// The final acceptance rate of a combination that ends hot and suffers for it.
fn heat(trials: GroupTrials, combination: usize) -> Option<f64> {
    let instance = &trials.results.study.instances[trials.group.instance];
    let rate = trials.median(combination, |trial, outcome| {
        let acceptance = outcome.acceptance?;
        let cost = f64::from(acceptance.end_temperature) * instance.genes as f64;
        let is_harmless = trial.result.is_some_and(|it| cost < HARMLESS * it.abs());
        Some(if is_harmless {
            0.0
        } else {
            acceptance.end.into()
        })
    });
    rate.filter(|&rate| rate > HOT && trials.success_share(combination) <= 0.5)
}

fn of_group(trials: GroupTrials) -> Option<Diagnosis> {
    // Only annealing records it.
    trials
        .group
        .grid
        .iter()
        .find_map(|it| trials.outcome(it).acceptance)
        .filter(|_| !trials.is_tuned(&START_TEMPERATURE) && !trials.is_tuned(&COOLING_RATE))?;
    let config = &trials.results.study.configs[trials.group.solver];
    let rates = config.tried(&COOLING_RATE);
    let heats = trials
        .combinations()
        .map(|it| (trials.value(it, &COOLING_RATE), heat(trials, it)))
        .collect_vec();
    // A rate that cools from another start temperature has had a fair trial.
    let least_heat = |rate: &Value| {
        let own = heats.iter().filter(|(own, _)| own.as_ref() == Some(rate));
        let own: Option<Vec<f64>> = own.map(|&(_, heat)| heat).collect();
        own?.into_iter().reduce(f64::min)
    };
    let (hot_rates, least): (Vec<Value>, Vec<f64>) = rates
        .iter()
        .filter_map(|rate| Some((rate.clone(), least_heat(rate)?)))
        .unzip();
    let label = trials.label();
    let (severity, text, brief) = if let Some(rate) = heat(trials, trials.chosen) {
        let text = format!(
            "{label} ends hot: at the end it still accepts {} of worsening moves, so it never settles and its results understate it.",
            percentage(rate)
        );
        let brief = "annealing ends hot: it never settles, so its results understate it.";
        (Severity::Undermines, text, brief)
    } else {
        let least = least.into_iter().reduce(f64::min)?;
        if rates.contains(&"auto".into()) && !hot_rates.contains(&"auto".into()) {
            return None;
        }
        let text = format!(
            "For {label}, slow cooling ends hot: with cooling rate {} it still accepts {}{} of worsening moves at the end, so slow cooling has not had a fair trial.",
            listed(&hot_rates.iter().map(Value::to_string).collect_vec(), "or"),
            if hot_rates.len() > 1 { "at least " } else { "" },
            percentage(least)
        );
        let brief = "slow cooling ends hot, so it has not had a fair trial.";
        match trials.could_gain_a_place() {
            true => (Severity::Undermines, text, brief),
            false => (Severity::Caveat, text, brief),
        }
    };
    let temperatures = config.tried(&START_TEMPERATURE);
    let lowest = temperatures
        .iter()
        .filter_map(Value::number)
        .reduce(f64::min);
    let lower = lowest
        .iter()
        .flat_map(|lowest| [10.0, 30.0, 100.0].map(|times| lowest / times));
    let lower = lower.map(|it| words::significant(it, 2).into());
    let mut remedies = vec![
        Remedy::add(&START_TEMPERATURE, lower.chain(["auto".into()])),
        Remedy::add(&COOLING_RATE, hot_rates.into_iter().chain(["auto".into()])),
    ];
    let schedule = match trials.value(trials.chosen, &COOLING_SCHEDULE) {
        Some(schedule) if schedule != "geometric".into() => {
            remedies.push(Remedy::add(&COOLING_SCHEDULE, ["geometric".into()]));
            "geometric cooling with "
        }
        _ => "",
    };
    let text = format!("{text} Try a lower start temperature, or {schedule}cooling rate auto.");
    let diagnosis = Diagnosis::new("ends-hot", severity, text).in_brief(brief);
    Some(diagnosis.of_group(trials.group).with(remedies))
}
