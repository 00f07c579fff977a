//! One number format for a column or an axis, to suit the size of its values.

use itertools::Itertools;

use crate::report::document::{ReportColumn, ReportRow, Style};
use crate::report::number_text as text;
use crate::report::phrase::only_if;
use crate::words::significant;

#[derive(Clone, Debug, PartialEq)]
pub struct NumberFormat {
    pub code: String,
    /// How many characters the longest value takes.
    pub characters: usize,
    notation: Notation,
    cell_rule: CellRule,
}

/// When a cell has a format of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
enum CellRule {
    Never,
    /// So many significant digits, in a column whose values differ too widely for one format.
    Digits(i32),
    /// When it has more digits than anyone would type.
    IfComputed,
}

/// Each with its number of decimals.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Notation {
    General,
    Ungrouped,
    Grouped(usize),
    /// General for a value that would keep fewer than three digits.
    GroupedUnlessSmall(usize),
    Percent(usize),
    Scientific(usize),
    P,
}

const EXACT_DIGITS: i32 = 6;
const MAX_DECIMALS: i32 = 8;
/// All that Excel keeps.
const MAX_DIGITS: usize = 15;
const SMALLEST_P: f64 = 0.001;
/// Columns whose numbers name something.
const IDENTIFIERS: [&str; 4] = ["seed", "trial", "replicate", "row"];

impl NumberFormat {
    fn new(notation: Notation, characters: usize) -> Self {
        let fraction = |decimals| only_if(decimals > 0, format!(".{}", "0".repeat(decimals)));
        let code = match notation {
            Notation::General => "General".to_owned(),
            Notation::Ungrouped => "0".to_owned(),
            Notation::Grouped(decimals) => format!("#,##0{}", fraction(decimals)),
            Notation::GroupedUnlessSmall(decimals) => {
                format!("[<{}]General;#,##0{}", small(decimals), fraction(decimals))
            }
            Notation::Percent(decimals) => format!("0{}%", fraction(decimals)),
            Notation::Scientific(decimals) => format!("0{}E+00", fraction(decimals)),
            Notation::P => format!("[<{SMALLEST_P}]\"< {SMALLEST_P}\";0.000"),
        };
        Self {
            code,
            characters,
            notation,
            cell_rule: CellRule::Never,
        }
    }

    /// The format of one cell in a column of this format.
    pub fn for_value(&self, value: f64) -> Self {
        const SMALLEST_PLAIN: f64 = 1e-4;
        let digits = match self.cell_rule {
            CellRule::Digits(digits) => digits,
            CellRule::IfComputed if value.fract() != 0.0 && significant(value, 9) != value => {
                EXACT_DIGITS
            }
            _ => return self.clone(),
        };
        match value.abs() {
            0.0 => Self::fixed(0, 0.0),
            ..SMALLEST_PLAIN => Self::scientific(if digits < EXACT_DIGITS { 2 } else { 5 }),
            size => Self::significant(digits, size, size, &[value]),
        }
    }

    /// Gives each cell its own `digits` if the values span too much for one format.
    fn unless_spread(mut self, digits: i32, values: &[f64]) -> Self {
        const MAX_SPAN: f64 = 1000.0;
        let sizes = values.iter().map(|it| it.abs()).filter(|&size| size > 0.0);
        let (smallest, largest) = sizes.minmax().into_option().unwrap_or_default();
        if largest > MAX_SPAN * smallest && !suffice(0, values) {
            self.cell_rule = CellRule::Digits(digits);
            self.characters = self.characters.max(integer_digits(largest) * 4 / 3).max(11);
        }
        self
    }

    /// What a spreadsheet shows for `value` in this format.
    pub fn text(&self, value: f64) -> String {
        match self.notation {
            Notation::General => text::general(value),
            Notation::GroupedUnlessSmall(decimals) if value < small(decimals) => {
                text::general(value)
            }
            Notation::Ungrouped => text::fixed(value, 0),
            Notation::Grouped(decimals) | Notation::GroupedUnlessSmall(decimals) => {
                text::grouped(value, decimals)
            }
            Notation::Percent(decimals) => text::fixed(100.0 * value, decimals) + "%",
            Notation::Scientific(decimals) => text::scientific(value, decimals),
            Notation::P if value < SMALLEST_P => format!("< {SMALLEST_P}"),
            Notation::P => text::fixed(value, 3),
        }
    }

