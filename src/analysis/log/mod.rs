//! Replays the cases of an event log on the net as its file gives it, without assumed values.

mod classify;
mod matching;
pub(super) mod mismatches;
mod recorded;
mod suggestions;

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use self::classify::Classifier;
use super::each_case::{Processed, each_case};
use crate::base::error::Error;
use crate::base::note::{Note, NoteCode};
use crate::base::outcome::Outcome;
use crate::logs::{Case, EventLog};
use crate::model::{Formula, Net, Run, Segment, Value};
use crate::scheduler::Options;

/// What became of a case of an event log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CaseClass {
    /// It has no more events, and some matching run is final.
    Finished,
    /// It has no more events, and could still finish.
    Open,
    /// Every matching run is stuck.
    Stuck,
    /// No run matches.
    Deviating,
    /// Too many runs match, or it is not known whether they are stuck.
    Undecided,
}

impl CaseClass {
    const ALL: [Self; 5] = [Self::Finished, Self::Open, Self::Stuck, Self::Deviating, Self::Undecided];

    /// The name in reports, such as `deviating`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Finished => "finished",
            Self::Open => "open",
            Self::Stuck => "stuck",
            Self::Deviating => "deviating",
            Self::Undecided => "undecided",
        }
    }
}

/// One case of an event log.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReplayedCase {
    /// Its name in the log, or its number there if it has none.
    pub id: String,
    /// What became of it.
    pub class: CaseClass,
    /// The number of the event that decided the class, from 1; 0 if the initial configuration did.
    pub event: usize,
    /// False if the case is stuck after that event, and it is not known whether it was stuck earlier.
    pub is_event_exact: bool,
    /// The activity of that event.
    pub activity: Option<Arc<str>>,
    pub(crate) stuck: Option<Box<StuckCase>>,
}

/// Where a case has got stuck.
#[derive(Clone, Debug)]
pub(crate) struct StuckCase {
    /// One run that matches the case until it is stuck.
    pub(crate) run: Run,
    /// The values that are stuck in the marking where that run ends, if they have a short description.
    pub(crate) condition: Option<Arc<Formula>>,
}

impl ReplayedCase {
    fn held_bytes(&self) -> usize {
        let of_run = |run: &Run| {
            run.segments.len() * (size_of::<Segment>() + run.initial.values.len() * size_of::<Value>())
        };
        size_of::<Self>() + self.id.len() + self.stuck.as_ref().map_or(0, |stuck| of_run(&stuck.run))
    }
}

/// An event log, replayed.
#[derive(Clone, Debug, Default)]
pub struct LogReplay {
    pub(crate) name: String,
    pub(crate) cases: Vec<ReplayedCase>,
    pub(crate) notes: Vec<Note>,
}

impl LogReplay {
    /// Every case, in the order of the log.
    pub fn cases(&self) -> &[ReplayedCase] {
        &self.cases
    }

    /// The number of cases per class, for reports. The undecided class is left out if it is empty.
    pub(crate) fn counts(&self) -> Vec<(CaseClass, usize)> {
        let counts = CaseClass::ALL.into_iter().map(|class| (class, self.count(class)));
        counts.filter(|&(class, count)| class != CaseClass::Undecided || count > 0).collect()
    }

    /// How many cases are in this class.
    pub fn count(&self, class: CaseClass) -> usize {
        self.cases.iter().filter(|case| case.class == class).count()
    }
}

/// Replays `log` on `net`. `always_finishes` says whether every case of `net` is already known to be able to
/// finish. An invalid log is an error, while a limit only adds a note.
pub(super) fn replay(
    net: &Net,
    log: &EventLog,
    options: &Options,
    always_finishes: Outcome,
) -> Result<LogReplay, Error> {
    let (started, held_bytes) = (Instant::now(), AtomicUsize::new(0));
    let new_classifier =
        || Classifier::new(net, options, Rc::new(options.budget_since(started)), always_finishes);
    let classify = |classifier: &mut Classifier<'_>, case: Case| {
        classifier.budget().spend(case.events.len())?;
        let replayed = classifier.classify(case)?;
        classifier.budget().hold(held_bytes.fetch_add(replayed.held_bytes(), Ordering::Relaxed))?;
        Ok(replayed)
    };
    let Processed { results: cases, vocabulary } = each_case((net, log), options, new_classifier, classify)?;
    let notes = match vocabulary {
        Ok(vocabulary) => mismatches::notes(net, vocabulary),
        Err(limit) => {
            let message =
                format!("only the first {} cases of the log were replayed: {}", cases.len(), limit.message());
            vec![Note::new(NoteCode::LogIncomplete, message)]
        }
    };
    Ok(LogReplay { name: log.name().to_owned(), cases, notes })
}
