//! Shortest paths through a flow graph, found breadth first over sets of valuations.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::FlowGraph;
use super::flow_graph::Loop;
use super::liveness::Liveness;
use crate::base::cost;
use crate::base::limits::{Expressible, Limited};
use crate::explore::Vertex;
use crate::sets::{Direction, Engine, MoveId, Set};

/// Only single steps give a shortest run, so they are tried first: for so many layers, plus one per vertex.
/// After that, accelerated loops are taken too.
const LAYERS_WITHOUT_LOOPS: usize = 64;
/// An estimate of the memory of one layer.
const LAYER_BYTES: usize = 64;

/// One edge of a [`SymbolicPath`].
#[derive(Clone)]
pub(crate) enum Link {
    Step(MoveId),
    Loop(Rc<Loop>),
}

impl Link {
    fn step(&self) -> MoveId {
        match self {
            Self::Step(step) => *step,
            Self::Loop(found) => found.shortcut,
        }
    }
}

/// Every valuation of a stop can take the link after it to some valuation of the next stop.
pub(crate) struct SymbolicPath {
    pub(crate) stops: Vec<(Vertex, Set)>,
    pub(crate) links: Vec<Link>,
}

impl SymbolicPath {
    /// The path that takes `steps` from `start` into `goal`. Its first set is empty if no valuation can do
    /// so.
    pub(crate) fn along(
        engine: &mut Engine<'_>,
        start: Vertex,
        steps: &[(MoveId, Vertex)],
        mut goal: Set,
    ) -> Limited<Self> {
        let mut stops = Vec::with_capacity(steps.len() + 1);
        for &(step, target) in steps.iter().rev() {
            stops.push((target, goal));
            goal = engine.image(step, Direction::Backward, goal)?;
        }
        stops.push((start, goal));
        stops.reverse();
        Ok(Self { stops, links: steps.iter().map(|&(step, _)| Link::Step(step)).collect() })
    }

    pub(crate) fn end(&self) -> Vertex {
        self.stops[self.links.len()].0
    }
}

/// The valuations that are first reached after a given number of links, sorted by vertex.
type Layer = Vec<(Vertex, Set)>;

#[derive(Clone, Copy)]
pub(crate) struct PathSearch<'a> {
    pub(crate) flow: &'a FlowGraph,
    /// Per vertex, the valuations that every stop but the last must lie in. The sets must be such that a loop which
    /// starts and ends inside them stays inside, since its rounds are not checked.
    pub(crate) within: Option<&'a [Set]>,
    pub(super) liveness: Option<&'a Liveness>,
}

impl<'a> PathSearch<'a> {
    pub(crate) fn new(flow: &'a FlowGraph) -> Self {
        Self { flow, within: None, liveness: None }
    }

    /// Paths to the `wanted` nearest goals. At least that many should be reachable, or the search may not end.
    pub(crate) fn paths(
        self,
        engine: &mut Engine<'_>,
        start: (Vertex, Set),
        goals: &[(Vertex, Set)],
        wanted: usize,
    ) -> Limited<Vec<SymbolicPath>> {
        let has_loops = !self.flow.loops.borrow().is_empty();
        let depth = if has_loops { LAYERS_WITHOUT_LOOPS + self.flow.graph.len() } else { usize::MAX };
        let mut search = BreadthFirstSearch {
            options: self,
            goals: goals.iter().copied().collect(),
            layers: Vec::new(),
            found: Vec::new(),
            wanted,
            takes_loops: false,
        };
        search.run(engine, start, depth)?;
        if has_loops {
            // Dead variables are kept from here on, because an accelerated loop may relate them to live ones.
            search.options.liveness = None;
            search.takes_loops = true;
            search.run(engine, start, usize::MAX)?;
        }
        Ok(search.found)
    }

    fn inside(&self, engine: &mut Engine<'_>, vertex: Vertex, set: Set) -> Limited<Set> {
        let Some(within) = self.within else { return Ok(set) };
        let inside = engine.sets.and(set, within[vertex.index()])?;
        engine.sets.canonical_if_empty(inside)
    }
}

struct BreadthFirstSearch<'a> {
    options: PathSearch<'a>,
    goals: FxHashMap<Vertex, Set>,
    layers: Vec<Layer>,
    found: Vec<SymbolicPath>,
    wanted: usize,
    takes_loops: bool,
}

