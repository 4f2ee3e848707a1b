//! Work on a thread of its own, so that Python goes on, shows progress, and sees Ctrl-C.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use dpn_verify::{Cancellation, Error, Options, Progress, Report};
use pyo3::exceptions::{PyException, PyRuntimeError};
use pyo3::prelude::*;

use crate::request::{Job, Request};

const BETWEEN_LOOKS: Duration = Duration::from_millis(100);

pyo3::create_exception!(dpn_verify._native, Failure, PyException, "Bad input, as its JSON and its text.");

pub fn failure(error: &Error) -> PyErr {
    Failure::new_err((error.to_json(), error.to_string()))
}

/// `tick` is called now and then with the markings, the operations, and the bytes read of the log.
pub fn run<T: Send + 'static>(
    request: Request,
    tick: &Bound<'_, PyAny>,
    work: impl FnOnce(Job) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let (progress, cancellation) = (Arc::<Progress>::default(), Cancellation::default());
    let mut options = Options::default();
    options.progress = Some(progress.clone());
    options.cancellation = Some(cancellation.clone());
    let look = || tick.call1((progress.markings(), progress.work(), progress.log())).map(drop);
    let result = wait(tick.py(), move || request.job(options).and_then(work), look);
    result.inspect_err(|_| cancellation.cancel())?.map_err(|error| failure(&error))
}

/// Calls `look` now and then until `work` is done. After Ctrl-C the work is left to end alone.
pub fn wait<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> T + Send + 'static,
    look: impl Fn() -> PyResult<()>,
) -> PyResult<T> {
    let (sender, receiver) = channel();
    std::thread::Builder::new().spawn(move || _ = sender.send(work()))?;
    let receiver = Mutex::new(receiver);
    loop {
        match py
            .detach(|| receiver.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(BETWEEN_LOOKS))
        {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("the verifier failed, please report it"));
            }
            Err(RecvTimeoutError::Timeout) => py.check_signals().and_then(|()| look())?,
        }
    }
}
