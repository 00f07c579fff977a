//! Who is let in, and which files a request can reach.

use std::fs;
use std::net::SocketAddr;
use std::path::PathBuf;

use serde_json::json;

use crate::client::{SMALL, Served};
use crate::common::{Desk, files_under, project};

const PAGES: [&str; 8] = [
    "/",
    "/page.css",
    "/main.js",
    "/icon.svg",
    "/report",
    "/api/home",
    "/api/study",
    "/nothing",
];
const ACTIONS: [&str; 7] = ["new", "open", "run", "solve", "analyze", "stop", "upload"];

fn outside_files(desk: &Desk) -> Vec<PathBuf> {
    let mut files = files_under(&desk.path(""));
    files.retain(|file| !file.starts_with(desk.path("work")));
    files
}

/// Every route that takes a file's name refuses this one.
#[track_caller]
fn expect_out_of_reach(app: &Served, file: &str) {
    let views =
        ["/api/study", "/api/model", "/api/table", "/report"].map(|path| app.get(path, file));
    let request = json!({ "file": file, "name": "made", "seconds": 1, "response": ["value"] });
    let actions =
        ["new", "open", "run", "solve", "analyze"].map(|action| app.post(action, request.clone()));
    let upload = app.upload(file, b"a,b\n");
    for response in views.iter().chain(&actions).chain([&upload]) {
        assert_eq!(response.status, 403, "{file}: {}", response.body);
    }
}

#[test]
fn it_listens_on_loopback_with_a_new_token_each_time() {
    let desk = Desk::new();
    let (one, other) = (Served::start(&desk), Served::start(&desk));
    // The printed address is the one that the system reports for the socket.
    assert!(one.host.parse::<SocketAddr>().unwrap().ip().is_loopback());
    assert!(one.token.len() == 32 && one.token.bytes().all(|it| it.is_ascii_hexdigit()));
    assert_ne!(one.token, other.token);

    let (_, port) = one.host.split_once(':').unwrap();
    let taken = desk
        .trialbook(&["app", "--no-open", "--port", port])
        .expect_status(1);
    assert!(
        taken.stdout.is_empty()
            && taken
                .stderr
                .contains(&format!("cannot listen on port {port}"))
    );
}

#[test]
fn every_request_needs_the_token() {
    let desk = Desk::new();
    let app = Served::start(&desk);
    let token = &app.token;
    let last_changed = format!(
        "{}{}",
        &token[..31],
        if token.ends_with('0') { 1 } else { 0 }
    );
    let wrong =
        ["", &token[..31], &last_changed, &format!("{token}0")].map(|it| format!("?token={it}"));
    let posts = ACTIONS.map(|action| format!("POST /api/{action}"));
    for start in PAGES.map(|path| format!("GET {path}")).iter().chain(&posts) {
        for query in wrong.iter().map(String::as_str).chain([""]) {
            let head = format!(
                "{start}{query} HTTP/1.1\nHost: {}\nCookie: token={token}",
                app.host
            );
            let response = app.send(&head, b"");
            assert_eq!(response.status, 403, "{start}{query}");
            assert!(!response.body.contains(token));
        }
    }
    let page = app.get("/", "");
    assert!(page.status == 200 && page.body.contains(&format!("main.js?token={token}")));
    assert!(!page.head.contains("set-cookie"));
}

#[test]
fn a_foreign_host_or_origin_is_refused() {
    let desk = Desk::new();
    let app = Served::start(&desk);
    let (own, (_, port)) = (&app.host, app.host.split_once(':').unwrap());
    let status = |headers: &str| {
        app.send(
            &format!("GET /?token={} HTTP/1.1\n{headers}", app.token),
            b"",
        )
        .status
    };
    for headers in [
        format!("Host: site.example:{port}"),
        format!("Host: localhost.site.example:{port}"),
        "Host: 127.0.0.1:1".to_owned(),
        "Accept: */*".to_owned(),
        format!("Host: {own}\nHost: site.example"),
        format!("Host: {own}\nOrigin: http://site.example"),
        format!("Host: {own}\nOrigin: http://127.0.0.1:1"),
        format!("Host: {own}\nOrigin: http://{own}.site.example"),
        format!("Host: {own}\nOrigin: null"),
    ] {
        assert_eq!(status(&headers), 403, "{headers}");
    }
    assert_eq!(status(&format!("Host: {own}\nOrigin: http://{own}")), 200);
    assert_eq!(status(&format!("Host: localhost:{port}")), 200);
}

#[test]
fn no_response_may_be_stored_sniffed_or_framed_by_others() {
    let desk = Desk::new();
    desk.write("work/a.csv", SMALL);
    let app = Served::start(&desk);
    app.run("a.csv");
    for path in PAGES {
        let head = app.get(path, "a.csv").head;
        let own = match path {
            "/report" => [
                "sandbox allow-scripts;",
                "script-src 'sha256-",
                "frame-ancestors 'self'",
            ],
            _ => [
                "connect-src 'self';",
                "script-src 'self';",
                "frame-ancestors 'none'",
            ],
        };
        for part in ["default-src 'none'", "no-referrer", "no-store", "nosniff"]
            .iter()
            .chain(&own)
        {
            assert!(head.contains(part), "no {part} for {path}:\n{head}");
        }
    }
}

