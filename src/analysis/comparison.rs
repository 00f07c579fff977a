//! The solvers on one instance, each at its recommended settings.

use std::cmp::Ordering;

use itertools::Itertools;

use super::crossing::{Crossing, crossing};
use super::dataset::{censored_at, horizon};
use super::pairwise::{PairwiseComparison, Samples, decide, standings};
use super::performance::Performance;
use super::totals::best_result;
use super::{Dataset, Group, InstanceInfo, Observation, TrialSummary, subsample};
use crate::search::Nature;
use crate::stats::kaplan_meier;

const MAX_STEPS: usize = 150;

/// Which trials stand for a solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub enum SampleSource {
    Confirmed,
    /// Grid trials, of the only combination: they have no selection bias.
    Unchosen,
    /// The grid trials that also selected it from this many combinations.
    Provisional(usize),
    /// The one trial of a deterministic solver.
    Certain,
}

#[derive(serde::Serialize)]
pub struct SolverSummary {
    /// A place among the dataset's groups.
    pub group: usize,
    pub combination: usize,
    pub sample_source: SampleSource,
    pub performance: Performance,
    /// Misses that ended well before the horizon.
    pub gave_up: usize,
    /// How far the mean result falls short of the reference, as a share of it.
    pub gap: Option<f64>,
    /// Each time at which the share solved rises, and that share.
    pub solved: Vec<(f64, f64)>,
    pub(super) rank_key: RankKey,
}

#[derive(serde::Serialize)]
pub struct Comparison {
    pub summaries: Vec<SolverSummary>,
    pub pairs: Vec<PairwiseComparison>,
    /// The solvers that no other beats.
    pub unbeaten: Vec<usize>,
    /// The solver that beats every other.
    pub winner: Option<usize>,
    /// The longest that a trial of a stochastic solver ran.
    pub horizon: f64,
    /// The best result of any trial.
    pub best: Option<f64>,
    /// No trial found a feasible solution, so the instance says nothing of the solvers.
    pub is_barren: bool,
    /// For each solver.
    #[serde(skip)]
    pub(super) samples: Vec<Samples>,
}

/// The share without a feasible result, the mean result, the share missed and the mean time.
/// Lower is better, and an earlier item outweighs all later ones.
pub(super) type RankKey = [f64; 4];

pub(super) fn rank_key(
    data: &Dataset,
    instance: &InstanceInfo,
    trials: &[Observation],
    horizon: f64,
) -> RankKey {
    let energy = |trial: &Observation| {
        Some(data.energy(instance, trial)).filter(|energy| energy.is_finite())
    };
    // Centred on the first, so that equal results have equal means.
    let first = trials.iter().find_map(energy).unwrap_or(0.0);
    let mut totals = TrialSummary::default();
    for trial in trials {
        totals.add(&Observation {
            result: energy(trial).map(|energy| energy - first),
            time: trial.time.filter(|_| trial.reached).or(Some(horizon)),
            ..*trial
        });
    }
    let share = |count: usize| count as f64 / totals.trials as f64;
    [
        share(totals.trials - totals.result.count),
        first + totals.result.mean().unwrap_or(0.0),
        share(totals.misses()),
        totals.time.total / totals.trials as f64,
    ]
}

/// How far `result` falls short of the target, or with none of `best`, as a share of it.
pub fn gap(instance: &InstanceInfo, best: Option<f64>, result: Option<f64>) -> Option<f64> {
    let reference = instance
        .target
        .or(best)
        .filter(|value| value.abs() > instance.resolution)?;
    Some(instance.direction.energy(result? - reference) / reference.abs() + 0.0)
}

fn representative<'a>(
    data: &Dataset,
    group: &'a Group,
) -> Option<(usize, SampleSource, &'a [Observation])> {
    let chosen = group.chosen?;
    let (sample_source, trials) = match group.by_combination().count() {
        _ if data.solver(group).nature != Nature::Stochastic => {
            (SampleSource::Certain, group.trials_of(chosen))
        }
        _ if !group.confirmation.is_empty() => (SampleSource::Confirmed, &group.confirmation[..]),
        1 => (SampleSource::Unchosen, group.trials_of(chosen)),
        choices => (SampleSource::Provisional(choices), group.record_of(chosen)),
    };
    (!trials.is_empty()).then_some((chosen, sample_source, trials))
}

impl SolverSummary {
    pub fn is_deterministic(&self) -> bool {
        self.sample_source == SampleSource::Certain
    }

    pub fn is_provisional(&self) -> bool {
        matches!(self.sample_source, SampleSource::Provisional(_))
    }

    /// How many combinations its trials could have picked.
    pub(super) fn choices(&self) -> f64 {
        match self.sample_source {
            SampleSource::Provisional(choices) => choices as f64,
            _ => 1.0,
        }
    }

    /// The trials that stand for it.
    pub fn trials<'a>(&self, data: &'a Dataset) -> &'a [Observation] {
        representative(data, &data.groups[self.group]).map_or(&[], |(.., trials)| trials)
    }

    /// Whether its mean result is worse than the other's, when trials that were stopped at the
    /// target count as equal.
    pub fn has_worse_mean_than(&self, other: &Self) -> bool {
        other.performance.totals.without_result() == 0 && self.rank_key[1] > other.rank_key[1]
    }
}

