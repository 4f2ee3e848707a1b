//! The token game: which markings are final, and how transitions change markings when guards are ignored.

use super::{Finals, Marking, Net, TransitionId};
use crate::base::limits::{Limited, Stop};

impl Net {
    /// Whether more tokens never disable a transition nor change what it does.
    pub(crate) fn is_monotone(&self) -> bool {
        self.states().is_none()
            && self.places.iter().all(|place| place.capacity.is_none())
            && self.transitions.iter().all(|t| t.arcs.inhibitors.is_empty() && t.arcs.resets.is_empty())
    }

    /// The marking that properties and proper completion refer to: in a DDSA, the marking that the control
    /// state stands for, and otherwise `marking` itself.
    pub(crate) fn visible<'m>(&'m self, marking: &'m Marking) -> &'m Marking {
        match (self.states(), marking.places().next()) {
            (Some(table), Some(state)) => table.markings.get(state.index()).unwrap_or(marking),
            _ => marking,
        }
    }

    pub(crate) fn is_final(&self, marking: &Marking) -> bool {
        match self.states() {
            Some(table) => marking.places().any(|state| table.is_final.get(state.index()) == Some(&true)),
            None => self.finals.contains(marking),
        }
    }

    /// Whether `marking` violates proper completion.
    pub(crate) fn overshoots(&self, marking: &Marking) -> bool {
        let visible = self.visible(marking);
        match &self.finals {
            Finals::Listed(finals) => {
                let exceeds = |end: &Marking| !end.is_empty() && visible.strictly_covers(end);
                finals.iter().any(exceeds) && !self.is_final(marking)
            }
            Finals::OnSinks(sinks) => visible
                .entries()
                .iter()
                .any(|(place, tokens)| *tokens > 1 && sinks.binary_search(place).is_ok()),
        }
    }

    /// The markings that firing `transition` can lead to, guards aside. Only a DDSA can have several.
    pub(crate) fn successors(&self, marking: &Marking, transition: TransitionId) -> Limited<Vec<Marking>> {
        let arcs = &self.transition(transition).arcs;
        if self.states().is_some() {
            let leaving = arcs.moves.iter().filter(|(from, _)| marking.tokens(*from) > 0);
            return Ok(leaving.map(|(_, to)| Marking::single(*to)).collect());
        }
        let inhibited =
            arcs.inhibitors.entries().iter().any(|&(place, weight)| marking.tokens(place) >= weight);
        if inhibited || !marking.covers(&arcs.inputs) {
            return Ok(Vec::new());
        }
        let mut next = marking.beyond(&arcs.inputs);
        for place in arcs.resets.places() {
            next.set(place, 0);
        }
        for &(place, weight) in arcs.outputs.entries() {
            let tokens =
                next.tokens(place).checked_add(weight).filter(|&tokens| tokens <= Marking::MAX_TOKENS);
            let tokens = tokens.ok_or(Stop::Tokens)?;
            if self.place(place).capacity.is_some_and(|capacity| tokens > capacity) {
                return Ok(Vec::new());
            }
            next.set(place, tokens);
        }
        Ok(vec![next])
    }

    pub(crate) fn has_tokens(&self, marking: &Marking, transition: TransitionId) -> bool {
        self.successors(marking, transition).is_ok_and(|next| !next.is_empty())
    }
}
