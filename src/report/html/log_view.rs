//! The data that the viewer gets for an aligned log.

use serde::Serialize;

use super::cases::CaseTable;

/// What the viewer has of a log.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct LogView {
    pub(super) groups: Vec<CaseGroup>,
    pub(super) table: CaseTable,
    /// How many cases the log has.
    pub(super) total: usize,
}

/// The cases that have a cause, break a rule, are undecided or conform.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct CaseGroup {
    /// It stays the same when the counts change.
    pub(super) name: String,
    pub(super) sentence: String,
    pub(super) count: usize,
    /// The indices of the transitions to mark.
    pub(super) transitions: Vec<usize>,
    /// Of each example its position in the table, and the move to open it on.
    pub(super) examples: Vec<(usize, usize)>,
}
