//! Numbers and names as a sentence gives them.

use itertools::Itertools;

use crate::analysis::{Factor, SolverInfo};
use crate::setting::Value;
use crate::stats::aliases::AliasStructure;
use crate::study::Tolerance;
pub use crate::words::capitalised;
use crate::words::{self, grouped, listed};

/// How many items a sentence lists before it says how many more there are.
const MAX_NAMED: usize = 6;

/// An estimate: three significant digits, and every whole one, as a table shows it.
pub fn figure(number: f64) -> String {
    match number.abs() {
        100.0.. => result(number.round()),
        _ => significant(number, 3),
    }
}

/// A ratio: two significant digits, or three when it is near 1.
pub fn ratio(number: f64) -> String {
    significant(number, if (0.9..1.1).contains(&number) { 3 } else { 2 })
}

/// A mean of the objective.
pub fn mean(number: f64) -> String {
    if number.abs() >= 1e5 {
        result(number.round())
    } else {
        significant(number, 5)
    }
}

/// Two means, with as many digits as it takes to tell them apart.
pub fn means_apart(first: f64, second: f64) -> [String; 2] {
    match mean(first) == mean(second) {
        true => words::amounts_apart(first, second),
        false => [first, second].map(mean),
    }
}

/// A value of the objective that a solution has.
pub fn result(number: f64) -> String {
    words::amount(number)
}

fn significant(number: f64, digits: usize) -> String {
    words::with_commas(words::significant(number, digits))
}

pub fn count(count: usize) -> String {
    grouped(count as u128)
}

/// Never 0% or 100% unless it is so.
pub fn percent(share: f64) -> String {
    match (100.0 * share).round() {
        0.0 if share > 0.0 => "under 1%".to_owned(),
        100.0 if share < 1.0 => "over 99%".to_owned(),
        rounded => format!("{rounded}%"),
    }
}

/// "95%" for an alpha of 0.05.
pub fn confidence(alpha: f64) -> String {
    format!("{}%", words::plain(100.0 * (1.0 - alpha)))
}

/// "4%" or "0.5". `None` for no tolerance.
pub fn tolerance(tolerance: Tolerance) -> Option<String> {
    match tolerance {
        Tolerance::Absolute(0.0) | Tolerance::Relative(0.0) => None,
        Tolerance::Absolute(amount) => Some(result(amount)),
        Tolerance::Relative(share) => Some(format!("{}%", result(100.0 * share))),
    }
}

pub fn p_value(p: f64) -> String {
    match p {
        ..0.001 => "p < 0.001".to_owned(),
        ..0.1 => format!("p = {p:.3}"),
        _ => format!("p = {p:.2}"),
    }
}

/// "a, b and c", or the first few "and 7 more".
pub fn some_of(items: &[impl AsRef<str>], conjunction: &str) -> String {
    if items.len() <= MAX_NAMED {
        return listed(items, conjunction);
    }
    let (named, rest) = items.split_at(MAX_NAMED - 1);
    let named = named.iter().map(AsRef::as_ref).join(", ");
    format!("{named} {conjunction} {} more", count(rest.len()))
}

/// `one` or `several`, to agree with `count`.
pub fn agreeing<'a>(count: usize, one: &'a str, several: &'a str) -> &'a str {
    if count == 1 { one } else { several }
}

/// "a cost", "an objective".
pub fn with_article(noun: &str) -> String {
    let article = if noun.starts_with(['a', 'e', 'i', 'o', 'u']) {
        "an"
    } else {
        "a"
    };
    format!("{article} {noun}")
}

/// `text` if the condition holds, else nothing.
pub fn only_if<T: Default>(condition: bool, text: T) -> T {
    if condition { text } else { T::default() }
}

pub fn shortened(text: &str, max_characters: usize) -> String {
    // The bytes are quicker to count than the characters.
    if text.len() > max_characters
        && let Some((end, _)) = text.char_indices().nth(max_characters)
    {
        return format!("{}…", &text[..end]);
    }
    text.to_owned()
}

/// "For ga, `clause`", or with no solver to name, the clause as a sentence.
pub fn about(solver: &SolverInfo, clause: &str) -> String {
    solver.about(clause)
}

/// "mutation (for each bit or gene)".
pub fn factor_title(factor: &Factor) -> String {
    format!("{}{}", factor.name, unit(factor))
}

pub fn level_names(factor: &Factor) -> Vec<String> {
    factor.levels.iter().map(ToString::to_string).collect()
}

fn unit(factor: &Factor) -> String {
    factor
        .unit
        .map_or(String::new(), |unit| format!(" ({unit})"))
}

/// "population:mutation", or with another separator "population × mutation".
pub fn term(solver: &SolverInfo, factors: &[usize], separator: &str) -> String {
    let name = |&factor: &usize| &solver.factors[factor].name;
    factors.iter().map(name).join(separator)
}

/// The same, but an interaction is joined to its aliases: "a:b = c:d".
pub fn aliased_term(
    solver: &SolverInfo,
    aliases: Option<&AliasStructure>,
    factors: &[usize],
    separator: &str,
) -> String {
    match aliases.map_or(&[][..], |it| it.group_of(factors)) {
        group @ [_, ..] if factors.len() > 1 => group
            .iter()
            .map(|it| term(solver, it, separator))
            .join(" = "),
        _ => term(solver, factors, separator),
    }
}

/// As [`settings`], for values that need be no combination's.
pub fn valued(solver: &SolverInfo, values: &[Option<Value>]) -> String {
    let each = solver.factors.iter().zip(values);
    let each = each.filter_map(|(factor, value)| {
        Some(format!(
            "{} {}{}",
            factor.name,
            value.as_ref()?,
            unit(factor)
        ))
    });
    listed(&each.collect_vec(), "and")
}

/// "population 50" and "mutation 0.006 (for each bit or gene)", for each factor that has an effect
/// in the combination, but `except`.
pub fn settings(solver: &SolverInfo, combination: usize, except: Option<usize>) -> Vec<String> {
    let setting = |index: usize| {
        let factor = &solver.factors[index];
        let level = &factor.levels[solver.level(combination, index)];
        format!("{} {level}{}", factor.name, unit(factor))
    };
    let kept = (0..solver.factors.len())
        .filter(|&index| Some(index) != except && solver.factors[index].applies_in(combination));
    kept.map(setting).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_rounded_for_reading() {
        assert_eq!(
            [
                figure(12_345.6),
                figure(-0.012_345),
                ratio(2.345),
                ratio(1.044)
            ],
            ["12,346", "-0.0123", "2.3", "1.04"]
        );
        assert_eq!(
            [
                result(14_420_061.0),
                result(0.1 + 0.2),
                result(123_456_789_012.0)
            ],
            ["14,420,061", "0.3", "123,456,789,012"]
        );
        assert_eq!(
            means_apart(100.000_01, 100.000_02),
            ["100.00001", "100.00002"]
        );
    }

    #[test]
    fn a_share_is_never_rounded_to_all_or_none() {
        assert_eq!(
            [0.0, 0.001, 0.999, 1.0].map(percent),
            ["0%", "under 1%", "over 99%", "100%"]
        );
    }
}
