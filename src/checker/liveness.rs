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

const WORD_BITS: usize = u64::BITS as usize;

/// The index of the word that holds the bit of `variable`, and the mask of that bit.
fn position(variable: VariableId) -> (usize, u64) {
    (variable.index() / WORD_BITS, 1 << (variable.index() % WORD_BITS))
}

impl Liveness {
    /// The `pinned` variables count as read everywhere.
    pub(crate) fn new(engine: &Engine<'_>, flow: &FlowGraph, pinned: &[VariableId]) -> Limited<Self> {
        let width = engine.net.variables.len().div_ceil(WORD_BITS);
        engine.budget.hold(size_of::<u64>() * width * flow.graph.len())?;
        if width == 0 {
            return Ok(Self { live: Vec::new(), width, projected: RefCell::default() });
        }
        let mut live = vec![0; width * flow.graph.len()];
        let mut live_here = vec![0; width];
        let mut live_through = vec![0; width];
        let insert = |words: &mut [u64], variables: &[VariableId]| {
            for (word, bit) in variables.iter().map(|&id| position(id)) {
                words[word] |= bit;
            }
        };
        for members in flow.graph.components().along(Direction::Backward) {
            let mut is_changing = true;
            while std::mem::take(&mut is_changing) {
                for &vertex in members {
                    engine.budget.spend(1 + cost::of_copying(flow.graph.leaving(vertex).len() * width))?;
                    live_here.fill(0);
                    insert(&mut live_here, pinned);
                    for (step, target) in flow.leaving(vertex) {
                        let step = engine.get(step);
                        for (live_through, word) in
                            live_through.iter_mut().zip(&live[target.index() * width..])
                        {
                            *live_through = *word;
                        }
                        for (word, bit) in step.writes.iter().map(|&id| position(id)) {
                            live_through[word] &= !bit;
                        }
                        for (live_here, live_through) in live_here.iter_mut().zip(&live_through) {
                            *live_here |= live_through;
                        }
                        insert(&mut live_here, &step.reads);
                    }
                    let known = &mut live[vertex.index() * width..][..width];
                    is_changing |= members.len() > 1 && *known != live_here[..];
                    known.copy_from_slice(&live_here);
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
        // With no live variable only emptiness matters, and an empty image is always `Set::EMPTY` itself.
        if live.iter().all(|&word| word == 0) {
            return Ok(Set::FULL);
        }
        let is_dead = |slot: &Slot| {
            let (word, bit) = position(slot.variable);
            live[word] & bit == 0
        };
        let dead: Vec<Slot> = engine.sets.support(set).iter().copied().filter(is_dead).collect();
        if dead.is_empty() {
            return Ok(set);
        }
        let key = (set, dead);
        if let Some(&known) = self.projected.borrow().get(&key) {
            return Ok(known);
        }
        let projected = engine.sets.exists(set, &key.1).and_then(|set| engine.sets.tidy(set));
        // Projection only saves work, so the set stays as it is where that fails.
        let projected = projected.expressible()?.unwrap_or(set);
        self.projected.borrow_mut().insert(key, projected);
        Ok(projected)
    }
}
