//! Results that were wrong around the methods: in simplifying guards, in editing them, and in replaying logs.

use serde_json::{Value as Json, json};

use crate::draft::Draft;
use crate::support::{Output, holds, pipe, run};

fn on(net: &str, command: &[&str]) -> Output {
    run(&[&[command[0], &format!("tests/cases/wrong/{net}.pnml")], &command[1..]].concat())
}

/// The report, and the repaired file.
fn repaired(net: &str, flags: &[&str]) -> (Json, String) {
    let output = on(net, &[&["repair", "-o", "-", "--format", "json"], flags].concat());
    assert_eq!(output.code, 0, "{}", output.err);
    (serde_json::from_str(output.err.lines().last().unwrap()).unwrap(), output.out)
}

#[test]
fn a_division_counts_although_its_guard_folds_to_true() {
    let output = on("fold-or-true", &["soundness", "--format", "json"]);
    assert_eq!(output.code, 1);
    assert_eq!(output.json()["checks"]["no_deadlock"]["witness"]["steps"][0]["values"]["d"], "0");
}

#[test]
fn a_condition_in_a_property_is_false_where_it_would_divide_by_zero() {
    let mut draft = Draft::new();
    let net = draft.variable("d", "Long", "minValue='0' maxValue='2'").step("start", "end", "true").pnml();
    for undefined_at_zero in [
        "6 / d > 0 || true",
        "6 / d == 6 / d",
        "0 * (6 / d) == 0",
        "!(6 / d < 0)",
        "6 / d > 0 || final || start",
    ] {
        assert!(!holds(&net, &format!("A G ({undefined_at_zero})")), "{undefined_at_zero}");
        assert!(holds(&net, &format!("A G (d > 0 -> ({undefined_at_zero}))")), "{undefined_at_zero}");
    }
    assert!(holds(&net, "A G (d == 0 || 6 / d > 0)"));
}

#[test]
fn a_repair_frees_the_divisor_that_is_zero() {
    let (report, file) = repaired("fold-by-repair-best", &["--strategy", "best"]);
    assert_eq!(report["removed"], json!([]));
    assert_eq!(pipe(&file, &["soundness", "-"]).code, 0);
    assert!(holds(&file, "A G (p && d == 0 -> E F final)"), "{file}");
}

#[test]
fn tightening_adds_no_run_with_values_that_were_out_of_reach() {
    let (report, file) = repaired("tighten-adds-runs-product", &["--keep", "bulk"]);
    assert_eq!(report["added_runs"], "none");
    assert!(holds(&file, "A G x <= 3"), "{file}");
}

#[test]
fn the_best_repair_keeps_a_transition_that_reads_an_unset_variable() {
    let (report, file) = repaired("best-removes-unset", &["--init", "unset", "--strategy", "best"]);
    assert_eq!((report["changes"].as_array().unwrap().len(), &report["removed"]), (1, &json!([])));
    assert_eq!(pipe(&file, &["soundness", "-", "--init", "unset"]).code, 0);
}

#[test]
fn converting_with_an_assumption_keeps_the_null_tests_of_inputs() {
    assert_eq!(on("convert-null", &["soundness", "--assume", "x > 1"]).code, 0);
    for format in ["pnml", "ddsa"] {
        let converted = on("convert-null", &["convert", "--assume", "x > 1", "--to", format]).out;
        assert_eq!(pipe(&converted, &["soundness", "-"]).code, 0, "{converted}");
    }
}

#[test]
fn an_implication_is_tightened_as_a_whole() {
    let (report, _) = repaired("implies-tighten", &[]);
    assert!(report["changes"][0]["after"].as_str().unwrap().starts_with("(b' => x' > 1) && "), "{report}");
}

#[test]
fn a_stuck_case_names_no_event_where_an_earlier_one_is_in_doubt() {
    let flags = ["soundness", "--log", "tests/cases/wrong/log-late-event.csv", "--cases"];
    let case = &on("log-late-event", &[&flags[..], &["--format", "json"]].concat()).json()["cases"][0];
    assert_eq!(*case, json!({"id": "1", "class": "stuck", "event": null, "activity": null}));
    assert!(!on("log-late-event", &flags).out.contains("at event"));
}

#[test]
fn a_guard_is_removed_although_it_is_the_last_to_name_its_variable() {
    for (name, flags) in [("parcel weight", &[][..]), ("weight", &["--assume", "weight >= 0"])] {
        let mut draft = Draft::new();
        draft.step("start", "p", "(amount <= 500.00)").step("start", "p", "(amount >  500.00)");
        let net = draft
            .step("p", "end", &format!("({name} <= 20.00)"))
            .pnml()
            .replace("<variables>\n\n</variables>", "");
        let output = pipe(net, &[&["repair", "-", "--strategy", "loosen", "-o", "-"], flags].concat());
        assert!(
            output.err.contains("1 guard changed") && output.err.contains("no guard\n"),
            "{}",
            output.err
        );
        assert_eq!(pipe(&output.out, &[&["soundness", "-"], flags].concat()).code, 0, "{}", output.out);
    }
}

#[test]
fn a_dead_transition_that_must_stay_gets_the_reason() {
    let mut draft = Draft::new();
    draft.variable("rebate", "Long", "").step("start", "end", "rebate' > 0 && false");
    let text = pipe(draft.step("start", "end", "rebate == null").pnml(), &["repair", "-", "--dry-run"]).out;
    assert!(text.contains("Removing them would change how the rest of the file is read."), "{text}");
}

#[test]
fn a_null_test_of_an_input_gets_a_note() {
    let text = on("convert-null", &["soundness"]).out;
    assert!(text.contains("`x == null` is always true of that input"), "{text}");
}
