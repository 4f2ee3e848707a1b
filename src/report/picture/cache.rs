//! Recent layouts, so that a net is laid out once however often its guards are edited.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::geometry::PADDING;
use super::layout::Layout;
use super::{Drawing, Head, Picture, Shape};
use crate::base::error::Error;
use crate::base::limits::Budget;
use crate::model::Point;

const MOST_LAYOUTS: usize = 8;

type Ends = (usize, usize);

/// What must be the same for two drawings to share a layout. Guards and markings may differ.
#[derive(PartialEq)]
struct Structure {
    /// Per node, its shape, its name and its position in the file.
    nodes: Vec<(Shape, Vec<String>, Option<Point>)>,
    /// Per edge, its ends, its head, its name and its bends in the file.
    edges: Vec<(Ends, Head, Vec<String>, Vec<Point>)>,
}

impl Structure {
    fn of(drawing: &Drawing) -> Self {
        Self {
            nodes: drawing
                .nodes
                .iter()
                .map(|node| (node.shape, node.label.name.clone(), node.position))
                .collect(),
            edges: drawing
                .edges
                .iter()
                .map(|edge| (edge.ends, edge.head, edge.label.name.clone(), edge.via.clone()))
                .collect(),
        }
    }
}

struct Entry {
    structure: Structure,
    layout: Arc<Layout>,
    /// The lines of each node's guard and each edge's guard when the layout was made.
    node_guard_lines: Vec<usize>,
    edge_guard_lines: Vec<usize>,
}

impl Entry {
    /// Cuts the guards that have outgrown their room, so that no node has to move.
    fn picture(&self, mut drawing: Drawing) -> Picture {
        for (index, node) in drawing.nodes.iter_mut().enumerate() {
            let padding = if node.shape == Shape::Transition { PADDING.x } else { 0.0 };
            node.label.fit_guard(self.layout.nodes[index].free_width - padding, self.node_guard_lines[index]);
        }
        for (index, edge) in drawing.edges.iter_mut().enumerate() {
            edge.label.fit_guard(
                self.layout.edges[index].label.free_width - PADDING.x,
                self.edge_guard_lines[index],
            );
        }
        Picture { drawing, layout: self.layout.clone() }
    }
}

/// The layouts of the structures that were drawn last, the latest first.
#[derive(Default)]
pub(crate) struct Layouts(Mutex<VecDeque<Arc<Entry>>>);

impl Layouts {
    fn entries(&self) -> MutexGuard<'_, VecDeque<Arc<Entry>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn find(&self, structure: &Structure) -> Option<Arc<Entry>> {
        let mut entries = self.entries();
        let index = entries.iter().position(|entry| entry.structure == *structure)?;
        let entry = entries.remove(index)?;
        entries.push_front(entry.clone());
        Some(entry)
    }

    /// Gives `drawing` the layout of its structure, which is computed only if it is not known.
    pub(in crate::report) fn lay_out(&self, drawing: Drawing, budget: &Budget) -> Result<Picture, Error> {
        let structure = Structure::of(&drawing);
        if let Some(entry) = self.find(&structure) {
            return Ok(entry.picture(drawing));
        }
        let picture = drawing.laid_out(budget)?;
        let entry = Entry {
            structure,
            layout: picture.layout.clone(),
            node_guard_lines: picture.drawing.nodes.iter().map(|node| node.label.guard.len()).collect(),
            edge_guard_lines: picture.drawing.edges.iter().map(|edge| edge.label.guard.len()).collect(),
        };
        let mut entries = self.entries();
        entries.retain(|other| other.structure != entry.structure);
        entries.push_front(Arc::new(entry));
        entries.truncate(MOST_LAYOUTS);
        Ok(picture)
    }
}

#[cfg(test)]
mod tests {
    use super::{Budget, Drawing, Layouts};
    use crate::{Cancellation, Net, ReadOptions};

    /// The sample net, with a piece of its text replaced.
    fn order_with(old: &str, new: &str) -> Drawing {
        let text = include_str!("../../../pnml-samples/order.pnml");
        assert!(text.contains(old));
        let bytes = text.replace(old, new).into_bytes();
        Drawing::of_net(&Net::from_bytes("order.pnml", bytes, &ReadOptions::default()).unwrap())
    }

    #[test]
    fn a_cancelled_layout_is_not_kept_and_a_kept_one_takes_no_work() {
        let (layouts, cancellation) = (Layouts::default(), Cancellation::default());
        cancellation.cancel();
        let cancelled = Budget::timed(None).cancelled_by(Some(cancellation));
        let error = layouts.lay_out(order_with("placed", "one"), &cancelled).err().unwrap();
        assert!(error.message().contains("cancelled"));
        let takes_work = |name: &str| {
            let budget = Budget::timed(None);
            layouts.lay_out(order_with("placed", name), &budget).unwrap();
            budget.work() > 0
        };
        assert_eq!(["one", "two", "one", "two"].map(takes_work), [true, true, false, false]);
    }

    #[test]
    fn an_edited_guard_moves_no_node_and_stays_in_its_room() {
        let layouts = Layouts::default();
        let [first, edited] =
            ["true", "amount != 100000 || amount != 2000000 || amount != 30000000"].map(|guard| {
                layouts.lay_out(order_with("amount &lt; 1000", guard), &Budget::timed(None)).unwrap()
            });
        assert_eq!(first.layout.nodes, edited.layout.nodes);
        assert!(edited.drawing.nodes.iter().any(|node| node.label.is_guard_cut));
        for (node, spot) in edited.drawing.nodes.iter().zip(&edited.layout.nodes) {
            assert!(node.room().width <= spot.free_width);
        }
    }
}