impl Comparison {
    pub(super) fn of(data: &Dataset, index: usize) -> Self {
        let (instance, groups) = (&data.instances[index], data.groups_of(index));
        let all = data.groups[groups.clone()].iter().flat_map(|group| {
            group
                .grid
                .iter()
                .chain(&group.tuning)
                .chain(&group.run_off)
                .chain(&group.confirmation)
        });
        let best = best_result(all, instance.direction);
        let candidates: Vec<_> = groups
            .filter_map(|group| Some((group, representative(data, &data.groups[group])?)))
            .collect();
        let stochastic = candidates
            .iter()
            .filter(|(_, (_, source, _))| *source != SampleSource::Certain);
        let horizon = horizon(stochastic.flat_map(|(_, (_, _, trials))| *trials));
        let (mut summaries, mut samples) = (Vec::new(), Vec::new());
        for (group, (combination, sample_source, trials)) in candidates {
            let is_stochastic = sample_source != SampleSource::Certain;
            let performance = Performance::of(data, instance, trials, horizon, is_stochastic);
            let sample = sample(data, instance, trials, horizon);
            let times = sample.times.as_ref().filter(|_| is_stochastic);
            let steps = times.and_then(|times| kaplan_meier::curve(times).ok());
            let gave_up = |trial: &&Observation| is_stochastic && trial.gave_up(horizon);
            summaries.push(SolverSummary {
                group,
                combination,
                sample_source,
                gave_up: trials.iter().filter(gave_up).count(),
                gap: gap(instance, best, performance.totals.result.mean()),
                solved: subsample(&steps.unwrap_or_default(), MAX_STEPS)
                    .iter()
                    .map(|step| (step.time, 1.0 - step.unsolved))
                    .collect(),
                rank_key: rank_key(data, instance, trials, horizon),
                performance,
            });
            samples.push(sample);
        }
        let mut pairs = (0..summaries.len())
            .array_combinations()
            .map(|sides| PairwiseComparison::between(sides, &summaries, &samples))
            .collect_vec();
        let choices = summaries.iter().map(SolverSummary::choices).collect_vec();
        decide(&mut pairs, &choices, data.alpha);
        let (unbeaten, winner) = standings(&pairs, summaries.len());
        Self {
            unbeaten,
            winner,
            samples,
            summaries,
            pairs,
            horizon,
            best,
            is_barren: data.result.is_some() && best.is_none(),
        }
    }

    pub fn is_provisional(&self) -> bool {
        self.summaries.iter().any(SolverSummary::is_provisional)
    }

    /// Whether there are several solvers, and a feasible result to compare them by.
    pub fn is_contested(&self) -> bool {
        self.summaries.len() > 1 && !self.is_barren
    }

    /// Of two stochastic solvers' curves of the share solved.
    pub(super) fn crossing(&self, sides: [usize; 2], alpha: f64) -> Option<Crossing> {
        let [first, second] = sides.map(|side| {
            let times = self.samples[side].times.as_deref();
            times.filter(|_| !self.summaries[side].is_deterministic())
        });
        crossing([first?, second?], alpha)
    }

    /// The first two of [`Self::order`], on which the verdict turns.
    pub fn leading_pair(&self) -> Option<&PairwiseComparison> {
        let order = self.order();
        let leaders = order.get(..2)?;
        let is_theirs =
            |pair: &&PairwiseComparison| leaders.iter().all(|it| pair.sides.contains(it));
        self.pairs.iter().find(is_theirs)
    }

    /// Places among the solvers, from the best results to the worst.
    pub fn order(&self) -> Vec<usize> {
        let key = |&place: &usize| {
            let (is_winner, is_unbeaten) =
                (self.winner == Some(place), self.unbeaten.contains(&place));
            (!is_winner, !is_unbeaten, self.summaries[place].rank_key)
        };
        (0..self.summaries.len())
            .sorted_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(Ordering::Equal))
            .collect()
    }
}

fn sample(
    data: &Dataset,
    instance: &InstanceInfo,
    trials: &[Observation],
    horizon: f64,
) -> Samples {
    let seconds = |trial: &Observation| match trial.reached {
        true => trial.seconds,
        false => trial.seconds.and(Some(f64::INFINITY)),
    };
    let energies = trials.iter().map(|trial| data.energy(instance, trial));
    let misses = trials
        .iter()
        .map(|trial| f64::from(u8::from(!trial.reached)));
    let has_times = data.time.is_some() && trials.iter().any(|trial| trial.time.is_some());
    Samples {
        times: censored_at(horizon, trials).filter(|_| has_times),
        energies: data.result.is_some().then(|| energies.collect()),
        seconds: trials.iter().map(seconds).collect(),
        misses: data.time.is_some().then(|| misses.collect()),
        blocks: data
            .block
            .as_ref()
            .map(|_| trials.iter().map(|trial| trial.block).collect()),
        takes_logs: data.time.iter().chain(&data.result).any(|it| it.log),
    }
}
