//! report.html.

use std::collections::BTreeSet;
use std::process::Command;

use crate::common::{Desk, on_garver, project};
use crate::markup::Element;
use crate::{HOSTILE, hostile_study, ran, text_of, three_instances, two_solvers};

#[test]
fn users_text_stays_text() {
    let desk = ran(&hostile_study());
    let html = text_of(&desk, "out/report.html");
    let page = Element::of_page(&html);
    let ours = "a b div figcaption figure g h1 h2 h3 h4 p path section span svg table tbody td text th thead title tr";
    for element in page.descendants() {
        assert!(
            ours.split(' ').any(|it| it == element.name),
            "{}",
            element.name
        );
        assert!(!element.attributes.keys().any(|it| it.starts_with("on")));
    }
    let cells = BTreeSet::from_iter(page.all("td").into_iter().map(|it| it.text.as_str()));
    for name in HOSTILE {
        let printable = name.split(['\u{202e}', '\u{1}']).next().unwrap();
        assert!(cells.iter().any(|it| it.starts_with(printable)), "{name}");
    }
    assert!(!html.contains(['\u{202e}', '\u{1}']));
    assert_eq!(html.matches("<script").count(), 1);
}

#[test]
fn every_chart_has_a_title_and_every_topic_leads_somewhere() {
    let page = Element::of_page(&text_of(&ran(three_instances()), "out/report.html"));
    let (charts, links) = (page.all("svg"), page.children[0].all("a"));
    assert!(charts.len() > 5 && !links.is_empty());
    for chart in charts {
        assert!(chart.children[0].name == "title" && !chart.children[0].text.is_empty());
    }
    for link in links {
        let id = link.attributes["href"].strip_prefix('#').unwrap();
        assert!(page.children.iter().any(|it| it.attributes["id"] == id));
    }
}

#[test]
fn the_page_does_not_grow_with_the_trials() {
    let page = |replicates: u32| {
        let study = format!(
            "target,200\nbudget,40\nreplicates,{replicates}\nconfirmation,0\nsolver,ga\npopulation,4,8\n"
        );
        text_of(&ran(&on_garver(&study)), "out/report.html")
    };
    let (small, large) = (page(500), page(10_000));
    assert!(
        large.len() < small.len() * 5 / 4,
        "{} and {}",
        small.len(),
        large.len()
    );
    assert!(large.contains("of 20,000 rows are here. All of them are in trials.csv."));
}

/// What is wrong with the pages in a browser, a line for each fault.
fn faults(desks: &[Desk]) -> Vec<String> {
    let python = std::env::var_os("TRIALBOOK_PYTHON").unwrap_or("python3".into());
    let output = Command::new(python)
        .arg(project("tests/reference/open_report.py"))
        .args(desks.iter().map(|desk| desk.path("out/report.html")))
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stdout);
    let mut lines: Vec<String> = said.lines().map(str::to_owned).collect();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert_eq!(
        lines.pop(),
        Some(format!("{} checked", desks.len())),
        "{complaint}"
    );
    lines
}

#[test]
#[ignore = "needs Chromium, and Python with Playwright, named by TRIALBOOK_PYTHON"]
fn chromium_opens_and_sorts_the_page_with_no_error_and_no_request() {
    let desks = [&two_solvers(), three_instances(), &hostile_study()].map(ran);
    assert_eq!(faults(&desks), [""; 0]);
    let foreign = "<main><script>document.title = 'ran'</script>";
    let page = text_of(&desks[0], "out/report.html").replace("<main>", foreign);
    desks[0].write("out/report.html", page);
    let refusals = faults(&desks[..1]).concat();
    assert!(refusals.contains("Content Security Policy"), "{refusals}");
}
