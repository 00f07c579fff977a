//! Reads each solver's rows into a [`Block`], and checks every combination before any trial runs.

use std::path::Path;

use super::catalogue::AnyProblem;
use super::sections::Group;
use super::{Block, Given, Study, levels, settings};
use crate::fault::{Fault, Faults};
use crate::setting::{Value, Values};
use crate::solver::command::{self, Command};
use crate::solver::{AnySolver, LOCAL_SEARCH};
use crate::words;

pub fn read(groups: &[Group], faults: &mut Faults, warnings: &mut Vec<String>) -> Vec<Block> {
    let mut blocks: Vec<Block> = Vec::new();
    for group in groups {
        let block = read_block(group, faults, warnings);
        if let Some(twin) = blocks
            .iter()
            .position(|other| other.label.to_lowercase() == block.label.to_lowercase())
        {
            let cause = format!(
                "this block and the one at cell {} are both called {}",
                groups[twin].cell.address(),
                block.label
            );
            faults.push(
                Fault::at(group.cell.place(), cause)
                    .with_help("give each a row such as \"label, small ga\""),
            );
        }
        blocks.push(block);
    }
    blocks
}

fn read_block(group: &Group, faults: &mut Faults, warnings: &mut Vec<String>) -> Block {
    let kind = group.kind;
    let mut block = Block {
        label: kind.name.to_owned(),
        solver: kind.name.to_owned(),
        revision: kind.revision,
        nature: kind.nature,
        given: Vec::new(),
        defaults: Values::default(),
        program: String::new(),
    };
    for setting in kind.settings {
        if let Some(default) = setting.default_value() {
            block.defaults.set(setting.name, default);
        }
    }
    for (setting, entry) in &group.entries {
        let (name, levels) = match setting {
            Some(setting) if setting.name == settings::LABEL.name => {
                if let Some(Some((label, _))) = faults.keep(levels::single(entry, setting)) {
                    block.label = label.to_string();
                }
                continue;
            }
            Some(setting) => (
                setting.name.to_owned(),
                levels::levels(entry, setting, warnings),
            ),
            None => (entry.key(), levels::parameter_levels(entry, warnings)),
        };
        block.given.extend(
            faults
                .keep(levels)
                .filter(|levels| !levels.is_empty())
                .map(|levels| Given { name, levels }),
        );
    }
    block
}

/// Checks that each combination makes a solver that can take each instance. For an outside solver
/// it also fingerprints the program.
pub fn check(
    study: &mut Study,
    groups: &[Group],
    problems: &[Option<&dyn AnyProblem>],
    folder: &Path,
) -> Result<(), Faults> {
    let mut faults = Faults::default();
    for (index, group) in groups.iter().enumerate() {
        if study.blocks[index].is_command() {
            let program = faults.keep(check_command(study, &study.blocks[index], group, folder));
            study.blocks[index].program = program.unwrap_or_default();
        } else {
            faults.keep(check_builtin(study, &study.blocks[index], group, problems));
        }
    }
    faults.check()
}

/// A warning for each block that ignores the budget and that nothing else would stop.
pub fn endless(study: &Study, problems: &[Option<&dyn AnyProblem>]) -> Vec<String> {
    let warning = |block: &Block| {
        let solver = AnySolver::new(&block.solver, &block.values(0)).ok()?;
        let hard = problems
            .iter()
            .position(|problem| problem.is_some_and(|problem| problem.may_take_long(&solver)))?;
        Some(format!(
            "{} ignores the budget and may take very long on {}; a time limit row would stop it",
            block.label, study.instances[hard].name
        ))
    };
    study
        .blocks
        .iter()
        .filter(|_| study.time_limit.is_none())
        .filter_map(warning)
        .collect()
}

