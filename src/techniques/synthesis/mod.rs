//! Conditions that make each transition refuse the firings after which a case cannot finish properly.
//!
//! The module `plan` may strengthen every guard. The module `guards` changes only chosen ones, and can tighten or
//! loosen them. The caller verifies the changed net, so no verdict depends on the synthesis being right.

mod guards;
mod plan;
mod safe;
mod split;
mod supervisor;

pub(crate) use self::split::Split;
pub(crate) use self::supervisor::{Freedom, Supervisor};

use self::plan::{Horizon, NoPlan, Plan, Synthesis};
use super::can_finish;
use crate::base::limits::{Limited, Stop};
use crate::base::outcome::Outcome;
use crate::checker::{Reachability, Tracking, everything_at};
use crate::explore::{CutOff, Effort, ExactUpToFrontier, Vertex};
use crate::model::Formula;
use crate::scheduler::{Agenda, Context, Evidence, GuardStrengthening, Question, RunDifference};
use crate::sets::{Direction, Engine, Set};

pub(crate) fn strengthen_guards<P: ExactUpToFrontier>(
    context: &mut Context<'_>,
    agenda: &mut Agenda,
    reachability: &Reachability<P>,
) -> Limited<()> {
    let Some(id) = agenda.find(&Question::Repair) else { return Ok(()) };
    let reachability = reachability.as_cut_off();
    match Synthesis::plan(&mut context.engine, &reachability, Horizon::Growing)? {
        Ok(plan) => agenda.answer_with(
            id,
            Outcome::Holds,
            Evidence::Repair(strengthening(context, &reachability, &plan)?),
        ),
        Err(NoPlan::Undecided) => {}
        // With data, the search does not try every way to resolve a conflict, so a repair may still exist.
        Err(no_plan @ NoPlan::Conflict(_)) if !context.net.variables.is_empty() => {
            return Err(Stop::Inexpressible(why_not(&mut context.engine, no_plan)?));
        }
        Err(no_plan) => {
            agenda.answer_with(id, Outcome::Fails, Evidence::NoRepair(why_not(&mut context.engine, no_plan)?))
        }
    }
    Ok(())
}

/// For a net that is known to be unbounded: a repair that keeps it within a finite prefix of its marking graph, or why
/// none was found in that prefix. `None` if the search was undecided.
pub(crate) fn within_beginning(
    context: &mut Context<'_>,
) -> Limited<Option<Result<GuardStrengthening, String>>> {
    let graph = context.graphs.prefix(Effort::LEAST)?;
    let reachability = Reachability::new(&mut context.engine, &graph, Effort::LEAST, Tracking::All)?;
    Ok(match Synthesis::plan(&mut context.engine, &reachability, Horizon::Last)? {
        Ok(plan) => Some(Ok(strengthening(context, &reachability, &plan)?)),
        Err(NoPlan::Undecided) => None,
        Err(no_plan) => Some(Err(format!(
            "tokens pile up, and among the first {} markings {}",
            graph.len(),
            why_not(&mut context.engine, no_plan)?
        ))),
    })
}

fn why_not(engine: &mut Engine<'_>, no_plan: NoPlan) -> Limited<String> {
    match no_plan {
        NoPlan::Start(values) => no_start(engine, values),
        NoPlan::Conflict(transition) => Ok(format!(
            "`{}` must fire at one marking and must not at another, and no guard was found that tells them apart or avoids one",
            engine.net.transition(transition).name
        )),
        NoPlan::Undecided => Err(Stop::Internal("an undecided repair has no reason".to_owned())),
    }
}

/// The message that no repair exists because a case that starts with `values` cannot finish properly.
pub(crate) fn no_start(engine: &mut Engine<'_>, values: Set) -> Limited<String> {
    let initial = engine.initial(engine.net.variable_ids())?;
    let condition = match engine.sets.describe(values, initial, 16)? {
        Some(Formula::Constant(_)) => {
            return Ok("no run finishes properly, and tighter guards cannot add one".to_owned());
        }
        Some(condition) => format!("if it starts with {}", engine.net.show(&condition)),
        None => "for some initial values".to_owned(),
    };
    Ok(format!("a case cannot finish properly {condition}, and guards cannot change how it starts"))
}

fn strengthening(
    context: &mut Context<'_>,
    reachability: &Reachability<CutOff>,
    plan: &Plan,
) -> Limited<GuardStrengthening> {
    let mut conditions = Vec::new();
    for (transition, split) in context.engine.net.transition_ids().zip(&plan.splits) {
        conditions.push(split.condition(&mut context.engine, transition)?);
    }
    let loss = loss(context, reachability, plan, &conditions)?;
    Ok(GuardStrengthening {
        conditions,
        is_dead: plan.splits.iter().map(|split| split.kept == Set::EMPTY).collect(),
        loss,
    })
}

/// Whether the repair removes a run that finishes in the original net. Looks for a firing that the new `conditions`
/// refuse, and after which the original net can still finish.
fn loss(
    context: &mut Context<'_>,
    reachability: &Reachability<CutOff>,
    plan: &Plan,
    conditions: &[Formula],
) -> Limited<RunDifference> {
    let good = can_finish(context, reachability)?;
    let mut loss = RunDifference::None;
    let engine = &mut context.engine;
    for (source, transition, target) in
        reachability.graph.all_firings().filter(|firing| conditions[firing.1.index()] != Formula::TRUE)
    {
        let refusal = engine.sets.satisfying(&conditions[transition.index()].clone().negated())?;
        let refused = engine.transition_move(transition).and_then(|step| engine.restricted(step, refusal))?;
        let before = engine.image(refused, Direction::Backward, good.over[target.index()])?;
        if !engine.sets.meets(before, plan.reach[source.index()])? {
            continue;
        }
        loss = RunDifference::Possible;
        // The condition may name variables that the reachability does not track.
        let tracked = reachability.tracking(engine, Tracking::All)?;
        let Some((run, end)) =
            tracked.run_through(engine, &[(source, refused, target)], &|vertex: Vertex| {
                good.under[vertex.index()]
            })?
        else {
            continue;
        };
        if let Some(finished) =
            tracked.continued(engine, &run, end, &everything_at(reachability.graph.finals()))?
        {
            return Ok(RunDifference::Shown(finished, run.segments.len()));
        }
    }
    Ok(loss)
}
