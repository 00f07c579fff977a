//! The ANOVA and Pairs sheets.

use std::iter::repeat;

use libm::exp;

use super::effects::verdict;
use super::{blocked, columns, transposed};
use crate::analysis::anova::AnovaFit;
use crate::analysis::effects::{Evidence, MAX_PAIRED_LEVELS, TermEffect, with_interval};
use crate::analysis::grid::Method;
use crate::report::context::{Part, ReportContext, by_part, sections};
use crate::report::document::Style::{self, Count, Figure, Label, P, Percent};
use crate::report::document::{
    Block, Page, ReportCell, ReportColumn, ReportRow, ReportTable, Tab, cells,
};
use crate::report::phrase::{self, agreeing, only_if, p_value};
use crate::report::sentences::joined;
use crate::stats::anova::Term;
use crate::words::{counted, listed};

pub const METHODS: [Method; 2] = [Method::TimeAnova, Method::ResultAnova];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AnovaLayout {
    Classical,
    /// Each row repeats its residuals, so that sorting the rows cannot break the formulas.
    Sortable,
}

pub fn has_anova(part: &Part) -> bool {
    let applies = |method| part.grid.anova(method).is_some();
    METHODS.into_iter().any(applies)
}

/// The ANOVAs that could be made.
fn fitted_anovas<'a>(
    part: Part<'a>,
    methods: &'static [Method],
) -> impl Iterator<Item = (Method, &'a AnovaFit)> {
    let fitted = move |&method| Some((method, part.grid.anova(method)?.ok()?));
    methods.iter().filter_map(fitted)
}

/// Those that leave chance variation to test against.
pub fn tested_anovas<'a>(
    part: Part<'a>,
    methods: &'static [Method],
) -> impl Iterator<Item = (Method, &'a AnovaFit)> {
    fitted_anovas(part, methods).filter(|(_, anova)| anova.has_tests())
}

pub fn page(context: ReportContext) -> Option<Page> {
    let guide = "The classical test of each factor and each interaction. A small p means that chance alone would rarely make so large a difference; \
                 partial eta squared is the effect's size, from 0% to 100%. Mean square, F and p are live formulas.";
    let mut blocks = blocked::sections(context);
    blocks.extend(sections(
        &context.parts_where(has_anova),
        section,
        |parts| terms(parts, &METHODS, AnovaLayout::Sortable),
    ));
    Page::new(Tab::Anova, "Analysis of variance", guide, blocks)
}

fn section(part: Part) -> Vec<Block> {
    let mut blocks = Vec::new();
    for method in METHODS.chunks(1) {
        let Some(anova) = part.grid.anova(method[0]) else {
            continue;
        };
        let name = part.model_name(method[0]);
        blocks.push(Block::Subheading(name.clone()));
        match anova {
            Ok(anova) => blocks.extend([
                Block::Text(remarks(part, method[0], anova)),
                Block::Table(terms(&[part], method, AnovaLayout::Classical).hiding(&["response"])),
            ]),
            Err(why) => blocks.push(Block::Text(format!(
                "The {name} cannot be estimated because {why}."
            ))),
        }
    }
    if part
        .grid
        .design
        .aliases
        .as_ref()
        .is_some_and(|it| !it.groups.is_empty())
    {
        let guide = "This design cannot tell the terms of a row apart, so each row is tested as one. Interactions of three or more settings are taken to be 0.";
        blocks.extend([
            Block::Subheading("Aliases".to_owned()),
            Block::Text(guide.to_owned()),
            Block::Table(aliases(&[part])),
        ]);
    }
    blocks
}

pub fn aliases<'a>(parts: &[Part<'a>]) -> ReportTable<'a> {
    let columns = columns(&[("term", "Term", Label), ("aliases", "Its aliases", Label)]);
    by_part("aliases", columns, parts, |part| {
        let name = move |term: &Vec<usize>| phrase::term(part.solver, term, ":");
        let groups = part.grid.design.aliases.iter().flat_map(|it| &it.groups);
        groups.map(move |group| {
            cells![
                name(&group[0]),
                Vec::from_iter(group[1..].iter().map(name)).join(" = ")
            ]
        })
    })
}

