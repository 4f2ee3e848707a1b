//! `conform` as CSV and JUnit, and the sums of its results.

use dpn_verify::{
    ConformOptions, ConformSummary, EventLog, Layout, LogColumns, NamedProperty, Net, ReadOptions, Report,
    Verifier,
};

use crate::support::{Output, pipe, run};

const NET: &str = r#"
var amount: real >= 0
var kind: string
var due: date
initial start
final end
Place: start -> placed if amount' > 0 && kind' == "plain" writes amount, kind, due
Approve: placed -> approved if amount < 1000 && due < "2024-06-01"
Ship: approved -> end
"#;
const HEADER: &str = "case,activity,amount,kind,due\n";
const RULES: &str = "shipped: F <Ship> true\nsmall: G [Ship] amount < 500\nG [Refund] false\n";
const ORDER_NET: &str = "pnml-samples/order.pnml";
const ORDERS: &str = "case,activity,amount
1,Place order,5\n1,Approve at once,\n1,Ship,
2,Place order,5\n2,Ship,\n";

fn conform_orders(log: &str, flags: &[&str]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let rules = folder.path().join("rules.ctl");
    std::fs::write(&rules, "approved: F <\"Approve at once\"> true\nshipped: F <Ship> true\n").unwrap();
    pipe(log, &[&["conform", ORDER_NET, "-", "--properties", rules.to_str().unwrap()], flags].concat())
}

#[test]
fn csv_has_a_row_per_case() {
    let output = conform_orders(ORDERS, &["--format", "csv"]);
    let expected = "case,status,cost,fitness,cost_at_least,cost_at_most,causes,rule:approved,rule:shipped
1,conforming,0,1,0,0,,holds,holds
2,deviating,1,0.8333333333333334,1,1,Ship: skipped Approve at once,fails,holds\n";
    assert_eq!((output.code, &*output.out), (1, expected), "{}", output.err);
    assert_eq!(conform_orders(ORDERS, &["--format", "csv", "--cases"]).out, expected);
}

#[test]
fn no_cell_of_the_csv_is_a_formula() {
    let log = "case,activity\n=1+1,@SUM(A1)\n-5,\"a,\"\"b\"\"\"\n+x,c;=1+1\nt\u{1b}[0m,Ship\n";
    let output = conform_orders(log, &["--format", "csv"]);
    let rows: Vec<_> =
        csv::Reader::from_reader(output.out.as_bytes()).records().map(Result::unwrap).collect();
    let ids: Vec<&str> = rows.iter().map(|row| &row[0]).collect();
    assert_eq!(ids, ["'=1+1", "-5", "'+x", "t\\u{1b}[0m"], "{}", output.err);
    assert!(
        rows[0][6].split(';').all(|cause| !cause.trim().starts_with('@')) && rows[0][6].contains("@SUM"),
        "{}",
        &rows[0][6]
    );
    assert!(rows[1][6].contains("a,\"b\": not an activity"));
    assert!(rows[2][6].contains("c;'=1+1"));
}

#[test]
fn junit_has_a_test_for_the_net_and_one_per_rule() {
    let failures = |flags: &[&str]| {
        let output = conform_orders(ORDERS, &[&["--format", "junit"], flags].concat());
        let document = roxmltree::Document::parse(&output.out).unwrap();
        let tests = document.descendants().filter(|node| node.has_tag_name("testcase"));
        tests.map(|test| test.first_element_child()?.text().map(str::to_owned)).collect::<Vec<_>>()
    };
    let [Some(net), Some(rule), None] = &failures(&[])[..] else { panic!("{:?}", failures(&[])) };
    assert!(
        net.contains("Ship: skipped Approve at once, in 1 case") && rule.contains("broken in 2 at its end")
    );
    assert!(matches!(&failures(&["--min-fitness", "0.9"])[..], [None, Some(_), None]));
    let bad = conform_orders("no,log\n", &["--format", "junit"]);
    assert!(bad.code == 2 && bad.out.contains("<error"));
}

#[test]
fn a_command_refuses_the_formats_that_it_lacks() {
    for command in ["soundness", "info"] {
        let output = run(&[command, ORDER_NET, "--format", "csv"]);
        assert!(output.code == 2 && output.out.is_empty() && output.err.contains("for `conform` only"));
    }
    assert!(conform_orders(ORDERS, &["--format", "sarif"]).err.contains("for `soundness` and `check` only"));
}

