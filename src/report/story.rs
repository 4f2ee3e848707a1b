//! Runs with the words that explain them, as text, the viewer, SARIF and XES show them.

use super::wording::{cause_remarks, stuck_title};
use crate::analysis::{
    Answer, Blame, BlockedGuard, Check, CheckResults, DeadEnd, Diagnostic, Problem, StuckMarking,
};
use crate::base::outcome::Outcome;
use crate::base::text::{listed, shortened};
use crate::checker::Remark;
use crate::model::{Net, Run, Segment, VariableId};

fn dead_end_sentence(stuck: StuckMarking<'_>) -> String {
    match (stuck.dead_end(), stuck.deadlock()) {
        (DeadEnd::Deadlock, _) => "Deadlock: nothing can fire.".to_owned(),
        (DeadEnd::Livelock, _) => {
            "Livelock: the case goes on for ever, and never gets to the end.".to_owned()
        }
        (_, Some(marking)) => {
            format!("The case can go on, but not to the end; it can run into a deadlock in {marking}.")
        }
        (_, None) => "The case can go on, but not to the end.".to_owned(),
    }
}

fn blocked_phrase(blocked: &BlockedGuard<'_>) -> String {
    let name = blocked.transition.name();
    match blocked.transition.guard().as_constant() {
        Some(_) => format!("{name} can never fire"),
        None => format!("{name} needs {}", shortened(blocked.needs, 160)),
    }
}

/// A run with the title and the remarks that explain it.
pub(super) struct Story<'r> {
    pub(super) title: String,
    pub(super) run: &'r Run,
    /// A remark on the configuration after this many segments.
    pub(super) arrow: Option<(usize, String)>,
    pub(super) epilogue: Vec<String>,
    pub(super) stuck: Option<StuckMarking<'r>>,
    pub(super) blame: Blame,
}

impl<'r> Story<'r> {
    pub(super) fn plain(title: String, run: &'r Run) -> Self {
        Self { title, run, arrow: None, epilogue: Vec::new(), stuck: None, blame: Blame::default() }
    }

    /// The run that proves [`Check::FinalReachable`], if that was asked for.
    pub(super) fn of_finishing_run(checks: &'r CheckResults) -> Option<Self> {
        let run = checks.get(Check::FinalReachable)?.witness.as_ref()?;
        Some(Self::plain("A run that finishes".to_owned(), run))
    }

    /// The runs that show a fault: two if tokens pile up, and else at most one.
    pub(super) fn of_finding(finding: &Diagnostic<'r>) -> Vec<Self> {
        let net = finding.net;
        let stories = match finding.problem {
            Problem::Stuck(ref cause) => {
                let mut story = Self::of_stuck(net, cause.example());
                story.epilogue.extend(cause_remarks(cause, 1));
                if cause.needs_unmentioned_string() {
                    story.epilogue.push("This needs a string that no guard mentions.".to_owned());
                }
                vec![story]
            }
            Problem::Unbounded { smaller, larger } => {
                let [first_end, second_end] =
                    [smaller, larger].map(|run| net.marking_name(&run.end().marking));
                let first = Self::plain(format!("{finding}. One run ends in {first_end}"), smaller);
                let mut second =
                    Self::plain(format!("Another ends with the same values in {second_end}"), larger);
                second.epilogue.push(
                    "Either the first case is stuck, or the second can reach the end with tokens left over."
                        .to_owned(),
                );
                vec![first, second]
            }
            _ => {
                Vec::from_iter(finding.witness().map(|witness| Self::plain(finding.to_string(), witness.run)))
            }
        };
        stories.into_iter().map(|story| Self { blame: finding.blame.clone(), ..story }).collect()
    }

    pub(super) fn of_stuck(net: &Net, stuck: StuckMarking<'r>) -> Self {
        let run = stuck.witness().run;
        let arrow = Some((run.segments.len(), "no way to finish from here".to_owned()));
        Self {
            arrow,
            epilogue: vec![dead_end_sentence(stuck)],
            stuck: Some(stuck),
            blame: Blame::of_stuck(net, stuck),
            ..Self::plain(stuck_title(net, stuck), run)
        }
    }

