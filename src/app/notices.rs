//! Errors and warnings as the page shows them.

use serde_json::{Value, json};

use super::workspace::Workspace;
use crate::diagnostic::Diagnostic;
use crate::error::Error;

pub const MAX_NOTICES: usize = 50;

/// Why a request was not carried out.
pub enum Rejection {
    /// A guard stopped it.
    Forbidden(Diagnostic),
    Failed(Error),
}

impl<T: Into<Error>> From<T> for Rejection {
    fn from(error: T) -> Self {
        Self::Failed(error.into())
    }
}

impl Rejection {
    pub fn notices(&self, workspace: &Workspace) -> Vec<Value> {
        match self {
            Self::Forbidden(error) => notices(workspace, [error]),
            Self::Failed(error) => notices(workspace, error.diagnostics.iter()),
        }
    }
}

pub fn notices<'a>(
    workspace: &Workspace,
    all: impl IntoIterator<Item = &'a Diagnostic>,
) -> Vec<Value> {
    let notice = |it: &Diagnostic| {
        // Advice to type a command is of no use here.
        let help = it
            .help
            .as_ref()
            .filter(|help| !help.contains("\"trialbook ") && !help.contains("--out"));
        json!({
            "cell": it.location.as_ref().and_then(|location| location.cell.as_ref()),
            "message": workspace.shortened(&it.message),
            "help": help.map(|help| workspace.shortened(help)),
        })
    };
    all.into_iter().take(MAX_NOTICES).map(notice).collect()
}
