//! The values along an alignment. Those that the log gives are concrete, and guards over them are evaluated.
//! Those that are missing or changed are kept as a set.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::control_flow::LiveId;
use super::values::{ValueClasses, ValueId, ValueList, ValuesId};
use crate::base::id_type;
use crate::base::limits::{Expressible, Limited};
use crate::explore::Effort;
use crate::model::{Formula, Net, Slot, Time, TransitionId, Valuation, Value, VariableId};
use crate::sets::{Engine, Set};
use crate::techniques::pinning::pinned;

id_type!(
    /// The valuations in which some runs end.
    pub(in crate::analysis) DataId
);

#[derive(PartialEq, Eq, Hash)]
struct Valuations {
    /// One per variable.
    known: ValueList,
    /// The possible values of the live variables that are not known.
    others: Set,
}

/// What a step does to some valuations.
#[derive(Clone)]
pub(in crate::analysis) struct DataStep {
    /// `None` if the guard cannot be met.
    pub(in crate::analysis) next: Option<DataId>,
    /// False if some valuations may be missing from `next`, because the guard is not linear.
    pub(in crate::analysis) is_exact: bool,
    /// The known values that have restricted the step. Only a change of one of these can allow more.
    pub(super) restricting: ValueList,
    /// The guard with the known values put in.
    pub(super) relation: Set,
}

impl DataStep {
    pub(super) fn refused(restricting: ValueList) -> Self {
        Self { next: None, is_exact: true, restricting, relation: Set::EMPTY }
    }

    pub(super) fn unrestricted(next: DataId) -> Self {
        Self { next: Some(next), is_exact: true, restricting: ValueList::new(), relation: Set::FULL }
    }
}

/// The part of a step that concerns unknown values.
#[derive(Clone, Copy)]
struct Image {
    relation: Set,
    after: Set,
    is_exact: bool,
}

/// All that an [`Image`] depends on.
#[derive(PartialEq, Eq, Hash)]
struct ImageKey {
    transition: TransitionId,
    before: Set,
    live: LiveId,
    /// The conjuncts of the guard that name an unknown value, by index.
    open: Vec<usize>,
    /// The value of each slot in those conjuncts.
    named: ValueList,
    unknown_writes: Vec<VariableId>,
}

struct KnownValues<'a> {
    classes: &'a ValueClasses<'a>,
    before: &'a [ValueId],
    after: &'a [ValueId],
}

impl KnownValues<'_> {
    fn id(&self, slot: Slot) -> ValueId {
        (if slot.time == Time::New { self.after } else { self.before })[slot.variable.index()]
    }
}

impl Valuation for KnownValues<'_> {
    fn value(&self, slot: Slot) -> &Value {
        self.classes.value(self.id(slot))
    }
}

pub(in crate::analysis) struct Data<'n> {
    net: &'n Net,
    pub(super) classes: ValueClasses<'n>,
    /// Per transition and conjunct of its guard, the slots that it names.
    slots: Vec<Vec<Vec<Slot>>>,
    valuations: IndexSet<Valuations, FxBuildHasher>,
    starts: FxHashMap<ValuesId, DataStep>,
    steps: FxHashMap<(DataId, TransitionId, ValuesId, LiveId), DataStep>,
    images: FxHashMap<ImageKey, Image>,
}

impl<'n> Data<'n> {
    pub(super) fn new(net: &'n Net) -> Self {
        let slots_of = |conjunct: &Formula| {
            let mut slots = Vec::new();
            conjunct.visit_slots(&mut |slot| slots.push(slot));
            slots.sort_unstable();
            slots.dedup();
            slots
        };
        let slots = net
            .transitions
            .iter()
            .map(|transition| transition.guard.conjuncts().iter().map(slots_of).collect());
        let (valuations, starts, steps, images) = Default::default();
        Self {
            net,
            classes: ValueClasses::new(net),
            slots: slots.collect(),
            valuations,
            starts,
            steps,
            images,
        }
    }

    /// How many entries the tables have.
    pub(super) fn len(&self) -> usize {
        self.classes.len() + self.valuations.len() + self.steps.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.len() * size_of::<((DataId, TransitionId, ValuesId, LiveId), DataStep)>()
            + self.valuations.len() * self.net.variables.len() * size_of::<ValueId>()
    }

