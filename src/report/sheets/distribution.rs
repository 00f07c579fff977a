//! The Distribution sheet: whether times to the target are log-normal.

use itertools::chain;

use super::assumptions::quantile_plot;
use super::{columns, combinations};
use crate::analysis::TrialSummary;
use crate::analysis::grid::Method;
use crate::analysis::performance::{FEW_SUCCESSES, TimeFits, best_family};
use crate::analysis::regression::RegressionFit;
use crate::report::context::{FactorColumns, Part, ReportContext, by_part, sections, shown_count};
use crate::report::document::Style::{self, Count, Figure, Label};
use crate::report::document::{
    Axis, Block, Mark, Page, Plot, ReportRow, ReportTable, Series, Tab, cells,
};
use crate::report::phrase::{capitalised, figure, p_value, some_of};
use crate::report::sentences::joined;
use crate::stats::censored::Family;

/// A difference in AIC below this is no evidence (Burnham and Anderson, 2002).
const AIC_MARGIN: f64 = 2.0;

fn has_times(part: &Part) -> bool {
    part.grid.regression(Method::Regression).is_some()
}

pub fn page(context: ReportContext) -> Option<Page> {
    let guide = "The regression takes times to the target to be log-normal. If they are, the bars follow the line and the dots follow the dashes. \
                 AIC scores each family of distributions, misses included: the lowest fits best, and a gap under 2 means little.";
    let parts = context.parts_where(has_times).into_iter();
    let (parts, few): (Vec<_>, Vec<_>) =
        parts.partition(|it| it.grid.totals.successes >= FEW_SUCCESSES);
    let few = Vec::from_iter(few.into_iter().map(Part::title));
    let lack = format!(
        "Too few trials of the grid reached the target to judge the distribution for {}.",
        some_of(&few, "or")
    );
    let mut blocks = Vec::from_iter((!few.is_empty()).then_some(Block::Text(lack)));
    blocks.extend(sections(&parts, section, families));
    let has_fits = |part: &Part| part.solver.combinations > 1;
    if shown_count(&parts) == parts.len() && parts.iter().any(has_fits) {
        blocks.extend([
            Block::Heading("Each combination that has enough successes, on its own".to_owned()),
            Block::List(fits(&parts).having("sigma")),
        ]);
    }
    let title = format!("The distribution of {} to the target", context.time_noun());
    Page::new(Tab::Distribution, title, guide, blocks)
}

fn section(part: Part) -> Vec<Block> {
    let regression = match part.grid.regression(Method::Regression) {
        Some(Ok(regression)) => regression,
        Some(Err(why)) => {
            let text = format!("The distribution cannot be estimated because {why}.");
            return vec![Block::Text(text)];
        }
        None => return Vec::new(),
    };
    let title = part.titled("Q-Q plot that allows for misses");
    let residuals = "Standardised residual of log time";
    let quantiles = quantile_plot(title, residuals, &regression.quantiles, 1.0);
    let sentences = chain([verdict(regression)], goodness(part, regression));
    vec![
        Block::Text(joined(sentences)),
        Block::plots([histogram(part, regression), quantiles]),
        Block::Table(families(&[part])),
    ]
}

fn verdict(regression: &RegressionFit) -> String {
    let (Some((family, min)), Ok(log_normal)) = (best_family(&regression.fits), regression.fits[0])
    else {
        return "The families of distributions cannot be compared.".to_owned();
    };
    let rivals = regression.fits[1..]
        .iter()
        .flatten()
        .map(|fit| fit.aic() - log_normal.aic());
    match (log_normal.aic() - min, rivals.reduce(f64::min)) {
        (gap, _) if gap >= AIC_MARGIN => format!("The log-normal is not the best fit: the {} beats it by {} in AIC. Treat the regression's ratios as approximate.", family.name(), figure(gap)),
        (_, Some(lead)) if lead >= AIC_MARGIN => format!("The log-normal fits best of the three, by {} in AIC.", figure(lead)),
        _ => "The log-normal fits about as well as the best of the three; these trials cannot choose between them.".to_owned(),
    }
}

