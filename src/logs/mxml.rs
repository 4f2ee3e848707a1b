//! Reads MXML, the format before XES, as a stream. Its elements get the keys that ProM gives them in XES.

use quick_xml::events::BytesStart;

use super::row::Spelling;
use super::source::{Reopen, Text};
use super::traces::{Key, LIFECYCLE, NAME, TIME, Traces};
use super::xml::{self, Elements, attribute};
use super::{Case, ReadContext, Visitor};
use crate::base::error::{Error, ErrorCode};

pub(super) const ROOT: &str = "WorkflowLog";
/// The depths of `<ProcessInstance>` and `<AuditTrailEntry>`.
const CASE_DEPTH: usize = 3;
const EVENT_DEPTH: usize = 4;

struct Mxml<'a, 'b> {
    traces: Traces<'a, 'b>,
    /// The attribute whose element is open, with that element's depth.
    open: Option<(Key, usize)>,
    text: String,
}

pub(super) fn read(
    source: Text<'_>,
    reopen: Reopen<'_>,
    reading: &mut ReadContext<'_>,
    visit: Visitor<'_>,
) -> Result<(), Error> {
    let budget = reading.budget;
    let mut mxml = Mxml { traces: Traces::new(reading), open: None, text: String::new() };
    xml::read(source, reopen, &mut mxml, budget, visit)?;
    mxml.traces.finish()
}

impl Elements for Mxml<'_, '_> {
    fn begin(&mut self, tag: &BytesStart<'_>, depth: usize) -> Result<(), Error> {
        let traces = &mut self.traces;
        let (is_in_case, is_in_event) = (traces.case.is_some(), traces.event.is_some());
        let key = match tag.local_name().as_ref() {
            "ProcessInstance" if depth == CASE_DEPTH => {
                traces.begin_case()?;
                let name = traces.key(NAME)?;
                return traces.attribute(name, &attribute(tag, "id")?.unwrap_or_default(), Spelling::Exact);
            }
            "AuditTrailEntry" if depth == EVENT_DEPTH && is_in_case => return traces.begin_event(),
            misplaced @ ("ProcessInstance" | "AuditTrailEntry") => {
                return Err(Error::new(
                    ErrorCode::Malformed,
                    format!("this `<{misplaced}>` is out of place"),
                    "put each `<AuditTrailEntry>` into a `<ProcessInstance>`, and that into a `<Process>`",
                ));
            }
            "WorkflowModelElement" if is_in_event => traces.key(NAME)?,
            "EventType" if is_in_event => traces.key(LIFECYCLE)?,
            "Timestamp" if is_in_event => traces.key(TIME)?,
            "Originator" if is_in_event => traces.key("org:resource")?,
            "Attribute" if is_in_case => traces.key(&attribute(tag, "name")?.unwrap_or_default())?,
            _ => return Ok(()),
        };
        self.open = key.is_used().then_some((key, depth));
        self.text.clear();
        Ok(())
    }

    fn end(&mut self, depth: usize) -> Result<Option<Case>, Error> {
        if let Some((key, _)) = self.open.take_if(|(_, opened)| *opened == depth) {
            self.traces.attribute(key, &self.text, Spelling::Loose)?;
        }
        match depth {
            EVENT_DEPTH if self.traces.event.is_some() => self.traces.end_event().map(|()| None),
            CASE_DEPTH if self.traces.case.is_some() => self.traces.end_case(),
            _ => Ok(None),
        }
    }

    fn text(&mut self) -> Option<&mut String> {
        self.open.map(|_| &mut self.text)
    }
}
