//! Nullable variables: how they are declared and start, and how reports show null.

use dpn_verify::{
    CaseClass, EventLog, Init, LogColumns, Net, NetBuilder, NewTransition, NewVariable, Notion, Options,
    Outcome, ReadOptions, Repair, RepairOptions, Sort, Value, Verdict, Verifier,
};
use serde_json::{Value as Json, json};

use crate::draft::Draft;
use crate::server::Server;
use crate::support::{holds, load, pipe, soundness};

/// `t0` writes `x`, and `t1` has the guard.
fn net(sort: &str, guard: &str) -> String {
    let mut draft = Draft::new();
    draft.nullable("x", sort, "", "").nullable("y", sort, "", "");
    draft.writing("start", "p", "", &["x".to_owned()]).step("p", "end", guard).pnml()
}

fn check(net: &str, property: &str, flags: &[&str]) -> Json {
    pipe(net, &[&["check", "-", property, "--format", "json"], flags].concat()).json()
}

fn stuck_witness(result: &Json) -> &Json {
    &result["checks"]["no_deadlock"]["stuck"][0]["witness"]
}

#[test]
fn a_decision_that_forgets_null_gets_stuck() {
    let net = net("Long", "x > 5 || x <= 5");
    let result = soundness(net.as_str());
    assert_eq!(result["checks"]["no_deadlock"]["stuck"][0]["condition"], "x == null");
    assert_eq!(stuck_witness(&result)["steps"][0]["values"]["x"], Json::Null);
    assert!(pipe(&net, &["soundness", "-"]).out.contains("x = null"));
    assert!(pipe(&net, &["soundness", "-", "--format", "xes"]).out.contains("dpn:null:x"));
    assert_eq!(soundness(self::net("Long", "x == null || x > 5 || x <= 5"))["verdict"], "sound");
}

#[test]
fn a_blocked_guard_needs_only_what_fails() {
    let needs = |written: &str| {
        let mut draft = Draft::new();
        draft.nullable("x", "Long", "", "").step("start", "end", "").step("start", "p", written);
        let result = soundness(draft.step("p", "end", "x > 1 && x < 5").pnml());
        result["checks"]["no_deadlock"]["stuck"][0]["blocked"][0]["needs"].clone()
    };
    assert_eq!(["x' == null", "x' == 7"].map(needs), ["x != null", "x != null && x < 5"]);
}

#[test]
fn equality_is_total_and_all_else_is_undefined() {
    let of_null = |sort: &str, condition: &str| holds(&net(sort, ""), condition);
    for (sort, condition) in
        [("Long", "x != 0"), ("Long", "!(x == 0)"), ("String", "x != \"\""), ("Boolean", "x != false")]
    {
        assert!(of_null(sort, condition), "{condition}");
    }
    for (sort, condition) in
        [("Long", "x >= 0"), ("Long", "!(x > 0)"), ("Long", "x + 0 != 1"), ("Boolean", "!x")]
    {
        assert!(!of_null(sort, condition), "{condition}");
    }
    assert!(holds(&net("String", "x' == y"), "A G (end -> x == y) && (y == null -> E F (end && x == null))"));
}

#[test]
fn initial_values() {
    let net = net("String", "");
    let starts = |property: &str, flags: &[&str]| check(&net, property, flags)["result"] == "holds";
    assert!(starts("x == null", &[]) && starts("x == null", &["--init", "unset"]));
    assert!(starts("x == \"\" && y == \"\"", &["--init", "zero"]));
    assert!(starts("y == null", &["--init", "y=null"]) && starts("y == \"null\"", &["--init", "y=\"null\""]));
    for (variable, flags) in [("x", &["--init", "any"][..]), ("y", &[])] {
        assert!(
            !starts(&format!("{variable} == null"), flags) && !starts(&format!("{variable} != null"), flags)
        );
    }
}

