//! The logs that hold our own witnesses, whose `dpn:` attributes say exactly which run each trace is.

use std::borrow::Cow;
use std::sync::Arc;

use percent_encoding::percent_decode_str;
use quick_xml::events::BytesStart;
use rustc_hash::FxHashMap;

use super::cells::Locale;
use super::names::NetNames;
use super::row::Spelling;
use super::{Case, Presence, ReadContext, plain_label};
use crate::base::error::Error;
use crate::base::number::Number;
use crate::base::xml_writer::representable;
use crate::model::{Sort, Value, Variable, VariableId};

/// The name of the logs that hold our witnesses.
pub(crate) const WITNESS_LOG: &str = "dpn-verify witnesses";

pub(crate) const NAME: &str = "concept:name";
pub(crate) const TRANSITION: &str = "dpn:transition";
pub(crate) const SILENT: &str = "dpn:silent";
pub(crate) const STATE: &str = "dpn:state";
pub(crate) const REPEAT: &str = "dpn:repeat";
pub(crate) const LOOP: &str = "dpn:loop";
/// Stands before the key of a value that XES cannot hold as it is. A string is then percent-encoded.
pub(crate) const EXACT: &str = "dpn:exact:";
/// Stands before the key of a variable that is null, which XES has no value for.
pub(crate) const NULL: &str = "dpn:null:";
const RESERVED_PREFIXES: [&str; 4] = ["concept:", "lifecycle:", "time:", "dpn:"];

/// An event that is being read: its activity, once that is known, and its values.
pub(super) type OpenEvent = (Option<Arc<str>>, Vec<(VariableId, Value)>);

/// What an event of a witness says besides its activity and its values.
#[derive(Clone, Default)]
pub(crate) struct RecordedStep {
    /// The id of its transition.
    pub(crate) transition: Option<Box<str>>,
    pub(crate) is_silent: Option<bool>,
    /// In a DDSA, the id of the state that it leads to.
    pub(crate) state: Option<Box<str>>,
    /// If the step is in a loop of which only the first round is written out, the number of rounds.
    pub(crate) rounds: Option<Number>,
    /// Tells apart two folded loops that follow each other.
    pub(crate) loop_number: Option<u64>,
}

fn is_reserved(key: &str) -> bool {
    RESERVED_PREFIXES.iter().any(|prefix| key.starts_with(prefix))
}

/// The key under which a witness has the values of a variable.
pub(crate) fn key_of(variable: &Variable) -> String {
    let name = representable(&variable.name);
    if is_reserved(&name) { format!("dpn:variable:{name}") } else { name.into_owned() }
}

/// The `key` and `value` attributes of an element. `None` if either is missing or ill-formed.
fn key_and_value(tag: &BytesStart<'_>) -> Option<[String; 2]> {
    let text = |name: &str| {
        let attribute = tag.try_get_attribute(name).ok()??;
        quick_xml::escape::unescape(&attribute.value).ok().map(Cow::into_owned)
    };
    Some([text("key")?, text("value")?])
}

fn value_of(variable: &Variable, text: &str, is_exact: bool) -> Result<Option<Value>, Error> {
    if is_exact && variable.sort == Sort::String {
        return Ok(Some(Value::String(percent_decode_str(text).decode_utf8_lossy().into())));
    }
    // Try the format that witnesses are written in first: the parser for other logs would read 20240101
    // milliseconds as a calendar date.
    match variable.sort.value(text) {
        None => Locale::standard().value(variable, text, Spelling::Exact, &NetNames::default()),
        value => Ok(value),
    }
}

/// Reads the attributes of a log of witnesses.
pub(super) struct WitnessReader {
    by_key: FxHashMap<String, VariableId>,
}

impl WitnessReader {
    /// `None` unless `tag` is the attribute that names a log as ours.
    pub(super) fn if_witness_log(tag: &BytesStart<'_>, reading: &ReadContext<'_>) -> Option<Self> {
        let keys = reading.variables.iter().map(key_of).zip((0..).map(VariableId::new));
        (key_and_value(tag)? == [NAME, WITNESS_LOG]).then(|| Self { by_key: keys.collect() })
    }

    /// Reads `tag` as an attribute of `event` if an event is open, and else of `case`.
    pub(super) fn attribute(
        &self,
        tag: &BytesStart<'_>,
        case: &mut Case,
        event: Option<&mut OpenEvent>,
        reading: &mut ReadContext<'_>,
    ) -> Result<(), Error> {
        let Some([key, text]) = key_and_value(tag) else { return Ok(()) };
        let steps = case.recorded.get_or_insert_default();
        let Some((activity, values)) = event else {
            if key == NAME {
                case.id = text;
                return Ok(());
            }
            // These are initial values, so no note should say that events lack them.
            return self.variable(&key, &text, Presence::OnEvents, &mut case.values, reading);
        };
        let index = case.events.len();
        steps.resize_with(index + 1, RecordedStep::default);
        let step = &mut steps[index];
        match key.as_str() {
            NAME => *activity = Some(plain_label(&text).into()),
            SILENT => step.is_silent = Some(text.eq_ignore_ascii_case("true")),
            TRANSITION => step.transition = Some(text.into()),
            STATE => step.state = Some(text.into()),
            REPEAT => step.rounds = Number::parse(&text),
            LOOP => step.loop_number = text.parse().ok(),
            _ => return self.variable(&key, &text, Presence::OnEvents, values, reading),
        }
        // The name of a silent step is no activity of the log.
        if let (Some(name), Some(false)) = (activity, step.is_silent) {
            let known = reading.activity(name)?;
            *name = reading.vocabulary.activities[known].clone();
        }
        Ok(())
    }

    fn variable(
        &self,
        key: &str,
        text: &str,
        owner: Presence,
        values: &mut Vec<(VariableId, Value)>,
        reading: &mut ReadContext<'_>,
    ) -> Result<(), Error> {
        let (key, is_null) = key.strip_prefix(NULL).map_or((key, false), |rest| (rest, true));
        let (key, is_exact) = key.strip_prefix(EXACT).map_or((key, false), |rest| (rest, true));
        let id = match self.by_key.get(key) {
            None if !is_reserved(key) => reading.variable(key)?,
            known => known.copied(),
        };
        let Some(id) = id else { return Ok(()) };
        let variable = &reading.variables[id.index()];
        let value = if is_null {
            variable.nullable.then_some(Value::Null)
        } else {
            value_of(variable, text, is_exact)?
        };
        let Some(value) = value else { return Ok(()) };
        reading.note_presence(id, owner);
        reading.budget.spend(values.len() / 16)?;
        match values.iter_mut().find(|(known, _)| *known == id) {
            Some((_, rounded)) if is_exact => *rounded = value,
            Some(_) => {}
            None => values.push((id, value)),
        }
        Ok(())
    }
}
