//! Adds the summaries of parts of a log, and refuses parts that were not read and aligned as the whole would be.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{CauseSummary, ConformSummary, Summary};
use crate::base::error::{Error, ErrorCode};
use crate::base::note::StoredNote;
use crate::frontends::{NamedProperty, observed_writers_assumption};
use crate::model::Net;

const IN_ONE_PART: &str = "in one part, ";

/// Hashes that tell whether two results are about the same net.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Fingerprint {
    model: String,
    /// What `--writers observed` takes from a log.
    writers: String,
}

impl Fingerprint {
    pub(super) fn of(net: &Net) -> Self {
        let hash = |text: String| Uuid::new_v5(&Uuid::NAMESPACE_OID, text.as_bytes()).to_string();
        let net = net.as_drawn();
        let (ids, writes): (Vec<_>, Vec<_>) =
            net.transitions.iter().map(|transition| (&transition.id, &transition.writes)).unzip();
        let sources: Vec<_> = net.declared().iter().map(|variable| &variable.source).collect();
        Self {
            model: hash(format!("{ids:?}{}", net.source.text)),
            writers: hash(format!("{writes:?}{sources:?}")),
        }
    }
}

fn refusal(what: &str, remedy: &str) -> Error {
    Error::new(ErrorCode::Usage, format!("the results do not add up, since {what}"), remedy)
}

impl ConformSummary {
    /// The summary of the log that has the cases of all `parts`, in their order. No case may be in two parts.
    ///
    /// `net` is the net that they were aligned with, and may lack its observed writers. It is an error if there is no
    /// part, if the parts differ in their nets, options, rules or observed writers, or if they differ in what was
    /// guessed about their dates or numbers.
    pub fn sum(net: &Net, parts: &[Self]) -> Result<Self, Error> {
        let Some((Self(first), later_parts)) = parts.split_first() else {
            return Err(refusal("there are none", "give at least one"));
        };
        if Fingerprint::of(net).model != first.fingerprint.model {
            return Err(other_net());
        }
        let mut sum = first.clone();
        let mut causes: BTreeMap<_, _> =
            first.causes.iter().map(|cause| (&cause.cause, cause.clone())).collect();
        for Self(part) in later_parts {
            first.require_alike(part)?;
            sum.require_same_guesses(part)?;
            for cause in &part.causes {
                causes
                    .entry(&cause.cause)
                    .and_modify(|known| known.add(cause))
                    .or_insert_with(|| cause.clone());
            }
            for (rule, later) in sum.rules.iter_mut().zip(&part.rules) {
                rule.add(later);
            }
            if sum.limit.is_none() || (sum.totals.is_whole_log && !part.totals.is_whole_log) {
                sum.limit.clone_from(&part.limit);
            }
            sum.log_names.extend(part.log_names.iter().cloned());
            sum.totals.add(&part.totals);
            sum.note_sources.add(&part.note_sources);
        }
        if let Some(limit) = &mut sum.limit
            && !(sum.totals.is_whole_log || later_parts.is_empty() || limit.starts_with(IN_ONE_PART))
        {
            limit.insert_str(0, IN_ONE_PART);
        }
        let (of_first, of_sum) = (first.log_name(), sum.log_name());
        for assumption in &mut sum.assumptions {
            if *assumption == observed_writers_assumption(&of_first) {
                *assumption = observed_writers_assumption(&of_sum);
            }
        }
        sum.causes = causes.into_values().collect();
        sum.causes.sort_by_key(|cause: &CauseSummary| std::cmp::Reverse(cause.cases));
        sum.notes = sum.note_sources.notes(net, &sum.properties())?.iter().map(StoredNote::from).collect();
        Ok(Self(sum))
    }
}

fn other_net() -> Error {
    refusal("they are about different nets", "align every part with the same net")
}

impl Summary {
    /// The assumption of observed writers names the part's own log.
    fn common_assumptions(&self) -> Vec<&String> {
        let of_writers = observed_writers_assumption(&self.log_name());
        self.assumptions.iter().filter(|&assumption| *assumption != of_writers).collect()
    }

    fn properties(&self) -> Vec<NamedProperty> {
        let rules = self.rules.iter();
        rules.map(|rule| NamedProperty { name: rule.name.clone(), formula: rule.formula.clone() }).collect()
    }

    fn require_alike(&self, other: &Self) -> Result<(), Error> {
        if self.fingerprint.model != other.fingerprint.model {
            return Err(other_net());
        }
        if (self.incomplete, self.min_fitness, self.common_assumptions(), self.properties())
            != (other.incomplete, other.min_fitness, other.common_assumptions(), other.properties())
        {
            return Err(refusal("their options or rules differ", "give the same for every part"));
        }
        if self.fingerprint.writers != other.fingerprint.writers {
            return Err(refusal(
                "the parts of the log show different writers",
                "declare the writers in the net, or use parts that each show every activity with all its attributes",
            ));
        }
        Ok(())
    }

    /// A part with no day above 12 guesses what another part shows to the reader of the whole.
    fn require_same_guesses(&self, other: &Self) -> Result<(), Error> {
        if let (Some(guesses), Some(of_other)) = (self.note_sources.guesses(), other.note_sources.guesses())
            && let Some(guess) = guesses.symmetric_difference(&of_other).next()
        {
            return Err(refusal(
                &format!("in only some parts {}", guess.split(';').next().unwrap_or(guess)),
                "write dates as 2024-01-31 and numbers as 1234.5, or give a frame's columns those types",
            ));
        }
        Ok(())
    }
}