    /// Empties the tables, which makes all their ids invalid.
    pub(super) fn clear(&mut self) {
        self.classes.clear();
        self.valuations.clear();
        self.starts.clear();
        self.steps.clear();
        self.images.clear();
    }

    /// The known value of each variable, and the set of the others.
    pub(super) fn valuations(&self, id: DataId) -> (Vec<Option<Value>>, Set) {
        let Valuations { known, others } = &self.valuations[id.index()];
        let value = |&id: &ValueId| (id != ValueId::UNKNOWN).then(|| self.classes.value(id).clone());
        (known.iter().map(value).collect(), *others)
    }

    pub(super) fn parts(&self, id: DataId) -> (&ValueList, Set) {
        let Valuations { known, others } = &self.valuations[id.index()];
        (known, *others)
    }

    pub(super) fn known_values(&self, id: DataId) -> impl Iterator<Item = ValueId> {
        self.valuations[id.index()].known.iter().copied().filter(|&value| value != ValueId::UNKNOWN)
    }

    fn intern(&mut self, mut known: ValueList, others: Set, live: &FixedBitSet) -> DataId {
        for (index, value) in known.iter_mut().enumerate() {
            if !live.contains(index) {
                *value = ValueId::UNKNOWN;
            }
        }
        DataId::new(self.valuations.insert_full(Valuations { known, others }).0)
    }

    /// The initial valuations with these inputs.
    pub(super) fn start(
        &mut self,
        engine: &mut Engine<'_>,
        inputs: ValuesId,
        live: &FixedBitSet,
    ) -> Limited<DataStep> {
        if let Some(known) = self.starts.get(&inputs) {
            return Ok(known.clone());
        }
        let net = self.net;
        let mut known = ValueList::new();
        for id in net.variable_ids() {
            let given = net.variable(id).start.value();
            known.push(given.map_or(ValueId::UNKNOWN, |value| self.classes.initial(id, value.clone())));
        }
        let step = match self.store(&mut known, inputs, |_| true) {
            Err(value) => DataStep::refused([value].into_iter().collect()),
            Ok(()) => {
                let unknown: Vec<VariableId> =
                    net.variable_ids().filter(|id| known[id.index()] == ValueId::UNKNOWN).collect();
                let relation = if unknown.is_empty() { Set::FULL } else { engine.initial(unknown)? };
                let others = without_dead(engine, relation, live)?;
                let next = (!engine.sets.is_empty(others)?).then(|| self.intern(known, others, live));
                DataStep { next, is_exact: true, restricting: ValueList::new(), relation }
            }
        };
        Ok(self.starts.entry(inputs).or_insert(step).clone())
    }

    /// Stores those of the `logged` values that are written, or gives one that lies outside its domain.
    fn store(
        &self,
        known: &mut [ValueId],
        logged: ValuesId,
        is_written: impl Fn(VariableId) -> bool,
    ) -> Result<(), ValueId> {
        for &value in self.classes.list(logged) {
            let variable = self.classes.variable(value);
            if is_written(variable) {
                if self.classes.is_outside_domain(value) {
                    return Err(value);
                }
                known[variable.index()] = value;
            }
        }
        Ok(())
    }

    /// Fires `transition`, which writes the `logged` values, and any values that its guard allows for the rest.
    pub(super) fn step(
        &mut self,
        engine: &mut Engine<'_>,
        (from, transition, logged): (DataId, TransitionId, ValuesId),
        (live_id, live): (LiveId, &FixedBitSet),
    ) -> Limited<DataStep> {
        if self.net.variables.is_empty() && self.net.transition(transition).guard == Formula::TRUE {
            return Ok(DataStep::unrestricted(from));
        }
        let key = (from, transition, logged, live_id);
        if let Some(known) = self.steps.get(&key) {
            return Ok(known.clone());
        }
        let step = self.compute_step(engine, (from, transition, logged), (live_id, live))?;
        Ok(self.steps.entry(key).or_insert(step).clone())
    }

