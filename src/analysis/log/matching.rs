//! All runs that match the events of a case so far.
//!
//! Values that the log gives are concrete, and guards over them are simply evaluated. The possible values of
//! the other variables are kept as a set.

use std::borrow::Cow;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::recorded::RecordedRuns;
use crate::base::limits::{Limited, Stop};
use crate::logs::{Case, plain_label, value_among};
use crate::model::{Formula, Marking, Net, Slot, Start, Time, TransitionId, Valuation, Value, VariableId};
use crate::sets::{Engine, Set};

const MOST_RUNS: usize = 20_000;
const REMEMBERED_STEPS: usize = 1 << 16;

/// The configurations in which some matching runs end: one marking, the known values, and a set for the
/// unknown ones.
#[derive(Clone, PartialEq)]
pub(super) struct Ends {
    pub(super) marking: usize,
    /// `None` for a value that is in `others`, or that no guard reads.
    pub(super) values: Rc<[Option<Value>]>,
    pub(super) others: Set,
}

pub(super) type Runs = smallvec::SmallVec<[Ends; 2]>;

/// The transitions that have their tokens at one marking, each with the next marking.
struct Firings {
    visible: Vec<(TransitionId, usize)>,
    silent: Vec<(TransitionId, usize)>,
    is_final: bool,
}

pub(super) struct Matcher<'n> {
    net: &'n Net,
    markings: IndexSet<Marking, FxBuildHasher>,
    firings: Vec<Option<Rc<Firings>>>,
    is_read: Vec<bool>,
    labels: Vec<Cow<'n, str>>,
    /// Per transition, the variables whose new values its guard names.
    primed: Vec<Vec<VariableId>>,
    /// A cache of the results of `symbolic_step`.
    steps: FxHashMap<(TransitionId, Set, Vec<Option<Value>>), Set>,
    recorded: RecordedRuns<'n>,
}

/// The values before and after a step. The caller ensures that every value that is looked up is known.
pub(super) struct Known<'a>(pub(super) &'a [Option<Value>], pub(super) &'a [Option<Value>]);

impl Valuation for Known<'_> {
    fn value(&self, slot: Slot) -> &Value {
        (if slot.time == Time::New { self.1 } else { self.0 })[slot.variable.index()]
            .as_ref()
            .unwrap_or(&Value::Boolean(false))
    }
}

impl<'n> Matcher<'n> {
    pub(super) fn new(net: &'n Net, start: &Marking) -> Self {
        let mut is_read = vec![false; net.variables.len()];
        for variable in net.transitions.iter().flat_map(|transition| &transition.reads) {
            is_read[variable.index()] = true;
        }
        let primed = net.transitions.iter().map(|transition| transition.guard.variables(Time::New)).collect();
        Self {
            net,
            markings: IndexSet::from_iter([start.clone()]),
            firings: Vec::new(),
            is_read,
            labels: net.transitions.iter().map(|transition| plain_label(&transition.name)).collect(),
            primed,
            steps: FxHashMap::default(),
            recorded: RecordedRuns::new(net),
        }
    }

    pub(super) fn marking(&self, ends: &Ends) -> &Marking {
        &self.markings[ends.marking]
    }

    pub(super) fn has_final(&self, runs: &Runs) -> bool {
        runs.iter().any(|ends| self.firings[ends.marking].as_ref().is_some_and(|firings| firings.is_final))
    }

