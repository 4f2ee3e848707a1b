//! The transitions around each place and variable.

use crate::base::outcome::Outcome;
use crate::model::{Marking, Net, TransitionId};

pub(crate) struct Neighbours {
    /// Per place, the transitions that need tokens on it.
    pub(crate) consumers: Vec<Vec<TransitionId>>,
    /// Per place, the transitions that leave more tokens on it than they take.
    pub(crate) producers: Vec<Vec<TransitionId>>,
    /// Per variable, the transitions that write it.
    pub(crate) writers: Vec<Vec<TransitionId>>,
    /// See [`in_causal_order`].
    pub(crate) causal_order: Vec<TransitionId>,
}

impl Neighbours {
    pub(super) fn new(net: &Net, start: &Marking) -> Self {
        let mut consumers = vec![Vec::new(); net.places.len()];
        let mut producers = vec![Vec::new(); net.places.len()];
        let mut writers = vec![Vec::new(); net.variables.len()];
        for (id, transition) in net.transition_ids().zip(&net.transitions) {
            for place in transition.arcs.inputs.places() {
                consumers[place.index()].push(id);
            }
            for &(place, weight) in transition.arcs.outputs.entries() {
                if weight > transition.arcs.inputs.tokens(place) {
                    producers[place.index()].push(id);
                }
            }
            for variable in &transition.writes {
                writers[variable.index()].push(id);
            }
        }
        let causal_order = in_causal_order(net, start, &vec![Outcome::Unknown; net.transitions.len()]);
        Self { consumers, producers, writers, causal_order }
    }
}

/// The transitions whose input places can each be marked, ordered so that every input place is marked at the start
/// or by an earlier transition. Those that `fires` says are dead are listed, but mark nothing.
pub(crate) fn in_causal_order(net: &Net, start: &Marking, fires: &[Outcome]) -> Vec<TransitionId> {
    let mut waiting = vec![smallvec::SmallVec::<[TransitionId; 4]>::new(); net.places.len()];
    let mut missing = vec![0_usize; net.transitions.len()];
    for id in net.transition_ids() {
        for place in net.transition(id).arcs.inputs.places().filter(|&place| start.tokens(place) == 0) {
            waiting[place.index()].push(id);
            missing[id.index()] += 1;
        }
    }
    let mut order: Vec<TransitionId> = net.transition_ids().filter(|id| missing[id.index()] == 0).collect();
    let mut done = 0;
    while let Some(&id) = order.get(done) {
        done += 1;
        if fires[id.index()] == Outcome::Fails {
            continue;
        }
        for place in net.transition(id).arcs.outputs.places() {
            for next in std::mem::take(&mut waiting[place.index()]) {
                missing[next.index()] -= 1;
                if missing[next.index()] == 0 {
                    order.push(next);
                }
            }
        }
    }
    order
}
