//! Results as JSON. Keys are only ever added.
//!
//! `schema/results.schema.json` is generated from these structs, and their doc comments become its descriptions.

mod answer;
mod change;
mod conformance;
mod diagnostics;
mod model;
mod repair;
mod rules;
#[cfg(test)]
pub(crate) mod schema;
mod soundness;
mod witness;
mod words;

pub(super) use answer::answer;
pub(super) use conformance::{conform_summary, conformance};
pub(super) use diagnostics::error;
pub(super) use model::{info, replay};
pub(super) use repair::repair;
pub(super) use soundness::soundness;
#[cfg(feature = "cli")]
pub(crate) use words::{CertificateState, CertificateStatus, Outcome, RepairOutcome, Verdict};

use crate::model::{Net, TransitionId};

const SCHEMA_VERSION: u8 = 1;

fn transition_ids(net: &Net, transitions: impl IntoIterator<Item = TransitionId>) -> Vec<&str> {
    transitions.into_iter().map(|id| net.transition(id).id.as_str()).collect()
}
