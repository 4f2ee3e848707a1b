//! Notes and warnings: what was assumed, and what looks suspicious.

use indexmap::{IndexMap, IndexSet};
use serde::{Deserialize, Serialize};

/// How much attention a [`Note`] or a [`Diagnostic`](crate::Diagnostic) deserves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// An assumption that is usually right.
    Note,
    /// Something that is often a mistake.
    Warning,
    /// A fault that decides the verdict. No note has this severity.
    Error,
}

impl Severity {
    /// `note`, `warning` or `error`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

macro_rules! note_codes {
    ($(#[doc = $doc:literal] $variant:ident = $code:literal, $severity:ident;)*) => {
        /// The stable kind of a [`Note`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum NoteCode {
            $(#[doc = $doc] $variant,)*
        }

        impl NoteCode {
            /// The code as it is printed, such as `input-variable`.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $code,)*
                }
            }

            fn parse(code: &str) -> Option<Self> {
                match code {
                    $($code => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub(crate) fn description(self) -> &'static str {
                match self {
                    $(Self::$variant => $doc.trim_start(),)*
                }
            }

            /// Whether notes of this kind are warnings.
            pub fn severity(self) -> Severity {
                match self {
                    $(Self::$variant => Severity::$severity,)*
                }
            }
        }
    };
}

note_codes! {
    /// The initial marking is one token on the only source place.
    InferredInitialMarking = "inferred-initial-marking", Note;
    /// The final marking is one token on the only sink place.
    InferredFinalMarking = "inferred-final-marking", Note;
    /// An undeclared variable got its type from its use.
    InferredType = "inferred-type", Note;
    /// No transition writes the variable, so it starts with any value.
    InputVariable = "input-variable", Note;
    /// A guard can read a variable that still has its default value.
    ReadBeforeWrite = "read-before-write", Note;
    /// A transition was replaced by its subnet.
    Subprocess = "subprocess", Note;
    /// No guard compares the string variable with a literal, so it was not narrowed.
    StringNotNarrowed = "string-not-narrowed", Note;
    /// The configuration map is exact on reachable configurations only.
    MapOnReachable = "map-on-reachable", Note;
    /// The configuration map lists only some of the markings.
    MapPartial = "map-partial", Note;
    /// The rows of the configuration map give the tokens on some places only.
    MapSummarised = "map-summarised", Note;
    /// No transition has a guard, so only the control flow was checked.
    NoGuards = "no-guards", Note;
    /// The whole left side of a comparison was read as one variable.
    ColumnName = "column-name", Note;
    /// ProM will not see the final marking of the file that was written.
    PromLosesFinalMarking = "prom-loses-final-marking", Note;
    /// There is no final marking, so every configuration is stuck.
    NoFinalMarking = "no-final-marking", Warning;
    /// The bytes contradict the declared encoding.
    GuessedEncoding = "guessed-encoding", Warning;
    /// A place or transition has no arcs.
    IsolatedNode = "isolated-node", Warning;
    /// No values satisfy a guard.
    GuardNeverTrue = "guard-never-true", Warning;
    /// Arcs with the same ends were added up.
    RepeatedArc = "repeated-arc", Warning;
    /// Transitions have different priorities, which play no part.
    PrioritiesIgnored = "priorities-ignored", Warning;
    /// Transitions or arcs carry time constraints, which play no part.
    TimingIgnored = "timing-ignored", Warning;
    /// A guard names, unprimed, a variable that its transition writes.
    UnprimedWrite = "unprimed-write", Warning;
    /// The file's initial value lies outside the variable's bounds.
    InitialOutOfBounds = "initial-out-of-bounds", Warning;
    /// A DDSA has a field that means nothing here.
    UnknownField = "unknown-field", Warning;
    /// The converted model may have other verdicts.
    LossyConversion = "lossy-conversion", Warning;
    /// ProM cannot open the file that was written, or reads it differently.
    PromDiffers = "prom-differs", Warning;
    /// Guards spell one string in two ways, which ProM takes for two strings.
    StringSpellings = "string-spellings", Warning;
    /// Quantifying over final runs hid configurations that are stuck.
    StuckIgnored = "stuck-ignored", Warning;
    /// An implication holds only because its premise never does.
    VacuousPremise = "vacuous-premise", Warning;
    /// Variables look like the columns of one attribute, of which at most one is 1.
    OneHot = "one-hot", Note;
    /// The log and the net do not share an activity or a variable.
    LogMismatch = "log-mismatch", Note;
    /// A guard names a variable that the log has no attribute for.
    LogBinding = "log-binding", Note;
    /// The log shows writers of a variable that no transition writes.
    LogWriters = "log-writers", Note;
    /// A variable is bound to a source for which the log has no value.
    EmptyBinding = "empty-binding", Warning;
    /// The log's dates could be read in another way.
    LogDates = "log-dates", Note;
    /// The log's numbers could have a decimal mark or grouped thousands.
    LogNumbers = "log-numbers", Note;
    /// Something was assumed about the log's values or activities.
    LogValues = "log-values", Note;
    /// The log has times that its events were not ordered by.
    LogOrder = "log-order", Note;
    /// The log has events that do not complete an activity.
    LogLifecycle = "log-lifecycle", Note;
    /// A quoted cell of the log holds lines that look like rows.
    LogQuotes = "log-quotes", Warning;
    /// Several sheets of a workbook are logs, and only the first was read.
    LogSheets = "log-sheets", Warning;
    /// A limit ended the replay of the log.
    LogIncomplete = "log-incomplete", Warning;
    /// A repair removes a visible activity.
    ActivityRemoved = "activity-removed", Warning;
    /// A property or an assumption names a string that no guard or log has.
    UnknownString = "unknown-string", Warning;
    /// A rule names an activity that neither the log nor the net has.
    UnknownActivity = "unknown-activity", Warning;
    /// ProM opens neither the input nor the file that was written.
    PromRefusesInput = "prom-refuses-input", Note;
    /// A property was decided on the model, and not on the cases of the log.
    LogNotJudged = "log-not-judged", Note;
    /// A case can loop for ever. Properties speak only of runs that end.
    EndlessLoop = "endless-loop", Note;
    /// A run could show the result, but none was found.
    NoWitness = "no-witness", Note;
}

/// An element by its id, which stays valid while a net is still being built.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum ElementName {
    Place(String),
    Transition(String),
    Variable(String),
}

impl ElementName {
    pub(crate) fn id(&self) -> &str {
        let (Self::Place(id) | Self::Transition(id) | Self::Variable(id)) = self;
        id
    }
}

/// Something that the user should know in order to trust a result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// The stable kind.
    pub code: NoteCode,
    /// One sentence for people, with a clause for each finding of this kind.
    pub message: String,
    clauses: Vec<String>,
    /// The elements that the clauses speak of, each once.
    elements: Vec<ElementName>,
}

