//! How long a study will take, from a few trials that are cut short and not stored.

use std::path::Path;

use serde::Serialize;

use super::Options;
use crate::plan::tuning::Tuning;
use crate::plan::{self, Grid, Planner};
use crate::run::TrialExecutor;
use crate::search::Nature;
use crate::study::{Loaded, Study, UNLIMITED};

/// Of each solver.
const PROBES: usize = 6;
const PROBE_SECONDS: f64 = 0.02;
/// Seconds of the journal, analysis and report for each trial; see docs/speed.md.
const OVERHEAD: f64 = 2e-5;
/// Seconds to choose a tuning trial; see docs/tuning.md.
const CHOOSING: f64 = 1e-3;

/// With no trial stored, and none ending at the target unless its probe did.
#[derive(Clone, Debug, Serialize)]
pub struct TimeNeed {
    pub seconds: f64,
    pub threads: usize,
    /// `seconds` is for the largest budget that the pilot may choose.
    pub is_at_cap: bool,
    /// Each solver that cannot be timed beforehand, and its trials. They are not in `seconds`.
    pub untimed: Vec<(String, usize)>,
}

impl TimeNeed {
    pub(super) fn of(loaded: &Loaded, options: &Options) -> Self {
        let study = &loaded.study;
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = if options.threads == 0 {
            cores
        } else {
            options.threads
        };
        let mut need = Self {
            seconds: 0.0,
            threads,
            is_at_cap: study.has_auto_budget,
            untimed: Vec::new(),
        };
        for (index, config) in study.configs.iter().enumerate() {
            let trials = plan::trials_of(study, config);
            let is_inside = config.driver().programs(config).is_empty();
            let probed = is_inside
                .then(|| seconds_each(loaded, index, options))
                .flatten();
            let at_once = (Grid.trials(study) + Tuning.trials(study)).min(if is_inside {
                threads.min(cores)
            } else {
                threads
            });
            need.seconds += Tuning.total_of(study, config) as f64 * CHOOSING;
            match probed.or(study.time_limit) {
                Some(each) => {
                    need.seconds += trials as f64 * (OVERHEAD + each / at_once.max(1) as f64)
                }
                None => need.untimed.push((config.label.clone(), trials)),
            }
        }
        need
    }
}

/// `None` if only its own end stops the solver, and that did not come.
fn seconds_each(loaded: &Loaded, config: usize, options: &Options) -> Option<f64> {
    let limit = loaded.study.time_limit.unwrap_or(f64::INFINITY);
    let study = Study {
        time_limit: Some(limit.min(PROBE_SECONDS)),
        ..loaded.study.clone()
    };
    let (designs, batches) = plan::probes(&study, config, PROBES);
    let executor = TrialExecutor {
        study: &study,
        designs: &designs,
        problems: &loaded.problems,
        journal: Path::new(""),
        interrupt: options.interrupt.clone(),
        replayed: None,
    };
    let is_bounded = study.configs[config].nature != Nature::Exact && study.budget < UNLIMITED;
    let mut total = 0.0;
    for batch in &batches {
        let outcome = executor.run(batch, 1)?;
        let scale = match (outcome.timed_out, is_bounded) {
            (false, _) => 1.0,
            (true, true) => study.budget as f64 / outcome.used? as f64,
            (true, false) => return None,
        };
        total += (outcome.seconds * scale).min(limit);
    }
    Some(total / batches.len() as f64)
}
