//! Results as JSON. Keys are only ever added.

use super::Layout;
use serde::{Serialize, Serializer};
use serde_json::{Map, Value as Json, json};

use crate::analysis::{
    Answer, Check, DeadCause, Failure, Finding, Findings, GuardChange, Info, LogReplay, Repair, Replay,
    ReplayedCase, Soundness, StuckMarking,
};
use crate::base::error::Error;
use crate::base::note::Note;
use crate::base::outcome::Outcome;
use crate::checker::Runs;
use crate::frontends::witness::{marking_json, run_json, value_json};
use crate::model::{
    Condition, MarkingRef, Net, PlaceRef, Start, TransitionId, TransitionRef, VariableRef, Witness,
};
use crate::scheduler::{RunDifference, Size};

const MOST_EXAMPLE_CASES: usize = 5;

/// An object whose absent fields are left out.
#[derive(Default)]
struct Object(Map<String, Json>);

impl Object {
    fn result(file: &str) -> Self {
        Self::default().with("schema", 1).with("file", file)
    }

    fn with(self, key: &str, value: impl Into<Json>) -> Self {
        self.maybe(key, Some(value))
    }

    fn maybe(mut self, key: &str, value: Option<impl Into<Json>>) -> Self {
        self.0.extend(value.map(|value| (key.to_owned(), value.into())));
        self
    }

    fn notes(self, notes: &[Note]) -> Json {
        let note = |note: &Note| json!({"code": note.code.as_str(), "severity": note.code.severity().as_str(), "message": note.message});
        self.with("notes", notes.iter().map(note).collect::<Json>()).into()
    }

    fn assumptions(self, net: &Net) -> Self {
        self.maybe("assumptions", Some(net.assumptions()).filter(|all| !all.is_empty()))
    }

    fn findings(self, net: &Net, findings: &Findings, has_log: bool) -> Self {
        let checks = checks(net, findings, has_log);
        let covering = findings.covering.as_ref().map(|[smaller, larger]| {
            Self::default().with("smaller", run_json(net, smaller)).with("larger", run_json(net, larger))
        });
        self.maybe("checks", (!checks.is_empty()).then_some(checks)).maybe("covering", covering)
    }
}

impl From<Object> for Json {
    fn from(object: Object) -> Self {
        Self::Object(object.0)
    }
}

fn ids(net: &Net, transitions: &[TransitionId]) -> Json {
    transitions.iter().map(|&id| net.transition(id).id.as_str()).collect()
}

fn marking(net: &Net, marking: MarkingRef<'_>) -> Json {
    marking_json(net, marking.marking)
}

fn witness(witness: Witness<'_>) -> Json {
    run_json(witness.net, witness.run)
}

fn stuck(net: &Net, stuck: StuckMarking<'_>, cause: Option<usize>, has_log: bool) -> Json {
    let blocked = stuck
        .blocked()
        .into_iter()
        .map(|blocked| json!({"transition": blocked.transition.id(), "needs": blocked.needs}));
    Object::default()
        .with("marking", marking(net, stuck.marking()))
        .with("condition", stuck.condition().map(|condition| condition.to_string()))
        .with("kind", stuck.dead_end().as_str())
        .maybe("deadlock", stuck.deadlock().map(|deadlock| marking(net, deadlock)))
        .with("blocked", blocked.collect::<Json>())
        .with("witness", witness(stuck.witness()))
        .maybe("cause", cause)
        .maybe("needs_unmentioned_string", stuck.needs_unmentioned_string().then_some(true))
        .maybe("cases", has_log.then(|| stuck.cases().len()))
        .maybe(
            "example_cases",
            has_log.then(|| stuck.cases().into_iter().take(MOST_EXAMPLE_CASES).collect::<Json>()),
        )
        .into()
}

