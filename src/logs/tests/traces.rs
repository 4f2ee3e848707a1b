//! XES and MXML.

use super::{assert_refused, read, read_with};
use crate::logs::Lifecycle;

/// One case, whose events are given as `key=value` with `;` between them.
fn xes(declarations: &str, events: &[&str]) -> String {
    let attribute = |pair: &str| {
        let (key, value) = pair.split_once('=').unwrap();
        let key = key.replace("name", "concept:name").replace("stage", "lifecycle:transition");
        format!("<{} key='{key}' value='{value}'/>", if value == "NaN" { "float" } else { "string" })
    };
    let event =
        |pairs: &&str| format!("<event>{}</event>", pairs.split(';').map(attribute).collect::<String>());
    format!("<log>{declarations}<trace>{}</trace></log>", events.iter().map(event).collect::<String>())
}

#[test]
fn times_that_go_backwards_get_the_flag_that_orders_them() {
    let log = xes(
        "",
        &["name=B;time:timestamp=2024-01-02T00:00:00Z", "name=A;time:timestamp=2024-01-02T00:30:00+01:00"],
    );
    read(&log).assert(&["#1: B A"], "add --time-column time:timestamp");
    let by = |key: &str| read_with(&["A"], &log, |columns| columns.time = Some(key.into()));
    by("time:timestamp").unwrap().assert(&["#1: A B"], "");
    assert_eq!(by("when").unwrap_err().message(), "this event has no `when`");
}

#[test]
fn what_is_not_finite_is_no_value() {
    read(xes("", &["name=A;amount=INF;kind=NaN", "name=B;kind=NA"]))
        .assert(&["#1: A B{kind=NA}"], "no value of `amount`, `kind`");
}

#[test]
fn lifecycles_are_dropped_or_matched() {
    let log = xes("", &["name=A;stage=start;amount=1", "name=A;stage=complete", "name=B"]);
    read(&log).assert(&["#1: A{amount=1} A B"], "--lifecycle complete");
    read_with(&["A"], &log, |columns| columns.lifecycle = Lifecycle::Complete)
        .unwrap()
        .assert(&["#1: A B"], "");
    let staged = read_with(&["A+start", "A+complete", "B+"], &log, |_| {}).unwrap();
    staged.assert(&["#1: A+start{amount=1} A+complete B+"], "");
}

#[test]
fn the_labels_or_the_user_choose_the_classifier() {
    let declarations = "<global><string key='work step' value='string'/></global>\
        <classifier name='Who' keys='org:resource'/><classifier name='Both' keys='work step org:resource'/>";
    let log =
        xes(declarations, &["name=A;work step=X;org:resource=Ann", "name=C;work step=Y;org:resource=B"]);
    read(&log).assert(&["#1: A C"], "");
    read_with(&["X+Ann"], &log, |_| {}).unwrap().assert(&["#1: X+Ann Y+B"], "classifier `Both`");
    for (given, expected) in [("Who", "#1: Ann B"), ("work step", "#1: X Y")] {
        read_with(&["A"], &log, |columns| columns.activity = Some(given.into()))
            .unwrap()
            .assert(&[expected], "");
    }
    assert!(read_with(&["A"], &log, |columns| columns.activity = Some("other".into())).is_err());
}

#[test]
fn globals_fill_in_what_is_lacking() {
    let globals = "<global scope='trace'><boolean key='ok' value='true'/></global><global scope='event'>\
        <string key='concept:name' value='B'/><float key='amount' value='3'/><string key='kind' value='UNKNOWN'/>\
        <string key='due' value='date'/></global>";
    read(xes(globals, &["name=A", "amount=4", "name=A;amount=NaN"]))
        .assert(&["#1{ok=true}: A{amount=3} B{amount=4} A"], "`3` for `amount`");
}

#[test]
fn a_log_without_cases_is_refused_with_the_cause() {
    assert_refused("<log><object-types/><events><event id='e'/></events></log>", "object-centric");
    assert_refused("<log><global scope='log'/><events><event/></events></log>", "object-centric");
    assert_refused("<log><trace/><event/></log>", "belongs to no case");
    assert_refused("<log><traces><trace><event/></trace></traces></log>", "belongs to no case");
    assert_refused("<log></log>", "has no case");
    assert_refused("<WorkflowLog><ProcessInstance/></WorkflowLog>", "out of place");
}

#[test]
fn mxml_has_its_values_in_text() {
    let log = "<WorkflowLog><Data><Attribute name='amount'>9</Attribute></Data><Process><ProcessInstance id='a&amp;b'>\
        <Data><Attribute name='ok'>true</Attribute></Data><AuditTrailEntry>\
        <Data><Attribute name='kind'>x &amp; <![CDATA[<y>]]> &#122;</Attribute><Attribute name='amount'/></Data>\
        <WorkflowModelElement>\n A\n</WorkflowModelElement><EventType>start</EventType>\
        <Timestamp>1970-01-01T01:00:05.000+01:00</Timestamp></AuditTrailEntry></ProcessInstance></Process></WorkflowLog>";
    let reading = read(log);
    reading.assert(&["a&b{ok=true}: A{kind=x & <y> z}"], "--lifecycle complete");
    assert_eq!(reading.times, [Some(5)]);
}
