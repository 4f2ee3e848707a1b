//! An order of the places in which those of one transition lie close together. The size of the diagrams depends on it.

use std::collections::{BinaryHeap, VecDeque};

use crate::base::limits::{Budget, Limited};
use crate::model::{Marking, Net, PlaceId};

const FORCE_ROUNDS: usize = 40;

/// Places and transitions as the nodes of one graph, the places first.
struct Arcs {
    places: usize,
    neighbours: Vec<Vec<usize>>,
}

/// Tries several orders of the places, and returns the one in which the transitions span the fewest levels,
/// top level first.
pub(super) fn best(net: &Net, start: &Marking, budget: &Budget) -> Limited<Vec<PlaceId>> {
    let arcs = Arcs::new(net);
    budget.spend(12 * net.size() as usize)?;
    let mut orders =
        vec![(0..arcs.places).collect(), along_the_flow(net, start), arcs.sloan(2), arcs.sloan(16)];
    for index in 0..orders.len() {
        orders.push(arcs.force(orders[index].clone()));
    }
    for order in &mut orders {
        // Reversing keeps the span. Prefer the direction in which the transitions' top levels are lower, since
        // saturation shares more work on the lower levels of a diagram.
        let reversed: Vec<usize> = order.iter().rev().copied().collect();
        if arcs.sum_of_tops(&reversed) > arcs.sum_of_tops(order) {
            *order = reversed;
        }
    }
    let best = orders.into_iter().min_by_key(|order| arcs.span(order)).unwrap_or_default();
    Ok(best.into_iter().map(PlaceId::new).collect())
}

/// Orders the places depth first, so that each branch stays contiguous. The outputs of a join come after all
/// its inputs.
fn along_the_flow(net: &Net, start: &Marking) -> Vec<usize> {
    let mut consumers = vec![Vec::new(); net.places.len()];
    let mut missing: Vec<usize> =
        net.transitions.iter().map(|transition| transition.arcs.inputs.entries().len()).collect();
    for (index, transition) in net.transitions.iter().enumerate() {
        for place in transition.arcs.inputs.places() {
            consumers[place.index()].push(index);
        }
    }
    let mut open: Vec<usize> = (0..net.places.len())
        .rev()
        .chain(start.entries().iter().rev().map(|entry| entry.0.index()))
        .collect();
    let mut is_seen = vec![false; net.places.len()];
    let mut order = Vec::new();
    while let Some(place) = open.pop() {
        if std::mem::replace(&mut is_seen[place], true) {
            continue;
        }
        order.push(place);
        for &consumer in consumers[place].iter().rev() {
            missing[consumer] -= 1;
            if missing[consumer] == 0 {
                open.extend(
                    net.transitions[consumer]
                        .arcs
                        .outputs
                        .entries()
                        .iter()
                        .rev()
                        .map(|entry| entry.0.index()),
                );
            }
        }
    }
    order
}

impl Arcs {
    fn new(net: &Net) -> Self {
        let places = net.places.len();
        let mut neighbours = vec![Vec::new(); places + net.transitions.len()];
        for (node, transition) in (places..).zip(&net.transitions) {
            let mut ends: Vec<usize> = transition.arcs.places().map(PlaceId::index).collect();
            ends.sort_unstable();
            ends.dedup();
            for &place in &ends {
                neighbours[place].push(node);
            }
            neighbours[node] = ends;
        }
        Self { places, neighbours }
    }

    /// Per transition, the positions of its topmost and its lowest place.
    fn extents(&self, order: &[usize]) -> Vec<(usize, usize)> {
        let positions = positions(order);
        let extent = |places: &Vec<usize>| {
            let levels = places.iter().map(|&place| positions[place]);
            levels.clone().min().zip(levels.max())
        };
        self.neighbours[self.places..].iter().filter_map(extent).collect()
    }

    fn span(&self, order: &[usize]) -> usize {
        self.extents(order).into_iter().map(|(top, bottom)| bottom - top).sum()
    }

    fn sum_of_tops(&self, order: &[usize]) -> usize {
        self.extents(order).into_iter().map(|(top, _)| top).sum()
    }

    /// Moves each place to the centre of its transitions, again and again (Aloul, Markov and Sakallah, 2003).
    fn force(&self, mut order: Vec<usize>) -> Vec<usize> {
        let mut best = (self.span(&order), order.clone());
        for _ in 0..FORCE_ROUNDS {
            let mut centres: Vec<f64> =
                positions(&order).into_iter().map(|position| position as f64).collect();
            let centre = |centres: &[f64], node: usize| {
                let adjacent = &self.neighbours[node];
                adjacent.iter().map(|&other| centres[other]).sum::<f64>() / adjacent.len().max(1) as f64
            };
            for node in self.places..self.neighbours.len() {
                centres.push(centre(&centres, node));
            }
            for place in 0..self.places {
                centres[place] = centre(&centres, place);
            }
            order.sort_by(|&first, &second| centres[first].total_cmp(&centres[second]));
            let span = self.span(&order);
            if span < best.0 {
                best = (span, order.clone());
            }
        }
        best.1
    }

    /// The nodes that `from` is connected to, the nearest first, each with its distance.
    fn by_distance(&self, from: usize) -> Vec<(usize, i64)> {
        let mut seen = rustc_hash::FxHashSet::from_iter([from]);
        let mut queue = VecDeque::from([(from, 0)]);
        let mut found = Vec::new();
        while let Some((node, distance)) = queue.pop_front() {
            found.push((node, distance));
            queue.extend(
                self.neighbours[node]
                    .iter()
                    .filter(|&&next| seen.insert(next))
                    .map(|&next| (next, distance + 1)),
            );
        }
        found
    }

    /// Sweeps from one end of the graph to the other with a front that stays small (Sloan, 1986).
    fn sloan(&self, weight_of_front: i64) -> Vec<usize> {
        let nodes = self.neighbours.len();
        let (mut is_numbered, mut is_in_front) = (vec![false; nodes], vec![false; nodes]);
        let mut priorities = vec![0; nodes];
        let mut order = Vec::new();
        for seed in 0..self.places {
            if is_numbered[seed] {
                continue;
            }
            let farthest = |from: usize| self.by_distance(from).last().map_or(from, |entry| entry.0);
            let first = farthest(seed);
            for (node, distance) in self.by_distance(farthest(first)) {
                priorities[node] = distance - weight_of_front * (self.neighbours[node].len() as i64 + 1);
            }
            let mut heap = BinaryHeap::from([(priorities[first], first)]);
            while let Some((_, node)) = heap.pop() {
                if std::mem::replace(&mut is_numbered[node], true) {
                    continue;
                }
                order.push(node);
                for &entering in self.neighbours[node].iter().chain([&node]) {
                    if std::mem::replace(&mut is_in_front[entering], true) {
                        continue;
                    }
                    for &cheaper in self.neighbours[entering]
                        .iter()
                        .chain([&entering])
                        .filter(|&&other| !is_numbered[other])
                    {
                        priorities[cheaper] += weight_of_front;
                        heap.push((priorities[cheaper], cheaper));
                    }
                }
            }
        }
        order.retain(|&node| node < self.places);
        order
    }
}

fn positions(order: &[usize]) -> Vec<usize> {
    let mut positions = vec![0; order.len()];
    for (position, &place) in order.iter().enumerate() {
        positions[place] = position;
    }
    positions
}
