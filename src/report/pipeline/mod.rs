//! Many results in one document: a table, JUnit, SARIF or an event log.

mod artifact;
mod conformance;
mod issue;
mod junit;
mod positions;
mod rules;
mod sarif;
mod xes;

use self::issue::{Issue, Level};
use self::positions::{Positions, Region};
use self::rules::Rule;
use super::story::{answer_stories, stories_per_marking};
use super::text::{PLAIN, Page, STRONG, padded, style_of, width};
use super::wording::{check_name, check_summary};
use super::{Palette, Report};
use crate::analysis::{Answer, Diagnostic, DiagnosticCode, Soundness, Verdict};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::with_deep_stack;
use crate::base::outcome::Outcome;
use crate::base::text::counted;
use crate::model::Edit;

/// One check or property.
#[derive(Debug)]
struct Case {
    name: String,
    /// `None` if the input was bad.
    outcome: Option<Outcome>,
    message: String,
    details: String,
}

/// The part of one result that the table, JUnit, SARIF and XES need. It does not borrow the net.
#[derive(Debug)]
pub struct Record {
    file: String,
    /// The encoding of the file; `None` if it is gzipped.
    encoding: Option<&'static str>,
    assumptions: Vec<String>,
    word: &'static str,
    outcome: Option<Outcome>,
    cases: Vec<Case>,
    issues: Vec<Issue>,
    traces: Vec<xes::Trace>,
}

impl From<&Soundness<'_>> for Record {
    fn from(result: &Soundness<'_>) -> Self {
        with_deep_stack(|| {
            let net = result.net();
            let checks = &result.checks;
            let needed = result.notion().checks();
            let errors: Vec<_> = result.findings().into_iter().filter(Diagnostic::is_error).collect();
            let stories = stories_per_marking(net, checks, &errors);
            let positions = Positions::new(net);
            let mut issues: Vec<Issue> = errors.iter().map(|error| Issue::new(error, &positions)).collect();
            let mut cases = Vec::new();
            for check_result in checks.list.iter().filter(|check_result| needed.contains(&check_result.check))
            {
                let rule = Rule::Diagnostic(DiagnosticCode::Check(check_result.check));
                let message = match (check_result.outcome(), result.reason()) {
                    (Outcome::Unknown, Some(reason)) => reason.to_owned(),
                    _ => check_summary(net, checks, check_result),
                };
                let details = issues
                    .iter()
                    .filter(|issue| issue.rule == rule)
                    .map(|issue| issue.message.as_str())
                    .collect();
                cases.push(Case {
                    name: check_name(check_result.check),
                    outcome: Some(check_result.outcome()),
                    message,
                    details,
                });
            }
            if result.verdict() == Verdict::Unsound
                && cases.iter().all(|case| case.outcome != Some(Outcome::Fails))
            {
                let details = issues.iter().map(|issue| issue.message.as_str()).collect();
                cases.push(Case {
                    name: "bounded".to_owned(),
                    outcome: Some(Outcome::Fails),
                    message: "tokens pile up".to_owned(),
                    details,
                });
            }
            let changes = result.fix();
            let edits: Vec<Edit> = changes
                .iter()
                .map(|change| Edit::SetGuard(change.transition.index, change.after.to_owned()))
                .collect();
            let fix: Vec<(Region, String)> = net
                .replacements(&edits)
                .into_iter()
                .map(|replacement| (Region::of_range(&net.source.text, replacement.range), replacement.text))
                .collect();
            for issue in &mut issues {
                issue.fix.clone_from(&fix);
            }
            issues.extend(result.reason().map(Issue::unknown));
            issues.extend(
                Diagnostic::of_notes(net, result.notes()).iter().map(|note| Issue::new(note, &positions)),
            );
            let traces = stories.iter().map(|story| xes::Trace::new(net, story)).collect();
            Self {
                file: net.file().to_owned(),
                encoding: net.source.storage.text_encoding(),
                assumptions: net.assumptions().to_vec(),
                word: result.verdict().as_str(),
                outcome: Some(result.verdict().into()),
                cases,
                issues,
                traces,
            }
        })
    }
}

