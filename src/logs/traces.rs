//! Builds cases from the attributes of traces and events, for the formats in XML.

use rustc_hash::FxHashMap;

use super::cells::Locale;
use super::errors::no_cases;
use super::row::Spelling;
use super::times::Nanoseconds;
use super::timing::{Timing, no_time};
use super::witnesses::OpenEvent;
use super::{Case, Event, MAX_ATTRIBUTES, Presence, ReadContext, memory, order_note, plain_label};
use crate::base::error::{Error, ErrorCode};
use crate::base::note::{Note, NoteCode};
use crate::base::text::{listed, shortened};
use crate::model::VariableId;

pub(super) const NAME: &str = "concept:name";
pub(super) const LIFECYCLE: &str = "lifecycle:transition";
pub(super) const TIME: &str = "time:timestamp";
/// The first slots of [`Traces::texts`] are for the keys of the name and of the lifecycle transition.
const NAME_SLOT: usize = 0;
const LIFECYCLE_SLOT: usize = 1;
/// How many classifiers, keys of a classifier, and defaults are used. Real logs have a few.
pub(super) const MAX_DECLARED: usize = 64;
/// What tools declare as the default of an attribute that has none.
const PLACEHOLDERS: [&str; 6] = ["__INVALID__", "UNKNOWN", "DEFAULT", "string", "name", ""];

/// What an attribute is used for.
#[derive(Clone, Copy)]
pub(super) struct Key {
    /// Where an event's text for it is kept.
    slot: Option<usize>,
    is_time: bool,
    of_event: Option<VariableId>,
    of_case: Option<VariableId>,
}

impl Key {
    pub(super) fn is_used(self) -> bool {
        self.slot.is_some() || self.is_time || self.of_case.is_some()
    }
}

/// The attributes whose texts, joined by `+`, can be an event's activity.
struct Classifier {
    name: String,
    slots: Vec<usize>,
}

/// The value of a global attribute, for the events or traces that lack it.
struct Global {
    key: String,
    text: String,
    spelling: Spelling,
    is_of_events: bool,
    was_taken: bool,
}

pub(super) struct Traces<'a, 'b> {
    pub(super) reading: &'a mut ReadContext<'b>,
    pub(super) case: Option<Case>,
    pub(super) event: Option<OpenEvent>,
    locale: Locale,
    timing: Timing,
    keys: FxHashMap<Box<str>, Key>,
    /// The keys whose texts are kept, each with its text in the open event.
    texts: Vec<(String, String)>,
    classifiers: Vec<Classifier>,
    /// The classifier that gives the activities, once the user or the net's labels have settled that.
    chosen: Option<usize>,
    globals: Vec<Global>,
    /// The variables for which the open event, or else the open trace, has an attribute without a value.
    valueless: Vec<(VariableId, Presence)>,
    time: Option<Nanoseconds>,
    /// The times of the open case's events so far, of those that have one.
    times: Vec<Nanoseconds>,
    first_unordered: Option<String>,
    count: usize,
    /// The memory of the open case and its events.
    case_bytes: usize,
}

impl<'a, 'b> Traces<'a, 'b> {
    pub(super) fn new(reading: &'a mut ReadContext<'b>) -> Self {
        Self {
            reading,
            case: None,
            event: None,
            locale: Locale::standard(),
            timing: Timing::default(),
            keys: FxHashMap::default(),
            texts: [NAME, LIFECYCLE].map(|key| (key.to_owned(), String::new())).into(),
            classifiers: vec![Classifier { name: NAME.to_owned(), slots: vec![NAME_SLOT] }],
            chosen: None,
            globals: Vec::new(),
            valueless: Vec::new(),
            time: None,
            times: Vec::new(),
            first_unordered: None,
            count: 0,
            case_bytes: 0,
        }
    }

    fn slot(&self, key: &str) -> Option<usize> {
        self.texts.iter().position(|(known, _)| known == key)
    }

    pub(super) fn add_classifier(&mut self, name: &str, keys: &[&str]) -> Result<(), Error> {
        if self.count == 0 && self.classifiers.len() < MAX_DECLARED && (1..MAX_DECLARED).contains(&keys.len())
        {
            self.push_classifier(name, keys)?;
        }
        Ok(())
    }

    fn push_classifier(&mut self, name: &str, keys: &[&str]) -> Result<(), Error> {
        self.reading.hold_name(name)?;
        let mut slots = Vec::new();
        for &key in keys {
            self.reading.hold_name(key)?;
            slots.push(self.slot(key).unwrap_or_else(|| {
                self.texts.push((key.to_owned(), String::new()));
                self.texts.len() - 1
            }));
        }
        self.classifiers.push(Classifier { name: name.to_owned(), slots });
        Ok(())
    }

