//! Soundness verdicts and answers to properties as text.

use super::{FAINT, PLAIN, Page, Palette, STRONG, padded, sign, style_of};
use crate::analysis::{Answer, Check, Findings, Notion, Soundness, Verdict};
use crate::base::outcome::Outcome;
use crate::base::text::{counted, listed};
use crate::model::Net;
use crate::report::wording::{
    Story, answer_stories, check_name, check_summary, dead_cause, stories, transition_name,
};

/// Runs to different faults that the text spells out.
const MAX_STORIES: usize = 10;

pub(in crate::report) fn soundness(result: &Soundness<'_>, palette: Palette) -> String {
    let net = result.net();
    let findings = &result.findings;
    let mut page = Page::new(palette);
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
    page.gap();
    page.checks(net, findings, result.notion().checks());
    // What the notion does not ask for gets its line above, and no more.
    let is_asked = |check: Check| result.notion().checks().contains(&check);
    page.stories(
        net,
        stories(net, findings)
            .into_iter()
            .filter(|story| is_asked(story.check.unwrap_or(Check::ProperCompletion)))
            .collect(),
        findings,
    );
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
            page.columns(&rows);
        }
    }
    page.reason(result.reason());
    page.notes(result.notes());
    if result.verdict() == Verdict::Unsound
        && net.states().is_none()
        && is_asked(Check::NoDeadlock)
        && (!net.variables.is_empty() || result.outcome(Check::NoDeadlock) == Outcome::Holds)
    {
        page.gap();
        page.line(&[(
            FAINT,
            "`dpn-verify repair` may fix this by tightening guards and removing dead transitions.",
        )]);
    }
    page.text
}

pub(in crate::report) fn answer(result: &Answer<'_>, palette: Palette) -> String {
    let net = result.net();
    let mut page = Page::new(palette);
    let name = result.name.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
    page.line(&[
        (STRONG, net.file()),
        (PLAIN, ": "),
        (style_of(result.outcome()), &result.outcome().as_str().to_uppercase()),
        (PLAIN, &format!("  {name}{}", result.property)),
    ]);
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

    /// Concurrency repeats one fault at many markings, so equal ones are told once.
    fn stories<'r>(&mut self, net: &Net, stories: Vec<Story<'r>>, findings: &Findings) {
        let mut groups: Vec<(Story<'_>, Vec<String>)> = Vec::new();
        let last_step = |story: &Story<'_>| {
            story.run.segments.last().and_then(|segment| segment.steps().last()).map(|step| step.transition)
        };
        for story in stories {
            let condition = |story: &Story<'r>| Some(story.stuck?.condition()?.formula);
            let is_same = |known: &Story<'r>| {
                condition(known).is_some()
                    && condition(known) == condition(&story)
                    && last_step(known) == last_step(&story)
            };
            match (groups.iter_mut().find(|(known, _)| is_same(known)), story.stuck) {
                (Some((_, others)), Some(stuck)) => others.push(format!("{{{}}}", stuck.marking())),
                _ => groups.push((story, Vec::new())),
            }
        }
        let mut told = 0;
        let has_stuck = groups.iter().any(|(story, _)| story.stuck.is_some());
        for (_, (story, others)) in groups
            .iter()
            .enumerate()
            .filter(|(index, (story, _))| story.stuck.is_none() || *index < MAX_STORIES)
        {
            self.story(net, story);
            told += usize::from(story.stuck.is_some()) + others.len();
            if !others.is_empty() {
                self.plain(&format!("  The same happens in {}.", listed(others, 4)));
            }
        }
        if let Some(count) = findings.stuck.count
            && has_stuck
            && told < count
        {
            self.gap();
            let more = counted(count - told, "more marking");
            let hint = if findings.stuck_markings(net).len() > told {
                "; --format json describes more of them"
            } else {
                ""
            };
            self.plain(&format!("A case can also get stuck in {more}{hint}."));
        }
    }
}