#[test]
fn no_domain_excludes_null() {
    let mut bounded = Draft::new();
    bounded.nullable("x", "Long", "minValue='3' maxValue='4'", "").step("start", "end", "x' != 3 && x' != 4");
    assert!(holds(&bounded.pnml(), "E F final && A G x == null"));
    let result =
        pipe(net("String", "x == \"a\""), &["soundness", "-", "--strings", "mentioned", "--format", "json"])
            .json();
    assert_eq!(result["checks"]["no_deadlock"]["stuck"][0]["condition"], "x == null");
}

#[test]
fn guards_are_printed_as_a_person_would_write_them() {
    let same = ["x == 3", "x != 3", "x' == y", "x != y", "x == null || x < 5", "x != null && x > 1 && x < 5"];
    let others = [("Long", "x < 5", "x != null && x < 5"), ("Boolean", "!x", "x != null && !x")];
    let of_other_sorts = [("String", "x != \"a\""), ("String", "x' == y"), ("Boolean", "x' == y")];
    let unchanged = same.map(|guard| ("Long", guard)).into_iter().chain(of_other_sorts);
    for (sort, guard, printed) in unchanged.map(|(sort, guard)| (sort, guard, guard)).chain(others) {
        assert_eq!(load(net(sort, guard)).transitions()[1].guard().to_string(), printed);
    }
}

#[test]
fn the_builder_declares_it_and_witnesses_hand_out_null() {
    let net = NetBuilder::new("voucher")
        .places(["start", "entered", "end"])
        .variable(NewVariable::new("voucher", Sort::String).nullable().initial(Value::String("none".into())))
        .variable(NewVariable::new("note", Sort::String).initial(Value::Null))
        .transition(NewTransition::new("enter").from("start").to("entered").writes("voucher"))
        .transition(NewTransition::new("redeem").from("entered").to("end").guard("voucher != null"))
        .build()
        .unwrap();
    assert!(net.variables().iter().all(|variable| variable.is_nullable()));
    assert_eq!(net.variables()[1].initial(), Some(&Value::Null));
    let result = Verifier::new(&net).soundness(Notion::Classical).unwrap();
    assert_eq!(result.verdict(), Verdict::Unsound);
    let witness = result.stuck()[0].witness();
    assert_eq!(witness.last_value("voucher"), Some(Value::Null));
    assert_eq!(*witness.steps().next().unwrap().written()[0].1, Value::Null);
}

#[test]
fn conversions_and_info_keep_the_declaration() {
    let variables = |text: &str, flags: &[&str]| {
        pipe(text, &[&["info", "-", "--format", "json"], flags].concat()).json()["variables"].clone()
    };
    let (net, flags) = (net("String", "x == y"), ["--init", "y=null"]);
    let declared = variables(&net, &flags);
    assert_eq!(
        declared[1],
        json!({"name": "y", "type": "string", "nullable": true, "start": "given", "initial": null})
    );
    for format in ["pnml", "ddsa"] {
        let converted = pipe(&net, &[&["convert", "-", "--to", format], &flags[..]].concat());
        assert_eq!(variables(&converted.out, &[]), declared);
        assert_eq!(converted.err.contains("ProM has no nullable variables"), format == "pnml");
    }
    assert!(pipe(&net, &["info", "-"]).out.contains("string or null, starts as null by default"));
}

#[test]
fn an_unset_variable_is_shown_as_null_and_older_results_still_replay() {
    let mut draft = Draft::new();
    draft.variable("x", "Long", "").step("start", "end", "x > 0").step("end", "end", "x' == 1");
    let result = pipe(draft.pnml(), &["soundness", "-", "--init", "unset", "--format", "json"]);
    assert_eq!(stuck_witness(&result.json())["initial"]["values"], json!({"x": null}));
    let mut reading = ReadOptions::default();
    reading.init.push(Init::Unset);
    let unset = Net::from_bytes("net", draft.pnml(), &reading).unwrap();
    for text in [result.out.clone(), result.out.replace("\"x\":null", "\"x\":\"0\"")] {
        assert!(unset.replay("result", text).unwrap().is_valid());
    }
    assert!(!load(draft.pnml()).replay("result", result.out).unwrap().is_valid());
}

