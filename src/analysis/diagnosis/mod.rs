//! What is wrong with a study, or limits its verdict. Each diagnosis is a module and a line in
//! [`DIAGNOSERS`].

pub mod at_edge;
mod curves_cross;
mod ends_hot;
mod generations;
mod never_breeds;
mod no_effect_setting;
pub mod often_infeasible;
mod poor_fit;
mod seconds_disagree;
mod starts_frozen;
mod still_improving;
mod still_tuning;
mod trials;
mod untuned;

use itertools::Itertools;
use serde::Serialize;

pub use trials::RELIABLE;

use super::next_study::is_common;
use super::{Analysis, Dataset, Group};
use crate::plan::Results;
use crate::setting::{Setting, Value};
use crate::study::Study;

/// The most important first.
const DIAGNOSERS: &[Diagnoser] = &[
    Diagnoser::Sheet(never_breeds::of_sheet),
    Diagnoser::Trials(generations::of_trials),
    Diagnoser::Trials(still_improving::diagnose),
    Diagnoser::Sheet(generations::of_sheet),
    Diagnoser::Trials(ends_hot::diagnose),
    Diagnoser::Trials(starts_frozen::diagnose),
    Diagnoser::Trials(curves_cross::diagnose),
    Diagnoser::Trials(seconds_disagree::diagnose),
    Diagnoser::Revised(untuned::diagnose, untuned::revise),
    Diagnoser::Trials(never_breeds::of_trials),
    Diagnoser::Sheet(no_effect_setting::diagnose),
    Diagnoser::Trials(often_infeasible::diagnose),
    Diagnoser::Trials(still_tuning::diagnose),
    Diagnoser::Trials(at_edge::diagnose),
    Diagnoser::Trials(at_edge::of_ranges),
    Diagnoser::Trials(poor_fit::diagnose),
];

enum Diagnoser {
    /// It needs no trials, so `check` gives it too.
    Sheet(fn(&Study) -> Vec<Diagnosis>),
    /// As `Sheet`, but the trials then tell how much it matters.
    Revised(
        fn(&Study) -> Vec<Diagnosis>,
        fn(Examination, &mut Diagnosis),
    ),
    Trials(fn(Examination) -> Vec<Diagnosis>),
}

/// All that a diagnosis may look at.
#[derive(Clone, Copy)]
pub struct Examination<'a> {
    pub data: &'a Dataset,
    pub findings: &'a Analysis,
    /// `None` for an outside table.
    pub results: Option<&'a Results>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Diagnosis {
    pub code: &'static str,
    /// `None` if it holds whatever the instance.
    pub instance: Option<usize>,
    /// `None` if it is about no one solver.
    pub solver: Option<usize>,
    /// What tells it from others of its code and solver, such as a setting's name.
    pub subject: String,
    /// Whole sentences. They name the solver, but not the instance.
    pub text: String,
    /// The Summary's clause, to follow "For ga,". `None` if `text` is as short.
    #[serde(skip)]
    pub brief: Option<String>,
    pub severity: Severity,
    pub remedies: Vec<Remedy>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Severity {
    /// On the Notes sheet only.
    Note,
    /// On the Summary, below the findings.
    Caveat,
    /// On the Summary, above the verdict.
    Undermines,
}

/// A change to the study. A setting is one of the diagnosed solver's.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Remedy {
    Budget(u64),
    /// In seconds.
    TimeLimit(f64),
    TuningTrials(u32),
    /// Let the setting's range reach this number.
    Widen {
        setting: String,
        end: f64,
    },
    /// Also try these levels.
    Add {
        setting: String,
        levels: Vec<Value>,
    },
    /// Use this level alone.
    Fix {
        setting: String,
        level: Value,
    },
}

impl Remedy {
    fn add(setting: &Setting, levels: impl IntoIterator<Item = Value>) -> Self {
        Self::Add {
            setting: setting.name.to_owned(),
            levels: levels.into_iter().collect(),
        }
    }
}

impl Diagnosis {
    /// About the whole study, with no remedy.
    pub fn new(code: &'static str, severity: Severity, text: String) -> Self {
        Self {
            code,
            instance: None,
            solver: None,
            subject: String::new(),
            text,
            brief: None,
            severity,
            remedies: Vec::new(),
        }
    }

    /// About one solver on one instance.
    #[must_use]
    pub fn of_group(self, group: &Group) -> Self {
        Self {
            instance: Some(group.instance),
            solver: Some(group.solver),
            ..self
        }
    }

    fn of_solver(mut self, solver: usize) -> Self {
        self.solver = Some(solver);
        self
    }

    fn in_brief(mut self, clause: impl Into<String>) -> Self {
        self.brief = Some(clause.into());
        self
    }

    fn about(mut self, subject: &str) -> Self {
        subject.clone_into(&mut self.subject);
        self
    }

    fn with(mut self, remedies: impl IntoIterator<Item = Remedy>) -> Self {
        self.remedies.extend(remedies);
        self
    }
}

/// What holds on under a third of the instances is only a note: among many, one shows it by chance.
fn noted_if_rare(data: &Dataset, mut found: Vec<Diagnosis>) -> Vec<Diagnosis> {
    let instances = found.iter().map(|it| it.instance).unique().count();
    if !is_common(instances, data.instances.len()) {
        found.iter_mut().for_each(|it| it.severity = Severity::Note);
    }
    found
}

/// Those that need no trials.
pub fn of_sheet(study: &Study) -> Vec<Diagnosis> {
    let found = DIAGNOSERS.iter().flat_map(|diagnoser| match diagnoser {
        Diagnoser::Sheet(diagnose) | Diagnoser::Revised(diagnose, _) => diagnose(study),
        Diagnoser::Trials(_) => Vec::new(),
    });
    found.collect()
}

pub(super) fn all(examination: Examination) -> Vec<Diagnosis> {
    let study = examination.results.map(|results| &results.study);
    let found = DIAGNOSERS.iter().flat_map(|diagnoser| match diagnoser {
        Diagnoser::Sheet(diagnose) => study.map(diagnose).unwrap_or_default(),
        Diagnoser::Revised(diagnose, revise) => {
            let mut found = study.map(diagnose).unwrap_or_default();
            found.iter_mut().for_each(|it| revise(examination, it));
            found
        }
        Diagnoser::Trials(diagnose) => diagnose(examination),
    });
    found.collect()
}
