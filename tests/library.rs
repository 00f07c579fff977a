//! The library's public surface, which later releases must keep.

mod common;

use common::{Desk, column, number};
use trialbook::{Candidate, CustomProblem, Evaluation, Findings, Genes, Run};

/// Its maximum is 13 by inspection: 7 (the constraint), 1 (at x = 0.25) and 5 (the identity).
struct Mixed {
    panics_at: Option<i64>,
}

impl CustomProblem for Mixed {
    fn name(&self) -> String {
        "mixed".into()
    }

    fn version(&self) -> String {
        "1".into()
    }

    fn genes(&self) -> Genes {
        Genes::new().integer(-3, 9).real(-1.0, 1.0).permutation(5)
    }

    fn maximises(&self) -> bool {
        true
    }

    fn evaluate(&self, candidate: &Candidate) -> Evaluation {
        let (whole, real) = (candidate.integers()[0], candidate.reals()[0]);
        assert!(self.panics_at != Some(whole), "an unlucky number");
        let in_place = (0..)
            .zip(candidate.permutation(0))
            .filter(|&(place, &item)| place == item)
            .count();
        let value = whole as f64 + 1.0 - (real - 0.25).abs() + in_place as f64;
        if whole > 7 {
            Evaluation::infeasible(value, 3.0 * (whole - 7) as f64)
        } else {
            Evaluation::feasible(value)
        }
    }
}

fn run(desk: &Desk, study: &str, panics_at: Option<i64>) -> Findings {
    Run::new(desk.write("study.csv", study))
        .out(desk.path("out"))
        .threads(2)
        .problem(Mixed { panics_at })
        .execute()
        .unwrap()
}

#[test]
fn every_kind_of_ga_and_annealing_solves_a_problem_of_mixed_genes() {
    let desk = Desk::new();
    let ga = "solver,ga\nmutation,0.1\ninversion,0.1\nselection,rank,tournament,roulette\ncrossover type,uniform,one-point,two-point\nreplacement,generational,steady-state\ncoding,binary,gray\nelites,3\n";
    let findings = run(
        &desk,
        &format!(
            "target,13\ntolerance,0.01\nbudget,20000\nreplicates,1\nconfirmation,0\n{ga}solver,sa\nstart temperature,auto\ncoding,gray\n"
        ),
        None,
    );
    assert!(
        findings.report().exists()
            && findings.failed_trials() == 0
            && !findings.sentences().is_empty()
            && findings.warnings().is_empty()
    );
    let trials = desk.csv("out/trials.csv");
    assert_eq!(column(&trials, "status"), ["reached"; 37]);
    assert!(trials.iter().all(|trial| number(trial, "best") <= 13.0
        && trial["solution"].starts_with("7 | 0 1 2 3 4 | 0.2")));
    desk.trialbook(&["analyze", "out"]).expect_status(0);
}

#[test]
fn a_trial_that_panics_is_recorded_and_the_rest_go_on() {
    let (desk, study) = (
        Desk::new(),
        "budget,4\nreplicates,40\nconfirmation,0\nsolver,random\n",
    );
    let findings = run(&desk, study, Some(2));
    let trials = desk.csv("out/trials.csv");
    let failed: Vec<_> = trials
        .iter()
        .filter(|trial| trial["status"] == "failed")
        .collect();
    assert!(
        trials.len() == 40
            && (1..40).contains(&failed.len())
            && findings.failed_trials() == failed.len()
    );
    assert!(failed[0]["remark"].contains("an unlucky number"));
    assert!(
        findings
            .sentences()
            .iter()
            .any(|sentence| sentence.contains(&failed.len().to_string())
                && sentence.contains("failed")),
        "{:?}",
        findings.sentences()
    );
    assert_eq!(run(&desk, study, None).failed_trials(), 0);
}

#[test]
fn a_wrong_study_is_an_error_with_the_programs_message() {
    let desk = Desk::new();
    let error = Run::new(desk.write("study.csv", "solver,ga\nlocal search,yes\n"))
        .allow_command()
        .problem(Mixed { panics_at: None })
        .execute()
        .unwrap_err();
    assert!(
        error.to_string().contains("mixed has no improvement step"),
        "{error}"
    );
}
