//! Comparing a compiled cell with the result that Excel saved for it.

use super::value::{Error, Kind, boolean_name};
use crate::table::model_book::Saved;
use crate::words;

/// Excel finds IRR and RATE only to about this share.
const RELATIVE: f64 = 1e-7;
/// What cancellation may leave, as a share of the largest number that a formula read.
const NOISE: f64 = 1e-11;

pub fn saved_kind(saved: &Saved) -> Kind<'_> {
    match saved {
        Saved::Nothing => Kind::Blank,
        Saved::Number(number) => Kind::Number(*number),
        Saved::Boolean(truth) => Kind::Boolean(*truth),
        Saved::Text(text) => Kind::Text(text),
        Saved::Error(name) => Kind::Error(Error::parse(name).unwrap_or(Error::Value)),
    }
}

pub fn agrees(ours: Kind, saved: Kind, largest_read: f64) -> bool {
    match (ours, saved) {
        (Kind::Number(a), Kind::Number(b)) => {
            (a - b).abs() <= RELATIVE * a.abs().max(b.abs()) + NOISE * largest_read.max(1.0)
        }
        // LibreOffice saves a boolean as a number unless the cell is formatted for it, and the reverse.
        (Kind::Boolean(truth), Kind::Number(number)) => number == f64::from(truth),
        (Kind::Number(number), Kind::Boolean(truth)) => truth == (number != 0.0),
        // Programs differ in which error they give, and any of them is infeasible.
        (Kind::Error(error), Kind::Error(_)) => error != Error::Unknown,
        _ => ours == saved,
    }
}

pub fn shown(kind: Kind) -> String {
    match kind {
        Kind::Blank => "nothing".to_owned(),
        Kind::Number(number) => words::plain(number),
        Kind::Boolean(truth) => boolean_name(truth).to_owned(),
        Kind::Text(text) => format!("\"{text}\""),
        Kind::Error(error) => error.name().to_owned(),
    }
}