    /// Adds the runs at the start and after each event to `history`, until none matches.
    pub(super) fn follow(
        &mut self,
        engine: &mut Engine<'_>,
        case: &Case,
        history: &mut Vec<Runs>,
    ) -> Limited<()> {
        if let Some(configurations) = self.recorded.fire(case, &engine.budget)? {
            for configuration in configurations {
                let marking = self.markings.insert_full(configuration.marking).0;
                self.firings_at(engine, marking)?;
                let values = configuration.values.into_iter().map(Some).collect();
                history.push(smallvec::smallvec![Ends { marking, values, others: Set::FULL }]);
            }
            return Ok(());
        }
        let mut runs = Runs::from_iter(self.start(engine, case)?);
        let mut events = case.events.iter();
        while !runs.is_empty() {
            self.close(engine, &mut runs)?;
            let mut next = Runs::new();
            let recorded = case.recorded.as_ref().and_then(|steps| steps.get(history.len()));
            if recorded.is_some_and(|step| step.rounds.is_some()) {
                history.push(runs);
                return Err(Stop::Inexpressible("a folded loop is no run of this net".to_owned()));
            }
            if recorded.is_some_and(|step| step.is_silent == Some(true)) {
                events.next();
                next.clone_from(&runs);
            } else if let Some(event) = events.next() {
                for ends in &runs {
                    for &(transition, marking) in &self.firings_at(engine, ends.marking)?.visible {
                        if *self.labels[transition.index()] == *event.activity
                            && let Some(after) =
                                self.step(engine, ends, (transition, marking), &event.values)?
                        {
                            add(engine, &mut next, after)?;
                        }
                    }
                }
            }
            history.push(std::mem::replace(&mut runs, next));
        }
        Ok(())
    }

    fn admits(&self, variable: VariableId, value: &Value) -> bool {
        let declaration = self.net.variable(variable);
        declaration.admits(value)
            && (!declaration.sort.is_integer() || value.number().is_some_and(|number| number.is_integer()))
    }

    fn start(&self, engine: &mut Engine<'_>, case: &Case) -> Limited<Option<Ends>> {
        let mut values = Vec::with_capacity(self.is_read.len());
        for (id, declaration) in self.net.variable_ids().zip(&self.net.variables) {
            let logged = |declared: VariableId| {
                value_among(&case.values, declared)
                    .or_else(|| case.events.iter().find_map(|event| value_among(&event.values, declared)))
            };
            let is_input = declaration.start == Start::Input
                || (declaration.start == Start::Free
                    && self.net.transitions.iter().all(|transition| !transition.writes(id)));
            let value =
                if is_input { self.net.stored_value(id, logged) } else { declaration.start.value().cloned() };
            if is_input && value.as_ref().is_some_and(|value| !self.admits(id, value)) {
                return Ok(None);
            }
            values.push(if self.is_read[id.index()] { value } else { None });
        }
        let mut open = self
            .net
            .variable_ids()
            .filter(|id| self.is_read[id.index()] && values[id.index()].is_none())
            .peekable();
        let others = if open.peek().is_some() { engine.initial(open)? } else { Set::FULL };
        Ok(Some(Ends { marking: 0, values: values.into(), others }))
    }

    fn firings_at(&mut self, engine: &Engine<'_>, marking: usize) -> Limited<Rc<Firings>> {
        if let Some(Some(known)) = self.firings.get(marking) {
            return Ok(known.clone());
        }
        engine.budget.spend(self.net.transitions.len())?;
        engine.budget.hold(256 * self.markings.len())?;
        let mut firings = Firings {
            visible: Vec::new(),
            silent: Vec::new(),
            is_final: self.net.is_final(&self.markings[marking]),
        };
        for id in self.net.transition_ids() {
            for next in self.net.successors(&self.markings[marking], id)? {
                let list =
                    if self.net.transition(id).silent { &mut firings.silent } else { &mut firings.visible };
                list.push((id, self.markings.insert_full(next).0));
            }
        }
        self.firings.resize(self.markings.len(), None);
        Ok(self.firings[marking].insert(Rc::new(firings)).clone())
    }

    /// Extends `runs` with all configurations that silent steps lead to.
    fn close(&mut self, engine: &mut Engine<'_>, runs: &mut Runs) -> Limited<()> {
        let mut index = 0;
        while let Some(ends) = runs.get(index).cloned() {
            index += 1;
            for &firing in &self.firings_at(engine, ends.marking)?.silent {
                if let Some(after) = self.step(engine, &ends, firing, &[])? {
                    add(engine, runs, after)?;
                }
            }
        }
        Ok(())
    }

