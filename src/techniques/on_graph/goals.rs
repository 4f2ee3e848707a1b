//! Whether goals are reached, at all or after a given firing.

use crate::base::limits::Limited;
use crate::base::outcome::Outcome;
use crate::checker::{Bounds, Reachability};
use crate::explore::{Precision, Vertex};
use crate::model::TransitionId;
use crate::scheduler::{Agenda, Context, Evidence, Goal, Question, QuestionId, Sequel};

/// Answers the open questions about reaching a goal, for the goals that `is_fit` accepts.
pub(crate) fn reach_goals<P: Precision>(
    context: &mut Context<'_>,
    agenda: &mut Agenda,
    reachability: &Reachability<P>,
    is_fit: &dyn Fn(&Goal) -> bool,
) -> Limited<()> {
    let mut firings = agenda.open_firings();
    firings.retain(|&(_, transition)| is_fit(&Goal::Fires(transition)));
    fire_into(context, agenda, reachability, &firings, None, &|_| true)?;
    let others = agenda.open(|question| match question {
        Question::Reaches(goal) if !matches!(goal, Goal::Fires(_)) && is_fit(goal) => Some(goal.clone()),
        _ => None,
    });
    for (id, goal) in others {
        let goals = goal.in_graph(&mut context.engine, &reachability.graph)?;
        let outcome = reachability.reaches(&mut context.engine, &goals)?;
        let runs =
            if outcome == Outcome::Holds && agenda.wants_run(id) { reachability.real_runs() } else { None };
        agenda.answer_with(id, outcome, runs.map_or(Evidence::None, |runs| Evidence::Goals(runs, goals)));
    }
    Ok(())
}

/// Answers the open questions whether a run can finish, or mark the end, after firing a given transition.
pub(crate) fn fire_then_reach<P: Precision>(
    context: &mut Context<'_>,
    agenda: &mut Agenda,
    reachability: &Reachability<P>,
    sequel: Sequel,
) -> Limited<()> {
    let open = agenda.open_sequels(sequel);
    if open.is_empty() {
        return Ok(());
    }
    let goal = if sequel == Sequel::Finishes { Goal::Final } else { Goal::EndMarked };
    let goals = goal.in_graph(&mut context.engine, &reachability.graph)?;
    let targets = reachability.leading_to(&mut context.engine, &reachability.flow, &goals, &[])?;
    fire_into(context, agenda, reachability, &open, Some(&targets), &|_| true)
}

/// Answers whether each of the `open` transitions fires from a source into `targets`.
pub(super) fn fire_into<P: Precision>(
    context: &mut Context<'_>,
    agenda: &mut Agenda,
    reachability: &Reachability<P>,
    open: &[(QuestionId, TransitionId)],
    targets: Option<&Bounds>,
    is_source: &dyn Fn(Vertex) -> bool,
) -> Limited<()> {
    if open.is_empty() {
        return Ok(());
    }
    let mut answers = vec![Outcome::Holds; context.net.transitions.len()];
    for (_, transition) in open {
        answers[transition.index()] = Outcome::Unknown;
    }
    // What was decided before an interruption is kept.
    let result = reachability.fires_into(&mut context.engine, targets, is_source, &mut answers);
    for &(id, transition) in open {
        let outcome = answers[transition.index()];
        let runs =
            if outcome == Outcome::Holds && agenda.wants_run(id) { reachability.real_runs() } else { None };
        agenda.answer_with(
            id,
            outcome,
            runs.map_or(Evidence::None, |runs| Evidence::Firing(runs, transition)),
        );
    }
    result
}
