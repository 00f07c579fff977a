//! The problem and its instances, and what ended a trial.

use itertools::Itertools;

use super::solvers::is_outside;
use crate::plan::{Results, Stage, Status};
use crate::report::phrase::{self, agreeing, count, only_if, some_of};
use crate::search::{Direction, Nature};
use crate::study::{Instance, SolverConfig, UNLIMITED};
use crate::words::{counted, exact, listed};

/// With more instances, their sizes and targets are left to the tables.
const MAX_DESCRIBED: usize = 12;

fn described(instances: &[Instance]) -> String {
    if instances.len() > MAX_DESCRIBED {
        return some_of(&instances.iter().map(|it| &it.name).collect_vec(), "and");
    }
    let each = |it: &Instance| match it.summary.as_str() {
        "" => it.name.clone(),
        summary => format!("{} ({summary})", it.name),
    };
    listed(&instances.iter().map(each).collect_vec(), "and")
}

pub fn problem(results: &Results) -> Vec<String> {
    let study = &results.study;
    let aim = match study
        .instances
        .iter()
        .map(|it| it.direction)
        .all_equal_value()
        .ok()
    {
        Some(Direction::Minimise) => "minimised",
        Some(Direction::Maximise) => "maximised",
        None => "minimised on some instances and maximised on others",
    };
    let mut sentences = vec![match &study.problem {
        Some(it) => format!(
            "The problem was \"{}\", and its {} was {aim}.",
            it.name, it.objective
        ),
        None => format!("The problem was an outside program's own, and its result was {aim}."),
    }];
    match &study.instances[..] {
        [only] if only.name.is_empty() => {}
        [_] => sentences.push(format!("The instance was {}.", described(&study.instances))),
        all => sentences.push(format!(
            "The {} instances were {}.",
            count(all.len()),
            described(all)
        )),
    }
    let held_out = study.instances.iter().filter(|it| it.is_test);
    let held_out = held_out.map(|it| &it.name).collect_vec();
    if !held_out.is_empty() {
        let names = some_of(&held_out, "and");
        sentences.push(format!(
            "Of these, {names} took no part in choosing settings."
        ));
    }
    let names = study.instances[0].settings.iter().map(|(name, _)| {
        let values = study
            .instances
            .iter()
            .filter_map(|it| it.settings.named(name));
        let values = values.map(ToString::to_string).unique().collect_vec();
        format!("{name} = {}", some_of(&values, "or"))
    });
    let settings = names.collect_vec();
    if !settings.is_empty() {
        sentences.push(format!("The problem had {}.", listed(&settings, "and")));
    }
    sentences
}

fn labels(results: &Results, keep: fn(&SolverConfig) -> bool) -> Vec<&String> {
    let configs = results.study.configs.iter();
    configs.filter(|it| keep(it)).map(|it| &it.label).collect()
}

pub fn budget(results: &Results) -> Vec<String> {
    let (study, mut sentences) = (&results.study, Vec::new());
    let pilots = results
        .trials
        .iter()
        .filter(|it| it.stage == Stage::Pilot)
        .count();
    let last_stage = results.rounds.last().map(|round| round.stage);
    let exact_solvers = labels(results, |it| it.nature == Nature::Exact);
    if results.missing > 0 && last_stage == Some(Stage::Pilot) {
        sentences.push("Pilot trials had not yet chosen the budget.".to_owned());
    } else if study.budget < UNLIMITED && exact_solvers.len() < study.configs.len() {
        let budgets = results.instances.iter().map(|it| it.budget as usize);
        let (low, high) = budgets.minmax().into_option().unwrap_or_default();
        let amount = match low < high {
            true => format!(
                "{} to {}, by instance",
                count(low),
                counted(high, "iteration")
            ),
            false => counted(high, "iteration"),
        };
        let meaning = match labels(results, is_outside).len() {
            0 => "an iteration is one candidate solution evaluated",
            all if all == study.configs.len() => "the program itself was left to keep to it",
            _ => {
                "an iteration is one candidate solution evaluated, and an outside program was left to count its own"
            }
        };
        sentences.push(format!("The budget of a trial was {amount}; {meaning}."));
        if pilots > 0 {
            let capped = results.instances.iter().any(|it| it.is_capped);
            sentences.push(format!(
                "It was chosen by {}, which raised it until the solvers' results levelled off{}.",
                counted(pilots, "pilot trial"),
                only_if(
                    capped,
                    " or it reached its cap, as it did here with a solver still improving"
                )
            ));
        }
        if !exact_solvers.is_empty() {
            sentences.push(format!(
                "It did not apply to {}.",
                listed(&exact_solvers, "or")
            ));
        }
    }
    if let Some(limit) = study.time_limit {
        let unit = if limit == 1.0 { "second" } else { "seconds" };
        sentences.push(format!(
            "A trial had a time limit of {} {unit}.",
            exact(limit)
        ));
    }
    sentences
}

