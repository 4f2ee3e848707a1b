//! Algorithms that several methods, or a method and an analysis, share. None of them takes turns.

mod finishing;
pub(crate) mod implications;
pub(crate) mod local_values;
pub(crate) mod marking_equation;
pub(crate) mod on_graph;
pub(crate) mod pinning;
pub(crate) mod simulation;
pub(crate) mod synthesis;

pub(crate) use finishing::can_finish;
use finishing::frontier_that_may_finish;
