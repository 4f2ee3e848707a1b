//! Concrete runs: firing them step by step, shortening them, and turning them into evidence.

mod shorten;
pub(crate) mod stuck;
pub(crate) mod walker;
pub(crate) mod witness;

pub(crate) use self::walker::{Choice, Walk};
pub(crate) use self::witness::{getting_stuck, reaching};
