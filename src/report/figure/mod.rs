//! A plot laid out once as a scene of paths and text, which is then written as SVG, PDF or PNG.

mod axes;
mod categories;
pub mod font;
mod legend;
mod look;
mod marks;
mod ruler;
mod scene;
pub mod svg;

use super::document::Plot;
use axes::Frame;
pub use scene::Scene;

/// `width` is in the units in which text is [`font::SIZE`] high. The height follows from the
/// labels. The plot's title and caption are left to the page.
pub fn draw(plot: &Plot, width: f64) -> Scene {
    let mut scene = Scene::new(width);
    let frame = Frame::draw(plot, &mut scene);
    marks::draw(plot, &frame, &mut scene);
    legend::draw(plot, &mut scene);
    scene
}
