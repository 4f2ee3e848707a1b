//! Rules on a log as text.

use std::borrow::Cow;

use super::{FAINT, PLAIN, Page, sign, style_of};
use crate::analysis::{AlignedCase, Conformance, Judgement, RuleResult};
use crate::base::outcome::Outcome;
use crate::base::text::{counted, listed, shortened};
use crate::report::deviations::{MOST_NAME_CHARACTERS, place_of};
use crate::report::summary::RuleSummary;

/// Without `--all`, only the rules that most cases break are shown.
const MOST_RULES: usize = 8;
const MOST_EXAMPLES: usize = 3;
const MOST_TITLE_CHARACTERS: usize = 180;

fn title(rule: RuleResult<'_>) -> Cow<'_, str> {
    shortened(rule.name().unwrap_or(rule.formula()), MOST_TITLE_CHARACTERS)
}

/// A clause for each rule that a case does not keep.
pub(in crate::report) fn unkept_rules(result: &Conformance<'_>, case: AlignedCase<'_>) -> Vec<String> {
    let clause = |(index, rule): (usize, RuleResult<'_>)| match case.judgement(index) {
        Judgement::Kept => None,
        Judgement::Undecided => Some(format!("leaves `{}` undecided", title(rule))),
        broken => Some(format!("breaks `{}` {}", title(rule), place_of(case, broken))),
    };
    result.rules().enumerate().filter_map(clause).collect()
}

/// How many rules have each outcome, as in `3 rules: 1 broken, 2 kept`.
fn heading(rules: &[RuleSummary]) -> String {
    let words = [(Outcome::Fails, "broken"), (Outcome::Unknown, "undecided"), (Outcome::Holds, "kept")];
    let counts = words.into_iter().filter_map(|(outcome, word)| {
        let count = rules.iter().filter(|rule| rule.outcome == outcome).count();
        (count > 0).then(|| format!("{count} {word}"))
    });
    format!("{}: {}", counted(rules.len(), "rule"), listed(counts, words.len()))
}

/// The first of `count` cases.
fn examples(first: impl Iterator<Item = String>, count: usize) -> String {
    let more = if count > MOST_EXAMPLES { ", …" } else { "" };
    format!("{}{more}", listed(first.take(MOST_EXAMPLES), MOST_EXAMPLES))
}

impl Page {
    pub(super) fn rules(&mut self, rules: &[RuleSummary]) {
        if rules.is_empty() {
            return;
        }
        self.heading(&heading(rules));
        let mut rules: Vec<&RuleSummary> = rules.iter().collect();
        rules.sort_by_key(|rule| std::cmp::Reverse((rule.violating, rule.undecided)));
        let shown = if self.layout.all || rules.len() <= MOST_RULES + 1 { rules.len() } else { MOST_RULES };
        for rule in &rules[..shown] {
            self.rule(rule);
        }
        if let Some(next) = rules.get(shown) {
            let others = counted(rules.len() - shown, "other rule");
            let broken = match next.violating {
                0 => "which no case breaks".to_owned(),
                most => format!("each broken in at most {}", counted(most, "case")),
            };
            self.line(&[(FAINT, &format!("  and {others}, {broken}; --all shows them"))]);
        }
    }

    fn rule(&mut self, rule: &RuleSummary) {
        self.wrapped(
            (style_of(rule.outcome), &format!("  {} ", sign(rule.outcome))),
            (PLAIN, &shortened(rule.title(), MOST_TITLE_CHARACTERS)),
            4,
        );
        let id = |case: &String| shortened(case, MOST_NAME_CHARACTERS).into_owned();
        if rule.violating > 0 {
            let first = rule
                .violating_examples
                .iter()
                .map(|example| format!("{} {}", id(&example.case), example.place));
            let head = format!("    broken in {}: ", counted(rule.violating, "case"));
            self.wrapped((PLAIN, &head), (FAINT, &examples(first, rule.violating)), 6);
        }
        if rule.undecided > 0 {
            let text = format!(
                "undecided in {}, where {} has no value yet: {}",
                counted(rule.undecided, "case"),
                shortened(&rule.variables.join(" or "), 2 * MOST_NAME_CHARACTERS),
                examples(rule.undecided_examples.iter().map(id), rule.undecided)
            );
            self.wrapped((PLAIN, "    "), (PLAIN, &text), 6);
        }
    }
}
