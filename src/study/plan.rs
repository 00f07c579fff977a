//! Which trials a study makes, in what order, and the seed and journal key of each.
//!
//! Stored results are found by these keys, so the hashing here belongs to the journal's format.

use serde::{Deserialize, Serialize};

use super::{Block, Study};
use crate::problem::Fingerprint;
use crate::setting::Value;
use crate::solver::Nature;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Stage {
    Grid,
    Confirmation,
}

impl Stage {
    pub fn name(self) -> &'static str {
        match self {
            Self::Grid => "grid",
            Self::Confirmation => "confirmation",
        }
    }
}

/// Everything that decides a trial's outcome, hashed.
pub type Key = u128;

/// The replicates of one combination on one instance at one stage.
#[derive(Clone, Debug)]
pub struct Batch {
    pub instance: usize,
    pub block: usize,
    pub combination: usize,
    pub stage: Stage,
    pub replicates: u32,
    /// The number of its first trial. The study's first is 1.
    pub first: usize,
    /// The target, if it is known before these trials run.
    pub target: Option<f64>,
    /// A feasible energy this low ends a trial.
    pub good_enough: Option<f64>,
    seed_base: u32,
    key_base: Key,
}

impl Batch {
    /// Below 2^31, and different for each replicate of the batch. Replicates count from 1.
    pub fn seed(&self, replicate: u32) -> u32 {
        // Each step is one-to-one on 31 bits.
        const BITS: u32 = (1 << 31) - 1;
        let mut seed = self
            .seed_base
            .wrapping_add(replicate.wrapping_mul(0x9e37_79b9))
            & BITS;
        for odd in [0x7feb_352d, 0x846c_a68b_u32] {
            seed = (seed ^ (seed >> 15)).wrapping_mul(odd) & BITS;
        }
        seed ^ (seed >> 15)
    }

    pub fn key(&self, replicate: u32) -> Key {
        self.key_base.wrapping_add(replicate.into())
    }

    pub fn number(&self, replicate: u32) -> usize {
        self.first + replicate as usize - 1
    }
}

impl Study {
    /// The trials that each combination of a block gets at a stage.
    pub fn replicates_of(&self, block: &Block, stage: Stage) -> u32 {
        match (block.nature, stage) {
            (Nature::Random, Stage::Grid) => self.replicates,
            (Nature::Random, Stage::Confirmation) => self.confirmation,
            (_, Stage::Grid) => 1,
            (_, Stage::Confirmation) => 0,
        }
    }

    /// A block's trials on one instance at a stage, up to `usize::MAX`.
    pub fn trials_of(&self, block: &Block, stage: Stage) -> usize {
        let combinations = if stage == Stage::Grid {
            block.combinations()
        } else {
            1
        };
        combinations.saturating_mul(self.replicates_of(block, stage) as usize)
    }

    /// All the trials of a stage, up to `usize::MAX`.
    pub fn trials_at(&self, stage: Stage) -> usize {
        let on_one = self
            .blocks
            .iter()
            .map(|block| self.trials_of(block, stage))
            .fold(0, usize::saturating_add);
        on_one.saturating_mul(self.instances.len())
    }

    pub fn trials(&self) -> usize {
        self.trials_at(Stage::Grid)
            .saturating_add(self.trials_at(Stage::Confirmation))
    }

    /// The grid, by instance, then block, then combination.
    pub fn grid(&self) -> Vec<Batch> {
        let (mut batches, mut first) = (Vec::new(), 1);
        for (instance, data) in self.instances.iter().enumerate() {
            for (block, settings) in self.blocks.iter().enumerate() {
                for combination in 0..settings.combinations() {
                    let batch = self.batch(
                        [instance, block, combination],
                        Stage::Grid,
                        first,
                        data.target,
                    );
                    first += batch.replicates as usize;
                    batches.push(batch);
                }
            }
        }
        batches
    }

    /// The confirmation trials of the combination that a block's grid favoured on an instance.
    pub fn confirmation_of(
        &self,
        instance: usize,
        block: usize,
        combination: usize,
        target: Option<f64>,
    ) -> Batch {
        let trials = |blocks: &[Block]| -> usize {
            blocks
                .iter()
                .map(|block| self.trials_of(block, Stage::Confirmation))
                .sum()
        };
        let earlier = self.trials_at(Stage::Grid)
            + instance * trials(&self.blocks)
            + trials(&self.blocks[..block]);
        self.batch(
            [instance, block, combination],
            Stage::Confirmation,
            earlier + 1,
            target,
        )
    }

    fn batch(
        &self,
        [instance, block, combination]: [usize; 3],
        stage: Stage,
        first: usize,
        target: Option<f64>,
    ) -> Batch {
        let (data, settings) = (&self.instances[instance], &self.blocks[block]);
        let stops = self.stop_at_target && settings.nature != Nature::Exact;
        let good_enough = target
            .filter(|_| stops)
            .map(|target| self.tolerance.threshold(target, data.direction));

        let mut identity = Fingerprint::default();
        identity
            .whole(self.seed)
            .text(&data.fingerprint)
            .text(&settings.solver)
            .text(stage.name());
        // Leaving defaults out keeps seeds as they are when a release adds a setting.
        for (name, value) in settings.values(combination).iter() {
            match value {
                _ if settings.defaults.named(name) == Some(value) => continue,
                Value::Number(number) => identity.text(name).whole(0).number(*number),
                Value::Text(text) => identity.text(name).whole(1).text(text),
            };
        }
        let seed_base = identity.finish() as u32;

        let problem_revision = self.problem.as_ref().map_or(0, |problem| problem.revision);
        identity
            .whole(problem_revision.into())
            .whole(settings.revision.into())
            .text(&settings.program);
        identity.whole(if settings.nature == Nature::Exact {
            0
        } else {
            self.budget
        });
        identity.numbers(self.time_limit.as_slice());
        // An outside solver is told the target itself, and may do anything with it.
        identity.numbers(
            if settings.is_command() {
                target
            } else {
                good_enough
            }
            .as_slice(),
        );
        Batch {
            instance,
            block,
            combination,
            stage,
            replicates: self.replicates_of(settings, stage),
            first,
            target,
            good_enough,
            seed_base,
            key_base: identity.finish(),
        }
    }

    /// The same for two studies exactly when they plan the same trials and judge them alike.
    pub fn identity(&self) -> String {
        let mut identity = Fingerprint::default();
        // The order of rows and the names of blocks and instances change no trial.
        let mut batches: Vec<_> = self
            .grid()
            .iter()
            .map(|batch| {
                (
                    batch.key_base,
                    batch.replicates,
                    batch.target.map(f64::to_bits),
                )
            })
            .collect();
        batches.sort_unstable();
        for (key, replicates, target) in batches {
            identity
                .bytes(&key.to_le_bytes())
                .whole(replicates.into())
                .numbers(target.map(f64::from_bits).as_slice());
        }
        identity
            .whole(self.confirmation.into())
            .whole(self.stop_at_target.into());
        identity
            .text(&self.tolerance.to_string())
            .number(self.alpha)
            .hex()
    }
}
