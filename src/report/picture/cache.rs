//! Recent layouts, so that a net is laid out once however often its guards are edited.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Drawing, Shape};
use crate::base::error::Error;
use crate::base::limits::Budget;
use crate::model::Point;

const MOST_LAYOUTS: usize = 8;

/// All that a layout depends on, except for the guards.
#[derive(PartialEq)]
struct Structure {
    /// Per node, its shape, its name and its position in the file.
    nodes: Vec<(Shape, Vec<String>, Option<Point>)>,
    /// Per edge, its ends and its bends in the file.
    edges: Vec<((usize, usize), Vec<Point>)>,
}

impl Structure {
    fn of(drawing: &Drawing) -> Self {
        Self {
            nodes: drawing.nodes.iter().map(|node| (node.shape, node.name.clone(), node.centre)).collect(),
            edges: drawing.edges.iter().map(|edge| (edge.ends, edge.via.clone())).collect(),
        }
    }
}

struct Entry {
    structure: Structure,
    centres: Vec<Option<Point>>,
    routes: Vec<(Vec<Point>, Option<Point>)>,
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
    pub(in crate::report) fn lay_out(&self, mut drawing: Drawing, budget: &Budget) -> Result<Drawing, Error> {
        let structure = Structure::of(&drawing);
        if let Some(entry) = self.find(&structure) {
            for (node, centre) in drawing.nodes.iter_mut().zip(&entry.centres) {
                node.centre = *centre;
            }
            for (edge, route) in drawing.edges.iter_mut().zip(&entry.routes) {
                (edge.via, edge.label_at) = route.clone();
            }
            return Ok(drawing);
        }
        let drawing = drawing.laid_out(budget)?;
        let centres = drawing.nodes.iter().map(|node| node.centre).collect();
        let routes = drawing.edges.iter().map(|edge| (edge.via.clone(), edge.label_at)).collect();
        let mut entries = self.entries();
        entries.push_front(Arc::new(Entry { structure, centres, routes }));
        entries.truncate(MOST_LAYOUTS);
        Ok(drawing)
    }
}
