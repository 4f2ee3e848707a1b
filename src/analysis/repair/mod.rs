//! Making a net sound by tightening its guards.

mod advice;
mod candidates;
mod edits;
mod effects;
mod fewest;
mod result;
mod rewrite;
mod small_edits;
mod strategies;

pub(crate) use edits::Advice;
pub use edits::{DeadTransitions, Direction, GuardChange, RepairOptions, RepairOutcome, Strategy};
pub use result::Repair;
