//! A marking graph times an automaton, as a flow whose moves also test the automaton's conditions.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::nfa::{Nfa, Rule};
use super::{FlowGraph, StateId};
use crate::base::limits::Limited;
use crate::explore::{Adjacency, Graph, Vertex};
use crate::sets::{Engine, Set};

/// Memory per vertex for its pair and its entry in a hash table.
const BYTES_PER_PAIR: usize = 24;

pub(crate) struct Product {
    pub(crate) nfa: Rc<Nfa>,
    pub(crate) flow: FlowGraph,
    /// Per vertex, its marking and its state. A vertex with the initial state has the same number as its marking.
    pairs: Vec<(Vertex, u32)>,
    pub(crate) accepting: Vec<(Vertex, Set)>,
}

/// Per state formula, where it holds at each marking.
pub(crate) type Conditions = FxHashMap<StateId, Rc<[Set]>>;

impl Product {
    pub(crate) fn new(
        engine: &mut Engine<'_>,
        graph: &Graph,
        nfa: Rc<Nfa>,
        conditions: &Conditions,
    ) -> Limited<Self> {
        Self::starting_at(engine, graph, nfa, conditions, graph.len())
    }

    /// The product for runs that begin at one of the first `starts` markings. If the graph has more markings,
    /// no rule may lead back to the initial state.
    pub(super) fn starting_at(
        engine: &mut Engine<'_>,
        graph: &Graph,
        nfa: Rc<Nfa>,
        conditions: &Conditions,
        starts: usize,
    ) -> Limited<Self> {
        let mut pairs: Vec<(Vertex, u32)> = graph.vertices().map(|marking| (marking, 0)).collect();
        // Per state other than the initial one, the vertex of each marking.
        let mut vertices = vec![FxHashMap::<Vertex, Vertex>::default(); nfa.0.len()];
        let mut edges = Adjacency::default();
        let mut accepting = Vec::new();
        let mut restricted_moves = FxHashMap::default();
        while let Some(&(marking, state)) = pairs.get(edges.len()) {
            let mut accepted = Set::EMPTY;
            let rules =
                if state == 0 && marking.index() >= starts { &[][..] } else { &nfa.0[state as usize] };
            for Rule { now, actions, target } in rules {
                engine.budget.spend(1 + graph.edges.leaving(marking).len())?;
                let condition = now
                    .iter()
                    .try_fold(Set::FULL, |all, id| engine.sets.and(all, conditions[id][marking.index()]))?;
                let target = match *target {
                    Some(target) if condition != Set::EMPTY => target,
                    _ => {
                        accepted = engine.sets.or(accepted, condition)?;
                        continue;
                    }
                };
                for (transition, next) in
                    graph.firings(marking).filter(|&(id, _)| actions.iter().all(|actions| actions.allows(id)))
                {
                    // A bundle would also fire transitions that the rule does not allow.
                    let mut step = if actions.is_empty() {
                        engine.bundle_move(transition)?
                    } else {
                        engine.transition_move(transition)?
                    };
                    if condition != Set::FULL {
                        step = match restricted_moves.entry((step, condition)) {
                            Entry::Occupied(known) => *known.get(),
                            Entry::Vacant(entry) => *entry.insert(engine.restricted(step, condition)?),
                        };
                    }
                    let add = || {
                        pairs.push((next, target as u32));
                        Vertex::new(pairs.len() - 1)
                    };
                    let vertex =
                        if target == 0 { next } else { *vertices[target].entry(next).or_insert_with(add) };
                    edges.push(step.into(), vertex);
                }
            }
            if accepted != Set::EMPTY {
                accepting.push((Vertex::new(edges.len()), accepted));
            }
            edges.end_vertex();
            engine.budget.hold(edges.bytes() + BYTES_PER_PAIR * pairs.len())?;
        }
        Ok(Self { nfa, flow: FlowGraph::of_moves(edges), pairs, accepting })
    }

    pub(crate) fn marking(&self, vertex: Vertex) -> Vertex {
        self.pairs[vertex.index()].0
    }

    pub(super) fn state(&self, vertex: Vertex) -> usize {
        self.pairs[vertex.index()].1 as usize
    }
}
