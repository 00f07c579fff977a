//! Reads a report's workbook.
#![allow(dead_code, reason = "each test file uses its own part of this module")]

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use calamine::{Data, Range, Reader, Xlsx, open_workbook};
use itertools::Itertools;

pub struct Workbook(PathBuf);

impl Workbook {
    pub fn at(path: &Path) -> Self {
        Self(path.to_owned())
    }

    fn open(&self) -> Xlsx<std::io::BufReader<File>> {
        open_workbook(&self.0).unwrap()
    }

    pub fn sheets(&self) -> Vec<String> {
        self.open().sheet_names()
    }

    pub fn cells(&self, sheet: &str) -> Range<Data> {
        self.open().worksheet_range(sheet).unwrap()
    }

    /// Every cell of a sheet, one on each line.
    pub fn text(&self, sheet: &str) -> String {
        let cells = self.cells(sheet);
        cells
            .used_cells()
            .map(|(_, _, cell)| cell.to_string() + "\n")
            .collect()
    }

    /// The row, column and text of each formula.
    pub fn formulas(&self, sheet: &str) -> Vec<((u32, u32), String)> {
        let formulas = self.open().worksheet_formula(sheet).unwrap();
        let (top, left) = formulas.start().unwrap_or_default();
        let cells = formulas.used_cells();
        cells
            .map(|(row, column, formula)| {
                ((top + row as u32, left + column as u32), formula.clone())
            })
            .collect()
    }

    /// The name and XML of each part of the package.
    pub fn parts(&self) -> Vec<(String, String)> {
        let mut archive = zip::ZipArchive::new(File::open(&self.0).unwrap()).unwrap();
        let count = archive.len();
        let part = |index| {
            let (mut part, mut xml) = (archive.by_index(index).unwrap(), String::new());
            part.read_to_string(&mut xml).unwrap();
            (String::from_utf8_lossy(part.name_raw()).into_owned(), xml)
        };
        (0..count).map(part).collect()
    }

    /// Asserts what holds of every report: no broken number, link or chart.
    #[track_caller]
    pub fn expect_sound(&self) {
        let sheets = self.sheets();
        assert_eq!(sheets[0], "Summary");
        for sheet in &sheets {
            for row in self.cells(sheet).rows() {
                let is_end = |text: &String| text.ends_with("t least") || text.ends_with("t most");
                let mut ends = row.iter().map(Data::to_string).filter(is_end);
                assert!(ends.all_unique(), "{sheet} repeats a heading: {row:?}");
            }
        }
        for (name, xml) in self.parts() {
            let mut reader = quick_xml::Reader::from_str(&xml);
            while reader
                .read_event()
                .unwrap_or_else(|error| panic!("{name}: {error}"))
                != quick_xml::events::Event::Eof
            {}
            let words = xml.split(|c: char| !c.is_alphanumeric());
            let broken: Vec<&str> = words
                .filter(|word| ["NaN", "NAN", "inf", "INF"].contains(word))
                .collect();
            assert!(broken.is_empty(), "{name} has {broken:?}");
            for link in xml.split("location=\"").skip(1) {
                let sheet = link
                    .split('!')
                    .next()
                    .unwrap()
                    .trim_matches('\'')
                    .replace("&apos;", "");
                assert!(sheets.contains(&sheet), "{name} links to {sheet}");
            }
            if name.starts_with("xl/charts/") {
                assert!(
                    (1..=255).contains(&xml.matches("<c:ser>").count()),
                    "{name}"
                );
                assert_eq!(
                    xml.matches("<c:title>").count(),
                    3 - xml.matches("</c:scaling><c:delete val=\"1\"/>").count(),
                    "{name} needs a title, and one on each axis that shows"
                );
                let is_text = ["val", "xVal", "yVal", "plus", "minus"]
                    .map(|tag| xml.contains(&format!("<c:{tag}><c:strRef>")));
                assert_eq!(is_text, [false; 5], "{name} plots text");
            }
        }
    }
}
