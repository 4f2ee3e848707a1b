//! The graph to lay out. A firing of a DDSA becomes a vertex for its label between two arcs, so that a DDSA has
//! the form of a net.

use crate::base::limits::{Budget, Limited};
use crate::report::picture::geometry::Room;
use crate::report::picture::{Drawing, Head, Shape};

/// The width that is kept free for a transition, so that a short guard can be added to it later.
const LEAST_TRANSITION_WIDTH: f64 = 76.0;

pub(super) struct Vertex {
    pub(super) room: Room,
    pub(super) kind: Kind,
    pub(super) inputs: Vec<usize>,
    pub(super) outputs: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    InitialPlace,
    Place,
    Transition,
    GuardedTransition,
    Label,
}

impl Vertex {
    pub(super) fn is_place(&self) -> bool {
        matches!(self.kind, Kind::InitialPlace | Kind::Place)
    }
}

pub(super) struct Arc {
    pub(super) source: usize,
    pub(super) target: usize,
    pub(super) head: Head,
    pub(super) has_weight: bool,
    /// Whether it runs from right to left.
    pub(super) is_reversed: bool,
}

impl Arc {
    /// The left end and the right end.
    pub(super) fn ends(&self) -> (usize, usize) {
        if self.is_reversed { (self.target, self.source) } else { (self.source, self.target) }
    }

    /// The ports at the left end and the right end.
    pub(super) fn ports(&self) -> [Port; 2] {
        let (left, right) = self.ends();
        [(left, Side::Right), (right, Side::Left)].map(|(vertex, side)| Port {
            vertex,
            side,
            is_reversed: self.is_reversed,
            head: self.head,
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Side {
    Left,
    Right,
}

/// Where the arcs of one direction and one head meet a vertex.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Port {
    pub(super) vertex: usize,
    pub(super) side: Side,
    pub(super) is_reversed: bool,
    head: Head,
}

/// What stands for an edge of the drawing.
#[derive(Clone, Copy)]
pub(super) enum Path {
    Arc(usize),
    Labelled { before: usize, label: usize, after: usize },
}

/// The first vertices are the nodes of the drawing.
#[derive(Default)]
pub(super) struct Graph {
    pub(super) vertices: Vec<Vertex>,
    pub(super) arcs: Vec<Arc>,
    pub(super) paths: Vec<Path>,
}

impl Graph {
    pub(super) fn of(drawing: &Drawing, budget: &Budget) -> Limited<Self> {
        let mut graph = Self::default();
        for node in &drawing.nodes {
            budget.spend(1)?;
            let kind = match node.shape {
                Shape::Place | Shape::FinalPlace if node.tokens > 0 => Kind::InitialPlace,
                Shape::Place | Shape::FinalPlace => Kind::Place,
                Shape::Transition | Shape::Silent if node.label.guard.is_empty() => Kind::Transition,
                Shape::Transition | Shape::Silent => Kind::GuardedTransition,
            };
            let mut room = node.room();
            if node.shape == Shape::Transition {
                room.width = room.width.max(LEAST_TRANSITION_WIDTH);
            }
            graph.add_vertex(room, kind);
        }
        for edge in &drawing.edges {
            budget.spend(1)?;
            let (source, target) = edge.ends;
            let path = if edge.element.is_some() {
                let label = graph.add_vertex(Room::of_edge_label(edge.label.size()), Kind::Label);
                let before = graph.add_arc((source, label), edge.head, false);
                Path::Labelled { before, label, after: graph.add_arc((label, target), edge.head, false) }
            } else {
                Path::Arc(graph.add_arc(edge.ends, edge.head, !edge.label.name.is_empty()))
            };
            graph.paths.push(path);
        }
        Ok(graph)
    }

    fn add_vertex(&mut self, room: Room, kind: Kind) -> usize {
        self.vertices.push(Vertex { room, kind, inputs: Vec::new(), outputs: Vec::new() });
        self.vertices.len() - 1
    }

    fn add_arc(&mut self, (source, target): (usize, usize), head: Head, has_weight: bool) -> usize {
        let arc = self.arcs.len();
        self.arcs.push(Arc { source, target, head, has_weight, is_reversed: false });
        self.vertices[source].outputs.push(arc);
        self.vertices[target].inputs.push(arc);
        arc
    }

    /// How much it matters that `arc` is short. A transition belongs next to its input places.
    pub(super) fn pull(&self, arc: &Arc) -> f64 {
        if self.vertices[arc.source].is_place() && arc.head == Head::Arrow { 3.0 } else { 1.0 }
    }
}

/// The vertices of an acyclic graph, each before its `successors`.
pub(super) fn topological_order<Step>(
    successors: &[Vec<(usize, Step)>],
    budget: &Budget,
) -> Limited<Vec<usize>> {
    let mut waits_for = vec![0_usize; successors.len()];
    for &(successor, _) in successors.iter().flatten() {
        waits_for[successor] += 1;
    }
    let mut ready: Vec<usize> = (0..successors.len()).filter(|&vertex| waits_for[vertex] == 0).collect();
    let mut order = Vec::new();
    while let Some(vertex) = ready.pop() {
        budget.spend(1 + successors[vertex].len())?;
        order.push(vertex);
        for &(successor, _) in &successors[vertex] {
            waits_for[successor] -= 1;
            if waits_for[successor] == 0 {
                ready.push(successor);
            }
        }
    }
    Ok(order)
}
