//! Stated limits, and the budget that every long computation draws on.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use super::memory::{ExceededLimit, MemoryWatch};

/// Bytes of one input file, also after it is unzipped.
pub(crate) const MAX_FILE_BYTES: usize = 128 << 20;
/// Bytes of one row, tag, text or comment of an event log.
pub(crate) const MAX_LOG_TOKEN_BYTES: usize = 16 << 20;
/// Bytes of memory for one case of an event log, and for the names of its activities and attributes.
pub(crate) const MAX_LOG_PART_BYTES: usize = 256 << 20;
/// Bytes that the sheets of a workbook unpack to. A million rows of twenty cells take about that.
pub(crate) const MAX_WORKBOOK_BYTES: usize = 1 << 30;
/// Bytes of the name of an element in an event log.
pub(crate) const MAX_LOG_ELEMENT_NAME_BYTES: usize = 1000;
/// XML elements inside one another.
pub(crate) const MAX_XML_DEPTH: usize = 10_000;
/// Parentheses inside one another.
pub(crate) const MAX_PARENTHESES: usize = 100_000;
/// Operators inside one another; a chain of `&&`, or of `||`, counts once.
pub(crate) const MAX_OPERATOR_DEPTH: usize = 20_000;
/// Operators and operands in one guard.
pub(crate) const MAX_GUARD_SIZE: usize = 10_000_000;
/// Operators and operands in one property.
pub(crate) const MAX_PROPERTY_SIZE: usize = 20_000;
/// Digits of a constant.
pub(crate) const MAX_DIGITS: usize = 10_000;
/// Variables in one product.
pub(crate) const MAX_DEGREE: usize = 16;
/// Variables of one model.
pub(crate) const MAX_VARIABLES: usize = 100_000;
/// Cases that one step of integer reasoning may enumerate.
pub(crate) const MAX_CASES: i64 = 100_000;

/// The time allowed for drawing a net, however short the time limit is. It is enough for a net of usual size.
pub(crate) const LEAST_TIME: Duration = Duration::from_millis(500);
/// Work between two checks of the clock. It is small because one unit can be a pass over a huge net.
const WORK_BETWEEN_CHECKS: u64 = 256;
/// Work between two checks of memory. A check takes microseconds, and this much work allocates a few megabytes.
const WORK_BETWEEN_MEMORY_CHECKS: u64 = 1 << 15;

/// The stack that recursion up to the depth limits above can need.
const REQUIRED_STACK_BYTES: usize = 192 << 20;
/// The size of the stack that is allocated if less than that is left.
const NEW_STACK_BYTES: usize = 256 << 20;

/// Runs `work` on a stack that the limits above cannot exhaust. Untouched pages cost nothing.
pub(crate) fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(REQUIRED_STACK_BYTES, NEW_STACK_BYTES, work)
}

/// Why a computation ended without an answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Stop {
    #[error("the time limit of {} s was reached (--timeout)", .0.as_secs_f64())]
    Time(Duration),
    #[error("the limit of {0} markings was reached (--max-markings)")]
    Markings(usize),
    #[error("the memory limit of {0} MB was reached (--max-memory)")]
    Memory(usize),
    #[error("the system lets this process have only {0} MB of memory")]
    SystemMemory(usize),
    #[error("a place would hold more than 2^63 tokens")]
    Tokens,
    /// Holds the name of the place that appears to be unbounded.
    #[error("tokens can pile up without end on `{0}`, and the guards were not found to stop that")]
    Unbounded(String),
    #[error("the caller cancelled it")]
    Cancelled,
    /// Never reaches the user: the caller that set the allowance catches it.
    #[error("an allowance of work ran out")]
    Allowance,
    /// Linear arithmetic with remainders cannot state the exact result. Another method may still find the
    /// answer.
    #[error("{0}")]
    Inexpressible(String),
    /// A cross-check of our own work failed, so the result is withheld.
    #[error("an internal check failed, please report it: {0}")]
    Internal(String),
}

impl Stop {
    pub(crate) fn not_linear() -> Self {
        Self::Inexpressible("a product or quotient of variables is not linear".to_owned())
    }

    pub(crate) fn disagreement() -> Self {
        Self::Internal("two methods disagree".to_owned())
    }

    /// Whether a graph or table got too large, so that a smaller one may still be built.
    pub(crate) fn is_about_size(&self) -> bool {
        matches!(self, Self::Unbounded(_) | Self::Markings(_) | Self::Tokens) || self.is_about_memory()
    }

    pub(crate) fn is_about_memory(&self) -> bool {
        matches!(self, Self::Memory(_) | Self::SystemMemory(_))
    }
}

pub(crate) type Limited<T> = Result<T, Stop>;

