//! Transitions as operations on sets of configurations.

use std::ops::Range;
use std::rc::Rc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::WORK_PER_RANGE;
use crate::base::cost;
use crate::base::id_type;
use crate::base::limits::Limited;
use crate::base::number::Number;
use crate::model::{Net, PlaceId, Time, TransitionId};
use crate::sets::diagram::Diagrams;
use crate::sets::diagram::interval::Cut;
use crate::sets::diagram::nodes::{Edges, Operation};
use crate::sets::diagram::term::{Dim, Shape, Term, TermId, first_position};
use crate::sets::{Direction, Move, Set};

id_type!(
    /// Identifies a group of events. An event is a transition with its move, which may be restricted by a
    /// further condition.
    pub(crate) EventsId
);

/// The work of compiling an event, and that much again for each of its effects.
const WORK_PER_EFFECT: usize = 4;

/// The token counts from `first` on, and below `end` if there is one.
#[derive(Clone)]
pub(super) struct Counts {
    first: Number,
    end: Option<Number>,
}

impl Counts {
    fn only(count: Number) -> Self {
        Self { end: Some(&count + &Number::ONE), first: count }
    }

    pub(super) fn contains(&self, count: &Number) -> bool {
        self.first <= *count && self.end.as_ref().is_none_or(|end| count < end)
    }
}

#[derive(Clone)]
pub(super) enum Change {
    Add(Number),
    Become(Counts),
}

/// The token counts that an event requires on one place, and how it changes the count.
#[derive(Clone)]
pub(super) struct Effect {
    pub(super) dim: Dim,
    term: TermId,
    position: u64,
    pub(super) needs: Counts,
    pub(super) change: Change,
    is_last: bool,
}

impl Effect {
    pub(super) fn count_after(&self, before: &Number) -> Number {
        match &self.change {
            Change::Add(amount) => before + amount,
            Change::Become(counts) => counts.first.clone(),
        }
    }

    fn reversed(&self) -> Self {
        let (needs, change) = match &self.change {
            Change::Add(amount) => (
                Counts {
                    first: &self.needs.first + amount,
                    end: self.needs.end.as_ref().map(|end| end + amount),
                },
                Change::Add(-amount),
            ),
            Change::Become(counts) => (counts.clone(), Change::Become(self.needs.clone())),
        };
        Self { needs, change, ..self.clone() }
    }
}

pub(super) struct Event {
    pub(super) transition: TransitionId,
    pub(super) step: Rc<Move>,
    /// Per direction, the range of its effects in the table, which are in the order of the diagram.
    pub(super) effects: [Range<usize>; 2],
    /// Identifies the event in the memo table of images.
    number: u32,
}

/// The events whose topmost place or variable is at one position.
pub(super) struct Level {
    pub(super) position: u64,
    pub(super) events: Vec<Event>,
}

#[derive(Default)]
pub(in crate::sets::diagram) struct EventTable {
    pub(super) effects: Vec<Effect>,
    /// Per [`EventsId`], its levels from the top of the diagram down.
    pub(super) levels: Vec<Rc<[Level]>>,
    events: u32,
    /// Per [`EventsId`], the nodes that are known to be saturated: closed under the events at their level and below.
    pub(super) closed: Vec<FixedBitSet>,
}

#[derive(Default)]
pub(in crate::sets::diagram) struct EventMemo {
    moved: FxHashMap<(u32, Set), Set>,
    images: FxHashMap<(u32, Direction, Set), Set>,
    pub(super) saturated: FxHashMap<(EventsId, Direction, u32, Set, Set), Set>,
    pub(super) stepped: FxHashMap<(EventsId, u32, Set), Set>,
}

impl EventMemo {
    pub(in crate::sets::diagram) fn capacity(&self) -> usize {
        self.moved.capacity() + self.images.capacity() + self.saturated.capacity() + self.stepped.capacity()
    }
}

impl Diagrams {
    pub(super) fn place_dim(&self, place: PlaceId) -> Dim {
        self.dim(self.universe.tokens(place).at(Time::Old))
    }

    pub(super) fn term_of(&mut self, dim: Dim) -> TermId {
        self.terms.intern(Term { coefficients: smallvec![(dim, Number::ONE)], shape: Shape::Sum }, true)
    }

    pub(crate) fn add_events(
        &mut self,
        net: &Net,
        steps: Vec<(TransitionId, Rc<Move>)>,
    ) -> Limited<EventsId> {
        let mut events = Vec::new();
        for (transition, step) in steps {
            let forward = self.effects(net, transition);
            self.budget.charge(WORK_PER_EFFECT * (1 + forward.len()));
            // A transition whose arcs contradict each other can never fire.
            if forward.iter().any(|effect| !effect.needs.contains(&effect.needs.first)) {
                continue;
            }
            let of_values =
                step.reads.iter().chain(&step.writes).map(|variable| self.dim(variable.at(Time::Spare)));
            let top = forward.iter().map(|effect| effect.dim).chain(of_values).min().unwrap_or(Dim::new(0));
            let backward = forward.iter().map(Effect::reversed).collect();
            let effects = [forward, backward].map(|directed: Vec<Effect>| {
                let first = self.events.effects.len();
                self.events.effects.extend(directed);
                first..self.events.effects.len()
            });
            self.events.events += 1;
            events
                .push((first_position(top), Event { transition, step, effects, number: self.events.events }));
        }
        events.sort_by_key(|&(position, _)| position);
        let mut levels: Vec<Level> = Vec::new();
        for (position, event) in events {
            match levels.last_mut() {
                Some(level) if level.position == position => level.events.push(event),
                _ => levels.push(Level { position, events: vec![event] }),
            }
        }
        self.events.levels.push(levels.into());
        self.events.closed.push(FixedBitSet::new());
        Ok(EventsId::new(self.events.levels.len() - 1))
    }

