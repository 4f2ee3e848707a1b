//! Conformance: the cheapest alignment of each case of a log, and the causes of its deviations.

mod align;
mod case;
mod causes;
mod deviation;
mod notes;
mod rules;
mod totals;
mod worker;

use std::borrow::Cow;

use self::case::CaseResult;
pub use self::case::{AlignedCase, AlignedRun, Move, MoveKind};
pub(crate) use self::causes::Cause as DeviationCause;
use self::deviation::Group;
pub(crate) use self::deviation::add_value;
pub use self::deviation::{Deviation, DeviationKind};
pub(crate) use self::notes::NoteSources;
use self::rules::Tally;
pub use self::rules::{Judgement, RuleResult};
pub(crate) use self::totals::Totals;
use super::alignment::Ending;
use crate::base::note::Note;
use crate::base::outcome::Outcome;
use crate::frontends::NamedProperty;
use crate::model::Net;

/// How cases are aligned and judged. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ConformOptions {
    /// Whether cases may still be running, so that a run may stop wherever it can still finish.
    pub incomplete: bool,
    /// With this, the log passes if its mean fitness is at least so high. Without it, no case may deviate.
    pub min_fitness: Option<f64>,
    /// Rules that every case must keep, from [`NamedProperty::read_rules`].
    pub rules: Vec<NamedProperty>,
}

impl ConformOptions {
    fn ending(&self) -> Ending {
        if self.incomplete { Ending::WhereItCanFinish } else { Ending::Final }
    }
}

/// An event log, aligned with a net.
pub struct Conformance<'n> {
    net: Cow<'n, Net>,
    log_name: String,
    pub(crate) options: ConformOptions,
    results: Vec<CaseResult>,
    groups: Vec<Group>,
    /// One for each of the rules in `options`.
    tallies: Vec<Tally>,
    /// False if a limit ended the reading of the log.
    is_whole_log: bool,
    reason: Option<String>,
    notes: Vec<Note>,
    pub(crate) note_sources: NoteSources,
    /// The time limit, which applies afresh to rendering the result as a page.
    pub(crate) timeout: Option<std::time::Duration>,
}

impl Conformance<'_> {
    /// The net that it is about.
    pub fn net(&self) -> &Net {
        &self.net
    }

    /// The same result with a copy of its net, so that it can outlive the original.
    pub fn into_owned(self) -> Conformance<'static> {
        let Self {
            net,
            log_name,
            options,
            results,
            groups,
            tallies,
            is_whole_log,
            reason,
            notes,
            note_sources,
            timeout,
        } = self;
        Conformance {
            net: Net::owned(net),
            log_name,
            options,
            results,
            groups,
            tallies,
            is_whole_log,
            reason,
            notes,
            note_sources,
            timeout,
        }
    }

    /// The name under which the log was opened.
    pub fn log_name(&self) -> &str {
        &self.log_name
    }

    /// Every case, in the order of the log.
    pub fn cases(&self) -> impl ExactSizeIterator<Item = AlignedCase<'_>> + Clone {
        self.results.iter().map(|result| self.view(result))
    }

    /// The case with this index in the log, from 0.
    pub fn case(&self, index: usize) -> Option<AlignedCase<'_>> {
        self.results.get(index).map(|result| self.view(result))
    }

    fn view<'r>(&'r self, result: &'r CaseResult) -> AlignedCase<'r> {
        AlignedCase { net: self.net.as_drawn(), result, ending: self.options.ending() }
    }

    /// How many cases have the cost 0.
    pub fn conforming(&self) -> usize {
        self.cases().filter(|case| case.cost() == Some(0)).count()
    }

    /// How many cases have a known cost above 0.
    pub fn deviating(&self) -> usize {
        self.cases().filter(|case| case.cost() > Some(0)).count()
    }

    /// For how many cases the cheapest alignment was not found within the limits.
    pub fn undecided(&self) -> usize {
        self.cases().filter(|case| case.cost().is_none()).count()
    }

    /// The mean fitness of the cases whose fitness is known.
    pub fn fitness(&self) -> Option<f64> {
        self.totals().fitness()
    }

    pub(crate) fn totals(&self) -> Totals {
        Totals::new(self.cases(), self.is_whole_log)
    }

    /// The causes of deviations, the most frequent first.
    pub fn deviations(&self) -> Vec<Deviation<'_>> {
        self.groups.iter().map(|group| Deviation { net: self.net.as_drawn(), group }).collect()
    }

    /// What the cases make of each of [`ConformOptions::rules`], in their order.
    pub fn rules(&self) -> impl ExactSizeIterator<Item = RuleResult<'_>> + Clone {
        let rules = self.options.rules.iter().zip(&self.tallies);
        rules.map(|(property, tally)| RuleResult { property, tally, is_whole_log: self.is_whole_log })
    }

    /// Whether the log passes: its cases fit the net, and keep every rule.
    pub fn outcome(&self) -> Outcome {
        Outcome::all(self.rules().map(|rule| rule.outcome()).chain([self.fits()]))
    }

    /// Whether the cases fit the net, as [`ConformOptions::min_fitness`] says. Undecided cases leave it unknown unless
    /// their bounds settle it.
    pub fn fits(&self) -> Outcome {
        self.totals().fits(self.options.min_fitness)
    }

    /// Why some cases are undecided or missing.
    pub fn reason(&self) -> Option<&str> {
        let lacks_values =
            || self.rules().any(|rule| !rule.undecided().is_empty()) && !self.outcome().is_known();
        self.reason.as_deref().or_else(|| lacks_values().then_some(MISSING_VALUES))
    }

    /// The limit that left some cases undecided or missing.
    pub(crate) fn limit(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    /// What was assumed, and what looks suspicious.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

pub(crate) const MISSING_VALUES: &str =
    "a rule needs a value that some cases lack; `x != null` tests for one";

impl std::fmt::Debug for Conformance<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Conformance")
            .field("log", &self.log_name)
            .field("cases", &self.results.len())
            .finish_non_exhaustive()
    }
}
