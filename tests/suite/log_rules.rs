//! `conform --properties`: which cases of a log break each rule.

use serde_json::{Value as Json, json};

use crate::support::{Output, note_codes, pipe, run, snapshot};

const NET: &str = "tests/cases/logs/rules-and-log.pnml";
const LOG: &str = "tests/cases/logs/rules-and-log.csv";
const BINDINGS: [&str; 4] = ["--bind", "requester=org:resource", "--bind", "approver=org:resource"];
const APPROVAL: &str = "precedence(\"Approve\", Pay when amount > 1000)";
const FITTING: &str = "case,activity,amount\n1,Request,5\n1,Approve at once,\n1,Pay,\n";

fn judge(rules: &str, log: &str, flags: &[&str]) -> Output {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), rules).unwrap();
    pipe(log, &[&["conform", NET, "-", "--properties", file.path().to_str().unwrap()], flags].concat())
}

fn json(rules: &str, log: &str, flags: &[&str]) -> Json {
    judge(rules, log, &[flags, &["--format", "json", "--cases"]].concat()).json()
}

fn whole_log() -> String {
    std::fs::read_to_string(LOG).unwrap()
}

/// For each case that does not keep the only rule: its id, the outcome and the event.
fn breaches(rule: &str, log: &str, flags: &[&str]) -> Vec<String> {
    let result = json(rule, log, flags);
    let cases = result["cases"].as_array().unwrap_or_else(|| panic!("{result}")).iter();
    let text = |case: &Json| {
        let judged = case["rules"].get(0)?;
        Some(format!("{} {} {}", case["id"].as_str()?, judged["result"].as_str()?, judged["event"]))
    };
    cases.filter_map(text).collect()
}

#[test]
fn a_rule_that_holds_on_the_model_is_broken_by_cases() {
    let on_model = run(&["check", NET, APPROVAL, "--log", LOG]);
    assert!(on_model.code == 0 && on_model.out.contains("--properties"), "{}", on_model.out);
    assert_eq!(breaches(APPROVAL, &whole_log(), &[]), ["guard fails 3", "skip fails 2", "raised fails 3"]);
    assert_eq!(json(APPROVAL, &whole_log(), &[])["rules"][0]["violating"], 3);
}

#[test]
fn a_bound_variable_changes_only_at_the_events_of_its_writers() {
    let four_eyes = "absence(Approve when approver == requester)";
    assert_eq!(breaches(four_eyes, &whole_log(), &BINDINGS), ["self fails 2"]);
    assert_eq!(breaches(four_eyes, &whole_log(), &[]), ["ok unknown null", "self unknown null"]);
}

#[test]
fn a_missing_value_leaves_a_rule_undecided_only_if_it_matters() {
    let log = "case,activity,amount\n1,Request,\n1,Approve,\n1,Pay,\n2,Request,\n2,Pay,\n3,Request,\n";
    assert_eq!(breaches(APPROVAL, log, &[]), ["2 unknown null"]);
    assert_eq!(breaches("G amount < 9", FITTING, &[]), ["1 unknown null"]);
    assert!(breaches("G (amount != null -> amount < 9)", FITTING, &[]).is_empty());
}

#[test]
fn an_attribute_of_the_case_holds_from_the_start() {
    let log = "case,activity,case:amount\n1,Request,5\n2,Request,50\n";
    assert_eq!(breaches("G amount < 9", log, &[]), ["2 fails 0"]);
}

#[test]
fn final_is_the_end_of_the_case() {
    let log = "case,activity\n1,Request\n1,Pay\n2,Pay\n2,Request\n3,Request\n";
    for rule in ["A F <Pay> final", "F <Pay> (final == true)"] {
        assert_eq!(breaches(rule, log, &[]), ["2 fails null", "3 fails null"], "{rule}");
    }
}

#[test]
fn a_division_by_zero_is_false_as_on_the_model() {
    let log = "case,activity,amount\n1,Pay,0\n2,Pay,2\n";
    assert_eq!(breaches("existence(Pay when !(6 / amount > 5))", log, &[]), ["1 fails null"]);
}

