//! An *enclosure* is a closed superset of the configurations that are reachable from some seeds, going either
//! forward or backward.
//!
//! The result is closed however the widening generalises, since the iteration ends only when no step adds a value.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::loops::Loop;
use super::widening::{Thresholds, Widening};
use crate::base::limits::{Expressible, Limited};
use crate::checker::{FlowGraph, Liveness};
use crate::explore::{Effort, Vertex};
use crate::sets::{Direction, Engine, MoveId, Set};

/// How many updates of the set at a loop head are exact before widening starts. Higher efforts allow more.
const EXACT_UPDATES: u32 = 2;
/// After this many updates, the set at a loop head is widened to all values. Higher efforts allow more.
const MOST_UPDATES: u32 = 48;

pub(super) struct Enclosure<'a> {
    pub(super) flow: &'a FlowGraph,
    pub(super) direction: Direction,
    /// Per vertex, the values to which the enclosure is restricted. Values outside them are dropped.
    pub(super) within: &'a [Set],
    pub(super) liveness: Option<&'a Liveness>,
    pub(super) thresholds: &'a Thresholds,
    pub(super) effort: Effort,
}

impl Enclosure<'_> {
    pub(super) fn of(&self, engine: &mut Engine<'_>, mut sets: Vec<Set>) -> Limited<Vec<Set>> {
        let graph = &self.flow.graph;
        for vertex in graph.vertices() {
            sets[vertex.index()] = self.admitted(engine, vertex, sets[vertex.index()])?;
        }
        for members in graph.components().along(self.direction) {
            if members.iter().all(|vertex| sets[vertex.index()] == Set::EMPTY) {
                continue;
            }
            if let Some(component) = Loop::new(engine, self.flow, members)? {
                self.close(engine, &component, &mut sets)?;
            }
            for &vertex in members {
                for &(label, next) in graph
                    .neighbours(vertex, self.direction)
                    .iter()
                    .filter(|edge| !graph.components().same_component(vertex, edge.1))
                {
                    let image = self.image(engine, sets[vertex.index()], self.flow.step(label), next)?;
                    sets[next.index()] = union(engine, sets[next.index()], image)?;
                }
            }
        }
        Ok(sets)
    }

    fn admitted(&self, engine: &mut Engine<'_>, vertex: Vertex, set: Set) -> Limited<Set> {
        engine.budget.spend(1)?;
        let set = engine.sets.and(set, self.within[vertex.index()])?;
        let set = engine.sets.canonical_if_empty(set)?;
        self.liveness.map_or(Ok(set), |liveness| liveness.project(engine, vertex, set))
    }

    fn image(&self, engine: &mut Engine<'_>, set: Set, step: MoveId, next: Vertex) -> Limited<Set> {
        let image = engine.image(step, self.direction, set).expressible()?.unwrap_or(Set::FULL);
        self.admitted(engine, next, image)
    }

    fn close(&self, engine: &mut Engine<'_>, component: &Loop, sets: &mut [Set]) -> Limited<()> {
        let graph = &self.flow.graph;
        // The set that leads to a goal is seldom convex, so going backward uses more cells.
        let level = self.effort.level().min(3) + u32::from(self.direction == Direction::Backward);
        let mut widening = None;
        let mut heads = FxHashMap::default();
        let mut updates = FxHashMap::<Vertex, u32>::default();
        let mut open: BTreeSet<Vertex> = component.members.iter().copied().collect();
        while let Some(vertex) =
            if self.direction == Direction::Forward { open.pop_first() } else { open.pop_last() }
        {
            for &(label, next) in graph
                .neighbours(vertex, self.direction)
                .iter()
                .filter(|edge| graph.components().same_component(vertex, edge.1))
            {
                let image = self.image(engine, sets[vertex.index()], self.flow.step(label), next)?;
                let known = sets[next.index()];
                // Projecting away dead variables can add values outside `within`. `known` never gets those, so
                // leave them out of the test for convergence.
                let admitted = engine.sets.and(image, self.within[next.index()])?;
                if engine.sets.includes(known, admitted)? {
                    continue;
                }
                open.insert(next);
                let count = updates.entry(next).or_default();
                *count += u32::from(component.heads.binary_search(&next).is_ok());
                let grown = if *count > MOST_UPDATES << level {
                    Set::FULL
                } else if *count <= EXACT_UPDATES + self.effort.level() || component.changing.is_empty() {
                    union(engine, known, image)?
                } else {
                    let widening = match &mut widening {
                        Some(widening) => widening,
                        unset => unset.insert(Widening::new(
                            engine,
                            component,
                            self.thresholds,
                            1 << (2 * level),
                            self.effort,
                        )?),
                    };
                    let values = if heads.contains_key(&next) { image } else { union(engine, known, image)? };
                    let shapes = heads.entry(next).or_insert_with(|| widening.nothing());
                    widening.widened(engine, shapes, values)?
                };
                sets[next.index()] = engine.sets.and(grown, self.within[next.index()])?;
            }
        }
        Ok(())
    }
}

pub(super) fn union(engine: &mut Engine<'_>, known: Set, more: Set) -> Limited<Set> {
    let both = engine.sets.or(known, more)?;
    if both == known || both == more { Ok(both) } else { engine.sets.tidy(both) }
}
