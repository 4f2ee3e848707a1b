//! Which variables have several values within one case.

use super::Case;
use crate::model::{Value, Variable};

pub(super) struct Changes {
    /// Per variable, whether some case so far has two values for it.
    pub(super) found: Vec<bool>,
}

impl Changes {
    pub(super) fn new(variables: &[Variable]) -> Self {
        Self { found: vec![false; variables.len()] }
    }

    pub(super) fn add(&mut self, case: &Case) {
        let mut first_values: smallvec::SmallVec<[Option<&Value>; 32]> =
            smallvec::smallvec![None; self.found.len()];
        for (id, value) in case.values.iter().chain(case.events.iter().flat_map(|event| &event.values)) {
            let found = &mut self.found[id.index()];
            *found = *found || *first_values[id.index()].get_or_insert(value) != value;
        }
    }
}
