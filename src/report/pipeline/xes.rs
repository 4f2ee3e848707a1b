//! Witnesses as an XES event log.

use jiff::Timestamp;

use super::Record;
use crate::formats::recognition::WITNESS_LOG;
use crate::formats::xml_writer::Xml;
use crate::model::{Net, Segment, Sort, Value, VariableId};
use crate::report::wording::Story;

/// Tools sort events by time, so they get one second each from the start of the year 2000.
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

    /// A number that the type of XES would round comes with its exact value.
    fn of_variable(net: &Net, id: VariableId, values: &[Value]) -> Vec<Self> {
        let variable = net.variable(id);
        let value = &values[id.index()];
        let is_reserved = variable
            .name
            .split_once(':')
            .is_some_and(|(prefix, _)| prefix == "dpn" || EXTENSIONS.iter().any(|known| known.1 == prefix));
        let key = if is_reserved { format!("dpn:variable:{}", variable.name) } else { variable.name.clone() };
        match value {
            _ if variable.null_of.is_some() => Vec::new(),
            Value::Boolean(truth) => vec![Self::new("boolean", &key, truth)],
            Value::Number(number) if variable.sort != Sort::Real && number.to_i64().is_some() => {
                vec![Self::new("int", &key, number)]
            }
            Value::Number(number) if number.to_f64().is_finite() => {
                let exact = (number.to_f64().to_string() != number.to_string())
                    .then(|| Self::new("string", &format!("dpn:exact:{key}"), number));
                [Self::new("float", &key, number.to_f64())].into_iter().chain(exact).collect()
            }
            other => vec![Self::new("string", &key, other.plain())],
        }
    }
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
        for (segment, step) in story
            .run
            .segments
            .iter()
            .flat_map(|segment| segment.steps().iter().map(move |step| (segment, step)))
        {
            let transition = net.transition(step.transition);
            let time = Timestamp::from_second(FIRST_SECOND + events.len() as i64).unwrap_or_default();
            let mut event = vec![
                Attribute::new("string", "concept:name", &transition.name),
                Attribute::new("string", "lifecycle:transition", "complete"),
                Attribute::new("date", "time:timestamp", time.strftime("%Y-%m-%dT%H:%M:%S.000+00:00")),
                Attribute::new("string", "dpn:transition", &transition.id),
                Attribute::new("boolean", "dpn:silent", transition.silent),
            ];
            if let Segment::Repeat { times, .. } = segment {
                event.push(Attribute::new("string", "dpn:repeat", times));
            }
            event.extend(
                transition.writes.iter().flat_map(|&id| Attribute::of_variable(net, id, &step.after.values)),
            );
            events.push(event);
        }
        Self { attributes, events }
    }
}

impl Record {
    /// An event log with a trace per witness. A folded loop appears once, with its number of rounds.
    pub fn xes(records: &[Self]) -> String {
        let write = |xml: &mut Xml, attributes: &[Attribute]| {
            for own in attributes {
                xml.empty(own.tag, &[("key", &own.key), ("value", &own.value)]);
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
                write(xml, &[Attribute::new("string", "concept:name", WITNESS_LOG)]);
                for (index, trace) in records.iter().flat_map(|record| &record.traces).enumerate() {
                    xml.element("trace", &[], |xml| {
                        write(
                            xml,
                            &[Attribute::new("string", "concept:name", format!("witness {}", index + 1))],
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
