//! What we write stays within what ProM's importer (DataPetriNets 6.8) and evaluator (DataExpression 6.16) take.

use crate::draft::Draft;
use crate::support::{Output, note_codes, pipe, run};

fn converted(case: &str) -> Output {
    run(&["convert", &format!("tests/cases/prom/{case}.pnml"), "--to", "pnml"])
}

fn attributes(xml: &str, name: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(xml).unwrap();
    document.descendants().filter_map(|node| node.attribute(name)).map(str::to_owned).collect()
}

fn written(sort: &str, bounds: &str, guard: &str) -> Output {
    let mut draft = Draft::new();
    draft.variable("x", sort, bounds).variable("y", sort, "").step("start", "end", guard);
    pipe(draft.pnml().replace("java.lang.Date", "java.util.Date"), &["convert", "-", "--to", "pnml"])
}

#[test]
fn every_node_has_an_id_of_its_own_that_never_changes() {
    let ids = attributes(&converted("same-label").out, "localNodeID");
    assert_eq!(ids.iter().collect::<std::collections::BTreeSet<_>>().len(), 6);
    assert!(ids.iter().all(|id| uuid::Uuid::parse_str(id).is_ok_and(|parsed| parsed.to_string() == *id)));
    assert_eq!(ids, attributes(&converted("same-label").out, "localNodeID"));
}

