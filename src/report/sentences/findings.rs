//! The findings in full, each with what the Summary says in its place.

use itertools::Itertools;

use super::{
    Wording, advice, cautions, diagnoses, factors, joined, method, ranking, settings, solution,
    solvers, tuning,
};
use crate::analysis::diagnosis::Severity;
use crate::analysis::tuning::{Reversal, TuningFindings};
use crate::plan::Results;
use crate::report::context::{Part, ReportContext};
use crate::report::document::{Paragraph, Section, Tab, Tone};
use crate::report::phrase::some_of;
use crate::search::Nature;

const MAX_STEPS: usize = 2;
/// In bytes: about three lines.
const MAX_SOLUTION_CHARS: usize = 300;

/// Scripts know these headings and topics from tables/summary.csv.
pub fn sections(context: ReportContext) -> Vec<Section> {
    let mut found = alarms(context);
    found.extend(diagnoses::of_severity(context, Severity::Undermines));
    found.extend(verdict(context));
    found.extend(effects(context));
    found.extend(context.results.map(best_solution));
    let mut caveats = diagnoses::of_severity(context, Severity::Caveat);
    caveats.extend(serious_cautions(context));
    caveats.extend(
        [method(context), levelling_off(context), try_next(context)]
            .into_iter()
            .flatten(),
    );
    vec![
        Section::new("Findings", found),
        Section::new(choice_heading(context), recommendations(context)),
        Section::new("Before you rely on this", caveats),
    ]
}

/// That results are missing, or were misread.
pub fn alarms(context: ReportContext) -> Vec<Paragraph> {
    let mut found = context.results.map(cautions::alarms).unwrap_or_default();
    found.extend(cautions::table_alarms(context));
    found
}

pub fn serious_cautions(context: ReportContext) -> impl Iterator<Item = Paragraph> {
    let all = cautions::cautions(context).into_iter();
    all.filter(|caution| caution.tone == Tone::Caution)
}

pub fn has_choices(context: ReportContext) -> bool {
    context.data.solvers.iter().any(|it| it.combinations > 1)
        || !context.findings.tunings.is_empty()
}

pub fn choice_heading(context: ReportContext) -> &'static str {
    match has_choices(context) {
        true => "Recommended settings",
        false => "Results",
    }
}

/// With nothing feasible anywhere, that is the one finding.
pub fn is_barren(context: ReportContext) -> bool {
    let mut comparisons = context.findings.comparisons.iter();
    context.results.is_some() && comparisons.all(|comparison| comparison.is_barren)
}

pub fn verdict(context: ReportContext) -> Option<Paragraph> {
    let mut comparisons = context.findings.comparisons.iter().enumerate();
    let (instance, first) = comparisons.find(|(_, comparison)| comparison.is_contested())?;
    let text = |wording| match &context.findings.ranking {
        Some(ranking) => Some(ranking::verdict(context, ranking, wording)),
        None if !context.has_several_instances() => solvers::verdict(context, first, wording),
        None => Some(format!(
            "Too few instances have a feasible solution and results from every solver to rank them overall. On {} alone: {}",
            context.data.instances[instance].name,
            solvers::verdict(context, first, wording)?
        )),
    };
    let paragraph = Paragraph::new("Solvers", text(Wording::Full)?, Tab::Solvers, Tone::Key);
    Some(paragraph.with_brief(text(Wording::Brief)?))
}

fn topic(label: &str, otherwise: &str) -> String {
    if label.is_empty() { otherwise } else { label }.to_owned()
}

/// The parts of solvers that have results on just one instance, and so are not pooled.
fn lone_parts(context: ReportContext) -> Vec<Part> {
    let instances = context.parts().iter().counts_by(|part| part.group.solver);
    context.parts_where(|part| instances[&part.group.solver] == 1)
}

fn scoped(part: Part, text: String) -> String {
    let instances = part.context.results.map(|results| &results.study.instances);
    if instances.is_some_and(|all| all[part.group.instance].is_test) {
        format!("On the test instance {}: {text}", part.instance.name)
    } else if part.context.has_several_instances() {
        format!("On {} alone: {text}", part.instance.name)
    } else {
        text
    }
}

fn pooled_tab(context: ReportContext, solver: usize) -> Tab {
    let parts = context.parts_where(|part| part.group.solver == solver);
    parts
        .first()
        .map_or(Tab::Effects, |part| part.effects_tab())
}

/// Which settings matter, for each solver that has some.
pub fn effects(context: ReportContext) -> Vec<Paragraph> {
    let paragraph = |solver: usize, text, tab| {
        let topic = topic(&context.data.solvers[solver].label, "Effects");
        Paragraph::new(topic, text, tab, Tone::Plain)
    };
    let mut found = Vec::new();
    if is_barren(context) {
        return found;
    }
    for tuned in context
        .findings
        .tunings
        .iter()
        .filter(|it| !it.has_no_result())
    {
        let text = tuning::findings(context, tuned).join("\n");
        found.push(
            paragraph(tuned.solver, text, Tab::Tuning).with_brief(tuning::in_brief(context, tuned)),
        );
    }
    for pooled in &context.findings.settings {
        if context.data.solvers[pooled.solver].nature == Nature::Stochastic {
            let [text, brief] = [Wording::Full, Wording::Brief]
                .map(|wording| factors::across_instances(context, pooled, wording));
            let tab = pooled_tab(context, pooled.solver);
            found.push(paragraph(pooled.solver, text, tab).with_brief(brief));
        }
    }
    for part in lone_parts(context) {
        if part.grid.basis.is_some() || part.grid.design.surface.is_some() {
            let mut lines = factors::findings(part, [3, 2]);
            if !part.data.stops_at_target {
                lines.extend(factors::final_result(part));
            }
            let [text, brief] = [lines.join("\n"), brief_effects(part)].map(|it| scoped(part, it));
            found.push(paragraph(part.group.solver, text, part.effects_tab()).with_brief(brief));
        }
    }
    found
}

