//! What a report says beside its verdict: runs, assumptions, fixes and notes.

use serde_json::json;

use crate::draft::Draft;
use crate::support::{Output, holds, note_codes, pipe, run, sample};

fn on(net: &str, command: &[&str]) -> Output {
    run(&[&[command[0], &format!("tests/cases/advice/{net}.pnml")], &command[1..]].concat())
}

fn steps(result: &serde_json::Value) -> Vec<&str> {
    let steps = result["witness"]["steps"].as_array().unwrap_or_else(|| panic!("no run in {result}"));
    steps.iter().map(|step| step["transition"].as_str().unwrap()).collect()
}

#[test]
fn a_property_that_fails_beside_a_product_has_its_counterexample() {
    let text = on("product-no-counterexample", &["check", "existence(Pay)"]).out;
    assert!(text.contains("1. Request") && text.contains("2. Reject") && !text.contains("3."), "{text}");
}

#[test]
fn a_run_through_a_product_has_its_true_value() {
    let mut draft = Draft::new();
    for name in ["amount", "price", "count"] {
        draft.variable(name, "Double", "");
    }
    draft.step("start", "p", "amount' > 50").step(
        "p",
        "q",
        "price' > 2 && count' > 2 && price' * count' == amount",
    );
    let net = draft.step("q", "end", "true").step("p", "end", "true").pnml();
    for (property, run) in [("absence(t2)", 3), ("E F <t1> true", 2)] {
        let output = pipe(&net, &["check", "-", property, "--format", "json"]);
        assert_eq!(steps(&output.json())[..], ["t0", "t1", "t2"][..run], "{property}");
        assert!(crate::support::load(net.as_str()).replay("result", output.out).unwrap().is_valid());
    }
}

#[test]
fn a_result_without_its_run_says_why() {
    let mut draft = Draft::new();
    draft.variable("x", "Double", "").step("start", "p", "x' == 1000000000000");
    let net = draft
        .step("p", "p", "x > 0 && x' <= x - 1 && x' >= x - 2 && x' != x - 1")
        .step("p", "end", "x <= 0")
        .pnml();
    let result = pipe(&net, &["check", "-", "absence(t2)", "--format", "json"]).json();
    assert_eq!(result["result"], "fails");
    assert_ne!(result["witness"].is_object(), note_codes(&result).contains(&"no-witness"), "{result}");
}

#[test]
fn a_verdict_names_the_flags_that_it_rests_on() {
    let order = "pnml-samples/order.pnml";
    for flag in [
        ["--strings", "mentioned"],
        ["--init", "any"],
        ["--init", "amount=5"],
        ["--initial", "placed"],
        ["--final", "sinks"],
    ] {
        for command in
            [&["soundness", order][..], &["check", order, "E F final"], &["repair", order, "--dry-run"]]
        {
            let text = run(&[command, &flag].concat()).out;
            assert!(text.lines().nth(1).unwrap().contains(&format!("({}", flag[0])), "{text}");
            for format in if command[0] == "repair" { &[][..] } else { &["junit", "sarif"] } {
                let document = run(&[command, &flag, &["--format", format]].concat()).out;
                assert!(document.contains("\"assumptions\"") && document.contains(flag[0]), "{document}");
            }
            let result = run(&[command, &flag, &["--format", "json"]].concat()).json();
            assert!(result["assumptions"][0].as_str().unwrap().contains(flag[0]), "{result}");
        }
    }
}

#[test]
fn a_fix_that_is_always_true_removes_the_guard() {
    let text = on("fix-is-true", &["soundness"]).out;
    assert!(text.contains("Fix: remove the guard of Close\n"), "{text}");
}

#[test]
fn a_removed_guard_leaves_the_writes_that_only_its_primes_stated() {
    let mut draft = Draft::new();
    draft.variable("x", "Long", "minValue='0' maxValue='3'").step("start", "p", "x' < 3");
    let net = draft.step("p", "end", "true").step("p", "end", "x == 3").pnml();
    let output = pipe(&net, &["repair", "-", "--strategy", "loosen", "--keep", "t2", "-o", "-"]);
    assert!(output.err.contains("after   no guard"), "{}", output.err);
    assert!(holds(&output.out, "x == 0 && E F x == 3"), "{}", output.out);
}

