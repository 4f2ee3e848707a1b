//! What the server keeps between questions, and the model that a question is about.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::store::{Store, Upload, UploadId, locked};
use crate::cli::settings::Settings;
use crate::model::Edit;
use crate::report::Layouts;
use crate::{Cancellation, Error, ErrorCode, EventLog, Net, Options, ReadOptions, Strings, read_file};

/// The modification time and the size of a file.
type FileVersion = (Option<SystemTime>, u64);

pub struct Workbench {
    file: Option<PathBuf>,
    settings: Settings,
    pub store: Store,
    last_read: Mutex<Option<(FileVersion, UploadId)>>,
    pub layouts: Layouts,
    /// Cancels the latest question of each channel.
    latest: [Mutex<Cancellation>; 3],
}

/// A newer question cancels the older one in its channel.
#[derive(Clone, Copy)]
pub enum Channel {
    Verdict,
    Tool,
    Download,
}

#[derive(Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct NamedUpload {
    id: UploadId,
    pub name: String,
}

/// The page's fields for flags. An empty one leaves the command's flag in force.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Fields {
    initial: String,
    r#final: String,
    assume: String,
    net: String,
    case: String,
    activity: String,
    time: String,
    mentioned: bool,
    observed: bool,
}

/// New guards, by the ids of their transitions.
pub type Edits = IndexMap<String, String>;

/// The user's files, edits and options, which come with every question.
#[derive(Deserialize)]
pub struct Draft {
    pub net: NamedUpload,
    log: Option<NamedUpload>,
    #[serde(default)]
    pub edits: Edits,
    #[serde(default)]
    options: Fields,
}

/// An upload, with the way to read it.
pub struct Model {
    pub name: String,
    upload: Arc<Upload>,
    /// The options for reading the unedited net. They leave out all assumptions and the markings entered on
    /// the page, so that guards can be edited even if those are faulty.
    base_reading: ReadOptions,
    pub reading: ReadOptions,
    pub options: Options,
}

impl Workbench {
    pub fn new(file: Option<PathBuf>, mut settings: Settings) -> Self {
        settings.options.progress = None;
        settings.options.trace = None;
        let (store, last_read, layouts, latest) = Default::default();
        Self { file, settings, store, last_read, layouts, latest }
    }

    /// The present content of the file, as an upload; `None` if the command named no file.
    pub fn followed(&self) -> Result<Option<NamedUpload>, Error> {
        let Some(path) = &self.file else { return Ok(None) };
        let version = path.metadata().map_or((None, 0), |file| (file.modified().ok(), file.len()));
        let mut last = locked(&self.last_read);
        let id = match *last {
            Some((known, id)) if known == version && self.store.get(id).is_ok() => id,
            _ => last.insert((version, self.store.add(read_file(path)?))).1,
        };
        Ok(Some(NamedUpload {
            id,
            name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        }))
    }

    pub fn model(&self, draft: &Draft, channel: Channel) -> Result<Model, Error> {
        let (mut reading, mut options) = (self.settings.reading.clone(), self.settings.options.clone());
        let cancellation = options.cancellation.insert(Cancellation::default()).clone();
        reading.cancellation = Some(cancellation.clone());
        std::mem::replace(&mut *locked(&self.latest[channel as usize]), cancellation).cancel();
        let fields = &draft.options;
        let non_empty = |text: &str| Some(text.trim().to_owned()).filter(|text| !text.is_empty());
        if let Some(log) = &draft.log {
            let upload = self.store.get(log.id)?;
            let mut columns = self.settings.columns.clone();
            columns.case = non_empty(&fields.case).or(columns.case);
            columns.activity = non_empty(&fields.activity).or(columns.activity);
            columns.time = non_empty(&fields.time).or(columns.time);
            let mut known = locked(&upload.log);
            known.take_if(|known| known.0 != columns);
            let read = || {
                (
                    columns.clone(),
                    EventLog::from_shared_bytes(&log.name, upload.bytes.clone(), columns.clone()),
                )
            };
            options.log = Some(known.get_or_insert_with(read).1.clone());
        }
        reading.net = non_empty(&fields.net).or(reading.net);
        reading.initial_marking = non_empty(&fields.initial).or(reading.initial_marking);
        reading.final_markings =
            non_empty(&fields.r#final).map_or(reading.final_markings, |marking| vec![marking]);
        reading.assumptions.extend(fields.assume.lines().filter_map(non_empty));
        if fields.mentioned {
            reading.strings = Strings::Mentioned;
        }
        if fields.observed || reading.observed.is_some() {
            reading.observed.clone_from(&options.log);
        }
        let base_reading = ReadOptions {
            assumptions: Vec::new(),
            observed: None,
            net: reading.net.clone(),
            ..self.settings.reading.clone()
        };
        Ok(Model {
            name: draft.net.name.clone(),
            upload: self.store.get(draft.net.id)?,
            base_reading,
            reading,
            options,
        })
    }
}

impl Model {
    /// The net without the edits.
    pub fn original(&self) -> Result<Arc<Net>, Error> {
        let mut known = locked(&self.upload.net);
        if let Some((_, net)) = known.as_ref().filter(|known| known.0 == self.base_reading.net) {
            return Ok(net.clone());
        }
        let net = Arc::new(Net::from_bytes(&self.name, self.upload.bytes.to_vec(), &self.base_reading)?);
        *known = Some((self.base_reading.net.clone(), net.clone()));
        Ok(net)
    }

    /// The file with the edited guards, and otherwise unchanged. Edits of transitions that it no longer has
    /// are ignored.
    pub fn bytes(&self, edits: &Edits) -> Result<Vec<u8>, Error> {
        if edits.is_empty() {
            return Ok(self.upload.bytes.to_vec());
        }
        let net = &*self.original()?;
        let mut guards = Vec::new();
        for (id, guard) in edits {
            let Ok(transition) = net.transition_with_id(id) else { continue };
            if !net.has_plain_guard(transition) {
                let remedy = "convert the model first, with `convert --to pnml`";
                return Err(Error::new(
                    ErrorCode::Unsupported,
                    "this guard cannot be edited in its file",
                    remedy,
                ));
            }
            if *guard != net.guard_text(transition) {
                guards.push(Edit::SetGuard(transition, guard.clone()));
            }
        }
        net.edited_bytes(&guards)
    }

    pub fn net(&self, edits: &Edits) -> Result<Net, Error> {
        Net::from_bytes(&self.name, self.bytes(edits)?, &self.reading)
    }
}
