//! How to verify, and within which limits.

use crate::logs::EventLog;
use std::sync::Arc;
use std::time::Duration;

use super::{Method, Trace};
use crate::base::limits::{Budget, Cancellation, Progress};
use crate::checker::{Algorithm, Runs};
use crate::sets::Backend;

/// When interleavings that make no difference are skipped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reduction {
    /// On graphs of more than 1,000 markings. Smaller graphs are listed in full, which gives shortest runs
    /// and every marking where a case gets stuck.
    #[default]
    WhenLarge,
    /// Wherever the net allows it.
    Always,
    /// Every interleaving is explored.
    Never,
}

/// Settings of a [`Verifier`](crate::Verifier). Start from the default and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The time that each question may take. The default is 30 seconds.
    pub timeout: Option<Duration>,
    /// The most markings to explore. `None` means 5 million, and 20,000 for [`info`](crate::Verifier::info).
    pub max_markings: Option<usize>,
    /// The megabytes that any one table may take. The default is 4096. The system's limits on the process hold too.
    pub max_megabytes: usize,
    /// When interleavings are skipped.
    pub reduction: Reduction,
    /// The runs that properties speak about.
    pub runs: Runs,
    /// Whether an [`Answer`](crate::Answer) has the configuration map.
    pub map: bool,
    /// Whether an [`Answer`](crate::Answer) keeps its automata for drawing.
    pub automata: bool,
    /// How `E ψ` is decided.
    pub algorithm: Algorithm,
    /// How sets of valuations are represented.
    pub backend: Backend,
    /// Counters to update while working.
    pub progress: Option<Arc<Progress>>,
    /// Lets another thread stop the work.
    pub cancellation: Option<Cancellation>,
    /// The methods that may be used. `None` means all.
    pub methods: Option<Vec<Method>>,
    /// Collects which method settled which question, and at what cost.
    pub trace: Option<Arc<Trace>>,
    /// Cases to replay beside a soundness verdict, and for a repair to keep. They never change a verdict.
    pub log: Option<EventLog>,
    /// Whether `max_megabytes` also bounds the whole process. Only the command sets this, because a library
    /// shares its process with the caller.
    pub(crate) owns_process: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            timeout: Some(Duration::from_secs(30)),
            max_markings: None,
            max_megabytes: 4096,
            reduction: Reduction::default(),
            runs: Runs::default(),
            map: false,
            automata: false,
            algorithm: Algorithm::default(),
            backend: Backend::default(),
            progress: None,
            cancellation: None,
            methods: None,
            trace: None,
            log: None,
            owns_process: false,
        }
    }
}

impl Options {
    pub(crate) fn budget(&self) -> Budget {
        let budget = Budget::new(self.timeout, self.max_megabytes, self.progress.clone())
            .cancelled_by(self.cancellation.clone());
        if self.owns_process { budget.for_whole_process() } else { budget }
    }

    /// A budget whose time limit counts from `start`, for one of several threads that share it.
    pub(crate) fn budget_since(&self, start: std::time::Instant) -> Budget {
        let budget = self.budget();
        budget.started_at(start);
        budget
    }

    /// The same options, with just these methods.
    pub(crate) fn with_methods(&self, methods: &[Method]) -> Self {
        Self { methods: Some(methods.to_vec()), ..self.clone() }
    }

    pub(crate) fn allows(&self, method: Method) -> bool {
        self.methods.as_ref().is_none_or(|methods| methods.contains(&method))
    }

    pub(super) fn marking_limit(&self) -> usize {
        // Vertices are numbered in 32 bits.
        self.max_markings.unwrap_or(5_000_000).clamp(1, 1 << 30)
    }
}
