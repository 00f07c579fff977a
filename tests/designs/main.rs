//! Designs smaller than the grid, and tables of results in other layouts.

#[path = "../common/mod.rs"]
mod common;
#[path = "../simulation/mod.rs"]
mod simulation;
#[path = "../workbook/mod.rs"]
mod workbook;

mod chance;
mod reference;
mod studies;
mod tables;

use std::path::Path;

use common::{Desk, Finished, Record, number};

/// A finished analysis or run, with its results in the folder `out`.
struct Report {
    desk: Desk,
    said: String,
}

/// An underscore between spaces in `options` is a space within one argument.
fn attempt(desk: &Desk, table: &Path, options: &str) -> Finished {
    let options = options.replace(" _ ", "\t");
    let options = options.split(' ').filter(|it| !it.is_empty());
    let options: Vec<_> = options.map(|it| it.replace('\t', " ")).collect();
    let mut arguments = vec!["analyze", table.to_str().unwrap(), "--out", "out"];
    arguments.extend(options.iter().map(String::as_str));
    desk.trialbook(&arguments)
}

impl Report {
    #[track_caller]
    fn new(desk: Desk, finished: Finished) -> Self {
        let said = finished.expect_status(0).findings;
        workbook::Workbook::at(&desk.path("out/report.xlsx")).expect_sound();
        Self { desk, said }
    }

    #[track_caller]
    fn of_file(table: &Path, options: &str) -> Self {
        let desk = Desk::new();
        let finished = attempt(&desk, table, options);
        Self::new(desk, finished)
    }

    #[track_caller]
    fn of_text(table: &str, options: &str) -> Self {
        let desk = Desk::new();
        let finished = attempt(&desk, &desk.write("table.csv", table), options);
        Self::new(desk, finished)
    }

    #[track_caller]
    fn of_study(study: &str) -> Self {
        let desk = Desk::new();
        desk.write("study.csv", study);
        let finished = desk.trialbook(&["run", "study.csv", "--out", "out", "--allow-command"]);
        Self::new(desk, finished)
    }

    fn table(&self, name: &str) -> Vec<Record> {
        self.desk.csv(&format!("out/tables/{name}.csv"))
    }

    /// In the first row whose cells in the columns `by`, parted by spaces, read `key`.
    #[track_caller]
    fn number(&self, table: &str, by: &str, key: &str, column: &str) -> f64 {
        let rows = self.table(table);
        let key_of = |row: &Record| Vec::from_iter(by.split(' ').map(|it| &*row[it])).join(" ");
        let row = rows.iter().find(|row| key_of(row) == key);
        number(
            row.unwrap_or_else(|| panic!("no {key} in {rows:?}")),
            column,
        )
    }

    #[track_caller]
    fn says(&self, parts: &[&str]) -> &Self {
        for part in parts {
            assert!(self.said.contains(part), "no {part:?} in:\n{}", self.said);
        }
        self
    }

    #[track_caller]
    fn omits(&self, part: &str) -> &Self {
        assert!(!self.said.contains(part), "{part:?} in:\n{}", self.said);
        self
    }
}

#[track_caller]
fn expect_near(found: f64, expected: f64, margin: f64) {
    assert!(
        (found - expected).abs() <= margin,
        "{found}, not {expected}"
    );
}
