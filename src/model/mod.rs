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
mod token_game;
mod value;
mod value_source;
mod variable;
mod view;
mod witness;
mod zones;

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use crate::base::note::Note;

pub(crate) use census::Census;
pub(crate) use counting::CountingReals;
pub(crate) use definedness::PartialCondition;
pub(crate) use derived::DerivedNet;
pub(crate) use edit::{Edit, IsPossible, NewGuard, Replacement};
pub(crate) use element::Element;
pub(crate) use formula::{Firing, Formula, Part, Slot, Sum, Time, Valuation, VariableId};
pub(crate) use marking::{Finals, Marking, PlaceId};
pub use net::Net;
pub(crate) use net::{Arcs, Assumptions, Control, Place, Point, StateTable, Transition, TransitionId};
pub(crate) use run::{Configuration, Run, Segment, Step};
pub(crate) use source::Spelling;
pub(crate) use token_condition::{Inequality, TokenCondition};
pub use value::{Sort, Value};
pub(crate) use value_source::{EarlierEvent, TimeUnit, ValueSource};
pub(crate) use variable::{Start, Variable};

pub use view::{Condition, MarkingRef, PlaceRef, TransitionRef, VariableRef};
pub use witness::{Witness, WitnessStep};

/// The part of a front end that changes a file and leaves its other bytes alone. `net` is what it read from that file.
pub(crate) trait Editor: Debug + Send + Sync + RefUnwindSafe {
    /// The guard as the file spells it; empty if the transition has none.
    fn guard_text(&self, net: &Net, transition: TransitionId) -> String;

    /// The text of each new guard. The guards are spelled together, because the file's dialect may be unable
    /// to express one of them.
    fn spell(&self, net: &Net, guards: &[NewGuard], is_possible: IsPossible<'_>) -> Vec<String>;

    fn replacements(&self, net: &Net, edits: &[Edit]) -> Vec<Replacement>;

    /// The text of the guard that allows everything.
    fn trivial_guard(&self, _net: &Net) -> &'static str {
        "true"
    }

    /// What other tools would read differently in this file.
    fn warnings(&self, _net: &Net) -> Vec<Note> {
        Vec::new()
    }
}
