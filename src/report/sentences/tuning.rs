//! What tuning gained, and what each setting contributes.

use itertools::Itertools;

use super::factors::claim;
use super::joined;
use crate::analysis::tuning::{
    Contrast, LossUnit, MISS_FACTOR, Reversal, TunedSetting, TuningFindings,
};
use crate::report::context::ReportContext;
use crate::report::phrase::{
    self, about, agreeing, capitalised, count, figure, only_if, p_value, some_of,
};
use crate::words::{counted, listed};

const MAX_CONTRIBUTORS: usize = 3;

/// What the tuned settings are held against: "the defaults".
pub fn yardstick(context: ReportContext, solver: usize) -> &'static str {
    match context
        .results
        .map(|results| &results.study.configs[solver])
    {
        Some(config) if config.driver().needs_problem() => "the defaults",
        Some(config) if config.tuning.iter().any(|it| !it.starts.is_empty()) => {
            "your starting values"
        }
        _ => "the middle of each range",
    }
}

/// What follows a loss: "iterations".
pub fn unit(context: ReportContext, unit: LossUnit) -> String {
    match unit {
        LossUnit::Result => format!("in mean {}", context.result_noun()),
        LossUnit::Gap => "percentage points of gap".to_owned(),
        LossUnit::Range => "percent of an instance's range of results".to_owned(),
        LossUnit::Iterations => "iterations to the target".to_owned(),
        LossUnit::Misses => "percentage points of success".to_owned(),
    }
}

/// How trials that have no such number are counted.
pub fn convention(found: &TuningFindings) -> String {
    match found.unit {
        LossUnit::Iterations => format!("A miss counts as {MISS_FACTOR} budgets."),
        LossUnit::Misses => "A failed trial counts as a miss.".to_owned(),
        LossUnit::Result | LossUnit::Gap | LossUnit::Range => {
            "A trial with no result counts as the worst result plus the distance from the best to the worst.".to_owned()
        }
    }
}

/// "12 (95% interval 9 to 15)", with a gain of the variant as a positive number too.
fn size(context: ReportContext, contrast: &Contrast, unit: &str) -> String {
    let ends = [contrast.interval.low, contrast.interval.high];
    let [low, high] = if contrast.loss < 0.0 {
        [-ends[1], -ends[0]]
    } else {
        ends
    }
    .map(figure);
    let confidence = phrase::confidence(context.data.alpha);
    format!(
        "{} {unit} ({confidence} interval {low} to {high})",
        figure(contrast.loss.abs())
    )
}

/// To follow "the tuned settings".
fn against_defaults(context: ReportContext, found: &TuningFindings, contrast: &Contrast) -> String {
    let (alpha, yardstick) = (context.data.alpha, yardstick(context, found.solver));
    let (pairs, size) = (
        count(contrast.pairs),
        size(context, contrast, &unit(context, found.unit)),
    );
    let ([ours, theirs], [lacking, others_lacking]) =
        (contrast.successes.map(count), contrast.without_result);
    let counts = match found.unit {
        LossUnit::Iterations | LossUnit::Misses => format!(
            " They {} in {ours} of {pairs} fresh trials, against {theirs}.",
            context.reached()
        ),
        _ if lacking + others_lacking > 0 => format!(
            " They had no result in {} of {pairs} fresh trials, against {}.",
            count(lacking),
            count(others_lacking)
        ),
        _ => String::new(),
    };
    let is_plain = counts.is_empty()
        || found.unit == LossUnit::Misses
        || contrast.successes == [contrast.pairs; 2];
    let convention = only_if(!is_plain, format!(" {}", convention(found)));
    let trials = only_if(counts.is_empty(), format!(" in {pairs} fresh trials"));
    match (contrast.is_worse(alpha), contrast.is_better(alpha)) {
        (true, _) => format!("beat {yardstick} by {size}{trials}.{counts}{convention}"),
        (_, true) => format!("did worse than {yardstick}, by {size}{trials}.{counts}{convention}"),
        _ => format!(
            "cannot be told apart from {yardstick}{trials} ({}).{counts}",
            p_value(contrast.p)
        ),
    }
}

