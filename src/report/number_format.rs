//! One number format for a column or an axis, to suit the size of its values.

use crate::report::document::Style;
use crate::report::phrase::only_if;

#[derive(Clone, Debug, PartialEq)]
pub struct NumberFormat {
    pub code: String,
    /// How many characters the longest value takes.
    pub characters: usize,
}

/// Excel's General shows no more than this.
const GENERAL_CHARACTERS: usize = 11;

impl NumberFormat {
    fn new(code: &str, characters: usize) -> Self {
        Self {
            code: code.to_owned(),
            characters,
        }
    }

    pub fn of(style: Style, values: &[f64]) -> Self {
        let sizes = values.iter().map(|value| value.abs());
        let mut sizes: Vec<f64> = sizes.filter(|&size| size > 0.0).collect();
        sizes.sort_unstable_by(f64::total_cmp);
        let typical = sizes.get(sizes.len() / 2).copied().unwrap_or(1.0);
        let largest = sizes.last().copied().unwrap_or(1.0);
        let are_integers = values.iter().all(|value| value.fract() == 0.0);
        match style {
            Style::Label | Style::Exact => {
                let lengths = values.iter().map(|value| value.to_string().len());
                let longest = lengths.max().unwrap_or(1);
                if are_integers && (1e11..1e16).contains(&largest) {
                    Self::new("0", longest)
                } else {
                    Self::new("General", longest.min(GENERAL_CHARACTERS))
                }
            }
            Style::Percent => Self::new("0%", 5),
            Style::Gap => Self::new("0.00%", integer_digits(100.0 * largest) + 5),
            Style::P => Self::new("[<0.001]\"< 0.001\";0.000", 7),
            Style::Count => Self::fixed(0, largest),
            Style::Figure => Self::significant(3, typical, largest, values),
            Style::Result => {
                Self::significant(if typical < 1.0 { 4 } else { 5 }, typical, largest, values)
            }
        }
    }

    /// Enough decimals for the typical value's digits, but none that would be 0 in every value.
    fn significant(digits: i32, typical: f64, largest: f64, values: &[f64]) -> Self {
        const MAX_DECIMALS: i32 = 8;
        let wanted = (digits - 1 - typical.log10().floor() as i32).max(0);
        if wanted > MAX_DECIMALS {
            return Self::scientific();
        }
        let is_integer = |value: f64| (value - value.round()).abs() <= 1e-12 * value.abs();
        let suffice = |&decimals: &i32| {
            values
                .iter()
                .all(|value| is_integer(value * 10_f64.powi(decimals)))
        };
        let decimals = (0..wanted).find(suffice).unwrap_or(wanted);
        Self::fixed(decimals as usize, largest)
    }

    pub fn fixed(decimals: usize, largest: f64) -> Self {
        const MAX_DIGITS: usize = 15;
        let digits = integer_digits(largest);
        if digits + decimals > MAX_DIGITS {
            return Self::scientific();
        }
        let fraction = only_if(decimals > 0, format!(".{}", "0".repeat(decimals)));
        let characters = 1 + digits + digits / 4 + fraction.len();
        Self::new(&format!("#,##0{fraction}"), characters)
    }

    fn scientific() -> Self {
        Self::new("0.000E+00", 10)
    }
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
}
