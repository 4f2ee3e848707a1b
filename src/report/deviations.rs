//! The words for deviations, which all reports of conformance share.

use std::fmt;

use super::wording::transition_name;
use crate::analysis::{AlignedCase, Conformance, Deviation, DeviationCause};
use crate::base::limits::with_deep_stack;
use crate::base::outcome::Outcome;
use crate::base::text::{counted, listed, shortened};
use crate::model::{Formula, Net, Slot, Time, TransitionId, Value, VariableId};

const MOST_EXAMPLES: usize = 5;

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

fn shown_value(net: &Net, variable: VariableId, value: &Value) -> String {
    shortened(&net.variable(variable).show(value), 60).into_owned()
}

/// The logged values that are at fault, as in `values from 1 to 5`. The variable is named if the guard has several.
fn values_phrase(deviation: Deviation<'_>) -> Option<String> {
    let (net, variable) = (deviation.net, deviation.variable()?);
    let is_ambiguous = match *deviation.cause() {
        DeviationCause::GuardFalse { transition, conjunct, .. } => with_deep_stack(|| {
            let shown = shown_conjunct(net, transition, conjunct);
            net.with_owners(&[shown.variables(Time::Old), shown.variables(Time::New)].concat()).len() > 1
        }),
        _ => false,
    };
    let shown: Vec<String> =
        deviation.values().iter().map(|value| shown_value(net, variable.index, value)).collect();
    let (one, several) =
        if is_ambiguous { (variable.name(), variable.name()) } else { ("the value", "values") };
    Some(match (&shown[..], deviation.values()) {
        ([only], _) => format!("{one} {only}"),
        ([least, greatest], [_, Value::Number(_)]) => format!("{several} from {least} to {greatest}"),
        _ => format!("{several} such as {}", listed(&shown, usize::MAX)),
    })
}

/// The cause, in how many cases it occurs, and with which values.
pub(super) fn deviation_sentence(deviation: Deviation<'_>) -> String {
    let values = values_phrase(deviation).map(|values| format!(", with {values}")).unwrap_or_default();
    format!("{deviation}, in {}{values}", counted(deviation.cases().len(), "case"))
}

/// The ids of the first cases that have this cause.
pub(super) fn example_cases<'r>(result: &'r Conformance<'_>, deviation: Deviation<'_>) -> Vec<&'r str> {
    deviation
        .cases()
        .iter()
        .take(MOST_EXAMPLES)
        .filter_map(|&index| result.case(index))
        .map(|case| case.id())
        .collect()
}

pub(super) fn verdict_word(result: &Conformance<'_>) -> &'static str {
    match result.outcome() {
        Outcome::Holds => "CONFORMS",
        Outcome::Fails if result.fits() == Outcome::Fails => "DEVIATES",
        Outcome::Fails => "BREAKS RULES",
        Outcome::Unknown => "UNKNOWN",
    }
}

/// The options that the verdict rests on, in parentheses after a space. Empty if there are none.
pub(super) fn conditions(result: &Conformance<'_>) -> String {
    let conditions = [
        result.options.incomplete.then(|| "cases may be incomplete".to_owned()),
        result.options.min_fitness.map(|least| format!("the mean fitness must be at least {least}")),
    ];
    let conditions: Vec<String> = conditions.into_iter().flatten().collect();
    if conditions.is_empty() { String::new() } else { format!(" ({})", conditions.join("; ")) }
}

/// Rounding down keeps a fitness with deviations from showing as 1.000.
pub(super) fn rounded_fitness(fitness: f64) -> String {
    format!("{:.3}", (fitness * 1000.0 + 1e-9).floor() / 1000.0)
}

pub(super) fn counts_sentence(result: &Conformance<'_>) -> String {
    let undecided = match result.undecided() {
        0 => String::new(),
        count => format!(", {count} undecided"),
    };
    let fitness = result.fitness().map(|mean| format!("; mean fitness {}", rounded_fitness(mean)));
    format!(
        "{}: {}, of which {} conforming, {} deviating{undecided}{}",
        result.log_name(),
        counted(result.cases().len(), "case"),
        result.conforming(),
        result.deviating(),
        fitness.unwrap_or_default()
    )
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
