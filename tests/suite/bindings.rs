//! `--bind` and `--writers observed`, and the notes that suggest them.

use serde_json::{Value as Json, json};

use crate::draft::Draft;
use crate::support::{Output, note_codes, pipe, run};

const APPROVAL: [&str; 2] = ["tests/cases/logs/rules-and-log.pnml", "tests/cases/logs/rules-and-log.csv"];
const MINED: [&str; 2] = ["tests/cases/logs/mined-guards.pnml", "tests/cases/logs/mined-guards.csv"];
const ONE_HOT: &str = "tests/cases/one-hot.pnml";

fn replay(net: &str, log: &str, flags: &[&str]) -> Output {
    pipe(log, &[&["soundness", net, "--log", "-", "--cases", "--format", "json"], flags].concat())
}

fn replay_file([net, log]: [&str; 2], flags: &[&str]) -> Json {
    replay(net, &std::fs::read_to_string(log).unwrap(), flags).json()
}

fn classes(result: &Json) -> Vec<&str> {
    let cases = result["cases"].as_array().unwrap_or_else(|| panic!("{result}"));
    cases.iter().map(|case| case["class"].as_str().unwrap()).collect()
}

fn note<'a>(result: &'a Json, code: &str) -> &'a str {
    let found = result["notes"].as_array().unwrap().iter().find(|note| note["code"] == code);
    found.unwrap_or_else(|| panic!("{result}"))["message"].as_str().unwrap()
}

/// Replays `log` on a net in which `t0` may repeat, and `t1` then ends the case under `guard`.
fn with_last_guard(sort: &str, guard: &str, log: &str, flags: &[&str]) -> Output {
    let mut draft = Draft::new();
    draft.variable("x", sort, "").step("start", "start", "true").step("start", "end", guard);
    let net = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(net.path(), draft.pnml()).unwrap();
    replay(net.path().to_str().unwrap(), log, flags)
}

#[test]
fn two_variables_can_follow_one_attribute() {
    let flags = ["--bind", "requester=org:resource", "--bind", "approver=org:resource"];
    assert_eq!(classes(&replay_file(APPROVAL, &[]))[..2], ["finished", "finished"]);
    let result = replay_file(APPROVAL, &flags);
    assert_eq!(classes(&result), ["finished", "deviating", "deviating", "deviating", "finished"]);
    assert_eq!(result["assumptions"][1], "approver is the attribute org:resource (--bind)");
}

#[test]
fn a_bound_variable_ignores_the_attribute_of_its_own_name() {
    let log = "case,activity,x,net\n1,t1,12 EUR,12\n2,t1,12 EUR,13\n";
    let result = with_last_guard("Long", "x' == 12", log, &["--bind", "x=net"]).json();
    assert_eq!(classes(&result), ["finished", "deviating"]);
}

#[test]
fn times_and_delays_have_exact_values_in_xes_and_csv() {
    let events = [("t0", "01T00:00:00Z"), ("t0", "02T00:00:00Z"), ("t1", "02T04:30:00+02:00")];
    let rows = events.map(|(activity, time)| format!("1,{activity},2024-01-{time}\n"));
    let elements = events.map(|(activity, time)| {
        format!(
            "<event><string key='concept:name' value='{activity}'/><date key='time:timestamp' value='2024-01-{time}'/></event>"
        )
    });
    for log in [
        format!("case,activity,time\n{}", rows.concat()),
        format!("<log><trace>{}</trace></log>", elements.concat()),
    ] {
        for (sort, source, value) in [
            ("Double", "hours since t0", "2.5"),
            ("Long", "hours since t0", "2"),
            ("Long", "minutes since previous", "150"),
            ("Double", "hours since first \"t0\"", "26.5"),
            ("Long", "days since start", "1"),
            ("Date", "time", "\"2024-01-02T02:30:00Z\""),
        ] {
            for (relation, class) in [("==", "finished"), ("!=", "deviating")] {
                let guard = format!("x' {relation} {value}");
                let result = with_last_guard(sort, &guard, &log, &["--bind", &format!("x={source}")]);
                assert_eq!(classes(&result.json()), [class], "{source}: {guard}\n{log}");
            }
        }
    }
}

#[test]
fn a_delay_without_its_earlier_event_has_no_value() {
    let log = "case,activity,time\n1,t1,2024-01-09\n2,t0,2024-01-01\n2,t1,2024-01-09\n";
    let result = with_last_guard("Long", "x' == 3", log, &["--bind", "x=days since t0"]).json();
    assert_eq!(classes(&result), ["finished", "deviating"]);
    assert!(!note_codes(&result).contains(&"empty-binding"));
}

