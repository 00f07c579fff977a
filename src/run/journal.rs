//! The finished trials of a results folder: one line of JSON each, only ever added to.
//!
//! Each run writes a file of its own, so that no two writers meet and nothing follows a torn line.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::{Event, Folder, Observer, files};
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::plan::{Key, Outcomes};
use crate::search::Outcome;
use crate::table::Place;

/// A write outlives a killed process at once. Against a power cut it is synced this often.
const SYNC_INTERVAL: Duration = Duration::from_secs(5);

/// Every trial that a journal holds.
pub fn read_outcomes(journal: &Path, observer: Observer) -> Result<Outcomes, Error> {
    let mut outcomes = Outcomes::default();
    let mut paths = files::entries(&journal.join("trials"));
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "jsonl"));
    for path in paths {
        let damaged = read_file(&mut outcomes, &path).map_err(Error::io("read", &path))?;
        if let Some(&line) = damaged.first() {
            let count = crate::words::counted(damaged.len(), "damaged record");
            let cause = format!("{count} left out; a run makes such trials again");
            observer(Event::Warning(Diagnostic::at(
                Place::line(&path, line),
                cause,
            )));
        }
    }
    Ok(outcomes)
}

/// Gives the numbers of the lines that could not be read. A torn last line is not among them.
fn read_file(outcomes: &mut Outcomes, path: &Path) -> io::Result<Vec<usize>> {
    let mut reader = BufReader::with_capacity(1 << 16, File::open(path)?);
    let (mut line, mut damaged) = (Vec::new(), Vec::new());
    for number in 1.. {
        line.clear();
        if reader.read_until(b'\n', &mut line)? == 0 {
            break;
        }
        let record = serde_json::from_slice::<(&str, Outcome)>(&line).ok();
        match record.and_then(|(key, outcome)| Some((Key::from_str_radix(key, 16).ok()?, outcome)))
        {
            Some((key, outcome)) => drop(outcomes.add(key, Arc::new(outcome))),
            None if line.ends_with(b"\n") && !line.trim_ascii().is_empty() => damaged.push(number),
            None => {}
        }
    }
    Ok(damaged)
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

    pub fn append(&self, key: Key, outcome: &Outcome) -> Result<(), Error> {
        self.write(key, outcome)
            .map_err(Error::io("write the journal in", &self.folder))
    }

    pub fn sync(&self) -> Result<(), Error> {
        let open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
        open.as_ref()
            .map_or(Ok(()), |(file, _)| file.sync_data())
            .map_err(Error::io("write the journal in", &self.folder))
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
            // `keep` cannot reach a long path on Windows.
            .disable_cleanup(true)
            .make_in(&self.folder, |path| File::create_new(path))?;
        Ok(named.into_file())
    }
}