    fn step(
        &mut self,
        engine: &mut Engine<'_>,
        ends: &Ends,
        (transition, marking): (TransitionId, usize),
        logged: &[(VariableId, Value)],
    ) -> Limited<Option<Ends>> {
        let fired = self.net.transition(transition);
        engine.budget.spend(1 + fired.writes.len())?;
        let mut after = ends.values.clone();
        for &id in &fired.writes {
            let value = self.net.stored_value(id, |declared| value_among(logged, declared));
            if value.as_ref().is_some_and(|value| !self.admits(id, value)) {
                return Ok(None);
            }
            Rc::make_mut(&mut after)[id.index()] = value;
        }
        let is_concrete = fired.reads.iter().all(|id| ends.values[id.index()].is_some())
            && self.primed[transition.index()].iter().all(|id| after[id.index()].is_some());
        if is_concrete && !fired.guard.holds(&Known(&ends.values, &after)) {
            return Ok(None);
        }
        let is_open = |id: &VariableId| {
            self.is_read[id.index()] && (after[id.index()].is_none() || ends.values[id.index()].is_none())
        };
        let others = if is_concrete && !fired.writes.iter().any(is_open) {
            ends.others
        } else {
            self.symbolic_step(engine, ends, transition, &after, is_concrete)?
        };
        for id in fired.writes.iter().filter(|id| !self.is_read[id.index()]) {
            Rc::make_mut(&mut after)[id.index()] = None;
        }
        Ok((others != Set::EMPTY).then_some(Ends { marking, values: after, others }))
    }

    /// The possible values of the unknown variables after the step. `is_met` says that the guard is known to
    /// hold.
    fn symbolic_step(
        &mut self,
        engine: &mut Engine<'_>,
        ends: &Ends,
        transition: TransitionId,
        after: &[Option<Value>],
        is_met: bool,
    ) -> Limited<Set> {
        let fired = self.net.transition(transition);
        let old = fired.reads.iter().map(|id| (id.at(Time::Old), ends.values[id.index()].clone()));
        let new =
            self.primed[transition.index()].iter().map(|id| (id.at(Time::New), after[id.index()].clone()));
        let named: Vec<(Slot, Option<Value>)> = if is_met { Vec::new() } else { old.chain(new).collect() };
        let is_known = |id: &VariableId| after[id.index()].is_some();
        let pattern = fired.writes.iter().map(|id| is_known(id).then_some(Value::Boolean(true)));
        let key =
            (transition, ends.others, named.iter().map(|entry| entry.1.clone()).chain(pattern).collect());
        if let Some(&known) = self.steps.get(&key) {
            return Ok(known);
        }
        let mut guard = if is_met { Formula::TRUE } else { fired.guard.clone() };
        for (slot, value) in &named {
            if let Some(value) = value {
                guard = guard.with_value(*slot, value);
            }
        }
        let (kept, unread): (Vec<VariableId>, Vec<VariableId>) =
            fired.writes.iter().filter(|id| !is_known(id)).partition(|id| self.is_read[id.index()]);
        let domains = kept.iter().chain(&unread).map(|&id| self.net.variable(id).domain(id.at(Time::New)));
        let mut set = engine.sets.satisfying(&Formula::all([guard].into_iter().chain(domains)))?;
        set = engine.sets.and(set, ends.others)?;
        set = engine.exists(set, &fired.writes, Time::Old)?;
        set = engine.exists(set, &unread, Time::New)?;
        set = engine.rename(set, &kept, Time::New, Time::Old)?;
        set = engine.sets.canonical_if_empty(set)?;
        if self.steps.len() >= REMEMBERED_STEPS {
            self.steps.clear();
        }
        self.steps.insert(key, set);
        Ok(set)
    }
}

fn add(engine: &mut Engine<'_>, runs: &mut Runs, new: Ends) -> Limited<()> {
    engine.budget.spend(runs.len() / 16)?;
    for known in runs.iter().filter(|known| known.marking == new.marking && known.values == new.values) {
        if known.others == new.others || engine.sets.includes(known.others, new.others)? {
            return Ok(());
        }
    }
    if runs.len() >= MOST_RUNS {
        return Err(Stop::Inexpressible("too many runs match".to_owned()));
    }
    runs.push(new);
    Ok(())
}
