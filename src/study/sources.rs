//! The files and folders that the `instance` rows name.

use std::path::{Path, PathBuf};

use super::settings::MAX_INSTANCES;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::table::{Cell, canonical_path, read_text, resolve_path};
use crate::words;

/// One instance's input, before the problem's settings multiply it.
#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    /// As the study records it: relative to the study if it was typed so.
    pub location: String,
    pub path: PathBuf,
    pub part: Option<String>,
    pub is_test: bool,
}

impl Input {
    /// What it may be called, from the shortest name to the most exact.
    pub fn names(&self) -> [String; 3] {
        if let Some(definition) = self
            .part
            .as_ref()
            .filter(|_| self.path.as_os_str().is_empty())
        {
            return [(); 3].map(|()| definition.clone());
        }
        let text =
            |name: Option<&std::ffi::OsStr>| name.map(|name| name.to_string_lossy().into_owned());
        let whole_path = canonical_path(&self.path).unwrap_or_default();
        let file = text(self.path.file_name())
            .or(text(whole_path.file_name()))
            .unwrap_or(self.location.clone());
        let stem = text(self.path.file_stem())
            .filter(|_| self.path.is_file())
            .unwrap_or(file.clone());
        [stem, file, self.location.clone()].map(|name| match &self.part {
            Some(part) => format!("{name}#{part}"),
            None => name,
        })
    }
}

/// With `must_exist` off, a name that is no file is passed on as it is, for an outside solver.
pub fn find(
    cells: &[Cell],
    folder: &Path,
    must_exist: bool,
) -> Result<Vec<(Input, Cell)>, Diagnostics> {
    let (mut inputs, mut errors) = (Vec::new(), Diagnostics::default());
    for cell in cells {
        let Some(text) = errors.keep(cell.text("instance")) else {
            continue;
        };
        let is_one = resolve_path(folder, &text).exists() || !must_exist;
        for typed in text
            .split(|c| !is_one && matches!(c, ';' | '\n'))
            .map(str::trim)
            .filter(|typed| !typed.is_empty())
        {
            let found = errors.keep(find_one(typed, &cell.with_text(typed), folder, must_exist));
            inputs.extend(
                found
                    .into_iter()
                    .flatten()
                    .map(|input| (input, cell.clone())),
            );
        }
        if inputs.len() > MAX_INSTANCES {
            return Err(cell
                .error(format!(
                    "a study may have at most {}",
                    words::counted(MAX_INSTANCES, "instance")
                ))
                .into());
        }
    }
    errors.check().map(|()| inputs)
}

fn find_one(
    typed: &str,
    cell: &Cell,
    folder: &Path,
    must_exist: bool,
) -> Result<Vec<Input>, Diagnostic> {
    let whole = (typed, None);
    let cuts = typed
        .match_indices('#')
        .map(|(at, _)| (typed[..at].trim(), Some(typed[at + 1..].trim().to_owned())));
    let readings: Vec<(&str, Option<String>)> = [whole].into_iter().chain(cuts).collect();
    let input = |path: PathBuf, part: &Option<String>| Input {
        location: location_of(&path, folder),
        part: part.clone(),
        is_test: false,
        path,
    };
    if let Some((name, part)) = readings
        .iter()
        .find(|(name, _)| resolve_path(folder, name).exists())
    {
        return Ok(vec![input(resolve_path(folder, name), part)]);
    }
    if let Some(list) = typed
        .strip_prefix('@')
        .map(|name| resolve_path(folder, name))
        .filter(|list| list.is_file())
    {
        let home = list.parent().unwrap_or(folder);
        let mut inputs = Vec::new();
        for line in lines_of(&read_text(&list)?) {
            let first = line.split_whitespace().next().unwrap_or(line);
            let is_beside = [line, first].iter().any(|name| home.join(name).exists());
            let line = if is_beside {
                location_of(&home.join(line), folder)
            } else {
                line.trim_start_matches('@').to_owned()
            };
            inputs.extend(find_one(&line, &cell.with_text(&line), folder, must_exist)?);
        }
        return Some(inputs)
            .filter(|inputs| !inputs.is_empty())
            .ok_or_else(|| cell.error("the list must name an instance"));
    }
    let is_pattern = typed.contains(['*', '?', '[']);
    for (pattern, part) in readings.iter().filter(|_| is_pattern) {
        let paths = matches_of(pattern, folder);
        if !paths.is_empty() {
            return Ok(paths.into_iter().map(|path| input(path, part)).collect());
        }
    }
    if is_pattern && (must_exist || typed.contains('*')) {
        return Err(cell
            .error("instance must match at least one file or folder")
            .with_help("paths are relative to the study file"));
    }
    if must_exist {
        return Err(missing(
            &resolve_path(folder, readings[readings.len().min(2) - 1].0),
            cell,
        ));
    }
    Ok(vec![Input {
        location: typed.to_owned(),
        path: PathBuf::new(),
        part: None,
        is_test: false,
    }])
}

