//! One rule, with how many cases break it.

use serde::{Deserialize, Serialize};

use super::{MOST_EXAMPLES, add_examples, example_ids};
use crate::analysis::{Conformance, RuleResult};
use crate::base::outcome::Outcome;
use crate::report::deviations::place_of;

#[derive(Serialize, Deserialize)]
#[serde(remote = "Outcome")]
enum StoredOutcome {
    Holds,
    Fails,
    Unknown,
}

/// A case that breaks a rule.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::report) struct Violation {
    pub(in crate::report) case: String,
    /// As in `at event 3 (Pay)`.
    pub(in crate::report) place: String,
}

/// A [`RuleResult`] that needs no net.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::report) struct RuleSummary {
    pub(in crate::report) name: Option<String>,
    pub(in crate::report) formula: String,
    #[serde(with = "StoredOutcome")]
    pub(in crate::report) outcome: Outcome,
    /// The names of the variables whose values it can need.
    pub(in crate::report) variables: Vec<String>,
    pub(in crate::report) violating: usize,
    pub(in crate::report) undecided: usize,
    pub(in crate::report) violating_examples: Vec<Violation>,
    pub(in crate::report) undecided_examples: Vec<String>,
}

impl RuleSummary {
    pub(super) fn new(result: &Conformance<'_>, index: usize, rule: RuleResult<'_>) -> Self {
        let violating = rule.violating().iter().take(MOST_EXAMPLES).filter_map(|&case| result.case(case));
        Self {
            name: rule.name().map(str::to_owned),
            formula: rule.formula().to_owned(),
            outcome: rule.outcome(),
            variables: rule.variables().iter().map(|&id| result.net().variable(id).name.clone()).collect(),
            violating: rule.violating().len(),
            undecided: rule.undecided().len(),
            violating_examples: violating
                .map(|case| Violation {
                    case: case.id().to_owned(),
                    place: place_of(case, case.judgement(index)),
                })
                .collect(),
            undecided_examples: example_ids(result, rule.undecided()),
        }
    }

    /// Adds the same rule on a later part of the log.
    pub(super) fn add(&mut self, later: &Self) {
        self.outcome = Outcome::all([self.outcome, later.outcome]);
        self.violating += later.violating;
        self.undecided += later.undecided;
        add_examples(&mut self.violating_examples, &later.violating_examples);
        add_examples(&mut self.undecided_examples, &later.undecided_examples);
    }

    pub(in crate::report) fn title(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.formula)
    }
}
