//! Matching names as people type them, and putting numbers and lists into sentences.

use std::borrow::Cow;

/// A name without its case, spaces, hyphens and underscores.
pub fn folded(name: &str) -> String {
    letters(name).collect()
}

pub fn same_name(a: &str, b: &str) -> bool {
    letters(a).eq(letters(b))
}

fn letters(name: &str) -> impl Iterator<Item = char> {
    name.chars()
        .filter(|c| !c.is_whitespace() && !matches!(c, '-' | '_' | '\u{2010}'..='\u{2014}'))
        .flat_map(char::to_lowercase)
}

/// The known name that `typed` is most likely a misspelling of.
pub fn nearest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const MAX_NAME_CHARS: usize = 60;
    let typed = folded(typed);
    let length = typed.chars().count();
    if length > MAX_NAME_CHARS {
        return None;
    }
    let allowed = (length / 3).clamp(1, 3);
    known
        .into_iter()
        .filter(|name| letters(name).count().abs_diff(length) <= allowed)
        .map(|name| (strsim::damerau_levenshtein(&typed, &folded(name)), name))
        .filter(|&(distance, _)| distance <= allowed && distance < length)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, name)| name)
}

/// "did you mean ...?" when a known name is close, else the known names.
pub fn suggestion(typed: &str, known: &[&str]) -> String {
    match nearest(typed, known.iter().copied()) {
        Some(name) => format!("did you mean \"{name}\"?"),
        None => format!("use {}", listed(known, "or")),
    }
}

/// "a, b and c", with `conjunction` before the last item.
pub fn listed(items: &[impl AsRef<str>], conjunction: &str) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        None => String::new(),
        Some((only, [])) => (*only).to_owned(),
        Some((last, rest)) => format!("{} {conjunction} {last}", rest.join(", ")),
    }
}

/// "1 trial", "1,200 trials". For nouns whose plural adds an s.
pub fn counted(count: usize, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", grouped(count as u128))
}

/// A whole number with commas between its thousands.
pub fn grouped(number: u128) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// "1-3" and "7" from the rising numbers 1, 2, 3 and 7.
pub fn spans(numbers: &[usize]) -> Vec<String> {
    let span = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(span).collect()
}

/// "1-3, 7" from rising numbers, cut short if it would fill the screen.
pub fn some_spans(numbers: &[usize]) -> String {
    const MAX_SHOWN: usize = 60;
    let mut spans = spans(numbers);
    if spans.len() > MAX_SHOWN {
        spans.splice(MAX_SHOWN.., ["...".to_owned()]);
    }
    spans.join(", ")
}

/// A label as one item of a spelled solution: in quotes if it holds what separates the items.
pub fn token(label: &str) -> Cow<'_, str> {
    if label.contains(|c: char| c.is_whitespace() || "-:\"".contains(c)) {
        format!(
            "\"{}\"",
            label.replace('"', "\"\"").replace(char::is_control, " ")
        )
        .into()
    } else {
        label.into()
    }
}

/// `number` rounded in decimal to `digits` significant digits, of which there must be at least one.
pub fn significant(number: f64, digits: usize) -> f64 {
    let decimals = digits - 1;
    format!("{number:.decimals$e}").parse().unwrap_or(number)
}

/// A computed number for a sentence: ten significant digits, which hides rounding noise.
pub fn plain(number: f64) -> String {
    exact(significant(number, 10))
}

/// An answer that its reader will use as it stands: ten digits, and every whole one.
pub fn figure(number: f64) -> String {
    with_digits(number, 10)
}

/// A result or a quantity in a report: six digits, every whole one, and a sum of money's cents.
pub fn amount(number: f64) -> String {
    let has_cents = figure(number) == figure((100.0 * number).round() / 100.0);
    with_digits(number, if has_cents { 10 } else { 6 })
}

/// Two amounts, with more digits if they differ and would look alike.
pub fn amounts_apart(first: f64, second: f64) -> [String; 2] {
    let format = match amount(first) == amount(second) {
        true => figure,
        false => amount,
    };
    [first, second].map(format)
}

fn with_digits(number: f64, digits: usize) -> String {
    let digits = (number.abs().log10() as usize + 1).clamp(digits, 17);
    with_commas(significant(number, digits))
}

pub fn with_commas(number: f64) -> String {
    if number != 0.0 && number.abs() < 1e-4 {
        return format!("{number:e}");
    }
    let text = exact(number.abs());
    let (integer, rest) = text.split_at(text.find(['.', 'e']).unwrap_or(text.len()));
    let sign = if number < 0.0 { "-" } else { "" };
    let integer = integer.parse().map_or(integer.to_owned(), grouped);
    format!("{sign}{integer}{rest}")
}

/// The shortest text that reads back as the same number.
pub fn exact(number: f64) -> String {
    if number == 0.0 {
        "0".to_owned()
    } else if (1e-7..1e21).contains(&number.abs()) {
        number.to_string()
    } else {
        format!("{number:e}")
    }
}

pub fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    let first = characters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(characters).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_ignore_case_spaces_hyphens_and_underscores() {
        assert!(same_name("Cooling\u{a0}Rate", "cooling_rate"));
        assert!(!same_name("cooling", "cooling rate"));
    }

    #[test]
    fn only_a_close_name_is_suggested() {
        let known = ["population", "mutation"];
        assert_eq!(suggestion("mutaton", &known), "did you mean \"mutation\"?");
        assert_eq!(suggestion("colour", &known), "use population or mutation");
    }

    #[test]
    fn numbers_read_as_people_write_them() {
        assert_eq!(counted(1_234_567, "trial"), "1,234,567 trials");
        assert_eq!(counted(1, "trial"), "1 trial");
        assert_eq!(plain(0.1 + 0.2), "0.3");
        assert_eq!(exact(-0.0), "0");
        assert_eq!(exact(1e-12), "1e-12");
    }

    #[test]
    fn an_amount_keeps_the_digits_that_matter() {
        let numbers = [
            439.519_650_9,
            45_132_556.0,
            78_758.06,
            1_234_567.891,
            -4.482_069_7e-6,
        ];
        let expected = [
            "439.52",
            "45,132,556",
            "78,758.06",
            "1,234,568",
            "-4.48207e-6",
        ];
        assert_eq!(numbers.map(amount), expected);
        assert_eq!(amounts_apart(200.000_01, 200.0), ["200.00001", "200"]);
        assert_eq!(amounts_apart(0.1 + 0.2, 0.3), ["0.3", "0.3"]);
    }
}
