//! The files that the page has sent, in memory.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use indexmap::IndexMap;

use crate::base::limits::MAX_FILE_BYTES;
use crate::{Error, ErrorCode, EventLog, LogColumns, Net};

/// Beyond these limits, the least recently used file is dropped.
const MAX_BYTES: usize = 4 * MAX_FILE_BYTES;
const MAX_FILES: usize = 64;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct UploadId(u64);

/// The bytes, and what has been read from them.
pub struct Upload {
    pub bytes: Arc<Vec<u8>>,
    /// The net that was last read from the bytes, with the id (`--net`) that selected it among the file's
    /// nets.
    pub net: Mutex<Option<(Option<String>, Arc<Net>)>>,
    pub log: Mutex<Option<(LogColumns, EventLog)>>,
}

/// The last id that was given out, and the uploads from the least to the most recently used.
#[derive(Default)]
pub struct Store(Mutex<(UploadId, IndexMap<UploadId, Arc<Upload>>)>);

/// Ignores poisoning, since no holder of a lock leaves its data half changed.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Store {
    pub fn add(&self, bytes: Vec<u8>) -> UploadId {
        let (last, files) = &mut *locked(&self.0);
        last.0 += 1;
        files.insert(
            *last,
            Arc::new(Upload { bytes: Arc::new(bytes), net: Mutex::default(), log: Mutex::default() }),
        );
        while files.len() > MAX_FILES
            || files.values().map(|file| file.bytes.len()).sum::<usize>() > MAX_BYTES
        {
            files.shift_remove_index(0);
        }
        *last
    }

    pub fn get(&self, id: UploadId) -> Result<Arc<Upload>, Error> {
        let files = &mut locked(&self.0).1;
        let gone = || {
            Error::new(ErrorCode::Io, "the workbench no longer holds this file", "drop it on the page again")
        };
        let upload = files.shift_remove(&id).ok_or_else(gone)?;
        files.insert(id, upload.clone());
        Ok(upload)
    }
}
