//! Searches the explored part of a cut-off graph for a sign of unboundedness: a configuration that has the same
//! values as one at an ancestor marking, and strictly more tokens.

use crate::base::limits::{Expressible, Limited};
use crate::base::outcome::Outcome;
use crate::checker::Reachability;
use crate::explore::CutOff;
use crate::model::Run;
use crate::scheduler::{Agenda, Context, Evidence, Question};
use crate::sets::Engine;

/// Each marking is compared with at most this many of its nearest ancestors.
const ANCESTORS_COMPARED: usize = 1024;

pub(super) fn find(
    context: &mut Context<'_>,
    agenda: &mut Agenda,
    reachability: &Reachability<CutOff>,
) -> Limited<()> {
    let Some(id) = agenda.find(&Question::PilesUp) else { return Ok(()) };
    if let Some(pair) = covering_pair(&mut context.engine, reachability).expressible()?.flatten() {
        agenda.answer_with(id, Outcome::Holds, Evidence::Pair(Box::new(pair)));
    }
    Ok(())
}

/// Two reachable configurations with the same values, of which the second has strictly more tokens.
fn covering_pair(engine: &mut Engine<'_>, reachability: &Reachability<CutOff>) -> Limited<Option<[Run; 2]>> {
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
