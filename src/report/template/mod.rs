//! The study that `new` writes, built from a problem's example and the settings' declarations.

mod help;
mod of_rows;
mod order;
mod study_sheet;
mod tables;
#[cfg(test)]
mod tests;
mod tuned;

use std::path::{Path, PathBuf};

use itertools::{Itertools, chain};
use rust_xlsxwriter::{Color, Format, Workbook, XlsxError};

use super::phrase::only_if;
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::problem::{Example, ProblemKind};
use crate::setting::{Setting, Value};
use crate::study::catalogue::{self, ProblemEntry};
use crate::study::settings;
use crate::table::{Cell, Sheet};
use order::OrderedSection;

/// The name of the follow-up in a results folder, without its ending.
pub const NEXT_STUDY: &str = "next-study";

const INK: Color = Color::RGB(0x1f3864);

fn heading_format() -> Format {
    Format::new()
        .set_bold()
        .set_font_color(Color::White)
        .set_background_color(INK)
}

/// One row of the Study sheet.
struct StudyLine {
    name: String,
    setting: &'static Setting,
    values: Vec<Value>,
}

pub struct Template {
    /// The study's own rows, then one section for each solver.
    sections: Vec<Vec<StudyLine>>,
    notes: Vec<String>,
    example: Example,
}

impl Template {
    /// Every setting gets a row, with the example's values or else its default.
    pub fn new(kind: &'static ProblemKind, example: Example) -> Result<Self, Error> {
        let sheet = Sheet::parse_csv("the example", &example.study)?;
        let (comments, rows): (Vec<&[Cell]>, Vec<&[Cell]>) = sheet
            .rows()
            .iter()
            .map(|row| &row.cells[..])
            .partition(|row| row[0].is_comment());
        let section = |rows: &[&[Cell]]| {
            let solver = rows[0]
                .get(1)
                .filter(|_| settings::SOLVER.is_called(&rows[0][0].shown()))
                .and_then(|name| catalogue::solver_called(&name.shown()));
            let (problem_row, rest) = settings::STUDY.split_at(3);
            match solver {
                Some(solver) => lines(settings::BLOCK.iter().chain(solver.settings), kind, rows),
                None => lines(
                    problem_row.iter().chain(kind.settings).chain(rest),
                    kind,
                    rows,
                ),
            }
        };
        let note = |row: &&[Cell]| row.iter().map(Cell::shown).join(", ");
        Ok(Self {
            sections: rows
                .chunk_by(|_, next| !settings::SOLVER.is_called(&next[0].shown()))
                .map(section)
                .collect(),
            notes: comments.iter().map(note).collect(),
            example,
        })
    }

    fn problem(&self) -> Option<&'static ProblemEntry> {
        let mut lines = self.sections.iter().flatten();
        let line = lines.find(|line| *line.setting == settings::PROBLEM)?;
        catalogue::problem_called(&line.values.first()?.to_string())
    }

    fn ordered(&self) -> Vec<OrderedSection<'_>> {
        let ordered = |lines| OrderedSection::of(lines, self.problem());
        self.sections
            .iter()
            .map(Vec::as_slice)
            .map(ordered)
            .collect()
    }

    pub fn set_instance(&mut self, location: &str) {
        let lines = self.sections.iter_mut().flatten();
        for line in lines.filter(|line| line.setting.name == settings::INSTANCE.name) {
            line.values = vec![location.into()];
        }
    }

    /// The study, the instance's tables and the help, each on a sheet.
    pub fn workbook(&self) -> Result<Vec<u8>, Error> {
        save(|book| {
            study_sheet::write(book.add_worksheet(), &self.notes, &self.ordered())?;
            tables::write(book, &self.example)?;
            help::write(book.add_worksheet(), self.problem())
        })
    }

    /// The study as the CSV file `path`, and the instance beside it.
    pub fn csv_files(mut self, path: &Path) -> Result<Vec<(PathBuf, Vec<u8>)>, Error> {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        // A CSV file cannot hold formulas.
        let has_formulas = !self.example.results.is_empty();
        let location = format!("{stem}-data{}", only_if(has_formulas, ".xlsx"));
        let (data, mut files) = (path.with_file_name(&location), Vec::new());
        if has_formulas {
            files.push((data, save(|book| tables::write(book, &self.example))?));
        } else {
            for (name, text) in &self.example.tables {
                files.push((data.join(format!("{name}.csv")), text.clone().into_bytes()));
            }
        }
        if !files.is_empty() {
            self.set_instance(&location);
        }
        let study = self.csv().map_err(Error::io("write", path))?;
        files.insert(0, (path.to_owned(), study));
        Ok(files)
    }

    fn csv(&self) -> std::io::Result<Vec<u8>> {
        let mut text = Vec::new();
        for (index, section) in self.ordered().iter().enumerate() {
            if index > 0 {
                text.push(b'\n');
            }
            let mut csv = csv::WriterBuilder::new()
                .flexible(true)
                .from_writer(&mut text);
            if index == 0 {
                self.notes
                    .iter()
                    .try_for_each(|note| csv.write_record([note]))?;
                csv.write_record(["setting", "value"])?;
            }
            for (place, line) in chain(&section.common, &section.rare).enumerate() {
                if place == section.common.len() {
                    csv.write_record(["# Less often changed"])?;
                }
                let values = line.values.iter().map(Value::to_string);
                let help = (line.name == line.setting.name)
                    .then(|| format!("# {}", line.setting.explanation()));
                csv.write_record(chain!([line.name.clone()], values, help))?;
            }
            csv.flush()?;
        }
        Ok(text)
    }
}

fn lines(
    all: impl Iterator<Item = &'static Setting>,
    kind: &ProblemKind,
    rows: &[&[Cell]],
) -> Vec<StudyLine> {
    let problem = catalogue::problem_called(kind.name);
    let mut lines = Vec::new();
    let of_tuning = [
        settings::TUNING_TRIALS,
        settings::FORBID,
        settings::START_FROM,
    ];
    for setting in all.filter(|setting| !of_tuning.contains(setting)) {
        let given = rows.iter().filter(|row| setting.is_called(&row[0].shown()));
        let values = |row: &&[Cell]| {
            let cells = row[1..].iter().take_while(|cell| !cell.is_comment());
            cells.map(value_of).collect()
        };
        let mut rows: Vec<Vec<Value>> = given.map(values).collect();
        if rows.is_empty() && !is_operator_detail(setting) {
            rows.push(Vec::from_iter(catalogue::default_for(problem, setting)));
        }
        lines.extend(rows.into_iter().map(|values| StudyLine {
            name: setting.name.to_owned(),
            setting,
            values,
        }));
    }
    lines
}

/// The number that shapes one operator, which is left to the Help sheet.
fn is_operator_detail(setting: &Setting) -> bool {
    setting.condition.is_some() && catalogue::later_settings().contains(setting)
}

/// A percentage stays as typed, since a tolerance of 1% is not one of 0.01.
fn value_of(cell: &Cell) -> Value {
    cell.number("")
        .ok()
        .filter(|_| !cell.is_percent())
        .map_or_else(|| cell.shown().into(), Value::Number)
}

fn save(fill: impl FnOnce(&mut Workbook) -> Result<(), XlsxError>) -> Result<Vec<u8>, Error> {
    let mut book = Workbook::new();
    let saved = fill(&mut book).and_then(|()| book.save_to_buffer());
    let diagnostic = |error| Diagnostic::new(format!("cannot build the workbook: {error}"));
    saved.map_err(diagnostic).map_err(Error::failed)
}
