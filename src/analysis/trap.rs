//! What happens to a case once it is stuck, and which guards keep it there.

use indexmap::IndexMap;

use crate::base::limits::Limited;
use crate::checker::Survey;
use crate::explore::{Coverage, Effort, Graph, Vertex};
use crate::model::{Formula, Marking, Net, TransitionId, Value};
use crate::sets::{Direction, Engine, Set};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Trap {
    /// Nothing can fire.
    Deadlock,
    /// The case can go on, and comes to a halt in this marking at best.
    LeadsToDeadlock(Marking),
    /// Something can always fire.
    Livelock,
    Undetermined,
}

/// A transition that gets its tokens, and the part of its guard that is false.
#[derive(Clone, Debug)]
pub(crate) struct Blocked {
    pub(crate) transition: TransitionId,
    pub(crate) needs: Formula,
}

fn enabled_by_tokens(net: &Net, graph: &Graph, vertex: Vertex) -> Vec<TransitionId> {
    if graph.coverage == Coverage::Whole {
        return graph.firings(vertex).map(|(transition, _)| transition).collect();
    }
    let marking = graph.marking(vertex);
    net.transition_ids()
        .filter(|&id| net.successors(&marking, id).is_ok_and(|next| !next.is_empty()))
        .collect()
}

/// The valuations of `set` in which none of the graph's edges from `vertex` can be taken.
fn halted(engine: &mut Engine<'_>, survey: &Survey, vertex: Vertex, mut set: Set) -> Limited<Set> {
    for (step, _) in survey.flow.leaving(vertex) {
        let enabled = engine.image(step, Direction::Backward, Set::FULL)?;
        set = engine.sets.minus(set, enabled)?;
    }
    engine.sets.checked(set)
}

/// `values` at `start` must be stuck.
pub(super) fn examine(
    engine: &mut Engine<'_>,
    survey: &Survey,
    start: Vertex,
    values: &[Value],
) -> Limited<(Trap, Vec<Blocked>)> {
    let (net, graph) = (engine.net, &survey.graph);
    let point = engine.point(values, net.variable_ids())?;
    let after = survey.after(engine, (start, point), Effort::LEAST)?;
    let visited: Vec<(Vertex, Set)> =
        graph.vertices().zip(after.sets.iter().copied()).filter(|&(_, set)| set != Set::EMPTY).collect();
    let mut is_endless = after.obstacle.is_none();
    for (index, &(vertex, set)) in [(start, point)].iter().chain(&visited).enumerate() {
        let halted = halted(engine, survey, vertex, set)?;
        if halted == Set::EMPTY {
            continue;
        }
        // A graph that lacks edges can come to a halt where the net does not.
        let enabled = enabled_by_tokens(net, graph, vertex);
        is_endless = false;
        if !enabled
            .iter()
            .try_fold(false, |any, &transition| Limited::Ok(any || engine.can_fire(transition, halted)?))?
        {
            let trap = if index == 0 { Trap::Deadlock } else { Trap::LeadsToDeadlock(graph.marking(vertex)) };
            return Ok((
                trap,
                enabled
                    .into_iter()
                    .map(|transition| blocked(engine, transition, halted))
                    .collect::<Limited<_>>()?,
            ));
        }
    }
    let mut waiting = IndexMap::<TransitionId, Option<Set>>::new();
    for &(vertex, set) in &visited {
        engine.budget.spend(net.transitions.len() / 8)?;
        let enabled = if graph.coverage == Coverage::Guarded {
            enabled_by_tokens(net, graph, vertex)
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
    let never = waiting
        .into_iter()
        .filter_map(|(transition, set)| Some((transition, set.filter(|_| after.obstacle.is_none())?)));
    Ok((
        if is_endless { Trap::Livelock } else { Trap::Undetermined },
        never.map(|(transition, set)| blocked(engine, transition, set)).collect::<Limited<_>>()?,
    ))
}

/// The conjuncts that fail on their own, or else the whole guard.
fn blocked(engine: &mut Engine<'_>, transition: TransitionId, values: Set) -> Limited<Blocked> {
    let (guard, mut failing) = (&engine.net.transition(transition).guard, Vec::new());
    for conjunct in guard.conjuncts().iter().filter(|_| guard.conjuncts().len() > 1) {
        let set = engine.sets.satisfying(conjunct)?;
        failing.extend((!engine.sets.meets(set, values)?).then(|| conjunct.clone()));
    }
    Ok(Blocked { transition, needs: if failing.is_empty() { guard.clone() } else { Formula::all(failing) } })
}
