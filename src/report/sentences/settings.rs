//! Which settings to use, and how they did.

use super::solvers::{successes, trials};
use crate::analysis::Solver;
use crate::analysis::comparison::{Entrant, Footing};
use crate::analysis::effects::Evidence;
use crate::analysis::pooled::PooledSettings;
use crate::report::phrase::{self, about, capitalised, count, figure, with_article};
use crate::report::subject::{Part, Subject};
use crate::stats::descriptive::mean;
use crate::words::{counted, listed};

/// For a solver on one instance. With nothing to choose, it only says how the solver did.
pub fn recommendation(subject: Subject, entrant: &Entrant) -> String {
    let part = subject.part(entrant.group);
    let record = record(part, entrant);
    if part.solver.combinations < 2 {
        return format!("{} {record}.", the_solver(part.solver));
    }
    if let Some(why) = nothing_to_go_on(part) {
        return about(
            part.solver,
            &format!("no settings can be recommended: {why}."),
        );
    }
    let settings = listed(
        &phrase::settings(part.solver, entrant.combination, None),
        "and",
    );
    let caveat = if matches!(entrant.footing, Footing::Provisional(_)) {
        ", though the best of many is partly lucky"
    } else {
        ""
    };
    about(
        part.solver,
        &format!(
            "use {settings}. That {record}{caveat}.{}",
            rival(part, entrant).unwrap_or_default()
        ),
    )
}

/// With one factor, the level that the findings call best and the recommended one would otherwise
/// seem to contradict each other.
fn rival(part: Part, entrant: &Entrant) -> Option<String> {
    let ([factor], (_, effects)) = (&part.solver.factors[..], part.grid.trusted()?) else {
        return None;
    };
    let (fitted, chosen) = (
        effects.levels[0].as_ref().ok()?.good.best,
        part.solver.level(entrant.combination, 0),
    );
    let is_named_best = effects.evidence(&[0]) == Evidence::Clear && fitted != chosen;
    is_named_best.then(|| {
        format!(
            " The fitted model favours {}, but {} had the best record in the grid.",
            factor.levels[fitted], factor.levels[chosen]
        )
    })
}

fn nothing_to_go_on(part: Part) -> Option<&'static str> {
    let tally = part.grid.tally;
    let first = part.group.grid[0];
    let are_alike = part.group.grid.iter().all(|trial| {
        (trial.reached, trial.time, trial.result) == (first.reached, first.time, first.result)
    });
    match (tally.successes, tally.result.count, &part.data.result) {
        (0, 0, Some(_)) => Some("no trial found a feasible solution"),
        (0, _, None) => Some("no trial reached the target"),
        _ if part.group.by_combination().nth(1).is_none() => {
            Some("only one combination has results")
        }
        _ => are_alike.then_some("every trial came out the same"),
    }
}

/// How the entrant did, to follow "It".
fn record(part: Part, entrant: &Entrant) -> String {
    let (tally, noun) = (entrant.performance.tally, part.subject.result_noun());
    if entrant.footing == Footing::Certain {
        return only_answer(part, entrant);
    }
    let feasible = if tally.result.count < tally.trials {
        format!(
            " in the {} with a feasible solution",
            count(tally.result.count)
        )
    } else {
        String::new()
    };
    let result = tally
        .result
        .mean()
        .map(|mean| format!("a mean {noun} of {}{feasible}", phrase::mean(mean)));
    match (&part.data.time, result) {
        (_, None) if part.data.result.is_some() => {
            format!("found no feasible solution in {}", trials(entrant))
        }
        (None, result) => format!(
            "gave {} over {}",
            result.unwrap_or_default(),
            trials(entrant)
        ),
        (Some(time), result) => {
            let median = entrant
                .performance
                .median_time
                .map(|median| format!("a median of {} {}", figure(median), time.noun));
            let detail = median
                .or(result)
                .map_or(String::new(), |detail| format!(", with {detail}"));
            if tally.successes == 0 {
                format!("never reached the target in {}{detail}", trials(entrant))
            } else {
                format!("reached the target in {}{detail}", successes(entrant))
            }
        }
    }
}

