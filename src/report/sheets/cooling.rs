//! The Cooling rate sheet, after Sadegheih's Table 6 and Figures 1 and 2.

use super::columns;
use super::convergence::fitness;
use super::gauge::Gauge;
use crate::analysis::Tally;
use crate::report::document::Style::{self, Count, Figure, Label, Percent};
use crate::report::document::{Axis, Block, Mark, Page, Plot, Row, Series, Tab, Table, cells};
use crate::report::subject::{Part, Subject, by_part, sections};
use crate::setting::Value;

const FACTOR: &str = "cooling rate";

fn factor(part: Part) -> Option<usize> {
    part.solver
        .factors
        .iter()
        .position(|factor| factor.name == FACTOR)
        .filter(|_| part.subject.results.is_some())
}

fn rates<'a>(part: Part<'a>) -> impl Iterator<Item = (&'a Value, &'a Tally)> {
    factor(part).into_iter().flat_map(move |factor| {
        part.solver.factors[factor]
            .levels
            .iter()
            .zip(&part.grid.levels[factor])
    })
}

pub fn page(subject: Subject) -> Option<Page> {
    let guide = "Simulated annealing at each cooling rate, averaged over any other factors; a rate nearer to 1 cools more slowly. The recommended rate is shaded. \
                 Mean iterations count a miss at the iterations that it used, so read them beside the share that reached the target.";
    let parts = subject.parts_where(|&part| factor(part).is_some());
    let section = |part| {
        vec![
            Block::Table(table(subject, &[part])),
            Block::Plots(plots(part)),
        ]
    };
    Page::new(
        Tab::Cooling,
        "Cooling rate",
        guide,
        sections(&parts, section, |parts| table(subject, parts)),
    )
}

fn plots(part: Part) -> Vec<Plot> {
    let has_fitness = fitness(part, Some(1.0)).is_some();
    let (name, axis) = if has_fitness {
        (
            "fitness".to_owned(),
            Axis::new(
                format!("Fitness (1/mean {})", part.subject.result_noun()),
                Figure,
            ),
        )
    } else {
        (Gauge::Result.name(part), Gauge::Result.axis(part))
    };
    let quality = |tally: &Tally| {
        if has_fitness {
            fitness(part, tally.result.mean())
        } else {
            tally.result.mean()
        }
    };
    let by_rate = |title: &str, axis: Axis, mark, value: &dyn Fn(&Tally) -> Option<f64>| {
        let series = Series::of_values(
            &axis.title,
            mark,
            rates(part).map(|(_, tally)| value(tally)),
        );
        Plot::by_category(
            part.titled(title),
            "Cooling rate",
            rates(part).map(|(rate, _)| rate.to_string()).collect(),
            axis,
            vec![series],
        )
    };
    let dots = rates(part).map(|(rate, tally)| {
        Series::new(
            rate.to_string(),
            Mark::Dots,
            [tally
                .seconds
                .mean()
                .zip(quality(tally))
                .map(|(seconds, value)| [1000.0 * seconds, value])],
        )
    });
    let plots = [
        Plot::scatter(
            part.titled(&format!("average time and {name}, by cooling rate")),
            Axis::new("Mean milliseconds a trial", Figure),
            axis.clone(),
            dots.collect(),
        ),
        by_rate(
            "cooling rate and iterations",
            Axis::new("Mean iterations", Figure),
            Mark::Bars,
            &|tally| tally.time.mean(),
        ),
        by_rate(
            &format!("cooling rate and {name}"),
            axis.clone(),
            Mark::LineWithDots,
            &quality,
        ),
        by_rate(
            "cooling rate and success",
            Gauge::Success.axis(part),
            Mark::Bars,
            &Tally::success_rate,
        ),
    ];
    plots.into_iter().flatten().collect()
}

pub fn table<'a>(subject: Subject, parts: &[Part<'a>]) -> Table<'a> {
    let noun = subject.result_noun();
    let columns = columns(&[
        ("cooling_rate", "Cooling rate", Label),
        ("trials", "Trials", Count),
        ("success_rate", "Reached the target", Percent),
        ("mean_time", "Mean iterations", Figure),
        ("feasible", "Feasible trials", Count),
        ("mean_result", &format!("Mean {noun}"), Style::Result),
        (
            "fitness",
            &format!("Fitness (1/mean {noun})"),
            Style::Result,
        ),
        ("mean_seconds", "Mean seconds", Figure),
    ]);
    by_part("cooling", columns, parts, |part| {
        let chosen = factor(part)
            .zip(part.group.chosen)
            .map(|(factor, chosen)| part.solver.level(chosen, factor));
        rates(part).enumerate().map(move |(level, (rate, tally))| {
            let result = tally.result.mean();
            Row::new(
                cells![
                    rate,
                    tally.trials,
                    tally.success_rate(),
                    tally.time.mean(),
                    tally.result.count,
                    result,
                    fitness(part, result),
                    tally.seconds.mean()
                ],
                chosen == Some(level),
            )
        })
    })
}
