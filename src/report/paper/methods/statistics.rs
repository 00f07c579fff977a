//! The models, tests and corrections that gave a result in this study.

use itertools::Itertools;

use crate::analysis::comparison::SampleSource;
use crate::analysis::designed::Response;
use crate::analysis::grid::Method;
use crate::analysis::pairwise::{Criterion, PairwiseComparison, PairwiseTest, Procedure};
use crate::analysis::tuning::{LossUnit, TuningFindings};
use crate::report::context::{Part, ReportContext};
use crate::report::phrase::{confidence, only_if, some_of};
use crate::report::sentences::designs::noun;
use crate::words::{capitalised, counted, listed, plain};

pub fn all(context: ReportContext) -> Vec<String> {
    let parts = context.parts();
    let mut sentences = [
        models(&parts),
        levels(&parts),
        designs(&parts),
        over_instances(context),
        tuning(&context.findings.tunings),
        solvers(context),
        ranking(context),
    ]
    .concat();
    if !sentences.is_empty() {
        let alpha = plain(context.data.alpha);
        sentences.push(format!(
            "The significance level was {alpha}, and comparisons were two-sided."
        ));
    }
    sentences.extend(estimates(context));
    if !sentences.is_empty() {
        sentences.push(format!(
            "Intervals have {} confidence.",
            confidence(context.data.alpha)
        ));
    }
    sentences
}

/// Each different description, with the parts that it is true of: " for ga", or nothing for all.
fn described(parts: &[Part], describe: impl Fn(Part) -> Option<String>) -> Vec<(String, String)> {
    let each = parts
        .iter()
        .filter_map(|&part| Some((describe(part)?, part)))
        .collect_vec();
    let scope = |text: &String| {
        let own = each
            .iter()
            .filter(|it| it.0 == *text)
            .map(|it| it.1)
            .collect_vec();
        let solvers = own.iter().map(|it| it.group.solver).unique().collect_vec();
        let of_solvers = parts.iter().filter(|it| solvers.contains(&it.group.solver));
        let names = match of_solvers.count() == own.len() {
            true => own
                .iter()
                .map(|it| it.solver.label.clone())
                .unique()
                .collect_vec(),
            false => own.iter().map(|it| it.title()).collect(),
        };
        let is_of_all = own.len() == own[0].data.groups.len();
        (
            text.clone(),
            only_if(!is_of_all, format!(" for {}", some_of(&names, "and"))),
        )
    };
    each.iter().map(|it| &it.0).unique().map(scope).collect()
}

fn model(part: Part) -> Option<String> {
    let (method, effects) = part.grid.trusted()?;
    effects.terms.iter().find(|term| term.p.is_ok())?;
    let measure = part.measure(method);
    let response = format!(
        "{}{}{}",
        only_if(part.is_log(method), "the logarithm of "),
        only_if(
            !method.is_of_time() && part.context.results.is_some(),
            "final "
        ),
        measure.noun
    );
    let regression = format!(
        "censored log-normal regression of {}, with type II likelihood-ratio tests referred to an F distribution to allow for small samples",
        measure.noun
    );
    let blocks = only_if(part.data.block.is_some(), " and a term for blocks");
    let anova = |response: &str| {
        format!("analysis of variance of {response}, with type II sums of squares{blocks}")
    };
    Some(match method {
        Method::Regression => regression,
        Method::HeldRegression => {
            regression + " and every miss censored at the longest time of any trial"
        }
        Method::TimeAnova if part.grid.totals.misses() > 0 => {
            anova(&response) + ", in which a miss counted at the time that it used"
        }
        Method::ResultAnova if part.grid.totals.without_result() > 0 => {
            anova(&response) + ", leaving out trials with no result"
        }
        Method::TimeAnova | Method::ResultAnova => anova(&response),
        Method::ScoreAnova => anova("percentile ranks (penalised where a trial had no result)"),
    })
}

