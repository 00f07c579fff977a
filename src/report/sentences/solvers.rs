//! Which solver wins, or that none does.

use itertools::Itertools;

use super::Wording;
use crate::analysis::comparison::{Comparison, SampleSource, SolverSummary};
use crate::analysis::pairwise::{Criterion, PairwiseComparison, PairwiseTest, Procedure};
use crate::analysis::performance::Performance;
use crate::report::context::ReportContext;
use crate::report::phrase::{self, agreeing, count, figure, only_if, p_value, percent, some_of};
use crate::words::{counted, listed};

/// What every verdict rests on.
pub const CONDITIONS: &str = "at these settings and this budget";

/// "88 of 100 fresh trials".
pub fn successes(summary: &SolverSummary) -> String {
    let successes = count(summary.performance.totals.successes);
    format!("{successes} of {}", trials(summary))
}

/// "100 fresh trials".
pub fn trials(summary: &SolverSummary) -> String {
    let noun = match summary.sample_source {
        SampleSource::Confirmed => "fresh trial",
        _ => "trial",
    };
    counted(summary.performance.totals.trials, noun)
}

/// `None` with fewer than two solvers.
pub fn verdict(
    context: ReportContext,
    comparison: &Comparison,
    wording: Wording,
) -> Option<String> {
    let order = comparison.order();
    let [leader, runner_up, ..] = order[..] else {
        return None;
    };
    if comparison.is_barren {
        let mut totals = comparison.summaries.iter().map(|it| it.performance.totals);
        let lack = match totals.any(|totals| totals.timed_out > 0) {
            true => "had a result within the time limit",
            false => "found a feasible solution",
        };
        return Some(format!("No solver {lack}, so none wins."));
    }
    let pairwise = comparison.leading_pair()?;
    if comparison.winner.is_none() {
        return Some(no_winner(context, comparison, pairwise, &order, wording));
    }
    let [first, second] = [leader, runner_up].map(|place| &comparison.summaries[place]);
    let deciding = pairwise.deciding().find(|it| it.ahead == Some(leader))?;
    let reason = match wording {
        Wording::Brief => brief_reason(context, first, second, deciding),
        Wording::Full => reason_ahead(context, first, second, deciding),
    };
    let claim = if comparison.is_provisional() {
        "Provisionally ahead"
    } else {
        "The winner"
    };
    let others = format!(" It beats each of the other {} solvers.", order.len() - 1);
    let (leader, others) = (context.label(first), only_if(order.len() > 2, others));
    let conflict = conflict(context, comparison).unwrap_or_default();
    Some(format!(
        "{claim} is {leader}, {CONDITIONS}: it {reason}.{others}{conflict}"
    ))
}

/// What ranks hide of a winner: trials with no result, or a few that were far worse.
fn conflict(context: ReportContext, comparison: &Comparison) -> Option<String> {
    let winner = comparison.winner?;
    let (own, noun) = (&comparison.summaries[winner], context.result_noun());
    let against = |pair: &PairwiseComparison| {
        let rival = &comparison.summaries[pair.rival_of(winner)?];
        let (a, b, name) = (
            own.performance.totals,
            rival.performance.totals,
            context.label(rival),
        );
        let by_rank =
            |test: &PairwiseTest| test.criterion == Criterion::Result && test.ahead.is_some();
        if a.result_rate() < b.result_rate() {
            let [a_lacks, b_lacks] = [a, b].map(|it| count(it.without_result()));
            return Some(format!(
                " But it {} in {a_lacks} of {}, against {b_lacks} of {} for {name}.",
                context.lack(&a),
                trials(own),
                count(b.trials)
            ));
        }
        let [a, b] = phrase::means_apart(a.result.mean()?, b.result.mean()?);
        (pair.deciding().any(by_rank) && own.has_worse_mean_than(rival)).then(|| format!(
            " But rank and mean disagree: its worst trials make its mean {noun} worse, {a} against {b} for {name}."
        ))
    };
    comparison.pairs.iter().find_map(against)
}

