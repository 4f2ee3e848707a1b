//! Event logs in XES, MXML, CSV, Excel or Parquet, read one case at a time.

mod archive;
mod carried;
mod cells;
mod changes;
mod columns;
mod csv;
mod derived;
mod errors;
mod formats;
mod lines;
pub(crate) mod memory;
mod mxml;
mod names;
mod observed;
mod parquet;
mod quotes;
mod records;
mod row;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod times;
mod timing;
mod traces;
pub(crate) mod witnesses;
mod workbook;
mod xes;
pub(crate) mod xml;

use std::borrow::Cow;
use std::path::Path;
use std::sync::{Arc, Mutex};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::carried::Carried;
pub(crate) use self::carried::one_hot_splits;
use self::changes::Changes;
use self::derived::Derivation;
use self::names::{NetNames, split_lifecycle};
pub(crate) use self::observed::Observed;
use self::source::Source;
#[cfg(feature = "cli")]
pub(crate) use self::source::is_zip_or_parquet;
use crate::base::error::Error;
use crate::base::limits::{Budget, Progress};
use crate::base::note::{Note, NoteCode};
use crate::base::text::{shell_quoted, shortened};
use crate::model::{Net, Sort, Value, ValueSource, Variable, VariableId};

/// How many names of attributes are kept for suggestions. A log can have any number.
const MAX_ATTRIBUTES: usize = 1000;
/// How many lines of a title may come before the header.
const MAX_LINES_ABOVE_HEADER: usize = 50;

/// Which events of a log count, by their lifecycle transition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lifecycle {
    /// Every event.
    #[default]
    All,
    /// Those that complete their activity, or have no lifecycle transition.
    Complete,
}

/// The columns or attributes of a log, where they do not have the usual names, and which of its events count.
/// Start from the default and set fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LogColumns {
    /// The column with the id of the case.
    pub case: Option<String>,
    /// The column, attribute or classifier with the activity.
    pub activity: Option<String>,
    /// The column or attribute by which a case's events are ordered.
    pub time: Option<String>,
    /// Which events count.
    pub lifecycle: Lifecycle,
}

/// An event log in XES, MXML, CSV, Excel's xlsx or Parquet, zipped, gzipped or neither. It is read when it is
/// needed, and a clone is cheap.
#[derive(Clone, Debug)]
pub struct EventLog(Arc<Shared>);

/// All that reading takes from a net: the names, types and sources of its variables, and its labels and strings.
type Signature = (Vec<(String, Sort, Option<ValueSource>)>, NetNames);

fn signature(net: &Net) -> Signature {
    let described = |variable: &Variable| (variable.spelling.clone(), variable.sort, variable.source.clone());
    (net.declared().iter().map(described).collect(), NetNames::of(net))
}

#[derive(Debug)]
struct Shared {
    name: String,
    source: Source,
    columns: LogColumns,
    progress: Option<Arc<Progress>>,
    /// The values observed for the variables last asked for. A repair reads its net many times, and would reread the log.
    observed: Mutex<Option<(Signature, Arc<Observed>)>>,
    /// The activities that carry the variables last asked for.
    carried: Mutex<Option<(Signature, Arc<Carried>)>>,
}

#[derive(Clone)]
pub(crate) struct Event {
    pub(crate) activity: Arc<str>,
    pub(crate) values: Vec<(VariableId, Value)>,
    /// Microseconds since 1970, if the log gives a date.
    pub(crate) time: Option<i64>,
}

#[derive(Clone, Default)]
pub(crate) struct Case {
    pub(crate) id: String,
    pub(crate) values: Vec<(VariableId, Value)>,
    pub(crate) events: Vec<Event>,
    /// If the case is a witness that dpn-verify wrote, the `dpn:` attributes of each event.
    pub(crate) recorded: Option<Vec<witnesses::RecordedStep>>,
}

impl Case {
    /// Leaves out the events that a witness has for its silent steps. If it is one, this gives the number that each
    /// remaining event had.
    pub(crate) fn drop_silent_events(&mut self) -> Option<Vec<usize>> {
        let recorded = self.recorded.take()?;
        let is_visible = |index: &usize| recorded.get(*index).is_none_or(|step| step.is_silent != Some(true));
        let numbers = (0..self.events.len()).filter(is_visible).map(|index| index + 1).collect();
        let mut indices = 0..;
        self.events.retain(|_| indices.next().as_ref().is_some_and(is_visible));
        Some(numbers)
    }
}

/// Where a log has values for a variable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Presence {
    Nowhere,
    OnCases,
    OnEvents,
}

/// The activities and attributes that occur in a log.
#[derive(Default)]
pub(crate) struct Vocabulary {
    pub(crate) activities: IndexSet<Arc<str>, FxBuildHasher>,
    pub(crate) attributes: IndexSet<String, FxBuildHasher>,
    /// For each variable, where the log has values for it.
    pub(crate) presence: Vec<Presence>,
    /// For each variable, whether some case has several values for it.
    pub(crate) changes_within_cases: Vec<bool>,
    pub(crate) notes: Vec<Note>,
}

