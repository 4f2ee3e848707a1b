//! The result of `check`.

use indexmap::IndexMap;
use serde::Serialize;

use super::SCHEMA_VERSION;
use super::diagnostics::Note;
use super::soundness::Check;
use super::witness::{Marking, Witness};
use super::words::{CertificateStatus, Outcome, Runs, Template};
use crate::analysis::Answer;
use crate::base::outcome::Outcome::Unknown;
use crate::model::PlaceRef;
use crate::report::Layout;

/// What `check` prints for each property.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(in crate::report) struct CheckResult<'r> {
    schema: u8,
    file: &'r str,
    /// Its name in a file of properties.
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'r str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    template: Option<Template>,
    property: &'r str,
    runs: Runs,
    result: Outcome,
    /// Why something is unknown.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'r str>,
    /// What the result rests on besides the file.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    assumptions: Vec<String>,
    /// The run that shows the result, where one run can.
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<Witness<'r>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    decided_by: Option<Decision<'r>>,
    /// For a template with a formula per transition.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    rows: Vec<TemplateRow<'r>>,
    /// For the template `weak-soundness`.
    #[serde(skip_serializing_if = "Option::is_none")]
    checks: Option<IndexMap<&'static str, Check<'r>>>,
    /// With `--map`.
    #[serde(skip_serializing_if = "Option::is_none")]
    map: Option<Vec<MapRow<'r>>>,
    /// If the markings were too many to list: the only places that the rows of `map` tell apart.
    #[serde(skip_serializing_if = "Option::is_none")]
    map_places: Option<Vec<&'r str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    statistics: Option<Statistics>,
    notes: Vec<Note>,
    // The command appends it to the finished object.
    #[serde(skip_serializing_if = "Option::is_none")]
    certificate: Option<CertificateStatus>,
}

/// The part of a property that decides it, and the position in the witness where it does.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Decision<'r> {
    property: &'r str,
    holds: bool,
    after_steps: usize,
}

/// The formula of a template for one transition.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct TemplateRow<'r> {
    transition: &'r str,
    property: &'r str,
    result: Outcome,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'r str>,
}

/// The values for which a property holds at one marking.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct MapRow<'r> {
    marking: Marking<'r>,
    /// Null if it is unknown.
    condition: Option<String>,
}

/// The sizes that the product algorithm worked with.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Statistics {
    /// Satisfiability and equivalence checks.
    checks: usize,
    ddsa: GraphSize,
    /// All product automata together.
    products: GraphSize,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct GraphSize {
    nodes: usize,
    edges: usize,
}

pub(in crate::report) fn answer<'r>(answer: &'r Answer<'_>, _: &Layout) -> CheckResult<'r> {
    let net = answer.net();
    let remark = answer.explanation.as_ref().and_then(|explanation| explanation.remark.as_ref());
    let rows = answer.rows().into_iter().map(|(transition, property, outcome)| TemplateRow {
        transition: transition.id(),
        property,
        result: outcome.into(),
        reason: if outcome == Unknown { answer.reason() } else { None },
    });
    let map = answer.conditions().into_iter().map(|(marking, condition)| MapRow {
        marking: Marking::new(net, marking.marking),
        condition: condition.map(|condition| condition.to_string()),
    });
    CheckResult {
        schema: SCHEMA_VERSION,
        file: net.file(),
        name: answer.name.as_deref(),
        template: answer.template.map(Template::from),
        property: answer.property(),
        runs: answer.runs.into(),
        result: answer.outcome().into(),
        reason: answer.reason(),
        assumptions: net.assumptions().to_vec(),
        witness: answer.witness().map(Witness::from),
        decided_by: remark.map(|remark| Decision {
            property: &remark.formula,
            holds: remark.truth,
            after_steps: remark.position,
        }),
        rows: rows.collect(),
        checks: (answer.checks.list.len() > 1).then(|| Check::by_name(net, &answer.checks, None)),
        map: answer.map.is_some().then(|| map.collect()),
        map_places: answer.map_places().map(|places| places.iter().map(PlaceRef::id).collect()),
        statistics: answer.statistics().map(|sizes| Statistics {
            checks: sizes.checks,
            ddsa: GraphSize { nodes: sizes.states, edges: sizes.transitions },
            products: GraphSize { nodes: sizes.product_nodes, edges: sizes.product_edges },
        }),
        notes: Note::list(answer.notes()),
        certificate: None,
    }
}
