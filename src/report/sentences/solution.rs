//! The best answer found, and how it stands to the target.

use crate::plan::{Results, Status};
use crate::report::phrase::{self, count, only_if, some_of};
use crate::words::{self, counted};

/// What is known of one instance's best answer.
pub struct InstanceBest {
    /// `None` if nothing feasible was found.
    pub value: Option<f64>,
    /// That the value is optimal, or with no value, that no solution exists.
    pub is_proved: bool,
    /// `None` without a stated target.
    pub reaches_target: Option<bool>,
    /// Whether any trial gave a result.
    pub was_tried: bool,
    /// Whether the time limit ended any trial.
    pub timed_out: bool,
}

/// For each instance.
pub fn answers(results: &Results) -> Vec<InstanceBest> {
    let instances = results.study.instances.iter().zip(&results.instances);
    let mut answers: Vec<InstanceBest> = instances
        .map(|(instance, found)| {
            let best = found.best.as_ref().map(|best| &results.trials[best.trial]);
            let value = best.and_then(|trial| trial.outcome.feasible_best());
            InstanceBest {
                value,
                is_proved: value.is_none() && instance.infeasible.is_some(),
                reaches_target: instance.target.map(|_| false),
                was_tried: false,
                timed_out: false,
            }
        })
        .collect();
    for trial in results
        .trials
        .iter()
        .filter(|it| it.status != Status::Failed)
    {
        let answer = &mut answers[trial.instance];
        answer.was_tried = true;
        answer.timed_out |= trial.outcome.timed_out;
        answer.is_proved |= trial.outcome.proved
            && trial.outcome.feasible_best().is_some() == answer.value.is_some();
        if let Some(reaches) = &mut answer.reaches_target {
            *reaches |= trial.status == Status::Reached;
        }
    }
    answers
}

pub fn of_instance(results: &Results, index: usize, answer: &InstanceBest) -> String {
    let (study, instance) = (&results.study, &results.study.instances[index]);
    let Some(value) = answer.value else {
        return match (&instance.infeasible, answer.is_proved, answer.was_tried) {
            (Some(why), ..) => format!(
                "No feasible solution exists: {}.",
                why.trim_end_matches('.')
            ),
            (None, true, _) => "No feasible solution exists: an exact solver proved it.".to_owned(),
            (None, false, true) if answer.timed_out => {
                "No trial had a result within the time limit.".to_owned()
            }
            (None, false, true) => {
                "No trial found a feasible solution, which does not prove that there is none."
                    .to_owned()
            }
            (None, false, false) => "No trial has given a result.".to_owned(),
        };
    };
    let within = phrase::tolerance(study.tolerance).map(|it| format!("is within {it} of"));
    let mut shown = phrase::result(value);
    let standing = instance.target.map_or(String::new(), |target| {
        let is_better = instance.direction.energy(value) < instance.direction.energy(target);
        if words::figure(value) == words::figure(target) {
            return ", which equals the target".to_owned();
        }
        let [own, target] = words::amounts_apart(value, target);
        shown = own;
        let relation = match answer.reaches_target {
            _ if is_better => "is better than",
            Some(true) => within.as_deref().unwrap_or("is within rounding of"),
            _ => "falls short of",
        };
        format!(", which {relation} the target of {target}")
    });
    let proof = only_if(answer.is_proved, " It is proved optimal.");
    let noun = study.objective();
    format!("The best {noun} found is {shown}{standing}.{proof}")
}

pub fn across_instances(results: &Results, answers: &[InstanceBest]) -> String {
    const MAX_LISTED: usize = 4;
    let (study, all) = (&results.study, count(answers.len()));
    let number = |test: fn(&&InstanceBest) -> bool| answers.iter().filter(test).count();
    let mut sentences = Vec::new();
    let values = study.instances.iter().zip(answers);
    let values = values.filter_map(|(instance, answer)| {
        let value = phrase::result(answer.value?);
        Some(format!("{value} on {}", instance.name))
    });
    let stated = number(|answer| answer.reaches_target.is_some());
    match (number(|answer| answer.value.is_some()), stated) {
        (0, _) => {}
        (..=MAX_LISTED, _) => sentences.push(format!(
            "The best {} found is {}.",
            study.objective(),
            some_of(&values.collect::<Vec<_>>(), "and")
        )),
        (found, 0) => sentences.push(format!(
            "A feasible solution was found on {} of {all} instances.",
            count(found)
        )),
        _ => {}
    }
    if stated > 0 {
        let reached = count(number(|answer| answer.reaches_target == Some(true)));
        let stated = counted(stated, "instance");
        sentences.push(match phrase::tolerance(study.tolerance) {
            Some(it) => format!("A trial came within {it} of the target on {reached} of {stated}."),
            None => format!("The target was reached on {reached} of {stated}."),
        });
    }
    let optimal = number(|answer| answer.value.is_some() && answer.is_proved);
    let infeasible = number(|answer| answer.value.is_none() && answer.is_proved);
    let unsolved = number(|answer| answer.value.is_none() && !answer.is_proved && answer.was_tried);
    let late = number(|answer| answer.value.is_none() && !answer.is_proved && answer.timed_out);
    for (number, claim) in [
        (optimal, "The best answer is proved optimal"),
        (infeasible, "No feasible solution exists"),
        (unsolved - late, "No trial found a feasible solution"),
        (late, "No trial had a result within the time limit"),
    ] {
        sentences.extend((number > 0).then(|| format!("{claim} on {} of {all}.", count(number))));
    }
    if sentences.is_empty() {
        "No trial has given a result.".to_owned()
    } else {
        sentences.join(" ")
    }
}
