//! The result of asking for a notion of soundness.

use std::borrow::Cow;

use super::{
    Cause, Check, CheckResults, Checklist, DeadCause, Demand, Detail, Notion, StuckMarking, Verdict, causes,
};
use crate::analysis::log::{self, LogReplay};
use crate::analysis::{Advice, Verifier};
use crate::base::error::Error;
use crate::base::note::Note;
use crate::base::outcome::Outcome;
use crate::model::{Net, TransitionRef, Witness};

/// A verdict with its causes.
#[derive(Debug)]
pub struct Soundness<'n> {
    net: Cow<'n, Net>,
    notion: Notion,
    pub(crate) checks: CheckResults,
    notes: Vec<Note>,
    pub(crate) log: Option<LogReplay>,
    without_unmentioned: Option<Verdict>,
    pub(crate) advice: Advice,
    /// The time limit, which applies afresh to rendering the result as a page or a picture.
    pub(crate) timeout: Option<std::time::Duration>,
}

impl<'n> Verifier<'n> {
    /// Decides the checks of `notion`, and the three classical ones as far as that is cheap.
    ///
    /// It is an error if the net lacks an initial or a final marking, or if the log of the options is bad.
    pub fn soundness(&mut self, notion: Notion) -> Result<Soundness<'n>, Error> {
        let net = self.net;
        net.initial_marking()?;
        net.require_final_marking()?;
        let others: Vec<Check> = Notion::Classical
            .checks()
            .iter()
            .copied()
            .filter(|check| !notion.checks().contains(check))
            .collect();
        let checklist =
            Checklist::new(net).with(notion.checks(), Demand::Verdict).with(&others, Demand::IfCheap);
        let (mut checks, without_unmentioned) = self.ask(|scheduler| {
            let mut checks = checklist.decide(scheduler, Detail::AllFaults);
            let without = scheduler.optional(2 * scheduler.post_verdict_budget(), |scheduler| {
                causes::without_unmentioned_strings(scheduler, &mut checks.stuck, notion)
            });
            Ok((checks, without.flatten()))
        })?;
        let mut notes = self.notes();
        let known =
            if net.has_assumed_values() { Outcome::Unknown } else { checks.outcome(Check::NoDeadlock) };
        let log = self
            .options
            .log
            .as_ref()
            .map(|log| log::replay(net.as_drawn(), log, &self.options, known))
            .transpose()?;
        if let Some(log) = &log {
            // Cases are replayed without the assumptions, and never change a verdict.
            let may_add_faults =
                !net.has_assumed_values() && checks.outcome(Check::NoDeadlock) == Outcome::Fails;
            let stuck = &mut checks.stuck;
            self.ask(|scheduler| {
                stuck.count_cases(log, may_add_faults.then_some(scheduler));
                Ok(())
            })?;
            notes.extend(log.notes.iter().cloned());
        }
        Ok(Soundness {
            net: Cow::Borrowed(net),
            notion,
            checks,
            timeout: self.options.timeout,
            notes: Note::one_per_kind(notes),
            log,
            without_unmentioned,
            advice: Advice::None,
        })
    }
}

impl Soundness<'_> {
    /// The net that it is about.
    pub fn net(&self) -> &Net {
        &self.net
    }

    /// The same result with a copy of its net, so that it can outlive the original.
    pub fn into_owned(self) -> Soundness<'static> {
        Soundness {
            net: Net::owned(self.net),
            notion: self.notion,
            checks: self.checks,
            notes: self.notes,
            log: self.log,
            advice: self.advice,
            without_unmentioned: self.without_unmentioned,
            timeout: self.timeout,
        }
    }

    /// The notion that was asked for.
    pub fn notion(&self) -> Notion {
        self.notion
    }

    /// Sound, unsound or unknown.
    pub fn verdict(&self) -> Verdict {
        Verdict::of(self.checks.verdict(self.notion.checks()))
    }

    /// The outcome of one check; unknown if it was not asked for.
    pub fn outcome(&self, check: Check) -> Outcome {
        self.checks.outcome(check)
    }

    /// The run that refutes a check, or that proves [`Check::FinalReachable`].
    pub fn witness(&self, check: Check) -> Option<Witness<'_>> {
        Some(self.net.witness(self.checks.get(check)?.witness.as_ref()?))
    }

    /// The ids of the transitions for which a check fails.
    pub fn transitions(&self, check: Check) -> Vec<&str> {
        let failing = self.checks.failing(check);
        failing.into_iter().map(|id| self.net.transition(id).id.as_str()).collect()
    }

    /// The transitions that can never fire, each with its cause.
    pub fn dead_transitions(&self) -> Vec<(TransitionRef<'_>, DeadCause)> {
        self.checks.dead_transitions(&self.net)
    }

    /// The markings where cases first get stuck, the nearest first, or with a log those with the most cases. On a large
    /// net they are examples.
    pub fn stuck(&self) -> Vec<StuckMarking<'_>> {
        self.checks.stuck_markings(&self.net)
    }

    /// The markings of [`Self::stuck`], grouped by the decision whose guards all block. The causes that affect most
    /// cases of the log come first.
    pub fn causes(&self) -> Vec<Cause<'_>> {
        self.checks.causes(&self.net)
    }

    /// If some fault needs a string value that no guard mentions: the verdict when such values are ruled out.
    pub fn verdict_with_mentioned_strings(&self) -> Option<Verdict> {
        self.without_unmentioned
    }

    /// With [`Options::log`](crate::Options::log): what became of its cases.
    pub fn log(&self) -> Option<&LogReplay> {
        self.log.as_ref()
    }

    /// At how many markings cases first get stuck, if they were counted. [`Self::stuck`] describes at most 100.
    pub fn stuck_count(&self) -> Option<usize> {
        self.checks.stuck.count
    }

    /// Why something is unknown.
    pub fn reason(&self) -> Option<&str> {
        self.checks.reason.as_deref()
    }

    /// What was assumed, and what looks suspicious.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}
