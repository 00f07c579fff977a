//! `never-breeds`: a genetic algorithm's budget ends within its first generation.

use itertools::Itertools;

use super::trials::GroupTrials;
use super::{Diagnosis, Examination, Remedy, Severity};
use crate::setting::{Setting, Value};
use crate::study::{SolverConfig, Study};
use crate::words::grouped;

const CODE: &str = "never-breeds";
/// What the advised budget allows for.
const GENERATIONS: u64 = 50;

/// The sizes that the first generation takes, rising. Empty if the solver has none.
fn first_generations(config: &SolverConfig) -> Vec<u64> {
    let sizes = |setting: &Setting| {
        config
            .tried(setting)
            .iter()
            .filter_map(Value::number)
            .collect_vec()
    };
    let factors = config.settings().iter().filter(|it| it.counts_members);
    let products = factors.map(sizes).multi_cartesian_product();
    products
        .filter(|sizes| !sizes.is_empty())
        .map(|sizes| sizes.iter().product::<f64>() as u64)
        .sorted()
        .collect()
}

pub fn of_sheet(study: &Study) -> Vec<Diagnosis> {
    let diagnose = |(solver, config): (usize, &SolverConfig)| {
        let sizes = first_generations(config);
        let smallest = *sizes.iter().find(|&&size| size >= study.budget)?;
        let (budget, label) = (grouped(study.budget.into()), &config.label);
        let advised = GENERATIONS * sizes.last()?;
        let (severity, scope, loss) = match smallest == sizes[0] {
            true => (Severity::Undermines, String::new(), "it is"),
            false if config.tuning.is_some() => return None,
            false => {
                let scope = format!(" with {} members or more", grouped(smallest.into()));
                (Severity::Caveat, scope, "there it is")
            }
        };
        let text = format!(
            "{label} never breeds{scope}: the budget of {budget} iterations ends within its first generation, so {loss} a random search, on which crossover and mutation have no effect. An iteration is one candidate, not one generation: try a budget of {}.",
            grouped(advised.into())
        );
        let brief = format!(
            "the search never breeds{scope}: the budget ends within its first generation, so {loss} a random search."
        );
        let diagnosis = Diagnosis::new(CODE, severity, text)
            .in_brief(brief)
            .of_solver(solver);
        Some(diagnosis.with([Remedy::Budget(advised)]))
    };
    study
        .configs
        .iter()
        .enumerate()
        .filter_map(diagnose)
        .collect()
}

/// Where the sheet could not tell, as when local search uses up the budget.
pub fn of_trials(examination: Examination) -> Vec<Diagnosis> {
    let diagnose = |trials: GroupTrials| {
        let study = &trials.results.study;
        let is_known =
            *first_generations(&study.configs[trials.group.solver]).last()? >= study.budget;
        let is_cut_short = |combination| {
            let share = trials.median(combination, |_, it| Some(u8::from(it.never_bred).into()));
            share > Some(0.5)
        };
        if is_known || !trials.combinations().all(is_cut_short) {
            return None;
        }
        let text = format!(
            "{} never breeds: most trials end before its first generation is complete, so crossover and mutation have no effect. Try a smaller population or longer trials.",
            trials.label()
        );
        let remedy = match study.time_limit {
            Some(seconds)
                if trials
                    .of(trials.chosen)
                    .any(|it| trials.outcome(it).timed_out) =>
            {
                Remedy::TimeLimit(10.0 * seconds)
            }
            _ => Remedy::Budget(trials.budget().saturating_mul(10)),
        };
        let brief = "the search never breeds: most trials end within their first generation.";
        let diagnosis = Diagnosis::new(CODE, Severity::Caveat, text)
            .in_brief(brief)
            .of_group(trials.group);
        Some(diagnosis.with((!trials.is_reliable()).then_some(remedy)))
    };
    examination.group_trials().filter_map(diagnose).collect()
}
