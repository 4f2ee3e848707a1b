//! The result of `soundness`.

use indexmap::IndexMap;
use serde::{Serialize, Serializer};

use super::change::Change;
use super::diagnostics::{Finding, Note};
use super::witness::{Marking, Witness};
use super::words::{CaseClass, CertificateStatus, DeadCause, DeadEnd, Notion, Outcome, Verdict};
use super::{SCHEMA_VERSION, transition_ids};
use crate::analysis::{self, CheckResults, LogReplay, ReplayedCase, Soundness, StuckMarking};
use crate::base::outcome::Outcome::{Fails, Unknown};
use crate::model::Net;
use crate::report::Layout;

const MOST_EXAMPLE_CASES: usize = 5;

/// What `soundness` prints.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(in crate::report) struct SoundnessResult<'r> {
    schema: u8,
    file: &'r str,
    notion: Notion,
    verdict: Verdict,
    /// Why the verdict is unknown.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'r str>,
    /// What the result rests on besides the file.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    assumptions: Vec<String>,
    /// By name, such as `no_deadlock`.
    checks: IndexMap<&'static str, Check<'r>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    covering: Option<Covering<'r>>,
    findings: Vec<Finding<'r>>,
    /// If a fault needs a string that no guard mentions: the verdict without such strings.
    #[serde(skip_serializing_if = "Option::is_none")]
    verdict_with_mentioned_strings: Option<Verdict>,
    /// Changes that together make the net sound, where they were looked for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    fix: Vec<Change<'r>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    log: Option<LogCounts>,
    /// With `--cases`.
    #[cfg_attr(test, schemars(with = "Option<Vec<Case<'r>>>"))]
    #[serde(skip_serializing_if = "Option::is_none")]
    cases: Option<Cases<'r>>,
    notes: Vec<Note>,
    // The command appends it to the finished object.
    #[serde(skip_serializing_if = "Option::is_none")]
    certificate: Option<CertificateStatus>,
}

pub(in crate::report) fn soundness<'r>(result: &'r Soundness<'_>, layout: &Layout) -> SoundnessResult<'r> {
    let net = result.net();
    let covering = result.checks.covering.as_ref().map(|[smaller, larger]| Covering {
        smaller: net.witness(smaller).into(),
        larger: net.witness(larger).into(),
    });
    SoundnessResult {
        schema: SCHEMA_VERSION,
        file: net.file(),
        notion: result.notion().into(),
        verdict: result.verdict().into(),
        reason: if result.verdict() == analysis::Verdict::Unknown { result.reason() } else { None },
        assumptions: net.assumptions().to_vec(),
        checks: Check::by_name(net, &result.checks, result.log()),
        covering,
        findings: result.findings().into_iter().map(Finding::from).collect(),
        verdict_with_mentioned_strings: result.verdict_with_mentioned_strings().map(Verdict::from),
        fix: Change::list(result.fix()),
        log: result.log().map(LogCounts::new),
        cases: if layout.cases { result.log().map(|log| Cases(log.cases())) } else { None },
        notes: Note::list(result.notes()),
        certificate: None,
    }
}

/// Two runs that end with the same values, the second with strictly more tokens.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Covering<'r> {
    smaller: Witness<'r>,
    larger: Witness<'r>,
}

/// One check of soundness.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Check<'r> {
    result: Outcome,
    /// Why it is unknown, for the net or for some transitions.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'r str>,
    /// The run that refutes it, or that proves `final_reachable`.
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<Witness<'r>>,
    /// In how many markings cases first get stuck, unless `stuck` has only examples.
    #[serde(skip_serializing_if = "Option::is_none")]
    stuck_markings: Option<usize>,
    /// The nearest of those markings.
    #[serde(skip_serializing_if = "Option::is_none")]
    stuck: Option<Vec<Stuck<'r>>>,
    /// The transitions for which it fails.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    transitions: Vec<&'r str>,
    /// Per dead transition.
    #[serde(skip_serializing_if = "Option::is_none")]
    causes: Option<IndexMap<&'r str, DeadCause>>,
    /// Per dead transition that only lacks the tokens of another dead one: that one.
    #[serde(skip_serializing_if = "Option::is_none")]
    starved_by: Option<IndexMap<&'r str, &'r str>>,
    /// The transitions for which it is unknown.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    undecided: Vec<&'r str>,
}

impl<'r> Check<'r> {
    pub(super) fn by_name(
        net: &'r Net,
        checks: &'r CheckResults,
        log: Option<&LogReplay>,
    ) -> IndexMap<&'static str, Self> {
        checks
            .list
            .iter()
            .map(|result| (result.check.as_str(), Self::new(net, checks, result, log)))
            .collect()
    }

    fn new(
        net: &'r Net,
        checks: &'r CheckResults,
        result: &'r analysis::CheckResult,
        log: Option<&LogReplay>,
    ) -> Self {
        let undecided = transition_ids(net, result.transitions(Unknown));
        let is_open = result.outcome() == Unknown || !undecided.is_empty();
        let fails = |check: analysis::Check| result.check == check && result.outcome() == Fails;
        let (has_stuck, has_dead) =
            (fails(analysis::Check::NoDeadlock), fails(analysis::Check::NoDeadTransitions));
        let dead_causes = || {
            checks.dead_transitions(net).into_iter().map(|(dead, cause)| (dead.id(), cause.into())).collect()
        };
        Self {
            result: result.outcome().into(),
            reason: if is_open { checks.reason.as_deref() } else { None },
            witness: result.witness.as_ref().map(|run| net.witness(run).into()),
            stuck_markings: if has_stuck { checks.stuck.count } else { None },
            stuck: has_stuck.then(|| Stuck::list(net, checks, log)),
            transitions: transition_ids(net, result.transitions(Fails)),
            causes: has_dead.then(dead_causes),
            starved_by: has_dead.then(|| starved_by(net, checks)),
            undecided,
        }
    }
}

