//! Works on the cases of a log on all cores, while another thread reads it.

use std::collections::BTreeMap;
use std::sync::mpsc::sync_channel;
use std::sync::{Mutex, PoisonError};

use crate::base::error::{Error, ErrorCode};
use crate::base::limits::{Cancellation, Stop, with_deep_stack};
use crate::logs::{Case, EventLog, Vocabulary};
use crate::model::Net;
use crate::scheduler::Options;

/// Cases go to the workers in batches of about this many bytes. The first batches are smaller, so that all
/// workers get a part of a short log.
const BATCH_BYTES: usize = 128 << 10;
const FIRST_BATCH_BYTES: usize = 8 << 10;
const BATCHES_IN_FLIGHT: usize = 8;
/// One reader cannot feed more workers than this.
const MAX_WORKERS: usize = 8;

/// The results in the order of the log, and what the log has shown.
pub(super) struct Processed<R> {
    pub(super) results: Vec<R>,
    /// The limit that ended the work early, in which case `results` has only the first cases.
    pub(super) vocabulary: Result<Vocabulary, Error>,
}

/// An invalid log is an error, while a limit only cuts the results short.
pub(super) fn each_case<W, R: Send>(
    (net, log): (&Net, &EventLog),
    options: &Options,
    new_worker: impl Fn() -> Result<W, Error> + Sync,
    work: impl Fn(&mut W, Case) -> Result<R, Error> + Sync,
) -> Result<Processed<R>, Error> {
    let is_abandoned = Cancellation::default();
    let (sender, receiver) = sync_channel::<Vec<Case>>(BATCHES_IN_FLIGHT);
    let abandoned = is_abandoned.clone();
    let read = move || {
        let budget = Options { progress: None, ..options.clone() }.budget().cancelled_by(Some(abandoned));
        let (mut batch, mut bytes, mut limit) = (Vec::new(), 0, FIRST_BATCH_BYTES);
        let vocabulary = log.read_for(net, &budget, &mut |case| {
            bytes += case.held_bytes();
            batch.push(case);
            if bytes >= limit {
                (bytes, limit) = (0, BATCH_BYTES.min(limit + limit / 8));
                sender.send(std::mem::take(&mut batch)).map_err(|_| Error::from(Stop::Cancelled))?;
            }
            Ok(())
        });
        _ = sender.send(batch);
        vocabulary
    };
    std::thread::scope(|threads| {
        let reader = std::thread::Builder::new()
            .spawn_scoped(threads, read)
            .map_err(|error| Stop::Internal(format!("no thread for the log: {error}")))?;
        let (results, failure) = in_parallel(receiver.into_iter(), new_worker, work);
        if failure.is_some() {
            is_abandoned.cancel();
        }
        let read = reader
            .join()
            .map_err(|_| Stop::Internal("the thread that reads the log has ended".to_owned()))?;
        match failure.map_or(read, Err) {
            Err(error) if error.code() != ErrorCode::Limit => Err(error),
            vocabulary => Ok(Processed { results, vocabulary }),
        }
    })
}

/// The results of `work` in the order of the items, up to the first error.
pub(super) fn in_parallel<T, W, R: Send>(
    batches: impl Iterator<Item = Vec<T>> + Send,
    new_worker: impl Fn() -> Result<W, Error> + Sync,
    work: impl Fn(&mut W, T) -> Result<R, Error> + Sync,
) -> (Vec<R>, Option<Error>) {
    let queue = Mutex::new(Some(batches.enumerate()));
    let finished =
        Mutex::new(Finished { results: Vec::new(), failure: None, next_batch: 0, waiting: BTreeMap::new() });
    let work_on_batches = || {
        let mut worker = None;
        while let Some((index, batch)) = queue.lock().ok().and_then(|mut batches| batches.as_mut()?.next()) {
            let mut results = Vec::with_capacity(batch.len());
            let failure = batch.into_iter().try_for_each(|item| {
                let worker = match &mut worker {
                    Some(worker) => worker,
                    unset => unset.insert(new_worker()?),
                };
                work(worker, item).map(|result| results.push(result))
            });
            if failure.is_err()
                && let Ok(mut batches) = queue.lock()
            {
                *batches = None;
            }
            if let Ok(mut finished) = finished.lock() {
                finished.add(index, results, failure.err());
            }
        }
    };
    std::thread::scope(|threads| {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        for _ in 1..cores.min(MAX_WORKERS) {
            // Without a further thread, this one does all the work.
            _ = std::thread::Builder::new().spawn_scoped(threads, || with_deep_stack(work_on_batches));
        }
        with_deep_stack(work_on_batches);
    });
    let Finished { results, failure, .. } = finished.into_inner().unwrap_or_else(PoisonError::into_inner);
    (results, failure)
}

/// Batches are joined as soon as those before them are done, so the results are never in memory twice.
struct Finished<R> {
    results: Vec<R>,
    failure: Option<Error>,
    next_batch: usize,
    waiting: BTreeMap<usize, (Vec<R>, Option<Error>)>,
}

impl<R> Finished<R> {
    fn add(&mut self, batch: usize, results: Vec<R>, failure: Option<Error>) {
        self.waiting.insert(batch, (results, failure));
        while self.failure.is_none()
            && let Some((results, failure)) = self.waiting.remove(&self.next_batch)
        {
            self.results.extend(results);
            self.failure = failure;
            self.next_batch += 1;
        }
    }
}
