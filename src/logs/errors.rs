//! The errors that several readers of logs give.

use std::io;

use crate::base::error::{Error, ErrorCode};
use crate::base::limits::{Budget, MAX_LOG_TOKEN_BYTES, Stop};

/// How much of a line is kept for an error, which shows less.
pub(super) const EXCERPT_BYTES: usize = 1 << 10;
pub(super) const GIVE_A_LOG: &str = "give a file in XES, MXML, CSV, Excel's xlsx or Parquet";

/// If `error` wraps a `Stop` from the budget, that stop as an `Error`.
pub(super) fn reached_limit(error: &io::Error) -> Option<Error> {
    error.get_ref()?.downcast_ref::<Stop>().cloned().map(Error::from)
}

pub(super) fn unreadable(error: io::Error) -> Error {
    if let Some(limit) = reached_limit(&error) {
        return limit;
    }
    Error::new(
        ErrorCode::Io,
        format!("cannot read the log: {error}"),
        "check the path, and that the file is whole",
    )
}

/// The error of a library that reads this `kind` of file. It hides a limit that was reached, so that is asked first.
pub(super) fn damaged(kind: &str, cause: &dyn std::fmt::Display, budget: &Budget) -> Error {
    match budget.time_left() {
        Err(limit) => limit.into(),
        Ok(_) => Error::new(
            ErrorCode::Malformed,
            format!("the log is a {kind} that cannot be read: {cause}"),
            "check that the file is whole, or save the log as CSV",
        ),
    }
}

pub(super) fn row_too_long() -> Error {
    Error::new(
        ErrorCode::TooLarge,
        format!("this row is longer than {} MB", MAX_LOG_TOKEN_BYTES >> 20),
        "check that the file is an event log, and shorten or remove the row",
    )
}

pub(super) fn no_cases() -> Error {
    Error::new(ErrorCode::Malformed, "the log has no case", "check how it was filtered and exported")
}

pub(super) fn object_centric() -> Error {
    Error::new(
        ErrorCode::Unsupported,
        "the log is object-centric, so it has no cases",
        "flatten it to one type of object, as pm4py's `ocel_flattening` does",
    )
}

pub(super) fn other_spreadsheet() -> Error {
    Error::new(
        ErrorCode::Unsupported,
        "the log is a workbook in another format than xlsx, or has a password",
        "save it as xlsx without a password, or as CSV",
    )
}
