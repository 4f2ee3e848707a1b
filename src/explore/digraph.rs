//! A compact labelled graph with its strongly connected components.

use std::cell::OnceCell;

use fixedbitset::FixedBitSet;

use crate::base::id_type;
use crate::sets::Direction;

/// With fewer edges than this, starting a thread costs more than it saves.
const PARALLEL_EDGES: usize = 200_000;

/// Memory per edge, counting its copy in the reverse graph.
const BYTES_PER_EDGE: usize = 16;
/// Memory per vertex, counting the tables that a fixpoint keeps.
const BYTES_PER_VERTEX: usize = 64;

id_type!(pub(crate) Vertex);
id_type!(pub(crate) Label);

impl Vertex {
    pub(crate) const START: Self = Self::new(0);
}

/// The edges of all vertices in one table. Vertices are added in order.
#[derive(Debug, Default)]
pub(crate) struct Adjacency {
    /// Per vertex, where its edges end in `edges`.
    ends: Vec<usize>,
    edges: Vec<(Label, Vertex)>,
}

impl Adjacency {
    pub(crate) fn push(&mut self, label: Label, target: Vertex) {
        self.edges.push((label, target));
    }

    pub(crate) fn end_vertex(&mut self) {
        self.ends.push(self.edges.len());
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// An estimate of the memory that analysing this graph will take.
    pub(crate) fn bytes(&self) -> usize {
        BYTES_PER_EDGE * self.edges.len() + BYTES_PER_VERTEX * self.ends.len()
    }

    #[inline]
    fn of(&self, vertex: Vertex) -> &[(Label, Vertex)] {
        let index = vertex.index();
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.edges[start..self.ends[index]]
    }

    /// The graph with every edge turned round, built by a counting sort on the targets.
    fn reversed(&self) -> Self {
        let mut next = vec![0; self.ends.len()];
        for (_, target) in &self.edges {
            next[target.index()] += 1;
        }
        let mut total = 0;
        for count in &mut next {
            total += std::mem::replace(count, total);
        }
        let mut edges = vec![(Label::new(0), Vertex::START); self.edges.len()];
        for source in (0..self.len()).map(Vertex::new) {
            for &(label, target) in self.of(source) {
                edges[next[target.index()]] = (label, source);
                next[target.index()] += 1;
            }
        }
        Self { ends: next, edges }
    }
}

/// Strongly connected components, in reverse topological order.
#[derive(Debug)]
pub(crate) struct Components {
    /// All vertices, grouped by component.
    members: Vec<Vertex>,
    /// Where each component starts in `members`, and at last where they end.
    starts: Vec<u32>,
    /// Per vertex, a number that identifies its component.
    component: Vec<u32>,
}

impl Components {
    /// The components in topological order for `Forward`, and in the reverse order for `Backward`.
    pub(crate) fn along(&self, direction: Direction) -> impl Iterator<Item = &[Vertex]> {
        let count = self.starts.len() - 1;
        let indices =
            (0..count).map(move |at| if direction == Direction::Backward { at } else { count - 1 - at });
        indices.map(|index| &self.members[self.starts[index] as usize..self.starts[index + 1] as usize])
    }

    #[inline]
    pub(crate) fn same_component(&self, a: Vertex, b: Vertex) -> bool {
        self.component[a.index()] == self.component[b.index()]
    }

