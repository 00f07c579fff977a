//! The same trials on both systems.

use std::fs;
use std::path::PathBuf;

use crate::common::{Desk, column, copy_folder, files_under, on_garver, shrunk, wait_until};
use crate::{RUN, exe, small_study, start, trials, unzipped};

#[track_caller]
fn expect_same_trials(desk: &Desk, study: &str) {
    let [linux, windows] = ["linux", "windows"].map(|system| format!("{system}/{study}"));
    desk.trialbook(&["run", study, "--out", &linux])
        .expect_status(0);
    exe(desk, &["run", study, "--out", &windows]);
    let (linux, windows) = (trials(desk, &linux), trials(desk, &windows));
    assert!(column(&linux, "feasible").contains(&"yes"), "{study}");
    assert_eq!(linux.len(), windows.len(), "{study}");
    for (linux, windows) in linux.iter().zip(&windows) {
        assert_eq!(linux, windows, "{study}");
    }
}

#[test]
#[ignore = "needs Wine"]
fn the_main_study_of_the_zip_gives_the_trials_of_linux() {
    let desk = Desk::new();
    fs::copy(unzipped("studies/sadegheih.xlsx"), desk.path("main.xlsx")).unwrap();
    expect_same_trials(&desk, "main.xlsx");
}

#[test]
#[ignore = "needs Wine"]
fn every_study_of_the_zip_gives_the_trials_of_linux_at_a_small_budget() {
    let desk = Desk::new();
    copy_folder(&unzipped("studies"), &desk.path(""));
    let mut studies = files_under(&desk.path(""));
    studies.retain(|path| path.parent() == Some(&desk.path("")));
    studies.retain(|path| fs::read_to_string(path).is_ok_and(|text| !text.contains("python3")));
    assert!(studies.len() >= 15, "{studies:?}");
    for path in studies {
        let study = shrunk(&fs::read_to_string(&path).unwrap());
        fs::write(&path, study.replace("trials,1000", "trials,100")).unwrap();
        expect_same_trials(&desk, path.file_name().unwrap().to_str().unwrap());
    }
}

#[test]
#[ignore = "needs Wine"]
fn the_other_designs_and_a_pilot_give_the_trials_of_linux() {
    let ranges = "population,4 to 40 log\ncrossover,0.1 to 0.9\nmutation,0.01 to 0.3 log";
    let levels = "population,10,30\ncrossover,0.3,0.9\nmutation,0.02,0.1";
    let rows = "population,mutation\n10,0.02\n30,0.1\n20,0.05";
    let desk = Desk::new();
    for (design, budget, block) in [
        ("fractional", "300", levels),
        ("box-behnken", "300", ranges),
        ("latin hypercube", "300", ranges),
        ("listed", "300", rows),
        ("full", "auto", "mutation,1/L,2/L"),
    ] {
        let sizes = format!("target,200\nbudget,{budget}\nreplicates,2\nconfirmation,2");
        let study = on_garver(&format!("{sizes}\nsolver,ga\ndesign,{design}\n{block}\n"));
        desk.write(&format!("{design}.csv"), study);
        expect_same_trials(&desk, &format!("{design}.csv"));
    }
}

#[test]
#[ignore = "needs Wine"]
fn a_killed_run_carries_on_to_the_trials_of_linux() {
    let desk = Desk::new();
    let sizes = "stop at target,no\nbudget,5000\nreplicates,100\nconfirmation,0";
    let study = on_garver(&format!("target,200\n{sizes}\nsolver,sa\n"));
    desk.write("study.csv", study);
    let stored = || -> usize {
        let files = files_under(&desk.path("out/journal/trials"));
        let lines = |file| fs::read_to_string(file).unwrap().matches('\n').count();
        files.iter().map(lines).sum()
    };
    let mut child = start(&desk, &[&RUN[..], &["--threads", "1"]].concat());
    wait_until(|| stored() >= 3);
    child.kill().unwrap();
    child.wait().unwrap();
    let kept = stored();
    assert!(kept < 100, "it ended before the kill");

    let said = exe(&desk, &RUN).stderr;
    assert!(said.contains(&format!("reused {kept} ")), "{said}");
    desk.trialbook(&["run", "study.csv", "--out", "linux"])
        .expect_status(0);
    assert!(trials(&desk, "out") == trials(&desk, "linux"));
}

#[test]
#[ignore = "needs Wine"]
fn a_results_folder_moves_between_the_systems() {
    let desk = Desk::new();
    desk.write("study.csv", small_study(1));
    exe(&desk, &["run", "study.csv", "--out", "of windows"]);
    desk.trialbook(&["run", "study.csv", "--out", "of linux"])
        .expect_status(0);
    for system in ["windows", "linux"] {
        let folder = |place: &str| desk.path(&format!("{place} {system}"));
        fs::rename(folder("of"), folder("from")).unwrap();
    }
    let on_linux = |arguments: &[&str]| desk.trialbook(arguments).expect_status(0);
    on_linux(&["replay", "from windows", "1"]);
    exe(&desk, &["replay", "from linux", "1"]);
    for finished in [
        on_linux(&["run", "study.csv", "--out", "from windows"]),
        exe(&desk, &["run", "study.csv", "--out", "from linux"]),
    ] {
        assert!(finished.stderr.contains("ran 0 trials"), "{finished:?}");
        assert!(!finished.stderr.contains("warning"), "{finished:?}");
    }
}

#[test]
#[ignore = "needs Wine"]
fn the_figures_and_tables_for_a_paper_are_those_of_linux() {
    let desk = Desk::new();
    let block = "solver,ga\npopulation,10,30";
    desk.run(&format!("{}{block}\n", small_study(1)));
    copy_folder(&desk.path("out"), &desk.path("windows/out"));
    desk.trialbook(&["export", "out", "--format", "paper"])
        .expect_status(0);
    exe(&desk, &["export", r"windows\out", "--format", "paper"]);
    let files = files_under(&desk.path("out/paper"));
    for ending in ["svg", "pdf", "png", "tex", "txt"] {
        let has_it = |file: &PathBuf| file.extension() == Some(ending.as_ref());
        assert!(files.iter().any(has_it), "{files:?}");
    }
    for file in files {
        let name = file.strip_prefix(desk.path("")).unwrap();
        let of_windows = fs::read(desk.path("windows").join(name)).unwrap();
        let of_linux = fs::read(&file).unwrap();
        // A picture may differ in the last digit of a coordinate, and so in its compression.
        let is_alike = match file.extension().unwrap().to_str().unwrap() {
            "svg" | "pdf" | "png" => {
                of_windows[..4] == of_linux[..4]
                    && of_windows.len().abs_diff(of_linux.len()) < of_linux.len() / 50
            }
            _ => of_windows == of_linux,
        };
        assert!(is_alike, "{name:?}");
    }
}
