//! Witnesses from saturation: a concrete configuration is moved into a goal by retracing how the goal was saturated.

use smallvec::SmallVec;

use super::events::{Event, EventsId};
use super::saturation::Closure;
use crate::base::cost;
use crate::base::limits::{Limited, Stop};
use crate::base::number::Number;
use crate::model::{Configuration, Net, Time, TransitionId, Value};
use crate::sets::diagram::substitute::Binding;
use crate::sets::diagram::term::{Dim, Linear};
use crate::sets::diagram::{COPIES, Diagrams};
use crate::sets::moves::slots;
use crate::sets::{Direction, Set, Sets};

/// The most steps that a witness may have. A longer one would be too long to read.
const MAX_STEPS: usize = 100_000;
/// Substituting this many values counts as one unit of work.
const BINDINGS_PER_WORK: usize = 2;

/// A concrete configuration, and the steps that led to it.
pub(crate) struct Cursor {
    /// The value of each variable and the tokens on each place, by their [`rank`].
    numbers: Vec<Number>,
    /// The transitions fired so far, each with the values that it wrote.
    pub(crate) steps: Vec<(TransitionId, SmallVec<[Value; 1]>)>,
}

fn no_next_step() -> Stop {
    Stop::Internal("a witness has no next step".to_owned())
}

/// The position in the order of variables, which all copies of a variable share.
fn rank(dim: Dim) -> usize {
    dim.index() / COPIES.len()
}

impl Diagrams {
    pub(crate) fn cursor(&mut self, net: &Net, start: &Configuration) -> Cursor {
        let mut numbers = vec![Number::ZERO; self.ranks.len()];
        for (id, value) in net.variable_ids().zip(&start.values) {
            let dim = self.dim(id.at(Time::Old));
            numbers[rank(dim)] = self.number(dim, value);
        }
        for &(place, tokens) in start.marking.entries() {
            numbers[rank(self.place_dim(place))] = tokens.into();
        }
        Cursor { numbers, steps: Vec::new() }
    }

    /// Follows the cursor's values down the diagram of `set`, to the first node at or below `position`.
    fn part_at(&self, mut set: Set, position: u64, cursor: &Cursor) -> Limited<Set> {
        let mut tests = 0;
        while self.node(set).position < position {
            let term = self.terms.term(self.node(set).term);
            set = self.child_at(set, &term.value(|dim| cursor.numbers[rank(dim)].clone()));
            tests += 1;
        }
        self.budget.spend(cost::of_lookups(tests))?;
        Ok(set)
    }

    pub(crate) fn has(&self, set: Set, cursor: &Cursor) -> Limited<bool> {
        Ok(self.part_at(set, u64::MAX, cursor)? == Set::FULL)
    }

    /// Moves the cursor into `goal` by steps inside `within`. The cursor must start in the backward saturation of
    /// `goal`.
    pub(crate) fn lead_into(
        &mut self,
        events: EventsId,
        goal: Set,
        within: Set,
        cursor: &mut Cursor,
    ) -> Limited<()> {
        let levels = self.events.levels[events.index()].clone();
        self.lead_from_level(
            Closure { events, levels: &levels, direction: Direction::Backward },
            0,
            goal,
            within,
            cursor,
        )
    }

    fn lead_from_level(
        &mut self,
        closure: Closure<'_>,
        level: usize,
        goal: Set,
        within: Set,
        cursor: &mut Cursor,
    ) -> Limited<()> {
        if self.has(goal, cursor)? {
            return Ok(());
        }
        let this_level = closure.levels.get(level).ok_or_else(no_next_step)?;
        let goal = self.part_at(goal, this_level.position, cursor)?;
        let within = self.part_at(within, this_level.position, cursor)?;
        let without_this_level = self.saturated(closure, level + 1, goal, within)?;
        let mut additions = Vec::new();
        if !self.has(without_this_level, cursor)? {
            self.saturate_level(closure, level, goal, within, &mut |addition| additions.push(addition))?;
        }
        while !self.has(without_this_level, cursor)? {
            // `additions` lists the sets by which saturation grew, in order. From the earliest addition that
            // contains the cursor, a path leads into the set that was reached before that addition. Each
            // iteration thus moves to an earlier addition, so the loop terminates.
            let mut first = 0;
            while !self.has(additions.get(first).ok_or_else(no_next_step)?.added, cursor)? {
                first += 1;
            }
            let addition = additions.swap_remove(first);
            additions.truncate(first);
            self.lead_from_level(closure, level + 1, addition.seeds, within, cursor)?;
            if !self.try_fire(&this_level.events[addition.event], addition.source, cursor)? {
                return Err(no_next_step());
            }
        }
        self.lead_from_level(closure, level + 1, goal, within, cursor)
    }

    /// Takes one step into `goal`, which must be possible.
    pub(crate) fn step_into(&mut self, events: EventsId, goal: Set, cursor: &mut Cursor) -> Limited<()> {
        for event in self.events.levels[events.index()].clone().iter().flat_map(|level| &level.events) {
            if self.try_fire(event, goal, cursor)? {
                return Ok(());
            }
        }
        Err(no_next_step())
    }

    /// Fires the event with plain values, if it can lead into `goal`.
    fn try_fire(&mut self, event: &Event, goal: Set, cursor: &mut Cursor) -> Limited<bool> {
        self.budget.spend(1)?;
        let effects = &self.events.effects[event.effects[Direction::Forward as usize].clone()];
        if !effects.iter().all(|effect| effect.needs.contains(&cursor.numbers[rank(effect.dim)])) {
            return Ok(false);
        }
        if cursor.steps.len() >= MAX_STEPS {
            return Err(Stop::Inexpressible(format!("the witness has more than {MAX_STEPS} steps")));
        }
        let mut after = Cursor { numbers: cursor.numbers.clone(), steps: Vec::new() };
        for effect in effects {
            after.numbers[rank(effect.dim)] = effect.count_after(&cursor.numbers[rank(effect.dim)]);
        }
        let written = if event.step.writes.is_empty() {
            (self.has(event.step.relation, cursor)? && self.has(goal, &after)?).then(Vec::new)
        } else {
            self.pick_written_values(event, goal, &after)?
        };
        let Some(written) = written else { return Ok(false) };
        for (variable, value) in event.step.writes.iter().zip(&written) {
            let dim = self.dim(variable.at(Time::Old));
            after.numbers[rank(dim)] = self.number(dim, value);
        }
        cursor.numbers = after.numbers;
        cursor.steps.push((event.transition, written.into()));
        Ok(true)
    }

    /// Picks values for what the event writes, with which it arrives in `goal`. `between` has the tokens after the
    /// firing and the values before it.
    fn pick_written_values(
        &mut self,
        event: &Event,
        goal: Set,
        between: &Cursor,
    ) -> Limited<Option<Vec<Value>>> {
        let writes = &event.step.writes;
        self.budget.spend(between.numbers.len() / BINDINGS_PER_WORK)?;
        let mut bindings = Vec::with_capacity(between.numbers.len());
        for (&variable, number) in self.universe.order.iter().zip(&between.numbers) {
            bindings
                .push((self.dim(variable.at(Time::Old)), Binding::Linear(Linear::constant(number.clone()))));
        }
        let relation = self.bind(event.step.relation, bindings.clone())?;
        bindings.retain(|(dim, _)| writes.binary_search(&self.slot(*dim).variable).is_err());
        let goal = self.bind(goal, bindings)?;
        let goal = self.rename(goal, writes, Time::Old, Time::New)?;
        let choices = self.and(goal, relation)?;
        self.pick(choices, &slots(writes, Time::New))
    }
}
