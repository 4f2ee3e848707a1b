//! Repairs that loosen, or change guards either way, and the fixes that `soundness` suggests.

use serde_json::{Value as Json, json};

use crate::draft::Draft;
use crate::support::{note_codes, pipe, run, sample, snapshot};

fn report(net: &str, flags: &[&str]) -> Json {
    pipe(net, &[&["repair", "-", "--dry-run", "--format", "json"], flags].concat()).json()
}

fn repaired(net: &str, flags: &[&str]) -> String {
    pipe(net, &[&["repair", "-", "-o", "-"], flags].concat()).out
}

fn typo() -> String {
    std::fs::read_to_string("tests/cases/typo.pnml").unwrap()
}

#[test]
fn a_gap_takes_one_operator_and_the_user_picks_which() {
    let net = sample("order.pnml");
    let (lower, upper) = (net.replace("&lt; 1000", "&lt;= 1000"), net.replace("&gt; 1000", "&gt;= 1000"));
    for strategy in ["loosen", "best"] {
        assert_eq!(repaired(&net, &["--strategy", strategy]), lower);
        assert_eq!(repaired(&net, &["--strategy", strategy, "--pick", "2"]), upper);
        assert_eq!(repaired(&net, &["--strategy", strategy, "--keep", "Approve at once"]), upper);
    }
    snapshot("loosened", &pipe(&net, &["repair", "-", "--dry-run", "--strategy", "loosen"]).out);
    for flags in [["--pick", "9"], ["--keep", "Aprove"]] {
        assert_eq!(pipe(&net, &[&["repair", "-", "--dry-run"][..], &flags].concat()).code, 2);
    }
}

#[test]
fn guards_that_are_kept_can_make_a_repair_impossible() {
    let net = sample("order.pnml");
    assert_eq!(
        report(&net, &["--strategy", "loosen", "--keep", "t2", "--keep", "t3"])["result"],
        "impossible"
    );
    assert_eq!(report(&net, &["--keep", "t1"])["result"], "impossible");
    assert_eq!(
        report(&net, &["--strategy", "best", "--keep", "t2", "--keep", "t3"])["changes"][0]["transition"],
        "t1"
    );
}

#[test]
fn a_misspelt_string_takes_one_word() {
    assert_eq!(repaired(&typo(), &["--strategy", "best"]), typo().replace("\"payed\"", "\"paid\""));
}

#[test]
fn removing_activities_is_a_warning_and_leaves_no_isolated_place() {
    assert!(note_codes(&report(&typo(), &[])).contains(&"activity-removed"));
    let result = pipe(repaired(&typo(), &[]), &["soundness", "-", "--format", "json"]).json();
    assert!(result["verdict"] == "sound" && !note_codes(&result).contains(&"isolated-node"), "{result}");
}

#[test]
fn a_dead_transition_is_revived_by_its_guard() {
    let result = report(&sample("dead-transition.pnml"), &["--strategy", "best"]);
    assert_eq!(
        (&result["removed"], result["changes"].as_array().unwrap().len(), &result["proved_least"]),
        (&json!([]), 1, &json!(true))
    );
}

#[test]
fn a_log_decides_between_repairs() {
    let log = "case,activity,amount\n1,Place order,1000\n1,Ask manager,\n";
    let result = pipe(
        log,
        &[
            "repair",
            "pnml-samples/order.pnml",
            "--dry-run",
            "--strategy",
            "best",
            "--log",
            "-",
            "--format",
            "json",
        ],
    )
    .json();
    assert_eq!(
        (&result["changes"][0]["after"], &result["log"]),
        (&json!("amount >= 1000"), &json!({"stuck": 1, "freed": 1}))
    );
}

#[test]
fn the_fix_in_sarif_makes_the_net_sound() {
    let sarif = run(&["soundness", "pnml-samples/order.pnml", "--format", "sarif"]).json();
    let fix = &sarif["runs"][0]["results"][0]["fixes"][0]["artifactChanges"][0]["replacements"][0];
    let [line, start, end] = ["startLine", "startColumn", "endColumn"]
        .map(|key| fix["deletedRegion"][key].as_u64().unwrap() as usize - 1);
    let mut lines: Vec<String> = sample("order.pnml").lines().map(str::to_owned).collect();
    lines[line].replace_range(start..end, fix["insertedContent"]["text"].as_str().unwrap());
    assert_eq!(pipe(lines.join("\n"), &["soundness", "-"]).code, 0);
}

#[test]
fn repair_is_not_suggested_where_it_cannot_work() {
    let mut draft = Draft::new();
    let net = draft.step("start", "a", "x' > 0").step("start", "b", "").step("a b", "end", "x > 0").pnml();
    let output = pipe(&net, &["soundness", "-"]);
    assert!(output.code == 1 && !output.out.contains("dpn-verify repair"), "{}", output.out);
    assert_eq!(report(&net, &["--strategy", "best"])["result"], "impossible");
}