#[test]
fn a_binding_that_gives_no_value_gets_a_warning() {
    for (log, source, cause) in [
        ("case,activity,amount\n1,t1,3\n", "amont", "(nearest: `amount`)"),
        ("case,activity,time\n1,t1,2024-01-01\n", "days since t7", "no such activity"),
        ("case,activity\n1,t0\n1,t1\n", "days since t0", "with a date"),
        ("case,activity,time\n1,t0,1\n1,t1,2\n", "time", "no event has a date"),
    ] {
        let result = with_last_guard("Long", "x' == 3", log, &["--bind", &format!("x={source}")]).json();
        assert!(note(&result, "empty-binding").contains(cause), "{result}");
    }
}

#[test]
fn a_faulty_binding_is_refused() {
    for (binding, expected) in [
        ("aprover=org:resource", "did you mean `approver`?"),
        ("approver=time", "bind a time to a date or a number"),
        ("approver=days since Request", "bind a delay to an integer or a real"),
        ("amount=months since Request", "hours, days, weeks"),
        ("amount=org:resource", "the value of `org:resource` is no"),
    ] {
        let output = run(&["soundness", APPROVAL[0], "--log", APPROVAL[1], "--bind", binding]);
        assert!(output.code == 2 && output.err.contains(expected), "{binding}: {}", output.err);
    }
    assert!(run(&["soundness", APPROVAL[0], "--bind", "amount=x"]).err.contains("need an event log"));
}

#[test]
fn observed_values_follow_a_binding() {
    let log = "case,activity,net\n1,t1,5\n2,t1,7\n";
    let verdict = |flags: &[&str]| with_last_guard("Long", "x' > 7", log, flags).json()["verdict"].take();
    assert_eq!(verdict(&["--values", "observed"]), "sound");
    assert_eq!(verdict(&["--values", "observed", "--bind", "x=net"]), "unsound");
}

#[test]
fn notes_suggest_bindings_that_can_be_pasted() {
    let result = replay_file(APPROVAL, &[]);
    assert!(
        note(&result, "log-binding").ends_with("--bind requester=org:resource --bind approver=org:resource")
    );
}

#[test]
fn observed_writers_let_mined_guards_see_the_latest_value() {
    let plain = replay_file(MINED, &[]);
    assert_eq!(classes(&plain), ["open", "finished"]);
    assert!(note(&plain, "log-writers").starts_with("`paid` changes within cases"));
    // Cases are replayed without the assumptions, but with the writers.
    for others in [&[][..], &["--assume", "paid < 10"], &["--values", "observed"]] {
        let observed = replay_file(MINED, &[&["--writers", "observed"], others].concat());
        assert_eq!(classes(&observed), ["finished", "finished"]);
        assert!(!note_codes(&observed).contains(&"log-writers"));
        assert!(observed["assumptions"].to_string().contains("(--writers observed)"));
    }
}

#[test]
fn observed_writers_leave_a_bound_variable_to_the_writers_of_the_file() {
    let flags = ["--bind", "requester=org:resource", "--writers", "observed", "--format", "json"];
    let property = r#"G (requester == "u1" -> [Approve] requester == "u1")"#;
    assert_eq!(run(&[&["check", APPROVAL[0], property, "--log", APPROVAL[1]], &flags[..]].concat()).code, 0);
}

#[test]
fn one_hot_variables_follow_their_attribute() {
    let rows = "1,A,gold\n1,B,\n1,C,\n2,A,iron\n2,B,\n2,C,\n3,A,iron\n3,B2,\n3,D,\n";
    for column in ["type", "case:type"] {
        let log = format!("case,activity,{column}\n{rows}");
        let plain = replay(ONE_HOT, &log, &[]).json();
        assert_eq!(classes(&plain), ["finished"; 3]);
        assert!(note(&plain, "log-writers").contains("`type_gold`, `type_silver`"));
        let observed = replay(ONE_HOT, &log, &["--writers", "observed"]).json();
        assert_eq!(classes(&observed), ["finished", "deviating", "finished"]);
        assert!(!note_codes(&observed).contains(&"log-mismatch"), "{observed}");
    }
}

#[test]
fn a_repair_holds_under_observed_writers() {
    let log = "case,activity,type\n1,A,gold\n1,B,\n1,C,\n";
    let folder = tempfile::tempdir().unwrap();
    let repaired = folder.path().join("repaired.pnml");
    let repaired = repaired.to_str().unwrap();
    let flags = ["--writers", "observed"];
    assert_eq!(replay(ONE_HOT, log, &flags).json()["verdict"], "unsound");
    let output = pipe(log, &[&["repair", ONE_HOT, "--log", "-", "-o", repaired], &flags[..]].concat());
    assert_eq!(output.code, 0, "{}{}", output.out, output.err);
    assert!(!std::fs::read_to_string(repaired).unwrap().contains("writeVariable"));
    let result = replay(repaired, log, &flags).json();
    assert_eq!((&result["verdict"], &result["log"]["finished"]), (&json!("sound"), &json!(1)));
}
