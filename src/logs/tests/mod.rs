//! The values that the readers give, for logs as people save them.

mod files;
mod random;
mod tables;
mod traces;

use super::{Case, EventLog, LogColumns};
use crate::base::error::Error;
use crate::base::limits::Budget;
use crate::model::{Net, Value, VariableId};

/// A net with these labels, and a guard that compares `kind` with `"NULL"`, `"12"` and `"7.0"`.
fn net(labels: &[&str]) -> Net {
    let guard = r#"kind == "NULL" || kind == "12" || kind == "7.0""#;
    let transition = |(index, label)| {
        format!("<transition id='t{index}' guard='{guard}'><name><text>{label}</text></name></transition>")
    };
    let transitions: String = labels.iter().enumerate().map(transition).collect();
    let types =
        [("amount", "lang.Double"), ("kind", "lang.String"), ("ok", "lang.Boolean"), ("due", "util.Date")];
    let variables = types
        .map(|(name, sort)| format!("<variable type='java.{sort}'><name>{name}</name></variable>"))
        .concat();
    let text = format!("<net id='net'><place id='p'/>{transitions}<variables>{variables}</variables></net>");
    Net::from_bytes("net", text, &Default::default()).unwrap()
}

/// What was read: each case as `id{values}: activity{values} …`, and all notes.
#[derive(Debug)]
struct Reading {
    cases: Vec<String>,
    /// The time of each event in seconds.
    times: Vec<Option<i64>>,
    notes: String,
}

fn shown(net: &Net, values: &[(VariableId, Value)]) -> String {
    let mut values: Vec<_> =
        values.iter().map(|(id, value)| format!("{}={}", net.variable(*id).name, value.plain())).collect();
    values.sort();
    if values.is_empty() { String::new() } else { format!("{{{}}}", values.join(",")) }
}

fn read_within(
    net: &Net,
    log: impl AsRef<[u8]>,
    columns: LogColumns,
    budget: &Budget,
) -> Result<Reading, Error> {
    let (mut cases, mut times) = (Vec::new(), Vec::new());
    let mut visit = |case: Case| {
        let events =
            case.events.iter().map(|event| format!(" {}{}", event.activity, shown(net, &event.values)));
        cases.push(format!("{}{}:{}", case.id, shown(net, &case.values), events.collect::<String>()));
        times.extend(case.events.iter().map(|event| event.time.map(|time| time.div_euclid(1_000_000))));
        Ok(())
    };
    let log = EventLog::from_bytes("log", log.as_ref(), columns);
    let vocabulary = log.read_attributes(net.declared(), &super::NetNames::of(net), budget, &mut visit)?;
    let notes = vocabulary.notes.iter().map(|note| note.message.as_str()).collect::<Vec<_>>().join("\n");
    Ok(Reading { cases, times, notes })
}

fn read_with(
    labels: &[&str],
    log: impl AsRef<[u8]>,
    change: impl FnOnce(&mut LogColumns),
) -> Result<Reading, Error> {
    let mut columns = LogColumns::default();
    change(&mut columns);
    read_within(&net(labels), log, columns, &Budget::timed(None))
}

#[track_caller]
fn read(log: impl AsRef<[u8]>) -> Reading {
    read_with(&["A", "B"], log, |_| {}).unwrap()
}

#[track_caller]
fn assert_refused(log: impl AsRef<[u8]>, cause: &str) {
    let error = read_with(&["A", "B"], log, |_| {}).unwrap_err();
    assert!(error.message().contains(cause), "{}", error.message());
}

impl Reading {
    #[track_caller]
    fn assert(&self, cases: &[&str], note: &str) {
        assert_eq!(self.cases, cases);
        assert!(self.notes.contains(note) && note.is_empty() == self.notes.is_empty(), "{}", self.notes);
    }
}
