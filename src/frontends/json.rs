//! JSON values that remember where they stand, and keep their numbers exact.

use std::ops::Range;

use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::base::error::{Error, ErrorCode};

/// The bytes of `text` that `value` was read from.
pub(super) fn span(text: &str, value: &RawValue) -> Range<usize> {
    let start = value.get().as_ptr().addr().saturating_sub(text.as_ptr().addr());
    start..start + value.get().len()
}

/// A string's content, or any other value as it is written.
pub(super) fn scalar(value: &RawValue) -> String {
    serde_json::from_str(value.get()).unwrap_or_else(|_| value.get().to_owned())
}

pub(super) type Object<'a> = IndexMap<String, &'a RawValue>;

/// Reads `part`, a slice of `text`. `what` names the expected document in the remedy.
pub(super) fn parse<'a, T: Deserialize<'a>>(text: &str, part: &'a str, what: &str) -> Result<T, Error> {
    serde_json::from_str(part).map_err(|error| malformed(text, part, &error, what))
}

pub(super) fn malformed(text: &str, part: &str, error: &serde_json::Error, what: &str) -> Error {
    let line: usize = part.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let at =
        part.as_ptr().addr().saturating_sub(text.as_ptr().addr()) + line + error.column().saturating_sub(1);
    let cause =
        error.to_string().replace(&format!(" at line {} column {}", error.line(), error.column()), "");
    Error::new(
        ErrorCode::Malformed,
        format!("ill-formed JSON: {cause}"),
        format!("give {what}, as docs/json.md describes it"),
    )
    .at(at..at + 1)
}
