//! A marking graph times an automaton, as a flow whose moves also test the automaton's conditions.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::nfa::{Nfa, Rule};
use super::{FlowGraph, StateId};
use crate::base::limits::Limited;
use crate::explore::{Adjacency, Graph, Vertex};
use crate::sets::{Engine, Set};

pub(crate) struct Product {
    pub(crate) nfa: Rc<Nfa>,
    pub(crate) flow: FlowGraph,
    /// A marking and a state per vertex. The first ones have the initial state and the numbers of their markings.
    pub(crate) pairs: IndexSet<(Vertex, usize), FxBuildHasher>,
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
        let mut pairs: IndexSet<_, FxBuildHasher> = graph.vertices().map(|marking| (marking, 0)).collect();
        let mut edges = Adjacency::default();
        let mut accepting = Vec::new();
        let mut moves = FxHashMap::default();
        while let Some(&(marking, state)) = pairs.get_index(edges.len()) {
            let mut accepted = Set::EMPTY;
            for Rule { now, actions, target } in &nfa.0[state] {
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
                        engine.own_move(transition)?
                    };
                    if condition != Set::FULL {
                        let key = (step, condition);
                        step = moves
                            .get(&key)
                            .map_or_else(|| engine.restricted(step, condition), |&known| Ok(known))?;
                        moves.insert(key, step);
                    }
                    edges.push(
                        step.into(),
                        if target == 0 { next } else { Vertex::new(pairs.insert_full((next, target)).0) },
                    );
                }
            }
            accepting.extend((accepted != Set::EMPTY).then_some((Vertex::new(edges.len()), accepted)));
            edges.end_vertex();
            engine.budget.hold(edges.bytes() + 48 * pairs.len())?;
        }
        Ok(Self { nfa, flow: FlowGraph::of_moves(edges), pairs, accepting })
    }

    pub(crate) fn marking(&self, vertex: Vertex) -> Vertex {
        self.pairs[vertex.index()].0
    }
}