fn tested_at(test: &PairwiseTest) -> String {
    let p = test.adjusted_p;
    p.map_or(String::new(), |p| format!(" ({})", p_value(p)))
}

/// As [`reason_ahead`], without the figures.
fn brief_reason(
    context: ReportContext,
    first: &SolverSummary,
    second: &SolverSummary,
    test: &PairwiseTest,
) -> String {
    let (a, b) = (&first.performance, &second.performance);
    let reason = match (test.criterion, a.median_time, b.median_time) {
        (Criterion::Result, ..) => {
            let is_certain = first.is_deterministic() && second.is_deterministic();
            let verb = if is_certain { "ended" } else { "tended to end" };
            format!("{verb} with a better {}", context.result_noun())
        }
        (Criterion::Time, Some(own), Some(other)) if own < other => {
            format!("{} sooner", context.reached())
        }
        (Criterion::Time, ..) => "tended to be quicker".to_owned(),
        (Criterion::Success | Criterion::Seconds, ..) => {
            format!("{} more often", context.reached())
        }
    };
    format!("{reason} than {}{}", context.label(second), tested_at(test))
}

/// Why `first` is ahead of `second`, to follow "it".
fn reason_ahead(
    context: ReportContext,
    first: &SolverSummary,
    second: &SolverSummary,
    test: &PairwiseTest,
) -> String {
    let (a, b) = (&first.performance, &second.performance);
    let rival = context.label(second);
    let reached = context.reached();
    let against = format!(
        "{reached} in {}, against {} of {} for {rival}",
        successes(first),
        count(b.totals.successes),
        count(b.totals.trials)
    );
    let p = tested_at(test);
    let reason = match (test.criterion, a.median_time, b.median_time) {
        (Criterion::Result, ..) => better_result(context, first, second),
        (Criterion::Time, Some(own), Some(other)) if own < other => {
            format!(
                "{reached} sooner, after a median of {} {} against {} for {rival}, in {}",
                figure(own),
                context.time_noun(),
                figure(other),
                trials(first)
            )
        }
        // The p stands by the claim that it tests, not by the counts.
        (Criterion::Time, ..) => return format!("tended to be quicker{p}, and {against}"),
        (Criterion::Success | Criterion::Seconds, ..) => against,
    };
    reason + &p
}

fn better_result(context: ReportContext, first: &SolverSummary, second: &SolverSummary) -> String {
    let (rival, noun) = (context.label(second), context.result_noun());
    let (a, b) = (first.performance.totals, second.performance.totals);
    let direction = context.part(first.group).instance.direction;
    match (a.result.mean(), b.result.mean()) {
        (_, None) => format!("found a {}, which {rival} did not", context.result_word(&b)),
        (Some(own), Some(other))
            if b.result.count == b.trials
                && a.result.count == a.trials
                && direction.energy(own) < direction.energy(other) =>
        {
            let [own, other] = phrase::means_apart(own, other);
            let is_mean = !first.is_deterministic();
            let noun = phrase::with_article(&format!("{}{noun}", only_if(is_mean, "mean ")));
            let over = only_if(is_mean, format!(" over {}", trials(first)));
            let rival_kind = only_if(!is_mean && !second.is_deterministic(), "a mean of ");
            format!("ended with {noun} of {own}{over}, against {rival_kind}{other} for {rival}")
        }
        _ if a.result.count * b.trials > b.result.count * a.trials => {
            let result = context.result_word(&b);
            let [a, b] = [a, b].map(|it| percent(it.result.count as f64 / it.trials as f64));
            format!("ended better, with a {result} in {a} of its trials against {b} for {rival}")
        }
        _ => format!("usually ended with a better {noun} than {rival}"),
    }
}

