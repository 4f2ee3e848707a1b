//! How a method stands in one request, and so how much work it gets next.

use super::Prospect;
use super::TUNING;
use crate::explore::Effort;

#[derive(Clone, Copy)]
pub(super) struct Standing {
    pub(super) effort: Effort,
    pub(super) prospect: Prospect,
    /// The last round in which it answered a question.
    pub(super) answered_in: Option<usize>,
}

impl Standing {
    pub(super) const FIRST: Self =
        Self { effort: Effort::LEAST, prospect: Prospect::Promising, answered_in: None };

    /// What is left of its `share` in this round.
    pub(super) fn allowance(&self, share: u64, round: usize, all: &[Self]) -> u64 {
        let is_in_favour = |own: &Self| {
            own.prospect != Prospect::Exhausted
                && own.answered_in.is_some_and(|last| last > 0 && round <= last + TUNING.productive_rounds)
        };
        if self.answered_in.is_none() && all.iter().any(is_in_favour) {
            share / TUNING.unproductive_divisor
        } else {
            share
        }
    }
}

/// How far one request has come.
pub(super) struct Course {
    pub(super) standings: Vec<Standing>,
    pub(super) round: usize,
    pub(super) allowance: u64,
    /// The work that was done before the request.
    pub(super) started: u64,
    /// The work at which the other questions are given up, once the verdict is settled.
    pub(super) end: Option<u64>,
}

impl Course {
    pub(super) fn is_worth_a_round(&self) -> bool {
        match self.standings.iter().map(|standing| standing.prospect).max() {
            None | Some(Prospect::Exhausted) => false,
            Some(Prospect::Speculative) => self.round < TUNING.speculative_rounds,
            Some(_) => true,
        }
    }

    /// Whether interrupting this method would only make it start again.
    pub(super) fn is_alone(&self, index: usize) -> bool {
        let mut others = self.standings.iter().enumerate().filter(|&(other, _)| other != index);
        self.standings[index].prospect != Prospect::Speculative
            && others.all(|(_, other)| other.prospect == Prospect::Exhausted)
    }
}
