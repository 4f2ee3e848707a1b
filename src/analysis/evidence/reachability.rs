//! Certificates that a goal is reached, or is out of reach.

use crate::base::limits::{Limited, Stop};
use crate::base::outcome::Outcome;
use crate::checker::certificate::{Predicate, Script};
use crate::checker::{Reachability, Tracking};
use crate::explore::Effort;
use crate::methods::{Claim, new_scheduler};
use crate::model::{Formula, Inequality, Run};
use crate::scheduler::{Agenda, Context, Evidence, Goal, Invariant, Method, Question, Role, Scheduler};
use crate::sets::Scope;

pub(super) fn reached(context: &mut Context<'_>, goal: &Goal, run: &Run) -> Limited<String> {
    let net = context.net;
    let mut script = Script::new(&mut context.engine)?;
    if let Goal::Fires(transition) = goal {
        script.run(&format!("a run fires {}", net.transition(*transition).name), run, None)?;
    } else {
        script.define_goal(&goal.formula(net));
        script.run("a run meets the goal", run, Some(Predicate::Goal))?;
    }
    Ok(script.finish(&goal.describe(net)))
}

/// A script that proves all `goals` unreachable. It uses invariants if some are found, else induction, and
/// else the reachable sets of every marking.
pub(super) fn out_of_reach(scheduler: &mut Scheduler<'_>, goals: &[Goal], claim: &str) -> Limited<String> {
    let net = scheduler.context.net;
    let constraints = invariants(&scheduler.context, goals)?;
    if constraints.is_none()
        && let Some(script) = super::inductive::proof(scheduler, Claim::OutOfReach(goals), claim)?
    {
        return Ok(script);
    }
    let listed = match constraints {
        Some(_) => None,
        None => Some(listed(scheduler, goals)?),
    };
    let mut script = Script::new(&mut scheduler.context.engine)?;
    match listed {
        Some(reachability) => script.closed_set(&reachability.graph, &reachability.reach.sets)?,
        None => script.closed_constraints(&constraints.unwrap_or_default())?,
    }
    script.includes_start()?;
    for goal in goals {
        if let Goal::Fires(transition) = goal {
            script.never_fires(*transition)?;
        } else {
            script.define_goal(&goal.formula(net));
            script.excludes(Predicate::Goal)?;
        }
    }
    Ok(script.finish(claim))
}

fn listed(scheduler: &mut Scheduler<'_>, goals: &[Goal]) -> Limited<Reachability<crate::explore::Exact>> {
    let too_many = || {
        Stop::Inexpressible(
            "no invariant was found, and the reachable configurations are too many to list".to_owned(),
        )
    };
    let Evidence::Reachable(reachability) = scheduler.request(Question::ReachableSets, Effort::MODEST) else {
        scheduler.context.budget.time_left()?;
        return Err(too_many());
    };
    let named: Vec<_> = goals.iter().flat_map(Goal::variables).collect();
    if named.is_empty() {
        return Ok(reachability);
    }
    let reachability = reachability.tracking(&mut scheduler.context.engine, Tracking::Live(&named))?;
    if reachability.reach.obstacle.is_some() { Err(too_many()) } else { Ok(reachability) }
}

/// Inductive constraints that together exclude all the goals.
fn invariants(context: &Context<'_>, goals: &[Goal]) -> Limited<Option<Vec<Formula>>> {
    let mut constraints = indexmap::IndexSet::new();
    let mut open = goals.to_vec();
    // The state equation comes first, because its linear invariants are far shorter.
    for method in [Method::StateEquation, Method::LocalInvariants] {
        let options = context.options.with_methods(&[method]);
        let Ok(mut scheduler) = new_scheduler(context.net, Scope::AllValuations, &options, &context.budget)
        else {
            return Ok(None);
        };
        let mut agenda = Agenda::new();
        agenda.wants_invariant = true;
        agenda.most_effort = Effort::MODEST;
        let asked: Vec<_> = open
            .drain(..)
            .map(|goal| (agenda.ask(Question::Reaches(goal.clone()), Role::Required(Outcome::Fails)), goal))
            .collect();
        scheduler.settle(&mut agenda);
        context.budget.time_left()?;
        for (id, goal) in asked {
            match scheduler.evidence(&mut agenda, id) {
                Evidence::Invariant(Invariant::Linear(inequalities)) => {
                    constraints.extend(inequalities.iter().map(Inequality::to_formula))
                }
                Evidence::Invariant(Invariant::Constraints(formulas)) => constraints.extend(formulas),
                _ => open.push(goal),
            }
        }
    }
    Ok(open.is_empty().then(|| constraints.into_iter().collect()))
}
