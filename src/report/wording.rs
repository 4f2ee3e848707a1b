//! The sentences that all reports share.

use crate::analysis::DeadCause;
use crate::analysis::{
    BlockedGuard, Cause, Check, DeadEnd, Finding, Findings, GuardChange, LogReplay, ReplayedCase,
    StuckMarking,
};
use crate::base::outcome::Outcome;
use crate::base::text::{abridged, counted, listed, shortened};
use crate::checker::Remark;
use crate::model::TransitionRef;
use crate::model::{Formula, Marking, Net, Run, Segment, Slot, Step, TransitionId, VariableId};
use crate::syntax::quoted;

pub(super) fn check_name(check: Check) -> String {
    match check {
        Check::TransitionsCanMarkEnd => "transitions can mark the end".to_owned(),
        other => other.as_str().replace('_', " "),
    }
}

pub(super) fn transition_name(net: &Net, id: TransitionId) -> String {
    let own = net.transition(id);
    let is_ambiguous = net.transitions.len() < 2000
        && net.transitions.iter().filter(|other| other.name == own.name).count() > 1;
    match (is_ambiguous, own.silent) {
        (true, true) => format!("{} ({}, silent)", own.name, own.id),
        (true, false) => format!("{} ({})", own.name, own.id),
        (false, true) => format!("{} (silent)", own.name),
        (false, false) => own.name.clone(),
    }
}

/// A few words on a check that does not hold.
pub(super) fn check_summary(net: &Net, findings: &Findings, finding: &Finding) -> String {
    let failing = finding.transitions(Outcome::Fails);
    let names = || listed(failing.iter().map(|&id| &net.transition(id).name), 3);
    match (finding.outcome(), finding.check) {
        (Outcome::Holds, _) => String::new(),
        (Outcome::Unknown, _) => "unknown".to_owned(),
        (_, Check::NoDeadlock) => match findings.stuck.count {
            Some(count) => match findings.causes(net).len() {
                causes if causes > 0 && causes < count && findings.stuck_markings(net).len() == count => {
                    format!("{}, in {count} markings", counted(causes, "cause"))
                }
                _ if findings.stuck_markings(net).iter().all(|own| own.marking().tokens().len() == 1) => {
                    format!("{} where a case can get stuck", counted(count, "place"))
                }
                _ => format!("{} where a case can get stuck", counted(count, "marking")),
            },
            None => "a case can get stuck".to_owned(),
        },
        (_, Check::ProperCompletion) if net.finals.are_sinks() => "a sink can get a second token".to_owned(),
        (_, Check::ProperCompletion) => "a case can reach the end with tokens left over".to_owned(),
        (_, Check::NoDeadTransitions) => format!("{} can never fire", names()),
        (_, Check::TransitionsCanFinish) => format!("no run that finishes fires {}", names()),
        (_, Check::TransitionsCanMarkEnd) => format!("no run that marks the end fires {}", names()),
        (_, Check::EndMarkedOnce) => "the final place can get a second token".to_owned(),
        (_, Check::FinalReachable) => "no run finishes".to_owned(),
    }
}

/// A condition, with lists of strings put into words.
pub(super) fn phrase(net: &Net, formula: &Formula) -> String {
    let (operands, separator, words) = match formula {
        Formula::And(operands) => (operands, " && ", "is none of"),
        Formula::Or(operands) => (operands, " || ", "is one of"),
        other => return net.show(other),
    };
    let literal = |operand: &Formula| -> Option<(Slot, String)> {
        let atom = match (formula, operand) {
            (Formula::And(_), Formula::Not(inner)) => inner,
            (Formula::And(_), _) => return None,
            _ => operand,
        };
        if let Formula::TextIs(slot, text) = atom { Some((*slot, quoted(text))) } else { None }
    };
    let literals: Option<Vec<(Slot, String)>> = operands.iter().map(literal).collect();
    match literals.filter(|literals| {
        literals.iter().all(|(slot, _)| *slot == literals[0].0 && slot.time == crate::model::Time::Old)
    }) {
        Some(literals) => format!(
            "{} {words} {}",
            net.variable(literals[0].0.variable).name,
            listed(literals.iter().map(|(_, text)| text), usize::MAX)
        ),
        None => {
            let nested = |operand: &Formula| {
                if matches!(operand, Formula::And(_) | Formula::Or(_)) {
                    format!("({})", phrase(net, operand))
                } else {
                    net.show(operand)
                }
            };
            operands.iter().map(nested).collect::<Vec<_>>().join(separator)
        }
    }
}

pub(super) fn stuck_title(net: &Net, stuck: StuckMarking<'_>) -> String {
    let condition = match stuck.condition() {
        Some(condition) if condition.as_constant().is_some() => String::new(),
        Some(condition) => format!(" when {}", shortened(&phrase(net, condition.formula), 600)),
        None => " for values such as these".to_owned(),
    };
    format!("Stuck in {}{condition}", stuck.marking())
}

