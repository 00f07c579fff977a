//! The words and numbers of a plain text file, each with its line.

use std::fmt::Display;
use std::path::Path;

use super::cell::{LARGEST_WHOLE, excerpt};
use super::place::Place;
use crate::fault::Fault;
use crate::words::grouped;

/// Text split at white space. Faults name the line of the token last taken.
#[derive(Clone, Debug)]
pub struct Tokens<'a> {
    path: &'a Path,
    rest: &'a str,
    line: usize,
    last: &'a str,
}

impl<'a> Tokens<'a> {
    /// `text` is the file at `path`, as `read_text` gives it.
    pub fn new(path: &'a Path, text: &'a str) -> Self {
        Self::from_line(path, text, 1)
    }

    /// The same for a part of the file that starts on `line`.
    pub fn from_line(path: &'a Path, text: &'a str, line: usize) -> Self {
        Self {
            path,
            rest: text,
            line,
            last: "",
        }
    }

    pub fn next(&mut self) -> Option<&'a str> {
        let (gap, rest) = self
            .rest
            .split_at(self.rest.find(|c: char| !c.is_whitespace())?);
        self.line += gap.bytes().filter(|&byte| byte == b'\n').count();
        (self.last, self.rest) =
            rest.split_at(rest.find(char::is_whitespace).unwrap_or(rest.len()));
        Some(self.last)
    }

    pub fn peek(&self) -> Option<&'a str> {
        self.rest.split_whitespace().next()
    }

    /// The line of the token last taken, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    pub fn place(&self) -> Place {
        Place::line(self.path, self.line)
    }

    /// "`rule`, but (place) holds (the token last taken)".
    pub fn fault(&self, rule: impl Display) -> Fault {
        let (place, held) = (self.place(), excerpt(self.last));
        Fault::new(match held.parse::<f64>() {
            Ok(_) => format!("{rule}, but {place} holds {held}"),
            Err(_) => format!("{rule}, but {place} holds \"{held}\""),
        })
    }

    pub fn word(&mut self, what: &str) -> Result<&'a str, Fault> {
        self.next().ok_or_else(|| {
            Fault::at(
                self.place(),
                format!("the file ends where {what} should follow"),
            )
        })
    }

    /// A finite number with a decimal point, as every format of this kind has.
    pub fn number(&mut self, what: &str) -> Result<f64, Fault> {
        let word = self.word(what)?;
        // Fortran writes 1.5D+03.
        let respelt = || {
            word.replace(['D', 'd'], "e")
                .replace('\u{2212}', "-")
                .parse()
        };
        match word.parse::<f64>().or_else(|_| respelt()) {
            Ok(number) if number.is_finite() => Ok(number + 0.0),
            _ => Err(self.fault(format_args!("{what} must be a number"))),
        }
    }

    pub fn non_negative(&mut self, what: &str) -> Result<f64, Fault> {
        match self.number(what)? {
            number if number >= 0.0 => Ok(number),
            _ => Err(self.fault(format_args!("{what} must be 0 or more"))),
        }
    }

    pub fn whole(&mut self, what: &str) -> Result<i64, Fault> {
        match self.number(what)? {
            number if number.fract() == 0.0 && number.abs() < LARGEST_WHOLE => Ok(number as i64),
            _ => Err(self.fault(format_args!("{what} must be a whole number"))),
        }
    }

    /// A whole number from 0 to `most`, safe to allocate by.
    pub fn count(&mut self, what: &str, most: usize) -> Result<usize, Fault> {
        match self.number(what)? {
            number if number.fract() == 0.0 && (0.0..=most as f64).contains(&number) => {
                Ok(number as usize)
            }
            _ => {
                let most = grouped(most as u128);
                Err(self.fault(format_args!(
                    "{what} must be a whole number from 0 to {most}"
                )))
            }
        }
    }
}
