//! A marking graph times an automaton, as a flow whose moves also test the automaton's conditions.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::nfa::{Nfa, Rule};
use super::{FlowGraph, StateId};
use crate::base::limits::Limited;
use crate::explore::{Adjacency, Graph, Vertex};
use crate::sets::{Engine, Set};

pub(crate) struct Product {
    pub(crate) nfa: Rc<Nfa>,
    pub(crate) flow: FlowGraph,
    /// A marking and a state per vertex. The first ones have the initial state and the numbers of their markings.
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

    /// For runs that begin at one of the first `starts` markings. If that leaves any out, no rule may lead back to the
    /// initial state.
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
        let mut moves = FxHashMap::default();
        while let Some(&(marking, state)) = pairs.get(edges.len()) {
            let mut accepted = Set::EMPTY;
            let rules =
                if state == 0 && marking.index() >= starts { &[][..] } else { &nfa.0[state as usize] };
            for Rule { now, actions, target } in rules {
                engine.budget.spend(1 + graph.edges.leaving(marking).len())?;
                let condition = now
                    .iter()
                    .try_fold(Set::FULL, |all, id| engine.sets.and(all, conditions[id][marking.index()]))?;
                let Some(target) = target.filter(|_| condition != Set::EMPTY) else {
                    accepted = engine.sets.or(accepted, condition)?;
                    continue;
                };
                for (transition, next) in
                    graph.firings(marking).filter(|&(id, _)| actions.iter().all(|actions| actions.allows(id)))
                {
                    let mut step = if actions.is_empty() {
                        engine.bundle_move(transition)?
                    } else {
                        engine.transition_move(transition)?
                    };
                    if condition != Set::FULL {
                        let key = (step, condition);
                        step = moves
                            .get(&key)
                            .map_or_else(|| engine.restricted(step, condition), |&known| Ok(known))?;
                        moves.insert(key, step);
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
            accepting.extend((accepted != Set::EMPTY).then_some((Vertex::new(edges.len()), accepted)));
            edges.end_vertex();
            engine.budget.hold(edges.bytes() + 24 * pairs.len())?;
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
