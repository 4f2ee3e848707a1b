//! Cycles that add constants to variables, taken any number of times in one step.
//!
//! Two concrete rounds of a cycle suggest the constants. The shortcut allows k rounds exactly where
//! each of them can add those constants, so it holds real behaviour only, whatever was sampled.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::flow_graph::{FlowGraph, Loop};
use crate::base::limits::{Expressible, Limited};
use crate::base::number::Number;
use crate::explore::Vertex;
use crate::model::{Formula, Slot, Sum, Time, Value, VariableId};
use crate::sets::{Direction, Engine, Move, MoveId, Replacement, Set};
use crate::syntax::Relation;

/// The most loops that one vertex keeps.
const MAX_LOOPS: usize = 12;
/// How often one round of a loop may pass its vertex.
const MAX_LAPS: usize = 4;

/// A path from the loop's vertex. The relation has the first values of `written` as spare ones.
#[derive(Clone)]
struct Walk {
    steps: Vec<(MoveId, Vertex)>,
    relation: Set,
    written: Vec<VariableId>,
}

impl Walk {
    fn extended(&self, engine: &mut Engine<'_>, step: MoveId, target: Vertex) -> Limited<Self> {
        let mut walk = self.clone();
        let writes = engine.get(step).writes.clone();
        let fresh: Vec<VariableId> =
            writes.into_iter().filter(|variable| !self.written.contains(variable)).collect();
        let copies = engine.copies(&fresh)?;
        walk.relation = engine.sets.and(walk.relation, copies)?;
        walk.relation = engine.image(step, Direction::Forward, walk.relation)?;
        walk.written.extend(fresh);
        walk.written.sort_unstable();
        walk.steps.push((step, target));
        engine.budget.spend(walk.steps.len())?;
        Ok(walk)
    }
}

/// Tries the paths from `vertex`, shortest first, and adds the loops among them to the flow.
/// `sample` has the valuations that a search in that direction has just found there.
pub(super) fn discover(
    engine: &mut Engine<'_>,
    flow: &FlowGraph,
    vertex: Vertex,
    sample: (Direction, Set),
) -> Limited<()> {
    let mut queue = VecDeque::from([Walk { steps: Vec::new(), relation: Set::FULL, written: Vec::new() }]);
    let mut seen = FxHashSet::default();
    while let Some(walk) = queue.pop_front().filter(|_| flow.loops_at(vertex).len() < MAX_LOOPS) {
        let end = walk.steps.last().map_or(vertex, |step| step.1);
        for (step, target) in
            flow.leaving(end).filter(|&(_, target)| flow.graph.components().same_component(vertex, target))
        {
            let counts = || {
                engine
                    .get(step)
                    .transitions
                    .iter()
                    .any(|&id| !engine.net.transition(id).computed_variables().is_empty())
            };
            if walk.steps.is_empty() && !counts() {
                continue;
            }
            let Some(longer) = walk.extended(engine, step, target).expressible()? else { continue };
            if longer.relation == Set::EMPTY
                || !seen.insert((target, longer.relation, longer.written.clone()))
            {
                continue;
            }
            let found = if target == vertex {
                accelerate(engine, &longer, sample).expressible()?.flatten()
            } else {
                None
            };
            match found {
                Some(found) if flow.loops_at(vertex).iter().any(|known| known.shortcut == found.shortcut) => {
                }
                Some(found) => flow.loops.borrow_mut().entry(vertex).or_default().push(Rc::new(found)),
                // A cycle that flips a flag repeats only every second round.
                None if longer.steps.iter().filter(|step| step.1 == vertex).count() < MAX_LAPS => {
                    queue.push_back(longer)
                }
                None => {}
            }
        }
    }
    Ok(())
}

