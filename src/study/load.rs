//! Reads a study file whole, and reports all that is wrong with it at once.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::instances::{self, InstanceSpec, LoadedInstance};
use super::sections::{self, Sections};
use super::sources::{self, Input};
use super::targets::Targets;
use super::{
    Loaded, Parameter, ProblemName, Study, Tolerance, UNLIMITED, Unchecked, catalogue, configs,
    inline, layout, levels, outside, settings, tuned,
};
use crate::diagnostic::{Diagnostic, Diagnostics, Location};
use crate::problem::{AnyProblem, InlineInstances, Statement};
use crate::search::Direction;
use crate::setting::{Kind, Setting, Value, Values};
use crate::solver::command;
use crate::table::{Book, Cell, absolute_path, ordinary_path};
use crate::words;

/// A problem that the calling program brings, in place of a built-in one.
pub struct Supplied {
    pub name: String,
    pub problem: Arc<dyn AnyProblem>,
}

pub fn read(path: &Path, supplied: Option<&Supplied>) -> Result<Unchecked, Diagnostics> {
    read_sheet(path, supplied, true)
}

/// A study that is read for its instances alone, and so needs no solver.
pub fn read_instances(path: &Path) -> Result<Loaded, Diagnostics> {
    let mut study = read_sheet(path, None, false)?;
    study.errors.check().map(|()| study.loaded)
}

fn read_sheet(
    path: &Path,
    supplied: Option<&Supplied>,
    is_to_run: bool,
) -> Result<Unchecked, Diagnostics> {
    let book = Book::open(path)?;
    let sheet = match book.sheet("Study")? {
        Some(sheet) => sheet,
        None => book.first_sheet()?,
    };
    let (mut errors, mut warnings) = (Diagnostics::default(), Vec::new());
    let mut entries = layout::entries(&sheet, &mut errors, &mut warnings)?;
    outside::claim(&mut entries, &mut warnings);
    if !entries
        .iter()
        .any(|entry| catalogue::all_settings().any(|setting| entry.is(setting)))
    {
        let help = match &book.sheet_names()[..] {
            sheets @ [_, _, ..] => format!(
                "if the study is on another sheet, name that sheet Study; the sheets are {}",
                words::listed(sheets, "and")
            ),
            _ => "\"trialbook new study.xlsx\" writes a study to fill in".to_owned(),
        };
        return Err(Diagnostic::at(sheet.origin(), "there are no settings here")
            .with_help(help)
            .into());
    }
    let sections = sections::sort(&entries, supplied.map(|own| own.name.as_str()), &mut errors);
    if is_to_run && !entries.iter().any(|entry| entry.is(&settings::SOLVER)) {
        errors.push(
            Diagnostic::at(sheet.origin(), "the study has no solver row").with_help(
                "add the row \"solver, ga\" or \"solver, sa\", with its settings below it",
            ),
        );
    }
    let folder = ordinary_path(path.parent().unwrap_or(Path::new("")).to_owned());
    let mut loader = Loader {
        is_to_run,
        path,
        folder: &folder,
        origin: sheet.origin(),
        is_workbook: book.is_workbook(),
        sections: &sections,
        supplied,
        errors,
        warnings,
    };
    let mut study = loader.settings();
    let (mut problems, mut paths) = (Vec::new(), Vec::new());
    for mut loaded in loader.instances(&mut study) {
        if let Some(folder) = &study.folder {
            loaded.instance.files = loaded.files(folder);
        }
        study.instances.push(loaded.instance);
        problems.push(loaded.problem);
        paths.push(loaded.path);
    }
    let Loader {
        origin,
        mut errors,
        warnings,
        ..
    } = loader;
    let borrowed: Vec<_> = problems.iter().map(Option::as_deref).collect();
    let revised = borrowed
        .iter()
        .flatten()
        .filter_map(|it| it.revision())
        .max();
    if let (Some(problem), Some(revision)) = (&mut study.problem, revised) {
        problem.revision = revision;
    }
    let trials_row = sections.entry(&settings::TUNING_TRIALS);
    tuned::complete(
        &mut study,
        &sections.solvers,
        &borrowed,
        trials_row,
        &mut errors,
    );
    let has_budget_row = sections.entry(&settings::BUDGET).is_some();
    super::budget::complete(&mut study, sections.problem, has_budget_row);
    Ok(Unchecked {
        loaded: Loaded {
            study,
            problems,
            paths,
            warnings,
        },
        origin,
        errors,
        sections: sections.solvers,
    })
}

