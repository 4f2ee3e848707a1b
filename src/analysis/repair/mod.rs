//! Making a net sound by tightening its guards.

mod edits;
mod result;
mod rewrite;

pub use edits::{DeadTransitions, GuardChange, RepairOutcome};
pub use result::Repair;
