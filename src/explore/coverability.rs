//! The Karp–Miller graph, which shows what an unbounded net can never do.

use indexmap::IndexSet;

use super::graph::adjacency;
use super::store::{Packed, Store};
use super::{Firings, Graph, MarkingGraph, Over, Vertex};
use crate::base::limits::{Budget, Limited};
use crate::model::{Arcs, Marking, Net};

/// `None` if the net is not monotone, or the graph has more than `limit` markings.
pub(crate) fn coverability(
    net: &Net,
    start: &Marking,
    limit: usize,
    budget: &Budget,
) -> Limited<Option<MarkingGraph<Over>>> {
    if !net.is_monotone() {
        return Ok(None);
    }
    let mut markings = IndexSet::from([start.clone()]);
    let mut parents = vec![None];
    let mut leaving = Vec::new();
    while let Some(marking) = markings.get_index(leaving.len()).cloned() {
        let mut edges = Vec::new();
        budget.spend(net.transitions.len())?;
        for transition in net.transition_ids() {
            let arcs = &net.transition(transition).arcs;
            if !marking.covers(&arcs.inputs) {
                continue;
            }
            let mut next = after_firing(&marking, arcs);
            // The steps from a covered ancestor can be repeated, so the places that grew since then are unbounded.
            for ancestor in std::iter::successors(Some(leaving.len()), |&index| parents[index]) {
                budget.spend(1)?;
                if next.strictly_covers(&markings[ancestor]) {
                    for place in next.beyond(&markings[ancestor]).places() {
                        next.set(place, Marking::OMEGA);
                    }
                }
            }
            edges.push((transition, Vertex::new(markings.insert_full(next).0)));
            parents.resize(markings.len(), Some(leaving.len()));
        }
        if markings.len() > limit {
            return Ok(None);
        }
        leaving.push(edges);
    }
    let mut store = Store::default();
    for marking in &markings {
        store.intern(&Packed::of(marking));
    }
    Ok(Some(MarkingGraph::new(Graph::new(net, store, adjacency(leaving), Firings::All))))
}

/// The marking after a firing. A place with ω tokens keeps them.
fn after_firing(marking: &Marking, arcs: &Arcs) -> Marking {
    let mut next = marking.clone();
    for place in arcs.inputs.places().chain(arcs.outputs.places()) {
        let tokens = marking.tokens(place);
        if tokens != Marking::OMEGA {
            let remaining = tokens - arcs.inputs.tokens(place);
            next.set(place, remaining.saturating_add(arcs.outputs.tokens(place)));
        }
    }
    next
}