struct Loader<'a> {
    is_to_run: bool,
    path: &'a Path,
    folder: &'a Path,
    origin: Location,
    is_workbook: bool,
    sections: &'a Sections,
    supplied: Option<&'a Supplied>,
    errors: Diagnostics,
    warnings: Vec<Diagnostic>,
}

impl Loader<'_> {
    /// The study without its instances. A setting that is wrong keeps its default for now.
    fn settings(&mut self) -> Study {
        let (mut values, mut is_relative) = (Values::default(), false);
        for setting in [&settings::BUDGET, &settings::TOLERANCE] {
            if let Some(default) = catalogue::default_for(self.sections.problem, setting) {
                values.set(setting.name, default);
            }
        }
        let lists = [
            settings::INSTANCE,
            settings::TEST_INSTANCE,
            settings::TARGET,
        ];
        for setting in settings::STUDY
            .iter()
            .filter(|setting| !lists.contains(setting))
        {
            let Some(entry) = self.sections.entry(setting) else {
                continue;
            };
            if let Some(Some((value, cell))) = self.errors.keep(levels::single(entry, setting)) {
                if let (true, &Value::Number(alpha)) = (*setting == settings::ALPHA, &value) {
                    let at = |cause| Diagnostic::at(cell.place(), cause);
                    let help = "for 95% confidence write 0.05; annealing's alpha is the cooling rate, under \"solver, sa\"";
                    let lax = self.errors.keep(
                        settings::check_alpha(alpha).map_err(|cause| at(cause).with_help(help)),
                    );
                    self.warnings.extend(lax.flatten().map(at));
                }
                values.set(setting.name, value);
                is_relative |= *setting == settings::TOLERANCE && cell.is_percent();
            }
        }
        let has_auto_budget = values.get(&settings::BUDGET) == Some("auto".into());
        let cap = has_auto_budget.then_some(settings::AUTO_CAP as f64);
        let (budget, time_limit) = (
            values.optional_number(&settings::BUDGET).or(cap),
            values.optional_number(&settings::TIME_LIMIT),
        );
        if let (None, None, Some(entry)) = (
            budget,
            self.sections.entry(&settings::TIME_LIMIT).and(time_limit),
            self.sections.entry(&settings::BUDGET),
        ) {
            self.errors.push(
                Diagnostic::at(
                    entry.name.place(),
                    "with no budget and no time limit a trial might never end",
                )
                .with_help("give one of them a number"),
            );
        }
        let configs = configs::read(
            &self.sections.solvers,
            self.sections.problem,
            &values,
            &mut self.errors,
            &mut self.warnings,
        );
        let tolerance = values.number(&settings::TOLERANCE);
        Study {
            name: self
                .path
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned(),
            problem: self.problem_name(),
            generation: 0,
            has_auto_budget,
            has_one_recommendation: true,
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
            folder: configs
                .iter()
                .any(|config| !config.driver().needs_problem())
                .then(|| self.absolute_folder()),
            configs,
        }
    }

    fn absolute_folder(&self) -> PathBuf {
        absolute_path(self.path)
            .ok()
            .and_then(|path| path.parent().map(Path::to_owned))
            .unwrap_or_default()
    }

    fn problem_name(&self) -> Option<ProblemName> {
        let own = self.supplied.map(|own| (own.name.as_str(), 0, "result"));
        let problem_entry = self.sections.problem.map(|problem_entry| {
            (
                problem_entry.kind.name,
                problem_entry.kind.revision,
                problem_entry.kind.objective,
            )
        });
        own.or(problem_entry)
            .map(|(name, revision, objective)| ProblemName {
                name: name.to_owned(),
                revision,
                objective: objective.to_owned(),
            })
    }

    fn cells_of(&self, wanted: &Setting) -> Vec<Cell> {
        let rows = self
            .sections
            .head
            .iter()
            .filter(|(setting, _)| *setting == wanted);
        rows.flat_map(|(_, entry)| entry.cells.clone()).collect()
    }

    /// `inputs`, and the test instances after them.
    fn with_tests(
        &self,
        mut inputs: Vec<(Input, Cell)>,
        must_exist: bool,
    ) -> Result<Vec<(Input, Cell)>, Diagnostics> {
        let tests = sources::find(
            &self.cells_of(&settings::TEST_INSTANCE),
            self.folder,
            must_exist,
        )?;
        inputs.extend(tests.into_iter().map(|(input, cell)| {
            (
                Input {
                    is_test: true,
                    ..input
                },
                cell,
            )
        }));
        Ok(inputs)
    }

    /// Empty if they could not be loaded.
    fn instances(&mut self, study: &mut Study) -> Vec<LoadedInstance> {
        let (cells, tests) = (
            self.cells_of(&settings::INSTANCE),
            self.cells_of(&settings::TEST_INSTANCE),
        );
        let loaded = match (self.supplied, self.sections.problem) {
            (Some(_), _) if !cells.is_empty() || !tests.is_empty() => Err([cells, tests].concat()
                [0]
            .error("this program brings its own instance, so the row must be empty")
            .into()),
            (Some(own), _) => Ok(vec![LoadedInstance::of_problem(
                own.name.clone(),
                Arc::clone(&own.problem),
                &own.name,
            )]),
            (None, Some(problem_entry)) => self.builtin_instances(problem_entry, &cells, study),
            (None, None) if self.sections.entry(&settings::PROBLEM).is_some() => Ok(Vec::new()),
            (None, None)
                if study.folder.is_some()
                    && !study
                        .configs
                        .iter()
                        .any(|config| config.driver().needs_problem()) =>
            {
                self.unread_instances(&cells, study)
            }
            (None, None) => {
                let help = format!(
                    "add a row such as \"problem, transmission\"; the problems are {}",
                    words::listed(&catalogue::problem_names(), "and")
                );
                Err(Diagnostic::at(&self.origin, "the study has no problem row")
                    .with_help(help)
                    .into())
            }
        };
        let mut instances = self.errors.keep(loaded).unwrap_or_default();
        if let Some(entry) = self
            .sections
            .entry(&settings::TARGET)
            .filter(|_| self.is_to_run)
        {
            let assigned = Targets::read(entry, self.folder)
                .and_then(|targets| targets.assign(entry, &mut instances));
            self.errors.keep(assigned);
        }
        self.check_tolerance(study.tolerance, &instances);
        instances
    }

    /// A percentage of a target of 0 allows nothing.
    fn check_tolerance(&mut self, tolerance: Tolerance, instances: &[LoadedInstance]) {
        let mut instances = instances.iter().map(|loaded| &loaded.instance);
        if let Tolerance::Relative(share) = tolerance
            && share > 0.0
            && let Some(row) = self.sections.entry(&settings::TOLERANCE)
            && let Some(instance) = instances.find(|it| it.target == Some(0.0))
        {
            let cause = format!(
                "the target of {} is 0, and {tolerance} of that is 0 too",
                instance.name
            );
            let found = Diagnostic::at(row.cells[0].place(), cause)
                .with_help("give the tolerance as a plain number, such as 0.01");
            // Released sheets, whose instances are files, must still run.
            match self
                .sections
                .problem
                .and_then(|entry| entry.inline.as_ref())
            {
                Some(_) => self.errors.push(found),
                None => self.warnings.push(found),
            }
        }
    }

    fn builtin_instances(
        &mut self,
        problem_entry: &'static catalogue::ProblemEntry,
        cells: &[Cell],
        study: &mut Study,
    ) -> Result<Vec<LoadedInstance>, Diagnostics> {
        let (mut parameters, mut statements, mut errors) =
            (Vec::new(), Vec::new(), Diagnostics::default());
        let inline = problem_entry.inline.as_ref();
        for (setting, entry) in self
            .sections
            .head
            .iter()
            .filter(|(setting, _)| problem_entry.kind.settings.contains(setting))
        {
            if inline.is_some_and(|inline| inline.setting == *setting) {
                continue;
            } else if setting.kind == Kind::Statement {
                statements.push(Statement {
                    name: setting.name,
                    cells: entry.cells.clone(),
                });
            } else {
                let levels = errors
                    .keep(levels::levels(entry, setting, &mut self.warnings))
                    .filter(|levels| !levels.is_empty());
                parameters.extend(levels.map(|levels| Parameter::new(setting.name, levels)));
            }
        }
        // The order of the rows must not change the instances' names or order.
        parameters.sort_by(|a, b| a.name.cmp(&b.name));
        let inputs = errors.keep(match inline {
            Some(inline) => self.inline_inputs(inline, cells, &mut statements),
            None if cells.is_empty() => self.own_sheets(),
            None => sources::find(cells, self.folder, true),
        });
        let stored = |statement: &Statement| {
            let cells = statement.cells.iter().map(stored_text);
            [statement.name.to_owned()]
                .into_iter()
                .chain(cells)
                .collect()
        };
        study.statements = statements.iter().map(stored).collect();
        errors.check()?;
        let mut inputs = inputs.unwrap_or_default();
        if let Some(inline) = inline {
            let tests = self.cells_of(&settings::TEST_INSTANCE);
            let cells = inline::definitions(inline, &tests, self.path)?;
            inputs.extend(cells.iter().map(|cell| inline::input(cell, true)));
            // The problem finds in its statements the cell to point an error at.
            let name = settings::TEST_INSTANCE.name;
            statements.extend((!cells.is_empty()).then_some(Statement { name, cells }));
        } else {
            inputs = self.with_tests(inputs, true)?;
        }
        let spec = InstanceSpec {
            entry: problem_entry,
            parameters: &parameters,
            statements: &statements,
        };
        spec.load(inputs, &mut self.warnings)
    }

    /// `cells` are those of the `instance` rows. All definitions become the first of `statements`.
    fn inline_inputs(
        &self,
        inline: &InlineInstances,
        cells: &[Cell],
        statements: &mut Vec<Statement>,
    ) -> Result<Vec<(Input, Cell)>, Diagnostics> {
        let typed = [&self.cells_of(inline.setting), cells].concat();
        let mut cells = inline::definitions(inline, &typed, self.path)?;
        if let Some(problem) = self.cells_of(&settings::PROBLEM).first() {
            cells.extend(inline::implied(inline, problem, &cells)?);
        }
        let inputs = cells
            .iter()
            .map(|cell| inline::input(cell, false))
            .collect();
        let name = inline.setting.name;
        statements.insert(0, Statement { name, cells });
        Ok(inputs)
    }

    fn own_sheets(&self) -> Result<Vec<(Input, Cell)>, Diagnostics> {
        let Some(problem) = self
            .sections
            .entry(&settings::PROBLEM)
            .filter(|_| self.is_workbook)
        else {
            let help = "add a row such as \"instance, my-data\" that names a folder of tables, a workbook or a benchmark file";
            return Err(Diagnostic::at(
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
            is_test: false,
        };
        Ok(vec![(input, problem.name.clone())])
    }

    fn unread_instances(
        &mut self,
        cells: &[Cell],
        study: &Study,
    ) -> Result<Vec<LoadedInstance>, Diagnostics> {
        let direction = study
            .configs
            .iter()
            .find_map(|config| command::direction(&super::product(&config.parameters).next()?))
            .unwrap_or(Direction::Minimise);
        if let ([], [test, ..]) = (cells, &self.cells_of(&settings::TEST_INSTANCE)[..]) {
            return Err(Diagnostic::at(
                test.place(),
                "a test instance needs an instance row, on which the settings are chosen",
            )
            .into());
        }
        if cells.is_empty() {
            return Ok(vec![LoadedInstance::bare(
                study.name.clone(),
                String::new(),
                direction,
            )]);
        }
        let inputs = self.with_tests(sources::find(cells, self.folder, false)?, false)?;
        self.warnings
            .extend(inputs.iter().filter_map(sources::warn_of_list));
        Ok(instances::unread(inputs, direction, &mut self.warnings))
    }
}

/// A cell as text that means the same wherever it is read: a number with a decimal point.
fn stored_text(cell: &Cell) -> String {
    cell.number("")
        .ok()
        .filter(|_| cell.looks_numeric())
        .map_or_else(|| cell.shown(), words::exact)
}
