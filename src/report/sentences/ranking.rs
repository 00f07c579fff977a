//! Which solver wins on several instances, and whether that says anything of others.

use itertools::Itertools;

use super::solvers::{CONDITIONS, criterion};
use super::{Wording, joined};
use crate::analysis::pairwise::{PairwiseComparison, PairwiseTest};
use crate::analysis::ranking::{Ranking, SolverRank};
use crate::report::context::ReportContext;
use crate::report::phrase::{agreeing, count, figure, p_value, some_of};
use crate::words::listed;

/// Mean gaps that differ by less are not worth a sentence.
const MIN_GAP: f64 = 0.005;

fn name(context: ReportContext<'_>, solver: usize) -> &str {
    &context.data.solvers[solver].label
}

pub fn verdict(context: ReportContext, ranking: &Ranking, wording: Wording) -> String {
    let sentences = match ranking.winner {
        Some(winner) => [
            win(context, ranking, winner),
            better_by_mean(context, ranking, winner)
                .map(|gaps| format!("But rank and mean disagree: {gaps}.")),
            match (wording, ranking.generalises) {
                (Wording::Full, _) => generality(context, ranking, winner),
                (_, true) => {
                    Some("Its lead in rank should generalise to instances like these.".to_owned())
                }
                (_, false) => Some("Its lead is not shown to generalise to others.".to_owned()),
            },
        ],
        None => [Some(no_winner(context, ranking)), None, None],
    };
    let each = one_at_a_time(context, ranking).filter(|_| wording == Wording::Full);
    let rest = [each, favourites(context)];
    joined(sentences.into_iter().chain(rest).flatten())
}

fn win(context: ReportContext, ranking: &Ranking, winner: usize) -> Option<String> {
    let p = |test: &PairwiseTest| test.adjusted_p.unwrap_or(0.0);
    let strongest = ranking.stratified.iter().filter_map(|pair| {
        let leads = pair.deciding().filter(|test| test.ahead == Some(winner));
        Some((
            pair.rival_of(winner)?,
            leads.min_by(|a, b| p(a).total_cmp(&p(b)))?,
        ))
    });
    let (rival, test) = strongest.max_by(|a, b| p(a.1).total_cmp(&p(b.1)))?;
    let claim = match ranking.is_provisional {
        true => "Provisionally ahead",
        false => "The winner",
    };
    let scope = if ranking.generalises {
        "over"
    } else {
        "on these"
    };
    let p = test.adjusted_p.map(|p| format!(" ({})", p_value(p)));
    let beaten = match ranking.places.len() - 1 {
        1 => format!(
            "{} on {}",
            name(context, rival),
            criterion(context, test.criterion)
        ),
        others => format!("each of the other {others} solvers"),
    };
    Some(format!(
        "{claim} {scope} {} instances is {}, {CONDITIONS}: within an instance, it tends to beat {beaten}{}.",
        count(ranking.instances),
        name(context, winner),
        p.unwrap_or_default()
    ))
}

/// "the mean gap is 12% for a, against 0.04% for b", if some b has the smaller.
fn better_by_mean(context: ReportContext, ranking: &Ranking, solver: usize) -> Option<String> {
    let gaps = ranking
        .places
        .iter()
        .filter_map(|it| Some((it.solver, it.mean_gap?)));
    let (_, own) = gaps.clone().find(|&(it, _)| it == solver)?;
    let (rival, other) = gaps.min_by(|a, b| a.1.total_cmp(&b.1))?;
    let reference = context.results.map_or("the best result", |_| "the target");
    (own - other > MIN_GAP).then(|| {
        format!(
            "the mean gap to {reference} is {}% for {}, against {}% for {}",
            figure(100.0 * own),
            name(context, solver),
            figure(100.0 * other),
            name(context, rival)
        )
    })
}

