//! What the cases of a log make of each rule.

use crate::base::outcome::Outcome;
use crate::frontends::NamedProperty;
use crate::model::VariableId;

/// What one case makes of one rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Judgement {
    /// The case keeps the rule.
    Kept,
    /// The event with this number, from 1, breaks the rule whatever follows it. 0 is the start of the case.
    BrokenAt(usize),
    /// The case breaks the rule by ending where it does.
    BrokenAtEnd,
    /// The rule needs a value that the case lacks.
    Undecided,
}

impl Judgement {
    /// Whether the rule holds on the case.
    pub fn outcome(self) -> Outcome {
        match self {
            Self::Kept => Outcome::Holds,
            Self::BrokenAt(_) | Self::BrokenAtEnd => Outcome::Fails,
            Self::Undecided => Outcome::Unknown,
        }
    }
}

/// The rules that one case does not keep, by their indexes. Most cases keep most rules.
pub(crate) type Judgements = Box<[(usize, Judgement)]>;

/// The indexes of the cases that do not keep one rule.
#[derive(Clone, Debug)]
pub(crate) struct Tally {
    variables: Vec<VariableId>,
    violating: Vec<usize>,
    undecided: Vec<usize>,
}

impl Tally {
    pub(super) fn new(variables: Vec<VariableId>) -> Self {
        Self { variables, violating: Vec::new(), undecided: Vec::new() }
    }

    pub(super) fn add(&mut self, case: usize, judgement: Judgement) {
        match judgement.outcome() {
            Outcome::Holds => {}
            Outcome::Fails => self.violating.push(case),
            Outcome::Unknown => self.undecided.push(case),
        }
    }
}

/// A rule, judged on all cases of a log.
#[derive(Clone, Copy, Debug)]
pub struct RuleResult<'r> {
    pub(crate) property: &'r NamedProperty,
    pub(crate) tally: &'r Tally,
    pub(crate) is_whole_log: bool,
}

impl<'r> RuleResult<'r> {
    /// Its name in the property file, if it has one.
    pub fn name(&self) -> Option<&'r str> {
        self.property.name.as_deref()
    }

    /// Its formula.
    pub fn formula(&self) -> &'r str {
        &self.property.formula
    }

    /// The indexes of the cases that break it, in the order of the log.
    pub fn violating(&self) -> &'r [usize] {
        &self.tally.violating
    }

    /// The indexes of the cases that lack a value that it needs.
    pub fn undecided(&self) -> &'r [usize] {
        &self.tally.undecided
    }

    /// It fails if some case breaks it, and holds if every case of the log keeps it.
    pub fn outcome(&self) -> Outcome {
        if !self.violating().is_empty() {
            Outcome::Fails
        } else if self.undecided().is_empty() && self.is_whole_log {
            Outcome::Holds
        } else {
            Outcome::Unknown
        }
    }

    /// The variables whose values it can need.
    pub(crate) fn variables(&self) -> &'r [VariableId] {
        &self.tally.variables
    }
}
