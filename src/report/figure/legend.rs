//! The key to a plot's series, in rows under it.

use super::font::{self, LINE};
use super::look::{BAND_OPACITY, Look, MARKER_RADIUS, has_area, has_line, has_markers};
use super::scene::{Scene, TextAnchor, height_of, rectangle};
use crate::report::document::{Mark, Plot};

const SAMPLE: f64 = 26.0;
const GAP: f64 = 5.0;
const BETWEEN: f64 = 14.0;
const MAX_LINES: usize = 3;

pub fn draw(plot: &Plot, scene: &mut Scene) {
    let room = scene.width - 2.0 * GAP;
    let entries: Vec<(Look, Vec<String>)> = (plot.series.iter().enumerate())
        .filter(|(_, series)| series.mark.is_in_legend())
        .map(|(place, series)| {
            let name = font::wrap(&series.name, room - SAMPLE - GAP, MAX_LINES);
            (Look::of(plot, place), name)
        })
        .collect();
    if entries.len() < 2 {
        return;
    }
    let widths = entries.iter().map(|(_, name)| font::widest(name));
    let mut widths: Vec<f64> = widths.map(|it| SAMPLE + GAP + it + BETWEEN).collect();
    let mut across = entries.len();
    if widths.iter().sum::<f64>() > room + BETWEEN {
        let widest = widths.iter().copied().fold(0.0, f64::max);
        across = (((room + BETWEEN) / widest) as usize).max(1);
        widths = vec![widest; across];
    }
    let left = (scene.width - widths.iter().sum::<f64>() + BETWEEN) / 2.0;
    scene.height += 2.0;
    for row in entries.chunks(across) {
        let heights = row.iter().map(|(_, name)| height_of(name));
        let height = heights.fold(LINE, f64::max) + 2.0;
        let (mut x, y) = (left, scene.height + height / 2.0);
        for ((look, name), width) in row.iter().zip(&widths) {
            sample(*look, x, y, scene);
            scene.write(name, [x + SAMPLE + GAP, y], TextAnchor::Start, 0.0);
            x += width;
        }
        scene.height += height;
    }
    scene.height += 2.0;
}

fn sample(look: Look, left: f64, y: f64, scene: &mut Scene) {
    let right = left + SAMPLE;
    if look.mark == Mark::Band {
        let band = rectangle([left, y - 5.0], [right, y + 5.0]);
        scene.add(vec![band], Some((look.colour, BAND_OPACITY)), None);
    }
    if has_area(look.mark) {
        look.areas(&[[[left + 8.0, y - 5.0], [right, y + 5.0]]], scene);
    }
    if has_line(look.mark) || look.mark == Mark::Reference {
        scene.stroke(vec![vec![[left, y], [right, y]]], look.pen(MARKER_RADIUS));
    }
    if has_markers(look.mark) {
        let x = right
            - if has_line(look.mark) {
                SAMPLE / 2.0
            } else {
                5.0
            };
        look.markers(&[[x, y]], MARKER_RADIUS, scene);
    }
}
