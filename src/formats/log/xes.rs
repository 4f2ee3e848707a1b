//! XES, as a stream. Only the attributes right inside a trace or an event count.

use std::borrow::Cow;
use std::io::{BufRead, Read};

use quick_xml::events::{BytesStart, Event as Xml};
use rustc_hash::FxHashMap;

use super::cells::{DateOrder, Mark, Spelling};
use super::source::Text;
use super::{Case, Event, LIFECYCLE, MOST_ATTRIBUTES, Presence, Reading, Visitor};
use crate::base::error::{Error, ErrorCode};
use crate::model::{Value, VariableId};

/// Its activity, once that is known, and its values.
type OpenEvent = (Option<std::sync::Arc<str>>, Vec<(VariableId, Value)>);

/// The trace and the event that are open.
#[derive(Default)]
struct Open {
    case: Option<Case>,
    event: Option<OpenEvent>,
    depth: usize,
    cases: usize,
    /// What the keys mean, as they are spelt.
    keys: FxHashMap<Box<str>, Key>,
}

#[derive(Clone, Copy)]
struct Key {
    is_name: bool,
    is_lifecycle: bool,
    of_event: Option<VariableId>,
    of_case: Option<VariableId>,
}

fn malformed(message: impl Into<String>) -> Error {
    Error::new(ErrorCode::Malformed, message, "export the log again as XES")
}

pub(super) fn read(
    source: Text,
    again: &dyn Fn() -> Result<Text, Error>,
    reading: &mut Reading<'_>,
    visit: Visitor<'_>,
) -> Result<(), Error> {
    let mut reader = quick_xml::Reader::from_reader(source.all);
    let mut open = Open::default();
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        reading.budget.spend(1)?;
        let step = match reader.read_event_into(&mut buffer) {
            Ok(Xml::Start(tag)) => open.begin(&tag, reading).map(|()| None),
            Ok(Xml::Empty(tag)) => open.begin(&tag, reading).and_then(|()| open.end()),
            Ok(Xml::End(_)) => open.end(),
            Ok(Xml::Eof) if open.depth == 0 => return Ok(()),
            Ok(Xml::Eof) => Err(malformed("the log ends in the middle of an element")),
            Ok(_) => Ok(None),
            Err(error) => Err(malformed(format!("the log is no well-formed XML: {error}"))),
        };
        match step {
            Ok(Some(case)) => visit(case)?,
            Ok(None) => {}
            Err(error) => return Err(located(error, again()?, reader.buffer_position())),
        }
    }
}

/// Reads up to `position` once more, since counting lines on the way would slow every log down.
fn located(error: Error, source: Text, position: u64) -> Error {
    let (mut line, mut last) = (0, Vec::new());
    for own in source.all.take(position).split(b'\n').map_while(Result::ok) {
        line += 1;
        last = own;
    }
    let last = String::from_utf8_lossy(&last);
    error.in_line(line.max(1), last.rfind('<').map_or(&*last, |start| &last[start..]))
}

impl Open {
    fn begin(&mut self, tag: &BytesStart<'_>, reading: &mut Reading<'_>) -> Result<(), Error> {
        self.depth += 1;
        if self.depth == 4 && self.event.is_some() {
            return self.attribute(tag, reading);
        }
        let name = tag.local_name();
        match (self.depth, name.as_ref()) {
            (1, "log") => {}
            (1, other) => {
                return Err(Error::new(
                    ErrorCode::Malformed,
                    format!("this is no event log: its root is `<{other}>`"),
                    "give a file in XES or CSV",
                ));
            }
            (2, "trace") => {
                self.cases += 1;
                self.case = Some(Case::default());
            }
            (3, "event") if self.case.is_some() => self.event = Some((None, Vec::new())),
            (3, _) => self.attribute(tag, reading)?,

            _ => {}
        }
        Ok(())
    }

    fn key(&mut self, raw: &str, reading: &mut Reading<'_>) -> Result<Key, Error> {
        if let Some(&known) = self.keys.get(raw) {
            return Ok(known);
        }
        let name = unescaped(raw)?;
        let of_event = reading.variable(&name);
        let of_case = of_event.or_else(|| reading.by_name.get(&*format!("case:{name}")).copied());
        let key = Key { is_name: name == "concept:name", is_lifecycle: name == LIFECYCLE, of_event, of_case };
        if self.keys.len() < MOST_ATTRIBUTES {
            self.keys.insert(raw.into(), key);
        }
        Ok(key)
    }

    fn attribute(&mut self, tag: &BytesStart<'_>, reading: &mut Reading<'_>) -> Result<(), Error> {
        if self.case.is_none() {
            return Ok(());
        }
        let (mut key, mut value) = (None, None);
        for attribute in tag.attributes().with_checks(false) {
            let attribute =
                attribute.map_err(|error| malformed(format!("the log is no well-formed XML: {error}")))?;
            match attribute.key.as_ref() {
                "key" => key = Some(self.key(&attribute.value, reading)?),
                "value" => value = Some(attribute.value),
                _ => {}
            }
            let is_unused = |key: Key| key.of_case.is_none() && !key.is_name && !key.is_lifecycle;
            if key.is_some_and(|key| value.is_some() || is_unused(key)) {
                break;
            }
        }
        let (Some(Key { is_name, is_lifecycle, of_event, of_case }), Some(value), Some(case)) =
            (key, value, &mut self.case)
        else {
            return Ok(());
        };
        reading.vocabulary.has_starts |= is_lifecycle && value.eq_ignore_ascii_case("start");
        let variable = if self.event.is_some() { of_event } else { of_case };
        let text = unescaped(&value)?;
        let owner = if self.event.is_some() { Presence::OnEvents } else { Presence::OnCases };
        let values = match &mut self.event {
            Some((activity, values)) => {
                if is_name {
                    let index = reading.activity(&text);
                    *activity = Some(reading.vocabulary.activities[index].clone());
                }
                values
            }
            None => {
                if is_name {
                    case.id = text.to_string();
                }
                &mut case.values
            }
        };
        // pm4py writes a missing string as the float `nan`.
        let is_missing = text.eq_ignore_ascii_case("nan") && tag.local_name().as_ref() == "float";
        if let Some(variable) = variable.filter(|_| !is_missing)
            && let Some(value) = Spelling::new(Some(Mark::Point), DateOrder::DayFirst)
                .value(&reading.variables[variable.index()], &text)?
        {
            reading.found(variable, owner);
            values.push((variable, value));
        }
        Ok(())
    }

    /// The case, once it is whole.
    fn end(&mut self) -> Result<Option<Case>, Error> {
        self.depth = self.depth.saturating_sub(1);
        if self.depth == 2
            && let Some(((activity, values), case)) = self.event.take().zip(self.case.as_mut())
        {
            let nameless = || {
                Error::new(
                    ErrorCode::Malformed,
                    "this event has no activity",
                    "give each event a `concept:name`",
                )
            };
            case.events.push(Event { activity: activity.ok_or_else(nameless)?, values });
        }
        let mut case = self.case.take_if(|_| self.depth == 1);
        if let Some(case) = case.as_mut().filter(|case| case.id.is_empty()) {
            case.id = format!("#{}", self.cases);
        }
        Ok(case)
    }
}

fn unescaped(raw: &str) -> Result<Cow<'_, str>, Error> {
    if !raw.as_bytes().contains(&b'&') {
        return Ok(Cow::Borrowed(raw));
    }
    quick_xml::escape::unescape(raw)
        .map_err(|error| malformed(format!("the log is no well-formed XML: {error}")))
}
