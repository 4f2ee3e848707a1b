//! What the arcs and the form of the guards say about a net. Each part is computed when a method first needs it.

mod concurrency;
mod landmarks;
mod neighbours;

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;

pub(crate) use self::concurrency::Concurrency;
pub(crate) use self::landmarks::Landmarks;
pub(crate) use self::neighbours::{Neighbours, in_causal_order};
use crate::base::limits::{Budget, Limited};
use crate::model::{Marking, Net, Transition, VariableId};

pub(crate) struct Structure<'n> {
    net: &'n Net,
    start: &'n Marking,
    neighbours: OnceCell<Rc<Neighbours>>,
    concurrency: Option<Rc<Concurrency>>,
    landmarks: Option<Rc<Landmarks>>,
    has_arithmetic: OnceCell<bool>,
    has_feedback: OnceCell<bool>,
}

impl<'n> Structure<'n> {
    pub(crate) fn new(net: &'n Net, start: &'n Marking) -> Self {
        Self {
            net,
            start,
            neighbours: OnceCell::new(),
            concurrency: None,
            landmarks: None,
            has_arithmetic: OnceCell::new(),
            has_feedback: OnceCell::new(),
        }
    }

    /// Whether some guard computes a value, or multiplies variables.
    pub(crate) fn has_arithmetic(&self) -> bool {
        let computes = |transition: &Transition| {
            !transition.computed_variables().is_empty() || !transition.guard.products().is_empty()
        };
        *self.has_arithmetic.get_or_init(|| self.net.transitions.iter().any(computes))
    }

    /// Whether some value is computed from a computed one, as in a loop that counts.
    pub(crate) fn has_feedback(&self) -> bool {
        *self.has_feedback.get_or_init(|| {
            let computing = || {
                self.net
                    .transitions
                    .iter()
                    .filter(|transition| !transition.writes.is_empty() && !transition.reads.is_empty())
            };
            let computed: FxHashSet<VariableId> =
                computing().flat_map(Transition::computed_variables).collect();
            computing().any(|transition| {
                transition.reads.iter().any(|id| computed.contains(id))
                    && !transition.computed_variables().is_empty()
            })
        })
    }

    pub(crate) fn neighbours(&self) -> Rc<Neighbours> {
        self.neighbours.get_or_init(|| Rc::new(Neighbours::new(self.net, self.start))).clone()
    }

    pub(crate) fn concurrency(&mut self, budget: &Budget) -> Limited<Rc<Concurrency>> {
        if let Some(known) = &self.concurrency {
            return Ok(known.clone());
        }
        let found = Concurrency::new(self.net, self.start, &self.neighbours(), budget)?;
        Ok(self.concurrency.insert(Rc::new(found)).clone())
    }

    pub(crate) fn landmarks(&mut self, budget: &Budget) -> Limited<Rc<Landmarks>> {
        if let Some(known) = &self.landmarks {
            return Ok(known.clone());
        }
        let found = Landmarks::new(self.net, self.start, &self.neighbours(), budget)?;
        Ok(self.landmarks.insert(Rc::new(found)).clone())
    }
}
