//! The Summary: what a reader needs first, on one screen.

use super::{assumptions, columns, convergence, effect_plots, interactions, ranking, solvers};
use crate::report::document::Style::Label;
use crate::report::document::{Plot, Statement, Summary, Tab, Table, Tone, cells};
use crate::report::phrase::count;
use crate::report::sentences::{
    self, advice, cautions, factors, joined, method, scope, settings, solution,
};
use crate::report::subject::{Part, Subject};
use crate::run::Results;
use crate::solver::Nature;

const MOST_PLOTS: usize = 2;
const MOST_CAUTIONS: usize = 3;
const MOST_STEPS: usize = 2;
const MOST_SOLVERS: usize = 6;
/// In bytes: about three lines.
const LONGEST_SOLUTION: usize = 300;

pub fn summary(subject: Subject) -> Summary {
    let mut found: Vec<Statement> = subject
        .results
        .into_iter()
        .flat_map(cautions::alarms)
        .collect();
    // With nothing feasible anywhere, that is the one finding.
    let has_findings = !subject
        .findings
        .comparisons
        .iter()
        .all(|comparison| comparison.is_barren)
        || subject.results.is_none();
    if has_findings {
        found.extend(verdict(subject));
        found.extend(effects_found(subject));
    }
    found.extend(subject.results.map(best_solution));
    let is_partial = subject.results.is_some_and(|results| results.missing > 0);
    let has_choices = subject
        .data
        .solvers
        .iter()
        .any(|solver| solver.combinations > 1);
    Summary {
        title: format!(
            "{}{}",
            subject.data.name,
            if is_partial { " (partial results)" } else { "" }
        ),
        guide: format!(
            "{} Click a topic for the evidence.",
            subject
                .results
                .map_or_else(|| scope::of_table(subject), scope::of_study)
        ),
        sections: vec![
            ("Findings", found),
            (
                if has_choices {
                    "Recommended settings"
                } else {
                    "Results"
                },
                if has_findings {
                    recommendations(subject)
                } else {
                    Vec::new()
                },
            ),
            ("Before you rely on this", reservations(subject)),
        ],
        plots: plots(subject),
    }
}

fn verdict(subject: Subject) -> Option<Statement> {
    let mut contested = subject
        .findings
        .comparisons
        .iter()
        .enumerate()
        .filter(|(_, comparison)| comparison.entrants.len() > 1 && !comparison.is_barren);
    let text = match (&subject.findings.ranking, contested.next()?) {
        (Some(ranking), _) => sentences::solvers::across_instances(subject, ranking),
        (None, (_, only)) if !subject.has_several_instances() => {
            sentences::solvers::verdict(subject, only)?
        }
        (None, (instance, first)) => {
            let name = &subject.data.instances[instance].name;
            format!(
                "Too few instances have a feasible solution and results from every solver to rank them overall. On {name} alone: {}",
                sentences::solvers::verdict(subject, first)?
            )
        }
    };
    Some(Statement::new("Solvers", text, Tab::Solvers, Tone::Key))
}

fn topic(label: &str, otherwise: &str) -> String {
    if label.is_empty() { otherwise } else { label }.to_owned()
}

/// The parts of solvers that have results on just one instance, and so are not pooled.
fn lone_parts(subject: Subject) -> Vec<Part> {
    let mut instances = vec![0; subject.data.solvers.len()];
    subject
        .data
        .groups
        .iter()
        .for_each(|group| instances[group.solver] += 1);
    subject.parts_where(|part| instances[part.group.solver] == 1)
}

fn scoped(part: Part, text: String) -> String {
    if part.subject.has_several_instances() {
        format!("On {} alone: {text}", part.instance.name)
    } else {
        text
    }
}

fn effects_found(subject: Subject) -> Vec<Statement> {
    let statement = |label: &str, text| {
        Statement::new(topic(label, "Effects"), text, Tab::Effects, Tone::Plain)
    };
    let pooled = subject
        .findings
        .settings
        .iter()
        .filter(|pooled| subject.data.solvers[pooled.solver].nature == Nature::Random);
    let mut found: Vec<Statement> = pooled
        .map(|pooled| {
            statement(
                &subject.data.solvers[pooled.solver].label,
                factors::across_instances(subject.data, pooled),
            )
        })
        .collect();
    let parts: Vec<Part> = lone_parts(subject)
        .into_iter()
        .filter(|part| part.grid.basis.is_some())
        .collect();
    let most_details = match parts.len() {
        1 => [3, 2],
        2 => [2, 1],
        3 => [1, 0],
        _ => [0, 0],
    };
    for part in parts {
        let mut lines = factors::findings(part, most_details);
        lines.extend(
            factors::final_result(part)
                .filter(|_| !part.data.stops_at_target && most_details[0] > 0),
        );
        found.push(statement(
            &part.solver.label,
            scoped(part, lines.join("\n")),
        ));
    }
    at_most(found, MOST_SOLVERS, Tab::Effects)
}

/// The first statements, and where to find the rest.
fn at_most(mut statements: Vec<Statement>, most: usize, rest: Tab) -> Vec<Statement> {
    if statements.len() > most + 1 {
        let text = format!(
            "The {} sheet has {} more like these.",
            rest.name(),
            count(statements.len() - most)
        );
        statements.truncate(most);
        statements.push(Statement::new("More", text, rest, Tone::Plain));
    }
    statements
}

