//! Witnesses as an XES event log.

use jiff::Timestamp;
use jiff::tz::TimeZone;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::Record;
use crate::base::xml_writer::{Xml, representable};
use crate::logs::witnesses;
use crate::logs::witnesses::WITNESS_LOG;
use crate::model::{Net, Segment, Sort, Value, VariableId};
use crate::report::story::Story;

/// The time of a trace's first event, the start of the year 2000. Tools sort events by time, so each later
/// event is one second after the one before.
const FIRST_SECOND: i64 = 946_684_800;
const EXTENSIONS: [(&str, &str); 3] = [("Concept", "concept"), ("Lifecycle", "lifecycle"), ("Time", "time")];

#[derive(Debug)]
struct Attribute {
    tag: &'static str,
    key: String,
    value: String,
}

impl Attribute {
    fn new(tag: &'static str, key: &str, value: impl ToString) -> Self {
        Self { tag, key: key.to_owned(), value: value.to_string() }
    }

    /// The attributes for one variable. A value that XES cannot hold exactly gets a second attribute with its
    /// exact form.
    fn of_variable(net: &Net, id: VariableId, values: &[Value]) -> Vec<Self> {
        let variable = net.variable(id);
        let key = witnesses::key_of(variable);
        let exact = |text: String| Self::new("string", &format!("{}{key}", witnesses::EXACT), text);
        match net.value_in(values, id) {
            _ if variable.null_of.is_some() => Vec::new(),
            Value::Null => vec![Self::new("boolean", &format!("{}{key}", witnesses::NULL), true)],
            Value::Boolean(truth) => vec![Self::new("boolean", &key, truth)],
            Value::String(text) if representable(text) != **text => {
                vec![
                    Self::new("string", &key, text),
                    exact(utf8_percent_encode(text, NON_ALPHANUMERIC).to_string()),
                ]
            }
            Value::Number(number) => match (variable.sort, number.to_i64(), number.to_f64()) {
                (Sort::Date, Some(milliseconds), _) if let Some(text) = date(milliseconds) => {
                    vec![Self::new("date", &key, text)]
                }
                (Sort::Date | Sort::Integer, Some(integer), _) => vec![Self::new("int", &key, integer)],
                (.., float) if !float.is_finite() => vec![Self::new("string", &key, number)],
                (.., float) if float.to_string() == number.to_string() => {
                    vec![Self::new("float", &key, float)]
                }
                (.., float) => vec![Self::new("float", &key, float), exact(number.to_string())],
            },
            other => vec![Self::new("string", &key, other.plain())],
        }
    }
}

/// `None` outside the years 1 to 9999, which are all that other tools read.
fn date(milliseconds: i64) -> Option<String> {
    let time = TimeZone::UTC.to_datetime(Timestamp::from_millisecond(milliseconds).ok()?);
    (time.year() >= 1).then(|| time.strftime("%Y-%m-%dT%H:%M:%S%.3f+00:00").to_string())
}

#[derive(Debug)]
pub(super) struct Trace {
    attributes: Vec<Attribute>,
    events: Vec<Vec<Attribute>>,
}

impl Trace {
    pub(super) fn new(net: &Net, story: &Story<'_>) -> Self {
        let mut attributes = vec![
            Attribute::new("string", "dpn:file", net.file()),
            Attribute::new("string", "dpn:shows", &story.title),
        ];
        attributes.extend(
            net.variable_ids().flat_map(|id| Attribute::of_variable(net, id, &story.run.initial.values)),
        );
        let mut events = Vec::new();
        let mut loops = 0;
        for segment in &story.run.segments {
            loops += usize::from(matches!(segment, Segment::Repeat { .. }));
            for step in segment.steps() {
                let transition = net.transition(step.transition);
                let time = date(1000 * (FIRST_SECOND + events.len() as i64)).unwrap_or_default();
                let mut event = vec![
                    Attribute::new("string", witnesses::NAME, &transition.name),
                    Attribute::new("string", "lifecycle:transition", "complete"),
                    Attribute::new("date", "time:timestamp", time),
                    Attribute::new("string", witnesses::TRANSITION, &transition.id),
                    Attribute::new("boolean", witnesses::SILENT, transition.silent),
                ];
                if net.states().is_some() {
                    let states = step.after.marking.places().map(|state| &net.place(state).id);
                    event.extend(states.map(|state| Attribute::new("string", witnesses::STATE, state)));
                }
                if let Segment::Repeat { times, .. } = segment {
                    event.push(Attribute::new("string", witnesses::REPEAT, times));
                    event.push(Attribute::new("int", witnesses::LOOP, loops));
                }
                event.extend(
                    transition
                        .writes
                        .iter()
                        .flat_map(|&id| Attribute::of_variable(net, id, &step.after.values)),
                );
                events.push(event);
            }
        }
        Self { attributes, events }
    }
}

impl Record {
    /// An event log with a trace per witness. A folded loop appears once, with its number of rounds.
    pub fn xes(records: &[Self]) -> String {
        let write = |xml: &mut Xml, attributes: &[Attribute]| {
            for attribute in attributes {
                xml.empty(attribute.tag, &[("key", &attribute.key), ("value", &attribute.value)]);
            }
        };
        let mut xml = Xml::document();
        xml.element(
            "log",
            &[("xes.version", "1.0"), ("xes.features", ""), ("xmlns", "http://www.xes-standard.org/")],
            |xml| {
                for (name, prefix) in EXTENSIONS {
                    xml.empty(
                        "extension",
                        &[
                            ("name", name),
                            ("prefix", prefix),
                            ("uri", &format!("http://www.xes-standard.org/{prefix}.xesext")),
                        ],
                    );
                }
                xml.empty("classifier", &[("name", "Event Name"), ("keys", "concept:name")]);
                write(xml, &[Attribute::new("string", witnesses::NAME, WITNESS_LOG)]);
                for (index, trace) in records.iter().flat_map(|record| &record.traces).enumerate() {
                    xml.element("trace", &[], |xml| {
                        write(
                            xml,
                            &[Attribute::new("string", witnesses::NAME, format!("witness {}", index + 1))],
                        );
                        write(xml, &trace.attributes);
                        for event in &trace.events {
                            xml.element("event", &[], |xml| write(xml, event));
                        }
                    });
                }
            },
        );
        xml.finish()
    }
}
