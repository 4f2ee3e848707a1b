//! Nets derived from another net, each with a function that maps its runs back to the original.

use super::{Configuration, Net, Run, Segment, Variable, VariableId};
use crate::base::limits::{Budget, Limited};

type Lift<'o> = Box<dyn Fn(Run, &Budget) -> Limited<Option<Run>> + 'o>;

/// A net that stands for another, with the function that lifts its runs to that original.
pub(crate) struct DerivedNet<'o> {
    pub(crate) net: Net,
    lift: Lift<'o>,
}

impl<'o> DerivedNet<'o> {
    pub(crate) fn new(net: Net, lift: impl Fn(Run, &Budget) -> Limited<Option<Run>> + 'o) -> Self {
        Self { net, lift: Box::new(lift) }
    }

    /// A copy that may get other guards and more variables. Lifting drops the values of those variables.
    pub(crate) fn copy_of(original: &Net) -> Self {
        let variables = original.variables.len();
        Self::new(original.clone(), move |mut run, _| {
            for_each_configuration(&mut run, |configuration| configuration.values.truncate(variables));
            for segment in &mut run.segments {
                if let Segment::Repeat { increments, .. } = segment {
                    increments.truncate(variables);
                }
            }
            Ok(Some(run))
        })
    }

    pub(crate) fn add_variable(&mut self, variable: Variable) -> VariableId {
        self.net.variables.push(variable);
        VariableId::new(self.net.variables.len() - 1)
    }

    /// Records a further change to the net. When a run is lifted, `undo` first reverts it in each configuration.
    pub(crate) fn undo_when_lifting(&mut self, undo: impl Fn(&mut Configuration) + 'o) {
        let earlier = std::mem::replace(&mut self.lift, Box::new(|_, _| Ok(None)));
        self.lift = Box::new(move |mut run, budget| {
            for_each_configuration(&mut run, &undo);
            earlier(run, budget)
        });
    }

    /// The run of the original that corresponds to `run`, or `None` if it cannot be expressed in the
    /// original.
    ///
    /// A derived net may have more behaviour than its original, so the result must be fired before it is trusted.
    pub(crate) fn lift(&self, run: Run, budget: &Budget) -> Limited<Option<Run>> {
        (self.lift)(run, budget)
    }
}

fn for_each_configuration(run: &mut Run, change: impl Fn(&mut Configuration)) {
    change(&mut run.initial);
    for segment in &mut run.segments {
        let steps = match segment {
            Segment::Step(step) => std::slice::from_mut(step),
            Segment::Repeat { steps, .. } => steps,
        };
        for step in steps {
            change(&mut step.after);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::number::Number;
    use crate::model::{Control, Marking, PlaceId, Sort, Step, TransitionId, Value};

    fn configuration(values: &[i64]) -> Configuration {
        let values = values.iter().map(|&value| Value::Number(value.into())).collect();
        Configuration { marking: Marking::default(), values }
    }

    /// Starts from zeros, and adds the increments three times.
    fn folded_loop(increments: &[i64]) -> Run {
        let repeat = Segment::Repeat {
            times: 3_i64.into(),
            increments: increments.iter().copied().map(Number::from).collect(),
            steps: vec![Step { transition: TransitionId::new(0), after: configuration(increments) }],
        };
        Run { initial: configuration(&vec![0; increments.len()]), segments: vec![repeat] }
    }

    fn copy_with_second_variable() -> DerivedNet<'static> {
        let mut original = Net::empty(Control::Tokens);
        original.variables.push(Variable::new("x", Sort::Integer));
        let mut derived = DerivedNet::copy_of(&original);
        derived.add_variable(Variable::new("added", Sort::Integer));
        derived
    }

    #[test]
    fn lifting_drops_added_variables_also_from_folded_loops() {
        let lifted = copy_with_second_variable().lift(folded_loop(&[2, 5]), &Budget::new(None, 64, None));
        assert_eq!(lifted, Ok(Some(folded_loop(&[2]))));
    }

    #[test]
    fn a_change_is_undone_before_the_added_variables_are_dropped() {
        let mut derived = copy_with_second_variable();
        let place = PlaceId::new(0);
        derived.undo_when_lifting(move |configuration| {
            configuration.marking.set(place, configuration.values.len() as u64);
        });
        let run = Run { initial: configuration(&[7, 8]), segments: Vec::new() };
        let lifted = derived.lift(run, &Budget::new(None, 64, None)).unwrap().unwrap();
        assert_eq!(lifted.initial.marking.tokens(place), 2);
        assert_eq!(lifted.initial.values, configuration(&[7]).values);
    }
}
