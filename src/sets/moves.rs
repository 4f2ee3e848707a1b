//! One step as a relation between valuations, and images under it.

use super::{Set, Sets, Universe};
use crate::base::limits::Limited;
use crate::model::{Slot, Time, TransitionId, VariableId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// A relation between old and new values. Variables that it does not write keep theirs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Move {
    /// A set over the old values, the new values of `writes`, and, for an accelerated loop, the number of
    /// rounds.
    pub(crate) relation: Set,
    pub(crate) reads: Vec<VariableId>,
    pub(crate) writes: Vec<VariableId>,
    /// The move fires any one of these transitions. The list is empty if the move stands for several steps.
    pub(crate) transitions: Vec<TransitionId>,
}

pub(super) fn slots(variables: &[VariableId], time: Time) -> Vec<Slot> {
    variables.iter().map(|variable| variable.at(time)).collect()
}

impl Move {
    /// Whether it allows every valuation, and changes none.
    pub(super) fn is_idle(&self) -> bool {
        self.relation == Set::FULL && self.writes.is_empty()
    }

    pub(super) fn image(
        &self,
        sets: &mut dyn Sets,
        universe: &Universe,
        direction: Direction,
        set: Set,
    ) -> Limited<Set> {
        let (projected_time, operand) = match direction {
            Direction::Forward => (Time::Old, set),
            Direction::Backward => (Time::New, sets.rename(set, &self.writes, Time::Old, Time::New)?),
        };
        let mut projected = slots(&self.writes, projected_time);
        let may_be_loop = self.transitions.is_empty();
        if may_be_loop {
            projected.push(universe.rounds().at(Time::Old));
        }
        let pairs = sets.and(operand, self.relation)?;
        let mut image = sets.exists(pairs, &projected)?;
        if direction == Direction::Forward {
            image = sets.rename(image, &self.writes, Time::New, Time::Old)?;
        }
        let image = sets.tidy(image)?;
        sets.canonical_if_empty(image)
    }
}
