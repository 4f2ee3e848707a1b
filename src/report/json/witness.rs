//! Markings, values and runs. `replay` reads them back.

use indexmap::IndexMap;
use serde::Serialize;

use crate::model::{self, Net, Segment};

/// The tokens on each marked place, by its id.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Marking<'r>(IndexMap<&'r str, u64>);

impl<'r> Marking<'r> {
    pub(super) fn new(net: &'r Net, marking: &model::Marking) -> Self {
        Self(
            marking.entries().iter().map(|&(place, tokens)| (net.place(place).id.as_str(), tokens)).collect(),
        )
    }
}

/// A number is a string that holds an integer, a decimal or a fraction.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
pub(super) enum Value {
    Boolean(bool),
    Text(String),
    Null,
}

impl From<&model::Value> for Value {
    fn from(value: &model::Value) -> Self {
        match value {
            model::Value::Boolean(truth) => Self::Boolean(*truth),
            model::Value::Null => Self::Null,
            other => Self::Text(other.plain()),
        }
    }
}

/// The value of each variable, by its name as the file declares it.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Values<'r>(IndexMap<&'r str, Value>);

impl<'r> Values<'r> {
    fn new(net: &'r Net, values: &[model::Value]) -> Self {
        let names = net.declared().iter().map(|variable| variable.spelling.as_str());
        Self(names.zip(net.declared_values(values).map(Value::from)).collect())
    }
}

/// A marking and the values of all variables.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Configuration<'r> {
    marking: Marking<'r>,
    values: Values<'r>,
}

/// A firing, and the configuration after it.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Step<'r> {
    transition: &'r str,
    marking: Marking<'r>,
    values: Values<'r>,
}

impl<'r> Step<'r> {
    fn new(net: &'r Net, step: &model::Step) -> Self {
        Self {
            transition: &net.transition(step.transition).id,
            marking: Marking::new(net, &step.after.marking),
            values: Values::new(net, &step.after.values),
        }
    }
}

/// The rounds of a loop in a run of more than 10,000 steps.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Loop<'r> {
    /// The number of rounds.
    repeat: String,
    /// What each round adds to the values of the round before.
    increments: IndexMap<&'r str, String>,
    /// The first round.
    steps: Vec<Step<'r>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
enum StepOrLoop<'r> {
    Step(Step<'r>),
    Loop(Loop<'r>),
}

/// A concrete run of the net.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Witness<'r> {
    initial: Configuration<'r>,
    steps: Vec<StepOrLoop<'r>>,
}

impl<'r> From<model::Witness<'r>> for Witness<'r> {
    fn from(model::Witness { net, run }: model::Witness<'r>) -> Self {
        let entry = |segment: &Segment| match segment {
            Segment::Step(step) => StepOrLoop::Step(Step::new(net, step)),
            Segment::Repeat { times, increments, steps } => {
                let changing =
                    net.declared().iter().zip(increments).filter(|(_, increment)| !increment.is_zero());
                StepOrLoop::Loop(Loop {
                    repeat: times.to_string(),
                    increments: changing
                        .map(|(variable, increment)| (variable.spelling.as_str(), increment.to_string()))
                        .collect(),
                    steps: steps.iter().map(|step| Step::new(net, step)).collect(),
                })
            }
        };
        let initial = Configuration {
            marking: Marking::new(net, &run.initial.marking),
            values: Values::new(net, &run.initial.values),
        };
        Self { initial, steps: run.segments.iter().map(entry).collect() }
    }
}
