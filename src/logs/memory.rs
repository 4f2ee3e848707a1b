//! Estimates of the memory that the parts of a log take, and the limits on it.

use super::{Case, Event};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::{Budget, MAX_LOG_PART_BYTES};
use crate::model::{Value, VariableId};

/// What a string takes beyond its characters: the pointer, the allocator's header and a slot in a hash table.
const STRING_OVERHEAD: usize = 56;

pub(super) fn of_text(text: impl AsRef<[u8]>) -> usize {
    STRING_OVERHEAD + text.as_ref().len()
}

pub(crate) fn of_value(value: &Value) -> usize {
    size_of::<(VariableId, Value)>()
        + match value {
            Value::String(text) => of_text(&**text),
            other => other.number().map_or(0, |number| number.heap_bytes()),
        }
}

impl Case {
    pub(crate) fn held_bytes(&self) -> usize {
        of_text(&self.id) + size_of::<Event>() * self.events.len() + self.value_bytes()
    }

    fn value_bytes(&self) -> usize {
        let values = self.events.iter().flat_map(|event| &event.values).chain(&self.values);
        values.map(|(_, value)| of_value(value)).sum()
    }
}

/// Fails if a case of this size exceeds the limit for one part of a log, or the memory budget.
pub(super) fn hold_case(bytes: usize, budget: &Budget) -> Result<(), Error> {
    hold(bytes, budget, "the events of one case", "check that the log tells its cases apart")
}

/// Fails if names of this total size exceed the limit for one part of a log, or the memory budget.
pub(super) fn hold_names(bytes: usize, budget: &Budget) -> Result<(), Error> {
    let what = "the names of the log's activities and attributes";
    hold(bytes, budget, what, "check that they are names, and not values or ids")
}

fn hold(bytes: usize, budget: &Budget, what: &str, remedy: &str) -> Result<(), Error> {
    if bytes > MAX_LOG_PART_BYTES {
        let message = format!("{what} take more than {} MB", MAX_LOG_PART_BYTES >> 20);
        return Err(Error::new(ErrorCode::TooLarge, message, remedy));
    }
    Ok(budget.hold(bytes)?)
}
