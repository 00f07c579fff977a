//! A table as HTML.

use itertools::Itertools;

use crate::report::excerpt::{ShownCell, TableExcerpt};
use crate::report::markup::{Escaped, put};
use crate::report::phrase::only_if;
use crate::stats::tukey::Better;
use crate::words::exact;

/// The style sheet has the classes h0 to h8.
const DARKEST: f64 = 8.0;
/// From this many cells on, the middle shade is the median's, as in the workbook.
const FINE_MAP: usize = 49;
/// Longer text may wrap.
const MAX_UNBROKEN_CHARS: usize = 24;

/// `name` is what a screen reader calls it.
pub fn write(table: &TableExcerpt, name: &str, html: &mut String) {
    put!(
        html,
        "<div class=\"table\"><table aria-label=\"{}\"",
        Escaped(name)
    );
    if !table.name.is_empty() {
        put!(html, " data-table=\"{}\"", table.name);
    }
    *html += "><thead><tr>";
    for column in &table.columns {
        let class = only_if(column.is_label, " class=\"l\"");
        put!(
            html,
            "<th scope=\"col\"{class}>{}</th>",
            Escaped(&column.heading)
        );
    }
    *html += "</tr></thead><tbody>\n";
    let shaded = table.rows.iter().filter(|_| table.heat.is_some());
    let shaded = shaded
        .flat_map(|row| &row.cells[1..])
        .filter_map(|it| it.number);
    let shaded = Vec::from_iter(shaded.sorted_by(f64::total_cmp));
    for row in &table.rows {
        put!(html, "<tr{}>", only_if(row.stands_out, " class=\"key\""));
        for (place, (cell, column)) in row.cells.iter().zip(&table.columns).enumerate() {
            *html += "<td";
            match (table.heat, cell.number) {
                (Some(better), Some(number)) if place > 0 => {
                    put!(html, " class=\"h{}\"", shade(number, &shaded, better));
                }
                _ if cell.text.chars().nth(MAX_UNBROKEN_CHARS).is_some() => {
                    *html += " class=\"l w\""
                }
                _ if column.is_label => *html += " class=\"l\"",
                _ => {}
            }
            content(cell, html);
        }
        *html += "</tr>\n";
    }
    *html += "</tbody></table></div>\n";
}

/// The value to sort by, unless it is the text itself, and then the text.
fn content(cell: &ShownCell, html: &mut String) {
    if let Some(value) = cell.number.map(exact).filter(|value| *value != cell.text) {
        put!(html, " data-v=\"{value}\"");
    }
    put!(html, ">{}</td>", Escaped(&cell.text));
}

fn shade(value: f64, sorted: &[f64], better: Better) -> u8 {
    let (low, high) = (sorted[0], sorted[sorted.len() - 1]);
    let middle = match sorted.len() {
        FINE_MAP.. => sorted[sorted.len() / 2],
        _ => low.midpoint(high),
    };
    let from_middle = match value {
        _ if value < middle => (value - middle) / (middle - low),
        _ if value > middle => (value - middle) / (high - middle),
        _ => 0.0,
    };
    let sign = if better == Better::Higher { 1.0 } else { -1.0 };
    (DARKEST * (1.0 + sign * from_middle) / 2.0).round() as u8
}
