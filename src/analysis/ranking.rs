//! The solvers over several instances. Only ranks and relative gaps are pooled.

use std::cmp::Ordering;

use itertools::Itertools;

use super::Dataset;
use super::comparison::{Comparison, RankKey, SolverSummary};
use super::effects::adjusted;
use super::pairwise::{PairwiseComparison, decide, standings};
use super::totals::Sum;
use crate::stats::friedman::friedman;
use crate::stats::sign_test::{sign_test, signs};
use crate::stats::{Estimate, Test, descriptive, nemenyi};

/// The solvers, over the instances on which all of them have results and some result is feasible.
#[derive(serde::Serialize)]
pub struct Ranking {
    pub instances: usize,
    /// The best mean rank first.
    pub places: Vec<SolverRank>,
    pub friedman: Estimate<Test>,
    pub pairs: Vec<RankedPair>,
    /// Every pair, by its trials within each instance.
    pub stratified: Vec<PairwiseComparison>,
    /// The solvers that no other beats on these instances.
    pub unbeaten: Vec<usize>,
    /// The solver that beats every other on these instances.
    pub winner: Option<usize>,
    /// Whether the winner is also clearly first with each instance as one observation.
    pub generalises: bool,
    pub is_provisional: bool,
}

#[derive(serde::Serialize)]
pub struct SolverRank {
    pub solver: usize,
    pub mean_rank: f64,
    /// Instances on which it beats every other solver.
    pub wins: usize,
    pub mean_gap: Option<f64>,
    pub mean_success: f64,
    pub mean_seconds: Option<f64>,
}

#[derive(serde::Serialize)]
pub struct RankedPair {
    /// The solver with the better mean rank first.
    pub solvers: [usize; 2],
    /// Instances on which each ranks above the other.
    pub above: [usize; 2],
    /// Instances on which each beats the other, by the tests on that instance alone.
    pub beats: [usize; 2],
    pub p: Estimate<f64>,
    pub adjusted_p: Estimate<f64>,
}

/// Without its last ten bits, in which the same sum taken in another order may differ.
fn rounded(value: f64) -> f64 {
    const LAST_BITS: u64 = (1 << 10) - 1;
    f64::from_bits((value.to_bits() + LAST_BITS / 2) & !LAST_BITS)
}

/// From 1 for the best. Equals share their mean rank.
pub(super) fn ranks(keys: impl Iterator<Item = RankKey>) -> Vec<f64> {
    let mut order: Vec<(RankKey, usize)> = keys.map(|key| key.map(rounded)).zip(0..).collect();
    order.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
    let (mut ranks, mut before) = (vec![0.0; order.len()], 0);
    for equals in order.chunk_by(|a, b| a.0 == b.0) {
        for &(_, place) in equals {
            ranks[place] = before as f64 + (equals.len() + 1) as f64 / 2.0;
        }
        before += equals.len();
    }
    ranks
}

impl Comparison {
    /// The rank of each solver. An iteration of a solver that runs once is another kind of thing,
    /// so with one of those among them, time breaks no ties.
    pub fn ranks(&self) -> Vec<f64> {
        let is_mixed = self.summaries.iter().any(SolverSummary::is_deterministic);
        ranks(self.summaries.iter().map(|summary| {
            let [infeasible, result, missed, time] = summary.rank_key;
            [
                infeasible,
                result,
                missed,
                if is_mixed { 0.0 } else { time },
            ]
        }))
    }
}

/// The instances on which every solver has results, and some result is feasible.
pub fn complete<'a>(data: &Dataset, comparisons: &'a [Comparison]) -> Vec<&'a Comparison> {
    let is_complete = |it: &&Comparison| it.summaries.len() == data.solvers.len() && !it.is_barren;
    comparisons.iter().filter(is_complete).collect()
}

impl Ranking {
    pub(super) fn of(data: &Dataset, comparisons: &[Comparison]) -> Option<Self> {
        let complete = complete(data, comparisons);
        if complete.len() < 2 {
            return None;
        }
        let ranks = complete
            .iter()
            .copied()
            .map(Comparison::ranks)
            .collect_vec();
        let result = friedman(&ranks).ok()?;
        let places: Vec<SolverRank> = (0..)
            .zip(&result.mean_ranks)
            .map(|(solver, &rank)| SolverRank::of(&complete, solver, rank))
            .sorted_by(|a, b| a.mean_rank.total_cmp(&b.mean_rank))
            .collect();
        let pairs = pairs(&places, &ranks, &complete);
        let is_clear = |pair: &RankedPair| {
            pair.above[0] > pair.above[1] && pair.adjusted_p.is_ok_and(|p| p < data.alpha)
        };
        let differ = result.test.is_ok_and(|test| test.p < data.alpha);
        let is_first = differ && pairs[..places.len() - 1].iter().all(is_clear);
        let mut stratified = (0..places.len())
            .array_combinations()
            .map(|sides| PairwiseComparison::over(sides, &complete))
            .collect_vec();
        let choices = (0..places.len()).map(|solver| {
            let each = complete.iter().map(|it| it.summaries[solver].choices());
            if data.solvers[solver].has_one_recommendation {
                each.fold(1.0, f64::max)
            } else {
                each.product()
            }
        });
        decide(&mut stratified, &choices.collect_vec(), data.alpha);
        for (place, pair) in stratified.iter_mut().enumerate() {
            let each = complete.iter().filter_map(|it| it.pairs[place].winner);
            let wins = each.clone().filter(|&it| Some(it) == pair.winner).count();
            // A lead overall is no win for a solver that clearly loses as many instances as it wins.
            if each.count() - wins >= wins.max(1) {
                pair.winner = None;
            }
        }
        let (unbeaten, winner) = standings(&stratified, places.len());
        Some(Self {
            instances: complete.len(),
            generalises: is_first && winner == Some(places[0].solver),
            stratified,
            unbeaten,
            winner,
            is_provisional: complete.into_iter().any(Comparison::is_provisional),
            friedman: result.test,
            places,
            pairs,
        })
    }

