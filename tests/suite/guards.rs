//! Each way in which exporters write variables and guards.

use serde_json::json;

use crate::draft::Draft;
use crate::support::{holds, note_codes, pipe, soundness};

fn net(variables: &str, guard: &str) -> String {
    Draft::new().step("start", "end", guard).pnml().replace("<variables>", &format!("<variables>{variables}"))
}

fn declared(sort: &str, attributes: &str) -> String {
    format!("<variable type='{sort}' {attributes}><name>x</name></variable>")
}

#[test]
fn types() {
    let sorts = [
        ("java.lang.Integer", "integer"),
        ("java.lang.Long", "integer"),
        ("java.lang.Double", "real"),
        ("java.lang.Float", "real"),
        ("java.lang.Boolean", "boolean"),
        ("java.lang.String", "string"),
        ("java.util.Date", "date"),
        ("Real", "real"),
        ("Integer", "integer"),
        ("Int", "integer"),
        ("Boolean", "boolean"),
    ];
    for (written, sort) in sorts {
        assert_eq!(
            pipe(net(&declared(written, ""), ""), &["info", "-", "--format", "json"]).json()["variables"][0]
                ["type"],
            sort
        );
    }
    assert!(holds(&net(&declared("java.util.Date", ""), "x' == \"1970-01-01T00:00:01Z\""), "A X x == 1000"));
}

#[test]
fn names_bounds_and_initial_values() {
    for variable in [
        "<variable type='Int' initialValue='3'><name>x</name></variable>",
        "<variable type='Int' initialvalue='3'><name><text>x</text></name></variable>",
        "<variable type='Int' initial='3' name='x'/>",
    ] {
        assert!(holds(&net(variable, ""), "x == 3"), "{variable}");
    }
    let escaped = net("<variable type='Int' name='org$3Aunit'/>", "org$3Aunit' == 2");
    assert!(holds(&escaped, "A X (org:unit == 2 && org$3Aunit == 2)"));
    assert!(holds(
        &net(&declared("Int", "minValue='2.0' maxValue='4.0'"), "x' != 3"),
        "x == 2 && A X (x == 2 || x == 4)"
    ));
    assert!(holds(
        &net(&declared("java.lang.String", "minValue='0' maxValue='1'"), "x' == \"zz\""),
        "E X x == \"zz\""
    ));
}

#[test]
fn undeclared_variables_get_their_types_from_use() {
    let text = net("", "amount' > 2.5 && kind' == \"gold\" && urgent' == true");
    assert_eq!(note_codes(&soundness(text.clone())), ["inferred-type"]);
    assert!(holds(&text, "E X (amount == 2.75 && kind == \"gold\" && urgent)"));
}

#[test]
fn expressions_mean_what_they_do_in_prom() {
    let guards = [
        "x' == 10L - 3",
        "x' == 1.4E1 / 2",
        "x' == .5 * 14",
        "x' == 3.5f * 2",
        "x' / 2 == 3.5",
        "x' > 6.5 && x' <= 7.5",
        "x' == 1 + 2 * 3",
        "x' == -(-7)",
        "x' == max(min(7, 9), abs(-2))",
        "TRUE && !False && x' == 7",
        "x' == 7 || x' == 8 && false",
        "x' = 7 and not (x' = 8 or false)",
        "x_w == x_r + 7",
        "pre: x == 0 | post: x' == 7",
        "x' == 7 == true",
    ];
    guards.iter().for_each(|guard| {
        assert!(holds(&net(&declared("Int", ""), guard), "E X true && A X x == 7"), "{guard}")
    });
    assert!(holds(
        &net(
            "<variable type='Int' name='x'/><variable type='Int' name='x_w' initial='5'/><variable type='Int' name='größe#1'/>",
            "x' == x_w && größe#1' == 1"
        ),
        "A X x == 5"
    ));
}

#[test]
fn null_lasts_until_the_first_write() {
    let text = |attributes| {
        Draft::new()
            .variable("x", "Long", attributes)
            .step("start", "p", "x == null && x' == 0")
            .step("p", "end", "x != NULL")
            .pnml()
    };
    assert_eq!(
        [soundness(text(""))["verdict"].clone(), soundness(text("initialValue='0'"))["verdict"].clone()],
        [json!("sound"), json!("unsound")]
    );
}

#[test]
fn an_unprimed_write_is_the_old_value_unless_told_otherwise() {
    let text =
        Draft::new().variable("x", "Long", "").writing("start", "end", "x > 5", &["x".to_owned()]).pnml();
    let [old, new] = [&[][..], &["--unprimed-writes", "new"]]
        .map(|flags| pipe(&text, &[&["soundness", "-"], flags].concat()));
    assert!(
        (old.code, new.code) == (1, 0) && old.err.contains("--unprimed-writes new") && new.err.is_empty()
    );
}

#[test]
fn guards_in_tool_data_are_read() {
    let data = "<toolspecific tool='miner'><guard>x &lt; 5</guard><update variable='x'>x + 2</update></toolspecific></transition>";
    assert!(holds(&net(&declared("Int", ""), "").replace("</transition>", data), "E X true && A X x == 2"));
}

#[test]
fn suspicious_data_is_noted() {
    let text = Draft::new()
        .variable("given", "Long", "")
        .variable("x", "Long", "maxValue='5'")
        .step("start", "end", "x == given && x' == 1")
        .step("start", "end", "x' > 5")
        .pnml();
    assert_eq!(note_codes(&soundness(text)), ["input-variable", "read-before-write", "guard-never-true"]);
}

#[test]
fn five_thousand_parentheses_work() {
    let left = (0..5000).fold("x' == 7".to_owned(), |inner, level| {
        format!("({inner} {} x' != {})", ["&&", "||"][level % 2], 100 + level)
    });
    let bare = format!("{}x' == 7{}", "(".repeat(5000), ")".repeat(5000));
    for guard in [left, bare] {
        let text = net(&declared("Int", ""), &guard);
        assert_eq!(
            [&["soundness", "-", "--html", "-"][..], &["convert", "-", "--to", "pnml"], &["info", "-"]]
                .map(|command| pipe(&text, command).code),
            [0; 3]
        );
    }
}
