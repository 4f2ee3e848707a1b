//! Hash-consed decision diagrams over normalised linear terms.
//!
//! A node tests one term against sorted intervals. While all terms are single variables a diagram
//! is canonical. With relational terms a path can be infeasible, and emptiness is decided by
//! projecting the variables from the bottom up.

mod atoms;
mod boxes;
mod compile;
mod describe;
mod export;
mod fourier_motzkin;
mod interval;
mod markings;
mod nodes;
mod pick;
mod project;
mod prune;
mod substitute;
mod term;

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub(crate) use self::markings::{Cursor, EventsId};
use self::nodes::{NodeTable, Operation};
use self::project::Rounding;
use self::term::{Dim, TermTable};
use super::{Kind, Replacement, Set, Sets, Universe};
use crate::base::limits::{Budget, Limited};
use crate::base::number::Number;
use crate::model::{Formula, Slot, Time, Value};

/// The copies of a variable, in the order of their dimensions.
const COPIES: [Time; 3] = [Time::Spare, Time::Old, Time::New];
/// An estimate of the memory of one entry in a memo table.
const MEMO_ENTRY_BYTES: usize = 24;

pub(crate) struct Diagrams {
    universe: Rc<Universe>,
    budget: Rc<Budget>,
    /// The position of each variable in the universe's order.
    ranks: Vec<usize>,
    terms: TermTable,
    nodes: NodeTable,
    /// A string is represented by its index here.
    strings: IndexSet<Arc<str>, FxBuildHasher>,
    memo: Memo,
    events: markings::EventTable,
    /// Whether some term has a real above an integer, so that projecting from the bottom up may fail as
    /// inexpressible. The order of variables avoids such terms only among those that occur in guards.
    ties_real_to_lower_integer: bool,
}

#[derive(Default)]
struct Memo {
    applied: FxHashMap<(Operation, Set, Set), Set>,
    eliminated: FxHashMap<(Set, Dim, Set, Rounding), Set>,
    truncated: FxHashMap<(Set, Dim), Set>,
    pruned: FxHashMap<(Set, Set), Set>,
    supports: FxHashMap<Set, Rc<[Slot]>>,
    of_events: markings::EventMemo,
}

impl Memo {
    fn bytes(&self) -> usize {
        MEMO_ENTRY_BYTES
            * (self.applied.capacity()
                + self.eliminated.capacity()
                + self.truncated.capacity()
                + self.pruned.capacity()
                + self.of_events.capacity())
    }
}

impl Diagrams {
    pub(super) fn new(universe: Rc<Universe>, budget: Rc<Budget>) -> Self {
        let mut ranks = vec![0; universe.order.len()];
        for (rank, variable) in universe.order.iter().enumerate() {
            ranks[variable.index()] = rank;
        }
        let (terms, strings, memo) = Default::default();
        Self {
            universe,
            budget,
            ranks,
            terms,
            nodes: NodeTable::new(),
            strings,
            memo,
            events: markings::EventTable::default(),
            ties_real_to_lower_integer: false,
        }
    }

    fn dim(&self, slot: Slot) -> Dim {
        Dim::new(COPIES.len() * self.ranks[slot.variable.index()] + slot.time as usize)
    }

    fn slot(&self, dim: Dim) -> Slot {
        self.universe.order[dim.index() / COPIES.len()].at(COPIES[dim.index() % COPIES.len()])
    }

    fn kind(&self, dim: Dim) -> &Kind {
        self.universe.kind(self.slot(dim).variable)
    }

    /// The factor by which a variable's value is multiplied in its dimension. It makes the values of a
    /// counting real whole, and is 1 for other variables.
    fn scale(&self, dim: Dim) -> Number {
        if let Kind::Discrete(scale) = self.kind(dim) { scale.clone() } else { Number::ONE }
    }

    fn code(&mut self, text: &Arc<str>) -> Number {
        (self.strings.insert_full(text.clone()).0 as u64).into()
    }
}

impl Sets for Diagrams {
    fn satisfying_any(&mut self, formulas: &[&Formula]) -> Limited<Set> {
        let sets = formulas.iter().map(|formula| self.compile(formula)).collect::<Limited<Vec<_>>>()?;
        self.union_of_rules(sets)
    }

    fn and(&mut self, a: Set, b: Set) -> Limited<Set> {
        self.apply(Operation::And, a, b)
    }

    fn or(&mut self, a: Set, b: Set) -> Limited<Set> {
        self.apply(Operation::Or, a, b)
    }

    fn minus(&mut self, a: Set, b: Set) -> Limited<Set> {
        self.apply(Operation::Minus, a, b)
    }

    fn exists(&mut self, set: Set, slots: &[Slot]) -> Limited<Set> {
        let dims = slots.iter().map(|&slot| self.dim(slot)).filter(|&dim| self.mentions(set, dim)).collect();
        self.project_all(set, dims)
    }

    fn substitute(&mut self, set: Set, replacements: &[(Slot, Replacement)]) -> Limited<Set> {
        self.replace_slots(set, replacements)
    }

    fn is_empty(&mut self, set: Set) -> Limited<bool> {
        self.decide_emptiness(set)
    }

    fn bytes(&self) -> usize {
        self.table_bytes()
    }

    fn as_diagrams(&mut self) -> Option<&mut Diagrams> {
        Some(self)
    }

    fn tidy(&mut self, set: Set) -> Limited<Set> {
        self.prune(set, Set::FULL)
    }

    fn support(&mut self, set: Set) -> Rc<[Slot]> {
        if let Some(known) = self.memo.supports.get(&set) {
            return known.clone();
        }
        let mut slots: Vec<Slot> = self.dims(set).into_iter().map(|dim| self.slot(dim)).collect();
        slots.sort_unstable();
        self.memo.supports.entry(set).or_insert(slots.into()).clone()
    }

    fn pick(&mut self, set: Set, slots: &[Slot]) -> Limited<Option<Vec<Value>>> {
        let Some(point) = self.plain_point(set, slots.iter().map(|&slot| self.dim(slot)).collect())? else {
            return Ok(None);
        };
        let dims = slots.iter().map(|&slot| self.dim(slot));
        Ok(Some(dims.map(|dim| self.value(dim, &point.at(dim))).collect()))
    }

    fn describe(&mut self, set: Set, care: Set, most: usize) -> Limited<Option<Formula>> {
        self.shortest_formula(set, care, most)
    }

    fn cases(&mut self, set: Set) -> Limited<Vec<(Formula, Set)>> {
        let mut children: Vec<Set> = self.children(set).filter(|&child| child != Set::EMPTY).collect();
        children.sort_unstable();
        children.dedup();
        children
            .into_iter()
            .map(|child| self.leading_to(set, child).map(|test| (self.literal_formula(test), child)))
            .collect()
    }
}
