//! One solver against another on one instance.

use std::collections::BTreeMap;

use itertools::{Itertools, iproduct};

use super::TrialSummary;
use super::comparison::{Comparison, SolverSummary};
use crate::stats::fisher::fisher;
use crate::stats::holm::holm;
use crate::stats::log_rank::log_rank;
use crate::stats::mann_whitney::{mann_whitney, vargha_delaney};
use crate::stats::sign_test::{sign_test, signs};
use crate::stats::signed_rank::signed_rank;
use crate::stats::van_elteren::van_elteren;
use crate::stats::{Estimate, Inestimable, Timed};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub enum Criterion {
    Success,
    Time,
    Result,
    /// Depends on the machine, so it decides nothing.
    Seconds,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub enum Procedure {
    Fisher,
    LogRank,
    MannWhitney,
    /// The two solvers' means in each block.
    SignedRank,
    /// Ranks within each instance.
    VanElteren,
    /// Each trial of one solver against the other's only answer, or their successes in each block.
    Sign,
    /// Two deterministic answers.
    Direct,
}

impl Procedure {
    pub fn name(self) -> &'static str {
        match self {
            Self::Fisher => "Fisher",
            Self::LogRank => "log-rank",
            Self::MannWhitney => "Mann-Whitney",
            Self::SignedRank => "paired Wilcoxon",
            Self::VanElteren => "van Elteren",
            Self::Sign => "sign",
            Self::Direct => "none needed",
        }
    }
}

#[derive(serde::Serialize)]
pub struct PairwiseComparison {
    /// Places among the solvers.
    pub sides: [usize; 2],
    pub tests: Vec<PairwiseTest>,
    /// The solver that is clearly ahead on something that decides, and behind on nothing.
    pub winner: Option<usize>,
}

#[derive(serde::Serialize)]
pub struct PairwiseTest {
    pub criterion: Criterion,
    pub procedure: Procedure,
    /// `None` for a direct comparison.
    pub p: Option<Estimate<f64>>,
    pub adjusted_p: Option<f64>,
    /// Vargha and Delaney's A: the chance that a trial of the first side beats one of the second.
    pub advantage: Option<f64>,
    /// The solver that is clearly ahead.
    pub ahead: Option<usize>,
    /// Positive when the first side did better.
    pub(super) lead: f64,
}

/// A solver's trials in the forms that the tests take. Lower is better in all.
pub(super) struct Samples {
    /// 1 for a miss, else 0.
    pub misses: Option<Vec<f64>>,
    /// Misses are censored at the horizon.
    pub times: Option<Vec<Timed>>,
    pub energies: Option<Vec<f64>>,
    /// Infinite for a miss.
    pub seconds: Option<Vec<f64>>,
    /// Of each trial, in a table that has blocks.
    pub blocks: Option<Vec<u32>>,
    /// Whether paired differences are of logarithms.
    pub takes_logs: bool,
}

/// Two solvers' values in each block that has both. Without blocks, all are in one.
fn by_block(sides: [&Samples; 2], values: [Vec<f64>; 2]) -> Vec<[Vec<f64>; 2]> {
    let mut blocks = BTreeMap::<u32, [Vec<f64>; 2]>::new();
    for side in 0..2 {
        for (place, &value) in values[side].iter().enumerate() {
            let block = sides[side]
                .blocks
                .as_ref()
                .map_or(0, |blocks| blocks[place]);
            blocks.entry(block).or_default()[side].push(value);
        }
    }
    blocks
        .into_values()
        .filter(|both| !both.iter().any(Vec::is_empty))
        .collect()
}

impl PairwiseTest {
    fn new(criterion: Criterion, procedure: Procedure, p: Estimate<f64>, lead: f64) -> Self {
        Self {
            criterion,
            procedure,
            p: Some(p),
            adjusted_p: None,
            advantage: None,
            ahead: None,
            lead,
        }
    }

    fn of_success(a: TrialSummary, b: TrialSummary) -> Self {
        let p = fisher((a.successes, a.trials), (b.successes, b.trials));
        let lead = (a.successes * b.trials) as f64 - (b.successes * a.trials) as f64;
        Self::new(Criterion::Success, Procedure::Fisher, p, lead)
    }

    fn of_time(first: &[Timed], second: &[Timed]) -> Self {
        // The log-rank p is a large-sample one, and far too small for a trial or two.
        const MIN_TRIALS: usize = 5;
        let test = match first.len().min(second.len()) {
            MIN_TRIALS.. => log_rank(first, second),
            _ => Err(Inestimable::TooFewObservations),
        };
        let (p, lead) = (test.map(|it| it.test.p), test.map_or(0.0, |it| it.excess));
        Self::new(Criterion::Time, Procedure::LogRank, p, lead)
    }

