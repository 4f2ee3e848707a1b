//! The runs that one net has and another refuses, where the two differ in their guards only.

use std::sync::Arc;

use super::inclusion::Inclusion;
use crate::base::limits::Limited;
use crate::base::outcome::Outcome;
use crate::methods::side_scheduler;
use crate::model::{DerivedNet, Formula, Net, Segment, Sort, Start, Time, TransitionId, Value, Variable};
use crate::scheduler::{Agenda, Context, Goal, Question, Role, RunDifference};

const WORK: u64 = 3_000_000;

/// Whether some run of `net` takes a step that `other` refuses, and then satisfies `end`. Transitions marked
/// in `dead` are known never to fire, and are skipped.
pub(super) fn difference(
    context: &Context<'_>,
    (net, other): (&Net, &Net),
    dead: &[bool],
    end: Formula,
) -> Limited<RunDifference> {
    let mut inclusion = Inclusion::new(context.net, &context.budget);
    let mut changed = Vec::new();
    for id in net.transition_ids().filter(|id| dead.get(id.index()) != Some(&true)) {
        if !inclusion.is_proved(id, &net.transition(id).guard, &other.transition(id).guard)? {
            changed.push(id);
        }
    }
    if changed.is_empty() { Ok(RunDifference::None) } else { searched(context, (net, other), &changed, end) }
}

/// Adds a flag to `net` that a refused step sets, and asks whether it can be set at the `end`.
fn searched(
    context: &Context<'_>,
    (net, other): (&Net, &Net),
    changed: &[TransitionId],
    end: Formula,
) -> Limited<RunDifference> {
    let mut watched = DerivedNet::copy_of(net);
    let flag = watched.add_variable(Variable {
        start: Start::Given(Value::Boolean(false)),
        ..Variable::new("differs", Sort::Boolean)
    });
    for &id in changed {
        let transition = &mut watched.net.transitions[id.index()];
        let differs =
            Formula::any([Formula::Flag(flag.at(Time::Old)), other.transition(id).guard.clone().negated()]);
        let sets_flag = Formula::iff(Formula::Flag(flag.at(Time::New)), differs);
        transition.set_guard(Formula::all([transition.guard.clone(), sets_flag]));
        transition.writes.push(flag);
    }
    let Ok(mut scheduler) = side_scheduler(&watched.net, &context.options, &context.budget) else {
        return Ok(RunDifference::Possible);
    };
    let mut agenda = Agenda::new();
    let goal = Goal::Condition(Arc::new(Formula::all([Formula::Flag(flag.at(Time::Old)), end])));
    let id = agenda.ask_for_run(Question::Reaches(goal), Role::Requested);
    let find = || {
        scheduler.settle(&mut agenda);
        scheduler.evidence(&mut agenda, id).into_run(&mut scheduler.context.engine)
    };
    let run = context.budget.find_within(WORK, find)?;
    let has_differed =
        |segment: &Segment| segment.end().is_some_and(|end| end.values[flag.index()] == Value::Boolean(true));
    if agenda.outcome(id) == Outcome::Holds
        && let Some(run) = run
        && let Some(refused) = run.segments.iter().position(has_differed)
        && let Some(run) = watched.lift(run, &context.budget)?
    {
        return Ok(RunDifference::Shown(run, refused + 1));
    }
    Ok(if agenda.outcome(id) == Outcome::Fails { RunDifference::None } else { RunDifference::Possible })
}
