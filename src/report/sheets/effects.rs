//! The Effects sheet: each level of each factor, averaged over the other factors.

use libm::exp;

use super::combinations::lacks_results;
use super::effect_plots::{factor_plots, overview, pooled_plot};
use super::metric::{Metric, is_by_success};
use super::{columns, csv_columns, transposed};
use crate::analysis::score::PENALTY;

use crate::analysis::effects::{Evidence, LevelEffects, TermEffect, with_interval};
use crate::analysis::grid::Method;
use crate::analysis::pooled::PooledSettings;
use crate::report::context::{Part, ReportContext, by_part, sections};
use crate::report::document::Style::{self, Count, Figure, Label, P, Percent};
use crate::report::document::{Block, Page, ReportRow, ReportTable, Tab, cells};
use crate::report::phrase;
use crate::report::sentences::{factors, joined, method};
use crate::stats::Inestimable;
use crate::stats::tukey::Estimated;

pub fn page(context: ReportContext) -> Option<Page> {
    let guide = format!(
        "How each level of a factor did, averaged over the other factors. The shaded levels are its good range: the best, and those that cannot be told from it. \
         Error bars and ranges are {} intervals.",
        phrase::confidence(context.data.alpha)
    );
    let mut blocks = Vec::new();
    if context
        .findings
        .settings
        .iter()
        .any(|it| has_levels(context, it))
    {
        let explanation = "On each instance the combinations are ranked from 0% (the best) to 100% (the worst). These are the mean ranks of each level's combinations.";
        let settings = context.findings.settings.iter();
        blocks.extend([
            Block::Heading("Over all instances".to_owned()),
            Block::Text(explanation.to_owned()),
            Block::plots(settings.map(|pooled| pooled_plot(context, pooled))),
            Block::Table(pooled(context)),
        ]);
    }
    let parts = context
        .parts_where(|part| !part.solver.factors.is_empty() && part.grid.design.surface.is_none());
    blocks.extend(sections(&parts, section, shown_levels));
    Page::new(Tab::Effects, "The effect of each setting", guide, blocks)
}

fn has_levels(context: ReportContext, pooled: &PooledSettings) -> bool {
    !context.data.solvers[pooled.solver].modelling.is_smooth()
}

fn section(part: Part) -> Vec<Block> {
    let mut findings = factors::findings(part, [usize::MAX, 0]);
    if part.grid.basis.is_none() {
        findings.push("This solver does not use chance, so each combination ran once and there is nothing to test.".to_owned());
    }
    findings.extend(factors::final_result(part));
    let mut table = shown_levels(&[part]).hiding(&["model", "comparison"]);
    let mut method = method::of(&[part]);
    if let Some((model, _)) = part.grid.trusted() {
        let (versus, noun) = if part.is_log(model) {
            ("Times the best", "Times")
        } else {
            ("Difference from the best", "Difference")
        };
        table = table
            .headed("estimate", &estimate_name(part, model))
            .headed("versus_best", versus)
            .headed("versus_low", &format!("{noun} at least"))
            .headed("versus_high", &format!("{noun} at most"));
    }
    if is_by_success(part) {
        method.push("A factor with no typical times is judged by success within the budget: the model does not fit, reaches past the budget, or favours a level that succeeds less often.".to_owned());
    }
    if Metric::of(part) == Metric::Score {
        method.push(format!("Many trials have no result, so levels are judged by score: a trial's rank from 0 (the best) to 1, plus {PENALTY} if it has no result."));
    }
    let rest = [
        match part.context.has_several_instances() {
            true => Block::plots([overview(part)]),
            false => Block::Plots(factor_plots(part)),
        },
        Block::Text(joined(method)),
        Block::Table(table),
    ];
    findings.into_iter().map(Block::Text).chain(rest).collect()
}

pub fn estimate_name(part: Part, method: Method) -> String {
    let noun = &part.measure(method).noun;
    if method == Method::ScoreAnova {
        "Mean score".to_owned()
    } else if part.is_log(method) {
        format!("Typical {noun}")
    } else {
        format!("Adjusted mean {noun}")
    }
}

pub fn verdict(term: &TermEffect) -> String {
    match (term.p, term.evidence) {
        (Err(why), _) => format!("cannot be tested because {why}"),
        (_, Evidence::Clear) => "matters".to_owned(),
        (_, Evidence::Weak) => "may matter".to_owned(),
        (_, Evidence::None) => "no clear effect".to_owned(),
    }
}

/// Every model's verdict on every term.
pub fn terms<'a>(parts: &[Part<'a>]) -> ReportTable<'a> {
    let columns = csv_columns("model,trusted,term,p,adjusted_p,verdict");
    by_part("verdicts", columns, parts, |part| {
        let models = Method::ALL
            .into_iter()
            .filter_map(move |method| Some((method, part.grid.effects(method)?.ok()?)));
        let models = models.map(move |(method, it)| {
            (
                part.model_name(method),
                part.grid.basis == Some(Ok(method)),
                &it.terms,
            )
        });
        let surface = part
            .grid
            .design
            .fitted_surface()
            .map(|it| ("quadratic surface".to_owned(), true, &it.effects));
        models
            .chain(surface)
            .flat_map(move |(name, is_trusted, terms)| {
                terms.iter().map(move |term| {
                    cells![
                        &name,
                        is_trusted,
                        part.term_name(&term.factors, ":"),
                        term.p.ok(),
                        term.adjusted_p.ok(),
                        verdict(term)
                    ]
                })
            })
    })
}

