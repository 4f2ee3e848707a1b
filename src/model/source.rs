//! What is kept of the file that a net was read from, for errors and for edits.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::{Editor, VariableId};
use crate::base::encoding::Storage;

/// Where a transition stands in the decoded text of its file, in bytes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pub(crate) element: Range<usize>,
    /// The guard's raw text, if the file has it in one piece.
    pub(crate) guard: Option<Range<usize>>,
    /// An id that the modelling tool keeps when it exports the net again, such as ProM's `localNodeID`.
    pub(crate) lasting_id: Option<Range<usize>>,
    /// Whether evaluating the guard's text can divide by zero, or read a variable that has no value.
    pub(crate) may_be_undefined: bool,
    /// The variables that the transition writes whether or not its guard primes them.
    pub(crate) listed_writes: Vec<VariableId>,
    /// The variables that it writes only by `--writers observed`.
    pub(crate) observed_writes: Vec<VariableId>,
}

/// How a file's guards tell new values from old ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Spelling {
    /// `x'` and `x`
    #[default]
    Primes,
    /// `x_w` and `x_r`
    Suffixes,
    /// `x` is the new value wherever the transition writes it.
    UnprimedWrites,
    /// pm4py's rules, with raw column names and old values only.
    DecisionRules,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Source {
    pub(crate) file: String,
    pub(crate) text: String,
    /// The usual extension of files in its format.
    pub(crate) extension: &'static str,
    pub(crate) storage: Storage,
    pub(crate) spelling: Spelling,
    /// Whether it was read with `--init unset`.
    pub(crate) blocks_unset_reads: bool,
    /// The time limit for reading the file. It applies again to reading a property or replaying witnesses.
    pub(crate) time_limit: Option<Duration>,
    /// `None` if the front end cannot change its files.
    pub(crate) editor: Option<Arc<dyn Editor>>,
}
