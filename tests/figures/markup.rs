//! Reads HTML and SVG with an XML parser, which also proves them well formed.

use std::collections::BTreeMap;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

#[derive(Default)]
pub struct Element {
    pub name: String,
    pub attributes: BTreeMap<String, String>,
    pub children: Vec<Element>,
    /// With that of its children.
    pub text: String,
}

impl Element {
    /// The `main` element of a page.
    pub fn of_page(html: &str) -> Self {
        Self::parse(&html[html.find("<main>").unwrap()..html.rfind("<script>").unwrap()])
    }

    pub fn parse(xml: &str) -> Self {
        let (mut reader, mut open) = (Reader::from_str(xml), vec![Self::default()]);
        loop {
            let (event, depth) = (reader.read_event().unwrap(), open.len() - 1);
            match event {
                Event::Start(tag) => open.push(Self::of_tag(&tag)),
                Event::Empty(tag) => open[depth].children.push(Self::of_tag(&tag)),
                Event::Text(text) => open[depth].text += &text,
                Event::GeneralRef(name) => {
                    open[depth].text += &unescape(&format!("&{};", &*name)).unwrap()
                }
                Event::End(_) => {
                    let closed = open.pop().unwrap();
                    open[depth - 1].text += &closed.text;
                    open[depth - 1].children.push(closed);
                }
                Event::Eof if depth == 0 => return open.remove(0).children.remove(0),
                other => panic!("unexpected {other:?}"),
            }
        }
    }

    fn of_tag(tag: &BytesStart) -> Self {
        let attributes = tag.attributes().map(Result::unwrap);
        Self {
            name: tag.name().0.to_owned(),
            attributes: attributes
                .map(|it| (it.key.0.to_owned(), it.value.into_owned()))
                .collect(),
            ..Self::default()
        }
    }

    pub fn descendants(&self) -> Vec<&Self> {
        let each = self
            .children
            .iter()
            .map(|it| [vec![it], it.descendants()].concat());
        each.flatten().collect()
    }

    pub fn all(&self, name: &str) -> Vec<&Self> {
        let found = self.descendants().into_iter();
        found.filter(|it| it.name == name).collect()
    }
}
