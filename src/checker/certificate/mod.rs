//! SMT-LIB scripts that prove a verdict without any trust in the engine that found it.
//!
//! Each claim is stated by what would refute it, so a solver must answer `unsat` throughout.

mod choice;
mod extension;
mod inference;
mod ranking;
mod run;
mod script;
mod smt;

pub(crate) use self::extension::{Extension, Mover};
pub(crate) use self::inference::{Descent, Inference};
pub(crate) use self::script::{Predicate, Script};
