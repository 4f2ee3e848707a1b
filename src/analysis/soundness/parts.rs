//! Splits a stuck marking by decision. Cases can first get stuck at one marking because of several later
//! decisions, and each decision gets its own condition and run.

use super::dead_end;
use super::stuck::{Continuation, Stuck};
use crate::base::limits::Limited;
use crate::explore::Vertex;
use crate::model::{Firing, Formula, Run};
use crate::scheduler::StuckSets;
use crate::sets::{Engine, Set};

/// A marking is split into at most this many parts. The last takes all alternatives that are left.
const MOST_PARTS: usize = 4;

/// Splits the condition of `whole` by decision. Empty if one decision explains it all. `first` has the values with which
/// cases first get stuck there.
pub(super) fn by_decision(
    engine: &mut Engine<'_>,
    sets: &StuckSets,
    (vertex, mut first): (Vertex, Set),
    whole: &Stuck,
) -> Limited<Vec<Stuck>> {
    let Some(Formula::Or(alternatives)) = &whole.condition else { return Ok(Vec::new()) };
    let StuckSets { reachability, can_finish } = sets;
    let mut unexplained = alternatives.clone();
    let mut parts = Vec::new();
    let (mut run, mut continuation) = (whole.run.clone(), whole.continuation.clone());
    loop {
        let mut alternatives_of_part = take_explained(engine, &mut unexplained, &continuation, &run)?;
        let explained = engine.sets.satisfying(&Formula::any(alternatives_of_part.iter().cloned()))?;
        first = engine.sets.minus(first, explained)?;
        let is_last =
            unexplained.is_empty() || parts.len() + 1 == MOST_PARTS || engine.sets.is_empty(first)?;
        if is_last {
            alternatives_of_part.append(&mut unexplained);
        }
        parts.push(Stuck::new(Some(Formula::any(alternatives_of_part)), run, continuation));
        if is_last {
            return Ok(if parts.len() > 1 { parts } else { Vec::new() });
        }
        let search = reachability.search(Some(&can_finish.over));
        let paths = search.paths(engine, (Vertex::START, reachability.initial), &[(vertex, first)], 1)?;
        let Some(path) = paths.first() else { return Ok(Vec::new()) };
        run = reachability.run_along(engine, path)?;
        continuation = dead_end::examine(engine, reachability, vertex, &run.end().values)?;
    }
}

/// Removes from `unexplained`, and returns, the alternatives under which all blocked branches of some
/// decision in `continuation` are disabled. If none of them holds at the end of `run`, one that does is taken
/// too.
fn take_explained(
    engine: &mut Engine<'_>,
    unexplained: &mut Vec<Formula>,
    continuation: &Continuation,
    run: &Run,
) -> Limited<Vec<Formula>> {
    let mut explained = Vec::new();
    for alternative in std::mem::take(unexplained) {
        let side =
            if is_blocking(engine, &alternative, continuation)? { &mut explained } else { &mut *unexplained };
        side.push(alternative);
    }
    let end = run.end();
    let holds = |alternative: &Formula| alternative.holds(&Firing(&end.values, &[]));
    if !explained.iter().any(holds) {
        explained.extend(unexplained.iter().position(holds).map(|index| unexplained.remove(index)));
    }
    Ok(explained)
}

fn is_blocking(engine: &mut Engine<'_>, alternative: &Formula, continuation: &Continuation) -> Limited<bool> {
    let net = engine.net;
    let values = engine.sets.satisfying(alternative)?;
    let mut decisions = Vec::new();
    for blocked in &continuation.blocked {
        let inputs = &net.transition(blocked.transition).arcs.inputs;
        decisions.push((inputs, engine.can_fire(blocked.transition, values)?));
    }
    let has_way_out = |inputs| decisions.contains(&(inputs, true));
    Ok(decisions.iter().any(|&(inputs, _)| !has_way_out(inputs)))
}
