//! The worked examples of Felli, Montali and Winkler, under both algorithms.

use dpn_verify::{Algorithm, Options, Outcome, Runs, Verifier};
use serde_json::{Value as Json, json};

use crate::support::{holds, load, note_codes, pipe, run, sample, snapshot};

/// The first state is initial, and all variables start as 0.
fn ddsa(variables: &[(&str, &str)], finals: &[&str], edges: &[(&str, &str, &str)]) -> String {
    let mut states: Vec<&str> = Vec::new();
    edges
        .iter()
        .flat_map(|edge| [edge.0, edge.1])
        .for_each(|state| states.extend((!states.contains(&state)).then_some(state)));
    json!({
        "variables": variables.iter().map(|(name, sort)| json!({"name": name, "type": sort, "initial": "0"})).collect::<Json>(),
        "states": states.iter().map(|id| json!({"id": id, "initial": *id == states[0], "final": finals.contains(id)})).collect::<Json>(),
        "transitions": edges.iter().enumerate().map(|(index, (from, to, guard))| json!({"source": from, "target": to, "name": format!("a{index}"), "guard": guard})).collect::<Json>(),
    })
    .to_string()
}

#[track_caller]
fn assert_map(model: &str, runs: Runs, property: &str, expected: &[&str]) {
    let anything = json!({"states": [{"id": "s", "initial": true, "final": true}], "transitions": [], "variables": [{"name": "x", "type": "rat"}, {"name": "y", "type": "rat"}]}).to_string();
    let net = load(model);
    for algorithm in [Algorithm::Fixpoint, Algorithm::Product] {
        let mut options = Options::default();
        (options.runs, options.algorithm, options.map) = (runs, algorithm, true);
        let map = Verifier::with_options(&net, options).check(property).unwrap().map();
        assert_eq!(map.len(), expected.len());
        for ((state, found), expected) in
            map.into_iter().map(|(state, found)| (state, found.unwrap())).zip(expected)
        {
            assert!(
                holds(&anything, &format!("(({found}) -> ({expected})) && (({expected}) -> ({found}))")),
                "{algorithm:?}, {property} at {state}: {found}"
            );
        }
    }
}

#[test]
fn running_example() {
    let strict = sample("monotonicity.json");
    let loose = strict.replace("x' > y", "x' >= y");
    for (model, runs) in [(&strict, Runs::Complete), (&loose, Runs::Complete), (&loose, Runs::Final)] {
        assert_map(model, runs, "A G x >= 2", &["false", "x >= 2 && y >= 2", "x >= 2"]);
        assert_map(model, runs, "E X A G x >= 2", &["x >= 2", "y >= 2", "false"]);
    }
}

#[test]
fn three_formulas_of_the_appendix() {
    let model = ddsa(
        &[("x", "rat")],
        &["b3", "b4"],
        &[("b1", "b2", "x' >= 0"), ("b2", "b3", "x == 1"), ("b2", "b4", "x != 1")],
    );
    for runs in [Runs::Complete, Runs::Final] {
        assert_map(&model, runs, "E X x == 2", &["true", "x == 2", "false", "false"]);
        assert_map(&model, runs, "E X (x == 1 && E X x == 2)", &["false"; 4]);
        assert_map(&model, runs, "E X x == 1 && E X x == 2", &["true", "false", "false", "false"]);
        assert_map(&model, runs, "E X (E X x == 1 && E X x == 2)", &["false"; 4]);
    }
}

