//! One trial of an outside program: its arguments, and its outcome.

use std::{env, process};

use super::launch::folder_obstacle;
use super::process::{End, Ran, grace, run};
use super::reply::Reply;
use super::{Command, SUPPLIED, obstacle, shown, switch};
use crate::search::{Direction, Outcome, Runner, TrialInput};
use crate::table::resolve_path;
use crate::words;

pub struct ProgramRunner {
    pub command: Command,
    /// For a runner, with the instance's own arguments after it.
    pub instance: Vec<String>,
    /// From 1.
    pub instance_number: usize,
    pub direction: Direction,
}

impl ProgramRunner {
    /// The program and its arguments for one trial.
    fn arguments(&self, trial: &TrialInput) -> Vec<String> {
        let Command {
            template,
            is_runner,
            parameters,
            setup,
        } = &self.command;
        let number = |number: Option<f64>| number.map(words::exact).unwrap_or_default();
        let seconds = number(trial.limits.time.map(|time| time.as_secs_f64()));
        let supplied = [
            trial.seed.to_string(),
            self.instance[0].clone(),
            trial.limits.budget.to_string(),
            number(trial.target),
            seconds.clone(),
        ];
        let own = parameters
            .iter()
            .map(|(name, value)| (name.as_str(), value.to_string()));
        let known: Vec<(&str, String)> = SUPPLIED.into_iter().zip(supplied).chain(own).collect();
        // An exact name wins, so that {n} and {N} can differ.
        let find = |name: &str| {
            let exact = known.iter().find(|(known, _)| *known == name);
            exact.or_else(|| {
                known
                    .iter()
                    .find(|(known, _)| words::same_name(known, name))
            })
        };
        let mut arguments = template.fill(|name| find(name).map_or("", |(_, value)| value));
        if setup.working_folder != setup.folder {
            // A script beside the study would not be found from there.
            for (argument, word) in arguments.iter_mut().zip(self.command.words()).skip(1) {
                let beside = resolve_path(&setup.folder, argument);
                if *argument == word
                    && beside.is_file()
                    && !resolve_path(&setup.working_folder, argument).exists()
                {
                    *argument = beside.to_string_lossy().into_owned();
                }
            }
        }
        if *is_runner {
            let numbers = [
                trial.combination_number,
                self.instance_number,
                trial.seed as usize,
            ];
            arguments.extend(numbers.map(|number| number.to_string()));
            arguments.extend(self.instance.iter().cloned());
            arguments.extend(setup.is_capped.then_some(seconds));
            arguments.extend(
                parameters
                    .iter()
                    .flat_map(|(name, value)| switch::arguments(name, value)),
            );
        }
        arguments
    }
}

impl Runner for ProgramRunner {
    fn run(&self, trial: &TrialInput) -> Option<Outcome> {
        let (command, arguments) = (&self.command, self.arguments(trial));
        let failure = |cause: String, streams: String| {
            Some(Outcome::failed(format!(
                "{cause}\ncommand: {}{streams}",
                shown(&arguments)
            )))
        };
        let (program, mut limits) = (command.program(&arguments[0]), trial.limits.clone());
        let mut start = process::Command::new(&program);
        start
            .args(&arguments[1..])
            .current_dir(&command.setup.working_folder);
        if limits.time.is_some() && env::var_os("PYTHONUNBUFFERED").is_none() {
            // Python would lose what it has printed to a pipe when it is ended.
            start.env("PYTHONUNBUFFERED", "1");
        }
        if command.is_runner && command.setup.is_capped {
            // It stops its solver at the bound, and then has to report.
            limits.time = limits.time.map(|limit| limit + grace(Some(limit)));
        }
        let ran = match run(start, &limits) {
            Ok(ran) => ran,
            Err(error) => {
                let why = folder_obstacle(&command.setup.working_folder)
                    .or_else(|| obstacle(&program))
                    .unwrap_or_else(|| error.to_string());
                return failure(
                    format!("{} could not be started: {why}", arguments[0]),
                    String::new(),
                );
            }
        };
        let reply = |output| Reply::parse(output, command.is_runner, self.direction);
        match (&ran.end, reply(&ran.stdout)) {
            (End::Interrupted, _) => None,
            (End::TimedOut, _) => {
                // The last line may be cut short, or a farewell.
                let whole = &ran.stdout[..ran.stdout.rfind('\n').map_or(0, |end| end + 1)];
                let latest = || whole.lines().rev().find_map(|line| reply(line).ok());
                let reply = reply(whole).ok().or_else(latest).unwrap_or_default();
                Some(Outcome {
                    timed_out: true,
                    ..outcome(reply, "ended by the time limit")
                })
            }
            (End::Exited(status), _) if !status.success() => {
                let last = |output: &str| {
                    Some(
                        output
                            .lines()
                            .map(str::trim)
                            .rfind(|line| !line.is_empty())?
                            .chars()
                            .take(200)
                            .collect(),
                    )
                };
                let why = obstacle(&program)
                    .or_else(|| last(&ran.stderr))
                    .or_else(|| last(&ran.stdout));
                let why = why.map_or(String::new(), |why| format!(": {why}"));
                failure(
                    format!("the command ended with {status}{why}"),
                    streams(&ran),
                )
            }
            (_, Err(cause)) => failure(cause, streams(&ran)),
            (_, Ok(reply)) if reply.iterations > Some(trial.limits.budget) => {
                Some(outcome(reply, "used more iterations than the budget"))
            }
            (_, Ok(reply)) => Some(outcome(reply, "")),
        }
    }

    fn command_line(&self, trial: &TrialInput) -> Option<Vec<String>> {
        Some(self.arguments(trial))
    }
}

/// The end of both streams, since irace's runners print their errors on standard output.
fn streams(ran: &Ran) -> String {
    const MAX_CHARS: usize = 1000;
    let end = |(name, text): (&str, &String)| {
        let text = text.trim_end();
        let start = text
            .char_indices()
            .nth_back(MAX_CHARS)
            .map_or(0, |(at, _)| at);
        (!text.is_empty()).then(|| format!("\nend of its {name}:\n{}", &text[start..]))
    };
    [("output", &ran.stdout), ("error output", &ran.stderr)]
        .into_iter()
        .filter_map(end)
        .collect()
}

fn outcome(reply: Reply, remark: &str) -> Outcome {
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
