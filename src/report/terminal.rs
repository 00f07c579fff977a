//! The Summary as plain text.

use itertools::{Itertools, chain};

use super::document::{Section, Summary};
use super::excerpt::TableExcerpt;
use super::phrase::only_if;

const INDENT: &str = "  ";
/// The heading of the column that names the rows. A table of results may have none.
const NAMES: &str = "Solver";

pub fn lines(summary: &Summary) -> Vec<String> {
    let section = |section: &Section| {
        let table = section
            .table()
            .and_then(|mut it| TableExcerpt::of(&mut it, usize::MAX, None));
        let texts = section.paragraphs.iter().flat_map(|it| it.text.lines());
        let body = chain(table.iter().flat_map(aligned), texts.map(str::to_owned));
        let body = body.map(|line| format!("{INDENT}{line}"));
        chain([String::new(), section.heading.to_owned()], body).collect_vec()
    };
    chain(
        [summary.guide.clone()],
        summary.sections.iter().flat_map(section),
    )
    .collect()
}

/// The names and the numbers. Other text would make the lines too long, and follows them.
fn aligned(table: &TableExcerpt) -> Vec<String> {
    let is_named = table.columns[0].heading == NAMES;
    let is_text = |&place: &usize| table.columns[place].is_label && !(is_named && place == 0);
    let (texts, columns): (Vec<usize>, Vec<usize>) = (0..table.columns.len()).partition(is_text);
    let headings = table
        .columns
        .iter()
        .map(|it| it.heading.as_str())
        .collect_vec();
    let rows = table
        .rows
        .iter()
        .map(|row| row.cells.iter().map(|it| it.text.as_str()).collect_vec());
    let rows = chain([headings], rows).collect_vec();
    let padded = |row: &[&str], place: usize| {
        let width = rows
            .iter()
            .map(|row| row[place].chars().count())
            .fold(0, usize::max);
        match table.columns[place].is_label {
            true => format!("{:<width$}", row[place]),
            false => format!("{:>width$}", row[place]),
        }
    };
    let line = |row: &Vec<&str>| columns.iter().map(|&place| padded(row, place)).join("  ");
    let remarks = rows[1..]
        .iter()
        .cartesian_product(&texts)
        .filter(|&(row, &place)| !row[place].is_empty());
    let remarks = remarks.map(|(row, &place)| {
        let whose = only_if(is_named, format!(" for {}", row[0]));
        format!("{}{whose}: {}", rows[0][place], row[place])
    });
    chain(rows.iter().map(line), remarks).collect()
}
