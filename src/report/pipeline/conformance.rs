//! Conformance as a record: one test case for the net, and one for each rule.

use super::{Case, Record};
use crate::analysis::Conformance;
use crate::base::outcome::Outcome;
use crate::base::text::{counted, printable};
use crate::report::summary::{CauseSummary, RuleSummary, Summary};

impl From<&Conformance<'_>> for Record {
    fn from(result: &Conformance<'_>) -> Self {
        let summary = Summary::new(result);
        let rules = summary.rules.iter().map(|rule| rule_case(&summary, rule));
        Self {
            file: summary.file.clone(),
            encoding: result.net().source.storage.text_encoding(),
            assumptions: summary.assumptions.clone(),
            word: summary.outcome().as_str(),
            outcome: Some(summary.outcome()),
            cases: std::iter::once(fitting_case(&summary)).chain(rules).collect(),
            issues: Vec::new(),
            traces: Vec::new(),
        }
    }
}

fn details(lines: impl Iterator<Item = String>) -> String {
    lines.map(|line| format!("{}\n", printable(&line))).collect()
}

fn with_reason(summary: &Summary, outcome: Outcome, message: String) -> String {
    match (outcome, summary.reason()) {
        (Outcome::Unknown, Some(reason)) => format!("{message}; {reason}"),
        _ => message,
    }
}

fn fitting_case(summary: &Summary) -> Case {
    let needed = summary.min_fitness().map(|least| format!(", which must be at least {least}"));
    let message = summary.counts_sentence() + &needed.unwrap_or_default();
    let lines = |cause: &CauseSummary| [cause.sentence(), format!("  such as {}", cause.examples.join(", "))];
    Case {
        name: format!("{} conforms", summary.log_name()),
        outcome: Some(summary.fits()),
        message: with_reason(summary, summary.fits(), message),
        details: details(summary.causes.iter().flat_map(lines)),
    }
}

fn rule_case(summary: &Summary, rule: &RuleSummary) -> Case {
    let message = format!(
        "broken in {}, undecided in {}",
        counted(rule.violating, "case"),
        counted(rule.undecided, "case")
    );
    let broken = rule
        .violating_examples
        .iter()
        .map(|example| format!("  broken in {} {}", example.case, example.place));
    let undecided = rule.undecided_examples.iter().map(|case| format!("  undecided in {case}"));
    Case {
        name: rule.title().to_owned(),
        outcome: Some(rule.outcome),
        message: with_reason(summary, rule.outcome, message),
        details: details(std::iter::once(rule.formula.clone()).chain(broken).chain(undecided)),
    }
}
