//! PNML, DDSA JSON, witnesses and property files: reading and writing.

mod assumptions;
mod builder;
mod data;
pub(crate) mod ddsa;
pub(crate) mod encoding;
mod guard_edit;
mod guards;
mod inference;
mod json;
mod lints;
pub(crate) mod log;
mod markings;
mod one_hot;
mod options;
pub(crate) mod pnml;
mod property_file;
pub(crate) mod recognition;
pub(crate) mod unknown_strings;
pub(crate) mod witness;
pub(crate) mod xml_writer;

use std::io::Read;
use std::path::Path;

pub use builder::{ArcKind, NetBuilder, NewPlace, NewTransition, NewVariable};
pub(crate) use data::starts::with_mentioned_strings;
pub use log::{EventLog, LogColumns};
pub use options::{Init, ReadOptions, Strings, UnprimedWrites};
pub use property_file::NamedProperty;
pub use recognition::ModelFormat;

use crate::base::error::{Error, ErrorCode};
use crate::base::limits::{Budget, MAX_FILE_BYTES, with_deep_stack};
use crate::base::note::Note;
use crate::model::Net;

/// Reads a whole file, or standard input for `-`, up to the size limit.
pub fn read_file(path: impl AsRef<Path>) -> Result<Vec<u8>, Error> {
    let path = path.as_ref();
    let name = path.display().to_string();
    let unreadable = |error: std::io::Error| {
        Error::new(
            ErrorCode::Io,
            format!("cannot read the file: {error}"),
            "check the path and its permissions",
        )
        .in_file(&name)
    };
    let (reader, size): (Box<dyn Read>, u64) = if name == "-" {
        (Box::new(std::io::stdin()), 0)
    } else {
        let file = std::fs::File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        (Box::new(file), size)
    };
    let check = |size: u64| encoding::check_size(size).map_err(|error| error.in_file(&name));
    check(size)?;
    let mut bytes = Vec::with_capacity(size as usize + 1);
    reader.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    check(bytes.len() as u64)?;
    Ok(bytes)
}

impl Net {
    /// Reads a PNML or DDSA JSON file with the default options.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(path, &ReadOptions::default())
    }

    /// Reads a PNML or DDSA JSON file, or standard input for `-`.
    pub fn load_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Error> {
        Self::from_bytes(&path.as_ref().display().to_string(), read_file(path)?, options)
    }

    /// Reads PNML or DDSA JSON, told apart by content. `file` names the input in errors and reports.
    pub fn from_bytes(file: &str, bytes: impl Into<Vec<u8>>, options: &ReadOptions) -> Result<Self, Error> {
        let budget = Budget::timed(options.timeout);
        with_deep_stack(|| Self::read(file, bytes.into(), options, &budget))
            .map_err(|error| error.in_file(file))
    }

    fn read(file: &str, bytes: Vec<u8>, options: &ReadOptions, budget: &Budget) -> Result<Self, Error> {
        let encoding::Decoded { text, note, .. } = encoding::decode(bytes)?;
        let not_a_net = |what: &str| {
            Error::new(
                ErrorCode::NotANet,
                format!("the file is {what}"),
                "give a PNML file or a DDSA in JSON",
            )
        };
        let net = match text.trim_start().chars().next() {
            Some('<') => pnml::read(&text, options, budget),
            Some('{') => ddsa::read(&text, options, budget),
            Some(_) if text.starts_with("PK") => Err(not_a_net("a ZIP archive")),
            Some(_) => Err(not_a_net("neither XML nor a JSON object")),
            None => Err(not_a_net("empty")),
        };
        // A wrong guess at the encoding may be the real cause of a fault.
        let explained = |error: Error| {
            note.iter().fold(error.located_in(&text), |error, guess| error.context(&guess.message))
        };
        let mut net = net.map_err(explained)?;
        net.source.file = file.to_owned();
        net.source.text = text;
        net.source.time_limit = options.timeout;
        markings::complete(&mut net, options)?;
        let lints = lints::lints(&net, budget)?;
        net.notes.extend(note.into_iter().chain(lints));
        if options.assumptions.is_empty() {
            net.notes.extend(one_hot::notes(&net));
        }
        net.notes = Note::one_per_kind(std::mem::take(&mut net.notes));
        assumptions::apply(&mut net, options, budget)?;
        net.assumptions.texts.extend(options.choices());
        Ok(net)
    }
}
