//! Text as LaTeX that pdflatex sets with its own fonts, in any document.

use std::collections::BTreeSet;

use unicode_normalization::UnicodeNormalization;

use crate::report::figure::font;
use crate::report::markup::{is_control, put};

/// XeLaTeX and LuaLaTeX set the character itself.
const FALLBACK: &str =
    "\\providecommand{\\trialbookchar}[2]{\\ifx\\Umathchar\\undefined[U+#1]\\else#2\\fi}\n";
/// A word may break after so many characters.
const MAX_WORD_CHARS: usize = 20;

#[rustfmt::skip]
const IN_TEXT: &[(char, &str)] = &[
    ('#', r"\#"), ('$', r"\$"), ('%', r"\%"), ('&', r"\&"), ('_', r"\_"), ('{', r"\{"), ('}', r"\}"),
    ('\\', r"\textbackslash{}"), ('^', r"\^{}"), ('~', r"\~{}"), ('`', r"\`{}"), ('[', "{[}"),
    (']', "{]}"), ('*', "{*}"), ('"', "\\texttt{\\char34}"), ('\u{a0}', "~"), ('–', "--{}"), ('—', "---{}"),
    ('‘', "{`}"), ('’', "{'}"), ('“', "{``}"), ('”', "{''}"), ('…', r"\dots{}"), ('ß', r"\ss{}"),
    ('æ', r"\ae{}"), ('Æ', r"\AE{}"), ('œ', r"\oe{}"), ('Œ', r"\OE{}"), ('ø', r"\o{}"), ('Ø', r"\O{}"),
    ('ł', r"\l{}"), ('Ł', r"\L{}"), ('ı', r"\i{}"), ('£', r"\pounds{}"), ('€', r"\texteuro{}"),
];
#[rustfmt::skip]
const IN_MATHS: &[(char, &str)] = &[
    ('<', "<"), ('>', ">"), ('|', "|"), ('−', "-"), ('×', r"\times"), ('±', r"\pm"), ('·', r"\cdot"),
    ('≤', r"\leq"), ('≥', r"\geq"), ('≠', r"\neq"), ('≈', r"\approx"), ('∞', r"\infty"), ('→', r"\to"),
    ('←', r"\gets"), ('²', "^2"), ('³', "^3"), ('°', r"^\circ"), ('µ', r"\mu"), ('√', r"\surd"),
    ('α', r"\alpha"), ('β', r"\beta"), ('γ', r"\gamma"), ('δ', r"\delta"), ('ε', r"\varepsilon"),
    ('ζ', r"\zeta"), ('η', r"\eta"), ('θ', r"\theta"), ('ι', r"\iota"), ('κ', r"\kappa"),
    ('λ', r"\lambda"), ('μ', r"\mu"), ('ν', r"\nu"), ('ξ', r"\xi"), ('ο', "o"), ('π', r"\pi"),
    ('ρ', r"\rho"), ('ς', r"\varsigma"), ('σ', r"\sigma"), ('τ', r"\tau"), ('υ', r"\upsilon"),
    ('φ', r"\varphi"), ('χ', r"\chi"), ('ψ', r"\psi"), ('ω', r"\omega"), ('Γ', r"\Gamma"),
    ('Δ', r"\Delta"), ('Θ', r"\Theta"), ('Λ', r"\Lambda"), ('Ξ', r"\Xi"), ('Π', r"\Pi"),
    ('Σ', r"\Sigma"), ('Υ', r"\Upsilon"), ('Φ', r"\Phi"), ('Ψ', r"\Psi"), ('Ω', r"\Omega"),
];
/// Greek capitals, and the Latin ones that TeX uses for them.
const LOOKALIKES: [&str; 2] = ["ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX"];
#[rustfmt::skip]
const ACCENTS: &[(char, &str)] = &[
    ('\u{300}', "`"), ('\u{301}', "'"), ('\u{302}', "^"), ('\u{303}', "~"), ('\u{304}', "="),
    ('\u{306}', "u"), ('\u{307}', "."), ('\u{308}', "\""), ('\u{30a}', "r"), ('\u{30b}', "H"),
    ('\u{30c}', "v"), ('\u{323}', "d"), ('\u{326}', "c"), ('\u{327}', "c"),
];

#[derive(Default)]
pub struct LatexText {
    /// The characters so far that pdflatex shows by their numbers.
    pub lacking: BTreeSet<char>,
}

impl LatexText {
    pub fn escaped(&mut self, text: &str) -> String {
        let (mut latex, mut word) = (String::new(), 0);
        for character in text.nfc() {
            word = if character == ' ' { 0 } else { word + 1 };
            if word > MAX_WORD_CHARS {
                (latex, word) = (latex + "\\allowbreak{}", 1);
            }
            // Or the two would join into a dash or a quotation mark.
            if "-',".contains(character) && latex.ends_with(character) {
                latex += "{}";
            }
            match command(character) {
                Some(command) => latex += &command,
                None => {
                    self.lacking.insert(character);
                    let number = u32::from(character);
                    put!(
                        latex,
                        "\\trialbookchar{{{number:04X}}}{{{character}}}\\allowbreak{{}}"
                    );
                }
            }
        }
        latex
    }
}

/// What must stand before `latex`.
pub fn definitions(latex: &str) -> &'static str {
    if latex.contains("\\trialbookchar") {
        FALLBACK
    } else {
        ""
    }
}

/// Roughly, in ems.
pub fn width(text: &str) -> f64 {
    const NUMBERED: f64 = 4.5;
    let each = |character: char| match character.is_ascii() || command(character).is_some() {
        true => font::advance(character),
        false => NUMBERED,
    };
    text.chars().map(each).sum()
}

fn command(character: char) -> Option<String> {
    let find = |pairs: &[(char, &'static str)], key| Some(pairs.iter().find(|it| it.0 == key)?.1);
    if is_control(character) {
        return Some(" ".to_owned());
    }
    if let Some(command) = find(IN_TEXT, character) {
        return Some(command.to_owned());
    }
    if let Some(symbol) = find(IN_MATHS, character) {
        return Some(format!("${symbol}$"));
    }
    if character.is_ascii() {
        return Some(character.into());
    }
    let mut lookalikes = LOOKALIKES[0].chars().zip(LOOKALIKES[1].chars());
    if let Some((_, latin)) = lookalikes.find(|&(greek, _)| greek == character) {
        return Some(latin.into());
    }
    match Vec::from_iter(std::iter::once(character).nfd())[..] {
        [letter, accent] if letter.is_ascii_alphabetic() => {
            Some(format!("\\{}{{{letter}}}", find(ACCENTS, accent)?))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn special_characters_are_escaped_and_unknown_ones_noted() {
        let mut latex = LatexText::default();
        assert_eq!(latex.escaped("5% a_b --é μ"), r"5\% a\_b -{}-\'{e} $\mu$");
        assert_eq!(latex.escaped(r"\x{y}"), r"\textbackslash{}x\{y\}");
        assert!(latex.lacking.is_empty());
        assert!(latex.escaped("中").starts_with(r"\trialbookchar{4E2D}"));
        assert_eq!(latex.lacking, BTreeSet::from(['中']));
    }
}