fn models(parts: &[Part]) -> Vec<String> {
    let sentence =
        |(model, scope)| format!("The effects of the settings{scope} were tested by {model}.");
    let mut sentences = described(parts, model)
        .into_iter()
        .map(sentence)
        .collect_vec();
    if sentences.is_empty() {
        return sentences;
    }
    let apart = only_if(
        parts[0].context.has_several_instances(),
        "Each instance had its own model. ",
    );
    let mut terms = parts
        .iter()
        .filter_map(|it| it.grid.trusted())
        .flat_map(|it| &it.1.terms);
    let terms = match terms.any(|it| it.factors.len() > 1 && it.p.is_ok()) {
        true => "main effects and interactions",
        false => "main effects",
    };
    sentences.push(format!(
        "{apart}The p-values of a model's {terms} were adjusted together by Holm's method."
    ));
    let fits = parts
        .iter()
        .filter_map(|it| it.grid.anova(it.grid.trusted()?.0)?.ok());
    let checks = fits.map(|fit| &fit.checks).collect_vec();
    let used = [
        ("Shapiro-Wilk", checks.iter().any(|it| it.normality.is_ok())),
        (
            "Brown-Forsythe",
            checks.iter().any(|it| it.equal_spread.is_ok()),
        ),
    ];
    let used = used
        .iter()
        .filter(|it| it.1)
        .map(|it| format!("the {} test", it.0))
        .collect_vec();
    if !used.is_empty() {
        let failed = checks.iter().filter(|it| it.fail).count();
        let outcome = match (failed, checks.len()) {
            (0, _) => String::new(),
            (1, 1) => ", and were not met".to_owned(),
            (failed, all) => format!(
                ", and were not met in {failed} of {}",
                counted(all, "model")
            ),
        };
        let has_ranks = checks
            .iter()
            .any(|it| it.fail && it.rank_tests.iter().any(Result::is_ok));
        let ranks = only_if(has_ranks, ", so Kruskal-Wallis tests are given beside it");
        let used = listed(&used, "and");
        sentences.push(format!(
            "The assumptions of the analysis of variance were checked by {used}{outcome}{ranks}."
        ));
    }
    let rejected = |part: Part| {
        part.grid
            .rejected_fit(part.data.alpha)
            .map(|_| String::new())
    };
    let sentence =
        |(_, scope)| format!("Pearson's chi-square test rejected the log-normal fit{scope}.");
    sentences.extend(described(parts, rejected).into_iter().map(sentence));
    sentences
}

fn levels(parts: &[Part]) -> Vec<String> {
    let effects = parts.iter().filter_map(|part| part.grid.trusted());
    let levels = effects
        .flat_map(|(_, it)| it.levels.iter().flatten())
        .collect_vec();
    let mut sentences = Vec::new();
    if levels.iter().any(|it| !it.pairs.is_empty()) {
        sentences.push("The levels of a factor were compared by Tukey's method.".to_owned());
    }
    if levels.iter().any(|it| it.is_by_success) {
        sentences.push("Where the model of time was rejected, reached beyond the budget or disagreed with the success rates, a factor's best level was the one that succeeded most often, and the others were held against it by Fisher's exact test with Bonferroni's correction.".to_owned());
    }
    sentences
}

/// "the logarithm of iterations, with a miss counted as the longest trial".
fn response(part: Part, response: Response, is_log: bool) -> String {
    let misses = response == Response::Time && part.grid.totals.misses() > 0;
    format!(
        "{}{}{}",
        only_if(is_log, "the logarithm of "),
        noun(part, response),
        only_if(misses, " (a miss counted as the longest trial)")
    )
}

