//! The single checks behind a verdict, and what is known about each.

use super::Stuck;
use crate::model::{Net, Run, TransitionId};

/// Whether a check or property holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It holds.
    Holds,
    /// It does not hold.
    Fails,
    /// A limit was reached, or the question is beyond what can be decided.
    Unknown,
}

impl Outcome {
    /// `holds`, `fails` or `unknown`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Fails => "fails",
            Self::Unknown => "unknown",
        }
    }

    pub(crate) fn of(truth: Option<bool>) -> Self {
        truth.map_or(Self::Unknown, |truth| if truth { Self::Holds } else { Self::Fails })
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

    fn is_per_transition(self) -> bool {
        matches!(self, Self::NoDeadTransitions | Self::TransitionsCanFinish | Self::TransitionsCanMarkEnd)
    }
}

/// Conjunction where `None` is unknown.
pub(super) fn all_of(truths: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut all = Some(true);
    for truth in truths {
        match truth {
            Some(false) => return truth,
            None => all = None,
            Some(true) => {}
        }
    }
    all
}

#[derive(Debug)]
pub(crate) struct Finding {
    pub(crate) check: Check,
    /// One entry per transition if the check is about them, else a single one.
    pub(super) parts: Vec<Option<bool>>,
    pub(crate) witness: Option<Run>,
}

impl Finding {
    pub(super) fn truth(&self) -> Option<bool> {
        all_of(self.parts.iter().copied())
    }

    pub(crate) fn outcome(&self) -> Outcome {
        Outcome::of(self.truth())
    }

    pub(super) fn is_open(&self) -> bool {
        self.parts.contains(&None)
    }

    /// The transitions for which the check has this outcome.
    pub(crate) fn transitions(&self, outcome: Outcome) -> Vec<TransitionId> {
        let parts = self.parts.iter().enumerate().filter(|_| self.check.is_per_transition());
        parts
            .filter(|&(_, &part)| Outcome::of(part) == outcome)
            .map(|(index, _)| TransitionId::new(index))
            .collect()
    }
}

#[derive(Debug, Default)]
pub(crate) struct Findings {
    pub(crate) list: Vec<Finding>,
    /// The nearest of the `stuck_count` markings where cases first get stuck.
    pub(crate) stuck: Vec<Stuck>,
    pub(crate) stuck_count: usize,
    /// Per dead transition, whether the tokens ever enable it.
    pub(crate) has_tokens: Vec<Option<bool>>,
    /// If asked for: per transition, whether it can fire on a way to getting stuck that passes no final configuration.
    pub(super) precedes_stuck: Vec<Option<bool>>,
    /// Two runs that end with the same values, the second with strictly more tokens.
    pub(crate) covering: Option<[Run; 2]>,
    /// Whether those are examples only, because the graph was reduced or cut off.
    pub(crate) are_examples: bool,
    pub(crate) reason: Option<String>,
}

impl Findings {
    pub(super) fn new(net: &Net, checks: impl IntoIterator<Item = Check>) -> Self {
        let finding = |check: Check| Finding {
            check,
            parts: vec![None; if check.is_per_transition() { net.transitions.len() } else { 1 }],
            witness: None,
        };
        Self {
            list: checks.into_iter().map(finding).collect(),
            has_tokens: vec![None; net.transitions.len()],
            ..Self::default()
        }
    }

    pub(crate) fn get(&self, check: Check) -> Option<&Finding> {
        self.list.iter().find(|finding| finding.check == check)
    }

    pub(super) fn truth(&self, check: Check) -> Option<bool> {
        self.get(check)?.truth()
    }

    /// The transitions for which a check fails.
    pub(crate) fn failing(&self, check: Check) -> Vec<TransitionId> {
        self.get(check).map(|finding| finding.transitions(Outcome::Fails)).unwrap_or_default()
    }

    /// The finding, if it was asked for and is not complete.
    pub(super) fn open(&mut self, check: Check) -> Option<&mut Finding> {
        self.list.iter_mut().find(|finding| finding.check == check && finding.is_open())
    }

    pub(super) fn is_complete(&self) -> bool {
        !self.list.iter().any(Finding::is_open) && !self.precedes_stuck.contains(&None)
    }

    /// Whether all these checks hold.
    pub(super) fn verdict(&self, needed: &[Check]) -> Option<bool> {
        let is_refuted = self.covering.is_some()
            && [Check::NoDeadlock, Check::ProperCompletion].iter().all(|check| needed.contains(check));
        if is_refuted { Some(false) } else { all_of(needed.iter().map(|&check| self.truth(check))) }
    }
}