/// Of a list of instances, without its comments.
fn lines_of(text: &str) -> impl Iterator<Item = &str> {
    let lines = text
        .lines()
        .map(|line| line.split(" #").next().unwrap_or(line).trim());
    lines.filter(|line| !line.is_empty() && !line.starts_with('#'))
}

/// A warning if the instance's file looks like a list of instances, as irace takes.
pub fn warn_of_list((input, cell): &(Input, Cell)) -> Option<Diagnostic> {
    const MAX_BYTES: u64 = 1 << 20;
    input
        .path
        .metadata()
        .ok()
        .filter(|file| file.len() < MAX_BYTES)?;
    let text = read_text(&input.path).ok()?;
    let is_file_name = |line: &str| {
        let name = Path::new(line.split_whitespace().next().unwrap_or(line));
        let ending = name.extension().and_then(|ending| ending.to_str());
        ending.is_some_and(|ending| ending.starts_with(char::is_alphabetic))
            || input.path.with_file_name("").join(name).is_file()
    };
    let name = &input.location;
    let cause = format!(
        "{name} looks like a list of instances, but is passed as one instance; to read it as a list, write @{name}"
    );
    (lines_of(&text).next().is_some() && lines_of(&text).all(is_file_name))
        .then(|| Diagnostic::at(cell.place(), cause))
}

/// The words of an instance such as `a.tsp --optimum 5`, the first as a full path if it is a file.
pub fn with_arguments(location: &str, folder: &Path) -> Option<Vec<String>> {
    let mut words: Vec<String> = location.split_whitespace().map(str::to_owned).collect();
    let file = resolve_path(folder, words.first()?);
    if words.len() < 2 || resolve_path(folder, location).exists() {
        return None;
    } else if file.is_file() {
        words[0] = file.to_string_lossy().into_owned();
    } else {
        words[1..]
            .iter()
            .find(|word| word.len() > 1 && word.starts_with('-'))?;
    }
    Some(words)
}

pub fn location_of(path: &Path, folder: &Path) -> String {
    match path
        .strip_prefix(folder)
        .unwrap_or(path)
        .to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/")
    {
        location if location.is_empty() => ".".to_owned(),
        location => location,
    }
}

pub fn matches_of(pattern: &str, folder: &Path) -> Vec<PathBuf> {
    let base = glob::Pattern::escape(&folder.to_string_lossy());
    let options = glob::MatchOptions {
        require_literal_leading_dot: true,
        ..glob::MatchOptions::default()
    };
    let found = glob::glob_with(
        &resolve_path(Path::new(&base), pattern).to_string_lossy(),
        options,
    );
    let is_lock_file = |path: &PathBuf| {
        path.file_name()
            .is_some_and(|name| name.to_string_lossy().starts_with("~$"))
    };
    let mut paths: Vec<PathBuf> = found
        .into_iter()
        .flatten()
        .flatten()
        .filter(|path| !is_lock_file(path))
        .take(MAX_INSTANCES + 1)
        .collect();
    paths.sort_by_cached_key(|path| natural_order(&path.to_string_lossy()));
    paths
}

/// A key that puts "K100.2" before "K100.10".
fn natural_order(name: &str) -> Vec<(usize, Vec<u8>)> {
    let runs = name
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| {
        (
            if run[0].is_ascii_digit() {
                run.len()
            } else {
                0
            },
            run.to_vec(),
        )
    })
    .collect()
}

fn missing(path: &Path, cell: &Cell) -> Diagnostic {
    let parent = path
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let neighbours = parent.read_dir().into_iter().flatten().flatten();
    let mut neighbours: Vec<String> = neighbours
        .map(|entry| entry.file_name().to_string_lossy().into_owned())
        .collect();
    neighbours.sort();
    let wanted = path.file_name().unwrap_or_default().to_string_lossy();
    let help = match words::nearest(&wanted, neighbours.iter().map(String::as_str)) {
        Some(near) => format!("did you mean \"{near}\"?"),
        None => format!(
            "paths are relative to the study file, so {} was looked for",
            path.display()
        ),
    };
    cell.error("instance must be a file or folder that exists")
        .with_help(help)
}