fn check_builtin(
    study: &Study,
    block: &Block,
    group: &Group,
    problems: &[Option<&dyn AnyProblem>],
) -> Result<(), Fault> {
    let problem_name = study.problem.as_ref().map_or("", |problem| &problem.name);
    if let Some(own) = group.kind.problem.filter(|&own| own != problem_name) {
        return Err(Fault::at(
            group.cell.place(),
            format!(
                "{} solves only {own}, but the problem is {problem_name}",
                block.solver
            ),
        )
        .with_help("ga, sa and random solve every problem"));
    }
    let instances = || {
        study
            .instances
            .iter()
            .zip(problems)
            .filter_map(|(instance, problem)| Some((instance, (*problem)?)))
    };
    let asks_for_local_search = block
        .given
        .iter()
        .any(|given| given.name == LOCAL_SEARCH.name && given.levels.contains(&Value::from("yes")));
    if let Some((instance, _)) = instances()
        .find(|(_, problem)| asks_for_local_search && !problem.profile().has_local_search)
    {
        let cause = format!(
            "local search must be no, because {} has no improvement step",
            instance.name
        );
        return Err(Fault::at(place_of(group, &cause), cause));
    }
    for combination in 0..block.combinations() {
        let solver = AnySolver::new(&block.solver, &block.values(combination))
            .map_err(|cause| Fault::at(place_of(group, &cause), cause))?;
        for (instance, problem) in instances() {
            problem.suits(&solver).map_err(|cause| {
                Fault::at(
                    group.cell.place(),
                    format!("{} cannot take {}: {cause}", block.solver, instance.name),
                )
            })?;
        }
    }
    Ok(())
}

/// The row of the setting that a complaint opens with, else the solver's own cell.
fn place_of(group: &Group, complaint: &str) -> String {
    let about = group
        .entries
        .iter()
        .find(|(setting, _)| setting.is_some_and(|setting| complaint.starts_with(setting.name)));
    about
        .and_then(|(_, entry)| entry.cells.first())
        .unwrap_or(&group.cell)
        .place()
        .to_string()
}

/// Gives the fingerprint of the block's programs.
fn check_command(
    study: &Study,
    block: &Block,
    group: &Group,
    folder: &Path,
) -> Result<String, Faults> {
    let mut faults = Faults::default();
    let fault = |cause: String| Fault::at(place_of(group, &cause), cause);
    // Only the command and the runner decide what is started, so one level of the rest will do.
    let starts = block
        .given
        .iter()
        .filter(|given| command::is_start(&given.name));
    let mut variants: Vec<Values> = starts
        .flat_map(|given| {
            given
                .levels
                .iter()
                .map(|level| block.values(0).with(&given.name, level.clone()))
        })
        .collect();
    if variants.is_empty() {
        variants.push(block.values(0));
    }
    let commands = variants
        .iter()
        .map(|values| Command::new(values, folder).map_err(fault))
        .collect::<Result<Vec<_>, _>>()?;
    for (_, entry) in group
        .entries
        .iter()
        .filter(|(setting, _)| setting.is_none())
    {
        let name = entry.key();
        if !commands.iter().any(|command| command.uses(&name)) {
            let known = words::nearest(
                &name,
                super::catalogue::all_settings().map(|setting| setting.name),
            )
            .filter(|&known| known != name);
            let help = known.map_or(
                format!("put {{{name}}} in the command, or remove the row"),
                |known| format!("did you mean \"{known}\"?"),
            );
            faults.push(
                Fault::at(
                    entry.name.place(),
                    format!("the command does not use {name}, so it could have no effect"),
                )
                .with_help(help),
            );
        }
    }
    let wanted = study.instances[0].direction;
    let directions = block
        .given
        .iter()
        .filter(|given| given.name == command::DIRECTION.name)
        .flat_map(|given| &given.levels);
    if directions
        .map(|level| Values::default().with(command::DIRECTION.name, level.clone()))
        .any(|values| command::direction(&values) != Some(wanted))
    {
        faults.push(fault(
            "direction must be the same for the problem and every solver of a study".to_owned(),
        ));
    }
    let lacks = [
        (
            settings::TARGET.name,
            study
                .instances
                .iter()
                .any(|instance| instance.target.is_none()),
        ),
        (settings::TIME_LIMIT.name, study.time_limit.is_none()),
    ];
    for (name, _) in lacks.iter().filter(|&&(name, is_lacking)| {
        is_lacking && commands.iter().any(|command| command.asks_for(name))
    }) {
        faults.push(fault(format!(
            "command uses {{{name}}}, but the study gives no number for {name}"
        )));
    }
    faults.check()?;
    Ok(command::fingerprint(&commands))
}
