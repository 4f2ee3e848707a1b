//! Reads XES as a stream. Only attributes that are direct children of a trace or an event give values.

use std::borrow::Cow;
use std::io::{BufRead, Read, Take};
use std::ops::Range;

use quick_xml::events::{BytesStart, Event as Xml};
use rustc_hash::FxHashMap;

use super::cells::{DateOrder, DecimalMark, Locale};
use super::lines::skip_while;
use super::source::{EXCERPT_BYTES, Reopen, Text, reached_limit, unreadable};
use super::witnesses::{OpenEvent, WitnessReader};
use super::{Case, Event, LIFECYCLE, MAX_ATTRIBUTES, Presence, ReadContext, Visitor, memory};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::{Budget, MAX_LOG_ELEMENT_NAME_BYTES, MAX_LOG_TOKEN_BYTES, MAX_XML_DEPTH};
use crate::model::VariableId;

/// The trace and the event that are being read.
#[derive(Default)]
struct ParserState {
    case: Option<Case>,
    event: Option<OpenEvent>,
    /// The time of the open event.
    time: Option<i64>,
    depth: usize,
    cases: usize,
    /// The memory of the open case and its events.
    case_bytes: usize,
    /// The meaning of each attribute key, cached by its raw text.
    keys: FxHashMap<Box<str>, Key>,
    witnesses: Option<WitnessReader>,
}

#[derive(Clone, Copy)]
struct Key {
    is_name: bool,
    is_lifecycle: bool,
    is_time: bool,
    of_event: Option<VariableId>,
    of_case: Option<VariableId>,
}

fn malformed(message: impl Into<String>) -> Error {
    Error::new(ErrorCode::Malformed, message, "export the log again as XES")
}

fn too_large(message: String) -> Error {
    Error::new(
        ErrorCode::TooLarge,
        message,
        "check that the file is an event log, and export it again as XES",
    )
}

pub(super) fn read(
    source: Text<'_>,
    reopen: Reopen<'_>,
    reading: &mut ReadContext<'_>,
    visit: Visitor<'_>,
) -> Result<(), Error> {
    let mut reader = quick_xml::Reader::from_reader(source.all.take(0));
    let mut state = ParserState::default();
    let mut buffer = Vec::new();
    let mut span = 0..0;
    loop {
        reading.budget.spend(1)?;
        let start = begin_token(&mut reader, reading.budget)?;
        buffer.clear();
        let token = reader.read_event_into(&mut buffer);
        // At the end of the file, an error points at the last token.
        if !matches!(token, Ok(Xml::Eof)) {
            span = start..reader.buffer_position();
        }
        let step = match token {
            _ if reader.get_ref().limit() == 0 => Err(token_too_long(reading.budget)),
            Ok(Xml::Start(tag)) => state.begin(&tag, reading).map(|()| None),
            Ok(Xml::Empty(tag)) => state.begin(&tag, reading).and_then(|()| state.end()),
            Ok(Xml::End(_)) => state.end(),
            Ok(Xml::Eof) if state.depth == 0 => return Ok(()),
            Ok(Xml::Eof) => Err(malformed("the log ends in the middle of an element")),
            Ok(_) => Ok(None),
            Err(error) => Err(ill_formed(&error)),
        };
        match step {
            Ok(Some(case)) => visit(case)?,
            Ok(None) => {}
            Err(limit) if limit.code() == ErrorCode::Limit => return Err(limit),
            Err(error) => {
                // Finding the line rereads the file and may time out. The error is then reported without it.
                let Ok((line, excerpt)) = locate(reopen, span) else { return Err(error) };
                return Err(error.in_line(line, &excerpt));
            }
        }
    }
}

/// The most bytes that one tag, text or comment may have. The XML parser buffers each of them whole.
fn token_limit(budget: &Budget) -> usize {
    MAX_LOG_TOKEN_BYTES.min(budget.max_bytes())
}

/// Skips any amount of white space, resets the byte limit for the next token, and returns that token's
/// offset.
fn begin_token(reader: &mut quick_xml::Reader<Take<impl BufRead>>, budget: &Budget) -> Result<u64, Error> {
    reader.get_mut().set_limit(u64::MAX);
    skip_while(&mut reader.stream(), |byte| byte.is_ascii_whitespace(), |_| {}).map_err(unreadable)?;
    reader.get_mut().set_limit(token_limit(budget) as u64 + 1);
    Ok(reader.stream().offset())
}

fn token_too_long(budget: &Budget) -> Error {
    match budget.hold(token_limit(budget)) {
        Err(limit) => limit.into(),
        Ok(()) => {
            too_large(format!("this tag, text or comment is longer than {} MB", MAX_LOG_TOKEN_BYTES >> 20))
        }
    }
}

fn ill_formed(error: &quick_xml::Error) -> Error {
    let limit = if let quick_xml::Error::Io(cause) = error { reached_limit(cause) } else { None };
    limit.unwrap_or_else(|| malformed(format!("the log is no well-formed XML: {error}")))
}

