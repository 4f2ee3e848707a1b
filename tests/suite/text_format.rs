//! Nets in the text format: what is read, what is refused, and what a repair keeps.

use dpn_verify::{
    DeadTransitions, Format, ModelFormat, Net, Options, ReadOptions, Repair, RepairOptions, Strategy,
    Verifier,
};

use crate::support::{holds, load, pipe, run, sample, soundness};

fn converted(text: &str, format: Format) -> String {
    Verifier::new(&load(text)).convert(format).unwrap()
}

fn repaired(text: &str, strategy: Strategy) -> String {
    let mut wishes = RepairOptions::default();
    (wishes.strategy, wishes.dead) = (strategy, DeadTransitions::Remove);
    let repair = Repair::with("net", text.as_bytes(), &ReadOptions::default(), &Options::default(), &wishes);
    let text = String::from_utf8(repair.unwrap().bytes().unwrap().to_vec()).unwrap();
    assert_eq!(soundness(text.as_str())["verdict"], "sound");
    text
}

const EVERYTHING: &str = r#"net "All there is"

var n: integer >= 0 <= 3 = 1
var rate: real? >= 1/3 = null
var due: date >= "2020-01-01"
var tier: string in ["a", "b #"] = any
var "writes": boolean = true

place Inbox as p1 capacity 2
place "if"

initial 2*Inbox
final end
final "if", end

"Check, twice" as t1: Inbox -> 2*done unless 3*done  if n' == n + 1 && $77rites  writes n
silent var:           done -> end resets Inbox       if tier == "b #"
Drop:                 done -> none                   writes rate, due
"#;

#[test]
fn every_statement_outlasts_pnml() {
    assert_eq!(converted(EVERYTHING, Format::Dpn), EVERYTHING);
    assert_eq!(converted(&converted(EVERYTHING, Format::Pnml), Format::Dpn), EVERYTHING);
}

#[test]
fn arcs_mean_what_they_say() {
    let net = |arcs: &str| format!("place c capacity 1\ninitial 2*a, b\nt: {arcs}\nu: a, b -> c");
    assert!(holds(&net("2*a -> 3*b"), "E X tokens(@b) == 4"));
    assert!(holds(&net("b -> b resets a"), "E X (tokens(@a) == 0 && @b)"));
    assert!(
        !holds(&net("a -> none unless b"), "E <t> true") && holds(&net("a -> none unless 2*b"), "E <t> true")
    );
    assert!(holds(&net("a -> c"), "A G tokens(@c) <= 1"));
}

#[test]
fn indentation_and_line_ends_do_not_matter() {
    let net = "var x: int\ninitial a\nt: a -> b\n  if x' > 0 # first\n\n  && x' < 2\nu: b -> c if x == 1\n";
    for variant in [
        net.to_owned(),
        net.replace('\n', "\r\n"),
        net.replace('\n', "\r"),
        format!("\n{net}").replace('\n', "\n\t"),
    ] {
        assert_eq!(soundness(variant)["verdict"], "sound");
    }
}

#[test]
fn transitions_that_share_a_label_are_numbered() {
    let net = load("Pay: a -> b\nPay: a -> b\nPay_2: a -> b\nOther as Pay_1: a -> b");
    let ids: Vec<&str> = net.transitions().iter().map(|transition| transition.id()).collect();
    assert_eq!(ids, ["Pay_3", "Pay_4", "Pay_2", "Pay_1"]);
}

#[test]
fn a_fault_has_its_line_its_column_and_a_remedy() {
    let faults = [
        ("Place order: a -> b", 7, "double quotes"),
        ("t: a b -> c", 6, "commas"),
        ("t: a -> if x > 0", 9, "keyword"),
        ("t: a -> b if", 13, "remove `if`"),
        ("t: a -> b if amuont > 0", 14, "did you mean `amount`"),
        ("t: a -> b writes amuont", 18, "did you mean `amount`"),
        ("t: a -> b if s == \"open", 19, "closing quote"),
        ("t: 0*a -> b", 4, "from 1"),
        ("t as t1: a -> b", 6, "its own id"),
        ("t: a -> b unless strat", 18, "did you mean `start`"),
        ("t: a -> b resets amount", 18, "`place`"),
        ("t: a -> b if amount > 2024-06-30", 23, "\"2024-06-30\""),
        ("t: a -> b if \"amount\" != \"high\"", 14, "write amount"),
        ("t: a -> b [amount > 1]", 11, "follows `if`"),
        ("t: a -> b // note", 11, "`#`"),
        ("if amount > 1", 1, "indent"),
        ("amount < 5", 8, "indent"),
        ("inital start", 8, "did you mean `initial`"),
        ("initial strat", 9, "did you mean `start`"),
        ("var x: number[]", 14, "after the type"),
        ("var x: money", 8, "integer, real"),
        ("var x: real > 0", 13, ">= MIN"),
        ("var x: int = 0.5", 14, "type"),
        ("var x: int = null", 14, "`integer?`"),
        ("var x: string = open", 17, "\"open\""),
        ("var x: bool >= 0", 13, "bounds"),
        ("var amount: int", 5, "rename"),
    ];
    for (line, column, remedy) in faults {
        let text = format!("var amount: real\nfirst as t1: start -> end\n{line}\n");
        let error = Net::from_bytes("net.dpn", text, &ReadOptions::default()).expect_err(line);
        let location = error.location().unwrap_or_else(|| panic!("{line}: {error}"));
        assert_eq!((location.line, location.column), (3, column), "{line}: {error}");
        assert!(error.remedy().contains(remedy), "{line}: {}", error.remedy());
    }
}

