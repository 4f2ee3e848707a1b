//! One concrete run, which keeps its enabled transitions up to date as it goes.

use smallvec::SmallVec;

use crate::base::limits::{Budget, Limited};
use crate::model::{
    Census, Configuration, Marking, Net, PlaceId, Run, Segment, Slot, Step, Time, TransitionId, Valuation,
    Value, VariableId,
};

/// A transition, and the values of its written variables in their order.
#[derive(Clone)]
pub(crate) struct Choice {
    pub(crate) transition: TransitionId,
    pub(crate) written: SmallVec<[Value; 1]>,
}

impl Choice {
    /// The firing of `transition` that gives each written variable its value in `values`.
    pub(crate) fn writing(net: &Net, transition: TransitionId, values: &[Value]) -> Self {
        let written = net.transition(transition).writes.iter().map(|id| values[id.index()].clone());
        Self { transition, written: written.collect() }
    }
}

/// A run without its configurations.
#[derive(Clone, Default)]
pub(crate) struct Walk {
    pub(crate) initial: Vec<Value>,
    pub(crate) choices: Vec<Choice>,
}

/// The values before a step, and those that it writes.
pub(crate) struct Writing<'a> {
    pub(crate) old: &'a [Value],
    pub(crate) variables: &'a [VariableId],
    pub(crate) written: &'a [Value],
}

impl Valuation for Writing<'_> {
    fn value(&self, slot: Slot) -> &Value {
        match self.variables.binary_search(&slot.variable) {
            Ok(index) if slot.time == Time::New => &self.written[index],
            _ => &self.old[slot.variable.index()],
        }
    }
}

/// An arc from a place. An input arc is satisfied by at least `weight` tokens, and an inhibitor arc by fewer.
#[derive(Clone, Copy)]
struct Watch {
    transition: TransitionId,
    weight: u64,
    is_inhibitor: bool,
}

#[derive(Clone)]
struct Tokens {
    counts: Vec<u64>,
    /// Per transition, the number of its input and inhibitor arcs that are not satisfied.
    lacking: Vec<u32>,
    /// The transitions whose arcs are all satisfied, roughly in the order in which they became enabled.
    enabled: Vec<TransitionId>,
    position: Vec<u32>,
}

pub(crate) struct Walker<'n> {
    net: &'n Net,
    watches: Vec<SmallVec<[Watch; 2]>>,
    start: Tokens,
    tokens: Tokens,
    pub(crate) values: Vec<Value>,
    pub(crate) walk: Walk,
    /// Constraints whose token counts are updated at each step. Each has a flag that says that its counts or
    /// the values may have changed, so that it must be evaluated again.
    pub(crate) censuses: Vec<(Census, bool)>,
}

impl<'n> Walker<'n> {
    pub(crate) fn new(net: &'n Net, start: &Marking) -> Self {
        let mut watches = vec![SmallVec::new(); net.places.len()];
        let mut tokens = Tokens {
            counts: net.place_ids().map(|place| start.tokens(place)).collect(),
            lacking: vec![0; net.transitions.len()],
            enabled: Vec::new(),
            position: vec![0; net.transitions.len()],
        };
        for transition in net.transition_ids() {
            let arcs = &net.transition(transition).arcs;
            for (ends, is_inhibitor) in [(&arcs.inputs, false), (&arcs.inhibitors, true)] {
                for &(place, weight) in ends.entries() {
                    watches[place.index()].push(Watch { transition, weight, is_inhibitor });
                    tokens.lacking[transition.index()] +=
                        u32::from((tokens.counts[place.index()] >= weight) == is_inhibitor);
                }
            }
            if tokens.lacking[transition.index()] == 0 {
                tokens.enable(transition);
            }
        }
        Self {
            net,
            watches,
            start: tokens.clone(),
            tokens,
            values: Vec::new(),
            walk: Walk::default(),
            censuses: Vec::new(),
        }
    }

    pub(crate) fn restart(&mut self, values: &[Value], budget: &Budget) -> Limited<()> {
        budget.spend(8 + (self.net.places.len() + self.net.transitions.len()) / 32 + values.len() / 2)?;
        self.tokens.counts.copy_from_slice(&self.start.counts);
        self.tokens.lacking.copy_from_slice(&self.start.lacking);
        self.tokens.position.copy_from_slice(&self.start.position);
        self.tokens.enabled.clone_from(&self.start.enabled);
        self.values = values.to_vec();
        self.walk.initial = values.to_vec();
        self.walk.choices.clear();
        for (census, is_stale) in &mut self.censuses {
            census.clear();
            for &(place, tokens) in self.net.initial.iter().flat_map(Marking::entries) {
                census.update(place, 0, tokens);
            }
            *is_stale = true;
        }
        Ok(())
    }

    pub(crate) fn tokens(&self) -> &[u64] {
        &self.tokens.counts
    }

    /// The transitions that the tokens enable, ignoring capacities. [`Self::has_tokens`] checks those too.
    pub(crate) fn enabled(&self) -> &[TransitionId] {
        &self.tokens.enabled
    }