    pub(super) fn blockers(&self) -> Vec<BlockedGuard<'r>> {
        self.stuck.map(|stuck| stuck.blocked()).unwrap_or_default()
    }

    /// The epilogue, with a line on the guards that block after its first sentence.
    pub(super) fn epilogue_with_blockers(&self) -> Vec<String> {
        let (mut lines, blockers) = (self.epilogue.clone(), self.blockers());
        if !blockers.is_empty() {
            let mut shown: Vec<String> = blockers.iter().take(6).map(blocked_phrase).collect();
            if blockers.len() > shown.len() {
                shown.push(format!("and {} more", blockers.len() - shown.len()));
            }
            lines.insert(lines.len().min(1), format!("Blocked: {}", shown.join("; ")));
        }
        lines
    }

    /// The variables that explain why the case is stuck: those in the stuck condition, or if it has none,
    /// those that the blocked guards read. Empty if the story is not about a stuck case.
    pub(super) fn deciding_variables(&self, net: &Net) -> Vec<VariableId> {
        let Some(stuck) = self.stuck else { return Vec::new() };
        let named: Vec<VariableId> = stuck
            .condition()
            .iter()
            .flat_map(|condition| condition.variables())
            .map(|variable| variable.index)
            .collect();
        if !named.is_empty() {
            return named;
        }
        let mut read = indexmap::IndexSet::new();
        for blocked in stuck.blocked() {
            read.extend(net.transition(blocked.transition.index).reads.iter().copied());
        }
        read.into_iter().collect()
    }

    fn with_remark(net: &Net, title: &str, run: &'r Run, remark: Option<&Remark>) -> Self {
        let mut story = Self::plain(title.to_owned(), run);
        let Some(remark) = remark else { return story };
        let here = run.segments[..remark.position]
            .last()
            .and_then(Segment::end)
            .unwrap_or_else(|| run.initial.clone());
        let variables = net.with_owners(&remark.variables).into_iter();
        let values = variables.map(|id| (net.variable(id), net.value_in(&here.values, id)));
        let values = listed(
            values.map(|(variable, value)| {
                format!("{} = {}", variable.name, shortened(&variable.show(value), 60))
            }),
            8,
        );
        let with = if values.is_empty() { values } else { format!(", with {values}") };
        story.arrow = Some((remark.position, format!("here `{}` is {}{with}", remark.formula, remark.truth)));
        if remark.needs_the_end {
            let why = if net.is_final(&run.end().marking) {
                "the case has finished"
            } else {
                "the case is stuck, and can no longer finish"
            };
            story.epilogue.push(format!("The run ends here: {why}."));
        }
        story
    }
}

/// The runs of the findings, with one for each stuck marking in place of one for each cause.
pub(super) fn stories_per_marking<'r>(
    net: &'r Net,
    checks: &'r CheckResults,
    findings: &[Diagnostic<'r>],
) -> Vec<Story<'r>> {
    let (stuck, others): (Vec<_>, Vec<_>) =
        findings.iter().partition(|finding| matches!(finding.problem, Problem::Stuck(_)));
    let markings = if stuck.is_empty() { Vec::new() } else { checks.stuck_markings(net) };
    let stuck_stories = markings.into_iter().map(|stuck| Story::of_stuck(net, stuck));
    stuck_stories
        .chain(Story::of_finishing_run(checks))
        .chain(others.into_iter().flat_map(Story::of_finding))
        .collect()
}

pub(super) fn answer_stories<'r>(answer: &'r Answer<'_>) -> Vec<Story<'r>> {
    let Some(explanation) = &answer.explanation else { return Vec::new() };
    let (net, remark) = (answer.net(), explanation.remark.as_ref());
    let mut stories = stories_per_marking(net, &answer.checks, &answer.findings());
    match (stories.first_mut(), remark) {
        (Some(first), Some(remark)) => {
            first.arrow =
                Some((remark.position, format!("here `{}` is false: no way to finish", remark.formula)));
        }
        (Some(_), None) => {}
        (None, _) => {
            let title = if answer.outcome() == Outcome::Holds { "Witness" } else { "Counterexample" };
            stories.push(Story::with_remark(net, title, &explanation.run, remark));
        }
    }
    stories
}
