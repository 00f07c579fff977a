//! The Summary: what a reader needs first, on one screen.

use itertools::{Itertools, chain};

use super::{csv_columns, overview, summary_plots};
use crate::analysis::diagnosis::Severity;
use crate::report::context::ReportContext;
use crate::report::document::{Paragraph, ReportTable, Section, Summary, Tab, Tone, cells};
use crate::report::phrase::{agreeing, count, only_if};
use crate::report::sentences::{designs, diagnoses, findings, scope};

const MAX_DIAGNOSES: usize = 3;
const MAX_EFFECTS: usize = 3;
const MAX_CAUTIONS: usize = 2;

pub fn summary(context: ReportContext) -> Summary {
    let is_partial = context.results.is_some_and(|results| results.missing > 0);
    let scope = context
        .results
        .map_or_else(|| scope::of_table(context), scope::of_study);
    let overview = overview::section(context);
    let (mut verdict, mut effects) = (verdict(context), effects(context, &overview));
    // With no rival, the settings are the verdict.
    if context.data.solvers.len() == 1 {
        verdict.append(&mut effects);
    }
    verdict.extend(context.results.map(findings::best_solution));
    let mut sections = vec![
        Section::new("Verdict", verdict),
        overview,
        Section::new("Which settings matter", effects),
        Section::new("What to do next", next(context)),
    ];
    for section in &mut sections {
        let paragraphs = section.paragraphs.drain(..);
        section.paragraphs = paragraphs.map(Paragraph::in_brief).collect();
    }
    sections.retain(|section| !section.is_empty());
    Summary {
        title: context.data.name.clone() + only_if(is_partial, " (partial results)"),
        guide: scope,
        sections,
        plots: summary_plots::plots(context),
        findings: findings::sections(context),
    }
}

/// What undermines the verdict comes before it.
fn verdict(context: ReportContext) -> Vec<Paragraph> {
    let undermining = diagnoses::in_brief(context, Severity::Undermines);
    let verdict = findings::verdict(context).map(|verdict| {
        let mut verdict = verdict.in_brief();
        if !undermining.is_empty() {
            let cautions = agreeing(undermining.len(), "caution", "cautions");
            verdict.text += &format!(" The {cautions} above could change that.");
            verdict.tone = Tone::Plain;
        }
        verdict
    });
    let undermining = at_most(undermining, MAX_DIAGNOSES, more_cautions);
    chain!(findings::alarms(context), undermining, verdict).collect()
}

/// In the order of the table, and fewer below a long one.
fn effects(context: ReportContext, overview: &Section) -> Vec<Paragraph> {
    let mut effects = findings::effects(context);
    let names = || overview.rows.iter().map(|row| &row.cells[0]);
    effects.sort_by_key(|it| {
        names()
            .take_while(|&name| *name != (&it.topic).into())
            .count()
    });
    let is_long = overview.rows.len() > MAX_EFFECTS + 1;
    at_most(effects, if is_long { 1 } else { MAX_EFFECTS }, |rest| {
        format!(
            "Notes has the findings on {} more solvers.",
            count(rest.len())
        )
    })
}

fn next(context: ReportContext) -> Vec<Paragraph> {
    let mut cautions = diagnoses::in_brief(context, Severity::Caveat);
    cautions.extend(findings::serious_cautions(context));
    let untried = context.parts().into_iter().filter_map(|part| {
        let text = part.solver.about(&designs::untried_best(part)?);
        Some(Paragraph::new(
            "Confirm",
            text,
            part.effects_tab(),
            Tone::Plain,
        ))
    });
    let cautions = at_most(cautions, MAX_CAUTIONS, more_cautions);
    chain!(
        findings::try_next(context),
        untried.take(MAX_EFFECTS),
        cautions
    )
    .collect()
}

fn more_cautions(rest: &[Paragraph]) -> String {
    let topics = rest
        .iter()
        .map(|it| it.topic.to_lowercase())
        .unique()
        .join(", ");
    format!("Notes has {} more cautions: {topics}.", count(rest.len()))
}

/// The first paragraphs, and one that stands for the rest.
fn at_most(
    mut paragraphs: Vec<Paragraph>,
    max: usize,
    stand_in: impl Fn(&[Paragraph]) -> String,
) -> Vec<Paragraph> {
    if paragraphs.len() > max + 1 {
        let rest = paragraphs.split_off(max);
        paragraphs.push(Paragraph::new(
            "More",
            stand_in(&rest),
            Tab::Notes,
            rest[0].tone,
        ));
    }
    paragraphs
}

pub fn table<'a>(name: &'static str, sections: &'a [Section]) -> ReportTable<'a> {
    let rows = sections.iter().flat_map(|section| {
        let paragraphs = section.paragraphs.iter();
        paragraphs.map(|paragraph| cells![section.heading, &paragraph.topic, &paragraph.text])
    });
    ReportTable::new(name, csv_columns("section,topic,text"), rows)
}
