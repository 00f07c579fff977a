//! `submit`: a study as a Slurm job array for each round, and a last job that confirms and reports.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

use serde::Serialize;

use super::open::{adopt, load, require_permission, results_folder, status, stored_results};
use super::{Options, watch};
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::plan::{self, Completion, Results, Round, Status};
use crate::run::{Folder, Shard, snapshot};
use crate::solver::command::shown;
use crate::study::Study;
use crate::table::absolute_path;
use crate::words;

pub struct Submission<'a> {
    pub study: &'a Path,
    pub out: Option<&'a Path>,
    pub shards: usize,
    pub waits: bool,
    pub is_dry_run: bool,
    pub fresh: bool,
    pub sbatch_options: &'a [String],
}

#[derive(Default, Serialize)]
pub struct Submitted {
    pub folder: PathBuf,
    /// In a dry run, the shell commands that would submit the jobs.
    pub scripts: Vec<String>,
    /// Each job array's id, trials and tasks. Each waits for the one before it.
    pub arrays: Vec<(String, usize, usize)>,
    /// The id of the job that finishes the study.
    pub last: Option<String>,
    /// After waiting.
    pub completion: Option<Completion>,
    pub report: Option<PathBuf>,
    pub has_failed: bool,
}

struct Job {
    options: Vec<String>,
    script: String,
}

/// The words that both jobs are built from. Paths are absolute, since a job may start anywhere.
struct Jobs<'a> {
    submission: &'a Submission<'a>,
    study: &'a Study,
    identity: String,
    /// Such as `%4`, or empty.
    throttle: String,
    sbatch_options: Vec<String>,
    program: String,
    sheet: String,
    root: String,
    permission: &'static str,
}

pub fn submit(submission: &Submission, options: &Options) -> Result<Submitted, Error> {
    let mut loaded = load(submission.study, None, options)?;
    require_permission(&loaded.study, options)?;
    let root = results_folder(submission.study, submission.out);
    adopt(&mut loaded.study, &root, submission.fresh);
    if !submission.is_dry_run {
        // An earlier submission's tasks may be running.
        snapshot::store(&mut loaded, &Folder::claim_share(&root, "submit", false)?)?;
        if submission.fresh {
            watch::forget_outputs(&root);
        }
        fs::create_dir_all(root.join("slurm")).map_err(Error::io("write in", &root))?;
    }
    let results = stored_results(loaded.study, &root, options)?;
    let rounds = unfinished(&results, submission.shards);
    let program =
        std::env::current_exe().map_err(Error::io("find", Path::new("trialbook itself")))?;
    let (throttle, sbatch_options) = take_throttle(submission.sbatch_options, options);
    let jobs = Jobs {
        submission,
        identity: plan::identity(&results.study),
        throttle,
        sbatch_options,
        study: &results.study,
        program: absolute_text(&program)?,
        sheet: absolute_text(submission.study)?,
        root: absolute_text(&root)?,
        permission: if options.allows_command {
            " --allow-command"
        } else {
            ""
        },
    };
    if submission.is_dry_run {
        let id = |round: usize| match (round, rounds.len()) {
            (0, _) => None,
            (_, 1) => Some("ARRAY_JOB_ID".to_owned()),
            _ => Some(format!("ARRAY_{round}_JOB_ID")),
        };
        let arrays = rounds
            .iter()
            .enumerate()
            .map(|(round, (_, tasks))| jobs.array(tasks, id(round).as_deref()));
        let last = jobs.last(id(rounds.len()).as_deref());
        return Ok(Submitted {
            scripts: arrays.chain([last]).map(|job| job.shown()).collect(),
            ..Submitted::default()
        });
    }
    let mut arrays: Vec<(String, usize, usize)> = Vec::new();
    let mut submit_all = || {
        for (trials, tasks) in &rounds {
            let (id, _) = jobs
                .array(tasks, arrays.last().map(|it| it.0.as_str()))
                .submit()?;
            arrays.push((id, *trials, tasks.len()));
        }
        jobs.last(arrays.last().map(|it| it.0.as_str())).submit()
    };
    let (last, exit) = submit_all().inspect_err(|_| {
        for (id, ..) in &arrays {
            options.warn(Diagnostic::new(format!(
                "job array {id} was submitted before this"
            )));
        }
    })?;
    Ok(Submitted {
        scripts: Vec::new(),
        arrays,
        last: Some(last),
        completion: submission
            .waits
            .then(|| status(&root, options))
            .transpose()?,
        report: Some(root.join("report.xlsx")).filter(|report| submission.waits && report.exists()),
        has_failed: !exit.success(),
        folder: root,
    })
}

