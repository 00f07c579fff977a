//! The report as LibreOffice reads it.

mod common;
mod workbook;

use std::fs::File;
use std::io::Write;
use std::process::Command;

use calamine::DataType;
use common::{Desk, project};
use workbook::Workbook;

/// Copies the report without the saved values of its formulas, so that they must be worked out.
fn strip_results(report: &Workbook, copy: File) {
    let mut archive = zip::ZipWriter::new(copy);
    for (name, xml) in report.parts() {
        let mut pieces = xml.split("</f><v>");
        let mut stripped = pieces.next().unwrap().to_owned();
        for piece in pieces {
            stripped.extend(["</f>", piece.split_once("</v>").unwrap().1]);
        }
        archive
            .start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(stripped.as_bytes()).unwrap();
    }
    archive.finish().unwrap();
}

fn expect_same_when_recalculated(desk: &Desk, fewest_formulas: usize) {
    let report = Workbook::at(&desk.path("out/report.xlsx"));
    strip_results(&report, File::create(desk.path("bare.xlsx")).unwrap());
    let profile = format!(
        "-env:UserInstallation=file://{}",
        desk.path("profile").display()
    );
    let arguments = [
        &profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        "again",
        "bare.xlsx",
    ];
    assert!(
        Command::new("soffice")
            .args(arguments)
            .current_dir(desk.path(""))
            .output()
            .unwrap()
            .status
            .success()
    );
    let again = Workbook::at(&desk.path("again/bare.xlsx"));
    assert_eq!(again.sheets(), report.sheets());
    assert_eq!(
        again.cells("Trials").get_size(),
        report.cells("Trials").get_size()
    );
    let mut checked = 0;
    for sheet in report.sheets() {
        let (ours, theirs) = (report.cells(&sheet), again.cells(&sheet));
        for (place, formula) in report.formulas(&sheet) {
            let [saved, found] = [&ours, &theirs].map(|cells| {
                cells
                    .get_value(place)
                    .and_then(DataType::as_f64)
                    .expect(&formula)
            });
            assert!(
                (saved - found).abs() <= 1e-8 * saved.abs() + 1e-300,
                "{sheet}, {formula}: {saved} was saved, and LibreOffice finds {found}"
            );
            checked += 1;
        }
    }
    assert!(checked >= fewest_formulas, "only {checked} formulas");
}

#[test]
#[ignore = "needs LibreOffice"]
fn the_flagships_formulas_have_their_true_values() {
    let desk = Desk::new();
    desk.trialbook(&[
        "run",
        project("studies/sadegheih.csv").to_str().unwrap(),
        "--out",
        "out",
    ])
    .expect_status(0);
    expect_same_when_recalculated(&desk, 59);
}

#[test]
#[ignore = "needs LibreOffice"]
fn so_do_those_in_the_list_of_many_instances() {
    let desk = Desk::new();
    let instance = project("studies/sadegheih");
    let block = "solver,ga\npopulation,10,30\nmutation,0.01,0.05,0.2\n";
    desk.run(&format!("problem,transmission\ninstance,{}\npenalty,1 to 10 step 1\ntarget,260\nbudget,500\nconfirmation,0\n{block}", instance.display()));
    expect_same_when_recalculated(&desk, 300);
}
