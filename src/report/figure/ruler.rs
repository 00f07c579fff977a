//! One axis of a figure: its scale, and what is written along it.

use itertools::Itertools;

use super::categories::CategoryLabels;
use super::font::{self, LINE};
use crate::report::document::Axis;
use crate::report::scale::Scale;

pub struct Ruler<'a> {
    pub axis: &'a Axis,
    pub scale: Scale,
    /// `None` for a scale of numbers.
    pub categories: Option<CategoryLabels>,
}

impl<'a> Ruler<'a> {
    /// On a map, and where it is hidden, it ends with the values and not at a tick.
    pub fn of_values(axis: &'a Axis, values: impl Iterator<Item = f64>, is_map: bool) -> Self {
        const MAP_MARGIN: f64 = 0.03;
        let values = Vec::from_iter(values);
        let mut scale = Scale::of(axis, values.iter().copied());
        let all = values.iter().chain(&axis.including).copied();
        let (low, high) = all.minmax().into_option().unwrap_or_default();
        let spans_a_step = scale.step.is_some_and(|step| high - low >= step);
        if spans_a_step && (is_map || axis.is_hidden) {
            let margin = if is_map {
                MAP_MARGIN * (high - low)
            } else {
                0.0
            };
            (scale.low, scale.high) = (low - margin, high + margin);
        }
        Self {
            axis,
            scale,
            categories: None,
        }
    }

    pub fn of_categories(axis: &'a Axis, labels: CategoryLabels) -> Self {
        let scale = Scale {
            low: -0.5,
            high: labels.names.len() as f64 - 0.5,
            step: Some(1.0),
        };
        Self {
            axis,
            scale,
            categories: Some(labels),
        }
    }

    /// Each tick's place from 0 to 1, and its lines of text.
    pub fn labels(&self) -> Vec<(f64, Vec<String>)> {
        let format = self.scale.tick_format(self.axis.style);
        let ticks = self.scale.ticks().into_iter().enumerate();
        let label = |(place, tick)| {
            let lines = match &self.categories {
                Some(labels) => Vec::clone(&labels.names[place]),
                None => vec![format.text(tick).replacen('-', "−", 2)],
            };
            (self.scale.share(tick), lines)
        };
        ticks.filter(|_| !self.axis.is_hidden).map(label).collect()
    }

    /// Those that have room on an axis of that `length`, at even intervals.
    pub fn spaced_labels(&self, length: f64, is_level: bool) -> Vec<(f64, Vec<String>)> {
        let labels = self.labels();
        if self.categories.is_some() {
            return labels;
        }
        let extent = |lines: &Vec<String>| match is_level {
            true => font::widest(lines) + 8.0,
            false => LINE + 2.0,
        };
        let fit = |kept: &Vec<&(f64, Vec<String>)>| {
            kept.windows(2).all(|pair| {
                (pair[1].0 - pair[0].0) * length >= (extent(&pair[0].1) + extent(&pair[1].1)) / 2.0
            })
        };
        // Counting from 0 or a power of ten keeps the round numbers.
        let is_round = |tick: &f64| match self.scale.step {
            Some(_) => *tick == 0.0,
            None => (tick.log10() - tick.log10().round()).abs() < 1e-9,
        };
        let ticks = self.scale.ticks();
        let origin = ticks.iter().position(is_round).unwrap_or(0);
        let is_subdivided = self.scale.step.is_none() && !ticks.iter().all(is_round);
        let strides = (1..=labels.len()).filter(|it| !is_subdivided || *it == 1 || it % 3 == 0);
        let every = |stride| {
            labels
                .iter()
                .skip(origin % stride)
                .step_by(stride)
                .collect()
        };
        let kept = strides.map(every).find(fit).unwrap_or_default();
        kept.into_iter().cloned().collect()
    }

    pub fn widest_label(&self) -> f64 {
        font::widest(self.labels().iter().flat_map(|(_, lines)| lines))
    }

    pub fn title(&self, room: f64) -> Vec<String> {
        const MAX_LINES: usize = 3;
        let title = if self.axis.is_hidden {
            ""
        } else {
            &self.axis.title
        };
        font::wrap(title, room, MAX_LINES)
    }
}
