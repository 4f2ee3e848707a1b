//! Planning the values for a run to some tokens, where nested guards make a random run unlikely to get there.
//!
//! The transitions that every such run fires are put in order from the last to the first, each with the values that
//! the rest then needs. Where a guard contradicts those, a writer of its variables is planned in between. The other
//! steps are left to the walk, so an itinerary is a guess, and only the walk can show anything.

use fastrand::Rng;
use fixedbitset::FixedBitSet;

use crate::base::limits::Limited;
use crate::base::outcome::Outcome;
use crate::model::{Formula, Marking, Net, Slot, Time, TransitionId, Value, VariableId};
use crate::scheduler::Context;
use crate::scheduler::structure::Landmarks;
use crate::sets::{Direction, Engine, Move, MoveId, Replacement, Set};

/// The most *helpers* in one itinerary. A helper is a transition that is added to write a variable on which
/// guards conflict.
const MOST_HELPERS: usize = 4;
/// Of a guard with more alternatives, a random few are tried.
const ALTERNATIVES_TRIED: usize = 8;

/// A transition to reach, and the values to write on the way there and by it.
pub(super) struct Stage {
    pub(super) transition: TransitionId,
    pub(super) before: Vec<Option<Value>>,
    pub(super) after: Vec<Option<Value>>,
}

pub(super) struct Itinerary {
    pub(super) stages: Vec<Stage>,
    /// The values to start with, and to keep once the stages are done.
    pub(super) first: Vec<Option<Value>>,
    pub(super) last: Vec<Option<Value>>,
}

struct Waypoint {
    transition: TransitionId,
    earlier: FixedBitSet,
    /// Whether it was added as a helper, or as a transition that must precede one.
    is_detour: bool,
}

/// The values that the rest of an itinerary needs.
struct Need {
    values: Set,
    /// The variables that later steps read, even if `values` leaves them free: a new value may be compared
    /// with them.
    variables: Vec<VariableId>,
}

/// A waypoint with one alternative of its guard, and what is needed after it.
type PlannedStep = (TransitionId, MoveId, Need);

/// What is needed at the start, and the steps from the last to the first.
type Ordered = (Need, Vec<PlannedStep>);

/// `None` if this attempt found no way.
pub(super) fn plan(
    context: &mut Context<'_>,
    tokens: &Marking,
    values: Set,
    random: &mut Rng,
) -> Limited<Option<Itinerary>> {
    let net = context.net;
    let landmarks = context.structure.landmarks(&context.budget)?;
    let neighbours = context.structure.neighbours();
    let mut waypoints = Vec::new();
    add_waypoints(net, &landmarks, landmarks.listed_before(tokens), false, &mut waypoints);
    for _ in 0..=MOST_HELPERS {
        let conflicting = match ordered(&mut context.engine, &waypoints, values, random)? {
            Ok((needed, steps)) => return with_values(&mut context.engine, needed, steps),
            Err(variables) => variables,
        };
        let writers = conflicting.iter().flat_map(|variable| &neighbours.writers[variable.index()]);
        let is_new = |id: &&TransitionId| {
            context.facts.fires[id.index()] != Outcome::Fails
                && waypoints.iter().all(|waypoint| waypoint.transition != **id)
        };
        let Some(helper) = random.choice(writers.filter(is_new).copied().collect::<Vec<_>>()) else { break };
        let mut detour = landmarks.listed_before(&net.transition(helper).arcs.inputs);
        detour.push(helper);
        add_waypoints(net, &landmarks, detour, true, &mut waypoints);
    }
    Ok(None)
}

fn add_waypoints(
    net: &Net,
    landmarks: &Landmarks,
    transitions: Vec<TransitionId>,
    is_detour: bool,
    waypoints: &mut Vec<Waypoint>,
) {
    for transition in transitions {
        let definition = net.transition(transition);
        if !(definition.reads.is_empty() && definition.writes.is_empty())
            && waypoints.iter().all(|known| known.transition != transition)
        {
            waypoints.push(Waypoint {
                transition,
                earlier: landmarks.before(&definition.arcs.inputs),
                is_detour,
            });
        }
    }
}

/// The waypoints in an order that works, or else the variables that stand in the way.
fn ordered(
    engine: &mut Engine<'_>,
    waypoints: &[Waypoint],
    values: Set,
    random: &mut Rng,
) -> Limited<Result<Ordered, Vec<VariableId>>> {
    engine.budget.spend(waypoints.len() * (4 + waypoints.len() / 8))?;
    let mut open: Vec<&Waypoint> = waypoints.iter().collect();
    random.shuffle(&mut open);
    // Take a detour as early in the run as possible, before other steps consume the tokens that it needs.
    open.sort_by_key(|waypoint| waypoint.is_detour);
    let precedes = |first: &Waypoint, second: &Waypoint| second.earlier.contains(first.transition.index());
    let mut later: Vec<usize> =
        open.iter().map(|waypoint| open.iter().filter(|other| precedes(waypoint, other)).count()).collect();
    let mut steps = Vec::new();
    let mut needed = Need { values, variables: variables_of(engine, values) };
    while !open.is_empty() {
        let mut found = None;
        for index in (0..open.len()).filter(|&index| later[index] == 0) {
            found = step_back(engine, open[index].transition, &needed, random)?.map(|step| (index, step));
            if found.is_some() {
                break;
            }
        }
        let Some((index, (step, before))) = found else {
            let blocking = open
                .iter()
                .zip(&later)
                .filter(|&(_, &count)| count == 0)
                .map(|(waypoint, _)| engine.net.transition(waypoint.transition));
            let named: Vec<VariableId> = blocking
                .flat_map(|transition| transition.reads.iter().chain(&transition.writes))
                .copied()
                .collect();
            return Ok(Err(variables_of(engine, needed.values)
                .into_iter()
                .filter(|id| named.contains(id))
                .collect()));
        };
        later.remove(index);
        let placed = open.remove(index);
        for (waypoint, count) in open.iter().zip(&mut later) {
            *count -= usize::from(precedes(waypoint, placed));
        }
        steps.push((placed.transition, step, needed));
        needed = before;
    }
    let initial = engine.initial(needed.variables.iter().copied())?;
    let start = engine.sets.and(initial, needed.values)?;
    if engine.sets.is_empty(start)? {
        return Ok(Err(variables_of(engine, needed.values)));
    }
    Ok(Ok((Need { values: start, ..needed }, steps)))
}

