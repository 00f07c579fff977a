//! The plot area, with as much room around it as its labels need, and its axes and grid.

use itertools::Itertools;

use super::categories::{CategoryLabels, LabelLayout};
use super::font::{self, LINE};
use super::look::has_area;
use super::ruler::Ruler;
use super::scene::{Pen, Scene, ScenePoint, TextAnchor, height_of};
use crate::report::document::{LabelSide, Mark, Plot, Series};
use crate::report::scale::{Scale, equal_scales};

const AXIS: Pen = Pen::solid([0x5b, 0x64, 0x70], 0.8);
const GRID: Pen = Pen::solid([0xdd, 0xe1, 0xe6], 0.6);
const TICK: f64 = 3.5;
const MARGIN: f64 = 3.0;
pub const LABEL_GAP: f64 = 6.0;
const HEIGHT: f64 = 190.0;

/// Where a plot's values go in the picture.
pub struct PlotArea {
    left: f64,
    top: f64,
    width: f64,
    height: f64,
    /// The horizontal one, then the vertical.
    scales: [Scale; 2],
    /// The categories run down the left side.
    is_sideways: bool,
}

impl PlotArea {
    pub fn place(&self, [x, y]: [f64; 2]) -> ScenePoint {
        let [across, up] = &self.scales;
        let [right, down] = match self.is_sideways {
            true => [across.share(y), up.share(x)],
            false => [across.share(x), 1.0 - up.share(y)],
        };
        [
            self.left + right * self.width,
            self.top + down * self.height,
        ]
    }

    /// The length of the axis that one category has.
    pub fn slot(&self) -> f64 {
        let [a, b] = [0.0, 1.0].map(|x| self.place([x, self.baseline()]));
        (b[0] - a[0]) + (b[1] - a[1])
    }

    /// The value at which bars start.
    pub fn baseline(&self) -> f64 {
        let scale = &self.scales[usize::from(!self.is_sideways)];
        0_f64.max(scale.low).min(scale.high)
    }

    /// `position`, moved along the plot's x axis.
    pub fn shifted(&self, [x, y]: ScenePoint, by: f64) -> ScenePoint {
        if self.is_sideways {
            [x, y + by]
        } else {
            [x + by, y]
        }
    }

    pub fn area(&self) -> f64 {
        self.width * self.height
    }

    /// Draws the axes, and gives the scene the height that they take.
    pub fn draw(plot: &Plot, scene: &mut Scene) -> Self {
        let (mut rulers, is_sideways) = rulers(plot, scene.width);
        let mut frame = Self::around(plot, &rulers, is_sideways, scene.width);
        if plot.is_map {
            let own = frame.scales.clone();
            // Widening a scale can lengthen its labels, and so narrow the frame again.
            for _ in 0..2 {
                [rulers[0].scale, rulers[1].scale] =
                    equal_scales(&own, [frame.width, frame.height]);
                frame = Self::around(plot, &rulers, is_sideways, scene.width);
            }
        }
        let [across, up] = &rulers;
        frame.draw_vertical(up, !plot.is_map, scene);
        frame.draw_horizontal(across, scene);
        scene.height = frame.top + frame.height + depth(across, scene.width) + MARGIN;
        frame
    }

    fn around(plot: &Plot, [across, up]: &[Ruler; 2], is_sideways: bool, width: f64) -> Self {
        let [before, after] = [LabelSide::Left, LabelSide::Right].map(|side| {
            let names = leaders(plot, side).map(|series| leader_name(series, width));
            names
                .map(|name| font::widest(&name) + LABEL_GAP)
                .fold(0.0, f64::max)
        });
        let overhang = |title_room: f64| match &across.categories {
            Some(labels) => [labels.overhang(width - title_room - 40.0), 0.0],
            None => {
                let labels = across.labels();
                [labels.first(), labels.last()]
                    .map(|it| it.map_or(0.0, |it| font::widest(&it.1) / 2.0))
            }
        };
        let margins = |height: f64| {
            let labels = height_of(&up.title(height)) + up.widest_label() + 2.0 * LABEL_GAP;
            let [first, last] = overhang(labels);
            [labels.max(before).max(first), after.max(last).max(5.0)].map(|it| it + MARGIN)
        };
        let spans = [across, up].map(|it| it.scale.high - it.scale.low);
        let height = match &up.categories {
            Some(labels) => {
                let bars = plot.series.iter().filter(|it| has_area(it.mark)).count();
                let slot = (labels.tallest() + 3.0).max(9.0 * bars as f64 + 6.0);
                (slot * labels.names.len() as f64).max(HEIGHT / 2.0)
            }
            None if plot.is_map => {
                let inner = width - margins(HEIGHT).iter().sum::<f64>();
                inner * (spans[1] / spans[0]).clamp(0.4, 1.1)
            }
            None => height_for_leaders(plot, &up.scale, width).unwrap_or(HEIGHT),
        };
        let [left, right] = margins(height);
        Self {
            left,
            top: MARGIN + leader_height(plot, width) / 2.0,
            width: width - left - right,
            height,
            scales: [across.scale.clone(), up.scale.clone()],
            is_sideways,
        }
    }

