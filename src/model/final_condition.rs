//! The final markings as a constraint on tokens.

use super::{Finals, Formula, Marking, Net, PlaceId, Sum};
use crate::syntax::Relation;

impl Formula {
    /// Compares the total number of tokens on these distinct places with a number.
    pub(crate) fn token_count(
        places: impl IntoIterator<Item = PlaceId>,
        relation: Relation,
        tokens: u64,
    ) -> Self {
        Self::compare(Sum::tokens(places), relation, Sum::constant(tokens.into()))
    }
}

impl Net {
    pub(crate) fn final_condition(&self) -> Formula {
        if self.states().is_some() {
            let states = self.place_ids().filter(|&state| self.is_final(&Marking::single(state)));
            return Formula::token_count(states, Relation::Greater, 0);
        }
        match &self.finals {
            Finals::Listed(finals) => Formula::any(finals.iter().map(|end| self.is_exactly(end))),
            Finals::OnSinks(sinks) => {
                let others = self.place_ids().filter(|place| sinks.binary_search(place).is_err());
                Formula::token_count(others, Relation::AtMost, 0)
            }
        }
    }

    fn is_exactly(&self, marking: &Marking) -> Formula {
        let entries = marking.entries().iter();
        let marked = entries.map(|&(place, tokens)| Formula::token_count([place], Relation::Equal, tokens));
        let others = self.place_ids().filter(|&place| marking.tokens(place) == 0);
        Formula::all(marked.chain([Formula::token_count(others, Relation::AtMost, 0)]))
    }
}
