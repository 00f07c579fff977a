//! Why a command could not do its work.

use std::path::Path;
use std::{fmt, io};

use crate::fault::{Fault, Faults};

#[derive(Debug)]
pub enum Trouble {
    /// The user can mend it in a sheet or on the command line.
    Input(Faults),
    /// The work itself went wrong: a full disk, a busy folder, a solver that will not start.
    Failed(Fault),
}

impl Trouble {
    pub fn failed(message: impl Into<String>) -> Self {
        Self::Failed(Fault::new(message))
    }

    /// For `map_err`: "cannot `verb` `path`: the system's reason".
    pub fn io<'a>(verb: &'a str, path: &'a Path) -> impl Fn(io::Error) -> Self + 'a {
        move |error| Self::failed(format!("cannot {verb} {}: {error}", path.display()))
    }
}

impl From<Faults> for Trouble {
    fn from(faults: Faults) -> Self {
        Self::Input(faults)
    }
}

impl From<Fault> for Trouble {
    fn from(fault: Fault) -> Self {
        Self::Input(fault.into())
    }
}

impl fmt::Display for Trouble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(faults) => faults.fmt(f),
            Self::Failed(fault) => fault.fmt(f),
        }
    }
}