    fn compute_step(
        &mut self,
        engine: &mut Engine<'_>,
        (from, transition, logged): (DataId, TransitionId, ValuesId),
        (live_id, live): (LiveId, &FixedBitSet),
    ) -> Limited<DataStep> {
        let (net, definition) = (self.net, self.net.transition(transition));
        let Valuations { known: before, others } = &self.valuations[from.index()];
        let mut after = before.clone();
        engine.budget.spend(1 + after.len() / 16)?;
        for &id in &definition.writes {
            let is_flag = net.variable(id).is_unwritten_flag();
            after[id.index()] =
                if is_flag { self.classes.initial(id, Value::Boolean(false)) } else { ValueId::UNKNOWN };
        }
        if let Err(value) = self.store(&mut after, logged, |id| definition.writes(id)) {
            return Ok(DataStep::refused([value].into_iter().collect()));
        }
        let values = KnownValues { classes: &self.classes, before, after: &after };
        let (mut open, mut named) = (Vec::new(), ValueList::new());
        for (index, (conjunct, slots)) in
            definition.guard.conjuncts().iter().zip(&self.slots[transition.index()]).enumerate()
        {
            engine.budget.spend(slots.len() + conjunct.disjuncts().len() / 4)?;
            let ids = slots.iter().map(|&slot| values.id(slot));
            if ids.clone().any(|id| id == ValueId::UNKNOWN) {
                open.push(index);
                named.extend(ids);
            } else if !conjunct.holds(&values) {
                return Ok(DataStep::refused(ids.collect()));
            }
        }
        let unknown_writes: Vec<VariableId> =
            definition.writes.iter().copied().filter(|id| after[id.index()] == ValueId::UNKNOWN).collect();
        if open.is_empty() && unknown_writes.is_empty() && *others == Set::FULL {
            return Ok(DataStep::unrestricted(self.intern(after, Set::FULL, live)));
        }
        let restricting = named.iter().copied().filter(|&id| id != ValueId::UNKNOWN).collect();
        let key = ImageKey { transition, before: *others, live: live_id, open, named, unknown_writes };
        let Image { relation, after: others, is_exact } = match self.images.get(&key) {
            Some(&known) => known,
            None => {
                let image = self.image(engine, &key, &values, live)?;
                *self.images.entry(key).or_insert(image)
            }
        };
        let next = (others != Set::EMPTY).then(|| self.intern(after, others, live));
        Ok(DataStep { next, is_exact, restricting, relation })
    }

    fn image(
        &self,
        engine: &mut Engine<'_>,
        key: &ImageKey,
        values: &KnownValues<'_>,
        live: &FixedBitSet,
    ) -> Limited<Image> {
        let (net, definition) = (self.net, self.net.transition(key.transition));
        let with_known_values = |&index: &usize| {
            let slots = self.slots[key.transition.index()][index].iter();
            let known = slots.filter(|&&slot| values.id(slot) != ValueId::UNKNOWN);
            known.fold(definition.guard.conjuncts()[index].clone(), |conjunct, &slot| {
                conjunct.with_value(slot, values.value(slot))
            })
        };
        let domains = key.unknown_writes.iter().map(|&id| net.variable(id).domain(id.at(Time::New)));
        let guard = Formula::all(key.open.iter().map(with_known_values).chain(domains));
        let image_under = |engine: &mut Engine<'_>, guard: &Formula, is_exact: bool| {
            let relation = engine.sets.satisfying(guard)?;
            let mut set = engine.sets.and(relation, key.before)?;
            set = engine.exists(set, &definition.writes, Time::Old)?;
            set = engine.rename(set, &key.unknown_writes, Time::New, Time::Old)?;
            set = without_dead(engine, set, live)?;
            Ok(Image { relation, after: engine.sets.canonical_if_empty(set)?, is_exact })
        };
        if let Some(image) = image_under(engine, &guard, true).expressible()? {
            return Ok(image);
        }
        let linear = pinned(net, &guard, Effort::MODEST, &engine.budget)?;
        let nothing = Image { relation: Set::EMPTY, after: Set::EMPTY, is_exact: false };
        Ok(image_under(engine, &linear, false).expressible()?.unwrap_or(nothing))
    }
}

/// Forgets the variables that no guard will read, so that more runs end in the same set.
fn without_dead(engine: &mut Engine<'_>, set: Set, live: &FixedBitSet) -> Limited<Set> {
    if set.is_constant() {
        return Ok(set);
    }
    let support = engine.sets.support(set);
    let dead: Vec<Slot> =
        support.iter().copied().filter(|slot| !live.contains(slot.variable.index())).collect();
    if dead.is_empty() { Ok(set) } else { engine.sets.exists(set, &dead) }
}