fn starved_by<'r>(net: &'r Net, checks: &CheckResults) -> IndexMap<&'r str, &'r str> {
    let mut roots = IndexMap::new();
    for group in checks.dead_groups(net) {
        let root = net.transition(group.root).id.as_str();
        roots.extend(transition_ids(net, group.starved).into_iter().map(|starved| (starved, root)));
    }
    roots
}

/// A marking where a case can no longer finish.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Stuck<'r> {
    marking: Marking<'r>,
    /// The values that are stuck there. Null if it has more than 64 alternatives.
    condition: Option<String>,
    kind: DeadEnd,
    /// The deadlock that it leads to.
    #[serde(skip_serializing_if = "Option::is_none")]
    deadlock: Option<Marking<'r>>,
    blocked: Vec<BlockedGuard<'r>>,
    witness: Witness<'r>,
    /// Markings with the same number are stuck for the same decision. It is the index of that entry of `findings`.
    cause: usize,
    /// Present if true.
    #[serde(skip_serializing_if = "Option::is_none")]
    needs_unmentioned_string: Option<bool>,
    /// How many cases of the log get stuck here.
    #[serde(skip_serializing_if = "Option::is_none")]
    cases: Option<usize>,
    /// The ids of the first of them.
    #[serde(skip_serializing_if = "Option::is_none")]
    example_cases: Option<Vec<&'r str>>,
}

impl<'r> Stuck<'r> {
    fn list(net: &'r Net, checks: &'r CheckResults, log: Option<&LogReplay>) -> Vec<Self> {
        let causes = checks.causes(net);
        let entry = |stuck: StuckMarking<'r>| {
            let marking = stuck.marking().marking;
            let is_here = |other: &StuckMarking<'_>| other.marking().marking == marking;
            let blocked = stuck
                .blocked()
                .into_iter()
                .map(|guard| BlockedGuard { transition: guard.transition.id(), needs: guard.needs });
            Self {
                marking: Marking::new(net, marking),
                condition: stuck.condition().map(|condition| condition.to_string()),
                kind: stuck.dead_end().into(),
                deadlock: stuck.deadlock().map(|deadlock| Marking::new(net, deadlock.marking)),
                blocked: blocked.collect(),
                witness: stuck.witness().into(),
                // The causes partition the stuck markings, so the search always succeeds.
                cause: causes
                    .iter()
                    .position(|cause| cause.markings().iter().any(is_here))
                    .unwrap_or_default(),
                needs_unmentioned_string: stuck.needs_unmentioned_string().then_some(true),
                cases: log.is_some().then(|| stuck.cases().len()),
                example_cases: log
                    .is_some()
                    .then(|| stuck.cases().into_iter().take(MOST_EXAMPLE_CASES).collect()),
            }
        };
        checks.stuck_markings(net).into_iter().map(entry).collect()
    }
}

/// A transition that gets its tokens, and whose guard is false.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct BlockedGuard<'r> {
    transition: &'r str,
    /// The conjuncts of its guard that fail on their own, or else the whole guard.
    needs: &'r str,
}

/// The number of cases of the log, in all and per class.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct LogCounts {
    cases: usize,
    finished: usize,
    open: usize,
    stuck: usize,
    deviating: usize,
    /// Present if there are any.
    #[serde(skip_serializing_if = "Option::is_none")]
    undecided: Option<usize>,
}

impl LogCounts {
    fn new(log: &LogReplay) -> Self {
        use analysis::CaseClass::{Deviating, Finished, Open, Stuck, Undecided};
        Self {
            cases: log.cases().len(),
            finished: log.count(Finished),
            open: log.count(Open),
            stuck: log.count(Stuck),
            deviating: log.count(Deviating),
            undecided: Some(log.count(Undecided)).filter(|&count| count > 0),
        }
    }
}

/// What became of one case of the log.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Case<'r> {
    id: &'r str,
    class: CaseClass,
    /// The number of the event that decided its class, or 0 for the start. Null if it may have been stuck earlier.
    event: Option<usize>,
    /// The activity of that event.
    activity: Option<&'r str>,
}

/// A log can have millions of cases, so they are written one by one and never collected.
struct Cases<'r>(&'r [ReplayedCase]);

impl Serialize for Cases<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(|case| Case {
            id: &case.id,
            class: case.class.into(),
            event: case.is_event_exact.then_some(case.event),
            activity: if case.is_event_exact { case.activity.as_deref() } else { None },
        }))
    }
}
