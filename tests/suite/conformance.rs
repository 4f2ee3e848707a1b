//! `conform` on small nets and logs whose alignments can be seen at a glance.

use std::time::Duration;

use dpn_verify::{ConformOptions, Conformance, EventLog, LogColumns, Net, Options, Outcome, Verifier};
use serde_json::json;

use crate::support::{load, pipe, run};

const ORDER: &str = "pnml-samples/order.pnml";

fn log(csv: &str) -> EventLog {
    EventLog::from_bytes("log.csv", csv, LogColumns::default())
}

fn conform<'n>(net: &'n Net, csv: &str) -> Conformance<'n> {
    Verifier::new(net).conform(&log(csv), &ConformOptions::default()).unwrap()
}

fn costs(result: &Conformance<'_>) -> Vec<Option<u32>> {
    result.cases().map(|case| case.cost()).collect()
}

fn causes(result: &Conformance<'_>) -> Vec<String> {
    result.deviations().iter().map(ToString::to_string).collect()
}

/// A log without values, with a case for each word and an event for each letter.
fn words(cases: &[&str]) -> String {
    let rows = cases
        .iter()
        .enumerate()
        .flat_map(|(case, word)| word.chars().map(move |activity| format!("{case},{activity}\n")));
    rows.fold("case,activity\n".to_owned(), |all, row| all + &row)
}

#[test]
fn each_kind_of_deviation_has_its_cause() {
    let net = load("initial s\nfinal e\na: s -> p\nb: p -> q\nc: q -> r\nd: r -> e\n");
    for (case, cost, cause) in [
        ("acd", 1, "c: skipped b"),
        ("abc", 1, "At the end: skipped d"),
        ("acbd", 2, "c: comes before b"),
        ("abbcd", 1, "b: not allowed at that point"),
        ("abxcd", 1, "x: not an activity of the net"),
    ] {
        let result = conform(&net, &words(&[case]));
        assert_eq!((costs(&result), causes(&result)), (vec![Some(cost)], vec![cause.to_owned()]), "{case}");
    }
}

#[test]
fn a_changed_value_is_blamed_on_the_first_guard_that_it_makes_false() {
    let net = load(
        "var n: integer <= 9\nvar limit: integer\ninitial s\nfinal e\n\
         a: s -> p  writes n\nb: p -> q  if n > 0\nc: q -> e  if limit > 0 && n <= limit\n",
    );
    for (n, limit, cause) in [
        ("0", "5", "b: `n > 0` is false"),
        ("7", "5", "c: `n <= limit` is false"),
        ("10", "20", "a: `n` is outside its domain"),
        ("1.5", "20", "a: `n` is outside its domain"),
        ("1", "-1", "c: `limit > 0` is false"),
    ] {
        let result = conform(&net, &format!("case,activity,n,limit\n1,a,{n},{limit}\n1,b,,\n1,c,,\n"));
        assert_eq!((costs(&result), causes(&result)), (vec![Some(1)], vec![cause.to_owned()]), "{n} {limit}");
    }
}

#[test]
fn a_nullable_variable_and_a_date_are_changed_at_a_cost_of_one() {
    let net = load(
        "var voucher: string?\nvar due: date\ninitial s\nfinal e\n\
         a: s -> p  writes voucher, due\nb: p -> e  if voucher == null && due < \"2024-06-01\"\n",
    );
    let csv = "case,activity,voucher,due\n1,a,,2024-01-01\n1,b,,\n2,a,X,2024-01-01\n2,b,,\n3,a,X,2024-07-01\n3,b,,\n4,b,,\n";
    assert_eq!(costs(&conform(&net, csv)), [0, 1, 2, 3].map(Some));
}

#[test]
fn a_product_of_unknown_values_gives_a_cost_only_where_that_is_sure() {
    let net = load(
        "var x: integer\nvar y: integer\ninitial s\nfinal e\na: s -> e  if x' * y' == 391 && x' > 1 && y' > 1\nb: s -> e\n",
    );
    let result = conform(&net, "case,activity,x,y\nknown,a,17,23\nlinear,a,17,\nwrong,a,17,24\nopen,a,,\n");
    assert_eq!(costs(&result)[..3], [0, 0, 1].map(Some));
    let open = result.case(3).unwrap();
    assert_eq!((open.cost(), open.cost_bounds()), (None, (0, Some(2))));
    assert!(result.reason().unwrap().contains("not linear"));
}

#[test]
fn a_running_case_may_stop_only_where_it_can_finish() {
    let net = load(
        "var x: integer\nvar tries: integer\ninitial s\nfinal e\n\
         a: s -> p  writes x\nretry: p -> p  if tries' == tries + 1\nb: p -> e  if x > 0 && tries > 2\n",
    );
    let mut request = ConformOptions::default();
    request.incomplete = true;
    let result = Verifier::new(&net).conform(&log("case,activity,x\n1,a,1\n2,a,0\n"), &request).unwrap();
    assert_eq!((costs(&result), result.case(0).unwrap().moves().len()), (vec![Some(0), Some(1)], 1));
}

#[test]
fn a_counter_that_can_no_longer_finish_is_not_followed() {
    let net = load(
        "var n: integer\ninitial s\nfinal e\na: s -> p\nsilent t: p -> p  if n' == n + 2\nb: p -> e  if n == 4\nc: p -> e  if n == 7\n",
    );
    assert_eq!(costs(&conform(&net, &words(&["ac", "ab"]))), [Some(2), Some(0)]);
}

