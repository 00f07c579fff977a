//! A number as Excel shows it: from its first 15 digits, with halves rounded away from zero.

use crate::report::phrase::only_if;

/// Excel's General shows no more than this, besides a sign.
pub const GENERAL_CHARACTERS: usize = 11;
const KEPT_DIGITS: i32 = 15;

/// The first 15 digits as an integer, and the power of ten of the first.
fn decimal(value: f64) -> (u64, i32) {
    let text = format!("{:.14e}", value.abs());
    let (digits, exponent) = text.split_once('e').unwrap_or_default();
    let digits = digits.replace('.', "").parse().unwrap_or(0);
    (digits, exponent.parse().unwrap_or(0))
}

/// The first `count` of those digits, rounded. A carry makes one more.
fn leading(digits: u64, count: i32) -> String {
    match KEPT_DIGITS - count {
        dropped if dropped > KEPT_DIGITS => "0".to_owned(),
        dropped @ 1.. => {
            let unit = 10_u64.pow(dropped as u32);
            ((digits + unit / 2) / unit).to_string()
        }
        _ if digits == 0 => "0".to_owned(),
        missing => format!("{digits}{}", "0".repeat(-missing as usize)),
    }
}

fn with_point(digits: &str, decimals: usize, is_negative: bool) -> String {
    let sign = only_if(is_negative && digits != "0", "-");
    let padded = format!("{digits:0>width$}", width = decimals + 1);
    let (integer, fraction) = padded.split_at(padded.len() - decimals);
    format!("{sign}{integer}{}{fraction}", only_if(decimals > 0, "."))
}

pub fn fixed(value: f64, decimals: usize) -> String {
    let (digits, exponent) = decimal(value);
    let digits = leading(digits, exponent + 1 + decimals as i32);
    with_point(&digits, decimals, value < 0.0)
}

pub fn grouped(value: f64, decimals: usize) -> String {
    let mut text = fixed(value, decimals);
    let first = usize::from(text.starts_with('-'));
    let mut end = text.find('.').unwrap_or(text.len());
    while end > first + 3 {
        end -= 3;
        text.insert(end, ',');
    }
    text
}

pub fn scientific(value: f64, decimals: usize) -> String {
    let (digits, mut exponent) = decimal(value);
    let mut digits = leading(digits, decimals as i32 + 1);
    if digits.len() > decimals + 1 {
        digits.pop();
        exponent += 1;
    }
    let mantissa = with_point(&digits, decimals, value < 0.0);
    format!("{mantissa}E{exponent:+03}")
}

pub fn general(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e11 {
        return (value as i64).to_string();
    }
    let trimmed = |text: &str| match text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => text.to_owned(),
    };
    let most_decimals = GENERAL_CHARACTERS - 2;
    match decimal(value).1 {
        exponent @ -4..=10 => {
            let decimals = most_decimals.saturating_sub(exponent.max(0) as usize);
            trimmed(&fixed(value, decimals))
        }
        -9..-4 if trimmed(&fixed(value.abs(), 14)).len() <= GENERAL_CHARACTERS => {
            trimmed(&fixed(value, most_decimals))
        }
        _ => {
            let text = scientific(value, 5);
            let (mantissa, exponent) = text.split_once('E').unwrap_or_default();
            format!("{}E{exponent}", trimmed(mantissa))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halves_round_away_from_zero_as_they_are_written() {
        let rounded = [0.125, 1.005, -2.675, 0.004, -0.004, 0.0].map(|value| fixed(value, 2));
        assert_eq!(rounded, ["0.13", "1.01", "-2.68", "0.00", "0.00", "0.00"]);
        assert_eq!(grouped(-999_999.5, 0), "-1,000,000");
        assert_eq!(grouped(-123.0, 1), "-123.0");
        assert_eq!(scientific(9.9996e-7, 3), "1.000E-06");
        assert_eq!(scientific(0.0, 3), "0.000E+00");
    }

    #[test]
    fn general_has_room_for_eleven_characters() {
        for (value, text) in [
            (1.0 / 3.0, "0.333333333"),
            (-439.519_650_912, "-439.5196509"),
            (0.00002, "0.00002"),
            (0.000_012_345_678, "1.23457E-05"),
            (123_456_789_012.0, "1.23457E+11"),
        ] {
            assert_eq!(general(value), text);
        }
    }
}
