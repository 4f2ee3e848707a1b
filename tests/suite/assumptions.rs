//! `--assume` and `--values observed`.

use serde_json::json;

use crate::support::{pipe, run};

const ORDER: &str = "pnml-samples/order.pnml";

#[test]
fn an_assumption_holds_in_every_command() {
    let assuming = |command: &[&str]| run(&[command, &["--assume", "amount != 1000"]].concat());
    let result = assuming(&["soundness", ORDER, "--format", "json"]).json();
    assert_eq!((&result["verdict"], &result["assumptions"]), (&json!("sound"), &json!(["amount != 1000"])));
    assert_eq!(assuming(&["check", ORDER, "E F amount == 1000"]).code, 1);
    assert_eq!(assuming(&["repair", ORDER, "--dry-run", "--format", "json"]).json()["result"], "unchanged");
    assert!(assuming(&["soundness", ORDER, "--certificate", "-"]).out.contains("(check-sat)"));
    for format in ["pnml", "ddsa"] {
        assert_eq!(pipe(assuming(&["convert", ORDER, "--to", format]).out, &["soundness", "-"]).code, 0);
    }
    let witness = run(&["soundness", ORDER, "--format", "json"]).out;
    assert_eq!(pipe(witness, &["replay", ORDER, "-", "--assume", "amount != 1000"]).code, 1);
}

#[test]
fn a_bad_assumption_is_an_error() {
    for condition in ["amount' > 0", "amuont > 0", "F amount > 0", "placed", "amount >"] {
        let output = run(&["soundness", ORDER, "--assume", condition]);
        assert!(output.code == 2 && output.err.contains("--assume"), "{condition}: {}", output.err);
    }
}

#[test]
fn one_hot_columns_are_sound_under_the_assumption_of_their_note() {
    let net = "tests/cases/one-hot.pnml";
    let output = run(&["soundness", net]);
    let assumption = output.out.split("--assume '").nth(1).unwrap().split('\'').next().unwrap();
    assert_eq!((output.code, run(&["soundness", net, "--assume", assumption]).code), (1, 0));
    let converted = run(&["convert", net, "--to", "pnml", "--assume", assumption]).out;
    assert_eq!(pipe(converted, &["soundness", "-"]).code, 0);
}

#[test]
fn observed_numbers_lie_between_the_least_and_the_greatest() {
    let verdict = |amounts: [u32; 2]| {
        let log =
            format!("case,activity,amount\n1,Place order,{}\n2,Place order,{}\n", amounts[0], amounts[1]);
        let checks =
            pipe(log, &["soundness", ORDER, "--log", "-", "--values", "observed", "--format", "json"]).json()
                ["checks"]
                .take();
        json!([checks["no_deadlock"]["result"], checks["no_dead_transitions"]["transitions"]])
    };
    assert_eq!(verdict([5, 2000]), json!(["fails", null]));
    assert_eq!(verdict([5, 999]), json!(["holds", ["t3"]]));
    assert_eq!(run(&["soundness", ORDER, "--values", "observed"]).code, 2);
}
