//! A compact labelled graph with its strongly connected components.

use std::cell::OnceCell;

use fixedbitset::FixedBitSet;

use crate::base::id_type;
use crate::sets::Direction;

/// Below this, starting threads costs more than it saves.
const PARALLEL_EDGES: usize = 200_000;

id_type!(pub(crate) Vertex);
id_type!(pub(crate) Label);

impl Vertex {
    pub(crate) const START: Self = Self::new(0);
}

/// The edges of all vertices in one table. Vertices are added in order.
#[derive(Debug, Default)]
pub(crate) struct Adjacency {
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

    /// Counts the reverse graph and the tables that a fixpoint keeps per vertex.
    pub(crate) fn bytes(&self) -> usize {
        16 * self.edges.len() + 64 * self.ends.len()
    }

    #[inline]
    fn of(&self, vertex: Vertex) -> &[(Label, Vertex)] {
        let index = vertex.index();
        &self.edges[if index == 0 { 0 } else { self.ends[index - 1] }..self.ends[index]]
    }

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

/// Strongly connected components, each after all that it leads to.
#[derive(Debug)]
pub(crate) struct Components {
    members: Vec<Vertex>,
    starts: Vec<u32>,
    component: Vec<u32>,
}

impl Components {
    /// In the order in which a search in `direction` meets them.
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
        let count = graph.len();
        let vertices = || (0..count).map(Vertex::new);
        // Breadth-first numbering sorts most graphs without cycles already.
        if vertices().all(|vertex| graph.of(vertex).iter().all(|edge| vertex <= edge.1)) {
            return Self {
                members: vertices().rev().collect(),
                starts: (0..=count as u32).collect(),
                component: (0..count as u32).collect(),
            };
        }
        let mut found =
            Self { members: Vec::with_capacity(count), starts: vec![0], component: vec![UNSET; count] };
        // The lowest stack position that each vertex reaches; one more than any once it is finished.
        let mut low = vec![UNSET; count];
        let mut stack = Vec::new();
        let mut path = Vec::new();
        for root in (0..count).rev().map(Vertex::new) {
            let mut entering = (low[root.index()] == UNSET).then_some(root);
            loop {
                if let Some(vertex) = entering.take() {
                    low[vertex.index()] = stack.len() as u32;
                    path.push((vertex, stack.len(), graph.of(vertex)));
                    stack.push(vertex);
                }
                let Some((vertex, position, edges)) = path.last_mut() else { break };
                while let Some(&(_, target)) = edges.first() {
                    if low[target.index()] == UNSET {
                        entering = Some(target);
                        break;
                    }
                    low[vertex.index()] = low[vertex.index()].min(low[target.index()]);
                    *edges = &edges[1..];
                }
                if entering.is_none() {
                    if low[vertex.index()] as usize == *position {
                        for member in stack.drain(*position..).rev() {
                            low[member.index()] = UNSET - 1;
                            found.component[member.index()] = found.starts.len() as u32;
                            found.members.push(member);
                        }
                        found.starts.push(found.members.len() as u32);
                    }
                    path.pop();
                }
            }
        }
        found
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

    /// Computes what the fixpoints will need, on two cores if the graph is large.
    pub(crate) fn prepare(&self) {
        if self.edge_count() > PARALLEL_EDGES && self.backward.get().is_none() {
            let forward = &self.forward;
            // A pool of threads would be gone in a forked process, which would then wait for it for ever.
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

    /// `from` and all that it leads to.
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
