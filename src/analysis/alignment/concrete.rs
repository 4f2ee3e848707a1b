//! From a path through the product to an alignment with concrete values.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::control_flow::Firing;
use super::product::{Edge, Product, Variant, inputs, logged_input};
use super::values::ValuesId;
use crate::base::limits::{Limited, Stop};
use crate::logs::{Case, value_among};
use crate::model::{
    Configuration, Marking, Net, Run, Segment, Slot, Step, Time, TransitionId, Value, VariableId,
};
use crate::sets::{Engine, Set};

/// The values that a step writes, or that a case starts with, where they are not the logged ones.
#[derive(Clone, Debug, Default)]
pub(crate) struct Choices {
    /// The declared variables whose logged values are changed.
    pub(crate) changed: Vec<VariableId>,
    /// The values that are changed or missing, as they are stored.
    values: Vec<(VariableId, Value)>,
}

#[derive(Clone, Debug)]
pub(crate) struct AlignedMove {
    pub(crate) has_event: bool,
    /// `None` for an event that is left out.
    pub(crate) step: Option<(TransitionId, Marking)>,
    pub(crate) choices: Choices,
}

/// An alignment that suits every case with the same path. It holds none of their logged values.
#[derive(Debug)]
pub(crate) struct Alignment {
    pub(crate) start: Choices,
    pub(crate) moves: Vec<AlignedMove>,
    inputs: Vec<VariableId>,
}

impl Alignment {
    /// The run, with the logged values of `case` wherever it keeps them.
    pub(crate) fn run(&self, net: &Net, case: &Case) -> Run {
        let mut values: Vec<Value> = net
            .variables
            .iter()
            .map(|variable| variable.start.value().cloned().unwrap_or_else(|| variable.placeholder()))
            .collect();
        store(net, &mut values, &self.inputs, |id| logged_input(case, id), &self.start);
        let initial =
            Configuration { marking: net.initial.clone().unwrap_or_default(), values: values.clone() };
        let (mut events, mut segments) = (case.events.iter(), Vec::new());
        for aligned in &self.moves {
            let logged =
                if aligned.has_event { events.next().map_or(&[][..], |event| &event.values) } else { &[] };
            let Some((transition, marking)) = aligned.step.clone() else { continue };
            store(
                net,
                &mut values,
                &net.transition(transition).writes,
                |id| value_among(logged, id),
                &aligned.choices,
            );
            segments.push(Segment::Step(Step {
                transition,
                after: Configuration { marking, values: values.clone() },
            }));
        }
        Run { initial, segments }
    }
}

fn store<'v>(
    net: &Net,
    values: &mut [Value],
    written: &[VariableId],
    logged: impl Fn(VariableId) -> Option<&'v Value>,
    choices: &Choices,
) {
    for &id in written {
        if let Some(value) = net.stored_value(id, &logged) {
            values[id.index()] = value;
        }
    }
    for (id, value) in &choices.values {
        values[id.index()] = value.clone();
    }
}

/// A move without its logged values. Paths with the same shapes can share their chosen values.
#[derive(PartialEq, Eq, Hash)]
struct Shape {
    has_event: bool,
    firing: Option<Firing>,
    /// The guard with the known values put in.
    relation: Set,
    unknown: Vec<VariableId>,
    changed: Vec<VariableId>,
}

/// The alignments that have been made, by the shapes of their moves.
#[derive(Default)]
pub(in crate::analysis) struct Alignments(FxHashMap<Vec<Shape>, Arc<Alignment>>);

impl Alignments {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// The alignment along `edges`. A new one is fired in the net with the values of `case` before it is given.
    pub(in crate::analysis) fn along(
        &mut self,
        engine: &mut Engine<'_>,
        product: &mut Product<'_>,
        (case, variant): (&Case, &Variant),
        edges: &[Edge],
    ) -> Limited<Arc<Alignment>> {
        let shapes = shapes(engine, product, variant, edges)?;
        if let Some(known) = self.0.get(&shapes) {
            return Ok(known.clone());
        }
        let net = product.net;
        let mut choices = choose(engine, &shapes)?.into_iter();
        let start = choices.next().unwrap_or_default();
        let aligned = |(shape, choices): (&Shape, Choices)| AlignedMove {
            has_event: shape.has_event,
            step: shape.firing.map(|firing| (firing.transition, product.flow.marking(firing.next).clone())),
            choices,
        };
        let alignment = Alignment {
            start,
            moves: shapes.iter().skip(1).zip(choices).map(aligned).collect(),
            inputs: inputs(net),
        };
        net.confirm(&alignment.run(net, case), &engine.budget)?;
        Ok(self.0.entry(shapes).or_insert(Arc::new(alignment)).clone())
    }
}

