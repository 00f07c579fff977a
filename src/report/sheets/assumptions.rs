//! The Assumptions sheet: whether each ANOVA's p-values can be taken at face value.

use super::anova::{METHODS, tested_anovas};
use super::columns;
use crate::analysis::anova::AnovaFit;
use crate::report::context::{Part, ReportContext, by_part, sections};
use crate::report::document::Style::{Count, Figure, Label, P};
use crate::report::document::{
    Axis, Block, Mark, Page, Plot, ReportRow, ReportTable, Series, Tab, cells,
};
use crate::report::phrase::count;
use crate::stats::quantile_plot::QuantilePoint;
use crate::stats::{Estimate, Test};

/// The verdict on each null hypothesis, if it stands and if it is rejected.
const NORMALITY: [&str; 2] = ["may be normal", "not normal"];
const EQUAL_SPREAD: [&str; 2] = ["scatter may be equal", "scatter is unequal"];
const NO_EFFECT: [&str; 2] = ["no clear effect", "matters"];

pub fn page(context: ReportContext) -> Option<Page> {
    let guide = "An ANOVA assumes that trials scatter normally, and equally at every combination. If so, the dots follow the dashed line on the left and form an even band on the right. \
                 Where a check fails, see whether Kruskal and Wallis's rank test, which assumes neither, agrees with the ANOVA.";
    let parts = context.parts_where(|&part| tested_anovas(part, &METHODS).next().is_some());
    let blocks = sections(&parts, section, table);
    Page::new(Tab::Assumptions, "The ANOVA's assumptions", guide, blocks)
}

fn section(part: Part) -> Vec<Block> {
    let mut blocks = vec![Block::Table(table(&[part]))];
    // The one that the findings come from, if any. For the other, the tests are enough.
    let trusted = tested_anovas(part, &METHODS).min_by_key(|it| part.grid.basis != Some(Ok(it.0)));
    if let Some((method, anova)) = trusted {
        let response = part.measure(method).response();
        let normal = residual_quantiles(part.titled(&format!("Q-Q plot, {response}")), anova);
        let residuals = anova.checks.residuals.iter();
        let dots = Series::new("Trials", Mark::Cloud, residuals.map(|&(x, y)| [x, y]));
        let even = Plot::scatter(
            part.titled(&format!("residuals, {response}")),
            Axis::new(format!("Fitted {response}"), Figure),
            Axis::new("Residual", Figure),
            vec![dots],
        );
        blocks.push(Block::plots([normal, even]));
    }
    blocks
}

fn residual_quantiles(title: String, anova: &AnovaFit) -> Option<Plot> {
    let model_df: usize = anova.terms.iter().map(|term| term.df).sum();
    // That of the residuals as a sample, which is less than the model's.
    let deviation = (anova.residual_sum_sq / (anova.residual_df + model_df) as f64).sqrt();
    quantile_plot(title, "Residual", &anova.checks.quantiles, deviation)
}

pub fn quantile_plot(
    title: String,
    values: &str,
    points: &[QuantilePoint],
    slope: f64,
) -> Option<Plot> {
    let dots = points.iter().map(|point| [point.normal_score, point.value]);
    let ends = [points.first()?, points.last()?].map(|point| point.normal_score);
    let series = vec![
        Series::new("Trials", Mark::Cloud, dots),
        Series::new("If normal", Mark::Reference, ends.map(|x| [x, slope * x])),
    ];
    let [x, y] = ["Normal score", values].map(|title| Axis::new(title, Figure));
    Plot::scatter(title, x, y, series)
}

pub fn table<'a>(parts: &[Part<'a>]) -> ReportTable<'a> {
    let columns = columns(&[
        ("response", "Response", Label),
        ("test", "Test", Label),
        ("of", "Of", Label),
        ("statistic", "Statistic", Figure),
        ("df", "Degrees of freedom", Count),
        ("p", "p", P),
        ("verdict", "Verdict", Label),
    ]);
    by_part("assumptions", columns, parts, |part| {
        tested_anovas(part, &METHODS)
            .flat_map(move |(method, anova)| rows(part, &part.measure(method).response(), anova))
    })
}

fn rows(part: Part, response: &str, anova: &AnovaFit) -> Vec<ReportRow> {
    let checks = &anova.checks;
    let row =
        |name: &str, of: &str, test: Estimate<(f64, Option<usize>, f64)>, verdicts: [&str; 2]| {
            let rejects = test.is_ok_and(|(.., p)| p < part.data.alpha);
            let figures = match test {
                Ok((statistic, df, p)) => cells![statistic, df, p, verdicts[usize::from(rejects)]],
                Err(why) => cells!["", "", "", format!("cannot be tested because {why}")],
            };
            ReportRow::new([cells![response, name, of], figures].concat(), rejects)
        };
    let figures = |test: Estimate<Test>| test.map(|test| (test.statistic, Some(test.df), test.p));
    let residuals = checks.normality.map_or("residuals".to_owned(), |test| {
        format!("{} residuals", count(test.tested))
    });
    let normality = checks.normality.map(|test| (test.w, None, test.p));
    let equal_spread = figures(checks.equal_spread);
    let mut rows = vec![
        row("Shapiro-Wilk", &residuals, normality, NORMALITY),
        row("Brown-Forsythe", "combinations", equal_spread, EQUAL_SPREAD),
    ];
    for (factor, &test) in part.solver.factors.iter().zip(&checks.rank_tests) {
        rows.push(row(
            "Kruskal-Wallis",
            &factor.name,
            figures(test),
            NO_EFFECT,
        ));
    }
    rows
}
