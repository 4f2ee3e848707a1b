//! The vertical coordinates. Slots form rigid blocks: a lane, a plain sequence, or the stacked alternatives of a
//! decision. Blocks are drawn towards their neighbours, and keep their order and distance within each layer.

use super::graph::{Side, topological_order};
use super::lanes::{Grid, Slot};
use crate::base::limits::{Budget, Limited};

pub(super) const LANE_GAP: f64 = 12.0;
const NODE_GAP: f64 = 8.0;
const RELAXING_ROUNDS: usize = 40;
const STRAIGHTENING_ROUNDS: usize = 8;

/// The height of each slot.
pub(super) fn assign(grid: &Grid, budget: &Budget) -> Limited<Vec<f64>> {
    let members = members(grid, budget)?;
    let blocks = Blocks::new(grid, &members, budget)?;
    let mut heights = vec![0.0; grid.slots.len()];
    blocks.separate(&mut heights, budget)?;
    for _ in 0..RELAXING_ROUNDS {
        blocks.relax(&mut heights, budget)?;
        blocks.separate(&mut heights, budget)?;
    }
    for _ in 0..STRAIGHTENING_ROUNDS {
        blocks.straighten(&mut heights, budget)?;
    }
    Ok(members.iter().map(|member| heights[member.block] + member.offset).collect())
}

fn least_distance(upper: &Slot, lower: &Slot) -> f64 {
    let gap = if upper.lane.is_some() || lower.lane.is_some() { LANE_GAP } else { NODE_GAP };
    upper.room.below + gap + lower.room.above
}

/// A slot's block, which is named after its first slot, and how far below that slot it is.
#[derive(Clone, Copy)]
struct Member {
    block: usize,
    offset: f64,
}

fn members(grid: &Grid, budget: &Budget) -> Limited<Vec<Member>> {
    let slots = &grid.slots;
    let mut members: Vec<Member> = (0..slots.len()).map(|block| Member { block, offset: 0.0 }).collect();
    let mut is_stacked = vec![false; slots.len()];
    // Per slot of the last layer, its position and how many lanes above it go on to the right.
    let mut places_in_layer = vec![(0, 0); slots.len()];
    for layer in &grid.layers {
        budget.spend(layer.len())?;
        for pair in layer.windows(2) {
            let (upper, lower) = (&slots[pair[0]], &slots[pair[1]]);
            if upper.decision.is_some() && upper.decision == lower.decision {
                members[pair[1]] = members[pair[0]];
                members[pair[1]].offset += least_distance(upper, lower);
                (is_stacked[pair[0]], is_stacked[pair[1]]) = (true, true);
            }
        }
        // Blocks must not cross, or no heights would keep them in order.
        let (mut lanes_from_left, mut lanes_to_right, mut first_free_position) = (0, 0, 0);
        for (position, &slot) in layer.iter().enumerate() {
            if let Some(before) = slots[slot].continuation(Side::Left) {
                members[slot] = members[before];
                lanes_from_left += 1;
            } else if let Some(before) = sole_predecessor(slots, slot) {
                let (position_before, lanes_above) = places_in_layer[before];
                let crosses = lanes_above != lanes_from_left || position_before < first_free_position;
                if !crosses && !is_stacked[before] && !is_stacked[slot] {
                    members[slot] = members[before];
                    first_free_position = position_before + 1;
                }
            }
            places_in_layer[slot] = (position, lanes_to_right);
            lanes_to_right += usize::from(slots[slot].continuation(Side::Right).is_some());
        }
    }
    Ok(members)
}

/// The vertex before the vertex `slot`, if neither has another neighbour on that side.
fn sole_predecessor(slots: &[Slot], slot: usize) -> Option<usize> {
    let [link] = slots[slot].links(Side::Left) else { return None };
    let before = &slots[link.slot];
    (before.links(Side::Right).len() == 1 && before.lane.is_none() && slots[slot].lane.is_none())
        .then_some(link.slot)
}

/// A link to another block, which is level if this block is `offset` below that one.
#[derive(Clone, Copy)]
struct Tie {
    block: usize,
    offset: f64,
    pull: f64,
}

/// Merges the ties to each block, so that a place is drawn to the middle of a stack.
fn one_per_block(mut ties: Vec<Tie>) -> Vec<Tie> {
    ties.sort_by_key(|tie| tie.block);
    let merged = |ties: &[Tie]| {
        let (low, high) = weighted_medians(ties.iter().map(|tie| (tie.offset, tie.pull)).collect())?;
        Some(Tie { offset: low.midpoint(high), pull: ties.iter().map(|tie| tie.pull).sum(), ..ties[0] })
    };
    ties.chunk_by(|one, other| one.block == other.block).filter_map(merged).collect()
}

struct Blocks {
    /// Per block, those right below it and above it, each with the least distance.
    below: Vec<Vec<(usize, f64)>>,
    above: Vec<Vec<(usize, f64)>>,
    ties: Vec<Vec<Tie>>,
    from_top: Vec<usize>,
    from_left: Vec<usize>,
}

