//! The causes of getting stuck, each shown once, and the cases of a log.

use super::{PLAIN, Page};
use crate::analysis::{Cause, Diagnostic, LogReplay, Problem, Soundness, Verdict};
use crate::base::text::{counted, shortened};
use crate::model::{Net, TransitionId};
use crate::report::story::Story;
use crate::report::wording::{case_row, cause_remarks, log_sentence, stuck_title};

/// Once the report has this many lines, further causes get a title and no run.
const LINES_FOR_RUNS: usize = 28;
/// Once the report has this many lines, further causes are only counted.
const LINES_FOR_TITLES: usize = 46;

impl Page {
    /// Writes the causes of getting stuck, and returns the transitions whose fix was shown under a cause.
    pub(super) fn causes(
        &mut self,
        result: &Soundness<'_>,
        findings: &[Diagnostic<'_>],
    ) -> Vec<TransitionId> {
        let mut shown_fixes = Vec::new();
        let net = result.net();
        let causes: Vec<_> = findings
            .iter()
            .filter_map(|finding| match &finding.problem {
                Problem::Stuck(cause) => Some((cause, finding.fix())),
                _ => None,
            })
            .collect();
        let mut rest = &causes[..];
        while let Some((&(cause, fix), later)) = rest.split_first()
            && (self.layout.all || self.text.lines().count() < LINES_FOR_RUNS)
        {
            self.cause(net, cause);
            for change in fix {
                if !shown_fixes.contains(&change.transition.index) {
                    shown_fixes.push(change.transition.index);
                    self.fix(net, change);
                }
            }
            rest = later;
        }
        if !rest.is_empty() {
            self.heading(&format!("{}; --all shows their runs", counted(rest.len(), "more cause")));
        }
        while let Some(((cause, _), later)) = rest.split_first()
            && self.text.lines().count() < LINES_FOR_TITLES
        {
            let title = format!(
                "{}{}",
                if cause.needs_unmentioned_string() { "* " } else { "" },
                stuck_title(net, cause.example())
            );
            self.plain(&format!("  {}", shortened(&title, self.layout.width.saturating_sub(4))));
            rest = later;
        }
        if !rest.is_empty() {
            self.plain(&format!("  and {} more", rest.len()));
        }
        let described = result.stuck().len();
        if let Some(count) = result.stuck_count().filter(|&count| count > described && described > 0) {
            self.gap();
            self.plain(&format!(
                "A case can also get stuck in {}.",
                counted(count - described, "more marking")
            ));
        }
        if let Some(verdict) = result.verdict_with_mentioned_strings() {
            let count = causes.iter().filter(|(cause, _)| cause.needs_unmentioned_string()).count();
            let which = match (count, causes.len()) {
                (0, _) => "Some of this needs".to_owned(),
                (1, 1) => "This needs".to_owned(),
                (_, all) => {
                    format!("{count} of {all} causes (*) {}", if count == 1 { "needs" } else { "need" })
                }
            };
            let verdict = match verdict {
                Verdict::Sound => "the net is sound",
                Verdict::Unsound => "the net is still unsound",
                Verdict::Unknown => "the verdict is unknown",
            };
            self.gap();
            self.wrapped((PLAIN, ""), (PLAIN, &format!("{which} a string that no guard mentions. Without such strings (--strings mentioned), {verdict}.")), 0);
        }
        shown_fixes
    }

    fn cause(&mut self, net: &Net, cause: &Cause<'_>) {
        let shown = if self.layout.all { cause.markings() } else { &cause.markings()[..1] };
        for &stuck in shown {
            let mut story = Story::of_stuck(net, stuck);
            if stuck.needs_unmentioned_string() {
                story.title += " (*)";
            }
            self.story(net, &story);
        }
        for remark in cause_remarks(cause, shown.len()) {
            self.remark(&remark);
        }
    }

    pub(super) fn log(&mut self, log: &LogReplay) {
        self.gap();
        self.wrapped((PLAIN, ""), (PLAIN, &log_sentence(log)), 2);
    }

    pub(super) fn cases(&mut self, log: &LogReplay) {
        self.heading("Cases");
        self.streamed_columns(log.cases().iter().map(case_row));
    }
}
