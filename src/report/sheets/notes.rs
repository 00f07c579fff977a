//! The Notes sheet: every caution, the findings in full, what to try next, methods and terms.

use itertools::{Itertools, chain};

use super::{columns, csv_columns};
use crate::plan::Results;
use crate::report::context::ReportContext;
use crate::report::document::Style::{Exact, Label};
use crate::report::document::{Block, Page, Paragraph, ReportTable, Tab, cells};
use crate::report::phrase::{self, shortened};
use crate::report::sentences::advice::{follow_up, next_steps};
use crate::report::sentences::cautions::cautions;
use crate::report::sentences::{Wording, diagnoses, findings, method};
use crate::words::plain;

const MAX_FAILURES: usize = 20;
const MAX_FAILURE_CHARS: usize = 1000;

fn all_cautions(context: ReportContext) -> Vec<Paragraph> {
    [
        findings::alarms(context),
        diagnoses::in_full(context),
        cautions(context),
    ]
    .concat()
}

fn all_steps(context: ReportContext) -> impl Iterator<Item = String> {
    let steps = next_steps(context).into_iter().map(|step| step.text);
    follow_up(context, Wording::Full).into_iter().chain(steps)
}

/// Why a sheet is left out, in its own words.
fn absence(page: &Page) -> String {
    const MAX_REASONS: usize = 3;
    let texts = page.blocks.iter().filter_map(|block| match block {
        Block::Text(text) if !text.is_empty() => Some(text),
        _ => None,
    });
    let reasons = texts.unique().take(MAX_REASONS).join(" ");
    format!("There is no {} sheet. {reasons}", page.tab.name())
}

/// `empty` are the sheets that would have no figures.
pub fn page<'a>(context: ReportContext<'a>, empty: &[Page]) -> Option<Page<'a>> {
    let texts = |paragraphs: Vec<Paragraph>| paragraphs.into_iter().map(|it| it.text).collect_vec();
    let found = chain!(
        findings::verdict(context),
        findings::effects(context),
        context.results.map(findings::best_solution)
    );
    let methods = chain!(
        method::between_solvers(context),
        findings::method(context).map(|it| it.text),
        empty.iter().map(absence)
    );
    let topics = [
        ("Keep in mind", texts(all_cautions(context))),
        ("Findings in full", texts(found.collect())),
        (
            findings::choice_heading(context),
            texts(findings::recommendations(context)),
        ),
        ("What to try next", all_steps(context).collect()),
        ("Methods", methods.collect()),
        ("Words used in this report", glossary(context)),
    ];
    let mut blocks = Vec::new();
    for (heading, texts) in topics.into_iter().filter(|topic| !topic.1.is_empty()) {
        blocks.push(Block::Heading(heading.to_owned()));
        blocks.extend(texts.into_iter().map(Block::Text));
    }
    if let Some(results) = context.results
        && results.failures().next().is_some()
    {
        blocks.extend([
            Block::Heading("The first failed trials".to_owned()),
            Block::Table(failures(results)),
        ]);
    }
    let guide = "What limits the findings, the findings in full, what a further study could change, and the methods and terms behind them.";
    Page::new(Tab::Notes, "Notes", guide, blocks)
}

fn failures(results: &Results) -> ReportTable<'_> {
    let rows = results.failures().take(MAX_FAILURES).map(|trial| {
        let reason = trial.outcome.failure.as_deref().unwrap_or_default();
        let solver = &results.study.configs[trial.config].label;
        cells![trial.number, solver, shortened(reason, MAX_FAILURE_CHARS)]
    });
    let columns = columns(&[
        ("trial", "Trial", Exact),
        ("solver", "Solver", Label),
        ("reason", "Reason", Label),
    ]);
    ReportTable::new("", columns, rows)
}

fn glossary(context: ReportContext) -> Vec<String> {
    let alpha = plain(context.data.alpha);
    let confidence = phrase::confidence(context.data.alpha);
    let mut entries = vec![
        "Factor: a setting that was given several values, its levels. A combination has one level of each factor, and the grid is all the combinations.".to_owned(),
        format!("p: how often chance alone would make a difference this large, if there were truly none. Below {alpha} counts as evidence."),
        format!(
            "Matters: p stays below {alpha} after allowing for the number of terms tested. May matter: it is below {alpha} only before that. \
             No clear effect: these trials show none, which does not prove that there is none."
        ),
        format!("Interval: the range in which the true value lies, with {confidence} confidence. Tables give its ends as \"at least\" and \"at most\"."),
    ];
    if context.data.result.is_some() {
        let reference = context.results.map_or("the best result", |_| "the target");
        entries.push(format!(
            "Gap: how far a result falls short of {reference}, as a share of it."
        ));
    }
    if context.data.time.is_some() {
        entries.push(format!("Median {}: when half the trials had reached the target. It is empty if half never did.", context.time_noun()));
        entries.push("Censored: a trial that missed the target. It is never dropped, and never counted as a success.".to_owned());
    }
    if context.results.is_some() {
        entries
            .push("Iteration: one candidate solution judged, whichever solver made it.".to_owned());
        entries.push("Fresh trials: confirmation trials with new seeds, run after the grid has picked a combination. The grid's own winner is partly lucky; these are not.".to_owned());
    }
    entries
}

pub fn table(context: ReportContext) -> ReportTable {
    let cautions = all_cautions(context)
        .into_iter()
        .map(|caution| cells![caution.topic, caution.text]);
    let steps = all_steps(context).map(|text| cells!["Next", text]);
    ReportTable::new("notes", csv_columns("topic,text"), cautions.chain(steps))
}

pub fn diagnoses_table(context: ReportContext) -> ReportTable {
    let data = context.data;
    let rows = context.findings.diagnoses.iter().map(move |it| {
        let instance = it.instance.map_or("", |index| &data.instances[index].name);
        let solver = it.solver.map_or("", |index| &data.solvers[index].label);
        cells![instance, solver, it.code, &it.text]
    });
    ReportTable::new("diagnoses", csv_columns("instance,solver,code,text"), rows)
}
