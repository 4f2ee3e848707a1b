//! Rules on a log as text.

use std::borrow::Cow;

use super::{FAINT, PLAIN, Page, sign, style_of};
use crate::analysis::{AlignedCase, Conformance, Judgement, RuleResult};
use crate::base::outcome::Outcome;
use crate::base::text::{counted, listed, shortened};

/// Without `--all`, only the rules that most cases break are shown.
const MOST_RULES: usize = 8;
const MOST_EXAMPLES: usize = 3;
const MOST_TITLE_CHARACTERS: usize = 180;
const MOST_NAME_CHARACTERS: usize = 40;

fn title(rule: RuleResult<'_>) -> Cow<'_, str> {
    shortened(rule.name().unwrap_or(rule.formula()), MOST_TITLE_CHARACTERS)
}

/// Where a case breaks a rule, as in `at event 3 (Pay)`.
fn place_of(case: AlignedCase<'_>, judgement: Judgement) -> String {
    match judgement {
        Judgement::BrokenAt(0) => "at its start".to_owned(),
        Judgement::BrokenAt(event) => {
            let activity = case.activity(event).unwrap_or_default();
            format!("at event {event} ({})", shortened(activity, MOST_NAME_CHARACTERS))
        }
        _ => "at its end".to_owned(),
    }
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
fn heading(rules: &[(usize, RuleResult<'_>)]) -> String {
    let words = [(Outcome::Fails, "broken"), (Outcome::Unknown, "undecided"), (Outcome::Holds, "kept")];
    let counts = words.into_iter().filter_map(|(outcome, word)| {
        let count = rules.iter().filter(|(_, rule)| rule.outcome() == outcome).count();
        (count > 0).then(|| format!("{count} {word}"))
    });
    format!("{}: {}", counted(rules.len(), "rule"), listed(counts, words.len()))
}

impl Page {
    pub(super) fn rules(&mut self, result: &Conformance<'_>) {
        let mut rules: Vec<(usize, RuleResult<'_>)> = result.rules().enumerate().collect();
        if rules.is_empty() {
            return;
        }
        self.heading(&heading(&rules));
        rules.sort_by_key(|(_, rule)| std::cmp::Reverse((rule.violating().len(), rule.undecided().len())));
        let shown = if self.layout.all || rules.len() <= MOST_RULES + 1 { rules.len() } else { MOST_RULES };
        for &(index, rule) in &rules[..shown] {
            self.rule(result, index, rule);
        }
        if let Some((_, next)) = rules.get(shown) {
            let others = counted(rules.len() - shown, "other rule");
            let broken = match next.violating().len() {
                0 => "which no case breaks".to_owned(),
                most => format!("each broken in at most {}", counted(most, "case")),
            };
            self.line(&[(FAINT, &format!("  and {others}, {broken}; --all shows them"))]);
        }
    }

    fn rule(&mut self, result: &Conformance<'_>, index: usize, rule: RuleResult<'_>) {
        let outcome = rule.outcome();
        self.wrapped((style_of(outcome), &format!("  {} ", sign(outcome))), (PLAIN, &title(rule)), 4);
        let examples = |cases: &[usize], describe: &dyn Fn(AlignedCase<'_>) -> String| {
            let shown = cases.iter().take(MOST_EXAMPLES).filter_map(|&case| result.case(case)).map(describe);
            let more = if cases.len() > MOST_EXAMPLES { ", …" } else { "" };
            format!("{}{more}", listed(shown, MOST_EXAMPLES))
        };
        let id = |case: AlignedCase<'_>| shortened(case.id(), MOST_NAME_CHARACTERS).into_owned();
        if !rule.violating().is_empty() {
            let with_place =
                |case: AlignedCase<'_>| format!("{} {}", id(case), place_of(case, case.judgement(index)));
            let head = format!("    broken in {}: ", counted(rule.violating().len(), "case"));
            self.wrapped((PLAIN, &head), (FAINT, &examples(rule.violating(), &with_place)), 6);
        }
        if !rule.undecided().is_empty() {
            let names: Vec<&str> = rule
                .variables()
                .iter()
                .map(|&variable| result.net().variable(variable).name.as_str())
                .collect();
            let cases = counted(rule.undecided().len(), "case");
            let text = format!(
                "undecided in {cases}, where {} has no value yet: {}",
                shortened(&names.join(" or "), 2 * MOST_NAME_CHARACTERS),
                examples(rule.undecided(), &id)
            );
            self.wrapped((PLAIN, "    "), (PLAIN, &text), 6);
        }
    }
}