    /// Nemenyi's. `None` for two solvers, where it only approximates their sign test.
    pub fn critical_difference(&self, alpha: f64) -> Option<f64> {
        let solvers = self.places.len();
        (solvers > 2).then(|| nemenyi::critical_difference(solvers, self.instances, alpha))
    }

    /// The runs of `places` whose mean ranks cannot be told apart, each as its first and last.
    pub fn cliques(&self, alpha: f64) -> Vec<[usize; 2]> {
        let differ = self.friedman.is_ok_and(|test| test.p < alpha);
        let ranks = self.places.iter().map(|it| it.mean_rank).collect_vec();
        match self.critical_difference(alpha) {
            Some(difference) if differ => nemenyi::cliques(&ranks, difference),
            None if differ && self.pairs[0].p.is_ok_and(|p| p < alpha) => Vec::new(),
            _ => vec![[0, ranks.len() - 1]],
        }
    }

    /// The rival that `solver` ranks above least surely, and on how many instances each is above.
    pub fn closest_rival(&self, solver: usize) -> Option<(usize, [usize; 2])> {
        let records = self.pairs.iter().filter_map(|pair| {
            let own = pair.solvers.iter().position(|&it| it == solver)?;
            Some((
                pair.solvers[1 - own],
                [pair.above[own], pair.above[1 - own]],
            ))
        });
        let score = |[wins, losses]: [usize; 2]| {
            (wins as f64 - losses as f64) / ((wins + losses).max(1) as f64).sqrt()
        };
        records.min_by(|a, b| score(a.1).total_cmp(&score(b.1)))
    }

    /// The fewest instances at which wins and losses at these rates would pass the sign test.
    pub fn instances_needed(&self, [wins, losses]: [usize; 2], alpha: f64) -> Option<usize> {
        const MAX_INSTANCES: usize = 1000;
        let passes = |&instances: &usize| {
            let scaled = |count: usize| (count * instances + self.instances / 2) / self.instances;
            let p = sign_test(scaled(wins), scaled(losses));
            p.is_ok_and(|p| p * (self.pairs.len() as f64) < alpha)
        };
        (self.instances + 1..=MAX_INSTANCES)
            .find(passes)
            .filter(|_| wins > losses)
    }
}

impl SolverRank {
    /// `comparisons` are [`complete`].
    pub fn of(comparisons: &[&Comparison], solver: usize, mean_rank: f64) -> Self {
        let (mut gaps, mut wins, mut successes) = (Vec::new(), 0, 0.0);
        let mut seconds = Sum::default();
        for comparison in comparisons {
            let summaries = &comparison.summaries;
            // Gaps are averaged over the same instances for all, or a solver that found nothing on the hard ones would gain.
            if summaries.iter().all(|summary| summary.gap.is_some()) {
                gaps.extend(summaries[solver].gap);
            }
            wins += usize::from(comparison.winner == Some(solver));
            let totals = summaries[solver].performance.totals;
            seconds.add(totals.seconds.mean());
            successes += totals.success_rate().unwrap_or(0.0);
        }
        Self {
            solver,
            mean_rank,
            wins,
            mean_gap: descriptive::mean(&gaps).ok(),
            mean_seconds: seconds.mean(),
            mean_success: successes / comparisons.len() as f64,
        }
    }
}

/// The leader's pairs come first.
fn pairs(
    places: &[SolverRank],
    ranks: &[Vec<f64>],
    comparisons: &[&Comparison],
) -> Vec<RankedPair> {
    let pair = |[first, second]: [usize; 2]| {
        let (wins, losses) = signs(ranks.iter().map(|ranks| (ranks[first], ranks[second])));
        let p = sign_test(wins, losses);
        let beats = |winner: usize, loser: usize| {
            let each = comparisons.iter().flat_map(|it| &it.pairs);
            each.filter(|it| it.winner == Some(winner) && it.sides.contains(&loser))
                .count()
        };
        RankedPair {
            solvers: [first, second],
            beats: [beats(first, second), beats(second, first)],
            above: [wins, losses],
            p,
            adjusted_p: p,
        }
    };
    let solvers = places.iter().map(|place| place.solver);
    let mut pairs = solvers.array_combinations().map(pair).collect_vec();
    let adjusted = adjusted(pairs.iter().map(|pair| pair.p));
    for (pair, p) in pairs.iter_mut().zip(adjusted) {
        pair.adjusted_p = p;
    }
    pairs
}
