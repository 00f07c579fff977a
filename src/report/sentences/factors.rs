//! Which factors matter, and by how much.

use itertools::Itertools;
use libm::exp;

use super::interactions::interactions;
use super::{Wording, designs, surface};
use crate::analysis::effects::{Effects, Evidence, LevelEffects, TermEffect, with_interval};
use crate::analysis::grid::Method;
use crate::analysis::pooled::{PooledFactor, PooledSettings};
use crate::analysis::{Dataset, Factor};
use crate::report::context::{Part, ReportContext};
use crate::report::phrase::{self, about, agreeing, level_names, only_if, some_of};
use crate::stats::Inestimable;
use crate::stats::tukey::Estimated;
use crate::words::{counted, listed};

/// The trusted model's findings: the headline, then at most `max_details` sentences on factors
/// and as many on interactions.
pub fn findings(part: Part, max_details: [usize; 2]) -> Vec<String> {
    if let Some(surface) = &part.grid.design.surface {
        return surface::findings(part, surface, max_details[0]);
    }
    let Some((method, effects)) = part.grid.trusted() else {
        if let Some(sentences) = designs::without_tests(part) {
            return sentences;
        }
        let why = part.grid.basis.and_then(Result::err);
        let clause = why
            .map(|why| format!("the effects of the settings cannot be estimated because {why}."));
        return Vec::from_iter(clause.map(|clause| about(part.solver, &clause)));
    };
    let mut sentences = vec![headline(part, method, effects)];
    let tested = effects.strongest(1).into_iter().map(|term| term.factors[0]);
    let details = tested
        .chain(by_success_alone(part, effects))
        .filter_map(|factor| best_level(part, method, effects, factor));
    sentences.extend(details.take(max_details[0]));
    let interactions = interactions(part, effects).into_iter();
    sentences.extend(interactions.take(max_details[1]));
    sentences
}

/// Factors in which a rejected model finds nothing, though their levels clearly differ in success.
fn by_success_alone(part: Part, effects: &Effects) -> Vec<usize> {
    let differs = |&factor: &usize| {
        let tried = part.grid.levels[factor].iter().filter(|it| it.trials > 0);
        effects.evidence(&[factor]) == Evidence::None
            && matches!(&effects.levels[factor], Ok(it) if it.good.levels.len() < tried.count())
    };
    let is_rejected = part.grid.rejected_fit(part.data.alpha).is_some();
    let factors = (0..effects.levels.len()).filter(|_| is_rejected);
    factors.filter(differs).collect()
}

/// What a model's effects are effects on.
pub fn outcome(part: Part, method: Method) -> String {
    match (method, part.context.results) {
        (Method::ResultAnova | Method::ScoreAnova, Some(_)) => {
            format!("the final {}", part.context.result_noun())
        }
        (Method::ResultAnova | Method::ScoreAnova, None) => part.context.result_noun().to_owned(),
        _ => "how soon the target is reached".to_owned(),
    }
}

/// The factors whose main effect has this much evidence, the strongest first.
fn main_effects<'a>(part: Part<'a>, effects: &Effects, evidence: Evidence) -> Vec<&'a str> {
    let terms = effects.strongest(1).into_iter();
    let terms = terms.filter(|term| term.evidence == evidence);
    terms
        .map(|term| part.factor(term.factors[0]).name.as_str())
        .collect()
}

/// "a and b matter". `None` with no names.
pub(super) fn claim(names: &[impl AsRef<str>], [one, several]: [&str; 2]) -> Option<String> {
    let verb = agreeing(names.len(), one, several);
    (!names.is_empty()).then(|| format!("{} {verb}", some_of(names, "and")))
}