/// The state that the readers of all formats share.
struct ReadContext<'a> {
    variables: &'a [Variable],
    by_name: FxHashMap<&'a str, VariableId>,
    columns: &'a LogColumns,
    names: &'a NetNames,
    progress: Option<Arc<Progress>>,
    vocabulary: Vocabulary,
    /// The first lifecycle transition other than `complete` that no label accounts for.
    other_lifecycle: Option<String>,
    /// The memory that the names take.
    name_bytes: usize,
    budget: &'a Budget,
}

type Visitor<'a> = &'a mut dyn FnMut(Case) -> Result<(), Error>;

/// Normalises an activity or a transition's label for comparison: trims it, and replaces the no-break spaces
/// that spreadsheets insert.
pub(crate) fn plain_label(name: &str) -> Cow<'_, str> {
    if name.contains('\u{a0}') { name.trim().replace('\u{a0}', " ").into() } else { name.trim().into() }
}

/// Whether a file's name ends as that of a log does.
pub(crate) fn has_log_extension(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let extension = name.trim_end_matches(".gz").rsplit_once('.').map(|(_, extension)| extension);
    matches!(extension, Some("xes" | "mxml" | "csv" | "tsv" | "xlsx" | "xlsm" | "parquet" | "pq"))
}

fn order_note(cause: &str, column: &str) -> Note {
    let flag = if column.starts_with('-') { "--time-column=" } else { "--time-column " };
    Note::new(
        NoteCode::LogOrder,
        format!("{cause}; to order them by time, add {flag}{}", shell_quoted(column)),
    )
}

impl ReadContext<'_> {
    /// The index of an event's activity, as the net's labels spell it. `None` if its lifecycle drops the event.
    fn event_activity(&mut self, name: &str, lifecycle: &str) -> Result<Option<usize>, Error> {
        let names = self.names;
        let (mut name, mut lifecycle) = (name, lifecycle);
        let mut is_in_label = false;
        if name.as_bytes().contains(&b'+')
            && let Some((activity, stage)) = split_lifecycle(name.trim())
        {
            lifecycle = stage;
            is_in_label = names.has_label(&plain_label(name));
            if !is_in_label && names.has_activity(&plain_label(activity)) {
                name = activity;
            }
        }
        let is_complete =
            matches!(lifecycle, "" | "NA" | "nan") || lifecycle.eq_ignore_ascii_case("complete");
        if !is_complete && self.columns.lifecycle == Lifecycle::Complete {
            return Ok(None);
        }
        if let Some(label) = names.staged_label(name, if is_complete { "complete" } else { lifecycle }) {
            (name, is_in_label) = (label, true);
        }
        if !is_complete && !is_in_label && self.other_lifecycle.is_none() {
            self.other_lifecycle = Some(shortened(lifecycle, 80).into_owned());
        }
        self.activity(name).map(Some)
    }

    fn into_vocabulary(mut self) -> Vocabulary {
        if let Some(lifecycle) = self.other_lifecycle {
            let message = format!(
                "the log has events that do not complete an activity, such as `{lifecycle}`, and each fires a transition; to drop them, add --lifecycle complete"
            );
            self.vocabulary.notes.push(Note::new(NoteCode::LogLifecycle, message));
        }
        self.vocabulary
    }

    /// The index of an activity in the vocabulary, to which it is added if it is new.
    fn activity(&mut self, name: &str) -> Result<usize, Error> {
        let activities = &mut self.vocabulary.activities;
        if let Some(known) = activities.get_index_of(name) {
            return Ok(known);
        }
        let (index, is_new) = activities.insert_full(plain_label(name).into());
        if is_new {
            self.hold_name(name)?;
        }
        Ok(index)
    }

    fn hold_name(&mut self, name: &str) -> Result<(), Error> {
        self.name_bytes += memory::of_text(name);
        memory::hold_names(self.name_bytes, self.budget)
    }

    fn note_presence(&mut self, variable: VariableId, presence: Presence) {
        let known = &mut self.vocabulary.presence[variable.index()];
        *known = presence.max(*known);
    }

    /// The variable that an attribute stands for. The name of any other attribute is kept for suggestions.
    fn variable(&mut self, attribute: &str) -> Result<Option<VariableId>, Error> {
        let found = self.by_name.get(attribute).copied();
        let attributes = &mut self.vocabulary.attributes;
        if found.is_none() && attributes.len() < MAX_ATTRIBUTES && !attributes.contains(attribute) {
            attributes.insert(attribute.to_owned());
            self.hold_name(attribute)?;
        }
        Ok(found)
    }
}

