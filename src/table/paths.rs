//! Paths as people type and paste them into a sheet.

use std::path::{self, Path, PathBuf};
use std::{fs, io};

use unicode_normalization::UnicodeNormalization;

use crate::diagnostic::Diagnostic;
use crate::words::nearest;

const QUOTES: [(char, char); 4] = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')];

/// The path that `typed` means, relative to the folder `base`.
///
/// Backslashes, the quotes that Windows' "Copy as path" adds, and `~/` work on every system.
pub fn resolve_path(base: &Path, typed: &str) -> PathBuf {
    let typed = typed.trim();
    let unquoted = |&(open, close): &(char, char)| typed.strip_prefix(open)?.strip_suffix(close);
    let typed = QUOTES.iter().find_map(unquoted).unwrap_or(typed).trim();
    let slashed = typed.replace('\\', "/");
    // Some programs on Windows take a slash for the start of a switch.
    let joined = |text: &str| base.join(text.replace('/', path::MAIN_SEPARATOR_STR));
    // A name that came from a Mac may have its accents apart from their letters.
    let spellings = [joined(typed), joined(&slashed.nfd().collect::<String>())];
    if let Some(found) = spellings.into_iter().find(|path| path.exists()) {
        return found;
    }
    match (slashed.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => joined(&slashed),
    }
}

/// [`fs::canonicalize`], in the form that people and other programs read.
pub fn canonical_path(path: &Path) -> io::Result<PathBuf> {
    match (fs::canonicalize(path), fs::symlink_metadata(path)) {
        // Some drives cannot resolve a path, and Wine cannot resolve a long one. What is no link
        // lies in its parent.
        (Err(_), Ok(entry)) if cfg!(windows) && !entry.is_symlink() => {
            let path = absolute_path(path)?;
            match path.parent().zip(path.file_name()) {
                Some((parent, name)) => Ok(canonical_path(parent)?.join(name)),
                None => Ok(path),
            }
        }
        (resolved, _) => resolved.map(ordinary_path),
    }
}

/// [`path::absolute`], in the form that people and other programs read.
pub fn absolute_path(path: &Path) -> io::Result<PathBuf> {
    path::absolute(path).map(ordinary_path)
}

/// Without Windows' prefix `\\?\`. The standard library puts it back where a long path needs it.
pub fn ordinary_path(path: PathBuf) -> PathBuf {
    let text = path.to_str().filter(|_| cfg!(windows));
    text.and_then(strip_verbatim).map_or(path, PathBuf::from)
}

fn strip_verbatim(path: &str) -> Option<String> {
    let rest = path.strip_prefix(r"\\?\")?;
    match rest.strip_prefix(r"UNC\") {
        Some(share) => Some(format!(r"\\{share}")),
        // A volume with no drive letter has no other form.
        None => (rest.get(1..3) == Some(r":\")).then(|| rest.to_owned()),
    }
}

/// The error for a path that leads nowhere, with a neighbour that may be meant.
pub(super) fn missing(path: &Path) -> Diagnostic {
    let error = Diagnostic::at(path.display(), "there is no such file or folder");
    match likely_meant(path) {
        Some(meant) => error.with_help(format!("did you mean \"{}\"?", meant.display())),
        None => error,
    }
}

fn likely_meant(path: &Path) -> Option<PathBuf> {
    let typed = path.file_name()?.to_str()?;
    let folder = path.parent()?;
    let names = names_in(&Path::new(".").join(folder)).ok()?;
    // Windows hides endings, so people leave them off or double them.
    let stem = |name: &str| name.split('.').next().map(str::to_lowercase);
    let same_stem = names.iter().find(|name| stem(name) == stem(typed));
    let meant =
        nearest(typed, names.iter().map(String::as_str)).or(same_stem.map(String::as_str))?;
    (meant != typed).then(|| folder.join(meant))
}

/// The names in a folder, sorted, without hidden files and the lock files of an open workbook.
pub(super) fn names_in(folder: &Path) -> io::Result<Vec<String>> {
    let mut names: Vec<String> = fs::read_dir(folder)?
        .filter_map(|entry| entry.ok()?.file_name().into_string().ok())
        .filter(|name| !name.starts_with('.') && !name.starts_with("~$"))
        .collect();
    names.sort();
    Ok(names)
}

#[cfg(test)]
mod tests {
    use super::strip_verbatim;

    #[test]
    fn only_a_drive_or_a_share_loses_the_verbatim_prefix() {
        for (path, expected) in [
            (r"\\?\C:\Études\a.xlsx", Some(r"C:\Études\a.xlsx")),
            (r"\\?\UNC\server\share\a", Some(r"\\server\share\a")),
            (r"\\?\Volume{26a21bda}\a", None),
            (r"\\server\share\a", None),
            (r"C:\a", None),
        ] {
            assert_eq!(strip_verbatim(path).as_deref(), expected);
        }
    }
}