    pub(super) fn add_global(
        &mut self,
        key: &str,
        text: &str,
        spelling: Spelling,
        is_of_events: bool,
    ) -> Result<(), Error> {
        if self.globals.len() < MAX_DECLARED && key != TIME && !PLACEHOLDERS.contains(&text) {
            self.reading.hold_name(key)?;
            self.reading.hold_name(text)?;
            self.globals.push(Global {
                key: key.to_owned(),
                text: text.to_owned(),
                spelling,
                is_of_events,
                was_taken: false,
            });
        }
        Ok(())
    }

    pub(super) fn begin_case(&mut self) -> Result<(), Error> {
        if let (0, Some(given)) = (self.count, &self.reading.columns.activity) {
            self.chosen = self.classifiers.iter().position(|classifier| classifier.name == *given);
            if self.chosen.is_none() {
                self.chosen = Some(self.classifiers.len());
                self.push_classifier(given, &[given])?;
            }
        }
        self.count += 1;
        self.case_bytes = 0;
        self.times.clear();
        self.valueless.clear();
        self.case = Some(Case::default());
        Ok(())
    }

    pub(super) fn begin_event(&mut self) -> Result<(), Error> {
        self.event = Some((None, Vec::new()));
        self.time = None;
        self.valueless.retain(|&(_, owner)| owner == Presence::OnCases);
        for (_, text) in &mut self.texts {
            text.clear();
        }
        self.hold(size_of::<Event>() + size_of::<Nanoseconds>())
    }

    /// Counts `bytes` more for the open case.
    pub(super) fn hold(&mut self, bytes: usize) -> Result<(), Error> {
        self.case_bytes += bytes;
        memory::hold_case(self.case_bytes, self.reading.budget)
    }

    #[inline]
    pub(super) fn key(&mut self, name: &str) -> Result<Key, Error> {
        match self.keys.get(name) {
            Some(&known) => Ok(known),
            None => self.new_key(name),
        }
    }

    fn new_key(&mut self, name: &str) -> Result<Key, Error> {
        let of_event = self.reading.variable(name)?;
        let of_case = of_event.or_else(|| self.reading.by_name.get(&*format!("case:{name}")).copied());
        let is_time = name == self.reading.columns.time.as_deref().unwrap_or(TIME);
        let key = Key { slot: self.slot(name), is_time, of_event, of_case };
        if self.keys.len() < MAX_ATTRIBUTES {
            self.reading.hold_name(name)?;
            self.keys.insert(name.into(), key);
        }
        Ok(key)
    }

    /// Reads an attribute of the open event, or else of the open trace.
    pub(super) fn attribute(&mut self, key: Key, text: &str, spelling: Spelling) -> Result<(), Error> {
        let Some(case) = &mut self.case else { return Ok(()) };
        let (variable, values, owner) = match &mut self.event {
            Some((_, values)) => {
                if let Some(slot) = key.slot {
                    text.clone_into(&mut self.texts[slot].1);
                }
                if key.is_time {
                    self.time = self.timing.instant(text.trim_ascii(), &mut self.locale.calendar);
                    if self.time.is_none() && self.reading.columns.time.is_some() {
                        return Err(no_time(text));
                    }
                }
                (key.of_event, values, Presence::OnEvents)
            }
            None => {
                if key.slot == Some(NAME_SLOT) {
                    text.clone_into(&mut case.id);
                }
                (key.of_case, &mut case.values, Presence::OnCases)
            }
        };
        let Some(variable) = variable else { return Ok(()) };
        let declared = &self.reading.variables[variable.index()];
        let Some(value) = self.locale.value(declared, text, spelling, self.reading.names)? else {
            self.valueless.push((variable, owner));
            return self.hold(size_of::<(VariableId, Presence)>());
        };
        self.reading.note_presence(variable, owner);
        let bytes = memory::of_value(&value);
        values.push((variable, value));
        self.hold(bytes)
    }

    /// Gives the open event, or else the open trace, the global attributes that it lacks.
    fn take_globals(&mut self) -> Result<(), Error> {
        for index in 0..self.globals.len() {
            if self.globals[index].is_of_events != self.event.is_some() {
                continue;
            }
            let name = std::mem::take(&mut self.globals[index].key);
            let key = self.key(&name)?;
            self.globals[index].key = name;
            let (variable, values, owner) = match (&self.event, &self.case) {
                (Some((_, values)), _) => (key.of_event, &values[..], Presence::OnEvents),
                (None, case) => {
                    (key.of_case, case.as_ref().map_or(&[][..], |case| &case.values), Presence::OnCases)
                }
            };
            let is_lacking = match (variable, key.slot) {
                (Some(variable), _) => {
                    super::value_among(values, variable).is_none()
                        && !self.valueless.contains(&(variable, owner))
                }
                (None, Some(slot)) => self.event.is_some() && self.texts[slot].1.is_empty(),
                (None, None) => false,
            };
            if is_lacking {
                let global = &self.globals[index];
                let (text, spelling) = (global.text.clone(), global.spelling);
                match self.attribute(key, &text, spelling) {
                    Ok(()) => self.globals[index].was_taken |= key.slot != Some(LIFECYCLE_SLOT),
                    // A default of another type is a placeholder.
                    Err(error) if error.code() == ErrorCode::Type => {}
                    Err(error) => return Err(error),
                }
            }
        }
        Ok(())
    }

