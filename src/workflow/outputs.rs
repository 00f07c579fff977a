//! The files that people read, replaced atomically and never at the cost of someone's own work.
//!
//! The journal lists the hash of each file written. A file that is in the way and not on that list
//! was made or changed by someone else, and is set aside under another name.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Component, Path, PathBuf};

use tempfile::TempPath;

use super::Options;
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::report::Destination;
use crate::run::Folder;
use crate::run::files::{self, LONG_WAIT, SHORT_WAIT};
use crate::search::Fingerprint;

const BUFFER: usize = 1 << 16;

pub struct Outputs<'a> {
    folder: &'a Folder,
    /// Lines of "hash name", for every version of a file that may be ours.
    known: BTreeSet<String>,
    written: BTreeSet<String>,
    warnings: Vec<Diagnostic>,
}

impl<'a> Outputs<'a> {
    pub fn new(folder: &'a Folder) -> Self {
        let list = folder.journal().join("outputs");
        let listed = files::retry(LONG_WAIT, || fs::read_to_string(&list)).unwrap_or_default();
        Self {
            folder,
            known: listed.lines().map(str::to_owned).collect(),
            written: BTreeSet::new(),
            warnings: Vec::new(),
        }
    }

    /// The files that earlier runs wrote.
    pub fn known_names(&self) -> impl Iterator<Item = &str> {
        self.known
            .iter()
            .filter_map(|line| Some(line.split_once(' ')?.1))
    }

    /// Removes our own earlier files that are `owned`, or in a folder that is, and were not written again, and warns
    /// of any that did not go as planned.
    pub fn finish(mut self, owned: &[&str], options: &Options) -> Result<(), Error> {
        for line in self
            .known
            .difference(&self.written.clone())
            .cloned()
            .collect::<Vec<_>>()
        {
            let name = line.split_once(' ').map_or("", |(_, name)| name);
            let is_owned = owned.iter().any(|owned| Path::new(name).starts_with(owned))
                && Path::new(name)
                    .components()
                    .all(|part| matches!(part, Component::Normal(_)));
            let path = self.folder.root().join(name);
            let is_there = self.line_for(name).is_ok_and(|current| current == line);
            if is_there && !(is_owned && fs::remove_file(&path).is_ok()) {
                self.written.insert(line);
            } else if is_there {
                // Only a folder that this leaves empty can be removed.
                let folders = path.ancestors().skip(1);
                for folder in folders.take_while(|&folder| folder != self.folder.root()) {
                    let _ = fs::remove_dir(folder);
                }
            }
        }
        let list: String = self
            .written
            .iter()
            .map(|line| format!("{line}\n"))
            .collect();
        files::replace(&self.folder.journal().join("outputs"), list.as_bytes())?;
        self.warnings
            .into_iter()
            .for_each(|warning| options.warn(warning));
        Ok(())
    }

    fn place(&mut self, mut draft: TempPath, hash: &str, name: &str) -> io::Result<PathBuf> {
        const MAX_TRIES: usize = 20;
        let mut refusal = io::Error::other("every name for it is in use");
        for attempt in 1..=MAX_TRIES {
            let candidate = if attempt == 1 {
                name.to_owned()
            } else {
                with_note(name, &attempt.to_string())
            };
            let path = self.folder.root().join(&candidate);
            if sign_of_use(&path).is_some() || self.set_aside_if_foreign(&candidate).is_err() {
                continue;
            }
            // Listed before it lands, so that a crash in between cannot make it look foreign.
            let line = format!("{hash} {candidate}");
            let list = self.folder.journal().join("outputs");
            let open = || File::options().append(true).create(true).open(&list);
            files::retry(LONG_WAIT, open)?.write_all(format!("\n{line}\n").as_bytes())?;
            // With no file in the way, it is the draft that is held, and another name would not help.
            let wait = if path.exists() { SHORT_WAIT } else { LONG_WAIT };
            match files::persist(&mut draft, &path, wait) {
                Ok(()) => {
                    self.written.insert(line);
                    if attempt > 1 {
                        self.warnings.push(Diagnostic::new(format!("{name} is locked or open in another program, so the new one is beside it: {}{}", path.display(), sign_of_use(&self.folder.root().join(name)).unwrap_or_default())).located(path.display()));
                    }
                    return Ok(path);
                }
                Err(error) if !path.exists() => return Err(error),
                Err(error) => refusal = error,
            }
        }
        Err(refusal)
    }

    fn set_aside_if_foreign(&mut self, name: &str) -> io::Result<()> {
        let path = self.folder.root().join(name);
        if !path.exists() || self.known.contains(&self.line_for(name)?) {
            return Ok(());
        }
        let notes = (1..).map(|count| {
            if count == 1 {
                "yours".to_owned()
            } else {
                format!("yours {count}")
            }
        });
        let free = notes
            .map(|note| self.folder.root().join(with_note(name, &note)))
            .find(|aside| !aside.exists());
        let aside = free.expect("the names never run out");
        files::rename(&path, &aside, SHORT_WAIT)?;
        self.warnings.push(
            Diagnostic::new(format!(
                "{name} was not as trialbook left it, so it is kept as {}",
                aside.display()
            ))
            .located(aside.display()),
        );
        Ok(())
    }

    fn line_for(&self, name: &str) -> io::Result<String> {
        Ok(format!(
            "{} {name}",
            hash_of(&self.folder.root().join(name))?
        ))
    }
}

impl Destination for Outputs<'_> {
    type File = BufWriter<File>;

    fn write(
        &mut self,
        name: &str,
        content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<PathBuf, Error> {
        let path = self.folder.root().join(name);
        let (draft, hash) = fill_draft(&path, content).map_err(Error::io("write", &path))?;
        self.place(draft, &hash, name)
            .map_err(Error::io("write", &path))
    }
}

fn fill_draft(
    path: &Path,
    content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> io::Result<(TempPath, String)> {
    let draft = files::draft_in(path.parent().unwrap_or(Path::new(".")))?;
    let mut writer = BufWriter::with_capacity(BUFFER, draft.as_file().try_clone()?);
    content(&mut writer)?;
    writer.flush()?;
    let hash = hash_of(draft.path())?;
    Ok((draft.into_temp_path(), hash))
}

fn hash_of(path: &Path) -> io::Result<String> {
    let mut fingerprint = Fingerprint::default();
    fingerprint.read(files::retry(SHORT_WAIT, || File::open(path))?)?;
    Ok(fingerprint.hex())
}

/// "report.xlsx" and "2" give "report (2).xlsx".
pub fn with_note(name: &str, note: &str) -> String {
    match name.rsplit_once('.') {
        Some((stem, ending)) => format!("{stem} ({note}).{ending}"),
        None => format!("{name} ({note})"),
    }
}

/// Windows refuses to replace an open file. Elsewhere the only sign is the owner file that Excel
/// or LibreOffice keeps beside it, or a file that is marked read-only.
pub fn sign_of_use(path: &Path) -> Option<String> {
    let (file, name) = (
        fs::metadata(path).ok()?,
        path.file_name()?.to_string_lossy(),
    );
    let owners =
        [format!("~${name}"), format!(".~lock.{name}#")].map(|owner| path.with_file_name(owner));
    let owner = owners.iter().find(|owner| owner.exists());
    let by_owner = owner.map(|owner| {
        format!(
            "; if it is not open, delete {}, which a spreadsheet left behind",
            owner.display()
        )
    });
    by_owner.or(file
        .permissions()
        .readonly()
        .then(|| "; it is marked read-only".to_owned()))
}
