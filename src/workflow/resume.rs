//! Runs what a folder lacks of a study's plan.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Mutex;

use serde::Serialize;

use super::Options;
use super::publish::{Report, publish};
use super::watch::{self, OutputFinder};
use crate::analysis::{Dataset, Recommender};
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::plan;
use crate::plan::Batch;
use crate::run::{Dispatcher, Effort, Event, Folder, Journal, Shard, TrialExecutor, read_outcomes};
use crate::study::Loaded;

/// Which of the missing trials to run.
#[derive(Clone, Copy)]
pub(super) enum Scope {
    All,
    Only(Shard),
    /// Those that shards leave.
    Unsharded,
}

#[derive(Serialize)]
pub struct RunSummary {
    pub folder: PathBuf,
    pub effort: Effort,
    /// After a merge, how many trials were new to the folder and how many it had already.
    pub merged: Option<(usize, usize)>,
    pub shard: Option<Shard>,
    /// Shards have to run more than once.
    pub has_rounds: bool,
    /// A shard writes none.
    pub report: Option<Report>,
}

pub(super) fn resume(
    loaded: Loaded,
    folder: &Folder,
    report_folder: &Folder,
    scope: Scope,
    options: &Options,
) -> Result<RunSummary, Error> {
    let (shard, left_out) = match scope {
        Scope::All => (None, None),
        Scope::Only(shard) => (Some(shard), Some(false)),
        Scope::Unsharded => (None, Some(true)),
    };
    let (path, mut effort) = (folder.journal(), Effort::default());
    let journal = Journal::new(
        folder,
        &shard.map_or("run".to_owned(), |shard| shard.to_string()),
    );
    let finder = Mutex::new(OutputFinder::new(&loaded.study, folder.root()));
    let observer = |event: Event| {
        if let Event::TrialFinished { .. } = event
            && let Ok(Err(error)) = finder.lock().map(|mut finder| finder.look())
        {
            options.warn(Diagnostic::new(error.to_string()));
        }
        (options.observer)(event);
    };
    let mut told = HashSet::new();
    let mut results = options.on_threads(|| {
        let mut outcomes = read_outcomes(&path, options.observer)?;
        plan::follow(
            loaded.study,
            &mut outcomes,
            &Recommender,
            |results, round, outcomes| {
                for (key, record) in &results.decisions {
                    if outcomes.add(*key, record.clone()) {
                        journal.append(*key, record)?;
                    }
                }
                if left_out == Some(round.is_sharded) && !round.precedes_shards {
                    return Ok(());
                }
                let stage = round.stage;
                let earlier = results.trials.iter().filter(|trial| trial.stage == stage);
                let stored = round
                    .trials()
                    .filter(|&(batch, replicate)| outcomes.is_settled(&batch.key(replicate)));
                let done = earlier.count() + stored.count();
                (options.observer)(Event::RoundPlanned { stage, done });
                let outside = results
                    .study
                    .configs
                    .iter()
                    .enumerate()
                    .filter(|(_, config)| !config.driver().programs(config).is_empty());
                for (index, config) in outside {
                    let trials = || round.trials().filter(|(batch, _)| batch.config == index);
                    let is_settled = |(batch, replicate): (&Batch, u32)| {
                        outcomes.is_settled(&batch.key(replicate))
                    };
                    if trials().any(is_settled) && told.insert(index) {
                        (options.observer)(watch::reuse_event(config, folder.root()));
                    }
                    if !trials().all(is_settled) {
                        match (watch::require_unchanged(&results.study, config), scope) {
                            // It may be rebuilding itself, and its user is here to read this.
                            (Err(changed), Scope::All) => options.warn(changed),
                            (checked, _) => checked?,
                        }
                    }
                }
                let executor = TrialExecutor {
                    study: &results.study,
                    designs: &results.designs,
                    problems: &loaded.problems,
                    journal: &path,
                    interrupt: options.interrupt.clone(),
                    replayed: None,
                };
                let dispatcher = Dispatcher {
                    executor,
                    journal: &journal,
                    shard: shard.filter(|_| round.is_sharded),
                    observer: &observer,
                };
                dispatcher.run(round, outcomes, &mut effort)
            },
        )
    })?;
    let report = shard.is_none().then(|| {
        results.describe(&loaded.problems);
        publish(
            Dataset::of_study(&results),
            Some((&results, &path)),
            report_folder,
            options,
        )
    });
    Ok(RunSummary {
        folder: folder.root().to_owned(),
        effort,
        merged: None,
        shard,
        has_rounds: results.study.is_tuned(),
        report: report.transpose()?,
    })
}
