//! Writes next-study.xlsx so that it runs from the results folder, and says where its results go.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::outputs::Outputs;
use crate::error::Error;
use crate::report::Destination;
use crate::report::template::{NEXT_STUDY, Template};
use crate::run::{files, journal_of};
use crate::setting::Value;
use crate::solver::command::{COMMAND, DEPENDS_ON, RUNNER, WORKING_FOLDER, executable};
use crate::study::{Parameter, SolverConfig, Study};
use crate::table::{canonical_path, resolve_path};

/// The workbook, and the folder with its copy of the instances.
pub(super) fn names() -> [String; 2] {
    [format!("{NEXT_STUDY}.xlsx"), format!("{NEXT_STUDY}-data")]
}

/// For a follow-up that lies in a results folder "a": "a-next", then "a-next-2" and so on.
pub(super) fn results_name(study: &Path) -> Option<String> {
    study.file_stem()?.to_str()?.strip_prefix(NEXT_STUDY)?;
    let path = canonical_path(study).ok()?;
    let home = path.parent().filter(|home| journal_of(home).is_dir())?;
    let name = home.file_name()?.to_string_lossy();
    let numbered = name.rsplit_once("-next-");
    let numbered = numbered.and_then(|(base, round)| Some((base, round.parse::<u32>().ok()?)));
    Some(match numbered {
        Some((base, round)) => format!("{base}-next-{}", u64::from(round) + 1),
        None if name.ends_with("-next") => format!("{name}-2"),
        None => format!("{name}-next"),
    })
}

/// `journal` holds the copies of the study's instances.
pub(super) fn write(study: &Study, journal: &Path, outputs: &mut Outputs) -> Result<(), Error> {
    let mut study = study.clone();
    let (mut copies, mut uses) = (HashMap::new(), HashMap::new());
    for instance in &mut study.instances {
        // An outside program may read more of an instance than the journal has kept.
        let folder = study
            .folder
            .as_ref()
            .filter(|_| !instance.location.is_empty());
        if let Some(folder) = folder {
            instance.location = anchored(&instance.location, folder, false);
        } else if let Some(copy) = &instance.copy {
            let key = (instance.location.clone(), copy.clone());
            if !copies.contains_key(&key) {
                let source = journal.join(copy);
                let named = if source.is_dir() {
                    Path::new(&instance.location)
                } else {
                    &source
                };
                let name = named.file_name().unwrap_or("instance".as_ref());
                let name = name.to_string_lossy().into_owned();
                let [_, data] = names();
                let earlier: &mut usize = uses.entry(name.to_lowercase()).or_default();
                *earlier += 1;
                let mut home = match *earlier {
                    1 => data,
                    number => format!("{data}/copy {number}"),
                };
                // A file that is read with others beside it keeps a folder to itself.
                let folder = source.parent().filter(|_| source.is_file());
                match folder.filter(|folder| files::entries(folder).len() > 1) {
                    Some(folder) => {
                        home = format!("{home}/{name} files");
                        copy_input(folder, &home, outputs)?;
                    }
                    None => copy_input(&source, &format!("{home}/{name}"), outputs)?,
                }
                let location = format!("{home}/{name}");
                copies.insert(key.clone(), location);
            }
            instance.location.clone_from(&copies[&key]);
        }
    }
    if let Some(folder) = &study.folder {
        let outside = study.configs.iter_mut();
        outside
            .filter(|config| !config.driver().needs_problem())
            .for_each(|config| anchor_program(config, folder));
    }
    let note = format!(
        "The follow-up to {}. The Summary of its report says what has changed.",
        study.name
    );
    let (workbook, [name, _]) = (
        Template::of_rows(&study.rows(), vec![note]).workbook()?,
        names(),
    );
    outputs.write(&name, |file| file.write_all(&workbook))?;
    Ok(())
}

fn copy_input(source: &Path, name: &str, outputs: &mut Outputs) -> Result<(), Error> {
    if source.is_file() {
        outputs.write(name, |file| {
            io::copy(&mut File::open(source)?, file).map(drop)
        })?;
    }
    for file in files::entries(source) {
        let inner = file.file_name().unwrap_or_default().to_string_lossy();
        copy_input(&file, &format!("{name}/{inner}"), outputs)?;
    }
    Ok(())
}

/// Makes a block's paths hold wherever its sheet lies.
fn anchor_program(config: &mut SolverConfig, folder: &Path) {
    let shown = |path: PathBuf| Value::from(path.to_string_lossy().into_owned());
    let working = config.option(&WORKING_FOLDER).first();
    let working = working.map_or(folder.to_owned(), |it| {
        resolve_path(folder, &it.to_string())
    });
    config.options.retain(|it| it.name != WORKING_FOLDER.name);
    config
        .options
        .push(Parameter::new(WORKING_FOLDER.name, vec![shown(working)]));
    for Parameter { name, levels, .. } in config.parameters.iter_mut().chain(&mut config.options) {
        for level in levels {
            let text = level.to_string();
            let whole = resolve_path(folder, &text);
            if *name == DEPENDS_ON.name && !whole.exists() {
                let base = glob::Pattern::escape(&folder.to_string_lossy());
                *level = shown(resolve_path(Path::new(&base), &text));
            } else if *name == DEPENDS_ON.name || *name == RUNNER.name && whole.is_file() {
                *level = shown(whole);
            } else if *name == COMMAND.name || *name == RUNNER.name {
                *level = anchored(&text, folder, true).into();
            }
        }
    }
}

/// An instance or a command line, with a full path in place of the file that it starts with.
fn anchored(text: &str, folder: &Path, is_command: bool) -> String {
    let whole = resolve_path(folder, text);
    if !is_command && whole.exists() {
        return whole.to_string_lossy().into_owned();
    }
    let quotes = [('"', '"'), ('\'', '\''), ('\u{201c}', '\u{201d}')];
    let quoted = quotes
        .iter()
        .find_map(|&(open, close)| text.strip_prefix(open)?.split_once(close));
    let (first, rest) = quoted
        .unwrap_or_else(|| text.split_at(text.find(char::is_whitespace).unwrap_or(text.len())));
    let file = resolve_path(folder, first);
    let file = executable(&file).filter(|_| is_command).unwrap_or(file);
    // A bare name is the system's to find first.
    let is_installed = is_command && !first.contains(['/', '\\']) && which::which(first).is_ok();
    match (file.is_file() && !is_installed, is_command) {
        (false, _) => text.to_owned(),
        (true, true) => format!("\"{}\"{rest}", file.display()),
        (true, false) => format!("{}{rest}", file.display()),
    }
}
