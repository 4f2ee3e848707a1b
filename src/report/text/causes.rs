//! The causes of getting stuck, each told once, and the cases of a log.

use super::{PLAIN, Page};
use crate::analysis::{Cause, LogReplay, Soundness, Verdict};
use crate::base::text::{counted, shortened};
use crate::model::{Net, TransitionId};
use crate::report::wording::{Story, case_row, cause_remarks, log_sentence, stuck_title};

/// Further causes get a line each once the report is so long, and are only counted once it is so long.
const LINES_FOR_RUNS: usize = 28;
const LINES_FOR_TITLES: usize = 46;

impl Page {
    /// Returns the transitions whose fix it has shown.
    pub(super) fn causes(&mut self, result: &Soundness<'_>) -> Vec<TransitionId> {
        let mut told = Vec::new();
        let net = result.net();
        let causes = result.causes();
        let mut rest = &causes[..];
        while let Some((cause, later)) =
            rest.split_first().filter(|_| self.layout.all || self.text.lines().count() < LINES_FOR_RUNS)
        {
            self.cause(net, cause);
            for change in result.fix().iter().filter(|change| cause.involves(change.transition.index)) {
                if !told.contains(&change.transition.index) {
                    told.push(change.transition.index);
                    self.fix(net, change);
                }
            }
            rest = later;
        }
        if !rest.is_empty() {
            self.heading(&format!("{}; --all shows their runs", counted(rest.len(), "more cause")));
        }
        while let Some((cause, later)) =
            rest.split_first().filter(|_| self.text.lines().count() < LINES_FOR_TITLES)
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
            let count = causes.iter().filter(|cause| cause.needs_unmentioned_string()).count();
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
        told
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
