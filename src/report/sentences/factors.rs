//! Which factors matter, by how much, and on what evidence.

use libm::exp;

use crate::analysis::Dataset;
use crate::analysis::effects::{Dependence, Effects, Evidence, LevelEffects, TermEffect};
use crate::analysis::grid::Method;
use crate::analysis::pooled::PooledSettings;
use crate::report::phrase::{self, about, agreeing, percent, some_of};
use crate::report::subject::Part;
use crate::stats::Inestimable;
use crate::stats::tukey::Estimated;
use crate::words::listed;

/// The trusted model's findings: the headline, then at most `most_details` sentences on factors
/// and as many on interactions.
pub fn findings(part: Part, most_details: [usize; 2]) -> Vec<String> {
    let Some((method, effects)) = part.grid.trusted() else {
        let why = part.grid.basis.and_then(Result::err);
        return why
            .map(|why| {
                about(
                    part.solver,
                    &format!("the effects of the settings cannot be estimated because {why}."),
                )
            })
            .into_iter()
            .collect();
    };
    let mut sentences = vec![headline(part, method, effects)];
    let details = effects
        .strongest(1)
        .into_iter()
        .filter_map(|term| best_level(part, method, effects, term.factors[0]));
    sentences.extend(details.take(most_details[0]));
    sentences.extend(
        interactions(part, effects)
            .into_iter()
            .take(most_details[1]),
    );
    sentences
}

/// What a model's effects are effects on.
pub fn outcome(part: Part, method: Method) -> String {
    match (method, part.subject.results) {
        (Method::ResultAnova, Some(_)) => format!("the final {}", part.subject.result_noun()),
        (Method::ResultAnova, None) => part.subject.result_noun().to_owned(),
        _ => "how soon the target is reached".to_owned(),
    }
}

fn headline(part: Part, method: Method, effects: &Effects) -> String {
    let name = |term: &TermEffect| part.solver.factors[term.factors[0]].name.as_str();
    let mains = || {
        effects
            .terms
            .iter()
            .filter(|term| term.factors.len() == 1 && term.p.is_ok())
    };
    let ranked = effects.strongest(1);
    let with = |evidence| -> Vec<&str> {
        ranked
            .iter()
            .filter(|term| term.evidence == evidence)
            .map(|term| name(term))
            .collect()
    };
    let (clear, weak) = (with(Evidence::Clear), with(Evidence::Weak));
    let idle: Vec<&str> = mains()
        .filter(|term| term.evidence == Evidence::None)
        .map(name)
        .collect();
    let all = part
        .solver
        .factors
        .iter()
        .map(|factor| factor.name.as_str());
    let untested: Vec<&str> = all
        .filter(|factor| mains().all(|term| name(term) != *factor))
        .collect();
    let mut outcome = Some(outcome(part, method));
    let mut clauses = Vec::new();
    for (names, [one, several], joint, ending) in [
        (clear, ["matters", "matter"], "to", ""),
        (weak, ["may matter"; 2], "to", ", on weaker evidence"),
        (
            idle,
            ["shows no clear effect", "show no clear effect"],
            "on",
            "",
        ),
        (untested, ["cannot be tested"; 2], "for an effect on", ""),
    ] {
        if !names.is_empty() {
            let object = outcome
                .take()
                .map_or(String::new(), |outcome| format!(" {joint} {outcome}"));
            clauses.push(format!(
                "{} {}{object}{ending}",
                some_of(&names, "and"),
                agreeing(names.len(), one, several)
            ));
        }
    }
    about(part.solver, &format!("{}.", clauses.join("; ")))
}

