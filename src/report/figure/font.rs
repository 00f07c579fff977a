//! The embedded font, and text measured and wrapped with it.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};
use unicode_normalization::UnicodeNormalization;

use crate::report::markup::is_control;

pub const FILE: &[u8] = include_bytes!("font/Arimo-subset.ttf");
/// Fonts whose letters are as wide as its own.
pub const FAMILIES: &str = "Arimo,Arial,'Liberation Sans',Helvetica,sans-serif";
pub const SIZE: f64 = 12.0;
pub const LINE: f64 = 14.0;

pub static FACE: LazyLock<Face> =
    LazyLock::new(|| Face::parse(FILE, 0).expect("the embedded font is sound"));

pub fn has(character: char) -> bool {
    FACE.glyph_index(character).is_some()
}

/// An empty box if the font lacks the character.
pub fn glyph(character: char) -> GlyphId {
    FACE.glyph_index(character).unwrap_or_default()
}

/// In ems. A character that the font lacks gets room for a Chinese one, which a browser may find.
pub fn advance(character: char) -> f64 {
    let glyph = FACE.glyph_index(character);
    let units = glyph.and_then(|glyph| FACE.glyph_hor_advance(glyph));
    units.map_or(1.0, |units| {
        f64::from(units) / f64::from(FACE.units_per_em())
    })
}

pub fn width(text: &str) -> f64 {
    SIZE * text.chars().map(advance).sum::<f64>()
}

pub fn widest<'a>(lines: impl IntoIterator<Item = &'a String>) -> f64 {
    lines.into_iter().map(|it| width(it)).fold(0.0, f64::max)
}

/// Lines no wider than `room`. A longer word is broken, and what exceeds `max_lines` is left out
/// before the last line, since names tend to differ at their ends.
pub fn wrap(text: &str, room: f64, max_lines: usize) -> Vec<String> {
    let printable = |character| {
        if is_control(character) {
            ' '
        } else {
            character
        }
    };
    let text: String = text.nfc().map(printable).collect();
    let (mut lines, mut rest) = (Vec::new(), text.trim());
    while !rest.is_empty() {
        let mut end = fitting(rest.chars(), room);
        if end < rest.len() && lines.len() + 1 == max_lines {
            let kept = fitting(rest.chars().rev(), room - width("…"));
            lines.push(format!("…{}", &rest[rest.len() - kept..]));
            break;
        }
        if end < rest.len() && !rest[end..].starts_with(' ') {
            let gap = rest[..end].rfind([' ', '-', '_', '/']);
            end = gap.filter(|&at| at > 0).map_or(end, |at| at + 1);
        }
        lines.push(rest[..end].trim_end().to_owned());
        rest = rest[end..].trim_start();
    }
    lines
}

/// The bytes of as many characters as fit, and of one at least.
fn fitting(characters: impl Iterator<Item = char>, room: f64) -> usize {
    let (mut used, mut bytes) = (0.0, 0);
    for character in characters {
        used += SIZE * advance(character);
        if used > room + 1e-6 && bytes > 0 {
            break;
        }
        bytes += character.len_utf8();
    }
    bytes
}
