//! Slicing and fusing (after Berthelot, 1986).
//!
//! A *step* is a transition, or a sequence of fused ones. A place is *named* if the goal mentions it. The rules rely
//! on monotonicity: extra tokens on other places never make the goal unreachable.
//!
//! - A step can be left out of any run if it changes no named place, writes no variable that matters, and gives no
//!   tokens to a step that stays.
//! - If the steps after a place need only its token, have no guard and fill no named place, each can be taken
//!   right after the step that marked it.
//! - If the steps before a place only mark it, have no guard and take from no named place, each can wait until
//!   its token is needed.

use rustc_hash::FxHashSet;

use crate::base::limits::{Budget, Limited};
use crate::base::outcome::Outcome;
use crate::model::{
    Control, DerivedNet, Formula, Inequality, Marking, Net, Part, Place, PlaceId, Run, Segment, Sum, Time,
    Transition, TransitionId, VariableId,
};
use crate::scheduler::Goal;
use crate::techniques::simulation::{Choice, Walk};

/// Fusing around one place may increase the number of steps by at most this much.
const MOST_GROWTH: usize = 2;
/// The most transitions that a step may stand for and still be fused.
const MAX_SEQUENCE: usize = 10_000;
/// A net that keeps this much of its transitions is not worth a search of its own.
const MAX_PERCENT_LEFT: usize = 90;

pub(super) struct SmallerNet<'n> {
    pub(super) derived: DerivedNet<'n>,
    pub(super) goal: Formula,
}

#[derive(Clone)]
struct Step {
    inputs: Marking,
    outputs: Marking,
    sequence: Vec<TransitionId>,
    /// The only transition in the sequence that has a guard or writes.
    with_data: Option<TransitionId>,
}

fn sum(first: &Marking, second: &Marking) -> Marking {
    first.entries().iter().chain(second.entries()).copied().collect()
}

impl Step {
    fn then(&self, next: &Self) -> Self {
        Self {
            inputs: sum(&self.inputs, &next.inputs.beyond(&self.outputs)),
            outputs: sum(&self.outputs.beyond(&next.inputs), &next.outputs),
            sequence: [&self.sequence[..], &next.sequence].concat(),
            with_data: self.with_data.or(next.with_data),
        }
    }
}

struct Reducer<'a> {
    net: &'a Net,
    start: Marking,
    steps: Vec<Step>,
    is_named: Vec<bool>,
    variables: Vec<VariableId>,
}

impl<'n> SmallerNet<'n> {
    /// `None` if the net would hardly shrink. `fires` says per transition whether it is known to fire or to be dead.
    pub(super) fn new(
        net: &'n Net,
        goal: &Goal,
        fires: &[Outcome],
        budget: &Budget,
    ) -> Limited<Option<Self>> {
        // The goal of firing a transition becomes the goal of marking an extra output place of it.
        let watcher = PlaceId::new(net.places.len());
        let formula = if let Goal::Fires(_) = goal {
            Inequality::at_least([watcher], 1).to_formula()
        } else {
            goal.formula(net)
        };
        let mut is_named = vec![false; net.places.len() + 1];
        for place in formula.places() {
            is_named[place.index()] = true;
        }
        let step = |id: TransitionId| {
            let transition = net.transition(id);
            let watched =
                if *goal == Goal::Fires(id) { Marking::single(watcher) } else { Marking::default() };
            let with_data =
                (transition.guard != Formula::TRUE || !transition.writes.is_empty()).then_some(id);
            Step {
                inputs: transition.arcs.inputs.clone(),
                outputs: sum(&transition.arcs.outputs, &watched),
                sequence: vec![id],
                with_data,
            }
        };
        let steps = net.transition_ids().filter(|id| fires[id.index()] != Outcome::Fails).map(step).collect();
        let start = net.initial.clone().unwrap_or_default();
        let mut reducer = Reducer { net, start, steps, is_named, variables: formula.variables(Time::Old) };
        loop {
            budget.spend(net.places.len() + 8 * reducer.steps.len())?;
            reducer.slice();
            if !reducer.fuse() {
                break;
            }
        }
        Ok((100 * reducer.steps.len() < MAX_PERCENT_LEFT * net.transitions.len())
            .then(|| reducer.finish(goal, &formula)))
    }
}

