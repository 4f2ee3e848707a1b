//! The results of `info` and `replay`.

use serde::Serialize;

use super::SCHEMA_VERSION;
use super::diagnostics::Note;
use super::witness::{Marking, Value};
use super::words::Sort;
use crate::analysis::{Info, Replay};
use crate::base::number::Number;
use crate::model::{self, Net, VariableRef};
use crate::report::Layout;
use crate::scheduler;

/// What `info` prints.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(in crate::report) struct InfoResult<'r> {
    schema: u8,
    file: &'r str,
    kind: ModelKind,
    name: &'r str,
    places: usize,
    transitions: usize,
    /// How many transitions have a guard.
    guards: usize,
    /// How many are silent.
    silent: usize,
    variables: Vec<Variable<'r>>,
    initial_marking: Option<Marking<'r>>,
    final_markings: FinalMarkings<'r>,
    /// The marking graph, with guards ignored.
    ddsa: SizeOrReason<'r>,
    /// The part of it that the guards allow.
    #[serde(skip_serializing_if = "Option::is_none")]
    reachable: Option<Size>,
    termination: Termination,
    notes: Vec<Note>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
enum ModelKind {
    Net,
    Ddsa,
}

/// A variable as it was read.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Variable<'r> {
    name: &'r str,
    r#type: Sort,
    #[serde(skip_serializing_if = "Option::is_none")]
    min: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max: Option<String>,
    /// The only strings that it can take.
    #[serde(skip_serializing_if = "Option::is_none")]
    values: Option<Vec<&'r str>>,
    /// Present if true.
    #[serde(skip_serializing_if = "Option::is_none")]
    nullable: Option<bool>,
    start: Start,
    #[serde(skip_serializing_if = "Option::is_none")]
    initial: Option<Value>,
}

impl<'r> Variable<'r> {
    fn new(net: &Net, variable: VariableRef<'r>) -> Self {
        Self {
            name: variable.spelling(),
            r#type: variable.sort().into(),
            min: variable.min().map(Number::to_string),
            max: variable.max().map(Number::to_string),
            values: variable.choices(),
            nullable: variable.is_nullable().then_some(true),
            start: match net.variable(variable.index).start {
                model::Start::Given(_) => Start::Given,
                model::Start::Default(_) => Start::Default,
                model::Start::Free => Start::Any,
                model::Start::Input => Start::Input,
            },
            initial: variable.initial().map(Value::from),
        }
    }
}

/// Where the initial value of a variable comes from.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
enum Start {
    Given,
    Default,
    Any,
    Input,
}

/// A list, or `sinks` if any tokens on sink places are final.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
enum FinalMarkings<'r> {
    Listed(Vec<Marking<'r>>),
    Rule(FinalRule),
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
enum FinalRule {
    Sinks,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
enum SizeOrReason<'r> {
    Size(Size),
    Unknown(UnknownSize<'r>),
}

/// Why a graph was not measured.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct UnknownSize<'r> {
    reason: &'r str,
}

/// The size of a marking graph.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Size {
    markings: Count,
    edges: Count,
}

impl From<&scheduler::Size> for Size {
    fn from(size: &scheduler::Size) -> Self {
        Self { markings: Count::from(&size.markings), edges: Count::from(&size.edges) }
    }
}

/// A string above 2^53, since few readers of JSON keep all digits of such a number.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
enum Count {
    Small(i64),
    Large(String),
}

impl From<&Number> for Count {
    fn from(count: &Number) -> Self {
        match count.to_i64() {
            Some(small) if small <= 1 << 53 => Self::Small(small),
            _ => Self::Large(count.to_string()),
        }
    }
}

/// Whether the net is in a class on which the fixpoint is known to end.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Termination {
    /// Null if that is not known.
    guaranteed: Option<bool>,
    classes: Vec<&'static str>,
    reason: String,
}

pub(in crate::report) fn info<'r>(info: &'r Info<'_>, _: &Layout) -> InfoResult<'r> {
    let net = info.net;
    let transitions = net.transitions();
    InfoResult {
        schema: SCHEMA_VERSION,
        file: net.file(),
        kind: if net.states().is_some() { ModelKind::Ddsa } else { ModelKind::Net },
        name: net.name(),
        places: net.places().len(),
        transitions: transitions.len(),
        guards: transitions
            .iter()
            .filter(|transition| transition.guard().as_constant() != Some(true))
            .count(),
        silent: transitions.iter().filter(|transition| transition.is_silent()).count(),
        variables: net.variables().into_iter().map(|variable| Variable::new(net, variable)).collect(),
        initial_marking: net.start().map(|start| Marking::new(net, start.marking)),
        final_markings: match net.final_markings() {
            Some(finals) => {
                FinalMarkings::Listed(finals.iter().map(|end| Marking::new(net, end.marking)).collect())
            }
            None => FinalMarkings::Rule(FinalRule::Sinks),
        },
        ddsa: match &info.ddsa {
            Ok(size) => SizeOrReason::Size(size.into()),
            Err(reason) => SizeOrReason::Unknown(UnknownSize { reason }),
        },
        reachable: info.reachable.as_ref().map(Size::from),
        termination: Termination {
            guaranteed: info.class.is_guaranteed(),
            classes: info.class.names.clone().unwrap_or_default(),
            reason: info.class.sentence(),
        },
        notes: Note::list(info.notes()),
    }
}

/// What `replay` prints.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(in crate::report) struct ReplayResult<'r> {
    schema: u8,
    file: &'r str,
    valid: bool,
    witnesses: Vec<ReplayedWitness<'r>>,
}

/// Whether one witness is a run of the net.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct ReplayedWitness<'r> {
    /// Where it stands in the result.
    path: &'r str,
    valid: bool,
    /// The number of its steps, if it is valid.
    #[serde(skip_serializing_if = "Option::is_none")]
    length: Option<String>,
    /// Why it is not.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'r str>,
}

pub(in crate::report) fn replay<'r>(replay: &'r Replay<'_>, _: &Layout) -> ReplayResult<'r> {
    let witnesses = replay.witnesses.iter().map(|(path, length)| ReplayedWitness {
        path,
        valid: length.is_ok(),
        length: length.as_ref().ok().map(Number::to_string),
        reason: length.as_ref().err().map(String::as_str),
    });
    ReplayResult {
        schema: SCHEMA_VERSION,
        file: replay.net.file(),
        valid: replay.is_valid(),
        witnesses: witnesses.collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_that_a_double_would_round_is_a_string() {
        let written = |count: u64| serde_json::to_string(&Count::from(&Number::from(count))).unwrap();
        assert_eq!(written(1 << 53), "9007199254740992");
        assert_eq!(written((1 << 53) + 1), "\"9007199254740993\"");
        assert_eq!(written(u64::MAX), "\"18446744073709551615\"");
    }
}
