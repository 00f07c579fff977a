//! `poor-fit`: the times do not have the shape that the regression assumes.

use super::{Diagnosis, Examination, Severity, noted_if_rare};
use crate::analysis::Group;
use crate::analysis::effects::{Evidence, LevelEffects};
use crate::analysis::grid::GroupAnalysis;

pub fn diagnose(Examination { data, findings, .. }: Examination) -> Vec<Diagnosis> {
    let diagnose = |(group, grid): (&Group, &GroupAnalysis)| {
        grid.rejected_fit(data.alpha)?;
        let (_, effects) = grid.trusted()?;
        let misleads = effects.levels.iter().enumerate().any(|(factor, levels)| {
            effects.evidence(&[factor]) > Evidence::None && levels.as_ref().is_ok_and(is_overruled)
        });
        let severity = if misleads {
            Severity::Caveat
        } else {
            Severity::Note
        };
        let text = data.solver(group).about(
            "the times to the target do not have the shape that the regression assumes. So success within the budget decides the best levels, and the regression's ratios should not be quoted."
        );
        let brief = "the times fit their model poorly, so quote the levels' success rates and not its ratios.";
        Some(
            Diagnosis::new("poor-fit", severity, text)
                .in_brief(brief)
                .of_group(group),
        )
    };
    let found = data.groups.iter().zip(&findings.grids).filter_map(diagnose);
    noted_if_rare(data, found.collect())
}

/// Whether the model's quickest level clearly succeeds less often than the best.
fn is_overruled(levels: &LevelEffects) -> bool {
    let means = levels
        .means
        .iter()
        .filter_map(|&(level, mean)| Some((level, mean.ok()?.value)));
    let quickest = means.min_by(|a, b| a.1.total_cmp(&b.1));
    quickest.is_some_and(|(level, _)| !levels.is_good(level))
}
