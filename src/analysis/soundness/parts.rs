//! One marking can be the first stuck one for several decisions that lie ahead. Each gets its own condition and run.

use super::dead_end;
use super::stuck::{Fate, Stuck};
use crate::base::limits::Limited;
use crate::explore::Vertex;
use crate::model::{Firing, Formula, Run};
use crate::scheduler::StuckSets;
use crate::sets::{Engine, Set};

/// The last of so many parts takes the alternatives that are left.
const MOST_PARTS: usize = 4;

/// Empty if one decision explains `whole`. Its cases first get stuck with the values in `first`.
pub(super) fn by_decision(
    engine: &mut Engine<'_>,
    sets: &StuckSets,
    (vertex, mut first): (Vertex, Set),
    whole: &Stuck,
) -> Limited<Vec<Stuck>> {
    let Some(Formula::Or(alternatives)) = &whole.condition else { return Ok(Vec::new()) };
    let StuckSets { reachability, can_finish } = sets;
    let mut open = alternatives.clone();
    let mut parts = Vec::new();
    let (mut run, mut fate) = (whole.run.clone(), whole.fate.clone());
    loop {
        let mut own = take_explained(engine, &mut open, &fate, &run)?;
        let explained = engine.sets.satisfying(&Formula::any(own.iter().cloned()))?;
        first = engine.sets.minus(first, explained)?;
        let is_last = open.is_empty() || parts.len() + 1 == MOST_PARTS || engine.sets.is_empty(first)?;
        if is_last {
            own.append(&mut open);
        }
        parts.push(Stuck::new(Some(Formula::any(own)), run, fate));
        if is_last {
            return Ok(if parts.len() > 1 { parts } else { Vec::new() });
        }
        let search = reachability.search(Some(&can_finish.over));
        let paths = search.paths(engine, (Vertex::START, reachability.initial), &[(vertex, first)], 1)?;
        let Some(path) = paths.first() else { return Ok(Vec::new()) };
        run = reachability.run_along(engine, path)?;
        fate = dead_end::examine(engine, reachability, vertex, &run.end().values)?;
    }
}

/// Takes the alternatives under which a decision of `fate` has no way out, and one that holds at the end of `run`.
fn take_explained(
    engine: &mut Engine<'_>,
    open: &mut Vec<Formula>,
    fate: &Fate,
    run: &Run,
) -> Limited<Vec<Formula>> {
    let mut explained = Vec::new();
    for alternative in std::mem::take(open) {
        let side = if is_blocking(engine, &alternative, fate)? { &mut explained } else { &mut *open };
        side.push(alternative);
    }
    let end = run.end();
    let holds = |alternative: &Formula| alternative.holds(&Firing(&end.values, &[]));
    if !explained.iter().any(holds) {
        explained.extend(open.iter().position(holds).map(|index| open.remove(index)));
    }
    Ok(explained)
}

fn is_blocking(engine: &mut Engine<'_>, alternative: &Formula, fate: &Fate) -> Limited<bool> {
    let net = engine.net;
    let values = engine.sets.satisfying(alternative)?;
    let mut decisions = Vec::new();
    for blocked in &fate.blocked {
        let inputs = &net.transition(blocked.transition).arcs.inputs;
        decisions.push((inputs, engine.can_fire(blocked.transition, values)?));
    }
    let has_way_out = |inputs| decisions.contains(&(inputs, true));
    Ok(decisions.iter().any(|&(inputs, _)| !has_way_out(inputs)))
}
