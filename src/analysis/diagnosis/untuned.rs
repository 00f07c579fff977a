//! `untuned`: a setting whose right value depends on the instance was held at one number.

use itertools::Itertools;

use super::{Diagnosis, Examination, Remedy, Severity};
use crate::setting::{Setting, Value};
use crate::study::{SolverConfig, Study};
use crate::words::listed;

/// Each such setting, its number and the values that would fit themselves to the instance.
fn fixed(config: &SolverConfig) -> Vec<(&'static Setting, Value, Vec<Value>)> {
    let fixed = |setting: &'static Setting| {
        let (scaled, tried) = (setting.scaled_levels(), config.tried(setting));
        match &tried[..] {
            _ if setting.unmet(&|other| config.tried(other), true).is_some() => None,
            // 0 switches a thing off on purpose.
            [only @ Value::Number(number)] if *number > 0.0 && !scaled.is_empty() => {
                Some((setting, only.clone(), scaled))
            }
            _ => None,
        }
    };
    config.settings().iter().filter_map(fixed).collect()
}

pub fn diagnose(study: &Study) -> Vec<Diagnosis> {
    let diagnose = |(solver, config): (usize, &SolverConfig)| {
        let fixed = Some(fixed(config)).filter(|fixed| !fixed.is_empty())?;
        let names = fixed
            .iter()
            .map(|(it, value, _)| format!("{} ({value})", it.name));
        let (verb, values) = match fixed.len() {
            1 => ("was", "value depends"),
            _ => ("were", "values depend"),
        };
        let text = format!(
            "For {}, {} {verb} never varied. The right {values} on the instance, so it may do better than this study can show.",
            config.label,
            listed(&names.collect_vec(), "and")
        );
        let names = fixed.iter().map(|it| it.0.name).collect_vec();
        let brief = format!(
            "{} {verb} never varied, so it may do better than this study can show.",
            listed(&names, "and")
        );
        let remedies = fixed
            .into_iter()
            .map(|(it, _, scaled)| Remedy::add(it, scaled));
        let diagnosis = Diagnosis::new("untuned", Severity::Note, text).in_brief(brief);
        Some(diagnosis.of_solver(solver).with(remedies))
    };
    study
        .configs
        .iter()
        .enumerate()
        .filter_map(diagnose)
        .collect()
}

/// It undermines the verdict if the solver did not win, and calls for nothing if it did well.
pub fn revise(examination: Examination, diagnosis: &mut Diagnosis) {
    let own = examination.group_trials();
    let own = own
        .filter(|it| Some(it.group.solver) == diagnosis.solver)
        .collect_vec();
    if own.iter().any(|it| it.could_gain_a_place()) {
        diagnosis.severity = Severity::Undermines;
    } else if own.iter().all(|it| it.is_reliable()) {
        diagnosis.remedies.clear();
    }
}
