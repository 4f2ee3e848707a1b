//! The order within each layer, by barycentre sweeps and swaps of neighbours. Two lanes never change their order,
//! so each can be drawn straight.

use rustc_hash::FxHashMap;

use super::graph::Side;
use super::lanes::{Grid, Slot};
use crate::base::limits::{Budget, Limited};

/// Sweeps to the left and back, from one first order.
const ROUNDS: usize = 4;
/// A small graph is tried from several first orders, with about this many slots in all.
const SLOTS_IN_ALL_TRIES: usize = 3000;
const MOST_TRIES: usize = 12;
/// Two neighbours with more pairs of links are not tested for a swap.
const MOST_PAIRS: usize = 64;

pub(super) fn reduce_crossings(grid: &mut Grid, budget: &Budget) -> Limited<()> {
    let mut order =
        Order { slots: &grid.slots, layers: grid.layers.clone(), positions: vec![0; grid.slots.len()] };
    let mut random = fastrand::Rng::with_seed(0);
    let mut fewest = usize::MAX;
    for attempt in 0..(SLOTS_IN_ALL_TRIES / grid.slots.len().max(1)).clamp(1, MOST_TRIES) {
        for layer in 0..order.layers.len() {
            if attempt > 0 {
                order.layers[layer].sort_by_cached_key(|_| random.u32(..));
            }
            order.number(layer);
        }
        for round in 0..=ROUNDS {
            if round > 0 {
                order.sweep(Side::Right, budget)?;
            }
            order.sweep(Side::Left, budget)?;
            order.swap_neighbours(budget)?;
            let crossings = order.crossings(budget)?;
            if crossings < fewest {
                fewest = crossings;
                grid.layers.clone_from(&order.layers);
            }
            if fewest == 0 {
                return Ok(());
            }
        }
    }
    Ok(())
}

struct Order<'a> {
    slots: &'a [Slot],
    layers: Vec<Vec<usize>>,
    /// Per slot, its index in its layer.
    positions: Vec<usize>,
}

impl Order<'_> {
    fn number(&mut self, layer: usize) {
        for (position, &slot) in self.layers[layer].iter().enumerate() {
            self.positions[slot] = position;
        }
    }

    fn barycentre(&self, slot: &Slot, side: Side) -> Option<f64> {
        if let Some(continuation) = slot.continuation(side) {
            return Some(self.positions[continuation] as f64);
        }
        let links = slot.links(side);
        let sum: f64 = links.iter().map(|link| link.pull * self.positions[link.slot] as f64).sum();
        (!links.is_empty()).then(|| sum / links.iter().map(|link| link.pull).sum::<f64>())
    }

    /// Sorts each layer by its neighbours on `side`. A slot that has none keeps its position.
    fn sweep(&mut self, side: Side, budget: &Budget) -> Limited<()> {
        let count = self.layers.len();
        for step in 0..count {
            let layer = if side == Side::Left { step } else { count - 1 - step };
            let (mut keyed, mut positions) = (Vec::new(), Vec::new());
            for (position, &slot) in self.layers[layer].iter().enumerate() {
                budget.spend(1 + self.slots[slot].links(side).len())?;
                if let Some(key) = self.barycentre(&self.slots[slot], side) {
                    keyed.push((key, slot));
                    positions.push(position);
                }
            }
            keyed.sort_by(|one, other| one.0.total_cmp(&other.0));
            for (position, (_, slot)) in positions.into_iter().zip(keyed) {
                self.layers[layer][position] = slot;
            }
            self.gather_decisions(layer);
            self.number(layer);
        }
        Ok(())
    }

    /// Moves the alternatives of each decision to the one in their middle.
    fn gather_decisions(&mut self, layer: usize) {
        self.number(layer);
        let mut alternatives: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for (position, &slot) in self.layers[layer].iter().enumerate() {
            if let Some(place) = self.slots[slot].decision {
                alternatives.entry(place).or_default().push(position);
            }
        }
        self.layers[layer].sort_by_cached_key(|&slot| match self.slots[slot].decision {
            Some(place) => alternatives[&place][alternatives[&place].len() / 2],
            None => self.positions[slot],
        });
    }

    fn swap_neighbours(&mut self, budget: &Budget) -> Limited<()> {
        for layer in (0..self.layers.len()).rev().chain(0..self.layers.len()) {
            for position in 1..self.layers[layer].len() {
                budget.spend(1)?;
                let (upper, lower) = (self.layers[layer][position - 1], self.layers[layer][position]);
                if !self.is_in_a_decision(layer, position) && self.gains_by_swap(upper, lower) {
                    self.layers[layer].swap(position - 1, position);
                    self.positions.swap(upper, lower);
                }
            }
        }
        Ok(())
    }

    /// Whether a swap of the slots at `position` and above it would part the alternatives of a decision.
    fn is_in_a_decision(&self, layer: usize, position: usize) -> bool {
        let decision = |position: usize| self.slots[*self.layers[layer].get(position)?].decision;
        let (upper, lower) = (decision(position - 1), decision(position));
        upper != lower
            && ((upper.is_some() && position.checked_sub(2).and_then(decision) == upper)
                || (lower.is_some() && decision(position + 1) == lower))
    }

    fn gains_by_swap(&self, upper: usize, lower: usize) -> bool {
        let (upper, lower) = (&self.slots[upper], &self.slots[lower]);
        if upper.lane.is_some() && lower.lane.is_some() {
            return false;
        }
        let mut gain = 0;
        for side in [Side::Left, Side::Right] {
            if upper.links(side).len() * lower.links(side).len() > MOST_PAIRS {
                return false;
            }
            for one in upper.links(side) {
                for other in lower.links(side) {
                    gain += self.positions[one.slot].cmp(&self.positions[other.slot]) as i32;
                }
            }
        }
        gain > 0
    }

    /// Counts the crossings between each two layers with a Fenwick tree, after Barth, Jünger and Mutzel.
    fn crossings(&self, budget: &Budget) -> Limited<usize> {
        let mut crossings = 0;
        for pair in self.layers.windows(2) {
            let size = pair[1].len();
            let mut tree = vec![0; size + 1];
            for &slot in &pair[0] {
                let links = self.slots[slot].links(Side::Right);
                budget.spend(1 + links.len())?;
                let ends_from_bottom = links.iter().map(|link| size - self.positions[link.slot]);
                for end in ends_from_bottom.clone() {
                    let mut index = end - 1;
                    while index > 0 {
                        crossings += tree[index];
                        index &= index - 1;
                    }
                }
                for mut index in ends_from_bottom {
                    while index <= size {
                        tree[index] += 1;
                        index += 1 << index.trailing_zeros();
                    }
                }
            }
        }
        Ok(crossings)
    }
}
