//! Errors as the page shows them: with their position, and the field in which they can be mended.

use serde::Serialize;

use super::draft::Model;
use crate::{Error, ErrorCode, Location, Net};

/// This many of the latest edits are tried one by one to find a faulty one.
const MAX_SUSPECT_EDITS: usize = 20;

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Failure {
    message: String,
    remedy: String,
    file: Option<String>,
    position: Option<Position>,
    /// The id of the transition whose guard is at fault.
    transition: Option<String>,
    /// The flag of the option that is at fault or missing.
    flag: Option<String>,
}

/// The line and the column count from 1. The text at fault stands between `before` and `after`.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Position {
    line: usize,
    column: usize,
    before: String,
    marked: String,
    after: String,
}

/// The reply to a question that has no answer.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Failed {
    pub error: Failure,
}

impl From<&Error> for Failure {
    fn from(error: &Error) -> Self {
        let position = |Location { line, column, excerpt, highlight }: &Location| Position {
            line: *line,
            column: *column,
            before: excerpt[..highlight.start].to_owned(),
            marked: excerpt[highlight.clone()].to_owned(),
            after: excerpt[highlight.end..].to_owned(),
        };
        let flag = match error.code() {
            ErrorCode::NoInitialMarking => Some("initial"),
            ErrorCode::NoFinalMarking => Some("final"),
            ErrorCode::SeveralNets => Some("net"),
            _ => None,
        };
        Self {
            message: error.message().to_owned(),
            remedy: error.remedy().to_owned(),
            file: error.file().map(str::to_owned),
            position: error.location().map(position),
            transition: None,
            flag: flag.map(str::to_owned),
        }
    }
}

impl Failure {
    /// For an `error` from reading `model`: finds the option or the guard that causes it.
    pub fn of_reading(model: &Model<'_>, error: &Error) -> Self {
        let failure = Self::from(error);
        if failure.flag.is_some() || error.code() == ErrorCode::Limit {
            return failure;
        }
        match faulty_option(model, error) {
            Some(flag) => Self { flag: Some(flag), ..failure },
            None => Self { transition: faulty_guard(model, error), ..failure },
        }
    }
}

/// The option without which the error goes away. `--net` only chooses what is read, so it is not the cause of
/// an error that has a position.
fn faulty_option(model: &Model<'_>, error: &Error) -> Option<String> {
    let is_cause = |flag: &&String| {
        let without = model.with(|draft| _ = draft.options.shift_remove(*flag));
        (*flag != "net" || error.location().is_none()) && without.read().err().as_ref() != Some(error)
    };
    model.draft.options.keys().find(is_cause).cloned()
}

fn faulty_guard(model: &Model<'_>, error: &Error) -> Option<String> {
    if let Ok(net) = model.net_to_draw() {
        return transition_at(&net, error.location()?);
    }
    // In the text format, a faulty guard can break its whole statement.
    let breaks_the_file = |id: &&String| {
        model.with(|draft| draft.guards.retain(|other, _| other == *id)).net_to_draw().is_err()
    };
    model.draft.guards.keys().rev().take(MAX_SUSPECT_EDITS).find(breaks_the_file).cloned()
}

/// The id of the transition whose guard is at this place of the net's file.
fn transition_at(net: &Net, location: &Location) -> Option<String> {
    let text = &net.source.text;
    let position = |offset: usize| {
        let Location { line, column, .. } = Location::new(text, offset..offset);
        (line, column)
    };
    let wanted = (location.line, location.column);
    let mut guards: Vec<_> = net
        .transitions
        .iter()
        .filter_map(|transition| Some((transition.origin.guard.clone()?, &transition.id)))
        .collect();
    guards.sort_by_key(|(bytes, _)| bytes.start);
    let (bytes, id) =
        guards[..guards.partition_point(|(bytes, _)| position(bytes.start) <= wanted)].last()?;
    (wanted <= position(bytes.end)).then(|| (*id).clone())
}
