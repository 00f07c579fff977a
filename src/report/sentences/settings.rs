//! Which settings to use, and how they did.

use super::designs;
use super::solvers::{successes, trials};
use super::tuning;
use crate::analysis::comparison::{Comparison, SampleSource, SolverSummary};
use crate::analysis::effects::Evidence;
use crate::analysis::pooled::PooledSettings;
use crate::analysis::{SolverInfo, TrialSummary};
use crate::report::context::{Part, ReportContext};
use crate::report::phrase::{self, about, count, figure, only_if, with_article};
use crate::stats::descriptive::mean;
use crate::words::{counted, listed};

/// For a solver on one instance. With nothing to choose, it only says how the solver did.
pub fn recommendation(context: ReportContext, summary: &SolverSummary) -> String {
    let part = context.part(summary.group);
    let performance = performance(part, summary);
    if let Some(found) = context.tuning(part.group.solver) {
        return tuning::recommendation(context, found, Some(performance));
    }
    if part.solver.combinations < 2 || part.group.grid.is_empty() {
        return format!("{} {performance}.", the_solver(part.solver));
    }
    if let Some(why) = why_no_recommendation(part) {
        let clause = format!("no settings can be recommended: {why}.");
        return about(part.solver, &clause);
    }
    let settings = phrase::settings(part.solver, summary.combination, None);
    let settings = listed(&settings, "and");
    if part.grid.recommended.is_none() {
        let own = TrialSummary::of(part.group.trials_of(summary.combination));
        let (lack, lacking) = (context.lack(&own), count(own.without_result()));
        let trials = counted(own.trials, "grid trial");
        let clause = format!(
            "{settings} was chosen, but cannot be recommended here: it {lack} in {lacking} of {trials}. It {performance}."
        );
        return about(part.solver, &clause);
    }
    let caveat = only_if(
        summary.is_provisional(),
        ", though the best of many is partly lucky",
    );
    let disagreement = model_disagreement(part, summary).unwrap_or_default();
    if let Some(lead) = designs::untried_best(part) {
        return about(
            part.solver,
            &format!(
                "{lead} Of the combinations tried, the best is {settings}, which {performance}{caveat}."
            ),
        );
    }
    let disagreement =
        disagreement + &designs::fate(part, part.grid.design.prediction.as_ref().map(|it| &it.1));
    let run_off = run_off(part).map_or(String::new(), |won| format!("{won}, and "));
    let clause = format!("use {settings}. That {run_off}{performance}{caveat}.{disagreement}");
    about(part.solver, &clause)
}

/// A cell of the Summary's table. Empty with nothing to choose.
pub fn to_use(context: ReportContext, solver: usize) -> String {
    const NONE: &str = "none can be recommended";
    let listed = |combination| context.settings(solver, combination).join(", ");
    if let Some(found) = context.tuning(solver) {
        return match tuning::is_beaten(context, found) {
            _ if found.has_no_result() => NONE.to_owned(),
            true => format!(
                "keep {}: these figures are of the tuned settings, which did worse",
                tuning::yardstick(context, solver)
            ),
            false => listed(None),
        };
    }
    let (info, parts) = (
        &context.data.solvers[solver],
        context.parts_where(|it| it.group.solver == solver),
    );
    let Some(&first) = parts.first().filter(|_| info.combinations > 1) else {
        return String::new();
    };
    let whys: Option<Vec<&str>> = parts.iter().map(|&it| why_no_recommendation(it)).collect();
    let pooled = context
        .findings
        .settings
        .iter()
        .find(|it| it.solver == solver);
    match (whys.as_deref(), pooled) {
        (Some([why]), _) => format!("{NONE}: {why}"),
        (Some(_), _) => NONE.to_owned(),
        (None, Some(pooled)) => {
            let is_mixed = !info.has_one_recommendation && pooled.best.1 < pooled.instances;
            let remark = "; these figures are of each instance's own favourite";
            listed(Some(pooled.best.0)) + only_if(is_mixed, remark)
        }
        (None, None) if first.grid.recommended.is_none() => {
            format!("{NONE}: the one chosen often had no result")
        }
        (None, None) => {
            let is_untried = designs::untried_best(first).is_some();
            only_if(is_untried, "the best of those tried: ").to_owned()
                + &listed(first.grid.recommended)
        }
    }
}

/// "won a run-off among 6 leading combinations". `None` if it did not, or not yet.
fn run_off(part: Part) -> Option<String> {
    let (candidates, chosen) = (part.group.candidates(), part.group.chosen?);
    let is_partial = part.context.results.is_some_and(|it| it.missing > 0);
    let is_over = !is_partial || !part.group.confirmation.is_empty();
    let field = match candidates.len() {
        2 => "between the two leading".to_owned(),
        several => format!("among {several} leading"),
    };
    let scope = part
        .context
        .chosen_over()
        .map_or(String::new(), |over| format!(" {over}"));
    (is_over && candidates.iter().any(|(it, _)| *it == chosen))
        .then(|| format!("won a run-off {field} combinations{scope}"))
}

