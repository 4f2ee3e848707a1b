//! A marking where cases get stuck: for which data, by which run, and behind which guards.

use crate::model::{
    Condition, Formula, Marking, MarkingRef, Net, Run, Time, TransitionId, TransitionRef, Witness,
};

/// What happens to a case once it is stuck.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DeadEnd {
    /// Nothing can fire.
    Deadlock,
    /// The case can still fire transitions, and can reach a deadlock.
    LeadsToDeadlock,
    /// Something can always fire.
    Livelock,
    /// The case can still fire transitions. Deciding between deadlock and livelock was too costly.
    Undetermined,
}

impl DeadEnd {
    /// The name in JSON, such as `leads-to-deadlock`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Deadlock => "deadlock",
            Self::LeadsToDeadlock => "leads-to-deadlock",
            Self::Livelock => "livelock",
            Self::Undetermined => "undetermined",
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Blocked {
    pub(super) transition: TransitionId,
    /// The failing part of the guard. It is kept as text, because a formula can nest too deeply to be dropped
    /// on the caller's stack.
    pub(super) needs: String,
}

/// How a stuck case goes on.
#[derive(Clone, Debug)]
pub(super) struct Continuation {
    pub(super) dead_end: DeadEnd,
    /// The marking of a deadlock that the case can reach later.
    pub(super) deadlock: Option<Marking>,
    pub(super) blocked: Vec<Blocked>,
}

impl Continuation {
    pub(super) const UNDETERMINED: Self =
        Self { dead_end: DeadEnd::Undetermined, deadlock: None, blocked: Vec::new() };

    /// This continuation as it looks from so many `steps` before its `marking`.
    pub(super) fn after(self, steps: usize, marking: Marking) -> Self {
        if steps > 0 && self.dead_end == DeadEnd::Deadlock {
            Self::halting(Some(marking), self.blocked)
        } else {
            self
        }
    }

    /// `later` is the marking of the deadlock, unless the case is in it already.
    pub(super) fn halting(later: Option<Marking>, blocked: Vec<Blocked>) -> Self {
        let dead_end = if later.is_some() { DeadEnd::LeadsToDeadlock } else { DeadEnd::Deadlock };
        Self { dead_end, deadlock: later, blocked }
    }
}

#[derive(Debug)]
pub(super) struct Stuck {
    pub(super) marking: Marking,
    pub(super) condition: Option<Formula>,
    pub(super) run: Run,
    pub(super) continuation: Continuation,
    /// The ids of the log's cases that got stuck here.
    pub(super) cases: Vec<String>,
    pub(super) needs_unmentioned_string: bool,
    /// One entry per decision, if the condition is due to several decisions. Empty otherwise.
    pub(super) parts: Vec<Stuck>,
}

impl Stuck {
    pub(super) fn new(condition: Option<Formula>, run: Run, continuation: Continuation) -> Self {
        Self {
            marking: run.end().marking,
            condition,
            run,
            continuation,
            cases: Vec::new(),
            needs_unmentioned_string: false,
            parts: Vec::new(),
        }
    }

    pub(super) fn by_decision(&self) -> &[Self] {
        if self.parts.is_empty() { std::slice::from_ref(self) } else { &self.parts }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Diagnosis {
    /// The nearest of the markings where cases first get stuck.
    pub(super) described: Vec<Stuck>,
    /// The number of such markings. `None` if the graph was reduced or cut off, or if no graph was built.
    pub(crate) count: Option<usize>,
}

/// A marking where a case can no longer finish.
#[derive(Clone, Copy, Debug)]
pub struct StuckMarking<'r> {
    net: &'r Net,
    stuck: &'r Stuck,
}

impl<'r> StuckMarking<'r> {
    pub(super) fn new(net: &'r Net, stuck: &'r Stuck) -> Self {
        Self { net, stuck }
    }

    /// The tokens.
    pub fn marking(&self) -> MarkingRef<'r> {
        self.net.marking_ref(&self.stuck.marking)
    }

    /// A case that arrives here with values that satisfy this condition is stuck. `None` if no short
    /// condition was found.
    pub fn condition(&self) -> Option<Condition<'r>> {
        Some(self.net.condition(self.stuck.condition.as_ref()?))
    }

    /// A run that ends here, stuck.
    pub fn witness(&self) -> Witness<'r> {
        self.net.witness(&self.stuck.run)
    }

    /// What happens to the witness from here on.
    pub fn dead_end(&self) -> DeadEnd {
        self.stuck.continuation.dead_end
    }

    /// With [`DeadEnd::LeadsToDeadlock`], where it can come to a halt.
    pub fn deadlock(&self) -> Option<MarkingRef<'r>> {
        Some(self.net.marking_ref(self.stuck.continuation.deadlock.as_ref()?))
    }

    /// The cases of the event log that got stuck here.
    pub fn cases(&self) -> Vec<&'r str> {
        self.stuck.cases.iter().map(String::as_str).collect()
    }

    /// Whether getting stuck here needs a string value that no guard mentions.
    pub fn needs_unmentioned_string(&self) -> bool {
        self.stuck.needs_unmentioned_string
    }

    /// The guards that keep the case from going on.
    pub fn blocked(&self) -> Vec<BlockedGuard<'r>> {
        let view = |blocked: &'r Blocked| BlockedGuard {
            transition: self.net.transition_ref(blocked.transition),
            needs: &blocked.needs,
        };
        self.stuck.continuation.blocked.iter().map(view).collect()
    }

    /// The blocked transitions whose guards read a variable of the condition, or all of them if none does.
    pub(in crate::analysis) fn deciding_guards(&self) -> Vec<TransitionId> {
        let variables =
            self.stuck.condition.as_ref().map(|condition| condition.variables(Time::Old)).unwrap_or_default();
        let reads_one = |id: &TransitionId| {
            self.net.transition(*id).reads.iter().any(|variable| variables.contains(variable))
        };
        let blocked = self.stuck.continuation.blocked.iter().map(|blocked| blocked.transition);
        let (deciding, others): (Vec<_>, Vec<_>) = blocked.partition(reads_one);
        if deciding.is_empty() { others } else { deciding }
    }
}

/// A transition that gets its tokens, and whose guard is false.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BlockedGuard<'r> {
    /// The transition.
    pub transition: TransitionRef<'r>,
    /// The conjuncts of its guard that fail on their own, or else the whole guard.
    pub needs: &'r str,
}
