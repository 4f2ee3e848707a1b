//! Logged values, with those that no guard can tell apart taken as one.
//!
//! If a variable is only ever compared with constants, all values on the same side of each constant behave alike.
//! Cases that differ only in such values are one variant, and are aligned once.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use crate::base::id_type;
use crate::base::number::Number;
use crate::model::{Formula, Net, Part, Value, VariableId};

id_type!(
    /// A class of values of one variable.
    pub(super) ValueId
);
id_type!(
    /// The values of one event, or the inputs of one case.
    pub(in crate::analysis) ValuesId
);

impl ValueId {
    /// The value is missing from the log or is changed, or no guard will read it.
    pub(super) const UNKNOWN: Self = Self::new(u32::MAX as usize);
}

impl ValuesId {
    pub(in crate::analysis) const NONE: Self = Self::new(0);
}

pub(super) type ValueList = SmallVec<[ValueId; 8]>;

/// What the guards can tell of a variable's value.
#[derive(Clone)]
enum Distinctions {
    /// How it compares with these numbers, which are sorted, and whether it is one of these strings.
    Constants(Vec<Number>, FxHashSet<Arc<str>>),
    /// It is compared with other values, or computed with.
    Everything,
}

#[derive(PartialEq, Eq, Hash)]
enum Class {
    OutsideDomain,
    /// Where a binary search among the variable's constants ends.
    Region(Result<usize, usize>),
    UnmentionedString,
    Exactly(Value),
}

pub(super) struct ValueClasses<'n> {
    net: &'n Net,
    distinctions: Vec<Distinctions>,
    /// Each class with its first member, which stands for all.
    classes: IndexMap<(VariableId, Class), Value, FxBuildHasher>,
    lists: IndexSet<ValueList, FxBuildHasher>,
}

impl<'n> ValueClasses<'n> {
    pub(super) fn new(net: &'n Net) -> Self {
        let mut distinctions =
            vec![Distinctions::Constants(Vec::new(), FxHashSet::default()); net.variables.len()];
        for transition in &net.transitions {
            transition.guard.visit_atoms(&mut |atom| distinguish(&mut distinctions, atom));
        }
        for distinction in &mut distinctions {
            if let Distinctions::Constants(numbers, _) = distinction {
                numbers.sort();
                numbers.dedup();
            }
        }
        Self {
            net,
            distinctions,
            classes: IndexMap::default(),
            lists: IndexSet::from_iter([ValueList::new()]),
        }
    }

    /// How many entries the tables have.
    pub(super) fn len(&self) -> usize {
        self.classes.len() + self.lists.len()
    }

    pub(super) fn clear(&mut self) {
        self.classes.clear();
        self.lists.truncate(1);
    }

    /// The class of a value that a step would store.
    pub(super) fn written(&mut self, variable: VariableId, value: Value) -> ValueId {
        let declaration = self.net.variable(variable);
        let is_fraction =
            declaration.sort.is_integer() && value.number().is_some_and(|number| !number.is_integer());
        if is_fraction || !declaration.admits(&value) {
            self.intern(variable, Class::OutsideDomain, value)
        } else {
            self.initial(variable, value)
        }
    }

    /// The class of a given initial value, which need not lie in the domain.
    pub(super) fn initial(&mut self, variable: VariableId, value: Value) -> ValueId {
        let class = match (&self.distinctions[variable.index()], &value) {
            (Distinctions::Constants(numbers, _), Value::Number(number)) => {
                Class::Region(numbers.binary_search(number))
            }
            (Distinctions::Constants(_, strings), Value::String(text)) if !strings.contains(text) => {
                Class::UnmentionedString
            }
            _ => Class::Exactly(value.clone()),
        };
        self.intern(variable, class, value)
    }

    fn intern(&mut self, variable: VariableId, class: Class, value: Value) -> ValueId {
        let entry = self.classes.entry((variable, class));
        let id = ValueId::new(entry.index());
        entry.or_insert(value);
        id
    }

    pub(super) fn variable(&self, id: ValueId) -> VariableId {
        self.classes.keys()[id.index()].0
    }

    pub(super) fn is_outside_domain(&self, id: ValueId) -> bool {
        self.classes.keys()[id.index()].1 == Class::OutsideDomain
    }

    /// A member of the class.
    pub(super) fn value(&self, id: ValueId) -> &Value {
        &self.classes[id.index()]
    }

    pub(super) fn list_id(&mut self, list: ValueList) -> ValuesId {
        if list.is_empty() { ValuesId::NONE } else { ValuesId::new(self.lists.insert_full(list).0) }
    }

    pub(super) fn list(&self, id: ValuesId) -> &[ValueId] {
        &self.lists[id.index()]
    }

    /// The list without the value of a declared variable, and without its null flag.
    pub(super) fn without(&mut self, id: ValuesId, variable: VariableId) -> ValuesId {
        let others =
            self.list(id).iter().copied().filter(|&value| self.net.owner(self.variable(value)) != variable);
        self.list_id(others.collect())
    }
}

fn distinguish(distinctions: &mut [Distinctions], atom: &Formula) {
    match atom {
        Formula::Flag(_) => {}
        Formula::TextIs(slot, text) => {
            if let Distinctions::Constants(_, strings) = &mut distinctions[slot.variable.index()] {
                strings.insert(text.clone());
            }
        }
        Formula::Compare(sum, _) if let [(factor, Part::Variable(slot))] = &sum.parts[..] => {
            if let Distinctions::Constants(numbers, _) = &mut distinctions[slot.variable.index()] {
                numbers.extend((-&sum.constant).checked_div(factor));
            }
        }
        _ => atom.visit_slots(&mut |slot| distinctions[slot.variable.index()] = Distinctions::Everything),
    }
}
