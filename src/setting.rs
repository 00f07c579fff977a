//! A setting's name, synonyms, type, range, default and help, declared once by its owner.
//!
//! The parser, the template, the Help sheet and the settings reference all read these declarations.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::diagnostic::Diagnostic;
use crate::table::Cell;
use crate::words;

/// What follows a multiple of the value that `auto` would give.
pub const AUTO_MULTIPLE: &str = "*auto";

/// One level of a setting, or one cell of a table of results.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Value {
    Number(f64),
    Text(String),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => f.write_str(&words::exact(*number)),
            Self::Text(text) => f.write_str(text),
        }
    }
}

impl Value {
    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Text(_) => None,
        }
    }

    /// Its number and what follows that: nothing, `/L` or `*auto`.
    pub fn quantity(&self) -> Option<(f64, &'static str)> {
        match self {
            Self::Number(number) => Some((*number, "")),
            Self::Text(text) => ["/L", AUTO_MULTIPLE]
                .into_iter()
                .find_map(|suffix| Some((text.strip_suffix(suffix)?.parse().ok()?, suffix))),
        }
    }

    /// The 2 of `2/L`.
    pub fn per_length(&self) -> Option<f64> {
        match self {
            Self::Text(text) => text.strip_suffix("/L")?.parse().ok(),
            Self::Number(_) => None,
        }
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

/// What a setting's cells may hold, besides its `words`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Integer {
        min: i64,
        max: i64,
    },
    /// From 0 to 1, both included.
    Probability,
    /// Between 0 and 1, neither included.
    Fraction,
    Positive,
    NonNegative,
    Number,
    /// Only the setting's `words`.
    Choice,
    Text,
    /// The cells are the parts of one statement, not levels, and the row may be repeated.
    Statement,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DefaultValue {
    None,
    Number(f64),
    Word(&'static str),
}

/// When a setting has an effect.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition {
    Is(&'static Setting, &'static str),
    /// The other setting holds anything but this word or number.
    IsNot(&'static Setting, &'static str),
    /// Some gene takes more than two whole numbers.
    HasIntegers,
}

/// Worded to follow "only when".
impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Is(other, word) => write!(f, "{} is {word}", other.name),
            Self::IsNot(other, word) => write!(f, "{} is not {word}", other.name),
            Self::HasIntegers => f.write_str("some gene takes more than two whole numbers"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Setting {
    pub name: &'static str,
    pub synonyms: &'static [&'static str],
    /// A sentence or two for a non-programmer, which a template has beside its row.
    pub help: &'static str,
    pub kind: Kind,
    /// A choice's options, or words such as `auto` that may stand for a number.
    pub words: &'static [&'static str],
    /// Other spellings of `words`, each with the word that it means.
    pub spellings: &'static [(&'static str, &'static str)],
    pub default: DefaultValue,
    pub condition: Option<Condition>,
    /// The product of a solver's settings with this mark is the size of its first generation.
    pub counts_members: bool,
    /// What a probability is for, where that is easily mistaken: "for each bit or gene".
    pub unit: Option<&'static str>,
    /// A name that it shares with a setting of the study, and the lowest value that means this one.
    pub ambiguous: Option<(&'static str, f64)>,
    /// Another setting's name, under which its words mean this one: `crossover, OX, PMX`.
    pub words_under: Option<&'static str>,
    /// It also takes a number over the length of a chromosome, as in `1/L`.
    pub is_per_length: bool,
    /// It also takes a multiple of what `auto` gives, as in `0.01*auto`.
    pub is_scalable: bool,
    /// Its distance from 1 is what counts, so that is what `log` spaces evenly.
    pub nears_one: bool,
    /// One of its words that is fitted to the budget.
    pub needs_budget: Option<&'static str>,
}

/// Values that are each in range and do not go together.
#[derive(Debug, PartialEq)]
pub struct Conflict {
    /// The setting whose cell to point at.
    pub setting: Option<&'static Setting>,
    pub message: String,
}

impl From<String> for Conflict {
    fn from(message: String) -> Self {
        let setting = None;
        Self { setting, message }
    }
}

