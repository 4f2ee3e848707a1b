//! The steps of a proof that some values can get to a goal.

use crate::base::number::Number;
use crate::explore::Vertex;
use crate::model::{Formula, Slot, Sum, Time, VariableId};
use crate::sets::{MoveId, Set};
use crate::syntax::Relation;

/// Why some values can get to the goal, given those before.
#[derive(Clone)]
pub(crate) enum Inference {
    /// They can take a step to such values at `cause`.
    Step {
        vertex: Vertex,
        set: Set,
        step: MoveId,
        cause: Vertex,
    },
    /// They can take the step that is the goal.
    Firing {
        vertex: Vertex,
        set: Set,
        step: MoveId,
        cause: Vertex,
    },
    Descent(Box<Descent>),
}

/// Each of these values can get to the goal, or back into the set with a lower rank.
#[derive(Clone)]
pub(crate) struct Descent {
    pub(crate) vertex: Vertex,
    pub(crate) set: Set,
    pub(crate) rank: Sum,
    /// By how much the rank falls. It must not shrink.
    pub(crate) fall: Sum,
    /// The rank and the fall that a case has to come back with.
    pub(crate) parameters: [VariableId; 2],
    /// The part of the set that meets those.
    pub(crate) target: Set,
    /// What can get to the goal or the target.
    pub(crate) proof: Vec<Inference>,
}

impl Descent {
    pub(crate) fn can_fall(&self) -> Formula {
        Formula::all([
            Formula::compare(self.rank.clone(), Relation::AtLeast, Sum::default()),
            Formula::compare(self.fall.clone(), Relation::Greater, Sum::default()),
        ])
    }

    pub(crate) fn is_lower(&self) -> Formula {
        Formula::all([self.can_fall(), self.is_within(Sum::default())])
    }

    /// That the rank and the fall are no worse than when the case set out.
    pub(crate) fn has_not_risen(&self) -> Formula {
        self.is_within(self.fall.clone())
    }

    fn is_within(&self, slack: Sum) -> Formula {
        let [rank, fall] = self.parameters.map(|id| Sum::of(id.at(Time::Old)));
        let keeps_falling = self
            .fall
            .as_constant()
            .is_none()
            .then(|| Formula::compare(self.fall.clone(), Relation::AtLeast, fall));
        let is_low = Formula::compare(self.rank.clone(), Relation::AtMost, rank.plus(&Number::ONE, slack));
        Formula::all([is_low].into_iter().chain(keeps_falling))
    }

    /// For a case that sets out from the present values.
    pub(crate) fn values_of_parameters(&self) -> [(Slot, Sum); 2] {
        let [rank, fall] = self.parameters.map(|id| id.at(Time::Old));
        [(rank, self.rank.clone().plus(&Number::MINUS_ONE, self.fall.clone())), (fall, self.fall.clone())]
    }
}