pub fn target(results: &Results) -> Vec<String> {
    let study = &results.study;
    let pairs = study.instances.iter().zip(&results.instances);
    let known = pairs.filter_map(|(instance, found)| Some((instance, found.target?)));
    let (stated, found): (Vec<_>, Vec<_>) = known.partition(|(it, _)| it.target.is_some());
    let (held_out, found): (Vec<_>, Vec<_>) = found.into_iter().partition(|(it, _)| it.is_test);
    let is_minimum = stated.iter().all(|(it, _)| it.target == it.known_minimum);
    let mut is_tuned = study.configs.iter().map(|it| it.tuning.is_some());
    let best_of = match is_tuned.all_equal_value().ok() {
        Some(false) => "the best value that the design's trials found",
        Some(true) => "the best value that the tuning trials found",
        None => "the best value that the design's and the tuning trials found",
    };
    let mut sentences = Vec::new();
    for (group, source) in [
        (
            stated,
            if is_minimum {
                "the known minimum"
            } else {
                "set beforehand"
            },
        ),
        (found, best_of),
        (held_out, "the best value of the confirmation trials"),
    ] {
        let on =
            |(it, target): &(&Instance, f64)| format!("{} on {}", phrase::result(*target), it.name);
        let values = match &group[..] {
            [] => continue,
            [(_, target), ..]
                if group.len() == study.instances.len()
                    && group.iter().all(|it| it.1 == *target) =>
            {
                phrase::result(*target)
            }
            few if few.len() <= MAX_DESCRIBED => listed(&few.iter().map(on).collect_vec(), "and"),
            many => some_of(&many.iter().map(on).collect_vec(), "and"),
        };
        sentences.push(format!("The target was {values}, {source}."));
    }
    if sentences.is_empty() {
        return vec![
            "No feasible solution had been found that could serve as a target.".to_owned(),
        ];
    }
    let margin = phrase::tolerance(study.tolerance).map(|it| format!(", or within {it} of it"));
    let margin = margin.unwrap_or_default();
    sentences.push(format!("A trial succeeded when it found a feasible solution at least as good as the target{margin}."));
    let searches = labels(results, |it| it.nature != Nature::Exact && !is_outside(it));
    let stopping = study
        .instances
        .iter()
        .filter(|it| study.stop_at_target && it.target.is_some());
    let subject = match searches.len() == study.configs.len() {
        true => "It".to_owned(),
        false => format!("A trial of {}", listed(&searches, "or")),
    };
    match stopping.count() {
        _ if searches.is_empty() => {}
        all if all == study.instances.len() => sentences.push(format!("{subject} then stopped.")),
        1.. => sentences.push(format!(
            "{subject} then stopped, where the target was set beforehand."
        )),
        0 if study.instances.iter().any(|it| study.stops_on(it)) => {
            sentences.push(format!(
                "{subject} then stopped, if it was a confirmation trial."
            ));
        }
        0 if labels(results, is_outside).is_empty() => {
            sentences.push("Reaching it did not stop a trial.".to_owned())
        }
        0 => sentences.push(format!("{subject} did not stop there.")),
    }
    let missed = results
        .trials
        .iter()
        .filter(|it| it.status == Status::Missed && it.stage != Stage::Pilot);
    let missed = missed.count();
    if missed > 0 {
        sentences.push(format!(
            "The {} that missed the target {} kept, with the time to the target taken as right-censored unless stated otherwise.",
            counted(missed, "trial"),
            agreeing(missed, "was", "were")
        ));
    }
    sentences
}
