//! A diagnostic with its text and its positions in the file, so that it no longer needs the net.

use super::positions::{Positions, Region};
use super::rules::Rule;
use crate::analysis::{Diagnostic, Problem};
use crate::base::note::Severity;
use crate::report::Layout;
use crate::report::story::Story;
use crate::report::text::Page;

/// The most severe comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Error,
    Warning,
    Note,
}

#[derive(Debug)]
pub(super) struct Issue {
    pub(super) rule: Rule,
    pub(super) level: Level,
    pub(super) message: String,
    /// The position of the first of `elements` that has one.
    pub(super) position: Option<Region>,
    /// The ids of the element at fault and of the related ones, with their positions.
    pub(super) elements: Vec<(String, Option<Region>)>,
    /// Identifies what the issue is about, in words that stay the same when the file is edited elsewhere.
    pub(super) subject: String,
    /// Stretches of the file with their new texts, which together make the net sound.
    pub(super) fix: Vec<(Region, String)>,
}

impl Issue {
    pub(super) fn new(diagnostic: &Diagnostic<'_>, positions: &Positions) -> Self {
        let level = match diagnostic.severity() {
            Severity::Error => Level::Error,
            Severity::Warning => Level::Warning,
            Severity::Note => Level::Note,
        };
        let elements: Vec<_> = diagnostic
            .blame
            .elements()
            .map(|element| (element.id(diagnostic.net).to_owned(), positions.of(element)))
            .collect();
        Self {
            position: elements.iter().find_map(|&(_, position)| position),
            elements,
            subject: subject(diagnostic),
            ..Self::unplaced(Rule::Diagnostic(diagnostic.code()), level, message(diagnostic))
        }
    }

    pub(super) fn unknown(reason: &str) -> Self {
        Self::unplaced(Rule::Unknown, Level::Warning, reason.to_owned())
    }

    pub(super) fn unplaced(rule: Rule, level: Level, message: String) -> Self {
        Self {
            rule,
            level,
            message,
            position: None,
            elements: Vec::new(),
            subject: String::new(),
            fix: Vec::new(),
        }
    }
}

/// The diagnostic's witnesses written out in full, or its one-line message if it has none.
fn message(diagnostic: &Diagnostic<'_>) -> String {
    let stories = Story::of_finding(diagnostic);
    if stories.is_empty() {
        return format!("{diagnostic}\n");
    }
    let mut page = Page::with(&Layout { width: 1000, all: true, ..Layout::default() });
    for story in &stories {
        page.story(diagnostic.net, story);
    }
    page.text
}

/// See [`Issue::subject`]. Hosts such as GitHub recognise an alert by a hash of this text, so changing how it is
/// computed would reopen dismissed alerts.
fn subject(diagnostic: &Diagnostic<'_>) -> String {
    let net = diagnostic.net;
    let run = match diagnostic.problem {
        Problem::Stuck(ref cause) => cause.example().witness().run,
        Problem::Overshoot { run, .. } | Problem::Unbounded { smaller: run, .. } => run,
        Problem::Dead { transition, .. } | Problem::InNoFinishingRun { transition, .. } => {
            return net.transition(transition).id.clone();
        }
        Problem::CheckFails(_) => return String::new(),
        Problem::PropertyFails { property, .. } => return property.to_owned(),
        Problem::Note(note) => return note.message.clone(),
    };
    let mut places: Vec<&str> =
        run.end().marking.places().map(|place| net.place(place).id.as_str()).collect();
    places.sort_unstable();
    places.join(" ")
}
