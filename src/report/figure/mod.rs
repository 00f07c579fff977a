//! A plot laid out once as a scene of paths and text, which is then written as SVG, PDF or PNG.

mod axes;
mod categories;
pub mod font;
mod legend;
mod look;
mod marks;
pub mod pdf;
pub mod png;
mod ruler;
mod scene;
pub mod svg;

use std::borrow::Cow;

use super::document::Plot;
use axes::PlotArea;
pub use scene::Scene;

/// `width` is in the units in which text is [`font::SIZE`] high. The height follows from the
/// labels. The plot's title and caption are left to the page.
pub fn draw(plot: &Plot, width: f64) -> Scene {
    let (plot, mut scene) = (&in_category_order(plot), Scene::new(width));
    let frame = PlotArea::draw(plot, &mut scene);
    marks::draw(plot, &frame, &mut scene);
    legend::draw(plot, &mut scene);
    scene.height = scene.height.ceil();
    scene
}

/// A point belongs to the category that has its place in the series, whatever its x.
fn in_category_order(plot: &Plot) -> Cow<'_, Plot> {
    if plot.categories.is_empty() {
        return Cow::Borrowed(plot);
    }
    let mut plot = plot.clone();
    for series in &mut plot.series {
        for (place, point) in series.points.iter_mut().enumerate() {
            *point = point.map(|[_, y]| [place as f64, y]);
        }
    }
    Cow::Owned(plot)
}

#[cfg(test)]
mod tests;
