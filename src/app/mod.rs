//! `app`: a page on this computer from which the workflows are used. See docs/app.md.

mod actions;
mod assets;
mod guard;
mod jobs;
mod listing;
mod notices;
mod progress;
mod reports;
mod server;
mod views;
mod watch;
mod workspace;

pub use actions::launch;
pub use server::Server;

use crate::workflow::{Checked, TimeNeed};

/// The command line's sentences, which the page shares.
#[derive(Clone, Copy)]
pub struct PageWording {
    /// A study's instances, solvers and trials.
    pub plan: fn(&Checked) -> Vec<String>,
    pub time: fn(&TimeNeed) -> String,
    /// Of seconds, such as "3 minutes".
    pub duration: fn(f64) -> String,
}

/// What all requests share.
struct App {
    workspace: workspace::Workspace,
    guard: guard::RequestGuard,
    wording: PageWording,
    studies: listing::StudyIndex,
    views: watch::ViewCache<views::View>,
    jobs: jobs::JobList,
}

/// No holder of these locks leaves its data half changed.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}
