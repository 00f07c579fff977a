//! The page, a double click and a dropped sheet.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Stdio;

use crate::common::{Desk, wait_until};
use crate::workbook::Workbook;
use crate::{helper, on_drive, small_study, start, unzipped, wine};

fn get(address: &str) -> String {
    let address = address.strip_prefix("http://").unwrap();
    let (host, target) = address.split_at(address.find('/').unwrap());
    assert!(host.starts_with("127.0.0.1:"), "{host}");
    let request = format!("GET {target} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n");
    let (mut stream, mut response) = (TcpStream::connect(host).unwrap(), String::new());
    stream.write_all(request.as_bytes()).unwrap();
    stream.read_to_string(&mut response).unwrap();
    response
}

#[track_caller]
fn expect_page(address: &str) {
    let page = get(address);
    assert!(page.starts_with("HTTP/1.1 200"), "{page}");
    assert!(page.contains("<title>trialbook</title>"), "{page}");
    let refusal = get(address.split_once('?').unwrap().0);
    assert!(refusal.starts_with("HTTP/1.1 403"), "{refusal}");
}

/// Starts the program as Explorer does, in a console of its own, and gives what it then opens.
/// The console stays until Wine is stopped.
fn opened_from_explorer(desk: &Desk, arguments: &[&str]) -> String {
    let program = desk.write(
        "bin/trialbook.exe",
        fs::read(unzipped("trialbook.exe")).unwrap(),
    );
    // Under Wine this opens files, and one beside the program is found first.
    fs::copy(helper(), desk.path("bin/winebrowser.exe")).unwrap();
    let mut explorer = wine(desk, "start".as_ref(), &[&on_drive(&program)]);
    explorer
        .args(arguments)
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    assert!(explorer.status().unwrap().success());
    let opened = || fs::read_to_string(desk.path("bin/opened")).unwrap_or_default();
    wait_until(|| !opened().is_empty());
    opened()
}

#[test]
#[ignore = "needs Wine"]
fn the_page_is_served_only_to_one_who_has_the_token() {
    let desk = Desk::new();
    let mut app = start(&desk, &["app", "mes études", "--no-open"]);
    let mut lines = BufReader::new(app.stdout.as_mut().unwrap()).lines();
    expect_page(&lines.next().unwrap().unwrap());
    app.kill().unwrap();
    app.wait().unwrap();
}

#[test]
#[ignore = "needs Wine"]
fn a_double_click_opens_the_page() {
    expect_page(&opened_from_explorer(&Desk::new(), &[]));
}

#[test]
#[ignore = "needs Wine"]
fn a_dropped_sheet_gets_its_results_beside_it_and_its_report_opened() {
    let desk = Desk::new();
    let sheet = desk.write("mes études/été.csv", small_study(1));
    let opened = opened_from_explorer(&desk, &[&on_drive(&sheet)]);
    let report = desk.path("mes études/results/été/report.xlsx");
    assert_eq!(opened, on_drive(&report));
    Workbook::at(&report).expect_sound();
    assert!(!desk.path("results").exists());
}
