//! The Study sheet, with an explanation beside each setting and a check on its cells.

use std::iter::repeat;

use itertools::{Itertools, chain};
use rust_xlsxwriter::{
    Color, DataValidation, DataValidationErrorStyle, DataValidationRule, Format, FormatAlign,
    FormatBorder, Formula, Worksheet, XlsxError,
};

use super::order::OrderedSection;
use super::{INK, StudyLine, heading_format};
use crate::report::phrase::some_of;
use crate::setting::{Kind, Setting, Value};
use crate::study::{catalogue, settings};

/// The fewest cells for levels. There is always one to spare.
const LEVEL_COLUMNS: usize = 6;
/// In characters.
const EXPLANATION_WIDTH: usize = 92;
/// Excel's limit for an error message.
const MAX_MESSAGE_CHARS: usize = 255;
const GREY: Color = Color::RGB(0x595959);

const INSTRUCTIONS: [&str; 2] = [
    "# One value fixes a setting. Several values in a solver's row make it a factor, and every combination is tried. For more levels than there are cells, write 10; 20; 30 in one.",
    "# Nothing is read to the right of a #. Save, then run: trialbook run followed by this file's name.",
];

/// What the rows of one sheet share.
struct SheetShape {
    /// The last column for levels. The explanations follow it.
    last: u16,
    is_tuned: bool,
}

pub fn write(
    sheet: &mut Worksheet,
    notes: &[String],
    sections: &[OrderedSection],
) -> Result<(), XlsxError> {
    let lines = || sections.iter().flat_map(|it| chain(&it.common, &it.rare));
    let shape = SheetShape {
        last: lines()
            .map(|it| it.values.len() + 1)
            .fold(LEVEL_COLUMNS, usize::max) as u16,
        is_tuned: lines().any(|it| *it.setting == settings::DESIGN && it.values == ["tune".into()]),
    };
    sheet
        .set_name("Study")?
        .set_screen_gridlines(false)
        .group_symbols_above(true)
        .set_landscape()
        .set_print_fit_to_pages(1, 0);
    for column in 0..=shape.last {
        let texts = lines().filter_map(|line| match usize::from(column) {
            0 => Some(line.name.clone()),
            column => Some(line.values.get(column - 1)?.to_string()),
        });
        let longest = texts.map(|text| text.chars().count() + 1).max();
        sheet.set_column_width(column, longest.unwrap_or(0).clamp(9, 30) as f64)?;
    }
    sheet.set_column_width(shape.last + 1, EXPLANATION_WIDTH as f64 * 0.82)?;
    let italic = Format::new().set_italic().set_font_color(GREY);
    let notes = notes.iter().map(String::as_str);
    let mut row = 0;
    for note in notes.chain(INSTRUCTIONS.into_iter().skip(shape.is_tuned.into())) {
        sheet.write_string_with_format(row, 0, note, &italic)?;
        row += 1;
    }
    let headings = ["setting", "value"].into_iter().chain(repeat(""));
    for (column, heading) in (0..=shape.last).zip(headings) {
        sheet.write_string_with_format(row, column, heading, &heading_format())?;
    }
    sheet.write_string_with_format(
        row,
        shape.last + 1,
        "# what it means",
        &heading_format().set_indent(1),
    )?;
    sheet.set_freeze_panes(row + 1, 0)?;
    for section in sections {
        for line in &section.common {
            row += 1;
            write_line(sheet, row, line, &shape)?;
        }
        if !section.rare.is_empty() {
            row += 1;
            let names = section.rare.iter().map(|it| &it.name).collect_vec();
            let note = format!("# Click + in the margin for {}.", some_of(&names, "and"));
            sheet.write_string_with_format(row, 0, note, &italic)?;
            sheet.group_rows_collapsed(row + 1, row + names.len() as u32)?;
        }
        for line in &section.rare {
            row += 1;
            write_line(sheet, row, line, &shape)?;
        }
        row += 1;
    }
    Ok(())
}

fn write_explanation(
    sheet: &mut Worksheet,
    row: u32,
    column: u16,
    setting: &Setting,
) -> Result<(), XlsxError> {
    const LINE_HEIGHT: f64 = 12.0;
    let text = format!("# {}", setting.explanation());
    let format = Format::new()
        .set_font_size(9)
        .set_font_color(GREY)
        .set_text_wrap();
    let format = format
        .set_align(FormatAlign::Left)
        .set_align(FormatAlign::VerticalCenter)
        .set_indent(1);
    // Heights are set here, since not every program fits them to wrapped text.
    let lines = text.len().div_ceil(EXPLANATION_WIDTH) as f64;
    sheet.set_row_height(row, LINE_HEIGHT * lines + 5.0)?;
    sheet.write_string_with_format(row, column, text, &format)?;
    Ok(())
}