/// The best level, its good range, and what the worst one costs.
fn best_level(part: Part, method: Method, effects: &Effects, index: usize) -> Option<String> {
    let (factor, levels) = (
        &part.solver.factors[index],
        effects.levels[index].as_ref().ok()?,
    );
    let spell = |levels: &mut dyn Iterator<Item = usize>| {
        levels
            .map(|level| factor.levels[level].to_string())
            .collect::<Vec<_>>()
    };
    let average = if part.solver.factors.len() > 1 {
        "On average the"
    } else {
        "The"
    };
    let mut sentence = format!(
        "{average} best {} is {}",
        factor.name, factor.levels[levels.good.best]
    );
    let as_good = spell(
        &mut levels
            .good
            .levels
            .iter()
            .copied()
            .filter(|&level| level != levels.good.best),
    );
    if !as_good.is_empty() {
        sentence += &format!(
            ", and {} {} not clearly worse",
            some_of(&as_good, "and"),
            agreeing(as_good.len(), "is", "are")
        );
    }
    if let Some((level, difference)) = worst_level(levels) {
        sentence += &format!(
            "; {} {}",
            factor.levels[level],
            shortfall(part, method, difference)
        );
    }
    let hopeless = spell(
        &mut levels
            .means
            .iter()
            .filter(|(_, mean)| *mean == Err(Inestimable::NoSuccesses))
            .map(|&(level, _)| level),
    );
    if !hopeless.is_empty() {
        sentence += &format!("; {} never reached the target", some_of(&hopeless, "and"));
    }
    Some(sentence + ".")
}

fn worst_level(levels: &LevelEffects) -> Option<(usize, Estimated)> {
    let worse = levels
        .means
        .iter()
        .map(|&(level, _)| level)
        .filter(|level| levels.good.levels.binary_search(level).is_err());
    let measured = worse.filter_map(|level| Some((level, levels.against_best(level)?)));
    measured.max_by(|a, b| a.1.value.abs().total_cmp(&b.1.value.abs()))
}

