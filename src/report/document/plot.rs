//! A chart as its numbers and names.

use super::Style;
use crate::analysis::subsample;

#[derive(Clone)]
pub struct Plot {
    pub title: String,
    /// What the marks stand for, where the title and the axes do not say. May be empty.
    pub caption: String,
    pub x: Axis,
    pub y: Axis,
    /// Evenly spaced names along x, one for each point of a series. Empty if x is a scale.
    pub categories: Vec<String>,
    pub series: Vec<Series>,
    /// A map: both axes have one scale.
    pub is_map: bool,
}

#[derive(Clone)]
pub struct Axis {
    pub title: String,
    pub style: Style,
    /// Whether a logarithmic scale would suit, should the values span enough.
    pub may_be_log: bool,
    /// Values to make room for, so that neighbouring charts share a scale.
    pub including: Vec<f64>,
    /// Its values only place things, so it has no line, ticks or grid.
    pub is_hidden: bool,
}

#[derive(Clone)]
pub struct Series {
    pub name: String,
    pub mark: Mark,
    /// `None` breaks a line.
    pub points: Vec<Option<[f64; 2]>>,
    /// The ends of each point's error bar, band or box. Empty for none.
    pub bounds: Vec<Option<[f64; 2]>>,
    /// The ends of each box's whiskers. Empty for none.
    pub whiskers: Vec<Option<[f64; 2]>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Bars,
    Dots,
    /// Many small dots.
    Cloud,
    Line,
    LineWithDots,
    /// A dashed line to compare the others with.
    Reference,
    /// A line, within a band between its bounds.
    Band,
    /// For each category, a box between the bounds with a line at the point, and whiskers.
    Boxes,
    /// A thin dark line, with the series' name written beyond its last point.
    Leader(LabelSide),
    /// A thick dark line.
    Rule,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LabelSide {
    Left,
    Right,
}

impl Mark {
    pub fn is_in_legend(self) -> bool {
        !matches!(self, Self::Leader(_) | Self::Rule)
    }
}

impl Axis {
    /// Values that span less than this ratio read better on a plain scale.
    pub const LOG_SPAN: f64 = 20.0;

    pub fn new(title: impl Into<String>, style: Style) -> Self {
        Self {
            title: title.into(),
            style,
            may_be_log: false,
            including: Vec::new(),
            is_hidden: false,
        }
    }

    pub fn hidden() -> Self {
        Self {
            is_hidden: true,
            ..Self::new("", Style::Figure)
        }
    }

    #[must_use]
    pub fn log_if(self, may_be_log: bool) -> Self {
        Self { may_be_log, ..self }
    }

    #[must_use]
    pub fn including(self, including: Vec<f64>) -> Self {
        Self { including, ..self }
    }
}

impl Series {
    pub fn new(
        name: impl Into<String>,
        mark: Mark,
        points: impl IntoIterator<Item: Into<Option<[f64; 2]>>>,
    ) -> Self {
        Self {
            name: name.into(),
            mark,
            points: points.into_iter().map(Into::into).map(finite).collect(),
            bounds: Vec::new(),
            whiskers: Vec::new(),
        }
    }

    /// A value for each category.
    pub fn of_values(
        name: impl Into<String>,
        mark: Mark,
        values: impl IntoIterator<Item = Option<f64>>,
    ) -> Self {
        let points = (0..).zip(values).map(|(x, y)| Some([f64::from(x), y?]));
        Self::new(name, mark, points)
    }

    #[must_use]
    pub fn with_bounds(self, bounds: impl IntoIterator<Item = Option<[f64; 2]>>) -> Self {
        let bounds = bounds.into_iter().map(finite).collect();
        Self { bounds, ..self }
    }

    #[must_use]
    pub fn with_whiskers(self, ends: impl IntoIterator<Item = Option<[f64; 2]>>) -> Self {
        let whiskers = ends.into_iter().map(finite).collect();
        Self { whiskers, ..self }
    }

    /// The points that are not gaps, each with its index.
    pub fn known_points(&self) -> impl Iterator<Item = (usize, [f64; 2])> {
        let points = self.points.iter().enumerate();
        points.filter_map(|(index, point)| Some((index, (*point)?)))
    }

    /// Every y that the series reaches, error bars included.
    pub fn heights(&self) -> impl Iterator<Item = f64> {
        let ends = self.bounds.iter().chain(&self.whiskers);
        let bounds = ends.flatten().flatten().copied();
        self.known_points().map(|(_, [_, y])| y).chain(bounds)
    }
}

fn finite(pair: Option<[f64; 2]>) -> Option<[f64; 2]> {
    pair.filter(|pair| pair.iter().all(|value| value.is_finite()))
}

impl Plot {
    /// More series than this cannot be told apart.
    pub const MAX_SERIES: usize = 12;
    pub const MAX_CATEGORIES: usize = 60;

    /// `None` when there is nothing to draw.
    pub fn scatter(
        title: impl Into<String>,
        x: Axis,
        y: Axis,
        mut series: Vec<Series>,
    ) -> Option<Self> {
        series.retain(|series| series.points.iter().any(Option::is_some));
        let mut title = title.into();
        if series.len() > Self::MAX_SERIES {
            title += &format!(" ({} of {} shown)", Self::MAX_SERIES, series.len());
            series = subsample(&series, Self::MAX_SERIES);
        }
        let has_data = series.iter().any(|series| series.mark != Mark::Reference);
        has_data.then_some(Self {
            title,
            caption: String::new(),
            x,
            y,
            categories: Vec::new(),
            series,
            is_map: false,
        })
    }

    /// `None` when there is nothing to draw, or too much.
    pub fn by_category(
        title: impl Into<String>,
        x: &str,
        categories: Vec<String>,
        y: Axis,
        series: Vec<Series>,
    ) -> Option<Self> {
        let plot = Self::scatter(title, Axis::new(x, Style::Label), y, series)?;
        (categories.len() <= Self::MAX_CATEGORIES).then_some(Self { categories, ..plot })
    }

    #[must_use]
    pub fn captioned(self, caption: impl Into<String>) -> Self {
        let caption = caption.into();
        Self { caption, ..self }
    }
}