    fn by_ranks(criterion: Criterion, first: &[f64], second: &[f64]) -> Self {
        let advantage = vargha_delaney(second, first).ok();
        let p = mann_whitney(first, second).map(|test| test.p);
        let lead = advantage.unwrap_or(0.5) - 0.5;
        Self {
            advantage,
            ..Self::new(criterion, Procedure::MannWhitney, p, lead)
        }
    }

    /// `None` if a side lacks the values.
    fn paired(
        criterion: Criterion,
        sides: [&Samples; 2],
        values: fn(&Samples) -> Option<Vec<f64>>,
    ) -> Option<Self> {
        let takes_logs = sides[0].takes_logs && criterion != Criterion::Success;
        // A maximised result's energy is its negative.
        let scaled = |value: f64| {
            if takes_logs {
                value.signum() * libm::log(value.abs())
            } else {
                value
            }
        };
        let mean =
            |values: &[f64]| values.iter().copied().map(scaled).sum::<f64>() / values.len() as f64;
        let blocks = by_block(sides, [values(sides[0])?, values(sides[1])?]);
        let pairs = blocks
            .iter()
            .map(|[first, second]| (mean(first), mean(second)))
            .collect_vec();
        let (wins, losses) = signs(pairs.iter().copied());
        let (lead, test) = (wins as f64 - losses as f64, signed_rank(&pairs));
        let test = match criterion {
            Criterion::Success => {
                Self::new(criterion, Procedure::Sign, sign_test(wins, losses), lead)
            }
            _ => Self::new(
                criterion,
                Procedure::SignedRank,
                test.map(|it| it.p),
                test.map_or(0.0, |it| -it.excess),
            ),
        };
        let advantage = (!pairs.is_empty()).then(|| 0.5 + lead / (2 * pairs.len()) as f64);
        Some(Self { advantage, ..test })
    }

    /// `None` with no strata.
    fn stratified(criterion: Criterion, strata: &[[Vec<f64>; 2]]) -> Option<Self> {
        let test = van_elteren(strata);
        let advantage = test.ok().map(|test| test.lower);
        let (p, lead) = (test.map(|test| test.p), advantage.unwrap_or(0.5) - 0.5);
        (!strata.is_empty()).then_some(Self {
            advantage,
            ..Self::new(criterion, Procedure::VanElteren, p, lead)
        })
    }

    /// For results on some instances, of which one side or both is deterministic.
    fn against_constant(strata: &[[&[f64]; 2]], are_both_constant: bool) -> Self {
        let pairs = strata
            .iter()
            .flat_map(|&[first, second]| iproduct!(first, second));
        let (wins, losses) = signs(pairs.map(|(&a, &b)| (a, b)));
        let (p, lead) = (sign_test(wins, losses), wins as f64 - losses as f64);
        let mut test = Self::new(Criterion::Result, Procedure::Sign, p, lead);
        if are_both_constant {
            (test.procedure, test.p) = (Procedure::Direct, None);
            // With no chance in it, one instance lost is lost for certain.
            if wins.min(losses) > 0 {
                test.lead = 0.0;
            }
        } else if let [[first, second]] = strata {
            test.advantage = vargha_delaney(second, first).ok();
        }
        test
    }
}

impl PairwiseComparison {
    /// The tests, not yet adjusted or decided.
    pub(super) fn between(
        sides: [usize; 2],
        summaries: &[SolverSummary],
        samples: &[Samples],
    ) -> Self {
        let [first, second] = sides.map(|side| &samples[side]);
        let [a, b] = sides.map(|side| summaries[side].performance.totals);
        let constant = sides.map(|side| summaries[side].is_deterministic());
        let energies = first.energies.as_ref().zip(second.energies.as_ref());
        let tests = if constant.contains(&true) {
            Vec::from_iter(
                energies
                    .map(|(a, b)| PairwiseTest::against_constant(&[[a, b]], constant == [true; 2])),
            )
        } else if first.blocks.is_some() {
            let times = |it: &Samples| Some(it.times.as_ref()?.iter().map(|it| it.time).collect());
            let tests = [
                PairwiseTest::paired(Criterion::Success, [first, second], |it| it.misses.clone()),
                PairwiseTest::paired(Criterion::Time, [first, second], times),
                PairwiseTest::paired(Criterion::Result, [first, second], |it| it.energies.clone()),
            ];
            tests.into_iter().flatten().collect()
        } else {
            let times = first.times.as_ref().zip(second.times.as_ref());
            let seconds = first.seconds.as_ref().zip(second.seconds.as_ref());
            let seconds = seconds.filter(|_| a.successes + b.successes > 0);
            let tests = [
                first
                    .misses
                    .is_some()
                    .then(|| PairwiseTest::of_success(a, b)),
                times.map(|(a, b)| PairwiseTest::of_time(a, b)),
                energies.map(|(a, b)| PairwiseTest::by_ranks(Criterion::Result, a, b)),
                seconds.map(|(a, b)| PairwiseTest::by_ranks(Criterion::Seconds, a, b)),
            ];
            tests.into_iter().flatten().collect()
        };
        Self {
            sides,
            tests,
            winner: None,
        }
    }

