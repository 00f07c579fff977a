//! One solver with its settings, whose factors are crossed in full.

use serde::{Deserialize, Serialize};

use crate::setting::{Value, Values};
use crate::solver::{Nature, command};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Block {
    /// Unique in the study.
    pub label: String,
    pub solver: String,
    pub revision: u32,
    pub nature: Nature,
    /// The rows of the sheet, in its order.
    pub given: Vec<Given>,
    /// The default of each of the solver's settings when the study was read.
    pub defaults: Values,
    /// A fingerprint of an outside solver's own files; empty for any other.
    pub program: String,
}

/// A setting and its levels, none of them twice. With several it is a factor.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Given {
    pub name: String,
    pub levels: Vec<Value>,
}

/// How many combinations `given` has, up to `usize::MAX`.
pub(super) fn count_combinations(given: &[Given]) -> usize {
    given.iter().fold(1, |count, setting| {
        count.saturating_mul(setting.levels.len())
    })
}

/// The values of one combination. The last setting changes fastest.
pub(super) fn values_of(given: &[Given], mut combination: usize) -> Values {
    let mut values = Values::default();
    for setting in given.iter().rev() {
        values.set(
            &setting.name,
            setting.levels[combination % setting.levels.len()].clone(),
        );
        combination /= setting.levels.len();
    }
    values
}

impl Block {
    pub fn is_command(&self) -> bool {
        self.solver == command::KIND.name
    }

    pub fn factors(&self) -> impl DoubleEndedIterator<Item = &Given> {
        self.given.iter().filter(|setting| setting.levels.len() > 1)
    }

    pub fn combinations(&self) -> usize {
        count_combinations(&self.given)
    }

    /// Which level each factor has in a combination. The last factor changes fastest.
    pub fn levels(&self, mut combination: usize) -> Vec<usize> {
        let mut levels = Vec::new();
        for factor in self.factors().rev() {
            levels.push(combination % factor.levels.len());
            combination /= factor.levels.len();
        }
        levels.reverse();
        levels
    }

    /// Every given setting's value in a combination.
    pub fn values(&self, combination: usize) -> Values {
        values_of(&self.given, combination)
    }

    /// "population 50, mutation 0.006"; empty when the block has no factors.
    pub fn spell(&self, combination: usize) -> String {
        let spelled: Vec<String> = self
            .factors()
            .zip(self.levels(combination))
            .map(|(factor, level)| format!("{} {}", factor.name, factor.levels[level]))
            .collect();
        spelled.join(", ")
    }
}
