//! The result of `conform`.

use indexmap::IndexMap;
use serde::{Serialize, Serializer};

use super::SCHEMA_VERSION;
use super::diagnostics::Note;
use super::rules::{LogRule, UnkeptRule, log_rules, unkept_rules};
use super::witness::Value;
use super::words::{DeviationKind, MoveKind, Outcome};
use crate::analysis::{self, AlignedCase, Conformance};
use crate::model::{self, Net, VariableRef};
use crate::report::Layout;
use crate::report::deviations::{example_cases, move_causes};

/// What `conform` prints.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(in crate::report) struct ConformResult<'r> {
    schema: u8,
    file: &'r str,
    log_file: &'r str,
    /// Whether the log passes: no case deviates, or the mean fitness is at least `min_fitness`; and every rule holds.
    result: Outcome,
    /// Why some cases are undecided or missing.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'r str>,
    /// What the result rests on besides the files.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    assumptions: Vec<String>,
    /// Whether a run may stop wherever it can still finish.
    incomplete: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    min_fitness: Option<f64>,
    log: ConformCounts,
    /// The most frequent first.
    deviations: Vec<Deviation<'r>>,
    /// With `--properties`, in the order of the file.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    rules: Vec<LogRule<'r>>,
    /// With `--cases`.
    #[cfg_attr(test, schemars(with = "Option<Vec<AlignedCaseEntry<'r>>>"))]
    #[serde(skip_serializing_if = "Option::is_none")]
    cases: Option<Cases<'r>>,
    notes: Vec<Note>,
}

/// The counts and the cost of parts of a log add up to those of the whole.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct ConformCounts {
    cases: usize,
    conforming: usize,
    deviating: usize,
    undecided: usize,
    /// The sum over the decided cases.
    cost: u64,
    /// The mean over `cases_with_fitness`. Null if there are none.
    fitness: Option<f64>,
    cases_with_fitness: usize,
}

/// One cause of deviations.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Deviation<'r> {
    code: DeviationKind,
    message: String,
    /// The activity whose event is at fault, or before which a step is skipped.
    activity: Option<&'r str>,
    /// The id of the transition that is skipped or comes late, whose guard is false, or that writes the value.
    transition: Option<&'r str>,
    /// The variable whose logged value is at fault.
    variable: Option<&'r str>,
    /// Its least and greatest logged value, or for a string the first five in alphabetical order.
    values: Vec<Value>,
    /// In how many cases it occurs.
    cases: usize,
    /// The ids of the first of them.
    example_cases: Vec<&'r str>,
}

pub(in crate::report) fn conformance<'r>(result: &'r Conformance<'_>, layout: &Layout) -> ConformResult<'r> {
    let deviation = |deviation: analysis::Deviation<'r>| Deviation {
        code: deviation.kind().into(),
        message: deviation.to_string(),
        activity: deviation.activity(),
        transition: deviation.transition().map(|transition| transition.id()),
        variable: deviation.variable().map(|variable| variable.spelling()),
        values: deviation.values().iter().map(Value::from).collect(),
        cases: deviation.cases().len(),
        example_cases: example_cases(result, deviation),
    };
    ConformResult {
        schema: SCHEMA_VERSION,
        file: result.net().file(),
        log_file: result.log_name(),
        result: result.outcome().into(),
        reason: result.reason(),
        assumptions: result.net().assumptions().to_vec(),
        incomplete: result.options.incomplete,
        min_fitness: result.options.min_fitness,
        log: ConformCounts {
            cases: result.cases().len(),
            conforming: result.conforming(),
            deviating: result.deviating(),
            undecided: result.undecided(),
            cost: result.cases().filter_map(|case| case.cost()).map(u64::from).sum(),
            fitness: result.fitness(),
            cases_with_fitness: result.cases().filter_map(|case| case.fitness()).count(),
        },
        deviations: result.deviations().into_iter().map(deviation).collect(),
        rules: log_rules(result),
        cases: layout.cases.then_some(Cases(result)),
        notes: Note::list(result.notes()),
    }
}

/// One case with its cheapest alignment.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct AlignedCaseEntry<'r> {
    id: &'r str,
    /// Null if the case is undecided.
    cost: Option<u32>,
    fitness: Option<f64>,
    /// The least cost of an undecided case.
    #[serde(skip_serializing_if = "Option::is_none")]
    cost_at_least: Option<u32>,
    /// Its greatest cost, if that is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    cost_at_most: Option<u32>,
    /// The inputs that are changed, each with its logged value.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    changed_inputs: IndexMap<&'r str, Value>,
    moves: Vec<Move<'r>>,
    /// The rules that it does not keep.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    rules: Vec<UnkeptRule>,
}

/// One move of an alignment.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Move<'r> {
    kind: MoveKind,
    /// The number of its event in the case, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    event: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    activity: Option<&'r str>,
    /// The id of the transition of its step.
    #[serde(skip_serializing_if = "Option::is_none")]
    transition: Option<&'r str>,
    cost: u32,
    /// The variables for which the step writes another value than the event has, each with the event's.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    changed: IndexMap<&'r str, Value>,
    /// Why it costs something.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    causes: Vec<String>,
}

fn by_name<'r>(values: &[(VariableRef<'r>, &model::Value)]) -> IndexMap<&'r str, Value> {
    values.iter().map(|&(variable, value)| (variable.spelling(), value.into())).collect()
}

impl<'r> AlignedCaseEntry<'r> {
    fn new(net: &Net, case: AlignedCase<'r>) -> Self {
        let entry = |(index, step): (usize, analysis::Move<'r>)| Move {
            kind: step.kind.into(),
            event: step.event,
            activity: step.activity,
            transition: step.transition.map(|transition| transition.id()),
            cost: step.cost,
            changed: by_name(&step.changed),
            causes: move_causes(net, case, Some(index)),
        };
        let bounds = case.cost().is_none().then(|| case.cost_bounds());
        Self {
            id: case.id(),
            cost: case.cost(),
            fitness: case.fitness(),
            cost_at_least: bounds.map(|(least, _)| least),
            cost_at_most: bounds.and_then(|(_, most)| most),
            changed_inputs: by_name(&case.changed_inputs()),
            moves: case.moves().into_iter().enumerate().map(entry).collect(),
            rules: unkept_rules(case),
        }
    }
}

/// A log can have millions of cases, so they are written one by one and never collected.
struct Cases<'r>(&'r Conformance<'r>);

impl Serialize for Cases<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer
            .collect_seq(self.0.cases().map(|case| AlignedCaseEntry::new(self.0.net().as_drawn(), case)))
    }
}
