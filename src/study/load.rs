//! Reads a study file whole, and reports all that is wrong with it at once.

use std::path::{self, Path, PathBuf};
use std::sync::Arc;

use super::catalogue::AnyProblem;
use super::instances::{self, Live, Recipe};
use super::sections::{self, Sections};
use super::sources::{self, Input};
use super::targets::Targets;
use super::{
    Block, Given, ProblemName, Study, Tolerance, UNLIMITED, blocks, layout, levels, settings,
};
use crate::fault::{Fault, Faults};
use crate::problem::{Direction, Statement};
use crate::setting::{Kind, Values};
use crate::solver::command;
use crate::table::{Book, Cell};
use crate::words;

/// A study that is ready to run.
pub struct Loaded {
    pub study: Study,
    /// For each instance its problem, unless every solver is an outside command.
    pub problems: Vec<Option<Arc<dyn AnyProblem>>>,
    /// For each instance the file or folder that it was read from, or an empty path.
    pub paths: Vec<PathBuf>,
    pub warnings: Vec<String>,
}

/// A problem that the calling program brings, in place of a built-in one.
pub struct Supplied {
    pub name: String,
    pub problem: Arc<dyn AnyProblem>,
}

pub fn load(path: &Path, supplied: Option<&Supplied>) -> Result<Loaded, Faults> {
    let book = Book::open(path)?;
    let sheet = match book.sheet("Study")? {
        Some(sheet) => sheet,
        None => book.first_sheet()?,
    };
    let (mut faults, mut warnings) = (Faults::default(), Vec::new());
    let entries = layout::entries(&sheet, &mut faults, &mut warnings)?;
    if !entries
        .iter()
        .any(|entry| super::catalogue::all_settings().any(|setting| entry.is(setting)))
    {
        let help = match &book.sheet_names()[..] {
            sheets @ [_, _, ..] => format!(
                "if the study is on another sheet, name that sheet Study; the sheets are {}",
                words::listed(sheets, "and")
            ),
            _ => "\"trialbook new study.xlsx\" writes a study to fill in".to_owned(),
        };
        return Err(Fault::at(sheet.origin(), "there are no settings here")
            .with_help(help)
            .into());
    }
    let sections = sections::sort(&entries, supplied.map(|own| own.name.as_str()), &mut faults);
    if !entries.iter().any(|entry| entry.is(&settings::SOLVER)) {
        faults.push(
            Fault::at(sheet.origin(), "the study has no solver row").with_help(
                "add the row \"solver, ga\" or \"solver, sa\", with its settings below it",
            ),
        );
    }
    let mut reading = Reading {
        path,
        folder: path.parent().unwrap_or(Path::new("")),
        origin: sheet.origin(),
        is_workbook: book.is_workbook(),
        sections: &sections,
        supplied,
        faults,
        warnings,
    };
    let mut study = reading.settings();
    let instances = reading.instances(&mut study);
    reading.finish(study, instances)
}

struct Reading<'a> {
    path: &'a Path,
    folder: &'a Path,
    origin: String,
    is_workbook: bool,
    sections: &'a Sections,
    supplied: Option<&'a Supplied>,
    faults: Faults,
    warnings: Vec<String>,
}

