//! Sorts a sheet's entries into those of the study as a whole and those of each solver row.

use super::catalogue::{self, Listed};
use super::layout::Entry;
use super::settings;
use crate::fault::{Fault, Faults};
use crate::setting::{Kind, Setting};
use crate::solver::{SolverKind, command};
use crate::table::Cell;
use crate::words;

pub struct Sections {
    /// `None` if there is no `problem` row, or it is wrong.
    pub problem: Option<&'static Listed>,
    /// The entries of the study and of its problem.
    pub head: Vec<(&'static Setting, Entry)>,
    pub groups: Vec<Group>,
}

/// One solver and the rows that are its own.
pub struct Group {
    pub kind: &'static SolverKind,
    /// The cell that names the solver.
    pub cell: Cell,
    /// Without a setting, an entry is an outside solver's own parameter.
    pub entries: Vec<(Option<&'static Setting>, Entry)>,
}

impl Sections {
    pub fn entry(&self, setting: &Setting) -> Option<&Entry> {
        let mut found = self
            .head
            .iter()
            .filter(|(known, entry)| known.name == setting.name && !entry.cells.is_empty());
        found.next().map(|(_, entry)| entry)
    }
}

/// `supplied` is the name of a problem that the calling program brings.
pub fn sort(entries: &[Entry], supplied: Option<&str>, faults: &mut Faults) -> Sections {
    let problem_cell = entries
        .iter()
        .find(|entry| entry.is(&settings::PROBLEM))
        .and_then(|entry| entry.cells.first());
    let problem = problem_cell
        .and_then(|cell| faults.keep(find_problem(cell, supplied)))
        .flatten();
    let mut sorter = Sorter {
        sections: Sections {
            problem,
            head: Vec::new(),
            groups: Vec::new(),
        },
        problem_is_wrong: problem.is_none() && problem_cell.is_some(),
        solver_rows: entries
            .iter()
            .filter(|entry| entry.is(&settings::SOLVER))
            .count(),
        faults,
    };
    for section in entries.chunk_by(|_, next| !next.is(&settings::SOLVER)) {
        match section {
            [solver, rows @ ..] if solver.is(&settings::SOLVER) => sorter.add_block(solver, rows),
            rows => rows.iter().for_each(|entry| sorter.add_to_head(entry)),
        }
    }
    sorter.sections
}

fn find_problem(cell: &Cell, supplied: Option<&str>) -> Result<Option<&'static Listed>, Fault> {
    let name = cell.text("problem")?;
    match (supplied, catalogue::problem_called(&name)) {
        (Some(own), _) if words::same_name(own, &name) => Ok(None),
        (Some(own), _) => Err(cell.fault(format!(
            "problem must be {own}, the one that this program brings"
        ))),
        (None, Some(listed)) => Ok(Some(listed)),
        (None, None) => Err(cell
            .fault("problem must be one that trialbook knows")
            .with_help(words::suggestion(&name, &catalogue::problem_names()))),
    }
}

fn find_solvers(entry: &Entry) -> Vec<Result<(&'static SolverKind, Cell), Fault>> {
    if entry.cells.is_empty() {
        return vec![Err(Fault::at(
            entry.name.place(),
            "solver needs a name beside it",
        )
        .with_help("write ga, sa or random"))];
    }
    let find = |cell: Cell| {
        let name = cell.text("solver")?;
        let unknown = || {
            let names: Vec<&str> = catalogue::solvers().map(|kind| kind.name).collect();
            let synonyms = catalogue::solvers().flat_map(|kind| kind.synonyms).copied();
            let meant = words::nearest(&name, synonyms).and_then(catalogue::solver_called);
            cell.fault("solver must be one that trialbook knows")
                .with_help(words::suggestion(
                    meant.map_or(&name, |kind| kind.name),
                    &names,
                ))
        };
        catalogue::solver_called(&name)
            .map(|kind| (kind, cell.clone()))
            .ok_or_else(unknown)
    };
    let split = |cell: &Cell| match cell.shown() {
        text if text.contains([';', ',']) => text
            .split([';', ','])
            .map(str::trim)
            .filter(|name| !name.is_empty())
            .map(|name| cell.with_text(name))
            .collect(),
        _ => vec![cell.clone()],
    };
    entry.cells.iter().flat_map(split).map(find).collect()
}

struct Sorter<'a> {
    sections: Sections,
    problem_is_wrong: bool,
    solver_rows: usize,
    faults: &'a mut Faults,
}