#[test]
fn guards_keep_to_its_grammar_and_its_evaluator() {
    for (case, guard) in [
        ("function-arg", "max((x + 1), 3) > 4"),
        ("big-double", "x < 1.0E19"),
        ("date-equal", "d >= 1590962400000 && d <= 1590962400000"),
    ] {
        assert_eq!(attributes(&converted(case).out, "guard"), [guard]);
    }
    let tab = attributes(&converted("tab-escape").out, "guard").concat();
    assert!(tab.contains("\\t") && !tab.contains("\\u"), "{tab}");
    for (sort, guard, expected) in [
        ("Long", "min(x, 2 * y) < abs(-x)", "min((x + 0), (2 * y)) < abs((-x))"),
        (
            "Double",
            "x / 30000000000000000000 < 12345678901234567890",
            "1/3.0E19 * x < 1.234567890123456789E19",
        ),
        ("Date", "x == \"1970-01-02\"", "(x >= 86400000 && x <= 86400000)"),
        ("Date", "x' != y + 5", "(x' < y + 5 || x' > y + 5)"),
        ("Date", "x' == y", "x' == y"),
        ("Date", "abs(-x) > 0", "abs((-1 * x)) > 0"),
        ("String", r#"x == "C:\backup\n""#, r#"x == "C:\backup\n""#),
    ] {
        assert_eq!(attributes(&written(sort, "", guard).out, "guard"), [expected]);
    }
}

#[test]
fn a_name_in_a_script_that_it_lacks_is_escaped() {
    let net = Draft::new().variable("값µ", "Long", "").step("start", "end", "값µ > 0").pnml();
    let clean = pipe(net, &["convert", "-", "--to", "pnml"]).out;
    assert_eq!(attributes(&clean, "guard"), ["$EA$B0$92$C2$B5 > 0"]);
    assert_eq!(pipe(clean, &["check", "-", "값µ > 0 -> E F final"]).code, 0);
}

#[test]
fn bounds_are_what_its_constructors_read_and_stay_exact_for_us() {
    let dates = converted("date-bounds");
    assert_eq!(attributes(&dates.out, "minValue"), ["Wed Jan 01 00:00:00 GMT 2020"]);
    assert_eq!(dates.err, "");
    for (sort, bound, readable) in [
        ("Date", "1577836800500", Some("Wed Jan 01 00:00:01 GMT 2020")),
        ("Double", "1/3", Some("0.333333334")),
        ("Long", "100000000000000000000", None),
    ] {
        let output = written(sort, &format!("maxValue='{bound}'"), "x > y");
        assert_eq!(attributes(&output.out, "maxValue").first().map(String::as_str), readable);
        assert!(output.err.contains("prom-differs"));
        assert_eq!(
            pipe(&output.out, &["info", "-", "--format", "json"]).json()["variables"][0]["max"],
            bound
        );
    }
}

#[test]
fn a_remainder_is_written_out_where_it_has_few_values_and_warned_of_otherwise() {
    let listed = written("Long", "minValue='0' maxValue='5'", "x' % 2 == 0");
    assert!(!attributes(&listed.out, "guard")[0].contains('%') && listed.err.is_empty());
    assert_eq!(
        pipe(&listed.out, &["check", "-", "A X x % 2 == 0 && E X x == 0 && E X x == 2 && E X x == 4"]).code,
        0
    );
    assert!(written("Long", "", "x' % 2 == 0").err.contains("has no `%`"));

    let unbounded = std::fs::read_to_string("tests/cases/prom/repair-mod.pnml").unwrap();
    let warned = pipe(&unbounded, &["repair", "-", "-o", "-"]);
    assert!(warned.code == 0 && warned.err.contains("has no `%`"));
    let bounded = unbounded.replacen("java.lang.Long\"", "java.lang.Long\" minValue=\"0\" maxValue=\"9\"", 1);
    let repaired = pipe(bounded, &["repair", "-", "-o", "-"]);
    assert!(repaired.code == 0 && !repaired.out.contains('%') && !repaired.err.contains("warning"));
}

#[test]
fn what_it_drops_gets_a_warning() {
    assert!(converted("reset-arc").err.contains("reset arcs of `B`"));
    assert!(written("Long", "initialValue='3'", "x > y").err.contains("never reads initial values"));
    let crowded = Draft::new().step("start", "end", "").pnml().replacen("<text>1<", "<text>4000000000<", 1);
    assert!(pipe(crowded, &["convert", "-", "--to", "pnml"]).err.contains("32 bits"));
    let spellings = run(&["info", "tests/cases/prom/escape-meaning.pnml", "--format", "json"]).json();
    assert!(note_codes(&spellings).contains(&"string-spellings"));
    assert_eq!(converted("same-label").err, "");
}

#[test]
fn a_repair_tells_transitions_of_one_label_apart() {
    let mut draft = Draft::new();
    draft
        .variable("x", "Long", "")
        .step("start", "p", "x' >= 0")
        .step("p", "end", "x > 5")
        .step("p", "end", "x < 5");
    let repaired = pipe(draft.pnml().replace("<text>t2<", "<text>t1<"), &["repair", "-", "-o", "-"]).out;
    assert_eq!(attributes(&repaired, "localNodeID").len(), 2);
    assert_eq!(attributes(&pipe(draft.pnml(), &["repair", "-", "-o", "-"]).out, "localNodeID").len(), 0);
}

#[test]
fn a_guard_that_would_read_an_unset_variable_is_false() {
    let fires = |guard: &str, flags: &[&str]| {
        let mut draft = Draft::new();
        draft.variable("x", "Long", "").variable("input", "Long", "").variable(
            "given",
            "Long",
            "initialValue='1'",
        );
        let net = draft.step("start", "p", guard).step("p", "end", "x' > 0 && given' > 0").pnml();
        let clean = pipe(&net, &[&["convert", "-", "--to", "pnml"], flags].concat()).out;
        let code = pipe(&net, &[&["check", "-", "E <t0> true"], flags].concat()).code;
        assert_eq!(pipe(clean, &["check", "-", "E <t0> true"]).code, code, "{guard}");
        code == 0
    };
    for (guard, when_unset) in [
        ("x < 5", false),
        ("!(x > 5)", false),
        ("x < 5 || true", false),
        ("x' == x + 1", false),
        ("given == 0 || x < 5", false),
        ("given == 1 || x < 5", true),
        ("!(given == 0 && x < 5)", true),
        ("x == null || x > 5", true),
        ("x' > 5 && input == input", true),
    ] {
        assert!(fires(guard, &[]), "{guard}");
        assert_eq!(fires(guard, &["--init", "unset"]), when_unset, "{guard}");
        assert!(fires(guard, &["--init", "unset", "--init", "x=0"]) || guard.contains("null"), "{guard}");
    }
    let code =
        |flags: &[&str]| run(&[&["soundness", "tests/cases/prom/unset-read.pnml"], flags].concat()).code;
    assert_eq!([code(&[]), code(&["--init", "unset"])], [0, 1]);
}
