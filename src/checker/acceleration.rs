//! Loop acceleration: a cycle that adds constants to variables is taken any number of times in one step.
//!
//! The constants are guessed from two concrete rounds of the cycle. The shortcut allows k rounds exactly where each
//! of them can add those constants, so it adds no behaviour even if the guess is a poor one.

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
const MAX_PASSES: usize = 4;

/// A cycle gets a shortcut only if some valuation can repeat it at least this many times.
const MIN_ROUNDS: i64 = 4;

/// A path from the loop's vertex. `relation` relates the values of `written` at its start, as [`Time::Spare`], to
/// the values at its end.
#[derive(Clone)]
struct PartialCycle {
    steps: Vec<(MoveId, Vertex)>,
    relation: Set,
    written: Vec<VariableId>,
}

impl PartialCycle {
    fn extended(&self, engine: &mut Engine<'_>, step: MoveId, target: Vertex) -> Limited<Self> {
        let mut path = self.clone();
        let writes = engine.get(step).writes.clone();
        let fresh: Vec<VariableId> =
            writes.into_iter().filter(|variable| !self.written.contains(variable)).collect();
        let copies = engine.copies(&fresh)?;
        path.relation = engine.sets.and(path.relation, copies)?;
        path.relation = engine.image(step, Direction::Forward, path.relation)?;
        path.written.extend(fresh);
        path.written.sort_unstable();
        path.steps.push((step, target));
        engine.budget.spend(path.steps.len())?;
        Ok(path)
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
    let mut queue =
        VecDeque::from([PartialCycle { steps: Vec::new(), relation: Set::FULL, written: Vec::new() }]);
    let mut seen = FxHashSet::default();
    while let Some(path) = queue.pop_front() {
        if flow.loops_at(vertex).len() >= MAX_LOOPS {
            break;
        }
        let end = path.steps.last().map_or(vertex, |&(_, end)| end);
        for (step, target) in flow.leaving(end) {
            if !flow.graph.components().same_component(vertex, target) {
                continue;
            }
            // A counting loop has a step that computes a value, so it is enough to look for it from that step.
            if path.steps.is_empty() && !computes_a_value(engine, step) {
                continue;
            }
            let Some(longer) = path.extended(engine, step, target).expressible()? else { continue };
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
            if let Some(found) = found {
                if flow.loops_at(vertex).iter().all(|known| known.shortcut != found.shortcut) {
                    flow.loops.borrow_mut().entry(vertex).or_default().push(Rc::new(found));
                }
                continue;
            }
            // The path may go on past its vertex, since a cycle that flips a flag repeats only every second round.
            let passes = longer.steps.iter().filter(|&&(_, passed)| passed == vertex).count();
            if passes < MAX_PASSES {
                queue.push_back(longer);
            }
        }
    }
    Ok(())
}

fn computes_a_value(engine: &Engine<'_>, step: MoveId) -> bool {
    let transitions = &engine.get(step).transitions;
    transitions.iter().any(|&id| !engine.net.transition(id).computed_variables().is_empty())
}

/// The loop that repeats a closed path, if the path adds constants and can be repeated.
fn accelerate(
    engine: &mut Engine<'_>,
    path: &PartialCycle,
    sample: (Direction, Set),
) -> Limited<Option<Loop>> {
    let relation = engine.rename(path.relation, &path.written, Time::Old, Time::New)?;
    let relation = engine.rename(relation, &path.written, Time::Spare, Time::Old)?;
    let round = engine.intern(Move {
        relation,
        reads: Vec::new(),
        writes: path.written.clone(),
        transitions: Vec::new(),
    });
    let Some(increments) = sampled_increments(engine, round, sample)? else { return Ok(None) };

    let (rounds, index) = (engine.universe.rounds().at(Time::Old), engine.universe.round().at(Time::Old));
    let counters: Vec<VariableId> =
        path.written.iter().copied().filter(|id| !increments[id.index()].is_zero()).collect();
    let after_rounds =
        |id: VariableId, times: Sum| Sum::of(id.at(Time::Old)).plus(&increments[id.index()], times);
    let after_one = |&id: &VariableId| {
        let value = if counters.contains(&id) {
            Replacement::Sum(after_rounds(id, Sum::constant(Number::ONE)))
        } else {
            Replacement::Slot(id.at(Time::Old))
        };
        (id.at(Time::New), value)
    };
    // The valuations from which one round can add the increments, and then those from which round `index` can.
    let allowed =
        engine.sets.substitute(relation, &path.written.iter().map(after_one).collect::<Vec<_>>())?;
    let in_given_round: Vec<_> = counters
        .iter()
        .map(|&id| (id.at(Time::Old), Replacement::Sum(after_rounds(id, Sum::of(index)))))
        .collect();
    let allowed = engine.sets.substitute(allowed, &in_given_round)?;
    let at_least = |slot: Slot, least: i64| {
        Formula::compare(Sum::of(slot), Relation::AtLeast, Sum::constant(least.into()))
    };
    let earlier_rounds = engine.sets.satisfying(&Formula::all([
        at_least(index, 0),
        Formula::compare(Sum::of(index), Relation::Less, Sum::of(rounds)),
    ]))?;
    // A number of rounds is impossible if any one of those rounds cannot add the increments.
    let failing = engine.sets.minus(earlier_rounds, allowed)?;
    let failing = engine.sets.exists(failing, &[index])?;
    let sums = counters.iter().map(|&id| {
        Formula::compare(Sum::of(id.at(Time::New)), Relation::Equal, after_rounds(id, Sum::of(rounds)))
    });
    let relation = engine.sets.satisfying(&Formula::all(sums.chain([at_least(rounds, 1)])))?;
    let relation = engine.sets.minus(relation, failing)?;
    let relation = engine.sets.tidy(relation)?;
    let enough_rounds = engine.sets.satisfying(&at_least(rounds, MIN_ROUNDS))?;
    if !engine.sets.meets(relation, enough_rounds)? {
        return Ok(None);
    }
    let shortcut =
        engine.intern(Move { relation, reads: Vec::new(), writes: counters, transitions: Vec::new() });
    Ok(Some(Loop { shortcut, cycle: path.steps.clone(), written: path.written.clone(), increments }))
}

/// What the second of two concrete rounds adds to each variable, unless that is nothing. The first round is
/// skipped because it may also set other variables once.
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
