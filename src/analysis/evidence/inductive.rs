//! Certificates by induction, for nets whose guards compute.

use crate::analysis::soundness::Notion;
use crate::base::limits::{Expressible, Limited};
use crate::methods::{
    Agenda, Claim, Context, Method, Options, Question, Role, Scheduler, certificate_by_induction,
};
use crate::model::{Run, TransitionId};
use crate::sets::Scope;

/// The work for finding a run that fires each transition. A ranking function stands in for the rest.
const WALKING_WORK: u64 = 400_000;

/// A context in which only walks answer, and reals that count are discrete. A script says so in its closed set.
fn fresh<'n>(context: &Context<'n>) -> Option<Context<'n>> {
    let options = Options { methods: Some(vec![Method::Walks]), trace: None, ..context.options.clone() };
    Context::new(context.net, Scope::Reachable, &options, &context.budget).ok()
}

pub(super) fn proof(scheduler: &Scheduler<'_>, claim: Claim<'_>, title: &str) -> Limited<Option<String>> {
    let is_worthwhile =
        scheduler.context.has_arithmetic() || matches!(claim, Claim::OutOfReach(_) | Claim::Reached(_));
    match fresh(&scheduler.context).filter(|_| is_worthwhile) {
        Some(context) => certificate_by_induction(&context, claim, title),
        None => Ok(None),
    }
}

pub(super) fn sound(scheduler: &Scheduler<'_>, notion: Notion) -> Limited<Option<String>> {
    let Some(context) = fresh(&scheduler.context).filter(Context::has_arithmetic) else { return Ok(None) };
    let (net, budget) = (context.net, context.budget.clone());
    let mut walks = Scheduler::new(context);
    let mut agenda = Agenda::new();
    let needed = net.transition_ids().filter(|_| notion == Notion::Classical);
    let asked: Vec<_> =
        needed.map(|id| (id, agenda.ask_for_run(Question::fires(id), Role::Requested))).collect();
    budget.within(WALKING_WORK, || {
        walks.settle(&mut agenda);
        Ok(())
    })?;
    let mut firings: Vec<(TransitionId, Option<Run>)> = Vec::new();
    for (transition, id) in asked {
        let run =
            walks.evidence(&mut agenda, id).into_run(&mut walks.context.engine).expressible()?.flatten();
        firings.push((transition, run));
    }
    certificate_by_induction(
        &walks.context,
        Claim::Sound(&firings),
        &format!("{} soundness holds", notion.as_str()),
    )
}
