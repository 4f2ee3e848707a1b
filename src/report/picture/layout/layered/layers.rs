//! The layer of each vertex. Places get even layers and transitions odd ones.

use super::graph::{Graph, topological_order};
use crate::base::limits::{Budget, Limited};

pub(super) fn assign(graph: &Graph, budget: &Budget) -> Limited<Vec<usize>> {
    let count = graph.vertices.len();
    let (mut successors, mut pull_to_right) = (vec![Vec::new(); count], vec![0.0; count]);
    for arc in &graph.arcs {
        budget.spend(1)?;
        let (left, right) = arc.ends();
        successors[left].push((right, ()));
        pull_to_right[left] += graph.pull(arc);
        pull_to_right[right] -= graph.pull(arc);
    }
    let order = topological_order(&successors, budget)?;
    let mut layers: Vec<usize> =
        graph.vertices.iter().map(|vertex| usize::from(!vertex.is_place())).collect();
    for &vertex in &order {
        budget.spend(1)?;
        for &(successor, ()) in &successors[vertex] {
            layers[successor] = layers[successor].max(layers[vertex] + 1);
        }
    }
    // Each vertex is now as far left as it can be. Some have shorter arcs as far right as they can be.
    for &vertex in order.iter().rev().filter(|&&vertex| pull_to_right[vertex] > 0.0) {
        budget.spend(1)?;
        if let Some(nearest) = successors[vertex].iter().map(|&(successor, ())| layers[successor]).min() {
            layers[vertex] = nearest - 1;
        }
    }
    Ok(layers)
}
