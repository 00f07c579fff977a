//! A plot's series as lines, bands, bars, boxes and markers.

use std::collections::HashSet;

use itertools::Itertools;

use super::axes::{LABEL_GAP, PlotArea, leader_name};
use super::look::{BAND_OPACITY, Look, MARKER_RADIUS, has_area, has_line, has_markers};
use super::scene::{INK, Pen, Scene, ScenePoint, TextAnchor};
use crate::report::document::{LabelSide, Mark, Plot, Series};

/// The share of a category's room that its bars or boxes take.
const GROUP_SHARE: f64 = 0.72;
const MAX_BAR_WIDTH: f64 = 46.0;
const FEW_MARKERS: usize = 10;
const CAP: f64 = 3.0;

/// A series with its place in the picture.
struct PlacedSeries<'a> {
    series: &'a Series,
    frame: &'a PlotArea,
    look: Look,
    /// Along x, to stand clear of the other series in a category.
    offset: f64,
    bar_width: f64,
    /// How many markers compete with its own for room.
    crowd: usize,
}

pub fn draw(plot: &Plot, frame: &PlotArea, scene: &mut Scene) {
    let all = (0..plot.series.len()).map(|place| PlacedSeries::new(plot, place, frame));
    let all = Vec::from_iter(all);
    let with = |has: fn(Mark) -> bool| all.iter().filter(move |it| has(it.series.mark));
    let smallest = with(has_markers).map(PlacedSeries::radius);
    let smallest = smallest.fold(MARKER_RADIUS, f64::min);
    with(|mark| mark == Mark::Band).for_each(|it| it.band(scene));
    with(|mark| mark == Mark::Bars).for_each(|it| it.bars(scene));
    with(|mark| mark == Mark::Boxes).for_each(|it| it.boxes(scene));
    with(|mark| !matches!(mark, Mark::Band | Mark::Boxes)).for_each(|it| it.error_bars(scene));
    with(|mark| has_line(mark) || !has_area(mark) && !has_markers(mark))
        .for_each(|it| it.line(smallest, scene));
    // The few, such as a depot, lie over the many.
    with(has_markers)
        .sorted_by(|a, b| a.radius().total_cmp(&b.radius()))
        .for_each(|it| it.markers(scene));
}

impl<'a> PlacedSeries<'a> {
    fn new(plot: &'a Plot, place: usize, frame: &'a PlotArea) -> Self {
        let (series, look) = (&plot.series[place], Look::of(plot, place));
        let slot = if plot.categories.is_empty() {
            12.0
        } else {
            frame.slot()
        };
        let has_intervals = |it: &Series| has_markers(it.mark) && !it.bounds.is_empty();
        let is_peer = |other: &&Series| match has_area(series.mark) {
            true => has_area(other.mark),
            false => has_intervals(series) && has_intervals(other) && !plot.categories.is_empty(),
        };
        // Series that are never in the same category need not make way for each other.
        let places = plot
            .series
            .iter()
            .filter(is_peer)
            .flat_map(Series::known_points);
        let (peers, before) = match places.map(|(place, _)| place).all_unique() {
            true => (1.0, 0.0),
            false => (
                plot.series.iter().filter(is_peer).count() as f64,
                plot.series[..place].iter().filter(is_peer).count() as f64,
            ),
        };
        let widest = if has_area(series.mark) {
            MAX_BAR_WIDTH
        } else {
            7.0
        };
        let pitch = (GROUP_SHARE * slot / peers).min(widest);
        let dotted = plot.series.iter().filter(|it| has_markers(it.mark));
        let crowd = match series.points.len() {
            // A depot or two should stand out on any map.
            many if many > FEW_MARKERS => dotted.map(|it| it.points.len()).sum::<usize>().max(many),
            few => few,
        };
        Self {
            series,
            frame,
            look,
            crowd,
            offset: (before - (peers - 1.0) / 2.0) * pitch,
            bar_width: if peers > 1.0 { 0.88 * pitch } else { pitch },
        }
    }

    fn at(&self, point: [f64; 2], aside: f64) -> ScenePoint {
        self.frame
            .shifted(self.frame.place(point), self.offset + aside)
    }

    /// A short line across the point.
    fn across(&self, point: [f64; 2], half: f64) -> Vec<ScenePoint> {
        vec![self.at(point, -half), self.at(point, half)]
    }

    /// Markers shrink as they grow in number, to leave most of the picture clear.
    fn radius(&self) -> f64 {
        let spacing = (self.frame.area() / self.crowd as f64).sqrt();
        let largest = if self.series.mark == Mark::Cloud {
            2.2
        } else {
            MARKER_RADIUS
        };
        (0.1 * spacing).clamp(1.05, largest)
    }

