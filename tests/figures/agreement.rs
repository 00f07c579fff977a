//! The workbook, the page and the CSV files hold the same figures.

use std::fs;

use calamine::Data;

use crate::common::{Desk, Record};
use crate::markup::Element;
use crate::workbook::Workbook;
use crate::{ran, text_of, three_instances, two_solvers};

#[derive(Clone, Debug, PartialEq)]
enum Entry {
    Number(f64),
    Text(String),
}

impl Entry {
    fn of(text: &str) -> Option<Self> {
        let entry = text
            .parse()
            .map_or(Self::Text(text.to_owned()), Self::Number);
        (!text.trim().is_empty()).then_some(entry)
    }

    fn of_cell(cell: &Element) -> Option<Self> {
        Self::of(cell.attributes.get("data-v").unwrap_or(&cell.text))
    }

    fn is_number(&self) -> bool {
        matches!(self, Self::Number(_))
    }
}

/// Whether `text` is `value` to the digits that it shows.
fn is_rounded(value: f64, text: &str) -> bool {
    if let Some(bound) = text.strip_prefix("< ") {
        return value < bound.parse().unwrap();
    }
    let scale = if text.ends_with('%') { 100.0 } else { 1.0 };
    let text = text.replace([',', '%'], "");
    let (digits, exponent) = text.split_once('E').unwrap_or((&text, "0"));
    let decimals = digits.split_once('.').map_or(0, |it| it.1.len()) as i32;
    let unit = 10_f64.powi(exponent.parse::<i32>().unwrap() - decimals);
    (text.parse::<f64>().unwrap() - scale * value).abs() <= 0.500_001 * unit
}

fn numbers(row: &[Entry]) -> Vec<Entry> {
    row.iter().filter(|it| it.is_number()).cloned().collect()
}

fn is_within(part: &[Entry], whole: &[Entry]) -> bool {
    let count = |row: &[Entry], entry| row.iter().filter(|it| *it == entry).count();
    part.iter().all(|it| count(part, it) <= count(whole, it))
}

fn csv_rows(desk: &Desk, file: &str) -> Vec<Vec<Entry>> {
    let row = |record: Record| record.values().filter_map(|it| Entry::of(it)).collect();
    desk.csv(&format!("out/{file}"))
        .into_iter()
        .map(row)
        .collect()
}

/// Each disagreement, and how many figures the page shares with the workbook and with CSV files.
fn compare(desk: &Desk) -> (Vec<String>, [usize; 2]) {
    let page = Element::of_page(&text_of(desk, "out/report.html"));
    let book = Workbook::at(&desk.path("out/report.xlsx"));
    let mut sheets = book.sheets();
    sheets.retain(|name| name != "Chart data");
    assert_eq!(page.children.len(), sheets.len());
    let (mut faults, mut compared) = (Vec::new(), [0, 0]);
    for (section, sheet) in page.children.iter().zip(&sheets) {
        let entries = |row: &[Data]| {
            row.iter()
                .filter_map(|it| Entry::of(&it.to_string()))
                .collect()
        };
        let in_book: Vec<Vec<Entry>> = book.cells(sheet).rows().map(entries).collect();
        let mut figures = 0;
        for table in section.all("table") {
            let entries = |row: &&Element| row.children.iter().filter_map(Entry::of_cell).collect();
            let rows: Vec<Vec<Entry>> = table.all("tr").iter().map(entries).collect();
            if !in_book.windows(rows.len()).any(|it| it == rows) {
                faults.push(format!(
                    "{sheet}: the workbook lacks the table of {:?}",
                    rows[0]
                ));
            }
            figures += rows.iter().flatten().filter(|it| it.is_number()).count();
            for cell in table.all("td") {
                if let Some(Entry::Number(value)) = Entry::of_cell(cell)
                    && !is_rounded(value, &cell.text)
                {
                    faults.push(format!("{sheet}: {value} is shown as {}", cell.text));
                }
            }
            let Some(name) = table.attributes.get("data-table") else {
                continue;
            };
            let in_file = csv_rows(desk, &format!("tables/{name}.csv"));
            for row in &rows[1..] {
                let shown = numbers(row);
                compared[1] += shown.len();
                let agrees = |filed: &Vec<Entry>| match &**name {
                    // These sheets add columns to those of their files.
                    "censored" | "pairs" => !filed.is_empty() && is_within(filed, &shown),
                    _ => is_within(&shown, filed),
                };
                if !shown.is_empty() && !in_file.iter().map(|it| numbers(it)).any(|it| agrees(&it))
                {
                    faults.push(format!("{sheet}: {name}.csv lacks {row:?}"));
                }
            }
        }
        let all = in_book.iter().flatten().filter(|it| it.is_number()).count();
        if all != figures {
            faults.push(format!(
                "{sheet}: {all} figures in the workbook, {figures} in the page"
            ));
        }
        compared[0] += figures;
    }
    (faults, compared)
}

#[test]
fn workbook_page_and_csv_agree_figure_for_figure() {
    for study in [&two_solvers(), three_instances()] {
        let (faults, compared) = compare(&ran(study));
        assert_eq!(faults, [""; 0]);
        assert!(compared[0] > 1000 && compared[1] > 200, "{compared:?}");
    }
}

#[test]
fn one_changed_figure_is_noticed() {
    let desk = ran(&two_solvers());
    let page = Element::of_page(&text_of(&desk, "out/report.html"));
    let mut tables = page.all("table").into_iter();
    let anova = tables.find(|it| {
        it.attributes
            .get("data-table")
            .is_some_and(|it| it == "anova")
    });
    let cells = anova.unwrap().all("td");
    let cell = cells
        .iter()
        .find(|it| it.attributes.contains_key("data-v"))
        .unwrap();
    let (value, text) = (&cell.attributes["data-v"], &cell.text);
    let (changed, shown) = (format!("1{value}"), format!("{value}\">{text}<"));
    for (file, from, to, complaint) in [
        (
            "out/tables/anova.csv",
            value,
            changed.clone(),
            "anova.csv lacks",
        ),
        ("out/report.html", value, changed, "the workbook lacks"),
        (
            "out/report.html",
            &shown,
            format!("{value}\">1{text}<"),
            "is shown as",
        ),
    ] {
        let original = text_of(&desk, file);
        fs::write(desk.path(file), original.replacen(from, &to, 1)).unwrap();
        let (faults, _) = compare(&desk);
        assert!(faults.iter().any(|it| it.contains(complaint)), "{faults:?}");
        fs::write(desk.path(file), original).unwrap();
    }
}