fn finding(net: &Net, findings: &Findings, finding: &Finding, has_log: bool) -> Json {
    let failing = finding.transitions(Outcome::Fails);
    let undecided = finding.transitions(Outcome::Unknown);
    let is_open = finding.outcome() == Outcome::Unknown || !undecided.is_empty();
    let fails = |check: Check| finding.check == check && finding.outcome() == Outcome::Fails;
    let described = || {
        let causes = findings.causes(net);
        let cause_of = |own: StuckMarking<'_>| {
            causes.iter().position(|cause| {
                cause.markings().iter().any(|other| other.marking().marking == own.marking().marking)
            })
        };
        findings
            .stuck_markings(net)
            .into_iter()
            .map(|own| stuck(net, own, cause_of(own), has_log))
            .collect::<Json>()
    };
    let cause =
        |(dead, cause): (TransitionRef<'_>, DeadCause)| (dead.id().to_owned(), Json::from(cause.as_str()));
    let causes = || findings.dead_transitions(net).into_iter().map(cause).collect::<Map<_, _>>();
    Object::default()
        .with("result", finding.outcome().as_str())
        .maybe("reason", findings.reason.as_deref().filter(|_| is_open))
        .maybe("witness", finding.witness.as_ref().map(|run| run_json(net, run)))
        .maybe("stuck_markings", findings.stuck.count.filter(|_| fails(Check::NoDeadlock)))
        .maybe("stuck", fails(Check::NoDeadlock).then(described))
        .maybe("transitions", (!failing.is_empty()).then(|| ids(net, &failing)))
        .maybe("causes", fails(Check::NoDeadTransitions).then(causes))
        .maybe("starved_by", fails(Check::NoDeadTransitions).then(|| starved_by(net, findings)))
        .maybe("undecided", (!undecided.is_empty()).then(|| ids(net, &undecided)))
        .into()
}

fn starved_by(net: &Net, findings: &Findings) -> Map<String, Json> {
    let mut roots = Map::new();
    for group in findings.dead_groups(net) {
        for starved in group.starved {
            roots.insert(net.transition(starved).id.clone(), net.transition(group.root).id.as_str().into());
        }
    }
    roots
}

fn checks(net: &Net, findings: &Findings, has_log: bool) -> Map<String, Json> {
    findings
        .list
        .iter()
        .map(|own| (own.check.as_str().to_owned(), finding(net, findings, own, has_log)))
        .collect()
}

fn log(log: &LogReplay) -> Object {
    log.counts()
        .into_iter()
        .fold(Object::default().with("cases", log.cases().len()), |object, (class, count)| {
            object.with(class.as_str(), count)
        })
}

/// The cases of a log. They can be millions, so they are written without building a [`Json`] for each.
struct Cases<'r>(&'r [ReplayedCase]);

impl Serialize for Cases<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Entry<'r> {
            id: &'r str,
            class: &'static str,
            event: Option<usize>,
            activity: Option<&'r str>,
        }
        serializer.collect_seq(self.0.iter().map(|case| Entry {
            id: &case.id,
            class: case.class.as_str(),
            event: case.is_event_exact.then_some(case.event),
            activity: if case.is_event_exact { case.activity.as_deref() } else { None },
        }))
    }
}

#[derive(Serialize)]
struct WithCases<'r> {
    #[serde(flatten)]
    before: Json,
    #[serde(skip_serializing_if = "Option::is_none")]
    cases: Option<Cases<'r>>,
    #[serde(flatten)]
    after: Json,
}

pub(super) fn soundness(result: &Soundness<'_>, layout: &Layout) -> impl Serialize {
    let head = Object::result(result.net().file())
        .with("notion", result.notion().as_str())
        .with("verdict", result.verdict().as_str());
    let before = head
        .maybe("reason", result.reason().filter(|_| Outcome::from(result.verdict()) == Outcome::Unknown))
        .assumptions(result.net())
        .findings(result.net(), &result.findings, result.log().is_some())
        .maybe(
            "verdict_with_mentioned_strings",
            result.verdict_with_mentioned_strings().map(|verdict| verdict.as_str()),
        )
        .maybe(
            "fix",
            Some(result.fix())
                .filter(|fix| !fix.is_empty())
                .map(|fix| fix.into_iter().map(change).collect::<Json>()),
        )
        .maybe("log", result.log().map(log));
    let cases = if layout.cases { result.log().map(|log| Cases(log.cases())) } else { None };
    WithCases { before: before.into(), cases, after: Object::default().notes(result.notes()) }
}

