//! A plot's series as the simpler ones that Excel can draw: it has no bands, and no box plot that
//! older versions or LibreOffice show.

use crate::report::document::{Mark, Plot, Series};

pub struct NativeSeries {
    pub series: Series,
    pub role: SeriesRole,
    /// Of the plot's series that it comes from, which gives its colour.
    pub place: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SeriesRole {
    Whole,
    BandEdge,
    /// An unfilled bar, on which the halves of a box are stacked.
    BoxBase,
    BoxHalf,
    /// Only its error bar shows.
    Whisker,
    /// It shows where the line between the halves lies on an edge of the box.
    Median,
}

impl NativeSeries {
    pub fn is_bar(&self) -> bool {
        self.series.mark == Mark::Bars
    }

    pub fn is_in_legend(&self) -> bool {
        self.role == SeriesRole::Whole && self.series.mark.is_in_legend()
    }
}

/// Those that are in the legend come first.
pub fn native(plot: &Plot) -> Vec<NativeSeries> {
    let mut all = Vec::new();
    for (place, series) in plot.series.iter().enumerate() {
        let parts = match series.mark {
            Mark::Band => band(series),
            Mark::Boxes => boxes(series),
            _ => vec![(SeriesRole::Whole, series.clone())],
        };
        all.extend(parts.into_iter().map(|(role, series)| NativeSeries {
            series,
            role,
            place,
        }));
    }
    all.sort_by_key(|it| !it.is_in_legend());
    all
}

fn band(series: &Series) -> Vec<(SeriesRole, Series)> {
    let edge = |end: usize, name: &str| {
        let pairs = series.points.iter().zip(&series.bounds);
        let points = pairs.map(|(point, bounds)| Some([(*point)?[0], (*bounds)?[end]]));
        let name = format!("{}, {name} edge", series.name);
        (SeriesRole::BandEdge, Series::new(name, Mark::Line, points))
    };
    let middle = Series::new(&series.name, Mark::Line, series.points.clone());
    let mut parts = vec![
        (SeriesRole::Whole, middle),
        edge(0, "lower"),
        edge(1, "upper"),
    ];
    parts.retain(|(_, series)| series.known_points().next().is_some());
    parts
}

/// Bars stack away from 0 on each side of it, so a half that crosses 0 is two bars.
fn boxes(series: &Series) -> Vec<(SeriesRole, Series)> {
    let each = || {
        (0..series.points.len()).map(|place| {
            let ([low, high], [lowest, highest]) = (series.bounds[place]?, series.whiskers[place]?);
            Some([lowest, low, series.points[place]?[1], high, highest])
        })
    };
    let bars = |name: &str, height: &dyn Fn([f64; 5]) -> f64| {
        Series::of_values(name, Mark::Bars, each().map(|it| it.map(height)))
    };
    let above = |from: usize| move |it: [f64; 5]| it[from + 1].max(0.0) - it[from].max(0.0);
    let below = |from: usize| move |it: [f64; 5]| it[from].min(0.0) - it[from + 1].min(0.0);
    let base = bars("From 0 to the box", &|it| it[1].max(0.0) + it[3].min(0.0));
    let mut parts = vec![(SeriesRole::BoxBase, base)];
    if each().flatten().any(|it| it[3] >= 0.0) {
        parts.push((SeriesRole::BoxHalf, bars("Lower half", &above(1))));
        parts.push((SeriesRole::BoxHalf, bars("Upper half", &above(2))));
    }
    if each().flatten().any(|it| it[1] < 0.0) {
        parts.push((SeriesRole::BoxHalf, bars("Upper half, below 0", &below(2))));
        parts.push((SeriesRole::BoxHalf, bars("Lower half, below 0", &below(1))));
    }
    for (name, at, [low, high]) in [("Lower quartile", 1, [0, 1]), ("Upper quartile", 3, [3, 4])] {
        let quartiles = Series::of_values(name, Mark::Dots, each().map(|it| Some(it?[at])));
        let ends = each().map(|it| it.map(|it| [it[low], it[high]]));
        parts.push((SeriesRole::Whisker, quartiles.with_bounds(ends)));
    }
    let medians = Series::new("Median", Mark::Dots, series.points.clone());
    parts.push((SeriesRole::Median, medians));
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stacked_bars_end_at_the_quartiles_on_either_side_of_0() {
        let stacked = |[low, median, high]: [f64; 3]| {
            let series = Series::of_values("", Mark::Boxes, [Some(median)]);
            let series = series
                .with_bounds([Some([low, high])])
                .with_whiskers([Some([-99.0, 99.0])]);
            let bars = boxes(&series)
                .into_iter()
                .filter(|it| it.1.mark == Mark::Bars);
            Vec::from_iter(bars.flat_map(|it| it.1.points[0]).map(|[_, height]| height))
        };
        assert_eq!(stacked([2.0, 3.0, 7.0]), [2.0, 1.0, 4.0]);
        assert_eq!(stacked([-7.0, -3.0, -2.0]), [-2.0, -1.0, -4.0]);
        assert_eq!(stacked([-2.0, 3.0, 7.0]), [0.0, 3.0, 4.0, 0.0, -2.0]);
    }
}
