//! The files that the page has sent or asked for, in memory.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::base::limits::MAX_FILE_BYTES;
use crate::{Error, ErrorCode, EventLog, Net};

/// Beyond this, the least recently used file is dropped.
const MAX_BYTES: usize = 4 * MAX_FILE_BYTES;
/// Only this many of the most recently used files keep what was read from them.
const MAX_CACHED: usize = 8;

/// A hash of a file's content, so equal ids mean equal bytes.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct FileId(String);

impl FileId {
    pub fn of(bytes: &[u8]) -> Self {
        Self(Uuid::new_v5(&Uuid::nil(), bytes).simple().to_string())
    }

    /// Stands for the log that `--log` names. It is read from its path, since it may not fit into memory.
    pub fn of_command_line_log() -> Self {
        Self("log".to_owned())
    }
}

#[derive(Clone, PartialEq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct NamedFile {
    pub id: FileId,
    pub name: String,
}

/// A file's bytes, and what was last read from them.
#[derive(Default)]
pub struct StoredFile {
    pub bytes: Arc<Vec<u8>>,
    /// With the value of `--net` that selected it.
    pub net: Mutex<Option<(Option<String>, Arc<Net>)>>,
    pub log: Mutex<Option<EventLog>>,
}

impl StoredFile {
    pub fn new(bytes: Vec<u8>) -> Arc<Self> {
        Arc::new(Self { bytes: Arc::new(bytes), ..Self::default() })
    }
}

/// The files from the least to the most recently used.
#[derive(Default)]
pub struct Store(Mutex<IndexMap<FileId, Arc<StoredFile>>>);

/// Ignores poisoning, since no holder of a lock leaves its data half changed.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Store {
    pub fn add(&self, bytes: Vec<u8>) -> FileId {
        let id = FileId::of(&bytes);
        let mut files = locked(&self.0);
        let file = files.shift_remove(&id).unwrap_or_else(|| StoredFile::new(bytes));
        files.insert(id.clone(), file);
        while files.values().map(|file| file.bytes.len()).sum::<usize>() > MAX_BYTES {
            files.shift_remove_index(0);
        }
        for file in files.values_mut().rev().skip(MAX_CACHED) {
            *file = Arc::new(StoredFile { bytes: file.bytes.clone(), ..StoredFile::default() });
        }
        id
    }

    pub fn get(&self, id: &FileId) -> Result<Arc<StoredFile>, Error> {
        let mut files = locked(&self.0);
        let gone = || {
            Error::new(ErrorCode::Io, "the workbench no longer holds this file", "drop it on the page again")
        };
        let file = files.shift_remove(id).ok_or_else(gone)?;
        files.insert(id.clone(), file.clone());
        Ok(file)
    }
}
