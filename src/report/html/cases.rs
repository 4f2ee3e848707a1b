//! Aligned cases as the viewer gets them. Equal moves and alignments are stored once.

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use crate::analysis::{AlignedCase, Conformance, DeviationCause, MoveKind};
use crate::base::text::{printable, shortened};
use crate::logs::Event;
use crate::model::{Marking, Net, PlaceId, Segment, TransitionId, Value, VariableId, VariableRef};
use crate::report::deviations::{cause_phrase, cost_phrase, rounded_fitness};
use crate::report::text::unkept_rules;
use crate::report::wording::transition_name;

const MOST_CHARACTERS_OF_A_VALUE: usize = 200;

/// Some cases of a log.
#[derive(Default, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct CaseTable {
    moves: Vec<SharedMove>,
    alignments: Vec<SharedAlignment>,
    /// Of each case its index in the log, its id, and the index of its alignment.
    cases: Vec<(usize, String, usize)>,
    /// What the first of `cases` have of their own.
    details: Vec<CaseDetails>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
enum RowKind {
    Start,
    InStep,
    LeftOut,
    Skipped,
    Silent,
    /// An event of an undecided case.
    Unaligned,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct SharedMove {
    kind: RowKind,
    activity: Option<String>,
    /// The index and the name of the transition.
    step: Option<(usize, String)>,
    /// Of each place whose tokens it changes: the index, the new count, and how the name of a marking says that.
    /// Whole markings would be too many, and keep equal moves apart.
    tokens: Vec<(usize, String, String)>,
    /// The indices of the variables whose logged values are changed.
    changed: Vec<usize>,
    causes: Vec<String>,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct SharedAlignment {
    /// The cost and the fitness.
    summary: String,
    /// The indices of the moves, of which the first is the start.
    moves: Vec<usize>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct CaseDetails {
    /// One for each move of the alignment.
    moves: Vec<MoveDetails>,
    /// What it makes of the rules that it does not keep.
    rules: Vec<String>,
}

/// Values come with the indices of their variables.
#[derive(Default, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct MoveDetails {
    /// Milliseconds since 1970.
    #[serde(skip_serializing_if = "Option::is_none")]
    time: Option<i64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    logged: Vec<(usize, String)>,
    /// What the step writes. At the start, the values of all variables.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    written: Vec<(usize, String)>,
}

/// What makes two moves the same.
#[derive(PartialEq, Eq, Hash)]
struct MoveKey<'r> {
    kind: RowKind,
    activity: Option<&'r str>,
    transition: Option<TransitionId>,
    tokens: Vec<(PlaceId, u64)>,
    changed: Vec<usize>,
    causes: Vec<&'r DeviationCause>,
}

/// Fills a [`CaseTable`], and keeps count of its size.
pub(super) struct CaseTableBuilder<'r> {
    result: &'r Conformance<'r>,
    net: &'r Net,
    table: CaseTable,
    moves: IndexSet<MoveKey<'r>>,
    alignments: IndexSet<SharedAlignment>,
    /// By its index in the log, the position of each case in the table.
    positions: IndexMap<usize, usize>,
    bytes: usize,
}

/// Appends `item`, and adds the length of its JSON to `bytes`.
fn push_counted<T: Serialize>(list: &mut Vec<T>, item: T, bytes: &mut usize) {
    *bytes += serde_json::to_vec(&item).map_or(0, |json| json.len() + 1);
    list.push(item);
}

/// The places whose tokens differ, with their new counts.
fn token_changes(before: &Marking, after: &Marking) -> Vec<(PlaceId, u64)> {
    let emptied = before.places().filter(|&place| after.tokens(place) == 0).map(|place| (place, 0));
    let others = after.entries().iter().copied().filter(|&(place, tokens)| before.tokens(place) != tokens);
    emptied.chain(others).collect()
}

fn shown_tokens(net: &Net, (place, tokens): (PlaceId, u64)) -> (usize, String, String) {
    let name = match tokens {
        0 => String::new(),
        _ => printable(&net.marking_name(net.visible(&Marking::from_iter([(place, tokens)])))).into_owned(),
    };
    (place.index(), tokens.to_string(), name)
}

