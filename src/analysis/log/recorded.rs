//! Cases that this tool exported from its witnesses. Such a case names its transitions, so it is fired as one
//! run and needs no search.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::base::limits::{Budget, Limited};
use crate::base::xml_writer::representable;
use crate::logs::witnesses::RecordedStep;
use crate::logs::{Case, Event, plain_label, value_among};
use crate::model::{Configuration, Marking, Net, Run, Segment, Step, TransitionId, Value, VariableId};

pub(super) struct RecordedRuns<'n> {
    net: &'n Net,
    /// The transitions by id, with each id in the form that is written to XML.
    transitions: FxHashMap<Cow<'n, str>, TransitionId>,
}

fn share_a_loop(first: &RecordedStep, second: &RecordedStep) -> bool {
    first.rounds.is_some() && first.rounds == second.rounds && first.loop_number == second.loop_number
}

impl<'n> RecordedRuns<'n> {
    pub(super) fn new(net: &'n Net) -> Self {
        let ids = net.transitions.iter().map(|transition| representable(&transition.id));
        Self { net, transitions: ids.zip(net.transition_ids()).collect() }
    }

    /// The run that the case records, if it is one of the net.
    pub(super) fn run_of(&self, case: &Case, budget: &Budget) -> Limited<Option<Run>> {
        let Some(run) = self.run(case) else { return Ok(None) };
        Ok(self.net.check_run(&run, budget)?.is_ok().then_some(run))
    }

    fn run(&self, case: &Case) -> Option<Run> {
        let recorded_steps = case.recorded.as_ref().filter(|steps| steps.len() == case.events.len())?;
        let values = self.net.variable_ids().map(|id| self.initial_value(id, case)).collect::<Option<_>>()?;
        let initial = Configuration { marking: self.net.initial.clone()?, values };
        let mut run = Run { initial, segments: Vec::new() };
        let mut events = case.events.iter();
        for stretch in recorded_steps.chunk_by(share_a_loop) {
            let before = run.end();
            let mut steps: Vec<Step> = Vec::new();
            for (recorded, event) in stretch.iter().zip(&mut events) {
                steps.push(self.step(steps.last().map_or(&before, |step| &step.after), recorded, event)?);
            }
            run.segments.push(match stretch.first()?.rounds.clone() {
                Some(times) => {
                    Segment::Repeat { times, increments: steps.last()?.after.growth_since(&before), steps }
                }
                None => Segment::Step(steps.pop()?),
            });
        }
        Some(run)
    }

    fn initial_value(&self, id: VariableId, case: &Case) -> Option<Value> {
        self.net.variable(id).start.value().cloned().or_else(|| self.value(id, &case.values))
    }

    /// The value of variable `id` in `shown`. `None` if it is missing, or is a fraction for an integer
    /// variable.
    fn value(&self, id: VariableId, shown: &[(VariableId, Value)]) -> Option<Value> {
        let variable = self.net.variable(id);
        let value = self.net.stored_value(id, |declared| value_among(shown, declared))?;
        let is_fraction = value.number().is_some_and(|number| !number.is_integer());
        (!(is_fraction && variable.sort.is_integer())).then_some(value)
    }

    fn step(&self, before: &Configuration, recorded: &RecordedStep, event: &Event) -> Option<Step> {
        let id = *self.transitions.get(recorded.transition.as_deref()?)?;
        let transition = self.net.transition(id);
        let has_label = *plain_label(&representable(&transition.name)) == *event.activity;
        if !has_label || recorded.is_silent != Some(transition.silent) {
            return None;
        }
        let mut values = before.values.clone();
        for &written in &transition.writes {
            values[written.index()] = self.value(written, &event.values)?;
        }
        let marking = self.marking_after(&before.marking, id, recorded.state.as_deref())?;
        Some(Step { transition: id, after: Configuration { marking, values } })
    }

    /// The marking after `id` fires. An action of a DDSA can lead to several states, and then `state` picks
    /// one.
    fn marking_after(&self, before: &Marking, id: TransitionId, state: Option<&str>) -> Option<Marking> {
        let mut successors = self.net.successors(before, id).ok()?;
        if successors.len() > 1 {
            successors.retain(|marking| {
                marking.places().any(|place| Some(&*representable(&self.net.place(place).id)) == state)
            });
        }
        successors.pop()
    }
}
