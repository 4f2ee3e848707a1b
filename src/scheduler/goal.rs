//! The configurations, or the step, that a run is to reach.

use std::sync::Arc;

use crate::base::limits::Limited;
use crate::base::text::shortened;
use crate::checker::{constraint_sets, everything_at};
use crate::explore::{Firings, Graph, Vertex};
use crate::model::{Finals, Formula, Marking, Net, PlaceId, Time, TransitionId, VariableId};
use crate::sets::{Engine, Set};
use crate::syntax::Relation;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    Final,
    /// Proper completion is violated.
    Overshoot,
    /// At least the tokens of a final marking.
    EndMarked,
    /// More tokens on a final place than a final marking has there.
    EndMarkedTwice,
    /// The transition has its tokens.
    Enables(TransitionId),
    Fires(TransitionId),
    /// A constraint on tokens and values.
    Condition(Arc<Formula>),
}

fn covers(marking: &Marking) -> Formula {
    Formula::all(
        marking
            .entries()
            .iter()
            .map(|&(place, tokens)| Formula::token_count([place], Relation::AtLeast, tokens)),
    )
}

/// Each final place, with the least number of tokens that is too many for it.
fn final_places(net: &Net) -> Vec<(PlaceId, u64)> {
    let limit = |place: PlaceId| {
        let most = net.finals.most_tokens(place);
        (most > 0).then(|| (place, if net.finals.are_sinks() { 2 } else { most + 1 }))
    };
    net.place_ids().filter_map(limit).collect()
}

impl Goal {
    /// The goal as a constraint. For a firing, what the tokens must satisfy before it.
    ///
    /// For a DDSA, only `Final` and `Condition` can be stated as a constraint.
    pub(crate) fn formula(&self, net: &Net) -> Formula {
        match (self, &net.finals) {
            (Self::Condition(formula), _) => Formula::clone(formula),
            (Self::Final, _) => net.final_condition(),
            (Self::Overshoot, Finals::Listed(_)) => {
                let is_covering = Formula::any(net.finals.overshoot_bounds().iter().map(covers));
                Formula::all([is_covering, Self::Final.formula(net).complement()])
            }
            (Self::EndMarked, Finals::Listed(finals)) => Formula::any(finals.iter().map(covers)),
            (Self::EndMarked, Finals::OnSinks(sinks)) => {
                Formula::token_count(sinks.iter().copied(), Relation::Greater, 0)
            }
            (Self::Overshoot | Self::EndMarkedTwice, _) => Formula::any(
                final_places(net)
                    .into_iter()
                    .map(|(place, tokens)| Formula::token_count([place], Relation::AtLeast, tokens)),
            ),
            (Self::Enables(transition) | Self::Fires(transition), _) => Self::tokens_enable(net, *transition),
        }
    }

    fn tokens_enable(net: &Net, transition: TransitionId) -> Formula {
        let arcs = &net.transition(transition).arcs;
        let inhibitors = arcs
            .inhibitors
            .entries()
            .iter()
            .map(|&(place, weight)| Formula::token_count([place], Relation::Less, weight));
        let has_room = arcs.outputs.entries().iter().filter_map(|&(place, given)| {
            let Some(room) = net.place(place).capacity?.checked_sub(given) else {
                return Some(Formula::FALSE);
            };
            let most = room.saturating_add(arcs.inputs.tokens(place));
            (arcs.resets.tokens(place) == 0).then(|| Formula::token_count([place], Relation::AtMost, most))
        });
        Formula::all([covers(&arcs.inputs)].into_iter().chain(inhibitors).chain(has_room))
    }

    /// The variables that the goal mentions.
    pub(crate) fn variables(&self) -> Vec<VariableId> {
        if let Self::Condition(formula) = self { formula.variables(Time::Old) } else { Vec::new() }
    }

    /// The configurations of `graph` that meet the goal. For a firing, the configurations whose tokens enable
    /// the transition.
    pub(crate) fn in_graph(&self, engine: &mut Engine<'_>, graph: &Graph) -> Limited<Vec<(Vertex, Set)>> {
        let net = engine.net;
        engine.budget.spend(graph.len() / 4)?;
        let wherever =
            |holds: &dyn Fn(Vertex) -> bool| everything_at(graph.vertices().filter(|&vertex| holds(vertex)));
        Ok(match (self, &net.finals) {
            (Self::Final, _) => everything_at(graph.finals()),
            (Self::Overshoot, _) => everything_at(graph.overshooting(net, &engine.budget)?),
            (Self::EndMarked, Finals::Listed(finals)) => wherever(&|vertex| {
                graph.is_final(vertex) || finals.iter().any(|end| graph.covers(net, vertex, end))
            }),
            (Self::EndMarked, Finals::OnSinks(sinks)) => wherever(&|vertex| {
                net.visible(&graph.marking(vertex)).places().any(|place| sinks.binary_search(&place).is_ok())
            }),
            (Self::EndMarkedTwice, _) => {
                let limits: Marking = final_places(net).into_iter().collect();
                let exceeds =
                    |&(place, tokens): &(PlaceId, u64)| (1..=tokens).contains(&limits.tokens(place));
                wherever(&|vertex| net.visible(&graph.marking(vertex)).entries().iter().any(exceeds))
            }
            (Self::Enables(transition) | Self::Fires(transition), _)
                if graph.firings == Firings::All && graph.frontier.is_empty() =>
            {
                wherever(&|vertex| graph.firings(vertex).any(|(fired, _)| fired == *transition))
            }
            (Self::Enables(transition) | Self::Fires(transition), _) => {
                let inputs = &net.transition(*transition).arcs.inputs;
                wherever(&|vertex| {
                    graph.covers(net, vertex, inputs) && net.has_tokens(&graph.marking(vertex), *transition)
                })
            }
            (Self::Condition(formula), _) => {
                let sets = graph.vertices().zip(constraint_sets(engine, graph, formula)?);
                sets.filter(|&(_, set)| set != Set::EMPTY).collect()
            }
        })
    }

    pub(crate) fn describe(&self, net: &Net) -> String {
        match self {
            Self::Final => "a case can finish".to_owned(),
            Self::Overshoot => "a case can overshoot the end".to_owned(),
            Self::EndMarked => "the end can be marked".to_owned(),
            Self::EndMarkedTwice => "the end can be marked twice".to_owned(),
            Self::Enables(transition) => format!("`{}` can get its tokens", net.transition(*transition).name),
            Self::Fires(transition) => format!("`{}` can fire", net.transition(*transition).name),
            Self::Condition(formula) => format!("`{}` can be reached", shortened(&net.show(formula), 60)),
        }
    }
}
