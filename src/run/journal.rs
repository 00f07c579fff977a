//! The finished trials of a results folder: one line of JSON each, only ever added to.
//!
//! Each run writes a file of its own, so that no two writers meet and nothing follows a torn line.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::{Folder, Outcome, files};
use crate::study::plan::Key;
use crate::trouble::Trouble;

/// A write outlives a killed process at once. Against a power cut it is synced this often.
const SYNC_INTERVAL: Duration = Duration::from_secs(5);

/// Every stored trial, of this study or of an earlier form of it.
#[derive(Default)]
pub struct Outcomes(HashMap<Key, Arc<Outcome>>);

impl Outcomes {
    pub fn read(journal: &Path, warn: &mut dyn FnMut(&str)) -> Result<Self, Trouble> {
        let mut outcomes = Self::default();
        for path in files::entries(&journal.join("trials"))
            .iter()
            .filter(|path| path.extension().is_some_and(|ending| ending == "jsonl"))
        {
            let damaged = outcomes
                .read_file(path)
                .map_err(Trouble::io("read", path))?;
            if let Some(line) = damaged.first() {
                let count = crate::words::counted(damaged.len(), "damaged record");
                warn(&format!(
                    "{}, line {line}: {count} left out; a run makes such trials again",
                    path.display()
                ));
            }
        }
        Ok(outcomes)
    }

    pub fn get(&self, key: &Key) -> Option<&Arc<Outcome>> {
        self.0.get(key)
    }

    /// Whether a trial need not run. One that failed is tried again.
    pub fn is_settled(&self, key: &Key) -> bool {
        self.get(key)
            .is_some_and(|outcome| outcome.failure.is_none())
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Keeps the first result of a trial, or else its latest failure. True if this one is kept.
    pub fn add(&mut self, key: Key, outcome: Arc<Outcome>) -> bool {
        match self.0.entry(key) {
            Entry::Occupied(held) if held.get().failure.is_none() => false,
            entry => {
                entry.insert_entry(outcome);
                true
            }
        }
    }

    pub fn into_sorted(self) -> Vec<(Key, Arc<Outcome>)> {
        let mut all: Vec<_> = self.0.into_iter().collect();
        all.sort_unstable_by_key(|&(key, _)| key);
        all
    }

    /// Gives the numbers of the lines that could not be read. A torn last line is not among them.
    fn read_file(&mut self, path: &Path) -> io::Result<Vec<usize>> {
        let mut reader = BufReader::with_capacity(1 << 16, File::open(path)?);
        let (mut line, mut damaged) = (Vec::new(), Vec::new());
        for number in 1.. {
            line.clear();
            if reader.read_until(b'\n', &mut line)? == 0 {
                break;
            }
            let record = serde_json::from_slice::<(&str, Outcome)>(&line).ok();
            match record
                .and_then(|(key, outcome)| Some((Key::from_str_radix(key, 16).ok()?, outcome)))
            {
                Some((key, outcome)) => drop(self.add(key, Arc::new(outcome))),
                None if line.ends_with(b"\n") && !line.trim_ascii().is_empty() => {
                    damaged.push(number)
                }
                None => {}
            }
        }
        Ok(damaged)
    }
}

/// One run's file of trials. It is made when the first trial is written.
pub struct Journal {
    folder: PathBuf,
    writer: String,
    open: Mutex<Option<(File, Instant)>>,
}

impl Journal {
    /// `writer` goes into the file's name, for people's sake.
    pub fn new(folder: &Folder, writer: &str) -> Self {
        Self {
            folder: folder.journal().join("trials"),
            writer: writer.to_owned(),
            open: Mutex::new(None),
        }
    }

    pub fn append(&self, key: Key, outcome: &Outcome) -> Result<(), Trouble> {
        self.write(key, outcome)
            .map_err(Trouble::io("write the journal in", &self.folder))
    }

    pub fn sync(&self) -> Result<(), Trouble> {
        let open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
        open.as_ref()
            .map_or(Ok(()), |(file, _)| file.sync_data())
            .map_err(Trouble::io("write the journal in", &self.folder))
    }

    fn write(&self, key: Key, outcome: &Outcome) -> io::Result<()> {
        let mut line = Vec::with_capacity(512);
        serde_json::to_writer(&mut line, &(format!("{key:032x}"), outcome))?;
        line.push(b'\n');
        let mut open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
        // After a failed write the file stays closed, so a later record starts a new one.
        let (mut file, mut synced) = match open.take() {
            Some(open) => open,
            None => (self.create()?, Instant::now()),
        };
        file.write_all(&line)?;
        if synced.elapsed() > SYNC_INTERVAL {
            file.sync_data()?;
            synced = Instant::now();
        }
        *open = Some((file, synced));
        Ok(())
    }

    fn create(&self) -> io::Result<File> {
        fs::create_dir_all(&self.folder)?;
        let prefix = format!("{}-{}-", files::timestamp(), self.writer);
        let named = tempfile::Builder::new()
            .prefix(&prefix)
            .suffix(".jsonl")
            .make_in(&self.folder, |path| File::create_new(path))?;
        named
            .keep()
            .map(|(file, _)| file)
            .map_err(|refused| refused.error)
    }
}