/// For each round that the shards have still to run, its trials and the shards that they fall in.
fn unfinished(results: &Results, shards: usize) -> Vec<(usize, BTreeSet<usize>)> {
    let is_settled = |number: &usize| {
        let found = results
            .trials
            .binary_search_by_key(number, |trial| trial.number);
        found.is_ok_and(|index| results.trials[index].status != Status::Failed)
    };
    // Only the last round of tuning can have failures that are tried again.
    let is_open = |(place, round): &(usize, &Round)| {
        round.is_sharded
            && (!round.stage.counts_failures()
                || results.missing > 0 && place + 1 == results.rounds.len())
    };
    let numbers = results
        .rounds
        .iter()
        .enumerate()
        .filter(is_open)
        .flat_map(|(_, round)| round.trials());
    let pending: Vec<usize> = numbers
        .map(|(batch, replicate)| batch.number(replicate))
        .filter(|number| !is_settled(number))
        .collect();
    let tasks = pending
        .iter()
        .map(|&number| Shard::holding(number, shards).number);
    let mut rounds = vec![(pending.len(), tasks.collect())];
    for planner in plan::PLANNERS
        .iter()
        .filter(|planner| planner.is_sharded() && results.missing > 0)
    {
        let planned = results
            .rounds
            .iter()
            .filter(|round| round.stage == planner.stage());
        let later = planner
            .round_sizes(&results.study)
            .into_iter()
            .skip(planned.count());
        rounds.extend(later.map(|trials| (trials, (1..=shards).collect())));
    }
    rounds.retain(|&(trials, _)| trials > 0);
    // A lone task has every trial of a round, and so goes straight on to the next.
    if shards == 1 && !rounds.is_empty() {
        rounds = vec![(
            rounds.iter().map(|(trials, _)| trials).sum(),
            BTreeSet::from([1]),
        )];
    }
    rounds
}

/// Parts the limit on running tasks, as in `--array=%4`, from the options for both jobs.
fn take_throttle(given: &[String], options: &Options) -> (String, Vec<String>) {
    let (mut throttle, mut rest, mut words) = (String::new(), Vec::<String>::new(), given.iter());
    while let Some(word) = words.next() {
        let is_value = rest
            .last()
            .is_some_and(|last| last.starts_with('-') && !last.contains('='));
        let array = match word.as_str() {
            "--array" | "-a" => words.next().map(String::as_str),
            bare if bare.starts_with('%') && (!is_value || bare[1..].parse::<u32>().is_ok()) => {
                Some(bare)
            }
            other => other.strip_prefix("--array=").or(other.strip_prefix("-a")),
        };
        let Some(array) = array else {
            rest.push(word.clone());
            continue;
        };
        let (indices, limit) = array.split_at(array.find('%').unwrap_or(array.len()));
        throttle = limit.to_owned();
        if !indices.is_empty() {
            options.warn(Diagnostic::new(format!(
                "the array's tasks follow from --shards, so {indices} is not used"
            )));
        }
    }
    (throttle, rest)
}

/// With afterok, one failed task would leave the next job pending for good.
fn dependency(id: Option<&str>) -> Option<String> {
    id.map(|id| format!("--dependency=afterany:{id}"))
}