impl<'n> Reducer<'n> {
    fn slice(&mut self) {
        let mut changing = vec![Vec::new(); self.is_named.len()];
        let mut writers = vec![Vec::new(); self.net.variables.len()];
        for (index, step) in self.steps.iter().enumerate() {
            let lost = step.inputs.beyond(&step.outputs);
            for place in step
                .outputs
                .beyond(&step.inputs)
                .places()
                .chain(lost.places().filter(|place| self.is_named[place.index()]))
            {
                changing[place.index()].push(index);
            }
            for variable in step.with_data.iter().flat_map(|&id| &self.net.transition(id).writes) {
                writers[variable.index()].push(index);
            }
        }
        let mut matters = self.is_named.clone();
        let mut open: Vec<usize> = (0..matters.len())
            .filter(|&place| matters[place])
            .flat_map(|place| std::mem::take(&mut changing[place]))
            .collect();
        open.extend(
            self.variables.iter().flat_map(|variable| std::mem::take(&mut writers[variable.index()])),
        );
        let mut stays = vec![false; self.steps.len()];
        while let Some(index) = open.pop() {
            if std::mem::replace(&mut stays[index], true) {
                continue;
            }
            for place in self.steps[index].inputs.places() {
                matters[place.index()] = true;
                open.append(&mut changing[place.index()]);
            }
            for variable in self.steps[index].with_data.iter().flat_map(|&id| &self.net.transition(id).reads)
            {
                open.append(&mut writers[variable.index()]);
            }
        }
        let kept = |tokens: &Marking| -> Marking {
            tokens.entries().iter().copied().filter(|(place, _)| matters[place.index()]).collect()
        };
        self.start = kept(&self.start);
        let mut seen = FxHashSet::default();
        for (mut step, stays) in std::mem::take(&mut self.steps).into_iter().zip(stays) {
            step.outputs = kept(&step.outputs);
            if stays && seen.insert((step.inputs.clone(), step.outputs.clone(), step.with_data)) {
                self.steps.push(step);
            }
        }
    }

    /// One pass that removes places by fusing each producer with each consumer. A step is fused at one place at
    /// most per pass. Returns whether anything was fused.
    fn fuse(&mut self) -> bool {
        let (mut before, mut after) =
            (vec![Vec::new(); self.is_named.len()], vec![Vec::new(); self.is_named.len()]);
        for (index, step) in self.steps.iter().enumerate() {
            for place in step.outputs.places() {
                before[place.index()].push(index);
            }
            for place in step.inputs.places() {
                after[place.index()].push(index);
            }
        }
        let mut is_used = vec![false; self.steps.len()];
        let mut fused = Vec::new();
        for (place, (before, after)) in before.iter().zip(&after).enumerate() {
            if before.iter().chain(after).any(|&index| is_used[index])
                || !self.can_fuse(PlaceId::new(place), before, after)
            {
                continue;
            }
            for &first in before {
                fused.extend(after.iter().map(|&second| self.steps[first].then(&self.steps[second])));
            }
            for &index in before.iter().chain(after) {
                is_used[index] = true;
            }
        }
        let has_fused = !fused.is_empty();
        let mut is_used = is_used.into_iter();
        self.steps.retain(|_| is_used.next() == Some(false));
        self.steps.append(&mut fused);
        has_fused
    }

    fn can_fuse(&self, place: PlaceId, before: &[usize], after: &[usize]) -> bool {
        let all = |indices: &[usize], is_fit: &dyn Fn(&Step) -> bool| {
            !indices.is_empty() && indices.iter().all(|&index| is_fit(&self.steps[index]))
        };
        let is_unnamed = |tokens: &Marking| tokens.places().all(|other| !self.is_named[other.index()]);
        let is_passage = !self.is_named[place.index()]
            && self.start.tokens(place) == 0
            && before.len() * after.len() <= before.len() + after.len() + MOST_GROWTH
            && all(before, &|step| {
                step.outputs.tokens(place) == 1
                    && step.inputs.tokens(place) == 0
                    && step.sequence.len() < MAX_SEQUENCE
            })
            && all(after, &|step| {
                step.inputs.tokens(place) == 1
                    && step.outputs.tokens(place) == 0
                    && step.sequence.len() < MAX_SEQUENCE
            });
        let can_fire_at_once = |step: &Step| {
            step.inputs.entries().len() == 1 && step.with_data.is_none() && is_unnamed(&step.outputs)
        };
        let can_wait = |step: &Step| {
            step.outputs.entries().len() == 1 && step.with_data.is_none() && is_unnamed(&step.inputs)
        };
        is_passage && (all(after, &can_fire_at_once) || all(before, &can_wait))
    }