fn headline(part: Part, method: Method, effects: &Effects) -> String {
    let with = |evidence| main_effects(part, effects, evidence);
    let is_clear = |term: &&TermEffect| term.evidence == Evidence::Clear;
    let (mut interacting, mut aliased, mut inert) = (Vec::new(), Vec::new(), Vec::new());
    let by_success = by_success_alone(part, effects);
    for term in &effects.terms {
        if let ([factor], Ok(_), Evidence::None) = (&term.factors[..], term.p, term.evidence)
            && !by_success.contains(factor)
        {
            let clear = effects
                .terms
                .iter()
                .filter(is_clear)
                .filter(|term| term.factors.len() > 1);
            let mut clear = clear.map(|term| (term, part.grid.design.aliases_of(&term.factors)));
            let names = if clear
                .clone()
                .any(|(term, group)| group.is_empty() && term.factors.contains(factor))
            {
                &mut interacting
            } else if clear.any(|(_, group)| group.concat().contains(factor)) {
                &mut aliased
            } else {
                &mut inert
            };
            names.push(part.factor(*factor).name.as_str());
        }
    }
    let (matter, jointly) = (["matters", "matter"], " only together with other settings");
    let no_effect = ["shows no clear effect", "show no clear effect"];
    let mut outcome = Some(outcome(part, method));
    let mut clauses = Vec::new();
    for (names, verbs, preposition, ending) in [
        (with(Evidence::Clear), matter, "to", ""),
        (
            with(Evidence::Weak),
            ["may matter"; 2],
            "to",
            ", on weaker evidence",
        ),
        (interacting, matter, "to", jointly),
        (aliased, ["may matter"; 2], "to", jointly),
        (inert, no_effect, "on", ""),
    ] {
        if let Some(claim) = claim(&names, verbs) {
            let object = outcome.take().map(|it| format!(" {preposition} {it}"));
            clauses.push(format!("{claim}{}{ending}", object.unwrap_or_default()));
        }
    }
    let names = by_success.iter().map(|&it| &part.factor(it).name);
    let often = claim(&names.collect_vec(), matter);
    clauses.extend(often.map(|claim| format!("{claim} to how often the target is reached")));
    for (index, factor) in part.solver.factors.iter().enumerate() {
        let untestable = effects
            .term(&[index])
            .map_or(Some(Inestimable::OneLevel), |term| term.p.err());
        clauses.extend(
            untestable.map(|why| format!("{} cannot be tested because {why}", factor.name)),
        );
    }
    about(part.solver, &format!("{}.", clauses.join("; ")))
}

/// The best level, its good range, and what the worst one costs.
fn best_level(part: Part, method: Method, effects: &Effects, index: usize) -> Option<String> {
    let (factor, levels) = (part.factor(index), effects.levels[index].as_ref().ok()?);
    let (names, best) = (level_names(factor), levels.good.best);
    let opening = if part.solver.factors.len() > 1 {
        "On average the"
    } else {
        "The"
    };
    let mut sentence = format!("{opening} best {} is {}", factor.name, names[best]);
    if levels.is_by_success {
        return Some(sentence + &success_by_level(part, index, levels));
    }
    let as_good: Vec<&String> = levels
        .good
        .levels
        .iter()
        .filter(|&&level| level != best && matches!(levels.mean(level), Some(Ok(_))))
        .map(|&level| &names[level])
        .collect();
    if let Some(claim) = claim(&as_good, ["is", "are"]) {
        sentence += &format!(", and {claim} not clearly worse");
    }
    if method == Method::ScoreAnova {
        sentence += &worst_by_score(part, index, levels).unwrap_or_default();
    } else if let Some((level, difference)) = worst_level(levels) {
        sentence += &format!("; {} {}", names[level], shortfall(part, method, difference));
    }
    let unsolved: Vec<&String> = levels
        .means
        .iter()
        .filter(|(_, mean)| *mean == Err(Inestimable::NoSuccesses))
        .map(|&(level, _)| &names[level])
        .collect();
    if !unsolved.is_empty() {
        sentence += &format!("; {} never reached the target", some_of(&unsolved, "and"));
    }
    Some(sentence + ".")
}

