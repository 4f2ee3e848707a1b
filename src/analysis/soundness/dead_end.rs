//! What happens to a case once it is stuck, and which guards keep it there.

use indexmap::IndexMap;

use super::stuck::{Blocked, Continuation, DeadEnd, Stuck};
use crate::base::limits::{Expressible, Limited};
use crate::checker::ReachableSets;
use crate::explore::{Effort, Firings, Graph, Vertex};
use crate::model::{Time, TransitionId, Value};
use crate::scheduler::{StuckRun, StuckSets};
use crate::sets::{Engine, MoveId, Set};

const MAX_STEPS_IN_LOOP: usize = 16;

/// Chooses the values after an edge, if it can fire.
type Successor<'a> = &'a dyn Fn(&mut Engine<'_>, (MoveId, Vertex), &[Value]) -> Limited<Option<Vec<Value>>>;

/// The guards that block at a deadlock of the graph. `None` if the net can go on, by an edge that a reduced graph left out.
fn blocked_at(
    engine: &mut Engine<'_>,
    graph: &Graph,
    vertex: Vertex,
    halted: Set,
) -> Limited<Option<Vec<Blocked>>> {
    engine.budget.spend(engine.net.transitions.len() / 8)?;
    let enabled = graph.enabled(engine.net, vertex);
    if graph.firings != Firings::All {
        for &transition in &enabled {
            if engine.can_fire(transition, halted)? {
                return Ok(None);
            }
        }
    }
    enabled
        .into_iter()
        .map(|transition| blocked(engine, transition, halted))
        .collect::<Limited<_>>()
        .map(Some)
}

/// Follows one run, and leaves each loop as early as it can. That finds most deadlocks at a fraction of the cost of a search.
fn walk(
    engine: &mut Engine<'_>,
    reachability: &ReachableSets,
    mut vertex: Vertex,
    values: &[Value],
    successor: Successor<'_>,
) -> Limited<Option<Continuation>> {
    let graph = &reachability.graph;
    let mut values = values.to_vec();
    let mut steps_in_loop = 0;
    'steps: for length in 0.. {
        engine.budget.spend(1 + values.len() / 8)?;
        let mut edges: Vec<_> = reachability
            .flow
            .leaving(vertex)
            .map(|(step, next)| (graph.edges.components().same_component(vertex, next), step, next))
            .collect();
        edges.sort_by_key(|&(stays, ..)| stays);
        for (stays, step, next) in edges {
            if let Some(after) = successor(engine, (step, next), &values)? {
                vertex = next;
                values = after;
                steps_in_loop = if stays { steps_in_loop + 1 } else { 0 };
                if steps_in_loop > MAX_STEPS_IN_LOOP {
                    break 'steps;
                }
                continue 'steps;
            }
        }
        let point = engine.point(&values, engine.net.variable_ids())?;
        let later = (length > 0).then(|| graph.marking(vertex));
        return Ok(
            blocked_at(engine, graph, vertex, point)?.map(|blocked| Continuation::halting(later, blocked))
        );
    }
    Ok(None)
}

/// Finds out whether a case ends in a deadlock or a livelock, and which guards block it. `values` at `start` must be stuck.
pub(super) fn examine(
    engine: &mut Engine<'_>,
    reachability: &ReachableSets,
    start: Vertex,
    values: &[Value],
) -> Limited<Continuation> {
    if let Some(found) = walk(engine, reachability, start, values, &|engine, (step, _), values| {
        engine.successor(step, values, Set::FULL)
    })? {
        return Ok(found);
    }
    let can_halt = reachability.leading_to_a_halt(engine)?;
    if engine.contains(can_halt[start.index()], values)?
        && let Some(found) = walk(engine, reachability, start, values, &|engine, (step, next), values| {
            engine.successor(step, values, can_halt[next.index()])
        })?
    {
        return Ok(found);
    }
    let net = engine.net;
    let graph = &reachability.graph;
    let point = engine.point(values, net.variable_ids())?;
    let after = reachability.after(engine, (start, point), Effort::LEAST)?;
    let visited: Vec<(Vertex, Set)> =
        graph.vertices().zip(after.sets.iter().copied()).filter(|&(_, set)| set != Set::EMPTY).collect();
    let mut is_endless = after.obstacle.is_none();
    for &(vertex, set) in &visited {
        let halted = reachability.halted(engine, vertex, set)?;
        if halted != Set::EMPTY {
            is_endless = false;
            if let Some(blocked) = blocked_at(engine, graph, vertex, halted)? {
                return Ok(Continuation::halting(Some(graph.marking(vertex)), blocked));
            }
        }
    }
    let mut waiting = IndexMap::<TransitionId, Option<Set>>::new();
    for &(vertex, set) in &visited {
        engine.budget.spend(net.transitions.len() / 8)?;
        let enabled = if graph.firings == Firings::OfReachableValues {
            graph.enabled(net, vertex)
        } else {
            graph.firings(vertex).map(|firing| firing.0).collect()
        };
        for transition in enabled {
            let entry = waiting.entry(transition).or_insert(Some(set));
            if entry.is_some() && engine.can_fire(transition, set)? {
                *entry = None;
            }
        }
    }
    if after.obstacle.is_some() {
        // The search was cut short, so a transition that has not fired yet may still fire.
        waiting.clear();
    }
    let never_firing = waiting.into_iter().filter_map(|(transition, set)| Some((transition, set?)));
    Ok(Continuation {
        dead_end: if is_endless { DeadEnd::Livelock } else { DeadEnd::Undetermined },
        deadlock: None,
        blocked: never_firing
            .map(|(transition, set)| blocked(engine, transition, set))
            .collect::<Limited<_>>()?,
    })
}

