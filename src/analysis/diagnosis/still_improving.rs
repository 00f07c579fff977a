//! `still-improving`: the budget ended trials that were still making progress.

use super::trials::{GroupTrials, percentage};
use super::{Diagnosis, Examination, Remedy, Severity};
use crate::analysis::Observation;
use crate::search::{Direction, LOCAL_SEARCH, Outcome};
use crate::solver::ga::GENERATIONS;
use crate::stats::descriptive::median;
use crate::study::UNLIMITED;
use crate::words::{self, grouped};

/// A late gain counts if it is this share of the result.
const MIN_GAIN: f64 = 0.005;
/// Or this share of all gains, for a result that is mostly a constant.
const LARGE_SHARE: f64 = 0.05;
/// But never below this share of all gains, for a result that tends to 0.
const MIN_SHARE: f64 = 1e-6;
/// With a larger gain, ten times the budget is advised, not four times.
const STEEP_GAIN: f64 = 0.02;
/// A solver that trails by more than this many late gains is no threat to the verdict.
const REACH: f64 = 12.0;

pub fn diagnose(examination: Examination) -> Vec<Diagnosis> {
    examination.group_trials().filter_map(of_group).collect()
}

/// What a trial gained after iteration `since`, if that is enough to count, and else 0.
fn late_gain(outcome: &Outcome, since: u64, direction: Direction) -> f64 {
    let [(_, first), .., (_, last)] = outcome.improvements[..] else {
        return 0.0;
    };
    let early = outcome.improvements.iter();
    let before = early.take_while(|&&(at, _)| at <= since).last();
    let gain = direction.energy(before.map_or(first, |&(_, value)| value) - last);
    let all = direction.energy(first - last);
    let counts =
        gain > MIN_SHARE * all && (gain > MIN_GAIN * last.abs() || gain > LARGE_SHARE * all);
    if counts { gain } else { 0.0 }
}

fn of_group(trials: GroupTrials) -> Option<Diagnosis> {
    let (study, group) = (&trials.results.study, trials.group);
    let instance = &study.instances[group.instance];
    // The pilot has seen what a quarter of the budget gives, which is better evidence.
    if study.has_auto_budget && !trials.results.instances[group.instance].is_capped {
        return None;
    }
    let generations = trials.generation_work();
    let gain_in_last = |parts: u64, trial: &Observation| {
        let outcome = trials.outcome(trial);
        let end = outcome
            .used
            .filter(|_| outcome.timed_out || generations.is_some())
            .unwrap_or(trials.budget());
        match trial.reached && instance.target.is_some() {
            true => 0.0,
            false => late_gain(outcome, end - end / parts, instance.direction),
        }
    };
    let typical = |parts| trials.median(trials.chosen, |it, _| Some(gain_in_last(parts, it)));
    let own = trials.of(trials.chosen);
    let gaining = |parts| {
        own.clone()
            .filter(|it| gain_in_last(parts, it) > 0.0)
            .count()
    };
    // A few generations gain in jumps, which a quarter may miss. Annealing gains late by design.
    let gains_in_jumps = own
        .clone()
        .all(|it| trials.outcome(it).acceptance.is_none())
        && 4 * gaining(4) >= own.clone().count()
        && 4 * gaining(2) >= 3 * own.clone().count();
    let (gain, period) = match typical(4)? {
        0.0 if gains_in_jumps => (typical(2)?, "second half"),
        gain => (gain, "last quarter"),
    };
    let result = trials.median(trials.chosen, |trial, _| trial.result)?;
    let rivals = trials.examination.data.groups_of(group.instance);
    let leading = rivals.filter_map(|index| {
        let rival = &trials.examination.data.groups[index];
        let rival_trials = match &rival.confirmation[..] {
            [] => rival.trials_of(rival.chosen?),
            fresh => fresh,
        };
        let results: Vec<f64> = rival_trials.iter().filter_map(|it| it.result).collect();
        median(&results).ok()
    });
    let lag = leading
        .map(|rival| instance.direction.energy(result - rival))
        .fold(0.0, f64::max);
    if gain <= 0.0 || lag > REACH * gain {
        return None;
    }

    let before = result + instance.direction.energy(gain);
    let share = gain / result.abs().max(before.abs());
    let times = if share > STEEP_GAIN { 10 } else { 4 };
    let is_timed_out = trials.median(trials.chosen, |_, it| Some(u8::from(it.timed_out).into()));
    let (mut limit, mut advice, remedy) = match study.time_limit {
        Some(seconds) if is_timed_out >= Some(0.5) => {
            let longer = words::significant(seconds * times as f64, 3);
            let advice = format!("a time limit of {} s", words::exact(longer));
            ("time limit", advice, Remedy::TimeLimit(longer))
        }
        _ => {
            let larger = trials.budget().saturating_mul(times).min(UNLIMITED - 1);
            let advice = format!("a budget of {}", grouped(larger.into()));
            ("budget", advice, Remedy::Budget(larger))
        }
    };
    let mut remedies = vec![remedy];
    if let Some(work) = generations.filter(|_| limit == "budget") {
        let more = work.generations * times;
        if work.iterations <= trials.budget() {
            (limit, advice) = (
                "last generation",
                format!("{} generations", grouped(more.into())),
            );
        }
        let (setting, level) = (GENERATIONS.name.to_owned(), (more as f64).into());
        remedies.push(Remedy::Fix { setting, level });
    }
    if instance.has_local_search && has_untried_local_search(trials) {
        advice += ", and local search";
        remedies.push(Remedy::add(&LOCAL_SEARCH, ["yes".into()]));
    }
    let amount = match share < 1.0 {
        true => percentage(share),
        false => words::exact(words::significant(gain, 2)),
    };
    let text = format!(
        "{} was still improving when the {limit} ended: a typical trial gained {amount} in its {period}. Longer trials may change the findings, so try {advice}.",
        trials.label()
    );
    let brief = format!(
        "trials were still improving when the {limit} ended, so longer ones may change the findings."
    );
    let diagnosis = Diagnosis::new("still-improving", Severity::Undermines, text).in_brief(brief);
    Some(diagnosis.of_group(group).with(remedies))
}

/// Another block of the same solver may have tried it.
fn has_untried_local_search(trials: GroupTrials) -> bool {
    let configs = &trials.results.study.configs;
    let solver = &configs[trials.group.solver].solver;
    let settings = configs[trials.group.solver].settings();
    let mut blocks = configs.iter().filter(|config| config.solver == *solver);
    let setting = settings.iter().find(|it| it.name == LOCAL_SEARCH.name);
    setting.is_some_and(|it| !blocks.any(|config| config.tried(it).contains(&"yes".into())))
}