/// A step may write any value, but a wrong one opens the way to `e`, which the property forbids.
#[test]
fn two_counter_gadget() {
    let machine = |halts_if: &str| {
        let edges = [
            ("q0", "b0", "x' >= 0 && p' == x"),
            ("b0", "e", "x != p + 1"),
            ("b0", "q1", ""),
            ("q1", "b1", "x' >= 0 && p' == x"),
            ("b1", "e", "x != p + 1"),
            ("b1", "q2", ""),
            ("q2", "b2", "x > 0 && x' >= 0 && p' == x"),
            ("b2", "e", "x != p - 1"),
            ("b2", "q3", ""),
            ("q3", "b3", "y' >= 0 && p' == y"),
            ("b3", "e", "y != p + 1"),
            ("b3", "q2", ""),
            ("q2", "f", halts_if),
        ];
        let (net, mut options) = (
            load(ddsa(&[("x", "int"), ("y", "int"), ("p", "int")], &["f", "e"], &edges)),
            Options::default(),
        );
        options.runs = Runs::Final;
        Verifier::with_options(&net, options).check("E G !E X @e").unwrap().outcome()
    };
    assert_eq!([machine("x == 0 && y == 2"), machine("x == 0 && y == 3")], [Outcome::Holds, Outcome::Fails]);
}

#[test]
fn the_other_two_ddsas() {
    assert!(holds(&sample("bounded-lookback.json"), "A G (b3 -> s >= u)"));
    assert!(!holds(&sample("bounded-lookback.json"), "E F (b3 && s < 0)"));
    assert!(holds(&sample("periodicity.json"), "E F (final && u == 14) && !E X u == 3"));
}

#[test]
fn auction_and_credit_approval() {
    let auction = sample("auction.pnml");
    assert!(!holds(&auction, "E F (sold && days > 0 && offer <= threshold)"));
    assert!(holds(&auction, "E F (bidder == 1 && offer > threshold && F (sold && bidder > 1))"));
    snapshot(
        "properties-credit-approval",
        &run(&[
            "check",
            "pnml-samples/credit-approval.pnml",
            "--properties",
            "pnml-samples/credit-approval.ctl",
        ])
        .out,
    );
}

#[test]
fn final_runs_hide_a_deadlock_and_say_so() {
    let check = |runs| {
        run(&["check", "pnml-samples/order.pnml", "A G E F final", "--runs", runs, "--format", "json"]).json()
    };
    assert_eq!((&check("complete")["result"], &check("final")["result"]), (&json!("fails"), &json!("holds")));
    assert_eq!(note_codes(&check("final")), ["stuck-ignored"]);
    for name in ["weak-soundness", "dead-transitions"] {
        assert_eq!(
            note_codes(
                &run(&[
                    "check",
                    "pnml-samples/order.pnml",
                    "--template",
                    name,
                    "--runs",
                    "final",
                    "--format",
                    "json"
                ])
                .json()
            ),
            ["stuck-ignored"]
        );
    }
}

#[test]
fn a_nested_formula_says_where_it_decides() {
    let result =
        run(&["check", "pnml-samples/order.pnml", "A G (placed -> E X approved)", "--format", "json"]).json();
    assert_eq!(result["decided_by"], json!({"property": "E X approved", "holds": false, "after_steps": 1}));
    assert_eq!(result["witness"]["steps"][0]["values"]["amount"], "1000");
}

#[test]
fn a_premise_that_is_never_met_is_a_warning() {
    let codes = |property| {
        note_codes(&run(&["check", "pnml-samples/order.pnml", property, "--format", "json"]).json()).join(" ")
    };
    assert_eq!(
        [codes("A G (approved && amount == 1000 -> false)"), codes("A G (approved -> amount > 0)")],
        ["vacuous-premise", ""]
    );
}

#[test]
fn templates_and_automata() {
    let outputs = ["no-deadlock", "weak-soundness", "dead-transitions"]
        .map(|name| run(&["check", "pnml-samples/order.pnml", "--template", name]).out);
    snapshot("templates", &outputs.join("\n"));
    let product = pipe(
        sample("monotonicity.json").replace("x' > y", "x' >= y"),
        &["check", "-", "E F x < 2", "--runs", "final", "--algorithm", "product", "--automata", "-"],
    );
    snapshot("product-automata", &product.out);
}
