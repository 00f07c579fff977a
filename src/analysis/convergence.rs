//! The best result so far as the iterations pass, as in Sadegheih's Tables 2 to 5.

use itertools::Itertools;
use libm::pow;

use super::comparison::{Comparison, SolverSummary};
use super::{Dataset, Group, Observation};
use crate::plan::Results;
use crate::search::Direction;
use crate::stats::descriptive::quantile;

const MAX_CHECKPOINTS: usize = 12;
/// Points on a curve of [`SolverProgress`].
const BAND_POINTS: u32 = 46;
/// The curves start at this share of the longest trial, or earlier to show a quick solver's too.
const BAND_START: [f64; 2] = [0.001, 0.05];

/// One curve for each level of a factor, with the others at their recommended levels.
pub struct Convergence {
    /// `None` for the one curve of a solver that has no factors, or no full grid.
    pub factor: Option<usize>,
    pub checkpoints: Vec<u64>,
    pub curves: Vec<Curve>,
}

pub struct Curve {
    pub combination: usize,
    /// The median at each checkpoint. `None` until over half the trials have a feasible result.
    pub medians: Vec<Option<f64>>,
}

/// Empty when the trials recorded no progress.
pub fn convergence(results: &Results, data: &Dataset, group: &Group) -> Vec<Convergence> {
    let (solver, direction) = (data.solver(group), data.instance(group).direction);
    let outcome = |trial: &Observation| &results.trials[trial.source as usize].outcome;
    let outcomes = || group.grid.iter().map(outcome);
    let has_progress = outcomes().any(|outcome| !outcome.improvements.is_empty());
    let Some(chosen) = group.chosen.filter(|_| has_progress) else {
        return Vec::new();
    };
    let longest = outcomes().filter_map(|outcome| outcome.used).max();
    let checkpoints = checkpoints(longest.unwrap_or(1));
    let curve = |combination: usize| {
        let outcomes = group.record_of(combination).iter().map(outcome);
        let progress: Vec<_> = outcomes.map(|outcome| &*outcome.improvements).collect();
        let median = |&iteration: &u64| quantile_at(&progress, iteration, direction, 0.5);
        Curve {
            combination,
            medians: checkpoints.iter().map(median).collect(),
        }
    };
    let along = |factor: Option<usize>| {
        let is_on_line = |&combination: &usize| {
            (0..solver.factors.len()).all(|other| {
                Some(other) == factor
                    || solver.level(combination, other) == solver.level(chosen, other)
            })
        };
        let mut line: Vec<usize> = group
            .by_combination()
            .map(|trials| trials[0].combination as usize)
            .filter(is_on_line)
            .collect();
        line.sort_by_key(|&combination| factor.map(|factor| solver.level(combination, factor)));
        Convergence {
            factor,
            checkpoints: checkpoints.clone(),
            curves: line.into_iter().map(curve).collect(),
        }
    };
    // A design that is less than the grid lacks the combinations beside the recommended one.
    let grid = solver.factors.iter().map(|factor| factor.levels.len());
    if solver.factors.is_empty() || grid.fold(1, usize::saturating_mul) > solver.combinations {
        return vec![Convergence {
            factor: None,
            checkpoints: checkpoints.clone(),
            curves: vec![curve(chosen)],
        }];
    }
    (0..solver.factors.len()).map(Some).map(along).collect()
}

/// The solvers on one instance, in the trials that stand for them.
pub struct SolverProgress {
    pub checkpoints: Vec<u64>,
    /// For each of the comparison's solvers: the better quartile, the median and the worse quartile
    /// at each checkpoint. Empty if it runs once, or recorded no progress.
    pub quartiles: Vec<Vec<[Option<f64>; 3]>>,
}

impl SolverProgress {
    pub fn of(results: &Results, data: &Dataset, comparison: &Comparison) -> Option<Self> {
        let outcomes = |summary: &SolverSummary| {
            let trials = summary.trials(data).iter();
            let all = trials.map(|it| &results.trials[it.source as usize].outcome);
            let has_progress = all.clone().any(|it| !it.improvements.is_empty());
            let is_drawn = has_progress && !summary.is_deterministic();
            all.filter(|_| is_drawn).collect_vec()
        };
        let outcomes = comparison.summaries.iter().map(outcomes).collect_vec();
        let last = outcomes.iter().flatten().filter_map(|it| it.used).max()? as f64;
        let typical = outcomes.iter().filter_map(|own| {
            let used = own.iter().filter_map(|it| Some(it.used? as f64));
            quantile(&used.collect_vec(), 0.5).ok()
        });
        let first = typical
            .map(|used| BAND_START[1] * used)
            .fold(BAND_START[0] * last, f64::min);
        let share = |step: u32| f64::from(step) / f64::from(BAND_POINTS - 1);
        let at = |step| (last * pow(first.max(1.0) / last, share(step))).round() as u64;
        let checkpoints = (0..BAND_POINTS).rev().map(at).dedup().collect_vec();
        let group = &data.groups[comparison.summaries.first()?.group];
        let direction = data.instance(group).direction;
        let quartiles = outcomes.iter().map(|outcomes| {
            let progress = outcomes.iter().map(|it| &*it.improvements).collect_vec();
            let at = |&iteration: &u64| {
                [0.25, 0.5, 0.75].map(|share| quantile_at(&progress, iteration, direction, share))
            };
            let drawn = checkpoints.iter().filter(|_| !progress.is_empty());
            drawn.map(at).collect()
        });
        Some(Self {
            quartiles: quartiles.collect(),
            checkpoints,
        })
    }
}

/// The value that `share` of the trials had bettered by then. `None` if too few had any.
fn quantile_at(
    progress: &[&[(u64, f64)]],
    iteration: u64,
    direction: Direction,
    share: f64,
) -> Option<f64> {
    let energy = |improvements: &&[(u64, f64)]| {
        let so_far = &improvements[..improvements.partition_point(|&(at, _)| at <= iteration)];
        so_far
            .last()
            .map_or(f64::INFINITY, |&(_, value)| direction.energy(value))
    };
    let value = quantile(&progress.iter().map(energy).collect_vec(), share).ok()?;
    Some(direction.energy(value) + 0.0)
}

/// The last few of 1, 2, 5, 10, 20 and so on before `last`, then `last`.
fn checkpoints(last: u64) -> Vec<u64> {
    let round =
        (0..u64::MAX.ilog10()).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_u64.pow(power)));
    let all: Vec<u64> = round
        .take_while(|&iteration| iteration < last)
        .chain([last])
        .collect();
    all[all.len().saturating_sub(MAX_CHECKPOINTS)..].to_vec()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn checkpoints_are_round_and_end_at_the_budget() {
        assert_eq!(checkpoints(70), [1, 2, 5, 10, 20, 50, 70]);
        assert_eq!(checkpoints(1), [1]);
    }

    #[test]
    fn a_trial_with_nothing_feasible_yet_counts_as_the_worst() {
        let progress: [&[(u64, f64)]; 3] = [&[(1, 5.0), (9, 8.0)], &[(4, 6.0)], &[]];
        let at = |iteration| quantile_at(&progress, iteration, Direction::Maximise, 0.5);
        assert_eq!([at(3), at(4), at(9)], [None, Some(5.0), Some(6.0)]);
    }
}