    fn draw_vertical(&self, ruler: &Ruler, has_grid: bool, scene: &mut Scene) {
        if ruler.axis.is_hidden {
            return;
        }
        let (left, bottom) = (self.left, self.top + self.height);
        let (mut axis, mut grid) = (vec![vec![[left, self.top], [left, bottom]]], Vec::new());
        for (share, lines) in ruler.spaced_labels(self.height, false) {
            let y = self.top + self.height * if self.is_sideways { share } else { 1.0 - share };
            axis.push(vec![[left - TICK, y], [left, y]]);
            if has_grid && !self.is_sideways {
                grid.push(vec![[left, y], [left + self.width, y]]);
            }
            scene.write(&lines, [left - LABEL_GAP, y], TextAnchor::End, 0.0);
        }
        scene.stroke(grid, GRID);
        scene.stroke(axis, AXIS);
        let title = ruler.title(self.height);
        let at = [MARGIN + height_of(&title) / 2.0, bottom - self.height / 2.0];
        scene.write(&title, at, TextAnchor::Middle, 90.0);
    }

    fn draw_horizontal(&self, ruler: &Ruler, scene: &mut Scene) {
        if ruler.axis.is_hidden {
            return;
        }
        let y = self.top + self.height;
        let ends = vec![[self.left, y], [self.left + self.width, y]];
        let (mut axis, mut grid) = (vec![ends], Vec::new());
        let layout = ruler.categories.as_ref().map(|labels| labels.layout);
        for (share, lines) in ruler.spaced_labels(self.width, true) {
            let x = self.left + share * self.width;
            axis.push(vec![[x, y], [x, y + TICK]]);
            if self.is_sideways {
                grid.push(vec![[x, self.top], [x, y]]);
            }
            if layout == Some(LabelLayout::Slanted) {
                scene.write(&lines, [x, y + LABEL_GAP + 2.0], TextAnchor::End, 45.0);
            } else {
                let middle = y + TICK + 1.0 + height_of(&lines) / 2.0;
                scene.write(&lines, [x, middle], TextAnchor::Middle, 0.0);
            }
        }
        scene.stroke(grid, GRID);
        scene.stroke(axis, AXIS);
        let title = ruler.title(scene.width - 2.0 * MARGIN);
        let half = font::widest(&title) / 2.0 + MARGIN;
        let x = (self.left + self.width / 2.0)
            .min(scene.width - half)
            .max(half);
        let away = depth(ruler, scene.width) - height_of(&title) / 2.0 - 1.0;
        scene.write(&title, [x, y + away], TextAnchor::Middle, 0.0);
    }
}

/// The horizontal axis and the vertical one, and whether they have changed places.
fn rulers(plot: &Plot, width: f64) -> ([Ruler<'_>; 2], bool) {
    let has_bars = plot.series.iter().any(|series| series.mark == Mark::Bars);
    let heights = plot.series.iter().flat_map(Series::heights);
    let y = Ruler::of_values(&plot.y, heights.chain(has_bars.then_some(0.0)), plot.is_map);
    if plot.categories.is_empty() {
        let points = plot.series.iter().flat_map(Series::known_points);
        return (
            [
                Ruler::of_values(&plot.x, points.map(|(_, [x, _])| x), plot.is_map),
                y,
            ],
            false,
        );
    }
    let taken = height_of(&y.title(HEIGHT)) + y.widest_label() + 2.0 * (LABEL_GAP + MARGIN) + 5.0;
    let labels = CategoryLabels::fit(&plot.categories, width - taken, width);
    let is_sideways = labels.layout == LabelLayout::Sideways;
    let x = Ruler::of_categories(&plot.x, labels);
    (if is_sideways { [y, x] } else { [x, y] }, is_sideways)
}

/// The room that a horizontal axis takes for its labels and title.
fn depth(ruler: &Ruler, width: f64) -> f64 {
    let labels = ruler
        .categories
        .as_ref()
        .map_or(LINE, CategoryLabels::depth);
    LABEL_GAP + labels + 2.0 + height_of(&ruler.title(width - 2.0 * MARGIN))
}

fn leaders(plot: &Plot, side: LabelSide) -> impl Iterator<Item = &Series> {
    plot.series
        .iter()
        .filter(move |it| it.mark == Mark::Leader(side))
}

fn all_leaders(plot: &Plot) -> impl Iterator<Item = &Series> {
    leaders(plot, LabelSide::Left).chain(leaders(plot, LabelSide::Right))
}

pub fn leader_name(series: &Series, width: f64) -> Vec<String> {
    font::wrap(&series.name, 0.27 * width, 4)
}

fn leader_height(plot: &Plot, width: f64) -> f64 {
    let heights = all_leaders(plot).map(|series| height_of(&leader_name(series, width)));
    heights.fold(LINE, f64::max)
}

/// The height at which the closest names have room. `None` for a plot without leaders.
fn height_for_leaders(plot: &Plot, scale: &Scale, width: f64) -> Option<f64> {
    const RANGE: [f64; 2] = [50.0, 2000.0];
    all_leaders(plot).next()?;
    let gaps = [LabelSide::Left, LabelSide::Right].map(|side| {
        let ends = leaders(plot, side).filter_map(|series| series.known_points().last());
        let shares = ends
            .map(|(_, [_, y])| scale.share(y))
            .sorted_by(f64::total_cmp);
        shares
            .tuple_windows()
            .map(|(a, b)| b - a)
            .fold(1.0, f64::min)
    });
    let height = (leader_height(plot, width) + 4.0) / gaps[0].min(gaps[1]);
    Some(height.clamp(RANGE[0], RANGE[1]))
}
