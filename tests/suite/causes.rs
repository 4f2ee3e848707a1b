//! Reports that say why: causes, and the positions that decide a property.

use crate::draft::Draft;
use crate::support::{holds, pipe, run, snapshot};

/// One decision on a string, beside two branches that have nothing to do with it.
fn gap_beside_branches() -> String {
    let mut draft = Draft::new();
    draft.variable("code", "String", "").variable("other", "Long", "");
    draft.step("start", "a b c", "other' > 0").step("b", "b2", "").step("c", "c2", "").writing(
        "a",
        "a2",
        "",
        &["code".to_owned()],
    );
    draft
        .step("a2", "a3", r#"code == "yes""#)
        .step("a2", "a3", r#"code == "no""#)
        .step("a3 b2 c2", "end", "");
    draft.pnml()
}

#[test]
fn one_gap_is_one_cause_and_all_shows_each_marking() {
    let [brief, all] = [&["soundness", "-"][..], &["soundness", "-", "--all"]]
        .map(|command| pipe(gap_beside_branches(), command).out);
    assert_eq!([&brief, &all].map(|text| text.matches("Stuck in").count()), [1, 4]);
    assert_eq!([&brief, &all].map(|text| text.contains("other = ")), [false, true]);
    snapshot("one-cause", &brief);
    let result = pipe(gap_beside_branches(), &["soundness", "-", "--format", "json"]).json();
    assert_eq!(result["verdict_with_mentioned_strings"], "sound");
}

#[test]
fn a_counterexample_shows_what_decides() {
    let questions = [
        ("order", r#"A G (<"Place order"> true -> amount > 0)"#),
        ("livelock", "A F final"),
        ("order", r#"response("Place order" when amount >= 1000, "Ask manager")"#),
        ("order", r#"precedence("Ask manager", Ship)"#),
    ];
    snapshot(
        "counterexamples",
        &questions
            .map(|(net, property)| run(&["check", &format!("pnml-samples/{net}.pnml"), property]).out)
            .join("\n"),
    );
}

#[test]
fn a_place_or_variable_may_have_the_name_of_a_rule() {
    let mut draft = Draft::new();
    draft.variable("absence", "Long", "").variable("when", "Long", "");
    let net =
        draft.step("start", "response", "absence' == 1 && when' == 2").step("response", "end", "").pnml();
    assert!(holds(&net, "A G (response -> absence == 1 && when == 2)"));
    assert!(holds(&net, "E F (response) && response(t0 when absence < when, t1)"));
}

#[test]
fn two_decisions_behind_one_marking_are_two_causes() {
    let mut draft = Draft::new();
    draft.variable("amount", "Long", "").variable("risk", "Long", "");
    draft.step("start", "p", "amount' >= 0 && risk' >= 0");
    draft.step("p", "q", "amount < 1000").step("p", "q", "amount > 1000");
    draft.step("q", "end", "risk < 5").step("q", "end", "risk > 5");
    let net = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&net, draft.pnml()).unwrap();
    let log = "case,activity,amount,risk\nA,t0,1000,1\nB,t0,7,5\nC,t0,8,5\n";
    let report = pipe(log, &["soundness", net.path().to_str().unwrap(), "--log", "-"]).out;
    let starts = ["Stuck in", "Blocked", "1 case of", "2 cases of"];
    let lines = report.lines().map(str::trim).filter(|line| starts.iter().any(|own| line.starts_with(own)));
    assert_eq!(
        lines.collect::<Vec<_>>(),
        [
            "Stuck in p when risk == 5",
            "Blocked: t3 needs risk < 5; t4 needs risk > 5",
            "2 cases of the log get stuck here: B, C.",
            "Stuck in p when amount == 1000",
            "Blocked: t1 needs amount < 1000; t2 needs amount > 1000",
            "1 case of the log gets stuck here: A.",
        ]
    );
}

#[test]
fn a_run_is_a_shortest_one_where_only_the_guards_keep_a_net_small() {
    let mut draft = Draft::new();
    draft.variable("b", "Boolean", "").step("start", "p q", "!b").step("p", "p2", "").step("q", "q2", "");
    draft.step("p2 q2", "start end", "b && !b");
    let result = crate::support::soundness(draft.pnml());
    assert_eq!(result["checks"]["no_deadlock"]["witness"]["steps"], serde_json::json!([]));
}

#[test]
fn faults_in_parallel_branches_each_get_their_own_condition() {
    let net = "var score: integer\nvar ok: boolean\nSplit: start -> a, b\nScore: a -> a2 writes score\n\
        Check: b -> b2 writes ok\nPass: b2 -> b3 if ok\nYes: a2, b3 -> end if score > 60\nNo: a2, b3 -> end if score < 60";
    let result = crate::support::soundness(net);
    let findings =
        result["findings"].as_array().unwrap().iter().filter(|finding| finding["severity"] == "error");
    let mut blamed: Vec<_> = findings
        .map(|finding| [&finding["element"], &finding["condition"]].map(|text| text.as_str().unwrap()))
        .collect();
    blamed.sort_unstable();
    assert_eq!(blamed, [["Pass", "!ok"], ["Yes", "score == 60"]]);
}
