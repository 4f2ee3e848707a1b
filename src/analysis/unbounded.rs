//! What can be told about a net from the beginning of a graph that has no end in sight.

use std::rc::Rc;

use super::Check;
use super::inquiry::Inquiry;
use crate::base::limits::{Expressible, Limited};
use crate::checker::{Reachability, Tracking};
use crate::explore::{Effort, Graph, Vertex, coverability};
use crate::model::{Net, Run};
use crate::sets::Engine;

/// How far back on its path a marking is compared.
const ANCESTORS_COMPARED: usize = 1024;

/// The frontier, without markings that have too many tokens on a place that never loses any.
pub(super) fn hopeful(net: &Net, graph: &Graph) -> Vec<Vertex> {
    if graph.frontier.is_empty() {
        return Vec::new();
    }
    let mut can_lose = vec![false; net.places.len()];
    for arcs in net.transitions.iter().map(|transition| &transition.arcs) {
        for place in arcs.inputs.beyond(&arcs.outputs).places().chain(arcs.resets.places()) {
            can_lose[place.index()] = true;
        }
    }
    let has_hope = |&vertex: &Vertex| {
        graph
            .entries(vertex)
            .all(|(place, tokens)| can_lose[place.index()] || tokens <= net.finals.most_tokens(place))
    };
    graph.frontier.iter().copied().filter(has_hope).collect()
}

pub(super) fn examine(inquiry: &mut Inquiry<'_, '_>, reachability: &Reachability) -> Limited<()> {
    let net = inquiry.session.engine.net;
    let is_relevant = inquiry.findings.get(Check::ProperCompletion).is_some()
        && net.is_monotone()
        && net.finals.single().is_some_and(|end| !end.is_empty());
    if is_relevant && inquiry.findings.covering.is_none() {
        inquiry.findings.covering =
            covering_pair(&mut inquiry.session.engine, reachability).expressible()?.flatten();
    }
    if inquiry.findings.is_complete() || reachability.effort > Effort::MODEST {
        return Ok(());
    }
    let engine = &mut inquiry.session.engine;
    let start = inquiry.session.graphs.start;
    let limit = (4 * reachability.effort.markings()).min(inquiry.session.graphs.limit);
    let Some(graph) = coverability(net, start, limit, &engine.budget)? else { return Ok(()) };
    let cover = Reachability::new(engine, Rc::new(graph), reachability.effort, Tracking::Live(&[]))?;
    inquiry.firing(&cover)?;
    inquiry.causes_of_death(reachability)?;
    inquiry.marking_the_end(&cover)?;
    inquiry.overshooting(&cover)
}

/// Two reachable configurations with the same values, of which the second has strictly more tokens.
fn covering_pair(engine: &mut Engine<'_>, reachability: &Reachability) -> Limited<Option<[Run; 2]>> {
    let (graph, mut parents) = (&reachability.graph, vec![None; reachability.graph.len()]);
    for (source, _, target) in graph.all_firings().filter(|(source, _, target)| source < target) {
        parents[target.index()].get_or_insert(source);
    }
    let totals: Vec<u128> = graph
        .vertices()
        .map(|vertex| graph.entries(vertex).map(|(_, tokens)| u128::from(tokens)).sum())
        .collect();
    for larger in graph.vertices() {
        engine.budget.spend(1)?;
        let marking = graph.marking(larger);
        for smaller in std::iter::successors(parents[larger.index()], |vertex| parents[vertex.index()])
            .take(ANCESTORS_COMPARED)
        {
            engine.budget.spend(1)?;
            if totals[smaller.index()] >= totals[larger.index()]
                || graph.entries(smaller).any(|(place, tokens)| marking.tokens(place) < tokens)
            {
                continue;
            }
            let common = engine.sets.and(reachability.reach.at(smaller), reachability.reach.at(larger))?;
            if engine.sets.is_empty(common)? {
                continue;
            }
            let Some(second) = reachability.run_to(engine, &[(larger, common)])? else { continue };
            let values = engine.point(&second.end().values, engine.net.variable_ids())?;
            return Ok(reachability.run_to(engine, &[(smaller, values)])?.map(|first| [first, second]));
        }
    }
    Ok(None)
}