#[test]
fn checking_with_a_log_says_that_its_cases_were_not_judged() {
    let command = ["check", "pnml-samples/road-fines.pnml", "E F final", "--format", "json"];
    assert!(!note_codes(&run(&command).json()).contains(&"log-not-judged"));
    let result = run(&[&command[..], &["--log", "docs/road-fines.csv"]].concat()).json();
    assert!(note_codes(&result).contains(&"log-not-judged"), "{result}");
}

#[test]
fn an_endless_loop_gets_a_note_and_one_that_must_end_gets_none() {
    let output = on("endless-loop", &["check", "A F final"]);
    assert_eq!(output.code, 0);
    assert!(
        output.out.contains("can still loop for ever") && output.out.contains("Send back"),
        "{}",
        output.out
    );
    assert!(!on("endless-loop", &["check", "E F final"]).out.contains("endless-loop]"));
    let mut draft = Draft::new();
    draft
        .variable("n", "Long", "")
        .step("start", "start", "n < 3 && n' == n + 1")
        .step("start", "end", "true");
    let result = pipe(draft.pnml(), &["check", "-", "A F final", "--format", "json"]).json();
    assert_eq!((&result["result"], note_codes(&result)), (&json!("holds"), Vec::new()));
}

#[test]
fn the_note_on_a_real_early_read_is_not_buried_among_counters() {
    let result = on("purchase", &["soundness", "--format", "json"]).json();
    assert_eq!(note_codes(&result), ["read-before-write"]);
    let message = result["notes"][0]["message"].as_str().unwrap();
    assert_eq!(message.matches("can read").collect::<Vec<_>>().len(), 1);
    assert!(message.contains("`approver`"), "{message}");
}

#[test]
fn notes_of_one_kind_are_joined_and_a_counter_that_falls_from_zero_keeps_its_note() {
    let mut draft = Draft::new();
    for name in ["a", "b", "stock", "limit"] {
        draft.variable(name, "Long", "");
    }
    draft.step("start", "p", "stock' == stock - 1 && a + b > limit").step("p", "end", "limit' > 5");
    let result = pipe(draft.pnml(), &["info", "-", "--format", "json"]).json();
    assert_eq!(note_codes(&result), ["input-variable", "read-before-write"]);
    for (note, names) in [(0, ["`a`", "`b`"]), (1, ["`stock`", "`limit`"])] {
        assert!(
            names.iter().all(|name| result["notes"][note]["message"].as_str().unwrap().contains(name)),
            "{result}"
        );
    }
}

#[test]
fn a_property_file_has_each_note_once_and_ends_with_a_summary() {
    let folder = tempfile::tempdir().unwrap();
    let rules = folder.path().join("rules.ctl");
    std::fs::write(&rules, "E F final\nA G amount > 0\nE F amount > 5\n").unwrap();
    let command = ["check", "--properties", rules.to_str().unwrap()];
    let text = on("purchase", &command).out;
    assert_eq!(text.matches("note[read-before-write]").count(), 1, "{text}");
    assert!(text.ends_with("3 properties: 2 hold, 1 fails\n  ✗ A G amount > 0\n"), "{text}");
    let sarif = on("purchase", &[&command[..], &["--format", "sarif"]].concat()).out;
    assert_eq!(sarif.matches("before anything writes it; it is then").count(), 1, "{sarif}");
}

#[test]
fn dead_transitions_stand_under_the_one_that_starves_them() {
    let mut draft = Draft::new();
    draft.variable("x", "Long", "initialValue='0'").step("start", "end", "true").step("q", "end", "true");
    let net = draft.step("p", "q", "x == 0").step("start", "p", "x > 0").step("start", "end", "x < 0").pnml();
    let result = pipe(&net, &["soundness", "-", "--format", "json"]).json();
    assert_eq!(result["checks"]["no_dead_transitions"]["starved_by"], json!({"t2": "t3", "t1": "t3"}));
    let text = pipe(&net, &["soundness", "-"]).out;
    assert!(text.contains("x > 0\n      so these never get their tokens: t2, t1\n  t4  "), "{text}");
}

#[test]
fn tokens_that_pile_up_get_their_place_and_their_loop() {
    let text = pipe(sample("unbounded.pnml"), &["soundness", "-"]).out;
    assert!(text.contains("Tokens pile up on letters, filled by the loop through Remind."), "{text}");
}
