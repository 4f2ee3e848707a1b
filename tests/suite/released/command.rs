//! The flags, exit codes, JSON keys and files of release 9d5ed8f.

use serde::Deserialize;
use serde_json::Value as Json;

use crate::support::run;

const ROAD_FINES: &str = "pnml-samples/road-fines.pnml";

fn path(name: &str) -> String {
    format!("tests/released/9d5ed8f/{name}")
}

fn stored(name: &str) -> String {
    std::fs::read_to_string(path(name)).unwrap()
}

fn json(arguments: &[&str]) -> Json {
    run(&[arguments, &["--format", "json"]].concat()).json()
}

#[test]
fn every_flag_and_value_is_still_accepted() {
    // `--help` ends the program only after the words before it have been parsed.
    let accepts = |words: &[&str]| run(&[words, &["--help"]].concat()).code == 0;
    assert!(!accepts(&["info", "--notion=weak"]) && !accepts(&["info", "--format=prose"]));
    let commands =
        ["soundness", "check", "info", "convert", "replay", "repair", "serve", "completions", "man"];
    for line in stored("flags.txt").lines() {
        let (owner, flags) = line.split_once(' ').unwrap();
        for flag in flags.split(' ') {
            if owner == "*" {
                commands
                    .iter()
                    .for_each(|command| assert!(accepts(&[flag, command, flag]), "{command} {flag}"));
            } else {
                assert!(accepts(&[owner, flag]), "{owner} {flag}");
            }
        }
    }
}

/// Whether there is a value of this type at the path, in which `*` is any element of a list.
fn has(value: &Json, path: &[&str], type_name: &str) -> bool {
    match (path.split_first(), value) {
        (Some((&"*", rest)), Json::Array(items)) => items.iter().any(|item| has(item, rest, type_name)),
        (Some((key, rest)), _) => value.get(key).is_some_and(|member| has(member, rest, type_name)),
        (None, Json::Null) => false,
        (None, Json::Bool(_)) => type_name == "boolean",
        (None, Json::Number(_)) => type_name == "number",
        (None, Json::String(_)) => type_name == "string",
        (None, Json::Array(_)) => type_name == "array",
        (None, Json::Object(_)) => type_name == "object",
    }
}

#[test]
fn every_exit_code_and_json_key_is_still_there_with_its_type() {
    #[derive(Deserialize)]
    struct Row {
        arguments: Vec<String>,
        code: i32,
        keys: Vec<String>,
    }

    for line in stored("keys.jsonl").lines() {
        let Row { arguments, code, keys } = serde_json::from_str(line).unwrap();
        let output =
            run(&arguments.iter().map(String::as_str).chain(["--format", "json"]).collect::<Vec<_>>());
        assert_eq!(output.code, code, "{arguments:?}");
        let objects = output.out.lines().filter(|line| line.starts_with('{'));
        let results: Vec<Json> = objects.map(|line| serde_json::from_str(line).unwrap()).collect();
        for key in keys {
            let (path, type_name) = key.rsplit_once(':').unwrap();
            let path: Vec<&str> = path.split('/').skip(1).collect();
            assert!(results.iter().any(|result| has(result, &path, type_name)), "{arguments:?} lacks {key}");
        }
    }
}

#[test]
fn stored_results_replay() {
    for name in ["road-fines", "retry-counter", "unbounded", "credit-approval"] {
        let replay = json(&["replay", &format!("pnml-samples/{name}.pnml"), &path(&format!("{name}.json"))]);
        assert!(replay["valid"] == true && replay["witnesses"][0].is_object(), "{replay}");
    }
}

#[test]
fn stored_witnesses_replay_as_stuck_cases() {
    let log = &json(&["soundness", ROAD_FINES, "--log", &path("road-fines.xes")])["log"];
    assert!(log["cases"] == 2 && log["stuck"] == 2, "{log}");
}

#[test]
fn converted_and_repaired_nets_keep_their_verdicts() {
    for (name, verdict) in [
        ("road-fines.ddsa.json", "unsound"),
        ("road-fines.converted.pnml", "unsound"),
        ("road-fines.with-flags.pnml", "unsound"),
        ("road-fines.tightened.pnml", "sound"),
        ("order.loosened.pnml", "sound"),
    ] {
        assert_eq!(json(&["soundness", &path(name)])["verdict"], verdict, "{name}");
    }
}

#[test]
fn a_converted_net_keeps_its_parts_and_the_flags_that_it_was_read_with() {
    let parts = |arguments: &[&str]| {
        let info = json(&[&["info"], arguments].concat());
        ["places", "transitions", "guards", "variables", "final_markings", "reachable"]
            .map(|key| info[key].clone())
    };
    assert_eq!(parts(&[&path("road-fines.converted.pnml")]), parts(&[ROAD_FINES]));
    assert_eq!(
        parts(&[&path("road-fines.with-flags.pnml")]),
        parts(&[ROAD_FINES, "--strings", "mentioned", "--init", "any", "--final", "sinks"])
    );
    let ddsa = "road-fines.ddsa.json";
    assert_eq!(run(&["convert", &path(ddsa), "--to", "ddsa"]).out, stored(ddsa));
}
