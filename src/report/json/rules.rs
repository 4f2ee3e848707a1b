//! Rules on a log, in the result of `conform`.

use serde::Serialize;

use super::words::Outcome;
use crate::analysis::{AlignedCase, Judgement};
use crate::report::summary::RuleSummary;

/// One rule of `--properties`. The counts of parts of a log add up to those of the whole.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct LogRule {
    name: Option<String>,
    formula: String,
    /// It fails if some case breaks it, and holds if every case keeps it.
    result: Outcome,
    /// How many cases break it.
    violating: usize,
    /// How many cases lack a value that it needs.
    undecided: usize,
    /// The ids of the first cases that break it.
    example_cases: Vec<String>,
}

/// A rule that one case breaks or leaves undecided.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct UnkeptRule {
    /// Its index in the result's `rules`, from 0.
    rule: usize,
    result: Outcome,
    /// The number of the event that breaks it, from 1, or 0 for the start of the case. Null if no event does.
    event: Option<usize>,
}

impl From<RuleSummary> for LogRule {
    fn from(rule: RuleSummary) -> Self {
        Self {
            name: rule.name,
            formula: rule.formula,
            result: rule.outcome.into(),
            violating: rule.violating,
            undecided: rule.undecided,
            example_cases: rule.violating_examples.into_iter().map(|example| example.case).collect(),
        }
    }
}

pub(super) fn unkept_rules(case: AlignedCase<'_>) -> Vec<UnkeptRule> {
    let entry = |&(rule, judgement): &(usize, Judgement)| UnkeptRule {
        rule,
        result: judgement.outcome().into(),
        event: if let Judgement::BrokenAt(event) = judgement { Some(event) } else { None },
    };
    case.unkept_rules().iter().map(entry).collect()
}