fn shapes(
    engine: &mut Engine<'_>,
    product: &mut Product<'_>,
    variant: &Variant,
    edges: &[Edge],
) -> Limited<Vec<Shape>> {
    let (net, mut ends, mut events) = (product.net, None, variant.events.iter());
    let mut shapes = Vec::with_capacity(edges.len());
    for &edge in edges {
        let (next, step) = product.follow(engine, ends, edge)?;
        ends = next;
        let has_event = matches!(edge, Edge::Both(..) | Edge::Event);
        let of_event = if has_event {
            events.next().map_or(ValuesId::NONE, |event| event.values)
        } else {
            ValuesId::NONE
        };
        let (firing, logged, kept) = match edge {
            Edge::Start(kept) => (None, variant.inputs, kept),
            Edge::Both(firing, kept) => (Some(firing), of_event, kept),
            Edge::Step(firing) => (Some(firing), ValuesId::NONE, ValuesId::NONE),
            Edge::Event => (None, ValuesId::NONE, ValuesId::NONE),
        };
        let classes = &product.data.classes;
        let has = |values: ValuesId, id: VariableId| {
            classes.list(values).iter().any(|&value| classes.variable(value) == id)
        };
        let is_unknown = |id: &VariableId| !has(kept, *id) && !net.variable(*id).is_unwritten_flag();
        let unknown: Vec<VariableId> = match (edge, firing) {
            (Edge::Start(_), _) => net
                .variable_ids()
                .filter(|&id| net.variable(id).start.value().is_none())
                .filter(is_unknown)
                .collect(),
            (_, Some(firing)) => {
                net.transition(firing.transition).writes.iter().copied().filter(is_unknown).collect()
            }
            (_, None) => Vec::new(),
        };
        let changed = unknown.iter().copied().filter(|&id| has(logged, id) && net.owner(id) == id).collect();
        shapes.push(Shape { has_event, firing, relation: step.relation, unknown, changed });
    }
    Ok(shapes)
}

/// Picks the unknown values. A pass from the end finds those with which the rest of the path can be followed.
fn choose(engine: &mut Engine<'_>, shapes: &[Shape]) -> Limited<Vec<Choices>> {
    // The first shape is that of the start, whose relation is over old values.
    let time = |index: usize| if index == 0 { Time::Old } else { Time::New };
    let (mut allowed, mut rest) = (vec![Set::FULL; shapes.len()], Set::FULL);
    for (index, shape) in shapes.iter().enumerate().rev() {
        if shape.relation == Set::FULL && shape.unknown.is_empty() {
            continue;
        }
        if index > 0 {
            rest = engine.rename(rest, &shape.unknown, Time::Old, Time::New)?;
        }
        allowed[index] = engine.sets.and(shape.relation, rest)?;
        rest = engine.exists(allowed[index], &shape.unknown, time(index))?;
    }
    let mut values: Vec<Value> = engine.net.variables.iter().map(|variable| variable.placeholder()).collect();
    let mut all = Vec::with_capacity(shapes.len());
    for (index, shape) in shapes.iter().enumerate() {
        let mut choices = Choices { changed: shape.changed.clone(), values: Vec::new() };
        if !shape.unknown.is_empty() {
            let set = if index == 0 { allowed[index] } else { engine.at_values(allowed[index], &values)? };
            let slots: Vec<Slot> = shape.unknown.iter().map(|id| id.at(time(index))).collect();
            let picked = engine
                .sets
                .pick(set, &slots)?
                .ok_or_else(|| Stop::Internal("an alignment has no values".to_owned()))?;
            choices.values = shape.unknown.iter().copied().zip(picked).collect();
        }
        for (id, value) in &choices.values {
            values[id.index()] = value.clone();
        }
        all.push(choices);
    }
    Ok(all)
}
