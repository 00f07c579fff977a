//! `merge` and `finish`: from the shards of a grid to a whole study.

use std::path::{Path, PathBuf};

use super::run::{Scope, carry_on, require_permission};
use super::{Options, Outcome, Warn};
use crate::fault::Fault;
use crate::run::{Folder, Journal, Outcomes, journal_of, snapshot};
use crate::study::Study;
use crate::trouble::Trouble;
use crate::words;

/// Runs the confirmation trials of a folder whose grid is whole, and writes the report either way.
pub fn finish(root: &Path, options: &Options, warn: Warn) -> Result<Outcome, Trouble> {
    let study = snapshot::open(root)?;
    require_permission_to_confirm(&study, options)?;
    let folder = Folder::claim(root)?;
    carry_on(
        study.revive(&folder.journal())?,
        &folder,
        Scope::Confirmation,
        options,
        warn,
    )
}

pub fn merge(
    roots: &[PathBuf],
    out: &Path,
    options: &Options,
    warn: Warn,
) -> Result<Outcome, Trouble> {
    let study = snapshot::open(&roots[0])?;
    let (identity, has_study) = (
        study.identity(),
        journal_of(out).join("study.json").exists(),
    );
    for root in roots[1..]
        .iter()
        .map(PathBuf::as_path)
        .chain(has_study.then_some(out))
    {
        if snapshot::open(root)?.identity() != identity {
            let message = format!(
                "{} and {} hold different studies, so they cannot be merged",
                roots[0].display(),
                root.display()
            );
            return Err(Fault::new(message).with_help("the instances, settings, seed and release of trialbook must be the same on every machine").into());
        }
    }
    require_permission_to_confirm(&study, options)?;
    let folder = Folder::claim(out)?;
    let (added, duplicates) = copy_trials(roots, &folder, warn)?;
    snapshot::store_study(&study, &folder)?;
    let mut outcome = carry_on(
        study.revive(&folder.journal())?,
        &folder,
        Scope::Confirmation,
        options,
        warn,
    )?;
    let merged = format!(
        "merged {}, dropped {}",
        words::counted(added, "trial"),
        words::counted(duplicates, "duplicate")
    );
    outcome.effort = outcome.effort.map(|effort| format!("{merged}; {effort}"));
    // Folders may be merged one by one as they arrive.
    outcome.fell_short = false;
    Ok(outcome)
}

fn require_permission_to_confirm(study: &Study, options: &Options) -> Result<(), Fault> {
    if study.confirmation == 0 {
        Ok(())
    } else {
        require_permission(study, options)
    }
}

/// Gives how many trials were new to the folder, and how many it had already.
fn copy_trials(roots: &[PathBuf], folder: &Folder, warn: Warn) -> Result<(usize, usize), Trouble> {
    let (mut held, journal) = (
        Outcomes::read(&folder.journal(), &mut |_| {})?,
        Journal::new(folder, "merge"),
    );
    let (mut added, mut duplicates) = (0, 0);
    for root in roots {
        snapshot::copy_inputs(&journal_of(root), folder)?;
        for (key, outcome) in Outcomes::read(&journal_of(root), warn)?.into_sorted() {
            let is_news = outcome.failure.is_none() || held.get(&key).is_none();
            if is_news && held.add(key, outcome.clone()) {
                journal.append(key, &outcome)?;
                added += 1;
            } else {
                duplicates += 1;
            }
        }
    }
    journal.sync().map(|()| (added, duplicates))
}
