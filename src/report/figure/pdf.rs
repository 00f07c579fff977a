//! A scene as a PDF of one page, with the letters that it uses embedded and selectable.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::ZlibEncoder;
use itertools::Itertools;
use pdf_writer::types::{
    CidFontType, FontFlags, LineCapStyle, LineJoinStyle, SystemInfo, UnicodeCmap,
};
use pdf_writer::{Content, Filter, Name, Pdf, Rect, Ref, Str, TextStr};
use subsetter::GlyphRemapper;

use super::font::{self, FACE};
use super::scene::{INK, Rgb, Scene, ScenePath};
use crate::search::Fingerprint;

const POINTS_PER_MILLIMETRE: f64 = 72.0 / 25.4;
const FONT: Name = Name(b"F");
const IDENTITY: SystemInfo = SystemInfo {
    registry: Str(b"Adobe"),
    ordering: Str(b"Identity"),
    supplement: 0,
};

pub fn file(scene: &Scene, title: &str, millimetres: f64) -> io::Result<Vec<u8>> {
    let scale = millimetres * POINTS_PER_MILLIMETRE / scene.width;
    let [width, height] = [scene.width, scene.height].map(|it| (it * scale) as f32);
    // Each character is written as its place in this list, from 1.
    let characters = scene.texts.iter().flat_map(|it| it.text.chars());
    let characters: Vec<char> = characters.unique().take(u16::MAX.into()).collect();
    let fills = scene.paths.iter().filter_map(|path| Some(path.fill?.1));
    let opacities: Vec<u8> = fills.map(percent).filter(|&it| it < 100).unique().collect();

    let (mut pdf, mut next) = (Pdf::new(), Ref::new(1));
    let [catalog, tree, page_id, content_id, info, font_id] = [(); 6].map(|()| next.bump());
    pdf.catalog(catalog).pages(tree);
    pdf.pages(tree).kids([page_id]).count(1);
    pdf.document_info(info).title(TextStr(title));
    let states: Vec<Ref> = opacities.iter().map(|_| next.bump()).collect();
    {
        let mut page = pdf.page(page_id);
        page.parent(tree).contents(content_id);
        page.media_box(Rect::new(0.0, 0.0, width, height));
        let mut resources = page.resources();
        resources.fonts().pair(FONT, font_id);
        let mut named = resources.ext_g_states();
        for (opacity, state) in opacities.iter().zip(&states) {
            named.pair(Name(format!("O{opacity}").as_bytes()), state);
        }
    }
    for (&opacity, &state) in opacities.iter().zip(&states) {
        pdf.ext_graphics(state)
            .non_stroking_alpha(f32::from(opacity) / 100.0);
    }
    let mut content = Content::new();
    content.transform([scale as f32, 0.0, 0.0, -scale as f32, 0.0, height]);
    scene.paths.iter().for_each(|it| draw(it, &mut content));
    write_texts(scene, &characters, &mut content);
    let packed = deflated(&content.finish())?;
    pdf.stream(content_id, &packed).filter(Filter::FlateDecode);
    embed_font(&mut pdf, font_id, next, &characters)?;
    Ok(pdf.finish())
}

fn percent(opacity: f64) -> u8 {
    (100.0 * opacity).round() as u8
}

fn channels(colour: Rgb) -> [f32; 3] {
    colour.map(|channel| f32::from(channel) / 255.0)
}

fn draw(path: &ScenePath, content: &mut Content) {
    content.save_state();
    if let Some((colour, opacity)) = path.fill {
        let [red, green, blue] = channels(colour);
        content.set_fill_rgb(red, green, blue);
        if percent(opacity) < 100 {
            content.set_parameters(Name(format!("O{}", percent(opacity)).as_bytes()));
        }
    }
    if let Some(pen) = path.pen {
        let [red, green, blue] = channels(pen.colour);
        content
            .set_stroke_rgb(red, green, blue)
            .set_line_width(pen.width as f32);
        content.set_line_join(LineJoinStyle::RoundJoin);
        match pen.dashes {
            [] => content.set_line_cap(LineCapStyle::RoundCap),
            dashes => content.set_dash_pattern(dashes.iter().copied(), 0.0),
        };
    }
    for line in &path.lines {
        let mut points = line
            .iter()
            .map(|at| at.map(|it| (it * 100.0).round() as f32 / 100.0));
        let [x, y] = points.next().unwrap_or_default();
        content.move_to(x, y);
        for [x, y] in points {
            content.line_to(x, y);
        }
        if path.fill.is_some() {
            content.close_path();
        } else if line.len() == 1 {
            // Some viewers skip a line of no length.
            content.line_to(x + 0.01, y);
        }
    }
    match (path.fill, path.pen) {
        (Some(_), Some(_)) => content.fill_nonzero_and_stroke(),
        (Some(_), None) => content.fill_nonzero(),
        (None, _) => content.stroke(),
    };
    content.restore_state();
}