fn accelerate(engine: &mut Engine<'_>, walk: &Walk, sample: (Direction, Set)) -> Limited<Option<Loop>> {
    let relation = engine.rename(walk.relation, &walk.written, Time::Old, Time::New)?;
    let relation = engine.rename(relation, &walk.written, Time::Spare, Time::Old)?;
    let round = engine.intern(Move {
        relation,
        reads: Vec::new(),
        writes: walk.written.clone(),
        transitions: Vec::new(),
    });
    let Some(increments) = sampled_increments(engine, round, sample)? else { return Ok(None) };

    let (rounds, index) = (engine.universe.rounds().at(Time::Old), engine.universe.round().at(Time::Old));
    let moving: Vec<VariableId> =
        walk.written.iter().copied().filter(|id| !increments[id.index()].is_zero()).collect();
    let grown = |id: VariableId, times: Sum| Sum::of(id.at(Time::Old)).plus(&increments[id.index()], times);
    let after_one = |&id: &VariableId| match moving.contains(&id) {
        true => (id.at(Time::New), Replacement::Sum(grown(id, Sum::constant(Number::ONE)))),
        false => (id.at(Time::New), Replacement::Slot(id.at(Time::Old))),
    };
    let allowed =
        engine.sets.substitute(relation, &walk.written.iter().map(after_one).collect::<Vec<_>>())?;
    let in_round: Vec<_> =
        moving.iter().map(|&id| (id.at(Time::Old), Replacement::Sum(grown(id, Sum::of(index))))).collect();
    let allowed = engine.sets.substitute(allowed, &in_round)?;
    let at_least = |slot: Slot, least: i64| {
        Formula::compare(Sum::of(slot), Relation::AtLeast, Sum::constant(least.into()))
    };
    let earlier = engine.sets.satisfying(&Formula::all([
        at_least(index, 0),
        Formula::compare(Sum::of(index), Relation::Less, Sum::of(rounds)),
    ]))?;
    let failing = engine.sets.minus(earlier, allowed)?;
    let failing = engine.sets.exists(failing, &[index])?;
    let sums = moving
        .iter()
        .map(|&id| Formula::compare(Sum::of(id.at(Time::New)), Relation::Equal, grown(id, Sum::of(rounds))));
    let relation = engine.sets.satisfying(&Formula::all(sums.chain([at_least(rounds, 1)])))?;
    let relation = engine.sets.minus(relation, failing)?;
    let relation = engine.sets.tidy(relation)?;
    let often = engine.sets.satisfying(&at_least(rounds, 4))?;
    if !engine.sets.meets(relation, often)? {
        return Ok(None);
    }
    let shortcut =
        engine.intern(Move { relation, reads: Vec::new(), writes: moving, transitions: Vec::new() });
    Ok(Some(Loop { shortcut, cycle: walk.steps.clone(), written: walk.written.clone(), increments }))
}

/// What the second of two rounds adds, unless that is nothing.
fn sampled_increments(
    engine: &mut Engine<'_>,
    round: MoveId,
    (direction, sample): (Direction, Set),
) -> Limited<Option<Vec<Number>>> {
    let (start, end) =
        if direction == Direction::Forward { (sample, Set::FULL) } else { (Set::FULL, sample) };
    let middle = engine.image(round, Direction::Backward, end)?;
    let before = engine.image(round, Direction::Backward, middle)?;
    let before = engine.sets.and(before, start)?;
    let slots: Vec<Slot> = engine.net.variable_ids().map(|id| id.at(Time::Old)).collect();
    let Some(first) = engine.sets.pick(before, &slots)? else { return Ok(None) };
    let Some(second) = engine.successor(round, &first, middle)? else { return Ok(None) };
    let Some(third) = engine.successor(round, &second, end)? else { return Ok(None) };
    let growth = |(now, then): (&Value, &Value)| {
        now.number().zip(then.number()).map_or(Number::ZERO, |(now, then)| now - then)
    };
    let increments: Vec<Number> = third.iter().zip(&second).map(growth).collect();
    Ok(increments.iter().any(|increment| !increment.is_zero()).then_some(increments))
}
