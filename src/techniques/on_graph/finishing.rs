//! The questions that depend on where a case can still finish.

use super::goals::fire_into;
use crate::base::limits::Limited;
use crate::base::outcome::Outcome;
use crate::checker::{Bounds, FlowGraph, Reachability, outside};
use crate::explore::{Adjacency, ExactUpToFrontier};
use crate::model::{Time, TransitionId};
use crate::scheduler::{Agenda, Context, Evidence, Question, QuestionId, Sequel, StuckSets};
use crate::sets::{Engine, Set};
use crate::techniques::can_finish;

pub(crate) fn always_finishes<P: ExactUpToFrontier>(
    context: &mut Context<'_>,
    agenda: &mut Agenda,
    reachability: &Reachability<P>,
) -> Limited<()> {
    let Some(id) = agenda.find(&Question::AlwaysFinishes) else { return Ok(()) };
    let mut can_finish = can_finish(context, reachability)?;
    let outcome = never_stuck(&mut context.engine, reachability, &mut can_finish)?;
    agenda.answer_with(
        id,
        outcome,
        Evidence::StuckSets(StuckSets { reachability: reachability.as_cut_off(), can_finish }),
    );
    Ok(())
}

/// Whether no reachable configuration is stuck, given the bounds `good` on those that can finish. If a
/// forward search finds stuck configurations, they are removed from the upper bound.
fn never_stuck<P: ExactUpToFrontier>(
    engine: &mut Engine<'_>,
    reachability: &Reachability<P>,
    good: &mut Bounds,
) -> Limited<Outcome> {
    let stuck = outside(engine, &good.over)?;
    let gets_stuck = reachability.reaches(engine, &stuck)?;
    if gets_stuck == Outcome::Holds || good.is_exact() {
        return Ok(gets_stuck.negated());
    }
    let doubtful = outside(engine, &good.under)?;
    if reachability.reaches(engine, &doubtful)? == Outcome::Fails {
        return Ok(Outcome::Holds);
    }
    // The backward search may go on for ever where a forward one from a single configuration ends at once.
    let variables = engine.net.variable_ids();
    let slots: Vec<_> = variables.clone().map(|id| id.at(Time::Old)).collect();
    let mut tries = reachability.effort.visits() / 8;
    for &(vertex, set) in doubtful.iter().rev() {
        let candidates = engine.sets.and(set, reachability.reach.at(vertex))?;
        let Some(values) = engine.sets.pick(candidates, &slots)? else { continue };
        let point = engine.point(&values, variables.clone())?;
        let after = reachability.after(engine, (vertex, point), reachability.effort)?;
        let mut exits = reachability.graph.finals().chain(reachability.graph.frontier.iter().copied());
        if after.obstacle.is_none() && exits.all(|exit| after.at(exit) == Set::EMPTY) {
            let narrowed =
                good.over.iter().zip(&after.sets).map(|(&over, &stuck)| engine.sets.minus(over, stuck));
            good.over = narrowed.collect::<Limited<_>>()?;
            return Ok(Outcome::Fails);
        }
        tries -= 1;
        if tries == 0 {
            break;
        }
    }
    Ok(Outcome::Unknown)
}

/// Answers whether `transition` can come before getting stuck.
pub(crate) fn precede_stuck<P: ExactUpToFrontier>(
    context: &mut Context<'_>,
    agenda: &mut Agenda,
    reachability: &Reachability<P>,
    transition: TransitionId,
) -> Limited<()> {
    let mut open = agenda.open_sequels(Sequel::GetsStuck);
    open.retain(|&(_, asked)| asked == transition);
    fire_into_stuck(context, agenda, reachability, &open)
}

pub(super) fn all_precede_stuck<P: ExactUpToFrontier>(
    context: &mut Context<'_>,
    agenda: &mut Agenda,
    reachability: &Reachability<P>,
) -> Limited<()> {
    let open = agenda.open_sequels(Sequel::GetsStuck);
    fire_into_stuck(context, agenda, reachability, &open)
}

fn fire_into_stuck<P: ExactUpToFrontier>(
    context: &mut Context<'_>,
    agenda: &mut Agenda,
    reachability: &Reachability<P>,
    open: &[(QuestionId, TransitionId)],
) -> Limited<()> {
    if open.is_empty() {
        return Ok(());
    }
    let good = can_finish(context, reachability)?;
    let engine = &mut context.engine;
    let graph = &reachability.graph;
    let mut edges = Adjacency::default();
    for vertex in graph.vertices() {
        if !graph.is_final(vertex) {
            for (step, target) in reachability.flow.leaving(vertex) {
                edges.push(step.into(), target);
            }
        }
        edges.end_vertex();
    }
    let flow = FlowGraph::of_moves(edges);
    let stuck = outside(engine, &good.over)?;
    let mut doomed = reachability.leading_to(engine, &flow, &stuck, &[])?;
    if !good.is_exact() {
        let maybe_stuck = outside(engine, &good.under)?;
        doomed.over = reachability.leading_to(engine, &flow, &maybe_stuck, &graph.frontier)?.over;
    }
    fire_into(context, agenda, reachability, open, Some(&doomed), &|vertex| !graph.is_final(vertex))
}
