//! All values that a variable can start with or be given, wherever the tokens are.

use rustc_hash::FxHashMap;

use crate::base::limits::Limited;
use crate::model::VariableId;
use crate::scheduler::Context;
use crate::sets::{Direction, Set};

#[derive(Default)]
pub(crate) struct Ranges(FxHashMap<VariableId, Set>);

impl Ranges {
    /// The part of `values` in which each variable is in its range; [`Set::EMPTY`] itself if there is none.
    pub(crate) fn narrowed(&mut self, context: &mut Context<'_>, mut values: Set) -> Limited<Set> {
        if context.engine.sets.is_empty(values)? {
            return Ok(Set::EMPTY);
        }
        for slot in context.engine.sets.support(values).iter() {
            let allowed = match self.0.get(&slot.variable) {
                Some(&known) => known,
                None => range(context, slot.variable)?,
            };
            self.0.insert(slot.variable, allowed);
            values = context.engine.sets.and(values, allowed)?;
        }
        context.engine.sets.canonical_if_empty(values)
    }

    /// The ranges computed so far, in the order of their variables.
    pub(crate) fn known(&self) -> Vec<Set> {
        let mut all: Vec<_> = self.0.iter().map(|(&variable, &range)| (variable, range)).collect();
        all.sort_unstable();
        all.into_iter().map(|entry| entry.1).collect()
    }
}

fn range(context: &mut Context<'_>, variable: VariableId) -> Limited<Set> {
    let neighbours = context.structure.neighbours();
    let engine = &mut context.engine;
    let mut range = engine.initial([variable])?;
    for &writer in &neighbours.writers[variable.index()] {
        let step = engine.transition_move(writer)?;
        let after = engine.image(step, Direction::Forward, Set::FULL)?;
        let mut others = engine.sets.support(after).to_vec();
        others.retain(|slot| slot.variable != variable);
        let written = engine.sets.exists(after, &others)?;
        range = engine.sets.or(range, written)?;
    }
    Ok(range)
}
