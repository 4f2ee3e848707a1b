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
    /// No other values get there.
    pub(super) occurring: Set,
    pub(super) run: Run,
}

/// The steps that supply tokens or values to the last one, or values to the goal. `None` if all do.
fn causes(engine: &mut Engine<'_>, path: &SymbolicPath) -> Option<Vec<MoveId>> {
    let mut variables: FxHashSet<VariableId> =
        engine.sets.support(path.stops.last()?.1).iter().map(|slot| slot.variable).collect();
    let mut owed = FxHashMap::<PlaceId, u64>::default();
    let mut kept = Vec::new();
    for link in path.links.iter().rev() {
        let Link::Step(id) = link else { return None };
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
    (kept.len() < path.links.len()).then_some(kept)
}

/// The fault at the end of `path`, if it also shows without the steps of other branches.
pub(super) fn shortened(
    context: &mut Context<'_>,
    reachability: &ReachableSets,
    path: &SymbolicPath,
) -> Limited<Option<Fault>> {
    let engine = &mut context.engine;
    let mut markings = vec![context.graphs.start.clone()];
    let mut values = reachability.initial;
    let Some(steps) = causes(engine, path) else { return Ok(None) };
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
    let good = can_finish(context, &onward)?.over[Vertex::START.index()];
    let engine = &mut context.engine;
    let stuck = engine.sets.not(good)?;
    if !engine.sets.meets(values, stuck)? {
        return Ok(None);
    }
    let numbered: Vec<_> =
        steps.iter().enumerate().map(|(index, &step)| (step, Vertex::new(index + 1))).collect();
    let path = SymbolicPath::along(engine, Vertex::START, &numbered, stuck)?;
    let run =
        concretise(engine, Origin::Initial(Set::FULL), &path, &|vertex| markings[vertex.index()].clone())?;
    let occurring = onward.tracked(engine, Vertex::START, values)?;
    Ok(Some(Fault {
        reachability: onward.as_cut_off(),
        vertex: Vertex::START,
        can_finish: good,
        occurring,
        run,
    }))
}