fn gain(context: ReportContext, found: &TuningFindings) -> String {
    let yardstick = yardstick(context, found.solver);
    let clause = match found.defaults {
        Reversal::Tested(contrast) => format!(
            "the tuned settings {}",
            against_defaults(context, found, &contrast)
        ),
        Reversal::Same => format!("tuning found nothing better than {yardstick}."),
        Reversal::NotAllowed => {
            format!("the gain of tuning is not known, since the block does not allow {yardstick}.")
        }
        Reversal::Untested if context.results.is_some_and(|it| it.missing > 0) => {
            "the gain of tuning has not been tested yet.".to_owned()
        }
        Reversal::Untested => {
            "the gain of tuning was not tested. Set confirmation to 100 for fresh trials."
                .to_owned()
        }
    };
    about(&context.data.solvers[found.solver], &clause)
}

fn on_tests(context: ReportContext, found: &TuningFindings) -> Option<String> {
    let (contrast, alpha) = (found.defaults_on_tests?, context.data.alpha);
    let study = &context.results?.study;
    let tests = counted(
        study.instances.len() - study.training().len(),
        "test instance",
    );
    let is_lost =
        found.defaults.tested().is_some_and(|it| it.is_worse(alpha)) && !contrast.is_worse(alpha);
    let warning = only_if(
        is_lost,
        " So they may suit only the instances that they were tuned on.",
    );
    Some(format!(
        "On the {tests}, which tuning never saw, they {}{warning}",
        against_defaults(context, found, &contrast)
    ))
}

fn contributions(context: ReportContext, found: &TuningFindings) -> Option<String> {
    let tested = found
        .settings
        .iter()
        .filter_map(|it| Some((it, it.put_back.tested()?)));
    let tested = tested
        .sorted_by(|a, b| b.1.loss.total_cmp(&a.1.loss))
        .collect_vec();
    let alpha = context.data.alpha;
    let those =
        |test: &dyn Fn(&Contrast) -> bool| tested.iter().filter(|(_, it)| test(it)).collect_vec();
    let names = |list: &[&(&TunedSetting, Contrast)]| {
        some_of(
            &list.iter().map(|it| &it.0.parameter.name).collect_vec(),
            "and",
        )
    };
    let (helpful, harmful) = (
        those(&|it| it.is_worse(alpha)),
        those(&|it| it.is_better(alpha)),
    );
    let unclear = those(&|it| it.p >= alpha);
    let mut sentences = Vec::new();
    if !helpful.is_empty() {
        let (first, rest) = helpful.split_at(helpful.len().min(MAX_CONTRIBUTORS));
        let loss = |(place, (it, contrast)): (usize, &&(&TunedSetting, Contrast))| {
            let unit = only_if(place == 0, format!(" {}", unit(context, found.unit)));
            format!(
                "{} loses {}{unit}",
                it.parameter.name,
                figure(contrast.loss)
            )
        };
        let losses = listed(&first.iter().enumerate().map(loss).collect_vec(), "and");
        let more = only_if(
            !rest.is_empty(),
            format!(
                " {} also {}.",
                capitalised(&names(rest)),
                agreeing(rest.len(), "contributes", "contribute")
            ),
        );
        sentences.push(format!("Put back one at a time, {losses}.{more}"));
    }
    for (setting, contrast) in harmful {
        let size = size(context, contrast, &unit(context, found.unit));
        sentences.push(format!(
            "Putting {} back to {} gains {size}.",
            setting.parameter.name, setting.default
        ));
    }
    if !unclear.is_empty() {
        let names = some_of(
            &unclear.iter().map(|it| &it.0.parameter.name).collect_vec(),
            "or",
        );
        sentences.push(format!("Putting back {names} makes no clear difference."));
    }
    (!sentences.is_empty()).then(|| joined(sentences))
}

