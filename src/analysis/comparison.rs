//! The solvers on one instance, each at its recommended settings.

use super::dataset::{held_to, horizon};
use super::duel::{Criterion, Duel, Samples};
use super::performance::Performance;
use super::tally::best_result;
use super::{Dataset, Group, Instance, Observation, thinned};
use crate::solver::Nature;
use crate::stats::holm::holm;
use crate::stats::kaplan_meier;

const MOST_STEPS: usize = 150;

/// Which trials stand for a solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Footing {
    Confirmed,
    /// Grid trials, of the only combination: there was no choice that luck could flatter.
    Unchosen,
    /// The grid trials that also made it the favourite of this many combinations.
    Provisional(usize),
    /// The one trial of a solver that does not use chance.
    Certain,
}

pub struct Entrant {
    /// A place among the dataset's groups.
    pub group: usize,
    pub combination: usize,
    pub footing: Footing,
    pub performance: Performance,
    /// Misses that ended well before the horizon.
    pub gave_up: usize,
    /// How far the mean result falls short of the reference, as a share of it.
    pub gap: Option<f64>,
    /// Each time at which the share solved rises, and that share.
    pub solved: Vec<(f64, f64)>,
    pub(super) merit: Merit,
}

pub struct Comparison {
    pub entrants: Vec<Entrant>,
    pub duels: Vec<Duel>,
    /// The entrants that no other beats.
    pub unbeaten: Vec<usize>,
    /// The entrant that beats every other.
    pub winner: Option<usize>,
    /// The longest that a trial of a solver that uses chance ran.
    pub horizon: f64,
    /// The best result of any trial.
    pub best: Option<f64>,
    /// No trial found a feasible solution, so the instance says nothing of the solvers.
    pub is_barren: bool,
}

/// The share without a feasible result, the mean result, the share missed and the mean time.
/// Lower is better, and an earlier item outweighs all later ones.
pub(super) type Merit = [f64; 4];

pub(super) fn merit(
    data: &Dataset,
    instance: &Instance,
    trials: &[Observation],
    horizon: f64,
) -> Merit {
    let share = |count: usize| count as f64 / trials.len() as f64;
    let energies: Vec<f64> = trials
        .iter()
        .map(|trial| data.energy(instance, trial))
        .filter(|energy| energy.is_finite())
        .collect();
    let first = energies.first().copied().unwrap_or(0.0);
    let energy = first
        + energies.iter().map(|energy| energy - first).sum::<f64>() / energies.len().max(1) as f64;
    let spent = |trial: &Observation| trial.time.filter(|_| trial.reached).unwrap_or(horizon);
    [
        share(trials.len() - energies.len()),
        energy,
        share(trials.iter().filter(|trial| !trial.reached).count()),
        trials.iter().map(spent).sum::<f64>() / trials.len() as f64,
    ]
}

/// How far `result` falls short of the target, or with none of `best`, as a share of it.
pub fn gap(instance: &Instance, best: Option<f64>, result: Option<f64>) -> Option<f64> {
    let reference = instance
        .target
        .or(best)
        .filter(|&reference| reference != 0.0)?;
    Some(instance.direction.energy(result? - reference) / reference.abs() + 0.0)
}

fn representative<'a>(
    data: &Dataset,
    group: &'a Group,
) -> Option<(usize, Footing, &'a [Observation])> {
    let chosen = group.chosen?;
    let (footing, trials) = match group.by_combination().count() {
        _ if data.solver(group).nature != Nature::Random => {
            (Footing::Certain, group.trials_of(chosen))
        }
        _ if !group.confirmation.is_empty() => (Footing::Confirmed, &group.confirmation[..]),
        1 => (Footing::Unchosen, group.trials_of(chosen)),
        choices => (Footing::Provisional(choices), group.trials_of(chosen)),
    };
    Some((chosen, footing, trials))
}

