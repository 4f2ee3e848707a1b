//! Exploration that tracks the data, for nets that are unbounded or huge when their guards are ignored.
//!
//! The valuations are over-approximated, because they only decide which edges the graph has. An analysis of the
//! graph computes them again, exactly.

use std::collections::VecDeque;

use super::graph::adjacency;
use super::store::{Packed, Store};
use super::token_game::TokenGame;
use super::{Firings, Graph, Vertex};
use crate::base::cost;
use crate::base::limits::{Expressible, Limited};
use crate::model::{Marking, Slot, TransitionId};
use crate::sets::{Direction, Engine, Set};

/// Memory per marking and per edge, besides the packed markings.
const BYTES_PER_MARKING: usize = 128;
const BYTES_PER_EDGE: usize = 32;

/// An over-approximation of the valuations that reach one marking.
#[derive(Clone)]
struct ValuesAtMarking {
    known: Set,
    /// The part of `known` whose successors are still to be found.
    pending: Set,
    /// How often `known` has grown. Widening sets it back.
    updates: u32,
    /// The variables that widening has projected away here.
    forgotten: Vec<Slot>,
}

impl ValuesAtMarking {
    const NONE: Self = Self { known: Set::EMPTY, pending: Set::EMPTY, updates: 0, forgotten: Vec::new() };

    fn add(&mut self, engine: &mut Engine<'_>, mut values: Set, widening_delay: u32) -> Limited<()> {
        if engine.sets.includes(self.known, values).expressible()? == Some(true) {
            return Ok(());
        }
        self.updates += 1;
        if self.updates > widening_delay {
            self.widen(engine, values)?;
            self.updates = widening_delay / 2;
        }
        values = engine.sets.exists(values, &self.forgotten).expressible()?.unwrap_or(Set::FULL);
        self.known = engine.sets.or(self.known, values)?;
        self.pending = engine.sets.or(self.pending, values)?;
        Ok(())
    }

    /// Stops tracking the variables that have new values in `values`, or all if only their combination is new.
    fn widen(&mut self, engine: &mut Engine<'_>, values: Set) -> Limited<()> {
        let support = engine.sets.support(values);
        let mut changing = Vec::new();
        for &slot in support.iter() {
            let mut projected_on_slot = |set: Set| {
                let others: Vec<Slot> =
                    engine.sets.support(set).iter().copied().filter(|&other| other != slot).collect();
                engine.sets.exists(set, &others).expressible()
            };
            match projected_on_slot(self.known)?.zip(projected_on_slot(values)?) {
                Some((old, new)) if engine.sets.includes(old, new)? => {}
                _ => changing.push(slot),
            }
        }
        self.forgotten.extend(if changing.is_empty() { &support[..] } else { &changing });
        self.forgotten.sort_unstable();
        self.forgotten.dedup();
        Ok(())
    }
}

/// Expands at most `limit` markings. A marking is widened after `widening_delay` updates.
pub(super) fn explore(
    game: &mut TokenGame<'_>,
    engine: &mut Engine<'_>,
    start: &Marking,
    limit: usize,
    widening_delay: u32,
) -> Limited<Graph> {
    let mut store = Store::default();
    let mut leaving = vec![Vec::<(TransitionId, Vertex)>::new()];
    let mut next = Packed::of(start);
    store.intern(&next);
    let initial = engine.initial(engine.net.variable_ids())?;
    let mut values_at = vec![ValuesAtMarking { known: initial, pending: initial, ..ValuesAtMarking::NONE }];
    let mut queue = VecDeque::from([Vertex::START]);
    let mut enabled = Vec::new();
    let mut edge_count = 0;
    let mut frontier = Vec::new();
    while let Some(vertex) = queue.pop_front() {
        game.load(&store, vertex);
        game.enabled(&mut enabled);
        if vertex.index() >= limit && !enabled.is_empty() {
            frontier.push(vertex);
            continue;
        }
        let values = std::mem::replace(&mut values_at[vertex.index()].pending, Set::EMPTY);
        for &transition in &enabled {
            engine.budget.spend(1 + cost::of_scanning(game.marked().len()))?;
            let step = engine.transition_move(transition)?;
            let image = engine.image(step, Direction::Forward, values).expressible()?.unwrap_or(Set::FULL);
            if image == Set::EMPTY || !game.fire(transition, &mut next)? {
                continue;
            }
            let target = store.intern(&next);
            values_at.resize(store.len(), ValuesAtMarking::NONE);
            leaving.resize(store.len(), Vec::new());
            if !leaving[vertex.index()].contains(&(transition, target)) {
                leaving[vertex.index()].push((transition, target));
                edge_count += 1;
            }
            let at_target = &mut values_at[target.index()];
            let was_idle = at_target.pending == Set::EMPTY;
            at_target.add(engine, image, widening_delay)?;
            if was_idle && at_target.pending != Set::EMPTY {
                queue.push_back(target);
            }
        }
        engine.budget.hold(store.bytes() + BYTES_PER_MARKING * store.len() + BYTES_PER_EDGE * edge_count)?;
        engine.budget.found_markings(store.len());
    }
    let mut graph = Graph::new(game.net, store, adjacency(leaving), Firings::OfReachableValues);
    graph.frontier = frontier;
    Ok(graph)
}
