//! A solution as plain sentences, tables and coordinates, for the report to lay out.

use crate::setting::Value;

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
pub struct Description {
    /// Whole sentences.
    pub facts: Vec<String>,
    /// How many of the last facts the Summary gives too.
    pub key_facts: usize,
    pub listings: Vec<Listing>,
    /// Drawn in order on one chart with equal scales. Empty when there are no coordinates.
    pub drawing: Vec<Layer>,
}

#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct Listing {
    pub title: String,
    pub columns: Vec<String>,
    /// Empty text is an empty cell.
    pub rows: Vec<Vec<Value>>,
}

impl Listing {
    pub fn new(title: &str, columns: &[&str], rows: impl IntoIterator<Item = Vec<Value>>) -> Self {
        Self {
            title: title.to_owned(),
            columns: columns.iter().map(|&column| column.to_owned()).collect(),
            rows: rows.into_iter().collect(),
        }
    }
}

pub type Point = [f64; 2];

/// One series of a drawing.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub enum Layer {
    Points {
        name: String,
        points: Vec<Point>,
    },
    /// Each path is drawn without lifting the pen.
    Lines {
        name: String,
        paths: Vec<Vec<Point>>,
    },
}

impl Layer {
    pub fn points(name: &str, points: impl Into<Vec<Point>>) -> Self {
        let (name, points) = (name.to_owned(), points.into());
        Self::Points { name, points }
    }

    pub fn lines(name: &str, paths: impl IntoIterator<Item = impl Into<Vec<Point>>>) -> Self {
        let (name, paths) = (name.to_owned(), paths.into_iter().map(Into::into).collect());
        Self::Lines { name, paths }
    }
}
