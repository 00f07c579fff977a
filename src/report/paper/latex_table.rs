//! A table as LaTeX with booktabs' rules. A long one runs over pages, and a wide one is split.

use itertools::Itertools;

use super::exhibits::Exhibit;
use super::latex_text::{self, LatexText, width};
use crate::report::excerpt::{ShownCell, TableExcerpt};
use crate::report::figure::font;
use crate::report::markup::put;
use crate::report::phrase::{only_if, shortened};

/// Lengths are in ems of the table's type. A float is scaled down to the line; a long table cannot be.
const MAX_FLOAT_WIDTH: f64 = 64.0;
const MAX_LONG_WIDTH: f64 = 52.0;
const BOLD_GROWTH: f64 = 1.15;
const MAX_TEXT_WIDTH: f64 = 16.0;
const MIN_HEADING_WIDTH: f64 = 5.5;
const GUTTER: f64 = 1.0;
const MAX_FLOAT_LINES: f64 = 40.0;
/// A row cannot break across pages.
const MAX_CELL_CHARS: usize = 300;

struct LatexColumn {
    place: usize,
    heading: Vec<String>,
    width: f64,
    is_label: bool,
    wraps: bool,
}

/// The file's content, and whether the table floats.
pub fn source(table: &TableExcerpt, exhibit: &Exhibit, latex: &mut LatexText) -> (String, bool) {
    let columns = Vec::from_iter((0..table.columns.len()).map(|it| LatexColumn::of(table, it)));
    let lines = table.rows.iter().map(|row| {
        let each = row
            .cells
            .iter()
            .map(|it| width(&text_of(it)) / MAX_TEXT_WIDTH);
        each.fold(1.0, f64::max).ceil()
    });
    let floats = lines.sum::<f64>() <= MAX_FLOAT_LINES;
    let parts = parts(
        &columns,
        if floats {
            MAX_FLOAT_WIDTH
        } else {
            MAX_LONG_WIDTH
        },
    );
    // A row must be found again in a later part, even if the labels there do not tell it from others.
    let is_numbered = parts.get(1).is_some_and(|second| {
        let keys = second
            .iter()
            .zip(&parts[0])
            .take_while(|(a, b)| a.place == b.place);
        let keys = keys.count();
        let rows = table.rows.iter();
        !rows
            .map(|row| row.cells[..keys].iter().map(|it| &it.text).collect_vec())
            .all_unique()
    });
    let mut source = String::new();
    for (index, part) in parts.iter().enumerate() {
        // A later part repeats only the caption's first sentence.
        let words = match exhibit.caption.split_inclusive(". ").next() {
            Some(first) if index > 0 => first.trim_end(),
            _ => &exhibit.caption,
        };
        let mut caption = format!("\\caption{{{}", latex.escaped(words));
        if parts.len() > 1 {
            put!(caption, " Part {} of {}.", index + 1, parts.len());
        }
        let suffix = only_if(index > 0, format!(":{}", index + 1));
        put!(caption, "}}\\label{{tab:{}{suffix}}}", exhibit.name);
        let layout = part.iter().map(|it| it.specification()).join("");
        let headings = part.iter().map(|it| it.heading(latex)).join(" & ");
        let (layout, headings) = match is_numbered {
            true => (format!("r{layout}"), format!("Row & {headings}")),
            false => (layout, headings),
        };
        let head = format!("\\toprule\n{headings} \\\\\n\\midrule\n");
        let mut rows = String::new();
        for (number, row) in (1..).zip(&table.rows) {
            if is_numbered {
                put!(rows, "{number} & ");
            }
            let cell = |column: &&LatexColumn| {
                let text = cell(&row.cells[column.place], latex);
                match row.stands_out && column.is_label && !text.is_empty() {
                    true => format!("\\textbf{{{text}}}"),
                    false => text,
                }
            };
            put!(rows, "{} \\\\\n", part.iter().map(cell).join(" & "));
        }
        let size = "\\footnotesize\\setlength{\\tabcolsep}{0.5em}";
        source += &if floats {
            // So that the parts of a very wide table do not pile up.
            let flush = only_if(index % 6 == 5, "\\clearpage\n");
            format!(
                "\\begin{{table}}[htbp]\n\\centering\n{caption}\n\\smallskip{size}\n\
                 \\resizebox{{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}}{{!}}{{%\n\
                 \\begin{{tabular}}{{{layout}}}\n{head}{rows}\\bottomrule\n\\end{{tabular}}}}\n\\end{{table}}\n{flush}"
            )
        } else {
            format!(
                "\\begingroup{size}\n\\begin{{longtable}}{{{layout}}}\n{caption} \\\\\n\
                 {head}\\endfirsthead\n{head}\\endhead\n\\bottomrule\n\\endfoot\n\
                 {rows}\\end{{longtable}}\n\\endgroup\n"
            )
        };
    }
    let packages = if floats { "graphicx" } else { "longtable" };
    let definitions = latex_text::definitions(&source);
    let source =
        format!("% Needs \\usepackage{{array,booktabs,{packages}}}\n{definitions}{source}");
    (source, floats)
}

