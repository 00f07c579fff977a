//! Runs one trial, of a built-in solver or an outside one, and turns it into an [`Outcome`].

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Once};
use std::time::{Duration, Instant};

use super::Outcome;
use crate::problem::Stop;
use crate::solver::command::{Call, Command, Finish, Reply};
use crate::solver::{AnySolver, Ending, Limits, Nature, Tally};
use crate::study::catalogue::{Answer, AnyProblem};
use crate::study::plan::Batch;
use crate::study::{Study, UNLIMITED};
use crate::table::resolve_path;

/// All that any trial of a study needs.
pub struct Bench<'a> {
    pub study: &'a Study,
    /// For each instance; `None` where no built-in solver will run on it.
    pub problems: &'a [Option<Arc<dyn AnyProblem>>],
    pub journal: &'a Path,
    pub interrupt: Arc<AtomicBool>,
    /// In a replay, the stored trial. Its iteration count then stands in for the clock.
    pub replayed: Option<&'a Outcome>,
}

impl<'a> Bench<'a> {
    pub fn new(
        study: &'a Study,
        problems: &'a [Option<Arc<dyn AnyProblem>>],
        journal: &'a Path,
        interrupt: Arc<AtomicBool>,
    ) -> Self {
        Self {
            study,
            problems,
            journal,
            interrupt,
            replayed: None,
        }
    }

    /// `None` if the trial was interrupted. A panic makes it a failed trial.
    pub fn run(&self, batch: &Batch, replicate: u32) -> Option<Outcome> {
        let started = Instant::now();
        let attempt = catch_panic(|| {
            if self.study.blocks[batch.block].is_command() {
                self.run_command(batch, replicate)
            } else {
                self.run_builtin(batch, replicate)
            }
        });
        let mut outcome = attempt.unwrap_or_else(|why| Some(Outcome::failed(why)))?;
        outcome.seconds = started.elapsed().as_micros() as f64 / 1e6;
        Some(outcome)
    }

    /// What a trial of an outside solver starts.
    pub fn command(&self, batch: &Batch, replicate: u32) -> Result<(Command, Call), String> {
        let folder = self.study.folder.as_deref().unwrap_or(Path::new("."));
        let instance = &self.study.instances[batch.instance];
        let original = Some(resolve_path(folder, &instance.location))
            .filter(|path| !instance.location.is_empty() && path.exists());
        let path = original
            .or_else(|| std::path::absolute(self.journal.join(instance.copy.as_ref()?)).ok());
        let location = path.map_or_else(
            || {
                if instance.location.is_empty() {
                    instance.name.clone()
                } else {
                    instance.location.clone()
                }
            },
            |path| path.to_string_lossy().into_owned(),
        );
        let call = Call {
            seed: batch.seed(replicate),
            instance: instance
                .part
                .as_ref()
                .map_or(location.clone(), |part| format!("{location}#{part}")),
            instance_number: batch.instance + 1,
            combination_number: batch.combination + 1,
            target: batch.target,
            direction: instance.direction,
            limits: self.limits(batch),
        };
        Ok((
            Command::new(
                &self.study.blocks[batch.block].values(batch.combination),
                folder,
            )?,
            call,
        ))
    }