#[test]
fn a_transition_that_is_kept_is_not_removed() {
    let mut draft = Draft::new();
    draft
        .variable("x", "Long", "")
        .step("start", "p", "x' > 0")
        .step("p", "end", "")
        .step("p", "end", "x < 0");
    assert_eq!(report(&draft.pnml(), &["--keep", "t2"])["result"], "impossible");
    let best = report(&draft.pnml(), &["--keep", "t2", "--strategy", "best"]);
    assert_eq!((&best["changes"][0]["transition"], &best["removed"]), (&json!("t0"), &json!([])));
    let hopeless = report(&draft.pnml(), &["--keep", "t2", "--keep", "t0", "--strategy", "best"]);
    assert_eq!(hopeless["result"], "impossible");
}

#[test]
fn a_guard_may_lose_a_variable_that_nothing_declares() {
    let net = std::fs::read_to_string("tests/cases/one-hot.pnml").unwrap();
    let result = report(&net, &["--strategy", "loosen"]);
    assert_eq!(result["changes"].as_array().map(Vec::len), Some(1), "{result}");
}

#[test]
fn a_wrong_date_is_replaced_by_a_date() {
    let mut draft = Draft::new();
    draft.variable("due", "Date", "").writing("start", "p", "", &["due".to_owned()]);
    draft.step("p", "end", r#"due < "2024-01-01""#).step("p", "end", r#"due >= "2025-01-01""#);
    let result = report(&draft.pnml().replace("java.lang.Date", "java.util.Date"), &["--strategy", "loosen"]);
    assert_eq!(result["changes"][0]["after"], r#"due < "2025-01-01""#, "{result}");
}

#[test]
fn a_log_does_not_hide_a_fix_that_loosens() {
    let log = "case,activity,amount\n1,Place order,1000\n";
    let report = pipe(log, &["soundness", "pnml-samples/order.pnml", "--log", "-"]).out;
    assert!(report.contains("Fix: give Approve at once the guard"), "{report}");
}

#[test]
fn a_dead_writer_stays_where_the_net_would_mean_something_else_without_it() {
    for (guard, flags) in [
        ("x != null || z < 100", &[][..]),
        ("z < 100 || x >= 0", &["--init", "unset"]),
        ("x <= 0", &["--init", "any", "--assume", "x > 0"]),
    ] {
        let mut draft = Draft::new();
        draft.variable("x", "Long", "").variable("z", "Long", "");
        draft.step("start", "end", guard).step("start", "end", "").writing(
            "never",
            "end",
            "",
            &["x".to_owned()],
        );
        assert_eq!(repaired(&draft.pnml(), flags), draft.pnml(), "{guard}");
    }
}

#[test]
fn a_new_condition_does_not_block_on_an_unset_variable() {
    let mut draft = Draft::new();
    draft.variable("b", "Boolean", "").step("start", "p", "").step("start", "p pile", "b' == true");
    draft.step("p", "end", "").step("p pile", "end", "");
    assert_eq!(report(&draft.pnml(), &["--init", "unset"])["result"], "repaired");
}

#[test]
fn values_that_only_a_looser_guard_brings_are_not_ruled_out() {
    let mut draft = Draft::new();
    draft.variable("x", "Double", "").step("start", "p", "x' == x + 1");
    draft.step("p", "q", "x > 0 && x < 1").step("q", "end", "x > 0 && x < 1");
    let best = report(&draft.pnml(), &["--strategy", "best"]);
    assert!(best["changes"].as_array().unwrap().len() == 1 || best["proved_least"] == false, "{best}");
    let kept = report(&draft.pnml(), &["--strategy", "best", "--keep", "t1", "--keep", "t2"]);
    assert_ne!(kept["result"], "impossible");
}

#[test]
fn the_guard_of_a_transition_that_goes_anyway_costs_nothing() {
    let mut draft = Draft::new();
    draft.variable("x", "Long", "").step("start", "p", "").step("p", "end", "");
    draft.step("p", "lost", "x == 1").step("start", "end", "");
    let best = report(&draft.pnml(), &["--strategy", "best"]);
    assert_eq!((&best["changes"], &best["removed"]), (&json!([]), &json!(["t2"])), "{best}");
}

#[test]
fn a_conflict_may_be_settled_one_way_for_some_values_and_the_other_way_for_others() {
    let mut draft = Draft::new();
    draft.variable("x", "Long", "minValue='1' maxValue='2'");
    draft.step("start", "p a", "x == 1").step("start", "p b", "").step("p", "q", "x >= 1");
    draft.step("q a", "end", "").step("p b", "p a", "").step("p b", "end", "x == 2");
    assert_eq!(report(&draft.pnml(), &[])["result"], "repaired");
}

#[test]
fn a_repair_says_so_if_prom_cannot_open_its_input() {
    let is_refused =
        |net: String| note_codes(&report(&net, &["--strategy", "best"])).contains(&"prom-refuses-input");
    assert_eq!([typo(), sample("order.pnml")].map(is_refused), [true, false]);
}

#[test]
fn a_transition_without_a_guard_counts_when_loosening_claims_the_fewest() {
    let mut draft = Draft::new();
    draft.variable("x", "Long", "");
    draft
        .step("start", "p", "x == 2")
        .writing("p", "q", "", &["x".to_owned()])
        .step("q", "r", "x >= 2")
        .step("r", "end", "x >= 2");
    let result = report(&draft.pnml(), &["--strategy", "loosen"]);
    assert_eq!(result["changes"].as_array().map(Vec::len), Some(2), "{result}");
}
