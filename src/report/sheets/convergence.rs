//! The Convergence sheet: all solvers together, then each factor as in Sadegheih's Tables 2 to 5.

use std::iter::zip;

use itertools::Itertools;

use super::solvers::{leading_places, titled};
use super::{csv_columns, matrix_columns, matrix_row, results};
use crate::analysis::convergence::{Convergence, Curve, SolverProgress, convergence};
use crate::problem::Builtin;
use crate::problem::transmission::Transmission;
use crate::report::context::{MAX_CHARTED_INSTANCES, Part, ReportContext, by_part, shown_count};
use crate::report::document::Style::{self, Count, Figure};
use crate::report::document::{
    Axis, Block, Mark, Page, Plot, ReportRow, ReportTable, Series, Tab, cells,
};
use crate::report::phrase::{self, capitalised, factor_title, only_if, some_of};
use crate::search::{Direction, Nature};
use crate::words::listed;

/// More bands than this hide one another.
const MAX_BANDS: usize = 4;

/// The reciprocal of a cost, where that is a fitness: higher is better.
pub fn fitness(part: Part, result: Option<f64>) -> Option<f64> {
    let is_cost = part.instance.direction == Direction::Minimise
        && part.comparison().best.is_some_and(|best| best > 0.0);
    result.filter(|_| is_cost).map(f64::recip)
}

/// Only Sadegheih's paper reports fitness, so only its problem shows it beside the cost.
pub fn shows_fitness(part: Part) -> bool {
    let problem = part
        .context
        .results
        .and_then(|it| it.study.problem.as_ref());
    problem.is_some_and(|it| it.name == Transmission::KIND.name)
        && fitness(part, Some(1.0)).is_some()
}

fn progress(part: Part) -> Vec<Convergence> {
    match (part.context.results, part.solver.nature) {
        (Some(results), Nature::Stochastic) => convergence(results, part.data, part.group),
        _ => Vec::new(),
    }
}

pub fn page(context: ReportContext) -> Option<Page> {
    let guide = format!(
        "The best {} found so far in the median trial, as the iterations pass. A curve starts when most trials have a feasible solution.",
        context.result_noun()
    );
    let instances = 0..context.data.instances.len();
    let mut plots =
        instances.filter_map(|instance| solver_plot(context, instance, Plot::MAX_SERIES));
    let drawn = plots.by_ref().take(MAX_CHARTED_INSTANCES).collect_vec();
    let mut blocks = Vec::new();
    if !drawn.is_empty() {
        let note = format!("The first {MAX_CHARTED_INSTANCES} instances are drawn.");
        blocks.extend([
            Block::Heading("At the recommended settings".to_owned()),
            Block::Plots(drawn),
            Block::Text(only_if(plots.next().is_some(), note)),
        ]);
    }
    let parts = context.parts_where(|part| part.solver.combinations > 1);
    let shown = shown_count(&parts);
    let length = blocks.len();
    blocks.extend(parts[..shown].iter().flat_map(|&part| section(part)));
    if shown < parts.len() && blocks.len() > length {
        blocks.push(Block::Text(
            "The other cases are in tables/convergence.csv.".to_owned(),
        ));
    }
    Page::new(Tab::Convergence, "Convergence", guide, blocks)
}

/// The `max` leading solvers on one chart.
pub fn solver_plot(context: ReportContext, instance: usize, max: usize) -> Option<Plot> {
    let comparison = &context.findings.comparisons[instance];
    let progress = SolverProgress::of(context.results?, context.data, comparison)?;
    let (places, which) = leading_places(comparison, max);
    let has_curve = |place: &usize| progress.quartiles[*place].iter().any(|it| it[1].is_some());
    let (drawn, left_out): (Vec<usize>, Vec<usize>) = places.into_iter().partition(has_curve);
    let has_bands = drawn.len() <= MAX_BANDS;
    let name = |&place: &usize| context.label(&comparison.summaries[place]);
    let series = |place: &usize| {
        let quartiles = &progress.quartiles[*place];
        let points =
            zip(&progress.checkpoints, quartiles).map(|(&at, it)| Some([at as f64, it[1]?]));
        let bounds = quartiles
            .iter()
            .map(|it| Some([it[0]?.min(it[2]?), it[0]?.max(it[2]?)]));
        match has_bands {
            true => Series::new(name(place), Mark::Band, points).with_bounds(bounds),
            false => Series::new(name(place), Mark::Line, points),
        }
    };
    let noun = context.result_noun();
    let mut caption = results::conditions(context, &[instance]);
    if !left_out.is_empty() {
        caption += &format!(
            " There is no curve for {}.",
            some_of(&left_out.iter().map(name).collect_vec(), "or")
        );
    }
    let quartiles = only_if(has_bands, " and quartiles");
    let title = titled(
        context,
        instance,
        &format!("best {noun} so far (median{quartiles}){which}"),
    );
    let x = Axis::new("Iterations", Count).log_if(true);
    let y = Axis::new(capitalised(noun), Style::Result).log_if(true);
    Some(Plot::scatter(title, x, y, drawn.iter().map(series).collect())?.captioned(caption.trim()))
}

