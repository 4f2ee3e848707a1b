//! The product of a case and the net, in which an alignment is a path.

use super::control_flow::{ControlFlow, Firing, Goal, LabelId, MarkingId};
use super::data::{Data, DataId, DataStep};
use super::finishing::Configurations;
use super::values::{ValueList, ValuesId};
use crate::base::limits::{Budget, Limited};
use crate::logs::{Case, value_among};
use crate::model::{Marking, Net, TransitionId, Value, VariableId};
use crate::sets::Engine;

/// A case with just what the net can tell of it. Cases with equal variants have the same alignments.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::analysis) struct Variant {
    pub(in crate::analysis) inputs: ValuesId,
    pub(in crate::analysis) events: Vec<VariantEvent>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::analysis) struct VariantEvent {
    /// `None` if no transition has the event's activity.
    pub(in crate::analysis) label: Option<LabelId>,
    pub(in crate::analysis) values: ValuesId,
}

impl Variant {
    /// What the steps after the first `position` events must lead to. `None` if no step can match the next event.
    pub(in crate::analysis) fn goal(&self, position: usize) -> Option<Goal> {
        self.events.get(position).map_or(Some(Goal::Finish), |event| event.label.map(Goal::Fire))
    }
}

/// The configurations in which some runs end.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::analysis) struct Ends {
    pub(in crate::analysis) marking: MarkingId,
    pub(in crate::analysis) data: DataId,
}

/// One move of a path through the product.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::analysis) enum Edge {
    /// The first move of every path, with the inputs that keep their logged values.
    Start(ValuesId),
    /// An event with its step, and the values of the event that are not changed.
    Both(Firing, ValuesId),
    Step(Firing),
    Event,
}

pub(in crate::analysis) struct Product<'n> {
    pub(super) net: &'n Net,
    pub(in crate::analysis) flow: ControlFlow<'n>,
    pub(in crate::analysis) data: Data<'n>,
    inputs: Vec<VariableId>,
    /// Per label, the variables that its transitions write.
    written: Vec<Vec<VariableId>>,
    /// Per transition, the cost of firing it without an event.
    step_costs: Vec<u32>,
}

/// The logged value of an input: the case's attribute, else its first value in the case.
pub(in crate::analysis) fn logged_input(case: &Case, variable: VariableId) -> Option<&Value> {
    value_among(&case.values, variable)
        .or_else(|| case.events.iter().find_map(|event| value_among(&event.values, variable)))
}

/// The variables that start with any value and that no transition writes.
pub(super) fn inputs(net: &Net) -> Vec<VariableId> {
    let mut is_input: Vec<bool> =
        net.variables.iter().map(|variable| variable.start.value().is_none()).collect();
    for variable in net.transitions.iter().flat_map(|transition| &transition.writes) {
        is_input[variable.index()] = false;
    }
    net.variable_ids().filter(|id| is_input[id.index()]).collect()
}

impl<'n> Product<'n> {
    pub(in crate::analysis) fn new(net: &'n Net, start: &Marking, budget: &Budget) -> Limited<Self> {
        let flow = ControlFlow::new(net, start, budget)?;
        let written_by = |transitions: &[TransitionId]| {
            let mut written: Vec<VariableId> =
                transitions.iter().flat_map(|&id| &net.transition(id).writes).copied().collect();
            written.sort_unstable();
            written.dedup();
            written.retain(|&id| !net.variable(id).is_unwritten_flag());
            written
        };
        let step_cost = |id: TransitionId| {
            let transition = net.transition(id);
            let declared = transition.writes.iter().filter(|&&id| net.variable(id).null_of.is_none());
            if transition.silent { 0 } else { 1 + declared.count() as u32 }
        };
        Ok(Self {
            net,
            written: flow.labelled().map(written_by).collect(),
            flow,
            data: Data::new(net),
            inputs: inputs(net),
            step_costs: net.transition_ids().map(step_cost).collect(),
        })
    }

    pub(super) fn step_cost(&self, transition: TransitionId) -> u32 {
        self.step_costs[transition.index()]
    }

    pub(in crate::analysis) fn variant(&mut self, case: &Case) -> Variant {
        let (net, classes) = (self.net, &mut self.data.classes);
        let mut classify = |variables: &[VariableId], logged: &dyn Fn(VariableId) -> Option<Value>| {
            let mut list = ValueList::new();
            for &id in variables {
                let stored = logged(net.owner(id)).and_then(|value| net.stored_value(id, |_| Some(&value)));
                list.extend(stored.map(|value| classes.written(id, value)));
            }
            classes.list_id(list)
        };
        let inputs = classify(&self.inputs, &|id| logged_input(case, id).cloned());
        let events = case.events.iter().map(|event| {
            let label = self.flow.label(&event.activity);
            let written =
                if event.values.is_empty() { None } else { label.map(|label| &self.written[label.index()]) };
            let values = written.map_or(ValuesId::NONE, |written| {
                classify(written, &|id| value_among(&event.values, id).cloned())
            });
            VariantEvent { label, values }
        });
        Variant { inputs, events: events.collect() }
    }

    /// The marking after `edge`. `from` is `None` before the start.
    pub(super) fn marking_after(from: Option<Ends>, edge: Edge) -> MarkingId {
        match (edge, from) {
            (Edge::Both(firing, _) | Edge::Step(firing), _) => firing.next,
            (Edge::Event, Some(from)) => from.marking,
            _ => ControlFlow::START,
        }
    }

    /// Where `edge` leads, if its guard can be met, and what it does to the data.
    pub(in crate::analysis) fn follow(
        &mut self,
        engine: &mut Engine<'_>,
        from: Option<Ends>,
        edge: Edge,
    ) -> Limited<(Option<Ends>, DataStep)> {
        let marking = Self::marking_after(from, edge);
        let live = self.flow.live(marking);
        let step = match (edge, from) {
            (Edge::Both(firing, logged), Some(from)) => {
                self.data.step(engine, (from.data, firing.transition, logged), live)?
            }
            (Edge::Step(firing), Some(from)) => {
                self.data.step(engine, (from.data, firing.transition, ValuesId::NONE), live)?
            }
            (Edge::Event, Some(from)) => DataStep::unrestricted(from.data),
            (Edge::Start(inputs), _) => self.data.start(engine, inputs, live.1)?,
            (_, None) => DataStep::refused(ValueList::new()),
        };
        Ok((step.next.map(|data| Ends { marking, data }), step))
    }

    pub(in crate::analysis) fn configurations(&self, ends: Ends) -> Configurations {
        let (values, others) = self.data.valuations(ends.data);
        Configurations { marking: self.flow.marking(ends.marking).clone(), values, others }
    }

    pub(in crate::analysis) fn bytes(&self) -> usize {
        self.flow.bytes() + self.data.bytes()
    }
}
