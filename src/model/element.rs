//! The parts of a net that a diagnostic can point at.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Net, PlaceId, TransitionId, VariableId};
use crate::base::note::ElementName;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Element {
    Place(PlaceId),
    Transition(TransitionId),
    Variable(VariableId),
}

impl Element {
    /// Its key in results: the id of a node, or a variable's name as the file declares it.
    pub(crate) fn id(self, net: &Net) -> &str {
        match self {
            Self::Place(place) => &net.place(place).id,
            Self::Transition(transition) => &net.transition(transition).id,
            Self::Variable(variable) => &net.variable(variable).spelling,
        }
    }

    /// The element's byte range in the file. For a transition with a guard, this is the range of the guard.
    pub(crate) fn span(self, net: &Net) -> Option<Range<usize>> {
        match self {
            Self::Place(place) => net.place(place).origin.clone(),
            Self::Transition(transition) => {
                let origin = &net.transition(transition).origin;
                Some(
                    origin
                        .guard
                        .as_ref()
                        .filter(|guard| !guard.is_empty())
                        .unwrap_or(&origin.element)
                        .clone(),
                )
            }
            Self::Variable(variable) => net.variable(variable).origin.clone(),
        }
    }

    pub(crate) fn all(net: &Net) -> impl Iterator<Item = Self> {
        let places = net.place_ids().map(Self::Place);
        let transitions = net.transition_ids().map(Self::Transition);
        places.chain(transitions).chain(net.variable_ids().take(net.declared().len()).map(Self::Variable))
    }

    pub(crate) fn name(self, net: &Net) -> ElementName {
        let id = self.id(net).to_owned();
        match self {
            Self::Place(_) => ElementName::Place(id),
            Self::Transition(_) => ElementName::Transition(id),
            Self::Variable(_) => ElementName::Variable(id),
        }
    }

    /// Every element of the net by its name, for finding the elements that a note refers to.
    pub(crate) fn by_name(net: &Net) -> FxHashMap<ElementName, Self> {
        Self::all(net).map(|element| (element.name(net), element)).collect()
    }
}
