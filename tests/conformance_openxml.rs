//! Every kind of workbook that trialbook writes, against the Office Open XML schemas.

mod common;
mod workbook;

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::process::Command;

use common::{Desk, copy_folder, files_under, project};
use itertools::Itertools;
use workbook::Workbook;

/// What openxml-audit finds wrong with the workbooks, a line for each error.
fn errors(paths: &[PathBuf]) -> Vec<String> {
    let python = std::env::var_os("TRIALBOOK_PYTHON").unwrap_or("python3".into());
    let script = project("tests/reference/validate_openxml.py");
    let output = Command::new(python)
        .arg(script)
        .args(paths)
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stdout);
    let mut lines: Vec<String> = said.lines().map(str::to_owned).collect();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert_eq!(
        lines.pop(),
        Some(format!("{} checked", paths.len())),
        "{complaint}"
    );
    lines
}

#[track_caller]
fn expect_valid(mut files: Vec<PathBuf>, min_workbooks: usize) {
    files.retain(|file| file.extension().is_some_and(|ending| ending == "xlsx"));
    assert!(files.len() >= min_workbooks, "{files:?}");
    assert_eq!(errors(&files), [""; 0]);
}

#[test]
#[ignore = "needs Python with openxml-audit, named by TRIALBOOK_PYTHON"]
fn the_report_of_every_shipped_study_is_valid() {
    let desk = Desk::new();
    copy_folder(&project("studies"), &desk.path("studies"));
    let entries = fs::read_dir(desk.path("studies")).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let studies: Vec<PathBuf> = paths.filter(|path| path.is_file()).collect();
    for (index, study) in studies.iter().enumerate() {
        // Longer trials give other numbers in the same kinds of sheets and charts.
        if let Ok(text) = fs::read_to_string(study) {
            let mut rows = text.lines().filter(|row| !row.starts_with("budget,"));
            fs::write(study, format!("budget,7000\n{}", rows.join("\n"))).unwrap();
        }
        let (study, out) = (study.to_str().unwrap(), format!("out/{index}"));
        desk.trialbook(&["run", study, "--out", &out, "--allow-command"])
            .expect_status(0);
    }
    expect_valid(files_under(&desk.path("out")), studies.len().max(1));
}

#[test]
#[ignore = "needs Python with openxml-audit, named by TRIALBOOK_PYTHON"]
fn the_report_of_an_outside_table_and_an_export_are_valid() {
    let desk = Desk::new();
    let grid = "budget,900\nconfirmation,0\nsolver,ga\npopulation,10,30\nmutation,0.02,0.1\n";
    desk.run(&common::on_garver(grid));
    let analyze = "analyze out/trials.csv --out table --response iterations --reached status --factors population,mutation";
    for command in ["export out --format xlsx", analyze] {
        desk.trialbook(&command.split(' ').collect::<Vec<_>>())
            .expect_status(0);
    }
    let written = ["out/trials-and-tables.xlsx", "table/report.xlsx"];
    expect_valid(written.map(|file| desk.path(file)).into(), 2);
}

#[test]
#[ignore = "needs Python with openxml-audit, named by TRIALBOOK_PYTHON"]
fn every_template_is_valid() {
    let desk = Desk::new();
    let help = desk.trialbook(&["new", "--help"]).stdout;
    let (_, names) = help.split_once("--problem <PROBLEM>").unwrap();
    let (names, _) = names.split_once("[default").unwrap();
    let words = names.split_whitespace().filter(|&word| word != "or");
    let problems: Vec<&str> = words.map(|word| word.trim_end_matches(',')).collect();
    assert!(
        problems.contains(&"transmission") && problems.contains(&"model"),
        "{help}"
    );
    for problem in &problems {
        // Beside a CSV study, an instance with formulas is a workbook.
        for file in ["xlsx", "csv"].map(|ending| format!("{problem}.{ending}")) {
            desk.trialbook(&["new", &file, "--problem", problem])
                .expect_status(0);
        }
    }
    let model = project("studies/garver-formulas/garver.xlsx");
    desk.trialbook(&["new", "saved.xlsx", "--model", model.to_str().unwrap()])
        .expect_status(0);
    expect_valid(files_under(&desk.path("")), problems.len() + 2);
}

#[test]
#[ignore = "needs Python with openxml-audit, named by TRIALBOOK_PYTHON"]
fn the_committed_workbooks_are_valid() {
    let folders = ["studies", "results/sample"].map(|folder| files_under(&project(folder)));
    expect_valid(folders.concat(), 4);
}

#[test]
#[ignore = "needs Python with openxml-audit, named by TRIALBOOK_PYTHON"]
fn a_series_out_of_order_is_rejected() {
    let desk = Desk::new();
    let path = desk.path("broken.xlsx");
    let mut archive = zip::ZipWriter::new(File::create(&path).unwrap());
    for (name, mut xml) in Workbook::at(&project("results/sample/report.xlsx")).parts() {
        if name == "xl/charts/chart1.xml" {
            // The first series' marker goes before its shape properties, as rust_xlsxwriter has it.
            let find = |tag: &str, from: usize| from + xml[from..].find(tag).unwrap();
            let shape = find("<c:spPr>", find("<c:ser>", 0));
            let marker =
                find("<c:marker>", shape)..find("</c:marker>", shape) + "</c:marker>".len();
            let marker: String = xml.drain(marker).collect();
            xml.insert_str(shape, &marker);
        }
        archive
            .start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    }
    archive.finish().unwrap();
    let errors = errors(&[path]);
    assert!(
        matches!(&errors[..], [only] if only.contains("spPr")),
        "{errors:?}"
    );
}
