//! The run that shows the outcome of a property, or a note on why there is none.

use super::Answer;
use crate::base::limits::{Expressible, Limited};
use crate::base::note::{Note, NoteCode};
use crate::base::outcome::Outcome;
use crate::checker::{Explanation, Initially, Logic, State, StateId, Translation};
use crate::explore::Vertex;
use crate::scheduler::{Agenda, Context, Evidence, Question, Role, Scheduler};

/// Adds to `answer` a run that shows its outcome, or a note if such a run was expected but not found.
/// `evidence` is what came with the outcome.
pub(super) fn add_explanation(
    scheduler: &mut Scheduler<'_>,
    translation: &Translation,
    mut evidence: Evidence,
    answer: &mut Answer<'_>,
) {
    let outcome = answer.outcome;
    let has_run = may_have_run(&scheduler.context.checker.logic, translation.root, outcome == Outcome::Holds);
    if has_run && matches!(evidence, Evidence::None | Evidence::Unshown) {
        evidence = asked_again(scheduler, translation.root, outcome);
    }
    // With the maps of all subformulas the search is complete: if it finds no run, there is none.
    let is_exhaustive = matches!(evidence, Evidence::Maps);
    let found = scheduler.optional(scheduler.explanation_budget(), |scheduler| {
        explanation(&mut scheduler.context, translation, outcome, evidence).expressible()
    });
    match found.flatten() {
        Some(Some(explanation)) => answer.explanation = Some(explanation),
        Some(None) if is_exhaustive => {}
        _ if has_run => answer.notes.push(missing_run(&scheduler.context, outcome)),
        _ => {}
    }
}

/// Whether a single run could show that `formula` evaluates to `truth`. That needs an `E` subformula which is true.
fn may_have_run(logic: &Logic, formula: StateId, truth: bool) -> bool {
    match *logic.state(formula) {
        State::Not(inner) => may_have_run(logic, inner, !truth),
        State::And(a, b) | State::Or(a, b) => may_have_run(logic, a, truth) || may_have_run(logic, b, truth),
        State::Exists(..) => truth,
        State::Constraint(_) | State::Final => false,
    }
}

/// Asks for the whole formula again to get a run. The outcome may have come from a simpler question, or from
/// a method that gives no runs.
fn asked_again(scheduler: &mut Scheduler<'_>, formula: StateId, outcome: Outcome) -> Evidence {
    let mut agenda = Agenda::new();
    let id = agenda.ask_for_run(Question::Holds(formula, Initially::All), Role::Extra);
    scheduler.settle(&mut agenda);
    scheduler.confirm(agenda.outcome(id), outcome);
    scheduler.evidence(&mut agenda, id)
}

fn missing_run(context: &Context<'_>, outcome: Outcome) -> Note {
    let kind = if outcome == Outcome::Holds { "witness" } else { "counterexample" };
    let cause = match context.budget.time_left() {
        Err(stop) => stop.to_string(),
        Ok(_) if context.lacked_memory() => "the memory did not suffice".to_owned(),
        Ok(_) => "such a run may be very long, or need particular values of a product".to_owned(),
    };
    Note::new(
        NoteCode::NoWitness,
        format!("the result is proved, but no {kind} was found to show it: {cause}"),
    )
}

fn explanation(
    context: &mut Context<'_>,
    translation: &Translation,
    outcome: Outcome,
    evidence: Evidence,
) -> Limited<Option<Explanation>> {
    let Context { engine, checker, .. } = context;
    if !matches!(evidence, Evidence::Maps) {
        return Ok(evidence.into_run(engine)?.map(|run| Explanation { run, remark: None }));
    }
    let root = translation.root;
    let initial = engine.initial(engine.net.variable_ids())?;
    let found = checker.explanation(engine, translation, (root, outcome == Outcome::Holds), initial)?;
    // Where only some initial values fail, one of them is worth showing.
    if found.is_none()
        && outcome == Outcome::Fails
        && checker.holds_initially(engine, root, Initially::Some)? == Outcome::Holds
    {
        let failing = checker.valuations_where(engine, root, false, Vertex::START)?;
        return checker.start_in(engine, failing).map(Some);
    }
    Ok(found)
}
