//! A marking graph, whose edges are labelled with transitions.

use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::store::{Entries, Packed, Store};
use super::{Adjacency, Digraph, Label, Vertex};
use crate::base::cost;
use crate::base::limits::{Budget, Limited};
use crate::model::{Finals, Marking, Net, TransitionId};
use crate::sets::Direction;

/// Which firings leave a marking that is not on the frontier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Firings {
    /// All firings that the tokens allow.
    All,
    /// The firings whose guards some reachable valuation may satisfy.
    OfReachableValues,
    /// The firings of the enabled members of a stubborn set.
    Stubborn,
}

#[derive(Debug)]
pub(crate) struct Graph {
    markings: Store,
    pub(crate) edges: Rc<Digraph>,
    pub(crate) firings: Firings,
    finals: FixedBitSet,
    /// The markings whose successors were not looked at.
    pub(crate) frontier: Vec<Vertex>,
}

impl From<TransitionId> for Label {
    fn from(transition: TransitionId) -> Self {
        Self::new(transition.index())
    }
}

impl Graph {
    pub(super) fn new(net: &Net, markings: Store, edges: Adjacency, firings: Firings) -> Self {
        let finals = FixedBitSet::with_capacity(markings.len());
        let mut graph =
            Self { markings, edges: Rc::new(Digraph::new(edges)), firings, finals, frontier: Vec::new() };
        let finals: Vec<Vertex> = match &net.finals {
            Finals::Listed(finals) if net.states().is_none() => {
                finals.iter().filter_map(|marking| graph.find(marking)).collect()
            }
            _ => graph.vertices().filter(|&vertex| net.is_final(&graph.marking(vertex))).collect(),
        };
        graph.finals.extend(finals.into_iter().map(Vertex::index));
        graph
    }

    pub(crate) fn empty(net: &Net) -> Self {
        Self::new(net, Store::default(), Adjacency::default(), Firings::All)
    }

    /// All control states of a DDSA, reachable or not.
    pub(super) fn of_states(net: &Net, initial: &Marking, count: usize) -> Self {
        let mut markings = Store::default();
        markings.intern(&Packed::of(initial));
        let vertices: Vec<Vertex> = net
            .place_ids()
            .take(count)
            .map(|state| markings.intern(&Packed::of(&Marking::single(state))))
            .collect();
        let mut leaving = vec![Vec::new(); markings.len()];
        for transition in net.transition_ids() {
            for (from, to) in &net.transition(transition).arcs.moves {
                leaving[vertices[from.index()].index()].push((transition, vertices[to.index()]));
            }
        }
        Self::new(net, markings, adjacency(leaving), Firings::All)
    }

    pub(crate) fn len(&self) -> usize {
        self.markings.len()
    }

    pub(crate) fn vertices(&self) -> impl DoubleEndedIterator<Item = Vertex> + use<> {
        self.edges.vertices()
    }

    pub(crate) fn entries(&self, vertex: Vertex) -> Entries<'_> {
        self.markings.entries(vertex)
    }

    pub(crate) fn marking(&self, vertex: Vertex) -> Marking {
        self.entries(vertex).collect()
    }

    pub(crate) fn find(&self, marking: &Marking) -> Option<Vertex> {
        self.markings.find(&Packed::of(marking))
    }

    pub(crate) fn is_final(&self, vertex: Vertex) -> bool {
        self.finals.contains(vertex.index())
    }

    pub(crate) fn finals(&self) -> impl Iterator<Item = Vertex> {
        self.finals.ones().map(Vertex::new)
    }

    pub(crate) fn firings(&self, vertex: Vertex) -> impl Iterator<Item = (TransitionId, Vertex)> {
        self.edges.leaving(vertex).iter().map(|&(label, target)| (TransitionId::new(label.index()), target))
    }

    pub(crate) fn all_firings(&self) -> impl Iterator<Item = (Vertex, TransitionId, Vertex)> {
        self.vertices().flat_map(move |source| {
            self.firings(source).map(move |(transition, target)| (source, transition, target))
        })
    }

    /// Whether the marking that properties see at `vertex` has at least the tokens of `other`.
    pub(crate) fn covers(&self, net: &Net, vertex: Vertex, other: &Marking) -> bool {
        if net.states().is_some() {
            return net.visible(&self.marking(vertex)).covers(other);
        }
        // Both lists are sorted by place, so one pass compares them.
        let mut entries = self.entries(vertex);
        other.entries().iter().all(|&(place, needed)| {
            let entry = entries.find(|&(marked, _)| marked >= place);
            entry.is_some_and(|(marked, tokens)| marked == place && tokens >= needed)
        })
    }

    /// Whether a path leads from every vertex to a final one.
    pub(super) fn always_finishes(&self, budget: &Budget) -> Limited<bool> {
        budget.spend(cost::of_lookups(self.edges.edge_count()))?;
        let mut can_finish = self.finals.clone();
        let mut open: Vec<Vertex> = self.finals().collect();
        while let Some(vertex) = open.pop() {
            for &(_, source) in self.edges.neighbours(vertex, Direction::Backward) {
                if !can_finish.put(source.index()) {
                    open.push(source);
                }
            }
        }
        Ok(can_finish.is_full())
    }

    /// The markings that violate proper completion.
    pub(crate) fn overshooting(&self, net: &Net, budget: &Budget) -> Limited<Vec<Vertex>> {
        let bounds = net.finals.overshoot_bounds();
        let mut found = Vec::new();
        for vertex in self.vertices() {
            budget.spend(1 + cost::of_scanning(bounds.len()))?;
            // A cheap test on the packed marking comes first, because few markings pass it.
            let is_candidate = if net.finals.are_sinks() && net.states().is_none() {
                self.entries(vertex).any(|(_, tokens)| tokens > 1)
            } else {
                bounds.iter().any(|bound| self.covers(net, vertex, bound))
            };
            if is_candidate && net.overshoots(&self.marking(vertex)) {
                found.push(vertex);
            }
        }
        Ok(found)
    }

    /// The transitions that the tokens at `vertex` enable, whether or not the graph has their firings.
    pub(crate) fn enabled(&self, net: &Net, vertex: Vertex) -> Vec<TransitionId> {
        if self.firings == Firings::All {
            return self.firings(vertex).map(|(transition, _)| transition).collect();
        }
        let marking = self.marking(vertex);
        net.transition_ids().filter(|&id| net.has_tokens(&marking, id)).collect()
    }
}

pub(super) fn adjacency(leaving: Vec<Vec<(TransitionId, Vertex)>>) -> Adjacency {
    let mut adjacency = Adjacency::default();
    for edges in leaving {
        for (transition, target) in edges {
            adjacency.push(transition.into(), target);
        }
        adjacency.end_vertex();
    }
    adjacency
}
