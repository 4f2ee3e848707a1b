//! The steps of a proof that some values can get to a goal.

use crate::base::number::Number;
use crate::explore::Vertex;
use crate::model::{Formula, Slot, Sum, Time, VariableId};
use crate::sets::{MoveId, Set};
use crate::syntax::Relation;

/// Why a set of valuations can reach the goal, given the earlier inferences.
#[derive(Clone)]
pub(crate) enum Inference {
    /// The valuations in `set` have a step to valuations at `cause` that are known to reach the goal.
    Step {
        vertex: Vertex,
        set: Set,
        step: MoveId,
        cause: Vertex,
    },
    /// The valuations in `set` can take `step`, and taking that step is the goal.
    Firing {
        vertex: Vertex,
        set: Set,
        step: MoveId,
        cause: Vertex,
    },
    Descent(Box<Descent>),
}

/// A ranking argument for a loop: each valuation of `set` can reach the goal, or return to `set` with a lower rank.
#[derive(Clone)]
pub(crate) struct Descent {
    pub(crate) vertex: Vertex,
    pub(crate) set: Set,
    pub(crate) rank: Sum,
    /// The least amount by which the rank falls in a round. It must not shrink, so that the rank cannot fall for ever.
    pub(crate) fall: Sum,
    /// Two auxiliary variables, which hold the highest `rank` and the least `fall` allowed after a round.
    pub(crate) parameters: [VariableId; 2],
    /// The part of `set` whose rank and fall respect the bounds in `parameters`.
    pub(crate) target: Set,
    /// Shows which valuations can reach the goal or `target`.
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

    /// The condition that the rank is no higher, and the fall no smaller, than at the start of the round.
    pub(crate) fn has_not_risen(&self) -> Formula {
        self.is_within(self.fall.clone())
    }

    fn is_within(&self, slack: Sum) -> Formula {
        let [rank, fall] = self.parameters.map(|id| Sum::of(id.at(Time::Old)));
        let fall_can_vary = self.fall.as_constant().is_none();
        let keeps_falling =
            fall_can_vary.then(|| Formula::compare(self.fall.clone(), Relation::AtLeast, fall));
        let is_low = Formula::compare(self.rank.clone(), Relation::AtMost, rank.plus(&Number::ONE, slack));
        Formula::all([is_low].into_iter().chain(keeps_falling))
    }

    /// The values of the parameters for a round that starts from the current valuation.
    pub(crate) fn values_of_parameters(&self) -> [(Slot, Sum); 2] {
        let [rank, fall] = self.parameters.map(|id| id.at(Time::Old));
        [(rank, self.rank.clone().plus(&Number::MINUS_ONE, self.fall.clone())), (fall, self.fall.clone())]
    }
}
