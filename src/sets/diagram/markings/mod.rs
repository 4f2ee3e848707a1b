//! Sets of whole configurations: the token count of each place is one more dimension of the diagrams.
//!
//! No term combines a token count with another dimension, so a firing only has to restrict and shift the
//! intervals at its places.

mod constraints;
mod counting;
mod cursor;
mod events;
mod saturation;

pub(crate) use cursor::Cursor;
pub(crate) use events::EventsId;
pub(super) use events::{EventMemo, EventTable};

/// The work of handling one range of token counts in a node.
const WORK_PER_RANGE: usize = 2;
