//! Shortest ways through a flow, found breadth first over sets of valuations.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::FlowGraph;
use super::flow_graph::Loop;
use super::liveness::Liveness;
use crate::base::cost;
use crate::base::limits::{Expressible, Limited};
use crate::explore::Vertex;
use crate::sets::{Direction, Engine, MoveId, Set};

/// Where counting loops are known, single steps get this many layers, and one per vertex, to find a shortest way.
const PLAIN_LAYERS: usize = 64;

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
    /// Along these steps from `start` into `goal`. The first stop is empty if that cannot be done.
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

/// What a number of links leads to and fewer do not, by vertex.
type Layer = Vec<(Vertex, Set)>;

#[derive(Clone, Copy)]
pub(crate) struct PathSearch<'a> {
    pub(crate) flow: &'a FlowGraph,
    /// Only the last stop may lie outside. A loop that ends inside must stay inside.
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
        let depth = if has_loops { PLAIN_LAYERS + self.flow.graph.len() } else { usize::MAX };
        let mut search = Search {
            search: self,
            goals: goals.iter().copied().collect(),
            layers: Vec::new(),
            found: Vec::new(),
            wanted,
            takes_loops: false,
        };
        search.run(engine, start, depth)?;
        if has_loops {
            // A shortcut may tie a dead variable to live ones.
            (search.takes_loops, search.search.liveness) = (true, None);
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

struct Search<'a> {
    search: PathSearch<'a>,
    goals: FxHashMap<Vertex, Set>,
    layers: Vec<Layer>,
    found: Vec<SymbolicPath>,
    wanted: usize,
    takes_loops: bool,
}

impl Search<'_> {
    fn loops_at(&self, vertex: Vertex) -> impl Iterator<Item = (Link, Vertex)> + use<> {
        let loops = if self.takes_loops { self.search.flow.loops_at(vertex) } else { Vec::new() };
        loops.into_iter().map(move |found| (Link::Loop(found), vertex))
    }

    fn run(&mut self, engine: &mut Engine<'_>, (start, set): (Vertex, Set), depth: usize) -> Limited<()> {
        let flow = self.search.flow;
        engine.budget.spend(cost::of_scanning(flow.graph.len()))?;
        let (mut seen, mut fresh) = (vec![Set::EMPTY; flow.graph.len()], vec![Set::EMPTY; flow.graph.len()]);
        self.layers.clear();
        seen[start.index()] = self.arrive(engine, None, start, set)?;
        self.layers.push(vec![(start, seen[start.index()])]);
        while self.layers.len() <= depth {
            let last = self.layers.len() - 1;
            let mut touched = Vec::new();
            for index in 0..self.layers[last].len() {
                let (vertex, set) = self.layers[last][index];
                engine.budget.spend(1 + flow.graph.leaving(vertex).len())?;
                for (link, next) in flow
                    .leaving(vertex)
                    .map(|(step, next)| (Link::Step(step), next))
                    .chain(self.loops_at(vertex))
                {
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
                        touched.extend((fresh[next.index()] == Set::EMPTY).then_some(next));
                        seen[next.index()] = engine.sets.or(known, image)?;
                        fresh[next.index()] = engine.sets.or(fresh[next.index()], image)?;
                    }
                }
            }
            if touched.is_empty() {
                break;
            }
            touched.sort_unstable();
            self.layers.push(
                touched
                    .into_iter()
                    .map(|vertex| (vertex, std::mem::replace(&mut fresh[vertex.index()], Set::EMPTY)))
                    .collect(),
            );
            engine.budget.hold(64 * self.layers.len())?;
        }
        Ok(())
    }

    /// Notes a goal that `set` meets, and returns what the search goes on with.
    fn arrive(
        &mut self,
        engine: &mut Engine<'_>,
        last: Option<(Vertex, Link)>,
        vertex: Vertex,
        set: Set,
    ) -> Limited<Set> {
        let set = self.search.liveness.map_or(Ok(set), |liveness| liveness.project(engine, vertex, set))?;
        let inside = self.search.inside(engine, vertex, set)?;
        if let Some(&goal) = self.goals.get(&vertex) {
            let goal = if matches!(last, Some((_, Link::Loop(_)))) {
                self.search.inside(engine, vertex, goal)?
            } else {
                goal
            };
            if engine.sets.meets(set, goal)? {
                self.goals.remove(&vertex);
                let path = self.traced(engine, last, (vertex, goal))?;
                self.found.extend(path);
            }
        }
        Ok(inside)
    }

    /// Walks back through the layers.
    fn traced(
        &self,
        engine: &mut Engine<'_>,
        last: Option<(Vertex, Link)>,
        end: (Vertex, Set),
    ) -> Limited<Option<SymbolicPath>> {
        let flow = self.search.flow;
        let mut path = SymbolicPath { stops: vec![end], links: Vec::new() };
        let mut candidates: Vec<(Link, Vertex)> =
            last.into_iter().map(|(vertex, link)| (link, vertex)).collect();
        'layers: for layer in self.layers.iter().rev() {
            for (link, vertex) in std::mem::take(&mut candidates) {
                let Ok(index) = layer.binary_search_by_key(&vertex, |entry| entry.0) else { continue };
                let Some(need) = engine
                    .image(link.step(), Direction::Backward, path.stops[path.links.len()].1)
                    .expressible()?
                else {
                    continue;
                };
                if engine.sets.meets(need, layer[index].1)? {
                    path.stops.push((vertex, self.search.inside(engine, vertex, need)?));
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