    pub(crate) fn has_tokens(&self, transition: TransitionId) -> bool {
        let arcs = &self.net.transition(transition).arcs;
        let has_room = |&(place, given): &(PlaceId, u64)| {
            let Some(capacity) = self.net.place(place).capacity else { return true };
            let kept = if arcs.resets.tokens(place) > 0 {
                0
            } else {
                self.tokens()[place.index()] - arcs.inputs.tokens(place)
            };
            kept.saturating_add(given) <= capacity
        };
        self.tokens.lacking[transition.index()] == 0 && arcs.outputs.entries().iter().all(has_room)
    }

    /// Whether a choice from another run can be made here too.
    pub(crate) fn allows(&self, choice: &Choice) -> bool {
        let definition = self.net.transition(choice.transition);
        let writing = Writing { old: &self.values, variables: &definition.writes, written: &choice.written };
        self.has_tokens(choice.transition) && definition.guard.holds(&writing)
    }

    /// Takes a step that is allowed. Returns false if a place then has more tokens than can be counted.
    pub(crate) fn fire(&mut self, choice: Choice) -> bool {
        let definition = self.net.transition(choice.transition);
        for &(place, weight) in definition.arcs.inputs.entries() {
            self.set(place, self.tokens()[place.index()] - weight);
        }
        for place in definition.arcs.resets.places() {
            self.set(place, 0);
        }
        let mut is_countable = true;
        for &(place, weight) in definition.arcs.outputs.entries() {
            let tokens = self.tokens()[place.index()].saturating_add(weight);
            is_countable &= tokens <= Marking::MAX_TOKENS;
            self.set(place, tokens);
        }
        for (variable, value) in definition.writes.iter().zip(&choice.written) {
            self.values[variable.index()] = value.clone();
        }
        if !definition.writes.is_empty() {
            for (_, is_stale) in &mut self.censuses {
                *is_stale = true;
            }
        }
        self.walk.choices.push(choice);
        is_countable
    }

    #[inline]
    fn set(&mut self, place: PlaceId, after: u64) {
        let before = std::mem::replace(&mut self.tokens.counts[place.index()], after);
        for &Watch { transition, weight, is_inhibitor } in &self.watches[place.index()] {
            if (before >= weight) == (after >= weight) {
                continue;
            }
            let lacking = &mut self.tokens.lacking[transition.index()];
            if (after >= weight) == is_inhibitor {
                *lacking += 1;
                if *lacking == 1 {
                    self.tokens.disable(transition);
                }
            } else {
                *lacking -= 1;
                if *lacking == 0 {
                    self.tokens.enable(transition);
                }
            }
        }
        for (census, is_stale) in &mut self.censuses {
            *is_stale |= census.update(place, before, after);
        }
    }

    pub(crate) fn configuration(&self) -> Configuration {
        Configuration {
            marking: self.net.place_ids().zip(self.tokens().iter().copied()).collect(),
            values: self.values.clone(),
        }
    }
}

impl Tokens {
    fn enable(&mut self, transition: TransitionId) {
        self.position[transition.index()] = self.enabled.len() as u32;
        self.enabled.push(transition);
    }

    fn disable(&mut self, transition: TransitionId) {
        let position = self.position[transition.index()];
        self.enabled.swap_remove(position as usize);
        if let Some(moved) = self.enabled.get(position as usize) {
            self.position[moved.index()] = position;
        }
    }
}

impl Walk {
    /// The choices of a run that has no folded loops.
    pub(crate) fn of_run(net: &Net, run: &Run) -> Self {
        let steps = run.segments.iter().flat_map(Segment::steps);
        let choices = steps.map(|step| Choice::writing(net, step.transition, &step.after.values)).collect();
        Self { initial: run.initial.values.clone(), choices }
    }

    /// The walk as a run with all its configurations, checked by firing it on the net.
    pub(crate) fn to_run(&self, net: &Net, start: &Marking, budget: &Budget) -> Limited<Run> {
        let run = self.to_unchecked_run(net, start, budget)?;
        net.confirm(&run, budget)?;
        Ok(run)
    }

    pub(crate) fn to_unchecked_run(&self, net: &Net, start: &Marking, budget: &Budget) -> Limited<Run> {
        let initial = Configuration { marking: start.clone(), values: self.initial.clone() };
        let mut current = initial.clone();
        let mut segments = Vec::with_capacity(self.choices.len());
        for Choice { transition, written } in &self.choices {
            budget.hold(
                segments.len() * (size_of_val(&current.values[..]) + size_of_val(current.marking.entries())),
            )?;
            current.marking = net.successors(&current.marking, *transition)?.pop().unwrap_or_default();
            for (variable, value) in net.transition(*transition).writes.iter().zip(written) {
                current.values[variable.index()] = value.clone();
            }
            segments.push(Segment::Step(Step { transition: *transition, after: current.clone() }));
        }
        Ok(Run { initial, segments })
    }
}
