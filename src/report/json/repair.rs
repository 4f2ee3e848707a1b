//! The result of `repair`.

use serde::Serialize;

use super::change::Change;
use super::diagnostics::Note;
use super::witness::Witness;
use super::words::{RepairOutcome, Strategy};
use super::{SCHEMA_VERSION, transition_ids};
use crate::analysis::{Failure, Repair};
use crate::model::{TransitionRef, VariableId};
use crate::report::Layout;
use crate::scheduler::RunDifference;

/// What `repair` prints. The keys from `changes` to `log` are absent if there is no repair.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(in crate::report) struct RepairResult<'r> {
    schema: u8,
    file: &'r str,
    result: RepairOutcome,
    strategy: Strategy,
    /// What the result rests on besides the file.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    assumptions: Vec<String>,
    /// Why there is no repair.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'r str>,
    /// If there is none: whether it is proved that the strategy has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    proved_impossible: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    changes: Option<Vec<Change<'r>>>,
    /// The transitions that were removed.
    #[serde(skip_serializing_if = "Option::is_none")]
    removed: Option<Vec<&'r str>>,
    /// The transitions that were dead in the input.
    #[serde(skip_serializing_if = "Option::is_none")]
    dead_before: Option<Vec<&'r str>>,
    /// The dead transitions that stay.
    #[serde(skip_serializing_if = "Option::is_none")]
    kept_dead: Option<Vec<&'r str>>,
    /// The variables whose initial value was written into the file.
    #[serde(skip_serializing_if = "Option::is_none")]
    initialised: Option<Vec<&'r str>>,
    /// The string variables whose possible values were written into the file.
    #[serde(skip_serializing_if = "Option::is_none")]
    domains_written: Option<Vec<&'r str>>,
    /// Whether runs that could finish are no longer allowed.
    #[serde(skip_serializing_if = "Option::is_none")]
    lost_runs: Option<Amount>,
    /// Whether new runs are allowed.
    #[serde(skip_serializing_if = "Option::is_none")]
    added_runs: Option<Amount>,
    /// A run that is lost.
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<Witness<'r>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    added_run: Option<Witness<'r>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    removed_places: Option<Vec<&'r str>>,
    /// Whether it is proved that no repair within the strategy changes fewer guards.
    #[serde(skip_serializing_if = "Option::is_none")]
    proved_least: Option<bool>,
    /// The best few repairs, for `--pick`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    alternatives: Vec<Vec<Change<'r>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    log: Option<FreedCases>,
    notes: Vec<Note>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
enum Amount {
    None,
    Some,
    Unknown,
}

impl From<&RunDifference> for Amount {
    fn from(difference: &RunDifference) -> Self {
        match difference {
            RunDifference::None => Self::None,
            RunDifference::Possible => Self::Unknown,
            RunDifference::Shown(..) => Self::Some,
        }
    }
}

/// How many cases of the log were stuck, and how many of those no longer are.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct FreedCases {
    stuck: usize,
    freed: usize,
}

pub(in crate::report) fn repair<'r>(repair: &'r Repair, _: &Layout) -> RepairResult<'r> {
    let net = &repair.net;
    let (edits, failure) = (repair.result.as_ref().ok(), repair.result.as_ref().err());
    let spellings = |ids: &[VariableId]| ids.iter().map(|&id| net.variable(id).spelling.as_str()).collect();
    let dead_before = || transition_ids(net, net.transition_ids().filter(|id| repair.was_dead[id.index()]));
    RepairResult {
        schema: SCHEMA_VERSION,
        file: net.file(),
        result: repair.outcome().into(),
        strategy: repair.strategy.into(),
        assumptions: net.assumptions().to_vec(),
        reason: failure.map(Failure::reason),
        proved_impossible: failure.map(|failure| matches!(failure, Failure::Impossible(_))),
        changes: edits.is_some().then(|| Change::list(repair.changes())),
        removed: edits.is_some().then(|| repair.removed().iter().map(TransitionRef::id).collect()),
        dead_before: edits.is_some().then(dead_before),
        kept_dead: edits.map(|edits| transition_ids(net, edits.kept_dead.iter().copied())),
        initialised: edits.map(|edits| spellings(&edits.pinned)),
        domains_written: edits.map(|edits| spellings(&edits.pinned_strings)),
        lost_runs: edits.map(|edits| Amount::from(&edits.loss)),
        added_runs: edits.map(|edits| Amount::from(&edits.gain)),
        witness: repair.lost_run().map(Witness::from),
        added_run: repair.added_run().map(Witness::from),
        removed_places: edits
            .map(|edits| edits.removed_places.iter().map(|&id| net.place(id).id.as_str()).collect()),
        proved_least: edits.is_some().then(|| repair.is_least()),
        alternatives: repair.alternatives().into_iter().map(Change::list).collect(),
        log: edits.and_then(|edits| edits.freed).map(|(stuck, freed)| FreedCases { stuck, freed }),
        notes: if edits.is_some() { Note::list(&repair.notes()) } else { Note::list(net.notes()) },
    }
}
