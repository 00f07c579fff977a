//! `export`: a folder's trials in another tool's format.

use std::path::Path;

use super::analyze::stored_results;
use super::{Outcome, Warn};
use crate::report::iohprofiler;
use crate::run::{Folder, Outputs, snapshot};
use crate::trouble::Trouble;
use crate::words;

pub fn export(root: &Path, warn: Warn) -> Result<Outcome, Trouble> {
    snapshot::open(root)?;
    let folder = Folder::claim(root)?;
    let (results, mut outputs) = (stored_results(root, warn)?, Outputs::new(&folder));
    let exported = iohprofiler::write(&results, &mut outputs)?;
    outputs
        .finish(iohprofiler::FOLDER)?
        .iter()
        .for_each(|warning| warn(warning));
    if exported < results.study.trials() {
        let left_out = words::counted(results.study.trials() - exported, "trial");
        warn(&format!(
            "{left_out} left out: not run, failed, or without a count of iterations"
        ));
    }
    Ok(Outcome::of(vec![format!(
        "Exported {} to {}",
        words::counted(exported, "trial"),
        root.join(iohprofiler::FOLDER).display()
    )]))
}
