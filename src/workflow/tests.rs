use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::Ordering;

use serde_json::{Value, json, to_value};

use super::*;

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/studies/sadegheih.csv");

/// Runs the sample on one thread, cancels it after `trials`, and gives its summary and events.
fn run_sample(out: &Path, trials: usize) -> (Value, Vec<Value>) {
    let (events, interrupt) = (Mutex::new(Vec::new()), Arc::new(AtomicBool::new(false)));
    let observer = |event: Event| {
        if matches!(event, Event::TrialFinished { number, .. } if number == trials) {
            interrupt.store(true, Ordering::Relaxed);
        }
        events.lock().unwrap().push(to_value(event).unwrap());
    };
    let options = Options {
        threads: 1,
        allows_command: false,
        interrupt: interrupt.clone(),
        observer: &observer,
    };
    let request = RunRequest {
        study: Path::new(SAMPLE),
        out: Some(out),
        supplied: None,
        shard: None,
        as_submitted: None,
        as_shown: None,
        fresh: false,
        forewarn: None,
    };
    (
        to_value(run(&request, &options).unwrap()).unwrap(),
        events.into_inner().unwrap(),
    )
}

#[test]
fn a_run_is_observed_cancelled_and_resumed_as_data() {
    let out = tempfile::tempdir().unwrap();
    let (summary, events) = run_sample(out.path(), 10);
    assert_eq!(
        events[1],
        json!({"round-started": {"stage": "grid", "trials": 544}})
    );
    assert_eq!(events[13], json!({"analysis-started": {"threads": 1}}));
    assert_eq!(summary["report"]["completion"]["missing"]["numbers"][0], 11);

    let (summary, events) = run_sample(out.path(), 0);
    assert_eq!(
        events[0],
        json!({"round-planned": {"stage": "grid", "done": 10}})
    );
    assert_eq!(
        summary["effort"],
        json!({"ran": 1134, "reused": 10, "failed": 0})
    );
    assert_eq!(
        summary["report"]["findings"]["comparisons"][0]["best"],
        200.0
    );
}

#[test]
fn an_error_carries_its_cell() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("study.csv");
    let network = SAMPLE.trim_end_matches(".csv");
    let rows =
        format!("problem,transmission\ninstance,\"{network}\"\nsolver,ga\npopulation,5\nelites,5");
    std::fs::write(&path, rows).unwrap();
    let errors = check(&path, &Options::default()).err().unwrap().diagnostics;
    let location = &to_value(errors).unwrap()[0]["location"];
    assert_eq!(
        (&location["file"], &location["cell"]),
        (&json!(path), &json!("B5"))
    );
}
