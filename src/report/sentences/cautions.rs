//! What a reader must know before relying on the findings.

use crate::analysis::TrialSummary;
use crate::analysis::diagnosis::often_infeasible;
use crate::analysis::grid::Method;
use crate::plan::{Results, Stage, Status, Trial};
use crate::report::context::{Part, ReportContext};
use crate::report::document::{Paragraph, Tab, Tone};
use crate::report::phrase::{self, about, agreeing, count, only_if, shortened, some_of};
use crate::search::Nature;
use crate::words::counted;

fn caution(topic: &str, text: String) -> Paragraph {
    Paragraph::new(topic, text, Tab::Notes, Tone::Caution)
}

/// On the Summary too if it `is_serious`, else only on the Notes sheet.
fn note(part: Part, topic: &str, clause: &str, is_serious: bool) -> Paragraph {
    let tone = if is_serious {
        Tone::Caution
    } else {
        Tone::Plain
    };
    Paragraph::new(topic, about(part.solver, clause), Tab::Notes, tone)
}

/// That results are missing. These open the Summary.
pub fn alarms(results: &Results) -> Vec<Paragraph> {
    const MAX_REASON_CHARS: usize = 200;
    let mut alarms = Vec::new();
    if results.missing > 0 {
        let done = count(results.trials.len());
        let planned = count(results.trials.len() + results.missing);
        alarms.push(caution("Partial", format!("These results are partial: {done} of {planned} trials have run, so the findings may change. Run the study again to finish it.")));
    }
    for is_counted in [false, true] {
        let own = || {
            results
                .failures()
                .filter(|trial| trial.stage.counts_failures() == is_counted)
        };
        let (Some(first), failures) = (own().next(), own().count()) else {
            continue;
        };
        let failure = first.outcome.failure.as_deref().unwrap_or_default();
        let reason = failure.lines().next().unwrap_or_default();
        let reason = shortened(reason.trim_end_matches(['.', ':']), MAX_REASON_CHARS);
        let fate = match is_counted {
            true => agreeing(
                failures,
                "counts against its settings",
                "count against their settings",
            ),
            false => agreeing(
                failures,
                "is left out of the analysis",
                "are left out of the analysis",
            ),
        };
        let (failures, number) = (counted(failures, "trial"), first.number);
        let text = format!("{failures} failed and {fate}. Trial {number}: {reason}.");
        alarms.push(caution("Failures", text));
    }
    alarms
}

/// That a table was probably not read as was meant. These open the Summary too.
pub fn table_alarms(context: ReportContext) -> Vec<Paragraph> {
    let warnings = context.data.warnings.iter();
    warnings
        .map(|text| caution("Table", format!("Warning: {text}")))
        .collect()
}

/// The most important first. Those with a plain tone are for the Notes sheet alone.
pub fn cautions(context: ReportContext) -> Vec<Paragraph> {
    let remarks = context.data.remarks.iter().cloned();
    let mut cautions: Vec<Paragraph> = remarks.map(|text| caution("Table", text)).collect();
    cautions.extend(super::designs::cautions(context));
    cautions.extend(provisional(context));
    cautions.extend(context.results.and_then(time_limit));
    for solver in 0..context.data.solvers.len() {
        let parts = context.parts_where(|part| {
            part.group.solver == solver && part.solver.nature == Nature::Stochastic
        });
        if !parts.is_empty() {
            let found = [early_misses(&parts), infeasible(&parts), uncounted(&parts)];
            cautions.extend(found.into_iter().flatten());
        }
    }
    cautions.extend(context.results.into_iter().flat_map(warnings));
    cautions.extend(context.results.and_then(stopped_short));
    cautions.extend(context.results.and_then(moving_target));
    cautions
}

fn provisional(context: ReportContext) -> Option<Paragraph> {
    let mut comparisons = context.findings.comparisons.iter();
    comparisons.find(|comparison| comparison.is_contested() && comparison.is_provisional())?;
    let remedy = match context.results {
        Some(results) if results.study.confirmation == 0 => {
            "Set confirmation to 100 for fresh trials."
        }
        Some(_) => "The confirmation trials have not given results yet.",
        None => "Fresh trials at those settings would settle it.",
    };
    let text = format!(
        "The comparison of solvers is provisional: it rests on the trials that picked each one's best settings, and those are partly lucky. {remedy}"
    );
    let brief = format!(
        "The comparison is provisional: it rests on the trials that picked the settings. {remedy}"
    );
    Some(caution("Unconfirmed", text).with_brief(brief))
}

fn time_limit(results: &Results) -> Option<Paragraph> {
    let limit = phrase::result(results.study.time_limit?);
    let timed_out = results.trials.iter().filter(|it| it.outcome.timed_out);
    let ended = match timed_out.count() {
        0 => "no trial here, but such results depend on the machine: on a slower one it might"
            .to_owned(),
        ended => format!(
            "{}, so these results depend on the machine and its load",
            counted(ended, "trial")
        ),
    };
    let text = format!("The time limit of {limit} s ended {ended}.");
    Some(caution("Time limit", text))
}

