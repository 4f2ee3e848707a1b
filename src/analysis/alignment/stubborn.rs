//! The transitions that are worth firing before the next event of a case.
//!
//! Steps that the next event does not need can wait until after it, at the same cost. So it is enough to fire
//! from a stubborn set: one that holds the transitions which the event can match, a way to enable each member
//! that lacks its tokens, and all that depends on each member that has them. In any run up to the event, the
//! first step from that set can then be moved to the front.

use crate::base::id_type;
use crate::model::{Arcs, Finals, Marking, Net, PlaceId, TransitionId};

id_type!(GroupId);

/// The transitions that do one thing to one place.
#[derive(Clone, Copy)]
enum OnPlace {
    Raise,
    Lower,
    Consume,
    Produce,
    AreInhibited,
    Reset,
}

const GROUPS_PER_PLACE: usize = 6;

fn of_place(place: PlaceId, effect: OnPlace) -> GroupId {
    GroupId::new(GROUPS_PER_PLACE * place.index() + effect as usize)
}

/// The places on which a firing can leave more tokens, and those on which it can leave fewer.
fn changed_places(arcs: &Arcs) -> (Vec<PlaceId>, Vec<PlaceId>) {
    let refilled = arcs.resets.places().filter(|&place| arcs.outputs.tokens(place) > 0);
    (
        arcs.outputs.beyond(&arcs.inputs).places().chain(refilled).collect(),
        arcs.inputs.beyond(&arcs.outputs).places().chain(arcs.resets.places()).collect(),
    )
}

pub(super) struct StubbornSets<'n> {
    net: &'n Net,
    groups: Vec<Vec<TransitionId>>,
    /// Per transition, the groups that it may disable, or with which its order matters.
    dependent: Vec<Vec<GroupId>>,
    /// A group or transition is in the present set if its entry here is `round`.
    group_rounds: Vec<u64>,
    transition_rounds: Vec<u64>,
    round: u64,
    members: Vec<TransitionId>,
}

impl<'n> StubbornSets<'n> {
    pub(super) fn new(net: &'n Net) -> Self {
        let first_of_variables = GROUPS_PER_PLACE * net.places.len();
        let readers = |variable: usize| GroupId::new(first_of_variables + 2 * variable);
        let writers = |variable: usize| GroupId::new(first_of_variables + 2 * variable + 1);
        let mut groups = vec![Vec::new(); first_of_variables + 2 * net.variables.len()];
        for (id, transition) in net.transition_ids().zip(&net.transitions) {
            let arcs = &transition.arcs;
            let (raised, lowered) = changed_places(arcs);
            for (effect, places) in [
                (OnPlace::Raise, raised),
                (OnPlace::Lower, lowered),
                (OnPlace::Consume, arcs.inputs.places().collect()),
                (OnPlace::Produce, arcs.outputs.places().collect()),
                (OnPlace::AreInhibited, arcs.inhibitors.places().collect()),
                (OnPlace::Reset, arcs.resets.places().collect()),
            ] {
                for place in places {
                    groups[of_place(place, effect).index()].push(id);
                }
            }
            let reading = transition.reads.iter().map(|variable| readers(variable.index()));
            for group in reading.chain(transition.writes.iter().map(|variable| writers(variable.index()))) {
                groups[group.index()].push(id);
            }
        }
        let dependent_on = |id: TransitionId| {
            let transition = net.transition(id);
            let arcs = &transition.arcs;
            let (raised, lowered) = changed_places(arcs);
            let mut found: Vec<GroupId> =
                lowered.into_iter().map(|place| of_place(place, OnPlace::Consume)).collect();
            for place in raised {
                found.push(of_place(place, OnPlace::AreInhibited));
                found.extend(net.place(place).capacity.map(|_| of_place(place, OnPlace::Produce)));
            }
            found.extend(arcs.resets.places().map(|place| of_place(place, OnPlace::Produce)));
            let touched = [&arcs.inputs, &arcs.outputs, &arcs.resets].into_iter().flat_map(Marking::places);
            found.extend(touched.map(|place| of_place(place, OnPlace::Reset)));
            found.extend(transition.reads.iter().map(|variable| writers(variable.index())));
            for variable in transition.writes.iter().map(|variable| variable.index()) {
                if !groups[readers(variable).index()].is_empty() {
                    found.extend([readers(variable), writers(variable)]);
                }
            }
            found.retain(|group| !groups[group.index()].is_empty());
            found
        };
        Self {
            net,
            dependent: net.transition_ids().map(dependent_on).collect(),
            group_rounds: vec![0; groups.len()],
            transition_rounds: vec![0; net.transitions.len()],
            groups,
            round: 0,
            members: Vec::new(),
        }
    }

