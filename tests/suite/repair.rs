//! What `repair` changes, and what it leaves alone.

use serde_json::{Value as Json, json};

use crate::draft::Draft;
use crate::support::{holds, pipe, run, sample, snapshot, soundness};

/// The exit code, the report and the written net.
fn repair(text: &str, flags: &[&str]) -> (i32, Json, String) {
    let output = pipe(text, &[&["repair", "-", "-o", "-", "--format", "json"], flags].concat());
    (output.code, serde_json::from_str(output.err.lines().last().unwrap()).unwrap(), output.out)
}

#[test]
fn every_unsound_sample_becomes_sound() {
    let mut reports = String::new();
    for name in [
        "road-fines",
        "order",
        "auction",
        "livelock",
        "dead-transition",
        "improper-completion",
        "retry-counter",
        "unbounded",
    ] {
        let (code, _, repaired) = repair(&sample(&format!("{name}.pnml")), &[]);
        assert_eq!((code, &soundness(repaired)["verdict"]), (0, &json!("sound")), "{name}");
        reports += &(run(&["repair", &format!("pnml-samples/{name}.pnml"), "--dry-run"]).out + "\n");
    }
    snapshot("repairs", &reports);
}

#[test]
fn only_the_guard_changes() {
    assert_eq!(
        repair(&sample("order.pnml"), &[]).2,
        sample("order.pnml").replace("amount' &gt; 0", "amount' &gt; 0 &amp;&amp; amount' != 1000")
    );
}

#[test]
fn a_sound_net_comes_back_byte_for_byte() {
    let text = sample("credit-approval.pnml").replace('\n', " \r\n");
    let (code, report, written) = repair(&text, &[]);
    assert_eq!((code, &report["result"], written), (0, &json!("unchanged"), text));
}

#[test]
fn dead_transitions_can_stay() {
    assert_eq!(repair(&sample("dead-transition.pnml"), &[]).1["removed"], json!(["t3", "t4"]));
    assert_eq!(repair(&sample("dead-transition.pnml"), &["--keep-dead"]).2, sample("dead-transition.pnml"));
}

#[test]
fn a_variable_that_loses_its_writer_keeps_its_start() {
    let (_, report, written) = repair(
        &Draft::new()
            .variable("x", "Long", "")
            .step("start", "end", "x == 0")
            .step("start", "end", "x > 0 && x' == 1")
            .pnml(),
        &[],
    );
    assert!(report["initialised"] == json!(["x"]) && holds(&written, "x == 0"));
}

#[test]
fn the_dialect_of_the_guards_stays() {
    let net = |write: &str, read: &str| {
        Draft::new()
            .variable("x", "Long", "")
            .writing("start", "p", write, &["x".to_owned()])
            .step("p", "end", read)
            .pnml()
    };
    let after = |text: String, flags: &[&str]| repair(&text, flags).1["changes"][0]["after"].clone();
    assert_eq!(after(net("x_w == 1 || x_w > 5", "x_r > 7"), &[]), "x_w > 5 && x_w >= 8");
    assert_eq!(after(net("x > 0", "x > 7"), &["--unprimed-writes", "new"]), "x > 0 && x >= 8");
    assert_eq!(after(net("x' == 1 or x' > 5", "x > 7"), &[]), "(x' == 1 or x' > 5) && x' >= 8");
}

#[test]
fn lost_runs_are_shown() {
    // Before the other branch has moved, the write must be large; afterwards any will do.
    let mut draft = Draft::new();
    draft
        .variable("x", "Long", "")
        .step("start", "a b", "")
        .step("a", "c", "x' >= 0")
        .step("b", "d", "x != 3")
        .step("c d", "end", "");
    let (code, report, written) = repair(&draft.pnml(), &[]);
    assert_eq!(
        (code, &report["lost_runs"], &soundness(written.clone())["verdict"]),
        (0, &json!("some"), &json!("sound"))
    );
    let is_run_of =
        |text: String| crate::support::load(text).replay("report", report.to_string()).unwrap().is_valid();
    assert!(is_run_of(draft.pnml()) && !is_run_of(written));
}

#[test]
fn a_hopeless_net_writes_nothing() {
    let (code, report, written) =
        repair(&Draft::new().variable("x", "Long", "").step("start", "end", "x > 0").pnml(), &[]);
    assert_eq!((code, written.as_str()), (1, ""));
    assert!(report["reason"].as_str().unwrap().contains("if it starts with x <= 0"));
    assert_eq!(run(&["repair", "pnml-samples/order.pnml"]).code, 2);
}
