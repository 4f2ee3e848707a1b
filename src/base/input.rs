//! Reading a whole file or pipe, within limits of size and time.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::sync::mpsc::{RecvTimeoutError, SyncSender, sync_channel};
use std::time::Duration;

use super::encoding::check_size;
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::{Budget, MAX_FILE_BYTES, Stop};

const CHUNK_BYTES: usize = 1 << 16;
const CHUNKS_IN_FLIGHT: usize = 16;
/// While a pipe is silent, the time limit and cancellation are checked this often.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Reads a whole file, or standard input for `-`, up to the size limit.
pub fn read_file(path: impl AsRef<Path>) -> Result<Vec<u8>, Error> {
    read_file_within(path.as_ref(), &Budget::timed(None))
}

/// Like [`read_file`], but waits for a pipe only as long as `budget` allows.
pub(crate) fn read_file_within(path: &Path, budget: &Budget) -> Result<Vec<u8>, Error> {
    let bytes = if is_regular_file(path) {
        read_regular_file(path)
    } else {
        read_pipe(path, budget, |length| check_size(length as u64), unreadable)
    };
    bytes.map_err(|error| error.in_file(&path.display().to_string()))
}

pub(crate) fn is_regular_file(path: &Path) -> bool {
    path != Path::new("-") && path.is_file()
}

fn unreadable(error: io::Error) -> Error {
    Error::new(ErrorCode::Io, format!("cannot read the file: {error}"), "check the path and its permissions")
}

fn read_regular_file(path: &Path) -> Result<Vec<u8>, Error> {
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    check_size(size)?;
    let mut bytes = Vec::with_capacity(size as usize + 1);
    file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

/// Reads standard input for `-`, or a FIFO or device, for as long as `check_length` accepts the total.
///
/// Opening and reading can block and cannot be interrupted, so another thread does both. If the time runs
/// out, that thread stays until the pipe next delivers or closes.
pub(crate) fn read_pipe(
    path: &Path,
    budget: &Budget,
    check_length: impl Fn(usize) -> Result<(), Error>,
    unreadable: fn(io::Error) -> Error,
) -> Result<Vec<u8>, Error> {
    let (sender, receiver) = sync_channel(CHUNKS_IN_FLIGHT);
    let path = path.to_owned();
    let forward = move || {
        if let Err(error) = send_chunks(&path, &sender) {
            _ = sender.send(Err(error));
        }
    };
    std::thread::Builder::new().spawn(forward).map_err(unreadable)?;
    let mut bytes = Vec::new();
    loop {
        match receiver.recv_timeout(POLL_INTERVAL) {
            Ok(chunk) => {
                let chunk = chunk.map_err(unreadable)?;
                check_length(bytes.len() + chunk.len())?;
                bytes.try_reserve(chunk.len()).map_err(|error| unreadable(error.into()))?;
                bytes.extend_from_slice(&chunk);
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
        budget.time_left().map_err(unfinished)?;
    }
    bytes.shrink_to_fit();
    Ok(bytes)
}

fn send_chunks(path: &Path, sender: &SyncSender<io::Result<Vec<u8>>>) -> io::Result<()> {
    let mut pipe: Box<dyn Read> =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut buffer = vec![0; CHUNK_BYTES];
    loop {
        let count = match pipe.read(&mut buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            count => count?,
        };
        if count == 0 || sender.send(Ok(buffer[..count].to_vec())).is_err() {
            return Ok(());
        }
    }
}

fn unfinished(stop: Stop) -> Error {
    Error::new(
        ErrorCode::Limit,
        format!("the input has not ended: {stop}"),
        "check the program that writes it, or raise --timeout",
    )
}
