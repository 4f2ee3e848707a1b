//! Shortening a run of a reduced graph to the steps that its last one depends on.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::limits::Limited;
use crate::checker::{Link, Origin, Reachability, ReachableSets, SymbolicPath, Tracking, concretise};
use crate::explore::{CutOff, Focus, Vertex};
use crate::model::{PlaceId, Run, VariableId};
use crate::scheduler::Context;
use crate::sets::{Direction, Engine, MoveId, Set};
use crate::techniques::can_finish;

/// A run that ends at `vertex`, outside `can_finish`.
pub(super) struct Fault {
    pub(super) reachability: Reachability<CutOff>,
    pub(super) vertex: Vertex,
    pub(super) can_finish: Set,
    /// Contains all values that can arrive there, so a condition has to be right only for these.
    pub(super) care_set: Set,
    pub(super) run: Run,
}

/// The steps that supply tokens or values to the last one, or values to the goal. `None` if all do.
fn needed_steps(engine: &mut Engine<'_>, path: &SymbolicPath) -> Option<Vec<MoveId>> {
    let mut variables: FxHashSet<VariableId> =
        engine.sets.support(path.stops.last()?.1).iter().map(|slot| slot.variable).collect();
    let mut needed_tokens = FxHashMap::<PlaceId, u64>::default();
    let mut kept = Vec::new();
    for link in path.links.iter().rev() {
        let Link::Step(id) = link else { return None };
        let step = engine.get(*id);
        let arcs = &engine.net.transition(*step.transitions.first()?).arcs;
        let supplies_tokens =
            arcs.outputs.places().any(|place| needed_tokens.get(&place).is_some_and(|&tokens| tokens > 0));
        if kept.is_empty()
            || supplies_tokens
            || step.writes.iter().any(|variable| variables.contains(variable))
        {
            for &(place, tokens) in arcs.outputs.entries() {
                needed_tokens
                    .entry(place)
                    .and_modify(|needed_tokens| *needed_tokens = needed_tokens.saturating_sub(tokens));
            }
            for &(place, tokens) in arcs.inputs.entries() {
                let needed_tokens = needed_tokens.entry(place).or_default();
                *needed_tokens = needed_tokens.saturating_add(tokens);
            }
            for variable in &step.writes {
                variables.remove(variable);
            }
            variables.extend(&step.reads);
            kept.push(*id);
        }
    }
    kept.reverse();
    (kept.len() < path.links.len()).then_some(kept)
}

/// The fault at the end of `path`, if it still occurs when the steps that the last one does not depend on are
/// left out.
pub(super) fn shortened(
    context: &mut Context<'_>,
    reachability: &ReachableSets,
    path: &SymbolicPath,
) -> Limited<Option<Fault>> {
    let engine = &mut context.engine;
    let mut markings = vec![context.graphs.start.clone()];
    let mut values = reachability.initial;
    let Some(steps) = needed_steps(engine, path) else { return Ok(None) };
    for (index, &step) in steps.iter().enumerate() {
        let Some(next) = engine.net.successors(&markings[index], engine.get(step).transitions[0])?.pop()
        else {
            return Ok(None);
        };
        markings.push(next);
        values = engine.image(step, Direction::Forward, values)?;
    }
    let graph = match context.graphs.reduced(&markings[steps.len()], &Focus::Finish, usize::MAX) {
        Err(stop) if stop.is_about_size() => return Ok(None),
        graph => graph?,
    };
    let onward = Reachability::starting(engine, &graph, values, reachability.effort, Tracking::Live(&[]))?
        .for_its_focus();
    let finishing = can_finish(context, &onward)?.over[Vertex::START.index()];
    let engine = &mut context.engine;
    let stuck = engine.sets.not(finishing)?;
    if !engine.sets.meets(values, stuck)? {
        return Ok(None);
    }
    let numbered: Vec<_> =
        steps.iter().enumerate().map(|(index, &step)| (step, Vertex::new(index + 1))).collect();
    let path = SymbolicPath::along(engine, Vertex::START, &numbered, stuck)?;
    let run =
        concretise(engine, Origin::Initial(Set::FULL), &path, &|vertex| markings[vertex.index()].clone())?;
    let care_set = onward.tracked(engine, Vertex::START, values)?;
    Ok(Some(Fault {
        reachability: onward.as_cut_off(),
        vertex: Vertex::START,
        can_finish: finishing,
        care_set,
        run,
    }))
}