/// The rest of the sentence on a best level that success decided.
fn success_by_level(part: Part, index: usize, levels: &LevelEffects) -> String {
    let (names, totals) = (level_names(part.factor(index)), &part.grid.levels[index]);
    let rate = |level: usize| totals[level].success_rate().unwrap_or(0.0);
    let best = levels.good.best;
    let others = (0..totals.len()).filter(|&level| level != best && totals[level].trials > 0);
    let (unsolved, solved): (Vec<_>, Vec<_>) = others.partition(|&it| totals[it].successes == 0);
    let (as_good, worse): (Vec<_>, Vec<_>) = solved.into_iter().partition(|&it| levels.is_good(it));
    let named = |levels: &[usize]| levels.iter().map(|&level| &names[level]).collect_vec();
    let mut text = format!(
        ": within the budget it {} in {} of its trials",
        part.context.reached(),
        phrase::percent(rate(best))
    );
    if let Some(worst) = worse
        .into_iter()
        .min_by(|&a, &b| rate(a).total_cmp(&rate(b)))
    {
        text += &format!(
            ", against {} for {}",
            phrase::percent(rate(worst)),
            names[worst]
        );
    }
    if let Some(claim) = claim(&named(&as_good), ["is", "are"]) {
        text += &format!("; {claim} not clearly worse in that");
    }
    if !unsolved.is_empty() {
        text += &format!(
            "; {} never reached the target",
            some_of(&named(&unsolved), "and")
        );
    }
    text + "."
}

/// A difference of scores means little to a reader, so this gives what lies behind it.
fn worst_by_score(part: Part, index: usize, levels: &LevelEffects) -> Option<String> {
    let (worst, _) = worst_level(levels)?;
    let [own, best] = [worst, levels.good.best].map(|level| &part.grid.levels[index][level]);
    let name = &part.factor(index).levels[worst];
    Some(if own.result_rate() < best.result_rate() {
        let (lacking, trials) = (
            phrase::count(own.without_result()),
            counted(own.trials, "trial"),
        );
        format!(
            "; {name} {} in {lacking} of {trials}",
            part.context.lack(own)
        )
    } else {
        format!(
            "; {name} tends to end with a worse {}",
            part.context.result_noun()
        )
    })
}

fn worst_level(levels: &LevelEffects) -> Option<(usize, Estimated)> {
    let all = levels.means.iter().map(|&(level, _)| level);
    let worse = all.filter(|&level| !levels.is_good(level));
    let measured = worse.filter_map(|level| Some((level, levels.against_best(level)?)));
    measured.max_by(|a, b| a.1.value.abs().total_cmp(&b.1.value.abs()))
}

/// "takes 2.3 times as many iterations (95% interval 1.5 to 3.4)".
fn shortfall(part: Part, method: Method, difference: Estimated) -> String {
    let (noun, values) = (&part.measure(method).noun, with_interval(difference));
    let (claim, low, high) = if part.is_log(method) {
        let [ratio, low, high] = values.map(|value| phrase::ratio(exp(value)));
        let (verb, amount) = match method {
            Method::ResultAnova => ("gives", "the"),
            _ if noun.ends_with('s') => ("takes", "as many"),
            _ => ("takes", "the"),
        };
        (format!("{verb} {ratio} times {amount} {noun}"), low, high)
    } else {
        let (way, values) = if difference.value > 0.0 {
            ("raises", values)
        } else {
            ("lowers", [-values[0], -values[2], -values[1]])
        };
        let [size, low, high] = values.map(phrase::figure);
        (format!("{way} the mean {noun} by {size}"), low, high)
    };
    let confidence = phrase::confidence(part.data.alpha);
    format!("{claim} ({confidence} interval {low} to {high})")
}

