//! Paths, and files that another program holds.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use crate::common::{Desk, files_under, number, project, shrunk, wait_until};
use crate::workbook::Workbook;
use crate::{
    RUN, VERBATIM, exe, finish, helper, on_drive, small_study, start, trials, unzipped, wine,
};

/// What others may do with a held file, as `CreateFile` has it.
const SHARE_NOTHING: &str = "0";
const SHARE_READ: &str = "1";

fn hold(desk: &Desk, file: &str, sharing: &str) -> Child {
    let mut holder = wine(desk, &helper(), &["hold", file, sharing]);
    let mut holder = holder.stdin(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(holder.stdout.as_mut().unwrap()).lines();
    assert_eq!(lines.next().unwrap().unwrap(), "held");
    holder
}

fn release(mut holder: Child) {
    assert!(holder.wait().unwrap().success());
}

/// A finished study, which has since been edited.
fn desk_with_results() -> Desk {
    let desk = Desk::new();
    desk.run(&small_study(1));
    desk.write("study.csv", small_study(2));
    desk
}

#[test]
#[ignore = "needs Wine"]
fn a_report_held_open_gets_the_new_one_beside_it() {
    for sharing in [SHARE_NOTHING, SHARE_READ] {
        let desk = desk_with_results();
        let before = fs::read(desk.path("out/report.xlsx")).unwrap();
        let holder = hold(&desk, "out/report.xlsx", sharing);
        let said = exe(&desk, &RUN).stderr;
        release(holder);
        assert!(said.contains("open in another program"), "{said}");
        assert!(fs::read(desk.path("out/report.xlsx")).unwrap() == before);
        Workbook::at(&desk.path("out/report (2).xlsx")).expect_sound();
    }
}

#[test]
#[ignore = "needs Wine"]
fn a_file_held_for_a_moment_is_replaced_under_its_own_name() {
    // Each with words that no other file in its folder has.
    for (file, words, sharing) in [
        ("out/journal/study.json", "\"blocks\"", SHARE_READ),
        ("out/report.xlsx", "sheet6.xml", SHARE_READ),
        ("out/report.xlsx", "sheet6.xml", SHARE_NOTHING),
    ] {
        let desk = desk_with_results();
        let (path, before) = (desk.path(file), fs::read(desk.path(file)).unwrap());
        assert!(String::from_utf8_lossy(&before).contains(words), "{file}");
        let holder = hold(&desk, file, sharing);
        let run = start(&desk, &RUN);
        let is_successor = |draft: fs::DirEntry| {
            let text = || fs::read(draft.path()).unwrap_or_default();
            draft.file_name().to_string_lossy().contains("draft")
                && String::from_utf8_lossy(&text()).contains(words)
        };
        let beside = || fs::read_dir(path.parent().unwrap()).unwrap().flatten();
        wait_until(|| beside().any(is_successor));
        thread::sleep(Duration::from_millis(300));
        release(holder);
        let said = finish(run).stderr;
        assert!(!said.contains("warning"), "{said}");
        assert!(fs::read(path).unwrap() != before, "{file}");
    }
}

#[test]
#[ignore = "needs Wine"]
fn a_long_path_with_accents_works_and_is_never_written_in_its_verbatim_form() {
    let desk = Desk::new();
    let folder = ["Études de Ștefan [1] 試験"; 12].join("/");
    let at = |name: &str| on_drive(&desk.path(&format!("{folder}/{name}")));
    assert!(at("").chars().count() > 260);
    let model = desk.write(
        &format!("{folder}/modèle.xlsx"),
        fs::read(project("studies/garver-formulas/garver.xlsx")).unwrap(),
    );
    // A template names a model by its full path if its own folder is yet to be made.
    let study = at("new/étude.csv");
    exe(&desk, &["new", &study, "--model", &on_drive(&model)]);
    let sheet = desk.path(&format!("{folder}/new/étude.csv"));
    let text = fs::read_to_string(&sheet).unwrap();
    assert!(text.contains(&on_drive(&model)), "{text}");
    fs::write(&sheet, shrunk(text.trim_start_matches('\u{feff}'))).unwrap();
    exe(&desk, &["run", &study, "--out", &at("résultats")]);
    assert!(!trials(&desk, &format!("{folder}/résultats")).is_empty());
    exe(&desk, &["check", &at("résultats/next-study.xlsx")]);
    exe(&desk, &["solve", &on_drive(&model), "--time-limit", "1"]);
    expect_no_verbatim_path(&desk);
}

#[test]
#[ignore = "needs Wine"]
fn the_next_study_of_an_outside_program_runs_and_has_no_verbatim_path() {
    let desk = Desk::new();
    fs::copy(helper(), desk.path("solver.exe")).unwrap();
    desk.write("a.txt", "5");
    let sizes = "instance,*.txt\nreplicates,4\nconfirmation,0";
    let block = "solver,command\ncommand,solver solve {instance} {size} 0.{seed}\nsize,2,4,8";
    desk.write("study.csv", format!("{sizes}\n{block}\n"));
    let study = format!("{VERBATIM}{}", on_drive(&desk.path("study.csv")));
    exe(&desk, &["run", &study, "--out", "out", "--allow-command"]);
    let next = Workbook::at(&desk.path("out/next-study.xlsx")).text("Study");
    assert!(next.contains(&on_drive(&desk.path("solver.exe"))), "{next}");
    let run = [
        "run",
        "out/next-study.xlsx",
        "--out",
        "next",
        "--allow-command",
    ];
    exe(&desk, &run);
    let first = &trials(&desk, "next")[0];
    assert_eq!(number(first, "best").floor(), 5.0 + number(first, "size"));
    expect_no_verbatim_path(&desk);
}

#[track_caller]
fn expect_no_verbatim_path(desk: &Desk) {
    for path in files_under(&desk.path("")) {
        let texts = match path.extension().and_then(|ending| ending.to_str()) {
            Some("exe") => continue,
            Some("xlsx") => Workbook::at(&path).parts(),
            _ => vec![(String::new(), fs::read_to_string(&path).unwrap())],
        };
        for (part, text) in texts {
            assert!(!text.contains(VERBATIM), "{} {part}", path.display());
        }
    }
}

#[test]
#[ignore = "needs MinGW"]
fn the_program_needs_only_libraries_that_windows_has() {
    let of_windows = "advapi32 bcrypt bcryptprimitives combase kernel32 msvcrt ntdll ole32 oleaut32 \
        pdh powrprof psapi rpcrt4 shell32 user32 userenv ws2_32";
    let mut objdump = Command::new("x86_64-w64-mingw32-objdump");
    let output = objdump.arg("-p").arg(unzipped("trialbook.exe")).output();
    let headers = String::from_utf8_lossy(&output.unwrap().stdout).to_lowercase();
    let mut imported: Vec<&str> = headers
        .lines()
        .filter_map(|line| line.trim().strip_prefix("dll name: ")?.strip_suffix(".dll"))
        .collect();
    assert!(imported.contains(&"kernel32"), "{headers}");
    imported.retain(|name| !name.starts_with("api-ms-win-"));
    imported.retain(|name| !of_windows.split(' ').any(|known| known == *name));
    assert_eq!(imported, [""; 0]);
    let files = files_under(&unzipped(""));
    assert!(
        !files
            .iter()
            .any(|file| file.extension() == Some("dll".as_ref()))
    );
}