/// Tries to make the blocked guards of `stuck` match its condition. The first walk may have written values
/// that get stuck at an unrelated guard, in a parallel branch. So if no blocked guard reads a variable of the
/// condition, this walks again, and prefers values with which the case could finish if the variables of the
/// condition had other values.
pub(super) fn match_condition(
    engine: &mut Engine<'_>,
    sets: &StuckSets,
    start: Vertex,
    stuck: &mut Stuck,
) -> Limited<()> {
    let net = engine.net;
    let variables =
        stuck.condition.as_ref().map(|condition| condition.variables(Time::Old)).unwrap_or_default();
    let reads_one =
        |blocked: &Blocked| net.transition(blocked.transition).reads.iter().any(|id| variables.contains(id));
    if variables.is_empty()
        || stuck.continuation.deadlock.is_none()
        || stuck.continuation.blocked.iter().any(reads_one)
    {
        return Ok(());
    }
    let successor: Successor<'_> = &|engine, (step, next), values| {
        let harmless = engine.exists(sets.can_finish.over[next.index()], &variables, Time::Old)?;
        match engine.successor(step, values, harmless)? {
            None => engine.successor(step, values, Set::FULL),
            found => Ok(found),
        }
    };
    if let Some(continuation) = walk(engine, &sets.reachability, start, &stuck.run.end().values, successor)?
        && continuation.blocked.iter().any(reads_one)
    {
        stuck.continuation = continuation;
    }
    Ok(())
}

/// Like [`examine`], for a case that was found stuck without a graph.
pub(super) fn of_run(engine: &mut Engine<'_>, found: &StuckRun) -> Limited<Continuation> {
    let net = engine.net;
    let end = found.run.end();
    let Some(halt) = &found.halt else {
        let Some(stuck_reason) = &found.stuck_reason else { return Ok(Continuation::UNDETERMINED) };
        let fixed =
            engine.point(&end.values, net.variable_ids().filter(|id| !stuck_reason.changing.contains(id)))?;
        let refused = stuck_reason.refused.iter().map(|&transition| blocked(engine, transition, fixed));
        let dead_end = if found.is_endless { DeadEnd::Livelock } else { DeadEnd::Undetermined };
        return Ok(Continuation { blocked: refused.collect::<Limited<_>>()?, dead_end, deadlock: None });
    };
    let point = engine.point(&halt.values, net.variable_ids())?;
    let enabled = net.transition_ids().filter(|&id| net.has_tokens(&halt.marking, id));
    let blocked = enabled.map(|transition| blocked(engine, transition, point)).collect::<Limited<_>>()?;
    Ok(Continuation::halting((*halt != end).then(|| halt.marking.clone()), blocked))
}

/// Describes why `transition` is blocked for `values`: by the conjuncts of its guard that fail on their own,
/// or else by the whole guard.
fn blocked(engine: &mut Engine<'_>, transition: TransitionId, values: Set) -> Limited<Blocked> {
    let guard = &engine.net.transition(transition).guard;
    let mut failing = Vec::new();
    if let conjuncts @ [_, _, ..] = guard.conjuncts() {
        for conjunct in conjuncts {
            let set = engine.sets.satisfying(conjunct).expressible()?.unwrap_or(Set::FULL);
            if !engine.sets.meets(set, values)? {
                failing.push(conjunct.clone());
            }
        }
    }
    Ok(Blocked {
        transition,
        needs: if failing.is_empty() {
            engine.net.show(guard)
        } else {
            engine.net.show(&engine.net.excerpt(guard, failing))
        },
    })
}
