//! A picture as paths and lines of text. The origin is at the top left.

use super::font::{self, LINE, SIZE};

pub type ScenePoint = [f64; 2];
pub type Rgb = [u8; 3];

pub const INK: Rgb = [0x26, 0x2b, 0x33];
pub const WHITE: Rgb = [0xff; 3];

pub struct Scene {
    pub width: f64,
    pub height: f64,
    /// From the back to the front. Text lies over them all.
    pub paths: Vec<ScenePath>,
    pub texts: Vec<SceneText>,
}

pub struct ScenePath {
    /// Polylines, which are closed if there is a fill. One of a single point is a round dot.
    pub lines: Vec<Vec<ScenePoint>>,
    /// A colour and its opacity.
    pub fill: Option<(Rgb, f64)>,
    pub pen: Option<Pen>,
}

/// A solid line has round ends, and a dashed one square ends.
#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: Rgb,
    pub width: f64,
    pub dashes: &'static [f32],
}

pub struct SceneText {
    pub text: String,
    /// On the baseline.
    pub at: ScenePoint,
    pub anchor: TextAnchor,
    /// Anticlockwise, in degrees.
    pub angle: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum TextAnchor {
    Start,
    Middle,
    End,
}

impl Pen {
    pub const fn solid(colour: Rgb, width: f64) -> Self {
        Self {
            colour,
            width,
            dashes: &[],
        }
    }
}

impl SceneText {
    /// Where its first letter stands.
    pub fn start(&self) -> ScenePoint {
        let before = font::width(&self.text)
            * match self.anchor {
                TextAnchor::Start => 0.0,
                TextAnchor::Middle => 0.5,
                TextAnchor::End => 1.0,
            };
        let (sin, cos) = self.angle.to_radians().sin_cos();
        [self.at[0] - before * cos, self.at[1] + before * sin]
    }
}

impl Scene {
    pub fn new(width: f64) -> Self {
        Self {
            width,
            height: 0.0,
            paths: Vec::new(),
            texts: Vec::new(),
        }
    }

    pub fn stroke(&mut self, lines: Vec<Vec<ScenePoint>>, pen: Pen) {
        self.add(lines, None, Some(pen));
    }

    pub fn add(
        &mut self,
        mut lines: Vec<Vec<ScenePoint>>,
        fill: Option<(Rgb, f64)>,
        pen: Option<Pen>,
    ) {
        lines.retain(|line| !line.is_empty() && line.iter().flatten().all(|it| it.is_finite()));
        if !lines.is_empty() {
            self.paths.push(ScenePath { lines, fill, pen });
        }
    }

    /// Lines of text, with `at` halfway between the top of the first and the bottom of the last.
    pub fn write(&mut self, lines: &[String], at: ScenePoint, anchor: TextAnchor, angle: f64) {
        /// From the middle of a digit to its baseline.
        const DROP: f64 = 0.35 * SIZE;
        let (sin, cos) = angle.to_radians().sin_cos();
        for (index, text) in lines.iter().enumerate() {
            let down = (index as f64 - (lines.len() - 1) as f64 / 2.0) * LINE + DROP;
            let at = [at[0] + down * sin, at[1] + down * cos];
            if at.iter().all(|it| it.is_finite()) {
                self.texts.push(SceneText {
                    text: text.clone(),
                    at,
                    anchor,
                    angle,
                });
            }
        }
    }
}

pub fn height_of(lines: &[String]) -> f64 {
    lines.len() as f64 * LINE
}

pub fn rectangle([left, top]: ScenePoint, [right, bottom]: ScenePoint) -> Vec<ScenePoint> {
    vec![[left, top], [right, top], [right, bottom], [left, bottom]]
}
