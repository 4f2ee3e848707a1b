//! Inductive invariants on a few variables at a time, per place.

mod ranges;
mod slices;
mod values;

pub(crate) use self::ranges::Ranges;
pub(crate) use self::values::Values;
