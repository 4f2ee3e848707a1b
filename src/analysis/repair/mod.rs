//! Making a net sound by changing its guards.

mod advice;
mod candidates;
mod cases;
mod edits;
mod fewest;
mod inclusion;
mod promises;
mod read_back;
mod result;
mod rewrite;
mod runs;
mod small_edits;
mod strategies;

pub(crate) use edits::Failure;
pub use edits::{DeadTransitions, RepairOptions, RepairOutcome, Strategy};
pub use result::Repair;
