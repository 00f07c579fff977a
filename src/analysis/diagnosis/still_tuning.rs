//! `still-tuning`: the second half of the tuning trials clearly improved on the first.

use super::{Diagnosis, Examination, Remedy, Severity};
use crate::analysis::tuning::TuningFindings;
use crate::words::grouped;

pub fn diagnose(examination: Examination) -> Vec<Diagnosis> {
    let diagnose = |found: &TuningFindings| {
        let (spent, reversal) = found.halfway?;
        reversal
            .tested()
            .filter(|it| it.is_worse(examination.data.alpha))?;
        let more = 2 * found.trials as u32;
        let text = examination.data.solvers[found.solver].about(&format!(
            "tuning had not levelled off: in fresh trials, its best settings after {} trials did clearly worse than those after {}. Raise tuning trials to {} and run again; it carries on.",
            grouped(spent as u128),
            grouped(found.trials as u128),
            grouped(more.into())
        ));
        let diagnosis = Diagnosis::new("still-tuning", Severity::Caveat, text)
            .in_brief("tuning had not levelled off, so more of it may find better settings.");
        Some(
            diagnosis
                .of_solver(found.solver)
                .with([Remedy::TuningTrials(more)]),
        )
    };
    examination
        .findings
        .tunings
        .iter()
        .filter_map(diagnose)
        .collect()
}
