//! The figures and tables of `export --format paper`.

use std::fs;
use std::io::Read;
use std::process::Command;

use crate::common::{Desk, files_under, on_garver};
use crate::markup::Element;
use crate::{export, hostile_study, ran, text_of, three_instances, two_solvers};

const BOX_PLOT: &str = "out/paper/figures/solvers-final-cost";

fn names(desk: &Desk) -> Vec<String> {
    let files = files_under(&desk.path("out/paper")).into_iter();
    files
        .map(|it| it.file_name().unwrap().to_string_lossy().into())
        .collect()
}

#[test]
fn each_figure_is_a_column_wide_in_three_formats() {
    let desk = ran(&two_solvers());
    assert_eq!(export(&desk).expect_status(0).stderr, "");
    let (names, document) = (names(&desk), text_of(&desk, "out/paper/paper.tex"));
    for stem in names.iter().filter_map(|it| it.strip_suffix(".svg")) {
        assert!(names.contains(&format!("{stem}.pdf")) && names.contains(&format!("{stem}.png")));
        assert!(document.contains(&format!("{{figures/{stem}.pdf}}")));
    }
    assert!(!names.iter().any(|it| it.starts_with("trials")));

    let svg = Element::parse(&text_of(&desk, &format!("{BOX_PLOT}.svg")));
    assert_eq!(svg.attributes["width"], "85mm");
    let number = |text: &str| text.parse::<f64>().unwrap();
    let units = number(svg.attributes["viewBox"].split(' ').nth(2).unwrap());
    let size = number(&svg.all("g")[1].attributes["font-size"]);
    assert!((7.0..=8.0).contains(&(size / units * 85.0 / 25.4 * 72.0)));
    let title = &svg.all("title")[0].text;
    assert!(document.contains(title) && svg.all("text").iter().all(|it| it.text != *title));

    let png = fs::read(desk.path(&format!("{BOX_PLOT}.png"))).unwrap();
    let integer = |at: usize| u32::from_be_bytes(png[at..at + 4].try_into().unwrap()) as usize;
    let after = |kind: &[u8]| png.windows(4).position(|it| it == kind).unwrap() + 4;
    let (width, height) = (integer(after(b"IHDR")), integer(after(b"IHDR") + 4));
    assert_eq!(
        (width, integer(after(b"pHYs"))),
        (2008, 23_622),
        "600 to the inch"
    );
    let mut rows = Vec::new();
    let mut decoder = flate2::read::ZlibDecoder::new(&png[after(b"IDAT")..]);
    decoder.read_to_end(&mut rows).unwrap();
    assert_eq!(rows.len(), height * (1 + 3 * width));
    let inked = rows.iter().filter(|&&it| it < 128).count() as f64 / rows.len() as f64;
    assert!((0.003..0.3).contains(&inked), "{inked}");
}

#[test]
fn a_latex_table_has_the_figures_of_the_page() {
    let desk = ran(&two_solvers());
    export(&desk).expect_status(0);
    let page = Element::of_page(&text_of(&desk, "out/report.html"));
    let latex = text_of(&desk, "out/paper/tables/solvers-final-cost.tex");
    let latex = latex.replace("\\textbf{", "").replace(['}', '\\'], "");
    let mut tables = page.all("table").into_iter();
    let table = tables.find(|it| it.all("th").iter().any(|it| it.text == "Worst"));
    for row in &table.unwrap().all("tbody")[0].children {
        let cells = Vec::from_iter(row.children.iter().map(|it| it.text.as_str()));
        assert!(latex.contains(&cells.join(" & ")), "{cells:?} in {latex}");
    }
}