fn remarks(part: Part, method: Method, anova: &AnovaFit) -> String {
    let (totals, mut remarks) = (part.grid.totals, Vec::new());
    if part.grid.basis == Some(Ok(method)) {
        remarks.push("The Summary draws on this table.".to_owned());
    }
    if method == Method::TimeAnova && totals.misses() > 0 {
        let bias = only_if(
            part.grid.is_heavily_censored(),
            ", which biases this table: trust the Regression sheet instead",
        );
        remarks.push(format!(
            "{} missed the target and {} at the {} used{bias}.",
            counted(totals.misses(), "trial"),
            agreeing(totals.misses(), "counts", "count"),
            part.context.time_noun()
        ));
    }
    if let (Method::ResultAnova, lacking @ 1..) = (method, totals.trials - totals.result.count) {
        let trials = counted(lacking, "trial");
        remarks.push(format!(
            "It leaves out {trials} with no {}.",
            part.context.result_word(&totals)
        ));
    }
    if method == Method::ResultAnova && part.grid.has_scores() {
        remarks.push(
            "That flatters the settings concerned: trust the Effects sheet instead.".to_owned(),
        );
    }
    if !anova.is_balanced {
        let empty = counted(anova.empty_cells, "combination");
        let empty = only_if(
            anova.empty_cells > 0,
            format!(", with no results for {empty}"),
        );
        remarks.push(format!(
            "The design is unbalanced{empty}, so these are type II sums of squares."
        ));
    }
    if let Some((order, why)) = anova.pooled {
        let terms = only_if(order > 1, format!(" of more than {order} factors"));
        remarks.push(format!(
            "Interactions{terms} are pooled with the residuals because {why}."
        ));
    }
    if anova.block.is_some() {
        remarks.push("The first term is the block, whose differences are taken out before the settings are compared.".to_owned());
    }
    if !anova.has_tests() {
        remarks.push(
            "No chance variation is left over, so there are sums of squares but no tests."
                .to_owned(),
        );
    } else if anova.checks.fail {
        let tests = part.solver.factors.iter().zip(&anova.checks.rank_tests);
        let tests: Vec<String> = tests
            .filter_map(|(factor, test)| {
                Some(format!("{} for {}", p_value(test.ok()?.p), factor.name))
            })
            .collect();
        remarks.push(format!("Its assumptions do not hold (see Assumptions); Kruskal and Wallis's rank test gives {}.", listed(&tests, "and")));
    }
    joined(remarks)
}

pub fn table<'a>(parts: &[Part<'a>]) -> ReportTable<'a> {
    terms(parts, &METHODS, AnovaLayout::Classical).up_to("partial_eta_sq")
}

/// Of [`term_rows`].
pub fn term_columns(layout: AnovaLayout) -> Vec<ReportColumn> {
    let repeated = |heading| only_if(layout == AnovaLayout::Sortable, heading);
    let residual_df = repeated("Residual degrees of freedom");
    columns(&[
        ("response", "Response", Label),
        ("term", "Term", Label),
        ("df", "Degrees of freedom", Count),
        ("sum_sq", "Sum of squares", Style::Result),
        ("mean_sq", "Mean square", Style::Result),
        ("f", "F", Figure),
        ("p", "p", P),
        ("partial_eta_sq", "Partial eta squared", Percent),
        ("verdict", "Verdict", Label),
        ("residual_df", residual_df, Count),
        ("residual_mean_sq", repeated("Residual mean square"), Figure),
    ])
}

fn terms<'a>(
    parts: &[Part<'a>],
    methods: &'static [Method],
    layout: AnovaLayout,
) -> ReportTable<'a> {
    by_part("anova", term_columns(layout), parts, move |part| {
        fitted_anovas(part, methods)
            .flat_map(move |(method, anova)| rows(part, method, anova, layout))
    })
}

fn rows(part: Part, method: Method, anova: &AnovaFit, layout: AnovaLayout) -> Vec<ReportRow> {
    let block = anova
        .block
        .iter()
        .map(|term| (part.data.block.clone().unwrap_or_default(), term, None));
    let terms = anova.terms.iter().zip(&anova.effects.terms);
    let terms =
        terms.map(|(term, effect)| (part.term_name(&term.factors, ":"), term, Some(effect)));
    let (response, residuals) = (
        part.measure(method).response(),
        (anova.residual_df, anova.residual_sum_sq),
    );
    term_rows(
        &response,
        &Vec::from_iter(block.chain(terms)),
        residuals,
        layout,
    )
}

