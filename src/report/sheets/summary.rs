//! The Summary: what a reader needs first, on one screen.

use itertools::Itertools;

use super::{
    assumptions, convergence, csv_columns, effect_plots, interactions, ranking, solvers, surface,
    taguchi, tuning,
};
use crate::analysis::diagnosis::Severity;
use crate::analysis::tuning::{Reversal, TuningFindings};
use crate::plan::Results;
use crate::report::context::{Part, ReportContext};

use crate::report::document::{Paragraph, Plot, ReportTable, Section, Summary, Tab, Tone, cells};
use crate::report::phrase::{count, only_if, some_of};
use crate::report::sentences::{
    self, advice, cautions, diagnoses, factors, joined, method, scope, settings, solution,
};
use crate::search::Nature;

const MAX_PLOTS: usize = 2;
const MAX_DIAGNOSES: usize = 3;
const MAX_CAUTIONS: usize = 3;
const MAX_STEPS: usize = 2;
const MAX_SOLVERS: usize = 6;
/// In bytes: about three lines.
const MAX_SOLUTION_CHARS: usize = 300;

pub fn summary(context: ReportContext) -> Summary {
    let mut found = context.results.map(cautions::alarms).unwrap_or_default();
    found.extend(cautions::table_alarms(context));
    let undermining = diagnoses::paragraphs(context, Severity::Undermines);
    found.extend(at_most(undermining, MAX_DIAGNOSES, Tab::Notes));
    let mut recommended = Vec::new();
    // With nothing feasible anywhere, that is the one finding.
    let mut comparisons = context.findings.comparisons.iter();
    if context.results.is_none() || comparisons.any(|comparison| !comparison.is_barren) {
        found.extend(verdict(context));
        found.extend(effects_found(context));
        recommended = recommendations(context);
    }
    found.extend(context.results.map(best_solution));
    let is_partial = context.results.is_some_and(|results| results.missing > 0);
    let has_choices = context.data.solvers.iter().any(|it| it.combinations > 1)
        || !context.findings.tunings.is_empty();
    let heading = if has_choices {
        "Recommended settings"
    } else {
        "Results"
    };
    let scope = context
        .results
        .map_or_else(|| scope::of_table(context), scope::of_study);
    Summary {
        title: context.data.name.clone() + only_if(is_partial, " (partial results)"),
        guide: format!("{scope} Click a topic for the evidence."),
        sections: vec![
            Section::new("Findings", found),
            Section::new(heading, recommended),
            Section::new("Before you rely on this", caveats(context)),
        ],
        plots: plots(context),
    }
}

