//! Where on a marking graph a case can still finish.

use crate::base::limits::Limited;
use crate::checker::{Algorithm, Bounds, Checker, Extent, Reachability, everything_at};
use crate::explore::{ExactUpToFrontier, Graph, Vertex};
use crate::model::Net;
use crate::scheduler::Context;

/// Where `E F final` holds.
pub(crate) fn can_finish<P: ExactUpToFrontier>(
    context: &mut Context<'_>,
    reachability: &Reachability<P>,
) -> Limited<Bounds> {
    let graph = &reachability.graph;
    if context.options.algorithm == Algorithm::Product {
        let mut checker = Checker::of_graph(context.net, Algorithm::Product, reachability);
        let formula = checker.logic.can_finish();
        return Ok(checker.map(&mut context.engine, formula, Extent::Reachable)?.bounds);
    }
    let finals = everything_at(graph.finals());
    reachability.leading_to(
        &mut context.engine,
        &reachability.flow,
        &finals,
        &frontier_that_may_finish(context.net, graph),
    )
}

/// The frontier, without markings that have too many tokens on a place that never loses any.
pub(super) fn frontier_that_may_finish(net: &Net, graph: &Graph) -> Vec<Vertex> {
    if graph.frontier.is_empty() {
        return Vec::new();
    }
    let mut can_lose = vec![false; net.places.len()];
    for arcs in net.transitions.iter().map(|transition| &transition.arcs) {
        for place in arcs.inputs.beyond(&arcs.outputs).places().chain(arcs.resets.places()) {
            can_lose[place.index()] = true;
        }
    }
    let may_finish = |&vertex: &Vertex| {
        graph
            .entries(vertex)
            .all(|(place, tokens)| can_lose[place.index()] || tokens <= net.finals.most_tokens(place))
    };
    graph.frontier.iter().copied().filter(may_finish).collect()
}
