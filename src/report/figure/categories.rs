//! Category names along an axis: level if they fit, else slanted, else beside a chart on its side.

use std::f64::consts::FRAC_1_SQRT_2;

use super::font::{self, LINE};
use super::scene::height_of;

const MAX_LEVEL_LINES: usize = 3;
const MAX_SIDE_LINES: usize = 4;
const MAX_SLANTED_WIDTH: f64 = 84.0;
/// The share of a figure's width that names at its side may take.
const SIDE_SHARE: f64 = 0.4;
const GAP: f64 = 6.0;

#[derive(Clone, Copy, PartialEq)]
pub enum LabelLayout {
    Level,
    Slanted,
    Sideways,
}

pub struct CategoryLabels {
    pub layout: LabelLayout,
    /// Each category's lines.
    pub names: Vec<Vec<String>>,
}

impl CategoryLabels {
    /// `room` is the length of the axis if it is level, in a figure of that `width`.
    pub fn fit(categories: &[String], room: f64, width: f64) -> Self {
        let slot = room / categories.len() as f64;
        let wrapped = |room, max_lines| {
            let names = categories.iter();
            Vec::from_iter(names.map(|name| font::wrap(name, room, max_lines)))
        };
        let level = wrapped(slot - GAP, MAX_LEVEL_LINES + 1);
        let mut words = categories.iter().flat_map(|name| name.split(' '));
        let keeps_words = words.all(|word| font::width(word) <= slot - GAP);
        if keeps_words && level.iter().all(|lines| lines.len() <= MAX_LEVEL_LINES) {
            return Self::new(LabelLayout::Level, level);
        }
        let slanted_slot = (room - MAX_SLANTED_WIDTH / 4.0) / categories.len() as f64;
        if font::widest(categories) <= MAX_SLANTED_WIDTH
            && slanted_slot * FRAC_1_SQRT_2 >= LINE - 2.0
        {
            return Self::new(LabelLayout::Slanted, wrapped(MAX_SLANTED_WIDTH, 1));
        }
        let names = wrapped(SIDE_SHARE * width, MAX_SIDE_LINES);
        Self::new(LabelLayout::Sideways, names)
    }

    fn new(layout: LabelLayout, names: Vec<Vec<String>>) -> Self {
        Self { layout, names }
    }

    pub fn widest(&self) -> f64 {
        font::widest(self.names.iter().flatten())
    }

    pub fn tallest(&self) -> f64 {
        let heights = self.names.iter().map(|lines| height_of(lines));
        heights.fold(LINE, f64::max)
    }

    /// The room that they take under a level axis.
    pub fn depth(&self) -> f64 {
        match self.layout {
            LabelLayout::Slanted => (self.widest() + LINE) * FRAC_1_SQRT_2,
            _ => self.tallest(),
        }
    }

    /// How far slanted names reach to the left of the start of an axis of that `length`.
    pub fn overhang(&self, length: f64) -> f64 {
        if self.layout != LabelLayout::Slanted {
            return 0.0;
        }
        let slot = length / self.names.len() as f64;
        let reach = |(place, lines): (usize, &Vec<String>)| {
            (font::widest(lines) + LINE / 2.0) * FRAC_1_SQRT_2 - slot * (place as f64 + 0.5)
        };
        self.names.iter().enumerate().map(reach).fold(0.0, f64::max)
    }
}
