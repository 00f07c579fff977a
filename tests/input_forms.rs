//! A study and its tables, saved as people save them, give the trials of the clean files.

mod common;

use common::{Desk, Record, project, without_seconds};
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet};

/// The same study and instance as tests/fixtures/input/book.fods.
const STUDY: &str = "problem,transmission\ninstance,grid\ntolerance,1%\nbudget,200\nreplicates,3\n\
    confirmation,0\nsolver,ga\npopulation,10,20\nmutation,0.05,0.3\n";
const BUSES: &str = "bus,generation,demand\nMálaga,150,0\nCádiz,0,100\nJaén,0,50\n";
const CORRIDORS: &str = "from,to,existing,reactance,limit,cost,max new\n\
    Málaga,Cádiz,0,0.4,60,40,3\nMálaga,Jaén,0,0.25,60,30,3\nCádiz,Jaén,0,0.2,60,20,3\n";

fn desk_with_grid() -> Desk {
    let desk = Desk::new();
    desk.write("grid/buses.csv", BUSES);
    desk.write("grid/corridors.csv", CORRIDORS);
    desk
}

/// The trials of a study file, without the instance's name, which follows its file's.
#[track_caller]
fn trials(desk: &Desk, study: &str) -> Vec<Record> {
    desk.trialbook(&["run", study, "--out", "out"])
        .expect_status(0);
    let mut trials = without_seconds(desk.csv("out/trials.csv"));
    trials
        .iter_mut()
        .for_each(|trial| drop(trial.remove("instance")));
    trials
}

fn clean_trials() -> Vec<Record> {
    let desk = desk_with_grid();
    desk.write("study.csv", STUDY);
    let trials = trials(&desk, "study.csv");
    assert_eq!(trials.len(), 12);
    trials
}

fn with_decimal_commas(text: &str) -> String {
    text.replace(',', ";").replace('.', ",")
}

#[test]
fn a_workbook_of_any_format_gives_the_trials_of_the_csv_files() {
    let clean = clean_trials();
    for name in ["book.xlsx", "book.xls", "book.ods"] {
        let path = project("tests/fixtures/input").join(name);
        let (desk, path) = (Desk::new(), path.to_str().unwrap());
        assert_eq!(trials(&desk, path), clean, "{name}");
        let shown = desk.trialbook(&["check", path]).stdout;
        let tolerance = shown.lines().find(|line| line.starts_with("tolerance"));
        assert!(tolerance.unwrap().ends_with(" 1%"), "{shown}");
    }
}

#[test]
fn any_encoding_delimiter_and_line_end_gives_the_same_trials() {
    let ways: [fn(&str) -> Vec<u8>; 5] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| format!("sep=;\r{}", with_decimal_commas(text).replace('\n', "\r")).into(),
        |text| {
            encoding_rs::WINDOWS_1252
                .encode(&with_decimal_commas(text))
                .0
                .into()
        },
        |text| {
            text.replace(',', "\t")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| {
            format!(
                "Winter peak\n\n\n\n,,{}",
                text.replace(',', "\u{a0}, ").replace('\n', "\n,,")
            )
            .into()
        },
    ];
    let clean = clean_trials();
    for (index, saved) in ways.into_iter().enumerate() {
        let desk = Desk::new();
        desk.write("study.csv", saved(STUDY));
        desk.write("grid/buses.csv", saved(BUSES));
        desk.write("grid/corridors.csv", saved(CORRIDORS));
        assert_eq!(trials(&desk, "study.csv"), clean, "way {index}");
    }
}

#[test]
fn levels_may_share_a_cell_repeat_or_run_down_columns() {
    let head = STUDY.split_once("population").unwrap().0;
    let clean = clean_trials();
    for levels in [
        "population,10; 20\nmutation,5%; 3E-1",
        "Population Size,10,20,10\nMUTATION_RATE,0.05 to 0.3 step 0.25",
        "population,mutation\n10,0.05\n20,0.3",
    ] {
        let desk = desk_with_grid();
        desk.write("study.csv", format!("{head}{levels}"));
        assert_eq!(trials(&desk, "study.csv"), clean, "{levels}");
    }
}

