//! Outside solvers, played by small shell scripts.
#![cfg(unix)]

mod common;

use std::fs;

use common::{Desk, Finished, column, on_garver, wait_until, write_script};

const FEW: &str = "replicates,2\nconfirmation,0\n";

fn run(desk: &Desk, script: &str, study: &str) -> Finished {
    write_script(desk, "work/solver", script);
    desk.write("work/study.csv", study);
    desk.trialbook(&[
        "run",
        "work/study.csv",
        "--out",
        "out",
        "--allow-command",
        "--threads",
        "1",
    ])
}

fn logged(desk: &Desk) -> Vec<String> {
    fs::read_to_string(desk.path("work/log"))
        .unwrap()
        .lines()
        .map(str::to_owned)
        .collect()
}

#[test]
fn nothing_starts_without_permission() {
    let desk = Desk::new();
    run(
        &desk,
        "touch started; echo 1",
        &format!("{FEW}solver,command\ncommand,./solver {{seed}}\n"),
    )
    .expect_status(0);
    fs::remove_file(desk.path("work/started")).unwrap();
    for arguments in [
        &["run", "work/study.csv"][..],
        &["work/study.csv"],
        &["replay", "out", "1"],
        &["submit", "work/study.csv", "--shards", "2", "--dry-run"],
    ] {
        desk.trialbook(arguments)
            .expect_refusal(&["./solver {seed}", "--allow-command"]);
    }
    desk.trialbook(&["check", "work/study.csv"])
        .expect_status(0);
    desk.trialbook(&["analyze", "out"]).expect_status(0);
    assert!(!desk.path("work/started").exists() && !desk.path("results").exists());
}

#[test]
fn the_users_parameters_are_factors_and_each_value_is_one_argument() {
    let desk = Desk::new();
    desk.write("work/my data.txt", "1 2 3");
    let block = "solver,command\ncommand,./solver {seed} {instance} {budget} {target} --step={step size} {note} {alpha}\nstep size,1 to 2 step 1\nnote,a b; touch x $(touch y)\nalpha,007\n";
    run(
        &desk,
        "printf '%s|' \"$@\" >> log; echo >> log; echo noise >&2; echo \"${5#--step=} 40\"",
        &format!("instance,my data.txt\ntarget,1\nbudget,90\n{FEW}{block}"),
    )
    .expect_status(0);
    let trials = desk.csv("out/trials.csv");
    assert_eq!(
        [
            column(&trials, "step size"),
            column(&trials, "status"),
            column(&trials, "iterations")
        ],
        [
            ["1", "1", "2", "2"],
            ["reached", "reached", "missed", "missed"],
            ["40"; 4]
        ]
    );
    let instance = desk.path("work/my data.txt").canonicalize().unwrap();
    assert!(
        logged(&desk).contains(&format!(
            "{}|{}|90|1|--step=2|a b; touch x $(touch y)|007|",
            trials[3]["seed"],
            instance.display()
        )),
        "{:?}",
        logged(&desk)
    );
    assert!(!desk.path("work/x").exists() && !desk.path("work/y").exists());
}

#[test]
fn json_gives_the_time_to_target_and_direction_turns_the_comparison() {
    let desk = Desk::new();
    let script = r#"echo '{"best": 9, "iterations": 500, "improvements": [[1, 2], [70, 8], [300, 9]], "solution": "=A1"}'"#;
    run(
        &desk,
        script,
        &format!("target,8\n{FEW}solver,command\ncommand,./solver\ndirection,maximize\n"),
    )
    .expect_status(0);
    let trials = desk.csv("out/trials.csv");
    assert_eq!(
        ["status", "iterations", "best", "solution"].map(|name| trials[0][name].as_str()),
        ["reached", "70", "9", "'=A1"]
    );
}

#[test]
fn an_irace_runner_gets_iraces_arguments() {
    let desk = Desk::new();
    let study =
        format!("instance,f1\n{FEW}solver,command\nrunner,solver\n--ants,5\n--rho=,0.1\nalpha,2\n");
    run(&desk, "echo \"$@\" >> log; echo 12.5 0.03", &study).expect_status(0);
    let trials = desk.csv("out/trials.csv");
    assert_eq!(
        logged(&desk)[0],
        format!("1 1 {} f1 --ants 5 --rho=0.1 --alpha 2", trials[0]["seed"])
    );
    assert_eq!(
        (trials[0]["best"].as_str(), trials[0]["iterations"].as_str()),
        ("12.5", "")
    );
}

