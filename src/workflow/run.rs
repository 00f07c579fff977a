//! `run`: the grid, then the confirmation trials, then the report.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use super::analyze::write_report;
use super::{Options, Outcome, Warn};
use crate::fault::Fault;
use crate::run::{
    Bench, Folder, Journal, Outcomes, Results, Runner, Shard, Spent, journal_of, snapshot,
};
use crate::solver::command;
use crate::study::{self, Loaded, Study, Supplied};
use crate::trouble::Trouble;
use crate::words;

pub struct RunRequest<'a> {
    pub study: &'a Path,
    pub out: Option<&'a Path>,
    pub supplied: Option<&'a Supplied>,
    pub shard: Option<Shard>,
    /// If the folder holds the study with this identity, that is run, whatever the sheet now says.
    pub as_submitted: Option<&'a str>,
}

/// Which of the grid's missing trials to run.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    All,
    Only(Shard),
    /// None: just the confirmation trials, if the grid is whole.
    Confirmation,
}

pub(super) fn results_folder(input: &Path, out: Option<&Path>) -> PathBuf {
    out.map_or_else(
        || Path::new("results").join(input.file_stem().unwrap_or_default()),
        Path::to_owned,
    )
}

pub fn run(request: &RunRequest, options: &Options, warn: Warn) -> Result<Outcome, Trouble> {
    let root = results_folder(request.study, request.out);
    let submitted = request.as_submitted.and_then(|identity| {
        snapshot::open(&root)
            .ok()
            .filter(|study| study.identity() == identity)
    });
    let mut loaded = match submitted {
        Some(study) => study.revive(&journal_of(&root))?,
        None => load(request.study, request.supplied, warn)?,
    };
    require_permission(&loaded.study, options)?;
    let folder = match request.shard {
        Some(shard) => Folder::claim_share(&root, &shard.to_string())?,
        None => Folder::claim(&root)?,
    };
    snapshot::store(&mut loaded, &folder)?;
    carry_on(
        loaded,
        &folder,
        request.shard.map_or(Scope::All, Scope::Only),
        options,
        warn,
    )
}

/// Reads a study and passes on its warnings.
pub(super) fn load(
    path: &Path,
    supplied: Option<&Supplied>,
    warn: Warn,
) -> Result<Loaded, Trouble> {
    if path.is_dir() {
        return Err(Fault::at(
            path.display(),
            "this is a folder, and a study is a workbook or a CSV file",
        )
        .with_help("\"trialbook analyze\" rebuilds the report of a results folder")
        .into());
    }
    let loaded = study::load(path, supplied)?;
    loaded.warnings.iter().for_each(|warning| warn(warning));
    for instance in &loaded.study.instances {
        instance
            .warnings
            .iter()
            .chain(&instance.infeasible)
            .for_each(|warning| warn(&format!("{}: {warning}", instance.name)));
    }
    Ok(loaded)
}

/// Sheets get mailed around, so one starts a program only when its reader says so.
pub(super) fn require_permission(study: &Study, options: &Options) -> Result<(), Fault> {
    let rows = study
        .blocks
        .iter()
        .filter(|block| block.is_command())
        .flat_map(|block| &block.given);
    let starts = rows
        .filter(|given| command::is_start(&given.name))
        .flat_map(|given| &given.levels);
    // Escaped, so that a control character cannot hide part of a command.
    let visible = |c: char| {
        if c.is_control() {
            c.escape_default().to_string()
        } else {
            c.to_string()
        }
    };
    let commands: String = starts
        .map(|text| {
            format!(
                "\n    {}",
                text.to_string().chars().map(visible).collect::<String>()
            )
        })
        .collect();
    if commands.is_empty() || options.allows_command {
        return Ok(());
    }
    Err(Fault::new(format!("the study {} starts a program on this computer:{commands}", study.name))
        .with_help("if you trust the study, add --allow-command; \"trialbook check\" shows the values that go into the command"))
}

/// Runs what the folder lacks and, unless this is a shard, writes the report.
pub(super) fn carry_on(
    loaded: Loaded,
    folder: &Folder,
    scope: Scope,
    options: &Options,
    warn: Warn,
) -> Result<Outcome, Trouble> {
    let Loaded {
        study, problems, ..
    } = loaded;
    let (journal_path, grid, mut spent) = (folder.journal(), study.grid(), Spent::default());
    let mut outcomes = Outcomes::read(&journal_path, warn)?;
    let shard = if let Scope::Only(shard) = scope {
        Some(shard)
    } else {
        None
    };
    let journal = Journal::new(
        folder,
        &shard.map_or("run".to_owned(), |shard| shard.to_string()),
    );
    let runner = Runner {
        bench: Bench::new(&study, &problems, &journal_path, options.interrupt.clone()),
        journal: &journal,
        threads: options.threads,
        shard,
        shows_progress: options.shows_progress,
    };
    if scope != Scope::Confirmation {
        runner.run(&grid, &mut outcomes, &mut spent)?;
    }
    if let Some(shard) = shard {
        return Ok(shard_outcome(shard, spent, folder));
    }
    let confirmations = Results::gather(study.clone(), &grid, &outcomes).confirmations;
    if !options.interrupt.load(Ordering::Relaxed) {
        runner.run(&confirmations, &mut outcomes, &mut spent)?;
    }
    let mut results = Results::gather(study, &grid, &outcomes);
    drop((outcomes, grid));
    results.describe(|instance| problems[instance].clone());
    Ok(Outcome {
        effort: Some(effort(spent)),
        ..write_report(&results, folder, warn)?
    })
}

fn effort(spent: Spent) -> String {
    format!(
        "ran {}, reused {} from the journal",
        words::counted(spent.ran, "trial"),
        words::grouped(spent.reused as u128)
    )
}

fn shard_outcome(shard: Shard, spent: Spent, folder: &Folder) -> Outcome {
    let failures = if spent.failed > 0 {
        format!("; {} failed", spent.failed)
    } else {
        String::new()
    };
    let lines = vec![
        format!(
            "Shard {}/{} {}{failures}.",
            shard.number,
            shard.count,
            effort(spent)
        ),
        format!(
            "When every shard is done, \"trialbook finish {}\" confirms the winners and writes the report.",
            folder.root().display()
        ),
    ];
    Outcome {
        failed: spent.failed,
        ..Outcome::of(lines)
    }
}
