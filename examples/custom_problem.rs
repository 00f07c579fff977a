//! A problem of your own in Rust: order the jobs on one machine so that they are least late.
//!
//!     cargo run --release --example custom_problem

use trialbook::{Candidate, CustomProblem, Evaluation, Genes, Run};

#[derive(Debug)]
struct Job {
    hours: u32,
    due: u32,
    cost_per_late_hour: u32,
}

struct Schedule(Vec<Job>);

impl CustomProblem for Schedule {
    fn name(&self) -> String {
        "late jobs".into()
    }

    /// With the data in it, changed jobs are never answered from stored trials.
    fn version(&self) -> String {
        format!("1 {:?}", self.0)
    }

    fn genes(&self) -> Genes {
        Genes::new().permutation(self.0.len() as u32)
    }

    fn evaluate(&self, candidate: &Candidate) -> Evaluation {
        let (mut clock, mut cost) = (0, 0);
        for job in candidate
            .permutation(0)
            .iter()
            .map(|&index| &self.0[index as usize])
        {
            clock += job.hours;
            cost += job.cost_per_late_hour * clock.saturating_sub(job.due);
        }
        Evaluation::feasible(cost.into())
    }
}

fn main() -> Result<(), trialbook::Error> {
    let job = |number: u32| Job {
        hours: 2 + number * 7 % 11,
        due: 10 + number * 23 % 70,
        cost_per_late_hour: 1 + number * 3 % 5,
    };
    let study = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/late-jobs.csv");
    let findings = Run::new(study)
        .problem(Schedule((0..16).map(job).collect()))
        .execute()?;
    println!(
        "{}\n\nReport: {}",
        findings.sentences().join("\n"),
        findings.report().display()
    );
    Ok(())
}