pub(super) fn change_phrase(net: &Net, change: &GuardChange<'_>) -> String {
    let name = transition_name(net, change.transition.index);
    if change.removes_guard() {
        format!("remove the guard of {name}")
    } else {
        format!("give {name} the guard {}", abridged(change.after.trim(), 240))
    }
}

pub(super) fn cases_sentence(cases: &[&str]) -> Option<String> {
    let verb = if cases.len() == 1 { "gets" } else { "get" };
    (!cases.is_empty()).then(|| {
        format!("{} of the log {verb} stuck here: {}.", counted(cases.len(), "case"), listed(cases, 5))
    })
}

pub(super) fn log_sentence(log: &LogReplay) -> String {
    let counts: Vec<String> =
        log.counts().into_iter().map(|(class, count)| format!("{count} {}", class.as_str())).collect();
    format!("{}: {}, of which {}", log.name, counted(log.cases().len(), "case"), counts.join(", "))
}

/// Its name, and what became of it at which event.
pub(super) fn case_row(case: &ReplayedCase) -> (String, String) {
    let place = match &case.activity {
        None => "at the start".to_owned(),
        Some(activity) if case.is_event_exact => format!("at event {}, {activity}", case.event),
        Some(_) => "it is not known since which event".to_owned(),
    };
    (case.id.clone(), format!("{:9}  {place}", case.class.as_str()))
}

/// Where else a cause shows, beyond the first markings that are `shown`, and which cases meet it.
pub(super) fn cause_remarks(cause: &Cause<'_>, shown: usize) -> Vec<String> {
    let others: Vec<String> =
        cause.markings()[shown..].iter().map(|own| format!("{{{}}}", own.marking())).collect();
    let elsewhere = (!others.is_empty())
        .then(|| format!("The same decision blocks cases in {}.", shortened(&listed(others, 4), 160)));
    elsewhere.into_iter().chain(cases_sentence(&cause.cases())).collect()
}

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

pub(super) fn dead_cause(dead: TransitionRef<'_>, cause: DeadCause) -> String {
    match cause {
        DeadCause::Guard => format!(
            "it gets its tokens, but its guard is never true there: {}",
            shortened(&dead.guard().to_string(), 160)
        ),
        DeadCause::Tokens => "it never gets its tokens".to_owned(),
        DeadCause::Undetermined => "it never has both its tokens and a true guard".to_owned(),
    }
}

/// The tokens at the end of `run` beyond the final marking that it covers, or the sinks that have several.
pub(super) fn surplus(net: &Net, run: &Run) -> Marking {
    let end = net.visible(&run.end().marking).clone();
    match &net.finals {
        crate::model::Finals::Listed(finals) => finals
            .iter()
            .find(|marking| end.covers(marking))
            .map_or_else(|| end.clone(), |marking| end.beyond(marking)),
        crate::model::Finals::OnSinks(sinks) => end
            .entries()
            .iter()
            .copied()
            .filter(|(place, tokens)| *tokens > 1 && sinks.contains(place))
            .collect(),
    }
}

/// A run to show, with what it shows.
pub(super) struct Story<'r> {
    pub(super) title: String,
    pub(super) run: &'r Run,
    /// A remark on the configuration after this many segments.
    pub(super) arrow: Option<(usize, String)>,
    pub(super) epilogue: Vec<String>,
    pub(super) stuck: Option<StuckMarking<'r>>,
    pub(super) check: Option<Check>,
}

impl<'r> Story<'r> {
    pub(super) fn plain(title: String, run: &'r Run, check: Option<Check>) -> Self {
        Self { title, run, arrow: None, epilogue: Vec::new(), stuck: None, check }
    }

    pub(super) fn of_stuck(net: &Net, stuck: StuckMarking<'r>) -> Self {
        let mut epilogue = vec![dead_end_sentence(stuck)];
        let blocked = stuck.blocked();
        if !blocked.is_empty() {
            let mut shown: Vec<String> = blocked.iter().take(6).map(blocked_phrase).collect();
            if blocked.len() > shown.len() {
                shown.push(format!("and {} more", blocked.len() - shown.len()));
            }
            epilogue.push(format!("Blocked: {}", shown.join("; ")));
        }
        let run = stuck.witness().run;
        let arrow = Some((run.segments.len(), "no way to finish from here".to_owned()));
        Self {
            arrow,
            epilogue,
            stuck: Some(stuck),
            ..Self::plain(stuck_title(net, stuck), run, Some(Check::NoDeadlock))
        }
    }

