//! PNML, the text format, DDSA JSON, witnesses and property files: reading and writing.

mod assumptions;
mod binding;
mod builder;
mod data;
pub(crate) mod ddsa;
mod draft;
mod guard_edit;
mod guard_text;
pub(crate) mod guards;
mod inference;
mod json;
mod lints;
mod markings;
mod one_hot;
mod options;
pub(crate) mod pnml;
mod property_file;
pub(crate) mod recognition;
pub(crate) mod text;
pub(crate) mod unknown_strings;
pub(crate) mod witness;

use std::path::Path;

pub use binding::Binding;
pub use builder::{ArcKind, NetBuilder, NewPlace, NewTransition, NewVariable};
pub(crate) use data::starts::with_mentioned_strings;
pub(crate) use options::observed_writers_assumption;
pub use options::{Init, ReadOptions, Strings, UnprimedWrites};
pub use property_file::NamedProperty;
pub use recognition::ModelFormat;

use crate::base::encoding;
use crate::base::error::{Error, ErrorCode};
use crate::base::input;
use crate::base::limits::{Budget, with_deep_stack};
use crate::base::note::Note;
use crate::model::Net;

impl Net {
    /// Reads a model's file with the default options.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(path, &ReadOptions::default())
    }

    /// Reads a model's file, or standard input for `-`.
    pub fn load_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Error> {
        let bytes = input::read_file_within(path.as_ref(), &options.budget())?;
        Self::from_bytes(&path.as_ref().display().to_string(), bytes, options)
    }

    /// Reads PNML, the text format or DDSA JSON, told apart by content. `file` names the input in errors and reports.
    pub fn from_bytes(file: &str, bytes: impl Into<Vec<u8>>, options: &ReadOptions) -> Result<Self, Error> {
        let budget = options.budget();
        with_deep_stack(|| Self::read(file, bytes.into(), options, &budget))
            .map_err(|error| error.in_file(file))
    }

    fn read(file: &str, bytes: Vec<u8>, options: &ReadOptions, budget: &Budget) -> Result<Self, Error> {
        let encoding::Decoded { text, note, storage } = encoding::decode(bytes)?;
        let not_a_net = |what: &str| {
            Error::new(
                ErrorCode::NotANet,
                format!("the file is {what}"),
                "give a net in PNML or in the text format, or a DDSA in JSON",
            )
        };
        let format = ModelFormat::of_model(file, &text);
        let read = match format {
            Some(ModelFormat::Pnml) => pnml::read,
            Some(ModelFormat::Ddsa) => ddsa::read,
            Some(ModelFormat::Dpn) => text::read,
            _ if text.trim().is_empty() => return Err(not_a_net("empty")),
            _ if text.starts_with("PK") => return Err(not_a_net("a ZIP archive")),
            _ => return Err(not_a_net("neither XML, a net in the text format nor a JSON object")),
        };
        // A wrong guess at the encoding may be the real cause of a fault.
        let explained = |error: Error| {
            note.iter().fold(error.located_in(&text), |error, guess| error.context(&guess.message))
        };
        let mut net = read(&text, options, budget).map_err(explained)?;
        net.source.extension = format.map_or("", ModelFormat::extension);
        net.source.file = file.to_owned();
        net.source.text = text;
        net.source.storage = storage;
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
