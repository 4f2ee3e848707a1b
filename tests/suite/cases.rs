//! The nets of `tests/cases`, each of which shows one kind of fault in a verifier.

use serde_json::json;

use crate::support::{note_codes, pipe, run};

fn on(net: &str, command: &[&str]) -> crate::support::Output {
    run(&[&[command[0], &format!("tests/cases/{net}.pnml")], &command[1..]].concat())
}

#[test]
fn each_case_has_its_exit_code() {
    let sinks = &["soundness", "--final", "sinks"][..];
    let cases: [(&str, &[&str], i32); _] = [
        ("faults/mixed-loop", &["soundness"], 1),
        ("faults/real-remainder", &["repair", "--dry-run"], 0),
        ("faults/narrowed-repair", &["repair", "--dry-run", "--strings", "mentioned"], 0),
        ("faults/sinks-optional-end", sinks, 0),
        ("faults/sinks-two-tokens", sinks, 1),
        ("faults/sinks-unbounded", sinks, 1),
        ("faults/wrapped-arc", &["soundness"], 0),
        ("faults/inhibitor-inscription", &["soundness"], 0),
        ("faults/yapne-distinct", &["soundness"], 0),
        ("faults/update-prefix", &["soundness"], 0),
        ("faults/pm4py-space", &["soundness"], 0),
        ("faults/pm4py-hyphen", &["soundness"], 0),
        ("faults/arc-name", &["soundness"], 0),
        ("faults/no-sink-help", &["soundness"], 2),
        ("faults/loop-gap", &["soundness"], 0),
        ("prom/date-zone", &["info"], 0),
        ("reach/growth-missed", &["soundness"], 0),
        ("reach/short-witness", &["check", "E F n > 22"], 0),
        ("reach/integer-from-real", &["soundness"], 0),
        ("reach/repair-reset", &["repair", "--dry-run"], 0),
        ("reach/many-choices", &["soundness"], 1),
    ];
    for (net, command, code) in cases {
        let output = on(net, command);
        assert_eq!(output.code, code, "{net}: {}{}", output.out, output.err);
    }
}

#[test]
fn a_cut_off_map_is_right_for_values_that_lie_beyond_it() {
    let result = on("faults/cut-off-map", &["check", "E F big", "--map", "--format", "json"]).json();
    let row = result["map"].as_array().unwrap().iter().find(|row| row["marking"] == json!({"o": 1}));
    assert_eq!(row.unwrap()["condition"], "big");
    assert!(note_codes(&result).contains(&"map-partial"));
}

#[test]
fn help_names_only_what_can_work_on_the_file() {
    let no_sink = on("faults/no-sink-help", &["soundness"]).err;
    assert!(no_sink.contains("--final") && !no_sink.contains("sinks"), "{no_sink}");
    assert!(on("faults/sinks-optional-end", &["soundness"]).err.contains("--final sinks"));
    let nameless = "<pnml><net><place id='a'/></net><net><place id='b'/></net></pnml>";
    assert!(!pipe(nameless, &["info", "-"]).err.contains("--net"));
    let ddsa = r#"{"states": [{"id": "a"}], "transitions": []}"#;
    assert!(!pipe(ddsa, &["soundness", "-"]).err.contains("p1,p2"));
}

#[test]
fn a_repair_under_narrowed_strings_is_sound_when_read_with_them() {
    let flags = ["--strings", "mentioned"];
    let text = std::fs::read_to_string("tests/cases/faults/narrowed-repair.pnml").unwrap();
    let (start, end) = (text.find("<variables>").unwrap(), text.find("</net>").unwrap());
    let undeclared = [&text[..start], &text[end..]].concat();
    let mut excluding = crate::draft::Draft::new();
    excluding.variable("s", "String", "").step("start", "p", r#"s' != "a""#).step("p", "end", r#"s == "b""#);
    excluding.step("p", "end", r#"s == "a" && s == "c""#).step("start", "end", r#"s' != "b""#);
    for net in [text.clone(), undeclared, excluding.pnml()] {
        let repaired = pipe(&net, &[&["repair", "-", "-o", "-"][..], &flags].concat());
        assert_eq!(repaired.code, 0, "{}", repaired.err);
        assert_eq!(
            pipe(&repaired.out, &[&["soundness", "-"][..], &flags].concat()).code,
            0,
            "{}",
            repaired.out
        );
    }
}

#[test]
fn a_remainder_of_a_real_that_only_counts_reads_back() {
    let map = on("faults/real-remainder", &["check", "E F final", "--map", "--format", "json"]).json();
    let at_p = map["map"].as_array().unwrap().iter().find(|row| row["marking"] == json!({"p": 1})).unwrap();
    let condition = at_p["condition"].as_str().unwrap();
    let same = format!("A G (p -> ((({condition}) -> E F final) && (E F final -> ({condition}))))");
    assert_eq!(on("faults/real-remainder", &["check", &same]).code, 0);
    assert_eq!(on("faults/real-remainder", &["check", "A G (final -> y % 2 == 0)"]).code, 0);
    assert_eq!(on("faults/mixed-loop", &["check", "A G x % 2 == 0"]).code, 2);
}
