//! One pass over an XML part, element by element.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

pub enum Piece<'a> {
    Open(&'a Element<'a>),
    /// An element's name, and the text since the tag before.
    Close(&'a str, &'a str),
}

pub struct Element<'a>(BytesStart<'a>);

impl Element<'_> {
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    pub fn attribute(&self, name: &str) -> Option<String> {
        let mut attributes = self.0.attributes().flatten();
        let found = attributes.find(|attribute| attribute.key.local_name().into_inner() == name)?;
        Some(
            found
                .normalized_value(XmlVersion::Implicit1_0)
                .ok()?
                .into_owned(),
        )
    }

    pub fn number<T: std::str::FromStr>(&self, name: &str) -> Option<T> {
        self.attribute(name)?.parse().ok()
    }

    pub fn flag(&self, name: &str) -> bool {
        matches!(self.attribute(name).as_deref(), Some("1" | "true"))
    }
}

pub fn walk(xml: &str, mut visit: impl FnMut(Piece) -> Result<(), String>) -> Result<(), String> {
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    let mut text = String::new();
    let mut depth = 0_usize;
    loop {
        match reader.read_event().map_err(|error| error.to_string())? {
            Event::Start(start) => {
                depth += 1;
                text.clear();
                visit(Piece::Open(&Element(start)))?;
            }
            Event::End(end) => {
                depth = depth.saturating_sub(1);
                visit(Piece::Close(end.local_name().into_inner(), &text))?;
                text.clear();
            }
            Event::Text(part) => text.push_str(&part.xml10_content()),
            Event::CData(part) => text.push_str(&part.xml10_content()),
            Event::GeneralRef(entity) => {
                let written = format!("&{};", &*entity);
                let meant = quick_xml::escape::unescape(&written);
                text.push_str(&meant.map_err(|error| error.to_string())?);
            }
            Event::Eof if depth > 0 => return Err("a part of it is cut short".to_owned()),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// Undoes the `_x000D_` spelling of characters that XML cannot hold.
pub fn unescaped(text: &str) -> String {
    const LENGTH: usize = "_x000D_".len();
    let mut plain = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(start) = rest.find("_x") {
        plain.push_str(&rest[..start]);
        let code = rest
            .get(start + 2..start + LENGTH)
            .and_then(|code| code.strip_suffix('_'));
        let meant = code.and_then(|code| char::from_u32(u32::from_str_radix(code, 16).ok()?));
        plain.push(meant.unwrap_or('_'));
        rest = &rest[start + meant.map_or(1, |_| LENGTH)..];
    }
    plain + rest
}

/// Joins the runs of a string, without its phonetic hints.
#[derive(Default)]
pub struct Runs {
    text: String,
    phonetic: bool,
}

impl Runs {
    pub fn see(&mut self, piece: &Piece) {
        match piece {
            Piece::Open(element) if element.name() == "rPh" => self.phonetic = true,
            Piece::Close("rPh", _) => self.phonetic = false,
            Piece::Close("t", text) if !self.phonetic => self.text.push_str(&unescaped(text)),
            _ => {}
        }
    }

    pub fn take(&mut self) -> String {
        std::mem::take(&mut self.text)
    }
}
