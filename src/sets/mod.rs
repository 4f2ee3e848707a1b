//! Sets of valuations: the interface, its implementations, and images under transitions.

mod diagram;
mod engine;
mod moves;
mod plain;
mod remainders;
#[cfg(test)]
mod testing;
mod universe;
#[cfg(feature = "z3")]
pub(crate) mod z3;

use std::rc::Rc;

pub(crate) use diagram::{Cursor, Diagrams, EventsId};
pub(crate) use engine::{Engine, MoveId};
pub(crate) use moves::{Direction, Move};
pub(crate) use remainders::without_remainders;
pub(crate) use universe::{Kind, Scope, Universe};

use crate::base::id_type;
use crate::base::limits::{Budget, Limited};
use crate::model::{Formula, Slot, Sum, Time, Value, VariableId};

id_type!(
    /// A handle on a set of valuations. Equal handles mean equal sets; equal sets may have different handles.
    pub(crate) Set
);

impl Set {
    pub(crate) const EMPTY: Self = Self::new(0);
    pub(crate) const FULL: Self = Self::new(1);

    pub(crate) fn constant(truth: bool) -> Self {
        if truth { Self::FULL } else { Self::EMPTY }
    }

    pub(crate) fn is_constant(self) -> bool {
        self == Self::EMPTY || self == Self::FULL
    }
}

/// What takes the place of a variable.
#[derive(Clone, Debug)]
pub(crate) enum Replacement {
    Slot(Slot),
    Value(Value),
    /// A linear sum of variables. Its value must be whole if the replaced variable is an integer.
    Sum(Sum),
}

/// The representation of sets of valuations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// Decision diagrams over linear terms.
    #[default]
    Diagrams,
    /// Formulas in the Z3 solver. Needs the cargo feature `z3`.
    Z3,
}

impl Backend {
    /// `None` if this build lacks the back end.
    pub(crate) fn sets(self, universe: Rc<Universe>, budget: Rc<Budget>) -> Option<Box<dyn Sets>> {
        match self {
            Self::Diagrams => Some(Box::new(diagram::Diagrams::new(universe, budget))),
            #[cfg(feature = "z3")]
            Self::Z3 => Some(Box::new(z3::Formulas::new(universe, budget))),
            #[cfg(not(feature = "z3"))]
            Self::Z3 => None,
        }
    }
}

/// The operations on sets of valuations that a back end supplies. Each one is exact, or fails.
pub(crate) trait Sets {
    /// The valuations that satisfy one of the formulas, which must not count tokens.
    fn satisfying_any(&mut self, formulas: &[&Formula]) -> Limited<Set>;

    fn and(&mut self, a: Set, b: Set) -> Limited<Set>;

    fn or(&mut self, a: Set, b: Set) -> Limited<Set>;

    fn minus(&mut self, a: Set, b: Set) -> Limited<Set>;

    fn exists(&mut self, set: Set, slots: &[Slot]) -> Limited<Set>;

    /// Replaces all the slots at once.
    fn substitute(&mut self, set: Set, replacements: &[(Slot, Replacement)]) -> Limited<Set>;

    fn is_empty(&mut self, set: Set) -> Limited<bool>;

    /// The same set, perhaps in a smaller form.
    fn tidy(&mut self, set: Set) -> Limited<Set>;

    /// The slots that the set may depend on, in order.
    fn support(&mut self, set: Set) -> Rc<[Slot]>;

    /// One valuation of the set, with values that are easy to read, or `None` if the set is empty. `slots` must include
    /// the support.
    fn pick(&mut self, set: Set, slots: &[Slot]) -> Limited<Option<Vec<Value>>>;

    /// A short formula that agrees with `set` inside `care`, or `None` if that needs more than `most`
    /// alternatives.
    fn describe(&mut self, set: Set, care: Set, most: usize) -> Limited<Option<Formula>>;

    /// Splits a non-constant set into simpler sets, each under a condition. Unlike one formula for the whole set, this
    /// lets a caller write out a shared part only once.
    fn cases(&mut self, set: Set) -> Limited<Vec<(Formula, Set)>>;

    fn satisfying(&mut self, formula: &Formula) -> Limited<Set> {
        self.satisfying_any(&[formula])
    }

    /// The memory that the back end's tables use, or 0 if that is not known.
    fn bytes(&self) -> usize {
        0
    }

    fn as_diagrams(&mut self) -> Option<&mut Diagrams> {
        None
    }

    fn rename(&mut self, set: Set, variables: &[VariableId], from: Time, to: Time) -> Limited<Set> {
        if set.is_constant() || variables.is_empty() {
            return Ok(set);
        }
        let replacements: Vec<_> = variables
            .iter()
            .map(|variable| (variable.at(from), Replacement::Slot(variable.at(to))))
            .collect();
        self.substitute(set, &replacements)
    }

    fn not(&mut self, set: Set) -> Limited<Set> {
        self.minus(Set::FULL, set)
    }

    fn includes(&mut self, larger: Set, smaller: Set) -> Limited<bool> {
        let outside = self.minus(smaller, larger)?;
        self.is_empty(outside)
    }

    /// Whether the sets intersect.
    fn meets(&mut self, a: Set, b: Set) -> Limited<bool> {
        let both = self.and(a, b)?;
        Ok(!self.is_empty(both)?)
    }

    /// [`Set::EMPTY`] if the set is empty, else the set, so that callers can test for emptiness by comparing handles.
    fn canonical_if_empty(&mut self, set: Set) -> Limited<Set> {
        Ok(if self.is_empty(set)? { Set::EMPTY } else { set })
    }
}
