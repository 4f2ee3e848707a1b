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
mod value;
mod variable;
mod zones;

pub(crate) use counting::CountingReals;
pub(crate) use formula::{Firing, Formula, Part, Slot, Sum, Time, Valuation, VariableId};
pub(crate) use marking::{Finals, Marking, PlaceId};
pub use net::Net;
pub(crate) use net::{Arcs, Control, Place, Point, PromKey, Spelling, StateTable, Transition, TransitionId};
pub(crate) use run::{Configuration, Run, Segment, Step};
pub use value::{Sort, Value};
pub(crate) use variable::{Start, Variable};
