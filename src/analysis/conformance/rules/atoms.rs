//! What rules ask of single positions of a case: which event comes next, and whether a condition holds.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::program::{AtomId, AtomTable};
use crate::base::limits::{Budget, Limited};
use crate::base::number::Number;
use crate::base::outcome::Outcome;
use crate::logs::{Case, plain_label};
use crate::model::{Formula, Net, PlaceId, Slot, Time, Valuation, Value, VariableId};

/// The activities that one atom accepts as the next event.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum ActivitySet {
    All,
    /// Sorted.
    Listed(Vec<String>),
}

#[derive(Default)]
struct Activity {
    /// The atoms that list it.
    atoms: Vec<AtomId>,
    /// The variables in [`Atoms::needs_writer`] that its transitions write.
    writes: Vec<VariableId>,
}

/// The atoms of all rules, each once.
pub(super) struct Atoms {
    sets: FxHashMap<ActivitySet, AtomId>,
    any_activity: Option<AtomId>,
    activities: FxHashMap<String, Activity>,
    conditions: IndexMap<Formula, AtomId, FxBuildHasher>,
    /// Per variable, the indexes of the conditions that read it.
    readers: Vec<Vec<usize>>,
    /// The indexes of the conditions that ask whether the case has ended.
    readers_of_end: Vec<usize>,
    /// Per variable, whether only the events of its writers give it a value.
    needs_writer: Vec<bool>,
    /// The work of evaluating all conditions once.
    condition_size: usize,
}

/// The last value that a case has given each variable, at one position.
struct LatestValues<'c> {
    values: Vec<Option<&'c Value>>,
    is_at_end: bool,
}

impl Valuation for LatestValues<'_> {
    fn value(&self, slot: Slot) -> &Value {
        match slot.variable.index().checked_sub(self.values.len()) {
            None => self.values[slot.variable.index()].unwrap_or(&Value::Null),
            Some(owner) if self.values[owner].is_none() => &Value::Boolean(true),
            Some(_) => &Value::Boolean(false),
        }
    }

    fn tokens(&self, _end: PlaceId) -> Number {
        i64::from(self.is_at_end).into()
    }
}

impl LatestValues<'_> {
    /// Kleene's logic: a comparison with a missing value is unknown, and decides only if nothing else does.
    fn truth(&self, formula: &Formula) -> Outcome {
        match formula {
            Formula::Not(inner) => self.truth(inner).negated(),
            Formula::And(operands) => Outcome::all(operands.iter().map(|operand| self.truth(operand))),
            Formula::Or(operands) => {
                Outcome::all(operands.iter().map(|operand| self.truth(operand).negated())).negated()
            }
            Formula::Iff(pair) => match (self.truth(&pair[0]), self.truth(&pair[1])) {
                (left, right) if left.is_known() && right.is_known() => Outcome::of(left == right),
                _ => Outcome::Unknown,
            },
            atom => {
                let mut lacks_value = false;
                atom.visit_slots(&mut |slot| lacks_value |= matches!(self.value(slot), Value::Null));
                if lacks_value { Outcome::Unknown } else { Outcome::of(atom.holds(self)) }
            }
        }
    }
}

impl Atoms {
    pub(super) fn new(net: &Net) -> Self {
        let declared = net.variable_ids().take(net.declared().len());
        let needs_writer: Vec<bool> = declared.map(|id| net.is_bound_to_its_writers(id)).collect();
        let mut activities = FxHashMap::<String, Activity>::default();
        for transition in net.transitions.iter().filter(|transition| !transition.silent) {
            let writes = transition.writes.iter().filter(|id| needs_writer.get(id.index()) == Some(&true));
            activities.entry(plain_label(&transition.name).into_owned()).or_default().writes.extend(writes);
        }
        Self {
            sets: FxHashMap::default(),
            any_activity: None,
            activities,
            conditions: IndexMap::default(),
            readers: vec![Vec::new(); needs_writer.len()],
            readers_of_end: Vec::new(),
            needs_writer,
            condition_size: 0,
        }
    }

    fn count(&self) -> usize {
        self.sets.len() + self.conditions.len()
    }

    /// The atom that holds where the next event has one of these activities.
    pub(super) fn next_is(&mut self, set: ActivitySet) -> AtomId {
        if let Some(&known) = self.sets.get(&set) {
            return known;
        }
        let atom = AtomId::new(self.count());
        match &set {
            ActivitySet::All => self.any_activity = Some(atom),
            ActivitySet::Listed(names) => {
                for name in names {
                    self.activities.entry(name.clone()).or_default().atoms.push(atom);
                }
            }
        }
        self.sets.insert(set, atom);
        atom
    }

    pub(super) fn condition(&mut self, formula: &Formula) -> AtomId {
        if let Some(&known) = self.conditions.get(formula) {
            return known;
        }
        let (atom, index) = (AtomId::new(self.count()), self.conditions.len());
        for id in formula.variables(Time::Old) {
            // The flag that says that a variable has no value changes with that variable.
            let owner = id.index() % self.readers.len();
            self.readers[owner].push(index);
        }
        if formula.counts_tokens() {
            self.readers_of_end.push(index);
        }
        formula.visit_slots(&mut |_| self.condition_size += 1);
        self.conditions.insert(formula.clone(), atom);
        atom
    }

    /// The truth of every atom along `case`. A condition is evaluated again only where one of its values changes.
    pub(super) fn table(&self, case: &Case, budget: &Budget) -> Limited<AtomTable> {
        budget.hold(AtomTable::bytes(self.count(), case.events.len()))?;
        let mut table = AtomTable::new(self.count(), case.events.len());
        let mut latest = LatestValues { values: vec![None; self.readers.len()], is_at_end: false };
        let mut truths: Vec<Option<Outcome>> = vec![None; self.conditions.len()];
        let (mut given, mut writer) = (&case.values, None::<&[VariableId]>);
        for position in 0..=case.events.len() {
            budget.spend(1 + self.condition_size)?;
            for (id, value) in given {
                let is_given =
                    !self.needs_writer[id.index()] || writer.is_none_or(|writes| writes.contains(id));
                let value = if *value == Value::Null { None } else { Some(value) };
                if is_given && std::mem::replace(&mut latest.values[id.index()], value) != value {
                    self.readers[id.index()].iter().for_each(|&reader| truths[reader] = None);
                }
            }
            if let Some(event) = case.events.get(position) {
                let activity = self.activities.get(&*event.activity);
                for &atom in activity.iter().flat_map(|activity| &activity.atoms).chain(&self.any_activity) {
                    table.set(atom, position, Outcome::Holds);
                }
                (given, writer) =
                    (&event.values, Some(activity.map_or(&[][..], |activity| &activity.writes)));
            } else {
                latest.is_at_end = true;
                self.readers_of_end.iter().for_each(|&reader| truths[reader] = None);
            }
            for ((formula, &atom), truth) in self.conditions.iter().zip(&mut truths) {
                table.set(atom, position, *truth.get_or_insert_with(|| latest.truth(formula)));
            }
        }
        Ok(table)
    }
}

impl Drop for Atoms {
    fn drop(&mut self) {
        // Conditions may nest deeper than the caller's stack allows.
        crate::base::limits::with_deep_stack(|| self.conditions.clear());
    }
}
