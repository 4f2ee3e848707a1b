//! The values that a log shows, per activity and as a whole.

use std::sync::{Arc, PoisonError};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::{EventLog, memory, plain_label, signature};
use crate::base::error::Error;
use crate::base::limits::Budget;
use crate::base::number::Number;
use crate::model::{Formula, Net, Slot, Sum, Value, VariableId};
use crate::syntax::Relation;

#[derive(Debug)]
enum ObservedValues {
    Between(Number, Number),
    Among(IndexSet<Value>),
}

#[derive(Debug, Default)]
pub(crate) struct Observed {
    by_activity: FxHashMap<Arc<str>, FxHashMap<VariableId, ObservedValues>>,
    anywhere: FxHashMap<VariableId, ObservedValues>,
}

/// Records `values` in `all`, and returns about how many bytes `all` has grown by.
fn add(all: &mut FxHashMap<VariableId, ObservedValues>, values: &[(VariableId, Value)]) -> usize {
    let (variables_before, mut added_bytes) = (all.len(), 0);
    for (variable, value) in values.iter().filter(|(_, value)| *value != Value::Null) {
        let first = || {
            value.number().map_or_else(
                || ObservedValues::Among(IndexSet::new()),
                |number| ObservedValues::Between(number.clone(), number.clone()),
            )
        };
        match (all.entry(*variable).or_insert_with(first), value.number()) {
            (ObservedValues::Between(least, _), Some(number)) if number < least => *least = number.clone(),
            (ObservedValues::Between(_, greatest), Some(number)) if number > greatest => {
                *greatest = number.clone()
            }
            (ObservedValues::Among(known), _) if !known.contains(value) => {
                known.insert(value.clone());
                added_bytes += memory::of_value(value);
            }
            _ => {}
        }
    }
    added_bytes + (all.len() - variables_before) * size_of::<(VariableId, ObservedValues)>()
}

impl Observed {
    /// The strings and booleans of the whole log.
    pub(crate) fn listed_values(&self) -> impl Iterator<Item = (VariableId, &Value)> {
        self.anywhere.iter().flat_map(|(&variable, seen)| {
            let values = if let ObservedValues::Among(values) = seen { Some(values) } else { None };
            values.into_iter().flatten().map(move |value| (variable, value))
        })
    }

    /// The condition that `slot` has a value observed in the events of `activity`, or anywhere if that is `None`.
    pub(crate) fn condition(&self, activity: Option<&str>, slot: Slot) -> Formula {
        let all = activity.map_or(Some(&self.anywhere), |name| self.by_activity.get(&*plain_label(name)));
        let compare = |relation, bound: &Number| {
            Formula::compare(Sum::of(slot), relation, Sum::constant(bound.clone()))
        };
        match all.and_then(|all| all.get(&slot.variable)) {
            None => Formula::TRUE,
            Some(ObservedValues::Between(least, greatest)) if least == greatest => {
                compare(Relation::Equal, least)
            }
            Some(ObservedValues::Between(least, greatest)) => {
                Formula::all([compare(Relation::AtLeast, least), compare(Relation::AtMost, greatest)])
            }
            Some(ObservedValues::Among(values)) => {
                Formula::any(values.iter().map(|value| Formula::has_value(slot, value)))
            }
        }
    }
}

impl EventLog {
    pub(crate) fn observed(&self, net: &Net, budget: &Budget) -> Result<Arc<Observed>, Error> {
        let signature = signature(net);
        let mut cache = self.0.observed.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = cache.as_ref().filter(|entry| entry.0 == signature) {
            return Ok(known.clone());
        }
        let (mut observed, mut held_bytes) = (Observed::default(), 0);
        self.read_for(net, budget, &mut |case| {
            held_bytes += add(&mut observed.anywhere, &case.values);
            for event in case.events {
                held_bytes += add(&mut observed.anywhere, &event.values);
                held_bytes += add(observed.by_activity.entry(event.activity).or_default(), &event.values);
            }
            Ok(budget.hold(held_bytes)?)
        })?;
        Ok(cache.insert((signature, Arc::new(observed))).1.clone())
    }
}
