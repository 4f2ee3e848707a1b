//! What a repair changes, and how it can end.

use super::small_edits::Slip;
pub(super) use crate::analysis::guard_change::{Advice, Change, Direction, GuardChange};
use crate::base::note::Note;
use crate::base::text::counted;
use crate::model::{Formula, Net, PlaceId, TransitionId, VariableId};
use crate::scheduler::RunDifference;

/// What becomes of transitions that can never fire.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DeadTransitions {
    /// They are removed with their arcs, and the result is classically sound.
    #[default]
    Remove,
    /// They stay, and the result is weakly sound.
    Keep,
}

/// How guards may change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Every run of the result is a run of the input.
    #[default]
    Tighten,
    /// Every run of the input is a run of the result, and no transition is removed.
    Loosen,
    /// Guards may be tightened or loosened. The smallest change wins, and loosening wins a tie.
    Best,
}

impl Strategy {
    /// The name on the command line and in JSON.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Tighten => "tighten",
            Self::Loosen => "loosen",
            Self::Best => "best",
        }
    }
}

/// What a repair may do. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RepairOptions {
    /// How guards may change.
    pub strategy: Strategy,
    /// What becomes of transitions that can never fire.
    pub dead: DeadTransitions,
    /// The transitions whose guards stay, by id or label.
    pub keep: Vec<String>,
    /// Which of the [`alternatives`](crate::Repair::alternatives) is taken, from 0.
    pub pick: usize,
}

/// How a new guard affects whether two branches of its decision can be enabled at once. Most decisions are
/// meant to be exclusive, so ending an overlap ranks best.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Overlap {
    Ended,
    Unchanged,
    Begun,
}

/// A new text for one guard.
#[derive(Clone, Debug)]
pub(super) struct Rewrite {
    pub(super) transition: TransitionId,
    pub(super) text: String,
    /// The synthesised condition that was added to the guard. It is `true` for a small edit or a removal.
    pub(super) added: Formula,
    pub(super) direction: Direction,
    /// For a small edit, the kind of mistake that it corrects.
    pub(super) slip: Option<Slip>,
    pub(super) overlap: Overlap,
}

impl Rewrite {
    pub(super) fn removal(net: &Net, transition: TransitionId) -> Self {
        Self {
            transition,
            text: net.trivial_guard().to_owned(),
            added: Formula::TRUE,
            direction: Direction::Loosened,
            slip: None,
            overlap: Overlap::Unchanged,
        }
    }

    /// A sort key, in which smaller is better. In order: the number of added comparisons (at least 1),
    /// whether the rewrite does more than loosen, its effect on overlaps, whether it is not a small edit, and
    /// how unlikely its slip is.
    pub(super) fn size(&self) -> [usize; 5] {
        [
            self.added.atom_count().max(1),
            (self.direction != Direction::Loosened).into(),
            self.overlap as usize,
            self.slip.is_none().into(),
            self.slip.map_or(0, |slip| slip as usize),
        ]
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Proposal {
    pub(super) rewrites: Vec<Rewrite>,
}

impl Proposal {
    pub(super) fn transitions(&self) -> Vec<TransitionId> {
        self.rewrites.iter().map(|rewrite| rewrite.transition).collect()
    }

    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        self.transitions() == other.transitions()
            && self.rewrites.iter().zip(&other.rewrites).all(|(a, b)| a.text == b.text)
    }

    /// A sort key for how unlikely it is that the author meant this. It is [`Self::size`] with the direction
    /// of the change moved to the last position.
    pub(super) fn surprise(&self) -> impl Ord + use<> {
        let (guards, [comparisons, others, overlaps, general, slips]) = self.size();
        (guards, comparisons, overlaps, general, slips, others)
    }

    /// A sort key: the number of rewritten guards, then the componentwise sum of their sizes.
    pub(super) fn size(&self) -> (usize, [usize; 5]) {
        (
            self.rewrites.len(),
            std::array::from_fn(|index| self.rewrites.iter().map(|rewrite| rewrite.size()[index]).sum()),
        )
    }
}

/// How a repair ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RepairOutcome {
    /// The net was sound already.
    Unchanged,
    /// The changed net is sound.
    Repaired,
    /// No change of guards within the strategy was found to help.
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
    /// The runs that could finish before, and that the repaired net refuses.
    pub(crate) loss: RunDifference,
    /// The runs that only the repaired net has.
    pub(crate) gain: RunDifference,
    /// The places that lost their last arc.
    pub(crate) removed_places: Vec<PlaceId>,
    /// The changes of the best few repairs, including this one.
    pub(crate) alternatives: Vec<Vec<Change>>,
    /// Whether it is proved that no repair within the strategy removes fewer transitions, or as many and changes fewer guards.
    pub(crate) is_least: bool,
    /// With a log: its stuck cases, and those of them that the repair frees.
    pub(crate) freed: Option<(usize, usize)>,
    /// Notes about the file that is written.
    pub(crate) notes: Vec<Note>,
    pub(super) bytes: Vec<u8>,
}

impl Edits {
    pub(super) fn is_empty(&self) -> bool {
        self.changes.is_empty() && self.removed.is_empty()
    }
}

/// Why there is no repair.
#[derive(Clone, Debug)]
pub(crate) enum Failure {
    /// It is proved that none exists within the strategy.
    Impossible(String),
    /// The search ended without finding a repair, which does not prove that none exists.
    NotFound(String),
    Unknown(String),
}

impl Failure {
    pub(super) fn unverified(cause: &str) -> Self {
        Self::Unknown(format!("the repaired net could not be verified: {cause}"))
    }

    pub(super) fn losing_cases(count: usize) -> Self {
        Self::NotFound(format!(
            "each repair that was found loses at least {} of the log; another --strategy may keep them",
            counted(count, "case")
        ))
    }

    pub(crate) fn reason(&self) -> &str {
        let (Self::Impossible(reason) | Self::NotFound(reason) | Self::Unknown(reason)) = self;
        reason
    }
}