fn no_winner(
    context: ReportContext,
    comparison: &Comparison,
    top: &PairwiseComparison,
    order: &[usize],
    wording: Wording,
) -> String {
    const MAX_BRIEFLY_NAMED: usize = 3;
    let named = |names: &[&str], noun: &str| match wording {
        Wording::Brief if names.len() > MAX_BRIEFLY_NAMED => format!("{} {noun}", names.len()),
        _ => some_of(names, "and"),
    };
    let name = |&place: &usize| context.label(&comparison.summaries[place]);
    let (unbeaten, beaten): (Vec<usize>, Vec<usize>) = order
        .iter()
        .partition(|place| comparison.unbeaten.contains(place));
    let leaders = if unbeaten.len() > 1 {
        &unbeaten[..]
    } else {
        &order[..2]
    };
    let names: Vec<&str> = leaders.iter().map(name).collect();
    let lead = |test: &PairwiseTest| {
        let criterion = criterion(context, test.criterion);
        Some(format!("{} is ahead on {criterion}", name(&test.ahead?)))
    };
    let leads: Vec<String> = top.deciding().filter_map(lead).collect();
    let is_direct = |test: &PairwiseTest| test.procedure == Procedure::Direct;
    let standing = if !leads.is_empty() {
        listed(&leads, "and")
    } else if leaders.len() == 2 && top.deciding().all(is_direct) {
        format!("{} tie", listed(&names, "and"))
    } else {
        format!(
            "these trials cannot tell {} apart",
            named(&names, "solvers")
        )
    };
    let summaries: Vec<&SolverSummary> = leaders
        .iter()
        .map(|&place| &comparison.summaries[place])
        .collect();
    let figures = side_by_side(context, &summaries).filter(|_| wording == Wording::Full);
    let figures = figures.map_or(String::new(), |figures| format!(" {figures}"));
    let behind: Vec<&str> = beaten
        .iter()
        .filter(|place| !leaders.contains(place))
        .map(name)
        .collect();
    let verb = agreeing(behind.len(), "is", "are");
    let behind = only_if(
        !behind.is_empty(),
        format!(" Behind {verb} {}.", named(&behind, "others")),
    );
    format!("No clear winner, {CONDITIONS}: {standing}.{figures}{behind}")
}

/// The figure that matters most for each of the solvers, in their order.
fn side_by_side(context: ReportContext, summaries: &[&SolverSummary]) -> Option<String> {
    const MAX_COMPARED: usize = 5;
    if summaries.len() > MAX_COMPARED {
        return None;
    }
    let each = |format: fn(&Performance) -> Option<String>| -> Option<Vec<String>> {
        summaries.iter().map(|it| format(&it.performance)).collect()
    };
    let totals = || summaries.iter().map(|summary| summary.performance.totals);
    let reached = context.reached();
    let are_stochastic = !summaries.iter().any(|summary| summary.is_deterministic());
    let medians = each(|performance| performance.median_time.map(figure))
        .map(|medians| format!("{} {}", listed(&medians, "and"), context.time_noun()));
    Some(
        if are_stochastic && totals().all(|totals| totals.misses() == 0) {
            format!("They always {reached}, after a median of {}.", medians?)
        } else if are_stochastic && totals().any(|totals| totals.successes > 0) {
            let medians = medians.map_or(String::new(), |it| format!(", with medians of {it}"));
            let rates = listed(&each(|it| it.totals.success_rate().map(percent))?, "and");
            format!("They {reached} in {rates} of their trials{medians}.")
        } else {
            let means = each(|performance| performance.totals.result.mean().map(phrase::mean))?;
            let noun = context.result_noun();
            match means.iter().all_equal_value() {
                Ok(mean) => format!("Each ends with {} of {mean}.", phrase::with_article(noun)),
                Err(_) => format!("Their mean {noun} is {}.", listed(&means, "and")),
            }
        },
    )
}

pub fn criterion(context: ReportContext, criterion: Criterion) -> String {
    match criterion {
        Criterion::Success => "success".to_owned(),
        Criterion::Time => format!("{} to the target", context.time_noun()),
        Criterion::Result => context.final_noun(),
        Criterion::Seconds => "seconds to the target".to_owned(),
    }
}
