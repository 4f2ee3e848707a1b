//! Nested formulas and their maps, by the checker's products with automata.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::prospect;
use crate::base::limits::{Expressible, Limited};
use crate::base::outcome::Outcome;
use crate::checker::{Extent, Map, StateId};
use crate::explore::{Effort, Exact, ExactUpToFrontier, MarkingGraph};
use crate::model::Formula;
use crate::scheduler::{Agenda, ConfigurationMap, Context, Evidence, MapRow, Prospect, Question, QuestionId};
use crate::sets::Set;

/// The extra memory that one row of a map needs while the report is written.
const REPORT_BYTES_PER_ROW: usize = 400;

pub(super) fn decide<P: ExactUpToFrontier>(
    context: &mut Context<'_>,
    agenda: &mut Agenda,
    graph: &MarkingGraph<P>,
    effort: Effort,
) -> Limited<Prospect> {
    let open = agenda.open(|question| match question {
        Question::Holds(formula, initially) => Some((*formula, *initially)),
        _ => None,
    });
    if open.is_empty() {
        return Ok(Prospect::Exhausted);
    }
    context.checker.begin(graph, effort);
    for (id, (formula, initially)) in open {
        context.checker.map(&mut context.engine, formula, Extent::Initial)?;
        let outcome = context.checker.holds_initially(&mut context.engine, formula, initially)?;
        agenda.answer_with(id, outcome, Evidence::Maps);
    }
    Ok(prospect(context, context.checker.obstacle.clone()))
}

fn open_map(agenda: &Agenda) -> Option<(QuestionId, StateId)> {
    agenda.open(|question| if let Question::Map(formula) = question { Some(*formula) } else { None }).pop()
}

pub(super) fn map_exactly(
    context: &mut Context<'_>,
    agenda: &mut Agenda,
    graph: &MarkingGraph<Exact>,
    effort: Effort,
) -> Limited<Prospect> {
    let Some((id, formula)) = open_map(agenda) else { return Ok(Prospect::Exhausted) };
    context.checker.begin(graph, effort);
    let map = context.checker.map(&mut context.engine, formula, Extent::Reachable)?;
    let prospect = prospect(context, context.checker.obstacle.clone());
    let evidence = Evidence::Map(described(context, &map)?);
    if map.bounds.is_exact() || prospect == Prospect::Exhausted || effort >= agenda.most_effort {
        agenda.answer_with(id, Outcome::Holds, evidence);
    } else {
        agenda.attach(id, evidence);
    }
    Ok(prospect)
}

/// Attaches a partial map for the markings nearest to the start. It covers all valuations and not just
/// reachable ones, since runs that leave a cut-off graph can come back with any values.
pub(super) fn map_nearest(context: &mut Context<'_>, agenda: &mut Agenda) -> Limited<()> {
    let Some((id, formula)) = open_map(agenda).filter(|&(id, _)| !agenda.has_evidence(id)) else {
        return Ok(());
    };
    context.checker.begin(&context.graphs.prefix(Effort::LEAST)?, Effort::LEAST);
    let map = context.checker.map(&mut context.engine, formula, Extent::Everywhere)?;
    agenda.attach(id, Evidence::Map(described(context, &map)?));
    Ok(())
}

fn described(context: &mut Context<'_>, map: &Map) -> Limited<ConfigurationMap> {
    let Context { engine, checker, .. } = context;
    let reachable = if map.extent == Extent::Everywhere { None } else { Some(checker.reachable(engine)?) };
    let mut known = FxHashMap::<(Set, Set), Option<Formula>>::default();
    let mut rows = Vec::new();
    for vertex in checker.graph.vertices() {
        engine.budget.spend(4)?;
        engine.budget.expect_growth(REPORT_BYTES_PER_ROW * rows.len());
        let (under, over) = (map.bounds.under[vertex.index()], map.bounds.over[vertex.index()]);
        let care = match &reachable {
            Some(sets) => sets[vertex.index()],
            None => {
                let support = engine.sets.support(under);
                engine.in_domain_or_initial(support.iter().map(|slot| slot.variable))?
            }
        };
        if let Entry::Vacant(entry) = known.entry((under, care)) {
            entry.insert(engine.sets.describe(under, care, usize::MAX).expressible()?.flatten());
        }
        let doubt = engine.sets.minus(over, under)?;
        let is_exact = !engine.sets.meets(doubt, care)?;
        let condition = if is_exact { known[&(under, care)].clone() } else { None };
        rows.push(MapRow { marking: checker.graph.marking(vertex), condition });
    }
    let extent = if engine.universe.assumes_reachable() { Extent::Reachable } else { map.extent };
    Ok(ConfigurationMap { rows, extent, places: None, is_partial: !checker.graph.frontier.is_empty() })
}