fn move_keys<'r>(net: &'r Net, case: AlignedCase<'r>) -> Vec<MoveKey<'r>> {
    let indices = |changed: &[(VariableRef<'_>, &Value)]| {
        changed.iter().map(|(variable, _)| variable.index.index()).collect()
    };
    let empty = Marking::default();
    let mut marking = net.initial.as_ref().unwrap_or(&empty);
    let plain = |kind, activity| MoveKey {
        kind,
        activity,
        transition: None,
        tokens: Vec::new(),
        changed: Vec::new(),
        causes: Vec::new(),
    };
    let mut keys = vec![MoveKey {
        tokens: marking.entries().to_vec(),
        changed: indices(&case.changed_inputs()),
        ..plain(RowKind::Start, None)
    }];
    if case.cost().is_none() {
        keys.extend(
            case.logged().events.iter().map(|event| plain(RowKind::Unaligned, Some(&*event.activity))),
        );
    }
    for (shown, aligned) in case.moves().into_iter().zip(case.aligned_moves()) {
        let kind = match shown.kind {
            MoveKind::Both => RowKind::InStep,
            MoveKind::Log => RowKind::LeftOut,
            MoveKind::Model => RowKind::Skipped,
            MoveKind::Silent => RowKind::Silent,
        };
        let after = aligned.step.as_ref().map_or(marking, |(_, after)| after);
        let tokens = token_changes(marking, after);
        marking = after;
        let transition = shown.transition.map(|transition| transition.index);
        keys.push(MoveKey {
            transition,
            tokens,
            changed: indices(&shown.changed),
            ..plain(kind, shown.activity)
        });
    }
    for occurrence in case.occurrences() {
        keys[occurrence.index.map_or(0, |index| index + 1)].causes.push(&occurrence.cause);
    }
    keys
}

fn move_details(net: &Net, case: AlignedCase<'_>) -> Vec<MoveDetails> {
    let shown = |id: VariableId, value: &Value| {
        let text = net.variable(id).show(value);
        (id.index(), printable(&shortened(&text, MOST_CHARACTERS_OF_A_VALUE)).into_owned())
    };
    let all_shown = |values: &[(VariableId, Value)]| -> Vec<(usize, String)> {
        values.iter().map(|(id, value)| shown(*id, value)).collect()
    };
    let of_event = |event: &Event| MoveDetails {
        time: event.time.map(|microseconds| microseconds.div_euclid(1000)),
        logged: all_shown(&event.values),
        written: Vec::new(),
    };
    let mut start = MoveDetails { logged: all_shown(&case.logged().values), ..MoveDetails::default() };
    let mut events = case.logged().events.iter();
    let Some(aligned_run) = case.run() else {
        return [start].into_iter().chain(events.map(of_event)).collect();
    };
    let run = &aligned_run.run;
    // An input may have its logged value from an event.
    for (variable, value) in case.changed_inputs() {
        let entry = shown(variable.index, value);
        if !start.logged.contains(&entry) {
            start.logged.push(entry);
        }
    }
    let initial = net.variable_ids().zip(net.declared_values(&run.initial.values));
    start.written = initial.map(|(id, value)| shown(id, value)).collect();
    let (mut details, mut steps) = (vec![start], run.segments.iter().flat_map(Segment::steps));
    for aligned in case.aligned_moves() {
        let event = if aligned.has_event { events.next() } else { None };
        let mut detail = event.map(of_event).unwrap_or_default();
        if aligned.step.is_some()
            && let Some(step) = steps.next()
        {
            let written = net.with_owners(&net.transition(step.transition).writes).into_iter();
            detail.written = written.map(|id| shown(id, net.value_in(&step.after.values, id))).collect();
        }
        details.push(detail);
    }
    details
}

impl<'r> CaseTableBuilder<'r> {
    pub(super) fn new(result: &'r Conformance<'r>) -> Self {
        let (table, moves, alignments, positions) = Default::default();
        Self { result, net: result.net().as_drawn(), table, moves, alignments, positions, bytes: 0 }
    }

    /// About how long the table is as JSON.
    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn position(&self, index: usize) -> Option<usize> {
        self.positions.get(&index).copied()
    }

    fn shared_move(&mut self, key: MoveKey<'r>) -> usize {
        if let Some(known) = self.moves.get_index_of(&key) {
            return known;
        }
        let net = self.net;
        let shared = SharedMove {
            kind: key.kind,
            activity: key.activity.map(|activity| printable(activity).into_owned()),
            step: key.transition.map(|id| (id.index(), printable(&transition_name(net, id)).into_owned())),
            tokens: key.tokens.iter().map(|&change| shown_tokens(net, change)).collect(),
            changed: key.changed.clone(),
            causes: key
                .causes
                .iter()
                .map(|cause| printable(&cause_phrase(net, cause)).into_owned())
                .collect(),
        };
        push_counted(&mut self.table.moves, shared, &mut self.bytes);
        self.moves.insert_full(key).0
    }

    /// Adds the case with this index in the log, without its times and values. Gives it back if it is new.
    pub(super) fn add_alignment(&mut self, index: usize) -> Option<AlignedCase<'r>> {
        if self.positions.contains_key(&index) {
            return None;
        }
        let case = self.result.case(index)?;
        let fitness = case.fitness().map(|fitness| format!(", fitness {}", rounded_fitness(fitness)));
        let alignment = SharedAlignment {
            summary: cost_phrase(case) + &fitness.unwrap_or_default(),
            moves: move_keys(self.net, case).into_iter().map(|key| self.shared_move(key)).collect(),
        };
        let (shared, is_new) = self.alignments.insert_full(alignment);
        if is_new {
            push_counted(&mut self.table.alignments, self.alignments[shared].clone(), &mut self.bytes);
        }
        self.positions.insert(index, self.table.cases.len());
        push_counted(
            &mut self.table.cases,
            (index, printable(case.id()).into_owned(), shared),
            &mut self.bytes,
        );
        Some(case)
    }

    /// Adds a case with its times and values. All such cases must be added before any other.
    pub(super) fn add_whole(&mut self, index: usize) {
        let Some(case) = self.add_alignment(index) else { return };
        let rules =
            unkept_rules(self.result, case).iter().map(|clause| printable(clause).into_owned()).collect();
        let details = CaseDetails { moves: move_details(self.net, case), rules };
        push_counted(&mut self.table.details, details, &mut self.bytes);
    }

    pub(super) fn finish(self) -> CaseTable {
        self.table
    }
}

impl CaseTable {
    /// Just the case with this index in the log.
    #[cfg(feature = "cli")]
    pub(crate) fn of_case<'r>(result: &'r Conformance<'r>, index: usize) -> Self {
        let mut builder = CaseTableBuilder::new(result);
        builder.add_whole(index);
        builder.finish()
    }

    /// How many cases it has, and how many of them with their times and values.
    pub(super) fn counts(&self) -> (usize, usize) {
        (self.cases.len(), self.details.len())
    }
}
