//! Which elements are to blame for each kind of fault.

use indexmap::IndexMap;

use crate::analysis::{Cause, Check, StuckMarking};
use crate::model::{Element, Finals, Marking, Net, PlaceId, Run, TransitionId};

/// The part that an element plays in a fault. The most specific comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    /// The transition can never fire.
    Dead,
    /// The transition has its tokens, and its guard is false.
    Blocks,
    /// The place holds a token of a stuck case.
    Stuck,
    /// The place holds a token too many.
    Surplus,
    /// The transition is in no run that gets to the end.
    InNoFinishingRun,
    /// The place is in a final marking that no run reaches.
    Unreached,
    /// The transition is the last step of the run that shows the fault.
    LastStep,
    /// A note or a property speaks of it.
    Mentioned,
}

/// The element at fault, then the related ones. An element keeps the first role that it is given.
#[derive(Clone, Debug, Default)]
pub(crate) struct Blame(IndexMap<Element, Role>);

impl Blame {
    pub(crate) fn roles(&self) -> impl Iterator<Item = (Element, Role)> {
        self.0.iter().map(|(&element, &role)| (element, role))
    }

    pub(crate) fn elements(&self) -> impl Iterator<Item = Element> {
        self.0.keys().copied()
    }

    pub(crate) fn role(&self, element: Element) -> Option<Role> {
        self.0.get(&element).copied()
    }

    fn and(mut self, roles: impl IntoIterator<Item = (Element, Role)>) -> Self {
        for (element, role) in roles {
            self.0.entry(element).or_insert(role);
        }
        self
    }

    fn and_places(self, role: Role, places: impl IntoIterator<Item = PlaceId>) -> Self {
        self.and(places.into_iter().map(|place| (Element::Place(place), role)))
    }

    pub(super) fn of_transitions(role: Role, transitions: impl IntoIterator<Item = TransitionId>) -> Self {
        Self::default().and(transitions.into_iter().map(|transition| (Element::Transition(transition), role)))
    }

    pub(super) fn mentioning(elements: impl IntoIterator<Item = Element>) -> Self {
        Self::default().and(elements.into_iter().map(|element| (element, Role::Mentioned)))
    }

    pub(super) fn of_last_step(run: &Run) -> Self {
        Self::of_transitions(Role::LastStep, run.last_transition())
    }

    /// The guards that block, or else the step that led there, and the places where the case waits.
    pub(crate) fn of_stuck(net: &Net, stuck: StuckMarking<'_>) -> Self {
        let blocked: Vec<TransitionId> = stuck.blocked().iter().map(|guard| guard.transition.index).collect();
        let transitions = if blocked.is_empty() {
            Self::of_last_step(stuck.witness().run)
        } else {
            Self::of_transitions(Role::Blocks, stuck.deciding_guards().into_iter().chain(blocked.clone()))
        };
        // Tokens that no blocked transition would take belong to other branches, which are not at fault.
        let is_input =
            |place: &PlaceId| blocked.iter().any(|&id| net.transition(id).arcs.inputs.tokens(*place) > 0);
        let (waiting, others): (Vec<_>, Vec<_>) = stuck.marking().marking.places().partition(is_input);
        transitions.and_places(Role::Stuck, if waiting.is_empty() { others } else { waiting })
    }

    pub(super) fn of_cause(net: &Net, cause: &Cause<'_>) -> Self {
        let markings = cause.markings().iter();
        markings.fold(Self::default(), |blame, &stuck| blame.and(Self::of_stuck(net, stuck).0))
    }

    pub(super) fn of_overshoot(net: &Net, check: Check, run: &Run) -> Self {
        let places: Vec<PlaceId> = if check == Check::EndMarkedOnce {
            let end = net.visible(&run.end().marking).clone();
            let is_overfull =
                |&place: &PlaceId| (1..end.tokens(place)).contains(&net.finals.most_tokens(place));
            end.places().filter(is_overfull).collect()
        } else {
            surplus(net, run).places().collect()
        };
        Self::of_last_step(run).and_places(Role::Surplus, places)
    }

    pub(super) fn of_unbounded(smaller: &Run, larger: &Run) -> Self {
        let extra = larger.end().marking.beyond(&smaller.end().marking);
        Self::of_last_step(larger).and_places(Role::Surplus, extra.places())
    }

    pub(super) fn of_unreached_end(net: &Net) -> Self {
        let final_places = net.place_ids().filter(|&place| net.finals.most_tokens(place) > 0);
        Self::default().and_places(Role::Unreached, final_places)
    }
}

/// The surplus tokens at the end of `run`: those beyond the final marking that it covers or, if the final
/// markings are defined by sinks, those on sinks that hold more than one.
pub(crate) fn surplus(net: &Net, run: &Run) -> Marking {
    let end = net.visible(&run.end().marking).clone();
    match &net.finals {
        Finals::Listed(finals) => finals
            .iter()
            .find(|marking| end.covers(marking))
            .map_or_else(|| end.clone(), |marking| end.beyond(marking)),
        Finals::OnSinks(sinks) => end
            .entries()
            .iter()
            .copied()
            .filter(|(place, tokens)| *tokens > 1 && sinks.contains(place))
            .collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_element_keeps_its_first_position_and_role() {
        let (first, second) = (TransitionId::new(7), TransitionId::new(2));
        let blame = Blame::of_transitions(Role::Blocks, [first])
            .and(Blame::of_transitions(Role::LastStep, [second, first]).0);
        assert_eq!(
            Vec::from_iter(blame.roles()),
            [(Element::Transition(first), Role::Blocks), (Element::Transition(second), Role::LastStep)]
        );
    }
}