impl Blocks {
    fn new(grid: &Grid, members: &[Member], budget: &Budget) -> Limited<Self> {
        let count = members.len();
        let (mut below, mut above) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        for pair in grid.layers.iter().flat_map(|layer| layer.windows(2)) {
            budget.spend(1)?;
            let (upper, lower) = (members[pair[0]], members[pair[1]]);
            let distance =
                least_distance(&grid.slots[pair[0]], &grid.slots[pair[1]]) + upper.offset - lower.offset;
            if upper.block != lower.block && below[upper.block].last() != Some(&(lower.block, distance)) {
                below[upper.block].push((lower.block, distance));
                above[lower.block].push((upper.block, distance));
            }
        }
        let mut ties = vec![Vec::new(); count];
        for (slot, own) in grid.slots.iter().zip(members) {
            for link in slot.links(Side::Left).iter().chain(slot.links(Side::Right)) {
                budget.spend(1)?;
                let Member { block, offset } = members[link.slot];
                if block != own.block {
                    ties[own.block].push(Tie { block, offset: offset - own.offset, pull: link.pull });
                }
            }
        }
        let ties = ties.into_iter().map(one_per_block).collect();
        let is_block = |&slot: &usize| members[slot].block == slot;
        let from_top = topological_order(&below, budget)?.into_iter().filter(is_block).collect();
        let from_left = grid.layers.iter().flatten().copied().filter(is_block).collect();
        Ok(Self { below, above, ties, from_top, from_left })
    }

    /// The least height of `block` that keeps it clear of those above it.
    fn least(&self, block: usize, heights: &[f64]) -> f64 {
        self.above[block].iter().map(|&(other, distance)| heights[other] + distance).fold(f64::MIN, f64::max)
    }

    fn greatest(&self, block: usize, heights: &[f64]) -> f64 {
        self.below[block].iter().map(|&(other, distance)| heights[other] - distance).fold(f64::MAX, f64::min)
    }

    /// Removes all overlaps. Pushing blocks down does so, and pushing them up, and therefore the mean of both.
    fn separate(&self, heights: &mut [f64], budget: &Budget) -> Limited<()> {
        let mut pushed_down = heights.to_vec();
        for &block in &self.from_top {
            budget.spend(1 + self.above[block].len())?;
            pushed_down[block] = pushed_down[block].max(self.least(block, &pushed_down));
        }
        for &block in self.from_top.iter().rev() {
            budget.spend(1 + self.below[block].len())?;
            heights[block] = heights[block].min(self.greatest(block, heights));
        }
        for &block in &self.from_top {
            heights[block] = heights[block].midpoint(pushed_down[block]);
        }
        Ok(())
    }

    /// Moves each block to the weighted mean of its neighbours, whatever is there.
    fn relax(&self, heights: &mut [f64], budget: &Budget) -> Limited<()> {
        for &block in &self.from_left {
            let ties = &self.ties[block];
            budget.spend(1 + ties.len())?;
            if !ties.is_empty() {
                let sum: f64 = ties.iter().map(|tie| tie.pull * (heights[tie.block] + tie.offset)).sum();
                heights[block] = sum / ties.iter().map(|tie| tie.pull).sum::<f64>();
            }
        }
        Ok(())
    }

    /// Moves each block towards the weighted median of its neighbours as far as there is room, which makes
    /// links level.
    fn straighten(&self, heights: &mut [f64], budget: &Budget) -> Limited<()> {
        for &block in self.from_left.iter().chain(self.from_left.iter().rev()) {
            budget.spend(1 + self.ties[block].len() + self.above[block].len() + self.below[block].len())?;
            let wishes = self.ties[block].iter().map(|tie| (heights[tie.block] + tie.offset, tie.pull));
            if let Some((low, high)) = weighted_medians(wishes.collect()) {
                let is_fork = self.ties[block].len() > 2;
                let wish = if is_fork { low.midpoint(high) } else { nearer(heights[block], (low, high)) };
                heights[block] = wish.max(self.least(block, heights)).min(self.greatest(block, heights));
            }
        }
        Ok(())
    }
}

fn nearer(value: f64, (low, high): (f64, f64)) -> f64 {
    if value - low <= high - value { low } else { high }
}

/// The lower and the upper median of values with weights.
fn weighted_medians(mut values: Vec<(f64, f64)>) -> Option<(f64, f64)> {
    values.sort_by(|one, other| one.0.total_cmp(&other.0));
    let half = values.iter().map(|&(_, weight)| weight).sum::<f64>() / 2.0;
    let mut sum = 0.0;
    for (index, &(value, weight)) in values.iter().enumerate() {
        sum += weight;
        if sum >= half {
            return Some((value, if sum == half { values.get(index + 1)?.0 } else { value }));
        }
    }
    None
}
