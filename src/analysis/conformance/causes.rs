//! Why a case deviates: each costly move of its alignment, in the terms of the net.

use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::analysis::alignment::{AlignedMove, Alignment, logged_input};
use crate::logs::{Case, Event, plain_label, value_among};
use crate::model::{Firing, Formula, Net, Run, Segment, Step, TransitionId, Value, VariableId};

/// What the deviations of many cases are grouped by.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum Cause {
    /// The step has no event. `before` is the next activity that has its step, if there is one.
    Skipped {
        transition: TransitionId,
        #[serde(serialize_with = "write_optional_name", deserialize_with = "read_optional_name")]
        before: Option<Arc<str>>,
    },
    /// The activity needs a step whose event comes only later.
    Early {
        #[serde(serialize_with = "write_name", deserialize_with = "read_name")]
        activity: Arc<str>,
        transition: TransitionId,
    },
    /// The event has no step, although the net has its activity.
    Unexpected {
        #[serde(serialize_with = "write_name", deserialize_with = "read_name")]
        activity: Arc<str>,
    },
    UnknownActivity {
        #[serde(serialize_with = "write_name", deserialize_with = "read_name")]
        activity: Arc<str>,
    },
    /// With the logged value of the variable, this conjunct of the guard is false.
    GuardFalse { transition: TransitionId, conjunct: usize, variable: VariableId },
    /// `transition` is `None` for an input.
    OutsideDomain { transition: Option<TransitionId>, variable: VariableId },
}

fn write_name<S: Serializer>(name: &str, serializer: S) -> Result<S::Ok, S::Error> {
    name.serialize(serializer)
}

fn write_optional_name<S: Serializer>(name: &Option<Arc<str>>, serializer: S) -> Result<S::Ok, S::Error> {
    name.as_deref().serialize(serializer)
}

fn read_name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Arc<str>, D::Error> {
    Ok(String::deserialize(deserializer)?.into())
}

fn read_optional_name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Arc<str>>, D::Error> {
    Ok(Option::<String>::deserialize(deserializer)?.map(Into::into))
}

/// One occurrence of a cause in a case.
#[derive(Clone, Debug)]
pub(crate) struct Occurrence {
    pub(crate) cause: Cause,
    /// The index of the move; `None` for an input.
    pub(crate) index: Option<usize>,
    /// The logged value that had to be changed.
    pub(crate) value: Option<Value>,
}

/// The moves of an alignment, each with its event and that event's index.
pub(super) fn with_events<'a>(
    moves: &'a [AlignedMove],
    case: &'a Case,
) -> impl Iterator<Item = (&'a AlignedMove, Option<(usize, &'a Event)>)> {
    let mut events = case.events.iter().enumerate();
    moves.iter().map(move |aligned| (aligned, if aligned.has_event { events.next() } else { None }))
}

/// The causes in the first `length` moves of `alignment`.
pub(super) fn occurrences(net: &Net, case: &Case, alignment: &Alignment, length: usize) -> Vec<Occurrence> {
    let moves: Vec<_> = with_events(&alignment.moves[..length], case)
        .map(|(aligned, event)| (aligned, event.map(|(_, event)| event)))
        .collect();
    let mut found = changed_values(net, case, alignment, &moves);
    let mut add =
        |index: usize, cause: Cause| found.push(Occurrence { cause, index: Some(index), value: None });
    // Going backward, these are the next activity that has its step, and the later events that have none.
    let mut before: Option<&Arc<str>> = None;
    let mut left_out = indexmap::IndexMap::<&str, Vec<(usize, &Arc<str>)>>::new();
    for (index, &(aligned, event)) in moves.iter().enumerate().rev() {
        match (&aligned.step, event) {
            (Some(_), Some(event)) => before = Some(&event.activity),
            (None, Some(event)) => {
                left_out.entry(&event.activity).or_default().push((index, &event.activity))
            }
            (&Some((transition, _)), None) if !net.transition(transition).silent => {
                let label = plain_label(&net.transition(transition).name);
                let late_event =
                    before.and_then(|activity| Some((activity, left_out.get_mut(&*label)?.pop()?)));
                match late_event {
                    Some((activity, (event_index, _))) => {
                        for index in [index, event_index] {
                            add(index, Cause::Early { activity: activity.clone(), transition });
                        }
                    }
                    None => add(index, Cause::Skipped { transition, before: before.cloned() }),
                }
            }
            _ => {}
        }
    }
    for (name, events) in left_out {
        let is_known = net
            .transitions
            .iter()
            .any(|transition| !transition.silent && plain_label(&transition.name) == name);
        for (index, activity) in events {
            let activity = activity.clone();
            add(
                index,
                if is_known { Cause::Unexpected { activity } } else { Cause::UnknownActivity { activity } },
            );
        }
    }
    found.sort_by_key(|occurrence| occurrence.index);
    found
}

fn changed_values(
    net: &Net,
    case: &Case,
    alignment: &Alignment,
    moves: &[(&AlignedMove, Option<&Event>)],
) -> Vec<Occurrence> {
    let mut run = None;
    let mut found = Vec::new();
    let mut add =
        |index: Option<usize>, steps_so_far: usize, variable: VariableId, logged: Option<&Value>| {
            let Some(value) = logged else { return };
            let run = run.get_or_insert_with(|| alignment.run(net, case));
            found.push(Occurrence {
                cause: blame(net, run, steps_so_far, (variable, value)),
                index,
                value: Some(value.clone()),
            });
        };
    for &variable in &alignment.start.changed {
        add(None, 0, variable, logged_input(case, variable));
    }
    let steps = moves.iter().enumerate().filter(|(_, (aligned, _))| aligned.step.is_some());
    for (earlier_steps, (index, (aligned, event))) in steps.enumerate() {
        for &variable in &aligned.choices.changed {
            add(
                Some(index),
                earlier_steps + 1,
                variable,
                event.and_then(|event| value_among(&event.values, variable)),
            );
        }
    }
    found
}

/// Puts the logged value back into `run`, after its first `written_at` steps, and finds the first guard that
/// is then false. Unless the value is outside its domain there is one, or the alignment would not be cheapest.
fn blame(net: &Net, run: &Run, written_at: usize, (variable, logged): (VariableId, &Value)) -> Cause {
    let steps: Vec<&Step> = run.segments.iter().flat_map(Segment::steps).collect();
    let writer = written_at.checked_sub(1).map(|index| steps[index].transition);
    let outside_domain = Cause::OutsideDomain { transition: writer, variable };
    let is_fraction = net.variable(variable).sort.is_integer()
        && logged.number().is_some_and(|number| !number.is_integer());
    if is_fraction || !net.variable(variable).admits(logged) {
        return outside_domain;
    }
    let values_after = |count: usize, has_logged_value: bool| {
        let mut values =
            count.checked_sub(1).map_or(&run.initial, |index| &steps[index].after).values.clone();
        if has_logged_value {
            net.assign(&mut values, variable, logged.clone());
        }
        values
    };
    for (index, step) in steps.iter().enumerate().skip(written_at.saturating_sub(1)) {
        let transition = net.transition(step.transition);
        let is_overwritten = index >= written_at && transition.writes(variable);
        let (before, after) =
            (values_after(index, index >= written_at), values_after(index + 1, !is_overwritten));
        let is_false = |conjunct: &Formula| !conjunct.holds(&Firing(&before, &after));
        if let Some(conjunct) = transition.guard.conjuncts().iter().position(is_false) {
            return Cause::GuardFalse { transition: step.transition, conjunct, variable };
        }
        if is_overwritten {
            break;
        }
    }
    outside_domain
}
