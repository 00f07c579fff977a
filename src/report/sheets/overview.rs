//! The Summary's table: each solver's settings, and how it did with them.

use itertools::Itertools;

use super::columns;
use crate::analysis::comparison::{Comparison, SampleSource, SolverSummary};
use crate::analysis::ranking::{SolverRank, complete};
use crate::report::context::ReportContext;
use crate::report::document::Style::{self, Count, Figure, Gap, Label, Percent};
use crate::report::document::{
    Paragraph, ReportCell, ReportColumn, ReportRow, Section, Tab, Tone, cells,
};
use crate::report::phrase::{count, only_if};
use crate::report::sentences::{findings, settings};

/// How many solvers the Summary has room for, in its table and its charts.
pub const MAX_SOLVERS: usize = 6;

/// A solver, and the cells that follow its name and settings.
type SolverFigures = (usize, Vec<ReportCell>);

pub fn section(context: ReportContext) -> Section {
    let heading = match (context.data.solvers.len(), findings::has_choices(context)) {
        (1, true) => "Settings to use",
        (1, false) => "The solver",
        (_, true) => "The solvers, at the settings to use",
        (_, false) => "The solvers",
    };
    let mut section = Section::new(heading, Vec::new());
    let comparisons = complete(context.data, &context.findings.comparisons);
    let ((figures, rows), winner) = match &context.findings.comparisons[..] {
        _ if findings::is_barren(context) => return section,
        [only] => {
            let winner = only
                .winner
                .map(|it| context.part(only.summaries[it].group).group.solver);
            (on_one(context, only), winner)
        }
        _ => {
            let winner = context.findings.ranking.as_ref().and_then(|it| it.winner);
            (over_several(context, &comparisons), winner)
        }
    };
    let leading = columns(&[("solver", "Solver", Label), ("settings", "Settings", Label)]);
    section.columns = [leading, figures].concat();
    if rows.len() > MAX_SOLVERS {
        let text = format!(
            "These are the first {MAX_SOLVERS} of {} solvers. The Solvers sheet has them all.",
            count(rows.len())
        );
        section
            .paragraphs
            .push(Paragraph::new("More", text, Tab::Solvers, Tone::Plain));
    }
    let row = |(solver, figures): SolverFigures| {
        let names = cells![
            &context.data.solvers[solver].label,
            settings::to_use(context, solver)
        ];
        ReportRow::new([names, figures].concat(), winner == Some(solver))
    };
    section.rows = rows.into_iter().take(MAX_SOLVERS).map(row).collect();
    // Between solvers, a caution says so.
    if comparisons
        .iter()
        .any(|it| it.is_provisional() && !it.is_contested())
    {
        let text =
            "These are the trials that picked the settings, so the figures are partly lucky.";
        section.paragraphs.push(Paragraph::new(
            "Unconfirmed",
            text.to_owned(),
            Tab::Notes,
            Tone::Plain,
        ));
    }
    section
}

fn on_one(
    context: ReportContext,
    comparison: &Comparison,
) -> (Vec<ReportColumn>, Vec<SolverFigures>) {
    let summaries = || comparison.summaries.iter();
    let is_fresh = summaries().any(|it| it.sample_source == SampleSource::Confirmed)
        && summaries().all(|it| {
            matches!(
                it.sample_source,
                SampleSource::Confirmed | SampleSource::Certain
            )
        });
    let lacks_results = context.data.result.is_some()
        && summaries().any(|it| it.performance.totals.without_result() > 0);
    let columns = columns(&[
        (
            "trials",
            if is_fresh { "Fresh trials" } else { "Trials" },
            Count,
        ),
        ("success_rate", "Success", Percent),
        (
            "feasible",
            only_if(lacks_results, "Trials with a result"),
            Count,
        ),
        (
            "mean_result",
            &format!("Mean {}", context.result_noun()),
            Style::Result,
        ),
        ("gap", "Mean gap", Gap),
        (
            "median_time",
            &format!("Median {}", context.time_noun()),
            Figure,
        ),
        ("mean_seconds", "Seconds a trial", Figure),
    ]);
    let row = |summary: &SolverSummary| {
        let (performance, totals) = (&summary.performance, summary.performance.totals);
        let cells = cells![
            totals.trials,
            context.success_rate(&totals),
            context.data.result.is_some().then_some(totals.result.count),
            totals.result.mean(),
            summary.gap,
            // An iteration of a solver that runs once is another kind of thing.
            performance
                .median_time
                .filter(|_| !summary.is_deterministic()),
            totals.seconds.mean(),
        ];
        (context.part(summary.group).group.solver, cells)
    };
    let order = comparison.order().into_iter();
    (
        columns,
        order
            .map(|place| row(&comparison.summaries[place]))
            .collect(),
    )
}

/// Results on different instances cannot be averaged, so ranks stand for them.
fn over_several(
    context: ReportContext,
    comparisons: &[&Comparison],
) -> (Vec<ReportColumn>, Vec<SolverFigures>) {
    let ranking = context.findings.ranking.as_ref();
    let columns = columns(&[
        ("instances", "Instances", Count),
        ("success_rate", "Success", Percent),
        ("wins", "Instances won", Count),
        ("mean_rank", "Mean rank", Figure),
        ("gap", "Mean gap", Gap),
        ("mean_seconds", "Seconds a trial", Figure),
    ]);
    let row = |place: &SolverRank| {
        let is_known = !comparisons.is_empty() && context.data.time.is_some();
        let cells = cells![
            comparisons.len(),
            is_known.then_some(place.mean_success),
            ranking.map(|_| place.wins),
            ranking.map(|_| place.mean_rank),
            place.mean_gap,
            place.mean_seconds,
        ];
        (place.solver, cells)
    };
    let rows = match ranking {
        Some(ranking) => {
            let places = ranking.places.iter();
            let standing = |it: &&SolverRank| {
                (
                    ranking.winner != Some(it.solver),
                    !ranking.unbeaten.contains(&it.solver),
                )
            };
            places.sorted_by_key(standing).map(row).collect()
        }
        None => (0..context.data.solvers.len())
            .map(|solver| row(&SolverRank::of(comparisons, solver, 1.0)))
            .collect(),
    };
    (columns, rows)
}