fn early_misses(parts: &[Part]) -> Option<Paragraph> {
    let early: usize = parts.iter().map(|part| part.grid.gave_up).sum();
    let affected = parts.iter().filter(|part| part.grid.gave_up > 0);
    let bases: Vec<Method> = affected.filter_map(|part| part.grid.basis?.ok()).collect();
    let models_time = bases.iter().any(|method| method.is_of_time());
    let effect = if bases.contains(&Method::HeldRegression) {
        "That flatters them in the ANOVA and the plain regression, so the findings count them as never reaching it."
    } else if models_time {
        "The models take them to be cut short; if they gave up, that flatters their settings."
    } else {
        "Medians and comparisons of solvers count them as never reaching it."
    };
    let trials = counted(early, "trial");
    let text = format!("{trials} ended early without reaching the target. {effect}");
    let brief = about(
        parts[0].solver,
        &format!("{trials} ended early without reaching the target."),
    );
    (early > 0 && parts[0].data.time.is_some())
        .then(|| note(parts[0], "Early misses", &text, models_time).with_brief(brief))
}

fn infeasible(parts: &[Part]) -> Option<Paragraph> {
    let noun = &parts[0].data.result.as_ref()?.noun;
    let is_mixed =
        |part: &&Part| (1..part.grid.totals.trials).contains(&part.grid.totals.result.count);
    let mixed = || parts.iter().filter(is_mixed);
    let totals = TrialSummary::of(mixed().flat_map(|part| &part.group.grid));
    let lacking = totals.without_result();
    let rests_on = |method| mixed().any(|part| part.grid.basis == Some(Ok(method)));
    let effect = if rests_on(Method::ScoreAnova) {
        "the findings and comparisons count such trials against their settings"
    } else {
        "comparisons rank such trials last"
    };
    let (trials, lack) = (
        counted(lacking, parts[0].group.trial_noun()),
        parts[0].context.lack(&totals),
    );
    let them = agreeing(lacking, "it", "them");
    let text = format!(
        "{trials} {lack}. Means and the ANOVA of {noun} leave {them} out, which flatters the settings concerned; {effect}."
    );
    let brief =
        format!("{trials} {lack}. The findings leave {them} out, which flatters those settings.");
    let brief = about(parts[0].solver, &brief);
    let topic = match (parts[0].context.results, totals.timed_out) {
        (Some(_), 0) => "Infeasible",
        _ => "No result",
    };
    let is_serious = rests_on(Method::ResultAnova);
    let mut diagnoses = parts[0].context.findings.diagnoses.iter();
    let is_diagnosed = diagnoses
        .any(|it| it.code == often_infeasible::CODE && it.solver == Some(parts[0].group.solver));
    (lacking > 0 && (!is_diagnosed || totals.timed_out > 0))
        .then(|| note(parts[0], topic, &text, is_serious).with_brief(brief))
}

fn uncounted(parts: &[Part]) -> Option<Paragraph> {
    parts[0].data.time.as_ref()?;
    let sum = |number: fn(&Part) -> usize| parts.iter().map(number).sum::<usize>();
    let trials = sum(|part| part.grid.totals.trials);
    let known = sum(|part| part.grid.totals.time.count);
    let text = format!(
        "{} of {} did not report iterations, so speed in iterations cannot be judged from them.",
        count(trials - known),
        counted(trials, parts[0].group.trial_noun())
    );
    (known < trials).then(|| note(parts[0], "Iterations", &text, known > 0))
}

/// Each distinct warning once, with the instances that it is about.
fn warnings(results: &Results) -> Vec<Paragraph> {
    let mut distinct: Vec<(&str, Vec<&str>)> = Vec::new();
    for instance in &results.study.instances {
        for warning in &instance.warnings {
            match distinct.iter_mut().find(|(known, _)| known == warning) {
                Some((_, names)) => names.push(&instance.name),
                None => distinct.push((warning, vec![&instance.name])),
            }
        }
    }
    let paragraph = |(warning, names): (&str, Vec<&str>)| {
        let (names, warning) = (some_of(&names, "and"), warning.trim_end_matches('.'));
        caution("Instance", format!("On {names}: {warning}."))
    };
    distinct.into_iter().map(paragraph).collect()
}

/// Only a stored folder can have such trials.
fn stopped_short(results: &Results) -> Option<Paragraph> {
    let is_stopped = |trial: &Trial| {
        let instance = &results.study.instances[trial.instance];
        (trial.stage, trial.status) == (Stage::Confirmation, Status::Reached)
            && instance.target.is_none()
            && results.study.stops_on(instance)
    };
    let stopped = results.trials.iter().filter(|it| is_stopped(it)).count();
    let text = format!(
        "{} stopped at the grid's best value, and might have ended better. Run the study again to let fresh trials use their whole budget.",
        counted(stopped, "fresh trial")
    );
    (stopped > 0).then(|| caution("Target", text))
}

fn moving_target(results: &Results) -> Option<Paragraph> {
    let mut instances = results.study.instances.iter().zip(&results.instances);
    let source = if results.study.is_tuned() {
        "found before the fresh ones"
    } else {
        "of the grid found"
    };
    let on_tests = only_if(
        results
            .study
            .instances
            .iter()
            .any(|it| it.is_test && it.target.is_none()),
        ", or on a test instance the best of its confirmation",
    );
    let text = format!(
        "With no target stated, the target is the best value that any trial {source}{on_tests}. It need not be the optimum, and at least one trial reaches it by definition."
    );
    let applies =
        instances.any(|(instance, found)| instance.target.is_none() && found.target.is_some());
    applies.then(|| Paragraph::new("Target", text, Tab::Notes, Tone::Plain))
}