/// `c` is never enabled, because `n` stays even, and `b` always is.
const ENDLESS_COUNTER: &str = "var n: integer\ninitial s\nfinal e\na: s -> p\nsilent t: p -> p  if n' == n + 2\n\
                               b: p -> e\nc: p -> e  if n == 7\n";

#[test]
fn a_limit_leaves_a_case_undecided_and_the_others_decided() {
    let net = load(ENDLESS_COUNTER);
    let mut options = Options::default();
    options.timeout = Some(Duration::from_secs(3));
    let result = Verifier::with_options(&net, options)
        .conform(&log(&words(&["ac", "ab"])), &ConformOptions::default())
        .unwrap();
    assert_eq!((costs(&result), result.outcome()), (vec![None, Some(0)], Outcome::Unknown));
    assert_eq!(result.case(0).unwrap().cost_bounds(), (0, Some(4)));
}

#[test]
fn a_silent_loop_that_reaches_no_new_values_ends() {
    let net = load(
        "var x: integer = 2\nvar z: integer = -1\ninitial s\nfinal p\nsilent t: s -> p  if z' == 0\n\
         b: p -> q  if x' >= 0 && x' <= 2\nsilent again: p -> p  if x' >= 0 && x' <= 2 && x' - z == x\n",
    );
    assert_eq!(costs(&conform(&net, &words(&["b"]))), [Some(1)]);
}

#[test]
fn cases_that_were_read_before_the_timeout_are_kept_and_csv_says_why_they_have_no_cost() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("log.csv");
    let cases: Vec<String> = (0..30).map(|count| format!("ac{}", "x".repeat(count))).collect();
    std::fs::write(&path, words(&cases.iter().map(String::as_str).collect::<Vec<_>>())).unwrap();
    let output =
        pipe(ENDLESS_COUNTER, &["conform", "-", path.to_str().unwrap(), "--format", "csv", "--timeout", "2"]);
    assert_eq!(output.out.lines().count(), 1 + cases.len());
    assert!(output.err.contains("warning: ") && output.err.contains("time"), "{}", output.err);
}

#[test]
fn wide_concurrency_costs_nothing_to_a_case_that_skips_most_of_it() {
    let branches = 0..40;
    let [todo, done] = ["todo", "done"]
        .map(|stem| branches.clone().map(|n| format!("{stem}{n}")).collect::<Vec<_>>().join(", "));
    let steps: String = branches.clone().map(|n| format!("t{n}: todo{n} -> done{n}\n")).collect();
    let net = load(format!("initial s\nfinal e\nsilent split: s -> {todo}\n{steps}join: {done} -> e\n"));
    let events: String = branches.rev().step_by(4).map(|n| format!("1,t{n}\n")).collect();
    assert_eq!(costs(&conform(&net, &format!("case,activity\n{events}1,join\n"))), [Some(30)]);
}

#[test]
fn the_exit_code_follows_the_deviations_or_the_least_fitness() {
    let code = |flags: &[&str]| run(&[&["conform", ORDER, "docs/orders.csv"], flags].concat()).code;
    assert_eq!(
        [
            code(&[]),
            code(&["--min-fitness", "0.8"]),
            code(&["--min-fitness", "0.95"]),
            code(&["--min-fitness", "2"])
        ],
        [1, 0, 1, 2]
    );
    let fitting = "case,activity,amount\n1,Place order,5\n";
    assert_eq!(
        [
            pipe(fitting, &["conform", ORDER, "-"]).code,
            pipe(fitting, &["conform", ORDER, "-", "--incomplete"]).code
        ],
        [1, 0]
    );
    let dead_end =
        pipe("initial s\nfinal e\nplace e\n\"Place order\": s -> p\n", &["conform", "-", "docs/orders.csv"]);
    assert!(dead_end.code == 2 && dead_end.err.contains("no run of the net finishes"), "{}", dead_end.err);
}

#[test]
fn json_has_the_counts_and_each_case_with_its_moves() {
    let result = run(&["conform", ORDER, "docs/orders.csv", "--format", "json", "--cases"]).json();
    assert_eq!(
        ["cases", "conforming", "undecided"].map(|key| result["log"][key].clone()),
        [5, 2, 0].map(|count| json!(count))
    );
    let skipping = &result["cases"][4];
    assert_eq!((&skipping["id"], &skipping["cost"]), (&json!("O5"), &json!(1)));
    assert_eq!(
        skipping["moves"][1],
        json!({"kind": "model", "transition": "t3", "cost": 1, "causes": ["Ship: skipped Ask manager"]})
    );
    assert_eq!(result["cases"][2]["moves"][0]["changed"], json!({"amount": "1200"}));
}

#[test]
fn replay_decides_nets_with_many_silent_steps_and_lists_the_fault_of_each_stuck_case() {
    let replayed = |name: &str| {
        let [net, log] = ["pnml", "csv"].map(|extension| format!("tests/cases/logs/{name}.{extension}"));
        run(&["soundness", &net, "--log", &log, "--format", "json"]).json()
    };
    for name in ["optional-branches", "loops"] {
        assert_eq!(replayed(name)["log"]["finished"], 1, "{name}");
    }
    let result = replayed("stuck-unlisted");
    let faults: Vec<_> = result["checks"]["no_deadlock"]["stuck"]
        .as_array()
        .unwrap()
        .iter()
        .map(|fault| (&fault["marking"], &fault["cases"]))
        .collect();
    assert_eq!(faults[..2], [(&json!({"b": 1, "c": 1}), &json!(1)), (&json!({"y": 1}), &json!(1))]);
}
