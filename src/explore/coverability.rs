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
        for transition in net.transition_ids().filter(|&id| marking.covers(&net.transition(id).arcs.inputs)) {
            let mut next = fired(&marking, &net.transition(transition).arcs);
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

fn fired(marking: &Marking, arcs: &Arcs) -> Marking {
    let mut next = marking.clone();
    for place in arcs
        .inputs
        .places()
        .chain(arcs.outputs.places())
        .filter(|&place| marking.tokens(place) != Marking::OMEGA)
    {
        next.set(
            place,
            (marking.tokens(place) - arcs.inputs.tokens(place)).saturating_add(arcs.outputs.tokens(place)),
        );
    }
    next
}
