//! Findings, notes and errors.

use serde::Serialize;

use super::SCHEMA_VERSION;
use super::change::Change;
use super::witness::Witness;
use super::words::Severity;
use crate::analysis::Diagnostic;
use crate::base::error::{Error, ErrorCode};
use crate::base::note;
use crate::report::Layout;

/// One fault of a net, with the elements to blame.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Finding<'r> {
    /// The stable kind, such as `no-deadlock`.
    code: &'static str,
    /// `error` if it makes the net unsound, and `warning` if the notion does not require its check.
    severity: Severity,
    message: String,
    /// The id of the element at fault. Null if a limit kept it from being found.
    element: Option<&'r str>,
    /// The ids of the other elements that take part.
    related: Vec<&'r str>,
    /// The values for which a case is stuck at the end of the witness.
    #[serde(skip_serializing_if = "Option::is_none")]
    condition: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<Witness<'r>>,
    /// The changes of the result's `fix` that concern it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    fix: Vec<Change<'r>>,
}

impl<'r> From<Diagnostic<'r>> for Finding<'r> {
    fn from(finding: Diagnostic<'r>) -> Self {
        Self {
            code: finding.code().as_str(),
            severity: finding.severity().into(),
            message: finding.to_string(),
            element: finding.element(),
            related: finding.related(),
            condition: finding.condition().map(|condition| condition.to_string()),
            witness: finding.witness().map(Witness::from),
            fix: Change::list(finding.fix().iter().cloned()),
        }
    }
}

/// Something that was assumed, or that looks suspicious.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Note {
    /// The stable kind, such as `input-variable`.
    code: &'static str,
    severity: Severity,
    message: String,
    /// The id of the first place, transition or variable that it speaks of.
    #[serde(skip_serializing_if = "Option::is_none")]
    element: Option<String>,
    /// The ids of the others.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    related: Vec<String>,
}

impl Note {
    pub(super) fn list(notes: &[note::Note]) -> Vec<Self> {
        let entry = |note: &note::Note| {
            let mut elements = note.elements().into_iter().map(str::to_owned);
            Self {
                code: note.code.as_str(),
                severity: note.code.severity().into(),
                message: note.message.clone(),
                element: elements.next(),
                related: elements.collect(),
            }
        };
        notes.iter().map(entry).collect()
    }
}

/// What every command prints for bad input.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct ErrorResult<'r> {
    schema: u8,
    file: Option<&'r str>,
    error: ErrorDetails<'r>,
}

/// What is wrong with the input, where, and what to do about it.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct ErrorDetails<'r> {
    /// The stable kind, such as `syntax` or `unknown-name`.
    #[cfg_attr(test, schemars(with = "String"))]
    code: ErrorCode,
    message: &'r str,
    remedy: &'r str,
    /// Counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    /// Counted in characters, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<usize>,
    /// The text around the fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    excerpt: Option<&'r str>,
}

pub(crate) fn error<'r>(error: &'r Error, _: &Layout) -> ErrorResult<'r> {
    let location = error.location();
    let details = ErrorDetails {
        code: error.code(),
        message: error.message(),
        remedy: error.remedy(),
        line: location.map(|location| location.line),
        column: location.map(|location| location.column),
        excerpt: location.map(|location| location.excerpt.as_str()),
    };
    ErrorResult { schema: SCHEMA_VERSION, file: error.file(), error: details }
}