impl Sorter<'_> {
    fn head_settings(&self) -> impl Iterator<Item = &'static Setting> + use<> {
        settings::STUDY.iter().chain(
            self.sections
                .problem
                .map_or(&[][..], |listed| listed.kind.settings),
        )
    }

    fn add_to_head(&mut self, entry: &Entry) {
        let Some(setting) = self.head_settings().find(|setting| entry.is(setting)) else {
            return self.refuse(entry, &[]);
        };
        match self.sections.entry(setting) {
            _ if entry.cells.is_empty() => {}
            Some(first)
                if setting.kind != Kind::Statement && setting.name != settings::INSTANCE.name =>
            {
                self.faults.push(repeated(first, entry))
            }
            _ => self.sections.head.push((setting, entry.clone())),
        }
    }

    fn add_block(&mut self, solver: &Entry, rows: &[Entry]) {
        let mut groups: Vec<Group> = Vec::new();
        for found in find_solvers(solver) {
            // The rows of an unknown solver would only add noise to that one fault.
            let Some((kind, cell)) = self.faults.keep(found) else {
                return;
            };
            if groups.iter().all(|group| group.kind.name != kind.name) {
                groups.push(Group {
                    kind,
                    cell,
                    entries: Vec::new(),
                });
            }
        }
        for entry in rows {
            self.add_to_block(entry, rows, &mut groups);
        }
        self.sections.groups.extend(groups);
    }

    fn add_to_block(&mut self, entry: &Entry, rows: &[Entry], groups: &mut [Group]) {
        let is_of_head = self.head_settings().any(|setting| entry.is(setting));
        let mut is_taken = false;
        for group in groups.iter_mut() {
            let setting = group
                .kind
                .settings
                .iter()
                .chain([&settings::LABEL])
                .find(|setting| entry.is(setting));
            let is_parameter =
                group.kind.name == command::KIND.name && (!is_of_head || is_asked_for(entry, rows));
            if setting.is_none() && !is_parameter {
                continue;
            }
            is_taken = true;
            let same = |(known, first): &&(Option<&Setting>, Entry)| {
                known.map(|s| s.name) == setting.map(|s| s.name)
                    && (known.is_some() || first.key() == entry.key())
            };
            match group.entries.iter().find(same) {
                _ if entry.cells.is_empty() => {}
                Some((_, first)) => self.faults.push(repeated(first, entry)),
                None => group.entries.push((setting, entry.clone())),
            }
        }
        match (is_taken, is_of_head) {
            (true, _) => {}
            (false, true) if self.solver_rows == 1 => self.add_to_head(entry),
            (false, true) => self.faults.push(
                Fault::at(
                    entry.name.place(),
                    format!(
                        "{} holds for the whole study, but it stands in one solver's block",
                        entry.key()
                    ),
                )
                .with_help("move it above the first solver row"),
            ),
            (false, false) => self.refuse(
                entry,
                &groups.iter().map(|group| group.kind).collect::<Vec<_>>(),
            ),
        }
    }

    /// Says why an entry is no setting here, among the rows of `solvers`.
    fn refuse(&mut self, entry: &Entry, solvers: &[&'static SolverKind]) {
        let (key, place) = (entry.key(), entry.name.place());
        let has = |settings: &[Setting]| settings.iter().any(|setting| entry.is(setting));
        let of_solvers: Vec<&str> = catalogue::solvers()
            .filter(|kind| has(kind.settings) || has(settings::BLOCK))
            .map(|kind| kind.name)
            .collect();
        let of_problems: Vec<&str> = catalogue::PROBLEMS
            .iter()
            .filter(|listed| has(listed.kind.settings))
            .map(|listed| listed.kind.name)
            .collect();
        let fault = match (&of_solvers[..], &of_problems[..], solvers) {
            ([owner, ..], _, []) => Fault::at(
                place,
                format!("{key} is a solver's setting, but no solver row stands above it"),
            )
            .with_help(format!("put the row \"solver, {owner}\" above it")),
            ([_, ..], _, [solver, ..]) => {
                Fault::at(place, format!("{key} is not a setting of {}", solver.name)).with_help(
                    format!("it belongs to {}", words::listed(&of_solvers, "and")),
                )
            }
            (_, [_, ..], _) if self.problem_is_wrong => return,
            (_, [_, ..], _) => Fault::at(
                place,
                format!("{key} is not a setting of this study's problem"),
            )
            .with_help(format!(
                "it belongs to {}",
                words::listed(&of_problems, "and")
            )),
            _ => Fault::at(place, format!("there is no setting called \"{key}\""))
                .with_help(self.advice(&key, solvers)),
        };
        self.faults.push(fault);
    }

    fn advice(&self, key: &str, solvers: &[&'static SolverKind]) -> String {
        let own: Vec<&Setting> = solvers.iter().flat_map(|kind| kind.settings).collect();
        let here = own
            .iter()
            .copied()
            .chain(self.head_settings())
            .chain(settings::BLOCK);
        let closest = |candidates: Vec<&'static Setting>| {
            let name = words::nearest(
                key,
                candidates
                    .iter()
                    .flat_map(|setting| [&setting.name].into_iter().chain(setting.synonyms))
                    .copied(),
            )?;
            candidates
                .into_iter()
                .find(|setting| setting.is_called(name))
        };
        if let Some(setting) =
            closest(here.collect()).or_else(|| closest(catalogue::all_settings().collect()))
        {
            return format!("did you mean \"{}\"?", setting.name);
        }
        if catalogue::solver_called(key).is_some() {
            return format!("to open a block, write \"solver\" with \"{key}\" in the next cell");
        }
        let known: Vec<&str> = if solvers.is_empty() {
            self.head_settings().collect()
        } else {
            own
        }
        .iter()
        .map(|setting| setting.name)
        .collect();
        format!(
            "a name and its values each take a cell, and a note starts with #. The settings here are {}",
            words::listed(&known, "and")
        )
    }
}

/// Whether an outside solver wants an entry as its own, though the study has a setting so named.
fn is_asked_for(entry: &Entry, rows: &[Entry]) -> bool {
    let key = entry.key();
    let templates = rows
        .iter()
        .filter(|row| row.is(&command::COMMAND))
        .flat_map(|row| &row.cells);
    let has_runner = rows.iter().any(|row| row.is(&command::RUNNER));
    let is_mentioned = || {
        templates
            .map(Cell::shown)
            .any(|template| command::mentions(&template, &key))
    };
    key.starts_with('-')
        || !command::is_supplied(&key)
            && (is_mentioned() || has_runner && words::same_name(&key, settings::ALPHA.name))
}

fn repeated(first: &Entry, again: &Entry) -> Fault {
    Fault::at(
        again.name.place(),
        format!(
            "{} is given a second time; the first is in cell {}",
            again.key(),
            first.name.address()
        ),
    )
    .with_help("put all of a setting's levels in one row")
}
