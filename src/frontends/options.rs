//! The choices that a file leaves open.

use std::str::FromStr;
use std::time::Duration;

use super::Binding;
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::{Budget, Cancellation};
use crate::logs::EventLog;

/// A rule for initial values. It parses from `any`, `zero`, `unset` or `NAME=VALUE`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Init {
    /// Every variable that the file leaves open starts with any value.
    Any,
    /// Every variable that the file leaves open starts as 0, `false` or `""`.
    Zero,
    /// A variable that the file leaves open and a transition writes has no value at first. A guard that
    /// would read it then is false, as in ProM's replayer.
    Unset,
    /// One variable, by name, starts with this value.
    Value(String, String),
}

impl FromStr for Init {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match (text.trim(), text.split_once('=')) {
            ("any", _) => Ok(Self::Any),
            ("zero", _) => Ok(Self::Zero),
            ("unset", _) => Ok(Self::Unset),
            (_, Some((name, value))) => Ok(Self::Value(name.trim().to_owned(), value.to_owned())),
            _ => Err(Error::new(
                ErrorCode::Usage,
                format!("`{text}` is no initial value"),
                "write NAME=VALUE, any, zero or unset",
            )),
        }
    }
}

/// The values that a string variable can take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strings {
    /// Infinitely many, so it can differ from every literal.
    #[default]
    Any,
    /// The literals that guards compare it with.
    Mentioned,
}

/// What an unprimed name of a written variable means in a file that has no prime anywhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum UnprimedWrites {
    /// The value before the step, as in ProM.
    Old,
    /// The value after the step, as in dpn-repair.
    New,
}

/// How to read a model. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Rules for initial values. A value for a name wins over the others.
    pub init: Vec<Init>,
    /// The domain of string variables.
    pub strings: Strings,
    /// Replaces the initial marking; written as `p1,p2=2`.
    pub initial_marking: Option<String>,
    /// Replace the final markings; each written as `p1,p2=2`, or the single word `sinks`.
    pub final_markings: Vec<String>,
    /// The id of the net to read from a file with several.
    pub net: Option<String>,
    /// `None` means the old value, with a warning wherever that matters.
    pub unprimed_writes: Option<UnprimedWrites>,
    /// Conditions without primes. Each must hold after every step that writes one of its variables, and at the start if
    /// all of them are inputs.
    pub assumptions: Vec<String>,
    /// Transitions write only values that this log shows for their activity.
    pub observed: Option<EventLog>,
    /// Each visible transition also writes the variables that the events of its label carry in this log. A one-hot
    /// variable such as `type_gold` follows the attribute that it was made from.
    pub observed_writers: Option<EventLog>,
    /// Where every log that is used with the net has the values of variables, if not in attributes of their names.
    pub bindings: Vec<Binding>,
    /// A time limit for reading, which holds again for each property and each replay.
    pub timeout: Option<Duration>,
    /// The memory for any one table while the `observed` log is read.
    pub(crate) max_megabytes: Option<usize>,
    pub(crate) cancellation: Option<Cancellation>,
    /// Reads a faulty guard as `true`, so that its file can be drawn and edited. Such a net must not be verified.
    pub(crate) skips_faulty_guards: bool,
}

impl ReadOptions {
    pub(crate) fn budget(&self) -> Budget {
        Budget::new(self.timeout, self.max_megabytes.unwrap_or(usize::MAX), None)
            .cancelled_by(self.cancellation.clone())
    }
}

impl ReadOptions {
    /// The options that change what the file means, each in words and as its flag. Assumptions are not among them.
    pub(super) fn choices(&self) -> Vec<String> {
        let mut choices = Vec::new();
        for (index, rule) in self.init.iter().enumerate() {
            if !self.init[index + 1..].iter().any(|later| later.replaces(rule)) {
                choices.push(rule.description());
            }
        }
        if self.strings == Strings::Mentioned {
            choices.push("only strings that guards mention (--strings mentioned)".to_owned());
        }
        if self.unprimed_writes == Some(UnprimedWrites::New) {
            choices.push("new values for unprimed writes (--unprimed-writes new)".to_owned());
        }
        choices.extend(
            self.initial_marking.iter().map(|text| format!("the initial marking {text} (--initial)")),
        );
        match &self.final_markings[..] {
            [] => {}
            [word] if word == "sinks" => choices.push("any sinks as the end (--final sinks)".to_owned()),
            texts => choices.push(format!("the final marking {} (--final)", texts.join(" or "))),
        }
        for (index, binding) in self.bindings.iter().enumerate() {
            if self.bindings[index + 1..].iter().all(|later| later.variable != binding.variable) {
                choices.push(format!("{binding} (--bind)"));
            }
        }
        if let Some(log) = &self.observed_writers {
            choices.push(observed_writers_assumption(log.name()));
        }
        choices
    }
}

pub(crate) fn observed_writers_assumption(log_name: &str) -> String {
    format!("the writers that {log_name} shows (--writers observed)")
}

impl Init {
    fn replaces(&self, earlier: &Self) -> bool {
        match (self, earlier) {
            (Self::Value(name, _), Self::Value(earlier_name, _)) => name == earlier_name,
            (Self::Value(..), _) | (_, Self::Value(..)) => false,
            _ => true,
        }
    }

    fn description(&self) -> String {
        match self {
            Self::Any => "any initial values where the file has none (--init any)".to_owned(),
            Self::Zero => "zero as the initial value where the file has none (--init zero)".to_owned(),
            Self::Unset => "no value before the first write (--init unset)".to_owned(),
            Self::Value(name, value) => format!("{name} starts as {value} (--init)"),
        }
    }
}