impl Comparison {
    pub(super) fn of(data: &Dataset, index: usize) -> Self {
        let (instance, groups) = (&data.instances[index], data.groups_of(index));
        let all = data.groups[groups.clone()]
            .iter()
            .flat_map(|group| group.grid.iter().chain(&group.confirmation));
        let best = best_result(all, instance.direction);
        let field: Vec<_> = groups
            .filter_map(|group| Some((group, representative(data, &data.groups[group])?)))
            .collect();
        let horizon = horizon(
            field
                .iter()
                .filter(|(_, (_, footing, _))| *footing != Footing::Certain)
                .flat_map(|(_, (_, _, trials))| *trials),
        );
        let (mut entrants, mut samples) = (Vec::new(), Vec::new());
        for (group, (combination, footing, trials)) in field {
            let is_random = footing != Footing::Certain;
            let performance = Performance::of(data, instance, trials, horizon, is_random);
            let sample = sample(data, instance, trials, horizon);
            let steps = sample
                .times
                .as_ref()
                .filter(|_| is_random)
                .and_then(|times| kaplan_meier::curve(times).ok());
            entrants.push(Entrant {
                group,
                combination,
                footing,
                gave_up: trials
                    .iter()
                    .filter(|trial| is_random && trial.gave_up(horizon))
                    .count(),
                gap: gap(instance, best, performance.tally.result.mean()),
                solved: thinned(&steps.unwrap_or_default(), MOST_STEPS)
                    .iter()
                    .map(|step| (step.time, 1.0 - step.unsolved))
                    .collect(),
                merit: merit(data, instance, trials, horizon),
                performance,
            });
            samples.push(sample);
        }
        let duels = duels(&entrants, &samples, data.alpha);
        let wins = |entrant| {
            duels
                .iter()
                .filter(|duel| duel.winner == Some(entrant))
                .count()
        };
        let is_beaten = |entrant| {
            duels.iter().any(|duel| {
                duel.sides.contains(&entrant) && duel.winner.is_some_and(|winner| winner != entrant)
            })
        };
        Self {
            unbeaten: (0..entrants.len())
                .filter(|&entrant| !is_beaten(entrant))
                .collect(),
            winner: (0..entrants.len())
                .find(|&entrant| entrants.len() > 1 && wins(entrant) + 1 == entrants.len()),
            entrants,
            duels,
            horizon,
            best,
            is_barren: data.result.is_some() && best.is_none(),
        }
    }

    pub fn is_provisional(&self) -> bool {
        self.entrants
            .iter()
            .any(|entrant| matches!(entrant.footing, Footing::Provisional(_)))
    }

    /// Places among the entrants, from the best results to the worst.
    pub fn order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.entrants.len()).collect();
        let key = |&place: &usize| {
            (
                self.winner != Some(place),
                !self.unbeaten.contains(&place),
                self.entrants[place].merit,
            )
        };
        order.sort_by(|a, b| {
            key(a)
                .partial_cmp(&key(b))
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        order
    }
}

fn sample(data: &Dataset, instance: &Instance, trials: &[Observation], horizon: f64) -> Samples {
    let seconds = |trial: &Observation| {
        trial.seconds.map(|seconds| {
            if trial.reached {
                seconds
            } else {
                f64::INFINITY
            }
        })
    };
    let has_times = data.time.is_some() && trials.iter().any(|trial| trial.time.is_some());
    Samples {
        times: held_to(horizon, trials).filter(|_| has_times),
        energies: data.result.is_some().then(|| {
            trials
                .iter()
                .map(|trial| data.energy(instance, trial))
                .collect()
        }),
        seconds: trials.iter().map(seconds).collect(),
        has_target: data.time.is_some(),
    }
}

/// Every pair. The tests that decide form one family for Holm's method, and those of seconds
/// another. A provisional entrant could have been any of its combinations, so its p-values are
/// first multiplied by their number (Bonferroni).
fn duels(entrants: &[Entrant], samples: &[Samples], alpha: f64) -> Vec<Duel> {
    let pairs = (0..entrants.len())
        .flat_map(|first| (first + 1..entrants.len()).map(move |second| [first, second]));
    let mut duels: Vec<Duel> = pairs
        .map(|sides| Duel::between(sides, entrants, samples))
        .collect();
    let choices = |side: usize| match entrants[side].footing {
        Footing::Provisional(choices) => choices as f64,
        _ => 1.0,
    };
    for is_seconds in [false, true] {
        let (mut p_values, mut slots) = (Vec::new(), Vec::new());
        for duel in &mut duels {
            let allowance = choices(duel.sides[0]) * choices(duel.sides[1]);
            for test in duel
                .tests
                .iter_mut()
                .filter(|test| (test.criterion == Criterion::Seconds) == is_seconds)
            {
                if let Some(Ok(p)) = test.p {
                    p_values.push(p * allowance);
                    slots.push(&mut test.adjusted_p);
                }
            }
        }
        slots
            .into_iter()
            .zip(holm(&p_values))
            .for_each(|(slot, p)| *slot = Some(p));
    }
    duels.iter_mut().for_each(|duel| duel.judge(alpha));
    duels
}
