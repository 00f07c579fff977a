//! Loads a study's instances: each input with each combination of the problem's settings.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::block::{count_combinations, values_of};
use super::catalogue::{AnyProblem, Listed};
use super::settings::MOST_INSTANCES;
use super::sources::Input;
use super::{Given, Instance};
use crate::fault::{Fault, Faults};
use crate::problem::{Direction, Fingerprint, Source, Statement};
use crate::setting::Values;
use crate::table::Cell;
use crate::words;

/// An instance with what is not stored of it.
pub struct Live {
    pub instance: Instance,
    pub path: PathBuf,
    pub problem: Option<Arc<dyn AnyProblem>>,
    /// What a table of targets may call it, the most exact first.
    pub aliases: Vec<String>,
}

impl Live {
    pub fn of_problem(name: String, problem: Arc<dyn AnyProblem>, kind: &str) -> Self {
        let (profile, mut fingerprint) = (problem.profile(), Fingerprint::default());
        problem.add_to(fingerprint.text(kind));
        let mut live = Self::bare(name, fingerprint.hex(), profile.direction);
        live.instance.genes = profile.genes;
        live.instance.summary = profile.summary;
        live.instance.warnings = profile.warnings;
        live.instance.infeasible = profile.infeasible;
        live.problem = Some(problem);
        live
    }

    pub fn bare(name: String, fingerprint: String, direction: Direction) -> Self {
        Self {
            aliases: vec![name.clone()],
            instance: Instance {
                name,
                location: String::new(),
                part: None,
                copy: None,
                settings: Values::default(),
                fingerprint,
                direction,
                target: None,
                genes: 0,
                summary: String::new(),
                warnings: Vec::new(),
                infeasible: None,
            },
            path: PathBuf::new(),
            problem: None,
        }
    }

    fn read_from(mut self, input: &Input) -> Self {
        self.instance.location.clone_from(&input.location);
        self.instance.part.clone_from(&input.part);
        self.path.clone_from(&input.path);
        self.aliases.extend(input.names().into_iter().rev());
        self
    }
}

/// The problem's rows of the sheet.
pub struct Recipe<'a> {
    pub listed: &'static Listed,
    pub given: &'a [Given],
    pub statements: &'a [Statement],
}

impl Recipe<'_> {
    fn source<'a>(&'a self, input: &'a Input, settings: &'a Values) -> Source<'a> {
        Source {
            path: &input.path,
            part: input.part.as_deref(),
            settings,
            statements: self.statements,
        }
    }

    /// `cell` is where each input was named.
    pub fn load(
        &self,
        inputs: Vec<(Input, Cell)>,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Live>, Faults> {
        let (mut faults, mut expanded) = (Faults::default(), Vec::new());
        let variants = count_combinations(self.given);
        for (input, cell) in inputs {
            expanded.extend(
                faults
                    .keep(self.split(input, &cell))
                    .into_iter()
                    .flatten()
                    .map(|input| (input, cell.clone())),
            );
            if expanded.len().saturating_mul(variants) > MOST_INSTANCES {
                let cause = format!(
                    "with the problem's settings this makes more than {}",
                    words::counted(MOST_INSTANCES, "instance")
                );
                return Err(Fault::at(cell.place(), cause).into());
            }
        }
        let mut instances = Vec::new();
        for (input, name) in named(expanded, warnings) {
            for variant in 0..variants {
                instances.extend(faults.keep(self.load_one(
                    &input,
                    &name,
                    values_of(self.given, variant),
                )));
            }
        }
        faults.check().map(|()| instances)
    }

    fn split(&self, input: Input, cell: &Cell) -> Result<Vec<Input>, Faults> {
        let parts = match input.part {
            Some(_) if !self.listed.has_parts => {
                return Err(cell
                    .fault(format!(
                        "a {} instance has no parts to pick with #",
                        self.listed.kind.name
                    ))
                    .into());
            }
            Some(_) => Vec::new(),
            None => (self.listed.parts)(&self.source(&input, &values_of(self.given, 0)))?,
        };
        let with_part = |part| Input {
            part: Some(part),
            ..input.clone()
        };
        Ok(if parts.is_empty() {
            vec![input]
        } else {
            parts.into_iter().map(with_part).collect()
        })
    }

    fn load_one(&self, input: &Input, name: &str, settings: Values) -> Result<Live, Faults> {
        let problem = (self.listed.load)(&self.source(input, &settings))?;
        let varied = self.given.iter().filter(|given| given.levels.len() > 1);
        let varied: Vec<String> = varied
            .filter_map(|given| Some(format!("{} {}", given.name, settings.named(&given.name)?)))
            .collect();
        let name = if varied.is_empty() {
            name.to_owned()
        } else {
            format!("{name} ({})", varied.join(", "))
        };
        let mut live = Live::of_problem(name, problem, self.listed.kind.name).read_from(input);
        live.instance.settings = settings;
        Ok(live)
    }
}

/// The instances of a study that has only outside solvers, which trialbook does not read.
pub fn unread(
    inputs: Vec<(Input, Cell)>,
    direction: Direction,
    warnings: &mut Vec<String>,
) -> Vec<Live> {
    let live = |(input, name): (Input, String)| {
        let mut fingerprint = Fingerprint::default();
        fingerprint.text(&name);
        add_content(&input.path, &mut fingerprint);
        Live::bare(name, fingerprint.hex(), direction).read_from(&input)
    };
    named(inputs, warnings).into_iter().map(live).collect()
}

/// Adds a file, or the files directly in a folder.
fn add_content(path: &Path, fingerprint: &mut Fingerprint) {
    let mut files: Vec<PathBuf> = path
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .collect();
    files.sort();
    for file in files
        .iter()
        .map(PathBuf::as_path)
        .chain([path])
        .filter(|file| file.is_file())
    {
        // What cannot be read here is for the outside solver to complain of.
        let _ = fs::File::open(file).and_then(|file| fingerprint.read(file));
    }
}

/// Drops inputs that were given twice, and gives each the shortest name that is its alone.
fn named(inputs: Vec<(Input, Cell)>, warnings: &mut Vec<String>) -> Vec<(Input, String)> {
    let mut distinct: Vec<(Input, [String; 3])> = Vec::new();
    for (input, cell) in inputs {
        match distinct.iter().find(|(other, _)| *other == input) {
            Some((_, names)) => warnings.push(format!(
                "{}: the instance {} is given twice; it counts once",
                cell.place(),
                names[0]
            )),
            None => distinct.push((input.clone(), input.names())),
        }
    }
    let name_of = |names: &[String; 3]| {
        let is_alone = |&form: &usize| {
            distinct
                .iter()
                .filter(|(_, others)| others[form] == names[form])
                .count()
                == 1
        };
        names[(0..2).find(is_alone).unwrap_or(2)].clone()
    };
    distinct
        .iter()
        .map(|(input, names)| (input.clone(), name_of(names)))
        .collect()
}