fn verdict(context: ReportContext) -> Option<Paragraph> {
    let mut comparisons = context.findings.comparisons.iter().enumerate();
    let contested = comparisons.find(|(_, comparison)| comparison.is_contested())?;
    let text = match (&context.findings.ranking, contested) {
        (Some(ranking), _) => sentences::ranking::verdict(context, ranking),
        (None, (_, only)) if !context.has_several_instances() => {
            sentences::solvers::verdict(context, only)?
        }
        (None, (instance, first)) => {
            let name = &context.data.instances[instance].name;
            format!(
                "Too few instances have a feasible solution and results from every solver to rank them overall. On {name} alone: {}",
                sentences::solvers::verdict(context, first)?
            )
        }
    };
    Some(Paragraph::new("Solvers", text, Tab::Solvers, Tone::Key))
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

fn effects_found(context: ReportContext) -> Vec<Paragraph> {
    let paragraph =
        |label: &str, text, tab| Paragraph::new(topic(label, "Effects"), text, tab, Tone::Plain);
    let mut found = Vec::new();
    for tuned in context
        .findings
        .tunings
        .iter()
        .filter(|it| !it.has_no_result())
    {
        let (label, lines) = (
            &context.data.solvers[tuned.solver].label,
            sentences::tuning::findings(context, tuned),
        );
        found.push(Paragraph::new(
            label,
            lines.join("\n"),
            Tab::Tuning,
            Tone::Plain,
        ));
    }
    for pooled in &context.findings.settings {
        let solver = &context.data.solvers[pooled.solver];
        if solver.nature == Nature::Stochastic {
            let text = factors::across_instances(context, pooled);
            found.push(paragraph(
                &solver.label,
                text,
                pooled_tab(context, pooled.solver),
            ));
        }
    }
    let mut parts = lone_parts(context);
    parts.retain(|part| part.grid.basis.is_some() || part.grid.design.surface.is_some());
    let max_details = match parts.len() {
        1 => [3, 2],
        2 => [2, 1],
        3 => [1, 0],
        _ => [0, 0],
    };
    for part in parts {
        let mut lines = factors::findings(part, max_details);
        if !part.data.stops_at_target && max_details[0] > 0 {
            lines.extend(factors::final_result(part));
        }
        let text = scoped(part, lines.join("\n"));
        found.push(paragraph(&part.solver.label, text, part.effects_tab()));
    }
    at_most(found, MAX_SOLVERS, Tab::Effects)
}

/// The first paragraphs, and where to find the rest.
fn at_most(mut paragraphs: Vec<Paragraph>, max: usize, rest: Tab) -> Vec<Paragraph> {
    if paragraphs.len() > max + 1 {
        let more = count(paragraphs.len() - max);
        let text = format!("The {} sheet has {more} more like these.", rest.name());
        paragraphs.truncate(max);
        paragraphs.push(Paragraph::new("More", text, rest, Tone::Plain));
    }
    paragraphs
}

fn best_solution(results: &Results) -> Paragraph {
    let answers = solution::answers(results);
    let [only] = &answers[..] else {
        let text = solution::across_instances(results, &answers);
        return Paragraph::new("Solutions", text, Tab::Instances, Tone::Plain);
    };
    let best = only.value.and(results.instances[0].best.as_ref());
    let description = best.and_then(|best| best.description.as_ref());
    let mut text = solution::of_instance(results, 0, only);
    for fact in description.iter().flat_map(|it| &it.facts) {
        if text.len() + fact.len() > MAX_SOLUTION_CHARS {
            break;
        }
        text = format!("{text} {fact}");
    }
    Paragraph::new("Solution", text, Tab::Solution, Tone::Plain)
}

fn recommendations(context: ReportContext) -> Vec<Paragraph> {
    let mut found = Vec::new();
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
    at_most(found, MAX_SOLVERS, Tab::Solvers)
}

fn caveats(context: ReportContext) -> Vec<Paragraph> {
    let mut serious = cautions::cautions(context);
    serious.retain(|caution| caution.tone == Tone::Caution);
    serious.extend(diagnoses::paragraphs(context, Severity::Caveat));
    // It qualifies what is said of the population, so it must not be cut off.
    serious.sort_by_key(|caution| caution.topic != "Unequal work");
    let mut caveats = at_most(serious, MAX_CAUTIONS, Tab::Notes);
    let parts = context.parts_where(|part| part.grid.trusted().is_some());
    let method = if parts.len() <= 2 && !context.has_several_instances() {
        Some(joined(method::of(&parts))).filter(|text| !text.is_empty())
    } else {
        method::counts(&parts)
    };
    caveats.extend(method.map(|text| Paragraph::new("Method", text, Tab::Effects, Tone::Plain)));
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
    if !level.is_empty() {
        let text = format!(
            "For {}, the second half of tuning brought no clear gain, so it may have levelled off.",
            some_of(&level, "and")
        );
        caveats.push(Paragraph::new("Tuning", text, Tab::Tuning, Tone::Plain));
    }
    let steps = advice::next_steps(context).into_iter();
    let needed = steps.filter(|step| step.is_needed).map(|step| step.text);
    let text = joined(
        advice::follow_up(context)
            .into_iter()
            .chain(needed)
            .take(MAX_STEPS),
    );
    if !text.is_empty() {
        caveats.push(Paragraph::new("Try next", text, Tab::Notes, Tone::Plain));
    }
    caveats
}

/// The most informative charts.
fn plots(context: ReportContext) -> Vec<Plot> {
    let mut parts = context.parts();
    parts.sort_by_key(|part| std::cmp::Reverse(part.solver.factors.len()));
    parts.truncate(MAX_PLOTS);
    let mut candidates = Vec::new();
    if context.has_several_instances() {
        candidates.push(ranking::rank_plot(context));
        let settings = context.findings.settings.iter();
        candidates.extend(settings.map(|pooled| effect_plots::pooled_plot(context, pooled)));
        candidates.extend(ranking::instance_plots(context));
    } else if let Some(comparison) = context.findings.comparisons.first() {
        let curves = solvers::solved_plot(context, 0)
            .filter(|plot| plot.series.len() == comparison.summaries.len());
        candidates.push(curves.or_else(|| solvers::result_plot(context, 0)));
    }
    let tunings = context.findings.tunings.iter();
    let of_winner = |it: &&TuningFindings| {
        let mut winners = context
            .findings
            .comparisons
            .iter()
            .filter_map(|it| Some(it.summaries[it.winner?].group));
        winners.any(|group| context.data.groups[group].solver == it.solver)
    };
    let contributions = tunings
        .sorted_by_key(|it| !of_winner(it))
        .map(|it| tuning::contribution_plot(context, it));
    candidates.splice(
        candidates.len().min(1)..candidates.len().min(1),
        contributions,
    );
    let overviews: [fn(Part) -> Option<Plot>; 6] = [
        surface::overview,
        effect_plots::overview,
        taguchi::overview,
        convergence::overview,
        interactions::overview,
        assumptions::overview,
    ];
    let of_parts = overviews
        .into_iter()
        .flat_map(|overview| parts.iter().map(move |&part| overview(part)));
    let drawn = candidates.into_iter().chain(of_parts).flatten();
    drawn.take(MAX_PLOTS).collect()
}

pub fn table(summary: &Summary) -> ReportTable<'_> {
    let rows = summary.sections.iter().flat_map(|section| {
        section
            .paragraphs
            .iter()
            .map(|paragraph| cells![section.heading, &paragraph.topic, &paragraph.text])
    });
    ReportTable::new("summary", csv_columns("section,topic,text"), rows)
}
