//! What a repair changes, and how it can end.

use crate::base::note::Note;
use crate::methods::Loss;
use crate::model::{Condition, Formula, TransitionId, TransitionRef, VariableId};

/// What becomes of transitions that can never fire.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DeadTransitions {
    /// They go, with their arcs, and the result is classically sound.
    #[default]
    Remove,
    /// They stay, and the result is weakly sound.
    Keep,
}

/// How a repair ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RepairOutcome {
    /// The net was sound already.
    Unchanged,
    /// The changed net is sound.
    Repaired,
    /// No tightening of guards was found to help.
    Impossible,
    /// A limit was reached.
    Unknown,
}

impl RepairOutcome {
    /// `unchanged`, `repaired`, `impossible` or `unknown`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Unchanged => "unchanged",
            Self::Repaired => "repaired",
            Self::Impossible => "impossible",
            Self::Unknown => "unknown",
        }
    }
}

#[derive(Debug)]
pub(crate) struct Change {
    pub(crate) transition: TransitionId,
    pub(crate) condition: Formula,
    pub(crate) before: String,
    pub(crate) after: String,
}

#[derive(Debug, Default)]
pub(crate) struct Edits {
    pub(crate) changes: Vec<Change>,
    pub(crate) removed: Vec<TransitionId>,
    /// Dead, but still in the file.
    pub(crate) kept_dead: Vec<TransitionId>,
    /// Variables that lost their last writer, and so had their initial value written out.
    pub(crate) pinned: Vec<VariableId>,
    /// Strings whose values were written out, since `--strings mentioned` would now choose others.
    pub(crate) pinned_strings: Vec<VariableId>,
    pub(crate) loss: Loss,
    /// About the file that is written.
    pub(crate) notes: Vec<Note>,
    pub(super) bytes: Vec<u8>,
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
    /// What a firing must now satisfy besides.
    pub added: Condition<'r>,
}
