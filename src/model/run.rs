//! Concrete runs, and the check that they obey the net. Nothing here uses the symbolic engine.

use super::repetition::{Failure, holds_throughout};
use super::{Firing, Formula, Marking, Net, Start, Time, TransitionId, Value, VariableId};
use crate::base::limits::{Budget, Limited, Stop};
use crate::base::number::Number;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Configuration {
    pub(crate) marking: Marking,
    pub(crate) values: Vec<Value>,
}

impl Configuration {
    /// The configuration after `rounds` further rounds of a loop that adds `increments`.
    pub(crate) fn shifted(&self, increments: &[Number], rounds: &Number) -> Self {
        let shift = |(value, increment): (&Value, &Number)| match value {
            Value::Number(number) => Value::Number(number + &(increment * rounds)),
            other => other.clone(),
        };
        Self {
            marking: self.marking.clone(),
            values: self.values.iter().zip(increments).map(shift).collect(),
        }
    }

    /// By how much each variable has grown since `earlier`; zero for variables that are not numeric.
    pub(crate) fn growth_since(&self, earlier: &Self) -> Vec<Number> {
        let growth = |(now, then): (&Value, &Value)| {
            now.number().zip(then.number()).map_or(Number::ZERO, |(a, b)| a - b)
        };
        self.values.iter().zip(&earlier.values).map(growth).collect()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    pub(crate) transition: TransitionId,
    pub(crate) after: Configuration,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Segment {
    Step(Step),
    /// `steps` is the first round. Every later one is the round before with `increments` added to all values.
    Repeat {
        times: Number,
        increments: Vec<Number>,
        steps: Vec<Step>,
    },
}

impl Segment {
    pub(crate) fn steps(&self) -> &[Step] {
        match self {
            Self::Step(step) => std::slice::from_ref(step),
            Self::Repeat { steps, .. } => steps,
        }
    }

    pub(crate) fn end(&self) -> Option<Configuration> {
        let last = &self.steps().last()?.after;
        Some(match self {
            Self::Step(_) => last.clone(),
            Self::Repeat { times, increments, .. } => last.shifted(increments, &(times - &Number::ONE)),
        })
    }

    pub(crate) fn length(&self) -> Number {
        match self {
            Self::Step(_) => Number::ONE,
            Self::Repeat { times, steps, .. } => times * &Number::from(steps.len() as u64),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub(crate) initial: Configuration,
    pub(crate) segments: Vec<Segment>,
}

/// Why the net cannot perform a run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{position}: {reason}")]
pub(crate) struct Violation {
    /// The start, or a step by its number.
    position: String,
    reason: String,
}

impl Run {
    pub(crate) fn last_transition(&self) -> Option<TransitionId> {
        Some(self.segments.last()?.steps().last()?.transition)
    }

    pub(crate) fn end(&self) -> Configuration {
        self.segments.last().and_then(Segment::end).unwrap_or_else(|| self.initial.clone())
    }

    pub(crate) fn length(&self) -> Number {
        self.segments.iter().fold(Number::ZERO, |length, segment| &length + &segment.length())
    }

    /// Writes the loops out, if the run then has at most `limit` steps.
    pub(crate) fn unfolded(mut self, limit: u64) -> Self {
        if self.length() > limit.into() {
            return self;
        }
        for segment in std::mem::take(&mut self.segments) {
            let Segment::Repeat { times, increments, steps } = segment else {
                self.segments.push(segment);
                continue;
            };
            for round in (0..times.to_i64().unwrap_or(0)).map(Number::from) {
                let shifted = |step: &Step| Step {
                    transition: step.transition,
                    after: step.after.shifted(&increments, &round),
                };
                self.segments.extend(steps.iter().map(shifted).map(Segment::Step));
            }
        }
        self
    }
}

impl Net {
    /// The net whose only initial configuration is `start`.
    pub(crate) fn starting_at(&self, start: &Configuration) -> Self {
        let mut net = self.clone();
        net.initial = Some(start.marking.clone());
        net.assumptions.at_the_start = Formula::TRUE;
        for (variable, value) in net.variables.iter_mut().zip(&start.values) {
            variable.start = Start::Given(value.clone());
        }
        net
    }

    /// Checks a run that the engine has produced. A violation is an internal error, which withholds the verdict.
    pub(crate) fn confirm(&self, run: &Run, budget: &Budget) -> Limited<()> {
        self.check_run(run, budget)?
            .map_err(|violation| Stop::Internal(format!("a witness fails at {violation}")))
    }

    /// Fires `run` from its start.
    pub(crate) fn check_run(&self, run: &Run, budget: &Budget) -> Limited<Result<(), Violation>> {
        match self.check_start(&run.initial) {
            Ok(()) => self.check_segments(&run.initial, &run.segments, budget),
            Err(reason) => Ok(Err(Violation { position: "the start".to_owned(), reason })),
        }
    }

    pub(crate) fn check_segments(
        &self,
        start: &Configuration,
        segments: &[Segment],
        budget: &Budget,
    ) -> Limited<Result<(), Violation>> {
        let mut current = start.clone();
        for (index, segment) in segments.iter().enumerate() {
            if let Err(reason) = self.check_segment(&current, segment, budget)? {
                return Ok(Err(Violation { position: format!("step {}", index + 1), reason }));
            }
            current = segment.end().unwrap_or(current);
        }
        Ok(Ok(()))
    }

    fn check_start(&self, start: &Configuration) -> Result<(), String> {
        if self.initial.as_ref() != Some(&start.marking) {
            return Err("this is not the initial marking".to_owned());
        }
        let allowed = |id: &VariableId| {
            self.variable(*id).initially(id.at(Time::Old)).holds(&Firing(&start.values, &[]))
        };
        match self.variable_ids().find(|id| !allowed(id)) {
            Some(id) => {
                let id = self.owner(id);
                Err(format!(
                    "`{}` cannot start as {}",
                    self.variable(id).name,
                    self.value_in(&start.values, id)
                ))
            }
            None if self.assumptions.at_the_start.holds(&Firing(&start.values, &[])) => Ok(()),
            None => Err("the initial values break an assumption".to_owned()),
        }
    }

    fn check_segment(
        &self,
        start: &Configuration,
        segment: &Segment,
        budget: &Budget,
    ) -> Limited<Result<(), String>> {
        let mut before = start;
        for step in segment.steps() {
            let transition = self.transition(step.transition);
            budget.spend(1 + before.values.len() / 16 + transition.guard.disjuncts().len() / 4)?;
            if let Err(reason) = self.check_step(before, step) {
                return Ok(Err(reason));
            }
            if let Segment::Repeat { times, increments, .. } = segment {
                let firing = Firing(&before.values, &step.after.values);
                // The increments also change the value stored for a null variable, to which no bound applies.
                let not_null =
                    transition.writes.iter().filter(|&&id| *self.value_in(firing.1, id) != Value::Null);
                let domains = Formula::all(not_null.map(|&id| self.variable(id).domain(id.at(Time::New))));
                for condition in [&transition.guard, &domains] {
                    match holds_throughout(condition, firing, increments, times, budget) {
                        Ok(()) => {}
                        Err(Failure::Stopped(stop)) => return Err(stop),
                        Err(failure) => return Ok(Err(format!("`{}` {failure}", transition.name))),
                    }
                }
            }
            before = &step.after;
        }
        Ok(match segment {
            Segment::Repeat { times, .. } if !(times.is_integer() && times.is_positive()) => {
                Err("a loop must repeat a positive whole number of times".to_owned())
            }
            Segment::Repeat { increments, .. }
                if !self.is_same_configuration(before, &start.shifted(increments, &Number::ONE)) =>
            {
                Err("the loop does not return to its marking with its increments added".to_owned())
            }
            _ => Ok(()),
        })
    }

    pub(crate) fn check_step(&self, before: &Configuration, step: &Step) -> Result<(), String> {
        let transition = self.transition(step.transition);
        let after = &step.after;
        let name = &transition.name;
        let successors =
            self.successors(&before.marking, step.transition).map_err(|stop| stop.to_string())?;
        if successors.is_empty() {
            return Err(format!("the tokens do not enable `{name}`"));
        }
        if !successors.contains(&after.marking) {
            return Err(format!("`{name}` leads to another marking"));
        }
        let changed = |id: &VariableId| {
            !transition.writes(*id) && !self.has_same_value(*id, &before.values, &after.values)
        };
        if let Some(id) = self.variable_ids().find(changed) {
            let id = self.owner(id);
            return Err(format!(
                "`{name}` does not write `{}`, yet its value changes",
                self.variable(id).name
            ));
        }
        let firing = Firing(&before.values, &after.values);
        let refusal = |&id: &VariableId| self.variable(id).refusal(&after.values[id.index()]);
        if let Some(refusal) = transition.writes.iter().find_map(refusal) {
            return Err(format!("`{name}` writes a value outside its domain: {refusal}"));
        }
        if !transition.guard.holds(&firing) {
            return Err(format!("the guard of `{name}` is false"));
        }
        Ok(())
    }
}