fn curve_name(part: Part, convergence: &Convergence, curve: &Curve) -> String {
    let Some(index) = convergence.factor else {
        return part.solver.label.clone();
    };
    let (factor, level) = (
        part.factor(index),
        part.solver.level(curve.combination, index),
    );
    format!("{} {}", factor.name, factor.levels[level])
}

/// One factor varies at a time, and the others stay at their recommended levels.
fn section(part: Part) -> Vec<Block> {
    let has_values = |it: &Convergence| {
        it.curves
            .iter()
            .flat_map(|it| &it.medians)
            .any(Option::is_some)
    };
    let mut progress = progress(part);
    progress.retain(|it| it.factor.is_some() && has_values(it));
    if progress.is_empty() {
        return Vec::new();
    }
    let mut blocks = vec![
        Block::Heading(part.title()),
        Block::plots(progress.iter().map(|it| plot(part, it))),
    ];
    for convergence in &progress {
        let varied = variation(part, convergence).unwrap_or_default();
        blocks.push(Block::Subheading(format!(
            "Best {} so far {varied}",
            part.context.result_noun()
        )));
        blocks.push(Block::Table(wide(part, convergence, false)));
        if shows_fitness(part) {
            blocks.push(Block::Table(wide(part, convergence, true)));
        }
    }
    blocks
}

/// "by mutation, with population 50".
fn variation(part: Part, convergence: &Convergence) -> Option<String> {
    let (factor, chosen) = convergence.factor.zip(part.group.chosen)?;
    let others = listed(&phrase::settings(part.solver, chosen, Some(factor)), "and");
    let fixed = only_if(!others.is_empty(), format!(", with {others}"));
    Some(format!("by {}{fixed}", factor_title(part.factor(factor))))
}

fn quantity(part: Part, as_fitness: bool) -> String {
    let noun = part.context.result_noun();
    if as_fitness {
        format!("Fitness (1/{noun})")
    } else {
        capitalised(noun)
    }
}

fn values(part: Part, curve: &Curve, as_fitness: bool) -> Vec<Option<f64>> {
    let fitnesses = curve.medians.iter().map(|&median| fitness(part, median));
    if as_fitness {
        fitnesses.collect()
    } else {
        curve.medians.clone()
    }
}

/// A row for each level and a column for each checkpoint, as in the paper.
fn wide<'a>(part: Part<'a>, convergence: &Convergence, as_fitness: bool) -> ReportTable<'a> {
    let heading = format!("{} at iteration", quantity(part, as_fitness));
    let checkpoints = convergence.checkpoints.iter();
    let headings = checkpoints.map(|&iteration| phrase::count(iteration as usize));
    let row = |curve: &Curve| {
        let name = curve_name(part, convergence, curve);
        let is_chosen =
            convergence.factor.is_some() && part.grid.recommended == Some(curve.combination);
        ReportRow::new(
            matrix_row(name, &values(part, curve, as_fitness)),
            is_chosen,
        )
    };
    let rows: Vec<_> = convergence.curves.iter().map(row).collect();
    ReportTable::new("", matrix_columns(heading, headings, Style::Result), rows)
}

fn plot(part: Part, convergence: &Convergence) -> Option<Plot> {
    let series = |curve: &Curve| {
        let points = zip(&convergence.checkpoints, &curve.medians);
        let points = points.map(|(&iteration, &value)| Some([iteration as f64, value?]));
        let name = curve_name(part, convergence, curve);
        Series::new(name, Mark::LineWithDots, points)
    };
    let (noun, factor) = (part.context.result_noun(), part.factor(convergence.factor?));
    let title = part.titled(&format!("best {noun} so far, by {}", factor.name));
    let x = Axis::new("Iterations", Count).log_if(true);
    let y = Axis::new(capitalised(noun), Figure).log_if(true);
    Plot::scatter(title, x, y, convergence.curves.iter().map(series).collect())
}

pub fn table<'a>(parts: &[Part<'a>]) -> ReportTable<'a> {
    let columns = csv_columns("factor,level,iterations,median_result,fitness");
    by_part("convergence", columns, parts, |part| {
        let mut rows = Vec::new();
        for convergence in progress(part) {
            let factor = convergence.factor;
            let name = factor.map(|factor| &part.factor(factor).name);
            for curve in convergence.curves {
                let level = factor
                    .map(|factor| part.level(factor, part.solver.level(curve.combination, factor)));
                for (&iteration, median) in zip(&convergence.checkpoints, curve.medians) {
                    let fitness = fitness(part, median);
                    rows.push(cells![
                        name,
                        level.clone(),
                        iteration as f64,
                        median,
                        fitness
                    ]);
                }
            }
        }
        rows
    })
}
