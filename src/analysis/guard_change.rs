//! A changed guard, as both a repair and a soundness result report it.

use crate::frontends::guards::is_trivial;
use crate::model::{Condition, Formula, Net, TransitionId, TransitionRef};

/// How a new guard compares with the old one, on the firings that occur in runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Direction {
    /// It allows every old firing, and some new ones.
    Loosened,
    /// It refuses some old firings, and allows no new ones.
    Tightened,
    /// It refuses some old firings, and allows some new ones.
    Changed,
}

impl Direction {
    pub(super) fn of(gains: bool, loses: bool) -> Self {
        match (gains, loses) {
            (true, false) => Self::Loosened,
            (false, _) => Self::Tightened,
            (true, true) => Self::Changed,
        }
    }

    /// `loosened`, `tightened` or `changed`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Loosened => "loosened",
            Self::Tightened => "tightened",
            Self::Changed => "changed",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Change {
    pub(crate) direction: Direction,
    pub(crate) transition: TransitionId,
    pub(crate) condition: Formula,
    pub(crate) before: String,
    pub(crate) after: String,
}

/// A guard that a repair rewrites.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct GuardChange<'r> {
    /// The transition, in the original net.
    pub transition: TransitionRef<'r>,
    /// The guard as the original file spells it; empty if it has none.
    pub before: &'r str,
    /// The guard as the repaired file spells it.
    pub after: &'r str,
    /// The condition that was added to the old guard.
    pub added: Condition<'r>,
    /// Whether it allows more or less.
    pub direction: Direction,
}

impl GuardChange<'_> {
    pub(crate) fn removes_guard(&self) -> bool {
        is_trivial(self.after)
    }
}

impl Change {
    pub(crate) fn view<'r>(&'r self, net: &'r Net) -> GuardChange<'r> {
        GuardChange {
            transition: net.transition_ref(self.transition),
            before: &self.before,
            after: &self.after,
            added: net.condition(&self.condition),
            direction: self.direction,
        }
    }
}

/// What `repair` can do for an unsound net, as far as a brief search can tell.
#[derive(Debug, Default)]
pub(crate) enum Advice {
    #[default]
    None,
    /// These changes were verified, and are what `--strategy best` makes unless a log favours others.
    Fix(Vec<Change>),
    Possible,
    /// Removing the dead transitions makes the net sound.
    Removal,
    Impossible,
}
