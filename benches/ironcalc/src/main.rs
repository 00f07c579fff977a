//! Candidates a second in trialbook, beside IronCalc's recalculations of the same workbook.
//!
//! IronCalc builds and saves each workbook, so trialbook checks its own results against IronCalc's
//! before it starts. Its rate is that of whole `random` trials: drawing, decoding and judging.

mod models;

use std::collections::HashMap;
use std::error::Error;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use ironcalc::base::Model;
use ironcalc::export::save_to_xlsx;
use models::Case;

/// The two take turns, and the best round of each counts, so that other work on the machine does not.
const ROUNDS: usize = 7;
const RECALCULATIONS: i32 = 500;
const CANDIDATES: u32 = 100_000;

type Fallible<T> = Result<T, Box<dyn Error>>;

fn main() -> Fallible<()> {
    let program = std::env::args()
        .nth(1)
        .ok_or("give the path of a release build of trialbook")?;
    println!(
        "| model | formulas | IronCalc, a second | trialbook, a second | ratio |\n|---|---|---|---|---|"
    );
    for case in [models::orders(), models::route(), models::machines()] {
        let folder = tempfile::tempdir()?;
        let mut model = build(&case)?;
        save_to_xlsx(&model, &folder.path().join("model.xlsx").to_string_lossy())?;
        let (mut theirs, mut ours) = (0.0_f64, 0.0_f64);
        for round in 0..ROUNDS {
            theirs = theirs.max(recalculation_rate(&mut model, &case)?);
            ours = ours.max(candidate_rate(&program, folder.path(), &case, round)?);
        }
        println!(
            "| {} | {} | {theirs:.0} | {ours:.0} | {:.0} |",
            case.name,
            case.formulas(),
            ours / theirs
        );
    }
    Ok(())
}

fn build(case: &Case) -> Fallible<Model<'static>> {
    let mut model = Model::new_empty("model", "en", "UTC", "en")?;
    for (row, column, content) in &case.cells {
        model.set_user_input(0, *row, *column, content.clone())?;
    }
    set_variables(&mut model, case, 0)?;
    model.evaluate();
    Ok(model)
}

fn set_variables(model: &mut Model, case: &Case, shift: i32) -> Result<(), String> {
    (1..=case.variables).try_for_each(|row| {
        model.update_cell_with_number(0, row, 1, f64::from((row + shift) % case.most + 1))
    })
}

/// Only the recalculation is timed, not the writing of the variables.
fn recalculation_rate(model: &mut Model, case: &Case) -> Fallible<f64> {
    let mut seconds = 0.0;
    for shift in 0..RECALCULATIONS {
        set_variables(model, case, shift)?;
        let start = Instant::now();
        model.evaluate();
        seconds += start.elapsed().as_secs_f64();
    }
    Ok(f64::from(RECALCULATIONS) / seconds)
}

fn candidate_rate(program: &str, folder: &Path, case: &Case, round: usize) -> Fallible<f64> {
    let (study, out) = (
        folder.join("study.csv"),
        folder.join(format!("out-{round}")),
    );
    let trials = format!(
        "budget,{CANDIDATES}\nstop at target,no\ntarget,0\nreplicates,2\nconfirmation,0\nsolver,random\n"
    );
    std::fs::write(
        &study,
        format!("problem,model\ninstance,model.xlsx\n{}{trials}", case.rows),
    )?;
    let run = Command::new(program)
        .arg("run")
        .arg(&study)
        .args(["--threads", "1", "--out"])
        .arg(&out)
        .output()?;
    if !run.status.success() {
        return Err(String::from_utf8_lossy(&run.stderr).into());
    }
    let mut best = 0.0_f64;
    for trial in csv::Reader::from_path(out.join("trials.csv"))?.deserialize() {
        let trial: HashMap<String, String> = trial?;
        best = best.max(trial["iterations"].parse::<f64>()? / trial["seconds"].parse::<f64>()?);
    }
    Ok(best)
}