    /// Tarjan's algorithm without recursion.
    fn of(graph: &Adjacency) -> Self {
        const UNSET: u32 = u32::MAX;
        /// Above every stack position, so that an edge into a finished component lowers no link.
        const FINISHED: u32 = UNSET - 1;
        let count = graph.len();
        let vertices = || (0..count).map(Vertex::new);
        // If no edge leads to a lower number, each vertex is its own component. Most acyclic graphs that were
        // numbered breadth first are like that.
        if vertices().all(|vertex| graph.of(vertex).iter().all(|&(_, target)| vertex <= target)) {
            return Self {
                members: vertices().rev().collect(),
                starts: (0..=count as u32).collect(),
                component: (0..count as u32).collect(),
            };
        }
        let mut components =
            Self { members: Vec::with_capacity(count), starts: vec![0], component: vec![UNSET; count] };
        // Per vertex, the lowest position on the stack that it is known to reach.
        let mut low_link = vec![UNSET; count];
        let mut stack = Vec::new();
        let mut call_stack = Vec::new();
        for root in (0..count).rev().map(Vertex::new) {
            let mut entering = (low_link[root.index()] == UNSET).then_some(root);
            loop {
                if let Some(vertex) = entering.take() {
                    low_link[vertex.index()] = stack.len() as u32;
                    call_stack.push((vertex, stack.len(), graph.of(vertex)));
                    stack.push(vertex);
                }
                let Some((vertex, position, edges)) = call_stack.last_mut() else { break };
                while let Some(&(_, target)) = edges.first() {
                    if low_link[target.index()] == UNSET {
                        entering = Some(target);
                        break;
                    }
                    low_link[vertex.index()] = low_link[vertex.index()].min(low_link[target.index()]);
                    *edges = &edges[1..];
                }
                if entering.is_none() {
                    if low_link[vertex.index()] as usize == *position {
                        for member in stack.drain(*position..).rev() {
                            low_link[member.index()] = FINISHED;
                            components.component[member.index()] = components.starts.len() as u32;
                            components.members.push(member);
                        }
                        components.starts.push(components.members.len() as u32);
                    }
                    call_stack.pop();
                }
            }
        }
        components
    }
}

#[derive(Debug)]
pub(crate) struct Digraph {
    forward: Adjacency,
    backward: OnceCell<Adjacency>,
    components: OnceCell<Components>,
}

impl Digraph {
    pub(crate) fn new(forward: Adjacency) -> Self {
        Self { forward, backward: OnceCell::new(), components: OnceCell::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.forward.len()
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.forward.edges.len()
    }

    pub(crate) fn vertices(&self) -> impl DoubleEndedIterator<Item = Vertex> + use<> {
        (0..self.len()).map(Vertex::new)
    }

    #[inline]
    pub(crate) fn leaving(&self, vertex: Vertex) -> &[(Label, Vertex)] {
        self.forward.of(vertex)
    }

    #[inline]
    pub(crate) fn neighbours(&self, vertex: Vertex, direction: Direction) -> &[(Label, Vertex)] {
        match direction {
            Direction::Forward => self.forward.of(vertex),
            Direction::Backward => self.backward.get_or_init(|| self.forward.reversed()).of(vertex),
        }
    }

    pub(crate) fn components(&self) -> &Components {
        self.components.get_or_init(|| Components::of(&self.forward))
    }

    /// If the graph is large, computes its components and its reversed edges in parallel. Otherwise each is
    /// computed when it is first needed.
    pub(crate) fn prepare(&self) {
        if self.edge_count() > PARALLEL_EDGES && self.backward.get().is_none() {
            let forward = &self.forward;
            // No thread pool is used: its threads would be missing after a fork, and the child would hang.
            std::thread::scope(|threads| {
                let reversing = std::thread::Builder::new().spawn_scoped(threads, || forward.reversed());
                self.components();
                // Without a thread, the edges are reversed when they are first needed.
                if let Some(backward) = reversing.ok().and_then(|thread| thread.join().ok()) {
                    _ = self.backward.set(backward);
                }
            });
        }
    }

    pub(crate) fn has_cycle(&self) -> bool {
        self.vertices().any(|vertex| {
            self.leaving(vertex).iter().any(|&(_, target)| self.components().same_component(vertex, target))
        })
    }

    /// The vertices that paths in `direction` reach from `from`, including those.
    pub(crate) fn reachable_from(&self, mut from: Vec<Vertex>, direction: Direction) -> FixedBitSet {
        let mut seen = FixedBitSet::with_capacity(self.len());
        while let Some(vertex) = from.pop() {
            if !seen.put(vertex.index()) {
                from.extend(self.neighbours(vertex, direction).iter().map(|(_, next)| *next));
            }
        }
        seen
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn graph(successors: &[&[usize]]) -> Digraph {
        let mut adjacency = Adjacency::default();
        for targets in successors {
            for &target in *targets {
                adjacency.push(Label::new(0), Vertex::new(target));
            }
            adjacency.end_vertex();
        }
        Digraph::new(adjacency)
    }

    fn components(graph: &Digraph, direction: Direction) -> Vec<Vec<usize>> {
        let sorted = |members: &[Vertex]| {
            let mut indices: Vec<usize> = members.iter().map(|vertex| vertex.index()).collect();
            indices.sort_unstable();
            indices
        };
        graph.components().along(direction).map(sorted).collect()
    }

    #[test]
    fn components_come_in_topological_order() {
        // 0 → {3, 4} → {1, 2, 5} → 6, where the second component has a cycle inside a cycle.
        let graph = graph(&[&[3], &[2], &[1, 5], &[4], &[3, 1], &[1, 6], &[]]);
        assert_eq!(components(&graph, Direction::Forward), [vec![0], vec![3, 4], vec![1, 2, 5], vec![6]]);
        assert_eq!(components(&graph, Direction::Backward), [vec![6], vec![1, 2, 5], vec![3, 4], vec![0]]);
    }

    #[test]
    fn an_edge_into_a_finished_component_closes_no_cycle() {
        let graph = graph(&[&[], &[0], &[0, 1]]);
        assert_eq!(components(&graph, Direction::Forward), [[2], [1], [0]]);
        assert!(!graph.has_cycle());
    }

    #[test]
    fn a_self_loop_is_a_cycle_in_a_sorted_graph() {
        let graph = graph(&[&[1], &[1, 2], &[]]);
        assert_eq!(components(&graph, Direction::Forward), [[0], [1], [2]]);
        assert!(graph.has_cycle());
    }

    #[test]
    fn reachability_follows_the_direction() {
        let graph = graph(&[&[1, 3], &[2], &[], &[]]);
        let reached =
            |direction| Vec::from_iter(graph.reachable_from(vec![Vertex::new(1)], direction).ones());
        assert_eq!(reached(Direction::Forward), [1, 2]);
        assert_eq!(reached(Direction::Backward), [0, 1]);
    }
}