    fn effects(&mut self, net: &Net, transition: TransitionId) -> Vec<Effect> {
        let arcs = &net.transition(transition).arcs;
        let mut places: Vec<PlaceId> = arcs.places().collect();
        places.sort_unstable_by_key(|&place| self.place_dim(place));
        places.dedup();
        let mut effects = Vec::new();
        for &place in &places {
            let (takes, gives) =
                (Number::from(arcs.inputs.tokens(place)), Number::from(arcs.outputs.tokens(place)));
            let is_reset = arcs.resets.tokens(place) > 0;
            let inhibited_from =
                Some(arcs.inhibitors.tokens(place)).filter(|&weight| weight > 0).map(Number::from);
            let room = match net.place(place).capacity {
                Some(capacity) if gives.is_positive() => Some(&Number::from(capacity) - &gives),
                _ => None,
            };
            // The least count of tokens at which firing would exceed the capacity.
            let too_full = match room {
                Some(room) if is_reset => room.is_negative().then_some(Number::ZERO),
                room => room.map(|room| &(&room + &takes) + &Number::ONE),
            };
            let change =
                if is_reset { Change::Become(Counts::only(gives)) } else { Change::Add(&gives - &takes) };
            let dim = self.place_dim(place);
            let term = self.term_of(dim);
            let needs = Counts { first: takes, end: inhibited_from.into_iter().chain(too_full).min() };
            effects.push(Effect {
                dim,
                term,
                position: self.terms.facts(term).position,
                needs,
                change,
                is_last: places.last() == Some(&place),
            });
        }
        effects
    }

    /// The successors or predecessors of `set` under one transition.
    pub(crate) fn image_under(
        &mut self,
        events: EventsId,
        transition: TransitionId,
        direction: Direction,
        set: Set,
    ) -> Limited<Set> {
        let levels = self.events.levels[events.index()].clone();
        self.budget.spend(cost::of_scanning(levels.len()))?;
        let event =
            levels.iter().flat_map(|level| &level.events).find(|event| event.transition == transition);
        event.map_or(Ok(Set::EMPTY), |event| self.fire(event, direction, set))
    }

    /// The successors or predecessors of `set` under one event; [`Set::EMPTY`] itself if there are none.
    pub(super) fn fire(&mut self, event: &Event, direction: Direction, set: Set) -> Limited<Set> {
        let effects = &event.effects[direction as usize];
        let moved = if effects.is_empty() { set } else { self.moved(set, effects.start)? };
        if moved == Set::EMPTY || event.step.is_idle() {
            return Ok(moved);
        }
        if let Some(&known) = self.memo.of_events.images.get(&(event.number, direction, moved)) {
            return Ok(known);
        }
        let universe = self.universe.clone();
        let image = event.step.image(self, &universe, direction, moved)?;
        self.memo.of_events.images.insert((event.number, direction, moved), image);
        Ok(image)
    }

    /// Applies the effect at `index` in the table to `set`, and then the remaining effects of the same event.
    fn moved(&mut self, set: Set, index: usize) -> Limited<Set> {
        if set == Set::EMPTY {
            return Ok(set);
        }
        if let Some(&known) = self.memo.of_events.moved.get(&(index as u32, set)) {
            return Ok(known);
        }
        let node = self.node(set);
        let result = if node.position < self.events.effects[index].position {
            let (lowest, edges) = self.map_children(set, |diagrams, child| diagrams.moved(child, index))?;
            self.make(node.term, lowest, edges)?
        } else {
            self.moved_here(set, index)?
        };
        self.memo.of_events.moved.insert((index as u32, set), result);
        Ok(result)
    }

    /// [`Self::moved`] for a set that tests nothing above the effect's place.
    fn moved_here(&mut self, set: Set, index: usize) -> Limited<Set> {
        self.budget.spend(WORK_PER_RANGE)?;
        let Effect { term, position, needs, change, is_last, .. } = self.events.effects[index].clone();
        let mut edges = Edges::new();
        if self.node(set).position == position {
            edges.push((Cut::below(needs.first.clone()), self.child_at(set, &needs.first)));
            let inside = self
                .edges(set)
                .iter()
                .filter(|(cut, _)| cut.value > needs.first && needs.contains(&cut.value));
            edges.extend(inside.cloned());
        } else {
            edges.push((Cut::below(needs.first), set));
        }
        if !is_last {
            for (_, child) in &mut edges {
                *child = self.moved(*child, index + 1)?;
            }
        }
        let end = match change {
            Change::Add(amount) => {
                for (cut, _) in &mut edges {
                    cut.value = &cut.value + &amount;
                }
                needs.end.map(|end| &end + &amount)
            }
            Change::Become(counts) => {
                let children: Vec<Set> = edges.drain(..).map(|(_, child)| child).collect();
                edges.push((Cut::below(counts.first), self.fold(Operation::Or, &children)?));
                counts.end
            }
        };
        edges.extend(end.map(|end| (Cut::below(end), Set::EMPTY)));
        self.make(term, Set::EMPTY, edges)
    }
}
