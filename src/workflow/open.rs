//! Opening a study sheet or a results folder.

use std::path::{Path, PathBuf};

use super::{Options, next_study, visible, watch};
use crate::analysis::Recommender;
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::plan::{self, Completion, Results};
use crate::run::{journal_of, read_outcomes, snapshot};
use crate::study::{Loaded, Study, Supplied};

pub(super) fn results_folder(input: &Path, out: Option<&Path>) -> PathBuf {
    let usual = || match next_study::results_name(input) {
        Some(name) => Path::new("results").join(name),
        None => Path::new("results").join(input.file_stem().unwrap_or_default()),
    };
    out.map_or_else(usual, Path::to_owned)
}

/// The usual results folder, wherever the program was started. A follow-up's lies beside the
/// folder that it came from.
pub fn results_beside(input: &Path) -> PathBuf {
    let home = input.parent().unwrap_or(Path::new(""));
    match (next_study::results_name(input), home.parent()) {
        (Some(name), Some(above)) => above.join(name),
        _ => home.join(results_folder(input, None)),
    }
}

/// Reads a study and passes on its warnings.
pub(super) fn load(
    path: &Path,
    supplied: Option<&Supplied>,
    options: &Options,
) -> Result<Loaded, Error> {
    if path.is_dir() {
        let cause = "this is a folder, and a study is a workbook or a CSV file";
        let help = "\"trialbook analyze\" rebuilds the report of a results folder";
        return Err(Diagnostic::at(path.display(), cause).with_help(help).into());
    }
    let mut loaded = plan::load(path, supplied)?;
    loaded
        .warnings
        .drain(..)
        .for_each(|warning| options.warn(warning));
    for (instance, path) in loaded.study.instances.iter().zip(&loaded.paths) {
        for warning in instance.warnings.iter().chain(&instance.infeasible) {
            options.warn(
                Diagnostic::new(format!("{}: {warning}", instance.name)).located(path.display()),
            );
        }
    }
    Ok(loaded)
}

/// Ties a study that was read from its sheet to the trials that a folder holds, or with `fresh` to none.
pub(super) fn adopt(study: &mut Study, root: &Path, fresh: bool) {
    let generations = snapshot::versions(root).map(|earlier| earlier.generation);
    study.generation = generations.max().map_or(0, |last| last + u64::from(fresh));
    if !fresh {
        watch::discount_outputs(study, root);
    }
}

/// The study with this identity, among all that have been stored in a folder.
pub(super) fn submitted(root: &Path, identity: &str) -> Result<Study, Diagnostic> {
    let mut versions = snapshot::open(root)
        .into_iter()
        .chain(snapshot::versions(root));
    versions
        .find(|study| plan::identity(study) == identity)
        .ok_or_else(|| {
            Diagnostic::at(
                root.display(),
                "this folder no longer holds the study that was submitted",
            )
            .with_help("submit it again")
        })
}

/// Sheets get mailed around, so one starts a program only when its reader says so.
pub(super) fn require_permission(study: &Study, options: &Options) -> Result<(), Diagnostic> {
    let programs = study.programs();
    if programs.is_empty() || options.allows_command {
        return Ok(());
    }
    let mut message = format!(
        "the study {} starts a program on this computer:",
        study.name
    );
    message.extend(programs.iter().map(|it| format!("\n    {}", visible(it))));
    Err(Diagnostic::new(message).with_help("if you trust the study, add --allow-command; \"trialbook check\" shows the values that go into the command"))
}

/// The trials of `study` that a folder's journal holds.
pub(super) fn stored_results(
    study: Study,
    root: &Path,
    options: &Options,
) -> Result<Results, Error> {
    let mut outcomes = read_outcomes(&journal_of(root), options.observer)?;
    plan::follow(study, &mut outcomes, &Recommender, |_, _, _| Ok(()))
}

/// The same, with each solution in the words of its problem.
pub(super) fn described_results(
    study: Study,
    root: &Path,
    options: &Options,
) -> Result<Results, Error> {
    let mut results = stored_results(study.clone(), root, options)?;
    let problems = study.instances.iter().map(|instance| {
        let instance = Some(instance).filter(|instance| study.can_reopen(instance))?;
        let problem = study.reopen(instance, &journal_of(root)).ok();
        if problem.is_none() {
            let name = &instance.name;
            options.warn(Diagnostic::new(format!("the journal's copy of {name} cannot be read, so its best solution is shown as text only")));
        }
        problem
    });
    results.describe(&problems.collect::<Vec<_>>());
    Ok(results)
}

/// How far a folder's study is. It only reads, so it works while trials run.
pub fn status(root: &Path, options: &Options) -> Result<Completion, Error> {
    Ok(Completion::of(&stored_results(
        snapshot::open(root)?,
        root,
        options,
    )?))
}
