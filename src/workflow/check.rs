//! `check`: a study as it was understood. It writes nothing and starts nothing.

use std::path::Path;

use super::run::load;
use super::{Outcome, Warn};
use crate::problem::Direction;
use crate::setting::Value;
use crate::solver::Nature;
use crate::study::plan::Stage;
use crate::study::{Block, Study};
use crate::trouble::Trouble;
use crate::words;

pub fn check(path: &Path, warn: Warn) -> Result<Outcome, Trouble> {
    let study = load(path, None, warn)?.study;
    let rows = study.rows();
    let width = rows
        .iter()
        .filter_map(|row| Some(row.first()?.to_string().chars().count()))
        .max()
        .unwrap_or(0);
    let shown = |row: &Vec<Value>| match row.split_first() {
        Some((name, values)) => format!(
            "{:width$}  {}",
            name.to_string(),
            values
                .iter()
                .map(Value::to_string)
                .collect::<Vec<_>>()
                .join(", ")
        ),
        None => String::new(),
    };
    let mut lines: Vec<String> = rows.iter().map(shown).collect();
    lines.push(String::new());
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
            "Instance {}: {size}{goal} {}; target {target}",
            instance.name,
            study.objective()
        ));
    }
    lines.extend(study.blocks.iter().map(|block| size_of(block, &study)));
    let [grid, confirmation] = [Stage::Grid, Stage::Confirmation]
        .map(|stage| words::grouped(study.trials_at(stage) as u128));
    lines.push(format!(
        "In all {} on {}: {grid} in the grid and {confirmation} for confirmation.",
        words::counted(study.trials(), "trial"),
        words::counted(study.instances.len(), "instance")
    ));
    if study.blocks.iter().any(Block::is_command) {
        lines.push("This study starts a program, so it runs only with --allow-command.".to_owned());
    }
    Ok(Outcome::of(lines))
}

fn size_of(block: &Block, study: &Study) -> String {
    let crossed: Vec<String> = block
        .factors()
        .map(|factor| format!("{} {}", factor.levels.len(), factor.name))
        .collect();
    let crossed = if crossed.is_empty() {
        String::new()
    } else {
        format!(" (levels: {})", crossed.join(" x "))
    };
    let each = match block.nature {
        Nature::Random => format!(
            " x {}",
            words::counted(study.replicates as usize, "replicate")
        ),
        Nature::Deterministic | Nature::Exact => ", run once".to_owned(),
    };
    let trials = words::counted(study.trials_of(block, Stage::Grid), "grid trial");
    let on_each = if study.instances.len() > 1 {
        " on each instance"
    } else {
        ""
    };
    format!(
        "Solver {}: {}{crossed}{each} = {trials}{on_each}",
        block.label,
        words::counted(block.combinations(), "combination")
    )
}
