//! Where cases first get stuck, for which data, and by which run.

use rustc_hash::FxHashMap;

use super::slice::{self, Fault};
use super::stuck::{Continuation, Diagnosis, Stuck};
use super::{dead_end, parts};
use crate::base::limits::{Expressible, Limited};
use crate::checker::{Bounds, ReachableSets, SymbolicPath, outside};
use crate::explore::{Firings, Vertex};
use crate::model::{Formula, Run, Segment, Sort, Time, Value};
use crate::scheduler::{Evidence, Scheduler, StuckRun, StuckSets};
use crate::sets::{Direction, Engine, Set, without_remainders};

pub(super) const MOST_DESCRIBED: usize = 100;
/// A condition with more alternatives is too long to read, and is left out.
const MAX_ALTERNATIVES: usize = 64;
/// The limit on described markings if not all first stuck markings are known. In a reduced graph, each
/// description needs an exploration of its own.
const MOST_EXAMPLES: usize = 5;
/// If all first stuck markings are known, this many are always described, and more while the total work stays
/// within `DESCRIBING_WORK`.
const ALWAYS_DESCRIBED: usize = 10;
const DESCRIBING_WORK: u64 = 600_000;

/// Describes up to `most` markings. What was found before a limit stays in `diagnosis`.
pub(super) fn diagnose(
    scheduler: &mut Scheduler<'_>,
    evidence: Evidence,
    most: usize,
    diagnosis: &mut Diagnosis,
) -> Limited<()> {
    match evidence {
        Evidence::StuckSets(sets) => of_sets(scheduler, &sets, most, diagnosis),
        Evidence::StuckRun(run) => of_run(scheduler, *run, diagnosis),
        _ => Ok(()),
    }
}

fn of_sets(
    scheduler: &mut Scheduler<'_>,
    sets: &StuckSets,
    most: usize,
    diagnosis: &mut Diagnosis,
) -> Limited<()> {
    let StuckSets { reachability, can_finish } = sets;
    let budget = scheduler.context.budget.clone();
    let post_verdict_budget = scheduler.post_verdict_budget();
    let engine = &mut scheduler.context.engine;
    let is_reduced = reachability.graph.firings == Firings::Stubborn;
    let stuck = outside(engine, &can_finish.over)?;
    let mut entered = Vec::new();
    let mut entries = FxHashMap::default();
    for &(vertex, set) in &stuck {
        if engine.sets.meets(reachability.reach.at(vertex), set)? {
            let first = first_stuck(engine, reachability, can_finish, vertex)?;
            if first != Set::EMPTY {
                entered.push((vertex, set));
            }
            entries.insert(vertex, first);
        }
    }
    let knows_all_entries = !is_reduced && !entered.is_empty() && reachability.closed(engine)?.is_some();
    diagnosis.count = knows_all_entries.then_some(entered.len());
    let most = if knows_all_entries { most } else { most.min(MOST_EXAMPLES) };
    // If no first stuck marking is known, a backward search found the fault, and any stuck marking will do.
    let goals = if entered.is_empty() { &stuck } else { &entered };
    let search = reachability.search(Some(&can_finish.over));
    let paths =
        search.paths(engine, (Vertex::START, reachability.initial), goals, entered.len().clamp(1, most))?;
    let (always, allowed_work) =
        if knows_all_entries { (ALWAYS_DESCRIBED, DESCRIBING_WORK) } else { (1, post_verdict_budget / 8) };
    let end = budget.work() + allowed_work;
    let mut vertices = Vec::new();
    for (index, path) in paths.into_iter().enumerate() {
        if index >= always && budget.work() > end {
            break;
        }
        let mut fault = None;
        if is_reduced {
            fault = budget.find_within(post_verdict_budget, || {
                slice::shortened(&mut scheduler.context, reachability, &path)
            })?;
        }
        let engine = &mut scheduler.context.engine;
        if fault.is_none() {
            fault = fault_at_end_of(engine, sets, &path, entries.get(&path.end()).copied()).expressible()?;
        }
        let Some(mut fault) = fault else { continue };
        let marking = fault.reachability.graph.marking(fault.vertex);
        if diagnosis.described.iter().any(|known| known.marking == marking) {
            continue;
        }
        let stuck = engine.sets.not(fault.can_finish)?;
        let condition = condition(engine, stuck, fault.care_set)?;
        if knows_all_entries {
            prefer_mentioned_strings(engine, &mut fault.run, stuck)?;
        }
        let values = fault.run.end().values;
        let examine = || dead_end::examine(engine, &fault.reachability, fault.vertex, &values);
        let continuation =
            budget.try_within(post_verdict_budget, examine)?.unwrap_or(Continuation::UNDETERMINED);
        diagnosis.described.push(Stuck::new(condition, fault.run, continuation));
        vertices.push(fault.vertex);
    }
    if knows_all_entries && most > 1 {
        let engine = &mut scheduler.context.engine;
        let split = || {
            for (stuck, vertex) in diagnosis.described.iter_mut().zip(vertices.iter().copied()) {
                stuck.parts = parts::by_decision(engine, sets, (vertex, entries[&vertex]), stuck)?;
            }
            Ok(())
        };
        budget.try_within(DESCRIBING_WORK / 2, split)?;
    }
    // A fault of a reduced graph may have been shortened, and then its vertex belongs to another graph than
    // that of `sets`.
    if !is_reduced {
        let engine = &mut scheduler.context.engine;
        let match_conditions = || {
            for (stuck, vertex) in diagnosis.described.iter_mut().zip(vertices) {
                dead_end::match_condition(engine, sets, vertex, stuck)?;
                for part in &mut stuck.parts {
                    dead_end::match_condition(engine, sets, vertex, part)?;
                }
            }
            Ok(())
        };
        budget.try_within(DESCRIBING_WORK / 2, match_conditions)?;
    }
    Ok(())
}