    /// For the column at `place`, and so for all that share its key.
    pub fn of_column(columns: &[ReportColumn], rows: &[ReportRow], place: usize) -> Self {
        let ReportColumn { key, style, .. } = &columns[place];
        let is_alike =
            |&other: &usize| other == place || !key.is_empty() && columns[other].key == *key;
        let alike: Vec<usize> = (0..columns.len()).filter(is_alike).collect();
        let values: Vec<f64> = rows
            .iter()
            .flat_map(|row| alike.iter().filter_map(|&other| row.cells[other].number()))
            .collect();
        match style {
            Style::Exact if !IDENTIFIERS.contains(&key.as_str()) => {
                Self::quantity(&values).unless_spread(EXACT_DIGITS, &values)
            }
            &style => Self::of(style, &values),
        }
    }

    pub fn of(style: Style, values: &[f64]) -> Self {
        let [typical, largest] = typical_and_largest(values);
        match style {
            Style::Label | Style::Exact => Self::as_typed(values),
            Style::Percent => {
                // A share must not read as none or all unless it is so.
                let decimals = |&share: &f64| match share.min(1.0 - share) {
                    rest if rest > 1e-9 && rest < 0.005 + 1e-9 => {
                        (-(200.0 * rest).log10()) as usize + 1
                    }
                    _ => 0,
                };
                Self::percent(values.iter().map(decimals).max().unwrap_or(0), 1.0)
            }
            Style::Gap => Self::percent(2, largest),
            Style::P => Self::new(Notation::P, 7),
            Style::Count => Self::fixed(0, largest),
            Style::Figure => {
                Self::significant(3, typical, largest, values).unless_spread(3, values)
            }
            Style::Result => {
                let digits = if typical < 1.0 { 4 } else { 5 };
                Self::significant(digits, typical, largest, values).unless_spread(digits, values)
            }
        }
    }

    /// Identifiers and levels.
    fn as_typed(values: &[f64]) -> Self {
        let [_, largest] = typical_and_largest(values);
        let are_long = values.iter().all(|it| it.fract() == 0.0) && (1e11..1e16).contains(&largest);
        let notation = if are_long {
            Notation::Ungrouped
        } else {
            Notation::General
        };
        Self {
            cell_rule: CellRule::IfComputed,
            ..Self::measured(notation, values)
        }
    }

    /// Six digits or so. No value is rounded away, even one unlike the `values` that were sampled.
    fn quantity(values: &[f64]) -> Self {
        let [typical, largest] = typical_and_largest(values);
        let is_lost = |decimals, value: f64| value != 0.0 && value.abs() < small(decimals);
        let notation = match Self::significant(EXACT_DIGITS, typical, largest, values).notation {
            Notation::Grouped(decimals) if values.iter().all(|&value| value >= 0.0) => {
                Notation::GroupedUnlessSmall(decimals)
            }
            Notation::Grouped(decimals)
                if suffice(decimals as i32, values)
                    || !values.iter().any(|&value| is_lost(decimals, value)) =>
            {
                Notation::Grouped(decimals)
            }
            _ => Notation::Scientific(EXACT_DIGITS as usize - 1),
        };
        Self::measured(notation, values)
    }

    fn measured(notation: Notation, values: &[f64]) -> Self {
        let format = Self::new(notation, 1);
        let lengths = values.iter().map(|&value| format.text(value).len());
        Self::new(notation, lengths.max().unwrap_or(1))
    }

    /// Enough decimals for the typical value's digits, but none that would be 0 in every value.
    fn significant(digits: i32, typical: f64, largest: f64, values: &[f64]) -> Self {
        let wanted = wanted_decimals(digits, typical);
        if wanted > MAX_DECIMALS {
            return Self::scientific(3);
        }
        let decimals = (0..wanted).find(|&decimals| suffice(decimals, values));
        Self::fixed(decimals.unwrap_or(wanted) as usize, largest)
    }

    pub fn fixed(decimals: usize, largest: f64) -> Self {
        let digits = integer_digits(largest);
        if digits + decimals > MAX_DIGITS {
            return Self::scientific(3);
        }
        let characters = 1 + digits + digits / 4 + only_if(decimals > 0, 1 + decimals);
        Self::new(Notation::Grouped(decimals), characters)
    }

    pub fn percent(decimals: usize, largest: f64) -> Self {
        let characters = integer_digits(100.0 * largest) + 2 + only_if(decimals > 0, 1 + decimals);
        Self::new(Notation::Percent(decimals), characters)
    }

