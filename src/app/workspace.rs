//! The chosen folder, and the one way from a name in a request to a path under it.

use std::fs;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use itertools::Itertools;

use super::notices::Rejection;
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::run::files;
use crate::table::{absolute_path, canonical_path, is_table_file};
use crate::workflow;

pub struct Workspace {
    /// As its user knows it.
    root: PathBuf,
    /// With links followed.
    canonical: PathBuf,
}

impl Workspace {
    pub fn open(folder: &Path) -> Result<Self, Error> {
        let open = || {
            fs::create_dir_all(folder)?;
            let root = absolute_path(folder)?.components().collect();
            Ok(Self {
                root,
                canonical: canonical_path(folder)?,
            })
        };
        open().map_err(Error::io("work in", folder))
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The workbook or CSV file that `name` means, with `/` between its parts. It need not exist.
    pub fn spreadsheet(&self, name: &str) -> Result<PathBuf, Rejection> {
        if !name.split('/').all(is_plain_name) {
            let error = Diagnostic::new(format!(
                "\"{name}\" cannot be the name of a file in this folder"
            ));
            let help = "use letters, digits, spaces and hyphens, and no name that Windows reserves, such as con";
            return Err(Rejection::Forbidden(error.with_help(help)));
        }
        let path = self.root.join(PathBuf::from_iter(name.split('/')));
        self.require_inside(&path)?;
        if !is_table_file(&path) || path.exists() && !path.is_file() {
            let error = Diagnostic::at(path.display(), "this is not a workbook or a CSV file");
            return Err(Rejection::Forbidden(error));
        }
        Ok(path)
    }

    /// The same for a file that is to be made in the folder itself.
    pub fn new_spreadsheet(&self, name: &str) -> Result<PathBuf, Rejection> {
        if name.contains('/') {
            let error = Diagnostic::new(format!(
                "a file's name cannot have a / in it, but \"{name}\" has"
            ));
            return Err(Rejection::Forbidden(error));
        }
        self.spreadsheet(name)
    }

    /// The results folder of a study or a table.
    pub fn results_of(&self, input: &Path) -> Result<PathBuf, Rejection> {
        let mut results = workflow::results_beside(input);
        // The chosen folder may be the results folder that a follow-up lies in.
        if !results.starts_with(&self.root) {
            results = self
                .root
                .join("results")
                .join(results.file_name().unwrap_or_default());
        }
        self.require_inside(&results).map(|()| results)
    }

    /// For a folder that is to be read or written as a whole. It may have come from someone else.
    pub fn require_no_links(folder: &Path) -> Result<(), Rejection> {
        for path in files::entries(folder) {
            if path.is_symlink() {
                let error = Diagnostic::at(
                    path.display(),
                    "this is a link, which a results folder may not hold",
                );
                return Err(Rejection::Forbidden(error.with_help("remove the link")));
            }
            Self::require_no_links(&path)?;
        }
        Ok(())
    }

    pub fn require_inside(&self, path: &Path) -> Result<(), Rejection> {
        // A link to nothing counts as there, and then has no canonical path.
        let nearest = path.ancestors().find(|way| way.symlink_metadata().is_ok());
        match nearest.and_then(|way| canonical_path(way).ok()) {
            Some(real) if real.starts_with(&self.canonical) => Ok(()),
            _ => Err(Rejection::Forbidden(Diagnostic::at(
                path.display(),
                "this leads out of the folder that trialbook was started in",
            ))),
        }
    }

    /// What the page calls a path under the folder.
    pub fn name_of(&self, path: &Path) -> String {
        let parts = path.strip_prefix(&self.root).unwrap_or(path).iter();
        parts.map(|part| part.to_string_lossy()).join("/")
    }

    /// A message with the folder left off the paths in it.
    pub fn shortened(&self, message: &str) -> String {
        message.replace(&format!("{}{MAIN_SEPARATOR}", self.root.display()), "")
    }
}

/// Whether every system takes `part` for one ordinary file or folder that is not hidden. That
/// leaves out `..`, Windows' drives, shares, streams and devices, and a spreadsheet's lock files.
pub fn is_plain_name(part: &str) -> bool {
    let stem = part
        .split('.')
        .next()
        .unwrap_or_default()
        .trim_end()
        .to_lowercase();
    let port = stem.strip_prefix("com").or(stem.strip_prefix("lpt"));
    let is_device = ["con", "prn", "aux", "nul", "conin$", "conout$"].contains(&&*stem)
        || port.is_some_and(|it| it.chars().exactly_one().is_ok_and(char::is_numeric));
    !(stem.is_empty()
        || is_device
        || part.starts_with("~$")
        || part.ends_with(['.', ' '])
        || part.contains(|c: char| c.is_control() || "/\\:*?\"<>|".contains(c)))
}