/// With one factor, the level that the findings call best and the recommended one would otherwise
/// seem to contradict each other.
pub fn model_disagreement(part: Part, summary: &SolverSummary) -> Option<String> {
    let ([factor], (_, effects)) = (&part.solver.factors[..], part.grid.trusted()?) else {
        return None;
    };
    let levels = effects.levels[0].as_ref().ok()?;
    let fitted = levels.good.best;
    let chosen = part.solver.level(summary.combination, 0);
    let is_named_best = effects.evidence(&[0]) == Evidence::Clear && fitted != chosen;
    let is_pooled = part.context.chosen_over().is_some() && part.solver.has_one_recommendation;
    let record = match (run_off(part), is_pooled) {
        (Some(_), _) => "once the run-off's trials were added",
        (None, true) => part.context.chosen_over()?,
        (None, false) if part.group.run_off.is_empty() => "in the grid",
        (None, false) => "so far",
    };
    let judge = match (levels.is_by_success, is_pooled) {
        (_, true) => "This instance's grid",
        (true, false) => "Success in the grid",
        (false, false) => "The fitted model",
    };
    is_named_best.then(|| {
        format!(
            " {judge} favours {}, but {} had the best record {record}.",
            factor.levels[fitted], factor.levels[chosen]
        )
    })
}

fn why_no_recommendation(part: Part) -> Option<&'static str> {
    let totals = part.grid.totals;
    let first = part.group.grid[0];
    let are_alike = part.group.grid.iter().all(|trial| {
        (trial.reached, trial.time, trial.result) == (first.reached, first.time, first.result)
    });
    match (totals.successes, totals.result.count, &part.data.result) {
        (0, 0, Some(_)) if totals.timed_out > 0 => {
            Some("no trial had a result within the time limit")
        }
        (0, 0, Some(_)) => Some("no trial found a feasible solution"),
        (0, _, None) => Some("no trial reached the target"),
        _ if part
            .solver
            .factors
            .iter()
            .all(|it| it.idle.len() == part.solver.combinations) =>
        {
            Some("nothing that was varied has an effect")
        }
        _ if part.group.by_combination().nth(1).is_none() => {
            Some("only one combination has results")
        }
        _ => are_alike.then_some("every trial came out the same"),
    }
}

/// How the solver did, to follow "It".
fn performance(part: Part, summary: &SolverSummary) -> String {
    let (totals, noun) = (summary.performance.totals, part.context.result_noun());
    if summary.is_deterministic() {
        return single_run(part, summary);
    }
    let feasible = format!(
        " in the {} with a {}",
        count(totals.result.count),
        part.context.result_word(&totals)
    );
    let feasible = only_if(totals.result.count < totals.trials, feasible);
    let (mean, trials) = (totals.result.mean().map(phrase::mean), trials(summary));
    let result = mean.map(|mean| format!("a mean {noun} of {mean}{feasible}"));
    match (&part.data.time, result) {
        (_, None) if part.data.result.is_some() => {
            format!("{} in {trials}", part.context.lack(&totals))
        }
        (None, result) => format!("gave {} over {trials}", result.unwrap_or_default()),
        (Some(time), result) => {
            let median = summary.performance.median_time.map(figure);
            let median = median.map(|median| format!("a median of {median} {}", time.noun));
            // A trial that goes on past the target has more to show than its time.
            let result = result.filter(|_| median.is_none() || !part.instance.stops_at_target);
            let details: Vec<String> = median.into_iter().chain(result).collect();
            let detail = only_if(
                !details.is_empty(),
                format!(", with {}", listed(&details, "and")),
            );
            let reached = part.context.reached();
            if totals.successes == 0 {
                format!("never {reached} in {trials}{detail}")
            } else {
                format!("{reached} in {}{detail}", successes(summary))
            }
        }
    }
}

fn single_run(part: Part, summary: &SolverSummary) -> String {
    const MAX_REMARK_CHARS: usize = 160;
    let trial = part.group.trials_of(summary.combination).first();
    let outcome = trial.and_then(|trial| part.context.outcome(trial));
    let is_proved = outcome.is_some_and(|outcome| outcome.proved);
    let timed_out = outcome.is_some_and(|outcome| outcome.timed_out);
    let ending = only_if(timed_out, " before the time limit");
    let remark = outcome.filter(|outcome| outcome.feasible && !outcome.remark.is_empty());
    let remark = remark.map_or(String::new(), |outcome| {
        let remark = outcome.remark.trim_end_matches('.');
        format!(" ({})", phrase::shortened(remark, MAX_REMARK_CHARS))
    });
    let noun = with_article(part.context.result_noun());
    match (summary.performance.best.map(phrase::result), is_proved) {
        (None, true) => "ran once, and proved that no feasible solution exists".to_owned(),
        (None, false) => format!(
            "ran once, and {}",
            part.context.lack(&summary.performance.totals)
        ),
        (Some(best), true) => {
            format!("ran once, and proved that {noun} of {best} is optimal{remark}")
        }
        (Some(best), false) => format!("ran once, and found {noun} of {best}{ending}{remark}"),
    }
}

