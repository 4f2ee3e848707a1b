//! A graph whose edges transform sets of valuations.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::base::limits::Limited;
use crate::base::number::Number;
use crate::explore::{Adjacency, Digraph, Graph, Label, Vertex};
use crate::model::VariableId;
use crate::sets::{Engine, MoveId};

/// A cycle that adds constants, and the move that takes it any number of times.
pub(crate) struct Loop {
    pub(super) shortcut: MoveId,
    /// One round: each step, and the vertex that it leads to.
    pub(super) cycle: Vec<(MoveId, Vertex)>,
    pub(super) written: Vec<VariableId>,
    /// Per variable of the net, what one round adds to it.
    pub(super) increments: Vec<Number>,
}

pub(crate) struct FlowGraph {
    pub(crate) graph: Rc<Digraph>,
    /// The move of each label. If this is `None`, labels are the ids of moves.
    moves: Option<Vec<MoveId>>,
    /// The counting loops that any search has found so far, by the vertex where they start.
    pub(super) loops: RefCell<FxHashMap<Vertex, Vec<Rc<Loop>>>>,
}

impl From<MoveId> for Label {
    fn from(step: MoveId) -> Self {
        Self::new(step.index())
    }
}

impl FlowGraph {
    /// The marking graph, with each transition as the move of its bundle.
    pub(crate) fn of(engine: &mut Engine<'_>, graph: &Graph) -> Limited<Self> {
        let moves = engine
            .net
            .transition_ids()
            .map(|transition| engine.bundle_move(transition))
            .collect::<Limited<_>>()?;
        Ok(Self { graph: graph.edges.clone(), moves: Some(moves), loops: RefCell::default() })
    }

    /// Like [`Self::of`], with the given move for each transition.
    pub(crate) fn with_moves(graph: &Graph, moves: Vec<MoveId>) -> Self {
        Self { graph: graph.edges.clone(), moves: Some(moves), loops: RefCell::default() }
    }

    /// From edges that are labelled with moves.
    pub(crate) fn of_moves(edges: Adjacency) -> Self {
        Self { graph: Rc::new(Digraph::new(edges)), moves: None, loops: RefCell::default() }
    }

    #[inline]
    pub(crate) fn step(&self, label: Label) -> MoveId {
        self.moves.as_ref().map_or(MoveId::new(label.index()), |moves| moves[label.index()])
    }

    pub(crate) fn leaving(&self, vertex: Vertex) -> impl Iterator<Item = (MoveId, Vertex)> {
        self.graph.leaving(vertex).iter().map(|&(label, target)| (self.step(label), target))
    }

    pub(super) fn loops_at(&self, vertex: Vertex) -> Vec<Rc<Loop>> {
        self.loops.borrow().get(&vertex).cloned().unwrap_or_default()
    }
}