impl Note {
    pub(crate) fn new(code: NoteCode, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { code, clauses: vec![message.clone()], message, elements: Vec::new() }
    }

    /// Sets the elements that the note is about. The first of them gives the note its location.
    pub(crate) fn about(mut self, elements: impl IntoIterator<Item = ElementName>) -> Self {
        self.elements = Vec::from_iter(IndexSet::<_>::from_iter(elements));
        self
    }

    /// The ids of the places, transitions and variables that the note is about.
    pub fn elements(&self) -> Vec<&str> {
        self.elements.iter().map(ElementName::id).collect()
    }

    pub(crate) fn element_names(&self) -> impl Iterator<Item = &ElementName> {
        self.elements.iter()
    }

    /// The parts of the message, for a report that gives each a line.
    pub(crate) fn clauses(&self) -> &[String] {
        &self.clauses
    }

    /// This note without the clauses that the `known` notes already have, or `None` if no clause is left.
    #[cfg(feature = "cli")]
    pub(crate) fn without(&self, known: &[Self]) -> Option<Self> {
        let is_known = |clause: &String| {
            known.iter().any(|note| note.code == self.code && note.clauses.contains(clause))
        };
        let fresh = self.clauses.iter().filter(|clause| !is_known(clause));
        Self::one_per_kind(fresh.map(|clause| Self::new(self.code, clause)))
            .pop()
            .map(|note| note.about(self.elements.iter().cloned()))
    }

    /// Joins the notes of each kind, so that many of one kind do not hide the others.
    pub(crate) fn one_per_kind(notes: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut kinds = IndexMap::<NoteCode, (IndexSet<String>, Vec<ElementName>)>::new();
        for note in notes {
            let (clauses, elements) = kinds.entry(note.code).or_default();
            clauses.extend(note.clauses);
            elements.extend(note.elements);
        }
        let joined = |(code, (clauses, elements))| {
            let clauses = Vec::<String>::from_iter(clauses);
            Self { code, message: clauses.join("; "), clauses, elements: Vec::new() }.about(elements)
        };
        kinds.into_iter().map(joined).collect()
    }
}

/// A [`Note`] that can be sent to another process.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct StoredNote {
    code: String,
    clauses: Vec<String>,
    elements: Vec<ElementName>,
}

impl From<&Note> for StoredNote {
    fn from(note: &Note) -> Self {
        Self {
            code: note.code.as_str().to_owned(),
            clauses: note.clauses.clone(),
            elements: note.elements.clone(),
        }
    }
}

impl StoredNote {
    pub(crate) fn has_code(&self, code: NoteCode) -> bool {
        self.code == code.as_str()
    }

    pub(crate) fn restored(notes: &[Self]) -> Vec<Note> {
        let restore = |Self { code, clauses, elements }: Self| {
            Some(Note { code: NoteCode::parse(&code)?, message: clauses.join("; "), clauses, elements })
        };
        notes.iter().cloned().filter_map(restore).collect()
    }
}
