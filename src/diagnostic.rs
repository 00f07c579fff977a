//! Errors and warnings about the input, each with its location.

use std::{fmt, path};

use serde::Serialize;

/// Where something stands, as exactly as is known. Lines and rows count from 1.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Location {
    pub file: String,
    pub sheet: Option<String>,
    pub line: Option<u64>,
    /// For a row of a workbook as a whole.
    pub row: Option<u64>,
    /// Such as `D11`.
    pub cell: Option<String>,
    /// What is no cell, such as a part of a saved Solver model.
    pub detail: Option<String>,
}

impl Location {
    pub fn file(file: impl fmt::Display) -> Self {
        Self {
            file: file.to_string(),
            ..Self::default()
        }
    }

    pub fn sheet(file: impl fmt::Display, sheet: &str) -> Self {
        let sheet = Some(sheet.to_owned());
        Self {
            sheet,
            ..Self::file(file)
        }
    }

    #[must_use]
    pub fn with_detail(mut self, detail: impl fmt::Display) -> Self {
        let earlier = self.detail.map_or(String::new(), |earlier| earlier + ", ");
        self.detail = Some(format!("{earlier}{detail}"));
        self
    }
}

impl From<path::Display<'_>> for Location {
    fn from(path: path::Display) -> Self {
        Self::file(path)
    }
}

impl From<&Location> for Location {
    fn from(location: &Location) -> Self {
        location.clone()
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        self.sheet
            .iter()
            .try_for_each(|it| write!(f, ", sheet {it}"))?;
        self.line
            .iter()
            .try_for_each(|it| write!(f, ", line {it}"))?;
        self.row.iter().try_for_each(|it| write!(f, ", row {it}"))?;
        self.cell
            .iter()
            .try_for_each(|it| write!(f, ", cell {it}"))?;
        self.detail.iter().try_for_each(|it| write!(f, ", {it}"))
    }
}

/// An error or a warning.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Diagnostic {
    /// It stands alone: it names the location, the rule and the offending value.
    pub message: String,
    pub help: Option<String>,
    pub location: Option<Box<Location>>,
}

impl Diagnostic {
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            help: None,
            location: None,
        }
    }

    /// Reads "`location`: `cause`".
    pub fn at(location: impl Into<Location>, cause: impl fmt::Display) -> Self {
        let location = location.into();
        Self::new(format!("{location}: {cause}")).located(location)
    }

    /// For a message that names its location in its own way.
    #[must_use]
    pub fn located(mut self, location: impl Into<Location>) -> Self {
        self.location = Some(Box::new(location.into()));
        self
    }

    /// The same, with `location` before its message.
    #[must_use]
    pub fn within(self, location: impl Into<Location>) -> Self {
        Self {
            help: self.help,
            ..Self::at(location, self.message)
        }
    }

    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "error: {}", self.message)?;
        match &self.help {
            Some(help) => write!(f, "\n  help: {help}"),
            None => Ok(()),
        }
    }
}

/// Every error found so far, so that one pass over a sheet reports them all.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Diagnostics(Vec<Diagnostic>);

/// Past this many, the errors of one input nearly always share a cause.
const MAX_SHOWN: usize = 50;

impl Diagnostics {
    pub fn push(&mut self, error: Diagnostic) {
        if self.0.len() > MAX_SHOWN || !self.0.contains(&error) {
            self.0.push(error);
        }
    }

    /// The value, or `None` once its errors have been added to these.
    pub fn keep<T>(&mut self, result: Result<T, impl Into<Diagnostics>>) -> Option<T> {
        result
            .map_err(|errors| errors.into().0.into_iter().for_each(|f| self.push(f)))
            .ok()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Diagnostic> {
        self.0.iter()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A warning that a sheet was passed over for these errors.
    pub fn leaving_out(&self, sheet: &str) -> String {
        let first = self.0.first().map_or("", |error| &error.message);
        format!("The model on sheet {sheet} is left out. {first}.")
    }

    /// Fails with the errors gathered so far, if there are any.
    pub fn check(&mut self) -> Result<(), Diagnostics> {
        if self.is_empty() {
            Ok(())
        } else {
            Err(std::mem::take(self))
        }
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(error: Diagnostic) -> Self {
        Self(vec![error])
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown: Vec<String> = self
            .0
            .iter()
            .take(MAX_SHOWN)
            .map(Diagnostic::to_string)
            .collect();
        f.write_str(&shown.join("\n"))?;
        match self.0.len() - shown.len() {
            0 => Ok(()),
            more => write!(f, "\n... and {more} more"),
        }
    }
}
