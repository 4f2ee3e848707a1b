//! The reachable configurations as one diagram, and runs inside it.

use crate::base::number::Number;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::base::limits::{Limited, Stop};
use crate::checker::{StateId, initial_values};
use crate::model::{Configuration, Marking, Net, PlaceId, Slot, Time, TransitionId, Value};
use crate::scheduler::{Context, Goal, Guards};
use crate::sets::{Cursor, Direction, Engine, EventsId, Move, Replacement, Set, Universe};
use crate::techniques::simulation::{Choice, Walk};

pub(super) struct Space<'n> {
    pub(super) engine: Engine<'n>,
    pub(super) net: &'n Net,
    pub(super) start: &'n Marking,
    /// A cache of the events for each list of transitions, with guards applied or ignored.
    events: FxHashMap<(Vec<TransitionId>, Guards), EventsId>,
    pub(super) initial: Set,
    /// Where each formula holds, among the reachable configurations.
    pub(super) truths: FxHashMap<StateId, Set>,
}

impl<'n> Space<'n> {
    pub(super) fn new(context: &Context<'n>, order: &[PlaceId]) -> Limited<Self> {
        let (net, start) = (context.net, context.graphs.start);
        let scope = context.scope;
        let universe = Rc::new(Universe::new(net, scope).with_places(net, order));
        let mut engine = Engine::on_diagrams(net, universe, context.budget.clone());
        let tokens = engine.diagrams()?.marked(net, start)?;
        let values = engine.initial(net.variable_ids())?;
        let initial = engine.sets.and(tokens, values)?;
        Ok(Self { engine, net, start, events: FxHashMap::default(), initial, truths: FxHashMap::default() })
    }

    pub(super) fn events_of(&mut self, transitions: Vec<TransitionId>, guards: Guards) -> Limited<EventsId> {
        let key = (transitions, guards);
        if let Some(&known) = self.events.get(&key) {
            return Ok(known);
        }
        let mut steps = Vec::new();
        for &transition in &key.0 {
            let step = match guards {
                Guards::Applied => self.engine.transition_move(transition)?,
                Guards::Ignored => self.engine.intern(Move {
                    relation: Set::FULL,
                    reads: Vec::new(),
                    writes: Vec::new(),
                    transitions: vec![transition],
                }),
            };
            steps.push((transition, self.engine.get(step).clone()));
        }
        let events = self.engine.diagrams()?.add_events(self.net, steps)?;
        self.events.insert(key, events);
        Ok(events)
    }

    pub(super) fn events(&mut self) -> Limited<EventsId> {
        self.events_of(self.net.transition_ids().collect(), Guards::Applied)
    }

    pub(super) fn reachable(&mut self) -> Limited<Set> {
        let events = self.events()?;
        self.engine.diagrams()?.saturate(events, Direction::Forward, self.initial, Set::FULL)
    }

    /// The configurations of `within` from which a run inside it gets to those of `goal`.
    pub(super) fn leading_to(&mut self, goal: Set, within: Set) -> Limited<Set> {
        let (events, goal) = (self.events()?, self.engine.sets.and(goal, within)?);
        self.engine.diagrams()?.saturate(events, Direction::Backward, goal, within)
    }

    /// The reachable configurations that meet the goal. For a firing, the configurations in which the
    /// transition can fire.
    pub(super) fn meeting(&mut self, goal: &Goal) -> Limited<Set> {
        let reachable = self.reachable()?;
        if let Goal::Fires(transition) = goal {
            let events = self.events()?;
            let enabling =
                self.engine.diagrams()?.image_under(events, *transition, Direction::Backward, Set::FULL)?;
            return self.engine.sets.and(reachable, enabling);
        }
        self.engine.diagrams()?.selected(reachable, &goal.formula(self.net))
    }

    pub(super) fn can_finish(&mut self) -> Limited<Set> {
        let (finals, reachable) = (self.meeting(&Goal::Final)?, self.reachable()?);
        self.leading_to(finals, reachable)
    }

    /// The number of distinct markings among the configurations of `set`.
    pub(super) fn count_markings(&mut self, set: Set) -> Limited<Number> {
        let variables: Vec<_> = self.net.variable_ids().collect();
        let markings = self.engine.exists(set, &variables, Time::Old)?;
        self.engine.diagrams()?.count_markings(markings)
    }

    pub(super) fn place_slots(&self, places: impl IntoIterator<Item = PlaceId>) -> Vec<Slot> {
        places.into_iter().map(|place| self.engine.universe.tokens(place).at(Time::Old)).collect()
    }

    /// The values with which `set` has the tokens of `marking` on these places.
    pub(super) fn values_at(&mut self, set: Set, marking: &Marking, places: &[PlaceId]) -> Limited<Set> {
        let counts =
            places.iter().map(|&place| Replacement::Value(Value::Number(marking.tokens(place).into())));
        let replacements: Vec<_> = self.place_slots(places.iter().copied()).into_iter().zip(counts).collect();
        self.engine.sets.substitute(set, &replacements)
    }

    /// A run from an initial configuration in `from`, along which `lead` takes the cursor.
    pub(super) fn walk(
        &mut self,
        from: Set,
        lead: impl FnOnce(&mut Self, &mut Cursor) -> Limited<()>,
    ) -> Limited<Walk> {
        let places: Vec<PlaceId> = self.net.place_ids().collect();
        let allowed = self.values_at(from, self.start, &places)?;
        let start = Configuration {
            marking: self.start.clone(),
            values: initial_values(&mut self.engine, [allowed, Set::FULL])?,
        };
        let mut cursor = self.engine.diagrams()?.cursor(self.net, &start);
        lead(self, &mut cursor)?;
        let choices = cursor.steps.into_iter().map(|(transition, written)| Choice { transition, written });
        Ok(Walk { initial: start.values, choices: choices.collect() })
    }

    /// A run to one of these reachable configurations, and then perhaps one more firing.
    pub(super) fn walk_to(&mut self, goal: Set, last: Option<TransitionId>) -> Limited<Walk> {
        let (events, reachable) = (self.events()?, self.reachable()?);
        let from = self.leading_to(goal, reachable)?;
        if !self.engine.sets.meets(from, self.initial)? {
            return Err(Stop::Internal("a reachable goal has no run".to_owned()));
        }
        let goal = self.engine.sets.and(goal, reachable)?;
        self.walk(from, |space, cursor| {
            space.engine.diagrams()?.lead_into(events, goal, reachable, cursor)?;
            let Some(transition) = last else { return Ok(()) };
            let of_transition = space.events_of(vec![transition], Guards::Applied)?;
            space.engine.diagrams()?.step_into(of_transition, Set::FULL, cursor)
        })
    }
}
