//! Runs trials on all cores, and keeps each finished one in the journal.

mod bench;
pub mod choice;
mod execute;
pub mod files;
mod folder;
mod journal;
mod outcome;
mod outputs;
mod progress;
mod results;
mod shard;
pub mod snapshot;

pub use bench::Bench;
pub use execute::{Runner, Spent};
pub use folder::{Folder, journal_of};
pub use journal::{Journal, Outcomes};
pub use outcome::Outcome;
pub use outputs::Outputs;
pub use results::{BestAnswer, Results, Status, Trial};
pub use shard::Shard;