fn generality(context: ReportContext, ranking: &Ranking, winner: usize) -> Option<String> {
    let (rival, record) = ranking.closest_rival(winner)?;
    let standing = format!(
        "{} ranks above {} on {} of the {}",
        name(context, winner),
        name(context, rival),
        count(record[0]),
        count(ranking.instances)
    );
    if ranking.generalises {
        return Some(format!(
            "Its lead in rank should generalise to other instances like these: {standing}."
        ));
    }
    Some(match ranking.instances_needed(record, context.data.alpha) {
        Some(needed) => format!(
            "Whether that generalises to other instances is not shown: {standing}, and at that rate it would take {} instances.",
            count(needed)
        ),
        None => format!(
            "Nothing shows that this generalises to other instances: {standing}, and at that rate more instances would hardly help."
        ),
    })
}

fn no_winner(context: ReportContext, ranking: &Ranking) -> String {
    let solvers = || ranking.places.iter().map(|place| place.solver);
    let mut leaders = solvers()
        .filter(|it| ranking.unbeaten.contains(it))
        .collect_vec();
    if leaders.len() < 2 {
        leaders = leaders
            .into_iter()
            .chain(solvers())
            .unique()
            .take(2)
            .collect();
    }
    let names = |solvers: &[usize]| {
        some_of(
            &solvers.iter().map(|&it| name(context, it)).collect_vec(),
            "and",
        )
    };
    let is_top = |pair: &&PairwiseComparison| pair.rival_of(leaders[0]) == Some(leaders[1]);
    let top = ranking.stratified.iter().filter(is_top);
    let mut ahead = top
        .clone()
        .flat_map(PairwiseComparison::deciding)
        .filter_map(|test| test.ahead);
    let lead = |test: &PairwiseTest| {
        let (leader, criterion) = (
            name(context, test.ahead?),
            criterion(context, test.criterion),
        );
        Some(format!("{leader} is ahead on {criterion}"))
    };
    let leads = top
        .flat_map(PairwiseComparison::deciding)
        .filter_map(lead)
        .collect_vec();
    let standing = match (leads.len(), &leaders[..]) {
        (0, &[a, b]) => format!(
            "neither {} nor {} is clearly ahead overall",
            name(context, a),
            name(context, b)
        ),
        (0, _) => format!("none of {} is clearly ahead overall", names(&leaders)),
        _ if ahead.all_equal() => "which is better depends on the instance".to_owned(),
        _ => listed(&leads, "and"),
    };
    let mut text = format!(
        "No clear winner over {} instances, {CONDITIONS}: {standing}.",
        count(ranking.instances)
    );
    if let Some(gaps) = leaders
        .iter()
        .find_map(|&it| better_by_mean(context, ranking, it))
    {
        text += &format!(" But {gaps}.");
    }
    let behind = solvers().filter(|it| !leaders.contains(it)).collect_vec();
    if !behind.is_empty() {
        text += &format!(
            " Behind {} {}.",
            agreeing(behind.len(), "is", "are"),
            names(&behind)
        );
    }
    text
}

/// `None` if it would only repeat the verdict.
fn one_at_a_time(context: ReportContext, ranking: &Ranking) -> Option<String> {
    let leaders = || ranking.places.iter().filter(|place| place.wins > 0);
    leaders().find(|place| Some(place.solver) != ranking.winner)?;
    let wins = |it: &SolverRank| format!("{} on {}", name(context, it.solver), count(it.wins));
    let wins = some_of(&leaders().map(wins).collect_vec(), "and");
    Some(format!(
        "Taken one instance at a time, the clear leader is {wins}."
    ))
}

/// Of solvers that ran with other settings on one instance than on another.
fn favourites(context: ReportContext) -> Option<String> {
    let pooled = context.findings.settings.iter();
    let varied = pooled.filter(|pooled| pooled.best.1 < pooled.instances);
    let names = varied
        .filter(|pooled| !context.data.solvers[pooled.solver].has_one_recommendation)
        .map(|pooled| name(context, pooled.solver))
        .collect_vec();
    (!names.is_empty()).then(|| {
        format!(
            "This compares {} at each instance's own favourite settings; one choice for all instances may do worse.",
            some_of(&names, "and")
        )
    })
}