    /// The variables that decide that its case is stuck.
    pub(super) fn relevant(&self, net: &Net) -> Vec<VariableId> {
        let Some(stuck) = self.stuck else { return Vec::new() };
        let named: Vec<VariableId> =
            stuck.condition().iter().flat_map(|own| own.variables()).map(|variable| variable.index).collect();
        if !named.is_empty() {
            return named;
        }
        let mut read = indexmap::IndexSet::new();
        for blocked in stuck.blocked() {
            read.extend(net.transition(blocked.transition.index).reads.iter().copied());
        }
        read.into_iter().collect()
    }

    pub(super) fn remarked(net: &Net, title: &str, run: &'r Run, remark: Option<&Remark>) -> Self {
        let mut story = Self::plain(title.to_owned(), run, None);
        let Some(remark) = remark else { return story };
        let here = run.segments[..remark.position]
            .last()
            .and_then(Segment::end)
            .unwrap_or_else(|| run.initial.clone());
        let values = remark
            .variables
            .iter()
            .map(|&id| (net.variable(id), &here.values[id.index()]))
            .filter(|entry| entry.0.null_of.is_none());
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

/// Where the tokens are that `larger` ends with beyond `smaller`, and which steps put them there.
fn pile_up_sentence(net: &Net, smaller: &Run, larger: &Run) -> String {
    let (before, after) = (smaller.end().marking, larger.end().marking);
    let extra = after.beyond(&before);
    let places = listed(extra.places().map(|place| &net.place(place).name), 5);
    let steps: Vec<&Step> = larger.segments.iter().flat_map(Segment::steps).collect();
    let markings = [&larger.initial].into_iter().chain(steps.iter().map(|step| &step.after));
    let is_exceeded = |marking: &Marking| {
        after.covers(marking) && extra.places().all(|place| after.tokens(place) > marking.tokens(place))
    };
    let loop_start = markings.enumerate().filter(|(_, state)| is_exceeded(&state.marking)).last();
    let mut fired = indexmap::IndexSet::new();
    for step in &steps[loop_start.map_or(0, |(position, _)| position)..] {
        let outputs = &net.transition(step.transition).arcs.outputs;
        if loop_start.is_some() || extra.places().any(|place| outputs.tokens(place) > 0) {
            fired.insert(step.transition);
        }
    }
    let names = listed(fired.into_iter().map(|id| transition_name(net, id)), 8);
    let filler = if loop_start.is_some() { "the loop through " } else { "" };
    format!("Tokens pile up on {places}, filled by {filler}{names}")
}

pub(super) fn stories<'r>(net: &'r Net, findings: &'r Findings) -> Vec<Story<'r>> {
    let mut stories: Vec<Story<'r>> =
        findings.stuck_markings(net).into_iter().map(|stuck| Story::of_stuck(net, stuck)).collect();
    for (finding, run) in
        findings.list.iter().filter_map(|finding| Some((finding, finding.witness.as_ref()?)))
    {
        let end = net.marking_name(net.visible(&run.end().marking));
        let title = match finding.check {
            Check::ProperCompletion if net.finals.are_sinks() => {
                format!("A sink gets a second token: {}", net.marking_name(&surplus(net, run)))
            }
            Check::ProperCompletion => {
                format!("The end is reached with tokens left on {}", net.marking_name(&surplus(net, run)))
            }
            Check::EndMarkedOnce => format!("The final place gets a second token in {end}"),
            Check::FinalReachable => "A run that finishes".to_owned(),
            _ => continue,
        };
        stories.push(Story::plain(title, run, Some(finding.check)));
    }
    if let Some([smaller, larger]) = &findings.covering {
        let [first, second] = [smaller, larger].map(|run| net.marking_name(&run.end().marking));
        let title = format!("{}. One run ends in {first}", pile_up_sentence(net, smaller, larger));
        stories.push(Story::plain(title, smaller, None));
        let epilogue = vec![
            "Either the first case is stuck, or the second can reach the end with tokens left over."
                .to_owned(),
        ];
        stories.push(Story {
            epilogue,
            ..Story::plain(format!("Another ends with the same values in {second}"), larger, None)
        });
    }
    stories
}

pub(super) fn answer_stories<'r>(answer: &'r crate::analysis::Answer<'_>) -> Vec<Story<'r>> {
    let Some(evidence) = &answer.explanation else { return Vec::new() };
    match stories(answer.net(), &answer.findings) {
        own if own.is_empty() => vec![Story::remarked(
            answer.net(),
            if answer.outcome() == Outcome::Holds { "Witness" } else { "Counterexample" },
            &evidence.run,
            evidence.remark.as_ref(),
        )],
        mut own => {
            if let Some((story, remark)) = own.first_mut().zip(evidence.remark.as_ref()) {
                story.arrow =
                    Some((remark.position, format!("here `{}` is false: no way to finish", remark.formula)));
            }
            own
        }
    }
}
