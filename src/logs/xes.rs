//! Reads XES as a stream. Only attributes that are direct children of a trace or an event give values.

use std::borrow::Cow;

use quick_xml::events::BytesStart;

use super::errors::{GIVE_A_LOG, object_centric};
use super::row::Spelling;
use super::source::{Reopen, Text};
use super::traces::{MAX_DECLARED, Traces};
use super::witnesses::WitnessReader;
use super::xml::{self, Elements, attribute, malformed, unescaped};
use super::{Case, ReadContext, Visitor};
use crate::base::error::{Error, ErrorCode};

/// The longest list of keys of a classifier that is used.
const MAX_KEYS_BYTES: usize = 1 << 12;

struct Xes<'a, 'b> {
    traces: Traces<'a, 'b>,
    /// While a `<global>` is open, whether it is for events and not for traces.
    is_global_of_events: Option<bool>,
    global_keys: Vec<String>,
    witnesses: Option<WitnessReader>,
}

pub(super) fn read(
    source: Text<'_>,
    reopen: Reopen<'_>,
    reading: &mut ReadContext<'_>,
    visit: Visitor<'_>,
) -> Result<(), Error> {
    let budget = reading.budget;
    let mut xes = Xes {
        traces: Traces::new(reading),
        is_global_of_events: None,
        global_keys: Vec::new(),
        witnesses: None,
    };
    xml::read(source, reopen, &mut xes, budget, visit)?;
    // A sound net has no witnesses.
    if xes.witnesses.is_some() { Ok(()) } else { xes.traces.finish() }
}

impl Elements for Xes<'_, '_> {
    fn begin(&mut self, tag: &BytesStart<'_>, depth: usize) -> Result<(), Error> {
        if depth == 4 && self.traces.event.is_some() {
            return self.attribute(tag);
        }
        let name = tag.local_name();
        match (depth, name.as_ref()) {
            (1, "log") => Ok(()),
            (1, other) => Err(Error::new(
                ErrorCode::Malformed,
                format!("this is no event log: its root is `<{other}>`"),
                GIVE_A_LOG,
            )),
            (2, "trace") => self.traces.begin_case(),
            (3, "event") if self.traces.case.is_some() => self.traces.begin_event(),
            (3, _) if self.traces.case.is_some() => self.attribute(tag),
            (2, "events" | "objects" | "object-types" | "event-types") => Err(object_centric()),
            (2.., "event") => Err(Error::new(
                ErrorCode::Unsupported,
                "this event is not right inside a trace, so it belongs to no case",
                "put each event into the `<trace>` of its case",
            )),
            (2, "global") => {
                self.is_global_of_events = match attribute(tag, "scope")?.as_deref() {
                    None | Some("event") => Some(true),
                    Some("trace") => Some(false),
                    Some(_) => None,
                };
                Ok(())
            }
            (2, "classifier") => self.classifier(tag),
            (2, "string") if self.witnesses.is_none() => {
                self.witnesses = WitnessReader::if_witness_log(tag, self.traces.reading);
                Ok(())
            }
            (3, _) => self.global(tag),
            _ => Ok(()),
        }
    }

    #[inline]
    fn end(&mut self, depth: usize) -> Result<Option<Case>, Error> {
        match depth {
            3 if self.traces.event.is_some() => self.traces.end_event().map(|()| None),
            2 if self.traces.case.is_some() => self.traces.end_case(),
            2 => {
                self.is_global_of_events = None;
                Ok(None)
            }
            _ => Ok(None),
        }
    }
}

fn spelling(tag: &BytesStart<'_>) -> Spelling {
    if matches!(tag.local_name().as_ref(), "float" | "int") { Spelling::Number } else { Spelling::Exact }
}

/// The raw key and value of a tag that is spelled as nearly all tools do: `key="…" value="…"`.
fn usual_key_and_value<'a>(tag: &'a BytesStart<'_>) -> Option<(&'a str, &'a str)> {
    let until_quote = |text: &'a str| Some(text.split_at(text.bytes().position(|byte| byte == b'"')?));
    let (key, rest) = until_quote(tag.attributes_raw().strip_prefix(" key=\"")?)?;
    Some((key, until_quote(rest.strip_prefix("\" value=\"")?)?.0))
}

fn raw_key_and_value<'a>(tag: &'a BytesStart<'_>) -> Result<Option<[Cow<'a, str>; 2]>, Error> {
    if let Some((key, value)) = usual_key_and_value(tag) {
        return Ok(Some([key.into(), value.into()]));
    }
    let (mut key, mut value) = (None, None);
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(malformed)?;
        match attribute.key.as_ref() {
            "key" => key = Some(attribute.value),
            "value" => value = Some(attribute.value),
            _ => {}
        }
    }
    Ok(key.zip(value).map(Into::into))
}

/// The keys of a classifier. Spaces part them, except inside single quotes or one of the `known` keys.
fn split_keys<'a>(keys: &'a str, known: &[String]) -> Vec<&'a str> {
    let (mut rest, mut found) = (keys.trim(), Vec::new());
    while !rest.is_empty() {
        let is_next = |key: &&String| {
            rest.strip_prefix(key.as_str()).is_some_and(|after| after.is_empty() || after.starts_with(' '))
        };
        let longest = known.iter().filter(is_next).map(String::len).max();
        let (key, after) = match rest.strip_prefix('\'').and_then(|inside| inside.split_once('\'')) {
            Some(parts) => parts,
            None => rest.split_at(longest.or_else(|| rest.find(' ')).unwrap_or(rest.len())),
        };
        found.push(key);
        rest = after.trim_start();
    }
    found
}

impl Xes<'_, '_> {
    fn attribute(&mut self, tag: &BytesStart<'_>) -> Result<(), Error> {
        let traces = &mut self.traces;
        if let (Some(witnesses), Some(case)) = (&self.witnesses, &mut traces.case) {
            witnesses.attribute(tag, case, traces.event.as_mut(), traces.reading)?;
            return traces.hold(tag.len());
        }
        let Some([key, value]) = raw_key_and_value(tag)? else { return Ok(()) };
        let key = traces.key(&unescaped(&key)?)?;
        if key.is_used() { traces.attribute(key, &unescaped(&value)?, spelling(tag)) } else { Ok(()) }
    }

    fn global(&mut self, tag: &BytesStart<'_>) -> Result<(), Error> {
        let (Some(is_of_events), Some(key), Some(text)) =
            (self.is_global_of_events, attribute(tag, "key")?, attribute(tag, "value")?)
        else {
            return Ok(());
        };
        self.traces.add_global(&key, &text, spelling(tag), is_of_events)?;
        if key.contains(' ') && self.global_keys.len() < MAX_DECLARED {
            self.traces.reading.hold_name(&key)?;
            self.global_keys.push(key);
        }
        Ok(())
    }

    fn classifier(&mut self, tag: &BytesStart<'_>) -> Result<(), Error> {
        match (attribute(tag, "name")?, attribute(tag, "keys")?, attribute(tag, "scope")?.as_deref()) {
            (Some(name), Some(keys), None | Some("event")) if keys.len() <= MAX_KEYS_BYTES => {
                self.traces.add_classifier(&name, &split_keys(&keys, &self.global_keys))
            }
            _ => Ok(()),
        }
    }
}
