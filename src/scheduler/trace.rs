//! The names of the methods, and the record of what each has done.

use std::fmt;
use std::str::FromStr;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use crate::base::error::{Error, ErrorCode};
use crate::base::text::listed;

macro_rules! methods {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// A way to answer questions about a net. It parses from its name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Method {
            $($(#[$doc])* $variant,)*
        }

        impl Method {
            /// Every method.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The name on the command line.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

methods! {
    /// Draws conclusions from the answers so far.
    Implications = "implications",
    /// Lists every marking, and runs fixpoints over the data on that graph.
    Listing = "listing",
    /// Runs the fixpoints on graphs reduced by stubborn sets, each of which preserves whether one goal is reachable.
    StubbornSets = "stubborn-sets",
    /// Runs the fixpoints on the markings that the guards allow, or on the nearest of them.
    GuardedListing = "guarded-listing",
    /// Runs the fixpoints on the Karp–Miller graph of an unbounded net.
    Coverability = "coverability",
    /// Random and guided runs with concrete values.
    Walks = "walks",
    /// Linear invariants and traps, from linear programs over the tokens.
    StateEquation = "state-equation",
    /// Which places can be marked together, and the values of a few variables while each is marked.
    LocalInvariants = "local-invariants",
    /// Proves that every case can finish: the control flow is sound, and at each decision all values allow a step
    /// towards the end.
    Progress = "progress",
    /// Markings and values together in decision diagrams.
    Saturation = "saturation",
    /// Nested formulas by way of simpler questions to the other methods.
    Lemmas = "lemmas",
    /// The other methods on a smaller net, sliced and fused for one goal.
    Reduction = "reduction",
    /// Invariants, ranking functions and closed sets, for loops that compute and for products.
    Induction = "induction",
    /// The other methods on a net in which one factor of each product has a few values.
    Samples = "samples",
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|method| method.as_str() == text.trim()).ok_or_else(|| {
            let names = listed(Self::ALL.iter().map(|method| method.as_str()), usize::MAX);
            Error::new(
                ErrorCode::Usage,
                format!("there is no method `{text}`"),
                format!("choose among {names}"),
            )
        })
    }
}

/// What one method has done. It displays as one line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TraceEntry {
    /// The method.
    pub method: Method,
    /// Its elementary operations. Unlike the time, they are the same in every run.
    pub work: u64,
    /// Its time.
    pub time: Duration,
    /// The questions that it settled, each with its answer.
    pub settled: Vec<String>,
}

impl fmt::Display for TraceEntry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let settled = if self.settled.is_empty() { "nothing".to_owned() } else { listed(&self.settled, 4) };
        let milliseconds = 1000.0 * self.time.as_secs_f64();
        let settled = crate::base::text::printable(&settled);
        write!(
            f,
            "{}: {} operations, {milliseconds:.2} ms, settled {settled}",
            self.method.as_str(),
            self.work
        )
    }
}

/// Collects a [`TraceEntry`] per method that was tried.
#[derive(Debug, Default)]
pub struct Trace(Mutex<Vec<TraceEntry>>);

impl Trace {
    /// The entries since the last call, in the order in which the methods were first tried.
    pub fn take(&self) -> Vec<TraceEntry> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub(super) fn add(&self, entry: TraceEntry) {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match entries.iter_mut().find(|known| known.method == entry.method) {
            Some(known) => {
                known.work += entry.work;
                known.time += entry.time;
                known.settled.extend(entry.settled);
            }
            None => entries.push(entry),
        }
    }
}
