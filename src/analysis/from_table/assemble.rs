//! Sorting the rows of a table into solvers, combinations and groups.

use std::collections::BTreeMap;

use super::TableRequest;
use super::rows::Rows;
use crate::analysis::{Factor, Group, Instance, Solver};
use crate::fault::{Fault, Faults};
use crate::problem::Direction;
use crate::run::choice::{Standing, favourite};
use crate::solver::Nature;
use crate::words::grouped;

/// Every pair of solvers is compared on every instance.
const MOST_SOLVERS: usize = 100;

/// Each level of each factor is summed on every instance.
const MOST_LEVELS: usize = 2_000_000;

type Parts = (Vec<Instance>, Vec<Solver>, Vec<Group>);

pub fn assemble(request: &TableRequest, mut rows: Rows) -> Result<Parts, Faults> {
    if rows.solvers.len() > MOST_SOLVERS {
        let cause = format!(
            "at most {MOST_SOLVERS} solvers can be compared, and this table has {}",
            grouped(rows.solvers.len() as u128)
        );
        return Err(Fault::at(request.path.display(), cause)
            .with_help("check that --solver names the right column")
            .into());
    }
    let mut faults = Faults::default();
    let solvers: Vec<Solver> = (0..rows.solvers.len())
        .filter_map(|index| faults.keep(solver(request, &mut rows, index)))
        .collect();
    faults.check()?;
    let levels: usize = solvers
        .iter()
        .flat_map(|solver| &solver.factors)
        .map(|factor| factor.levels.len())
        .sum();
    if levels.saturating_mul(rows.instances.len()) > MOST_LEVELS {
        let cause = format!(
            "the factors' levels times the instances may be at most {}, and here they are {} times {}",
            grouped(MOST_LEVELS as u128),
            grouped(levels as u128),
            grouped(rows.instances.len() as u128)
        );
        return Err(Fault::at(request.path.display(), cause)
            .with_help("a factor is a column with a few values, each used in many rows")
            .into());
    }
    let direction = if request.maximise {
        Direction::Maximise
    } else {
        Direction::Minimise
    };
    let groups = groups(&rows, direction);
    let instance = |name| Instance {
        name,
        direction,
        target: None,
    };
    Ok((
        rows.instances.into_iter().map(instance).collect(),
        solvers,
        groups,
    ))
}

/// Also numbers the combinations of the solver's trials. A column that is empty or constant in its
/// rows is some other solver's factor.
fn solver(request: &TableRequest, rows: &mut Rows, index: usize) -> Result<Solver, Faults> {
    let own: Vec<usize> = (0..rows.trials.len())
        .filter(|&trial| rows.trials[trial].solver == index)
        .collect();
    let (mut factors, mut columns, mut faults) = (Vec::new(), Vec::new(), Faults::default());
    for (name, column) in request.factors.iter().zip(&rows.factors) {
        let (levels, codes) = column.of(&own);
        match column.gaps.get(&index) {
            Some(_) if levels.is_empty() && column.gaps.len() < rows.solvers.len() => {}
            None if levels.len() == 1 && rows.solvers.len() > 1 && column.varies() => {}
Some(gap) if request.solver.is_some() => faults.push(gap.clone()),
            Some(gap) => faults.push(gap.clone().with_help("fill it in; or, if solvers with different factors share the table, name their column with --solver")),
            None => {
                factors.push(Factor { name: name.clone(), levels, unit: None });
                columns.push(codes);
            }
        }
    }
    faults.check()?;
    let levels_of = |place: usize| columns.iter().map(move |column| column[place]);
    let mut order: Vec<usize> = (0..own.len()).collect();
    order.sort_by(|&a, &b| levels_of(a).cmp(levels_of(b)));
    let (mut levels, mut combinations) = (Vec::new(), 0);
    for alike in order.chunk_by(|&a, &b| levels_of(a).eq(levels_of(b))) {
        levels.extend(levels_of(alike[0]));
        for &place in alike {
            rows.trials[own[place]].observation.combination = combinations as u32;
        }
        combinations += 1;
    }
    Ok(Solver {
        label: rows.solvers[index].clone(),
        nature: Nature::Random,
        factors,
        combinations,
        levels,
    })
}

fn groups(rows: &Rows, direction: Direction) -> Vec<Group> {
    let mut groups = BTreeMap::new();
    for trial in &rows.trials {
        let group = groups
            .entry((trial.instance, trial.solver))
            .or_insert_with(|| Group {
                instance: trial.instance,
                solver: trial.solver,
                grid: Vec::new(),
                confirmation: Vec::new(),
                chosen: None,
            });
        let stage = if trial.is_confirmation {
            &mut group.confirmation
        } else {
            &mut group.grid
        };
        stage.push(trial.observation);
    }
    groups
        .into_values()
        .map(|group| with_choice(group, direction))
        .collect()
}

fn with_choice(mut group: Group, direction: Direction) -> Group {
    if group.grid.is_empty() {
        group.grid = std::mem::take(&mut group.confirmation);
    }
    group.grid.sort_by_key(|trial| trial.combination);
    let (mut combinations, mut standings) = (Vec::new(), Vec::new());
    for trials in group.by_combination() {
        let mut standing = Standing::default();
        for trial in trials {
            let energy = trial
                .result
                .map_or(f64::INFINITY, |result| direction.energy(result));
            standing.add(trial.reached, trial.time.unwrap_or(0.0), energy);
        }
        combinations.push(trials[0].combination as usize);
        standings.push(standing);
    }
    let confirmed = group
        .confirmation
        .first()
        .map(|trial| trial.combination as usize);
    group.chosen = confirmed.or_else(|| favourite(&standings).map(|place| combinations[place]));
    group
}
