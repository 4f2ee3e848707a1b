//! What is known about each check.

use super::stuck::Diagnosis;
use super::{Check, StuckMarking};
use crate::base::outcome::Outcome;
use crate::model::{Net, Run, TransitionId, TransitionRef};

/// Why a transition can never fire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DeadCause {
    /// It never gets its tokens.
    Tokens,
    /// It gets its tokens, but its guard is never true there.
    Guard,
    /// It never has its tokens and a true guard at once. Finding out which is lacking was too costly.
    Undetermined,
}

impl DeadCause {
    /// `tokens`, `guard` or `undetermined`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Tokens => "tokens",
            Self::Guard => "guard",
            Self::Undetermined => "undetermined",
        }
    }
}

/// A check has one question and outcome for the whole net, or one for each transition.
#[derive(Debug)]
pub(super) enum Parts<T> {
    Whole(T),
    PerTransition(Vec<T>),
}

impl<T> Parts<T> {
    pub(super) fn as_slice(&self) -> &[T] {
        match self {
            Self::Whole(part) => std::slice::from_ref(part),
            Self::PerTransition(parts) => parts,
        }
    }

    pub(super) fn map<U>(&self, mut change: impl FnMut(&T) -> U) -> Parts<U> {
        match self {
            Self::Whole(part) => Parts::Whole(change(part)),
            Self::PerTransition(parts) => Parts::PerTransition(parts.iter().map(change).collect()),
        }
    }
}

#[derive(Debug)]
pub(crate) struct CheckResult {
    pub(crate) check: Check,
    pub(super) outcomes: Parts<Outcome>,
    pub(crate) witness: Option<Run>,
}

impl CheckResult {
    pub(crate) fn outcome(&self) -> Outcome {
        Outcome::all(self.outcomes.as_slice().iter().copied())
    }

    /// Empty if the check is about the whole net.
    pub(in crate::analysis) fn per_transition(&self) -> &[Outcome] {
        match &self.outcomes {
            Parts::Whole(_) => &[],
            Parts::PerTransition(outcomes) => outcomes,
        }
    }

    /// The transitions for which the check has this outcome.
    pub(crate) fn transitions(&self, outcome: Outcome) -> Vec<TransitionId> {
        let outcomes = self.per_transition();
        (0..outcomes.len()).filter(|&index| outcomes[index] == outcome).map(TransitionId::new).collect()
    }
}

#[derive(Debug, Default)]
pub(crate) struct CheckResults {
    pub(crate) list: Vec<CheckResult>,
    pub(crate) stuck: Diagnosis,
    pub(super) dead: Vec<(TransitionId, DeadCause)>,
    /// If asked for: per transition, whether it fires in a run that gets stuck without passing a final
    /// configuration.
    pub(in crate::analysis) precedes_stuck: Vec<Outcome>,
    /// Two runs that end with the same values, the second with strictly more tokens.
    pub(crate) covering: Option<[Run; 2]>,
    /// Why some outcomes are unknown.
    pub(crate) reason: Option<String>,
}

impl CheckResults {
    pub(crate) fn get(&self, check: Check) -> Option<&CheckResult> {
        self.list.iter().find(|result| result.check == check)
    }

    pub(in crate::analysis) fn outcome(&self, check: Check) -> Outcome {
        self.get(check).map_or(Outcome::Unknown, CheckResult::outcome)
    }

    /// The transitions for which a check fails.
    pub(crate) fn failing(&self, check: Check) -> Vec<TransitionId> {
        self.get(check).map(|result| result.transitions(Outcome::Fails)).unwrap_or_default()
    }

    pub(crate) fn dead_cause(&self, transition: TransitionId) -> DeadCause {
        let index = self.dead.binary_search_by_key(&transition, |entry| entry.0);
        index.map_or(DeadCause::Undetermined, |index| self.dead[index].1)
    }

    pub(crate) fn dead_transitions<'r>(&self, net: &'r Net) -> Vec<(TransitionRef<'r>, DeadCause)> {
        self.failing(Check::NoDeadTransitions)
            .into_iter()
            .map(|id| (net.transition_ref(id), self.dead_cause(id)))
            .collect()
    }

    pub(crate) fn stuck_markings<'r>(&'r self, net: &'r Net) -> Vec<StuckMarking<'r>> {
        self.stuck.described.iter().map(|stuck| StuckMarking::new(net, stuck)).collect()
    }

    pub(super) fn is_complete(&self) -> bool {
        let mut outcomes =
            self.list.iter().flat_map(|result| result.outcomes.as_slice()).chain(&self.precedes_stuck);
        outcomes.all(|outcome| outcome.is_known())
    }

    /// Whether all these checks hold.
    pub(in crate::analysis) fn verdict(&self, needed: &[Check]) -> Outcome {
        // A covering pair shows that one of these two checks fails, but not which.
        let needs_both = needed.contains(&Check::NoDeadlock) && needed.contains(&Check::ProperCompletion);
        if needs_both && self.covering.is_some() {
            return Outcome::Fails;
        }
        Outcome::all(needed.iter().map(|&check| self.outcome(check)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn results(outcomes: [(Check, Outcome); 2]) -> CheckResults {
        let result = |(check, outcome)| CheckResult { check, outcomes: Parts::Whole(outcome), witness: None };
        CheckResults { list: outcomes.map(result).into(), ..CheckResults::default() }
    }

    #[test]
    fn one_failing_check_decides_and_one_that_was_not_asked_is_unknown() {
        let checks =
            results([(Check::NoDeadlock, Outcome::Holds), (Check::ProperCompletion, Outcome::Fails)]);
        assert_eq!(checks.verdict(&[Check::NoDeadlock]), Outcome::Holds);
        assert_eq!(checks.verdict(&[Check::NoDeadlock, Check::FinalReachable]), Outcome::Unknown);
        assert_eq!(checks.verdict(&[Check::FinalReachable, Check::ProperCompletion]), Outcome::Fails);
    }

    #[test]
    fn tokens_that_pile_up_refute_two_checks_together_and_neither_alone() {
        let initial = crate::model::Configuration { marking: Default::default(), values: Vec::new() };
        let run = Run { initial, segments: Vec::new() };
        let mut checks =
            results([(Check::NoDeadlock, Outcome::Unknown), (Check::ProperCompletion, Outcome::Unknown)]);
        checks.covering = Some([run.clone(), run]);
        assert_eq!(checks.verdict(&[Check::NoDeadlock, Check::ProperCompletion]), Outcome::Fails);
        assert_eq!(checks.verdict(&[Check::NoDeadlock]), Outcome::Unknown);
        assert_eq!(checks.verdict(&[Check::ProperCompletion]), Outcome::Unknown);
    }
}