#[test]
fn a_failed_trial_keeps_its_story_and_is_tried_again() {
    let desk = Desk::new();
    let script = "echo $1 >> log; if [ $1 = b ] && [ ! -e mended ]; then echo out of licences >&2; exit 3; fi; echo 5 10";
    let study = format!("{FEW}solver,command\ncommand,./solver {{kind}}\nkind,a,b\n");
    assert!(
        run(&desk, script, &study)
            .expect_status(1)
            .stderr
            .contains("2 trials failed")
    );
    let trials = desk.csv("out/trials.csv");
    assert_eq!(
        column(&trials, "status"),
        ["reached", "reached", "failed", "failed"]
    );
    assert!(
        ["exit status: 3", "./solver b", "out of licences"]
            .iter()
            .all(|part| trials[2]["remark"].contains(part)),
        "{:?}",
        trials[2]
    );
    desk.write("work/mended", "");
    run(&desk, script, &study).expect_status(0);
    assert_eq!(logged(&desk)[4..], ["b", "b"]);
}

#[test]
fn a_changed_program_gets_fresh_trials() {
    let (desk, study) = (
        Desk::new(),
        format!("{FEW}solver,command\ncommand,sh solver\n"),
    );
    run(&desk, "echo 5", &study).expect_status(0);
    assert!(run(&desk, "echo 5", &study).stderr.contains("reused 2"));
    run(&desk, "echo 4", &study).expect_status(0);
    assert_eq!(column(&desk.csv("out/trials.csv"), "best"), ["4", "4"]);
}

#[test]
fn a_solver_that_never_works_stops_the_run_early() {
    let desk = Desk::new();
    let stderr = run(
        &desk,
        "echo x >> log; echo finished",
        "replicates,500\nsolver,command\ncommand,./solver\n",
    )
    .expect_status(1)
    .stderr;
    assert!(
        stderr.contains("the first 5 trials of command all failed")
            && stderr.contains("but it is: finished"),
        "{stderr}"
    );
    assert_eq!(logged(&desk).len(), 5);
}

#[test]
fn the_time_limit_ends_the_whole_process_group() {
    let desk = Desk::new();
    let study =
        "time limit,1\nreplicates,1\nconfirmation,0\ntarget,1\nsolver,command\ncommand,./solver\n";
    run(&desk, "sleep 600 & echo $! > log; echo 7 30; wait", study).expect_status(0);
    let trial = &desk.csv("out/trials.csv")[0];
    assert_eq!(
        ["status", "best", "remark"].map(|name| trial[name].as_str()),
        ["missed", "7", "ended by the time limit"]
    );
    let state = || {
        std::process::Command::new("ps")
            .args(["-o", "stat=", "-p", &logged(&desk)[0]])
            .output()
            .unwrap()
            .stdout
    };
    wait_until(|| matches!(state().trim_ascii().first(), None | Some(b'Z')));
}

#[test]
fn a_flood_of_output_is_capped() {
    let desk = Desk::new();
    let study =
        "replicates,1\nconfirmation,0\nsolver,command\ncommand,./solver {status}\nstatus,0,1\n";
    run(
        &desk,
        "yes chatter | head -n 2000000; yes error | head -n 500000 >&2; echo 3; exit $1",
        study,
    )
    .expect_status(1);
    let trials = desk.csv("out/trials.csv");
    assert_eq!(
        (
            column(&trials, "status (setting)"),
            trials[0]["best"].as_str()
        ),
        (vec!["0", "1"], "3")
    );
    assert!((1000..5000).contains(&trials[1]["remark"].len()));
}

#[test]
fn a_command_stands_beside_the_built_in_solvers() {
    let desk = Desk::new();
    let study = on_garver(
        "target,200\nbudget,50\nreplicates,2\nconfirmation,20\nsolver,random\nsolver,command\nlabel,oracle\ncommand,./solver {instance}\n",
    );
    let stdout = run(&desk, "test -f \"$1/buses.csv\" && echo 200 3", &study)
        .expect_status(0)
        .stdout;
    assert_eq!(
        desk.csv("out/trials.csv")
            .iter()
            .filter(|trial| trial["solver"] == "oracle" && trial["status"] == "reached")
            .count(),
        22
    );
    assert!(stdout.contains("oracle"), "{stdout}");
}

#[test]
fn a_wrong_command_block_is_refused() {
    let refused = |block: &str, part: &str| {
        Desk::new()
            .check(&format!("solver,command\n{block}"))
            .expect_refusal(&[part])
    };
    refused("rate,1\n", "needs a command row");
    refused("command,run {rat}\nrate,1\n", "did you mean \"rate\"?");
    refused("command,run\nreplicats,3\n", "did you mean \"replicates\"?");
    refused("command,run {target}\n", "no number for target");
    refused("command,run 'open\n", "never closed");
    Desk::new()
        .check(&on_garver(
            "solver,command\ncommand,run\ndirection,maximise\n",
        ))
        .expect_refusal(&["direction must be the same"]);
}
