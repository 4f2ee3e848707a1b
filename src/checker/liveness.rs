//! Which variables can still be read, so that a forward search need not carry the others.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::FlowGraph;
use crate::base::cost;
use crate::base::limits::{Expressible, Limited};
use crate::explore::Vertex;
use crate::model::{Slot, VariableId};
use crate::sets::{Direction, Engine, Set};

pub(crate) struct Liveness {
    /// Per vertex, `width` words with a bit per variable.
    live: Vec<u64>,
    width: usize,
    projected: RefCell<FxHashMap<(Set, Vec<Slot>), Set>>,
}

fn position(variable: VariableId) -> (usize, u64) {
    (variable.index() / 64, 1 << (variable.index() % 64))
}

impl Liveness {
    /// The `pinned` variables count as read everywhere.
    pub(crate) fn new(engine: &Engine<'_>, flow: &FlowGraph, pinned: &[VariableId]) -> Limited<Self> {
        let width = engine.net.variables.len().div_ceil(64);
        engine.budget.hold(8 * width * flow.graph.len())?;
        let mut live = vec![0; width * flow.graph.len()];
        let mut own = vec![0; width];
        let mut passed = vec![0; width];
        let set = |words: &mut [u64], variables: &[VariableId]| {
            for (word, bit) in variables.iter().map(|&id| position(id)) {
                words[word] |= bit;
            }
        };
        for members in flow.graph.components().along(Direction::Backward).filter(|_| width > 0) {
            let mut is_changing = true;
            while std::mem::take(&mut is_changing) {
                for &vertex in members {
                    engine.budget.spend(1 + cost::of_copying(flow.graph.leaving(vertex).len() * width))?;
                    own.fill(0);
                    set(&mut own, pinned);
                    for (step, target) in flow.leaving(vertex) {
                        let step = engine.get(step);
                        for (passed, word) in passed.iter_mut().zip(&live[target.index() * width..]) {
                            *passed = *word;
                        }
                        for (word, bit) in step.writes.iter().map(|&id| position(id)) {
                            passed[word] &= !bit;
                        }
                        for (own, passed) in own.iter_mut().zip(&passed) {
                            *own |= passed;
                        }
                        set(&mut own, &step.reads);
                    }
                    let known = &mut live[vertex.index() * width..][..width];
                    is_changing |= members.len() > 1 && *known != own[..];
                    known.copy_from_slice(&own);
                }
            }
        }
        Ok(Self { live, width, projected: RefCell::default() })
    }

    /// `set` without what it says about the variables that are dead at `vertex`.
    pub(crate) fn project(&self, engine: &mut Engine<'_>, vertex: Vertex, set: Set) -> Limited<Set> {
        let live = &self.live[vertex.index() * self.width..][..self.width];
        if set.is_constant() {
            return Ok(set);
        }
        // Images are never empty in disguise.
        if live.iter().all(|&word| word == 0) {
            return Ok(Set::FULL);
        }
        let is_dead = |slot: &Slot| live[position(slot.variable).0] & position(slot.variable).1 == 0;
        let key = (set, engine.sets.support(set).iter().copied().filter(is_dead).collect::<Vec<_>>());
        if key.1.is_empty() {
            return Ok(set);
        }
        if let Some(&known) = self.projected.borrow().get(&key) {
            return Ok(known);
        }
        let projected = engine
            .sets
            .exists(set, &key.1)
            .and_then(|set| engine.sets.tidy(set))
            .expressible()?
            .unwrap_or(set);
        self.projected.borrow_mut().insert(key, projected);
        Ok(projected)
    }
}