impl BreadthFirstSearch<'_> {
    fn loops_at(&self, vertex: Vertex) -> impl Iterator<Item = (Link, Vertex)> + use<> {
        let loops = if self.takes_loops { self.options.flow.loops_at(vertex) } else { Vec::new() };
        loops.into_iter().map(move |found| (Link::Loop(found), vertex))
    }

    fn run(&mut self, engine: &mut Engine<'_>, (start, set): (Vertex, Set), depth: usize) -> Limited<()> {
        let flow = self.options.flow;
        engine.budget.spend(cost::of_scanning(flow.graph.len()))?;
        let (mut seen, mut next_layer) =
            (vec![Set::EMPTY; flow.graph.len()], vec![Set::EMPTY; flow.graph.len()]);
        self.layers.clear();
        seen[start.index()] = self.arrive(engine, None, start, set)?;
        self.layers.push(vec![(start, seen[start.index()])]);
        while self.layers.len() <= depth {
            let last = self.layers.len() - 1;
            let mut touched = Vec::new();
            for index in 0..self.layers[last].len() {
                let (vertex, set) = self.layers[last][index];
                engine.budget.spend(1 + flow.graph.leaving(vertex).len())?;
                let steps = flow.leaving(vertex).map(|(step, next)| (Link::Step(step), next));
                for (link, next) in steps.chain(self.loops_at(vertex)) {
                    if self.found.len() >= self.wanted {
                        return Ok(());
                    }
                    let known = seen[next.index()];
                    if known == Set::FULL {
                        continue;
                    }
                    let Some(image) = engine.image(link.step(), Direction::Forward, set).expressible()?
                    else {
                        continue;
                    };
                    let image = self.arrive(engine, Some((vertex, link)), next, image)?;
                    if image != Set::EMPTY && image != known && !engine.sets.includes(known, image)? {
                        if next_layer[next.index()] == Set::EMPTY {
                            touched.push(next);
                        }
                        seen[next.index()] = engine.sets.or(known, image)?;
                        next_layer[next.index()] = engine.sets.or(next_layer[next.index()], image)?;
                    }
                }
            }
            if touched.is_empty() {
                break;
            }
            touched.sort_unstable();
            let take =
                |vertex: Vertex| (vertex, std::mem::replace(&mut next_layer[vertex.index()], Set::EMPTY));
            self.layers.push(touched.into_iter().map(take).collect());
            engine.budget.hold(LAYER_BYTES * self.layers.len())?;
        }
        Ok(())
    }

    /// Records a path if `set` meets the goal at `vertex`. Returns the part of `set` that the search continues from.
    fn arrive(
        &mut self,
        engine: &mut Engine<'_>,
        last_link: Option<(Vertex, Link)>,
        vertex: Vertex,
        set: Set,
    ) -> Limited<Set> {
        let set = self.options.liveness.map_or(Ok(set), |liveness| liveness.project(engine, vertex, set))?;
        let inside = self.options.inside(engine, vertex, set)?;
        if let Some(&goal) = self.goals.get(&vertex) {
            let goal = if matches!(last_link, Some((_, Link::Loop(_)))) {
                self.options.inside(engine, vertex, goal)?
            } else {
                goal
            };
            if engine.sets.meets(set, goal)? {
                self.goals.remove(&vertex);
                let path = self.trace_back(engine, last_link, (vertex, goal))?;
                self.found.extend(path);
            }
        }
        Ok(inside)
    }

    /// Builds the path to `end` backwards, taking one link into each earlier layer.
    fn trace_back(
        &self,
        engine: &mut Engine<'_>,
        last_link: Option<(Vertex, Link)>,
        end: (Vertex, Set),
    ) -> Limited<Option<SymbolicPath>> {
        let flow = self.options.flow;
        let mut path = SymbolicPath { stops: vec![end], links: Vec::new() };
        let mut candidates: Vec<(Link, Vertex)> =
            last_link.into_iter().map(|(vertex, link)| (link, vertex)).collect();
        'layers: for layer in self.layers.iter().rev() {
            for (link, vertex) in std::mem::take(&mut candidates) {
                let Ok(index) = layer.binary_search_by_key(&vertex, |&(vertex, _)| vertex) else { continue };
                let (_, later) = path.stops[path.links.len()];
                let Some(required) = engine.image(link.step(), Direction::Backward, later).expressible()?
                else {
                    continue;
                };
                if engine.sets.meets(required, layer[index].1)? {
                    path.stops.push((vertex, self.options.inside(engine, vertex, required)?));
                    path.links.push(link);
                    let entering = flow.graph.neighbours(vertex, Direction::Backward).iter();
                    candidates = entering
                        .map(|&(label, source)| (Link::Step(flow.step(label)), source))
                        .chain(self.loops_at(vertex))
                        .collect();
                    continue 'layers;
                }
            }
            return Ok(None);
        }
        path.stops.reverse();
        path.links.reverse();
        Ok(Some(path))
    }
}
