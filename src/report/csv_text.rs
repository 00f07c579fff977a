//! Keeps text from being run as a formula when a spreadsheet opens a CSV file.

use std::borrow::Cow;

/// Puts an apostrophe before text that starts like a formula. A plain number is left alone.
pub fn guarded(text: &str) -> Cow<'_, str> {
    let is_number = || text.parse::<f64>().is_ok_and(f64::is_finite);
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) && !is_number() {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_guarded_and_numbers_are_not() {
        assert_eq!(
            ["=1+1", "-A1", "@x", "-0.5", "a=b"].map(guarded),
            ["'=1+1", "'-A1", "'@x", "-0.5", "a=b"]
        );
    }
}
