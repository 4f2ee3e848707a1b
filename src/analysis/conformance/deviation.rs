//! The deviations of a whole log, grouped by cause.

use std::collections::BTreeMap;

use super::case::CaseResult;
use super::causes::Cause;
use crate::model::{Net, TransitionRef, Value, VariableRef};

/// Of a string's many logged values, only the first in alphabetical order are kept.
const MOST_STRINGS: usize = 5;

#[derive(Debug)]
pub(super) struct Group {
    cause: Cause,
    /// The indices of the cases, in order.
    cases: Vec<usize>,
    values: Vec<Value>,
}

/// The groups with the most cases come first. Their order does not depend on that of the log.
pub(super) fn groups(results: &[CaseResult]) -> Vec<Group> {
    let mut by_cause = BTreeMap::<&Cause, (Vec<usize>, Vec<Value>)>::new();
    for (index, result) in results.iter().enumerate() {
        for occurrence in &result.occurrences {
            let (cases, values) = by_cause.entry(&occurrence.cause).or_default();
            if cases.last() != Some(&index) {
                cases.push(index);
            }
            if let Some(value) = &occurrence.value {
                add_value(values, value);
            }
        }
    }
    let mut groups: Vec<Group> = by_cause
        .into_iter()
        .map(|(cause, (cases, values))| Group { cause: cause.clone(), cases, values })
        .collect();
    groups.sort_by_key(|group| std::cmp::Reverse(group.cases.len()));
    groups
}

/// Keeps the least and the greatest number, and a few of the other values.
pub(crate) fn add_value(values: &mut Vec<Value>, value: &Value) {
    if values.contains(value) {
        return;
    }
    values.push(value.clone());
    values.sort_by_cached_key(|value| {
        (value.number().is_none(), value.number().cloned().ok_or_else(|| value.to_string()))
    });
    if values.get(2).is_some_and(|third| third.number().is_some()) {
        values.remove(1);
    }
    values.truncate(MOST_STRINGS);
}

/// The kind of a [`Deviation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DeviationKind {
    /// The net needs a step for which the case has no event.
    Skipped,
    /// An activity comes before one that the net wants first.
    Early,
    /// The net does not allow an event where it occurs.
    Unexpected,
    /// No transition has an event's activity.
    UnknownActivity,
    /// A guard is false with a logged value.
    GuardFalse,
    /// A logged value is outside the domain of its variable.
    OutsideDomain,
}

impl Cause {
    pub(crate) fn kind(&self) -> DeviationKind {
        match self {
            Self::Skipped { .. } => DeviationKind::Skipped,
            Self::Early { .. } => DeviationKind::Early,
            Self::Unexpected { .. } => DeviationKind::Unexpected,
            Self::UnknownActivity { .. } => DeviationKind::UnknownActivity,
            Self::GuardFalse { .. } => DeviationKind::GuardFalse,
            Self::OutsideDomain { .. } => DeviationKind::OutsideDomain,
        }
    }
}

/// One cause of deviations, with the cases that have it. It displays as one phrase.
#[derive(Clone, Copy, Debug)]
pub struct Deviation<'r> {
    pub(crate) net: &'r Net,
    pub(super) group: &'r Group,
}

impl<'r> Deviation<'r> {
    pub(crate) fn cause(&self) -> &'r Cause {
        &self.group.cause
    }

    /// What kind of cause it is.
    pub fn kind(&self) -> DeviationKind {
        self.cause().kind()
    }

    /// The activity whose event is at fault, or before which a step is skipped.
    pub fn activity(&self) -> Option<&'r str> {
        match self.cause() {
            Cause::Skipped { before, .. } => before.as_deref(),
            Cause::Early { activity, .. }
            | Cause::Unexpected { activity }
            | Cause::UnknownActivity { activity } => Some(activity),
            Cause::GuardFalse { .. } | Cause::OutsideDomain { .. } => None,
        }
    }

    /// The transition that is skipped or comes late, whose guard is false, or that writes the value.
    pub fn transition(&self) -> Option<TransitionRef<'r>> {
        let id = match *self.cause() {
            Cause::Skipped { transition, .. }
            | Cause::Early { transition, .. }
            | Cause::GuardFalse { transition, .. } => transition,
            Cause::OutsideDomain { transition, .. } => transition?,
            Cause::Unexpected { .. } | Cause::UnknownActivity { .. } => return None,
        };
        Some(self.net.transition_ref(id))
    }

    /// The variable whose logged value is at fault.
    pub fn variable(&self) -> Option<VariableRef<'r>> {
        let (Cause::GuardFalse { variable, .. } | Cause::OutsideDomain { variable, .. }) = *self.cause()
        else {
            return None;
        };
        self.net.variable_refs(&[variable]).pop()
    }

    /// Its least and greatest logged value, or for a string the first five in alphabetical order.
    pub fn values(&self) -> &'r [Value] {
        &self.group.values
    }

    /// The cases that have it, as indices for [`Conformance::case`](crate::Conformance::case).
    pub fn cases(&self) -> &'r [usize] {
        &self.group.cases
    }
}
