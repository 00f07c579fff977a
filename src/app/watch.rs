//! Keeps what was made of some files until one of them is saved again.
//!
//! The page asks about once a second, and each time the files' times and sizes are compared. Unlike
//! change notifications, that works on network drives and when a program saves by renaming.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use super::lock;
use super::workspace::is_plain_name;

const MAX_VIEWS: usize = 16;
const MAX_FOLDER_ENTRIES: usize = 2000;
/// Excel takes a file away for a moment while it saves.
const SAVE_TIME: Duration = Duration::from_millis(300);

pub type FileStamp = Option<(SystemTime, u64)>;

pub fn stamp(path: &Path) -> FileStamp {
    let file = path.metadata().ok().filter(|it| it.is_file())?;
    Some((file.modified().ok()?, file.len()))
}

/// Of a file, or of the files directly in a folder but for hidden ones and lock files.
fn stamps(path: &Path) -> BTreeMap<PathBuf, FileStamp> {
    let entries = path
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .take(MAX_FOLDER_ENTRIES);
    let entries = entries.filter(|entry| is_plain_name(&entry.file_name().to_string_lossy()));
    let paths = entries.map(|entry| entry.path()).chain([path.to_owned()]);
    paths
        .map(|path| (stamp(&path), path))
        .map(|(stamp, path)| (path, stamp))
        .collect()
}

/// Files and folders, each as it was when it was added.
#[derive(Default)]
pub struct WatchList(HashMap<PathBuf, BTreeMap<PathBuf, FileStamp>>);

impl WatchList {
    /// Best before it is read, so that a save in between is not missed.
    pub fn add(&mut self, path: &Path) {
        self.0
            .entry(path.to_owned())
            .or_insert_with(|| stamps(path));
    }

    fn has_changed(&self) -> bool {
        self.0.iter().any(|(path, then)| stamps(path) != *then)
    }
}

type WatchedView<T> = Arc<(WatchList, Arc<T>)>;

pub struct ViewCache<T>(Mutex<HashMap<String, WatchedView<T>>>);

impl<T> Default for ViewCache<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> ViewCache<T> {
    /// What `make` gave for `key`, unless `file` or anything that it watched has changed since.
    pub fn get(&self, key: String, file: &Path, make: impl FnOnce(&mut WatchList) -> T) -> Arc<T> {
        let kept = lock(&self.0).get(&key).cloned();
        match kept.as_deref() {
            Some((watched, view)) if !watched.has_changed() => return Arc::clone(view),
            Some(_) if !file.exists() => std::thread::sleep(SAVE_TIME),
            _ => {}
        }
        let mut watched = WatchList::default();
        watched.add(file);
        let view = Arc::new(make(&mut watched));
        let mut views = lock(&self.0);
        if views.len() >= MAX_VIEWS {
            views.clear();
        }
        views.insert(key, Arc::new((watched, Arc::clone(&view))));
        view
    }
}
