//! Replays the cases of an event log on the net as its file gives it, without assumed values.

mod finishing;
mod matching;
mod mismatches;
mod recorded;
mod suggestions;

use std::sync::mpsc::sync_channel;

use self::finishing::Finishing;
use self::matching::{Known, Matcher, Runs};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::{Cancellation, Limited, Stop, with_deep_stack};
use crate::base::note::{Note, NoteCode};
use crate::base::outcome::Outcome;
use crate::logs::{Case, EventLog, memory};
use crate::methods::side_scheduler;
use crate::model::{Formula, Marking, Net, Time, Value, VariableId};
use crate::scheduler::{Options, Scheduler};

/// Cases go from the thread that reads to the one that replays in batches of about this many bytes.
const BATCH_BYTES: usize = 128 << 10;
/// The work that one case may take, and each of its events.
const WORK_PER_CASE: u64 = 2_000_000;
const WORK_PER_EVENT: u64 = 50_000;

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
    pub activity: Option<std::sync::Arc<str>>,
    /// If the case is stuck: the markings that the matching runs are in or reach by silent steps, the nearest
    /// first.
    pub(crate) markings: Vec<Marking>,
    /// If it is stuck: the values that are known in the first of those runs.
    values: Vec<Option<Value>>,
}

impl ReplayedCase {
    /// Whether the values with which the case got stuck satisfy `condition`. `None` if one of them is
    /// unknown.
    pub(crate) fn satisfies(&self, condition: &Formula) -> Option<bool> {
        let is_known = |id: &VariableId| self.values.get(id.index()).is_some_and(Option::is_some);
        condition
            .variables(Time::Old)
            .iter()
            .all(is_known)
            .then(|| condition.holds(&Known(&self.values, &[])))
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
    let is_abandoned = Cancellation::default();
    let (sender, receiver) = sync_channel::<Vec<Case>>(4);
    std::thread::scope(|threads| {
        let abandoned = is_abandoned.clone();
        let read = move || {
            let budget = Options { progress: None, ..options.clone() }.budget().cancelled_by(Some(abandoned));
            let (mut batch, mut bytes) = (Vec::new(), 0);
            let vocabulary = log.read(net.declared(), &budget, &mut |case| {
                bytes += case.held_bytes();
                batch.push(case);
                if bytes >= BATCH_BYTES {
                    bytes = 0;
                    sender.send(std::mem::take(&mut batch)).map_err(|_| Error::from(Stop::Cancelled))?;
                }
                Ok(())
            });
            _ = sender.send(batch);
            vocabulary
        };
        let reader = std::thread::Builder::new()
            .spawn_scoped(threads, read)
            .map_err(|error| Stop::Internal(format!("no thread for the log: {error}")))?;
        let mut result = LogReplay { name: log.name().to_owned(), ..LogReplay::default() };
        let replayed = with_deep_stack(|| {
            replay_all(net, options, always_finishes, receiver.into_iter().flatten(), &mut result.cases)
        });
        if replayed.is_err() {
            is_abandoned.cancel();
        }
        let read = reader
            .join()
            .map_err(|_| Stop::Internal("the thread that reads the log has ended".to_owned()))?;
        match replayed.and(read) {
            Ok(vocabulary) => result.notes = mismatches::notes(net, vocabulary),
            Err(error) if error.code() != ErrorCode::Limit => return Err(error),
            Err(limit) => result.notes.push(Note::new(
                NoteCode::LogIncomplete,
                format!(
                    "only the first {} cases of the log were replayed: {}",
                    result.cases.len(),
                    limit.message()
                ),
            )),
        }
        Ok(result)
    })
}

fn replay_all(
    net: &Net,
    options: &Options,
    always_finishes: Outcome,
    cases: impl Iterator<Item = Case>,
    results: &mut Vec<ReplayedCase>,
) -> Result<(), Error> {
    let budget = std::rc::Rc::new(options.budget());
    let mut scheduler = side_scheduler(net, options, &budget)?;
    let mut matcher = Matcher::new(net, net.initial_marking()?);
    let mut finishing = Finishing::new(always_finishes);
    let mut held_bytes = 0;
    for case in cases {
        let Classified { class, event, is_event_exact, stuck } =
            classify(&mut scheduler, &mut matcher, &mut finishing, &case)?;
        let markings = stuck.iter().map(|run| matcher.marking(run).clone()).collect();
        let values = stuck.first().map(|run| run.values.to_vec()).unwrap_or_default();
        let value_bytes: usize = values.iter().flatten().map(memory::of_value).sum();
        held_bytes += size_of::<ReplayedCase>() + case.id.len() + value_bytes;
        budget.hold(held_bytes)?;
        let activity = event.checked_sub(1).map(|index| case.events[index].activity.clone());
        results.push(ReplayedCase { id: case.id, class, event, is_event_exact, activity, markings, values });
    }
    Ok(())
}

struct Classified {
    class: CaseClass,
    event: usize,
    is_event_exact: bool,
    /// The runs that are stuck after the event.
    stuck: Runs,
}

impl Classified {
    fn at(event: usize, class: CaseClass) -> Self {
        Self { class, event, is_event_exact: true, stuck: Runs::new() }
    }
}

fn classify(
    scheduler: &mut Scheduler<'_>,
    matcher: &mut Matcher<'_>,
    finishing: &mut Finishing,
    case: &Case,
) -> Limited<Classified> {
    let engine = &mut scheduler.context.engine;
    // Entry `i` holds the runs that match the first `i` events. The list ends when no run matches.
    let mut history: Vec<Runs> = Vec::with_capacity(case.events.len() + 1);
    let work = WORK_PER_CASE + WORK_PER_EVENT * case.events.len() as u64;
    let is_followed = match engine.budget.clone().within(work, || matcher.follow(engine, case, &mut history))
    {
        Err(Stop::Inexpressible(_) | Stop::Tokens) => false,
        other => other?.is_some(),
    };
    let matched = history.len().saturating_sub(1);
    let is_whole = history.len() > case.events.len();
    // A case that finishes was never stuck, so most cases need no further check.
    if is_whole && history.last().is_some_and(|runs| matcher.has_final(runs)) {
        return Ok(Classified::at(matched, CaseClass::Finished));
    }
    // A stuck case stays stuck, so search backward for the first event after which it is. `doubtful` is the
    // last event before `first_stuck` after which the case may already have been stuck.
    let (mut first_stuck, mut doubtful) = (None, None);
    for (event, runs) in history.iter().enumerate().rev() {
        match finishing.can_finish(scheduler, matcher, runs)? {
            Outcome::Holds => break,
            Outcome::Fails => (first_stuck, doubtful) = (Some(event), None),
            Outcome::Unknown => doubtful = doubtful.or(Some(event)),
        }
    }
    Ok(match (first_stuck, doubtful) {
        (Some(event), _) => Classified {
            is_event_exact: doubtful.is_none(),
            stuck: history.swap_remove(event),
            ..Classified::at(event, CaseClass::Stuck)
        },
        (None, Some(event)) => Classified::at(event, CaseClass::Undecided),
        (None, None) if is_whole => Classified::at(matched, CaseClass::Open),
        (None, None) if is_followed => Classified::at(history.len(), CaseClass::Deviating),
        (None, None) => Classified::at(history.len(), CaseClass::Undecided),
    })
}
