//! Lanes for the arcs that skip layers, and the slots that vertices and lanes take in the layers.

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::graph::{Arc, Graph, Port, Side};
use crate::base::limits::{Budget, Limited};
use crate::report::picture::geometry::Room;
use crate::report::picture::label::LINE_HEIGHT;

/// The slots that lanes may take, per vertex and arc. The longest lanes beyond that run above the picture.
const LANE_SLOTS_PER_ELEMENT: usize = 8;
/// How much it matters that a lane is level with the end of one of its arcs.
const LANE_PULL: f64 = 0.5;

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub(super) slot: usize,
    pub(super) pull: f64,
}

/// A vertex, or the part of a lane in one layer.
#[derive(Default)]
pub(super) struct Slot {
    pub(super) layer: usize,
    pub(super) room: Room,
    pub(super) lane: Option<usize>,
    /// For a transition, an input place in the layer before it.
    pub(super) decision: Option<usize>,
    /// Per side, the neighbours in the next layer.
    links: [Vec<Link>; 2],
    /// Per side, the next slot of the same lane.
    continuations: [Option<usize>; 2],
}

impl Slot {
    pub(super) fn links(&self, side: Side) -> &[Link] {
        &self.links[side as usize]
    }

    pub(super) fn continuation(&self, side: Side) -> Option<usize> {
        self.continuations[side as usize]
    }
}

pub(super) struct Lane {
    pub(super) layers: Range<usize>,
    /// `None` for a lane above the picture.
    pub(super) first_slot: Option<usize>,
}

/// The first slots are the vertices of the graph.
pub(super) struct Grid {
    pub(super) slots: Vec<Slot>,
    /// The slots of each layer, from top to bottom.
    pub(super) layers: Vec<Vec<usize>>,
    pub(super) lanes: Vec<Lane>,
    pub(super) lane_of_arc: Vec<Option<usize>>,
}

/// Arcs can share a lane without ambiguity if they share a port. One that shows a weight has its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Bundle {
    Shared(Port),
    Single(usize),
}

/// Per lane, its arcs. Each long arc joins the others at the end that has more of them.
fn bundles(graph: &Graph, layers: &[usize], budget: &Budget) -> Limited<Vec<Vec<usize>>> {
    let is_long = |(_, arc): &(usize, &Arc)| layers[arc.source].abs_diff(layers[arc.target]) > 1;
    let choices = |arc: &Arc| arc.ports().map(Bundle::Shared);
    let mut sizes: FxHashMap<Bundle, usize> = FxHashMap::default();
    for bundle in graph.arcs.iter().enumerate().filter(is_long).flat_map(|(_, arc)| choices(arc)) {
        budget.spend(1)?;
        *sizes.entry(bundle).or_default() += 1;
    }
    let mut bundles: IndexMap<Bundle, Vec<usize>> = IndexMap::new();
    for (index, arc) in graph.arcs.iter().enumerate().filter(is_long) {
        budget.spend(1)?;
        let [left, right] = choices(arc);
        let larger = if sizes[&left] > sizes[&right] { left } else { right };
        bundles.entry(if arc.has_weight { Bundle::Single(index) } else { larger }).or_default().push(index);
    }
    Ok(bundles.into_values().collect())
}

impl Grid {
    pub(super) fn new(graph: &Graph, layers: &[usize], budget: &Budget) -> Limited<Self> {
        let slots = graph.vertices.iter().zip(layers);
        let mut grid = Self {
            slots: slots
                .map(|(vertex, &layer)| Slot { layer, room: vertex.room, ..Slot::default() })
                .collect(),
            layers: vec![Vec::new(); layers.iter().max().map_or(0, |last| last + 1)],
            lanes: Vec::new(),
            lane_of_arc: vec![None; graph.arcs.len()],
        };
        let span = |arcs: &[usize]| {
            let ends = arcs.iter().map(|&arc| graph.arcs[arc].ends());
            let first = ends.clone().map(|(left, _)| layers[left] + 1).min().unwrap_or(0);
            first..ends.map(|(_, right)| layers[right]).max().unwrap_or(0)
        };
        let mut bundles = bundles(graph, layers, budget)?;
        bundles.sort_by_cached_key(|arcs| span(arcs).len());
        let most_slots = LANE_SLOTS_PER_ELEMENT * (graph.vertices.len() + graph.arcs.len());
        for arcs in bundles {
            for &arc in &arcs {
                grid.lane_of_arc[arc] = Some(grid.lanes.len());
            }
            let above = if graph.arcs[arcs[0]].has_weight { LINE_HEIGHT } else { 0.0 };
            grid.add_lane(span(&arcs), Room { above, ..Room::default() }, most_slots, budget)?;
        }
        grid.link_arcs(graph, budget)?;
        for (index, slot) in grid.slots.iter().enumerate() {
            grid.layers[slot.layer].push(index);
        }
        Ok(grid)
    }

    fn add_lane(
        &mut self,
        layers: Range<usize>,
        room: Room,
        most_slots: usize,
        budget: &Budget,
    ) -> Limited<()> {
        let first_slot = (self.slots.len() + layers.len() <= most_slots).then_some(self.slots.len());
        if first_slot.is_some() {
            budget.spend(layers.len())?;
            for layer in layers.clone() {
                let slot = self.slots.len();
                self.slots.push(Slot { layer, room, lane: Some(self.lanes.len()), ..Slot::default() });
                if layer > layers.start {
                    self.slots[slot].continuations[Side::Left as usize] = Some(slot - 1);
                    self.slots[slot - 1].continuations[Side::Right as usize] = Some(slot);
                    self.link((slot - 1, slot), LANE_PULL);
                }
            }
        }
        self.lanes.push(Lane { layers, first_slot });
        Ok(())
    }

    fn link_arcs(&mut self, graph: &Graph, budget: &Budget) -> Limited<()> {
        let mut links: IndexMap<(usize, usize), f64> = IndexMap::new();
        for (index, arc) in graph.arcs.iter().enumerate() {
            budget.spend(1)?;
            let (left, right) = arc.ends();
            match self.lane_of_arc[index].map(|lane| &self.lanes[lane]) {
                None => {
                    *links.entry((left, right)).or_default() += graph.pull(arc);
                    if !arc.is_reversed && graph.vertices[left].is_place() {
                        self.slots[right].decision.get_or_insert(left);
                    }
                }
                Some(Lane { layers, first_slot: Some(first_slot) }) => {
                    let slot_in = |layer: usize| first_slot + layer - layers.start;
                    links.insert((left, slot_in(self.slots[left].layer + 1)), LANE_PULL);
                    links.insert((slot_in(self.slots[right].layer - 1), right), LANE_PULL);
                }
                Some(_) => {}
            }
        }
        for (ends, pull) in links {
            self.link(ends, pull);
        }
        Ok(())
    }

    fn link(&mut self, (left, right): (usize, usize), pull: f64) {
        self.slots[left].links[Side::Right as usize].push(Link { slot: right, pull });
        self.slots[right].links[Side::Left as usize].push(Link { slot: left, pull });
    }
}
