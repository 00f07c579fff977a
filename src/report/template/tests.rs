//! Two files of the project are generated here. `TRIALBOOK_UPDATE=1 cargo test` rewrites them.

use std::fs;

use super::*;
use crate::problem::Builtin;
use crate::problem::function::settings::DIRECTION;
use crate::problem::transmission::Transmission;
use crate::table::Book;

const ADVICE: &str = "it is out of date: run TRIALBOOK_UPDATE=1 cargo test";

/// The path of a generated file, rewritten first if that was asked for.
fn generated(relative: &str, content: &[u8]) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(relative);
    if std::env::var_os("TRIALBOOK_UPDATE").is_some() {
        fs::write(&path, content).unwrap();
    }
    path
}

#[test]
fn the_settings_reference_is_current() {
    let mut page = "# Settings\n\nGenerated from the code; `TRIALBOOK_UPDATE=1 cargo test` rewrites it. How to lay out a sheet is in [The study sheet](study.md).\n".to_owned();
    for topic in help::topics() {
        page += &format!("\n## {}\n\n{}\n", topic.title, topic.about);
        if !topic.settings.is_empty() {
            let header = help::COLUMNS.join(" | ");
            page += &format!("\n| {header} |\n|---|---|---|---|---|\n");
        }
        for [name, rest @ ..] in topic.settings.iter().map(help::cells) {
            let escaped = |cell: String| {
                ['|', '*', '<']
                    .iter()
                    .fold(cell, |cell, mark| cell.replace(*mark, &format!("\\{mark}")))
            };
            page += &format!("| `{name}` | {} |\n", rest.map(escaped).join(" | "));
        }
    }
    let stored = fs::read_to_string(generated("docs/settings.md", page.as_bytes())).unwrap();
    assert!(
        stored.replace("\r\n", "\n") == page,
        "docs/settings.md: {ADVICE}"
    );
}

#[test]
fn the_flagship_workbook_is_its_csv_twin() {
    let example = Example {
        tables: (Transmission::KIND.example)().tables,
        ..Example::new(include_str!("../../../studies/sadegheih.csv"), &[])
    };
    let bytes = Template::new(&Transmission::KIND, example)
        .unwrap()
        .workbook()
        .unwrap();
    let fresh = tempfile::Builder::new().suffix(".xlsx").tempfile().unwrap();
    fs::write(&fresh, &bytes).unwrap();
    let content = |path: &Path| -> Vec<String> {
        let book = Book::open(path).unwrap();
        let sheet = |name: &String| book.sheet(name).unwrap().unwrap();
        let sheets: Vec<Sheet> = book.sheet_names().iter().map(sheet).collect();
        let rows = sheets.iter().flat_map(Sheet::rows);
        rows.flat_map(|row| &row.cells).map(Cell::shown).collect()
    };
    assert!(
        content(&generated("studies/sadegheih.xlsx", &bytes)) == content(fresh.path()),
        "studies/sadegheih.xlsx: {ADVICE}"
    );
}

#[test]
fn every_explanation_is_short_and_every_default_is_allowed() {
    for setting in catalogue::all_settings() {
        assert!(
            (1..=255).contains(&setting.explanation().chars().count()) && setting.name.len() <= 32,
            "{}",
            setting.name
        );
        if let Some(default) = setting.default_value() {
            let sheet = Sheet::from_text_rows("default", &[vec![default.to_string()]]);
            assert_eq!(setting.read(&sheet.rows()[0].cells[0]), Ok(default));
        }
    }
}

#[test]
fn no_name_means_two_settings_in_one_study() {
    for entry in catalogue::PROBLEMS {
        for solver in catalogue::solvers()
            .filter(|kind| catalogue::problem_of(kind).is_none_or(|name| name == entry.kind.name))
        {
            let in_scope = [
                settings::STUDY,
                settings::BLOCK,
                entry.kind.settings,
                solver.settings,
            ];
            // An outside program's direction restates its problem's, and is checked against it.
            let restates = |it: &Setting| {
                *it == DIRECTION && solver.settings.iter().any(|own| own.name == it.name)
            };
            let in_scope = in_scope.into_iter().flatten().filter(|it| !restates(it));
            for name in in_scope
                .clone()
                .flat_map(|it| chain(it.synonyms, [&it.name]))
            {
                let meanings = in_scope.clone().filter(|setting| setting.is_called(name));
                let meanings: Vec<&str> = meanings.map(|setting| setting.name).collect();
                assert_eq!(meanings.len(), 1, "{}, {name}: {meanings:?}", solver.name);
            }
        }
    }
}
