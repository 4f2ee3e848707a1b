//! What new guards do to the runs of a net, and to the cases of a log.

use std::sync::Arc;

use crate::analysis::evidence::log::{self, CaseClass, LogReplay};
use crate::base::error::Error;
use crate::base::limits::{Expressible, Limited};
use crate::base::outcome::Outcome;
use crate::methods::{Agenda, Context, Goal, Loss, Options, Question, Role, Scheduler};
use crate::model::{
    Formula, Net, Run, Segment, Sort, Start, Time, TransitionId, Value, Variable, VariableId,
};
use crate::sets::Scope;

const WORK: u64 = 3_000_000;

/// Whether a run of `net` has a step that `other` refuses, and then meets `end`; and that run with the position after that step.
fn differing(
    context: &Context<'_>,
    (net, other): (&Net, &Net),
    changed: &[TransitionId],
    end: Formula,
) -> Limited<(Outcome, Option<(Run, usize)>)> {
    let mut watched = net.clone();
    let flag = VariableId::new(net.variables.len());
    watched.variables.push(Variable {
        start: Start::Given(Value::Boolean(false)),
        ..Variable::new("differs", Sort::Boolean)
    });
    for &id in changed {
        let own = &mut watched.transitions[id.index()];
        let differs =
            Formula::any([Formula::Flag(flag.at(Time::Old)), other.transition(id).guard.clone().negated()]);
        own.guard =
            Formula::all([own.guard.clone(), Formula::iff(Formula::Flag(flag.at(Time::New)), differs)]);
        own.reads = own.guard.variables(Time::Old);
        own.writes.push(flag);
    }
    let options = Options { trace: None, ..context.options.clone() };
    let Ok(own) = Context::new(&watched, Scope::Reachable, &options, &context.budget) else {
        return Ok((Outcome::Unknown, None));
    };
    let mut scheduler = Scheduler::new(own);
    let mut agenda = Agenda::new();
    let goal = Goal::Condition(Arc::new(Formula::all([Formula::Flag(flag.at(Time::Old)), end])));
    let id = agenda.ask_for_run(Question::Reaches(goal), Role::Requested);
    let find = || {
        scheduler.settle(&mut agenda);
        scheduler.evidence(&mut agenda, id).into_run(&mut scheduler.context.engine)
    };
    let run = context.budget.within(WORK, find).expressible()?.flatten().flatten();
    Ok((agenda.outcome(id), run.and_then(without_flag)))
}

fn without_flag(mut run: Run) -> Option<(Run, usize)> {
    let has_differed =
        |segment: &Segment| segment.end().is_some_and(|end| end.values.last() == Some(&Value::Boolean(true)));
    let position = run.segments.iter().position(has_differed)? + 1;
    run.initial.values.pop();
    for segment in &mut run.segments {
        let steps = match segment {
            Segment::Step(step) => std::slice::from_mut(step),
            Segment::Repeat { increments, steps, .. } => {
                increments.pop();
                steps
            }
        };
        for step in steps {
            step.after.values.pop();
        }
    }
    Some((run, position))
}

pub(super) fn loss(context: &Context<'_>, repaired: &Net, changed: &[TransitionId]) -> Limited<Loss> {
    if changed.is_empty() {
        return Ok(Loss::None);
    }
    Ok(match differing(context, (context.net, repaired), changed, Goal::Final.formula(context.net))? {
        (_, Some((run, position))) => Loss::Shown(run, position),
        (Outcome::Fails, _) => Loss::None,
        _ => Loss::Possible,
    })
}

pub(super) fn gain(
    context: &Context<'_>,
    repaired: &Net,
    changed: &[TransitionId],
) -> Limited<Option<(Run, usize)>> {
    if changed.is_empty() {
        return Ok(None);
    }
    Ok(differing(context, (repaired, context.net), changed, Formula::TRUE)?.1)
}

/// What a repair does to the cases of a log.
#[derive(Clone, Copy, Default)]
pub(super) struct Balance {
    /// Those that were finished or open, and now are less.
    pub(super) lost: usize,
    /// Those that were stuck and now deviate, and those that are now finished or open.
    pub(super) refused: usize,
    pub(super) freed: usize,
}

pub(super) fn balance(before: &LogReplay, repaired: &Net, options: &Options) -> Result<Balance, Error> {
    let mut balance = Balance::default();
    let Some(log) = &options.log else { return Ok(balance) };
    let known = if repaired.assumptions().is_empty() { Outcome::Holds } else { Outcome::Unknown };
    let after = log::replay(repaired.as_drawn(), log, options, known)?;
    for (index, old) in before.cases().iter().enumerate() {
        match (old.class, after.cases().get(index).map_or(CaseClass::Undecided, |new| new.class)) {
            (CaseClass::Finished, CaseClass::Finished)
            | (CaseClass::Open, CaseClass::Finished | CaseClass::Open) => {}
            (CaseClass::Finished | CaseClass::Open, _) => balance.lost += 1,
            (CaseClass::Stuck, CaseClass::Finished | CaseClass::Open) => balance.freed += 1,
            (CaseClass::Stuck, CaseClass::Deviating) => balance.refused += 1,
            _ => {}
        }
    }
    Ok(balance)
}
