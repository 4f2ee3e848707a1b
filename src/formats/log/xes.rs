//! XES, as a stream. Only the attributes right inside a trace or an event count.

use std::borrow::Cow;
use std::io::{BufRead, Read};

use quick_xml::events::{BytesStart, Event as Xml};

use super::cells::{DateOrder, Mark, Spelling};
use super::source::Text;
use super::{Case, Event, LIFECYCLE, Presence, Reading, Visitor};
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
            (4, _) if self.event.is_some() => self.attribute(tag, reading)?,
            _ => {}
        }
        Ok(())
    }

    fn attribute(&mut self, tag: &BytesStart<'_>, reading: &mut Reading<'_>) -> Result<(), Error> {
        let Some(case) = &mut self.case else { return Ok(()) };
        let (mut key, mut value) = (None, None);
        for attribute in tag.attributes().with_checks(false) {
            let attribute =
                attribute.map_err(|error| malformed(format!("the log is no well-formed XML: {error}")))?;
            match attribute.key.as_ref() {
                "key" => key = Some(attribute.value),
                "value" => value = Some(attribute.value),
                _ => {}
            }
        }
        let Some((key, value)) = key.zip(value) else { return Ok(()) };
        let key = unescaped(&key)?;
        let is_name = key == "concept:name";
        reading.vocabulary.has_starts |= key == LIFECYCLE && value.eq_ignore_ascii_case("start");
        let mut variable = reading.variable(&key);
        if variable.is_none() && self.event.is_none() {
            variable = reading.by_name.get(&*format!("case:{key}")).copied();
        }
        if variable.is_none() && !is_name {
            return Ok(());
        }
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
        let is_missing = tag.local_name().as_ref() == "float" && text.eq_ignore_ascii_case("nan");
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
    quick_xml::escape::unescape(raw)
        .map_err(|error| malformed(format!("the log is no well-formed XML: {error}")))
}
