//! The Cooling rate sheet, after Sadegheih's Table 6 and Figures 1 and 2.

use std::iter::zip;

use itertools::Itertools;

use super::columns;
use super::convergence::{fitness, shows_fitness};
use super::metric::Metric;
use crate::analysis::TrialSummary;
use crate::report::context::{Part, ReportContext, by_part, sections};
use crate::report::document::Style::{self, Count, Figure, Label, Percent};
use crate::report::document::{
    Block, Mark, Page, Plot, ReportRow, ReportTable, Series, Tab, cells,
};
use crate::report::phrase::{capitalised, level_names, only_if};
use crate::setting::Value;
use crate::solver::annealing::COOLING_RATE;

fn factor(part: Part) -> Option<usize> {
    part.context
        .results
        .filter(|_| !part.solver.modelling.is_smooth())?;
    let mut factors = part.solver.factors.iter();
    factors.position(|factor| COOLING_RATE.is_called(&factor.name))
}

fn rates<'a>(part: Part<'a>) -> impl Iterator<Item = (&'a Value, &'a TrialSummary)> {
    let levels = move |factor| zip(&part.factor(factor).levels, &part.grid.levels[factor]);
    factor(part).into_iter().flat_map(levels)
}

pub fn page(context: ReportContext) -> Option<Page> {
    let guide = "Simulated annealing at each cooling rate, averaged over any other factors; a rate nearer to 1 cools more slowly. The recommended rate is shaded. \
                 Mean iterations count a miss at the iterations that it used, so read them beside the share that reached the target.";
    let parts = context.parts_where(|&part| factor(part).is_some());
    let section = |part| {
        vec![
            Block::Table(table(context, &[part])),
            Block::Plots(plots(part)),
        ]
    };
    let blocks = sections(&parts, section, |parts| table(context, parts));
    Page::new(Tab::Cooling, "Cooling rate", guide, blocks)
}

/// Seconds are left to the table: between rates they differ mostly by the machine's noise.
fn plots(part: Part) -> Vec<Plot> {
    let by_rate = |metric: Metric, mark| {
        let index = factor(part)?;
        let (name, axis) = (metric.name(part), metric.axis(part));
        let series = Series::of_values(&axis.title, mark, metric.values(part, &[index]));
        let title = part.titled(&format!("{name} by cooling rate"));
        let names = level_names(part.factor(index));
        let varies = !series.heights().all_equal();
        Plot::by_category(title, "Cooling rate", names, axis, vec![series]).filter(|_| varies)
    };
    let plots = [
        by_rate(Metric::Result, Mark::LineWithDots),
        by_rate(Metric::Success, Mark::Bars),
        by_rate(Metric::Time, Mark::Bars),
    ];
    plots.into_iter().flatten().collect()
}

pub fn table<'a>(context: ReportContext, parts: &[Part<'a>]) -> ReportTable<'a> {
    let noun = context.result_noun();
    let shows_fitness = parts.iter().any(|&part| shows_fitness(part));
    let reciprocal = only_if(shows_fitness, format!("Fitness (1/mean {noun})"));
    let columns = columns(&[
        ("cooling_rate", "Cooling rate", Label),
        ("trials", "Trials", Count),
        ("success_rate", &capitalised(&context.reached()), Percent),
        ("mean_time", "Mean iterations", Figure),
        ("feasible", "Trials with a result", Count),
        ("mean_result", &format!("Mean {noun}"), Style::Result),
        ("fitness", &reciprocal, Style::Result),
        ("mean_seconds", "Mean seconds", Figure),
    ]);
    by_part("cooling", columns, parts, |part| {
        let chosen = factor(part)
            .zip(part.grid.recommended)
            .map(|(factor, chosen)| part.solver.level(chosen, factor));
        rates(part).enumerate().map(move |(level, (rate, totals))| {
            let result = totals.result.mean();
            let cells = cells![
                rate,
                totals.trials,
                totals.success_rate(),
                totals.time.mean(),
                totals.result.count,
                result,
                fitness(part, result),
                totals.seconds.mean()
            ];
            ReportRow::new(cells, chosen == Some(level))
        })
    })
}
