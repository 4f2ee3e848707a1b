//! The files that the page has sent, in memory.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use indexmap::IndexMap;

use crate::base::limits::MAX_FILE_BYTES;
use crate::{Error, ErrorCode, EventLog, LogColumns, Net};

/// Beyond these, the file that was used longest ago goes.
const MOST_BYTES: usize = 4 * MAX_FILE_BYTES;
const MOST_FILES: usize = 64;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct UploadId(u64);

/// The bytes, and what has been read from them.
pub struct Upload {
    pub bytes: Arc<Vec<u8>>,
    /// With the id that chose it among the file's nets.
    pub net: Mutex<Option<(Option<String>, Arc<Net>)>>,
    pub log: Mutex<Option<(LogColumns, EventLog)>>,
}

#[derive(Default)]
pub struct Store(Mutex<(UploadId, IndexMap<UploadId, Arc<Upload>>)>);

/// No holder of a lock leaves its data half changed.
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
        while files.len() > MOST_FILES
            || files.values().map(|own| own.bytes.len()).sum::<usize>() > MOST_BYTES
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
