//! Many results in one document: a table, JUnit, SARIF or an event log.

mod artifact;
mod junit;
mod positions;
mod rules;
mod sarif;
mod xes;

use self::positions::{Positions, Region};
use self::rules::Rule;
use super::text::{PLAIN, Page, STRONG, padded, style_of, width};
use super::wording::{Story, answer_stories, check_name, check_summary, dead_cause, stories};
use super::{Layout, Palette, Report};
use crate::analysis::{Answer, Check, Soundness, Verdict};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::with_deep_stack;
use crate::base::note::{Note, Severity};
use crate::base::outcome::Outcome;
use crate::base::text::counted;
use crate::frontends::pnml::edit::Editor;
use crate::model::Net;

/// One check or property.
#[derive(Debug)]
struct Case {
    name: String,
    /// `None` if the input was bad.
    outcome: Option<Outcome>,
    message: String,
    details: String,
}

/// The most severe comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Error,
    Warning,
    Note,
}

/// Something to show at a line and column of the file.
#[derive(Debug)]
struct Issue {
    rule: Rule,
    level: Level,
    message: String,
    position: Option<Region>,
    /// What it is about, in words that stay the same when the file is edited elsewhere.
    subject: String,
    /// Stretches of the file with their new texts, which together make the net sound.
    fix: Vec<(Region, String)>,
}

/// What documents about many results keep of one. It does not borrow the net.
#[derive(Debug)]
pub struct Record {
    file: String,
    /// Of the file; `None` if it is gzipped.
    encoding: Option<&'static str>,
    assumptions: Vec<String>,
    word: &'static str,
    outcome: Option<Outcome>,
    cases: Vec<Case>,
    issues: Vec<Issue>,
    traces: Vec<xes::Trace>,
}

impl Issue {
    fn of_story(net: &Net, positions: &Positions, story: &Story<'_>) -> Self {
        let last =
            story.run.segments.last().and_then(|segment| segment.steps().last()).map(|step| step.transition);
        let culprit = story.stuck.and_then(|stuck| Some(stuck.blocked().first()?.transition.index)).or(last);
        let mut page = Page::with(&Layout { width: 1000, all: true, ..Layout::default() });
        page.story(net, story);
        let end = story.run.end().marking;
        let mut places: Vec<&str> = end.places().map(|place| net.place(place).id.as_str()).collect();
        places.sort_unstable();
        Self {
            rule: story.check.map_or(Rule::Unbounded, Rule::Check),
            level: Level::Error,
            message: page.text,
            position: culprit.map(|id| positions.of(id)),
            subject: places.join(" "),
            fix: Vec::new(),
        }
    }

    fn of_note(note: &Note) -> Self {
        let level = if note.code.severity() == Severity::Warning { Level::Warning } else { Level::Note };
        Self {
            subject: note.message.clone(),
            ..Self::unplaced(Rule::Note(note.code), level, note.message.clone())
        }
    }

    fn unknown(reason: &str) -> Self {
        Self::unplaced(Rule::Unknown, Level::Warning, reason.to_owned())
    }

    fn unplaced(rule: Rule, level: Level, message: String) -> Self {
        Self { rule, level, message, position: None, subject: String::new(), fix: Vec::new() }
    }
}

impl From<&Soundness<'_>> for Record {
    fn from(result: &Soundness<'_>) -> Self {
        with_deep_stack(|| {
            let net = result.net();
            let findings = &result.findings;
            let needed = result.notion().checks();
            let stories: Vec<Story<'_>> = stories(net, findings)
                .into_iter()
                .filter(|story| needed.contains(&story.check.unwrap_or(Check::ProperCompletion)))
                .collect();
            let faults = stories.iter().filter(|story| story.check != Some(Check::FinalReachable));
            let positions = Positions::new(net);
            let mut issues: Vec<Issue> =
                faults.map(|story| Issue::of_story(net, &positions, story)).collect();
            let mut cases = Vec::new();
            for finding in findings.list.iter().filter(|finding| needed.contains(&finding.check)) {
                let own = Rule::Check(finding.check);
                let summary = check_summary(net, findings, finding);
                for id in finding.transitions(Outcome::Fails) {
                    let cause = if finding.check == Check::NoDeadTransitions {
                        format!("is dead: {}", dead_cause(net.transition_ref(id), findings.dead_cause(id)))
                    } else {
                        "is in no run that gets to the end".to_owned()
                    };
                    issues.push(Issue {
                        rule: own,
                        level: Level::Error,
                        message: format!("{} {cause}\n", net.transition(id).name),
                        position: Some(positions.of(id)),
                        subject: net.transition(id).id.clone(),
                        fix: Vec::new(),
                    });
                }
                if finding.outcome() == Outcome::Fails && issues.iter().all(|issue| issue.rule != own) {
                    issues.push(Issue::unplaced(own, Level::Error, summary.clone()));
                }
                let message = result
                    .reason()
                    .filter(|_| finding.outcome() == Outcome::Unknown)
                    .map_or(summary, str::to_owned);
                let details = issues
                    .iter()
                    .filter(|issue| issue.rule == own)
                    .map(|issue| issue.message.as_str())
                    .collect();
                cases.push(Case {
                    name: check_name(finding.check),
                    outcome: Some(finding.outcome()),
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
            let mut editor = Editor::new(net, &[]);
            for change in result.fix() {
                editor.set_guard(change.transition.index, change.after);
            }
            let fix: Vec<(Region, String)> = editor
                .into_edits()
                .into_iter()
                .map(|(range, text)| (Region::of_range(&net.source.text, range), text))
                .collect();
            for issue in &mut issues {
                issue.fix.clone_from(&fix);
            }
            issues.extend(
                result
                    .reason()
                    .map(Issue::unknown)
                    .into_iter()
                    .chain(result.notes().iter().map(Issue::of_note)),
            );
            let traces = stories.iter().map(|story| xes::Trace::new(net, story)).collect();
            Self {
                file: net.file().to_owned(),
                encoding: net.source.encoding,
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
            let message = result
                .reason()
                .filter(|_| outcome == Outcome::Unknown)
                .map_or_else(|| format!("{} {}", result.property, outcome.as_str()), str::to_owned);
            let failing_row =
                result.rows.iter().find(|row| row.outcome == Outcome::Fails).map(|row| row.transition);
            let positions = Positions::new(net);
            let at = match stories.first() {
                Some(story) => Issue::of_story(net, &positions, story).position,
                None => failing_row.map(|id| positions.of(id)),
            };
            let failure = (outcome == Outcome::Fails).then(|| Issue {
                rule: Rule::Property,
                level: Level::Error,
                message: details.clone(),
                position: at,
                subject: name.clone(),
                fix: Vec::new(),
            });
            let issues = failure
                .into_iter()
                .chain(result.reason().map(Issue::unknown))
                .chain(result.notes().iter().map(Issue::of_note))
                .collect();
            let traces = stories.iter().map(|story| xes::Trace::new(net, story)).collect();
            Self {
                file: net.file().to_owned(),
                encoding: net.source.encoding,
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
        let position = error.location().map(Region::of_error);
        let issue = Issue {
            rule: Rule::Input,
            subject: error.message().to_owned(),
            fix: Vec::new(),
            level: Level::Error,
            message: format!("{}; {}", error.message(), error.remedy()),
            position,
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

    /// What any of the records rests on, each once.
    fn assumptions(records: &[Self]) -> Vec<&str> {
        let all = records.iter().flat_map(|record| &record.assumptions).map(String::as_str);
        Vec::from_iter(all.collect::<indexmap::IndexSet<_>>())
    }
}