fn write_line(
    sheet: &mut Worksheet,
    row: u32,
    line: &StudyLine,
    &SheetShape { last, is_tuned }: &SheetShape,
) -> Result<(), XlsxError> {
    let setting = line.setting;
    let takes_one = settings::STUDY
        .iter()
        .chain(settings::BLOCK)
        .any(|one| one.name == setting.name)
        && ![
            settings::INSTANCE,
            settings::TEST_INSTANCE,
            settings::TARGET,
            settings::FORBID,
            settings::START_FROM,
        ]
        .contains(setting);
    let mut name_format = Format::new().set_align(FormatAlign::VerticalCenter);
    if setting.name == settings::SOLVER.name {
        name_format = name_format
            .set_bold()
            .set_font_color(INK)
            .set_background_color(Color::RGB(0xdce6f4));
    }
    let mut value_format = name_format
        .clone()
        .set_align(FormatAlign::Left)
        .set_border(FormatBorder::Thin)
        .set_border_color(Color::RGB(0xd0d7e5));
    if matches!(setting.kind, Kind::Text | Kind::Statement) {
        // Or Excel would take "=" and "1-5" for a formula and a date.
        value_format = value_format.set_num_format("@");
    }
    sheet.write_string_with_format(row, 0, &line.name, &name_format)?;
    write_explanation(sheet, row, last + 1, setting)?;
    let last = if takes_one { 1 } else { last };
    for column in 1..=last.max(line.values.len() as u16) {
        match line.values.get(usize::from(column) - 1) {
            Some(Value::Number(number)) => {
                sheet.write_number_with_format(row, column, *number, &value_format)?
            }
            Some(Value::Text(text)) => {
                sheet.write_string_with_format(row, column, text, &value_format)?
            }
            None => sheet.write_blank(row, column, &value_format)?,
        };
    }
    sheet.add_data_validation(
        row,
        1,
        row,
        last,
        &validation(setting, row, is_tuned && !takes_one)?,
    )?;
    Ok(())
}

/// `is_free` lets a cell hold a range or a condition.
fn validation(setting: &Setting, row: u32, is_free: bool) -> Result<DataValidation, XlsxError> {
    let options = match setting.kind {
        Kind::Choice => setting.words.to_vec(),
        _ if setting.name == settings::PROBLEM.name => catalogue::problem_names(),
        _ if setting.name == settings::SOLVER.name => {
            catalogue::solvers().map(|kind| kind.name).collect()
        }
        _ => Vec::new(),
    };
    let (check, error_message) = if is_free && !options.is_empty() {
        let list = DataValidation::new().allow_list_strings(&options)?;
        (list.show_error_message(false), String::new())
    } else if !options.is_empty() {
        (
            DataValidation::new().allow_list_strings(&options)?,
            "Choose from the list.".to_owned(),
        )
    } else if setting.is_numeric() && !is_free {
        // Only a warning, because a range or a list in one cell is text, and is fine.
        let advice =
            "Choose Yes only to keep a range such as 10 to 90 step 40, or a list such as 10; 50.";
        (
            range_check(setting, row).set_error_style(DataValidationErrorStyle::Warning),
            format!("This must be {}. {advice}", setting.rule()),
        )
    } else {
        (DataValidation::new().allow_any_value(), String::new())
    };
    let fitted = |text: &str| text.chars().take(MAX_MESSAGE_CHARS).collect::<String>();
    check.set_error_message(fitted(&error_message))
}

fn range_check(setting: &Setting, row: u32) -> DataValidation {
    let (check, cell) = (DataValidation::new(), format!("B{}", row + 1));
    let condition = match (setting.kind, setting.words) {
        (Kind::Integer { min, max }, []) => {
            return check.allow_whole_number_formula(DataValidationRule::Between(
                Formula::new(min.to_string()),
                Formula::new(max.to_string()),
            ));
        }
        (Kind::Probability, []) if !setting.is_per_length => {
            return check.allow_decimal_number(DataValidationRule::Between(0.0, 1.0));
        }
        (Kind::Positive, []) => {
            return check.allow_decimal_number(DataValidationRule::GreaterThan(0.0));
        }
        (Kind::NonNegative, []) => {
            return check.allow_decimal_number(DataValidationRule::GreaterThanOrEqualTo(0.0));
        }
        (Kind::Integer { min, max }, _) => {
            format!("AND({cell}=INT({cell}),{cell}>={min},{cell}<={max})")
        }
        (Kind::Probability, _) => format!("AND({cell}>=0,{cell}<=1)"),
        (Kind::Fraction, _) => format!("AND({cell}>0,{cell}<1)"),
        (Kind::Positive, _) => format!("{cell}>0"),
        (Kind::NonNegative, _) => format!("{cell}>=0"),
        _ => "TRUE".to_owned(),
    };
    let per_length = setting
        .is_per_length
        .then(|| format!(",RIGHT({cell},2)=\"/L\""));
    let is_word: String = setting
        .words
        .iter()
        .map(|word| format!(",{cell}=\"{word}\""))
        .chain(per_length)
        .collect();
    let may_name_a_file = setting.name == settings::TARGET.name;
    check.allow_custom(Formula::new(format!(
        "IF(ISNUMBER({cell}),{condition},OR({}{is_word}))",
        if may_name_a_file { "TRUE" } else { "FALSE" }
    )))
}