fn text_of(cell: &ShownCell) -> String {
    shortened(&cell.text, MAX_CELL_CHARS)
}

fn cell(cell: &ShownCell, latex: &mut LatexText) -> String {
    match cell.number {
        Some(_) => latex.escaped(&cell.text.replace('-', "−")),
        None => latex.escaped(&text_of(cell)),
    }
}

/// Groups of columns that each fit the `room`. All start with the labels that tell the rows apart.
fn parts(columns: &[LatexColumn], room: f64) -> Vec<Vec<&LatexColumn>> {
    let total = |part: &[&LatexColumn]| part.iter().map(|it| it.width + GUTTER).sum::<f64>();
    let mut keys = vec![&columns[0]];
    for column in columns[1..].iter().take_while(|it| it.is_label) {
        if total(&keys) + column.width > 0.6 * room {
            break;
        }
        keys.push(column);
    }
    let mut parts = vec![keys.clone()];
    for column in &columns[keys.len()..] {
        match parts.last_mut() {
            Some(part) if part.len() == keys.len() || total(part) + column.width <= room => {
                part.push(column);
            }
            _ => parts.push([&keys[..], &[column]].concat()),
        }
    }
    parts
}

impl LatexColumn {
    fn of(table: &TableExcerpt, place: usize) -> Self {
        const MAX_HEADING_LINES: usize = 6;
        let column = &table.columns[place];
        let cells = table.rows.iter().map(|row| {
            let growth = if row.stands_out && column.is_label {
                BOLD_GROWTH
            } else {
                1.0
            };
            growth * width(&text_of(&row.cells[place]))
        });
        let content = cells.fold(0.0, f64::max);
        let words = column.heading.split(' ').map(width);
        let room = words
            .fold(content, f64::max)
            .max(width(&column.heading) / 3.0);
        let room = room.clamp(MIN_HEADING_WIDTH, MAX_TEXT_WIDTH);
        // Characters that are set as their numbers take more room than the font gives them.
        let growth = (width(&column.heading) * font::SIZE / font::width(&column.heading)).max(1.0);
        let heading = font::wrap(
            &column.heading,
            room * font::SIZE / growth,
            MAX_HEADING_LINES,
        );
        let lines = heading.iter().map(|line| width(line));
        Self {
            place,
            width: lines.fold(content.min(MAX_TEXT_WIDTH), f64::max),
            heading,
            is_label: column.is_label,
            wraps: content > MAX_TEXT_WIDTH,
        }
    }

    fn side(&self) -> char {
        if self.is_label || self.wraps {
            'l'
        } else {
            'r'
        }
    }

    fn specification(&self) -> String {
        match self.wraps {
            true => format!(">{{\\raggedright\\arraybackslash}}p{{{MAX_TEXT_WIDTH}em}}"),
            false => self.side().into(),
        }
    }

    fn heading(&self, latex: &mut LatexText) -> String {
        let lines = self.heading.iter().map(|it| latex.escaped(it)).join("\\\\");
        match self.heading.len() {
            0 | 1 => lines,
            _ => format!(
                "\\begin{{tabular}}[b]{{@{{}}{}@{{}}}}{lines}\\end{{tabular}}",
                self.side()
            ),
        }
    }
}
