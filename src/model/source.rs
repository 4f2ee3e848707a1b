//! What is kept of the file that a net was read from, for errors and for edits.

use std::ops::Range;
use std::time::Duration;

use super::VariableId;

/// What ProM goes by when it gives a transition its guard and its writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum PromKey {
    NodeId,
    Label,
    /// It has neither an id for ProM nor exactly one `<text>`.
    #[default]
    Nothing,
}

/// Where a transition stands in the decoded text of its file, in bytes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pub(crate) element: Range<usize>,
    /// The guard's raw text, if the file has it in one piece.
    pub(crate) guard: Option<Range<usize>>,
    /// Whether evaluating that text can divide by zero, or read a variable that has no value.
    pub(crate) may_be_undefined: bool,
    /// The variables that it writes whether or not its guard primes them.
    pub(crate) listed_writes: Vec<VariableId>,
    /// Its arcs and the references to it.
    pub(crate) attachments: Vec<Range<usize>>,
    /// How ProM finds it.
    pub(crate) prom_key: PromKey,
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
    /// The name of the file's encoding. `None` if it is gzipped, so that `text` does not stand in it.
    pub(crate) encoding: Option<&'static str>,
    pub(crate) spelling: Spelling,
    /// Whether it was read with `--init unset`.
    pub(crate) blocks_unset_reads: bool,
    /// The time for reading it, and again for reading a property or firing stored witnesses.
    pub(crate) time_limit: Option<Duration>,
    /// Where the `<net>` element has its end tag.
    pub(crate) net_end: usize,
    /// Whether that element has an id and a type, without which ProM opens no file.
    pub(crate) prom_opens: bool,
    /// Whether the final marking stands where ProM looks for it.
    pub(crate) prom_sees_final_marking: bool,
}
