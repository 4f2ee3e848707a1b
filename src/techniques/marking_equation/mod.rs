//! Linear programs over the marking equation, and the invariants that their duals give.

pub(crate) mod dual;
mod hopeless;
pub(crate) mod primal;

pub(super) use self::hopeless::without_excluded_by_invariants;
