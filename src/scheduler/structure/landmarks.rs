//! The transitions that must have fired before a given one can. They only steer searches, and prove nothing.

use fixedbitset::FixedBitSet;

use super::Neighbours;
use crate::base::limits::{Budget, Limited};
use crate::model::{Marking, Net, TransitionId};

pub(crate) struct Landmarks {
    /// Per place, the transitions that every run fires before it marks the place. `None` if no run can mark
    /// it.
    of_places: Vec<Option<FixedBitSet>>,
    transitions: usize,
}

impl Landmarks {
    pub(super) fn new(net: &Net, start: &Marking, neighbours: &Neighbours, budget: &Budget) -> Limited<Self> {
        let transitions = net.transitions.len();
        budget.hold(net.places.len() * transitions / 8)?;
        let mut landmarks = Self { of_places: vec![None; net.places.len()], transitions };
        for place in start.places() {
            landmarks.of_places[place.index()] = Some(FixedBitSet::with_capacity(transitions));
        }
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &transition in &neighbours.causal_order {
                let arcs = &net.transition(transition).arcs;
                budget.spend(
                    (1 + arcs.inputs.entries().len() + arcs.outputs.entries().len())
                        * (1 + transitions / 2048),
                )?;
                let mut fired = landmarks.before(&arcs.inputs);
                fired.insert(transition.index());
                for place in arcs.outputs.places() {
                    let known = landmarks.of_places[place.index()].get_or_insert_with(|| fired.clone());
                    has_changed |= !known.is_subset(&fired);
                    known.intersect_with(&fired);
                }
            }
        }
        Ok(landmarks)
    }

    /// Transitions that every run fires before it has marked all places of `tokens`.
    pub(crate) fn before(&self, tokens: &Marking) -> FixedBitSet {
        let mut all = FixedBitSet::with_capacity(self.transitions);
        for of_place in tokens.places().filter_map(|place| self.of_places[place.index()].as_ref()) {
            all.union_with(of_place);
        }
        all
    }

    pub(crate) fn listed_before(&self, tokens: &Marking) -> Vec<TransitionId> {
        self.before(tokens).ones().map(TransitionId::new).collect()
    }
}
