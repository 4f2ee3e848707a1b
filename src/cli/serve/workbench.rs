//! What the server keeps between questions. It knows files, and nothing of what a page has done to them.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use serde::Serialize;

use super::fields::{Field, Flags, fields};
use super::store::{FileId, NamedFile, Store, locked};
use crate::report::Layouts;
use crate::{Conformance, Error, EventLog, LogColumns, read_file};

/// Two writes this close may get the same modification time, so a younger file is read again at each look.
const TIME_RESOLUTION: Duration = Duration::from_secs(2);

/// The modification time and the size of a file.
type FileVersion = (Option<SystemTime>, u64);

/// All that the alignments of a log depend on.
#[derive(Clone, PartialEq)]
pub struct AlignmentInputs {
    /// With the user's edits.
    pub net: NamedFile,
    pub log: Option<NamedFile>,
    pub options: Flags,
    pub incomplete: bool,
}

#[derive(Clone)]
pub struct AlignedLog {
    pub inputs: AlignmentInputs,
    pub result: Arc<Conformance<'static>>,
}

pub struct Workbench {
    file: Option<PathBuf>,
    flags: Flags,
    /// The log that `--log` names.
    log: Mutex<Option<EventLog>>,
    last_read: Mutex<Option<(FileVersion, FileId)>>,
    pub store: Store,
    pub layouts: Layouts,
    /// The latest, so that another case is shown without aligning the log again.
    pub aligned: Mutex<Option<AlignedLog>>,
}

/// What the command line has set up.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Session {
    /// The path of the file that is followed.
    path: Option<String>,
    log: Option<NamedFile>,
    options: Flags,
    fields: Vec<Field>,
}

impl Workbench {
    pub fn new(file: Option<PathBuf>, flags: Flags, log: Option<EventLog>) -> Self {
        let (last_read, store, layouts, aligned) = Default::default();
        Self { file, flags, log: Mutex::new(log), last_read, store, layouts, aligned }
    }

    pub fn session(&self) -> Session {
        let named =
            |log: &EventLog| NamedFile { id: FileId::of_command_line_log(), name: log.name().to_owned() };
        Session {
            path: self.file.as_ref().map(|path| path.display().to_string()),
            log: locked(&self.log).as_ref().map(named),
            options: self.flags.clone(),
            fields: fields(),
        }
    }

    /// The present content of the file; `None` if the command named no file.
    pub fn followed(&self) -> Result<Option<NamedFile>, Error> {
        let Some(path) = &self.file else { return Ok(None) };
        let version = path.metadata().map_or((None, 0), |file| (file.modified().ok(), file.len()));
        let mut last = locked(&self.last_read);
        let id = match &*last {
            Some((known, id)) if *known == version && self.store.get(id).is_ok() => id.clone(),
            _ => self.store.add(read_file(path)?),
        };
        let is_recent =
            version.0.and_then(|time| time.elapsed().ok()).is_some_and(|age| age < TIME_RESOLUTION);
        *last = (!is_recent).then(|| (version, id.clone()));
        Ok(Some(NamedFile { id, name: path.file_name().unwrap_or_default().to_string_lossy().into_owned() }))
    }

    /// The same log is given again while the columns stay, because it remembers the values that it shows.
    pub fn log(&self, file: &NamedFile, columns: LogColumns) -> Result<EventLog, Error> {
        if file.id == FileId::of_command_line_log()
            && let Some(log) = &mut *locked(&self.log)
        {
            *log = log.with_columns(columns);
            return Ok(log.clone());
        }
        let stored = self.store.get(&file.id)?;
        let mut known = locked(&stored.log);
        let log = match &*known {
            Some(log) if log.name() == file.name => log.with_columns(columns),
            _ => EventLog::from_shared_bytes(&file.name, stored.bytes.clone(), columns),
        };
        Ok(known.insert(log).clone())
    }
}