fn only_answer(part: Part, entrant: &Entrant) -> String {
    const LONGEST_REMARK: usize = 160;
    let outcome = part
        .group
        .trials_of(entrant.combination)
        .first()
        .and_then(|trial| part.subject.outcome(trial));
    let (is_proved, timed_out) = outcome.map_or((false, false), |outcome| {
        (outcome.proved, outcome.timed_out)
    });
    let ending = if timed_out {
        " before the time limit"
    } else {
        ""
    };
    let remark = outcome.filter(|outcome| outcome.feasible && !outcome.remark.is_empty());
    let remark = remark.map_or(String::new(), |outcome| {
        format!(
            " ({})",
            phrase::shortened(outcome.remark.trim_end_matches('.'), LONGEST_REMARK)
        )
    });
    match (entrant.performance.best, is_proved) {
        (None, true) => "ran once, and proved that no feasible solution exists".to_owned(),
        (None, false) => format!("ran once, and found no feasible solution{ending}"),
        (Some(best), true) => format!(
            "ran once, and proved that {} of {} is optimal{remark}",
            with_article(part.subject.result_noun()),
            phrase::result(best)
        ),
        (Some(best), false) => format!(
            "ran once, and found {} of {}{ending}{remark}",
            with_article(part.subject.result_noun()),
            phrase::result(best)
        ),
    }
}

pub fn across_instances(subject: Subject, pooled: &PooledSettings) -> String {
    let (solver, (combination, favoured)) = (&subject.data.solvers[pooled.solver], pooled.best);
    if subject
        .parts_where(|part| part.group.solver == pooled.solver)
        .into_iter()
        .all(|part| nothing_to_go_on(part).is_some())
    {
        return about(
            solver,
            "no settings can be recommended: on no instance did one combination do better than another.",
        );
    }
    let settings = listed(&phrase::settings(solver, combination, None), "and");
    let why = if favoured == pooled.instances {
        "it is the favourite on every instance".to_owned()
    } else {
        format!(
            "it has the best mean rank over {} instances, and is the favourite on {}",
            count(pooled.instances),
            if favoured == 0 {
                "none".to_owned()
            } else {
                count(favoured)
            }
        )
    };
    about(solver, &format!("use {settings}. {}.", capitalised(&why)))
}

fn the_solver(solver: &Solver) -> String {
    format!("The solver {}", solver.label).trim_end().to_owned()
}

/// How a solver with no factors did, on average over the instances.
pub fn record_across_instances(subject: Subject, solver: usize) -> Option<String> {
    let all = subject
        .findings
        .comparisons
        .iter()
        .filter(|comparison| !comparison.is_barren)
        .flat_map(|comparison| &comparison.entrants);
    let entrants: Vec<&Entrant> = all
        .filter(|entrant| subject.data.groups[entrant.group].solver == solver)
        .collect();
    let rates: Vec<f64> = entrants
        .iter()
        .filter_map(|entrant| entrant.performance.tally.success_rate())
        .collect();
    let gaps: Vec<f64> = entrants.iter().filter_map(|entrant| entrant.gap).collect();
    let success = mean(&rates)
        .ok()
        .filter(|_| subject.data.time.is_some())
        .map(|rate| {
            format!(
                "reached the target in {} of its trials",
                phrase::percent(rate)
            )
        });
    let gap = mean(&gaps).ok().map(|gap| {
        let reference = if subject.results.is_some() {
            "the target"
        } else {
            "the best result"
        };
        let scope = if gaps.len() < entrants.len() {
            format!(" on the {} where that can be measured", count(gaps.len()))
        } else {
            String::new()
        };
        format!(
            "had a gap of {}% to {reference}{scope}",
            figure(100.0 * gap)
        )
    });
    let claims: Vec<String> = success.into_iter().chain(gap).collect();
    (!claims.is_empty()).then(|| {
        format!(
            "{} {}, averaged over {}.",
            the_solver(&subject.data.solvers[solver]),
            listed(&claims, "and"),
            counted(entrants.len(), "instance")
        )
    })
}
