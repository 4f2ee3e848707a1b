//! Which places may hold tokens at the same time (Kovalyov, 1992).
//!
//! A token that a firing leaves alone was there together with all of the transition's inputs, and is then
//! there together with its outputs. The least relation with that rule includes every reachable marking.

use fixedbitset::FixedBitSet;

use super::Neighbours;
use crate::base::limits::{Budget, Limited};
use crate::model::{Marking, Net, PlaceId};

pub(crate) struct Concurrency {
    can_be_marked: FixedBitSet,
    /// Per place, the places that may be marked together with it. A place is in its own row if it may hold
    /// two tokens.
    rows: Vec<FixedBitSet>,
}

impl Concurrency {
    pub(super) fn new(net: &Net, start: &Marking, neighbours: &Neighbours, budget: &Budget) -> Limited<Self> {
        let places = net.places.len();
        budget.hold(places * places / 8)?;
        budget.spend(places * places / 2048)?;
        let none = FixedBitSet::with_capacity(places);
        let mut relation = Self { rows: vec![none.clone(); places], can_be_marked: none.clone() };
        relation.add(start, none, budget)?;
        loop {
            let mut has_grown = false;
            for &transition in &neighbours.causal_order {
                let arcs = &net.transition(transition).arcs;
                budget.spend(
                    (1 + arcs.inputs.entries().len())
                        * (1 + places / 2048 + arcs.inputs.entries().len() / 32),
                )?;
                if relation.allows(&arcs.inputs) {
                    has_grown |= relation.add(&arcs.outputs, relation.beside(&arcs.inputs), budget)?;
                }
            }
            if !has_grown {
                return Ok(relation);
            }
        }
    }

    /// Makes the places of `tokens` concurrent with each other and with each of `others`. Returns whether the relation grew.
    fn add(&mut self, tokens: &Marking, others: FixedBitSet, budget: &Budget) -> Limited<bool> {
        let mut all = others.clone();
        all.extend(tokens.places().map(PlaceId::index));
        let mut has_grown = false;
        for &(place, count) in tokens.entries() {
            let place = place.index();
            has_grown |= !self.can_be_marked.put(place);
            let is_new = |&other: &usize| other != place || count > 1 || others.contains(place);
            let fresh: Vec<usize> = all.difference(&self.rows[place]).filter(is_new).collect();
            budget.spend(1 + all.len() / 2048 + fresh.len() / 8)?;
            for other in fresh {
                self.rows[place].insert(other);
                self.rows[other].insert(place);
                has_grown = true;
            }
        }
        Ok(has_grown)
    }

    /// Whether a reachable marking may cover `tokens`. Only `false` is certain.
    pub(crate) fn allows(&self, tokens: &Marking) -> bool {
        tokens.entries().iter().all(|&(place, count)| {
            let fits = |other: PlaceId| (other == place && count == 1) || self.are_concurrent(place, other);
            self.can_be_marked.contains(place.index()) && tokens.places().all(fits)
        })
    }

    pub(crate) fn are_concurrent(&self, first: PlaceId, second: PlaceId) -> bool {
        self.rows[first.index()].contains(second.index())
    }

    /// The places that may hold a further token while `tokens` are there.
    pub(crate) fn beside(&self, tokens: &Marking) -> FixedBitSet {
        let mut beside = self.can_be_marked.clone();
        for place in tokens.places() {
            beside.intersect_with(&self.rows[place.index()]);
        }
        beside
    }
}