fn best_solution(results: &Results) -> Statement {
    let answers = solution::answers(results);
    match &answers[..] {
        [only] => {
            let best = results.instances[0]
                .best
                .as_ref()
                .filter(|_| only.value.is_some());
            let mut text = solution::of_instance(results, 0, only);
            for fact in best
                .and_then(|best| best.description.as_ref())
                .map_or(&[][..], |description| &description.facts)
            {
                if text.len() + fact.len() > LONGEST_SOLUTION {
                    break;
                }
                text = format!("{text} {fact}");
            }
            Statement::new("Solution", text, Tab::Solution, Tone::Plain)
        }
        _ => Statement::new(
            "Solutions",
            solution::across_instances(results, &answers),
            Tab::Instances,
            Tone::Plain,
        ),
    }
}

fn recommendations(subject: Subject) -> Vec<Statement> {
    let statement =
        |label: &str, text, tab| Statement::new(topic(label, "Settings"), text, tab, Tone::Key);
    let pooled = subject.findings.settings.iter();
    let mut found: Vec<Statement> = pooled
        .map(|pooled| {
            statement(
                &subject.data.solvers[pooled.solver].label,
                settings::across_instances(subject, pooled),
                Tab::Effects,
            )
        })
        .collect();
    let lone: Vec<usize> = lone_parts(subject)
        .iter()
        .map(|part| part.group.solver)
        .collect();
    for (index, solver) in subject
        .data
        .solvers
        .iter()
        .enumerate()
        .filter(|(index, solver)| solver.combinations < 2 && !lone.contains(index))
    {
        found.extend(
            settings::record_across_instances(subject, index)
                .map(|text| statement(&solver.label, text, Tab::Solvers)),
        );
    }
    for comparison in &subject.findings.comparisons {
        for entrant in comparison
            .order()
            .into_iter()
            .map(|place| &comparison.entrants[place])
        {
            let part = subject.part(entrant.group);
            if lone.contains(&part.group.solver) {
                found.push(statement(
                    &part.solver.label,
                    scoped(part, settings::recommendation(subject, entrant)),
                    Tab::Combinations,
                ));
            }
        }
    }
    at_most(found, MOST_SOLVERS, Tab::Solvers)
}

fn reservations(subject: Subject) -> Vec<Statement> {
    let weighty = cautions::cautions(subject)
        .into_iter()
        .filter(|caution| caution.tone == Tone::Caution);
    let mut reservations = at_most(weighty.collect(), MOST_CAUTIONS, Tab::Notes);
    let parts = subject.parts_where(|part| part.grid.trusted().is_some());
    let method = if parts.len() <= 2 && !subject.has_several_instances() {
        Some(joined(method::of(&parts))).filter(|text| !text.is_empty())
    } else {
        method::counts(&parts)
    };
    reservations
        .extend(method.map(|text| Statement::new("Method", text, Tab::Effects, Tone::Plain)));
    let steps: Vec<String> = advice::next_steps(subject)
        .into_iter()
        .filter(|step| step.is_needed)
        .take(MOST_STEPS)
        .map(|step| step.text)
        .collect();
    reservations.extend(
        (!steps.is_empty())
            .then(|| Statement::new("Try next", joined(steps), Tab::Notes, Tone::Plain)),
    );
    reservations
}

/// The most telling charts that there are.
fn plots(subject: Subject) -> Vec<Plot> {
    let mut parts = subject.parts();
    parts.sort_by_key(|part| std::cmp::Reverse(part.solver.factors.len()));
    parts.truncate(MOST_PLOTS);
    let mut candidates = Vec::new();
    if subject.has_several_instances() {
        candidates.push(ranking::rank_plot(subject));
        candidates.extend(
            subject
                .findings
                .settings
                .iter()
                .map(|pooled| effect_plots::pooled_plot(subject, pooled)),
        );
        candidates.extend(ranking::instance_plots(subject));
    } else if let Some(comparison) = subject.findings.comparisons.first() {
        let curves = solvers::solved_plot(subject, 0)
            .filter(|plot| plot.series.len() == comparison.entrants.len());
        candidates.push(curves.or_else(|| solvers::result_plot(subject, 0)));
    }
    let overviews: [fn(Part) -> Option<Plot>; 4] = [
        effect_plots::overview,
        convergence::overview,
        interactions::overview,
        assumptions::overview,
    ];
    let of_parts = overviews
        .into_iter()
        .flat_map(|overview| parts.iter().map(move |&part| overview(part)));
    candidates
        .into_iter()
        .chain(of_parts)
        .flatten()
        .take(MOST_PLOTS)
        .collect()
}

pub fn table(summary: &Summary) -> Table<'_> {
    let rows = summary.sections.iter().flat_map(|(section, statements)| {
        statements
            .iter()
            .map(|statement| cells![*section, &statement.topic, &statement.text])
    });
    Table::new(
        "summary",
        columns(&["section", "topic", "text"].map(|key| (key, "", Label))),
        rows,
    )
}
