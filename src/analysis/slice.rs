//! Shortening a run of a reduced graph to the steps that its last one depends on.

use rustc_hash::{FxHashMap, FxHashSet};

use super::inquiry::can_finish;
use super::verifier::Session;
use super::{Stuck, diagnosis};
use crate::base::limits::{Limited, Stop};
use crate::checker::{Leg, Origin, Route, Survey, concretise};
use crate::explore::{Focus, Vertex};
use crate::model::{PlaceId, VariableId};
use crate::sets::{Direction, Engine, MoveId, Set};

/// The steps that supply tokens or values to the last one, or values to the goal. `None` if all do.
fn causes(engine: &mut Engine<'_>, route: &Route) -> Option<Vec<MoveId>> {
    let mut variables: FxHashSet<VariableId> =
        engine.sets.support(route.stops.last()?.1).iter().map(|slot| slot.variable).collect();
    let mut owed = FxHashMap::<PlaceId, u64>::default();
    let mut kept = Vec::new();
    for leg in route.legs.iter().rev() {
        let Leg::Step(id) = leg else { return None };
        let step = engine.get(*id);
        let arcs = &engine.net.transition(*step.transitions.first()?).arcs;
        let supplies_tokens =
            arcs.outputs.places().any(|place| owed.get(&place).is_some_and(|&tokens| tokens > 0));
        if kept.is_empty()
            || supplies_tokens
            || step.writes.iter().any(|variable| variables.contains(variable))
        {
            for &(place, tokens) in arcs.outputs.entries() {
                owed.entry(place).and_modify(|owed| *owed = owed.saturating_sub(tokens));
            }
            for &(place, tokens) in arcs.inputs.entries() {
                let owed = owed.entry(place).or_default();
                *owed = owed.saturating_add(tokens);
            }
            for variable in &step.writes {
                variables.remove(variable);
            }
            variables.extend(&step.reads);
            kept.push(*id);
        }
    }
    kept.reverse();
    (kept.len() < route.legs.len()).then_some(kept)
}

/// The fault at the end of `route`, if it also shows without the steps of other branches.
pub(super) fn shortened(session: &mut Session<'_>, survey: &Survey, route: &Route) -> Limited<Option<Stuck>> {
    let engine = &mut session.engine;
    let mut markings = vec![session.atlas.start.clone()];
    let mut values = survey.initial;
    let Some(steps) = causes(engine, route) else { return Ok(None) };
    for (index, &step) in steps.iter().enumerate() {
        let Some(next) = engine.net.successors(&markings[index], engine.get(step).transitions[0])?.pop()
        else {
            return Ok(None);
        };
        markings.push(next);
        values = engine.image(step, Direction::Forward, values)?;
    }
    let graph = match session.atlas.reduced(&markings[steps.len()], Focus::Finish) {
        Err(Stop::Unbounded | Stop::Markings(_) | Stop::Memory(_) | Stop::Tokens) => return Ok(None),
        graph => graph?,
    };
    let onward = Survey::starting(engine, graph, values, survey.effort, crate::checker::Tracking::Live(&[]))?;
    let good = can_finish(session, &onward)?.over[Vertex::START.index()];
    let engine = &mut session.engine;
    let stuck = engine.sets.not(good)?;
    if !engine.sets.meets(values, stuck)? {
        return Ok(None);
    }
    let numbered: Vec<_> =
        steps.iter().enumerate().map(|(index, &step)| (step, Vertex::new(index + 1))).collect();
    let route = Route::along(engine, Vertex::START, &numbered, stuck)?;
    let run =
        concretise(engine, Origin::Initial(Set::FULL), &route, &|vertex| markings[vertex.index()].clone())?;
    let care = onward.tracked(engine, Vertex::START, values)?;
    diagnosis::described(engine, &onward, (Vertex::START, good, care), run).map(Some)
}
