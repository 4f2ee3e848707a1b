//! Chooses the reader for a log by its content.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::errors::{GIVE_A_LOG, damaged, object_centric};
use super::source::{Content, Source, Text};
use super::{ReadContext, Visitor, csv, mxml, parquet, workbook, xes, xml};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::with_deep_stack;
use crate::base::note::{Note, NoteCode};

pub(super) fn read(source: &Source, reading: &mut ReadContext<'_>, visit: Visitor<'_>) -> Result<(), Error> {
    let (budget, progress) = (reading.budget, reading.progress.clone());
    let content = || source.content(progress.clone(), budget);
    let first = match content()? {
        Content::Text(text) => text,
        Content::Workbook(file) => return read_binary("workbook", workbook::read, &file, reading, visit),
        Content::Parquet(file) => return read_binary("Parquet file", parquet::read, &file, reading, visit),
    };
    let reopen = || match content()? {
        Content::Text(text) => Ok(text),
        _ => Err(Error::new(ErrorCode::Io, "the log changed while it was read", "try again")),
    };
    if first.is_encoding_guessed {
        let guess =
            "the log is no UTF-8, and was read as Windows-1252; if names look wrong, save it as UTF-8";
        reading.vocabulary.notes.push(Note::new(NoteCode::GuessedEncoding, guess));
    }
    if !first.head.trim_start().starts_with('<') {
        refuse_json(&first)?;
        csv::read(first, &reopen, reading, visit)
    } else if xml::root(&first.head).is_some_and(|root| root == mxml::ROOT) {
        mxml::read(first, &reopen, reading, visit)
    } else {
        xes::read(first, &reopen, reading, visit)
    }
}

type BinaryReader = fn(&Source, &mut ReadContext<'_>, Visitor<'_>) -> Result<(), Error>;

/// The libraries for binary formats recurse as deep as a file tells them to, and panic on some damaged files.
fn read_binary(
    kind: &str,
    read: BinaryReader,
    file: &Source,
    reading: &mut ReadContext<'_>,
    visit: Visitor<'_>,
) -> Result<(), Error> {
    let budget = reading.budget;
    let result = with_deep_stack(|| catch_unwind(AssertUnwindSafe(|| read(file, reading, visit))));
    result.unwrap_or_else(|_| Err(damaged(kind, &"its reader failed", budget)))
}

fn refuse_json(text: &Text<'_>) -> Result<(), Error> {
    let head = text.head.trim_start();
    let inside = head.trim_start_matches(['{', '[', ' ', '\t', '\r', '\n']);
    if !inside.starts_with('"') || !head[..head.len() - inside.len()].contains('{') {
        return Ok(());
    }
    if ["\"ocel:", "\"objectTypes\"", "\"eventTypes\""].iter().any(|key| head.contains(key)) {
        return Err(object_centric());
    }
    Err(Error::new(ErrorCode::Unsupported, "the log is in JSON", GIVE_A_LOG))
}
