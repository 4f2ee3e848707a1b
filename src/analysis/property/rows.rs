//! Deciding a template, and each of its formulas.

use super::answer::Row;
use super::check::{decide, stuck_ignored};
use super::{Answer, Template};
use crate::analysis::Verifier;
use crate::analysis::soundness::{Check, Checklist, Demand, Detail, Notion};
use crate::base::error::{Error, ErrorCode};
use crate::base::outcome::Outcome;
use crate::checker::{Algorithm, Initially, Runs};
use crate::model::property::Property;
use crate::scheduler::Scheduler;

impl<'n> Verifier<'n> {
    /// Decides a template and each of its formulas.
    pub fn template(&mut self, template: Template) -> Result<Answer<'n>, Error> {
        if template != Template::NoDeadlock && self.options.map {
            let message = format!(
                "the template `{}` has one formula per transition, and so no single map",
                template.as_str()
            );
            return Err(Error::new(ErrorCode::Usage, message, "check one of its formulas with --map"));
        }
        if template == Template::WeakSoundness {
            self.net.require_final_marking()?;
        }
        let mut answer = match template {
            Template::NoDeadlock => self.check("A G E F final")?,
            _ => self.answer(|scheduler| per_transition(scheduler, template))?,
        };
        answer.template = Some(template);
        Ok(answer)
    }
}

fn per_transition<'n>(scheduler: &mut Scheduler<'n>, template: Template) -> Result<Answer<'n>, Error> {
    let net = scheduler.context.net;
    let mut answer = Answer::unknown(net, template.as_str(), scheduler.context.options.runs);
    let outcomes = match template {
        Template::WeakSoundness => weak_soundness(scheduler, &mut answer)?,
        _ => dead_transitions(scheduler, &mut answer)?,
    };
    answer.notes.extend(stuck_ignored(scheduler));
    let row = |(transition, outcome)| Row { transition, formula: template.formula(net, transition), outcome };
    answer.rows = net.transition_ids().zip(outcomes).map(row).collect();
    Ok(answer)
}

fn weak_soundness(scheduler: &mut Scheduler<'_>, answer: &mut Answer<'_>) -> Result<Vec<Outcome>, Error> {
    let needed = Notion::Weak.checks();
    let checklist = Checklist::new(scheduler.context.net).with(needed, Demand::Verdict);
    if scheduler.context.options.algorithm == Algorithm::Product || answer.runs == Runs::Final {
        answer.adopt(checklist.decide(scheduler, Detail::OneFault), needed);
        return decide_each_formula(scheduler, Template::WeakSoundness, Initially::All, answer);
    }
    answer.adopt(checklist.with_ways_to_get_stuck().decide(scheduler, Detail::OneFault), needed);
    Ok(answer.checks.precedes_stuck.iter().map(|precedes| precedes.negated()).collect())
}

fn dead_transitions(scheduler: &mut Scheduler<'_>, answer: &mut Answer<'_>) -> Result<Vec<Outcome>, Error> {
    if scheduler.context.options.algorithm == Algorithm::Product {
        let outcomes = decide_each_formula(scheduler, Template::DeadTransitions, Initially::Some, answer)?;
        answer.outcome = Outcome::all(outcomes.iter().copied());
        return Ok(outcomes);
    }
    let check =
        if answer.runs == Runs::Final { Check::TransitionsCanFinish } else { Check::NoDeadTransitions };
    let checklist = Checklist::new(scheduler.context.net).with(&[check], Demand::Verdict).with_details();
    answer.adopt(checklist.decide(scheduler, Detail::OutcomesOnly), &[check]);
    Ok(answer.checks.get(check).map(|result| result.per_transition().to_vec()).unwrap_or_default())
}

fn decide_each_formula(
    scheduler: &mut Scheduler<'_>,
    template: Template,
    initially: Initially,
    answer: &mut Answer<'_>,
) -> Result<Vec<Outcome>, Error> {
    let net = scheduler.context.net;
    let mut outcomes = Vec::new();
    for transition in net.transition_ids() {
        let property = Property::parse(net, &template.formula(net, transition))?;
        let formula = scheduler.context.checker.logic.translate(&property, answer.runs).root;
        let (outcome, _) = decide(scheduler, formula, initially, answer);
        if !outcome.is_known() && answer.reason.is_none() {
            answer.reason = Some(scheduler.context.reason(Some(&property)));
        }
        outcomes.push(outcome);
    }
    Ok(outcomes)
}