    /// Builds the smaller net, with the remaining places renumbered.
    fn finish(self, goal: &Goal, formula: &Formula) -> SmallerNet<'n> {
        let used = self.steps.iter().flat_map(|step| step.inputs.places().chain(step.outputs.places()));
        let mut places: Vec<PlaceId> = used.chain(formula.places()).chain(self.start.places()).collect();
        places.sort_unstable();
        places.dedup();
        let number = |place: PlaceId| PlaceId::new(places.partition_point(|&other| other < place));
        let numbered = |tokens: &Marking| -> Marking {
            tokens.entries().iter().map(|&(place, count)| (number(place), count)).collect()
        };
        let mut net = Net::empty(Control::Tokens);
        net.places = vec![Place::default(); places.len()];
        net.variables.clone_from(&self.net.variables);
        net.assumptions.at_the_start = self.net.assumptions.at_the_start.clone();
        net.initial = Some(numbered(&self.start));
        let mut sequences = Vec::new();
        for step in self.steps {
            let mut transition = step.with_data.map_or_else(
                || Transition::new(String::new(), String::new()),
                |id| self.net.transition(id).clone(),
            );
            transition.arcs.inputs = numbered(&step.inputs);
            transition.arcs.outputs = numbered(&step.outputs);
            net.transitions.push(transition);
            sequences.push(step.sequence);
        }
        let original = self.net;
        let target = if let Goal::Fires(transition) = goal { Some(*transition) } else { None };
        let goal = formula.substituted(&|part| match part {
            Part::Tokens(place) => Some(Sum::tokens([number(*place)])),
            _ => None,
        });
        let derived = DerivedNet::new(net, move |run, budget| {
            let walk = expand_fused_steps(original, &sequences, &run, target);
            let Some((walk, start)) = walk.zip(original.initial.as_ref()) else { return Ok(None) };
            walk.to_unchecked_run(original, start, budget).map(Some)
        });
        SmallerNet { derived, goal }
    }
}

/// Replaces each step by its sequence of original transitions, up to the first firing of `target`.
/// `None` for a run with a folded loop.
fn expand_fused_steps(
    original: &Net,
    sequences: &[Vec<TransitionId>],
    run: &Run,
    target: Option<TransitionId>,
) -> Option<Walk> {
    let mut choices = Vec::new();
    for segment in &run.segments {
        let Segment::Step(step) = segment else { return None };
        let sequence = sequences[step.transition.index()].iter();
        choices.extend(sequence.map(|&transition| Choice::writing(original, transition, &step.after.values)));
    }
    if let Some(target) = target {
        choices.truncate(choices.iter().position(|choice| choice.transition == target)? + 1);
    }
    Some(Walk { initial: run.initial.values.clone(), choices })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::frontends::{NetBuilder, NewTransition, NewVariable};
    use crate::model::{Configuration, Sort, Value};

    #[test]
    fn a_fused_step_lifts_to_its_transitions_and_keeps_what_they_write() {
        let net = NetBuilder::new("chain")
            .places(["start", "written", "passed", "end"])
            .variable(NewVariable::new("x", Sort::Integer).initial(Value::Number(0_i64.into())))
            .transition(NewTransition::new("write").from("start").to("written").guard("x' == 5"))
            .transition(NewTransition::new("pass").from("written").to("passed"))
            .transition(NewTransition::new("finish").from("passed").to("end"))
            .build()
            .unwrap();
        let budget = Budget::new(None, 64, None);
        let goal = Goal::Fires(TransitionId::new(2));
        let smaller = SmallerNet::new(&net, &goal, &[Outcome::Unknown; 3], &budget).unwrap().unwrap().derived;
        assert_eq!(smaller.net.transitions.len(), 2);

        let x = |value: i64| vec![Value::Number(value.into())];
        let (finish, fused) = (TransitionId::new(0), TransitionId::new(1));
        let choices = [fused, finish].map(|step| Choice::writing(&smaller.net, step, &x(5))).to_vec();
        let start = smaller.net.initial.as_ref().unwrap();
        let run = Walk { initial: x(0), choices }.to_run(&smaller.net, start, &budget).unwrap();
        let lifted = smaller.lift(run, &budget).unwrap().unwrap();
        assert_eq!(net.check_run(&lifted, &budget), Ok(Ok(())));
        assert_eq!(lifted.end(), Configuration { marking: Marking::single(PlaceId::new(3)), values: x(5) });
    }
}
