//! A scene as a PNG file that knows its size in print.

use std::io::{self, Write};

use flate2::write::ZlibEncoder;
use flate2::{Compression, Crc};
use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Stroke, StrokeDash, Transform,
};
use ttf_parser::OutlineBuilder;

use super::font::{self, FACE};
use super::scene::{INK, Rgb, Scene, ScenePath, SceneText};

const DOTS_PER_INCH: f64 = 600.0;
const DOTS_PER_MILLIMETRE: f64 = DOTS_PER_INCH / 25.4;

pub fn file(scene: &Scene, millimetres: f64) -> io::Result<Vec<u8>> {
    let scale = millimetres * DOTS_PER_MILLIMETRE / scene.width;
    let [width, height] = [scene.width, scene.height].map(|it| (it * scale).round() as u32);
    let pixmap = Pixmap::new(width, height);
    let mut pixmap = pixmap.ok_or_else(|| io::Error::other("the figure is too large"))?;
    pixmap.fill(Color::WHITE);
    let transform = Transform::from_scale(scale as f32, scale as f32);
    for path in &scene.paths {
        draw(path, transform, &mut pixmap);
    }
    for text in &scene.texts {
        write(text, transform, &mut pixmap);
    }
    encoded(&pixmap)
}

fn paint([red, green, blue]: Rgb, opacity: f64) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, (255.0 * opacity).round() as u8);
    paint
}

fn draw(path: &ScenePath, transform: Transform, pixmap: &mut Pixmap) {
    let mut builder = PathBuilder::new();
    for line in &path.lines {
        let [x, y] = line[0].map(|it| it as f32);
        builder.move_to(x, y);
        for &[x, y] in &line[1..] {
            builder.line_to(x as f32, y as f32);
        }
        if path.fill.is_some() {
            builder.close();
        } else if line.len() == 1 {
            builder.line_to(x + 0.01, y);
        }
    }
    let Some(outline) = builder.finish() else {
        return;
    };
    if let Some((colour, opacity)) = path.fill {
        let paint = paint(colour, opacity);
        pixmap.fill_path(&outline, &paint, FillRule::Winding, transform, None);
    }
    if let Some(pen) = path.pen {
        let dash = StrokeDash::new(pen.dashes.to_vec(), 0.0);
        let stroke = Stroke {
            width: pen.width as f32,
            line_cap: if dash.is_some() {
                LineCap::Butt
            } else {
                LineCap::Round
            },
            line_join: LineJoin::Round,
            dash,
            ..Stroke::default()
        };
        pixmap.stroke_path(&outline, &paint(pen.colour, 1.0), &stroke, transform, None);
    }
}

fn write(text: &SceneText, transform: Transform, pixmap: &mut Pixmap) {
    let [x, y] = text.start().map(|it| it as f32);
    let mut origin = transform.pre_translate(x, y).pre_rotate(-text.angle as f32);
    let unit = font::SIZE as f32 / f32::from(FACE.units_per_em());
    for character in text.text.chars() {
        let mut builder = GlyphOutline(PathBuilder::new());
        FACE.outline_glyph(font::glyph(character), &mut builder);
        if let Some(outline) = builder.0.finish() {
            let placed = origin.pre_scale(unit, -unit);
            pixmap.fill_path(&outline, &paint(INK, 1.0), FillRule::Winding, placed, None);
        }
        origin = origin.pre_translate((font::SIZE * font::advance(character)) as f32, 0.0);
    }
}

struct GlyphOutline(PathBuilder);

impl OutlineBuilder for GlyphOutline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}

/// As 8-bit RGB, since publishers refuse an alpha channel. The `png` crate would bring a second
/// deflate into the build for the sake of these four chunks.
fn encoded(pixmap: &Pixmap) -> io::Result<Vec<u8>> {
    const UNFILTERED: u8 = 0;
    const PER_METRE: u8 = 1;
    let width = pixmap.width() as usize;
    let mut rows = ZlibEncoder::new(Vec::new(), Compression::new(3));
    let mut row = vec![UNFILTERED; 1 + 3 * width];
    for pixels in pixmap.data().chunks_exact(4 * width) {
        let (pixels, _) = pixels.as_chunks::<4>();
        for (packed, &[red, green, blue, _]) in row[1..].as_chunks_mut().0.iter_mut().zip(pixels) {
            *packed = [red, green, blue];
        }
        rows.write_all(&row)?;
    }
    let size = [pixmap.width(), pixmap.height()].map(u32::to_be_bytes);
    let density = ((1000.0 * DOTS_PER_MILLIMETRE).round() as u32).to_be_bytes();
    let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
    for (kind, data) in [
        (b"IHDR", [&size.concat()[..], &[8, 2, 0, 0, 0]].concat()),
        (b"pHYs", [&density[..], &density, &[PER_METRE]].concat()),
        (b"IDAT", rows.finish()?),
        (b"IEND", Vec::new()),
    ] {
        let mut check = Crc::new();
        check.update(kind);
        check.update(&data);
        let length = (data.len() as u32).to_be_bytes();
        file.extend([&length, kind, &data[..], &check.sum().to_be_bytes()].concat());
    }
    Ok(file)
}