    fn limits(&self, batch: &Batch) -> Limits {
        let is_exact = self.study.blocks[batch.block].nature == Nature::Exact;
        let replayed = self
            .replayed
            .filter(|_| !self.study.blocks[batch.block].is_command());
        Limits {
            time_up_at: replayed.and_then(|stored| stored.timed_out_at),
            budget: if is_exact {
                UNLIMITED
            } else {
                self.study.budget
            },
            time: self
                .study
                .time_limit
                .filter(|_| replayed.is_none())
                .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()),
            good_enough: batch.good_enough,
            interrupt: Arc::clone(&self.interrupt),
        }
    }

    fn run_builtin(&self, batch: &Batch, replicate: u32) -> Result<Option<Outcome>, String> {
        let block = &self.study.blocks[batch.block];
        let solver = AnySolver::new(&block.solver, &block.values(batch.combination))?;
        let problem = self.problems[batch.instance]
            .clone()
            .ok_or("the instance is not loaded")?;
        let (ending, tally) = problem.run_trial(&solver, self.limits(batch), batch.seed(replicate));
        Ok((ending != Err(Stop::Interrupted)).then(|| from_tally(ending, tally, block.nature)))
    }

    fn run_command(&self, batch: &Batch, replicate: u32) -> Result<Option<Outcome>, String> {
        let (command, call) = self.command(batch, replicate)?;
        Ok(Some(match command.run(&call) {
            Finish::Interrupted => return Ok(None),
            Finish::Failed(why) => return Err(why),
            Finish::Replied(reply)
                if reply
                    .iterations
                    .is_some_and(|used| used > call.limits.budget) =>
            {
                from_reply(reply, "used more iterations than the budget")
            }
            Finish::Replied(reply) => from_reply(reply, ""),
            Finish::TimedOut(reply) => Outcome {
                timed_out: true,
                ..from_reply(reply.unwrap_or_default(), "ended by the time limit")
            },
        }))
    }
}

fn from_tally(ending: Result<Ending, Stop>, tally: Tally<Answer>, nature: Nature) -> Outcome {
    let feasible = tally.best.as_ref().is_some_and(|(score, _)| score.feasible);
    let closing = match (ending, nature) {
        (Ok(Ending::Proved), _) if feasible => "proved optimal",
        (Ok(Ending::Proved), _) => "proved that no feasible solution exists",
        (Ok(Ending::Done("")), Nature::Exact) => "not proved optimal",
        (Ok(Ending::Done(words)), _) => words,
        (Err(_), Nature::Exact) => "not proved optimal: the time limit ended the search",
        (Err(_), _) => "",
    };
    let mut outcome = Outcome {
        used: Some(tally.iterations.max(1)),
        feasible,
        improvements: tally.improvements.into(),
        remark: closing.into(),
        proved: ending == Ok(Ending::Proved),
        timed_out: tally.timed_out_at.is_some(),
        timed_out_at: tally.timed_out_at,
        ..Outcome::default()
    };
    if let Some((score, answer)) = tally.best {
        let remarks: Vec<&str> = [answer.remark.as_str(), closing]
            .into_iter()
            .filter(|words| !words.is_empty())
            .collect();
        outcome.remark = remarks.join("; ").into();
        outcome.best = Some(score.value).filter(|value| value.is_finite());
        outcome.solution = answer.text.into();
        outcome.data = answer.data;
    }
    outcome
}

fn from_reply(reply: Reply, remark: &str) -> Outcome {
    Outcome {
        used: reply.iterations,
        best: reply.best,
        feasible: reply.feasible,
        improvements: reply.improvements.into(),
        solution: reply.solution.into(),
        remark: remark.into(),
        ..Outcome::default()
    }
}

thread_local! {
    static IN_TRIAL: Cell<bool> = const { Cell::new(false) };
    static LAST_PANIC: RefCell<String> = const { RefCell::new(String::new()) };
}

/// A panic's message goes into the failed trial, and not to the terminal once for every trial.
fn catch_panic<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if IN_TRIAL.get() {
                LAST_PANIC.set(panic.to_string().replace('\n', " "));
            } else {
                usual(panic);
            }
        }));
    });
    IN_TRIAL.set(true);
    let attempt = panic::catch_unwind(AssertUnwindSafe(work));
    IN_TRIAL.set(false);
    attempt.unwrap_or_else(|_| {
        Err(format!(
            "the trial {}",
            Some(LAST_PANIC.take())
                .filter(|text| !text.is_empty())
                .unwrap_or("panicked".to_owned())
        ))
    })
}