    pub fn scientific(decimals: usize) -> Self {
        Self::new(Notation::Scientific(decimals), decimals + 7)
    }

    pub fn general() -> Self {
        Self::new(Notation::General, text::GENERAL_CHARACTERS)
    }
}

/// The median and the maximum of the sizes that are not 0.
fn typical_and_largest(values: &[f64]) -> [f64; 2] {
    let sizes = values.iter().map(|value| value.abs());
    let mut sizes: Vec<f64> = sizes.filter(|&size| size > 0.0).collect();
    sizes.sort_unstable_by(f64::total_cmp);
    [sizes.get(sizes.len() / 2), sizes.last()].map(|size| size.copied().unwrap_or(1.0))
}

fn wanted_decimals(digits: i32, size: f64) -> i32 {
    (digits - 1)
        .saturating_sub(size.log10().floor() as i32)
        .max(0)
}

/// Whether so many decimals show every value in full.
fn suffice(decimals: i32, values: &[f64]) -> bool {
    let is_integer = |value: f64| (value - value.round()).abs() <= 1e-12 * value.abs();
    let scale = 10_f64.powi(decimals);
    values.iter().all(|value| is_integer(value * scale))
}

/// The smallest value that has three digits with so many decimals.
fn small(decimals: usize) -> f64 {
    100.0 / 10_f64.powi(decimals as i32)
}

fn integer_digits(size: f64) -> usize {
    size.max(1.0).log10() as usize + 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_follow_the_typical_value() {
        let code = |values: &[f64]| NumberFormat::of(Style::Figure, values).code;
        assert_eq!(code(&[1234.5, 2345.6]), "#,##0");
        assert_eq!(code(&[0.0123, 0.0456, 7.0]), "#,##0.0000");
        assert_eq!(code(&[0.5, 1.5]), "#,##0.0");
        assert_eq!(code(&[3e-12]), "0.000E+00");
        assert_eq!(code(&[3e40]), "0.000E+00");
    }

    fn shown(key: &str, style: Style, values: &[f64]) -> Vec<String> {
        let rows = values.iter().map(|&value| vec![value.into()].into());
        let columns = [ReportColumn::new(key, "Heading", style)];
        let format = NumberFormat::of_column(&columns, &Vec::from_iter(rows), 0);
        values
            .iter()
            .map(|&it| format.for_value(it).text(it))
            .collect()
    }

    #[test]
    fn quantities_are_rounded_and_grouped_but_seeds_and_levels_are_not() {
        let best = |values| shown("best", Style::Exact, values);
        assert_eq!(best(&[45_132_556.0, 7.0]), ["45,132,556", "7"]);
        assert_eq!(best(&[439.519_650_9, 441.0]), ["439.520", "441.000"]);
        assert_eq!(
            best(&[-1234.5678, 2e-5, 900.0]),
            ["-1,234.57", "2.00000E-05", "900"]
        );
        assert_eq!(shown("seed", Style::Exact, &[45_132_556.0]), ["45132556"]);
        let level = |values| shown("mutation", Style::Label, values);
        assert_eq!(level(&[0.00125, 0.5, 2000.0]), ["0.00125", "0.5", "2000"]);
        assert_eq!(level(&[439.519_650_912]), ["439.520"]);
    }

    #[test]
    fn no_value_is_rounded_away_by_the_others() {
        let results = shown("mean", Style::Result, &[4.478e-6, 0.0, 12.3456, 3872.44]);
        assert_eq!(results, ["4.48E-06", "0", "12.346", "3,872.4"]);
        assert_eq!(
            NumberFormat::quantity(&[439.5196, 441.0]).text(2e-12),
            "2E-12"
        );
    }

    #[test]
    fn shares_and_p_values_read_as_in_a_spreadsheet() {
        assert_eq!(shown("", Style::Percent, &[0.125, 1.0]), ["13%", "100%"]);
        assert_eq!(shown("", Style::Percent, &[0.995, 0.0]), ["99.5%", "0.0%"]);
        assert_eq!(shown("", Style::Percent, &[0.0004]), ["0.04%"]);
        assert_eq!(shown("", Style::Gap, &[0.01005]), ["1.01%"]);
        assert_eq!(shown("", Style::P, &[0.0009, 0.0625]), ["< 0.001", "0.063"]);
    }
}