/// Which factors matter over all instances, and on how many of them.
pub fn across_instances(
    context: ReportContext,
    pooled: &PooledSettings,
    wording: Wording,
) -> String {
    let data = context.data;
    let solver = &data.solvers[pooled.solver];
    let with = |matters: bool| -> Vec<&str> {
        let factors = solver.factors.iter().zip(&pooled.factors);
        let alike = factors
            .filter(|(_, pooled)| pooled.adjusted_p.is_ok_and(|p| (p < data.alpha) == matters));
        alike.map(|(factor, _)| factor.name.as_str()).collect()
    };
    let no_effect = ["shows no consistent effect", "show no consistent effect"];
    let claims = [
        claim(&with(true), ["matters", "matter"]),
        claim(&with(false), no_effect),
    ];
    let claims = claims.iter().flatten().join("; ");
    let overall =
        (!claims.is_empty()).then(|| format!("over all {} instances, {claims}.", pooled.instances));
    let overall = overall.or_else(|| designs::over_instances(context, pooled));
    // A factor that matters on some instances is not to pass for one that matters nowhere.
    let is_hidden =
        |it: &PooledFactor| it.matters_on > 0 && it.adjusted_p.is_ok_and(|p| p >= data.alpha);
    let is_needed = wording == Wording::Full
        || overall.is_none()
        || pooled.factors.iter().any(is_hidden)
        || pooled.factors.iter().all(|it| it.adjusted_p.is_err());
    match (overall, one_at_a_time(data, pooled).filter(|_| is_needed)) {
        (Some(overall), Some(each)) => {
            format!("{} Taken one at a time, {each}", about(solver, &overall))
        }
        (Some(only), None) | (None, Some(only)) => about(solver, &only),
        (None, None) => about(
            solver,
            "the effects of the settings cannot be estimated on any instance; the Effects sheet says why.",
        ),
    }
}

fn one_at_a_time(data: &Dataset, pooled: &PooledSettings) -> Option<String> {
    let factors = data.solvers[pooled.solver].factors.iter();
    let counts = factors
        .zip(pooled.factors.iter().map(|factor| factor.matters_on))
        .sorted_by_key(|&(_, count)| std::cmp::Reverse(count));
    let tested = counted(pooled.tested, "instance");
    let clause = |(place, (factor, count)): (usize, (&Factor, usize))| {
        let count = if count == 0 {
            "none"
        } else {
            &count.to_string()
        };
        match place {
            0 => format!("{} clearly matters on {count} of {tested}", factor.name),
            _ => format!("{} on {count}", factor.name),
        }
    };
    let by_chance = (data.alpha * pooled.tested as f64).round();
    let allowance = format!(" (chance alone could give about {by_chance})");
    let clauses = listed(&counts.enumerate().map(clause).collect_vec(), "and");
    (pooled.tested > 0).then(|| format!("{clauses}{}.", only_if(by_chance >= 1.0, allowance)))
}

/// The factors that matter to the final result. `None` unless the findings are about time.
fn of_final_result<'a>(part: Part<'a>) -> Option<Vec<&'a str>> {
    part.grid.trusted().filter(|it| it.0.is_of_time())?;
    let effects = part.grid.effects(Method::ResultAnova)?.ok()?;
    Some(main_effects(part, effects, Evidence::Clear))
}

pub fn final_result(part: Part) -> Option<String> {
    let names = of_final_result(part)?;
    let causes = if names.is_empty() {
        "no factor"
    } else {
        &some_of(&names, "and")
    };
    let outcome = outcome(part, Method::ResultAnova);
    Some(format!(
        "By its ANOVA, {outcome} clearly depends on {causes}."
    ))
}

/// For the Summary: what matters to the final result, though not clearly to the time.
pub fn only_to_final_result(part: Part) -> Option<String> {
    let mut names = of_final_result(part).filter(|_| !part.data.stops_at_target)?;
    let to_time = main_effects(part, part.grid.trusted()?.1, Evidence::Clear);
    names.retain(|name| !to_time.contains(name));
    let (outcome, claim) = (
        outcome(part, Method::ResultAnova),
        claim(&names, ["does", "do"])?,
    );
    Some(format!("To {outcome}, {claim} matter."))
}

/// For the Summary: the strongest pair that clearly interacts, and is no alias of another.
pub fn interacting_pair(part: Part) -> Option<String> {
    let pairs = part.grid.trusted()?.1.strongest(2).into_iter();
    let mut clear = pairs.filter(|it| it.evidence == Evidence::Clear);
    let pair = clear.find(|it| part.grid.design.aliases_of(&it.factors).is_empty())?;
    let [first, second] = [0, 1].map(|it| &part.factor(pair.factors[it]).name);
    Some(format!("The effect of {first} depends on {second}."))
}
