//! A study's finished trials in plan order, each held against its target.

use std::sync::Arc;

use super::choice::{Standing, favourite};
use super::{Outcome, Outcomes};
use crate::problem::{Description, Direction};
use crate::study::Study;
use crate::study::catalogue::AnyProblem;
use crate::study::plan::{Batch, Stage};

pub struct Results {
    pub study: Study,
    /// One for each of the study's instances.
    pub instances: Vec<InstanceResults>,
    /// In plan order: the whole grid, then the confirmation trials.
    pub trials: Vec<Trial>,
    /// Trials of the plan that have not run. With any, the results are partial.
    pub missing: usize,
    /// The confirmation trials that the grid calls for; none while the grid is unfinished.
    pub confirmations: Vec<Batch>,
}

pub struct InstanceResults {
    /// The stated target, else the grid's best value. `None` if that grid found nothing feasible.
    pub target: Option<f64>,
    /// For each block, the combination that its grid trials favour and that is confirmed.
    pub chosen: Vec<Option<usize>>,
    /// The best answer of any trial; the first of equals.
    pub best: Option<BestAnswer>,
}

pub struct BestAnswer {
    /// An index into [`Results::trials`].
    pub trial: usize,
    /// `None` for an outside solver or a problem of the user's own; the trial's text is all there is.
    pub description: Option<Description>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Reached,
    Missed,
    Failed,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Reached => "reached",
            Self::Missed => "missed",
            Self::Failed => "failed",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Trial {
    /// Its place in the plan, from 1.
    pub number: usize,
    pub instance: usize,
    pub block: usize,
    pub combination: usize,
    pub stage: Stage,
    /// From 1.
    pub replicate: u32,
    pub seed: u32,
    pub status: Status,
    /// When the target was reached, else how many were used. `None` where that is not known.
    pub iterations: Option<u64>,
    pub outcome: Arc<Outcome>,
}

impl Results {
    pub fn gather(study: Study, grid: &[Batch], outcomes: &Outcomes) -> Self {
        let targets = find_targets(&study, grid, outcomes);
        let mut results = Self {
            instances: targets
                .into_iter()
                .map(|target| InstanceResults {
                    target,
                    chosen: vec![None; study.blocks.len()],
                    best: None,
                })
                .collect(),
            trials: Vec::with_capacity(study.trials().min(outcomes.count())),
            missing: 0,
            confirmations: Vec::new(),
            study,
        };
        grid.iter().for_each(|batch| results.add(batch, outcomes));
        results.choose_combinations();
        if results.missing == 0 {
            results.confirmations = results.plan_confirmations();
            results
                .confirmations
                .clone()
                .iter()
                .for_each(|batch| results.add(batch, outcomes));
        } else {
            results.missing += results.study.trials_at(Stage::Confirmation);
        }
        results
    }

    pub fn failures(&self) -> impl Iterator<Item = &Trial> {
        self.trials
            .iter()
            .filter(|trial| trial.status == Status::Failed)
    }

    /// Finds each instance's best answer, and has its problem describe it.
    pub fn describe(&mut self, mut problem_of: impl FnMut(usize) -> Option<Arc<dyn AnyProblem>>) {
        let mut leaders: Vec<Option<usize>> = vec![None; self.instances.len()];
        for (index, trial) in self
            .trials
            .iter()
            .enumerate()
            .filter(|(_, trial)| trial.outcome.best.is_some())
        {
            let energy = |trial: &Trial| {
                trial
                    .outcome
                    .energy(self.study.instances[trial.instance].direction)
            };
            // Of equals, a built-in solver's answer can be described and an outside one's cannot.
            let rank = |trial: &Trial| (energy(trial), trial.outcome.data.is_none());
            let leader = &mut leaders[trial.instance];
            if leader.is_none_or(|leader| rank(trial) < rank(&self.trials[leader])) {
                *leader = Some(index);
            }
        }
        for (instance, leader) in leaders.into_iter().enumerate() {
            self.instances[instance].best = leader.map(|trial| {
                let data = self.trials[trial].outcome.data.as_deref();
                BestAnswer {
                    trial,
                    description: data.and_then(|data| problem_of(instance)?.describe_stored(data)),
                }
            });
        }
    }

    fn add(&mut self, batch: &Batch, outcomes: &Outcomes) {
        let direction = self.study.instances[batch.instance].direction;
        let threshold = self.instances[batch.instance]
            .target
            .map(|target| self.study.tolerance.threshold(target, direction));
        for replicate in 1..=batch.replicates {
            let Some(outcome) = outcomes.get(&batch.key(replicate)) else {
                self.missing += 1;
                continue;
            };
            let (status, iterations) = verdict(outcome, threshold, direction);
            self.trials.push(Trial {
                number: batch.number(replicate),
                instance: batch.instance,
                block: batch.block,
                combination: batch.combination,
                stage: batch.stage,
                replicate,
                seed: batch.seed(replicate),
                status,
                iterations,
                outcome: Arc::clone(outcome),
            });
        }
    }

    fn choose_combinations(&mut self) {
        for trials in self
            .trials
            .chunk_by(|a, b| (a.instance, a.block) == (b.instance, b.block))
        {
            let (instance, block) = (trials[0].instance, trials[0].block);
            let direction = self.study.instances[instance].direction;
            let mut standings = vec![Standing::default(); self.study.blocks[block].combinations()];
            for trial in trials.iter().filter(|trial| trial.status != Status::Failed) {
                let iterations = trial.iterations.unwrap_or(0) as f64;
                standings[trial.combination].add(
                    trial.status == Status::Reached,
                    iterations,
                    trial.outcome.energy(direction),
                );
            }
            self.instances[instance].chosen[block] = favourite(&standings);
        }
    }

    fn plan_confirmations(&self) -> Vec<Batch> {
        let mut batches = Vec::new();
        for (instance, found) in self.instances.iter().enumerate() {
            for (block, chosen) in found.chosen.iter().enumerate() {
                batches.extend(chosen.map(|combination| {
                    self.study
                        .confirmation_of(instance, block, combination, found.target)
                }));
            }
        }
        batches
    }
}

fn find_targets(study: &Study, grid: &[Batch], outcomes: &Outcomes) -> Vec<Option<f64>> {
    let mut targets: Vec<Option<f64>> = study
        .instances
        .iter()
        .map(|instance| instance.target)
        .collect();
    for batch in grid.iter().filter(|batch| batch.target.is_none()) {
        let (direction, target) = (
            study.instances[batch.instance].direction,
            &mut targets[batch.instance],
        );
        for best in (1..=batch.replicates)
            .filter_map(|replicate| outcomes.get(&batch.key(replicate))?.feasible_best())
        {
            if target.is_none_or(|target| direction.energy(best) < direction.energy(target)) {
                *target = Some(best);
            }
        }
    }
    targets
}

/// A trial's status, and the iteration at which it reached `threshold` or else ended.
fn verdict(
    outcome: &Outcome,
    threshold: Option<f64>,
    direction: Direction,
) -> (Status, Option<u64>) {
    if outcome.failure.is_some() {
        return (Status::Failed, None);
    }
    match threshold.filter(|&threshold| outcome.energy(direction) <= threshold) {
        Some(threshold) => {
            let first = outcome
                .improvements
                .iter()
                .find(|&&(_, value)| direction.energy(value) <= threshold);
            (
                Status::Reached,
                first.map(|&(iteration, _)| iteration).or(outcome.used),
            )
        }
        None => (Status::Missed, outcome.used),
    }
}
