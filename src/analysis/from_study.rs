//! A study's results as a [`Dataset`].

use super::dataset::level_order;
use super::{Dataset, Factor, Group, Instance, Measure, Observation, Solver};
use crate::run::{Results, Status, Trial};
use crate::study::plan::Stage;
use crate::study::{Block, Given};

impl Dataset {
    pub fn of_study(results: &Results) -> Self {
        let study = &results.study;
        let measure = |column: &str, noun: &str, log| Measure {
            column: column.to_owned(),
            noun: noun.to_owned(),
            log,
        };
        let instances = study.instances.iter().zip(&results.instances);
        Self {
            name: study.name.clone(),
            alpha: study.alpha,
            seed: study.seed,
            time: Some(measure("iterations", "iterations", true)),
            result: Some(measure("best", study.objective(), false)),
            stops_at_target: study.stop_at_target,
            has_one_budget: true,
            instances: instances
                .map(|(instance, found)| Instance {
                    name: instance.name.clone(),
                    direction: instance.direction,
                    target: found.target,
                })
                .collect(),
            solvers: study.blocks.iter().map(solver).collect(),
            groups: groups(results),
            remarks: Vec::new(),
        }
    }
}

fn solver(block: &Block) -> Solver {
    let factor = |given: &Given| {
        let mut levels = given.levels.clone();
        levels.sort_by(level_order);
        let is_mutation = given.name == "mutation" && block.solver == "ga";
        Factor {
            name: given.name.clone(),
            levels,
            unit: is_mutation.then_some("for each bit or gene"),
        }
    };
    let factors: Vec<Factor> = block.factors().map(factor).collect();
    let places = |(given, factor): (&Given, &Factor)| -> Vec<u32> {
        let place = |level| {
            factor
                .levels
                .partition_point(|other| level_order(other, level).is_lt())
        };
        given
            .levels
            .iter()
            .map(|level| place(level) as u32)
            .collect()
    };
    let places: Vec<Vec<u32>> = block.factors().zip(&factors).map(places).collect();
    let sorted = |combination| {
        block
            .levels(combination)
            .into_iter()
            .zip(&places)
            .map(|(level, places)| places[level])
    };
    Solver {
        label: block.label.clone(),
        nature: block.nature,
        combinations: block.combinations(),
        levels: (0..block.combinations()).flat_map(sorted).collect(),
        factors,
    }
}

fn groups(results: &Results) -> Vec<Group> {
    let mut groups = Vec::new();
    for (instance, found) in results.instances.iter().enumerate() {
        groups.extend(
            found
                .chosen
                .iter()
                .enumerate()
                .map(|(solver, &chosen)| Group {
                    instance,
                    solver,
                    grid: Vec::new(),
                    confirmation: Vec::new(),
                    chosen,
                }),
        );
    }
    let trials = results.trials.iter().enumerate();
    for (index, trial) in trials.filter(|(_, trial)| trial.status != Status::Failed) {
        let group = &mut groups[trial.instance * results.study.blocks.len() + trial.block];
        match trial.stage {
            Stage::Grid => group.grid.push(observation(index, trial)),
            Stage::Confirmation => group.confirmation.push(observation(index, trial)),
        }
    }
    groups.retain(|group| !group.grid.is_empty());
    groups
}

fn observation(index: usize, trial: &Trial) -> Observation {
    Observation {
        source: index as u32,
        combination: trial.combination as u32,
        reached: trial.status == Status::Reached,
        time: trial.iterations.map(|iterations| iterations as f64),
        result: trial.outcome.feasible_best(),
        seconds: Some(trial.outcome.seconds),
    }
}