pub(crate) trait Expressible<T> {
    /// Turns `Stop::Inexpressible` into `Ok(None)`, for a caller that can go on without the result.
    fn expressible(self) -> Limited<Option<T>>;
}

impl<T> Expressible<T> for Limited<T> {
    fn expressible(self) -> Limited<Option<T>> {
        match self {
            Err(Stop::Inexpressible(_)) => Ok(None),
            other => other.map(Some),
        }
    }
}

/// Counters that another thread can read while a verification runs.
#[derive(Debug, Default)]
pub struct Progress {
    markings: AtomicU64,
    work: AtomicU64,
    log_read: AtomicU64,
    log_size: AtomicU64,
}

impl Progress {
    /// The markings found by the latest exploration.
    pub fn markings(&self) -> u64 {
        self.markings.load(Ordering::Relaxed)
    }

    /// While an event log is being read: the bytes read so far, and the size of the log in bytes.
    pub fn log(&self) -> Option<(u64, u64)> {
        let (read, size) = (self.log_read.load(Ordering::Relaxed), self.log_size.load(Ordering::Relaxed));
        (read < size).then_some((read, size))
    }

    pub(crate) fn set_log(&self, read: u64, size: u64) {
        self.log_read.store(read, Ordering::Relaxed);
        self.log_size.store(size, Ordering::Relaxed);
    }

    /// The elementary operations done so far.
    pub fn work(&self) -> u64 {
        self.work.load(Ordering::Relaxed)
    }
}

/// Stops a verification from another thread. What was decided by then is kept, and the rest is unknown.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// Stops all work whose [`Options`](crate::Options) hold a clone of this, now and later.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Self::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The time, memory and work that one verification may use.
///
/// Work is bounded in two ways. Allowances nest, and each is caught by the call of [`Self::within`] that set it.
/// The ceiling bounds a method's whole turn, and the scheduler can lower it while the turn runs.
#[derive(Debug)]
pub(crate) struct Budget {
    timeout: Option<Duration>,
    started: Cell<Instant>,
    megabytes: usize,
    memory: MemoryWatch,
    next_memory_check: Cell<u64>,
    work: Cell<u64>,
    /// The value of `work` at which the limits are next checked.
    next_check: Cell<u64>,
    /// The value of `work` at which the innermost allowance runs out.
    allowance_end: Cell<u64>,
    /// The value of `work` at which the current turn ends.
    ceiling: Cell<u64>,
    progress: Option<Arc<Progress>>,
    cancellations: Vec<Cancellation>,
}

impl Budget {
    pub(crate) fn new(timeout: Option<Duration>, megabytes: usize, progress: Option<Arc<Progress>>) -> Self {
        let started = Cell::new(Instant::now());
        Self {
            timeout,
            started,
            megabytes,
            memory: MemoryWatch::default(),
            next_memory_check: Cell::new(WORK_BETWEEN_MEMORY_CHECKS),
            work: Cell::new(0),
            next_check: Cell::new(0),
            allowance_end: Cell::new(u64::MAX),
            ceiling: Cell::new(u64::MAX),
            progress,
            cancellations: Vec::new(),
        }
    }

    pub(crate) fn timed(timeout: Option<Duration>) -> Self {
        Self::new(timeout, usize::MAX, None)
    }

    /// Makes the memory limit hold for the whole process, and not just for each table.
    pub(crate) fn for_whole_process(self) -> Self {
        Self { memory: MemoryWatch::with_limit(self.megabytes), ..self }
    }

    pub(crate) fn cancelled_by(mut self, cancellation: Option<Cancellation>) -> Self {
        self.cancellations.extend(cancellation);
        self
    }

    /// Starts the time limit anew. The count of work goes on.
    pub(crate) fn restart(&self) {
        self.next_check.set(0);
        self.started.set(Instant::now());
    }

    /// Counts the time limit from an earlier moment, so that several budgets share one.
    pub(crate) fn started_at(&self, start: Instant) {
        self.started.set(start);
    }

    pub(crate) fn work(&self) -> u64 {
        self.work.get()
    }

    /// Runs `task`, and returns `None` if it takes more than about `work`. If an enclosing allowance or the ceiling
    /// has run out as well, the error is passed on to whoever set that.
    ///
    /// Work is counted, not timed, so that every decision based on it is repeatable.
    pub(crate) fn within<T>(&self, work: u64, task: impl FnOnce() -> Limited<T>) -> Limited<Option<T>> {
        let outer = self.allowance_end.get();
        self.allowance_end.set(self.work.get().saturating_add(work).min(outer));
        let result = task();
        self.allowance_end.set(outer);
        match result {
            Err(Stop::Allowance) if self.work.get() <= outer.min(self.ceiling.get()) => Ok(None),
            other => other.map(Some),
        }
    }