    /// Each point that has `ends`, with them.
    fn with_ends(
        &self,
        ends: &'a [Option<[f64; 2]>],
    ) -> impl Iterator<Item = ([f64; 2], [f64; 2])> {
        let pairs = self.series.points.iter().zip(ends);
        pairs.filter_map(|(point, ends)| point.zip(*ends))
    }

    fn band(&self, scene: &mut Scene) {
        let pairs = self.series.points.iter().zip(&self.series.bounds);
        let pairs = Vec::from_iter(pairs.map(|(point, ends)| point.zip(*ends)));
        let outline = |run: &[Option<([f64; 2], [f64; 2])>]| {
            let edge = |end: usize| {
                let points = run.iter().flatten();
                thinned(points.map(|&([x, _], ends)| self.at([x, ends[end]], 0.0)))
            };
            edge(0)
                .into_iter()
                .chain(edge(1).into_iter().rev())
                .collect()
        };
        let outlines = pairs.split(Option::is_none).map(outline).collect();
        scene.add(outlines, Some((self.look.colour, BAND_OPACITY)), None);
    }

    fn bars(&self, scene: &mut Scene) {
        let (half, base) = (self.bar_width / 2.0, self.frame.baseline());
        let bar =
            |(_, [x, y]): (usize, [f64; 2])| [self.at([x, base], -half), self.at([x, y], half)];
        let bars = Vec::from_iter(self.series.known_points().map(bar));
        self.look.areas(&bars, scene);
    }

    fn boxes(&self, scene: &mut Scene) {
        let half = self.bar_width / 2.0;
        let whiskers = self.intervals(&self.series.whiskers, half / 2.0);
        scene.stroke(whiskers, Pen::solid(INK, 0.8));
        let corners = |([x, _], [low, high]): ([f64; 2], [f64; 2])| {
            [self.at([x, low], -half), self.at([x, high], half)]
        };
        let boxes = Vec::from_iter(self.with_ends(&self.series.bounds).map(corners));
        self.look.areas(&boxes, scene);
        let medians = self.series.known_points();
        let medians = medians.map(|(_, point)| self.across(point, half - 0.6));
        scene.stroke(medians.collect(), Pen::solid(INK, 2.0));
    }

    fn intervals(&self, ends: &'a [Option<[f64; 2]>], cap: f64) -> Vec<Vec<ScenePoint>> {
        let lines = |([x, _], [low, high]): ([f64; 2], [f64; 2])| {
            let stem = vec![self.at([x, low], 0.0), self.at([x, high], 0.0)];
            [
                stem,
                self.across([x, low], cap),
                self.across([x, high], cap),
            ]
        };
        self.with_ends(ends).flat_map(lines).collect()
    }

    fn error_bars(&self, scene: &mut Scene) {
        let colour = if self.series.mark == Mark::Bars {
            INK
        } else {
            self.look.colour
        };
        scene.stroke(
            self.intervals(&self.series.bounds, CAP),
            Pen::solid(colour, 1.0),
        );
    }

    fn line(&self, radius: f64, scene: &mut Scene) {
        let runs = self.series.points.split(Option::is_none);
        let runs = runs.map(|run| thinned(run.iter().flatten().map(|&it| self.at(it, 0.0))));
        let lines = runs.unique_by(|run| Vec::from_iter(run.iter().map(pixel)));
        let lines = Vec::from_iter(lines);
        let end = lines.iter().flatten().last().copied();
        if let (Mark::Leader(side), Some([x, y])) = (self.series.mark, end) {
            let (x, anchor) = match side {
                LabelSide::Left => (x - LABEL_GAP + 2.0, TextAnchor::End),
                LabelSide::Right => (x + LABEL_GAP - 2.0, TextAnchor::Start),
            };
            scene.write(&leader_name(self.series, scene.width), [x, y], anchor, 0.0);
        }
        let (dots, lines) = lines.into_iter().partition(|line| line.len() == 1);
        let pen = self.look.pen(radius);
        scene.stroke(lines, pen);
        scene.stroke(dots, Pen::solid(pen.colour, 1.5 * pen.width));
    }

    fn markers(&self, scene: &mut Scene) {
        let mut taken = HashSet::new();
        let centres = self.series.known_points().map(|(_, it)| self.at(it, 0.0));
        let centres = Vec::from_iter(centres.filter(|centre| taken.insert(pixel(centre))));
        self.look.markers(&centres, self.radius(), scene);
    }
}

fn pixel(position: &ScenePoint) -> [i32; 2] {
    position.map(|coordinate| coordinate.round() as i32)
}

/// Without the points that fall on the same pixel as the one before.
fn thinned(points: impl Iterator<Item = ScenePoint>) -> Vec<ScenePoint> {
    points.dedup_by(|a, b| pixel(a) == pixel(b)).collect()
}
