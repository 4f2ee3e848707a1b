//! The procedure of Felli, Montali and Winkler: one forward product automaton per control state.
//!
//! A node carries a history constraint, which relates the first values of a run to the current ones.

use rustc_hash::FxHashMap;

use super::FlowGraph;
use crate::base::limits::Limited;
use crate::explore::Vertex;
use crate::model::{Time, VariableId};
use crate::sets::{Direction, Engine, MoveId, Set};

/// How `E ψ` is decided.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// One backward fixpoint for all control states together.
    #[default]
    Fixpoint,
    /// One product automaton with history constraints per control state.
    Product,
}

/// The sizes that [`Algorithm::Product`] worked with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Satisfiability and equivalence checks.
    pub checks: usize,
    /// The DDSA's control states.
    pub states: usize,
    /// The DDSA's transitions.
    pub transitions: usize,
    /// The nodes of all product automata together.
    pub product_nodes: usize,
    /// The edges of all product automata together.
    pub product_edges: usize,
}

pub(super) struct Node {
    pub(super) vertex: Vertex,
    pub(super) history: Set,
    pub(super) is_accepting: bool,
}

pub(super) struct Automaton {
    pub(super) nodes: Vec<Node>,
    pub(super) edges: Vec<(usize, MoveId, usize)>,
    /// The first values of the accepted runs.
    pub(super) result: Set,
}

/// Builds the product automaton from `start`, merging nodes whose history constraints are equivalent.
pub(super) fn unfold(
    engine: &mut Engine<'_>,
    flow: &FlowGraph,
    start: Vertex,
    accepting: &FxHashMap<Vertex, Set>,
    statistics: &mut Statistics,
) -> Limited<Automaton> {
    let net = engine.net;
    let written: Vec<VariableId> = net
        .variable_ids()
        .filter(|&id| net.transitions.iter().any(|transition| transition.writes(id)))
        .collect();
    let first = Node { vertex: start, history: engine.copies(&written)?, is_accepting: false };
    let mut automaton = Automaton { nodes: vec![first], edges: Vec::new(), result: Set::EMPTY };
    let mut at_vertex = FxHashMap::from_iter([(start, vec![0])]);
    let mut current = 0;
    while let Some(&Node { vertex, history, .. }) = automaton.nodes.get(current) {
        if let Some(&condition) = accepting.get(&vertex) {
            statistics.checks += 1;
            let accepted = engine.sets.and(history, condition)?;
            if !engine.sets.is_empty(accepted)? {
                let first_values = engine.exists(accepted, &written, Time::Old)?;
                automaton.result = engine.sets.or(automaton.result, first_values)?;
                automaton.nodes[current].is_accepting = true;
            }
        }
        for (step, target) in flow.leaving(vertex) {
            statistics.checks += 1;
            let history = engine.image(step, Direction::Forward, history)?;
            if history == Set::EMPTY {
                continue;
            }
            let nodes_at_target = at_vertex.entry(target).or_default();
            engine.budget.spend(1 + nodes_at_target.len())?;
            let known = equivalent(
                engine,
                history,
                nodes_at_target.iter().map(|&index| (index, automaton.nodes[index].history)),
                statistics,
            )?;
            automaton.edges.push((current, step, known.unwrap_or(automaton.nodes.len())));
            if known.is_none() {
                nodes_at_target.push(automaton.nodes.len());
                automaton.nodes.push(Node { vertex: target, history, is_accepting: false });
            }
        }
        current += 1;
    }
    statistics.product_nodes += automaton.nodes.len();
    statistics.product_edges += automaton.edges.len();
    let result = engine.rename(automaton.result, &written, Time::Spare, Time::Old)?;
    automaton.result = engine.sets.tidy(result)?;
    Ok(automaton)
}

/// The first of these nodes whose history constraint is equivalent to `history`.
fn equivalent(
    engine: &mut Engine<'_>,
    history: Set,
    nodes_at_target: impl Iterator<Item = (usize, Set)> + Clone,
    statistics: &mut Statistics,
) -> Limited<Option<usize>> {
    if let Some((index, _)) = nodes_at_target.clone().find(|&(_, known)| known == history) {
        return Ok(Some(index));
    }
    for (index, known) in nodes_at_target {
        statistics.checks += 1;
        if engine.sets.includes(known, history)? && engine.sets.includes(history, known)? {
            return Ok(Some(index));
        }
    }
    Ok(None)
}
