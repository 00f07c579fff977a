//! The critical-difference diagram of Demšar (2006): the solvers along an axis of mean ranks.

use itertools::Itertools;

use crate::analysis::ranking::SolverRank;
use crate::report::context::ReportContext;
use crate::report::document::Style::Figure;
use crate::report::document::{Axis, LabelSide, Mark, Plot, Series};
use crate::report::phrase::{count, figure};
use crate::words::plain;

/// More names than this do not fit one above another.
const MAX_SOLVERS: usize = 24;
/// How far apart the bars are, where the names are 1 apart.
const BAR_SPACING: f64 = 0.4;

/// The axis is at the bottom, so each solver's line rises from it.
pub fn plot(context: ReportContext) -> Option<Plot> {
    let (ranking, alpha) = (context.findings.ranking.as_ref()?, context.data.alpha);
    let (places, cliques) = (&ranking.places, ranking.cliques(alpha));
    if places.len() > MAX_SOLVERS {
        return None;
    }
    let (last, on_left) = (places.len() as f64, places.len().div_ceil(2));
    let above_bars = BAR_SPACING * cliques.len() as f64 + 0.6;
    let leader = |(index, place): (usize, &SolverRank)| {
        let (side, end, row) = match index < on_left {
            true => (LabelSide::Left, 1.0, index),
            false => (LabelSide::Right, last, places.len() - 1 - index),
        };
        let (rank, height) = (place.mean_rank, above_bars + row as f64);
        let name = format!("{} ({rank:.2})", context.data.solvers[place.solver].label);
        let points = [[rank, 0.0], [rank, height], [end, height]];
        Series::new(name, Mark::Leader(side), points.into_iter().dedup())
    };
    let mut series = places.iter().enumerate().map(leader).collect_vec();
    // A little past the lines, so that a bar shows between equal ranks too.
    let overhang = (last - 1.0) / 100.0;
    for (row, [first, end]) in (1..).zip(cliques) {
        let ends = [
            places[first].mean_rank - overhang,
            places[end].mean_rank + overhang,
        ];
        let points = ends.map(|rank| [rank.clamp(1.0, last), BAR_SPACING * f64::from(row)]);
        series.push(Series::new("Not clearly different", Mark::Rule, points));
    }
    let (difference, top) = (
        ranking.critical_difference(alpha),
        above_bars + on_left as f64,
    );
    series.extend(difference.map(|it| {
        let name = format!("Critical difference {}", figure(it));
        Series::new(
            name,
            Mark::Leader(LabelSide::Right),
            [[1.0, top], [1.0 + it, top]],
        )
    }));
    let test = match difference {
        Some(_) => "Friedman's and Nemenyi's tests",
        None => "a sign test",
    };
    let caption = format!(
        "On each of {} instances the solvers are ranked by mean result, then by success and speed. A bar joins those that cannot be told apart by {test}, at a level of {}.",
        count(ranking.instances),
        plain(alpha)
    );
    let x = Axis::new("Mean rank (lower is better)", Figure).including(vec![1.0, last]);
    let y = Axis::hidden().including(vec![0.0, top + 0.5]);
    let plot = Plot::scatter("Critical-difference diagram", x, y, series[..1].to_vec())?;
    Some(Plot { series, ..plot }.captioned(caption))
}