fn summary(net: &str, rows: &str, min_fitness: Option<f64>, has_observed_writers: bool) -> ConformSummary {
    let log = EventLog::from_bytes("log", format!("{HEADER}{rows}"), LogColumns::default());
    let mut reading = ReadOptions::default();
    reading.observed_writers = has_observed_writers.then(|| log.clone());
    let net = Net::from_bytes("net.dpn", net, &reading).unwrap();
    let mut options = ConformOptions::default();
    options.min_fitness = min_fitness;
    options.rules = NamedProperty::read_rules("rules", RULES, &net).unwrap();
    let bytes = Verifier::new(&net).conform(&log, &options).unwrap().summary().to_bytes();
    ConformSummary::from_bytes(&bytes).unwrap()
}

fn sum(parts: &[ConformSummary]) -> Result<ConformSummary, dpn_verify::Error> {
    ConformSummary::sum(&Net::from_bytes("net.dpn", NET, &ReadOptions::default()).unwrap(), parts)
}

fn random_case(random: &mut fastrand::Rng, id: usize) -> String {
    let mut activities = vec!["Place", "Approve", "Ship"];
    for _ in 0..random.usize(..3) {
        match random.usize(..3) {
            0 => random.shuffle(&mut activities),
            1 if activities.len() > 1 => _ = activities.remove(random.usize(..activities.len())),
            _ => activities.push(random.choice(["Refund", "Call", "Ship"]).unwrap()),
        }
    }
    let row = |activity: &&str| {
        let amount = random.choice(["", "7", "-3", "999.5", "1000", "20000", "1500.25"]).unwrap();
        let kind = random.choice(["", "plain", "plain", "a", "b", "c", "d", "e", "f", "10"]).unwrap();
        let due = random.choice(["", "2024-01-01", "2024-07-01", "2025-02-03"]).unwrap();
        if *activity == "Place" {
            format!("{id},Place,{amount},{kind},{due}\n")
        } else {
            format!("{id},{activity},,,\n")
        }
    };
    activities.iter().map(row).collect()
}

#[test]
fn the_parts_of_a_log_add_up_to_the_whole() {
    let mut layout = Layout::default();
    layout.all = true;
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let cases: Vec<String> = (0..random.usize(2..40)).map(|id| random_case(&mut random, id)).collect();
        let min_fitness = random.bool().then(|| random.f64());
        let parts: Vec<ConformSummary> = cases
            .chunk_by(|_, _| random.usize(..6) > 0)
            .map(|part| summary(NET, &part.concat(), min_fitness, false))
            .collect();
        let whole = summary(NET, &cases.concat(), min_fitness, false);
        let from_the_right = parts.iter().cloned().rev().reduce(|later, part| sum(&[part, later]).unwrap());
        for total in [sum(&parts).unwrap(), from_the_right.unwrap()] {
            assert_eq!(total.to_json(), whole.to_json(), "seed {seed}");
            assert_eq!(total.to_text_with(&layout), whole.to_text_with(&layout), "seed {seed}");
        }
    }
}

#[test]
fn parts_that_were_not_read_as_the_whole_are_refused() {
    let plain = "1,Place,5,plain,2024-01-01\n1,Approve,,,\n";
    let refusal = |first, second| sum(&[first, second]).unwrap_err().message().to_owned();
    let with_defaults = |rows: &str| summary(NET, rows, None, false);
    let other_net = summary(&NET.replace("1000", "2000"), plain, None, false);
    assert!(refusal(with_defaults(plain), other_net).contains("different nets"));
    assert!(refusal(with_defaults(plain), summary(NET, plain, Some(0.5), false)).contains("options"));
    let dates = ["1,Place,5,plain,01/07/2024\n", "2,Place,5,plain,01/27/2024\n"].map(with_defaults);
    assert!(sum(&dates).unwrap_err().message().contains("day first"));

    let observed = |rows: &str| summary(NET, rows, None, true);
    let rewritten = "2,Place,5,plain,2024-01-01\n2,Approve,6,,\n";
    assert!(refusal(observed(plain), observed(rewritten)).contains("different writers"));
    let again = "3,Place,2000,plain,2024-01-01\n3,Approve,1,,\n";
    let total = sum(&[observed(rewritten), observed(again)]).unwrap();
    assert_eq!(total.to_json(), observed(&format!("{rewritten}{again}")).to_json());
}