fn write_texts(scene: &Scene, characters: &[char], content: &mut Content) {
    let [red, green, blue] = channels(INK);
    content.set_fill_rgb(red, green, blue);
    content.begin_text().set_font(FONT, font::SIZE as f32);
    let code = |character| {
        let place = characters.iter().position(|&it| it == character);
        place.map_or(0, |place| place as u16 + 1).to_be_bytes()
    };
    for text in &scene.texts {
        let ([x, y], (sin, cos)) = (text.start(), text.angle.to_radians().sin_cos());
        let matrix = [cos, -sin, -sin, -cos, x, y];
        content.set_text_matrix(matrix.map(|it| (it * 1e4).round() as f32 / 1e4));
        content.show(Str(&Vec::from_iter(text.text.chars().flat_map(code))));
    }
    content.end_text();
}

fn embed_font(pdf: &mut Pdf, id: Ref, mut next: Ref, characters: &[char]) -> io::Result<()> {
    let [descendant, descriptor, program, glyph_map, unicode_map] = [(); 5].map(|()| next.bump());
    let (mut kept, mut glyphs) = (GlyphRemapper::new(), vec![0, 0]);
    let mut meanings = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
    for (code, &character) in (1..=u16::MAX).zip(characters) {
        glyphs.extend(kept.remap(font::glyph(character).0).to_be_bytes());
        meanings.pair(code, character);
    }
    let subset = subsetter::subset(font::FILE, 0, &kept);
    let subset = subset.map_err(|error| io::Error::other(error.to_string()))?;
    // Subsets that differ must differ in their tags, or a document may use one for another.
    let hash = Fingerprint::default().bytes(&subset).finish().to_le_bytes();
    let tag = hash[..6].iter().map(|byte| b'A' + byte % 26);
    let name = Vec::from_iter(tag.chain(*b"+Arimo"));
    pdf.type0_font(id)
        .base_font(Name(&name))
        .encoding_predefined(Name(b"Identity-H"))
        .descendant_font(descendant)
        .to_unicode(unicode_map);
    let widths = characters
        .iter()
        .map(|&it| (1000.0 * font::advance(it)) as f32);
    pdf.cid_font(descendant)
        .subtype(CidFontType::Type2)
        .base_font(Name(&name))
        .system_info(IDENTITY)
        .font_descriptor(descriptor)
        .cid_to_gid_map_stream(glyph_map)
        .widths()
        .consecutive(1, widths);
    let per_mille = |units: i16| 1000.0 * f32::from(units) / f32::from(FACE.units_per_em());
    let bounds = FACE.global_bounding_box();
    let [left, bottom, right, top] =
        [bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max].map(per_mille);
    pdf.font_descriptor(descriptor)
        .name(Name(&name))
        .flags(FontFlags::SYMBOLIC)
        .bbox(Rect::new(left, bottom, right, top))
        .italic_angle(0.0)
        .ascent(per_mille(FACE.ascender()))
        .descent(per_mille(FACE.descender()))
        .cap_height(per_mille(FACE.capital_height().unwrap_or(FACE.ascender())))
        .stem_v(80.0)
        .font_file2(program);
    pdf.stream(program, &deflated(&subset)?)
        .filter(Filter::FlateDecode)
        .pair(Name(b"Length1"), subset.len() as i32);
    pdf.stream(glyph_map, &glyphs);
    pdf.cmap(unicode_map, &meanings.finish());
    Ok(())
}

fn deflated(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes)?;
    encoder.finish()
}
