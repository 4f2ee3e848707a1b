//! Exploration that carries the data along, for nets whose tokens alone would run away.
//!
//! The values are over-approximated, since they only choose the edges. Analyses redo them exactly.

use std::collections::VecDeque;

use super::graph::adjacency;
use super::store::{Packed, Store};
use super::token_game::TokenGame;
use super::{Firings, Graph, Vertex};
use crate::base::limits::{Expressible, Limited};
use crate::model::{Marking, Slot, TransitionId};
use crate::sets::{Direction, Engine, Set};

#[derive(Clone)]
struct Knowledge {
    known: Set,
    /// The part of `known` whose successors are still to be found.
    pending: Set,
    updates: u32,
    forgotten: Vec<Slot>,
}

impl Knowledge {
    const NONE: Self = Self { known: Set::EMPTY, pending: Set::EMPTY, updates: 0, forgotten: Vec::new() };

    fn add(&mut self, engine: &mut Engine<'_>, mut values: Set, patience: u32) -> Limited<()> {
        if engine.sets.includes(self.known, values).expressible()? == Some(true) {
            return Ok(());
        }
        self.updates += 1;
        if self.updates > patience {
            self.forget_what_changes(engine, values)?;
            self.updates = patience / 2;
        }
        values = engine.sets.exists(values, &self.forgotten).expressible()?.unwrap_or(Set::FULL);
        self.known = engine.sets.or(self.known, values)?;
        self.pending = engine.sets.or(self.pending, values)?;
        Ok(())
    }

    /// Gives up on the variables that take new values, or on all if only their combination is new.
    fn forget_what_changes(&mut self, engine: &mut Engine<'_>, values: Set) -> Limited<()> {
        let support = engine.sets.support(values);
        let mut changing = Vec::new();
        for &slot in support.iter() {
            let mut alone = |set: Set| {
                let others: Vec<Slot> =
                    engine.sets.support(set).iter().copied().filter(|&other| other != slot).collect();
                engine.sets.exists(set, &others).expressible()
            };
            match alone(self.known)?.zip(alone(values)?) {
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

/// Expands at most `limit` markings. Values that keep changing are forgotten after `patience` updates.
pub(super) fn explore(
    game: &mut TokenGame<'_>,
    engine: &mut Engine<'_>,
    start: &Marking,
    limit: usize,
    patience: u32,
) -> Limited<Graph> {
    let mut store = Store::default();
    let mut leaving = vec![Vec::<(TransitionId, Vertex)>::new()];
    let mut next = Packed::of(start);
    store.intern(&next);
    let initial = engine.initial(engine.net.variable_ids())?;
    let mut knowledge = vec![Knowledge { known: initial, pending: initial, ..Knowledge::NONE }];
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
        let values = std::mem::replace(&mut knowledge[vertex.index()].pending, Set::EMPTY);
        for &transition in &enabled {
            engine.budget.spend(1 + game.marked().len() / 16)?;
            let step = engine.transition_move(transition)?;
            let image = engine.image(step, Direction::Forward, values).expressible()?.unwrap_or(Set::FULL);
            if image == Set::EMPTY || !game.fire(transition, &mut next)? {
                continue;
            }
            let target = store.intern(&next);
            knowledge.resize(store.len(), Knowledge::NONE);
            leaving.resize(store.len(), Vec::new());
            if !leaving[vertex.index()].contains(&(transition, target)) {
                leaving[vertex.index()].push((transition, target));
                edge_count += 1;
            }
            let own = &mut knowledge[target.index()];
            let was_idle = own.pending == Set::EMPTY;
            own.add(engine, image, patience)?;
            queue.extend((was_idle && own.pending != Set::EMPTY).then_some(target));
        }
        engine.budget.hold(store.bytes() + 128 * store.len() + 32 * edge_count)?;
        engine.budget.found_markings(store.len());
    }
    let mut graph = Graph::new(game.net, store, adjacency(leaving), Firings::OfReachableValues);
    graph.frontier = frontier;
    Ok(graph)
}