#[test]
fn request_sizes_are_limited() {
    let desk = Desk::new();
    let app = Served::start(&desk);
    let padded = |bytes| json!({ "file": "a".repeat(bytes) });
    assert_eq!(app.post("stop", padded(60_000)).status, 200);
    assert_eq!(app.post("stop", padded(70_000)).status, 413);
    assert_eq!(app.get("/api/study", &"a".repeat(3000)).status, 414);

    let unstated = |path: &str, bytes: usize| {
        let head = app.head("POST", path, "large.csv")
            + "\nContent-Type: application/json\nTransfer-Encoding: chunked";
        app.send(
            &head,
            format!("{bytes:x}\r\n{}\r\n0\r\n\r\n", " ".repeat(bytes)).as_bytes(),
        )
        .status
    };
    assert_eq!(unstated("/api/stop", 70_000), 413);
    assert_eq!(unstated("/api/upload", 50_000_001), 413);
    let stated = app.head("POST", "/api/upload", "large.csv") + "\nContent-Length: 50000001";
    assert_eq!(app.send(&stated, b"").status, 413);
    assert!(!desk.path("work/large.csv").exists());
    assert_eq!(unstated("/api/upload", 3_000_000), 200);
}

#[test]
fn no_name_leads_out_of_the_folder() {
    let desk = Desk::new();
    let outside = desk.write("outside.csv", SMALL);
    desk.write("work/inner/a.csv", SMALL);
    desk.write("work/script.bat", "");
    let app = Served::start(&desk);
    assert_eq!(app.view("study", "inner/a.csv")["errors"], json!([]));
    for file in [
        "../outside.csv",
        "inner/../../outside.csv",
        "..\\outside.csv",
        outside.to_str().unwrap(),
        "C:outside.csv",
        "C:/outside.csv",
        "\\\\.\\C:\\outside.csv",
        "\\\\localhost\\share\\outside.csv",
        "//localhost/share/outside.csv",
        "inner/a.csv:stream.csv",
        "nul.csv",
        "inner/COM1 .xlsx",
        "lpt².csv",
        "inner./a.csv",
        "...csv",
        "a\0.csv",
        "script.bat",
        "",
    ] {
        expect_out_of_reach(&app, file);
    }
    for name in ["../made", "inner/made", "C:made", "con", ""] {
        let made = app.post("new", json!({ "name": name, "problem": "tsp" }));
        assert_eq!(made.status, 403, "{name}");
    }
    assert_eq!(outside_files(&desk), [outside]);
}

#[cfg(unix)]
#[test]
fn no_link_leads_out_of_the_folder() {
    let desk = Desk::new();
    let outside = desk.write("elsewhere/a.csv", SMALL);
    let link = |target: &str, name: &str| {
        fs::create_dir_all(desk.path(name).parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(desk.path(target), desk.path(name)).unwrap();
    };
    link("elsewhere/a.csv", "work/file.csv");
    link("elsewhere", "work/folder");
    link("elsewhere/new.csv", "work/dangling.csv");
    let app = Served::start(&desk);
    for file in ["file.csv", "folder/a.csv", "dangling.csv"] {
        expect_out_of_reach(&app, file);
    }
    assert_eq!(app.view("home", "")["files"], json!([]));

    link("elsewhere", "work/1/results");
    link("elsewhere", "work/2/results/a/tables");
    link("elsewhere/a.csv", "work/3/results/a/journal/outputs");
    link("elsewhere/a.csv", "work/4/results/a/report.html");
    for file in ["1/a.csv", "2/a.csv", "3/a.csv", "4/a.csv"] {
        desk.write(&format!("work/{file}"), SMALL);
        for action in ["run", "analyze"] {
            assert_eq!(
                app.post(action, json!({ "file": file })).status,
                403,
                "{file}"
            );
        }
        assert!(!app.get("/report", file).body.contains("sphere"));
    }
    assert_eq!(files_under(&desk.path("elsewhere")), [outside]);
}

#[test]
fn what_a_study_names_is_read_but_nothing_is_written_there() {
    let desk = Desk::new();
    let book = desk.write(
        "elsewhere/book.xlsx",
        fs::read(project("tests/fixtures/models/bound-over-total.xlsx")).unwrap(),
    );
    desk.write(
        "work/a.csv",
        "problem,model\ninstance,../elsewhere/book.xlsx\nbudget,500\nreplicates,2\nconfirmation,0\nsolver,sa\nlabel,../../../label\n",
    );
    let app = Served::start(&desk);
    assert_eq!(
        app.run("a.csv")["report"]["workbook"],
        "results/a/report.xlsx"
    );
    app.post("solve", json!({ "file": "a.csv", "seconds": 600 }))
        .json();
    assert_eq!(
        app.finished("model", "a.csv")["job"]["result"]["copy"],
        "book (solved).xlsx"
    );
    assert_eq!(outside_files(&desk), [book]);
}

#[test]
fn a_follow_up_in_the_folder_itself_keeps_its_results_inside() {
    let desk = Desk::new();
    desk.write("work/journal/format", "trialbook journal 1\n");
    desk.write("work/next-study.csv", SMALL);
    let app = Served::start(&desk);
    assert_eq!(
        app.run("next-study.csv")["report"]["workbook"],
        "results/work-next/report.xlsx"
    );
    assert_eq!(outside_files(&desk), [] as [PathBuf; 0]);
}