#[test]
fn a_path_may_have_spaces_accents_and_backslashes() {
    let desk = Desk::new();
    desk.write("mes études/réseau sud/hiver/Buses.CSV", BUSES);
    desk.write(
        "mes études/réseau sud/hiver/corridors.tsv",
        CORRIDORS.replace(',', "\t"),
    );
    desk.write(
        "mes études/l'étude.csv",
        STUDY.replace("grid", "réseau sud\\hiver\\"),
    );
    assert_eq!(trials(&desk, "mes études/l'étude.csv"), clean_trials());
}

#[test]
fn a_misspelt_setting_is_never_taken_for_a_title() {
    for first in ["budgte,500", "budgte"] {
        let study = format!("{first}\n{}", STUDY.replace("budget,200\n", ""));
        desk_with_grid()
            .check(&study)
            .expect_refusal(&["cell A1", "did you mean \"budget\"?"]);
    }
}

#[test]
fn bad_instance_data_is_named_by_cell_all_at_once() {
    let desk = desk_with_grid();
    let corridors = CORRIDORS
        .replace("0.25", "-0.25")
        .replace("Cádiz,Jaén", "Cadiz,Jaén");
    desk.write("grid/corridors.csv", corridors);
    desk.check(STUDY).expect_refusal(&[
        "cell D3 holds -0.25",
        "cell A4 holds \"Cadiz\"",
        "did you mean \"Cádiz\"?",
    ]);
}

/// Writes the study as study.xlsx, with whatever else `more` adds from row 11 on.
fn write_workbook(desk: &Desk, more: impl FnOnce(&mut Worksheet)) {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet().set_name("Study").unwrap();
    for (row, line) in (0..).zip(STUDY.lines()) {
        sheet.write_row(row, 0, line.split(',')).unwrap();
    }
    more(sheet);
    workbook.save(desk.path("study.xlsx")).unwrap();
}

#[test]
fn numbers_stored_as_text_give_the_same_trials() {
    let desk = desk_with_grid();
    write_workbook(&desk, |_| {});
    assert_eq!(trials(&desk, "study.xlsx"), clean_trials());
}

#[test]
fn a_date_an_unsaved_formula_and_an_error_are_each_named() {
    let desk = desk_with_grid();
    write_workbook(&desk, |sheet| {
        sheet
            .write_column(10, 0, ["elites", "crossover", "inversion"])
            .unwrap();
        let date = ExcelDateTime::from_ymd(2026, 1, 5).unwrap();
        sheet
            .write_with_format(10, 1, &date, &Format::new().set_num_format("d-mmm"))
            .unwrap();
        sheet.write_formula(11, 1, "=1/2").unwrap();
        sheet.write(12, 1, "#N/A").unwrap();
    });
    desk.trialbook(&["check", "study.xlsx"]).expect_refusal(&[
        "study.xlsx, sheet Study, cell B11 holds a date",
        "cell B12 holds a formula with no saved value",
        "cell B13 holds the error #N/A",
    ]);
}

#[test]
fn a_stray_number_in_the_last_cell_is_named() {
    let desk = desk_with_grid();
    write_workbook(&desk, |sheet| {
        sheet.write(1_048_575, 16_383, 7).unwrap();
    });
    desk.trialbook(&["check", "study.xlsx"])
        .expect_refusal(&["cell XFD1048576"]);
}

#[test]
fn a_damaged_or_missing_file_is_bad_input() {
    let desk = Desk::new();
    desk.write("study.xlsx", b"PK\x03\x04 and no more");
    desk.trialbook(&["check", "study.xlsx"])
        .expect_refusal(&["study.xlsx", "damaged"]);
    desk.trialbook(&["check", "stduy.xlsx"])
        .expect_refusal(&["did you mean \"study.xlsx\"?"]);
}
