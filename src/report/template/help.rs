//! Every setting, by its owner, for the settings reference. The Help sheet has those of one problem.

use rust_xlsxwriter::{Format, FormatAlign, Worksheet, XlsxError};

use super::{INK, heading_format};
use crate::setting::Setting;
use crate::study::catalogue::{self, ProblemEntry};
use crate::study::settings;

pub const COLUMNS: [&str; 5] = ["setting", "meaning", "takes", "default", "also called"];
const WIDTHS: [usize; 5] = [26, 78, 32, 13, 36];
const LINE_HEIGHT: f64 = 15.0;

pub struct Topic {
    pub title: String,
    pub about: &'static str,
    pub settings: &'static [Setting],
    /// `None` if it is for every problem.
    problem: Option<&'static str>,
}

pub fn topics() -> Vec<Topic> {
    let topic = |title: String, about, settings| Topic {
        title,
        about,
        settings,
        problem: None,
    };
    let study = "These stand above the first solver row. Names ignore case, spaces, hyphens and underscores. A cell that starts with # ends its row.";
    let block = "One value fixes a setting and several make it a factor. Levels go in cells of their own, in one cell as 10; 50; 90, or as a range: 0.1 to 0.9 step 0.2.";
    let mut topics = vec![
        topic("The study".to_owned(), study, settings::STUDY),
        topic("Every solver block".to_owned(), block, settings::BLOCK),
    ];
    for kind in catalogue::solvers() {
        let problem = catalogue::problem_of(kind);
        let only = problem.map_or(String::new(), |problem| format!(" (for {problem})"));
        let title = format!("Solver {}{only}", kind.name);
        topics.push(Topic {
            problem,
            ..topic(title, kind.about, kind.settings)
        });
    }
    for kind in catalogue::PROBLEMS.iter().map(|entry| &entry.kind) {
        let (title, problem) = (format!("Problem {}", kind.name), Some(kind.name));
        topics.push(Topic {
            problem,
            ..topic(title, kind.about, kind.settings)
        });
    }
    topics
}

pub fn cells(setting: &Setting) -> [String; 5] {
    let default = setting.default_value().map(|value| value.to_string());
    [
        setting.name.to_owned(),
        setting.explanation(),
        setting.rule(),
        default.unwrap_or_default(),
        setting.synonyms.join(", "),
    ]
}

pub fn write(sheet: &mut Worksheet, problem: Option<&ProblemEntry>) -> Result<(), XlsxError> {
    sheet
        .set_name("Help")?
        .set_screen_gridlines(false)
        .set_freeze_panes(1, 0)?
        .set_landscape()
        .set_print_fit_to_pages(1, 0)
        .set_repeat_rows(0, 0)?;
    let wrapped = Format::new().set_text_wrap().set_align(FormatAlign::Top);
    for (column, (name, width)) in (0..).zip(COLUMNS.into_iter().zip(WIDTHS)) {
        sheet
            .set_column_width(column, width as f64)?
            .write_string_with_format(0, column, name, &heading_format())?;
    }
    let title = Format::new().set_bold().set_font_size(13);
    let (title, bold) = (title.set_font_color(INK), wrapped.clone().set_bold());
    let mut row = 0;
    let own = problem.map(|it| it.kind.name);
    let mut topics = topics();
    topics.retain(|topic| topic.problem.is_none() || topic.problem == own);
    // The problem is the last of them, and the first that its user needs.
    topics.rotate_right(own.iter().len());
    for topic in topics {
        sheet.write_string_with_format(row + 2, 0, &topic.title, &title)?;
        row += 3;
        // Heights are set here, since not every program fits them to wrapped text.
        sheet.merge_range(row, 0, row, 4, topic.about, &wrapped.clone().set_italic())?;
        let lines = topic.about.len().div_ceil(WIDTHS.iter().sum()).max(1);
        sheet.set_row_height(row, LINE_HEIGHT * lines as f64)?;
        for setting in topic.settings {
            row += 1;
            let mut lines = 0;
            for (column, (text, width)) in (0..).zip(cells(setting).into_iter().zip(WIDTHS)) {
                lines = lines.max(text.len().div_ceil(width - 2));
                let format = if column == 0 { &bold } else { &wrapped };
                sheet.write_string_with_format(row, column, text, format)?;
            }
            sheet.set_row_height(row, LINE_HEIGHT * lines as f64)?;
        }
    }
    Ok(())
}
