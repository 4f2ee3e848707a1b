//! Questions that stand for one formula, or for one per transition.

use super::answer::{Initially, stuck_ignored};
use super::findings::all_of;
use super::inquiry::Inquiry;
use super::verifier::Session;
use super::{Answer, Check, Findings, Notion, Outcome, Verifier};
use crate::base::error::{Error, ErrorCode};
use crate::checker::{Algorithm, Runs, Statistics};
use crate::model::property::Property;
use crate::model::{Net, TransitionId};
use crate::syntax::quoted;

/// A common question, ready made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Template {
    /// `A G E F final`.
    NoDeadlock,
    /// Per transition, `E F <t> true -> A G (<t> true -> F final)`. It holds when the net is weakly sound.
    WeakSoundness,
    /// Per transition, `E F <t> true` from some initial configuration.
    DeadTransitions,
}

impl Template {
    /// The name on the command line and in JSON.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::NoDeadlock => "no-deadlock",
            Self::WeakSoundness => "weak-soundness",
            Self::DeadTransitions => "dead-transitions",
        }
    }

    fn formula(self, net: &Net, transition: TransitionId) -> String {
        let id = &net.transition(transition).id;
        let is_plain = id.starts_with(|c: char| c.is_ascii_lowercase())
            && id.contains(|c: char| c.is_ascii_digit())
            && id.chars().all(|c| c.is_ascii_alphanumeric());
        let fires = format!("<{}> true", if is_plain { id.clone() } else { quoted(id) });
        match self {
            Self::WeakSoundness => format!("E F {fires} -> A G ({fires} -> F final)"),
            _ => format!("E F {fires}"),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Row {
    pub(crate) transition: TransitionId,
    pub(crate) formula: String,
    pub(crate) outcome: Outcome,
}

impl<'n> Verifier<'n> {
    /// Decides a template and each of its formulas.
    pub fn template(&mut self, template: Template) -> Result<Answer<'n>, Error> {
        if template == Template::NoDeadlock {
            return Ok(Answer { template: Some(template), ..self.check("A G E F final")? });
        }
        if self.options.map {
            let message = format!(
                "the template `{}` has one formula per transition, and so no single map",
                template.as_str()
            );
            return Err(Error::new(ErrorCode::Usage, message, "check one of its formulas with --map"));
        }
        if template == Template::WeakSoundness {
            self.net.require_final_marking()?;
        }
        self.ask(|session| Ok(session.per_transition(template)?.finished(session)))
    }
}

impl<'n> Session<'n> {
    fn per_transition(&mut self, template: Template) -> Result<Answer<'n>, Error> {
        let net = self.engine.net;
        let runs = self.options.runs;
        let mut answer = Answer { template: Some(template), ..Answer::unknown(net, template.as_str(), runs) };
        let needed = match (template, runs) {
            (Template::WeakSoundness, _) => Notion::Weak.checks(),
            (_, Runs::Complete) => &[Check::NoDeadTransitions],
            (_, Runs::Final) => Notion::Relaxed.checks(),
        };
        // The checks of soundness decide all rows with a few fixpoints, and can use reduced graphs.
        let is_shared = self.options.algorithm == Algorithm::Fixpoint
            && (template, runs) != (Template::WeakSoundness, Runs::Final);
        let mut findings = Findings::new(net, needed.iter().copied());
        if is_shared && template == Template::WeakSoundness {
            findings.precedes_stuck = vec![None; net.transitions.len()];
        }
        if is_shared || template == Template::WeakSoundness {
            let mut inquiry = Inquiry::new(self, findings, needed);
            inquiry.most_stuck = 1;
            answer.adopt(inquiry.run(), needed);
        }
        let truths: Vec<Option<bool>> = match template {
            _ if !is_shared => self.one_by_one(template, &mut answer)?,
            Template::WeakSoundness => net
                .transition_ids()
                .map(|id| {
                    answer
                        .findings
                        .precedes_stuck
                        .get(id.index())
                        .copied()
                        .flatten()
                        .map(|precedes| !precedes)
                })
                .collect(),
            _ => answer.findings.list[0].parts.clone(),
        };
        if template == Template::DeadTransitions {
            answer.truth = all_of(truths.iter().copied());
        }
        if runs == Runs::Final && self.never_stuck().truth(Check::NoDeadlock) == Some(false) {
            answer.notes.push(stuck_ignored());
        }
        let row = |(transition, truth)| Row {
            transition,
            formula: template.formula(net, transition),
            outcome: Outcome::of(truth),
        };
        answer.rows = net.transition_ids().zip(truths).map(row).collect();
        Ok(answer)
    }

    fn one_by_one(
        &mut self,
        template: Template,
        answer: &mut Answer<'n>,
    ) -> Result<Vec<Option<bool>>, Error> {
        let net = self.engine.net;
        let mut truths = Vec::new();
        for transition in net.transition_ids() {
            let property = Property::parse(net, &template.formula(net, transition))?;
            let decided = self.decide(
                &property,
                if template == Template::DeadTransitions { Initially::Some } else { Initially::All },
            );
            if !matches!(decided, Ok(Some(_))) && answer.reason.is_none() {
                answer.reason = Some(self.reason_for(decided.as_ref().err(), &property));
            }
            truths.push(decided.ok().flatten());
            if let Some(checker) =
                self.checker.as_mut().filter(|_| self.options.algorithm == Algorithm::Product)
            {
                let sum = answer.statistics.unwrap_or_default();
                let own = checker.statistics;
                let product_nodes = sum.product_nodes + own.product_nodes;
                let product_edges = sum.product_edges + own.product_edges;
                answer.statistics =
                    Some(Statistics { checks: sum.checks + own.checks, product_nodes, product_edges, ..own });
                answer.drawings.extend(checker.drawings.take().unwrap_or_default());
            }
        }
        Ok(truths)
    }
}
