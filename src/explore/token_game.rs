//! The token game on packed markings, with guards ignored.

use smallvec::SmallVec;

use super::Vertex;
use super::store::{Packed, Store, Unpacked};
use crate::base::limits::{Limited, Stop};
use crate::model::{Marking, Net, PlaceId, TransitionId};

/// What a transition does to one place.
struct Effect {
    place: PlaceId,
    /// A reset arc takes all tokens.
    takes: u64,
    gives: u64,
    capacity: u64,
}

/// What enables a transition.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Needs {
    /// A token on its first input place is enough.
    OneToken,
    /// All its arcs must be checked.
    More,
}

pub(super) struct TokenGame<'n> {
    pub(super) net: &'n Net,
    /// Per place, the transitions for which it is the first input.
    by_first_input: Vec<SmallVec<[(TransitionId, Needs); 2]>>,
    without_inputs: Vec<TransitionId>,
    effects: Vec<Vec<Effect>>,
    tokens: Vec<u64>,
    current: Unpacked,
}

impl<'n> TokenGame<'n> {
    pub(super) fn new(net: &'n Net) -> Self {
        let mut by_first_input = vec![SmallVec::new(); net.places.len()];
        let mut without_inputs = Vec::new();
        let mut effects = Vec::new();
        for id in net.transition_ids() {
            let arcs = &net.transition(id).arcs;
            match arcs.inputs.entries() {
                [] => without_inputs.push(id),
                [(place, 1)] if arcs.inhibitors.is_empty() => {
                    by_first_input[place.index()].push((id, Needs::OneToken))
                }
                [(place, _), ..] => by_first_input[place.index()].push((id, Needs::More)),
            }
            let mut places: Vec<PlaceId> =
                [&arcs.inputs, &arcs.outputs, &arcs.resets].into_iter().flat_map(Marking::places).collect();
            places.sort_unstable();
            places.dedup();
            let effect = |place: PlaceId| Effect {
                place,
                takes: if arcs.resets.tokens(place) > 0 { u64::MAX } else { arcs.inputs.tokens(place) },
                gives: arcs.outputs.tokens(place),
                capacity: net.place(place).capacity.unwrap_or(u64::MAX),
            };
            effects.push(places.into_iter().map(effect).collect());
        }
        Self {
            net,
            by_first_input,
            without_inputs,
            effects,
            tokens: vec![0; net.places.len()],
            current: Unpacked::default(),
        }
    }

    /// Makes the marking of `vertex` the current one.
    pub(super) fn load(&mut self, store: &Store, vertex: Vertex) {
        for (place, _) in &self.current.entries {
            self.tokens[place.index()] = 0;
        }
        store.unpack(vertex, &mut self.current);
        for &(place, tokens) in &self.current.entries {
            self.tokens[place.index()] = tokens;
        }
    }

    pub(super) fn marked(&self) -> &[(PlaceId, u64)] {
        &self.current.entries
    }

    #[inline]
    pub(super) fn tokens(&self, place: PlaceId) -> u64 {
        self.tokens[place.index()]
    }

    /// Whether the current marking enables the transition. Capacities are left to [`Self::fire`].
    #[inline]
    fn enables(&self, transition: TransitionId) -> bool {
        let arcs = &self.net.transition(transition).arcs;
        arcs.inputs.entries().iter().all(|&(place, weight)| self.tokens(place) >= weight)
            && arcs.inhibitors.entries().iter().all(|&(place, weight)| self.tokens(place) < weight)
    }

    pub(super) fn enabled(&self, into: &mut Vec<TransitionId>) {
        into.clear();
        for (place, _) in self.marked() {
            for &(transition, needs) in &self.by_first_input[place.index()] {
                if needs == Needs::OneToken || self.enables(transition) {
                    into.push(transition);
                }
            }
        }
        into.extend(self.without_inputs.iter().filter(|&&transition| self.enables(transition)));
    }

    /// Writes the marking after an enabled transition. Returns whether the capacities allow it.
    #[inline]
    pub(super) fn fire(&self, transition: TransitionId, next: &mut Packed) -> Limited<bool> {
        next.clear();
        let entries = &self.current.entries;
        let mut copied = 0;
        for effect in &self.effects[transition.index()] {
            let before = self.tokens[effect.place.index()];
            let after = before.saturating_sub(effect.takes).saturating_add(effect.gives);
            if after > effect.capacity {
                return Ok(false);
            }
            if after > Marking::MAX_TOKENS {
                return Err(Stop::Tokens);
            }
            let at = copied + entries[copied..].partition_point(|(place, _)| *place < effect.place);
            next.push_entries_of(&self.current, copied..at);
            next.push(effect.place, after);
            copied = at + usize::from(before > 0);
        }
        next.push_entries_of(&self.current, copied..entries.len());
        next.finish();
        Ok(true)
    }
}
