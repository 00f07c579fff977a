//! Which model the findings come from, and where another one disagrees.

use itertools::Itertools;

use super::factors::outcome;
use super::solvers;
use crate::analysis::effects::{Effects, Evidence, TermEffect};
use crate::analysis::grid::Method;
use crate::analysis::pairwise::PairwiseComparison;
use crate::report::context::{Part, ReportContext};
use crate::report::phrase::{about, count, only_if, percent, some_of};
use crate::words::{counted, listed};

/// For one or two parts. Empty where the classical ANOVA serves and its assumptions hold.
pub fn of(parts: &[Part]) -> Vec<String> {
    let trusted = parts
        .iter()
        .filter_map(|&part| Some((part, part.grid.trusted()?)));
    let missed = |part: Part| {
        let share = percent(part.grid.totals.misses() as f64 / part.grid.totals.trials as f64);
        share + &only_if(parts.len() > 1, format!(" for {}", part.solver.label))
    };
    let shares: Vec<String> = trusted
        .clone()
        .filter(|(_, (method, _))| method.is_regression())
        .map(|(part, _)| missed(part))
        .collect();
    let mut sentences = Vec::new();
    if !shares.is_empty() {
        let shares = listed(&shares, "and");
        sentences.push(format!("Trials missed the target ({shares}), so the findings come from censored regression, which allows for that."));
    }
    for (part, (method, effects)) in trusted {
        let second_opinion = match method {
            Method::Regression | Method::HeldRegression => against_anova(part, effects),
            Method::TimeAnova | Method::ResultAnova => against_ranks(part),
            Method::ScoreAnova => None,
        };
        let clauses = [why_not_time(part, method), second_opinion]
            .into_iter()
            .flatten();
        sentences.extend(clauses.map(|clause| about(part.solver, &clause)));
    }
    sentences
}

fn why_not_time(part: Part, method: Method) -> Option<String> {
    let totals = part.grid.totals;
    let cause = match totals.successes {
        _ if method.is_of_time() || part.data.time.is_none() => return None,
        _ if totals.time.count == 0 => "the solver did not count its iterations".to_owned(),
        0 => "no trial reached the target".to_owned(),
        _ if method == Method::ScoreAnova => "many trials have no result".to_owned(),
        _ if !part.grid.is_heavily_censored() => {
            "the times to the target cannot be compared".to_owned()
        }
        some => format!(
            "{} of {} trials reached the target, too few to compare times",
            count(some),
            count(totals.trials)
        ),
    };
    let outcome = outcome(part, method);
    Some(format!("{cause}, so the findings are about {outcome}."))
}

fn against_anova(part: Part, trusted: &Effects) -> Option<String> {
    let classical = part.grid.effects(Method::TimeAnova)?.ok()?;
    let is_tested = |term: &&TermEffect| term.p.is_ok() && classical.p(&term.factors).is_some();
    let verdicts = trusted
        .terms
        .iter()
        .filter(is_tested)
        .map(|term| (term, classical.evidence(&term.factors) > Evidence::None));
    let agreement = agreement(part, verdicts);
    Some(format!("the classical ANOVA {agreement}."))
}

/// Each factor, and whether a rank test finds an effect of it. `None` if the findings rest on no
/// ANOVA, or on one whose assumptions hold.
fn rank_verdicts(part: Part<'_>) -> Option<impl Iterator<Item = (&TermEffect, bool)>> {
    let (method, trusted) = part
        .grid
        .trusted()
        .filter(|it| it.0 != Method::ScoreAnova)?;
    let checks = &part.grid.anova(method)?.ok()?.checks;
    let tests = checks.rank_tests.iter().enumerate();
    checks
        .fail
        .then_some(tests.filter_map(move |(factor, test)| {
            Some((trusted.term(&[factor])?, test.ok()?.p < part.data.alpha))
        }))
}

fn against_ranks(part: Part) -> Option<String> {
    let agreement = agreement(part, rank_verdicts(part)?);
    Some(format!(
        "the data do not meet the ANOVA's assumptions; Kruskal and Wallis's rank test, which needs fewer, {agreement}."
    ))
}

