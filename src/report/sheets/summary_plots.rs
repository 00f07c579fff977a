//! The Summary's two charts: the winner, and what the verdict rests on.

use itertools::{Itertools, chain};

use super::overview::MAX_SOLVERS;
use super::{
    convergence, effect_plots, interactions, ranking, results, solvers, surface, taguchi, tuning,
};
use crate::analysis::comparison::Comparison;
use crate::analysis::pairwise::{Criterion, PairwiseComparison};
use crate::report::context::{Part, ReportContext};
use crate::report::document::Plot;

const MAX_PLOTS: usize = 2;

pub fn plots(context: ReportContext) -> Vec<Plot> {
    let of_solvers = match &context.findings.comparisons[..] {
        [only] => on_one(context, only),
        _ => over_several(context),
    };
    let (of_solvers, of_settings) = (of_solvers.into_iter().flatten(), of_settings(context));
    match context.data.solvers.len() {
        1 => {
            let mut of_settings = of_settings;
            chain!(of_settings.next(), of_solvers, of_settings)
                .take(MAX_PLOTS)
                .collect()
        }
        _ => of_solvers.chain(of_settings).take(MAX_PLOTS).collect(),
    }
}

/// What one of the two is clearly ahead on, as the verdict gives it.
fn lead(pair: &PairwiseComparison) -> Option<Criterion> {
    let test = pair.deciding().find(|test| test.ahead.is_some())?;
    Some(test.criterion)
}

fn on_one(context: ReportContext, comparison: &Comparison) -> Vec<Option<Plot>> {
    let solved = solvers::solved_plot(context, 0, MAX_SOLVERS);
    let boxes = results::box_plot(context, 0, MAX_SOLVERS);
    let progress = convergence::solver_plot(context, 0, MAX_SOLVERS);
    let leader = comparison
        .order()
        .first()
        .map(|&it| &comparison.summaries[it]);
    let is_by_result = match comparison.leading_pair().and_then(lead) {
        _ if leader.is_some_and(|it| it.is_deterministic()) => true,
        Some(criterion) => criterion == Criterion::Result,
        None => leader.is_some_and(|it| it.performance.median_time.is_none()),
    };
    match is_by_result {
        true => vec![boxes, progress, solved],
        false => vec![solved, progress, boxes],
    }
}

fn over_several(context: ReportContext) -> Vec<Option<Plot>> {
    let criterion = context.findings.ranking.as_ref().and_then(|ranking| {
        let leader = ranking.winner.unwrap_or(ranking.places[0].solver);
        let own = ranking
            .stratified
            .iter()
            .filter(|it| it.sides.contains(&leader));
        own.filter_map(lead).next()
    });
    let criteria = criterion
        .into_iter()
        .chain([Criterion::Result, Criterion::Success]);
    let each = criteria
        .dedup()
        .map(|it| ranking::instance_plot(context, it));
    chain([ranking::rank_plot(context, MAX_SOLVERS)], each).collect()
}

fn of_settings(context: ReportContext) -> impl Iterator<Item = Plot> {
    let mut parts = context.parts();
    parts.sort_by_key(|part| std::cmp::Reverse(part.solver.factors.len()));
    parts.truncate(MAX_PLOTS);
    let overviews: [fn(Part) -> Option<Plot>; 4] = [
        surface::overview,
        effect_plots::overview,
        taguchi::overview,
        interactions::overview,
    ];
    let (tunings, settings) = (&context.findings.tunings, &context.findings.settings);
    let plots = chain!(
        tunings
            .iter()
            .map(move |it| tuning::contribution_plot(context, it)),
        settings
            .iter()
            .map(move |it| effect_plots::pooled_plot(context, it)),
        overviews
            .into_iter()
            .cartesian_product(parts)
            .map(|(overview, part)| overview(part)),
    );
    plots.flatten()
}
