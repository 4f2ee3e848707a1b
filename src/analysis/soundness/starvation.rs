//! Which dead transitions are dead only because another one is.

use std::collections::VecDeque;

use super::{CheckResults, DeadCause};
use crate::model::{Net, PlaceId, TransitionId};

/// A dead transition, and those that never get their tokens because it never fires.
pub(crate) struct DeadGroup {
    pub(crate) root: TransitionId,
    pub(crate) starved: Vec<TransitionId>,
}

impl CheckResults {
    /// Each dead transition is in one group.
    pub(crate) fn dead_groups(&self, net: &Net) -> Vec<DeadGroup> {
        let dead = self.failing(super::Check::NoDeadTransitions);
        let mut is_dead = vec![false; net.transitions.len()];
        for id in &dead {
            is_dead[id.index()] = true;
        }
        let feeders = Feeders::of(net, &is_dead);
        let mut waiting = vec![Vec::new(); net.places.len()];
        let mut is_starved = vec![false; net.transitions.len()];
        for &id in dead.iter().filter(|&&id| self.dead_cause(id) != DeadCause::Guard) {
            for place in net.transition(id).arcs.inputs.places().filter(|&place| feeders.are_all_dead(place))
            {
                waiting[place.index()].push(id);
                is_starved[id.index()] = true;
            }
        }
        // In a cycle of dead transitions that no token enters, each is starved by another. Starved
        // transitions are therefore tried as roots too, after the true roots.
        let (starved, roots): (Vec<TransitionId>, Vec<_>) =
            dead.iter().partition(|id| is_starved[id.index()]);
        let mut is_listed = vec![false; net.transitions.len()];
        let mut groups = Vec::new();
        for root in roots.into_iter().chain(starved) {
            if std::mem::replace(&mut is_listed[root.index()], true) {
                continue;
            }
            let mut group = DeadGroup { root, starved: Vec::new() };
            let mut queue = VecDeque::from([root]);
            while let Some(id) = queue.pop_front() {
                for place in net.transition(id).arcs.outputs.places() {
                    for next in std::mem::take(&mut waiting[place.index()]) {
                        if !std::mem::replace(&mut is_listed[next.index()], true) {
                            group.starved.push(next);
                            queue.push_back(next);
                        }
                    }
                }
            }
            groups.push(group);
        }
        groups
    }
}

/// Per place, where its tokens could come from.
struct Feeders {
    has_dead: Vec<bool>,
    /// Whether the place is marked initially, or is fed by a transition that is not known to be dead.
    has_other: Vec<bool>,
}

impl Feeders {
    fn of(net: &Net, is_dead: &[bool]) -> Self {
        let (mut has_dead, mut has_other) = (vec![false; net.places.len()], vec![false; net.places.len()]);
        for place in net.initial.iter().flat_map(|marking| marking.places()) {
            has_other[place.index()] = true;
        }
        for (transition, &is_dead) in net.transitions.iter().zip(is_dead) {
            for place in transition.arcs.outputs.places() {
                (if is_dead { &mut has_dead } else { &mut has_other })[place.index()] = true;
            }
        }
        Self { has_dead, has_other }
    }

    fn are_all_dead(&self, place: PlaceId) -> bool {
        self.has_dead[place.index()] && !self.has_other[place.index()]
    }
}
