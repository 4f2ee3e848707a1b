//! The model that a question is about: a file with the user's edits and options.

use std::sync::Arc;

use indexmap::IndexMap;
use serde::Deserialize;

use super::fields::{self, Flags};
use super::store::{NamedFile, StoredFile, locked};
use super::workbench::Workbench;
use crate::base::encoding;
use crate::cli::settings::Settings;
use crate::model::{Edit, TransitionId};
use crate::{Cancellation, Error, ErrorCode, Net, Notion, Options, ReadOptions};

/// The open document, which comes with every question.
#[derive(Clone, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Draft {
    pub net: NamedFile,
    /// Replaces the whole text of the file.
    pub text: Option<String>,
    /// New guards, by the ids of their transitions.
    #[serde(default)]
    pub guards: IndexMap<String, String>,
    /// The ids of the transitions that a repair has removed.
    #[serde(default)]
    pub removed: Vec<String>,
    pub log: Option<NamedFile>,
    #[serde(default)]
    pub options: Flags,
}

/// The options of a draft, as the library takes them.
pub struct DraftSettings {
    pub reading: ReadOptions,
    pub options: Options,
    pub notion: Notion,
}

/// A draft whose file is at hand.
#[derive(Clone)]
pub struct Model<'w> {
    pub workbench: &'w Workbench,
    pub draft: Draft,
    /// The file with the draft's text, and without its other edits.
    file: Arc<StoredFile>,
    pub cancellation: Cancellation,
}

/// `text` as the bytes of `original` store theirs. Browsers give every line break as a line feed.
fn stored_like(original: &[u8], text: &str) -> Result<Vec<u8>, Error> {
    let original = encoding::decode(original.to_vec())?;
    let line_break = if original.text.contains("\r\n") { "\r\n" } else { "\n" };
    original.storage.encode(&text.replace('\n', line_break))
}

impl<'w> Model<'w> {
    pub fn new(workbench: &'w Workbench, draft: Draft, cancellation: Cancellation) -> Result<Self, Error> {
        // A page that has outlived its server asks about the followed file before this one has read it.
        let read_again = |_| workbench.followed().and_then(|_| workbench.store.get(&draft.net.id));
        let mut file = workbench.store.get(&draft.net.id).or_else(read_again)?;
        if let Some(text) = &draft.text {
            file = StoredFile::new(stored_like(&file.bytes, text)?);
        }
        Ok(Self { workbench, draft, file, cancellation })
    }

    /// The same model after `change`, which must leave the draft's file and text alone.
    pub fn with(&self, change: impl FnOnce(&mut Draft)) -> Self {
        let mut changed = self.clone();
        change(&mut changed.draft);
        changed
    }

    pub fn name(&self) -> &str {
        &self.draft.net.name
    }

    pub fn unedited_bytes(&self) -> &[u8] {
        &self.file.bytes
    }

    pub fn settings(&self) -> Result<DraftSettings, Error> {
        let (shared, notion) = fields::parse(&self.draft.options)?;
        let log = self.draft.log.as_ref().map(|log| self.workbench.log(log, shared.columns())).transpose()?;
        let Settings { mut reading, mut options, .. } = Settings::with_log(&shared, log)?;
        reading.cancellation = Some(self.cancellation.clone());
        options.cancellation = Some(self.cancellation.clone());
        Ok(DraftSettings { reading, options, notion })
    }

    /// Reads with faulty guards skipped and with no option but `--net`, so that a model can be drawn and edited
    /// whatever is wrong with those.
    fn forgiving_reading(&self) -> ReadOptions {
        let net = self.draft.options.get("net").map(|id| id.trim().to_owned()).filter(|id| !id.is_empty());
        let cancellation = Some(self.cancellation.clone());
        ReadOptions { net, cancellation, skips_faulty_guards: true, ..ReadOptions::default() }
    }

    /// The net before the edits of its transitions. It is for editing, and not for verifying.
    pub fn unedited_net(&self) -> Result<Arc<Net>, Error> {
        let reading = self.forgiving_reading();
        if let Some((_, net)) = locked(&self.file.net).as_ref().filter(|known| known.0 == reading.net) {
            return Ok(net.clone());
        }
        let net = Arc::new(Net::from_bytes(self.name(), self.unedited_bytes(), &reading)?);
        *locked(&self.file.net) = Some((reading.net, net.clone()));
        Ok(net)
    }

    /// The edited net, even if its guards or the options are faulty. It is for drawing, and not for verifying.
    pub fn net_to_draw(&self) -> Result<Net, Error> {
        Net::from_bytes(self.name(), self.bytes()?, &self.forgiving_reading())
    }

    /// The file that would be downloaded. All bytes outside the edits are as they were.
    pub fn bytes(&self) -> Result<Vec<u8>, Error> {
        if self.draft.guards.is_empty() && self.draft.removed.is_empty() {
            return Ok(self.unedited_bytes().to_vec());
        }
        let net = self.net_for_edits()?;
        let mut removed: Vec<TransitionId> =
            self.draft.removed.iter().map(|id| net.transition_with_id(id)).collect::<Result<_, _>>()?;
        removed.sort_unstable();
        let mut edits = Vec::new();
        for (id, guard) in &self.draft.guards {
            let transition = net.transition_with_id(id)?;
            if !net.has_plain_guard(transition) {
                let remedy = "convert the model first, with `convert --to pnml`";
                return Err(Error::new(
                    ErrorCode::Unsupported,
                    "this guard cannot be edited in its file",
                    remedy,
                ));
            }
            if removed.binary_search(&transition).is_err() && *guard != net.guard_text(transition) {
                edits.push(Edit::SetGuard(transition, guard.clone()));
            }
        }
        edits.extend(removed.iter().copied().map(Edit::RemoveTransition));
        edits.extend(net.places_isolated_by(&removed).into_iter().map(Edit::RemovePlace));
        edits.extend(net.variables_orphaned_by(&removed).into_iter().map(Edit::StateInitialValue));
        net.edited_bytes(&edits)
    }

    /// What goes with a removed transition depends on the markings and initial values, which options can set.
    fn net_for_edits(&self) -> Result<Arc<Net>, Error> {
        if !self.draft.removed.is_empty()
            && let Ok(DraftSettings { reading, .. }) = self.settings()
        {
            let reading =
                ReadOptions { assumptions: Vec::new(), observed: None, skips_faulty_guards: true, ..reading };
            if let Ok(net) = Net::from_bytes(self.name(), self.unedited_bytes(), &reading) {
                return Ok(Arc::new(net));
            }
        }
        self.unedited_net()
    }

    /// The net as the command would read it from the downloaded file, and the settings for verifying it.
    pub fn read(&self) -> Result<(Net, DraftSettings), Error> {
        let settings = self.settings()?;
        Ok((Net::from_bytes(self.name(), self.bytes()?, &settings.reading)?, settings))
    }
}