#[test]
fn an_activity_is_a_label_an_id_or_one_of_the_log_alone() {
    let log = "case,activity\n1,Request\n1,Call back\n1,Pay\n2,Request\n2,Pay\n";
    assert_eq!(breaches("absence(\"Call back\")", log, &[]), ["1 fails 2"]);
    assert_eq!(breaches("chain_response(t1, t4)", log, &[]), ["1 fails 2"]);
    assert!(!note_codes(&json("absence(\"Call back\")", log, &[])).contains(&"unknown-activity"));
    assert!(judge("absence(\"Call bak\")", log, &[]).err.contains("(nearest: `Call back`)"));
}

#[test]
fn what_a_log_cannot_show_is_refused_at_its_place() {
    for (rule, expected) in [
        ("A G E F final", "a case of a log is a single run"),
        ("E F <Pay> true", "a case of a log is a single run"),
        ("!A F <Pay> true", "a case of a log is a single run"),
        ("G !start", "speaks of a place"),
        ("G !@start", "speaks of a place"),
        ("G tokens(a) < 2", "speaks of a place"),
        ("G amuont > 0", "did you mean `amount`?"),
    ] {
        let output = judge(&format!("# rules\nname: {rule}\n"), FITTING, &[]);
        assert!(
            output.code == 2 && output.err.contains(expected) && output.err.contains(":2:"),
            "{}",
            output.err
        );
    }
    let silent = ["conform", "tests/cases/logs/mined-guards.pnml", LOG, "--properties", "-"];
    assert!(pipe("existence(more)", &silent).err.contains("silent"));
}

#[test]
fn rules_decide_the_exit_code_too() {
    for flags in [&[][..], &["--min-fitness", "0.5"]] {
        let rules = ["existence(Pay)", "absence(Pay)", "existence(Pay when approver == requester)"];
        assert_eq!(rules.map(|rule| judge(rule, FITTING, flags).code), [0, 1, 3]);
    }
    assert_eq!(judge("existence(Pay)", &whole_log(), &[]).code, 1);
}

#[test]
fn the_counts_of_parts_add_up() {
    let rules = format!("{APPROVAL}\nabsence(Approve when approver == requester)\n");
    let log = whole_log();
    let header = log.lines().next().unwrap();
    let counts = |log: &str| {
        let result = json(&rules, log, &[]);
        [(0, "violating"), (1, "undecided")].map(|(rule, key)| result["rules"][rule][key].as_u64().unwrap())
    };
    let (first, second) = log.split_at(log.find("self,").unwrap());
    let (first, second) = (counts(first), counts(&format!("{header}\n{second}")));
    assert_eq!((counts(&log), [first[0] + second[0], first[1] + second[1]]), ([3, 2], [3, 2]));
}

#[test]
fn the_report_shows_the_most_broken_rules_with_examples() {
    let rules = format!(
        "paid: existence(Pay)\nresponse(Request, Approve)\nlarge orders are approved: {APPROVAL}\n\
         four eyes: absence(Approve when approver == requester)\nsmall: absence(Pay when amount > 6000)\n"
    );
    snapshot("rules-on-a-log", &judge(&rules, &whole_log(), &[]).out);
    let many: String = (0..60).map(|bound| format!("absence(Pay when amount > {})\n", 200 * bound)).collect();
    let lines = |flags: &[&str]| judge(&many, &whole_log(), flags).out.lines().count();
    assert!(lines(&[]) <= 50 && lines(&["--all"]) > 60);
}

#[test]
fn bindings_and_writers_hold_for_alignments() {
    let costs = |arguments: &[&str]| {
        let result = run(&[&["conform", "--cases", "--format", "json"], arguments].concat()).json();
        let costs =
            result["cases"].as_array().unwrap().iter().map(|case| case["cost"].clone()).collect::<Json>();
        (costs, result)
    };
    let (bound, result) = costs(&[&[NET, LOG], &BINDINGS[..]].concat());
    assert_eq!(bound, json!([0, 1, 1, 2, 0]));
    // `self`, `guard` and `skip` each deviate for a reason of their own.
    assert!(result["deviations"].as_array().unwrap().len() >= 3, "{result}");
    let mined = ["tests/cases/logs/mined-guards.pnml", "tests/cases/logs/mined-guards.csv"];
    let (plain, result) = costs(&mined);
    assert!(plain[0] != 0 && result["notes"].to_string().contains("`paid` changes within cases"));
    assert_eq!(costs(&[&mined[..], &["--writers", "observed"]].concat()).0, json!([0, 0]));
}
