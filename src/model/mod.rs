//! Variables, typed constraints, nets and their concrete runs.

mod census;
mod counting;
pub(crate) mod dates;
mod definedness;
mod derived;
mod edit;
mod element;
mod extremes;
mod final_condition;
mod formula;
pub(crate) mod lower;
mod marking;
mod net;
pub(crate) mod null;
pub(crate) mod print;
mod products;
pub(crate) mod property;
mod repetition;
mod run;
mod source;
mod token_condition;
mod value;
mod variable;
mod view;
mod witness;
mod zones;

pub(crate) use census::Census;
pub(crate) use counting::CountingReals;
pub(crate) use definedness::PartialCondition;
pub(crate) use derived::DerivedNet;
pub(crate) use edit::{Edit, Editor, IsPossible, NewGuard, Replacement};
pub(crate) use element::Element;
pub(crate) use formula::{Firing, Formula, Part, Slot, Sum, Time, Valuation, VariableId};
pub(crate) use marking::{Finals, Marking, PlaceId};
pub use net::Net;
pub(crate) use net::{Arcs, Assumptions, Control, Place, Point, StateTable, Transition, TransitionId};
pub(crate) use run::{Configuration, Run, Segment, Step};
pub(crate) use source::Spelling;
pub(crate) use token_condition::{Inequality, TokenCondition};
pub use value::{Sort, Value};
pub(crate) use variable::{Start, Variable};

pub use view::{Condition, MarkingRef, PlaceRef, TransitionRef, VariableRef};
pub use witness::{Witness, WitnessStep};
