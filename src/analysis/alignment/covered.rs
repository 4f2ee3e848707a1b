//! Ends a loop of steps that reaches no new valuation. Equal sets can have different handles, so comparing
//! states by their ids does not end every such loop.

use rustc_hash::FxHashMap;

use super::control_flow::MarkingId;
use super::product::{Ends, Product};
use super::values::ValueList;
use crate::base::limits::Limited;
use crate::sets::{Engine, Set};

/// For each marking and list of known values, the union of the sets of the unknown values.
#[derive(Default)]
pub(in crate::analysis) struct Covered(FxHashMap<(MarkingId, ValueList), Set>);

impl Covered {
    /// Adds the configurations of `ends`. Returns false if all of them had been added before.
    pub(in crate::analysis) fn insert(
        &mut self,
        engine: &mut Engine<'_>,
        product: &Product<'_>,
        ends: Ends,
    ) -> Limited<bool> {
        let (known, others) = product.data.parts(ends.data);
        if others.is_constant() {
            return Ok(true);
        }
        let union = self.0.entry((ends.marking, known.clone())).or_insert(Set::EMPTY);
        if engine.sets.includes(*union, others)? {
            return Ok(false);
        }
        *union = engine.sets.or(*union, others)?;
        Ok(true)
    }
}
