//! Outside programs.

use std::fs;

use crate::common::{Desk, column, wait_until};
use crate::{RUN, exe, helper, on_drive, start, trials};

fn desk_with(rows: &str) -> Desk {
    let desk = Desk::new();
    fs::copy(helper(), desk.path("solver.exe")).unwrap();
    desk.write("données/à 1.txt", "12.5");
    let sizes = "instance,données/à 1.txt\nreplicates,2\nconfirmation,0";
    desk.write("study.csv", format!("{sizes}\n{rows}\n"));
    desk
}

#[test]
#[ignore = "needs Wine"]
fn a_program_is_found_without_its_ending_and_gets_each_value_as_one_argument() {
    for program in ["./solver", r".\solver.exe", "solver", "wrapper", "./b.cmd"] {
        let command = format!("command,{program} solve {{instance}} {{word}}");
        let desk = desk_with(&format!("solver,command\n{command}\nword,é & echo 1"));
        for script in ["wrapper.bat", "b.cmd"] {
            desk.write(script, "@\"%~dp0solver.exe\" %*\r\n");
        }
        // A verbatim path to the study must not reach the program.
        let study = format!(r"\\?\{}", on_drive(&desk.path("study.csv")));
        let run = start(&desk, &["run", &study, "--out", "out", "--allow-command"]);
        let output = run.wait_with_output().unwrap();
        assert!(output.status.success(), "{program}: {output:?}");
        let trials = trials(&desk, "out");
        assert_eq!(column(&trials, "best"), ["12.5"; 2], "{program}");
        let instance = on_drive(&desk.path("données/à 1.txt"));
        assert_eq!(trials[0]["solution"], format!("{instance}|é & echo 1"));
    }
}

#[test]
#[ignore = "needs Wine"]
fn a_rebuilt_exe_makes_trials_stale_beside_a_file_without_the_ending() {
    let desk = desk_with("solver,command\ncommand,./solver solve {instance}");
    desk.write("solver", "the same solver, built for Linux");
    exe(&desk, &RUN);
    assert!(exe(&desk, &RUN).stderr.contains("ran 0 trials"));
    let rebuilt = [fs::read(helper()).unwrap(), vec![0]].concat();
    desk.write("solver.exe", rebuilt);
    assert!(exe(&desk, &RUN).stderr.contains("ran 2 trials"));
}

/// A study whose program starts another, and the file that this one writes before it sleeps.
fn desk_with_tree(rows: &str) -> (Desk, String) {
    let desk = desk_with("");
    let mark = on_drive(&desk.path("started"));
    let block = format!("solver,command\ncommand,./solver parent {mark}");
    let study = format!("replicates,1\nconfirmation,0\n{rows}\n{block}\n");
    desk.write("study.csv", study);
    (desk, mark)
}

#[test]
#[ignore = "needs Wine"]
fn the_time_limit_ends_a_program_and_all_that_it_started() {
    let (desk, mark) = desk_with_tree("time limit,8");
    exe(&desk, &RUN);
    let trial = &trials(&desk, "out")[0];
    assert_eq!(trial["best"], "7");
    assert_eq!(trial["remark"], "ended by the time limit");
    assert!(desk.path("started").exists());
    wait_until(|| !is_running(&mark));
}

#[test]
#[ignore = "needs Wine"]
fn programs_end_when_trialbook_is_killed() {
    let (desk, mark) = desk_with_tree("");
    let mut run = start(&desk, &RUN);
    wait_until(|| desk.path("started").exists());
    assert!(is_running(&mark));
    run.kill().unwrap();
    run.wait().unwrap();
    wait_until(|| !is_running(&mark));
}

/// Whether a process has `word` in its command line.
fn is_running(word: &str) -> bool {
    let processes = fs::read_dir("/proc").unwrap().flatten();
    processes
        .filter_map(|process| fs::read(process.path().join("cmdline")).ok())
        .any(|line| String::from_utf8_lossy(&line).contains(word))
}