/// For the Summary: what is said to matter on assumptions that fail, and not without them.
pub fn doubt(part: Part) -> Option<String> {
    let unconfirmed = rank_verdicts(part)?
        .filter(|(term, is_found)| term.evidence == Evidence::Clear && !is_found);
    let names: Vec<String> = unconfirmed
        .map(|(term, _)| part.term_name(&term.factors, " × "))
        .collect();
    (!names.is_empty()).then(|| {
        format!(
            "A second test, which assumes less, finds no effect of {}.",
            some_of(&names, "or")
        )
    })
}

/// From each trusted term, and whether the other test finds an effect of it.
fn agreement<'a>(part: Part, verdicts: impl Iterator<Item = (&'a TermEffect, bool)>) -> String {
    let (mut extra, mut lacking) = (Vec::new(), Vec::new());
    for (term, is_found) in verdicts {
        let name = part.term_name(&term.factors, " × ");
        match (is_found, term.evidence > Evidence::None) {
            (true, false) => extra.push(name),
            (false, true) => lacking.push(name),
            _ => {}
        }
    }
    let claims = [
        ("also finds an effect of", extra, "and"),
        ("finds no effect of", lacking, "or"),
    ];
    let claims = claims.iter().filter(|(_, terms, _)| !terms.is_empty());
    let claims: Vec<String> = claims
        .map(|(claim, terms, conjunction)| format!("{claim} {}", some_of(terms, conjunction)))
        .collect();
    if claims.is_empty() {
        "agrees".to_owned()
    } else {
        format!("disagrees: it {}", listed(&claims, "and"))
    }
}

/// The tests that the verdict on the solvers comes from.
pub fn between_solvers(context: ReportContext) -> Option<String> {
    let pairs = match &context.findings.ranking {
        Some(ranking) => &ranking.stratified,
        None => {
            &context
                .findings
                .comparisons
                .iter()
                .find(|it| it.is_contested())?
                .pairs
        }
    };
    let tests = pairs.iter().flat_map(PairwiseComparison::deciding);
    let tests = tests.filter(|test| matches!(test.p, Some(Ok(_))));
    let uses = tests.map(|test| {
        let criterion = solvers::criterion(context, test.criterion);
        format!("on {criterion} by the {} test", test.procedure.name())
    });
    let uses = uses.unique().collect_vec();
    let generality = only_if(
        context.findings.ranking.is_some(),
        " Whether a win generalises is judged by Friedman's test and sign tests, with each instance counted once.",
    );
    (!uses.is_empty()).then(|| {
        format!(
            "The solvers are compared {}, with Holm's allowance for the number of tests.{generality}",
            listed(&uses, "and")
        )
    })
}

/// For many parts: how often each model serves. `None` if the classical one always does.
pub fn counts(parts: &[Part]) -> Option<String> {
    let bases = parts.iter().filter_map(|part| part.grid.basis?.ok());
    let cases = |test: fn(&Method) -> bool| bases.clone().filter(test).count();
    let context = parts.first()?.context;
    let by_time = cases(|&method| method == Method::TimeAnova);
    let censored = cases(|method| method.is_regression());
    let by_result = cases(|method| !method.is_of_time());
    let sources = [
        (by_time, format!("the ANOVA of {}", context.time_noun()), ""),
        (
            censored,
            "censored regression".to_owned(),
            " where many trials missed the target",
        ),
        (
            by_result,
            format!("the final {}", context.result_noun()),
            " where times cannot be compared",
        ),
    ];
    let sources = sources.iter().filter(|(cases, ..)| *cases > 0);
    let sources: Vec<String> = sources
        .map(|(cases, source, why)| format!("from {source} in {}{why}", counted(*cases, "case")))
        .collect();
    (context.data.time.is_some() && censored + by_result > 0)
        .then(|| format!("The findings on settings come {}.", listed(&sources, "and")))
}
