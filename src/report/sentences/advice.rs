//! What to try next.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::solution::answers;
use super::{Wording, diagnoses};
use crate::analysis::advice::{Advice, POWER, advice};
use crate::analysis::diagnosis::at_edge;
use crate::analysis::next_study::is_common;
use crate::analysis::performance::FEW_SUCCESSES;
use crate::report::context::{Part, ReportContext};
use crate::report::phrase::{about, count, only_if, percent, some_of};
use crate::report::template::NEXT_STUDY;
use crate::setting::Value;
use crate::study::Parameter;
use crate::words::{exact, grouped, listed};

/// A piece of advice, and whether it calls for a change.
pub struct NextStep {
    pub text: String,
    pub is_needed: bool,
}

/// The steps that call for a change come first.
pub fn next_steps(context: ReportContext) -> Vec<NextStep> {
    let answers = context.results.map(answers).unwrap_or_default();
    let is_hopeless = |part: &Part| {
        answers
            .get(part.group.instance)
            .is_some_and(|answer| answer.value.is_none() && answer.is_proved)
    };
    let mut steps = Vec::new();
    // A study's edges are in its follow-up.
    if context.results.is_none() {
        let edges = diagnoses::like_ones(context).into_iter().filter(|like| {
            like[0].code == at_edge::CODE && is_common(like.len(), context.data.instances.len())
        });
        steps.extend(edges.map(|like| NextStep {
            text: diagnoses::sentence(context, &like),
            is_needed: true,
        }));
    }
    for solver in 0..context.data.solvers.len() {
        let parts = context.parts_where(|part| part.group.solver == solver && !is_hopeless(part));
        steps.extend(for_solver(&parts));
    }
    steps.sort_by_key(|step| !step.is_needed);
    steps
}

/// What the next study changes, or that there is none. `None` for a table or partial results.
pub fn follow_up(context: ReportContext, wording: Wording) -> Option<String> {
    let old = &context.results.filter(|it| it.missing == 0)?.study;
    let Some(next) = &context.findings.next_study else {
        return Some(format!(
            "Nothing is left to try in the settings or the budget, as far as these trials show, so there is no {NEXT_STUDY}.xlsx."
        ));
    };
    let (new, mut changes) = (&next.study, Vec::new());
    if (new.budget, new.has_auto_budget) != (old.budget, old.has_auto_budget) {
        changes.push(format!(
            "raises the budget to {}",
            grouped(new.budget.into())
        ));
    }
    if let Some(seconds) = new.time_limit.filter(|_| new.time_limit != old.time_limit) {
        changes.push(format!("raises the time limit to {} s", exact(seconds)));
    }
    let retuned = new
        .configs
        .iter()
        .zip(&old.configs)
        .filter(|(new, old)| new.tuning != old.tuning);
    let retuned = retuned.map(|(config, _)| &config.label).collect_vec();
    if !retuned.is_empty() {
        changes.push(format!(
            "doubles the tuning trials of {}",
            some_of(&retuned, "and")
        ));
    }
    let levels = |it: &Parameter| match &it.range {
        Some(range) => format!("{} {range}", it.name),
        None => format!(
            "{} {}",
            it.name,
            it.levels.iter().map(Value::to_string).join(", ")
        ),
    };
    let added = new.configs.iter().zip(&next.added);
    let added = added
        .filter(|(_, added)| !added.is_empty())
        .map(|(config, added)| match wording {
            Wording::Brief => config.label.clone(),
            Wording::Full => format!("{} ({})", config.label, added.iter().map(levels).join("; ")),
        })
        .collect_vec();
    if !added.is_empty() {
        let widens = next.added.iter().flatten().any(|it| it.range.is_some());
        changes.push(format!(
            "{} for {}",
            if widens {
                "widens what is tried"
            } else {
                "adds levels"
            },
            some_of(&added, "and")
        ));
    }
    if next.has_dropped_levels {
        changes.push("drops the least promising levels".to_owned());
    }
    Some(format!(
        "Run {NEXT_STUDY}.xlsx, which lies beside this report. It {}.",
        listed(&changes, "and")
    ))
}

fn for_solver(parts: &[Part]) -> Vec<NextStep> {
    let (mut counts, mut replicates) = (BTreeMap::new(), Vec::new());
    for part in parts {
        for advice in advice(part.data, part.group, part.grid) {
            match advice {
                Advice::Replicates { .. } => replicates.push(advice),
                _ => *counts.entry(advice).or_insert(0) += 1,
            }
        }
    }
    replicates.sort_unstable();
    let common = counts
        .into_iter()
        .filter(|&(_, instances)| is_common(instances, parts.len()));
    let mut steps: Vec<NextStep> = common
        .map(|(advice, instances)| step(parts[0], advice, &scope(instances, parts.len())))
        .collect();
    let typical = only_if(parts.len() > 1, " on a typical instance");
    let median = replicates.get(replicates.len() / 2);
    steps.extend(median.map(|&advice| step(parts[0], advice, typical)));
    steps
}

fn scope(instances: usize, of: usize) -> String {
    match of {
        1 => String::new(),
        _ if instances == of => " on every instance".to_owned(),
        _ => format!(" on {} of {} instances", count(instances), count(of)),
    }
}

fn step(part: Part, advice: Advice, scope: &str) -> NextStep {
    let clause = match advice {
        Advice::FewSuccesses => {
            format!(
                "every combination has fewer than {FEW_SUCCESSES} successes{scope}. To measure speed, raise the budget or the replicates, or ease the target."
            )
        }
        Advice::Replicates { needed, run } => {
            let aim = format!(
                "have an {} chance of detecting a twofold effect of any one factor{scope}",
                percent(POWER)
            );
            let (is_short, needed, run) = (needed > run, count(needed), count(run));
            if is_short {
                format!("it would take about {needed} replicates, not {run}, to {aim}.")
            } else {
                format!("{run} replicates are enough to {aim}; about {needed} would do.")
            }
        }
    };
    NextStep {
        text: about(part.solver, &clause),
        is_needed: match advice {
            Advice::Replicates { needed, run } => needed > run,
            // For a study, the diagnoses tell whether a larger budget would help.
            Advice::FewSuccesses => part.context.results.is_none(),
        },
    }
}