pub fn trusted_levels(part: Part<'_>, factor: usize) -> Option<(Method, &LevelEffects)> {
    let (method, effects) = part.grid.trusted()?;
    Some((method, effects.levels[factor].as_ref().ok()?))
}

/// The estimate and the ends of its interval, in the measure's own units.
pub fn back_transformed(part: Part, method: Method, estimated: Estimated) -> [f64; 3] {
    let values = with_interval(estimated);
    if part.is_log(method) {
        values.map(exp)
    } else {
        values
    }
}

pub fn levels<'a>(parts: &[Part<'a>]) -> ReportTable<'a> {
    level_table(parts, true)
}

/// Without the estimates that success overruled.
fn shown_levels<'a>(parts: &[Part<'a>]) -> ReportTable<'a> {
    level_table(parts, false)
}

fn level_table<'a>(parts: &[Part<'a>], has_every_estimate: bool) -> ReportTable<'a> {
    let reached = parts.first().map(|part| part.context.reached());
    let lacks_results = parts.first().is_some_and(|it| lacks_results(it.context));
    let noun = parts.first().map_or("", |part| part.context.result_noun());
    let is_about_results = |part: &Part| part.grid.basis == Some(Ok(Method::ResultAnova));
    let estimate = if parts.iter().any(is_about_results) {
        Style::Result
    } else {
        Figure
    };
    let columns = columns(&[
        ("factor", "Factor", Label),
        ("level", "Level", Label),
        ("standing", "Standing", Label),
        ("trials", "Trials", Count),
        (
            "success_rate",
            &phrase::capitalised(&reached.unwrap_or_default()),
            Percent,
        ),
        ("mean_result", &format!("Mean {noun}"), Style::Result),
        ("model", "Model", Label),
        ("estimate", "Model's estimate", estimate),
        ("low", "Estimate at least", estimate),
        ("high", "Estimate at most", estimate),
        ("comparison", "Compared by", Label),
        ("versus_best", "Against the best", Figure),
        ("versus_low", "Against the best, at least", Figure),
        ("versus_high", "Against the best, at most", Figure),
        (
            "result_rate",
            phrase::only_if(lacks_results, "Trials with a result"),
            Percent,
        ),
        ("judged_by", "", Label),
    ]);
    by_part("effects", columns, parts, move |part| {
        let factors = part.grid.levels.iter().enumerate();
        factors.flat_map(move |(factor, level_totals)| {
            (0..level_totals.len())
                .map(move |level| level_row(part, factor, level, has_every_estimate))
        })
    })
}

fn level_row(part: Part, factor: usize, level: usize, has_every_estimate: bool) -> ReportRow {
    let totals = &part.grid.levels[factor][level];
    let trusted = trusted_levels(part, factor).filter(|(_, levels)| levels.mean(level).is_some());
    let estimated = trusted.filter(|(_, levels)| has_every_estimate || !levels.is_by_success);
    let mean = estimated.and_then(|(method, levels)| {
        Some(back_transformed(part, method, levels.mean(level)?.ok()?))
    });
    let versus = estimated.and_then(|(method, levels)| {
        Some(back_transformed(part, method, levels.against_best(level)?))
    });
    let standing = trusted.map(|(_, levels)| match levels.mean(level) {
        _ if level == levels.good.best => ("best", true),
        Some(Err(Inestimable::NoSuccesses)) => ("never reached the target", false),
        Some(Err(_)) if !levels.is_by_success => ("cannot be estimated", false),
        _ if levels.is_good(level) => ("not clearly worse", true),
        _ => ("worse", false),
    });
    let mut cells = cells![
        &part.solver.factors[factor].name,
        part.level(factor, level),
        standing.map(|(word, _)| word),
        totals.trials,
        part.context.success_rate(totals),
        totals.result.mean(),
        trusted.map(|(method, _)| part.model_name(method)),
    ];
    let is_log = trusted.map(|(method, _)| part.is_log(method));
    let comparison = is_log.map(|is_log| if is_log { "ratio" } else { "difference" });
    cells.extend(transposed(mean).map(Into::into));
    cells.push(comparison.into());
    cells.extend(transposed(versus).map(Into::into));
    let judge = |(_, it): (_, &LevelEffects)| if it.is_by_success { "success" } else { "model" };
    let result_rate = part.data.result.as_ref().and(totals.result_rate());
    cells.extend(cells![result_rate, trusted.map(judge)]);
    ReportRow::new(cells, standing.is_some_and(|(_, is_good)| is_good))
}

pub fn pooled(context: ReportContext) -> ReportTable {
    let columns = columns(&[
        ("solver", "Solver", Label),
        ("factor", "Factor", Label),
        ("level", "Level", Label),
        ("mean_rank", "Mean rank", Percent),
        ("adjusted_p", "Friedman's p, adjusted", P),
        ("matters_on", "Instances where the factor matters", Count),
    ]);
    let mut rows = Vec::new();
    for settings in context
        .findings
        .settings
        .iter()
        .filter(|it| has_levels(context, it))
    {
        let solver = &context.data.solvers[settings.solver];
        for (factor, pooled) in solver.factors.iter().zip(&settings.factors) {
            let best = pooled.levels.iter().flatten().copied().reduce(f64::min);
            let matters_on = (settings.tested > 0).then_some(pooled.matters_on);
            let (label, p) = (&solver.label, pooled.adjusted_p.ok());
            for (level, &rank) in factor.levels.iter().zip(&pooled.levels) {
                let cells = cells![label, &factor.name, level, rank, p, matters_on];
                rows.push(ReportRow::new(cells, rank == best));
            }
        }
    }
    ReportTable::new("pooled-effects", columns, rows)
}