const YES_NO_SPELLINGS: &[(&str, &str)] = &[
    ("true", "yes"),
    ("y", "yes"),
    ("on", "yes"),
    ("1", "yes"),
    ("false", "no"),
    ("n", "no"),
    ("off", "no"),
    ("0", "no"),
];

impl Setting {
    pub const fn new(name: &'static str, kind: Kind, help: &'static str) -> Self {
        Self {
            name,
            synonyms: &[],
            help,
            kind,
            words: &[],
            spellings: &[],
            default: DefaultValue::None,
            condition: None,
            counts_members: false,
            unit: None,
            ambiguous: None,
            words_under: None,
            is_per_length: false,
            is_scalable: false,
            nears_one: false,
            needs_budget: None,
        }
    }

    pub const fn integer(name: &'static str, min: i64, max: i64, help: &'static str) -> Self {
        Self::new(name, Kind::Integer { min, max }, help)
    }

    /// A choice whose default is its first option.
    pub const fn choice(
        name: &'static str,
        options: &'static [&'static str],
        help: &'static str,
    ) -> Self {
        Self::new(name, Kind::Choice, help)
            .or_words(options)
            .default_word(options[0])
    }

    pub const fn yes_no(name: &'static str, default: bool, help: &'static str) -> Self {
        Self::choice(name, &["yes", "no"], help)
            .spelled(YES_NO_SPELLINGS)
            .default_word(if default { "yes" } else { "no" })
    }

    pub const fn also(mut self, synonyms: &'static [&'static str]) -> Self {
        self.synonyms = synonyms;
        self
    }

    pub const fn or_words(mut self, words: &'static [&'static str]) -> Self {
        self.words = words;
        self
    }

    pub const fn spelled(mut self, spellings: &'static [(&'static str, &'static str)]) -> Self {
        self.spellings = spellings;
        self
    }

    pub const fn default(mut self, number: f64) -> Self {
        self.default = DefaultValue::Number(number);
        self
    }

    pub const fn default_word(mut self, word: &'static str) -> Self {
        self.default = DefaultValue::Word(word);
        self
    }

    pub const fn only_if(mut self, other: &'static Setting, word: &'static str) -> Self {
        self.condition = Some(Condition::Is(other, word));
        self
    }

    pub const fn unless(mut self, other: &'static Setting, value: &'static str) -> Self {
        self.condition = Some(Condition::IsNot(other, value));
        self
    }

    pub const fn only_for_integers(mut self) -> Self {
        self.condition = Some(Condition::HasIntegers);
        self
    }

    pub const fn counting_members(mut self) -> Self {
        self.counts_members = true;
        self
    }

    pub const fn also_from(mut self, name: &'static str, min: f64) -> Self {
        self.ambiguous = Some((name, min));
        self
    }

    pub const fn also_under(mut self, name: &'static str) -> Self {
        self.words_under = Some(name);
        self
    }

    pub const fn or_per_length(mut self) -> Self {
        self.is_per_length = true;
        self
    }

    pub const fn or_scaled(mut self) -> Self {
        self.is_scalable = true;
        self.or_words(&["auto"])
    }

    pub const fn nearing_one(mut self) -> Self {
        self.nears_one = true;
        self
    }

    pub const fn or_fitted(mut self) -> Self {
        self.needs_budget = Some("auto");
        self.or_words(&["auto"])
    }

    pub const fn unit(mut self, unit: &'static str) -> Self {
        self.unit = Some(unit);
        self
    }

    /// The help, and when the setting applies.
    pub fn explanation(&self) -> String {
        match self.condition {
            Some(condition) => format!("{} It applies only when {condition}.", self.help),
            None => self.help.to_owned(),
        }
    }

    /// The condition that keeps it from having any effect, given the `levels` of other settings.
    /// What hangs on a setting with no effect has none either.
    pub fn unmet(
        &self,
        levels: &dyn Fn(&Setting) -> Vec<Value>,
        has_integers: bool,
    ) -> Option<Condition> {
        let (other, word, is_wanted) = match self.condition? {
            Condition::Is(other, word) => (other, word, true),
            Condition::IsNot(other, word) => (other, word, false),
            Condition::HasIntegers => return self.condition.filter(|_| !has_integers),
        };
        let is_met = |level: &Value| (level.to_string() == word) == is_wanted;
        match levels(other).iter().any(is_met) {
            true => other.unmet(levels, has_integers),
            false => self.condition,
        }
    }

    /// Levels that fit themselves to the instance, for a setting whose default does not.
    pub fn scaled_levels(&self) -> Vec<Value> {
        match self.default {
            _ if self.is_per_length => ["0.5/L", "1/L", "4/L"].map(Value::from).into(),
            DefaultValue::Number(_) => self.word("auto").map(Value::from).into_iter().collect(),
            _ => Vec::new(),
        }
    }

    pub fn conflict(&'static self, message: impl Into<String>) -> Conflict {
        let (setting, message) = (Some(self), message.into());
        Conflict { setting, message }
    }

    pub fn is_called(&self, name: &str) -> bool {
        words::same_name(self.name, name)
            || self
                .synonyms
                .iter()
                .any(|other| words::same_name(other, name))
    }

    pub fn is_numeric(&self) -> bool {
        !matches!(self.kind, Kind::Choice | Kind::Text | Kind::Statement)
    }

    pub fn default_value(&self) -> Option<Value> {
        match self.default {
            DefaultValue::None => None,
            DefaultValue::Number(number) => Some(number.into()),
            DefaultValue::Word(word) => Some(word.into()),
        }
    }

    /// What the setting takes, worded to follow "must be".
    pub fn rule(&self) -> String {
        let signed = |number: i64| {
            let sign = if number < 0 { "-" } else { "" };
            format!("{sign}{}", words::grouped(number.unsigned_abs().into()))
        };
        let takes = match self.kind {
            Kind::Integer { min, max } => {
                format!("a whole number from {} to {}", signed(min), signed(max))
            }
            Kind::Probability => "between 0 and 1".to_owned(),
            Kind::Fraction => "above 0 and below 1".to_owned(),
            Kind::Positive => "a number above 0".to_owned(),
            Kind::NonNegative => "a number, 0 or more".to_owned(),
            Kind::Number => "a number".to_owned(),
            Kind::Text | Kind::Statement => "text".to_owned(),
            Kind::Choice => return words::listed(self.words, "or"),
        };
        match self.words {
            [] if self.is_per_length => format!("{takes}, or a rate like 1/L"),
            [] => takes,
            others => format!("{takes}, or {}", words::listed(others, "or")),
        }
    }

    /// The word of this setting that `typed` spells, if any.
    pub fn word(&self, typed: &str) -> Option<&'static str> {
        // Folding drops hyphens, and -1 must not pass for 1.
        let spells = |word: &str| !typed.starts_with('-') && words::same_name(word, typed);
        let spelled = || {
            self.spellings
                .iter()
                .find(|(other, _)| spells(other))
                .map(|&(_, word)| word)
        };
        self.words
            .iter()
            .copied()
            .find(|word| spells(word))
            .or_else(spelled)
    }

    /// One level of this setting.
    pub fn read(&self, cell: &Cell) -> Result<Value, Diagnostic> {
        if let Some(word) = self.word(&cell.shown()) {
            return Ok(word.into());
        }
        if let Some((times, length)) = cell.shown().split_once('/').filter(|_| self.is_per_length)
            && ["l", "n"].iter().any(|name| words::same_name(name, length))
        {
            return match cell.with_text(times).number(self.name) {
                Ok(times @ 0.0..) => Ok(format!("{}/L", words::exact(times)).into()),
                _ => Err(self.broken_by(cell)),
            };
        }
        let shown = cell.shown().to_lowercase();
        let multiple = shown.strip_suffix("auto").filter(|_| self.is_scalable);
        if let Some(times) = multiple.and_then(|it| it.trim_end().strip_suffix(['*', 'x', '×'])) {
            let times = cell.with_text(times.trim_end()).number(self.name)?;
            self.check(times, cell)?;
            return Ok(format!("{}{AUTO_MULTIPLE}", words::exact(times)).into());
        }
        let has_digits = cell.shown().contains(char::is_numeric);
        if self.is_numeric() && (has_digits || !cell.is_text()) {
            // Where only a whole number will do, "7,000" has just one reading.
            let integer = cell
                .integer(self.name)
                .ok()
                .filter(|_| matches!(self.kind, Kind::Integer { .. }));
            let number =
                integer.map_or_else(|| cell.number(self.name), |integer| Ok(integer as f64))?;
            return self
                .check(number, cell)
                .map(|()| Value::Number(number + 0.0));
        }
        let text = cell.text(self.name)?;
        if matches!(self.kind, Kind::Text | Kind::Statement) {
            return Ok(text.into());
        }
        let error = self.broken_by(cell);
        Err(match words::nearest(&text, self.words.iter().copied()) {
            Some(word) => error.with_help(format!("did you mean \"{word}\"?")),
            None => error,
        })
    }

    /// Holds `number`, which came from `cell`, to the setting's range.
    pub fn check(&self, number: f64, cell: &Cell) -> Result<(), Diagnostic> {
        let allowed = match self.kind {
            Kind::Integer { min, max } => {
                number.fract() == 0.0 && (min as f64..=max as f64).contains(&number)
            }
            Kind::Probability => (0.0..=1.0).contains(&number),
            Kind::Fraction => number > 0.0 && number < 1.0,
            Kind::Positive => number > 0.0,
            Kind::NonNegative => number >= 0.0,
            Kind::Number => true,
            Kind::Choice | Kind::Text | Kind::Statement => false,
        };
        if allowed {
            return Ok(());
        }
        let error = self.broken_by(cell);
        let may_be_percent = matches!(self.kind, Kind::Probability | Kind::Fraction)
            && number > 1.0
            && number < 100.0;
        if may_be_percent && !cell.is_percent() {
            let share = words::plain(number / 100.0);
            return Err(
                error.with_help(format!("for {number} percent, write {number}% or {share}"))
            );
        }
        Err(error)
    }

    fn broken_by(&self, cell: &Cell) -> Diagnostic {
        cell.error(format!("{} must be {}", self.name, self.rule()))
    }
}

