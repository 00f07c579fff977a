//! The Notes sheet: every caution, what to try next, and the report's terms.

use super::columns;
use crate::report::document::Style::{Exact, Label};
use crate::report::document::{Block, Page, Statement, Tab, Table, cells};
use crate::report::phrase::{self, shortened};
use crate::report::sentences::advice::next_steps;
use crate::report::sentences::cautions::{alarms, cautions};
use crate::report::subject::Subject;
use crate::run::Results;
use crate::words::plain;

const MOST_FAILURES: usize = 20;
const LONGEST_FAILURE: usize = 1000;

fn all_cautions(subject: Subject) -> Vec<Statement> {
    subject
        .results
        .into_iter()
        .flat_map(alarms)
        .chain(cautions(subject))
        .collect()
}

pub fn page(subject: Subject) -> Option<Page> {
    let topics = [
        (
            "Keep in mind",
            all_cautions(subject)
                .into_iter()
                .map(|caution| caution.text)
                .collect(),
        ),
        (
            "What to try next",
            next_steps(subject)
                .into_iter()
                .map(|step| step.text)
                .collect(),
        ),
        ("Words used in this report", glossary(subject)),
    ];
    let mut blocks = Vec::new();
    for (heading, texts) in topics
        .into_iter()
        .filter(|(_, texts): &(_, Vec<String>)| !texts.is_empty())
    {
        blocks.push(Block::Heading(heading.to_owned()));
        blocks.extend(texts.into_iter().map(Block::Text));
    }
    if let Some(results) = subject
        .results
        .filter(|results| results.failures().next().is_some())
    {
        blocks.extend([
            Block::Heading("The first failed trials".to_owned()),
            Block::Table(failures(results)),
        ]);
    }
    Page::new(
        Tab::Notes,
        "Notes",
        "What limits these findings, what a further study could change, and what the terms mean.",
        blocks,
    )
}

fn failures(results: &Results) -> Table<'_> {
    let rows = results.failures().take(MOST_FAILURES).map(|trial| {
        let reason = shortened(
            trial.outcome.failure.as_deref().unwrap_or_default(),
            LONGEST_FAILURE,
        );
        cells![
            trial.number,
            &results.study.blocks[trial.block].label,
            reason
        ]
    });
    Table::new(
        "",
        columns(&[
            ("trial", "Trial", Exact),
            ("solver", "Solver", Label),
            ("reason", "Reason", Label),
        ]),
        rows,
    )
}

fn glossary(subject: Subject) -> Vec<String> {
    let (alpha, confidence) = (
        plain(subject.data.alpha),
        phrase::confidence(subject.data.alpha),
    );
    let mut entries = vec![
        "Factor: a setting that was given several values, its levels. A combination has one level of each factor, and the grid is all the combinations.".to_owned(),
        format!("p: how often chance alone would make a difference this large, if there were truly none. Below {alpha} counts as evidence."),
        format!(
            "Matters: p stays below {alpha} after allowing for the number of terms tested. May matter: it is below {alpha} only before that. \
             No clear effect: these trials show none, which does not prove that there is none."
        ),
        format!("Interval: the range in which the true value lies, with {confidence} confidence. Tables give its ends as \"At least\" and \"At most\"."),
    ];
    if subject.data.time.is_some() {
        entries.push("Censored: a trial that missed the target. It is never dropped, and never counted as a success.".to_owned());
    }
    if subject.results.is_some() {
        entries
            .push("Iteration: one candidate solution judged, whichever solver made it.".to_owned());
        entries.push("Fresh trials: confirmation trials with new seeds, run after the grid has picked a combination. The grid's own winner is partly lucky; these are not.".to_owned());
    }
    entries
}

pub fn table(subject: Subject) -> Table {
    let cautions = all_cautions(subject)
        .into_iter()
        .map(|caution| cells![caution.topic, caution.text]);
    let steps = next_steps(subject)
        .into_iter()
        .map(|step| cells!["Next", step.text]);
    Table::new(
        "notes",
        columns(&[("topic", "", Label), ("text", "", Label)]),
        cautions.chain(steps),
    )
}
