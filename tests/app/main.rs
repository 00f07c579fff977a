//! `trialbook app`. Each test starts a server of its own on loopback, and talks to nothing else.

mod client;
#[path = "../common/mod.rs"]
mod common;
#[cfg(unix)]
mod consent;
mod guards;
mod work;

use std::process::Command;

use client::Served;
use common::{Desk, project};

#[test]
#[ignore = "needs Chromium, and Python with Playwright, named by TRIALBOOK_PYTHON"]
fn a_browser_goes_from_an_empty_folder_to_the_report() {
    let desk = Desk::new();
    let app = Served::start(&desk);
    let python = std::env::var_os("TRIALBOOK_PYTHON").unwrap_or("python3".into());
    let output = Command::new(python)
        .arg(project("tests/reference/drive_app.py"))
        .arg(&app.address)
        .arg(desk.path("work"))
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    // The four replicates that the script asks for, of which two ran before the stop.
    let trials = desk.csv("work/results/first/trials.csv");
    let of_program = trials
        .iter()
        .filter(|it| it["solver"] == "command" && it["stage"] == "grid");
    assert_eq!(of_program.count(), 4);
}
