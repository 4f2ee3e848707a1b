//! What the arcs alone say about a net. Each part is computed when a method first needs it.

mod concurrency;
mod landmarks;
mod neighbours;

use std::cell::OnceCell;
use std::rc::Rc;

pub(super) use self::concurrency::Concurrency;
pub(super) use self::landmarks::Landmarks;
pub(super) use self::neighbours::{Neighbours, in_causal_order};
use crate::base::limits::{Budget, Limited};
use crate::model::{Marking, Net};

pub(super) struct Structure<'n> {
    net: &'n Net,
    start: &'n Marking,
    neighbours: OnceCell<Rc<Neighbours>>,
    concurrency: Option<Rc<Concurrency>>,
    landmarks: Option<Rc<Landmarks>>,
}

impl<'n> Structure<'n> {
    pub(super) fn new(net: &'n Net, start: &'n Marking) -> Self {
        Self { net, start, neighbours: OnceCell::new(), concurrency: None, landmarks: None }
    }

    pub(super) fn neighbours(&self) -> Rc<Neighbours> {
        self.neighbours.get_or_init(|| Rc::new(Neighbours::new(self.net, self.start))).clone()
    }

    pub(super) fn concurrency(&mut self, budget: &Budget) -> Limited<Rc<Concurrency>> {
        if let Some(known) = &self.concurrency {
            return Ok(known.clone());
        }
        let found = Concurrency::new(self.net, self.start, &self.neighbours(), budget)?;
        Ok(self.concurrency.insert(Rc::new(found)).clone())
    }

    pub(super) fn landmarks(&mut self, budget: &Budget) -> Limited<Rc<Landmarks>> {
        if let Some(known) = &self.landmarks {
            return Ok(known.clone());
        }
        let found = Landmarks::new(self.net, self.start, &self.neighbours(), budget)?;
        Ok(self.landmarks.insert(Rc::new(found)).clone())
    }
}
