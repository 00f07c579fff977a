//! The folder paper/: the report's figures and tables for a thesis, and its methods in words.

mod exhibits;
mod latex_table;
mod latex_text;
mod methods;

use std::collections::BTreeSet;
use std::io::{self, Write};

use rayon::prelude::*;

use super::context::ReportContext;
use super::document::Plot;
use super::figure::{self, font, pdf, png, svg};
use super::markup::put;
use super::{Destination, sheets};
use crate::analysis::{Analysis, Dataset};
use crate::error::Error;
use crate::plan::Results;
use exhibits::{Exhibit, ExhibitContent};
use latex_text::LatexText;

pub const FOLDER: &str = "paper";
/// A column of a journal's page.
const MILLIMETRES: f64 = 85.0;
/// At this width the text is 7.5 points high.
const FIGURE_WIDTH: f64 = 386.0;
/// LaTeX holds only so many floats while it looks for their places.
const MAX_PENDING_FLOATS: usize = 12;
const PREAMBLE: &str = r"% Run pdflatex twice, so that the columns of long tables line up.
\documentclass[a4paper]{article}
\usepackage[margin=20mm]{geometry}
\usepackage{array,booktabs,graphicx,longtable}
\setcounter{totalnumber}{6}
\setcounter{topnumber}{6}
\renewcommand{\topfraction}{0.95}
\renewcommand{\textfraction}{0.05}
\renewcommand{\floatpagefraction}{0.8}
\setlength{\emergencystretch}{3em}
";

/// The characters of users' names that could not be shown as they are.
#[derive(Default)]
pub struct LackingCharacters {
    pub in_font: BTreeSet<char>,
    pub in_latex: BTreeSet<char>,
}

struct DrawnFigure {
    /// Each ending with its file's content.
    files: [(&'static str, Vec<u8>); 3],
    lacking: Vec<char>,
}

pub fn write(
    data: &Dataset,
    findings: &Analysis,
    results: Option<&Results>,
    outputs: &mut impl Destination,
) -> Result<LackingCharacters, Error> {
    let context = ReportContext {
        data,
        findings,
        results,
    };
    let summary = sheets::summary::summary(context);
    let exhibits = exhibits::all(&summary, sheets::pages(context));
    let (mut lacking, mut latex) = (LackingCharacters::default(), LatexText::default());
    let mut save = |name: &str, content: &[u8]| {
        outputs.write(&format!("{FOLDER}/{name}"), |file| file.write_all(content))
    };
    // A few at a time, to bound the memory that they take.
    for some in exhibits.chunks(4 * rayon::current_num_threads()) {
        let drawn = some
            .par_iter()
            .filter_map(|it| Some((&it.name, draw(it.plot()?))));
        for (name, figure) in drawn.collect::<Vec<_>>() {
            let figure = figure.map_err(Error::io("draw", name.as_ref()))?;
            lacking.in_font.extend(figure.lacking);
            for (ending, content) in &figure.files {
                save(&format!("figures/{name}.{ending}"), content)?;
            }
        }
    }
    let methods = methods::paragraphs(context);
    let mut body = format!("\\section*{{{}}}\n", latex.escaped(&summary.title));
    for paragraph in &methods {
        put!(body, "{}\n\n", latex.escaped(paragraph));
    }
    for sheet in exhibits.chunk_by(|a, b| a.tab == b.tab) {
        put!(body, "\\clearpage\n\\section*{{{}}}\n", sheet[0].tab.name());
        let mut pending = 0;
        for exhibit in sheet {
            let (markup, floats) = match &exhibit.content {
                ExhibitContent::Figure(_) => (figure_environment(exhibit, &mut latex), true),
                ExhibitContent::Table(table) => {
                    let (source, floats) = latex_table::source(table, exhibit, &mut latex);
                    save(&format!("tables/{}.tex", exhibit.name), source.as_bytes())?;
                    (format!("\\input{{tables/{}}}\n", exhibit.name), floats)
                }
            };
            if pending >= if floats { MAX_PENDING_FLOATS } else { 1 } {
                (body, pending) = (body + "\\clearpage\n", 0);
            }
            pending += usize::from(floats);
            body += &markup;
        }
    }
    let definitions = latex_text::definitions(&body);
    let document = format!("{PREAMBLE}{definitions}\\begin{{document}}\n{body}\\end{{document}}\n");
    save("paper.tex", document.as_bytes())?;
    save("methods.txt", (methods.join("\n\n") + "\n").as_bytes())?;
    lacking.in_latex = latex.lacking;
    Ok(lacking)
}

fn draw(plot: &Plot) -> io::Result<DrawnFigure> {
    let scene = figure::draw(plot, FIGURE_WIDTH);
    let characters = scene.texts.iter().flat_map(|it| it.text.chars());
    Ok(DrawnFigure {
        lacking: characters.filter(|&it| !font::has(it)).collect(),
        files: [
            ("svg", svg::file(&scene, &plot.title, MILLIMETRES).into()),
            ("pdf", pdf::file(&scene, &plot.title, MILLIMETRES)?),
            ("png", png::file(&scene, MILLIMETRES)?),
        ],
    })
}

fn figure_environment(exhibit: &Exhibit, latex: &mut LatexText) -> String {
    let (name, caption) = (&exhibit.name, latex.escaped(&exhibit.caption));
    format!(
        "\\begin{{figure}}[htbp]\n\\centering\n\
         \\includegraphics[width={MILLIMETRES}mm,height=0.85\\textheight,keepaspectratio]{{figures/{name}.pdf}}\n\
         \\caption{{{caption}}}\\label{{fig:{name}}}\n\\end{{figure}}\n"
    )
}
