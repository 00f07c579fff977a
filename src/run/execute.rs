//! Runs the trials that the journal lacks, on a pool of threads.

use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::progress::Progress;
use super::{Bench, Journal, Outcome, Outcomes, Shard};
use crate::fault::Fault;
use crate::study::plan::Batch;
use crate::trouble::Trouble;

/// If this many trials of an outside solver fail before any works, the rest would too.
const FAILURES_BEFORE_GIVING_UP: usize = 5;

pub struct Runner<'a> {
    pub bench: Bench<'a>,
    pub journal: &'a Journal,
    /// 0 is one for each core.
    pub threads: usize,
    pub shard: Option<Shard>,
    pub shows_progress: bool,
}

/// How many trials a stage ran, and how many it found in the journal.
#[derive(Clone, Copy, Debug, Default)]
pub struct Spent {
    pub ran: usize,
    pub reused: usize,
    pub failed: usize,
}

/// What the threads share.
struct Ledger<'a> {
    outcomes: &'a mut Outcomes,
    spent: &'a mut Spent,
    /// For each block, its failures so far; `None` once a trial of it has worked.
    early_failures: Vec<Option<usize>>,
    trouble: Option<Trouble>,
}

impl Runner<'_> {
    /// Returns early, with what is done, when the run is interrupted.
    pub fn run(
        &self,
        batches: &[Batch],
        outcomes: &mut Outcomes,
        spent: &mut Spent,
    ) -> Result<(), Trouble> {
        let mut early_failures: Vec<_> = self
            .bench
            .study
            .blocks
            .iter()
            .map(|block| block.is_command().then_some(0))
            .collect();
        let jobs = self.pending(batches, outcomes, spent, &mut early_failures);
        let Some(&(first, _)) = jobs.first() else {
            return Ok(());
        };
        let progress = self
            .shows_progress
            .then(|| Progress::start(first.stage.name(), jobs.len()));
        let ledger = Mutex::new(Ledger {
            outcomes,
            spent,
            early_failures,
            trouble: None,
        });
        let next = AtomicUsize::new(0);
        // Taking one trial at a time keeps every core busy, however much trials differ in length.
        self.pool()?.broadcast(|_| {
            while let Some(&(batch, replicate)) = jobs.get(next.fetch_add(1, Ordering::Relaxed)) {
                if self.bench.interrupt.load(Ordering::Relaxed) {
                    break;
                }
                let Some(outcome) = self.bench.run(batch, replicate) else {
                    break;
                };
                let stored = self.journal.append(batch.key(replicate), &outcome);
                progress.iter().for_each(Progress::advance);
                let mut ledger = ledger.lock().unwrap_or_else(PoisonError::into_inner);
                if let Err(trouble) =
                    stored.and_then(|()| self.enter(&mut ledger, batch, replicate, outcome))
                {
                    ledger.trouble.get_or_insert(trouble);
                    self.bench.interrupt.store(true, Ordering::Relaxed);
                }
            }
        });
        progress.iter().for_each(Progress::finish);
        let trouble = ledger
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
            .trouble;
        trouble.map_or_else(|| self.journal.sync(), Err)
    }

    fn pool(&self) -> Result<rayon::ThreadPool, Trouble> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads)
            .build();
        pool.map_err(|error| {
            Trouble::failed(format!("cannot start {} threads: {error}", self.threads))
        })
    }

    fn pending<'b>(
        &self,
        batches: &'b [Batch],
        outcomes: &Outcomes,
        spent: &mut Spent,
        early_failures: &mut [Option<usize>],
    ) -> Vec<(&'b Batch, u32)> {
        let (mut jobs, mut planned) = (Vec::new(), HashSet::new());
        // Two blocks that differ only in their labels have the same trials.
        for batch in batches.iter().filter(|batch| planned.insert(batch.key(0))) {
            for replicate in (1..=batch.replicates).filter(|&replicate| {
                self.shard
                    .is_none_or(|shard| shard.has(batch.number(replicate)))
            }) {
                if outcomes.is_settled(&batch.key(replicate)) {
                    spent.reused += 1;
                    early_failures[batch.block] = None;
                } else {
                    jobs.push((batch, replicate));
                }
            }
        }
        // Each outside solver starts with a spread of its trials. A broken one then shows at once,
        // and one that only fails at its first level is not taken for broken.
        let is_command = |batch: &Batch| self.bench.study.blocks[batch.block].is_command();
        if jobs.iter().any(|(batch, _)| is_command(batch)) {
            jobs.sort_by_cached_key(|&(batch, replicate)| {
                (replicate, !is_command(batch), batch.key(0))
            });
        }
        jobs
    }

    fn enter(
        &self,
        ledger: &mut Ledger,
        batch: &Batch,
        replicate: u32,
        outcome: Outcome,
    ) -> Result<(), Trouble> {
        let failure = outcome.failure.clone();
        ledger.outcomes.add(batch.key(replicate), Arc::new(outcome));
        ledger.spent.ran += 1;
        ledger.spent.failed += usize::from(failure.is_some());
        let early_failures = &mut ledger.early_failures[batch.block];
        *early_failures = early_failures
            .filter(|_| failure.is_some())
            .map(|count| count + 1);
        match failure.filter(|_| *early_failures == Some(FAILURES_BEFORE_GIVING_UP)) {
            Some(why) => {
                let label = &self.bench.study.blocks[batch.block].label;
                let message = format!(
                    "the first {FAILURES_BEFORE_GIVING_UP} trials of {label} all failed, so the run was stopped. The last: {why}"
                );
                Err(Trouble::Failed(Fault::new(message).with_help(
                    "mend the command and run again; failed trials are tried again",
                )))
            }
            None => Ok(()),
        }
    }
}