    /// The members that have their tokens, of a stubborn set for firing one of `goals`.
    pub(super) fn before_firing(&mut self, marking: &Marking, goals: &[TransitionId]) -> Vec<TransitionId> {
        self.begin();
        for &goal in goals {
            self.add(goal);
        }
        self.close(marking)
    }

    /// Likewise for reaching a final marking. Each needs some place to gain or lose tokens.
    pub(super) fn before_finishing(&mut self, marking: &Marking) -> Vec<TransitionId> {
        self.begin();
        match &self.net.finals {
            Finals::Listed(finals) => {
                for end in finals {
                    let (surplus, lacking) = (marking.beyond(end), end.beyond(marking));
                    if surplus.is_empty() {
                        self.add_smallest(lacking.places().map(|place| of_place(place, OnPlace::Raise)));
                    } else {
                        self.add_smallest(surplus.places().map(|place| of_place(place, OnPlace::Lower)));
                    }
                }
            }
            Finals::OnSinks(sinks) => {
                let inner = marking.places().filter(|place| sinks.binary_search(place).is_err());
                self.add_smallest(inner.map(|place| of_place(place, OnPlace::Lower)));
            }
        }
        self.close(marking)
    }

    /// How many transitions the last set had.
    pub(super) fn last_size(&self) -> usize {
        self.members.len()
    }

    fn begin(&mut self) {
        self.round += 1;
        self.members.clear();
    }

    fn add(&mut self, transition: TransitionId) {
        if std::mem::replace(&mut self.transition_rounds[transition.index()], self.round) != self.round {
            self.members.push(transition);
        }
    }

    fn add_group(&mut self, group: GroupId) {
        if std::mem::replace(&mut self.group_rounds[group.index()], self.round) != self.round {
            for index in 0..self.groups[group.index()].len() {
                self.add(self.groups[group.index()][index]);
            }
        }
    }

    /// Adds the group that brings the fewest transitions, and says whether there was any to choose from.
    fn add_smallest(&mut self, groups: impl Iterator<Item = GroupId>) -> bool {
        let size = |group: &GroupId| {
            if self.group_rounds[group.index()] == self.round { 0 } else { self.groups[group.index()].len() }
        };
        let smallest = groups.min_by_key(size);
        smallest.inspect(|&group| self.add_group(group)).is_some()
    }

    fn close(&mut self, marking: &Marking) -> Vec<TransitionId> {
        let (net, mut enabled, mut next) = (self.net, Vec::new(), 0);
        while let Some(&member) = self.members.get(next) {
            next += 1;
            if !self.add_smallest(remedies(net, marking, &net.transition(member).arcs)) {
                enabled.push(member);
                for index in 0..self.dependent[member.index()].len() {
                    self.add_group(self.dependent[member.index()][index]);
                }
            }
        }
        enabled.sort_unstable();
        enabled
    }
}

/// For each place that keeps a transition from firing, the group of which a member must fire first.
fn remedies(net: &Net, marking: &Marking, arcs: &Arcs) -> impl Iterator<Item = GroupId> {
    let lacking = arcs.inputs.entries().iter().filter(|&&(place, needed)| marking.tokens(place) < needed);
    let inhibiting =
        arcs.inhibitors.entries().iter().filter(|&&(place, limit)| marking.tokens(place) >= limit);
    let full = arcs.outputs.entries().iter().filter(move |&&(place, added)| {
        net.place(place).capacity.is_some_and(|capacity| {
            let is_emptied = arcs.resets.tokens(place) > 0;
            let left =
                if is_emptied { 0 } else { marking.tokens(place).saturating_sub(arcs.inputs.tokens(place)) };
            left.saturating_add(added) > capacity
        })
    });
    let raising = lacking.map(|&(place, _)| of_place(place, OnPlace::Raise));
    raising.chain(inhibiting.chain(full).map(|&(place, _)| of_place(place, OnPlace::Lower)))
}