#[test]
fn exporting_again_removes_our_stale_files_and_keeps_the_users() {
    let study = |factor| {
        on_garver(&format!(
            "budget,300\nreplicates,3\nconfirmation,0\nsolver,ga\n{factor}\n"
        ))
    };
    let desk = ran(&study("population,10,20"));
    export(&desk).expect_status(0);
    assert!(names(&desk).iter().any(|it| it.contains("population")));
    desk.write("out/paper/figures/mine.svg", "mine");
    desk.write("out/paper/methods.txt", "my own words");
    desk.run(&study("mutation,0.01,0.1"));
    export(&desk).expect_status(0);
    assert!(!names(&desk).iter().any(|it| it.contains("population")));
    assert_eq!(text_of(&desk, "out/paper/figures/mine.svg"), "mine");
    assert_eq!(
        text_of(&desk, "out/paper/methods (yours).txt"),
        "my own words"
    );
}

#[test]
fn an_analysed_table_exports_until_it_changes() {
    let desk = Desk::new();
    let table = "heat,site,loss\n1,a,5\n1,a,6\n1,a,4\n2,a,9\n2,a,8\n2,a,11\n3,b,1\n";
    desk.write("kiln.csv", table);
    let analyze = "analyze kiln.csv --out out --response loss --factors heat --where site=a";
    desk.trialbook(&Vec::from_iter(analyze.split(' ')))
        .expect_status(0);
    export(&desk).expect_status(0);
    let methods = text_of(&desk, "out/paper/methods.txt");
    assert!(
        methods.contains("6 trials") && methods.contains("heat (1 and 2)"),
        "{methods}"
    );
    desk.write("kiln.csv", table.replace("11", "12"));
    export(&desk).expect_refusal(&["kiln.csv", "changed"]);
}

#[test]
fn hostile_names_make_sound_files_and_a_warning() {
    let desk = ran(&hostile_study());
    let warnings = export(&desk).expect_status(0).stderr;
    assert!(
        warnings.contains("empty boxes")
            && warnings.contains("pdflatex")
            && warnings.contains('中')
    );
    for name in names(&desk) {
        let is_plain =
            |it: char| it.is_ascii_lowercase() || it.is_ascii_digit() || "-.".contains(it);
        assert!(name.chars().all(is_plain) && name.len() < 90, "{name}");
        if name.ends_with(".svg") {
            let svg = Element::parse(&text_of(&desk, &format!("out/paper/figures/{name}")));
            let ours = ["title", "g", "path", "text"];
            assert!(svg.descendants().iter().all(|it| ours.contains(&&*it.name)));
        }
    }
}

fn output_of(desk: &Desk, program: &str, arguments: &[&str]) -> String {
    let mut command = Command::new(program);
    let output = command
        .args(arguments)
        .current_dir(desk.path("out/paper"))
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "{said}");
    said
}

#[test]
#[ignore = "needs pdflatex and Poppler's tools"]
fn the_document_compiles_and_its_tables_fit_the_page() {
    let desks = [&two_solvers(), three_instances(), &hostile_study()].map(ran);
    for desk in &desks {
        export(desk).expect_status(0);
        let arguments = [
            "-interaction=nonstopmode",
            "-halt-on-error",
            "-no-shell-escape",
            "paper",
        ];
        let [_, log] = [(); 2].map(|()| output_of(desk, "pdflatex", &arguments));
        for fault in [
            "Overfull",
            "too large",
            "multiply defined",
            "Missing character",
        ] {
            assert!(!log.contains(fault), "{fault} in {log}");
        }
    }
    let text = output_of(&desks[2], "pdftotext", &["paper.pdf", "-"]);
    assert!(text.contains(r"\input{nothing} 5%") && text.contains("[U+4E2D]"));
    let figure = "figures/solvers-final-cost.pdf";
    assert!(output_of(&desks[2], "pdftotext", &[figure, "-"]).contains("Жук αβ"));
    let fonts = output_of(&desks[2], "pdffonts", &[figure]);
    assert!(
        fonts.contains("+Arimo") && fonts.contains("yes yes yes"),
        "{fonts}"
    );
}
