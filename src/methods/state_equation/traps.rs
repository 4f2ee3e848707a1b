//! Traps: sets of places such that every transition that takes a token from the set also puts one into it.

use crate::base::limits::{Budget, Limited};
use crate::model::{Inequality, Marking, Net, PlaceId};
use crate::scheduler::structure::Neighbours;
use crate::techniques::marking_equation::primal::TOLERANCE;

/// Finds a trap that is marked at the start but empty in `tokens`, and returns the inequality that it holds a
/// token.
pub(super) fn emptied(
    net: &Net,
    start: &Marking,
    neighbours: &Neighbours,
    tokens: &[f64],
    budget: &Budget,
) -> Limited<Option<Inequality>> {
    budget.spend(net.places.len() + net.transitions.len())?;
    let mut is_inside: Vec<bool> = tokens.iter().map(|&count| count < TOLERANCE).collect();
    for place in net.transitions.iter().flat_map(|transition| transition.arcs.resets.places()) {
        is_inside[place.index()] = false;
    }
    shrink_to_trap(net, &mut is_inside);
    let Some(seed) = start.places().find(|place| is_inside[place.index()]) else { return Ok(None) };
    // A smaller trap excludes more solutions, so keep only the places that a trap around `seed` needs.
    let mut is_kept = vec![false; is_inside.len()];
    is_kept[seed.index()] = true;
    let mut open = vec![seed];
    while let Some(place) = open.pop() {
        for &consumer in &neighbours.consumers[place.index()] {
            let outputs = &net.transition(consumer).arcs.outputs;
            if !outputs.places().any(|output| is_kept[output.index()])
                && let Some(output) = outputs.places().find(|output| is_inside[output.index()])
            {
                is_kept[output.index()] = true;
                open.push(output);
            }
        }
    }
    Ok(Some(Inequality::at_least(net.place_ids().filter(|place| is_kept[place.index()]), 1)))
}

/// Shrinks the set of places `is_inside` to the largest trap in it. A leak is a transition with no output place in the
/// set, so its input places must be removed.
fn shrink_to_trap(net: &Net, is_inside: &mut [bool]) {
    let mut producers = vec![Vec::new(); is_inside.len()];
    let mut outputs_inside = vec![0_usize; net.transitions.len()];
    for (index, transition) in net.transitions.iter().enumerate() {
        for place in transition.arcs.outputs.places().filter(|place| is_inside[place.index()]) {
            producers[place.index()].push(index);
            outputs_inside[index] += 1;
        }
    }
    let mut leaks: Vec<usize> =
        (0..outputs_inside.len()).filter(|&index| outputs_inside[index] == 0).collect();
    while let Some(leak) = leaks.pop() {
        for place in net.transitions[leak].arcs.inputs.places().map(PlaceId::index) {
            is_inside[place] = false;
            for producer in std::mem::take(&mut producers[place]) {
                outputs_inside[producer] -= 1;
                if outputs_inside[producer] == 0 {
                    leaks.push(producer);
                }
            }
        }
    }
}