fn designs(parts: &[Part]) -> Vec<String> {
    let surface = |part: Part| {
        let fit = part.grid.design.fitted_surface()?;
        let order = match fit.lacks {
            [false, false] => "second-order",
            [true, true] => "first-order",
            _ => "reduced second-order",
        };
        let of = response(part, fit.response, fit.response.is_log(part.data));
        let tested = only_if(
            fit.effects.iter().any(|it| it.p.is_ok()),
            ", with an F test of each factor adjusted by Holm's method",
        );
        let misfit = only_if(fit.lack_of_fit.is_ok(), " and a test of lack of fit");
        Some(format!(
            "a {order} response surface of {of} was fitted by least squares{tested}{misfit}"
        ))
    };
    let table = |part: Part| {
        let table = part.grid.design.table.as_ref()?;
        let ratios = only_if(
            table.ratios.is_some(),
            " and Taguchi's signal-to-noise ratios",
        );
        Some(format!(
            "response tables give the level means{ratios} of {}",
            response(part, table.response, false)
        ))
    };
    let found = [described(parts, surface), described(parts, table)].concat();
    let sentence = |(text, scope): (String, String)| match scope.strip_prefix(" for") {
        Some(names) => format!("For{names}, {text}."),
        None => capitalised(&text) + ".",
    };
    found.into_iter().map(sentence).collect()
}

fn over_instances(context: ReportContext) -> Vec<String> {
    let (findings, mut sentences) = (context.findings, Vec::new());
    if let Some(anova) = findings.blocked.first() {
        sentences.push(match anova.is_of_gap {
            true => "An analysis of variance of the relative gap, with instances as blocks, pooled the instances.".to_owned(),
            false => "The solvers were also compared by an analysis of variance with blocks.".to_owned(),
        });
    }
    let mut factors = findings.settings.iter().flat_map(|it| &it.factors);
    if factors.any(|it| it.adjusted_p.is_ok()) {
        sentences.push("Over the instances, each factor's levels were compared by Friedman's test, with Holm's correction over the factors.".to_owned());
    }
    sentences
}

fn tuning(tunings: &[TuningFindings]) -> Vec<String> {
    let has_settings =
        |it: &TuningFindings| it.settings.iter().any(|it| it.put_back.tested().is_some());
    let tested = tunings
        .iter()
        .filter(|it| it.defaults.tested().is_some() || has_settings(it));
    let tested = tested.collect_vec();
    let each = only_if(
        tunings.iter().any(has_settings),
        ", and so was the loss from putting each setting back alone, with Holm's correction over the settings",
    );
    let misses = only_if(
        tested.iter().any(|it| it.unit == LossUnit::Iterations),
        " Where these compared iterations, a miss counted as twice the budget.",
    );
    let sentence = format!(
        "The gain of tuning over the default settings was tested by a paired t-test{each}.{misses}"
    );
    only_if(!tested.is_empty(), vec![sentence])
}

/// The tests that gave a p, as "success by Fisher's exact test", and how many of them decide.
fn tests<'a>(
    context: ReportContext,
    pairs: impl Iterator<Item = &'a PairwiseComparison>,
) -> (Vec<String>, usize) {
    let done = pairs
        .flat_map(PairwiseComparison::deciding)
        .filter(|it| matches!(it.p, Some(Ok(_))));
    let done = done.sorted_by_key(|it| it.criterion as u8).collect_vec();
    let names = done.iter().map(|test| {
        let what = match test.criterion {
            Criterion::Success => "success".to_owned(),
            Criterion::Time => format!("{} to the target", context.time_noun()),
            Criterion::Result | Criterion::Seconds => format!("final {}", context.result_noun()),
        };
        let how = match test.procedure {
            Procedure::Fisher => "Fisher's exact test",
            Procedure::LogRank => "the log-rank test",
            Procedure::MannWhitney => {
                "the Mann-Whitney test (with Vargha and Delaney's A as effect size)"
            }
            Procedure::SignedRank => "Wilcoxon's signed-rank test of the blocks' means",
            Procedure::VanElteren => "van Elteren's stratified rank test",
            Procedure::Sign if test.criterion == Criterion::Success => {
                "the sign test over the blocks"
            }
            Procedure::Sign | Procedure::Direct => {
                "the sign test where one of the two was deterministic"
            }
        };
        format!("{what} by {how}")
    });
    (names.unique().collect(), done.len())
}

