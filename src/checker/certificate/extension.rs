//! Variables that a proof has besides the net's own, and what they stand for.

use crate::base::limits::Limited;
use crate::model::{Formula, Part, PlaceId, Slot, Time, VariableId};
use crate::sets::{Engine, Set};

#[derive(Default)]
pub(crate) struct Extension {
    /// Places whose tokens a variable counts.
    pub(crate) counters: Vec<(PlaceId, VariableId)>,
    /// Variables that stand for a product or quotient, each after those that it contains.
    pub(crate) products: Vec<(VariableId, Part)>,
    /// Free constants of the proof, which no step changes.
    pub(crate) parameters: Vec<VariableId>,
    /// Per transition, who picks each new value, in order. Empty if no transition has a product or quotient.
    pub(crate) movers: Vec<Vec<Mover>>,
}

/// Who picks a new value, when a step is seen as a game between the case and the arithmetic.
#[derive(Clone)]
pub(crate) enum Mover {
    /// The case may pick any value that the guard allows.
    Case(Slot),
    /// The value of a product or quotient. Only `laws` are known of it, so every value that obeys them must do.
    Arithmetic { slot: Slot, term: Part, laws: Formula },
}

impl Mover {
    pub(crate) fn slot(&self) -> Slot {
        let (Self::Case(slot) | Self::Arithmetic { slot, .. }) = self;
        *slot
    }

    /// `movers`, followed by [`Self::Case`] for each other variable in `writes`.
    pub(crate) fn completed(movers: &[Self], writes: &[VariableId]) -> Vec<Self> {
        let others = writes
            .iter()
            .map(|id| id.at(Time::New))
            .filter(|&slot| movers.iter().all(|mover| mover.slot() != slot));
        movers.iter().cloned().chain(others.map(Self::Case)).collect()
    }

    /// The valuations in which the case can force `allowed`: by some value of its own, or for all values of a product.
    pub(crate) fn eliminated(&self, engine: &mut Engine<'_>, allowed: Set) -> Limited<Set> {
        let Self::Arithmetic { slot, laws, .. } = self else {
            return engine.sets.exists(allowed, &[self.slot()]);
        };
        let lawful = engine.sets.satisfying(laws)?;
        let refused = engine.sets.minus(lawful, allowed)?;
        let refused = engine.sets.exists(refused, &[*slot])?;
        engine.sets.not(refused)
    }
}
