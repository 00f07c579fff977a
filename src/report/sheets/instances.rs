//! The Instances sheet: a row for each instance.

use super::columns;
use crate::analysis::comparison::{Comparison, gap};
use crate::report::document::Style::{self, Gap, Label};
use crate::report::document::{Block, Page, Tab, Table, cells};
use crate::report::phrase::some_of;
use crate::report::sentences::solution::{Answer, answers};
use crate::report::subject::Subject;

pub fn page(subject: Subject) -> Option<Page> {
    let guide = "The best result of any trial on each instance. The gap is how far it falls short of the target, as a share of the target. The Solvers sheet has each solver's own results.";
    let blocks = subject
        .has_several_instances()
        .then(|| Block::List(table(subject)));
    Page::new(
        Tab::Instances,
        "Each instance",
        guide,
        blocks.into_iter().collect(),
    )
}

pub fn table(subject: Subject) -> Table {
    let columns = columns(&[
        ("instance", "Instance", Label),
        ("target", "Target", Style::Result),
        (
            "best",
            &format!("Best {}", subject.result_noun()),
            Style::Result,
        ),
        ("gap", "Gap", Gap),
        ("status", "Status", Label),
        ("verdict", "Solvers", Label),
        ("size", "Size", Label),
    ]);
    let answers = subject.results.map(answers);
    let instances = subject
        .data
        .instances
        .iter()
        .zip(&subject.findings.comparisons)
        .enumerate();
    let rows = instances.map(move |(index, (instance, comparison))| {
        let size = subject
            .results
            .map(|results| &results.study.instances[index].summary);
        let status = answers.as_ref().map(|answers| status(&answers[index]));
        cells![
            &instance.name,
            instance.target,
            comparison.best,
            gap(instance, None, comparison.best),
            status,
            verdict(subject, comparison),
            size
        ]
    });
    Table::new("instances", columns, rows)
}

fn status(answer: &Answer) -> &'static str {
    match (answer.value, answer.is_proved, answer.reaches_target) {
        (None, true, _) => "no feasible solution exists",
        (None, false, _) if answer.was_tried => "none feasible found",
        (None, false, _) => "no results",
        (Some(_), true, _) => "proved optimal",
        (Some(_), false, Some(true)) => "target reached",
        (Some(_), false, Some(false)) => "target missed",
        (Some(_), false, None) => "best found",
    }
}

fn verdict(subject: Subject, comparison: &Comparison) -> String {
    let label = |&place: &usize| {
        subject
            .part(comparison.entrants[place].group)
            .solver
            .label
            .as_str()
    };
    match comparison.winner {
        _ if comparison.entrants.len() < 2 || comparison.is_barren => String::new(),
        Some(winner) if comparison.is_provisional() => {
            format!("provisionally ahead: {}", label(&winner))
        }
        Some(winner) => format!("winner: {}", label(&winner)),
        None if comparison.unbeaten.len() < 2 => "no clear winner".to_owned(),
        None => format!(
            "no clear winner among {}",
            some_of(
                &comparison.unbeaten.iter().map(label).collect::<Vec<_>>(),
                "and"
            )
        ),
    }
}
