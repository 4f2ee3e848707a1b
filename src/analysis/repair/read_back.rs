//! The guards of an edited file, in the numbering of the net that it was made from.

use std::sync::Arc;

use crate::model::lower::VariableIndex;
use crate::model::{Formula, Net, TransitionId, Variable, VariableId};

/// `original` with the guards of `edited`, and a false one for each transition that was `removed`.
///
/// `None` if editing the guards has changed anything that is inferred from them: the type, the initial value
/// or the writers of a variable.
pub(super) fn with_guards_of(original: &Net, edited: &Net, removed: &[TransitionId]) -> Option<Net> {
    let ids = counterparts(original, edited)?;
    let is_same_numbering = ids.iter().enumerate().all(|(index, id)| id.index() == index);
    let mut exists = vec![false; original.variables.len()];
    for id in &ids {
        exists[id.index()] = true;
    }
    let mut net = original.clone();
    let mut survivors = edited.transitions.iter();
    for (id, transition) in original.transition_ids().zip(&mut net.transitions) {
        if removed.contains(&id) {
            transition.set_guard(Formula::FALSE);
            continue;
        }
        let survivor = survivors.next().filter(|survivor| survivor.id == transition.id)?;
        let mut writes: Vec<VariableId> = survivor.writes.iter().map(|id| ids[id.index()]).collect();
        writes.sort_unstable();
        if !transition.writes.iter().filter(|id| exists[id.index()]).eq(&writes) {
            return None;
        }
        transition.set_guard(if is_same_numbering {
            survivor.guard.clone()
        } else {
            survivor.guard.renamed(&|slot| ids[slot.variable.index()].at(slot.time))
        });
    }
    if original.assumptions.drawn.is_some() {
        net.assumptions.drawn =
            Some(Arc::new(with_guards_of(original.as_drawn(), edited.as_drawn(), removed)?));
    }
    Some(net)
}

/// Per variable of `edited`, its id in `original`. The ids can differ, because an undeclared variable exists
/// only while some guard names it.
fn counterparts(original: &Net, edited: &Net) -> Option<Vec<VariableId>> {
    let index = VariableIndex::new(&original.variables);
    let is_read = |id: VariableId| edited.transitions.iter().any(|transition| transition.reads.contains(&id));
    let counterpart = |(id, variable): (VariableId, &Variable)| {
        let found = match variable.null_of {
            Some(owner) => original.null_flag(index.get(&edited.variable(owner).spelling)?)?,
            None => index.get(&variable.spelling)?,
        };
        let old = original.variable(found);
        let starts_alike =
            old.start.value() == variable.start.value() || (variable.null_of.is_some() && !is_read(id));
        (old.sort == variable.sort && starts_alike).then_some(found)
    };
    edited.variable_ids().zip(&edited.variables).map(counterpart).collect()
}