impl EventLog {
    /// The log in a file, or on standard input for `-`. It is an error if that cannot be opened.
    pub fn open(path: impl AsRef<Path>, columns: LogColumns) -> Result<Self, Error> {
        Self::open_within(path.as_ref(), columns, &Budget::timed(None))
    }

    /// Like [`Self::open`], with limits on the time and memory for reading a pipe.
    pub(crate) fn open_within(path: &Path, columns: LogColumns, budget: &Budget) -> Result<Self, Error> {
        let name = path.display().to_string();
        let source = Source::open(path, budget).map_err(|error| error.in_file(&name))?;
        Ok(Self::new(name, source, columns, None))
    }

    /// The log in `bytes`. `name` names it in errors and reports.
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>, columns: LogColumns) -> Self {
        Self::from_shared_bytes(name, Arc::new(bytes.into()), columns)
    }

    pub(crate) fn from_shared_bytes(name: &str, bytes: Arc<Vec<u8>>, columns: LogColumns) -> Self {
        Self::new(name.to_owned(), Source::Bytes(bytes), columns, None)
    }

    /// The same log, which tells `progress` how far it has been read.
    #[must_use]
    pub fn reporting_to(&self, progress: Arc<Progress>) -> Self {
        Self::new(self.0.name.clone(), self.0.source.clone(), self.0.columns.clone(), Some(progress))
    }

    /// The same log, read with other columns.
    #[cfg(feature = "cli")]
    pub(crate) fn with_columns(&self, columns: LogColumns) -> Self {
        if columns == self.0.columns {
            self.clone()
        } else {
            Self::new(self.0.name.clone(), self.0.source.clone(), columns, None)
        }
    }

    fn new(name: String, source: Source, columns: LogColumns, progress: Option<Arc<Progress>>) -> Self {
        Self(Arc::new(Shared {
            name,
            source,
            columns,
            progress,
            observed: Mutex::default(),
            carried: Mutex::default(),
        }))
    }

    /// The name under which it was opened.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Gives `visit` each case, with the values of the net's variables, and with activities and strings spelled as
    /// the net spells them.
    pub(crate) fn read_for(
        &self,
        net: &Net,
        budget: &Budget,
        visit: Visitor<'_>,
    ) -> Result<Vocabulary, Error> {
        self.read_with_names(net.declared(), &NetNames::of(net), budget, visit)
    }

    /// Gives `visit` each case, with the values of these variables. Where there is a net, use [`Self::read_for`].
    #[cfg(any(test, feature = "cli"))]
    pub(crate) fn read(
        &self,
        variables: &[Variable],
        budget: &Budget,
        visit: Visitor<'_>,
    ) -> Result<Vocabulary, Error> {
        self.read_with_names(variables, &NetNames::default(), budget, visit)
    }

    fn read_with_names(
        &self,
        variables: &[Variable],
        names: &NetNames,
        budget: &Budget,
        visit: Visitor<'_>,
    ) -> Result<Vocabulary, Error> {
        let mut changes = Changes::new(variables);
        let mut visit = |case: Case| {
            changes.add(&case);
            visit(case)
        };
        let mut vocabulary = match Derivation::new(variables) {
            None => self.read_attributes(variables, names, budget, &mut visit)?,
            Some((mut derivation, to_read)) => {
                let mut vocabulary = self.read_attributes(&to_read, names, budget, &mut |mut case| {
                    derivation.apply(&mut case, budget)?;
                    visit(case)
                })?;
                derivation.finish(&mut vocabulary);
                vocabulary
            }
        };
        vocabulary.changes_within_cases = changes.found;
        Ok(vocabulary)
    }

    /// Gives `visit` each case, with the attributes that have the names of these variables.
    fn read_attributes(
        &self,
        variables: &[Variable],
        names: &NetNames,
        budget: &Budget,
        visit: Visitor<'_>,
    ) -> Result<Vocabulary, Error> {
        let mut by_name = FxHashMap::default();
        for (index, variable) in variables.iter().enumerate() {
            by_name.extend(
                [&variable.spelling, &variable.name].map(|name| (name.as_str(), VariableId::new(index))),
            );
        }
        let vocabulary =
            Vocabulary { presence: vec![Presence::Nowhere; variables.len()], ..Vocabulary::default() };
        let Shared { source, columns, progress, .. } = &*self.0;
        let mut reading = ReadContext {
            variables,
            by_name,
            columns,
            names,
            progress: progress.clone(),
            vocabulary,
            other_lifecycle: None,
            name_bytes: 0,
            budget,
        };
        let result = formats::read(source, &mut reading, visit);
        if let Some(progress) = progress {
            progress.set_log(0, 0);
        }
        result.map(|()| reading.into_vocabulary()).map_err(|error| error.in_file(self.name()))
    }
}

/// The value that an event or a case gives to `variable`.
pub(crate) fn value_among(values: &[(VariableId, Value)], variable: VariableId) -> Option<&Value> {
    values.iter().find(|(id, _)| *id == variable).map(|(_, value)| value)
}
