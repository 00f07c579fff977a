//! The criteria of COUNTIF and its kin, such as `">=5"` or `"north*"`.

use crate::formula::code::Comparison;
use crate::formula::decimal;
use crate::formula::value::{Error, Kind, compare_text, parse_boolean};

const OPERATORS: [(&str, Comparison); 6] = [
    ("<=", Comparison::AT_MOST),
    (">=", Comparison::AT_LEAST),
    ("<>", Comparison::UNEQUAL),
    ("<", Comparison::LESS),
    (">", Comparison::GREATER),
    ("=", Comparison::EQUAL),
];

#[derive(Clone, Copy)]
pub struct Criterion<'a> {
    comparison: Comparison,
    wanted: Kind<'a>,
}

impl<'a> Criterion<'a> {
    #[inline]
    pub fn new(criterion: Kind<'a>) -> Self {
        match criterion {
            Kind::Blank => Self {
                comparison: Comparison::EQUAL,
                wanted: Kind::Number(0.0),
            },
            Kind::Text(text) if !text.is_empty() => Self::parse(text),
            wanted => Self {
                comparison: Comparison::EQUAL,
                wanted,
            },
        }
    }

    fn parse(text: &'a str) -> Self {
        let split = OPERATORS
            .iter()
            .find_map(|&(sign, comparison)| Some((comparison, text.strip_prefix(sign)?)));
        let (comparison, rest) = split.unwrap_or((Comparison::EQUAL, text));
        let wanted = (rest.is_empty().then_some(Kind::Blank))
            .or_else(|| decimal::parse(rest).map(Kind::Number))
            .or_else(|| parse_boolean(rest).map(Kind::Boolean))
            .or_else(|| Error::parse(rest).map(Kind::Error));
        Self {
            comparison,
            wanted: wanted.unwrap_or(Kind::Text(rest)),
        }
    }

    /// The test for a cell that holds a number, if the criterion is numeric too.
    #[inline]
    pub fn numeric(self) -> Option<(Comparison, f64)> {
        match self.wanted {
            Kind::Number(number) => Some((self.comparison, number)),
            _ => None,
        }
    }

    pub fn holds(self, cell: Kind) -> bool {
        let equal = self.comparison == Comparison::EQUAL;
        let unequal = self.comparison == Comparison::UNEQUAL;
        let same = match (cell, self.wanted) {
            (Kind::Number(a), Kind::Number(b)) => {
                return self.comparison.holds(decimal::compare(a, b));
            }
            (Kind::Boolean(a), Kind::Boolean(b)) => return self.comparison.holds(a.cmp(&b)),
            (Kind::Text(a), Kind::Text(b)) if !equal && !unequal => {
                return self.comparison.holds(compare_text(a, b));
            }
            (Kind::Text(text), Kind::Text(pattern)) => matches_pattern(text, pattern),
            // The text "5" meets "=5", and also "<>5".
            (Kind::Text(text), Kind::Number(number)) => {
                equal && decimal::parse(text) == Some(number)
            }
            (Kind::Blank, Kind::Text("")) => true,
            (cell, wanted) => cell == wanted,
        };
        if same { equal } else { unequal }
    }
}

pub fn has_wildcards(text: &str) -> bool {
    text.contains(['*', '?', '~'])
}

/// Whether the whole text fits, ignoring case: `*` is any run, `?` any letter, and `~` escapes them.
pub fn matches_pattern(text: &str, pattern: &str) -> bool {
    let (mut text, mut pattern) = (text.chars(), pattern.chars());
    // Where to resume if the letters after the last star do not fit.
    let mut retry = None;
    loop {
        let fits = match pattern.next() {
            Some('*') => {
                retry = Some((text.clone(), pattern.clone()));
                true
            }
            Some('?') => text.next().is_some(),
            Some('~') if pattern.as_str().starts_with(['*', '?', '~']) => {
                text.next() == pattern.next()
            }
            Some(wanted) => text.next().is_some_and(|letter| {
                letter == wanted || letter.to_lowercase().eq(wanted.to_lowercase())
            }),
            None if text.as_str().is_empty() => return true,
            None => false,
        };
        if !fits {
            let Some((skipped, rest)) = &mut retry else {
                return false;
            };
            if skipped.next().is_none() {
                return false;
            }
            (text, pattern) = (skipped.clone(), rest.clone());
        }
    }
}