    /// The same over instances on which every solver has results. Trials are compared only
    /// within an instance, and within a block.
    pub(super) fn over(sides: [usize; 2], instances: &[&Comparison]) -> Self {
        let strata = |values: fn(&Samples) -> Option<Vec<f64>>| {
            let both = |it: &&Comparison| {
                let samples = sides.map(|side| &it.samples[side]);
                Some(by_block(
                    samples,
                    [values(samples[0])?, values(samples[1])?],
                ))
            };
            instances.iter().filter_map(both).flatten().collect_vec()
        };
        let energies = strata(|it| it.energies.clone());
        let constant = sides.map(|side| instances[0].summaries[side].is_deterministic());
        let tests = if constant.contains(&true) {
            let energies = energies.iter().map(|[a, b]| [&a[..], b]).collect_vec();
            vec![PairwiseTest::against_constant(
                &energies,
                constant == [true; 2],
            )]
        } else {
            let times = strata(|samples| {
                let time = |it: &Timed| if it.reached { it.time } else { f64::INFINITY };
                Some(samples.times.as_ref()?.iter().map(time).collect())
            });
            let tests = [
                PairwiseTest::stratified(Criterion::Success, &strata(|it| it.misses.clone())),
                PairwiseTest::stratified(Criterion::Time, &times),
                PairwiseTest::stratified(Criterion::Result, &energies),
            ];
            tests.into_iter().flatten().collect()
        };
        Self {
            sides,
            tests,
            winner: None,
        }
    }

    /// The solver on the other side.
    pub fn rival_of(&self, side: usize) -> Option<usize> {
        let place = self.sides.iter().position(|&it| it == side)?;
        Some(self.sides[1 - place])
    }

    /// Names who is ahead, once the p-values are adjusted.
    fn decide(&mut self, alpha: f64) {
        for test in &mut self.tests {
            let is_clear = test.p.is_none() || test.adjusted_p.is_some_and(|p| p < alpha);
            test.ahead =
                (is_clear && test.lead != 0.0).then_some(self.sides[usize::from(test.lead < 0.0)]);
        }
        let ahead = self.deciding().filter_map(|test| test.ahead);
        self.winner = ahead.dedup().exactly_one().ok();
    }

    pub fn deciding(&self) -> impl Iterator<Item = &PairwiseTest> {
        self.tests
            .iter()
            .filter(|test| test.criterion != Criterion::Seconds)
    }
}

/// Adjusts and decides every pair. The tests that decide form one family for Holm's method, and
/// those of seconds another. A provisional solver could have been any of its `choices`, so its
/// p-values are first multiplied by their number (Bonferroni).
pub(super) fn decide(pairs: &mut [PairwiseComparison], choices: &[f64], alpha: f64) {
    for is_seconds in [false, true] {
        let (mut p_values, mut slots) = (Vec::new(), Vec::new());
        for pairwise in &mut *pairs {
            let allowance = choices[pairwise.sides[0]] * choices[pairwise.sides[1]];
            for test in &mut pairwise.tests {
                if let Some(Ok(p)) = test.p
                    && (test.criterion == Criterion::Seconds) == is_seconds
                {
                    p_values.push((p * allowance).min(1.0));
                    slots.push(&mut test.adjusted_p);
                }
            }
        }
        slots
            .into_iter()
            .set_from(holm(&p_values).into_iter().map(Some));
    }
    pairs.iter_mut().for_each(|pairwise| pairwise.decide(alpha));
}

/// The solvers that no other beats, and the one that beats every other.
pub(super) fn standings(
    pairs: &[PairwiseComparison],
    solvers: usize,
) -> (Vec<usize>, Option<usize>) {
    let (mut wins, mut is_beaten) = (vec![0; solvers], vec![false; solvers]);
    for pair in pairs {
        let Some(winner) = pair.winner else { continue };
        wins[winner] += 1;
        is_beaten[pair.sides[usize::from(pair.sides[0] == winner)]] = true;
    }
    (
        is_beaten.iter().positions(|is_beaten| !is_beaten).collect(),
        wins.iter()
            .position(|&count| count > 0 && count + 1 == solvers),
    )
}
