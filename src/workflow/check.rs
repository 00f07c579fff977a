//! `check`: a study as it was understood. It writes nothing and starts no outside program.

use std::path::Path;

use serde::Serialize;

use super::open::load;
use super::{MemoryNeed, Options, TimeNeed};
use crate::analysis::diagnosis::{self, Diagnosis};
use crate::error::Error;
use crate::plan::{Grid, Planner, Stage, planners};
use crate::study::{Loaded, Study};

#[derive(Serialize)]
pub struct Checked {
    /// For each solver, its combinations and the first stage's trials of them on one instance.
    pub designs: Vec<(usize, usize)>,
    /// The trials of each stage.
    pub stages: Vec<(Stage, usize)>,
    pub memory: MemoryNeed,
    /// Those that need no trials.
    pub diagnoses: Vec<Diagnosis>,
    pub time: TimeNeed,
    pub study: Study,
}

pub fn check(path: &Path, options: &Options) -> Result<Checked, Error> {
    Ok(Checked::of(load(path, None, options)?, options))
}

impl Checked {
    pub(super) fn of(loaded: Loaded, options: &Options) -> Self {
        let (time, study) = (TimeNeed::of(&loaded, options), loaded.study);
        let designs = study
            .configs
            .iter()
            .map(|config| (config.size(), Grid.trials_of(&study, config)));
        let stages = planners(&study).map(|planner| (planner.stage(), planner.trials(&study)));
        Self {
            designs: designs.collect(),
            stages: stages.collect(),
            memory: MemoryNeed::of(&study),
            diagnoses: diagnosis::of_sheet(&study),
            time,
            study,
        }
    }
}
