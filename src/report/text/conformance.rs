//! Conformance as text.

use super::rules::unkept_rules;
use super::{FAINT, Layout, PLAIN, Page, STRONG, style_of};
use crate::analysis::{AlignedCase, Conformance};
use crate::base::text::{counted, shortened};
use crate::report::deviations::cost_phrase;
use crate::report::summary::{CauseSummary, ConformSummary, Summary};

/// Without `--all`, only the most frequent causes are shown.
const MOST_CAUSES: usize = 8;

pub(in crate::report) fn conformance(result: &Conformance<'_>, layout: &Layout) -> String {
    report(&Summary::new(result), layout.cases.then_some(result), layout)
}

pub(in crate::report) fn conform_summary(summary: &ConformSummary, layout: &Layout) -> String {
    report(&summary.0, None, layout)
}

fn report(summary: &Summary, with_cases: Option<&Conformance<'_>>, layout: &Layout) -> String {
    let mut page = Page::with(layout);
    page.line(&[
        (STRONG, &summary.file),
        (PLAIN, ": "),
        (style_of(summary.outcome()), summary.verdict_word()),
        (PLAIN, &summary.conditions()),
    ]);
    page.assuming(&summary.assumptions);
    page.gap();
    page.wrapped((PLAIN, ""), (PLAIN, &summary.counts_sentence()), 2);
    page.deviations(&summary.causes);
    page.rules(&summary.rules);
    if let Some(result) = with_cases {
        page.heading("Cases");
        page.streamed_columns(result.cases().map(|case| (case.id().to_owned(), case_summary(result, case))));
    }
    page.reason(summary.reason());
    page.notes(&summary.notes());
    page.text
}

/// The cost of a case, and the causes of it in the order of its moves, and the rules that it does not keep.
fn case_summary(result: &Conformance<'_>, case: AlignedCase<'_>) -> String {
    format!("{}  {}", cost_phrase(case), [case.causes(), unkept_rules(result, case)].concat().join("; "))
}

impl Page {
    fn deviations(&mut self, deviations: &[CauseSummary]) {
        let shown = if self.layout.all || deviations.len() == MOST_CAUSES + 1 {
            deviations.len()
        } else {
            MOST_CAUSES
        };
        if !deviations.is_empty() {
            self.heading("Why cases deviate");
        }
        for deviation in deviations.iter().take(shown) {
            self.wrapped((PLAIN, "  "), (PLAIN, &deviation.sentence()), 4);
            let examples = &deviation.examples;
            let more = if examples.len() < deviation.cases { ", …" } else { "" };
            self.line(&[(
                FAINT,
                &format!(
                    "    {}{more}",
                    shortened(&examples.join(", "), self.layout.width.saturating_sub(8))
                ),
            )]);
        }
        if let Some(next) = deviations.get(shown) {
            let others = counted(deviations.len() - shown, "other cause");
            let most = counted(next.cases, "case");
            self.line(&[(FAINT, &format!("  and {others}, each in at most {most}; --all shows them"))]);
        }
    }
}
