//! Conformance as text.

use indexmap::IndexSet;

use super::rules::unkept_rules;
use super::{FAINT, Layout, PLAIN, Page, STRONG, style_of};
use crate::analysis::{AlignedCase, Conformance};
use crate::base::text::{counted, shortened};
use crate::report::deviations::{
    conditions, cost_phrase, counts_sentence, deviation_sentence, example_cases, move_causes, verdict_word,
};

/// Without `--all`, only the most frequent causes are shown.
const MOST_CAUSES: usize = 8;

pub(in crate::report) fn conformance(result: &Conformance<'_>, layout: &Layout) -> String {
    let mut page = Page::with(layout);
    page.line(&[
        (STRONG, result.net().file()),
        (PLAIN, ": "),
        (style_of(result.outcome()), verdict_word(result)),
        (PLAIN, &conditions(result)),
    ]);
    page.assumptions(result.net());
    page.gap();
    page.wrapped((PLAIN, ""), (PLAIN, &counts_sentence(result)), 2);
    page.deviations(result);
    page.rules(result);
    if layout.cases {
        page.heading("Cases");
        page.streamed_columns(result.cases().map(|case| (case.id().to_owned(), case_summary(result, case))));
    }
    page.reason(result.reason());
    page.notes(result.notes());
    page.text
}

/// The cost of a case, and the causes of it in the order of its moves, and the rules that it does not keep.
fn case_summary(result: &Conformance<'_>, case: AlignedCase<'_>) -> String {
    let moves: IndexSet<Option<usize>> =
        case.occurrences().iter().map(|occurrence| occurrence.index).collect();
    let causes: IndexSet<String> =
        moves.into_iter().flat_map(|index| move_causes(result.net().as_drawn(), case, index)).collect();
    let causes: Vec<String> = causes.into_iter().chain(unkept_rules(result, case)).collect();
    format!("{}  {}", cost_phrase(case), causes.join("; "))
}

impl Page {
    fn deviations(&mut self, result: &Conformance<'_>) {
        let deviations = result.deviations();
        let shown = if self.layout.all || deviations.len() == MOST_CAUSES + 1 {
            deviations.len()
        } else {
            MOST_CAUSES
        };
        if !deviations.is_empty() {
            self.heading("Why cases deviate");
        }
        for &deviation in deviations.iter().take(shown) {
            self.wrapped((PLAIN, "  "), (PLAIN, &deviation_sentence(deviation)), 4);
            let examples = example_cases(result, deviation);
            let more = if examples.len() < deviation.cases().len() { ", …" } else { "" };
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
            let most = counted(next.cases().len(), "case");
            self.line(&[(FAINT, &format!("  and {others}, each in at most {most}; --all shows them"))]);
        }
    }
}