fn variables_of(engine: &mut Engine<'_>, set: Set) -> Vec<VariableId> {
    engine.sets.support(set).iter().map(|slot| slot.variable).collect()
}

/// One alternative of the guard that can lead into `needed`, and the values from which it does.
fn step_back(
    engine: &mut Engine<'_>,
    transition: TransitionId,
    needed: &Need,
    random: &mut Rng,
) -> Limited<Option<(MoveId, Need)>> {
    let definition = engine.net.transition(transition);

    let writes: Vec<VariableId> =
        definition.writes.iter().copied().filter(|id| needed.variables.contains(id)).collect();
    let alternatives = definition.guard.disjuncts();
    let offset = random.usize(..alternatives.len());
    for alternative in
        alternatives.iter().cycle().skip(offset).take(alternatives.len().min(ALTERNATIVES_TRIED))
    {
        // What only constrains a new value that nobody needs is left to the walk.
        let matters = |conjunct: &&Formula| {
            !conjunct.variables(Time::Old).is_empty()
                || conjunct.variables(Time::New).iter().any(|id| writes.contains(id))
        };
        let domains = writes.iter().map(|&id| engine.net.variable(id).domain(id.at(Time::New)));
        let formula = Formula::all(alternative.conjuncts().iter().filter(matters).cloned().chain(domains));
        engine.budget.spend(4 + alternative.conjuncts().len())?;
        let mut writes: Vec<VariableId> =
            writes.iter().copied().chain(formula.variables(Time::New)).collect();
        writes.sort_unstable();
        writes.dedup();
        let relation = engine.sets.satisfying(&formula)?;
        let step = engine.intern(Move {
            relation,
            reads: formula.variables(Time::Old),
            writes,
            transitions: vec![transition],
        });
        let values = engine.image(step, Direction::Backward, needed.values)?;
        if values != Set::EMPTY {
            let Move { reads, writes, .. } = &**engine.get(step);
            let mut variables: Vec<VariableId> =
                needed.variables.iter().filter(|id| !writes.contains(id)).chain(reads).copied().collect();
            variables.sort_unstable();
            variables.dedup();
            return Ok(Some((step, Need { values, variables })));
        }
    }
    Ok(None)
}

fn with_values(engine: &mut Engine<'_>, start: Need, steps: Vec<PlannedStep>) -> Limited<Option<Itinerary>> {
    let mut preferred_values = vec![None; engine.net.variables.len()];
    if !pick_preferred(
        engine,
        start.values,
        start.variables.iter().map(|id| id.at(Time::Old)),
        &mut preferred_values,
    )? {
        return Ok(None);
    }
    let first = preferred_values.clone();
    let mut stages = Vec::new();
    for (transition, step, needed) in steps.into_iter().rev() {
        engine.budget.spend(4 + preferred_values.len() / 8)?;
        let before = preferred_values.clone();
        let step = engine.get(step).clone();
        let goal = engine.rename(needed.values, &step.writes, Time::Old, Time::New)?;
        let pairs = engine.sets.and(goal, step.relation)?;
        let support = engine.sets.support(pairs);
        let known = support.iter().filter(|slot| slot.time == Time::Old).filter_map(|slot| {
            Some((*slot, Replacement::Value(preferred_values[slot.variable.index()].clone()?)))
        });
        let choices = engine.sets.substitute(pairs, &known.collect::<Vec<_>>())?;
        let kept = &needed.variables;
        for (index, preferred) in preferred_values.iter_mut().enumerate() {
            let id = VariableId::new(index);
            preferred.take_if(|_| step.writes.contains(&id) || !kept.contains(&id));
        }
        if !pick_preferred(
            engine,
            choices,
            step.writes.iter().filter(|id| kept.contains(id)).map(|id| id.at(Time::New)),
            &mut preferred_values,
        )? {
            return Ok(None);
        }
        stages.push(Stage { transition, before, after: preferred_values.clone() });
    }
    Ok(Some(Itinerary { stages, first, last: preferred_values }))
}

/// Picks plain values from `set` for its support and for `more`, and stores them as preferred. Returns
/// `false` if `set` is empty.
fn pick_preferred(
    engine: &mut Engine<'_>,
    set: Set,
    more: impl Iterator<Item = Slot>,
    preferred_values: &mut [Option<Value>],
) -> Limited<bool> {
    let mut slots: Vec<Slot> = engine.sets.support(set).iter().copied().chain(more).collect();
    slots.sort_unstable();
    slots.dedup();
    let Some(values) = engine.sets.pick(set, &slots)? else { return Ok(false) };
    for (slot, value) in slots.iter().zip(values) {
        preferred_values[slot.variable.index()] = Some(value);
    }
    Ok(true)
}
