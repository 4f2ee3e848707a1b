//! Which activities of a log carry each variable, be it as an attribute or as a one-hot column of one.

use std::sync::{Arc, PoisonError};

use rustc_hash::FxHashSet;

use super::{EventLog, plain_label, signature};
use crate::base::error::Error;
use crate::base::limits::Budget;
use crate::model::{Net, Sort, Value, ValueSource, Variable, VariableId};

/// How many underscores of a name are tried as the end of an attribute's name.
const MAX_SPLITS: usize = 8;

/// The activities whose events have a value from one source.
#[derive(Debug, Default)]
pub(crate) struct Carriers {
    pub(crate) source: Option<ValueSource>,
    activities: FxHashSet<Arc<str>>,
    /// Whether any event or case has a value.
    is_present: bool,
    /// Whether that value is ever true.
    is_ever_hot: bool,
}

#[derive(Debug)]
pub(crate) struct Carried {
    /// The variables first, and then each way to read one as a one-hot column.
    columns: Vec<Carriers>,
    /// Per variable, the range of `columns` with its one-hot readings.
    one_hot_readings: Vec<std::ops::Range<usize>>,
}

/// The ways to read a name such as `type_gold` as an attribute and a value, the longest attribute first.
pub(crate) fn one_hot_splits(variable: &Variable) -> impl Iterator<Item = (&str, &str)> {
    let can_be_column = matches!(variable.sort, Sort::Real | Sort::Integer | Sort::Boolean);
    let name = if can_be_column && variable.source.is_none() { variable.name.as_str() } else { "" };
    let ends: Vec<usize> =
        name.match_indices('_').map(|(at, _)| at).filter(|&at| at > 0).take(MAX_SPLITS).collect();
    ends.into_iter().rev().map(move |at| (&name[..at], &name[at + 1..]))
}

impl Carriers {
    pub(crate) fn include(&self, label: &str) -> bool {
        self.activities.contains(&*plain_label(label))
    }
}

impl Carried {
    /// The events that carry `variable`. One that the log lacks is a one-hot column if the attribute has its
    /// value somewhere, or if the guards treat it as such a column.
    pub(crate) fn carriers(&self, variable: VariableId, is_used_as_column: bool) -> Option<&Carriers> {
        let direct = &self.columns[variable.index()];
        if direct.is_present {
            return Some(direct);
        }
        let readings = &self.columns[self.one_hot_readings[variable.index()].clone()];
        let certain = readings.iter().find(|reading| reading.is_ever_hot);
        certain.or_else(|| readings.iter().find(|reading| is_used_as_column && reading.is_present))
    }
}

impl EventLog {
    pub(crate) fn carried(&self, net: &Net, budget: &Budget) -> Result<Arc<Carried>, Error> {
        let (variables, signature) = (net.declared(), signature(net));
        let mut cache = self.0.carried.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = cache.as_ref().filter(|entry| entry.0 == signature) {
            return Ok(known.clone());
        }
        let mut to_read = variables.to_vec();
        let mut one_hot_readings = Vec::new();
        for variable in variables {
            let first = to_read.len();
            to_read.extend(one_hot_splits(variable).map(|(attribute, value)| Variable {
                source: Some(ValueSource::OneHot {
                    attribute: attribute.to_owned(),
                    value: value.to_owned(),
                }),
                ..Variable::new(&variable.name, Sort::Boolean)
            }));
            one_hot_readings.push(first..to_read.len());
        }
        let mut columns: Vec<Carriers> = to_read
            .iter()
            .map(|variable| Carriers { source: variable.source.clone(), ..Carriers::default() })
            .collect();
        let mut entries = 0;
        self.read_with_names(&to_read, &signature.1, budget, &mut |case| {
            let of_events = case.events.iter().map(|event| (Some(&event.activity), &event.values));
            for (activity, values) in of_events.chain([(None, &case.values)]) {
                for (id, value) in values {
                    let column = &mut columns[id.index()];
                    column.is_present = true;
                    column.is_ever_hot |= *value == Value::Boolean(true);
                    if let Some(activity) = activity.filter(|&activity| !column.activities.contains(activity))
                    {
                        column.activities.insert(activity.clone());
                        entries += 1;
                    }
                }
            }
            Ok(budget.hold(entries * size_of::<Arc<str>>())?)
        })?;
        Ok(cache.insert((signature, Arc::new(Carried { columns, one_hot_readings }))).1.clone())
    }
}
