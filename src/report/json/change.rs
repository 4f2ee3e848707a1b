//! A changed guard, as repairs and fixes list it.

use serde::Serialize;

use super::words::Direction;
use crate::analysis::GuardChange;

/// A new guard for one transition.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Change<'r> {
    /// The id of the transition.
    transition: &'r str,
    /// Its name.
    name: &'r str,
    before: &'r str,
    after: &'r str,
    /// The condition that was added to the old guard.
    added: String,
    direction: Direction,
}

impl<'r> Change<'r> {
    pub(super) fn list(changes: impl IntoIterator<Item = GuardChange<'r>>) -> Vec<Self> {
        let entry = |change: GuardChange<'r>| Self {
            transition: change.transition.id(),
            name: change.transition.name(),
            before: change.before,
            after: change.after,
            added: change.added.to_string(),
            direction: change.direction.into(),
        };
        changes.into_iter().map(entry).collect()
    }
}
