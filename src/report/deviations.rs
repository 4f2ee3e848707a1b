//! The words for deviations, which all reports of conformance share.

use std::fmt;

use indexmap::IndexSet;

use super::wording::transition_name;
use crate::analysis::{AlignedCase, Deviation, DeviationCause, Judgement};
use crate::base::limits::with_deep_stack;
use crate::base::text::shortened;
use crate::model::{Formula, Net, Slot, Time, TransitionId, Value, VariableId};

pub(super) const MOST_NAME_CHARACTERS: usize = 40;

/// A conjunct that names only new values is shown without its primes, as the log has no primes either.
fn shown_conjunct(net: &Net, transition: TransitionId, index: usize) -> Formula {
    let guard = &net.transition(transition).guard;
    let conjunct = net.excerpt(guard, vec![guard.conjuncts()[index].clone()]);
    if conjunct.variables(Time::Old).is_empty() {
        conjunct.renamed(&|slot: Slot| slot.variable.at(Time::Old))
    } else {
        conjunct
    }
}

/// The cause in one phrase that begins with where it occurs.
pub(super) fn cause_phrase(net: &Net, cause: &DeviationCause) -> String {
    match cause {
        DeviationCause::Skipped { transition, before } => {
            format!(
                "{}: skipped {}",
                before.as_deref().unwrap_or("At the end"),
                transition_name(net, *transition)
            )
        }
        DeviationCause::Early { activity, transition } => {
            format!("{activity}: comes before {}", transition_name(net, *transition))
        }
        DeviationCause::Unexpected { activity } => format!("{activity}: not allowed at that point"),
        DeviationCause::UnknownActivity { activity } => format!("{activity}: not an activity of the net"),
        &DeviationCause::GuardFalse { transition, conjunct, .. } => with_deep_stack(|| {
            let condition = net.show(&shown_conjunct(net, transition, conjunct));
            format!("{}: `{}` is false", transition_name(net, transition), shortened(&condition, 160))
        }),
        &DeviationCause::OutsideDomain { transition, variable } => format!(
            "{}: `{}` is outside its domain",
            transition.map_or_else(|| "At the start".to_owned(), |id| transition_name(net, id)),
            net.variable(variable).name
        ),
    }
}

impl fmt::Display for Deviation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&cause_phrase(self.net, self.cause()))
    }
}

pub(super) fn shown_value(net: &Net, variable: VariableId, value: &Value) -> String {
    shortened(&net.variable(variable).show(value), 60).into_owned()
}

/// Whether the guard that is false has several variables, so that a report must say whose values it shows.
pub(super) fn has_several_variables(deviation: Deviation<'_>) -> bool {
    let DeviationCause::GuardFalse { transition, conjunct, .. } = *deviation.cause() else { return false };
    with_deep_stack(|| {
        let shown = shown_conjunct(deviation.net, transition, conjunct);
        deviation.net.with_owners(&[shown.variables(Time::Old), shown.variables(Time::New)].concat()).len()
            > 1
    })
}

/// Rounding down keeps a fitness with deviations from showing as 1.000.
pub(super) fn rounded_fitness(fitness: f64) -> String {
    format!("{:.3}", (fitness * 1000.0 + 1e-9).floor() / 1000.0)
}

/// Where a case breaks a rule, as in `at event 3 (Pay)`.
pub(super) fn place_of(case: AlignedCase<'_>, judgement: Judgement) -> String {
    match judgement {
        Judgement::BrokenAt(0) => "at its start".to_owned(),
        Judgement::BrokenAt(event) => {
            let activity = case.activity(event).unwrap_or_default();
            format!("at event {event} ({})", shortened(activity, MOST_NAME_CHARACTERS))
        }
        _ => "at its end".to_owned(),
    }
}

impl AlignedCase<'_> {
    /// `conforming`, `deviating` or `undecided`.
    pub fn status(&self) -> &'static str {
        match self.cost() {
            Some(0) => "conforming",
            Some(_) => "deviating",
            None => "undecided",
        }
    }

    /// Why it deviates, each cause once, in the order of its moves.
    pub fn causes(&self) -> Vec<String> {
        let moves: IndexSet<_> = self.occurrences().iter().map(|occurrence| occurrence.index).collect();
        let causes: IndexSet<String> = moves.into_iter().flat_map(|index| self.causes_at(index)).collect();
        causes.into_iter().collect()
    }

    /// Why the move with this index in [`Self::moves`] costs something. `None` stands for the inputs.
    pub fn causes_at(&self, index: Option<usize>) -> Vec<String> {
        move_causes(self.net, *self, index)
    }
}

/// Why the move with this index costs something. `None` stands for the inputs.
pub(super) fn move_causes(net: &Net, case: AlignedCase<'_>, index: Option<usize>) -> Vec<String> {
    let own = case.occurrences().iter().filter(|occurrence| occurrence.index == index);
    own.map(|occurrence| match (&occurrence.cause, &occurrence.value) {
        (
            &(DeviationCause::GuardFalse { variable, .. } | DeviationCause::OutsideDomain { variable, .. }),
            Some(value),
        ) => {
            format!(
                "{}, with {} = {}",
                cause_phrase(net, &occurrence.cause),
                net.variable(variable).name,
                shown_value(net, variable, value)
            )
        }
        (cause, _) => cause_phrase(net, cause),
    })
    .collect()
}

/// The cost of a case, or its bounds.
pub(super) fn cost_phrase(case: AlignedCase<'_>) -> String {
    match (case.cost(), case.cost_bounds()) {
        (Some(cost), _) => format!("cost {cost}"),
        (None, (least, Some(most))) => format!("undecided, cost {least} to {most}"),
        (None, (least, None)) => format!("undecided, cost at least {least}"),
    }
}
