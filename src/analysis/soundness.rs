//! The notions of soundness, and the result of asking for one.

use super::inquiry::Inquiry;
use super::verifier::notes;
use super::{Check, Findings, Outcome, Verifier, Witness};
use crate::base::error::Error;
use crate::base::note::Note;
use crate::model::Net;

/// What "sound" is to mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notion {
    /// No deadlock, proper completion and no dead transitions.
    #[default]
    Classical,
    /// No deadlock and proper completion.
    Weak,
    /// Every transition fires in some run that finishes.
    Relaxed,
    /// Every transition fires in some run that marks the final place, which never holds two tokens.
    RelaxedLazy,
    /// Some run finishes.
    Easy,
}

impl Notion {
    /// The name on the command line and in JSON.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Classical => "classical",
            Self::Weak => "weak",
            Self::Relaxed => "relaxed",
            Self::RelaxedLazy => "relaxed-lazy",
            Self::Easy => "easy",
        }
    }

    /// The checks that must all hold.
    pub fn checks(self) -> &'static [Check] {
        match self {
            Self::Classical => &[Check::NoDeadlock, Check::ProperCompletion, Check::NoDeadTransitions],
            Self::Weak => &[Check::NoDeadlock, Check::ProperCompletion],
            Self::Relaxed => &[Check::TransitionsCanFinish],
            Self::RelaxedLazy => &[Check::TransitionsCanMarkEnd, Check::EndMarkedOnce],
            Self::Easy => &[Check::FinalReachable],
        }
    }
}

/// Whether a net is sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Every check of the notion holds.
    Sound,
    /// A check of the notion fails.
    Unsound,
    /// A limit was reached, or the question is beyond what can be decided.
    Unknown,
}

impl Verdict {
    /// `sound`, `unsound` or `unknown`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Sound => "sound",
            Self::Unsound => "unsound",
            Self::Unknown => "unknown",
        }
    }
}

/// A verdict with its causes.
#[derive(Debug)]
pub struct Soundness<'n> {
    pub(crate) net: &'n Net,
    pub(crate) notion: Notion,
    pub(crate) findings: Findings,
    notes: Vec<Note>,
    /// The time limit, which holds again for a page or a picture.
    pub(crate) timeout: Option<std::time::Duration>,
}

impl<'n> Verifier<'n> {
    /// Decides the checks of `notion`, and the three classical ones as far as that is cheap.
    ///
    /// It is an error if the net lacks an initial or a final marking.
    pub fn soundness(&mut self, notion: Notion) -> Result<Soundness<'n>, Error> {
        let net = self.net;
        net.initial_marking()?;
        net.require_final_marking()?;
        self.ask(|session| {
            let others = Notion::Classical.checks().iter().filter(|check| !notion.checks().contains(check));
            let findings = Findings::new(net, notion.checks().iter().chain(others).copied());
            let findings = Inquiry::new(session, findings, notion.checks()).run();
            Ok(Soundness {
                net,
                notion,
                findings,
                timeout: session.options.timeout,
                notes: notes(&mut session.engine),
            })
        })
    }
}

impl Soundness<'_> {
    /// Sound, unsound or unknown.
    pub fn verdict(&self) -> Verdict {
        self.findings
            .verdict(self.notion.checks())
            .map_or(Verdict::Unknown, |holds| if holds { Verdict::Sound } else { Verdict::Unsound })
    }

    /// The outcome of one check; unknown if it was not asked for.
    pub fn outcome(&self, check: Check) -> Outcome {
        Outcome::of(self.findings.truth(check))
    }

    /// The run that refutes a check, or that proves [`Check::FinalReachable`].
    pub fn witness(&self, check: Check) -> Option<Witness<'_>> {
        Some(Witness { net: self.net, run: self.findings.get(check)?.witness.as_ref()? })
    }

    /// The ids of the transitions for which a check fails.
    pub fn transitions(&self, check: Check) -> Vec<&str> {
        let failing = self.findings.failing(check);
        failing.into_iter().map(|id| self.net.transition(id).id.as_str()).collect()
    }

    /// Why something is unknown.
    pub fn reason(&self) -> Option<&str> {
        self.findings.reason.as_deref()
    }

    /// What was assumed, and what looks suspicious.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl From<Verdict> for Outcome {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Sound => Self::Holds,
            Verdict::Unsound => Self::Fails,
            Verdict::Unknown => Self::Unknown,
        }
    }
}
