//! Variables, typed constraints, nets and their concrete runs.

mod counting;
pub(crate) mod dates;
mod formula;
pub(crate) mod lower;
mod marking;
mod net;
pub(crate) mod print;
pub(crate) mod property;
mod repetition;
mod run;
mod variable;
mod zones;

pub(crate) use counting::CountingReals;
pub(crate) use formula::{Formula, Part, Slot, Sum, Time, Valuation};
pub(crate) use marking::{Finals, Marking, PlaceId};
pub use net::Net;
pub(crate) use net::{Arcs, Control, Place, Point, PromKey, Spelling, StateTable, Transition, TransitionId};
pub(crate) use run::{Configuration, Firing, Run, Segment, Step};
pub use variable::Value;
pub(crate) use variable::{Sort, Start, Variable, VariableId};