#[test]
fn a_variable_must_be_declared_even_where_none_is() {
    let error = Net::from_bytes("net", "t: a -> b if x > 0", &ReadOptions::default()).unwrap_err();
    assert_eq!(error.message(), "in the guard of `t`: unknown variable `x`");
}

#[test]
fn a_repair_changes_only_the_guard() {
    let net = sample("voucher.dpn");
    let tightened = net.replace("amount' > 0", "amount' > 0 && (voucher' != null || amount' <= 500)");
    assert_eq!(repaired(&net, Strategy::Tighten), tightened);
}

#[test]
fn a_repair_keeps_the_comments_in_a_guard_of_several_lines() {
    let net = "var x: int\r\na: s -> p\r\n  if x' > 0 # low\r\n  && x' < 9 # high\r\nb: p -> e if x < 5\r\n";
    assert_eq!(repaired(net, Strategy::Tighten), net.replace("x' < 9", "x' < 9 && x' <= 4"));
}

#[test]
fn a_removal_keeps_comments_ids_and_initial_values() {
    let net = "var x: int\ninitial s\nfinal e\nplace dead\n\
        Go: s -> dead if x > 0 writes x # never\nGo: s -> e if x == 0\nBack: dead -> e\n";
    let expected = "var x: int = 0\ninitial s\nfinal e\n# never\nGo as Go_2: s -> e if x == 0\n";
    assert_eq!(repaired(net, Strategy::Tighten), expected);
}

#[test]
fn a_removal_keeps_a_place_that_only_a_final_marking_still_names() {
    let net = "initial s\nfinal e\nfinal other\nt: s -> e\nu: s -> other if false\n";
    assert_eq!(repaired(net, Strategy::Tighten), "initial s\nfinal e\nfinal other\nt: s -> e\nplace other\n");
}

#[test]
fn a_removal_keeps_a_place_that_only_an_inhibitor_arc_still_names() {
    let net = "initial s\nfinal e\nt: s -> e unless alarm\nu: s -> alarm if false\n";
    assert_eq!(repaired(net, Strategy::Tighten), "initial s\nfinal e\nt: s -> e unless alarm\nplace alarm\n");
}

#[test]
fn a_ddsa_becomes_a_net_with_its_verdict() {
    let ddsa = converted(&sample("order.pnml"), Format::Ddsa);
    assert_eq!(soundness(converted(&ddsa, Format::Dpn))["checks"]["no_deadlock"]["result"], "fails");
}

#[test]
fn a_folder_includes_text_and_no_output_replaces_it_with_another_format() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    let net = sample("voucher.dpn");
    for (name, text) in [("net.dpn", net.as_str()), ("net.txt", &net), ("rules.txt", "paid: a -> b")] {
        std::fs::write(path(name), text).unwrap();
    }
    assert_eq!(run(&["soundness", &path(""), "--format", "json"]).json()["verdict"], "unsound");
    assert_eq!(
        [ModelFormat::of_file(path("net.txt")), ModelFormat::of_file(path("rules.txt"))],
        [Some(ModelFormat::Dpn), None]
    );
    assert_eq!(pipe(sample("order.pnml"), &["repair", "-", "-o", &path("net.dpn")]).code, 2);
    assert_eq!(pipe(&net, &["convert", "-", "--to", "pnml", "-o", &path("net.txt")]).code, 2);
    assert_eq!(pipe(&net, &["repair", "-", "-o", &path("new.pnml")]).code, 2);
    assert_eq!(std::fs::read_to_string(path("net.dpn")).unwrap(), net);
    assert_eq!(run(&["repair", &path("net.dpn"), "-o", &path("net.dpn")]).code, 0);
}

#[test]
fn sarif_points_at_the_guard_and_at_the_place() {
    let output = pipe(sample("voucher.dpn"), &["soundness", "-", "--format", "sarif"]).json();
    let result = &output["runs"][0]["results"][0];
    let start = |location: &serde_json::Value| {
        let region = &location["physicalLocation"]["region"];
        (region["startLine"].as_u64().unwrap(), region["startColumn"].as_u64().unwrap())
    };
    let mut starts: Vec<_> = result["relatedLocations"].as_array().unwrap().iter().map(start).collect();
    starts.sort_unstable();
    assert_eq!(start(&result["locations"][0]), (9, 44));
    assert!(starts.contains(&(8, 29)) && starts.contains(&(10, 44)), "{starts:?}");
}
