//! The driver of `command`: an outside program.

mod levels;
mod rows;
mod watch;

use std::path::Path;

pub use levels::parameter_levels;
pub use rows::{claim, opens_block, opens_command, switch_row};
use watch::Watcher;
pub use watch::hash;

use super::driver::{Driver, Review, TrialSite};
use super::layout::Entry;
use super::{SolverConfig, Study, Watched, catalogue, product, settings, sources};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::search::{Direction, Runner};
use crate::setting::{Conflict, Value, Values};
use crate::solver::command::{
    self, CAPPING, COMMAND, Command, DEPENDS_ON, DIRECTION, ProgramRunner, RUNNER, Setup,
    WORKING_FOLDER,
};
use crate::table::{absolute_path, resolve_path};
use crate::words;

pub struct OutsideProgram;

fn folder(study: &Study) -> &Path {
    study.folder.as_deref().unwrap_or(Path::new("."))
}

fn setup(study: &Study, config: &SolverConfig) -> Setup {
    let folder = folder(study).to_owned();
    let mentions = |name: &str| {
        config
            .levels_of(&COMMAND)
            .iter()
            .any(|text| command::mentions(&text.to_string(), name))
    };
    let is_ours = |name: &str| {
        [COMMAND.name, RUNNER.name].contains(&name) || name == DIRECTION.name && !mentions(name)
    };
    let names = config
        .parameters
        .iter()
        .map(|parameter| parameter.name.clone());
    let working = config.option(&WORKING_FOLDER).first();
    Setup {
        working_folder: working.map_or(folder.clone(), |name| {
            resolve_path(&folder, &name.to_string())
        }),
        parameters: names.filter(|name| !is_ours(name)).collect(),
        is_capped: config.option(&CAPPING) == ["yes".into()],
        folder,
    }
}

/// The instance's own file, else its copy in the journal, else what the sheet calls it. For a
/// runner the instance's own arguments follow.
fn instance_arguments(site: &TrialSite, is_runner: bool) -> Vec<String> {
    let (instance, folder) = (&site.study.instances[site.instance], folder(site.study));
    if site.study.is_inline() {
        return instance.part.iter().cloned().collect();
    }
    if is_runner && let Some(arguments) = sources::with_arguments(&instance.location, folder) {
        return arguments;
    }
    let location = Some(&instance.location).filter(|location| !location.is_empty());
    let original = location.map(|location| resolve_path(folder, location));
    let copy = || absolute_path(&site.journal.join(instance.copy.as_ref()?)).ok();
    let mut argument = match original.filter(|path| path.exists()).or_else(copy) {
        Some(path) => path.to_string_lossy().into_owned(),
        None => location.unwrap_or(&instance.name).clone(),
    };
    argument.extend(instance.part.iter().map(|part| format!("#{part}")));
    vec![argument]
}

/// Everything of the block, besides its values, that decides a trial.
fn program(
    review: &Review,
    setup: &Setup,
    commands: &[Command],
) -> Result<(String, Vec<Watched>), Diagnostic> {
    let (study, config, mut watcher) = (review.study, review.config, Watcher::new(setup));
    commands.iter().for_each(|command| watcher.command(command));
    for parameter in config
        .parameters
        .iter()
        .filter(|parameter| setup.parameters.contains(&parameter.name))
    {
        let texts = parameter
            .levels
            .iter()
            .filter(|level| matches!(level, Value::Text(_)));
        let switch = format!("--{}", parameter.name.trim_start_matches('-'));
        texts.for_each(|text| watcher.argument(&switch, &text.to_string()));
    }
    for pattern in config.option(&DEPENDS_ON).iter().map(Value::to_string) {
        let named = Some(resolve_path(&setup.folder, &pattern)).filter(|path| path.exists());
        let paths = named.map_or_else(
            || sources::matches_of(&pattern, &setup.folder),
            |path| vec![path],
        );
        if paths.is_empty() {
            let error = review.section.locate(DEPENDS_ON.conflict(format!(
                "depends on names {pattern}, but there is no such file or folder"
            )));
            return Err(error.with_help("paths are relative to the study file"));
        }
        paths.into_iter().for_each(|path| watcher.program(path));
    }
    let (mut fingerprint, watched) = watcher.finish();
    // Each is added only where it applies, so that other stored trials keep their keys.
    if commands[0].is_runner {
        fingerprint
            .texts(&setup.parameters)
            .integer(setup.is_capped.into());
    }
    if study.time_limit.is_some() {
        fingerprint.text("ended by SIGTERM");
    }
    if study.instances[0].direction == Direction::Maximise
        && config.levels_of(&DIRECTION).is_empty()
    {
        fingerprint.text("maximise");
    }
    for folder in config.option(&WORKING_FOLDER) {
        fingerprint.text(&folder.to_string());
    }
    Ok((fingerprint.hex(), watched))
}

impl Driver for OutsideProgram {
    fn runner(
        &self,
        config: &SolverConfig,
        values: &Values,
        site: &TrialSite,
    ) -> Result<Box<dyn Runner>, Conflict> {
        let command = Command::new(values, setup(site.study, config))?;
        Ok(Box::new(ProgramRunner {
            instance: instance_arguments(site, command.is_runner),
            command,
            instance_number: site.instance + 1,
            direction: site.study.instances[site.instance].direction,
        }))
    }