/// The line in which `span` begins, and its text. Counting lines on the first pass would slow every log down.
fn locate(reopen: Reopen<'_>, span: Range<u64>) -> Result<(usize, String), Error> {
    let Text { mut all, mut lines, .. } = reopen()?;
    skip_while(&mut all.by_ref().take(span.start), |_| true, |skipped| lines.advance(skipped))
        .map_err(unreadable)?;
    let mut excerpt = Vec::new();
    // What comes before damaged gzip data is enough to show.
    _ = all.take(span.end.saturating_sub(span.start).min(EXCERPT_BYTES as u64)).read_to_end(&mut excerpt);
    Ok((lines.line(), String::from_utf8_lossy(&excerpt).into_owned()))
}

impl ParserState {
    fn begin(&mut self, tag: &BytesStart<'_>, reading: &mut ReadContext<'_>) -> Result<(), Error> {
        self.depth += 1;
        // The parser keeps the names of all open elements.
        if self.depth > MAX_XML_DEPTH {
            return Err(too_large(format!("more than {MAX_XML_DEPTH} elements are inside one another")));
        }
        if tag.name().as_ref().len() > MAX_LOG_ELEMENT_NAME_BYTES {
            let most = MAX_LOG_ELEMENT_NAME_BYTES;
            return Err(too_large(format!("the name of this element is longer than {most} bytes")));
        }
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
                self.case_bytes = 0;
                self.case = Some(Case::default());
            }
            (3, "event") if self.case.is_some() => {
                self.event = Some((None, Vec::new()));
                self.hold(size_of::<Event>(), reading.budget)?;
            }
            (2, "string") if self.witnesses.is_none() => {
                self.witnesses = WitnessReader::if_witness_log(tag, reading)
            }
            (3, _) => self.attribute(tag, reading)?,
            _ => {}
        }
        Ok(())
    }

    /// Counts `bytes` more for the open case.
    fn hold(&mut self, bytes: usize, budget: &Budget) -> Result<(), Error> {
        self.case_bytes += bytes;
        memory::hold_case(self.case_bytes, budget)
    }

    fn key(&mut self, raw: &str, reading: &mut ReadContext<'_>) -> Result<Key, Error> {
        if let Some(&known) = self.keys.get(raw) {
            return Ok(known);
        }
        let name = unescaped(raw)?;
        let of_event = reading.variable(&name)?;
        let of_case = of_event.or_else(|| reading.by_name.get(&*format!("case:{name}")).copied());
        let is_time = reading.needs_times && name == "time:timestamp";
        let key = Key {
            is_name: name == "concept:name",
            is_lifecycle: name == LIFECYCLE,
            is_time,
            of_event,
            of_case,
        };
        if self.keys.len() < MAX_ATTRIBUTES {
            reading.hold_name(raw)?;
            self.keys.insert(raw.into(), key);
        }
        Ok(key)
    }

    fn attribute(&mut self, tag: &BytesStart<'_>, reading: &mut ReadContext<'_>) -> Result<(), Error> {
        if self.case.is_none() {
            return Ok(());
        }
        if let (Some(witnesses), Some(case)) = (&self.witnesses, &mut self.case) {
            witnesses.attribute(tag, case, self.event.as_mut(), reading)?;
            return self.hold(tag.len(), reading.budget);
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
            let is_unused =
                |key: Key| key.of_case.is_none() && !key.is_name && !key.is_lifecycle && !key.is_time;
            if key.is_some_and(|key| value.is_some() || is_unused(key)) {
                break;
            }
        }
        let (Some(Key { is_name, is_lifecycle, is_time, of_event, of_case }), Some(value), Some(case)) =
            (key, value, &mut self.case)
        else {
            return Ok(());
        };
        reading.vocabulary.has_starts |= is_lifecycle && value.eq_ignore_ascii_case("start");
        let variable = if self.event.is_some() { of_event } else { of_case };
        let text = unescaped(&value)?;
        if is_time && self.event.is_some() {
            self.time = Locale::new(None, DateOrder::DayFirst).precise_instant(text.trim());
        }
        let owner = if self.event.is_some() { Presence::OnEvents } else { Presence::OnCases };
        let values = match &mut self.event {
            Some((activity, values)) => {
                if is_name {
                    let index = reading.activity(&text)?;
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
        if !is_missing
            && let Some(variable) = variable
            && let Some(value) = Locale::new(Some(DecimalMark::Point), DateOrder::DayFirst)
                .value(&reading.variables[variable.index()], &text)?
        {
            reading.note_presence(variable, owner);
            let bytes = memory::of_value(&value);
            values.push((variable, value));
            self.hold(bytes, reading.budget)?;
        }
        Ok(())
    }

    /// Closes an element, and returns the case if that was a trace.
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
            case.events.push(Event {
                activity: activity.ok_or_else(nameless)?,
                values,
                time: self.time.take(),
            });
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
