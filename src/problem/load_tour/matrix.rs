//! The `distances` table: a row from each stop and a column to each.
//!
//! Rows and columns may be labelled, in any order, or stand unlabelled in the order of the stops.
//! An empty cell takes the distance of the opposite direction, so one triangle is enough.

use super::distances::Distances;
use super::stops::MOST_MATRIX_STOPS;
use super::tables::amount;
use crate::fault::{Fault, Faults};
use crate::table::{Cell, Names, Row, Sheet};
use crate::words::{counted, grouped};

/// The row and the column of each stop.
struct Layout<'a> {
    rows: Vec<&'a Row>,
    columns: Vec<u32>,
}

pub fn read(sheet: &Sheet, names: &Names) -> Result<Distances, Faults> {
    let stops = names.len();
    if stops > MOST_MATRIX_STOPS {
        let (most, stops) = (grouped(MOST_MATRIX_STOPS as u128), grouped(stops as u128));
        let cause = format!("a matrix may have at most {most} stops, but there are {stops}");
        return Err(Fault::at(sheet.origin(), cause).into());
    }
    let is_data = |row: &&Row| !row.cells[0].is_comment() || row.cells[0].shown() == "#";
    let rows: Vec<&Row> = sheet.rows().iter().filter(is_data).collect();
    let layout = match unlabelled(&rows, stops).filter(|layout| !has_labels(layout, names)) {
        Some(layout) => layout,
        None => labelled(sheet, &rows, names)?,
    };
    let cell = |from: usize, to: usize| layout.rows[from].at(layout.columns[to]);
    let mut faults = Faults::default();
    let mut matrix = vec![0.0; stops * stops];
    for (from, to) in (0..stops).flat_map(|from| (0..stops).map(move |to| (from, to))) {
        match cell(from, to).or_else(|| cell(to, from)) {
            Some(cell) if from != to => {
                matrix[from * stops + to] = faults.keep(amount(cell, "a distance")).unwrap_or(0.0);
            }
            None if from < to => {
                let place = sheet.place(layout.rows[from].cells[0].row(), layout.columns[to]);
                let [from, to] = [from, to].map(|stop| &names.labels()[stop]);
                let cause =
                    format!("the distance from {from} to {to} is needed, but {place} is empty");
                faults.push(
                    Fault::new(cause)
                        .with_help("where there is no road, write a very large number"),
                );
            }
            _ => {}
        }
    }
    faults.check().map(|()| Distances::given(stops, matrix))
}

/// A square of numbers with a row and a column for each stop, and nothing else but titles.
fn unlabelled<'a>(rows: &[&'a Row], stops: usize) -> Option<Layout<'a>> {
    let is_title = |row: &Row| matches!(&row.cells[..], [only] if !only.looks_numeric());
    let rows: Vec<&Row> = rows.iter().copied().filter(|row| !is_title(row)).collect();
    let cells = || rows.iter().flat_map(|row| &row.cells);
    let first = cells().map(Cell::column).min()?;
    let width = (cells().map(Cell::column).max()? - first) as usize + 1;
    let has_numbers = rows[0].cells.iter().any(Cell::looks_numeric);
    (rows.len() == stops && width == stops && has_numbers).then(|| Layout {
        rows,
        columns: (first..).take(stops).collect(),
    })
}

/// Whether a square of numbers is really a labelled matrix that lacks one of the stops.
fn has_labels(layout: &Layout, names: &Names) -> bool {
    let cell = |row: usize, column: usize| layout.rows[row].at(layout.columns[column]);
    let mut is_named = vec![false; names.len()];
    let is_label = |index: usize| {
        let [top, side] = [cell(0, index), cell(index, 0)].map(|cell| names.get(cell?));
        top == side && top.is_some_and(|stop| !std::mem::replace(&mut is_named[stop], true))
    };
    !cell(0, 0).is_some_and(Cell::looks_numeric) && (1..names.len()).all(is_label)
}

fn labelled<'a>(sheet: &Sheet, rows: &[&'a Row], names: &Names) -> Result<Layout<'a>, Faults> {
    let is_stop = |cell: &Cell| names.get(cell).is_some();
    let is_header = |row: &&Row| {
        let known = row.cells.iter().filter(|cell| is_stop(cell)).count();
        row.cells.len() > 1 && 2 * known >= row.cells.len()
    };
    let start = rows.iter().position(is_header).ok_or_else(|| {
        Fault::at(sheet.origin(), "no row of the matrix names the stops").with_help(
            "put the stops' names across the top and down the side, as the stops table has them",
        )
    })?;
    let is_note =
        |row: &Row| matches!(&row.cells[..], [only] if !is_stop(only) && !only.looks_numeric());
    let body: Vec<&Row> = rows[start + 1..]
        .iter()
        .copied()
        .filter(|row| !is_note(row))
        .collect();
    let header = &rows[start].cells;
    let side = body
        .iter()
        .map(|row| row.cells[0].column())
        .min()
        .unwrap_or(0);
    let has_only_header = header.len() == names.len()
        && body.len() == names.len()
        && header[0].column() == side
        && header.iter().all(is_stop);

    let headings = header
        .iter()
        .filter(|cell| has_only_header || cell.column() > side);
    let columns = headings.clone().map(|cell| (cell, cell.column()));
    let columns = by_stop(sheet, names, "column", columns);
    let rows = if has_only_header {
        by_stop(sheet, names, "row", headings.zip(body.iter().copied()))
    } else {
        by_stop(
            sheet,
            names,
            "row",
            body.iter().map(|&row| (&row.cells[0], row)),
        )
    };
    let mut faults = Faults::default();
    let (Some(columns), Some(rows)) = (faults.keep(columns), faults.keep(rows)) else {
        return Err(faults);
    };
    let last = header[header.len() - 1].column();
    for row in &rows {
        let beyond = row.cells.iter().find(|cell| cell.column() > last);
        if let Some(stray) = beyond.filter(|cell| cell.looks_numeric()) {
            let rule = format!("a row has room for {}", counted(names.len(), "distance"));
            faults.push(stray.fault(rule).with_help(
                "a comma inside a number splits its cell; and the header starts with an empty cell",
            ));
        }
    }
    faults.check().map(|()| Layout { rows, columns })
}

/// Puts labelled rows or columns into the order of the stops. Each stop must have one.
fn by_stop<'a, T: Clone>(
    sheet: &Sheet,
    names: &Names,
    what: &str,
    labelled: impl Iterator<Item = (&'a Cell, T)>,
) -> Result<Vec<T>, Faults> {
    let mut faults = Faults::default();
    let mut found = vec![None; names.len()];
    for (label, item) in labelled {
        if let Some(stop) = faults.keep(names.find(label))
            && found[stop].replace(item).is_some()
        {
            faults.push(label.fault(format!("each stop must have one {what}, not two")));
        }
    }
    faults.check()?;
    for (label, _) in names
        .labels()
        .iter()
        .zip(&found)
        .filter(|(_, item)| item.is_none())
    {
        faults.push(Fault::at(
            sheet.origin(),
            format!("the stop {label} has no {what}"),
        ));
    }
    faults
        .check()
        .map(|()| found.into_iter().flatten().collect())
}
