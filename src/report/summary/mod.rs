//! What a conformance result says of its log as a whole. Text, JSON and JUnit are made from it.

mod cause;
mod rule;
mod sum;

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

pub(super) use self::cause::CauseSummary;
pub(super) use self::rule::RuleSummary;
use self::sum::Fingerprint;
use super::deviations::rounded_fitness;
use crate::analysis::{Conformance, MISSING_VALUES, NoteSources, Totals};
use crate::base::error::{Error, ErrorCode};
use crate::base::note::{Note, StoredNote};
use crate::base::outcome::Outcome;
use crate::base::text::{counted, listed};

const MOST_EXAMPLES: usize = 5;
const MOST_LOG_NAMES: usize = 3;
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// A [`Conformance`] without its cases and its net. Its size does not grow with the number of cases, it can be
/// sent to another process, and the summaries of parts of a log [add up](Self::sum) to that of the whole.
#[derive(Clone, Debug)]
pub struct ConformSummary(pub(super) Summary);

/// Keeps serde out of the public interface.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Summary {
    version: String,
    fingerprint: Fingerprint,
    pub(super) file: String,
    log_names: IndexSet<String>,
    pub(super) assumptions: Vec<String>,
    pub(super) incomplete: bool,
    /// As bits, since reading JSON can round a float.
    min_fitness: Option<u64>,
    pub(super) totals: Totals,
    /// The most frequent first.
    pub(super) causes: Vec<CauseSummary>,
    pub(super) rules: Vec<RuleSummary>,
    /// Why some cases are undecided or missing.
    limit: Option<String>,
    notes: Vec<StoredNote>,
    note_sources: NoteSources,
}

impl Conformance<'_> {
    /// All but its cases.
    pub fn summary(&self) -> ConformSummary {
        ConformSummary(Summary::new(self))
    }
}

impl ConformSummary {
    /// As [`Conformance::outcome`].
    pub fn outcome(&self) -> Outcome {
        self.0.outcome()
    }

    /// For [`Self::from_bytes`] of the same release.
    pub fn to_bytes(&self) -> Vec<u8> {
        // All keys are strings or integers, so writing cannot fail.
        serde_json::to_vec(&self.0).unwrap_or_default()
    }

    /// It is an error if the bytes are not from [`Self::to_bytes`] of this release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        match serde_json::from_slice::<Summary>(bytes) {
            Ok(summary) if summary.version == VERSION => Ok(Self(summary)),
            _ => Err(Error::new(
                ErrorCode::Malformed,
                format!("this is no result of dpn-verify {VERSION}"),
                "align all parts of the log with the same release",
            )),
        }
    }
}

impl Summary {
    pub(super) fn new(result: &Conformance<'_>) -> Self {
        Self {
            version: VERSION.to_owned(),
            fingerprint: Fingerprint::of(result.net()),
            file: result.net().file().to_owned(),
            log_names: [result.log_name().to_owned()].into(),
            assumptions: result.net().assumptions().to_vec(),
            incomplete: result.options.incomplete,
            min_fitness: result.options.min_fitness.map(f64::to_bits),
            totals: result.totals(),
            causes: result
                .deviations()
                .into_iter()
                .map(|cause| CauseSummary::with_examples(result, cause))
                .collect(),
            rules: result
                .rules()
                .enumerate()
                .map(|(index, rule)| RuleSummary::new(result, index, rule))
                .collect(),
            limit: result.limit().map(str::to_owned),
            notes: result.notes().iter().map(StoredNote::from).collect(),
            note_sources: result.note_sources.clone(),
        }
    }

    pub(super) fn log_name(&self) -> String {
        listed(&self.log_names, MOST_LOG_NAMES)
    }

    pub(super) fn min_fitness(&self) -> Option<f64> {
        self.min_fitness.map(f64::from_bits)
    }

    pub(super) fn fits(&self) -> Outcome {
        self.totals.fits(self.min_fitness())
    }

    pub(super) fn outcome(&self) -> Outcome {
        Outcome::all(self.rules.iter().map(|rule| rule.outcome).chain([self.fits()]))
    }

    pub(super) fn reason(&self) -> Option<&str> {
        let lacks_values = self.rules.iter().any(|rule| rule.undecided > 0) && !self.outcome().is_known();
        self.limit.as_deref().or(lacks_values.then_some(MISSING_VALUES))
    }

    pub(super) fn notes(&self) -> Vec<Note> {
        StoredNote::restored(&self.notes)
    }

    pub(super) fn verdict_word(&self) -> &'static str {
        match self.outcome() {
            Outcome::Holds => "CONFORMS",
            Outcome::Fails if self.fits() == Outcome::Fails => "DEVIATES",
            Outcome::Fails => "BREAKS RULES",
            Outcome::Unknown => "UNKNOWN",
        }
    }

    /// The options that the verdict rests on, in parentheses after a space. Empty if there are none.
    pub(super) fn conditions(&self) -> String {
        let conditions = [
            self.incomplete.then(|| "cases may be incomplete".to_owned()),
            self.min_fitness().map(|least| format!("the mean fitness must be at least {least}")),
        ];
        let conditions: Vec<String> = conditions.into_iter().flatten().collect();
        if conditions.is_empty() { String::new() } else { format!(" ({})", conditions.join("; ")) }
    }

    pub(super) fn counts_sentence(&self) -> String {
        let totals = &self.totals;
        let undecided = match totals.undecided() {
            0 => String::new(),
            count if totals.deviating == 0 && totals.has_deviation => {
                format!(", {count} undecided, at least one of which deviates")
            }
            count => format!(", {count} undecided"),
        };
        let scope = match totals.cases_with_fitness() {
            count if count < totals.cases => format!(" over {}", counted(count, "case")),
            _ => String::new(),
        };
        let fitness = totals.fitness().map(|mean| format!("; mean fitness {}{scope}", rounded_fitness(mean)));
        format!(
            "{}: {}, of which {} conforming, {} deviating{undecided}{}",
            self.log_name(),
            counted(totals.cases, "case"),
            totals.conforming,
            totals.deviating,
            fitness.unwrap_or_default()
        )
    }
}

/// The ids of the first of these cases.
fn example_ids(result: &Conformance<'_>, cases: &[usize]) -> Vec<String> {
    let examples = cases.iter().take(MOST_EXAMPLES).filter_map(|&index| result.case(index));
    examples.map(|case| case.id().to_owned()).collect()
}

fn add_examples<T: Clone>(examples: &mut Vec<T>, later: &[T]) {
    examples.extend_from_slice(later);
    examples.truncate(MOST_EXAMPLES);
}