#[test]
fn what_stands_behind_a_null_does_not_keep_a_loop_from_replaying() {
    let mut draft = Draft::new();
    draft.nullable("x", "Long", "minValue='0'", "").variable(
        "n",
        "Long",
        "minValue='0' initialValue='50000'",
    );
    draft
        .step("start", "p", "x' == n && n' == n - 1")
        .step("p", "start", "x' == null")
        .step("start", "end", "n == 0");
    let values = |x: Json| json!({"x": x, "n": "49999"});
    let round = json!([
        {"transition": "t0", "marking": {"p": 1}, "values": values("50000".into())},
        {"transition": "t1", "marking": {"start": 1}, "values": values(Json::Null)},
    ]);
    let witness = json!({
        "initial": {"marking": {"start": 1}, "values": {"x": null, "n": "50000"}},
        "steps": [
            {"repeat": "50000", "increments": {"x": "-1", "n": "-1"}, "steps": round},
            {"transition": "t2", "marking": {"end": 1}, "values": {"x": null, "n": "0"}},
        ],
    });
    assert!(load(draft.pnml()).replay("result", witness.to_string()).unwrap().is_valid());
}

#[test]
fn an_event_without_the_attribute_may_write_null() {
    let net = load(net("Long", "x == null"));
    let mut options = Options::default();
    let log = "case,activity,x\n1,t0,\n1,t1,\n2,t0,0\n";
    options.log = Some(EventLog::from_bytes("log.csv", log, LogColumns::default()));
    let result = Verifier::with_options(&net, options).soundness(Notion::Classical).unwrap();
    let classes: Vec<CaseClass> = result.log().unwrap().cases().iter().map(|case| case.class).collect();
    assert_eq!(classes, [CaseClass::Finished, CaseClass::Stuck]);
}

#[test]
fn the_token_game_takes_null() {
    let file = tempfile::NamedTempFile::with_suffix(".pnml").unwrap();
    std::fs::write(&file, net("String", "x == null")).unwrap();
    let server = Server::start(&[file.path().to_str().unwrap()]);
    for (typed, can_go_on) in [("null", true), ("\"null\"", false), ("\"\"", false)] {
        let steps = json!([{"transition": "t0", "values": {"x": typed}}]);
        let state = server.ask("play", &json!({"net": server.file(), "inputs": {}, "steps": steps}));
        assert_eq!(state["values"][0], json!(["x", typed]));
        assert_eq!(state["offers"][0]["readiness"] == "enabled", can_go_on);
    }
}

#[test]
fn observed_values_do_not_exclude_null() {
    let mut reading = ReadOptions::default();
    reading.observed =
        Some(EventLog::from_bytes("log.csv", "case,activity,x\n1,t0,7\n", LogColumns::default()));
    let net = Net::from_bytes("net", net("Long", ""), &reading).unwrap();
    let answer = Verifier::new(&net).check("E F (end && x == null) && A G (x == null || x == 7)").unwrap();
    assert_eq!(answer.outcome(), Outcome::Holds);
}

#[test]
fn tokens_pile_up_in_a_loop_that_writes_null() {
    let mut draft = Draft::new();
    draft.nullable("x", "Long", "", "").step("start", "p", "x' > 5").step("p", "start extra", "x' == null");
    let result = soundness(draft.step("start", "end", "x == null").pnml());
    assert_eq!(result["verdict"], "unsound");
    let stuck_or_covering = [stuck_witness(&result), &result["covering"]["larger"]];
    assert!(stuck_or_covering.iter().any(|witness| witness.to_string().contains("\"x\":null")), "{result}");
}

#[test]
fn a_repair_that_removes_the_last_writer_keeps_the_start_null() {
    let mut draft = Draft::new();
    draft.nullable("x", "String", "", "").step("start", "trap", "x' == \"a\"").step(
        "start",
        "end",
        "x == null",
    );
    let repair = Repair::with(
        "net",
        draft.pnml().as_bytes(),
        &ReadOptions::default(),
        &Options::default(),
        &RepairOptions::default(),
    )
    .unwrap();
    let repaired = load(repair.bytes().unwrap());
    assert_eq!(repaired.transitions().len(), 1);
    assert_eq!(repaired.variables()[0].initial(), Some(&Value::Null));
}
