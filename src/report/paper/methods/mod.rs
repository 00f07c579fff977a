//! What was run and how it was analysed, in words that can go into a thesis.
//!
//! Each sentence is said only where the results or the findings show that it applies.

mod setup;
mod solvers;
mod stages;
mod statistics;

use itertools::Itertools;

use crate::report::context::ReportContext;
use crate::report::phrase::{only_if, some_of};
use crate::report::sentences::scope;
use crate::words::listed;

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub fn paragraphs(context: ReportContext) -> Vec<String> {
    let mut paragraphs = match context.results {
        Some(results) => vec![
            stages::gaps(results),
            [
                setup::problem(results),
                setup::budget(results),
                setup::target(results),
            ]
            .concat(),
            solvers::all(results),
            [stages::all(context, results), stages::seeds(results)].concat(),
        ],
        None => vec![of_table(context)],
    };
    paragraphs.push([statistics::all(context), vec![software(context)]].concat());
    let filled = paragraphs.into_iter().filter(|it| !it.is_empty());
    filled
        .map(|it| it.join(" ").replace(char::is_control, " "))
        .collect()
}

fn of_table(context: ReportContext) -> Vec<String> {
    let data = context.data;
    let scope = scope::of_table(context);
    let mut sentences = vec![scope.replacen(
        "An analysis of",
        &format!("The table {} gave", data.name),
        1,
    )];
    if data.instances.len() > 1 {
        let names = data.instances.iter().map(|it| &it.name).collect_vec();
        sentences.push(format!("The instances were {}.", some_of(&names, "and")));
    }
    if data.solvers.len() > 1 {
        let labels = data.solvers.iter().map(|it| &it.label).collect_vec();
        sentences.push(format!("The solvers were {}.", listed(&labels, "and")));
    }
    for solver in data.solvers.iter().filter(|it| !it.factors.is_empty()) {
        let factors = solver.factors.iter().map(|factor| {
            let levels = factor.levels.iter().map(ToString::to_string).collect_vec();
            format!("{} ({})", factor.name, some_of(&levels, "and"))
        });
        let whose = only_if(data.solvers.len() > 1, format!(" for {}", solver.label));
        sentences.push(format!(
            "The table varied {}{whose}.",
            listed(&factors.collect_vec(), "and")
        ));
    }
    sentences
}

/// A journal holds the revisions of the problem and the solvers, and not the program's version.
fn software(context: ReportContext) -> String {
    let Some(study) = context.results.map(|results| &results.study) else {
        return format!("The analysis was made with trialbook {VERSION}.");
    };
    let runner = match study.check_revisions() {
        Err(_) => {
            ", but run with another release, in which the problem or a solver behaved differently"
        }
        Ok(()) if study.configs.iter().all(solvers::is_outside) => "",
        Ok(()) => ", whose built-in solvers are at the revisions that ran them",
    };
    format!("The trials were analysed with trialbook {VERSION}{runner}.")
}
