//! What each sample teaches, as a user sees it.

use serde_json::json;

use crate::support::{pipe, run, sample, snapshot, soundness};

fn names() -> Vec<String> {
    let files = std::fs::read_dir("pnml-samples")
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    files.filter(|name| !name.ends_with(".ctl")).collect()
}

#[test]
fn verdicts() {
    for name in names() {
        let verdict = |notion| {
            format!(
                "{notion}: {}\n",
                run(&[
                    "soundness",
                    &format!("pnml-samples/{name}"),
                    "--notion",
                    notion,
                    "--format",
                    "json",
                    "--max-markings",
                    "2000"
                ])
                .json()["verdict"]
            )
        };
        let notions: String = ["weak", "relaxed", "relaxed-lazy", "easy"].map(verdict).concat();
        snapshot(
            &format!("sample-{}", name.split('.').next().unwrap()),
            &format!("{}\n{notions}", run(&["soundness", &format!("pnml-samples/{name}")]).out),
        );
    }
}

#[test]
fn a_sample_and_its_ddsa_give_the_same_answers() {
    for name in names().into_iter().filter(|name| name != "unbounded.pnml") {
        let (net, ddsa) =
            (soundness(sample(&name)), soundness(pipe(sample(&name), &["convert", "-", "--to", "ddsa"]).out));
        for check in ["no_deadlock", "proper_completion", "no_dead_transitions"] {
            for key in ["result", "transitions", "stuck_markings"] {
                assert_eq!(net["checks"][check][key], ddsa["checks"][check][key], "{name} {check}");
            }
        }
    }
}

#[test]
fn an_unbounded_net_shows_two_runs_with_the_same_values() {
    let covering = &soundness(sample("unbounded.pnml"))["covering"];
    let [smaller, larger] = ["smaller", "larger"]
        .map(|key| covering[key]["steps"].as_array().unwrap().last().unwrap()["marking"].clone());
    assert_eq!((smaller, larger), (json!({"waiting": 1}), json!({"waiting": 1, "letters": 1})));
}

#[test]
fn tokens_that_pile_up_refute_nothing_if_the_end_is_empty() {
    let net = crate::draft::Draft::new()
        .step("start", "start p", "")
        .step("start", "", "")
        .step("p", "", "")
        .pnml();
    let output =
        pipe(net, &["soundness", "-", "--final", "end=0", "--max-markings", "200", "--format", "json"]);
    assert_eq!((output.code, &output.json()["covering"]), (0, &json!(null)));
}

#[test]
fn initial_values_and_strings_follow_the_flags() {
    let mut draft = crate::draft::Draft::new();
    let net = draft
        .variable("s", "String", "")
        .variable("n", "Long", "")
        .step("start", "p", "n' == n")
        .step("p", "end", "n < 5 && (s == \"a\" || s == \"b\")")
        .pnml();
    let code = |flags: &[&str]| pipe(&net, &[&["soundness", "-"], flags].concat()).code;
    assert_eq!(
        [code(&[]), code(&["--strings", "mentioned"]), code(&["--init", "s=a"]), code(&["--init", "zero"])],
        [1, 0, 0, 1]
    );
    assert_eq!(
        [
            code(&["--init", "s=a", "--init", "any"]),
            code(&["--init", "s=a", "--init", "n=5"]),
            code(&["--init", "n=x"])
        ],
        [1, 1, 2]
    );
}