fn estimates(context: ReportContext) -> Vec<String> {
    let mut summaries = context
        .findings
        .comparisons
        .iter()
        .flat_map(|it| &it.summaries);
    let is_timed = summaries.any(|it| {
        !it.is_deterministic()
            && it.performance.totals.time.count > 0
            && it.performance.totals.successes > 0
    });
    let sentence = "Success rates have Wilson intervals, median times are Kaplan-Meier estimates, and expected running times have bootstrap intervals.";
    only_if(
        context.data.time.is_some() && is_timed,
        vec![sentence.to_owned()],
    )
}

fn solvers(context: ReportContext) -> Vec<String> {
    let comparisons = &context.findings.comparisons;
    let pairs = || comparisons.iter().flat_map(|it| &it.pairs);
    let sources = comparisons
        .iter()
        .flat_map(|it| &it.summaries)
        .map(|it| it.sample_source)
        .collect_vec();
    let (names, mut sentences) = (tests(context, pairs()).0, Vec::new());
    if !names.is_empty() {
        let mut random = sources.iter().filter(|&&it| it != SampleSource::Certain);
        let trials = only_if(
            random.all(|&it| it == SampleSource::Confirmed),
            ", using the confirmation trials",
        );
        let place = only_if(context.has_several_instances(), " on each instance");
        sentences.push(format!(
            "The solvers were compared in pairs{place}{trials}: {}.",
            listed(&names, "and")
        ));
        if comparisons
            .iter()
            .any(|it| tests(context, it.pairs.iter()).1 > 1)
        {
            sentences.push(format!("Holm's correction covered all these tests{place}, and one solver was said to beat another if it was significantly ahead in one of them and significantly behind in none."));
        }
        if sources
            .iter()
            .any(|it| matches!(it, SampleSource::Provisional(_)))
        {
            sentences.push("A solver without confirmation trials was judged on the trials that had also chosen its settings, so its p-values were first multiplied by the number of combinations (Bonferroni), and the verdict is provisional.".to_owned());
        }
    }
    let is_of_seconds =
        |it: &PairwiseTest| it.criterion == Criterion::Seconds && it.adjusted_p.is_some();
    if pairs().flat_map(|it| &it.tests).any(is_of_seconds) {
        sentences.push("Seconds to the target were compared apart, by the Mann-Whitney test, and decided nothing.".to_owned());
    }
    if pairs()
        .flat_map(|it| &it.tests)
        .any(|it| it.procedure == Procedure::Direct)
    {
        sentences.push(
            "The results of deterministic solvers were compared with each other directly."
                .to_owned(),
        );
    }
    sentences
}

fn ranking(context: ReportContext) -> Vec<String> {
    let Some(ranking) = &context.findings.ranking else {
        return Vec::new();
    };
    let ((names, count), mut sentences) = (tests(context, ranking.stratified.iter()), Vec::new());
    let instances = counted(ranking.instances, "instance");
    if !names.is_empty() {
        let corrected = only_if(count > 1, ", with Holm's correction");
        let shared = " by van Elteren's stratified rank test";
        let (stratified, others): (Vec<_>, Vec<_>) =
            names.into_iter().partition(|it| it.ends_with(shared));
        let criteria = stratified
            .iter()
            .map(|it| it.trim_end_matches(shared))
            .collect_vec();
        let first = (!criteria.is_empty()).then(|| listed(&criteria, "and") + shared);
        let names = first.into_iter().chain(others).join(", and ");
        sentences.push(format!(
            "The same pairs were compared over the {instances} together{corrected}: {names}."
        ));
    }
    if ranking.friedman.is_ok() {
        let signs = match ranking.pairs.iter().filter(|it| it.p.is_ok()).count() {
            0 => "",
            1 => " and a sign test",
            _ => " and by sign tests of each pair with Holm's correction",
        };
        sentences.push(format!("With each of {instances} as one observation, the solvers' ranks were compared by Friedman's test{signs}."));
    }
    if ranking.critical_difference(context.data.alpha).is_some() {
        sentences.push("The critical difference of mean ranks is Nemenyi's.".to_owned());
    }
    sentences
}
