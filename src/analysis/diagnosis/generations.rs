//! `unequal-work` and `generations-cut`: what stopping after so many generations does to a contest.

use itertools::Itertools;

use super::trials::GroupTrials;
use super::{Diagnosis, Examination, Remedy, Severity};
use crate::solver::ga::{GENERATIONS, GenerationWork};
use crate::study::{SolverConfig, Study, UNLIMITED};
use crate::words::{counted, grouped};

/// Work that differs by less than this share is equal.
const MARGIN: f64 = 0.05;
const FOR_EQUAL_WORK: &str = "For equal work, delete the generations row and give a budget.";

const CUT_SHORT: &str = "the budget ends trials before their last generation.";

fn is_less(iterations: u64, than: u64) -> bool {
    (iterations as f64) < (1.0 - MARGIN) * than as f64
}

fn generations(work: &GenerationWork) -> String {
    counted(work.generations as usize, "generation")
}

fn between_populations(config: &SolverConfig, budget: u64) -> Option<Diagnosis> {
    let all = config.generation_work();
    let most = all.iter().map(|it| it.generations).max()?;
    let longest = all.iter().filter(|it| it.generations == most);
    let (small, large) = longest.minmax_by_key(|it| it.population).into_option()?;
    let used = |work: &GenerationWork| work.iterations.min(budget);
    let text = format!(
        "For {}, equal generations are unequal work: {} take {} iterations with population {} and {} with population {}{}. A larger population may do better only because it works longer. {FOR_EQUAL_WORK}",
        config.label,
        generations(small),
        grouped(small.iterations.into()),
        grouped(small.population.into()),
        grouped(large.iterations.into()),
        grouped(large.population.into()),
        if config.may_search_locally() {
            ", before local search"
        } else {
            ""
        },
    );
    let brief = "equal generations are unequal work: a larger population may do better only because it works longer.";
    let diagnosis = Diagnosis::new("unequal-work", Severity::Caveat, text).in_brief(brief);
    is_less(used(small), used(large)).then(|| diagnosis.about("population"))
}

fn cut_by_budget(config: &SolverConfig, budget: u64) -> Option<Diagnosis> {
    let all = config.generation_work();
    let longest = all.iter().max_by_key(|it| it.iterations)?;
    let text = format!(
        "The budget of {} iterations ends trials of {} early: with population {}, {} take {}.",
        grouped(budget.into()),
        config.label,
        grouped(longest.population.into()),
        generations(longest),
        grouped(longest.iterations.into()),
    );
    let diagnosis = Diagnosis::new("generations-cut", Severity::Caveat, text).in_brief(CUT_SHORT);
    (longest.iterations > budget).then(|| diagnosis.with([Remedy::Budget(longest.iterations)]))
}

pub fn of_sheet(study: &Study) -> Vec<Diagnosis> {
    let diagnose = |(solver, config)| {
        let found = [between_populations, cut_by_budget].map(|find| find(config, study.budget));
        found
            .into_iter()
            .flatten()
            .map(move |it| it.of_solver(solver))
    };
    study
        .configs
        .iter()
        .enumerate()
        .flat_map(diagnose)
        .collect()
}

/// The recommended combination beside the budget, which other solvers may use in full.
pub fn of_trials(examination: Examination) -> Vec<Diagnosis> {
    let diagnose = |trials: GroupTrials| {
        let (work, budget) = (trials.generation_work()?, trials.budget());
        let missed = trials.of(trials.chosen).filter(|it| !it.reached);
        let ended = missed
            .map(|it| trials.outcome(it))
            .filter(|it| !it.timed_out);
        let used = ended.filter_map(|it| it.used).max()?;
        let (label, limit) = (trials.label(), grouped(budget.into()));
        let diagnosis = if used >= budget && work.iterations < budget {
            let text = format!(
                "The budget of {limit} iterations ends trials of {label} before their {}, because every move of local search counts as one.",
                generations(&work)
            );
            Diagnosis::new("generations-cut", Severity::Caveat, text).in_brief(CUT_SHORT)
        } else if is_less(used, budget) && budget < UNLIMITED && has_longer_rival(trials, used) {
            let text = format!(
                "{label} stops after {}, at {} iterations, while another solver goes on for up to {limit}. {FOR_EQUAL_WORK}",
                generations(&work),
                grouped(used.into()),
            );
            let (setting, level) = (GENERATIONS.name.to_owned(), "none".into());
            let brief = format!(
                "trials stop after {}, while another solver goes on, so the work is unequal.",
                generations(&work)
            );
            match trials.could_gain_a_place() {
                true => Diagnosis::new("unequal-work", Severity::Undermines, text)
                    .in_brief(brief)
                    .with([Remedy::Fix { setting, level }]),
                false => Diagnosis::new("unequal-work", Severity::Note, text),
            }
        } else {
            return None;
        };
        Some(diagnosis.of_group(trials.group))
    };
    examination.group_trials().filter_map(diagnose).collect()
}

fn has_longer_rival(own: GroupTrials, used: u64) -> bool {
    let mut rivals = own.examination.group_trials().filter(|rival| {
        rival.group.instance == own.group.instance && rival.group.solver != own.group.solver
    });
    rivals.any(|rival| {
        let mut outcomes = rival.of(rival.chosen).map(|it| rival.outcome(it));
        outcomes.any(|it| it.used.is_some_and(|theirs| is_less(used, theirs)))
    })
}
