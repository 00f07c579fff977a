//! Outside programs: when one starts, and how its run is stopped and carried on.

use std::fs;

use serde_json::{Value, json};

use crate::client::Served;
use crate::common::{Desk, wait_until};

fn study(word: &str) -> String {
    format!(
        "replicates,2\nconfirmation,0\nsolver,command\ncommand,sh mark.sh {{word}}\nword,{word}\n"
    )
}

fn desk_with_program() -> Desk {
    let desk = Desk::new();
    desk.write("work/mark.sh", "echo \"$1\" >> ../started; echo 1\n");
    desk.write("work/a.csv", study("first"));
    desk
}

fn version(app: &Served, file: &str) -> Value {
    app.view("study", file)["content"]["version"].clone()
}

fn run(app: &Served, file: &str, agreed: &Value) -> u16 {
    app.post("run", json!({ "file": file, "agreed": agreed }))
        .status
}

#[test]
fn a_program_starts_only_with_an_agreement() {
    let desk = desk_with_program();
    let app = Served::start(&desk);
    assert_eq!(
        app.view("study", "a.csv")["content"]["programs"],
        json!(["sh mark.sh {word}"])
    );
    for kind in ["home", "model", "table"] {
        app.view(kind, "a.csv");
    }
    for action in ["new", "solve", "analyze"] {
        app.post(
            action,
            json!({ "file": "a.csv", "name": "b", "seconds": 1, "response": ["2"] }),
        );
        wait_until(|| app.view("home", "")["running"].is_null());
    }
    for agreed in [Value::Null, json!(""), json!("yes")] {
        assert_eq!(run(&app, "a.csv", &agreed), 403);
    }
    assert!(!desk.path("started").exists());

    assert_eq!(run(&app, "a.csv", &version(&app, "a.csv")), 200);
    app.finished("study", "a.csv");
    assert_eq!(
        fs::read_to_string(desk.path("started")).unwrap(),
        "first\nfirst\n"
    );
    assert_eq!(run(&app, "a.csv", &Value::Null), 403);
}

#[test]
fn an_agreement_holds_only_for_what_was_shown() {
    let desk = desk_with_program();
    let app = Served::start(&desk);
    for (file, changed) in [
        ("work/a.csv", study("second")),
        (
            "work/a.csv",
            study("second").replace("sh mark", "sh -e mark"),
        ),
        (
            "work/a.csv",
            study("second").replace("sh mark", "sh -e mark") + "working folder,.\n",
        ),
        ("work/mark.sh", "echo >> ../started; echo 2\n".to_owned()),
    ] {
        let shown = version(&app, "a.csv");
        desk.write(file, &changed);
        assert_eq!(run(&app, "a.csv", &shown), 403, "{changed}");
    }
    for file in ["a.csv", "mark.sh"] {
        desk.write(
            &format!("work/copy/{file}"),
            fs::read(desk.path("work").join(file)).unwrap(),
        );
    }
    assert_eq!(run(&app, "copy/a.csv", &version(&app, "a.csv")), 403);
    assert!(!desk.path("started").exists() && !desk.path("work/started").exists());
}

/// With its time and size unchanged, the save is as one between the last check and the run.
#[test]
fn a_save_that_the_check_missed_starts_nothing() {
    let desk = desk_with_program();
    let app = Served::start(&desk);
    let (shown, path) = (version(&app, "a.csv"), desk.path("work/a.csv"));
    let saved = path.metadata().unwrap().modified().unwrap();
    desk.write("work/a.csv", study("other"));
    fs::File::options()
        .write(true)
        .open(&path)
        .unwrap()
        .set_modified(saved)
        .unwrap();
    assert_eq!(run(&app, "a.csv", &shown), 200);
    wait_until(|| app.view("home", "")["running"].is_null());
    assert!(!desk.path("started").exists());
}

#[test]
fn nothing_in_a_command_is_hidden() {
    let desk = desk_with_program();
    desk.write(
        "work/a.csv",
        study("a\u{1b}b").replace("sh mark", "sh\u{8} mark"),
    );
    let shown = Served::start(&desk).view("study", "a.csv")["content"].clone();
    assert_eq!(shown["programs"], json!(["sh\\u{8} mark.sh {word}"]));
    assert!(
        shown["rows"]
            .as_array()
            .unwrap()
            .contains(&json!(["word", "a\\u{1b}b"]))
    );
}

#[test]
fn ctrl_c_keeps_the_trials_and_a_new_app_shows_them() {
    let desk = Desk::new();
    // Two trials end, and the rest wait for the file `open`.
    desk.write(
        "work/wait.sh",
        "for n in 3 8; do mkdir ../$n 2>/dev/null && echo $n && exit; done\nuntil [ -e ../open ]; do sleep 0.05; done; echo 5\n",
    );
    desk.write(
        "work/a.csv",
        "replicates,6\nconfirmation,0\nsolver,command\ncommand,sh wait.sh\ndirection,maximise\n",
    );
    let mut app = Served::start(&desk);
    assert_eq!(run(&app, "a.csv", &version(&app, "a.csv")), 200);
    wait_until(|| app.view("study", "a.csv")["job"]["progress"]["stages"][0]["done"] == 2);
    assert_eq!(run(&app, "a.csv", &version(&app, "a.csv")), 422);
    // A program's trial that ends just before a signal is not trusted.
    std::thread::sleep(std::time::Duration::from_millis(500));
    // SAFETY: it takes no pointer, and the process is this test's own.
    unsafe { libc::kill(app.child.id() as i32, libc::SIGINT) };
    assert_eq!(app.child.wait().unwrap().code(), Some(0));

    let app = Served::start(&desk);
    let stored = app.view("study", "a.csv")["stored"].clone();
    assert_eq!(
        stored["stages"],
        json!([{ "name": "grid", "done": 2, "planned": 6 }])
    );
    assert_eq!(stored["curves"][0]["best"], "8");
    desk.write("open", "");
    assert_eq!(run(&app, "a.csv", &version(&app, "a.csv")), 200);
    let view = app.finished("study", "a.csv");
    assert_eq!(view["content"]["isComplete"], true);
    let curve = &view["job"]["progress"]["curves"][0];
    assert_eq!((&curve["trials"], &curve["best"]), (&json!(6), &json!("8")));
}

#[cfg(target_os = "linux")]
#[test]
fn a_spreadsheet_is_opened_or_the_page_is_told_why_not() {
    let desk = desk_with_program();
    crate::common::write_script(&desk, "bin/xdg-open", "echo \"$1\" > opened");
    let app = Served::start(&desk);
    app.post("open", json!({ "file": "a.csv" })).json();
    wait_until(|| {
        fs::read_to_string(desk.path("opened")).is_ok_and(|it| it.ends_with("/work/a.csv\n"))
    });
    assert_eq!(app.post("open", json!({ "file": "mark.sh" })).status, 403);

    crate::common::write_script(&desk, "bin/xdg-open", "exit 3");
    let failed = app.post("open", json!({ "file": "a.csv" }));
    assert!(failed.status == 422 && failed.body.contains("no spreadsheet program"));
}
