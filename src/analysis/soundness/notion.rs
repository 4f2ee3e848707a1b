//! The notions of soundness, and the checks that each is made of.

use crate::base::outcome::Outcome;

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

/// One condition that a notion of soundness asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Check {
    /// No reachable configuration is stuck.
    NoDeadlock,
    /// No reachable marking strictly covers a final one without being final.
    ProperCompletion,
    /// Every transition fires in some run.
    NoDeadTransitions,
    /// Every transition fires in some run that ends in a final configuration.
    TransitionsCanFinish,
    /// Every transition fires in some run that marks the final place.
    TransitionsCanMarkEnd,
    /// The final place never holds more tokens than a final marking gives it.
    EndMarkedOnce,
    /// Some run ends in a final configuration.
    FinalReachable,
}

impl Check {
    /// The key in JSON, such as `no_deadlock`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::NoDeadlock => "no_deadlock",
            Self::ProperCompletion => "proper_completion",
            Self::NoDeadTransitions => "no_dead_transitions",
            Self::TransitionsCanFinish => "transitions_can_finish",
            Self::TransitionsCanMarkEnd => "transitions_can_mark_end",
            Self::EndMarkedOnce => "end_marked_once",
            Self::FinalReachable => "final_reachable",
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

impl From<Verdict> for Outcome {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Sound => Self::Holds,
            Verdict::Unsound => Self::Fails,
            Verdict::Unknown => Self::Unknown,
        }
    }
}

impl Verdict {
    pub(in crate::analysis) fn of(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Holds => Self::Sound,
            Outcome::Fails => Self::Unsound,
            Outcome::Unknown => Self::Unknown,
        }
    }
}