    /// The open event's activity by this classifier. Empty if it has none of the attributes.
    fn classified(&self, classifier: usize) -> String {
        let parts: Vec<&str> =
            self.classifiers[classifier].slots.iter().map(|&slot| self.texts[slot].1.trim()).collect();
        if parts.iter().all(|part| part.is_empty()) { String::new() } else { parts.join("+") }
    }

    /// The open event's activity, or `None` if the event is dropped.
    fn activity(&mut self) -> Result<Option<usize>, Error> {
        let mut classifier = self.chosen.unwrap_or(0);
        if self.chosen.is_none() && self.classifiers.len() > 1 {
            let names: Vec<String> =
                (0..self.classifiers.len()).map(|index| self.classified(index)).collect();
            self.chosen = names.iter().position(|name| self.reading.names.has_activity(&plain_label(name)));
            classifier = self.chosen.or_else(|| names.iter().position(|name| !name.is_empty())).unwrap_or(0);
        }
        let joined = (classifier > 0).then(|| self.classified(classifier));
        let name = joined.as_deref().unwrap_or(&self.texts[NAME_SLOT].1);
        if name.is_empty() {
            let remedy = match &self.reading.columns.activity {
                Some(given) => {
                    format!("give each event a `{given}`, or name another attribute with --activity-column")
                }
                None => format!("give each event a `{NAME}`"),
            };
            return Err(Error::new(ErrorCode::Malformed, "this event has no activity", remedy));
        }
        self.reading.event_activity(name, self.texts[LIFECYCLE_SLOT].1.trim_ascii())
    }

    pub(super) fn end_event(&mut self) -> Result<(), Error> {
        // The events of a witness have their activities already.
        let activity = match self.event.as_mut().and_then(|(activity, _)| activity.take()) {
            Some(known) => Some(known),
            None => {
                self.take_globals()?;
                self.activity()?.map(|index| self.reading.vocabulary.activities[index].clone())
            }
        };
        let (Some((_, values)), Some(activity), Some(case)) = (self.event.take(), activity, &mut self.case)
        else {
            return Ok(());
        };
        if let (Some(key), None, None) = (&self.reading.columns.time, self.time, &case.recorded) {
            let remedy = "give each event one, or name another attribute with --time-column";
            return Err(Error::new(ErrorCode::Malformed, format!("this event has no `{key}`"), remedy));
        }
        self.times.extend(self.time);
        let time = if self.timing.has_dates() { self.time } else { None };
        case.events.push(Event {
            activity,
            values,
            time: time.and_then(|time| time.div_euclid(1000).try_into().ok()),
        });
        Ok(())
    }

    pub(super) fn end_case(&mut self) -> Result<Option<Case>, Error> {
        self.take_globals()?;
        let Some(mut case) = self.case.take() else { return Ok(None) };
        if case.id.is_empty() {
            case.id = format!("#{}", self.count);
        }
        if !self.times.is_sorted() {
            if self.reading.columns.time.is_some() {
                let mut timed: Vec<_> = self.times.iter().zip(case.events).collect();
                timed.sort_by_key(|&(time, _)| time);
                case.events = timed.into_iter().map(|(_, event)| event).collect();
            } else if self.first_unordered.is_none() {
                self.first_unordered = Some(shortened(&case.id, 80).into_owned());
            }
        }
        Ok(Some(case))
    }

    /// Adds the notes on the whole log.
    pub(super) fn finish(self) -> Result<(), Error> {
        if self.count == 0 {
            return Err(no_cases());
        }
        let notes = &mut self.reading.vocabulary.notes;
        notes.extend(self.locale.notes());
        if let Some(id) = self.first_unordered {
            let cause = format!(
                "the log's times go backwards, first in the case `{id}`, and its events were taken in the order of the file"
            );
            notes.push(order_note(&cause, TIME));
        }
        let taken: Vec<_> = self.globals.iter().filter(|global| global.was_taken).collect();
        if !taken.is_empty() {
            let values = taken.iter().map(|global| {
                format!("`{}` for `{}`", shortened(&global.text, 80), shortened(&global.key, 80))
            });
            let message = format!(
                "where the log lacks a global attribute, its default was taken: {}",
                listed(values, 8)
            );
            notes.push(Note::new(NoteCode::LogValues, message));
        }
        if let (Some(chosen @ 1..), None) = (self.chosen, &self.reading.columns.activity) {
            let name = shortened(&self.classifiers[chosen].name, 80);
            let message = format!(
                "the log's activities are those of its classifier `{name}`, since the net's labels are; to choose another, give --activity-column"
            );
            notes.push(Note::new(NoteCode::LogValues, message));
        }
        Ok(())
    }
}