/// "takes 2.3 times as many iterations (95% interval 1.5 to 3.4)".
fn shortfall(part: Part, method: Method, difference: Estimated) -> String {
    let noun = &part.measure(method).noun;
    let values = [
        difference.value,
        difference.interval.low,
        difference.interval.high,
    ];
    let verb = if method == Method::ResultAnova {
        "gives"
    } else {
        "takes"
    };
    let (claim, low, high) = if part.is_log(method) {
        let [ratio, low, high] = values.map(|value| phrase::ratio(exp(value)));
        let amount = if noun.ends_with('s') && method != Method::ResultAnova {
            "as many"
        } else {
            "the"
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
    format!(
        "{claim} ({} interval {low} to {high})",
        phrase::confidence(part.data.alpha)
    )
}

/// A sentence for each two-way interaction with evidence, then one for those of more factors.
pub fn interactions(part: Part, effects: &Effects) -> Vec<String> {
    let mut sentences: Vec<String> = effects
        .strongest(2)
        .into_iter()
        .map(|term| interaction(part, effects, term))
        .collect();
    let higher = effects
        .terms
        .iter()
        .filter(|term| term.factors.len() > 2 && term.evidence == Evidence::Clear);
    let higher: Vec<String> = higher
        .map(|term| phrase::term(part.solver, &term.factors, " × "))
        .collect();
    if !higher.is_empty() {
        sentences.push(format!(
            "Three or more settings also act together ({}), so judge whole combinations.",
            some_of(&higher, "and")
        ));
    }
    sentences
}

fn interaction(part: Part, effects: &Effects, term: &TermEffect) -> String {
    let mut ways: Vec<&Dependence> = effects
        .dependences
        .iter()
        .filter(|way| term.factors.contains(&way.factor) && term.factors.contains(&way.within))
        .collect();
    // It is most natural to say when the lesser factor matters.
    let p = |way: &Dependence| {
        effects
            .term(&[way.factor])
            .and_then(|term| term.p.ok())
            .unwrap_or(1.0)
    };
    ways.sort_by(|a, b| p(b).total_cmp(&p(a)));
    let name = |place: usize| &part.solver.factors[term.factors[place]].name;
    let clause = (ways.iter().find_map(|way| shifting_best(part, way)))
        .or_else(|| ways.iter().find_map(|way| only_when(part, way)))
        .unwrap_or_else(|| format!("how much {} matters depends on {}", name(0), name(1)));
    let opening = if term.evidence == Evidence::Clear {
        "Settings interact"
    } else {
        "Settings may interact"
    };
    format!("{opening}: {clause}.")
}

/// "population matters only when mutation is 0.2".
fn only_when(part: Part, way: &Dependence) -> Option<String> {
    let (factor, within) = (
        &part.solver.factors[way.factor],
        &part.solver.factors[way.within],
    );
    let levels = |matters: Option<bool>| -> Vec<String> {
        let slices = way
            .slices
            .iter()
            .filter(|slice| slice.adjusted_p.ok().map(|p| p < part.data.alpha) == matters);
        slices
            .map(|slice| within.levels[slice.level].to_string())
            .collect()
    };
    let (matters, untested) = (levels(Some(true)), levels(None));
    let aside = if untested.is_empty() {
        String::new()
    } else {
        format!(" (at {} it cannot be tested)", some_of(&untested, "and"))
    };
    (!matters.is_empty() && !levels(Some(false)).is_empty()).then(|| {
        format!(
            "{} clearly matters only when {} is {}{aside}",
            factor.name,
            within.name,
            some_of(&matters, "or")
        )
    })
}

/// "the best population is 90 when mutation is 0.001, but 10 when it is 0.2".
fn shifting_best(part: Part, way: &Dependence) -> Option<String> {
    let (factor, within) = (
        &part.solver.factors[way.factor],
        &part.solver.factors[way.within],
    );
    let clear = way
        .slices
        .iter()
        .filter(|slice| slice.adjusted_p.is_ok_and(|p| p < part.data.alpha));
    let mut bests =
        clear.filter_map(|slice| Some((&factor.levels[slice.best?], &within.levels[slice.level])));
    let first = bests.next()?;
    let last = bests.rfind(|(best, _)| *best != first.0)?;
    Some(format!(
        "the best {} is {} when {} is {}, but {} when it is {}",
        factor.name, first.0, within.name, first.1, last.0, last.1
    ))
}

/// Why this model is the one trusted, if it is not the classical one, and where others disagree.
pub fn basis(part: Part) -> Vec<String> {
    let Some((method, effects)) = part.grid.trusted() else {
        return Vec::new();
    };
    let tally = part.grid.tally;
    let missed = percent(tally.misses() as f64 / tally.trials as f64);
    let reason = match method {
        Method::ResultAnova if part.data.time.is_none() => None,
        Method::TimeAnova => None,
        Method::Regression | Method::HeldRegression => Some(format!(
            "{missed} of the trials missed the target, so the findings come from censored regression, which allows for that."
        )),
        Method::ResultAnova => {
            let cause = match tally.successes {
                _ if tally.time.count == 0 => "the solver did not count its iterations".to_owned(),
                0 => "no trial reached the target".to_owned(),
                all if all == tally.trials => {
                    "the times to the target cannot be compared".to_owned()
                }
                some => format!(
                    "{} of {} trials reached the target, too few to compare times",
                    phrase::count(some),
                    phrase::count(tally.trials)
                ),
            };
            Some(format!(
                "{cause}, so the findings are about {}.",
                outcome(part, method)
            ))
        }
    };
    let second_opinion = if method.is_regression() {
        against_anova(part, effects)
    } else {
        against_ranks(part, method, effects)
    };
    match (reason, second_opinion) {
        (Some(reason), opinion) => [about(part.solver, &reason)]
            .into_iter()
            .chain(opinion.as_deref().map(phrase::capitalised))
            .collect(),
        (None, opinion) => opinion
            .map(|opinion| about(part.solver, &opinion))
            .into_iter()
            .collect(),
    }
}

fn against_anova(part: Part, trusted: &Effects) -> Option<String> {
    let classical = part.grid.effects(Method::TimeAnova)?.ok()?;
    let is_tested = |term: &&TermEffect| {
        term.p.is_ok()
            && classical
                .term(&term.factors)
                .is_some_and(|term| term.p.is_ok())
    };
    let verdicts = trusted
        .terms
        .iter()
        .filter(is_tested)
        .map(|term| (term, classical.evidence(&term.factors) > Evidence::None));
    Some(format!(
        "the classical ANOVA {}.",
        agreement(part, verdicts)
    ))
}

fn against_ranks(part: Part, method: Method, trusted: &Effects) -> Option<String> {
    let checks = &part.grid.variance(method)?.as_ref().ok()?.checks;
    let tests = checks.rank_tests.iter().enumerate();
    let verdicts = tests.filter_map(|(factor, test)| {
        Some((trusted.term(&[factor])?, test.ok()?.p < part.data.alpha))
    });
    checks.fail.then(|| format!("the data do not meet the ANOVA's assumptions; Kruskal and Wallis's rank test, which needs fewer, {}.", agreement(part, verdicts)))
}

/// From each trusted term, and whether the other test finds an effect of it.
fn agreement<'a>(part: Part, verdicts: impl Iterator<Item = (&'a TermEffect, bool)>) -> String {
    let (mut extra, mut lacking) = (Vec::new(), Vec::new());
    for (term, is_found) in
        verdicts.filter(|(term, is_found)| *is_found != (term.evidence > Evidence::None))
    {
        if is_found { &mut extra } else { &mut lacking }.push(phrase::term(
            part.solver,
            &term.factors,
            " × ",
        ));
    }
    let claims = [
        ("also finds an effect of", extra, "and"),
        ("finds no effect of", lacking, "or"),
    ];
    let claims = claims.iter().filter(|(_, terms, _)| !terms.is_empty());
    let claims: Vec<String> = claims
        .map(|(claim, terms, joint)| format!("{claim} {}", some_of(terms, joint)))
        .collect();
    if claims.is_empty() {
        "agrees".to_owned()
    } else {
        format!("disagrees: it {}", listed(&claims, "and"))
    }
}