pub(super) fn answer(result: &Answer<'_>, _: &Layout) -> Json {
    let net = result.net();
    let remark = result.explanation.as_ref().and_then(|explanation| explanation.remark.as_ref());
    let remark =
        remark.map(|own| json!({"property": own.formula, "holds": own.truth, "after_steps": own.position}));
    let row = |(transition, formula, outcome): (TransitionRef<'_>, &str, Outcome)| {
        Object::default()
            .with("transition", transition.id())
            .with("property", formula)
            .with("result", outcome.as_str())
            .maybe("reason", result.reason().filter(|_| outcome == Outcome::Unknown))
    };
    let rows = result.rows();
    let entry = |(own, condition): (MarkingRef<'_>, Option<Condition<'_>>)| json!({"marking": marking(net, own), "condition": condition.map(|condition| condition.to_string())});
    let map = result.map.is_some().then(|| result.conditions().into_iter().map(entry).collect::<Json>());
    let statistics = result.statistics().map(|sizes| {
        let ddsa = json!({"nodes": sizes.states, "edges": sizes.transitions});
        let products = json!({"nodes": sizes.product_nodes, "edges": sizes.product_edges});
        json!({"checks": sizes.checks, "ddsa": ddsa, "products": products})
    });
    Object::result(net.file())
        .maybe("name", result.name.as_deref())
        .maybe("template", result.template.map(|template| template.as_str()))
        .with("property", result.property())
        .with("runs", if result.runs == Runs::Final { "final" } else { "complete" })
        .with("result", result.outcome().as_str())
        .maybe("reason", result.reason())
        .assumptions(net)
        .maybe("witness", result.witness().map(witness))
        .maybe("decided_by", remark)
        .maybe("rows", (!rows.is_empty()).then(|| rows.into_iter().map(row).collect::<Json>()))
        .maybe("checks", (result.findings.list.len() > 1).then(|| checks(net, &result.findings, false)))
        .maybe("map", map)
        .maybe(
            "map_places",
            result.map_places().map(|places| places.iter().map(PlaceRef::id).collect::<Json>()),
        )
        .maybe("statistics", statistics)
        .notes(result.notes())
}

fn variable(net: &Net, variable: VariableRef<'_>) -> Json {
    let start = match net.variable(variable.index).start {
        Start::Given(_) => "given",
        Start::Default(_) => "default",
        Start::Free => "any",
        Start::Input => "input",
    };
    Object::default()
        .with("name", variable.spelling())
        .with("type", variable.sort().as_str())
        .maybe("min", variable.min().map(ToString::to_string))
        .maybe("max", variable.max().map(ToString::to_string))
        .maybe("values", variable.choices())
        .maybe("nullable", variable.is_nullable().then_some(true))
        .with("start", start)
        .maybe("initial", variable.initial().map(value_json))
        .into()
}

fn size(size: &Size) -> Json {
    // Few readers of JSON keep all digits of a larger number.
    let count = |count: &crate::base::number::Number| {
        count
            .to_i64()
            .filter(|&small| small <= 1 << 53)
            .map_or_else(|| Json::from(count.to_string()), Json::from)
    };
    json!({"markings": count(&size.markings), "edges": count(&size.edges)})
}

pub(super) fn info(info: &Info<'_>, _: &Layout) -> Json {
    let net = info.net;
    let finals: Json = match net.final_markings() {
        Some(finals) => finals.into_iter().map(|own| marking(net, own)).collect(),
        None => "sinks".into(),
    };
    let transitions = net.transitions();
    let class = Object::default()
        .with("guaranteed", info.class.is_guaranteed())
        .with("classes", info.class.names.clone().unwrap_or_default())
        .with("reason", info.class.sentence());
    Object::result(net.file())
        .with("kind", if net.states().is_some() { "ddsa" } else { "net" })
        .with("name", net.name())
        .with("places", net.places().len())
        .with("transitions", transitions.len())
        .with("guards", transitions.iter().filter(|own| own.guard().as_constant() != Some(true)).count())
        .with("silent", transitions.iter().filter(|own| own.is_silent()).count())
        .with("variables", net.variables().into_iter().map(|own| variable(net, own)).collect::<Json>())
        .with("initial_marking", net.start().map(|own| marking(net, own)))
        .with("final_markings", finals)
        .with("ddsa", info.ddsa.as_ref().map_or_else(|reason| json!({"reason": reason}), size))
        .maybe("reachable", info.reachable.as_ref().map(size))
        .with("termination", class)
        .notes(info.notes())
}

