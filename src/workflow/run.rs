//! `run`: a study's trials, then its report.

use std::path::Path;

use super::consent::require_as_shown;
use super::open::{adopt, load, require_permission, results_folder, submitted};
use super::resume::{RunSummary, Scope, resume};
use super::{MemoryNeed, Options, TimeNeed, watch};
use crate::error::Error;
use crate::run::{Folder, Shard, journal_of, snapshot};
use crate::study::Supplied;

type Forewarning = dyn Fn(&TimeNeed, MemoryNeed);

pub struct RunRequest<'a> {
    pub study: &'a Path,
    pub out: Option<&'a Path>,
    pub supplied: Option<&'a Supplied>,
    pub shard: Option<Shard>,
    /// The identity of a study that the folder holds. That is run, whatever the sheet now says.
    pub as_submitted: Option<&'a str>,
    /// The [`digest`](super::digest) of the study that its user was shown. No other is run.
    pub as_shown: Option<&'a str>,
    /// No stored trial is reused.
    pub fresh: bool,
    /// Told beforehand of a run that may take over a minute.
    pub forewarn: Option<&'a Forewarning>,
}

pub fn run(request: &RunRequest, options: &Options) -> Result<RunSummary, Error> {
    let root = results_folder(request.study, request.out);
    let mut loaded = match request.as_submitted {
        Some(identity) => submitted(&root, identity)?.reload(&journal_of(&root))?,
        None => load(request.study, request.supplied, options)?,
    };
    require_as_shown(&loaded.study, request.as_shown)?;
    require_permission(&loaded.study, options)?;
    MemoryNeed::require(&loaded.study)?;
    let folder = match (request.shard, request.as_submitted) {
        (Some(shard), Some(identity)) => {
            Folder::claim_share(&root, &format!("{shard}-{identity}"), true)?
        }
        (Some(shard), None) => Folder::claim_share(&root, &shard.to_string(), false)?,
        (None, _) => Folder::claim(&root)?,
    };
    if request.as_submitted.is_none() {
        adopt(&mut loaded.study, &root, request.fresh);
        if request.fresh {
            watch::forget_outputs(&root);
        }
        snapshot::store(&mut loaded, &folder)?;
    }
    if let (Some(forewarn), None) = (request.forewarn, request.shard) {
        let need = TimeNeed::of(&loaded, options);
        let untimed: usize = need.untimed.iter().map(|(_, trials)| trials).sum();
        // An untimed trial is taken to need a second.
        if need.seconds + untimed as f64 / need.threads as f64 > 60.0 {
            forewarn(&need, MemoryNeed::of(&loaded.study));
        }
    }
    let scope = request.shard.map_or(Scope::All, Scope::Only);
    resume(loaded, &folder, &folder, scope, options)
}
