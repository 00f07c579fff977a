//! Writing a file so that a reader sees either all of the old one or all of the new.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use tempfile::{NamedTempFile, TempPath};

use crate::error::Error;

const DRAFT_PREFIX: &str = ".trialbook-draft-";

/// How long to wait for a file that a person may have open, when another name would do.
pub const SHORT_WAIT: Duration = Duration::from_secs(2);
/// How long to wait for a file that the work cannot go on without.
pub const LONG_WAIT: Duration = Duration::from_secs(10);

/// A temporary file in `folder`, with the permissions of any other new file.
pub fn draft_in(folder: &Path) -> io::Result<NamedTempFile> {
    fs::create_dir_all(folder)?;
    tempfile::Builder::new()
        .prefix(DRAFT_PREFIX)
        .make_in(folder, |path| File::create_new(path))
}

pub fn is_draft(path: &Path) -> bool {
    path.file_name()
        .is_some_and(|name| name.to_string_lossy().starts_with(DRAFT_PREFIX))
}

/// Removes the drafts that a killed run left in `folder`. Only for one who has the folder alone.
pub fn sweep_drafts(folder: &Path) {
    for draft in entries(folder).iter().filter(|path| is_draft(path)) {
        // One that stays does no harm.
        let _ = fs::remove_file(draft);
    }
}

/// Everything in a folder, sorted; nothing if it cannot be read.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .collect();
    paths.sort();
    paths
}

pub fn replace(path: &Path, content: &[u8]) -> Result<(), Error> {
    let write = || -> io::Result<()> {
        let mut draft = draft_in(path.parent().unwrap_or(Path::new(".")))?;
        draft.write_all(content)?;
        draft.as_file().sync_data()?;
        persist(&mut draft.into_temp_path(), path, LONG_WAIT)
    };
    write().map_err(Error::io("write", path))
}

/// Gives a draft its name. `tempfile`'s own way cannot reach a long path on Windows.
pub fn persist(draft: &mut TempPath, path: &Path, wait: Duration) -> io::Result<()> {
    rename(draft, path, wait)?;
    draft.disable_cleanup(true);
    Ok(())
}

pub fn rename(from: &Path, to: &Path, wait: Duration) -> io::Result<()> {
    retry(wait, || fs::rename(from, to))
}

/// Tries again while Windows says that the file is in use: virus scanners, the search index and
/// OneDrive each hold a new file for a moment.
pub fn retry<T>(wait: Duration, mut action: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    const PAUSE: Duration = Duration::from_millis(20);
    let started = Instant::now();
    loop {
        match action() {
            Err(error) if is_in_use(&error) && started.elapsed() < wait => thread::sleep(PAUSE),
            result => return result,
        }
    }
}

fn is_in_use(error: &io::Error) -> bool {
    // Access denied, a sharing violation, a lock violation, and a file mapped into memory.
    cfg!(windows) && matches!(error.raw_os_error(), Some(5 | 32 | 33 | 1224))
}

/// Milliseconds since 1970, padded so that names that start with it sort by age.
pub fn timestamp() -> String {
    let now = SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap_or_default();
    format!("{:014}", now.as_millis())
}