/// One value for each setting, by its main name. A setting that is absent has its default.
///
/// The accessors panic when asked for a type that the setting's own declaration rules out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Values(BTreeMap<String, Value>);

impl Values {
    pub fn set(&mut self, name: &str, value: impl Into<Value>) {
        self.0.insert(name.to_owned(), value.into());
    }

    #[must_use]
    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.set(name, value);
        self
    }

    pub fn remove(&mut self, name: &str) {
        self.0.remove(name);
    }

    /// The values that were set, in alphabetical order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value))
    }

    pub fn named(&self, name: &str) -> Option<&Value> {
        self.0.get(name)
    }

    pub fn get(&self, setting: &Setting) -> Option<Value> {
        self.named(setting.name)
            .cloned()
            .or_else(|| setting.default_value())
    }

    /// `None` when the setting holds a word such as `auto`, or nothing.
    pub fn optional_number(&self, setting: &Setting) -> Option<f64> {
        match self.get(setting)? {
            Value::Number(number) => Some(number),
            Value::Text(_) => None,
        }
    }

    pub fn number(&self, setting: &Setting) -> f64 {
        self.optional_number(setting)
            .unwrap_or_else(|| panic!("{} holds no number", setting.name))
    }

    pub fn count(&self, setting: &Setting) -> usize {
        self.number(setting) as usize
    }

    pub fn text(&self, setting: &Setting) -> Option<String> {
        self.get(setting).map(|value| value.to_string())
    }

    pub fn is_yes(&self, setting: &Setting) -> bool {
        self.choose(setting, &[true, false])
    }

    /// The item of `meanings` that stands where the chosen word stands in the setting's words.
    pub fn choose<T: Copy>(&self, setting: &Setting, meanings: &[T]) -> T {
        let chosen = self.text(setting);
        let position = setting
            .words
            .iter()
            .position(|&word| Some(word) == chosen.as_deref());
        meanings[position.unwrap_or_else(|| panic!("{} holds no choice", setting.name))]
    }
}