impl Reading<'_> {
    /// The study without its instances. A setting that is wrong keeps its default for now.
    fn settings(&mut self) -> Study {
        let (mut values, mut is_relative) = (Values::default(), false);
        let lists = [settings::INSTANCE.name, settings::TARGET.name];
        for setting in settings::STUDY
            .iter()
            .filter(|setting| !lists.contains(&setting.name))
        {
            let Some(entry) = self.sections.entry(setting) else {
                continue;
            };
            if let Some(Some((value, cell))) = self.faults.keep(levels::single(entry, setting)) {
                values.set(setting.name, value);
                is_relative |= setting.name == settings::TOLERANCE.name && cell.is_percent();
            }
        }
        let (budget, time_limit) = (
            values.optional_number(&settings::BUDGET),
            values.optional_number(&settings::TIME_LIMIT),
        );
        if let (None, None, Some(entry)) = (
            budget,
            self.sections.entry(&settings::TIME_LIMIT).and(time_limit),
            self.sections.entry(&settings::BUDGET),
        ) {
            self.faults.push(
                Fault::at(
                    entry.name.place(),
                    "with no budget and no time limit a trial might never end",
                )
                .with_help("give one of them a number"),
            );
        }
        let blocks = blocks::read(&self.sections.groups, &mut self.faults, &mut self.warnings);
        let tolerance = values.number(&settings::TOLERANCE);
        Study {
            name: self
                .path
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
            problem: self.problem_name(),
            statements: Vec::new(),
            instances: Vec::new(),
            tolerance: if is_relative {
                Tolerance::Relative(tolerance)
            } else {
                Tolerance::Absolute(tolerance)
            },
            budget: budget.map_or(UNLIMITED, |budget| budget as u64),
            time_limit,
            stop_at_target: values.is_yes(&settings::STOP_AT_TARGET),
            replicates: values.number(&settings::REPLICATES) as u32,
            confirmation: values.number(&settings::CONFIRMATION) as u32,
            seed: values.number(&settings::SEED) as u64,
            alpha: values.number(&settings::ALPHA),
            folder: blocks
                .iter()
                .any(Block::is_command)
                .then(|| self.absolute_folder()),
            blocks,
        }
    }

    fn absolute_folder(&self) -> PathBuf {
        path::absolute(self.path)
            .ok()
            .and_then(|path| path.parent().map(Path::to_owned))
            .unwrap_or_default()
    }

    fn problem_name(&self) -> Option<ProblemName> {
        let own = self.supplied.map(|own| (own.name.as_str(), 0, "result"));
        let listed = self.sections.problem.map(|listed| {
            (
                listed.kind.name,
                listed.kind.revision,
                listed.kind.objective,
            )
        });
        own.or(listed)
            .map(|(name, revision, objective)| ProblemName {
                name: name.to_owned(),
                revision,
                objective: objective.to_owned(),
            })
    }

    /// Empty if they could not be loaded.
    fn instances(&mut self, study: &mut Study) -> Vec<Live> {
        let rows = self
            .sections
            .head
            .iter()
            .filter(|(setting, _)| setting.name == settings::INSTANCE.name);
        let cells: Vec<Cell> = rows.flat_map(|(_, entry)| entry.cells.clone()).collect();
        let loaded = match (self.supplied, self.sections.problem) {
            (Some(_), _) if !cells.is_empty() => Err(cells[0]
                .fault("this program brings its own instance, so the row must be empty")
                .into()),
            (Some(own), _) => Ok(vec![Live::of_problem(
                own.name.clone(),
                Arc::clone(&own.problem),
                &own.name,
            )]),
            (None, Some(listed)) => self.builtin_instances(listed, &cells, study),
            (None, None) if self.sections.entry(&settings::PROBLEM).is_some() => Ok(Vec::new()),
            (None, None)
                if study.folder.is_some() && study.blocks.iter().all(Block::is_command) =>
            {
                self.unread_instances(&cells, study)
            }
            (None, None) => {
                let help = format!(
                    "add a row such as \"problem, transmission\"; the problems are {}",
                    words::listed(&super::catalogue::problem_names(), "and")
                );
                Err(Fault::at(&self.origin, "the study has no problem row")
                    .with_help(help)
                    .into())
            }
        };
        let mut instances = self.faults.keep(loaded).unwrap_or_default();
        if let Some(entry) = self.sections.entry(&settings::TARGET) {
            let assigned = Targets::read(entry, self.folder)
                .and_then(|targets| targets.assign(entry, &mut instances));
            self.faults.keep(assigned);
        }
        instances
    }

    fn builtin_instances(
        &mut self,
        listed: &'static super::catalogue::Listed,
        cells: &[Cell],
        study: &mut Study,
    ) -> Result<Vec<Live>, Faults> {
        let (mut given, mut statements, mut faults) = (Vec::new(), Vec::new(), Faults::default());
        for (setting, entry) in self
            .sections
            .head
            .iter()
            .filter(|(setting, _)| listed.kind.settings.contains(setting))
        {
            if setting.kind == Kind::Statement {
                study.statements.push(
                    [setting.name.to_owned()]
                        .into_iter()
                        .chain(entry.cells.iter().map(stored_text))
                        .collect(),
                );
                statements.push(Statement {
                    name: setting.name,
                    cells: entry.cells.clone(),
                });
            } else {
                let levels = faults
                    .keep(levels::levels(entry, setting, &mut self.warnings))
                    .filter(|levels| !levels.is_empty());
                given.extend(levels.map(|levels| Given {
                    name: setting.name.to_owned(),
                    levels,
                }));
            }
        }
        // The order of the rows must not change the instances' names or order.
        given.sort_by(|a, b| a.name.cmp(&b.name));
        let inputs = faults.keep(if cells.is_empty() {
            self.own_sheets()
        } else {
            sources::find(cells, self.folder, true)
        });
        faults.check()?;
        let recipe = Recipe {
            listed,
            given: &given,
            statements: &statements,
        };
        recipe.load(inputs.unwrap_or_default(), &mut self.warnings)
    }

    fn own_sheets(&self) -> Result<Vec<(Input, Cell)>, Faults> {
        let Some(problem) = self
            .sections
            .entry(&settings::PROBLEM)
            .filter(|_| self.is_workbook)
        else {
            let help = "add a row such as \"instance, my-data\" that names a folder of tables, a workbook or a benchmark file";
            return Err(Fault::at(
                &self.origin,
                "the study has no instance row, and a CSV file has no sheets to hold one",
            )
            .with_help(help)
            .into());
        };
        let input = Input {
            location: String::new(),
            path: self.path.to_owned(),
            part: None,
        };
        Ok(vec![(input, problem.name.clone())])
    }

    fn unread_instances(&mut self, cells: &[Cell], study: &Study) -> Result<Vec<Live>, Faults> {
        let direction = study
            .blocks
            .iter()
            .find_map(|block| command::direction(&block.values(0)))
            .unwrap_or(Direction::Minimise);
        if cells.is_empty() {
            return Ok(vec![Live::bare(
                study.name.clone(),
                String::new(),
                direction,
            )]);
        }
        Ok(instances::unread(
            sources::find(cells, self.folder, false)?,
            direction,
            &mut self.warnings,
        ))
    }

    fn finish(mut self, mut study: Study, instances: Vec<Live>) -> Result<Loaded, Faults> {
        let (mut problems, mut paths) = (Vec::new(), Vec::new());
        for live in instances {
            study.instances.push(live.instance);
            problems.push(live.problem);
            paths.push(live.path);
        }
        if study.trials() > settings::MOST_TRIALS {
            self.faults.push(self.too_large(&study));
        } else if !study.instances.is_empty() {
            let borrowed: Vec<_> = problems.iter().map(Option::as_deref).collect();
            let folder = self.absolute_folder();
            self.faults.keep(blocks::check(
                &mut study,
                &self.sections.groups,
                &borrowed,
                &folder,
            ));
            self.warnings.extend(blocks::endless(&study, &borrowed));
        }
        self.faults.check()?;
        Ok(Loaded {
            study,
            problems,
            paths,
            warnings: self.warnings,
        })
    }

    fn too_large(&self, study: &Study) -> Fault {
        let planned = if study.trials() == usize::MAX {
            "more than can be counted".to_owned()
        } else {
            words::grouped(study.trials() as u128)
        };
        let cause = format!(
            "a study may have at most {}, but this one makes {planned}",
            words::counted(settings::MOST_TRIALS, "trial")
        );
        Fault::at(&self.origin, cause).with_help(
            "a block's levels are crossed in full: use fewer levels, factors or replicates",
        )
    }
}

/// A cell as text that means the same wherever it is read: a number with a decimal point.
fn stored_text(cell: &Cell) -> String {
    cell.number("")
        .ok()
        .filter(|_| cell.looks_numeric())
        .map_or_else(|| cell.shown(), words::exact)
}