fn absolute_text(path: &Path) -> Result<String, Error> {
    let absolute = absolute_path(path).map_err(Error::io("find", path))?;
    absolute.into_os_string().into_string().map_err(|_| {
        Diagnostic::at(
            path.display(),
            "a path in a job script must be valid Unicode",
        )
        .into()
    })
}

impl Jobs<'_> {
    fn array(&self, tasks: &BTreeSet<usize>, after: Option<&str>) -> Job {
        let tasks: Vec<usize> = tasks.iter().copied().collect();
        // The count is written in, because Slurm's own changes when some tasks are submitted again.
        let work = format!(
            "{} --shard \"$SLURM_ARRAY_TASK_ID/{}\" --as-submitted {}",
            shown(&["run", &self.sheet, "--out", &self.root]),
            self.submission.shards,
            self.identity
        );
        let array = format!(
            "--array={}{}",
            words::spans(&tasks).join(","),
            self.throttle
        );
        self.job(
            "%A_%a",
            dependency(after).into_iter().chain([array]).collect(),
            &work,
        )
    }

    fn last(&self, array_id: Option<&str>) -> Job {
        let wait = self.submission.waits.then(|| "--wait".to_owned());
        self.job(
            "%j",
            dependency(array_id).into_iter().chain(wait).collect(),
            &shown(&["finish", &self.root, "--as-submitted", &self.identity]),
        )
    }

    /// The user's options come after our defaults and before what the jobs cannot do without.
    fn job(&self, log: &str, essential: Vec<String>, work: &str) -> Job {
        let defaults = [
            format!("--job-name=trialbook-{}", self.study.name),
            format!("--output={}/slurm/{log}.log", self.root.replace('%', "%%")),
        ];
        let options = defaults
            .into_iter()
            .chain(self.sbatch_options.iter().cloned())
            .chain(essential);
        Job {
            options: ["--parsable".to_owned()]
                .into_iter()
                .chain(options)
                .collect(),
            // With exec, it is trialbook that gets the time limit's signal.
            script: format!(
                "#!/bin/sh\nexec {} {work} --threads \"${{SLURM_CPUS_PER_TASK:-1}}\"{}\n",
                shown(&[&self.program]),
                self.permission
            ),
        }
    }
}

impl Job {
    fn shown(&self) -> String {
        format!(
            "sbatch {} <<'END_OF_JOB'\n{}END_OF_JOB",
            shown(&self.options),
            self.script
        )
    }

    /// Gives the job's id and sbatch's status, which with `--wait` is the job's own.
    fn submit(&self) -> Result<(String, ExitStatus), Error> {
        let call = || -> io::Result<_> {
            let mut sbatch = Command::new("sbatch")
                .args(&self.options)
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()?;
            // If it stopped reading, its status says why.
            let _ = sbatch
                .stdin
                .take()
                .map(|mut input| input.write_all(self.script.as_bytes()));
            sbatch.wait_with_output()
        };
        let cannot_start = |error| {
            Error::failed(
                Diagnostic::new(format!("cannot start sbatch: {error}")).with_help(
                    "submit from a login node of a Slurm cluster; --dry-run shows the jobs",
                ),
            )
        };
        let output = call().map_err(cannot_start)?;
        let printed = String::from_utf8_lossy(&output.stdout);
        // The line is "id" or "id;cluster", perhaps among a site's own greetings.
        let id = printed
            .lines()
            .filter_map(|line| line.trim().split(';').next())
            .rfind(|id| id.parse::<u64>().is_ok());
        match id.filter(|_| {
            output.status.success() || self.options.iter().any(|option| option == "--wait")
        }) {
            Some(id) => Ok((id.to_owned(), output.status)),
            None => Err(Error::failed(Diagnostic::new(format!(
                "sbatch did not accept the job ({})",
                output.status
            )))),
        }
    }
}
