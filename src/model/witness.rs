//! A run as the library's users see it.

use super::{MarkingRef, Net, Run, Segment, Step, TransitionRef, Value, VariableRef};
use crate::base::number::Number;

/// A concrete run of the net. It was fired step by step before it was handed out.
#[derive(Clone, Copy, Debug)]
pub struct Witness<'r> {
    pub(crate) net: &'r Net,
    pub(crate) run: &'r Run,
}

impl<'r> Witness<'r> {
    /// How many steps it has, with all rounds of its loops.
    pub fn length(&self) -> Number {
        self.run.length()
    }

    /// The ids of the transitions in order. A loop in a run of more than 10,000 steps appears once.
    pub fn transitions(&self) -> Vec<&'r str> {
        self.run
            .segments
            .iter()
            .flat_map(|segment| segment.steps())
            .map(|step| self.net.transition(step.transition).id.as_str())
            .collect()
    }

    /// The marking that it starts in.
    pub fn initial_marking(&self) -> MarkingRef<'r> {
        self.net.marking_ref(&self.run.initial.marking)
    }

    /// The values that it starts with.
    pub fn initial_values(&self) -> Vec<(VariableRef<'r>, &'r Value)> {
        self.net.variables().into_iter().zip(self.net.declared_values(&self.run.initial.values)).collect()
    }

    /// Every step, with every round of each loop. The steps are made as they are asked for, since there can be billions.
    pub fn steps(&self) -> impl Iterator<Item = WitnessStep<'r>> + use<'r> {
        let net = self.net;
        self.run.segments.iter().flat_map(rounds).map(move |step| WitnessStep { net, step })
    }

    /// The value that a variable has at the end.
    pub fn last_value(&self, variable: &str) -> Option<Value> {
        let mut declared = self.net.variables().into_iter();
        let named =
            declared.find(|candidate| candidate.name() == variable || candidate.spelling() == variable)?;
        Some(self.net.value_in(&self.run.end().values, named.index).clone())
    }
}

fn rounds(segment: &Segment) -> Box<dyn Iterator<Item = Step> + '_> {
    let Segment::Repeat { times, increments, steps } = segment else {
        return Box::new(segment.steps().iter().cloned());
    };
    let rounds = std::iter::successors(Some(Number::ZERO), |round| Some(round + &Number::ONE))
        .take_while(move |round| round < times);
    Box::new(rounds.flat_map(move |round| {
        steps.iter().map(move |step| Step {
            transition: step.transition,
            after: step.after.shifted(increments, &round),
        })
    }))
}

/// One firing of a [`Witness`].
#[derive(Clone, Debug)]
pub struct WitnessStep<'r> {
    net: &'r Net,
    step: Step,
}

impl<'r> WitnessStep<'r> {
    /// The transition that fires.
    pub fn transition(&self) -> TransitionRef<'r> {
        self.net.transition_ref(self.step.transition)
    }

    /// The marking afterwards.
    pub fn marking(&self) -> MarkingRef<'_> {
        self.net.marking_ref(&self.step.after.marking)
    }

    /// The values of all variables afterwards.
    pub fn values(&self) -> Vec<(VariableRef<'r>, &Value)> {
        self.net.variables().into_iter().zip(self.net.declared_values(&self.step.after.values)).collect()
    }

    /// The values that it writes.
    pub fn written(&self) -> Vec<(VariableRef<'r>, &Value)> {
        let written = self.transition().writes().into_iter();
        written
            .map(|variable| (variable, self.net.value_in(&self.step.after.values, variable.index)))
            .collect()
    }
}

impl Net {
    pub(crate) fn witness<'r>(&'r self, run: &'r Run) -> Witness<'r> {
        Witness { net: self, run }
    }
}
