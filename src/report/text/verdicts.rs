//! Soundness verdicts and answers to properties as text.

use super::{FAINT, Layout, PLAIN, Page, STRONG, padded, sign, style_of};
use crate::analysis::{Answer, Check, Findings, Notion, Soundness};
use crate::base::outcome::Outcome;
use crate::base::text::counted;
use crate::model::Net;
use crate::report::wording::{
    answer_stories, check_name, check_summary, dead_cause, stories, transition_name,
};

pub(in crate::report) fn soundness(result: &Soundness<'_>, layout: &Layout) -> String {
    let net = result.net();
    let findings = &result.findings;
    let mut page = Page::with(layout);
    let notion = if result.notion() == Notion::Classical {
        String::new()
    } else {
        format!(" ({})", result.notion().as_str())
    };
    page.line(&[
        (STRONG, net.file()),
        (PLAIN, ": "),
        (style_of(result.verdict().into()), &result.verdict().as_str().to_uppercase()),
        (PLAIN, &notion),
    ]);
    page.assumptions(net);
    page.gap();
    page.checks(net, findings, result.notion().checks());
    if let Some(log) = result.log() {
        page.log(log);
    }
    // What the notion does not ask for gets its line above, and no more.
    let is_asked = |check: Check| result.notion().checks().contains(&check);
    let told = if is_asked(Check::NoDeadlock) { page.causes(result) } else { Vec::new() };
    for story in stories(net, findings)
        .iter()
        .filter(|story| story.stuck.is_none() && is_asked(story.check.unwrap_or(Check::ProperCompletion)))
    {
        page.story(net, story);
    }
    for finding in findings.list.iter().filter(|finding| is_asked(finding.check)) {
        let cause = |id| {
            if finding.check == Check::NoDeadTransitions {
                dead_cause(net.transition_ref(id), findings.dead_cause(id))
            } else {
                String::new()
            }
        };
        let rows: Vec<(String, String)> = finding
            .transitions(Outcome::Fails)
            .into_iter()
            .map(|id| (transition_name(net, id), cause(id)))
            .collect();
        if !rows.is_empty() {
            page.heading(if finding.check == Check::NoDeadTransitions {
                "Dead transitions"
            } else {
                "Transitions in no such run"
            });
            page.wrapped_columns(&rows);
        }
    }
    page.advice(result, &told);
    if let Some(log) = result.log().filter(|_| layout.cases) {
        page.cases(log);
    }
    page.reason(result.reason());
    page.notes(result.notes());

    page.text
}

pub(in crate::report) fn answer(result: &Answer<'_>, layout: &Layout) -> String {
    let net = result.net();
    let mut page = Page::with(layout);
    let name = result.name.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
    page.line(&[
        (STRONG, net.file()),
        (PLAIN, ": "),
        (style_of(result.outcome()), &result.outcome().as_str().to_uppercase()),
        (PLAIN, &format!("  {name}{}", result.property)),
    ]);
    page.assumptions(net);
    if !result.rows.is_empty() {
        page.gap();
        let columns = result.rows.iter().map(|row| super::width(&row.formula)).max().unwrap_or(0).min(100);
        for row in &result.rows {
            let own = net.transition(row.transition);
            page.line(&[
                (style_of(row.outcome), &format!("  {} ", sign(row.outcome))),
                (PLAIN, &padded(&row.formula, columns + 3)),
                (PLAIN, if own.name == own.id { "" } else { &own.name }),
            ]);
        }
    }
    if result.findings.list.len() > 1 {
        page.gap();
        page.checks(net, &result.findings, Notion::Weak.checks());
    }
    for story in &answer_stories(result) {
        page.story(net, story);
    }
    if result.map.is_some() {
        page.heading("Where it holds");
        page.columns(
            &result
                .map()
                .into_iter()
                .map(|(marking, condition)| (marking, condition.unwrap_or_else(|| "(unknown)".to_owned())))
                .collect::<Vec<_>>(),
        );
    }
    if let Some(sizes) = result.statistics() {
        page.gap();
        let ddsa = format!("{}/{}", sizes.states, sizes.transitions);
        let products = format!("{}/{}", sizes.product_nodes, sizes.product_edges);
        page.plain(&format!(
            "{}; nodes/edges of the DDSA {ddsa}, of all products {products}",
            counted(sizes.checks, "check")
        ));
    }
    page.reason(result.reason());
    page.notes(result.notes());
    page.text
}

impl Page {
    fn checks(&mut self, net: &Net, findings: &Findings, needed: &[Check]) {
        let columns =
            findings.list.iter().map(|finding| check_name(finding.check).len()).max().unwrap_or(0) + 4;
        for finding in &findings.list {
            let is_needed = needed.contains(&finding.check);
            let summary = [
                check_summary(net, findings, finding),
                if is_needed { "" } else { "(not required)" }.to_owned(),
            ]
            .join(" ");
            let (mark, rest) = if is_needed { (style_of(finding.outcome()), PLAIN) } else { (FAINT, FAINT) };
            self.line(&[
                (mark, &format!("  {} ", sign(finding.outcome()))),
                (rest, &padded(&check_name(finding.check), columns)),
                (rest, summary.trim()),
            ]);
        }
    }
}
