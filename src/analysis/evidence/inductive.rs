//! Certificates by induction, mainly for nets whose guards compute new values or multiply variables.

use crate::analysis::soundness::Notion;
use crate::base::limits::{Expressible, Limited};
use crate::methods::{Claim, certificate_by_induction, side_scheduler};
use crate::model::{Run, TransitionId};
use crate::scheduler::{Agenda, Context, Method, Question, Role, Scheduler};

/// The work for finding a run that fires each transition. For transitions that get no run, the proof uses a
/// ranking function instead.
const WALKING_WORK: u64 = 400_000;

/// A scheduler that runs only walks and treats counting reals as discrete. The certificate's closed set
/// states that those reals are discrete, so the solver checks this assumption.
fn walking_scheduler<'n>(context: &Context<'n>) -> Option<Scheduler<'n>> {
    side_scheduler(context.net, &context.options.with_methods(&[Method::Walks]), &context.budget).ok()
}

pub(super) fn proof(scheduler: &Scheduler<'_>, claim: Claim<'_>, title: &str) -> Limited<Option<String>> {
    if !scheduler.context.has_arithmetic() && !matches!(claim, Claim::OutOfReach(_) | Claim::Reached(_)) {
        return Ok(None);
    }
    match walking_scheduler(&scheduler.context) {
        Some(walks) => certificate_by_induction(&walks.context, claim, title),
        None => Ok(None),
    }
}

pub(super) fn sound(scheduler: &Scheduler<'_>, notion: Notion) -> Limited<Option<String>> {
    let Some(mut walks) =
        walking_scheduler(&scheduler.context).filter(|walks| walks.context.has_arithmetic())
    else {
        return Ok(None);
    };
    let (net, budget) = (walks.context.net, walks.context.budget.clone());
    let mut agenda = Agenda::new();
    let needed = if notion == Notion::Classical { net.transition_ids().collect() } else { Vec::new() };
    let asked: Vec<_> =
        needed.into_iter().map(|id| (id, agenda.ask_for_run(Question::fires(id), Role::Requested))).collect();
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
