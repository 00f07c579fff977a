//! `seconds-disagree`: the winner in iterations loses by the clock.

use itertools::Itertools;

use super::{Diagnosis, Examination, Severity, noted_if_rare};
use crate::analysis::Observation;
use crate::analysis::comparison::{Comparison, SolverSummary};
use crate::stats::descriptive::{mean, median};
use crate::stats::mann_whitney::{mann_whitney, vargha_delaney};
use crate::words::{exact, significant};

/// A busy machine can make a smaller difference by itself.
const MIN_RATIO: f64 = 2.0;
/// Trials with a shorter mean measure little but the cost of starting one.
const MIN_SECONDS: f64 = 0.001;

pub fn diagnose(examination: Examination) -> Vec<Diagnosis> {
    let comparisons = examination.findings.comparisons.iter();
    let found = comparisons.filter_map(|comparison| of_winner(examination, comparison));
    noted_if_rare(examination.data, found.collect())
}

fn of_winner(examination: Examination, comparison: &Comparison) -> Option<Diagnosis> {
    let (data, winner) = (examination.data, &comparison.summaries[comparison.winner?]);
    let rivals = comparison
        .summaries
        .iter()
        .filter(|it| it.group != winner.group);
    let losses = rivals.filter_map(|rival| Some((rival, loss(examination, winner, rival)?)));
    let (rival, (ratio, task)) = losses.max_by(|a, b| a.1.0.total_cmp(&b.1.0))?;
    let [own, other] = [winner, rival].map(|it| &data.groups[it.group]);
    let text = format!(
        "The verdict does not count seconds, and on this machine {} takes {} times as many seconds as {} {task}.",
        data.solver(own).label,
        exact(significant(ratio, 2)),
        data.solver(other).label
    );
    Some(Diagnosis::new("seconds-disagree", Severity::Undermines, text).of_group(own))
}

/// How many times the rival's seconds the winner takes, and for what, if that could reverse the verdict.
fn loss(
    examination: Examination,
    winner: &SolverSummary,
    rival: &SolverSummary,
) -> Option<(f64, &'static str)> {
    let data = examination.data;
    let [own, other] = [winner, rival].map(|it| it.performance.totals);
    let seconds = |summary: &SolverSummary| {
        let trials = summary.trials(data).iter();
        trials.filter_map(|trial| trial.seconds).collect_vec()
    };
    let is_slower = is_slower(&seconds(winner), &seconds(rival), data.alpha);
    let per_trial = own.seconds.mean()? / other.seconds.mean()?;
    let stops = data.instance(&data.groups[winner.group]).stops_at_target;
    let (ratio, task) = match (own.success_rate()?, other.success_rate()?) {
        (own, other) if stops && own > 0.0 && other > 0.0 => {
            (per_trial * other / own, "to reach the target")
        }
        _ if leads_in_equal_time(examination, winner, rival, per_trial) => return None,
        _ => (per_trial, "for a trial"),
    };
    (is_slower && ratio >= MIN_RATIO && ratio.is_finite()).then_some((ratio, task))
}

fn is_slower(own: &[f64], other: &[f64], alpha: f64) -> bool {
    mann_whitney(own, other).is_ok_and(|test| test.p < alpha)
        && vargha_delaney(own, other).is_ok_and(|share| share > 0.5)
        && mean(own).is_ok_and(|mean| mean >= MIN_SECONDS)
}

/// Whether the winner's median result, after the share of its iterations that fits into the
/// rival's seconds, is already better than the rival's final one.
fn leads_in_equal_time(
    Examination { data, results, .. }: Examination,
    winner: &SolverSummary,
    rival: &SolverSummary,
    ratio: f64,
) -> bool {
    let instance = data.instance(&data.groups[winner.group]);
    let so_far = |trial: &Observation| {
        let outcome = &results?.trials[trial.source as usize].outcome;
        let allowed = outcome.used? as f64 / ratio;
        let &(_, value) = outcome
            .improvements
            .iter()
            .rfind(|it| it.0 as f64 <= allowed)?;
        Some(instance.direction.energy(value))
    };
    let early = winner
        .trials(data)
        .iter()
        .map(|it| so_far(it).unwrap_or(f64::INFINITY));
    let last = rival
        .trials(data)
        .iter()
        .map(|it| data.energy(instance, it));
    match [early.collect_vec(), last.collect_vec()].map(|it| median(&it).ok()) {
        [Some(own), Some(other)] => own < other,
        [_, other] => other.is_none(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_milliseconds_count_though_most_trials_are_shorter() {
        let [slow, quick] = [
            [0.6, 0.7, 0.8, 0.9, 4.0, 9.0],
            [0.1, 0.2, 0.2, 0.3, 0.3, 0.4],
        ];
        let compare = |own: [f64; 6], other: [f64; 6], unit: f64| {
            is_slower(&own.map(|it| it * unit), &other.map(|it| it * unit), 0.05)
        };
        assert!(compare(slow, quick, 1e-3));
        assert!(!compare(slow, quick, 1e-5));
        assert!(!compare(quick, slow, 1.0));
    }
}
