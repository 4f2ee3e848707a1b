//! A quick proof that one configuration is stuck.
//!
//! Starting from it, collect the places that may ever be marked, the transitions that may ever fire and the
//! variables that may ever change. A transition may fire if its input places may hold its tokens and its guard
//! can be met with the values that never change. That includes every run. So the case is stuck if each final
//! marking needs a token that never comes, or lacks one that never goes.

use crate::base::limits::{Expressible, Limited};
use crate::model::{Finals, Firing, Net, PlaceId, Time, TransitionId, Value, VariableId};
use crate::scheduler::StuckReason;
use crate::scheduler::structure::Neighbours;
use crate::sets::Engine;

pub(crate) struct StuckTest {
    neighbours: std::rc::Rc<Neighbours>,
}

struct Future {
    gains: Vec<bool>,
    loses: Vec<bool>,
    changes: Vec<bool>,
    fires: Vec<bool>,
}

impl StuckTest {
    pub(crate) fn new(neighbours: std::rc::Rc<Neighbours>) -> Self {
        Self { neighbours }
    }

    /// `None` if the configuration may be able to finish.
    pub(crate) fn run(
        &self,
        engine: &mut Engine<'_>,
        tokens: &[u64],
        values: &[Value],
    ) -> Limited<Option<StuckReason>> {
        let net = engine.net;
        engine.budget.spend(net.transitions.len() / 2)?;
        let mut future = Future {
            gains: vec![false; tokens.len()],
            loses: vec![false; tokens.len()],
            changes: vec![false; values.len()],
            fires: vec![false; net.transitions.len()],
        };
        let mut open: Vec<TransitionId> = net.transition_ids().collect();
        let mut refused = Vec::new();
        while let Some(id) = open.pop() {
            let transition = net.transition(id);
            let is_fed = |&(place, weight): &(PlaceId, u64)| {
                tokens[place.index()] >= weight || future.gains[place.index()]
            };
            if future.fires[id.index()] || !transition.arcs.inputs.entries().iter().all(is_fed) {
                continue;
            }
            if !future.may_meet_guard(engine, id, values)? {
                if !refused.contains(&id) {
                    refused.push(id);
                }
                continue;
            }
            future.fires[id.index()] = true;
            for &(place, weight) in transition.arcs.inputs.entries() {
                future.loses[place.index()] |= weight > transition.arcs.outputs.tokens(place);
            }
            for place in transition.arcs.resets.places() {
                future.loses[place.index()] = true;
            }
            for place in transition.arcs.outputs.places() {
                if !std::mem::replace(&mut future.gains[place.index()], true) {
                    open.extend(&self.neighbours.consumers[place.index()]);
                }
            }
            for variable in &transition.writes {
                if !std::mem::replace(&mut future.changes[variable.index()], true) {
                    engine.budget.spend(refused.len() / 8)?;
                    open.extend(
                        refused.extract_if(.., |other| net.transition(*other).reads.contains(variable)),
                    );
                }
            }
        }
        refused.sort_unstable();
        let changing = net.variable_ids().filter(|id| future.changes[id.index()]).collect();
        Ok((!future.may_finish(net, tokens)).then_some(StuckReason { refused, changing }))
    }
}

impl Future {
    fn may_meet_guard(
        &self,
        engine: &mut Engine<'_>,
        transition: TransitionId,
        values: &[Value],
    ) -> Limited<bool> {
        let definition = engine.net.transition(transition);
        let fixed: Vec<VariableId> =
            definition.reads.iter().copied().filter(|id| !self.changes[id.index()]).collect();
        if fixed.is_empty() {
            return Ok(definition.guard != crate::model::Formula::FALSE);
        }
        engine.budget.spend(definition.guard.disjuncts().len())?;
        if fixed.len() == definition.reads.len() && definition.guard.variables(Time::New).is_empty() {
            return Ok(definition.guard.holds(&Firing(values, values)));
        }
        let point = engine.point(values, fixed)?;
        Ok(engine.can_fire(transition, point).expressible()?.unwrap_or(true))
    }

    fn may_finish(&self, net: &Net, tokens: &[u64]) -> bool {
        let may_have = |place: PlaceId, wanted: u64| match tokens[place.index()].cmp(&wanted) {
            std::cmp::Ordering::Less => self.gains[place.index()],
            std::cmp::Ordering::Equal => true,
            std::cmp::Ordering::Greater => self.loses[place.index()],
        };
        match &net.finals {
            Finals::Listed(finals) => {
                finals.iter().any(|end| net.place_ids().all(|place| may_have(place, end.tokens(place))))
            }
            Finals::OnSinks(sinks) => {
                net.place_ids().all(|place| may_have(place, 0) || sinks.binary_search(&place).is_ok())
            }
        }
    }
}