pub(super) fn replay(replay: &Replay<'_>, _: &Layout) -> Json {
    let entry = |(path, result): &(String, Result<crate::base::number::Number, String>)| {
        Object::default()
            .with("path", path.as_str())
            .with("valid", result.is_ok())
            .maybe("length", result.as_ref().ok().map(ToString::to_string))
            .maybe("reason", result.clone().err())
    };
    Object::result(replay.net.file())
        .with("valid", replay.is_valid())
        .with("witnesses", replay.witnesses.iter().map(entry).collect::<Json>())
        .into()
}

fn change(change: GuardChange<'_>) -> Object {
    Object::default()
        .with("transition", change.transition.id())
        .with("name", change.transition.name())
        .with("before", change.before)
        .with("after", change.after)
        .with("added", change.added.to_string())
        .with("direction", change.direction.as_str())
}

pub(super) fn repair(repair: &Repair, _: &Layout) -> Json {
    let net = &repair.net;
    let head = Object::result(net.file())
        .with("result", repair.outcome().as_str())
        .with("strategy", repair.strategy.as_str())
        .assumptions(net);
    let edits = match &repair.result {
        Ok(edits) => edits,
        Err(failure) => {
            return head
                .with("reason", failure.reason())
                .with("proved_impossible", matches!(failure, Failure::Impossible(_)))
                .notes(net.notes());
        }
    };
    let changes = repair.changes().into_iter().map(change);
    let alternatives: Vec<Json> =
        repair.alternatives().into_iter().map(|own| own.into_iter().map(change).collect()).collect();
    let amount = |difference: &RunDifference| match difference {
        RunDifference::None => "none",
        RunDifference::Possible => "unknown",
        RunDifference::Shown(..) => "some",
    };
    head.with("changes", changes.collect::<Json>())
        .with("removed", repair.removed().iter().map(TransitionRef::id).collect::<Json>())
        .with(
            "dead_before",
            ids(net, &net.transition_ids().filter(|id| repair.was_dead[id.index()]).collect::<Vec<_>>()),
        )
        .with("kept_dead", ids(net, &edits.kept_dead))
        .with(
            "initialised",
            edits.pinned.iter().map(|&id| net.variable(id).spelling.as_str()).collect::<Json>(),
        )
        .with(
            "domains_written",
            edits.pinned_strings.iter().map(|&id| net.variable(id).spelling.as_str()).collect::<Json>(),
        )
        .with("lost_runs", amount(&edits.loss))
        .with("added_runs", amount(&edits.gain))
        .maybe("witness", repair.lost_run().map(witness))
        .maybe("added_run", repair.added_run().map(witness))
        .with(
            "removed_places",
            edits.removed_places.iter().map(|&id| net.place(id).id.as_str()).collect::<Json>(),
        )
        .with("proved_least", repair.is_least())
        .maybe("alternatives", (!alternatives.is_empty()).then_some(alternatives))
        .maybe("log", edits.freed.map(|(stuck, freed)| json!({"stuck": stuck, "freed": freed})))
        .notes(&repair.notes())
}

pub(super) fn error(error: &Error, _: &Layout) -> Json {
    let place = error.location();
    let details = Object::default()
        .with("code", json!(error.code()))
        .with("message", error.message())
        .with("remedy", error.remedy());
    let details = details
        .maybe("line", place.map(|place| place.line))
        .maybe("column", place.map(|place| place.column))
        .maybe("excerpt", place.map(|place| place.excerpt.as_str()));
    Object::default().with("schema", 1).with("file", error.file()).with("error", details).into()
}
