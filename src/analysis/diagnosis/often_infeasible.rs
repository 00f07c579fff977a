//! `often-infeasible`: so many trials found no feasible solution that means mislead.

use super::{Diagnosis, Examination, Severity};
use crate::analysis::grid::{GroupAnalysis, Method};
use crate::analysis::score::MAX_LACKING;
use crate::analysis::{Group, TrialSummary};
use crate::words::counted;

pub const CODE: &str = "often-infeasible";

/// One or two are bad luck at any share.
const MIN_TRIALS: usize = 3;

/// A trial that the time limit ended says nothing of feasibility.
fn infeasible(totals: &TrialSummary) -> usize {
    totals.without_result() - totals.timed_out
}

fn share(totals: &TrialSummary) -> f64 {
    infeasible(totals) as f64 / totals.trials.max(1) as f64
}

fn is_often(totals: &TrialSummary) -> bool {
    infeasible(totals) >= MIN_TRIALS && share(totals) > MAX_LACKING
}

pub fn diagnose(
    Examination {
        data,
        findings,
        results,
    }: Examination,
) -> Vec<Diagnosis> {
    let diagnose = |(group, grid): (&Group, &GroupAnalysis)| {
        let (solver, totals) = (data.solver(group), &grid.totals);
        let levels = solver
            .factors
            .iter()
            .zip(&grid.levels)
            .flat_map(|(factor, totals)| {
                let levels = factor.levels.iter().zip(totals);
                levels.map(move |(level, totals)| (&factor.name, level, totals))
            });
        let worst = levels
            .filter(|(.., totals)| is_often(totals))
            .max_by(|a, b| share(a.2).total_cmp(&share(b.2)));
        // With no result at all, the findings say so themselves.
        if totals.result.count == 0 || !(worst.is_some() || is_often(totals)) {
            return None;
        }
        let place = worst.map_or(String::new(), |(name, level, _)| {
            format!(", most often at {name} {level}")
        });
        let text = solver.about(&format!(
            "{} {}{place}. The findings count such trials against their settings, but a mean {} leaves them out, and so flatters.",
            counted(infeasible(totals), group.trial_noun()),
            results.map_or("gave no result", |_| "found no feasible solution"),
            data.result.as_ref()?.noun
        ));
        // The Summary has it already in an outside table's remark, or in a finding on the level.
        let is_found = data.instances.len() == 1
            && grid
                .trusted()
                .is_some_and(|(_, it)| !it.strongest(1).is_empty());
        let is_serious =
            results.is_some() && grid.basis == Some(Ok(Method::ScoreAnova)) && !is_found;
        let severity = if is_serious {
            Severity::Caveat
        } else {
            Severity::Note
        };
        let brief =
            "many trials found no feasible solution. A mean leaves them out, and so flatters.";
        Some(
            Diagnosis::new(CODE, severity, text)
                .in_brief(brief)
                .of_group(group),
        )
    };
    data.groups
        .iter()
        .zip(&findings.grids)
        .filter_map(diagnose)
        .collect()
}
