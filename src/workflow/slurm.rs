//! `submit`: a study as a Slurm job array, and a last job that confirms and reports.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Write};
use std::path::{self, Path};
use std::process::{Command, ExitStatus, Stdio};

use super::run::{load, require_permission, results_folder};
use super::{Options, Outcome, Warn};
use crate::fault::Fault;
use crate::run::{Folder, Outcomes, Shard, journal_of, snapshot};
use crate::solver::command::shown;
use crate::study::Study;
use crate::trouble::Trouble;
use crate::words;

pub struct Submission<'a> {
    pub study: &'a Path,
    pub out: Option<&'a Path>,
    pub shards: usize,
    pub waits: bool,
    pub is_dry_run: bool,
    pub sbatch_options: &'a [String],
}

struct Job {
    options: Vec<String>,
    script: String,
}

/// The words that both jobs are built from. Paths are absolute, since a job may start anywhere.
struct Jobs<'a> {
    submission: &'a Submission<'a>,
    study: &'a Study,
    program: String,
    sheet: String,
    root: String,
    permission: &'static str,
}

pub fn submit(submission: &Submission, options: &Options, warn: Warn) -> Result<Outcome, Trouble> {
    let mut loaded = load(submission.study, None, warn)?;
    require_permission(&loaded.study, options)?;
    let root = results_folder(submission.study, submission.out);
    if !submission.is_dry_run {
        snapshot::store(&mut loaded, &Folder::claim(&root)?)?;
        fs::create_dir_all(root.join("slurm")).map_err(Trouble::io("write in", &root))?;
    }
    let (trials, tasks) = unfinished(
        &loaded.study,
        &Outcomes::read(&journal_of(&root), warn)?,
        submission.shards,
    );
    let program =
        std::env::current_exe().map_err(Trouble::io("find", Path::new("trialbook itself")))?;
    let jobs = Jobs {
        submission,
        study: &loaded.study,
        program: absolute_text(&program)?,
        sheet: absolute_text(submission.study)?,
        root: absolute_text(&root)?,
        permission: if options.allows_command {
            " --allow-command"
        } else {
            ""
        },
    };
    let array = (!tasks.is_empty()).then(|| jobs.array(&tasks));
    if submission.is_dry_run {
        let last = jobs.last(array.as_ref().map(|_| "ARRAY_JOB_ID"));
        return Ok(Outcome::of(
            array.iter().chain([&last]).map(Job::shown).collect(),
        ));
    }
    let mut lines = Vec::new();
    let array_id = array
        .map(|array| array.submit())
        .transpose()?
        .map(|(id, _)| id);
    if let Some(id) = &array_id {
        lines.push(format!(
            "Submitted job array {id}: {} in {}.",
            words::counted(trials, "trial"),
            words::counted(tasks.len(), "task")
        ));
    }
    let (last_id, status) = jobs
        .last(array_id.as_deref())
        .submit()
        .inspect_err(|_| lines.iter().for_each(|line| warn(line)))?;
    lines.push(format!(
        "Submitted job {last_id}, which runs the confirmation trials and writes the report."
    ));
    if submission.waits {
        lines.extend(super::status(&root, warn)?.lines);
    }
    lines.push(format!(
        "Logs are in {}, and \"trialbook status {}\" shows how far the study is.",
        root.join("slurm").display(),
        root.display()
    ));
    Ok(Outcome {
        report: Some(root.join("report.xlsx")).filter(|report| submission.waits && report.exists()),
        fell_short: !status.success(),
        ..Outcome::of(lines)
    })
}

/// How many of the grid's trials have still to run, and the shards that they fall in.
fn unfinished(study: &Study, outcomes: &Outcomes, shards: usize) -> (usize, BTreeSet<usize>) {
    let (mut trials, mut tasks) = (0, BTreeSet::new());
    for batch in study.grid() {
        for replicate in
            (1..=batch.replicates).filter(|&replicate| !outcomes.is_settled(&batch.key(replicate)))
        {
            trials += 1;
            tasks.insert(Shard::holding(batch.number(replicate), shards).number);
        }
    }
    (trials, tasks)
}

fn absolute_text(path: &Path) -> Result<String, Trouble> {
    let absolute = path::absolute(path).map_err(Trouble::io("find", path))?;
    absolute.into_os_string().into_string().map_err(|_| {
        Fault::at(
            path.display(),
            "a path in a job script must be valid Unicode",
        )
        .into()
    })
}

impl Jobs<'_> {
    fn array(&self, tasks: &BTreeSet<usize>) -> Job {
        let tasks: Vec<usize> = tasks.iter().copied().collect();
        // The count is written in, because Slurm's own changes when some tasks are submitted again.
        let work = format!(
            "{} --shard \"$SLURM_ARRAY_TASK_ID/{}\" --as-submitted {}",
            shown(&["run", &self.sheet, "--out", &self.root]),
            self.submission.shards,
            self.study.identity()
        );
        self.job(
            "%A_%a",
            vec![format!("--array={}", words::spans(&tasks).join(","))],
            &work,
        )
    }

    fn last(&self, array_id: Option<&str>) -> Job {
        // With afterok, one failed task would leave this job pending for good.
        let dependency = array_id.map(|id| format!("--dependency=afterany:{id}"));
        let wait = self.submission.waits.then(|| "--wait".to_owned());
        self.job(
            "%j",
            dependency.into_iter().chain(wait).collect(),
            &shown(&["finish", &self.root]),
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
            .chain(self.submission.sbatch_options.iter().cloned())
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
    fn submit(&self) -> Result<(String, ExitStatus), Trouble> {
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
            Trouble::Failed(
                Fault::new(format!("cannot start sbatch: {error}")).with_help(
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
            None => Err(Trouble::failed(format!(
                "sbatch did not accept the job ({})",
                output.status
            ))),
        }
    }
}