/// Each term comes with its name, and with its verdict unless it is a block. The residuals come last.
pub fn term_rows(
    response: &str,
    terms: &[(String, &Term, Option<&TermEffect>)],
    (df, sum_sq): (usize, f64),
    layout: AnovaLayout,
) -> Vec<ReportRow> {
    let mean_sq = |sum_sq: f64, df: usize| {
        (df > 0).then(|| ReportCell::Formula("{sum_sq}/{df}".to_owned(), sum_sq / df as f64))
    };
    let mut rows = Vec::new();
    for (place, (name, term, effect)) in terms.iter().enumerate() {
        let residual = |key: &str| match layout {
            AnovaLayout::Classical => format!("{{{key}+{}}}", terms.len() - place),
            AnovaLayout::Sortable => format!("{{residual_{key}}}"),
        };
        let test = term.test.ok();
        let f = format!("{{mean_sq}}/{}", residual("mean_sq"));
        let p = format!("FDIST({{f}},{{df}},{})", residual("df"));
        let cells = cells![
            response,
            name,
            term.df,
            term.sum_sq,
            mean_sq(term.sum_sq, term.df),
            test.map(|test| ReportCell::Formula(f, test.f)),
            test.map(|test| ReportCell::Formula(p, test.p)),
            test.map(|test| test.partial_eta_sq),
            effect.map(verdict),
            df,
            sum_sq / df as f64,
        ];
        rows.push(ReportRow::new(
            cells,
            effect.is_some_and(|it| it.evidence == Evidence::Clear),
        ));
    }
    let mut residuals = cells![response, "residuals", df, sum_sq, mean_sq(sum_sq, df)];
    residuals.extend(cells!["", "", "", "", "", ""]);
    rows.push(residuals.into());
    rows
}

pub fn pairs_page(context: ReportContext) -> Option<Page> {
    let guide = format!(
        "Tukey's comparison of every two levels of a factor (up to {MAX_PAIRED_LEVELS} levels): 50-10 is the mean at 50 less the mean at 10. \
         A shaded pair differs by more than chance, and its {} interval leaves out 0.",
        phrase::confidence(context.data.alpha)
    );
    let parts = context.parts_where(|&part| pair_rows(part).next().is_some());
    let blocks = (!parts.is_empty()).then(|| Block::List(with_ratios(&parts)));
    Page::new(Tab::Pairs, "Pairs of levels", guide, blocks)
}

pub fn pairs<'a>(parts: &[Part<'a>]) -> ReportTable<'a> {
    with_ratios(parts).up_to("p")
}

fn with_ratios<'a>(parts: &[Part<'a>]) -> ReportTable<'a> {
    let columns = columns(&[
        ("response", "Response", Label),
        ("factor", "Factor", Label),
        ("pair", "Pair", Label),
        ("difference", "Difference", Figure),
        ("low", "Difference at least", Figure),
        ("high", "Difference at most", Figure),
        ("p", "p", P),
        ("ratio", "As a ratio", Figure),
    ]);
    by_part("pairs", columns, parts, pair_rows)
}

fn pair_rows(part: Part) -> impl Iterator<Item = ReportRow> {
    fitted_anovas(part, &METHODS).flat_map(move |(method, anova)| {
        let factors = part.solver.factors.iter().zip(&anova.effects.levels);
        let pairs = factors.flat_map(|(factor, levels)| {
            repeat(factor).zip(levels.iter().flat_map(|levels| &levels.pairs))
        });
        pairs.map(move |(factor, pair)| {
            let [value, low, high] = transposed(pair.difference.ok().map(with_interval));
            let ratio = value.filter(|_| part.is_log(method)).map(exp);
            let (later, earlier) = (&factor.levels[pair.later], &factor.levels[pair.earlier]);
            let (response, name) = (
                part.measure(method).response(),
                format!("{later}-{earlier}"),
            );
            let cells = cells![
                response,
                &factor.name,
                name,
                value,
                low,
                high,
                pair.p.ok(),
                ratio
            ];
            ReportRow::new(cells, pair.p.is_ok_and(|p| p < part.data.alpha))
        })
    })
}
