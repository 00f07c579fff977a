//! Long work, which belongs to the server and so outlives the tab that began it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use serde_json::{Value, json};

use super::notices::{MAX_NOTICES, Rejection, notices};
use super::progress::RunProgress;
use super::views::View;
use super::{App, lock};
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::run::Event;
use crate::workflow::Options;

/// Of those that have ended. What they made is in files.
const MAX_KEPT: usize = 16;

pub struct BackgroundJob {
    /// The view that shows it.
    pub kind: &'static str,
    pub file: String,
    /// The file as it was at the start.
    pub view: Arc<View>,
    interrupt: Arc<AtomicBool>,
    pub state: Mutex<JobState>,
}

#[derive(Default)]
pub struct JobState {
    pub progress: Option<RunProgress>,
    /// Of `solve`.
    pub search: Value,
    warnings: Vec<Diagnostic>,
    is_reporting: bool,
    outcome: Option<Result<Value, Rejection>>,
}

impl BackgroundJob {
    pub fn new(
        kind: &'static str,
        file: String,
        view: Arc<View>,
        progress: Option<RunProgress>,
    ) -> Self {
        let state = Mutex::new(JobState {
            progress,
            ..JobState::default()
        });
        Self {
            kind,
            file,
            view,
            interrupt: Arc::default(),
            state,
        }
    }

    pub fn is_running(&self) -> bool {
        lock(&self.state).outcome.is_none()
    }

    pub fn stop(&self) {
        self.interrupt.store(true, Ordering::Relaxed);
    }

    fn observe(&self, event: Event) {
        let mut state = lock(&self.state);
        if let Some(progress) = &mut state.progress {
            progress.observe(&event);
        }
        match event {
            Event::Warning(warning) if state.warnings.len() < MAX_NOTICES => {
                state.warnings.push(warning)
            }
            Event::AnalysisStarted { .. } => state.is_reporting = true,
            _ => {}
        }
    }

    pub fn to_json(&self, app: &App, instance: Option<usize>) -> Value {
        let state = lock(&self.state);
        let phase = match &state.outcome {
            Some(_) => "ended",
            None if self.interrupt.load(Ordering::Relaxed) => "stopping",
            None if state.is_reporting => "reporting",
            None => "running",
        };
        let outcome = state.outcome.as_ref();
        json!({
            "phase": phase,
            "progress": state.progress.as_ref().map(|it| it.to_json(instance, &app.wording)),
            "search": state.search,
            "warnings": notices(&app.workspace, &state.warnings),
            "result": outcome.and_then(|it| it.as_ref().ok()),
            "errors": outcome.and_then(|it| it.as_ref().err()).map_or(Vec::new(), |it| it.notices(&app.workspace)),
        })
    }
}

/// One runs at a time, since it takes every core.
#[derive(Default)]
pub struct JobList(Mutex<JobHistory>);

#[derive(Default)]
struct JobHistory {
    /// The oldest first.
    jobs: Vec<Arc<BackgroundJob>>,
    thread: Option<JoinHandle<()>>,
    is_closed: bool,
}

impl JobList {
    pub fn start(
        &self,
        job: BackgroundJob,
        work: impl FnOnce(&BackgroundJob, Options) -> Result<Value, Error> + Send + 'static,
    ) -> Result<Value, Rejection> {
        let mut history = lock(&self.0);
        if let Some(other) = history.jobs.last().filter(|it| it.is_running()) {
            let error = Diagnostic::new(format!("{} is still running", other.file));
            return Err(error.with_help("wait for it to end, or stop it").into());
        } else if history.is_closed {
            return Err(Diagnostic::new("trialbook is closing").into());
        }
        let job = Arc::new(job);
        let own = Arc::clone(&job);
        let thread = thread::Builder::new().spawn(move || {
            let options = Options {
                interrupt: Arc::clone(&own.interrupt),
                observer: &|event| own.observe(event),
                ..Options::default()
            };
            let outcome = crate::panic::catch(|| work(&own, options)).unwrap_or_else(|why| {
                Err(Error::failed(Diagnostic::new(format!("trialbook {why}"))))
            });
            lock(&own.state).outcome = Some(outcome.map_err(Rejection::Failed));
        });
        let refused = |error| Diagnostic::new(format!("cannot start a thread: {error}"));
        history.thread = Some(thread.map_err(refused)?);
        if history.jobs.len() > MAX_KEPT {
            history.jobs.remove(0);
        }
        history.jobs.push(job);
        Ok(json!({}))
    }

    pub fn running(&self) -> Option<Arc<BackgroundJob>> {
        lock(&self.0)
            .jobs
            .last()
            .filter(|it| it.is_running())
            .cloned()
    }

    pub fn latest(&self, kind: &str, file: &str) -> Option<Arc<BackgroundJob>> {
        let history = lock(&self.0);
        history
            .jobs
            .iter()
            .rfind(|it| it.kind == kind && it.file == file)
            .cloned()
    }

    pub fn shut_down(&self) {
        let mut history = lock(&self.0);
        history.is_closed = true;
        history.jobs.iter().for_each(|job| job.stop());
        // It has caught any panic of its own.
        let _ = history.thread.take().map(JoinHandle::join);
    }
}
