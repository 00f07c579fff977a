//! How a series is told from the others: by dashes, shapes and hatching as well as by colour.

use super::scene::{INK, Pen, Rgb, Scene, ScenePoint, WHITE, rectangle};
use crate::report::document::{Mark, Plot};

/// Okabe and Ito's colours for all kinds of colour vision, in the workbook's order. Their
/// orange and sky blue are darkened, to show in grey.
const PALETTE: [Rgb; 8] = [
    [0x00, 0x72, 0xb2],
    [0xd1, 0x87, 0x00],
    [0x00, 0x9e, 0x73],
    [0xcc, 0x79, 0xa7],
    [0x3c, 0x9c, 0xd6],
    [0xd5, 0x5e, 0x00],
    [0x00, 0x00, 0x00],
    [0x8c, 0x8c, 0x8c],
];
const DASHES: [&[f32]; 6] = [
    &[],
    &[7.0, 3.0],
    &[2.0, 2.0],
    &[8.0, 2.5, 2.0, 2.5],
    &[14.0, 4.0],
    &[7.0, 2.0, 2.0, 2.0, 2.0, 2.0],
];
/// The corners of each shape but the first, which is a circle.
const SHAPES: [&[ScenePoint]; 6] = [
    &[],
    &[[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
    &[[0.0, -1.3], [1.15, 0.8], [-1.15, 0.8]],
    &[[0.0, -1.3], [1.1, 0.0], [0.0, 1.3], [-1.1, 0.0]],
    &[[0.0, 1.3], [1.15, -0.8], [-1.15, -0.8]],
    &[[1.3, 0.0], [-0.8, 1.15], [-0.8, -1.15]],
];
/// The slopes of the lines that hatch a bar or a box.
const HATCHES: [&[f64]; 4] = [&[], &[1.0], &[1.0, -1.0], &[-1.0]];
const GREY: Rgb = [0x5b, 0x64, 0x70];
pub const MARKER_RADIUS: f64 = 3.2;
pub const BAND_OPACITY: f64 = 0.17;

#[derive(Clone, Copy)]
pub struct Look {
    pub mark: Mark,
    pub colour: Rgb,
    /// Its place among the plot's series with lines, with markers, and with bars or boxes.
    line: usize,
    marker: usize,
    pub area: usize,
    is_map: bool,
}

pub fn has_line(mark: Mark) -> bool {
    matches!(mark, Mark::Line | Mark::LineWithDots | Mark::Band)
}

pub fn has_markers(mark: Mark) -> bool {
    matches!(mark, Mark::Dots | Mark::Cloud | Mark::LineWithDots)
}

pub fn has_area(mark: Mark) -> bool {
    matches!(mark, Mark::Bars | Mark::Boxes)
}

impl Look {
    pub fn of(plot: &Plot, place: usize) -> Self {
        let earlier = &plot.series[..place];
        let among = |has: fn(Mark) -> bool| earlier.iter().filter(|it| has(it.mark)).count();
        let mark = plot.series[place].mark;
        Self {
            mark,
            colour: match mark {
                Mark::Reference => GREY,
                Mark::Leader(_) | Mark::Rule => INK,
                _ if has_line(mark) && among(has_area) > 0 && among(has_line) == 0 => INK,
                _ => PALETTE[place % PALETTE.len()],
            },
            line: match mark {
                Mark::Reference => among(|mark| mark == Mark::Reference),
                _ => among(has_line),
            },
            marker: among(has_markers),
            area: among(has_area),
            is_map: plot.is_map,
        }
    }

    /// `radius` is that of the markers, with which a map's lines grow thinner.
    pub fn pen(self, radius: f64) -> Pen {
        let dashes = DASHES[self.line % DASHES.len()];
        let (width, dashes) = match self.mark {
            Mark::Reference => (0.9, DASHES[1 + self.line % (DASHES.len() - 1)]),
            Mark::Leader(_) => (0.9, DASHES[0]),
            Mark::Rule => (3.6, DASHES[0]),
            _ if self.is_map => ((radius / 2.0).max(0.9), dashes),
            Mark::LineWithDots => (1.4, dashes),
            _ if self.line >= DASHES.len() => (1.0, dashes),
            _ => (1.9, dashes),
        };
        Pen {
            colour: self.colour,
            width,
            dashes,
        }
    }

    pub fn markers(self, centres: &[ScenePoint], radius: f64, scene: &mut Scene) {
        let corners = SHAPES[self.marker % SHAPES.len()];
        let is_hollow = (self.marker + self.marker / SHAPES.len()) % 2 == 1;
        let edge = (0.4 * radius).min(1.2);
        if corners.is_empty() {
            let dots = || centres.iter().map(|&centre| vec![centre]).collect();
            scene.stroke(dots(), Pen::solid(self.colour, 2.0 * radius));
            if is_hollow {
                scene.stroke(dots(), Pen::solid(WHITE, 2.0 * (radius - edge)));
            }
            return;
        }
        let shape = |&[x, y]: &ScenePoint| {
            let corner = |&[dx, dy]: &ScenePoint| [x + dx * radius, y + dy * radius];
            corners.iter().map(corner).collect()
        };
        let fill = if is_hollow { WHITE } else { self.colour };
        let pen = is_hollow.then_some(Pen::solid(self.colour, edge));
        scene.add(centres.iter().map(shape).collect(), Some((fill, 1.0)), pen);
    }

    /// Bars or boxes, each between two opposite corners.
    pub fn areas(self, corners: &[[ScenePoint; 2]], scene: &mut Scene) {
        let slopes = HATCHES[self.area % HATCHES.len()];
        let strength = match (self.mark, self.area / HATCHES.len()) {
            (Mark::Bars, 0) if slopes.is_empty() => 0.6,
            (_, 0) => 0.3,
            (_, 1) => 0.0,
            _ => 1.0,
        };
        let tint = |channel: u8| (255.0 - strength * f64::from(255 - channel)) as u8;
        let outlines = corners.iter().map(|&[a, b]| rectangle(a, b)).collect();
        let fill = (self.colour.map(tint), 1.0);
        scene.add(outlines, Some(fill), Some(Pen::solid(INK, 0.7)));
        let each = itertools::iproduct!(corners, slopes);
        let lines = each.flat_map(|(&corners, &slope)| hatching(corners, slope));
        scene.stroke(lines.collect(), Pen::solid(GREY, 0.6));
    }
}

/// Diagonals of a rectangle, whose `slope` is 1 or -1.
fn hatching([a, b]: [ScenePoint; 2], slope: f64) -> impl Iterator<Item = Vec<ScenePoint>> {
    const SPACING: f64 = 6.0;
    let (left, top) = (a[0].min(b[0]), a[1].min(b[1]));
    let (width, height) = ((a[0] - b[0]).abs(), (a[1] - b[1]).abs());
    let sums = (1..).map(|count| f64::from(count) * SPACING);
    let inside = sums.take_while(move |&sum| sum < width + height && sum < 1e4);
    inside.map(move |sum| {
        let end = |x: f64| {
            [
                left + if slope > 0.0 { x } else { width - x },
                top + sum - x,
            ]
        };
        vec![end((sum - height).max(0.0)), end(sum.min(width))]
    })
}
