//! The sentences that all reports share.

use std::fmt;

use crate::analysis::{
    Cause, Check, CheckResult, CheckResults, DeadCause, Diagnostic, GuardChange, LogReplay, Problem,
    ReplayedCase, StuckMarking, surplus,
};
use crate::base::limits::with_deep_stack;
use crate::base::outcome::Outcome;
use crate::base::text::{abridged, counted, listed, shortened};
use crate::model::{Formula, Marking, Net, Run, Segment, Slot, Step, TransitionId, TransitionRef};
use crate::syntax::quoted;

pub(super) fn check_name(check: Check) -> String {
    match check {
        Check::TransitionsCanMarkEnd => "transitions can mark the end".to_owned(),
        other => other.as_str().replace('_', " "),
    }
}

pub(crate) fn transition_name(net: &Net, id: TransitionId) -> String {
    let transition = net.transition(id);
    let is_ambiguous = net.transitions.len() < 2000
        && net.transitions.iter().filter(|other| other.name == transition.name).count() > 1;
    match (is_ambiguous, transition.silent) {
        (true, true) => format!("{} ({}, silent)", transition.name, transition.id),
        (true, false) => format!("{} ({})", transition.name, transition.id),
        (false, true) => format!("{} (silent)", transition.name),
        (false, false) => transition.name.clone(),
    }
}

/// A few words on a check that does not hold.
pub(super) fn check_summary(net: &Net, checks: &CheckResults, result: &CheckResult) -> String {
    let failing = result.transitions(Outcome::Fails);
    let names = listed(failing.iter().map(|&id| &net.transition(id).name), 3);
    match (result.outcome(), result.check, checks.stuck.count) {
        (Outcome::Holds, ..) => String::new(),
        (Outcome::Unknown, ..) => "unknown".to_owned(),
        (Outcome::Fails, Check::NoDeadlock, Some(count)) => stuck_summary(net, checks, count),
        (Outcome::Fails, check, _) => failure_phrase(net, check, &names),
    }
}

fn stuck_summary(net: &Net, checks: &CheckResults, marking_count: usize) -> String {
    let (cause_count, described) = (checks.causes(net).len(), checks.stuck_markings(net));
    if (1..marking_count).contains(&cause_count) && described.len() == marking_count {
        return format!("{}, in {marking_count} markings", counted(cause_count, "cause"));
    }
    let are_single_places = described.iter().all(|stuck| stuck.marking().tokens().len() == 1);
    format!(
        "{} where a case can get stuck",
        counted(marking_count, if are_single_places { "place" } else { "marking" })
    )
}

/// `transitions` names those for which the check fails.
fn failure_phrase(net: &Net, check: Check, transitions: &str) -> String {
    match check {
        Check::NoDeadlock => "a case can get stuck".to_owned(),
        Check::ProperCompletion if net.finals.are_sinks() => "a sink can get a second token".to_owned(),
        Check::ProperCompletion => "a case can reach the end with tokens left over".to_owned(),
        Check::NoDeadTransitions => format!("{transitions} can never fire"),
        Check::TransitionsCanFinish => format!("no run that finishes fires {transitions}"),
        Check::TransitionsCanMarkEnd => format!("no run that marks the end fires {transitions}"),
        Check::EndMarkedOnce => "the final place can get a second token".to_owned(),
        Check::FinalReachable => "no run finishes".to_owned(),
    }
}

/// A condition, with lists of strings put into words.
pub(super) fn phrase(net: &Net, formula: &Formula) -> String {
    let (operands, separator, words) = match formula {
        _ if net.names_nullable(formula) => return net.show(formula),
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

/// A table row with the id of a case, and with its class and the event that decided the class.
pub(super) fn case_row(case: &ReplayedCase) -> (String, String) {
    let place = match &case.activity {
        None => "at the start".to_owned(),
        Some(activity) if case.is_event_exact => format!("at event {}, {activity}", case.event),
        Some(_) => "it is not known since which event".to_owned(),
    };
    (case.id.clone(), format!("{:9}  {place}", case.class.as_str()))
}

/// Sentences that name the markings of a cause after the first `shown`, and the cases of the log that it
/// blocks.
pub(super) fn cause_remarks(cause: &Cause<'_>, shown: usize) -> Vec<String> {
    let others: Vec<String> =
        cause.markings()[shown..].iter().map(|stuck| format!("{{{}}}", stuck.marking())).collect();
    let elsewhere = (!others.is_empty())
        .then(|| format!("The same decision blocks cases in {}.", shortened(&listed(others, 4), 160)));
    elsewhere.into_iter().chain(cases_sentence(&cause.cases())).collect()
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

/// A sentence that names the places on which `larger` ends with more tokens than `smaller`, and the
/// transitions that put them there.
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

fn overshoot_title(net: &Net, check: Check, run: &Run) -> String {
    if check == Check::EndMarkedOnce {
        format!(
            "The final place gets a second token in {}",
            net.marking_name(net.visible(&run.end().marking))
        )
    } else if net.finals.are_sinks() {
        format!("A sink gets a second token: {}", net.marking_name(&surplus(net, run)))
    } else {
        format!("The end is reached with tokens left on {}", net.marking_name(&surplus(net, run)))
    }
}

impl fmt::Display for Diagnostic<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let net = self.net;
        f.pad(&with_deep_stack(|| match self.problem {
            Problem::Stuck(ref cause) => stuck_title(net, cause.example()),
            Problem::Overshoot { check, run } => overshoot_title(net, check, run),
            Problem::Unbounded { smaller, larger } => pile_up_sentence(net, smaller, larger),
            Problem::Dead { transition, cause } => {
                format!(
                    "{} is dead: {}",
                    net.transition(transition).name,
                    dead_cause(net.transition_ref(transition), cause)
                )
            }
            Problem::InNoFinishingRun { transition, .. } => {
                format!("{} is in no run that gets to the end", net.transition(transition).name)
            }
            Problem::CheckFails(check) => failure_phrase(net, check, "some transition"),
            Problem::PropertyFails { property, .. } => format!("{property} fails"),
            Problem::Note(note) => note.message.clone(),
        }))
    }
}