    fn check(&self, review: Review) -> Result<(String, Vec<Watched>), Diagnostics> {
        let Review {
            study,
            config,
            section,
            ..
        } = review;
        let setup = setup(study, config);
        // Only the command and the runner decide what is started, so one level of the rest will do.
        let first = product(&config.parameters).next().unwrap_or_default();
        let mut commands = Vec::new();
        for start in [&COMMAND, &RUNNER] {
            let variant = |level: &Value| first.clone().with(start.name, level.clone());
            commands.extend(config.levels_of(start).iter().map(variant));
        }
        if commands.is_empty() {
            commands.push(first.clone());
        }
        let commands = commands
            .iter()
            .map(|values| Command::new(values, setup.clone()));
        let commands: Vec<_> = commands
            .collect::<Result<_, _>>()
            .map_err(|conflict| section.locate(conflict))?;

        let mut errors = Diagnostics::default();
        for (_, entry) in section
            .entries
            .iter()
            .filter(|(setting, _)| setting.is_none())
        {
            if !commands.iter().any(|command| command.uses(&entry.key())) {
                errors.push(unused(entry));
            }
        }
        let direction =
            |level: &Value| command::direction(&first.clone().with(DIRECTION.name, level.clone()));
        let wanted = Some(study.instances[0].direction);
        if config
            .levels_of(&DIRECTION)
            .iter()
            .any(|level| direction(level).is_some_and(|own| Some(own) != wanted))
        {
            let cause = "direction must be the same for the problem and every solver of a study";
            errors.push(section.locate(DIRECTION.conflict(cause)));
        }
        let lacks_target = study
            .instances
            .iter()
            .any(|instance| instance.target.is_none());
        for (name, is_lacking) in [
            (settings::TARGET.name, lacks_target),
            (settings::TIME_LIMIT.name, study.time_limit.is_none()),
        ] {
            if is_lacking && commands.iter().any(|command| command.asks_for(name)) {
                let cause =
                    format!("command uses {{{name}}}, but the study gives no number for {name}");
                errors.push(section.locate(COMMAND.conflict(cause)));
            }
        }
        if setup.is_capped && study.time_limit.is_none() {
            errors
                .push(section.locate(
                    CAPPING.conflict("capping needs a time limit row, which is the bound"),
                ));
        }
        if !setup.working_folder.is_dir() {
            let cause = format!(
                "the working folder {} does not exist",
                setup.working_folder.display()
            );
            errors.push(section.locate(WORKING_FOLDER.conflict(cause)));
        }
        for command in &commands {
            let start = if command.is_runner { &RUNNER } else { &COMMAND };
            let obstacle = command::obstacle(&command.program(&command.words()[0]));
            review
                .warnings
                .extend(obstacle.map(|why| section.locate(start.conflict(why))));
            let may_be_capped = command.is_runner
                && study.time_limit.is_some()
                && config.option(&CAPPING).is_empty();
            if may_be_capped && reads_a_bound(&command.program(&command.words()[0])) {
                let cause = "the runner speaks of a bound, but gets none: for irace's capping, add the row capping,yes above the first solver row, or else capping,no";
                review.warnings.push(section.locate(RUNNER.conflict(cause)));
            }
        }
        let program = errors.keep(program(&review, &setup, &commands));
        errors.check().map(|()| program.unwrap_or_default())
    }

    fn needs_problem(&self) -> bool {
        false
    }

    fn takes_parameters(&self) -> bool {
        true
    }

    fn programs(&self, config: &SolverConfig) -> Vec<String> {
        let starts = [config.levels_of(&COMMAND), config.levels_of(&RUNNER)];
        starts.into_iter().flatten().map(Value::to_string).collect()
    }

    fn sees_inputs(&self) -> bool {
        true
    }

    fn may_be_signalled(&self) -> bool {
        true
    }

    fn max_early_failures(&self) -> Option<usize> {
        Some(5)
    }
}

/// Whether a script has the word by which irace's runners name their fifth argument.
fn reads_a_bound(script: &Path) -> bool {
    const MAX_SCRIPT_BYTES: u64 = 1 << 20;
    let is_script = script
        .metadata()
        .is_ok_and(|file| file.is_file() && file.len() < MAX_SCRIPT_BYTES);
    let text = is_script
        .then(|| std::fs::read_to_string(script).ok())
        .flatten();
    let mut words = text
        .iter()
        .flat_map(|text| text.split(|c: char| !c.is_alphanumeric()));
    words.any(|word| word.eq_ignore_ascii_case("bound"))
}

fn unused(entry: &Entry) -> Diagnostic {
    let name = entry.key();
    let known = words::nearest(&name, catalogue::all_settings().map(|setting| setting.name));
    let help = match known.filter(|&known| known != name) {
        Some(known) => format!("did you mean \"{known}\"?"),
        None => format!("put {{{name}}} in the command, or remove the row"),
    };
    let cause = format!("the command does not use {name}, so it could have no effect");
    Diagnostic::at(entry.name.place(), cause).with_help(help)
}