/// With no rival, the settings are the verdict, and the strongest gets a sentence of its own.
fn brief_effects(part: Part) -> String {
    let has_rivals = part.data.solvers.len() > 1;
    let mut lines = factors::findings(part, if has_rivals { [0, 0] } else { [1, 1] });
    if part.grid.design.surface.is_some() && has_rivals {
        lines.truncate(1);
    }
    lines.extend(method::doubt(part));
    lines.extend(factors::interacting_pair(part).filter(|_| has_rivals));
    lines.extend(factors::only_to_final_result(part));
    let mut text = joined(lines);
    if let ([only], false) = (&part.comparison().summaries[..], has_rivals) {
        text += &settings::model_disagreement(part, only).unwrap_or_default();
    }
    text
}

pub fn best_solution(results: &Results) -> Paragraph {
    let answers = solution::answers(results);
    let [only] = &answers[..] else {
        let text = solution::across_instances(results, &answers);
        return Paragraph::new("Solutions", text, Tab::Instances, Tone::Plain);
    };
    let best = only.value.and(results.instances[0].best.as_ref());
    let description = best.and_then(|best| best.description.as_ref());
    let mut text = solution::of_instance(results, 0, only);
    let key_facts = description
        .iter()
        .flat_map(|it| &it.facts[it.facts.len() - it.key_facts..]);
    let brief = joined([&text].into_iter().chain(key_facts).cloned());
    for fact in description.iter().flat_map(|it| &it.facts) {
        if text.len() + fact.len() > MAX_SOLUTION_CHARS {
            break;
        }
        text = format!("{text} {fact}");
    }
    Paragraph::new("Solution", text, Tab::Solution, Tone::Plain).with_brief(brief)
}

pub fn recommendations(context: ReportContext) -> Vec<Paragraph> {
    let mut found = Vec::new();
    if is_barren(context) {
        return found;
    }
    let mut add = |solver: usize, text, tab| {
        let topic = topic(&context.data.solvers[solver].label, "Settings");
        let tab = context.tuning(solver).map_or(tab, |_| Tab::Tuning);
        found.push(Paragraph::new(topic, text, tab, Tone::Key));
    };
    for pooled in &context.findings.settings {
        let text = settings::across_instances(context, pooled);
        add(pooled.solver, text, pooled_tab(context, pooled.solver));
    }
    let lone = lone_parts(context);
    let is_lone = |solver| lone.iter().any(|part| part.group.solver == solver);
    for (index, solver) in context.data.solvers.iter().enumerate() {
        if solver.combinations < 2
            && !is_lone(index)
            && let Some(text) = settings::record_across_instances(context, index)
        {
            add(index, text, Tab::Solvers);
        }
    }
    for comparison in &context.findings.comparisons {
        for place in comparison.order() {
            let summary = &comparison.summaries[place];
            let part = context.part(summary.group);
            if is_lone(part.group.solver) {
                let text = scoped(part, settings::recommendation(context, summary));
                add(part.group.solver, text, Tab::Combinations);
            }
        }
    }
    found
}

/// Which models the findings on settings come from.
pub fn method(context: ReportContext) -> Option<Paragraph> {
    let parts = context.parts_where(|part| part.grid.trusted().is_some());
    let text = if parts.len() <= 2 && !context.has_several_instances() {
        Some(joined(method::of(&parts))).filter(|text| !text.is_empty())
    } else {
        method::counts(&parts)
    };
    Some(Paragraph::new("Method", text?, Tab::Effects, Tone::Plain))
}

fn levelling_off(context: ReportContext) -> Option<Paragraph> {
    let is_level = |it: &&TuningFindings| {
        it.halfway.is_some_and(|(_, early)| match early {
            Reversal::Tested(contrast) => !contrast.is_worse(context.data.alpha),
            other => matches!(other, Reversal::Same),
        })
    };
    let level = context
        .findings
        .tunings
        .iter()
        .filter(is_level)
        .map(|it| &context.data.solvers[it.solver].label)
        .collect_vec();
    let text = format!(
        "For {}, the second half of tuning brought no clear gain, so it may have levelled off.",
        some_of(&level, "and")
    );
    (!level.is_empty()).then(|| Paragraph::new("Tuning", text, Tab::Tuning, Tone::Plain))
}

pub fn try_next(context: ReportContext) -> Option<Paragraph> {
    let steps = advice::next_steps(context).into_iter();
    let needed = steps
        .filter(|step| step.is_needed)
        .map(|step| step.text)
        .collect_vec();
    let text = |wording, steps| {
        let follow_up = advice::follow_up(context, wording).into_iter();
        joined(follow_up.chain(needed.iter().cloned()).take(steps))
    };
    let briefly = if context.findings.next_study.is_some() {
        1
    } else {
        MAX_STEPS
    };
    let full = Some(text(Wording::Full, MAX_STEPS)).filter(|text| !text.is_empty())?;
    Some(
        Paragraph::new("Try next", full, Tab::Notes, Tone::Plain)
            .with_brief(text(Wording::Brief, briefly)),
    )
}
