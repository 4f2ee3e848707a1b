//! A note for a property that says "eventually" of a case that can loop for ever.
//!
//! Runs are finite, so `A F final` holds if every run that ends does so in a final configuration.

use std::collections::VecDeque;

use crate::base::limits::Limited;
use crate::base::note::{Note, NoteCode};
use crate::base::text::listed;
use crate::checker::{FlowGraph, constraint_sets, initial_values};
use crate::explore::{Effort, Graph, Vertex};
use crate::model::property::{Property, Subformula, SubformulaId};
use crate::model::{Element, Formula, Net, TransitionId};
use crate::scheduler::{Context, Scheduler};
use crate::sets::{Direction, Engine, Set};
use crate::syntax::Temporal;

/// The work for the note, besides a share for each edge of the graph.
const WORK: u64 = 200_000;
const WORK_PER_EDGE: u64 = 20;
/// The search for a configuration that repeats gives up after this many steps.
const MOST_STEPS: usize = 256;
/// It also gives up at a marking that it has passed this often, where the values most likely keep changing.
const MOST_VISITS: usize = 16;

pub(super) fn note(scheduler: &mut Scheduler<'_>, property: &Property) -> Option<Note> {
    let context = &mut scheduler.context;
    let (awaited, goal) = awaited(context.net, property, property.root(), true)?;
    let budget = context.budget.clone();
    let graph = budget.within(WORK, || graph(context)).ok()??;
    let work = WORK + WORK_PER_EDGE * graph.edges.edge_count() as u64;
    let cycle = budget.within(work, || endless_run(&mut context.engine, &graph, &goal)).ok()???;
    let names: indexmap::IndexSet<&str> = cycle.iter().map(|&id| &*context.net.transition(id).name).collect();
    let through = if names.is_empty() { String::new() } else { format!(", through {},", listed(names, 8)) };
    let message = format!(
        "a case can still loop for ever{through} without `{}`; a property speaks only of runs that end",
        property.source(awaited)
    );
    let steps = cycle.iter().map(|&id| Element::Transition(id).name(context.net));
    Some(Note::new(NoteCode::EndlessLoop, message).about(steps))
}

/// The first `φ` of an `F φ` or `ψ U φ` that all runs must satisfy, if `φ` has no temporal operators.
fn awaited(net: &Net, property: &Property, id: SubformulaId, truth: bool) -> Option<(SubformulaId, Formula)> {
    let within = |part: SubformulaId, truth: bool| awaited(net, property, part, truth);
    match *property.subformula(id) {
        Subformula::Temporal(Temporal::Finally, inner) if truth => {
            Some((inner, condition(net, property, inner)?))
        }
        Subformula::Until(_, inner) if truth => Some((inner, condition(net, property, inner)?)),
        Subformula::Temporal(Temporal::Exists, _) if truth => None,
        Subformula::Temporal(Temporal::All, _) if !truth => None,
        Subformula::Temporal(_, inner) | Subformula::Action(_, _, inner) => within(inner, truth),
        Subformula::Not(inner) => within(inner, !truth),
        Subformula::And(a, b) | Subformula::Or(a, b) => within(a, truth).or_else(|| within(b, truth)),
        Subformula::Implies(_, conclusion) => within(conclusion, truth),
        _ => None,
    }
}

fn condition(net: &Net, property: &Property, id: SubformulaId) -> Option<Formula> {
    let part = |id: SubformulaId| condition(net, property, id);
    Some(match *property.subformula(id) {
        Subformula::Constraint(ref constraint) => constraint.clone(),
        Subformula::Final => net.final_condition(),
        Subformula::Not(inner) => part(inner)?.negated(),
        Subformula::And(a, b) => Formula::all([part(a)?, part(b)?]),
        Subformula::Or(a, b) => Formula::any([part(a)?, part(b)?]),
        _ => return None,
    })
}

/// Any part of the marking graph will do, since its loops are loops of the net.
fn graph(context: &mut Context<'_>) -> Limited<std::rc::Rc<Graph>> {
    Ok(match context.graphs.known_whole() {
        Some(whole) => whole.untyped(),
        None => context.graphs.prefix(Effort::MODEST)?.untyped(),
    })
}

/// `Some` if a case can go on for ever without meeting `goal`. The list holds the transitions of the loop,
/// and is empty if no repeating configuration was found.
fn endless_run(engine: &mut Engine<'_>, graph: &Graph, goal: &Formula) -> Limited<Option<Vec<TransitionId>>> {
    if !graph.edges.has_cycle() {
        return Ok(None);
    }
    let flow = FlowGraph::of(engine, graph)?;
    let avoiding = constraint_sets(engine, graph, &goal.clone().negated())?;
    let endless = never_halting(engine, &flow, avoiding)?;
    let initial = engine.initial(engine.net.variable_ids())?;
    if !engine.sets.meets(initial, endless[Vertex::START.index()])? {
        return Ok(None);
    }
    let mut visited =
        vec![(Vertex::START, initial_values(engine, [endless[Vertex::START.index()], Set::FULL])?)];
    let mut fired = Vec::new();
    'steps: while fired.len() < MOST_STEPS {
        let (vertex, values) = visited[fired.len()].clone();
        for (transition, target) in graph.firings(vertex) {
            let step = engine.transition_move(transition)?;
            let Some(next) = engine.successor(step, &values, endless[target.index()])? else { continue };
            fired.push(transition);
            if let Some(start) = visited.iter().position(|state| state.0 == target && state.1 == next) {
                return Ok(Some(fired.split_off(start)));
            }
            if visited.iter().filter(|(vertex, _)| *vertex == target).count() == MOST_VISITS {
                break 'steps;
            }
            visited.push((target, next));
            continue 'steps;
        }
        break;
    }
    Ok(Some(Vec::new()))
}

/// The greatest subsets of `sets`, one per vertex, in which every configuration has a successor that is also
/// in them.
fn never_halting(engine: &mut Engine<'_>, flow: &FlowGraph, mut sets: Vec<Set>) -> Limited<Vec<Set>> {
    flow.graph.prepare();
    let mut queue: VecDeque<Vertex> = flow.graph.vertices().collect();
    let mut is_queued = vec![true; sets.len()];
    while let Some(vertex) = queue.pop_back() {
        is_queued[vertex.index()] = false;
        let mut going_on = Set::EMPTY;
        for (step, target) in flow.leaving(vertex) {
            engine.budget.spend(1)?;
            let before = engine.image(step, Direction::Backward, sets[target.index()])?;
            going_on = engine.sets.or(going_on, before)?;
        }
        if engine.sets.includes(going_on, sets[vertex.index()])? {
            continue;
        }
        sets[vertex.index()] = engine.sets.and(going_on, sets[vertex.index()])?;
        for &(_, source) in flow.graph.neighbours(vertex, Direction::Backward) {
            if !std::mem::replace(&mut is_queued[source.index()], true) {
                queue.push_front(source);
            }
        }
    }
    Ok(sets)
}
