//! Runs the trials of a round that the journal lacks, on the current pool of threads.

use std::collections::HashSet;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use serde::Serialize;

use super::{Event, Journal, Observer, Shard, TrialExecutor};
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::plan::{Batch, Key, Outcomes, Round};
use crate::search::Outcome;

/// A scheduler or a shutdown signals every process, and may reach a solver this long before us.
const SIGNAL_LAG: Duration = Duration::from_millis(250);

pub struct Dispatcher<'a> {
    pub executor: TrialExecutor<'a>,
    pub journal: &'a Journal,
    pub shard: Option<Shard>,
    pub observer: Observer<'a>,
}

/// How many trials were run, and how many were found in the journal.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Effort {
    pub ran: usize,
    pub reused: usize,
    pub failed: usize,
}

/// What the threads share.
struct Shared<'a> {
    outcomes: &'a mut Outcomes,
    effort: &'a mut Effort,
    /// For each solver that may be broken, how many more failures would show it.
    failures_left: Vec<Option<usize>>,
    /// When each trial ended that a signal could have cut short.
    exposed: Vec<(Instant, Key)>,
    error: Option<Error>,
}

impl Dispatcher<'_> {
    /// Returns early, with what is done, when the run is interrupted.
    pub fn run(
        &self,
        round: &Round,
        outcomes: &mut Outcomes,
        effort: &mut Effort,
    ) -> Result<(), Error> {
        let is_interrupted = || self.executor.interrupt.load(Ordering::Relaxed);
        if is_interrupted() {
            return Ok(());
        }
        let study = self.executor.study;
        let failures_left = (0..study.configs.len())
            .map(|config| round.telling_failures(study, config))
            .collect();
        let mut shared = Shared {
            outcomes,
            effort,
            failures_left,
            exposed: Vec::new(),
            error: None,
        };
        let jobs = self.pending(round, &mut shared);
        if jobs.is_empty() {
            return Ok(());
        }
        let (stage, trials) = (round.stage, jobs.len());
        (self.observer)(Event::RoundStarted { stage, trials });
        let (shared, next) = (Mutex::new(shared), AtomicUsize::new(0));
        // Taking one trial at a time keeps every core busy, however much trials differ in length.
        let work = || {
            while !is_interrupted()
                && let Some(&(batch, replicate)) = jobs.get(next.fetch_add(1, Ordering::Relaxed))
                && let Some(outcome) = self.executor.run(batch, replicate)
            {
                let stored = self.journal.append(batch.key(replicate), &outcome);
                (self.observer)(Event::TrialFinished {
                    number: batch.number(replicate),
                    instance: batch.instance,
                    config: batch.config,
                    best: outcome.feasible_best(),
                    seconds: outcome.seconds,
                });
                let mut shared = shared.lock().unwrap_or_else(PoisonError::into_inner);
                if let Err(error) =
                    stored.and_then(|()| self.record(&mut shared, round, batch, replicate, outcome))
                {
                    shared.error.get_or_insert(error);
                    self.executor.interrupt.store(true, Ordering::Relaxed);
                }
            }
        };
        let lock = || shared.lock().unwrap_or_else(PoisonError::into_inner);
        let is_done = AtomicBool::new(false);
        let interrupted_at = thread::scope(|scope| {
            let monitor = scope.spawn(|| {
                let may_be_cut = || {
                    lock()
                        .exposed
                        .last()
                        .is_some_and(|(ended, _)| ended.elapsed() < SIGNAL_LAG)
                };
                while !is_interrupted() && (!is_done.load(Ordering::Relaxed) || may_be_cut()) {
                    thread::park_timeout(SIGNAL_LAG / 20);
                }
                is_interrupted().then(Instant::now)
            });
            let ended = panic::catch_unwind(AssertUnwindSafe(|| rayon::broadcast(|_| work())));
            is_done.store(true, Ordering::Relaxed);
            monitor.thread().unpark();
            ended
                .and(monitor.join())
                .unwrap_or_else(|cause| panic::resume_unwind(cause))
        });
        (self.observer)(Event::RoundEnded);
        let shared = shared.into_inner().unwrap_or_else(PoisonError::into_inner);
        shared.error.map_or(Ok(()), Err)?;
        let is_doubtful = |ended: Instant| interrupted_at.is_some_and(|at| at - ended < SIGNAL_LAG);
        for (_, key) in shared
            .exposed
            .into_iter()
            .filter(|&(ended, _)| is_doubtful(ended))
        {
            let retraction = Outcome {
                retracts: true,
                ..Outcome::failed("a signal may have cut it short")
            };
            self.journal.append(key, &retraction)?;
            shared.outcomes.add(key, retraction.into());
            shared.effort.ran -= 1;
        }
        self.journal.sync()
    }

    fn pending<'b>(&self, round: &'b Round, shared: &mut Shared) -> Vec<(&'b Batch, u32)> {
        let may_be_broken: Vec<bool> = shared.failures_left.iter().map(Option::is_some).collect();
        for (batch, replicate) in round.trials().filter(|_| round.stage.counts_failures()) {
            // Another shard's success counts too.
            if shared.outcomes.is_settled(&batch.key(replicate)) {
                shared.failures_left[batch.config] = None;
            }
        }
        let (mut jobs, mut planned) = (Vec::new(), HashSet::new());
        // Two solvers that differ only in their labels have the same trials.
        for batch in round
            .batches
            .iter()
            .filter(|batch| planned.insert(batch.key(0)))
        {
            let is_ours = |&replicate: &u32| {
                self.shard
                    .is_none_or(|shard| shard.has(batch.number(replicate)))
            };
            for replicate in (1..=batch.replicates).filter(is_ours) {
                if shared.outcomes.is_settled(&batch.key(replicate)) {
                    shared.effort.reused += 1;
                    shared.failures_left[batch.config] = None;
                } else {
                    jobs.push((batch, replicate));
                }
            }
        }
        // Later rounds were chosen by these failures, unless the solver seemed broken.
        let stands = |&(batch, replicate): &(&Batch, u32)| {
            round.stage.counts_failures()
                && shared.failures_left[batch.config].is_none()
                && shared.outcomes.get(&batch.key(replicate)).is_some()
        };
        shared.effort.reused += jobs.extract_if(.., |job| stands(job)).count();
        // Such a solver starts with a spread of its trials. A broken one then shows at once, and
        // one that only fails at its first level is not taken for broken.
        if jobs.iter().any(|(batch, _)| may_be_broken[batch.config]) {
            jobs.sort_by_cached_key(|&(batch, replicate)| {
                (replicate, !may_be_broken[batch.config], batch.key(0))
            });
        }
        jobs
    }

    fn record(
        &self,
        shared: &mut Shared,
        round: &Round,
        batch: &Batch,
        replicate: u32,
        outcome: Outcome,
    ) -> Result<(), Error> {
        let (config, failure) = (
            &self.executor.study.configs[batch.config],
            outcome.failure.clone(),
        );
        if (failure.is_none() || round.stage.counts_failures())
            && config.driver().may_be_signalled()
        {
            shared.exposed.push((Instant::now(), batch.key(replicate)));
        }
        shared.outcomes.add(batch.key(replicate), Arc::new(outcome));
        shared.effort.ran += 1;
        shared.effort.failed += usize::from(failure.is_some() && !round.stage.counts_failures());
        let left = &mut shared.failures_left[batch.config];
        *left = left
            .filter(|_| failure.is_some())
            .and_then(|left| left.checked_sub(1));
        let (Some(why), Some(0)) = (failure, *left) else {
            return Ok(());
        };
        let (count, label) = (
            round
                .telling_failures(self.executor.study, batch.config)
                .unwrap_or(0),
            &config.label,
        );
        let which = if round.stage.counts_failures() {
            "a round's"
        } else {
            "the first"
        };
        let message = format!(
            "{which} {count} trials of {label} all failed, so the run was stopped. The last: {why}"
        );
        let help = "mend the command and run again; failed trials are tried again";
        Err(Error::failed(Diagnostic::new(message).with_help(help)))
    }
}
