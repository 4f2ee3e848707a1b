//! Which arcs run from right to left, so that the others form no cycle.

use super::graph::{Graph, Kind};
use crate::base::limits::{Budget, Limited};
use crate::report::picture::Head;

/// With more transitions after a place, those that return to it go before it.
const MOST_ALTERNATIVES: usize = 4;

pub(super) fn reverse_back_arcs(graph: &mut Graph, budget: &Budget) -> Limited<()> {
    let finished_at = finishing_times(graph, budget)?;
    for arc in &mut graph.arcs {
        arc.is_reversed = finished_at[arc.source] < finished_at[arc.target];
    }
    for place in 0..graph.vertices.len() {
        if graph.vertices[place].is_place() {
            turn_loops_back(graph, place, budget)?;
        }
    }
    Ok(())
}

/// When a depth-first search along the flow of tokens leaves each vertex.
fn finishing_times(graph: &Graph, budget: &Budget) -> Limited<Vec<usize>> {
    let count = graph.vertices.len();
    let mut roots: Vec<usize> = (0..count).collect();
    roots.sort_by_key(|&root| {
        let vertex = &graph.vertices[root];
        (vertex.kind != Kind::InitialPlace, !vertex.inputs.is_empty())
    });
    let (mut is_seen, mut finished_at, mut time) = (vec![false; count], vec![0; count], 0);
    for root in roots {
        if std::mem::replace(&mut is_seen[root], true) {
            continue;
        }
        let mut stack = vec![(root, graph.vertices[root].outputs.iter())];
        while let Some((vertex, outputs)) = stack.last_mut() {
            budget.spend(1)?;
            let Some(arc) = outputs.next().map(|&arc| &graph.arcs[arc]) else {
                finished_at[*vertex] = time;
                time += 1;
                stack.pop();
                continue;
            };
            if arc.head == Head::Arrow && !std::mem::replace(&mut is_seen[arc.target], true) {
                stack.push((arc.target, graph.vertices[arc.target].outputs.iter()));
            }
        }
    }
    Ok(finished_at)
}

/// Moves transitions that only lead back from `place` to its left, where their arcs are shorter. One with a guard
/// stays with the other alternatives, so that a decision can be read in one column.
fn turn_loops_back(graph: &mut Graph, place: usize, budget: &Budget) -> Limited<()> {
    let mut alternatives = graph.vertices[place].outputs.len();
    for &input in &graph.vertices[place].outputs {
        let transition = &graph.vertices[graph.arcs[input].target];
        budget.spend(1)?;
        if transition.inputs.len() > 1 || transition.outputs.is_empty() {
            continue;
        }
        budget.spend(transition.outputs.len())?;
        if !transition.outputs.iter().all(|&output| graph.arcs[output].is_reversed) {
            continue;
        }
        let returning: Vec<usize> =
            transition.outputs.iter().copied().filter(|&output| graph.arcs[output].target == place).collect();
        let is_crowded = alternatives > MOST_ALTERNATIVES;
        if transition.kind != Kind::GuardedTransition && (returning.is_empty() || is_crowded) {
            alternatives -= 1;
            graph.arcs[input].is_reversed = true;
            for output in returning {
                graph.arcs[output].is_reversed = false;
            }
        }
    }
    Ok(())
}
