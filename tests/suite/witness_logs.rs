//! The witnesses that we write as XES replay on their nets.

use serde_json::{Value as Json, json};

use crate::draft::Draft;
use crate::support::{note_codes, pipe, sample};

/// Its counterexample finishes, even where only some inputs allow that.
const FINISHING: [&str; 3] = ["check", "-", "A G !final"];
const FAULTS: [&str; 2] = ["soundness", "-"];

fn case(name: &str) -> String {
    std::fs::read_to_string(format!("tests/cases/{name}.pnml")).unwrap()
}

fn exported(net: &str, command: &[&str]) -> String {
    let output = pipe(net, &[command, &["--format", "xes"]].concat());
    assert!(output.out.contains("<trace>"), "{}", output.err);
    output.out
}

fn replayed(net: &str, log: &str, flags: &[&str]) -> Json {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, log).unwrap();
    let command = ["soundness", "-", "--cases", "--format", "json", "--log", file.path().to_str().unwrap()];
    pipe(net, &[&command, flags].concat()).json()
}

/// The class of the first case, and the event that decides it.
#[track_caller]
fn fate(net: &str, log: &str) -> (String, u64) {
    let result = replayed(net, log, &[]);
    let case = &result["cases"][0];
    (case["class"].as_str().unwrap_or_else(|| panic!("{result}")).to_owned(), case["event"].as_u64().unwrap())
}

#[test]
fn a_silent_step_is_no_activity_and_a_date_is_a_date() {
    let net = case("advice/own-witness");
    let log = exported(&net, &["check", "-", "E F final"]);
    assert!(log.contains(r#"<date key="due" value="2024-01-0"#), "{log}");
    let result = replayed(&net, &log, &[]);
    assert_eq!(
        result["cases"],
        json!([{"id": "witness 1", "class": "finished", "event": 3, "activity": "Close"}])
    );
    assert!(!note_codes(&result).contains(&"log-mismatch"), "{result}");
}

#[test]
fn awkward_names_and_values_come_back_exactly() {
    let net = case("awkward-values");
    let log = exported(&net, &FINISHING);
    for attribute in [
        r#"<date key="due" value="1970-01-01T05:37:20.101+00:00"/>"#,
        r#"<date key="first" value="0001-01-01T00:00:00.000+00:00"/>"#,
        r#"<int key="never" value="1000000000000000"/>"#,
        r#"<string key="dpn:exact:input" value="2/7"/>"#,
        r#"<string key="dpn:exact:big" value="100000000000000000001"/>"#,
        r#"<int key="dpn:variable:concept:name" value="7"/>"#,
    ] {
        assert!(log.contains(attribute), "{attribute} is not in {log}");
    }
    assert_eq!(fate(&net, &log).0, "finished");
    assert_eq!(fate(&net, &log.replace("\"1/3\"", "\"1/4\"")), ("deviating".to_owned(), 1));
    assert_eq!(fate(&net, &log.replace("\"2/7\"", "\"3/7\"")).0, "stuck");
}

#[test]
fn what_the_released_version_wrote_is_read() {
    assert_eq!(fate(&case("awkward-values"), include_str!("../released/witnesses.xes")).0, "finished");
}

#[test]
fn a_folded_loop_counts_with_all_its_rounds() {
    for rounds in ["1000000", "1000000000000000000000000"] {
        let net = sample("retry-counter.pnml").replace("1000000", rounds);
        let log = exported(&net, &FAULTS);
        let result = replayed(&net, &log, &[]);
        assert_eq!(result["cases"][0]["class"], "stuck");
        assert_eq!(result["checks"]["no_deadlock"]["stuck"][0]["cases"], 1);
        // The loop cannot run that often on this net, and other runs of that length are not searched.
        assert_eq!(fate(&net.replace(rounds, "500"), &log).0, "undecided");
    }
}

#[test]
fn two_loops_of_the_same_length_stay_apart() {
    let mut draft = Draft::new();
    draft.variable("x", "Long", "").variable("y", "Long", "");
    draft.step("start", "start", "x' == x + 1 && y == 0").step("start", "start", "y' == y + 1 && x == 50000");
    let net = draft.step("start", "end", "y == 50000").pnml();
    let event = |transition: &str, rest: &str| {
        format!(
            "<event><string key='concept:name' value='{transition}'/><string key='dpn:transition' value='{transition}'/>\
             <boolean key='dpn:silent' value='false'/>{rest}</event>"
        )
    };
    let round = |number: u8, variable: &str| {
        format!(
            "<string key='dpn:repeat' value='50000'/><int key='dpn:loop' value='{number}'/><int key='{variable}' value='1'/>"
        )
    };
    let events = [event("t0", &round(1, "x")), event("t1", &round(2, "y")), event("t2", "")].concat();
    let log = format!(
        "<log><string key='concept:name' value='dpn-verify witnesses'/><trace>{events}</trace></log>"
    );
    assert_eq!(fate(&net, &log), ("finished".to_owned(), 3));
    assert_eq!(fate(&net, &exported(&net, &FINISHING)).0, "finished");
}

#[test]
fn a_silent_loop_without_end_does_not_hide_the_run() {
    let mut draft = Draft::new();
    draft.variable("x", "Long", "").step("start", "start", "x' == x + 1").step("start", "end", "x == 30000");
    let net = draft.pnml().replace("id=\"t0\"", "id=\"t0\" invisible=\"true\"");
    assert_eq!(fate(&net, &exported(&net, &FINISHING)).0, "finished");
}

#[test]
fn a_ddsa_may_have_control_characters_and_several_targets() {
    let edge = |target: &str| json!({"id": "go\u{1}", "name": " go\u{1b}\n", "source": "a", "target": target, "guard": "s' == \"50%41\u{2}\""});
    let net = json!({
        "variables": [{"name": "s", "type": "string"}],
        "states": [{"id": "a", "initial": true}, {"id": "b"}, {"id": "c", "final": true}, {"id": "d"}],
        "transitions": [edge("b"), edge("c"), edge("d")],
    })
    .to_string();
    assert_eq!(fate(&net, &exported(&net, &FINISHING)), ("finished".to_owned(), 1));
    assert_eq!(fate(&net, &exported(&net, &FAULTS)), ("stuck".to_owned(), 1));
}

#[test]
fn free_and_unset_variables_start_as_in_the_witness() {
    let mut draft = Draft::new();
    draft.variable("x", "Long", "").variable("y", "Long", "").step(
        "start",
        "a",
        "(x == null || x == 5) && x' == 1",
    );
    let net = draft.step("a", "end", "x != null && y' == 2").pnml();
    for flags in [["--init", "any"], ["--init", "unset"]] {
        let log = exported(&net, &[&FINISHING[..], &flags].concat());
        assert_eq!(replayed(&net, &log, &flags)["cases"][0]["class"], "finished", "{flags:?}");
    }
}

#[test]
fn on_another_net_the_visible_events_are_matched() {
    let net = case("advice/own-witness");
    let log = exported(&net, &FINISHING);
    assert_eq!(fate(&net.replace("\"t2\"", "\"renamed\""), &log), ("finished".to_owned(), 3));
    assert_eq!(fate(&net.replace("Close", "Archive"), &log), ("deviating".to_owned(), 3));
    assert_eq!(fate(&net.replace("2024-", "2025-"), &log), ("deviating".to_owned(), 1));
}
