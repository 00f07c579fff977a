//! Which rows of a section come first: those that people change.

use super::StudyLine;
use crate::setting::Setting;
use crate::solver::annealing::{COOLING_RATE, START_TEMPERATURE};
use crate::solver::ga::settings::{CROSSOVER, GENERATIONS, MUTATION, POPULATION};
use crate::study::catalogue::{self, ProblemEntry};
use crate::study::settings;

/// By name, so that a problem's own solver shows its population too.
const COMMON: &[Setting] = &[
    settings::PROBLEM,
    settings::INSTANCE,
    settings::TARGET,
    settings::BUDGET,
    settings::DESIGN,
    settings::TUNING_TRIALS,
    settings::REPLICATES,
    settings::SOLVER,
    POPULATION,
    GENERATIONS,
    CROSSOVER,
    MUTATION,
    START_TEMPERATURE,
    COOLING_RATE,
];

/// Each in the order of the section, which numbers the combinations.
pub struct OrderedSection<'a> {
    pub common: Vec<&'a StudyLine>,
    /// Seldom changed, and at their defaults.
    pub rare: Vec<&'a StudyLine>,
}

impl<'a> OrderedSection<'a> {
    pub fn of(lines: &'a [StudyLine], problem: Option<&ProblemEntry>) -> Self {
        let is_common = |line: &&StudyLine| {
            let default = Vec::from_iter(catalogue::default_for(problem, line.setting));
            let is_needed = default.is_empty()
                && problem.is_some_and(|it| it.kind.settings.contains(line.setting));
            COMMON.iter().any(|it| it.name == line.name)
                || line.name != line.setting.name
                || is_needed
                || line.values != default
        };
        let (common, rare) = lines.iter().partition(is_common);
        Self { common, rare }
    }
}
