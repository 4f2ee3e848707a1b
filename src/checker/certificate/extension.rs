//! Variables that a proof has besides the net's own, and what they stand for.

use crate::base::limits::Limited;
use crate::model::{Formula, Part, PlaceId, Slot, Time, VariableId};
use crate::sets::{Engine, Set};

#[derive(Default)]
pub(crate) struct Extension {
    pub(crate) counters: Vec<(PlaceId, VariableId)>,
    /// Inner ones first.
    pub(crate) products: Vec<(VariableId, Part)>,
    /// They stand for nothing, and no step changes them.
    pub(crate) parameters: Vec<VariableId>,
    /// Per transition. Empty if no transition has any.
    pub(crate) movers: Vec<Vec<Mover>>,
}

/// Who picks a new value.
#[derive(Clone)]
pub(crate) enum Mover {
    Case(Slot),
    /// It is that of a product or quotient, of which only the laws are known.
    Arithmetic {
        slot: Slot,
        term: Part,
        laws: Formula,
    },
}

impl Mover {
    pub(crate) fn slot(&self) -> Slot {
        let (Self::Case(slot) | Self::Arithmetic { slot, .. }) = self;
        *slot
    }

    /// `movers`, and then the case for all else that is written.
    pub(crate) fn completed(movers: &[Self], writes: &[VariableId]) -> Vec<Self> {
        let others = writes
            .iter()
            .map(|id| id.at(Time::New))
            .filter(|&slot| movers.iter().all(|mover| mover.slot() != slot));
        movers.iter().cloned().chain(others.map(Self::Case)).collect()
    }

    /// Where the case can be sure that `allowed` holds after this move.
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