    /// Like [`Self::within`], but also returns `None` if the result is inexpressible.
    pub(crate) fn try_within<T>(&self, work: u64, task: impl FnOnce() -> Limited<T>) -> Limited<Option<T>> {
        Ok(self.within(work, task).expressible()?.flatten())
    }

    /// Like [`Self::try_within`], for a search that may also find nothing.
    pub(crate) fn find_within<T>(
        &self,
        work: u64,
        search: impl FnOnce() -> Limited<Option<T>>,
    ) -> Limited<Option<T>> {
        Ok(self.try_within(work, search)?.flatten())
    }

    /// Runs `task` with a ceiling of `work`, which [`Self::lower_ceiling`] can cut short. Unlike [`Self::within`],
    /// it leaves [`Stop::Allowance`] to the caller.
    pub(crate) fn under_ceiling<T>(&self, work: u64, task: impl FnOnce() -> Limited<T>) -> Limited<T> {
        let outer = self.ceiling.get();
        self.lower_ceiling(work);
        let result = task();
        self.ceiling.set(outer);
        result
    }

    /// Runs `task` with the ceiling suspended, so the task must bound its own work. That work still counts
    /// against the ceiling afterwards.
    pub(crate) fn beyond_ceiling<T>(&self, task: impl FnOnce() -> Limited<T>) -> Limited<T> {
        let ceiling = self.ceiling.replace(u64::MAX);
        let result = task();
        self.ceiling.set(ceiling.min(self.ceiling.get()));
        result
    }

    /// Leaves at most `work` to the task that runs under the ceiling.
    pub(crate) fn lower_ceiling(&self, work: u64) {
        self.ceiling.set(self.work.get().saturating_add(work).min(self.ceiling.get()));
    }

    /// Whether an allowance that is in force has run out.
    pub(crate) fn is_spent(&self) -> bool {
        self.work.get() > self.allowance_end.get().min(self.ceiling.get())
    }

    /// Counts work, and fails if a limit has been reached. Limits are checked only every so often.
    #[inline]
    pub(crate) fn spend(&self, work: usize) -> Limited<()> {
        self.work.set(self.work.get() + work as u64);
        if self.work.get() < self.next_check.get() { Ok(()) } else { self.check_limits() }
    }

    /// Counts work without checking any limit, so that a result which is already computed is not thrown away.
    pub(crate) fn charge(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    #[cold]
    fn check_limits(&self) -> Limited<()> {
        if let Some(progress) = &self.progress {
            progress.work.store(self.work.get(), Ordering::Relaxed);
        }
        self.time_left()?;
        self.next_check.set(self.work.get() + WORK_BETWEEN_CHECKS);
        if self.work.get() >= self.next_memory_check.get() {
            self.check_memory()?;
        }
        if self.is_spent() { Err(Stop::Allowance) } else { Ok(()) }
    }

    fn check_memory(&self) -> Limited<()> {
        self.next_memory_check.set(self.work.get() + WORK_BETWEEN_MEMORY_CHECKS);
        match self.memory.check() {
            None => Ok(()),
            Some(ExceededLimit::Requested) => Err(Stop::Memory(self.megabytes)),
            Some(ExceededLimit::System { megabytes }) => Err(Stop::SystemMemory(megabytes)),
        }
    }

    /// What is left of the time limit, if there is one.
    pub(crate) fn time_left(&self) -> Limited<Option<Duration>> {
        if self.cancellations.iter().any(Cancellation::is_cancelled) {
            return Err(Stop::Cancelled);
        }
        let left = |limit: Duration| limit.checked_sub(self.started.get().elapsed()).ok_or(Stop::Time(limit));
        self.timeout.map(left).transpose()
    }

    /// Fails if a table of this size exceeds the memory limit.
    pub(crate) fn hold(&self, bytes: usize) -> Limited<()> {
        // A reported size covers several vectors, and only one of them grows at a time.
        self.expect_growth(bytes / 3);
        if bytes >> 20 >= self.megabytes { Err(Stop::Memory(self.megabytes)) } else { Ok(()) }
    }

    /// Tells the next memory check that a table may allocate `bytes` bytes at once.
    #[inline]
    pub(crate) fn expect_growth(&self, bytes: usize) {
        self.memory.expect_growth(bytes);
    }

    /// The least size that [`Self::hold`] refuses.
    pub(crate) fn max_bytes(&self) -> usize {
        self.megabytes.saturating_mul(1 << 20)
    }

    /// Reports the size of the current exploration to [`Progress`].
    pub(crate) fn found_markings(&self, count: usize) {
        if let Some(progress) = &self.progress {
            progress.markings.store(count as u64, Ordering::Relaxed);
        }
    }
}

#[cfg(test)]
mod tests;