/// Whether tuning gained anything, and by which settings.
pub fn in_brief(context: ReportContext, found: &TuningFindings) -> String {
    let (Some(contrast), alpha) = (found.defaults.tested(), context.data.alpha) else {
        return gain(context, found);
    };
    let helps = |it: &&TunedSetting| it.put_back.tested().is_some_and(|it| it.is_worse(alpha));
    let helpful = found.settings.iter().filter(helps);
    let helpful = claim(
        &helpful.map(|it| &it.parameter.name).collect_vec(),
        ["contributes", "contribute"],
    );
    let standing = match (contrast.is_worse(alpha), contrast.is_better(alpha)) {
        (true, _) => "beat",
        (_, true) => "did worse than",
        _ => "cannot be told apart from",
    };
    let is_lost = contrast.is_worse(alpha)
        && found
            .defaults_on_tests
            .is_some_and(|it| !it.is_worse(alpha));
    let clause = format!(
        "the tuned settings {standing} {}{}{}.",
        yardstick(context, found.solver),
        only_if(is_lost, ", but not clearly on the test instances"),
        helpful.map_or(String::new(), |it| format!("; {it}")),
    );
    about(&context.data.solvers[found.solver], &clause)
}

/// A line each: the gain, the gain on test instances, and the settings' parts in it.
pub fn findings(context: ReportContext, found: &TuningFindings) -> Vec<String> {
    let lines = [
        Some(gain(context, found)),
        on_tests(context, found),
        contributions(context, found),
    ];
    lines.into_iter().flatten().collect()
}

pub fn levelling_off(context: ReportContext, found: &TuningFindings) -> Option<String> {
    let ((spent, reversal), alpha) = (found.halfway?, context.data.alpha);
    let early = format!(
        "its best settings after {} of its {} trials",
        count(spent),
        count(found.trials)
    );
    let unit = unit(context, found.unit);
    Some(match reversal {
        Reversal::Same => format!("Tuning had levelled off: {early} are the final ones."),
        Reversal::Tested(it) if it.is_worse(alpha) => format!(
            "Tuning had not levelled off: {early} are worse than the final ones by {}.",
            size(context, &it, &unit)
        ),
        Reversal::Tested(it) if it.is_better(alpha) => format!(
            "Tuning gained nothing in its second half: {early} are better than the final ones by {}.",
            size(context, &it, &unit)
        ),
        Reversal::Tested(it) => format!(
            "Tuning may have levelled off: {early} cannot be told apart from the final ones. Its second half gained at most {} {unit}.",
            figure(it.interval.high.max(0.0))
        ),
        Reversal::NotAllowed | Reversal::Untested => return None,
    })
}

/// Whether what it started from is clearly better.
pub fn is_beaten(context: ReportContext, found: &TuningFindings) -> bool {
    let contrast = found.defaults.tested();
    contrast.is_some_and(|it| it.is_better(context.data.alpha))
}

/// `record` is how the fresh trials went, to follow "That".
pub fn recommendation(
    context: ReportContext,
    found: &TuningFindings,
    record: Option<String>,
) -> String {
    let (solver, settings) = (
        &context.data.solvers[found.solver],
        listed(&context.settings(found.solver, None), "and"),
    );
    let clause = match record {
        _ if found.has_no_result() => {
            "no settings can be recommended: no tuning trial had a feasible result.".to_owned()
        }
        Some(record) if is_beaten(context, found) => format!(
            "keep {}. Tuning chose {settings}, which did worse. That {record}.",
            yardstick(context, found.solver)
        ),
        Some(record) => format!("use {settings}. That {record}."),
        None => format!(
            "the best settings after {} are {settings}. No fresh trial has tested them.",
            counted(found.trials, "tuning trial")
        ),
    };
    about(solver, &clause)
}
