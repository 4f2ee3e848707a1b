//! One case with its alignment, as the library's users see it.

use super::causes::{Occurrence, with_events};
use super::rules::{Judgement, Judgements};
use super::worker::Cheapest;
use crate::analysis::alignment::{AlignedMove, Ending, logged_input};
use crate::logs::{Case, Event, value_among};
use crate::model::{Net, Run, TransitionRef, Value, VariableId, VariableRef, Witness};

/// All that is kept of a case.
pub(super) struct CaseResult {
    pub(super) case: Case,
    pub(super) cheapest: Cheapest,
    /// The cost of leaving out all events and taking the cheapest run. It is found only for a case that needs it.
    pub(super) worst_cost: Option<u32>,
    pub(super) occurrences: Vec<Occurrence>,
    pub(super) judgements: Judgements,
}

/// How many of `moves` belong to the case. With [`Ending::WhereItCanFinish`], the others show a way to finish.
pub(super) fn own_moves(moves: &[AlignedMove], ending: Ending) -> usize {
    match ending {
        Ending::Final => moves.len(),
        Ending::WhereItCanFinish => {
            moves.iter().rposition(|aligned| aligned.has_event).map_or(0, |last| last + 1)
        }
    }
}

/// A case of the log, aligned with the net.
#[derive(Clone, Copy)]
pub struct AlignedCase<'r> {
    pub(crate) net: &'r Net,
    pub(super) result: &'r CaseResult,
    pub(super) ending: Ending,
}

/// What a [`Move`] pairs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MoveKind {
    /// An event with its step.
    Both,
    /// An event with no step.
    Log,
    /// A visible step with no event.
    Model,
    /// A silent step.
    Silent,
}

impl MoveKind {
    /// `both`, `log`, `model` or `silent`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Both => "both",
            Self::Log => "log",
            Self::Model => "model",
            Self::Silent => "silent",
        }
    }
}

/// One move of an alignment.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Move<'r> {
    /// What it pairs.
    pub kind: MoveKind,
    /// The number of its event in the case, from 1.
    pub event: Option<usize>,
    /// The activity of that event.
    pub activity: Option<&'r str>,
    /// The transition of its step.
    pub transition: Option<TransitionRef<'r>>,
    /// The variables for which the step writes another value than the event has, each with the event's.
    pub changed: Vec<(VariableRef<'r>, &'r Value)>,
    /// Its share of the case's cost.
    pub cost: u32,
}

impl<'r> AlignedCase<'r> {
    /// Its name in the log, or its number there if it has none.
    pub fn id(&self) -> &'r str {
        &self.result.case.id
    }

    /// The cost of its cheapest alignment. `None` if the case is undecided.
    pub fn cost(&self) -> Option<u32> {
        self.result.cheapest.cost()
    }

    /// The least and the greatest that its cost can be.
    pub fn cost_bounds(&self) -> (u32, Option<u32>) {
        match self.result.cheapest {
            Cheapest::Found { cost, .. } => (cost, Some(cost)),
            Cheapest::Undecided { at_least, at_most, .. } => (at_least, at_most.or(self.result.worst_cost)),
            Cheapest::Impossible => (0, None),
        }
    }

    /// 1 minus its cost over that of leaving out all its events and taking the cheapest run. `None` if either is
    /// not known.
    pub fn fitness(&self) -> Option<f64> {
        let cost = self.cost()?;
        if cost == 0 { Some(1.0) } else { Some(1.0 - f64::from(cost) / f64::from(self.result.worst_cost?)) }
    }

    /// The inputs whose logged values are changed, each with that value.
    pub fn changed_inputs(&self) -> Vec<(VariableRef<'r>, &'r Value)> {
        let Cheapest::Found { alignment, .. } = &self.result.cheapest else { return Vec::new() };
        let logged = |id| logged_input(&self.result.case, id);
        self.with_values(&alignment.start.changed, logged)
    }

    fn with_values(
        &self,
        variables: &[VariableId],
        logged: impl Fn(VariableId) -> Option<&'r Value>,
    ) -> Vec<(VariableRef<'r>, &'r Value)> {
        self.net
            .variable_refs(variables)
            .into_iter()
            .filter_map(|variable| Some((variable, logged(variable.index)?)))
            .collect()
    }

    /// The case as the log has it.
    pub(crate) fn logged(&self) -> &'r Case {
        &self.result.case
    }

    pub(crate) fn aligned_moves(&self) -> &'r [AlignedMove] {
        let Cheapest::Found { alignment, .. } = &self.result.cheapest else { return &[] };
        &alignment.moves[..own_moves(&alignment.moves, self.ending)]
    }

    /// The moves of its cheapest alignment. Empty if the case is undecided.
    pub fn moves(&self) -> Vec<Move<'r>> {
        let view = |(aligned, event): (&'r AlignedMove, Option<(usize, &'r Event)>)| {
            let transition = aligned.step.as_ref().map(|&(id, _)| self.net.transition_ref(id));
            let changed = self.with_values(&aligned.choices.changed, |id| value_among(&event?.1.values, id));
            let (kind, cost) = match (transition, event) {
                (None, _) => (MoveKind::Log, 1),
                (Some(_), Some(_)) => (MoveKind::Both, changed.len()),
                (Some(transition), None) if transition.is_silent() => (MoveKind::Silent, 0),
                (Some(transition), None) => (MoveKind::Model, 1 + transition.writes().len()),
            };
            let (event, activity) = event.map(|(index, event)| (index + 1, &*event.activity)).unzip();
            Move { kind, event, activity, transition, changed, cost: cost as u32 }
        };
        with_events(self.aligned_moves(), &self.result.case).map(view).collect()
    }

    /// The run of its cheapest alignment, with all values. `None` if the case is undecided.
    ///
    /// If the case may be incomplete, the run goes on after its last move to show how it can finish.
    pub fn run(&self) -> Option<AlignedRun<'r>> {
        let Cheapest::Found { alignment, .. } = &self.result.cheapest else { return None };
        Some(AlignedRun { net: self.net, run: alignment.run(self.net, &self.result.case) })
    }

    /// The activity of the event with this number, from 1.
    pub(crate) fn activity(&self, event: usize) -> Option<&'r str> {
        Some(&self.result.case.events.get(event.checked_sub(1)?)?.activity)
    }

    /// What it makes of the rule with this index in [`ConformOptions::rules`](super::ConformOptions::rules).
    pub fn judgement(&self, rule: usize) -> Judgement {
        let unkept = self.unkept_rules();
        unkept
            .binary_search_by_key(&rule, |&(index, _)| index)
            .map_or(Judgement::Kept, |found| unkept[found].1)
    }

    /// The index of each rule that it breaks or leaves undecided, with which of the two, in the order of the rules.
    pub fn unkept_rules(&self) -> &'r [(usize, Judgement)] {
        &self.result.judgements
    }

    /// Why it deviates, in the order of its moves.
    pub(crate) fn occurrences(&self) -> &'r [Occurrence] {
        &self.result.occurrences
    }
}

impl std::fmt::Debug for AlignedCase<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("AlignedCase")
            .field("id", &self.id())
            .field("cost", &self.cost())
            .finish_non_exhaustive()
    }
}

/// The run of an alignment. It is made on demand, since a log can have millions.
#[derive(Clone, Debug)]
pub struct AlignedRun<'r> {
    net: &'r Net,
    pub(crate) run: Run,
}

impl AlignedRun<'_> {
    /// Its steps and values.
    pub fn witness(&self) -> Witness<'_> {
        self.net.witness(&self.run)
    }
}
