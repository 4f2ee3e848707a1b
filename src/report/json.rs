//! Results as JSON. Keys are only ever added.

use serde_json::{Map, Value as Json, json};

use crate::analysis::{
    Answer, Check, DeadEnd, Finding, Findings, Info, Loss, Outcome, Repair, Replay, Soundness, Stuck,
};
use crate::base::error::Error;
use crate::base::note::Note;
use crate::checker::Runs;
use crate::formats::witness::{marking_json, run_json, value_json};
use crate::model::{Finals, Formula, Net, Start, TransitionId, Variable};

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

    fn findings(self, net: &Net, findings: &Findings) -> Self {
        let checks: Map<String, Json> = findings
            .list
            .iter()
            .map(|own| (own.check.as_str().to_owned(), finding(net, findings, own)))
            .collect();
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

fn stuck(net: &Net, stuck: &Stuck) -> Json {
    let (kind, deadlock) = match &stuck.dead_end {
        DeadEnd::Deadlock => ("deadlock", None),
        DeadEnd::LeadsToDeadlock(marking) => ("leads-to-deadlock", Some(marking_json(net, marking))),
        DeadEnd::Livelock => ("livelock", None),
        DeadEnd::Undetermined => ("undetermined", None),
    };
    let blocked = stuck
        .blocked
        .iter()
        .map(|blocked| json!({"transition": net.transition(blocked.transition).id, "needs": blocked.needs}));
    let place = Object::default()
        .with("marking", marking_json(net, &stuck.marking))
        .with("condition", stuck.condition.as_ref().map(|condition| net.show(condition)));
    place
        .with("kind", kind)
        .maybe("deadlock", deadlock)
        .with("blocked", blocked.collect::<Json>())
        .with("witness", run_json(net, &stuck.run))
        .into()
}

fn finding(net: &Net, findings: &Findings, finding: &Finding) -> Json {
    let [failing, undecided] = [Outcome::Fails, Outcome::Unknown].map(|outcome| finding.transitions(outcome));
    let cause = |&id: &TransitionId| {
        let cause = findings.has_tokens[id.index()]
            .map_or("undetermined", |has_tokens| if has_tokens { "guard" } else { "tokens" });
        (net.transition(id).id.clone(), Json::from(cause))
    };
    let fails = |check: Check| finding.check == check && finding.outcome() == Outcome::Fails;
    Object::default()
        .with("result", finding.outcome().as_str())
        .maybe(
            "reason",
            findings
                .reason
                .as_deref()
                .filter(|_| finding.outcome() == Outcome::Unknown || !undecided.is_empty()),
        )
        .maybe("witness", finding.witness.as_ref().map(|run| run_json(net, run)))
        .maybe(
            "stuck_markings",
            fails(Check::NoDeadlock)
                .then_some(findings.stuck_count)
                .filter(|&count| count > 0 && !findings.are_examples),
        )
        .maybe(
            "stuck",
            fails(Check::NoDeadlock)
                .then(|| findings.stuck.iter().map(|own| stuck(net, own)).collect::<Json>()),
        )
        .maybe("transitions", (!failing.is_empty()).then(|| ids(net, &failing)))
        .maybe(
            "causes",
            fails(Check::NoDeadTransitions).then(|| failing.iter().map(cause).collect::<Map<_, _>>()),
        )
        .maybe("undecided", (!undecided.is_empty()).then(|| ids(net, &undecided)))
        .into()
}

pub(super) fn soundness(result: &Soundness<'_>) -> Json {
    let head = Object::result(result.net.file())
        .with("notion", result.notion.as_str())
        .with("verdict", result.verdict().as_str());
    head.maybe("reason", result.reason().filter(|_| Outcome::from(result.verdict()) == Outcome::Unknown))
        .findings(result.net, &result.findings)
        .notes(result.notes())
}

pub(super) fn answer(result: &Answer<'_>) -> Json {
    let net = result.net;
    let remark = result.evidence.as_ref().and_then(|evidence| evidence.remark.as_ref());
    let rows = result.rows.iter().map(|row| {
        let own = Object::default()
            .with("transition", net.transition(row.transition).id.as_str())
            .with("property", row.formula.as_str())
            .with("result", row.outcome.as_str());
        own.maybe("reason", result.reason().filter(|_| row.outcome == Outcome::Unknown))
    });
    let map = result.map.as_ref().map(|rows| {
        let entries = rows.iter().map(|row| json!({"marking": marking_json(net, &row.marking), "condition": row.condition.as_ref().map(|condition| net.show(condition))}));
        entries.collect::<Json>()
    });
    let statistics = result.statistics().map(|sizes| {
        json!({"checks": sizes.checks, "ddsa": {"nodes": sizes.states, "edges": sizes.transitions}, "products": {"nodes": sizes.product_nodes, "edges": sizes.product_edges}})
    });
    Object::result(net.file())
        .maybe("name", result.name.as_deref())
        .maybe("template", result.template.map(|template| template.as_str()))
        .with("property", result.property.as_str())
        .with("runs", if result.runs == Runs::Final { "final" } else { "complete" })
        .with("result", result.outcome().as_str())
        .maybe("reason", result.reason())
        .maybe("witness", result.evidence.as_ref().map(|evidence| run_json(net, &evidence.run)))
        .maybe("decided_by", remark.map(|remark| json!({"property": remark.formula, "holds": remark.truth, "after_steps": remark.position})))
        .maybe("rows", (!result.rows.is_empty()).then(|| rows.collect::<Json>()))
        .maybe("checks", (result.findings.list.len() > 1).then(|| result.findings.list.iter().map(|own| (own.check.as_str().to_owned(), finding(net, &result.findings, own))).collect::<Map<_, _>>()))
        .maybe("map", map)
        .maybe("statistics", statistics)
        .notes(result.notes())
}

fn variable(variable: &Variable) -> Json {
    let start = match variable.start {
        Start::Given(_) => "given",
        Start::Default(_) => "default",
        Start::Free => "any",
        Start::Input => "input",
    };
    let bound = |bound: &Option<crate::Number>| bound.as_ref().map(ToString::to_string);
    let own = Object::default()
        .with("name", variable.spelling.as_str())
        .with("type", variable.sort.as_str())
        .maybe("min", bound(&variable.min))
        .maybe("max", bound(&variable.max));
    own.maybe(
        "values",
        variable.choices.as_ref().map(|choices| choices.iter().map(|text| &**text).collect::<Json>()),
    )
    .with("start", start)
    .maybe("initial", variable.start.value().map(value_json))
    .into()
}

pub(super) fn info(info: &Info<'_>) -> Json {
    let net = info.net;
    let finals: Json = match &net.finals {
        Finals::Listed(finals) => finals.iter().map(|marking| marking_json(net, marking)).collect(),
        Finals::OnSinks(_) => "sinks".into(),
    };
    let class = Object::default()
        .with("guaranteed", info.class.is_guaranteed())
        .with("classes", info.class.names.clone().unwrap_or_default())
        .with("reason", info.class.sentence());
    Object::result(net.file())
        .with("kind", if net.states().is_some() { "ddsa" } else { "net" })
        .with("name", net.title.as_str())
        .with("places", net.states().map_or(net.places.len(), |table| table.is_final.len()))
        .with("transitions", net.transitions.len())
        .with("guards", net.transitions.iter().filter(|own| own.guard != Formula::TRUE).count())
        .with("silent", net.transitions.iter().filter(|own| own.silent).count())
        .with("variables", net.declared().iter().map(variable).collect::<Json>())
        .with("initial_marking", net.initial.as_ref().map(|marking| marking_json(net, marking)))
        .with("final_markings", finals)
        .with(
            "ddsa",
            info.ddsa.as_ref().map_or_else(
                |reason| json!({"reason": reason}),
                |size| json!({"markings": size.markings, "edges": size.edges}),
            ),
        )
        .maybe(
            "reachable",
            info.reachable.map(|size| json!({"markings": size.markings, "edges": size.edges})),
        )
        .with("termination", class)
        .notes(info.notes())
}

pub(super) fn replay(replay: &Replay<'_>) -> Json {
    let entry = |(path, result): &(String, Result<crate::Number, String>)| {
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

pub(super) fn repair(repair: &Repair) -> Json {
    let net = &repair.net;
    let head = Object::result(net.file()).with("result", repair.outcome().as_str());
    let edits = match &repair.result {
        Ok(edits) => edits,
        Err((_, reason)) => return head.with("reason", reason.as_str()).notes(net.notes()),
    };
    let changes = edits.changes.iter().map(|change| {
        let own = net.transition(change.transition);
        json!({"transition": own.id, "name": own.name, "before": change.before, "after": change.after, "added": net.show(&change.condition)})
    });
    let (lost, run) = match &edits.loss {
        Loss::None => ("none", None),
        Loss::Possible => ("unknown", None),
        Loss::Shown(run, _) => ("some", Some(run_json(net, run))),
    };
    head.with("changes", changes.collect::<Json>())
        .with("removed", ids(net, &edits.removed))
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
        .with("lost_runs", lost)
        .maybe("witness", run)
        .notes(&repair.notes())
}

pub(super) fn error(error: &Error) -> Json {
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