impl From<&Answer<'_>> for Record {
    fn from(result: &Answer<'_>) -> Self {
        with_deep_stack(|| {
            let net = result.net();
            let outcome = result.outcome();
            let stories = answer_stories(result);
            let name = result.name.clone().unwrap_or_else(|| result.property.clone());
            let details = result.to_text(Palette::Plain);
            let message = match (outcome, result.reason()) {
                (Outcome::Unknown, Some(reason)) => reason.to_owned(),
                _ => format!("{} {}", result.property, outcome.as_str()),
            };
            let positions = Positions::new(net);
            let failure = result.failure().map(|failure| Issue {
                message: details.clone(),
                subject: name.clone(),
                ..Issue::new(&failure, &positions)
            });
            let issues = failure
                .into_iter()
                .chain(result.reason().map(Issue::unknown))
                .chain(
                    Diagnostic::of_notes(net, result.notes()).iter().map(|note| Issue::new(note, &positions)),
                )
                .collect();
            let traces = stories.iter().map(|story| xes::Trace::new(net, story)).collect();
            Self {
                file: net.file().to_owned(),
                encoding: net.source.storage.text_encoding(),
                assumptions: net.assumptions().to_vec(),
                word: outcome.as_str(),
                outcome: Some(outcome),
                cases: vec![Case { name, outcome: Some(outcome), message, details }],
                issues,
                traces,
            }
        })
    }
}

impl From<&Error> for Record {
    fn from(error: &Error) -> Self {
        let (outcome, word) = if error.code() == ErrorCode::Limit {
            (Some(Outcome::Unknown), "unknown")
        } else {
            (None, "error")
        };
        let case = Case {
            name: "input".to_owned(),
            outcome,
            message: error.message().to_owned(),
            details: error.to_string(),
        };
        let issue = Issue {
            subject: error.message().to_owned(),
            position: error.location().map(Region::of_error),
            ..Issue::unplaced(Rule::Input, Level::Error, format!("{}; {}", error.message(), error.remedy()))
        };
        let file = error.file().unwrap_or("-");
        Self {
            file: file.to_owned(),
            encoding: artifact::encoding_on_disk(file),
            assumptions: Vec::new(),
            word,
            outcome,
            cases: vec![case],
            issues: vec![issue],
            traces: Vec::new(),
        }
    }
}

impl Record {
    /// One line per record, and the totals.
    pub fn table(records: &[Self], palette: Palette) -> String {
        let mut page = Page::new(palette);
        let mut totals = indexmap::IndexMap::<&str, usize>::new();
        let columns = records.iter().map(|record| width(&record.file)).max().unwrap_or(0).min(72);
        for record in records {
            *totals.entry(record.word).or_default() += 1;
            let causes: Vec<&str> = record
                .cases
                .iter()
                .filter(|case| case.outcome == record.outcome && case.outcome != Some(Outcome::Holds))
                .map(|case| case.message.as_str())
                .take(if record.outcome == Some(Outcome::Fails) { 3 } else { 1 })
                .collect();
            let word = (style_of(record.outcome.unwrap_or(Outcome::Fails)), &padded(record.word, 9)[..]);
            page.line(&[
                (PLAIN, &padded(&record.file, columns)),
                (PLAIN, "  "),
                word,
                (PLAIN, &crate::base::text::shortened(&causes.join("; "), 100)),
            ]);
        }
        totals.sort_keys();
        let totals: Vec<String> = totals.iter().map(|(word, count)| format!("{count} {word}")).collect();
        page.gap();
        page.line(&[(STRONG, &format!("{}: {}", counted(records.len(), "file"), totals.join(", ")))]);
        page.text
    }

    /// The assumptions of all records, without duplicates.
    fn assumptions(records: &[Self]) -> Vec<&str> {
        let all = records.iter().flat_map(|record| &record.assumptions).map(String::as_str);
        Vec::from_iter(all.collect::<indexmap::IndexSet<_>>())
    }
}
