//! A scene as SVG. It has no styles, scripts or ids, so that any number can stand in one page.

use itertools::Itertools;

use super::font::{self, FAMILIES, SIZE};
use super::scene::{INK, Rgb, Scene, ScenePath, ScenePoint, SceneText, TextAnchor};
use crate::report::markup::{Escaped, put};

const MAX_UNFITTED_BYTES: usize = 5;

/// A file of its own, so many millimetres wide.
pub fn file(scene: &Scene, title: &str, millimetres: f64) -> String {
    let height = millimetres * scene.height / scene.width;
    let attributes = format!(
        "xmlns=\"http://www.w3.org/2000/svg\" width=\"{millimetres}mm\" height=\"{height:.2}mm\""
    );
    element(scene, title, &attributes) + "\n"
}

/// An element to stand in a web page.
pub fn inline(scene: &Scene, title: &str) -> String {
    element(scene, title, "role=\"img\"")
}

fn element(scene: &Scene, title: &str, attributes: &str) -> String {
    let (width, height) = (scene.width, scene.height);
    let mut svg = format!("<svg {attributes} viewBox=\"0 0 {width} {height}\">");
    put!(svg, "<title>{}</title>", Escaped(title));
    svg += "<g fill=\"none\" stroke-linecap=\"round\" stroke-linejoin=\"round\">";
    scene.paths.iter().for_each(|it| path(it, &mut svg));
    put!(
        svg,
        "</g><g font-family=\"{FAMILIES}\" font-size=\"{SIZE}\" fill=\"{}\" text-anchor=\"middle\">",
        hex(INK)
    );
    scene.texts.iter().for_each(|it| text(it, &mut svg));
    svg + "</g></svg>"
}

fn path(path: &ScenePath, svg: &mut String) {
    *svg += "<path";
    if let Some((colour, opacity)) = path.fill {
        put!(svg, " fill=\"{}\"", hex(colour));
        if opacity < 1.0 {
            put!(svg, " fill-opacity=\"{opacity}\"");
        }
    }
    if let Some(pen) = path.pen {
        let (colour, width) = (hex(pen.colour), tenths(pen.width) as f64 / 10.0);
        put!(svg, " stroke=\"{colour}\" stroke-width=\"{width}\"");
        if !pen.dashes.is_empty() {
            let dashes = pen.dashes.iter().join(" ");
            put!(
                svg,
                " stroke-dasharray=\"{dashes}\" stroke-linecap=\"butt\""
            );
        }
    }
    *svg += " d=\"";
    for line in &path.lines {
        let mut last = [0, 0];
        for (index, point) in line.iter().enumerate() {
            let point = point.map(tenths);
            svg.push(['M', 'l', ' '][index.min(2)]);
            push_tenths(point[0] - last[0], svg);
            svg.push(' ');
            push_tenths(point[1] - last[1], svg);
            last = point;
        }
        match line.len() {
            _ if path.fill.is_some() => *svg += "z",
            1 => *svg += "h0",
            _ => {}
        }
    }
    *svg += "\"/>";
}

fn text(text: &SceneText, svg: &mut String) {
    let [x, y]: ScenePoint = text.at.map(|it| tenths(it) as f64 / 10.0);
    put!(svg, "<text x=\"{x}\" y=\"{y}\"");
    match text.anchor {
        TextAnchor::Start => *svg += " text-anchor=\"start\"",
        TextAnchor::Middle => {}
        TextAnchor::End => *svg += " text-anchor=\"end\"",
    }
    // Another font, on a machine with none of ours, must keep to the room that was measured.
    if text.text.len() > MAX_UNFITTED_BYTES && text.text.chars().all(font::has) {
        let length = tenths(font::width(&text.text)) as f64 / 10.0;
        put!(
            svg,
            " textLength=\"{length}\" lengthAdjust=\"spacingAndGlyphs\""
        );
    }
    if text.angle != 0.0 {
        put!(svg, " transform=\"rotate({} {x} {y})\"", -text.angle);
    }
    put!(svg, ">{}</text>", Escaped(&text.text));
}

fn tenths(length: f64) -> i64 {
    i64::from((10.0 * length).round() as i32)
}

fn push_tenths(tenths: i64, svg: &mut String) {
    let sign = if tenths < 0 { "-" } else { "" };
    match (tenths.abs() / 10, tenths.abs() % 10) {
        (whole, 0) => put!(svg, "{sign}{whole}"),
        (0, tenth) => put!(svg, "{sign}.{tenth}"),
        (whole, tenth) => put!(svg, "{sign}{whole}.{tenth}"),
    }
}

fn hex([red, green, blue]: Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
