//! What each command prints of its result.

use std::path::PathBuf;
use std::time::Duration;

use indicatif::HumanDuration;

use crate::plan::Completion;
use crate::plan::tuning::schedule;
use crate::search::{Direction, Nature};
use crate::setting::Value;
use crate::study::{SolverConfig, Study};
use crate::words::{self, counted, grouped};
use crate::workflow::{Checked, Exported, Report, RunSummary, Submitted, TimeNeed, gigabytes};

#[derive(Default)]
pub struct Printed {
    /// For standard error.
    pub aside: Option<String>,
    pub lines: Vec<String>,
    pub report: Option<PathBuf>,
    /// The other files that people will want, each with what it is.
    pub files: Vec<(&'static str, PathBuf)>,
    /// The work fell short, as `lines` or a warning explains.
    pub has_failed: bool,
}

impl From<Vec<String>> for Printed {
    fn from(lines: Vec<String>) -> Self {
        Self {
            lines,
            ..Self::default()
        }
    }
}

/// Failed trials are in the report; rebuilding it has not failed.
impl From<Report> for Printed {
    fn from(report: Report) -> Self {
        let copies = report.solved.into_iter().map(|path| ("Best plan", path));
        Self {
            files: copies.chain([("For a browser", report.page)]).collect(),
            report: Some(report.workbook),
            ..report.lines.into()
        }
    }
}

impl From<RunSummary> for Printed {
    fn from(run: RunSummary) -> Self {
        let (ran, reused) = (
            counted(run.effort.ran, "trial"),
            grouped(run.effort.reused as u128),
        );
        let mut effort = format!("ran {ran}, reused {reused} from the journal");
        if let Some((added, duplicates)) = run.merged {
            effort = format!(
                "merged {}, dropped {}; {effort}",
                counted(added, "trial"),
                counted(duplicates, "duplicate")
            );
        }
        if let Some(report) = run.report {
            // Folders may be merged one by one as they arrive.
            let has_failed = report.completion.as_ref().is_some_and(|done| {
                !done.failed.is_empty() || done.missing.is_some() && run.merged.is_none()
            });
            return Self {
                aside: Some(effort),
                has_failed,
                ..report.into()
            };
        }
        let has_failed = run.effort.failed > 0;
        effort.extend(has_failed.then(|| format!("; {} failed", run.effort.failed)));
        let shard = run
            .shard
            .map(|shard| format!("Shard {}/{} {effort}.", shard.number, shard.count));
        let when = if run.has_rounds {
            "Tuning goes round by round: run all shards again until \"trialbook status\" shows that it is done. Then"
        } else {
            "When every shard is done,"
        };
        let next = format!(
            "{when} \"trialbook finish {}\" confirms the winners and writes the report.",
            run.folder.display()
        );
        Self {
            has_failed,
            ..Vec::from_iter(shard.into_iter().chain([next])).into()
        }
    }
}

impl From<Completion> for Printed {
    fn from(
        Completion {
            study,
            stages,
            failed,
            missing,
        }: Completion,
    ) -> Self {
        let (mut lines, mut done, mut planned) = (Vec::new(), 0, 0);
        let line = |name: &str, done: usize, planned| {
            format!(
                "{name}: {} of {} done",
                grouped(done as u128),
                counted(planned, "trial")
            )
        };
        for stage in stages {
            lines.push(format!(
                "  {}",
                line(stage.stage.name(), stage.done, stage.planned)
            ));
            (done, planned) = (done + stage.done, planned + stage.planned);
        }
        lines.insert(0, line(&study, done, planned));
        if !failed.is_empty() {
            lines.push(format!(
                "{} failed: {}.",
                counted(failed.len(), "trial"),
                words::some_spans(&failed)
            ));
        }
        lines.push(match missing {
            Some(missing) => missing.to_string(),
            None if failed.is_empty() => "The study is complete.".to_owned(),
            None => "Running or submitting the study again tries those again.".to_owned(),
        });
        lines.into()
    }
}

impl From<Submitted> for Printed {
    fn from(submitted: Submitted) -> Self {
        let (mut lines, root) = (submitted.scripts, &submitted.folder);
        match &submitted.arrays[..] {
            [] => {}
            [(id, trials, tasks)] => lines.push(format!(
                "Submitted job array {id}: {} in {}.",
                counted(*trials, "trial"),
                counted(*tasks, "task")
            )),
            all @ [(first, ..), .., (last, ..)] => lines.push(format!(
                "Submitted {} job arrays, {first} to {last}, one for each round: {}.",
                all.len(),
                counted(all.iter().map(|it| it.1).sum(), "trial")
            )),
        }
        if let Some(id) = submitted.last {
            lines.push(format!(
                "Submitted job {id}, which runs the confirmation trials and writes the report."
            ));
            lines.extend(
                submitted
                    .completion
                    .into_iter()
                    .flat_map(|done| Self::from(done).lines),
            );
            lines.push(format!(
                "Logs are in {}, and \"trialbook status {}\" shows how far the study is.",
                root.join("slurm").display(),
                root.display()
            ));
        }
        Self {
            report: submitted.report,
            has_failed: submitted.has_failed,
            ..lines.into()
        }
    }
}

impl From<Exported> for Printed {
    fn from(Exported { trials, path }: Exported) -> Self {
        vec![format!(
            "Exported {} to {}",
            counted(trials, "trial"),
            path.display()
        )]
        .into()
    }
}

/// The files of a new study.
impl From<Vec<PathBuf>> for Printed {
    fn from(files: Vec<PathBuf>) -> Self {
        let names: Vec<String> = files
            .iter()
            .map(|path| path.display().to_string())
            .collect();
        let quote = if names[0].contains(' ') { "\"" } else { "" };
        let next = format!(
            "Change what you like, then: trialbook run {quote}{}{quote}",
            names[0]
        );
        vec![format!("Wrote {}.", words::listed(&names, "and")), next].into()
    }
}

impl From<Checked> for Printed {
    fn from(checked: Checked) -> Self {
        let study = &checked.study;
        let rows: Vec<Vec<String>> = study
            .rows()
            .iter()
            .map(|row| row.iter().map(Value::to_string).collect())
            .collect();
        let width = rows
            .iter()
            .filter_map(|row| Some(row.first()?.chars().count()))
            .max()
            .unwrap_or(0);
        let shown = |row: &Vec<String>| match row.split_first() {
            Some((name, values)) => format!("{name:width$}  {}", values.join(", ")),
            None => String::new(),
        };
        let mut lines: Vec<String> = rows.iter().map(shown).collect();
        lines.push(String::new());
        lines.extend(plan_lines(&checked));
        lines.push(time_note(&checked.time));
        if !study.programs().is_empty() {
            lines.push(
                "This study starts a program, so it runs only with --allow-command.".to_owned(),
            );
        }
        let diagnoses = checked.diagnoses.iter();
        lines.extend(diagnoses.map(|it| format!("{}: {}", it.code, it.text)));
        lines.into()
    }
}

/// A study's instances, solvers, trials and memory.
pub fn plan_lines(checked: &Checked) -> Vec<String> {
    let Checked {
        study,
        stages,
        memory,
        ..
    } = checked;
    let mut lines = Vec::new();
    for instance in &study.instances {
        let goal = if instance.direction == Direction::Minimise {
            "minimise"
        } else {
            "maximise"
        };
        let target = instance.target.map_or("best".to_owned(), words::exact);
        let size = if instance.summary.is_empty() {
            String::new()
        } else {
            format!("{}; ", instance.summary)
        };
        lines.push(format!(
            "{} {}: {size}{goal} {}; target {target}",
            if instance.is_test {
                "Test instance"
            } else {
                "Instance"
            },
            instance.name,
            study.objective()
        ));
    }
    let sizes = study.configs.iter().zip(&checked.designs);
    for (config, &size) in sizes {
        lines.push(design_size(study, config, size));
        lines.extend(super::designs::notes(config));
    }
    let parts = stages
        .iter()
        .map(|&(stage, trials)| format!("{} {}", grouped(trials as u128), stage.phrase()));
    lines.push(format!(
        "In all {} on {}: {}.",
        counted(stages.iter().map(|stage| stage.1).sum(), "trial"),
        counted(study.instances.len(), "instance"),
        words::listed(&parts.collect::<Vec<_>>(), "and")
    ));
    let lack = memory.limit.filter(|&limit| limit < memory.needed);
    let lack = lack.map_or(String::new(), |limit| {
        format!(", which is more than the {} here", gigabytes(limit))
    });
    lines.push(format!(
        "It needs about {} of memory{lack}.",
        gigabytes(memory.needed)
    ));
    lines
}

/// Such as "3 minutes".
pub fn duration(seconds: f64) -> String {
    HumanDuration(Duration::from_secs_f64(seconds.clamp(1.0, 1e15))).to_string()
}

fn design_size(
    study: &Study,
    config: &SolverConfig,
    (combinations, trials): (usize, usize),
) -> String {
    if let Some(tuning) = &config.tuning {
        let (settings, rounds) = (
            counted(config.factors().count(), "setting"),
            counted(schedule(config).len(), "round"),
        );
        return format!(
            "Solver {}: {settings} tuned with {} in {rounds}",
            config.label,
            counted(tuning.trials as usize, "trial")
        );
    }
    let mut line = format!(
        "Solver {}: {}",
        config.label,
        counted(combinations, "combination")
    );
    let crossed = config
        .factors()
        .map(|factor| format!("{} {}", factor.levels.len(), factor.name));
    let crossed = crossed.collect::<Vec<_>>().join(" x ");
    let levels = (!crossed.is_empty()).then(|| format!("levels: {crossed}"));
    let design = config.table.as_ref().map(|table| table.name.clone());
    line.extend(design.or(levels).map(|it| format!(" ({it})")));
    line += &match config.nature {
        Nature::Stochastic => format!(" x {}", counted(study.replicates as usize, "replicate")),
        Nature::Deterministic | Nature::Exact => ", run once".to_owned(),
    };
    line += &format!(" = {}", counted(trials, "grid trial"));
    line.extend((study.instances.len() > 1).then_some(" on each instance"));
    line
}

pub fn time_note(need: &TimeNeed) -> String {
    let threads = counted(need.threads, "thread");
    let mut notes = Vec::new();
    if need.seconds > 0.0 {
        let apart = if need.untimed.is_empty() {
            ""
        } else {
            " for the rest"
        };
        let less = if need.is_at_cap {
            ", and far less if the pilot finds a small budget enough"
        } else {
            ""
        };
        notes.push(format!(
            "It takes up to about {} on {threads}{apart}{less}.",
            duration(need.seconds)
        ));
    }
    for (solver, trials) in &need.untimed {
        let (each, trials) = (
            duration(*trials as f64 / need.threads as f64),
            counted(*trials, "trial"),
        );
        notes.insert(0, format!("The time of {solver} is not known beforehand: each second of a trial makes about {each} for its {trials} on {threads}."));
    }
    notes.join(" ")
}

pub fn reuse_note(solver: &str, watched: &[String], written: &[String]) -> String {
    const MAX_NAMED: usize = 20;
    let mut named = watched[..watched.len().min(MAX_NAMED)].to_vec();
    named
        .extend((watched.len() > MAX_NAMED).then(|| format!("{} more", watched.len() - MAX_NAMED)));
    let watched = if named.is_empty() {
        "no file".to_owned()
    } else {
        words::listed(&named, "and")
    };
    let mut note =
        format!("note: reusing stored trials of {solver}. Watched, and unchanged: {watched}.");
    note.extend((!written.is_empty()).then(|| {
        format!(
            " Not watched, since trials write there: {}.",
            words::listed(written, "and")
        )
    }));
    note + " If anything else that it uses has changed, add --fresh, or name it in a \"depends on\" row."
}