/// On how many instances each factor matters.
pub fn across_instances(data: &Dataset, pooled: &PooledSettings) -> String {
    let solver = &data.solvers[pooled.solver];
    if pooled.tested == 0 {
        return about(
            solver,
            "the effects of the settings cannot be estimated on any instance; the Effects sheet says why.",
        );
    }
    let mut counts: Vec<(&str, usize)> = solver
        .factors
        .iter()
        .map(|factor| factor.name.as_str())
        .zip(pooled.matters.iter().copied())
        .collect();
    counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let of_all = if pooled.tested == pooled.instances {
        format!("{} instances", pooled.tested)
    } else {
        format!(
            "the {} where it can be tested",
            crate::words::counted(pooled.tested, "instance")
        )
    };
    let clause = |(place, &(name, count)): (usize, &(&str, usize))| {
        let count = if count == 0 {
            "none".to_owned()
        } else {
            count.to_string()
        };
        if place == 0 {
            format!("{name} clearly matters on {count} of {of_all}")
        } else {
            format!("{name} on {count}")
        }
    };
    about(
        solver,
        &format!(
            "{}.",
            listed(
                &counts.iter().enumerate().map(clause).collect::<Vec<_>>(),
                "and"
            )
        ),
    )
}

/// Which models the findings of many parts come from. `None` if all are the classical one.
pub fn bases(parts: &[Part]) -> Option<String> {
    let cases = |test: fn(Method) -> bool| {
        parts
            .iter()
            .filter(|part| part.grid.basis.is_some_and(|basis| basis.is_ok_and(test)))
            .count()
    };
    let subject = parts.first()?.subject;
    let (censored, by_result) = (
        cases(Method::is_regression),
        cases(|method| method == Method::ResultAnova),
    );
    let sources = [
        (
            censored,
            "censored regression, since many trials missed the target,".to_owned(),
        ),
        (
            by_result,
            format!(
                "the final {}, since times cannot be compared,",
                subject.result_noun()
            ),
        ),
        (
            cases(|method| method == Method::TimeAnova),
            format!("the ANOVA of {}", subject.time_noun()),
        ),
    ];
    let sources: Vec<String> = sources
        .iter()
        .filter(|(cases, _)| *cases > 0)
        .map(|(cases, source)| {
            format!("from {source} in {}", crate::words::counted(*cases, "case"))
        })
        .collect();
    (subject.data.time.is_some() && censored + by_result > 0)
        .then(|| format!("The findings on settings come {}.", sources.join("; ")))
}
