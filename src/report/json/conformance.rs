//! The result of `conform`.

use indexmap::IndexMap;
use serde::{Serialize, Serializer};

use super::SCHEMA_VERSION;
use super::diagnostics::Note;
use super::rules::{LogRule, UnkeptRule, unkept_rules};
use super::witness::Value;
use super::words::{DeviationKind, MoveKind, Outcome};
use crate::analysis::{self, AlignedCase, Conformance};
use crate::model::{self, Net, VariableRef};
use crate::report::Layout;
use crate::report::deviations::move_causes;
use crate::report::summary::{CauseSummary, ConformSummary, Summary};

/// What `conform` prints.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(in crate::report) struct ConformResult<'r> {
    schema: u8,
    file: String,
    log_file: String,
    /// Whether the log passes: no case deviates, or the mean fitness is at least `min_fitness`; and every rule holds.
    result: Outcome,
    /// Why some cases are undecided or missing.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    /// What the result rests on besides the files.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    assumptions: Vec<String>,
    /// Whether a run may stop wherever it can still finish.
    incomplete: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    min_fitness: Option<f64>,
    log: ConformCounts,
    /// The most frequent first.
    deviations: Vec<Deviation>,
    /// With `--properties`, in the order of the file.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    rules: Vec<LogRule>,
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
    /// False if a limit ended the reading of the log, so that cases are missing.
    whole: bool,
}

/// One cause of deviations.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Deviation {
    code: DeviationKind,
    message: String,
    /// The activity whose event is at fault, or before which a step is skipped.
    activity: Option<String>,
    /// The id of the transition that is skipped or comes late, whose guard is false, or that writes the value.
    transition: Option<String>,
    /// The variable whose logged value is at fault.
    variable: Option<String>,
    /// Its least and greatest logged value, or for a string the first five in alphabetical order.
    values: Vec<Value>,
    /// In how many cases it occurs.
    cases: usize,
    /// The ids of the first of them.
    example_cases: Vec<String>,
}

impl From<CauseSummary> for Deviation {
    fn from(cause: CauseSummary) -> Self {
        Self {
            code: cause.cause.kind().into(),
            values: cause.values().map(|value| Value::from(&value)).collect(),
            message: cause.message,
            activity: cause.activity,
            transition: cause.transition,
            variable: cause.variable,
            cases: cause.cases,
            example_cases: cause.examples,
        }
    }
}

pub(in crate::report) fn conformance<'r>(result: &'r Conformance<'_>, layout: &Layout) -> ConformResult<'r> {
    ConformResult::new(Summary::new(result), layout.cases.then_some(Cases(result)))
}

pub(in crate::report) fn conform_summary(summary: &ConformSummary, _: &Layout) -> ConformResult<'static> {
    ConformResult::new(summary.0.clone(), None)
}

impl<'r> ConformResult<'r> {
    fn new(summary: Summary, cases: Option<Cases<'r>>) -> Self {
        let totals = &summary.totals;
        Self {
            schema: SCHEMA_VERSION,
            log_file: summary.log_name(),
            result: summary.outcome().into(),
            reason: summary.reason().map(str::to_owned),
            incomplete: summary.incomplete,
            min_fitness: summary.min_fitness(),
            notes: Note::list(&summary.notes()),
            log: ConformCounts {
                cases: totals.cases,
                conforming: totals.conforming,
                deviating: totals.deviating,
                undecided: totals.undecided(),
                cost: totals.cost,
                fitness: totals.fitness(),
                cases_with_fitness: totals.cases_with_fitness(),
                whole: totals.is_whole_log,
            },
            file: summary.file,
            assumptions: summary.assumptions,
            deviations: summary.causes.into_iter().map(Deviation::from).collect(),
            rules: summary.rules.into_iter().map(LogRule::from).collect(),
            cases,
        }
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
