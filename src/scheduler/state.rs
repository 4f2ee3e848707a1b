//! What the loop remembers of one request, and of each method in it.

use super::Prospect;
use super::TUNING;
use crate::explore::Effort;

#[derive(Clone, Copy)]
pub(super) struct MethodState {
    pub(super) effort: Effort,
    pub(super) prospect: Prospect,
    /// The last round in which it answered a question.
    pub(super) answered_in: Option<usize>,
}

impl MethodState {
    pub(super) const INITIAL: Self =
        Self { effort: Effort::LEAST, prospect: Prospect::Promising, answered_in: None };

    /// The method's `share`, reduced if it has answered nothing while another method is productive.
    pub(super) fn allowance(&self, share: u64, round: usize, all: &[Self]) -> u64 {
        let is_productive = |state: &Self| {
            state.prospect != Prospect::Exhausted
                && state.answered_in.is_some_and(|last| last > 0 && round <= last + TUNING.productive_rounds)
        };
        if self.answered_in.is_none() && all.iter().any(is_productive) {
            share / TUNING.unproductive_divisor
        } else {
            share
        }
    }
}

/// How far one request has come.
pub(super) struct RequestState {
    pub(super) methods: Vec<MethodState>,
    pub(super) round: usize,
    pub(super) allowance: u64,
    /// The work that was done before the request.
    pub(super) started: u64,
    /// The total work at which the remaining questions are given up. It is set once the user no longer waits
    /// for an answer.
    pub(super) work_limit: Option<u64>,
}

impl RequestState {
    pub(super) fn is_worth_a_round(&self) -> bool {
        match self.methods.iter().map(|state| state.prospect).max() {
            None | Some(Prospect::Exhausted) => false,
            Some(Prospect::Speculative) => self.round < TUNING.speculative_rounds,
            Some(_) => true,
        }
    }

    /// Whether all other methods are exhausted and this one is not speculative. Interrupting it would then
    /// only make it start again.
    pub(super) fn is_alone(&self, index: usize) -> bool {
        let mut others = self.methods.iter().enumerate().filter(|&(other, _)| other != index);
        self.methods[index].prospect != Prospect::Speculative
            && others.all(|(_, other)| other.prospect == Prospect::Exhausted)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn answered_in(round: usize) -> MethodState {
        MethodState { answered_in: Some(round), ..MethodState::INITIAL }
    }

    #[test]
    fn a_method_without_answers_gets_less_only_while_another_is_productive() {
        let idle = MethodState::INITIAL;
        let last = 1 + TUNING.productive_rounds;
        let all = [idle, answered_in(1)];
        assert_eq!(idle.allowance(400, last, &all), 400 / TUNING.unproductive_divisor);
        assert_eq!(all[1].allowance(400, last, &all), 400);
        assert_eq!(idle.allowance(400, last + 1, &all), 400);
    }

    #[test]
    fn easy_answers_of_the_first_round_and_exhausted_methods_slow_nobody() {
        let idle = MethodState::INITIAL;
        let exhausted = MethodState { prospect: Prospect::Exhausted, ..answered_in(1) };
        assert_eq!(idle.allowance(400, 2, &[idle, answered_in(0), exhausted]), 400);
    }
}