/// Being the best of three is not the same as fitting.
fn goodness(part: Part, regression: &RegressionFit) -> Option<String> {
    let p = regression.goodness?.p;
    let claim = if p < part.data.alpha {
        "The times depart from the log-normal by more than chance"
    } else {
        "The times agree with the log-normal, within chance"
    };
    Some(format!("{claim} (Pearson's test, {}).", p_value(p)))
}

fn histogram(part: Part, regression: &RegressionFit) -> Option<Plot> {
    /// Fewer successes, or fewer bars, have no shape to show.
    const MIN_SUCCESSES: usize = 20;
    const MIN_BARS: usize = 4;
    let bars = || regression.bars.iter();
    if part.grid.totals.successes < MIN_SUCCESSES
        || bars().filter(|it| it.count > 0).count() < MIN_BARS
    {
        return None;
    }
    let observed = bars().map(|bar| Some(bar.count as f64));
    let expected = bars().map(|bar| Some(bar.expected));
    let series = vec![
        Series::of_values("Trials that reached the target", Mark::Bars, observed),
        Series::of_values("Log-normal fit", Mark::LineWithDots, expected),
    ];
    let noun = capitalised(part.context.time_noun());
    let x = format!("{noun} to the target (middle of each bar; log scale)");
    let middles = bars().map(|bar| figure((bar.from * bar.to).sqrt()));
    let title = part.titled("histogram of the successes");
    let y = Axis::new("Trials", Count);
    Plot::by_category(title, &x, middles.collect(), y, series)
}

pub fn families<'a>(parts: &[Part<'a>]) -> ReportTable<'a> {
    let columns = columns(&[
        ("family", "Family", Label),
        ("parameters", "Parameters", Count),
        ("scale", "Scale of log time", Figure),
        ("log_likelihood", "Log-likelihood", Style::Result),
        ("aic", "AIC", Style::Result),
        ("aic_above_best", "Above the best", Figure),
    ]);
    by_part("distributions", columns, parts, |part| {
        let row = move |(index, family): (usize, Family)| {
            let fits = &part.grid.regression(Method::Regression)?.ok()?.fits;
            let (fit, (best, min)) = (fits[index].ok()?, best_family(fits)?);
            let cells = cells![
                family.name(),
                fit.parameters,
                fit.scale,
                fit.log_likelihood,
                fit.aic(),
                fit.aic() - min
            ];
            Some(ReportRow::new(cells, family == best))
        };
        Family::ALL.into_iter().enumerate().filter_map(row)
    })
}

pub fn fits<'a>(parts: &[Part<'a>]) -> ReportTable<'a> {
    let parts: Vec<Part> = parts.iter().copied().filter(has_times).collect();
    let factors = FactorColumns::of(parts.iter().map(|part| part.solver));
    let others = columns(&[
        ("trials", "Trials", Count),
        ("successes", "Successes", Count),
        ("median_time", "Log-normal median", Figure),
        ("sigma", "Sigma", Figure),
        ("aic_log_normal", "AIC log-normal", Figure),
        ("aic_weibull", "AIC Weibull", Figure),
        ("aic_exponential", "AIC exponential", Figure),
        ("best_fit", "Best fit", Label),
        ("note", "Note", Label),
    ]);
    by_part("fits", factors.before(others), &parts, move |part| {
        let factors = factors.clone();
        combinations::rows_in_parallel(part, move |combination, trials| {
            let (totals, fitted) = (TrialSummary::of(trials), TimeFits::of(trials));
            let note = match &fitted {
                Err(why) => why.to_string(),
                Ok(_) if totals.successes < FEW_SUCCESSES => {
                    format!("fewer than {FEW_SUCCESSES} successes")
                }
                Ok(_) => String::new(),
            };
            let fitted = fitted.as_ref().ok();
            let aic = |family: usize| Some(fitted?.fits[family].ok()?.aic());
            let best = fitted.and_then(|fitted| Some(best_family(&fitted.fits)?.0.name()));
            let others = cells![
                totals.trials,
                totals.successes,
                fitted.map(|fitted| fitted.median),
                fitted.map(|fitted| fitted.sigma),
                aic(0),
                aic(1),
                aic(2),
                best,
                note
            ];
            factors.cells(part.solver, combination, others).into()
        })
    })
}
