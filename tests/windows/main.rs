//! The program of the zip for Windows, under Wine and beside the Linux binary.
//! `.ci/windows-build` makes it, and `.ci/windows-tests` runs these tests.
#![cfg(target_os = "linux")]

#[path = "../common/mod.rs"]
mod common;
mod wine_desktop;
mod wine_files;
mod wine_programs;
mod wine_trials;
#[path = "../workbook/mod.rs"]
mod workbook;

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use common::{Desk, Finished, Record, on_garver, without_seconds};

const RUN: [&str; 5] = ["run", "study.csv", "--out", "out", "--allow-command"];
const VERBATIM: &str = r"\\?\";

fn named_by(variable: &str) -> PathBuf {
    let path = std::env::var_os(variable);
    path.expect("run .ci/windows-tests").into()
}

fn unzipped(name: &str) -> PathBuf {
    named_by("TRIALBOOK_UNZIPPED").join(name)
}

fn helper() -> PathBuf {
    named_by("TRIALBOOK_HELPER")
}

/// Wine's drive Z: is the root.
fn on_drive(path: &Path) -> String {
    format!("Z:{}", path.display()).replace('/', r"\")
}

fn wine(desk: &Desk, program: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new("wine");
    command.arg(program).args(arguments);
    command.current_dir(desk.path("")).stdin(Stdio::null());
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn start(desk: &Desk, arguments: &[&str]) -> Child {
    let program = unzipped("trialbook.exe");
    wine(desk, &program, arguments).spawn().unwrap()
}

#[track_caller]
fn finish(child: Child) -> Finished {
    let finished = Finished::of(child.wait_with_output().unwrap()).expect_status(0);
    let said = format!("{}{}", finished.stdout, finished.stderr);
    assert!(!said.contains(VERBATIM), "{said}");
    finished
}

/// Runs trialbook.exe, which must succeed.
#[track_caller]
fn exe(desk: &Desk, arguments: &[&str]) -> Finished {
    finish(start(desk, arguments))
}

fn trials(desk: &Desk, folder: &str) -> Vec<Record> {
    without_seconds(desk.csv(&format!("{folder}/trials.csv")))
}

fn small_study(seed: u32) -> String {
    on_garver(&format!(
        "target,200\nbudget,100\nreplicates,2\nconfirmation,0\nseed,{seed}\nsolver,sa\n"
    ))
}