/// Makes the last step write strings that guards mention, if the case is still `stuck` with them.
fn prefer_mentioned_strings(engine: &mut Engine<'_>, run: &mut Run, stuck: Set) -> Limited<()> {
    let net = engine.net;
    let Some((Segment::Step(last), earlier)) = run.segments.split_last_mut() else { return Ok(()) };
    let before = earlier.last().and_then(Segment::end).unwrap_or_else(|| run.initial.clone());
    for &variable in
        net.transition(last.transition).writes.iter().filter(|&&id| net.variable(id).sort == Sort::String)
    {
        let literals = net.transitions.iter().flat_map(|transition| transition.guard.string_literals());
        let mentioned: Vec<Value> = literals
            .filter(|(compared, _)| *compared == variable)
            .map(|(_, text)| Value::String(text))
            .collect();
        if mentioned.contains(&last.after.values[variable.index()]) {
            continue;
        }
        for value in mentioned.into_iter().take(MAX_ALTERNATIVES) {
            let mut step = last.clone();
            step.after.values[variable.index()] = value;
            if net.check_step(&before, &step).is_ok() && engine.contains(stuck, &step.after.values)? {
                *last = step;
                break;
            }
        }
    }
    Ok(())
}

/// The stuck valuations at `vertex` that are initial, or are successors of configurations that can finish.
fn first_stuck(
    engine: &mut Engine<'_>,
    reachability: &ReachableSets,
    can_finish: &Bounds,
    vertex: Vertex,
) -> Limited<Set> {
    let mut arriving = if vertex == Vertex::START { reachability.initial } else { Set::EMPTY };
    for &(label, source) in reachability.flow.graph.neighbours(vertex, Direction::Backward) {
        engine.budget.spend(1)?;
        let before = engine.sets.and(reachability.reach.at(source), can_finish.over[source.index()])?;
        let image = engine.image(reachability.flow.step(label), Direction::Forward, before)?;
        let image = reachability.tracked(engine, vertex, image)?;
        arriving = engine.sets.or(arriving, image)?;
    }
    let first = engine.sets.minus(arriving, can_finish.over[vertex.index()])?;
    engine.sets.canonical_if_empty(first)
}

fn fault_at_end_of(
    engine: &mut Engine<'_>,
    sets: &StuckSets,
    path: &SymbolicPath,
    first: Option<Set>,
) -> Limited<Fault> {
    let reachability = sets.reachability.clone();
    let vertex = path.end();
    let can_finish = sets.can_finish.over[vertex.index()];
    let run = reachability.run_along(engine, path)?;
    let care_set = match first {
        _ if !reachability.reach.is_exact_at(vertex) => Set::FULL,
        Some(first) => {
            let finishing = engine.sets.and(reachability.reach.at(vertex), can_finish)?;
            engine.sets.or(first, finishing)?
        }
        None => reachability.reach.at(vertex),
    };
    Ok(Fault { reachability, vertex, can_finish, care_set, run })
}

/// A short formula that agrees with `stuck` on the values of `care_set`.
fn condition(engine: &mut Engine<'_>, stuck: Set, care_set: Set) -> Limited<Option<Formula>> {
    let Some(found) = engine.sets.describe(stuck, care_set, MAX_ALTERNATIVES).expressible()?.flatten() else {
        return Ok(None);
    };
    let plain = without_remainders(&mut *engine.sets, &found, care_set).expressible()?.flatten();
    Ok(Some(plain.filter(|plain| plain.atom_count() <= found.atom_count() + 1).unwrap_or(found)))
}

fn of_run(scheduler: &mut Scheduler<'_>, found: StuckRun, diagnosis: &mut Diagnosis) -> Limited<()> {
    let post_verdict_budget = scheduler.post_verdict_budget();
    let engine = &mut scheduler.context.engine;
    let details = engine.budget.clone().within(post_verdict_budget, || {
        let condition = match &found.condition {
            Some(known) => Some(known.clone()),
            None => {
                engine.budget.clone().find_within(DESCRIBING_WORK, || condition_of_run(engine, &found))?
            }
        };
        Ok((condition, dead_end::of_run(engine, &found)?))
    });
    let (condition, continuation) =
        details.as_ref().ok().and_then(Option::as_ref).cloned().unwrap_or((None, Continuation::UNDETERMINED));
    diagnosis.described.push(Stuck::new(condition, found.run, continuation));
    details.map(drop)
}

/// Generalises one stuck run to all values for which the same guards stay false.
fn condition_of_run(engine: &mut Engine<'_>, found: &StuckRun) -> Limited<Option<Formula>> {
    let end = found.run.end();
    let (refused, changing) = match &found.stuck_reason {
        Some(stuck_reason) => (stuck_reason.refused.clone(), &stuck_reason.changing[..]),
        None if found.halt.as_ref() == Some(&end) => (
            engine.net.transition_ids().filter(|&id| engine.net.has_tokens(&end.marking, id)).collect(),
            &[][..],
        ),
        None => return Ok(None),
    };
    let mut stuck = Set::FULL;
    for transition in refused {
        let step = engine.transition_move(transition)?;
        let enabling = engine.image(step, Direction::Backward, Set::FULL)?;
        let eventually_enabling = engine.exists(enabling, changing, Time::Old)?;
        stuck = engine.sets.minus(stuck, eventually_enabling)?;
    }
    let support = engine.sets.support(stuck);
    let care_set = engine.in_domain_or_initial(support.iter().map(|slot| slot.variable))?;
    condition(engine, stuck, care_set)
}
