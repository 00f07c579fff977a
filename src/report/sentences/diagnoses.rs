//! The diagnoses, with like ones said once.

use itertools::Itertools;

use crate::analysis::diagnosis::{Diagnosis, Severity};
use crate::report::context::ReportContext;
use crate::report::document::{Paragraph, Tab, Tone};
use crate::report::phrase::{capitalised, count, some_of};

/// Those with one code, solver and subject, the most severe first.
pub fn like_ones(context: ReportContext<'_>) -> Vec<Vec<&Diagnosis>> {
    let key = |it: &Diagnosis| (it.code, it.solver, it.subject.clone());
    let all = &context.findings.diagnoses;
    let sorted = all
        .iter()
        .sorted_by_key(|it| std::cmp::Reverse(it.severity));
    let mut alike = sorted.into_group_map_by(|it| key(it));
    all.iter().filter_map(|it| alike.remove(&key(it))).collect()
}

pub fn sentence(context: ReportContext, like: &[&Diagnosis]) -> String {
    format!("{}{}", scope(context, like[0], like.len()), like[0].text)
}

fn paragraph(diagnosis: &Diagnosis, text: String) -> Paragraph {
    let tone = match diagnosis.severity {
        Severity::Note => Tone::Plain,
        Severity::Caveat | Severity::Undermines => Tone::Caution,
    };
    let topic = capitalised(&diagnosis.code.replace('-', " "));
    Paragraph::new(topic, text, Tab::Notes, tone)
}

/// For the Notes sheet, the most severe first.
pub fn in_full(context: ReportContext) -> Vec<Paragraph> {
    let all = like_ones(context).into_iter();
    all.sorted_by_key(|like| std::cmp::Reverse(like[0].severity))
        .map(|like| paragraph(like[0], sentence(context, &like)))
        .collect()
}

/// Those of one severity.
pub fn of_severity(context: ReportContext, severity: Severity) -> Vec<Paragraph> {
    let all = like_ones(context).into_iter();
    all.filter(|like| like[0].severity == severity)
        .map(|like| paragraph(like[0], sentence(context, &like)))
        .collect()
}

/// For the Summary: a clause that holds of several solvers is said once.
pub fn in_brief(context: ReportContext, severity: Severity) -> Vec<Paragraph> {
    let mut all = like_ones(context);
    all.retain(|like| like[0].severity == severity);
    let brief = |same: &[Vec<&Diagnosis>]| {
        let first = same[0][0];
        let Some(clause) = &first.brief else {
            return paragraph(first, sentence(context, &same[0]));
        };
        let solvers = same.iter().filter_map(|like| like[0].solver).unique();
        let labels = solvers.map(|it| &context.data.solvers[it].label);
        let labels = match labels.collect_vec() {
            all if all.len() > 2 && all.len() == context.data.solvers.len() => {
                "every solver".to_owned()
            }
            some => some_of(&some, "and"),
        };
        let opening = match (labels.as_str(), instances(context, same)) {
            ("", None) => return paragraph(first, capitalised(clause)),
            ("", Some(instances)) => format!("On {instances}"),
            (labels, None) => format!("For {labels}"),
            (labels, Some(instances)) => format!("For {labels} on {instances}"),
        };
        paragraph(first, format!("{opening}, {clause}"))
    };
    let are_alike = |a: &Vec<&Diagnosis>, b: &Vec<&Diagnosis>| {
        a[0].code == b[0].code && a[0].brief.is_some() && a[0].brief == b[0].brief
    };
    all.chunk_by(are_alike).map(brief).collect()
}

/// Where they hold. `None` if everywhere.
fn instances(context: ReportContext, same: &[Vec<&Diagnosis>]) -> Option<String> {
    let all = &context.data.instances;
    let holds_everywhere =
        |like: &Vec<&Diagnosis>| like[0].instance.is_none() || like.len() >= all.len();
    if same.iter().all(holds_everywhere) {
        return None;
    }
    let only = same
        .iter()
        .flatten()
        .map(|it| it.instance)
        .all_equal_value();
    Some(match (only, same) {
        (Ok(Some(only)), _) => all[only].name.clone(),
        (_, [like]) => format!("{} of {} instances", count(like.len()), count(all.len())),
        _ => "some instances".to_owned(),
    })
}

fn scope(context: ReportContext, example: &Diagnosis, instances: usize) -> String {
    let Some(index) = example.instance.filter(|_| context.has_several_instances()) else {
        return String::new();
    };
    let (name, all) = (
        &context.data.instances[index].name,
        context.data.instances.len(),
    );
    match instances {
        1 => format!("On {name}: "),
        _ if instances == all => format!("On every instance, such as {name}: "),
        _ => format!(
            "On {} of {} instances, such as {name}: ",
            count(instances),
            count(all)
        ),
    }
}