pub fn across_instances(context: ReportContext, pooled: &PooledSettings) -> String {
    let (solver, (combination, chosen_on)) = (&context.data.solvers[pooled.solver], pooled.best);
    let parts = context.parts_where(|part| part.group.solver == pooled.solver);
    if parts
        .iter()
        .all(|&part| why_no_recommendation(part).is_some())
    {
        return about(
            solver,
            "no settings can be recommended: on no instance did one combination do better than another.",
        );
    }
    let settings = listed(&phrase::settings(solver, combination, None), "and");
    if solver.has_one_recommendation {
        let why = parts.iter().find_map(|&part| run_off(part));
        let why = why.unwrap_or_else(|| {
            format!(
                "had the best record {}",
                context.chosen_over().unwrap_or("in the grid")
            )
        });
        let record = record(context, pooled.solver).map(|record| format!(" It {record}."));
        let fate = designs::fate(parts[0], pooled.overall.as_ref().map(|it| &it.best));
        let clause = format!(
            "use {settings}. That {why}.{}{fate}",
            record.unwrap_or_default()
        );
        return about(solver, &clause);
    }
    let why = match chosen_on {
        all if all == pooled.instances => "It is the favourite on every instance".to_owned(),
        some => format!(
            "It has the best mean rank over {} instances, and is the favourite on {}. The trials that stand for the solver are of each instance's own favourite, so they do not confirm this one",
            count(pooled.instances),
            if some == 0 {
                "none".to_owned()
            } else {
                count(some)
            }
        ),
    };
    about(solver, &format!("use {settings}. {why}."))
}

fn the_solver(solver: &SolverInfo) -> String {
    format!("The solver {}", solver.label).trim_end().to_owned()
}

/// How a solver with no factors did, on average over the instances.
pub fn record_across_instances(context: ReportContext, solver: usize) -> Option<String> {
    if let Some(found) = context.tuning(solver) {
        return Some(tuning::recommendation(
            context,
            found,
            record(context, solver),
        ));
    }
    let subject = the_solver(&context.data.solvers[solver]);
    Some(format!("{subject} {}.", record(context, solver)?))
}

/// Of the trials that stand for a solver, to follow "It".
fn record(context: ReportContext, solver: usize) -> Option<String> {
    let (comparisons, results) = (&context.findings.comparisons, context.results);
    let (training, tests) =
        comparisons.split_at(results.map_or(comparisons.len(), |it| it.study.training().len()));
    let on_tests =
        record_on(context, solver, tests, "test instance").map(|record| format!(". It {record}"));
    Some(record_on(context, solver, training, "instance")? + &on_tests.unwrap_or_default())
}

fn record_on(
    context: ReportContext,
    solver: usize,
    comparisons: &[Comparison],
    noun: &str,
) -> Option<String> {
    let comparisons = comparisons.iter();
    let summaries: Vec<&SolverSummary> = comparisons
        .filter(|comparison| !comparison.is_barren)
        .flat_map(|comparison| &comparison.summaries)
        .filter(|summary| context.data.groups[summary.group].solver == solver)
        .collect();
    let rate = |summary: &&SolverSummary| context.success_rate(&summary.performance.totals);
    let rates: Vec<f64> = summaries.iter().filter_map(rate).collect();
    let gaps: Vec<f64> = summaries.iter().filter_map(|summary| summary.gap).collect();
    let mut claims = Vec::new();
    if let Ok(rate) = mean(&rates).map(phrase::percent) {
        claims.push(format!("{} in {rate} of its trials", context.reached()));
    }
    if let Ok(gap) = mean(&gaps).map(|gap| figure(100.0 * gap)) {
        let reference = context.results.map_or("the best result", |_| "the target");
        let scope = format!(" on the {} where that can be measured", count(gaps.len()));
        let scope = only_if(gaps.len() < summaries.len(), scope);
        claims.push(format!("had a gap of {gap}% to {reference}{scope}"));
    }
    let is_fresh = summaries
        .iter()
        .all(|it| it.sample_source == SampleSource::Confirmed);
    let source = only_if(is_fresh, "fresh trials on ");
    let (claims, instances) = (listed(&claims, "and"), counted(summaries.len(), noun));
    (!claims.is_empty()).then(|| format!("{claims}, averaged over {source}{instances}"))
}
