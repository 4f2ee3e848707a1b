//! Soundness verdicts and answers to properties as text.

use super::{FAINT, Layout, PLAIN, Page, STRONG, padded, sign, style_of};
use crate::analysis::{Answer, Check, CheckResults, Diagnostic, Notion, Problem, Soundness};
use crate::base::outcome::Outcome;
use crate::base::text::{counted, listed};
use crate::checker::Runs;
use crate::model::Net;
use crate::report::story::{Story, answer_stories};
use crate::report::wording::{check_name, check_summary, dead_cause, transition_name};

/// Under a dead transition, at most this many others are named that are dead because it gives them no tokens.
const MOST_STARVED: usize = 12;
/// The summary names at most this many properties that do not hold.
#[cfg(feature = "cli")]
const MOST_IN_SUMMARY: usize = 20;

pub(in crate::report) fn soundness(result: &Soundness<'_>, layout: &Layout) -> String {
    let net = result.net();
    let checks = &result.checks;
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
    page.checks(net, checks, result.notion().checks());
    if let Some(log) = result.log() {
        page.log(log);
    }
    // A check that the notion does not require has its line above, and no details.
    let errors: Vec<_> = result.findings().into_iter().filter(Diagnostic::is_error).collect();
    let shown_fixes = if result.notion().checks().contains(&Check::NoDeadlock) {
        page.causes(result, &errors)
    } else {
        Vec::new()
    };
    let other_errors = errors.iter().filter(|error| !matches!(error.problem, Problem::Stuck(_)));
    for story in Story::of_finishing_run(checks).into_iter().chain(other_errors.flat_map(Story::of_finding)) {
        page.story(net, &story);
    }
    if errors.iter().any(|error| matches!(error.problem, Problem::Dead { .. })) {
        page.dead_transitions(net, checks);
    }
    page.transitions_in_no_finishing_run(&errors);
    page.advice(result, &shown_fixes);
    if layout.cases
        && let Some(log) = result.log()
    {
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
    if result.runs == Runs::Final {
        page.line(&[(FAINT, "  over runs that finish (--runs final)")]);
    }
    if !result.rows.is_empty() {
        page.gap();
        let columns = result.rows.iter().map(|row| super::width(&row.formula)).max().unwrap_or(0).min(100);
        for row in &result.rows {
            let transition = net.transition(row.transition);
            page.line(&[
                (style_of(row.outcome), &format!("  {} ", sign(row.outcome))),
                (PLAIN, &padded(&row.formula, columns + 3)),
                (PLAIN, if transition.name == transition.id { "" } else { &transition.name }),
            ]);
        }
    }
    if result.checks.list.len() > 1 {
        page.gap();
        page.checks(net, &result.checks, Notion::Weak.checks());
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
    fn transitions_in_no_finishing_run(&mut self, errors: &[Diagnostic<'_>]) {
        let row = |error: &Diagnostic<'_>| match error.problem {
            Problem::InNoFinishingRun { transition, .. } => {
                Some((transition_name(error.net, transition), String::new()))
            }
            _ => None,
        };
        let rows: Vec<_> = errors.iter().filter_map(row).collect();
        if !rows.is_empty() {
            self.heading("Transitions in no such run");
            self.wrapped_columns(&rows);
        }
    }

    fn dead_transitions(&mut self, net: &Net, checks: &CheckResults) {
        self.heading("Dead transitions");
        let most = if self.layout.all { usize::MAX } else { MOST_STARVED };
        let mut rows = Vec::new();
        for group in checks.dead_groups(net) {
            let cause = dead_cause(net.transition_ref(group.root), checks.dead_cause(group.root));
            rows.push((transition_name(net, group.root), cause));
            let names = listed(group.starved.iter().map(|&id| transition_name(net, id)), most);
            match group.starved.len() {
                0 => {}
                1 => rows.push((String::new(), format!("so {names} never gets its tokens"))),
                _ => rows.push((String::new(), format!("so these never get their tokens: {names}"))),
            }
        }
        self.wrapped_columns(&rows);
    }

    fn checks(&mut self, net: &Net, checks: &CheckResults, needed: &[Check]) {
        let columns = checks.list.iter().map(|result| check_name(result.check).len()).max().unwrap_or(0) + 4;
        for result in &checks.list {
            let is_needed = needed.contains(&result.check);
            let summary = [
                check_summary(net, checks, result),
                if is_needed { "" } else { "(not required)" }.to_owned(),
            ]
            .join(" ");
            let (mark, rest) = if is_needed { (style_of(result.outcome()), PLAIN) } else { (FAINT, FAINT) };
            self.line(&[
                (mark, &format!("  {} ", sign(result.outcome()))),
                (rest, &padded(&check_name(result.check), columns)),
                (rest, summary.trim()),
            ]);
        }
    }
}

/// What ends the report on a property file: the notes on the model, and how many properties hold.
#[cfg(feature = "cli")]
pub(crate) fn summary(answers: &[Answer<'_>], notes: &[crate::Note], layout: &Layout) -> String {
    let mut page = Page::with(layout);
    page.notes(notes);
    page.gap();
    let with = |outcome: Outcome| answers.iter().filter(move |answer| answer.outcome() == outcome);
    let mut counts = Vec::new();
    for (outcome, one, several) in [
        (Outcome::Holds, "holds", "hold"),
        (Outcome::Fails, "fails", "fail"),
        (Outcome::Unknown, "unknown", "unknown"),
    ] {
        match with(outcome).count() {
            0 => {}
            1 => counts.push(format!("1 {one}")),
            count => counts.push(format!("{count} {several}")),
        }
    }
    let noun = if answers.len() == 1 { "property" } else { "properties" };
    page.line(&[(STRONG, &format!("{} {noun}: {}", answers.len(), counts.join(", ")))]);
    let most = if layout.all { usize::MAX } else { MOST_IN_SUMMARY };
    let mut others = with(Outcome::Fails).chain(with(Outcome::Unknown));
    for answer in others.by_ref().take(most) {
        let name = answer.name.as_deref().unwrap_or(answer.property());
        let mark = format!("  {} ", sign(answer.outcome()));
        page.wrapped((style_of(answer.outcome()), &mark), (PLAIN, name), 4);
    }
    if let more @ 1.. = others.count() {
        page.plain(&format!("  and {more} more"));
    }
    page.text
}
