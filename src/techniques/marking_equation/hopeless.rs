//! Markings from which the final one cannot be reached.

use super::dual::invariant_against;
use crate::base::limits::{Budget, Limited};
use crate::explore::{Graph, Vertex};
use crate::model::{Finals, Inequality, Net};

const MOST_INVARIANTS: usize = 8;

/// Drops the vertices at which an invariant holds that the final marking breaks.
pub(crate) fn without_excluded_by_invariants(
    net: &Net,
    graph: &Graph,
    mut vertices: Vec<Vertex>,
    budget: &Budget,
) -> Limited<Vec<Vertex>> {
    let Finals::Listed(finals) = &net.finals else { return Ok(vertices) };
    let [end] = &finals[..] else { return Ok(vertices) };
    let mut is_final = Vec::new();
    for place in net.place_ids() {
        let Ok(tokens) = i32::try_from(end.tokens(place)).map(i64::from) else { return Ok(vertices) };
        is_final.extend([
            Inequality::at_least([place], tokens),
            Inequality::at_least([place], tokens + 1).negated(),
        ]);
    }
    for _ in 0..MOST_INVARIANTS {
        let Some(&first) = vertices.first() else { break };
        let Some(invariant) = invariant_against(net, &graph.marking(first), &is_final, budget)? else {
            break;
        };
        vertices.retain(|&vertex| {
            let marking = graph.marking(vertex);
            invariant.slack(|place| marking.tokens(place)) < 0
        });
    }
    Ok(vertices)
}
