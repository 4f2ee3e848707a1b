//! What follows from the answers so far, and from the arcs alone.
//!
//! A transition is dead if one of its input places can only be marked by dead transitions. If every case can
//! finish, then every transition that fires does so in a run that finishes. If also no transition consumes
//! the tokens of the final marking, no run overshoots, since such a run would be stuck.

use crate::base::limits::Limited;
use crate::base::outcome::Outcome;
use crate::model::{Marking, Net, TransitionId};
use crate::scheduler::structure::in_causal_order;
use crate::scheduler::{Agenda, Context, Goal, Question, Sequel};

pub(crate) fn conclude(context: &mut Context<'_>, agenda: &mut Agenda) -> Limited<()> {
    let net = context.net;
    let is_about_transitions = |question: &Question| {
        matches!(question, Question::Reaches(Goal::Fires(_) | Goal::Enables(_)) | Question::FiresThen(..))
    };
    // Before any other method has had a turn, this would mostly be wasted.
    let is_worthwhile = net.states().is_none() && context.facts.fires.iter().any(|fires| fires.is_known());
    let mut gets_tokens = vec![true; net.transitions.len()];
    if is_worthwhile && agenda.has_open(is_about_transitions) {
        context.budget.spend(net.transitions.len() / 2)?;
        gets_tokens.fill(false);
        for transition in in_causal_order(net, context.graphs.start, &context.facts.fires) {
            gets_tokens[transition.index()] = true;
        }
    }
    let fires = |transition: &TransitionId| {
        if gets_tokens[transition.index()] { context.facts.fires[transition.index()] } else { Outcome::Fails }
    };
    let always_finishes = context.facts.always_finishes == Outcome::Holds;
    let nothing_is_left_over = always_finishes && has_terminal_end(net);
    let finishing_marks_end = always_finishes && !can_vanish(net);
    let conclusions = agenda.open(|question| {
        let outcome = match question {
            Question::Reaches(Goal::Fires(transition)) => fires(transition),
            Question::Reaches(Goal::Enables(transition)) if !gets_tokens[transition.index()] => {
                Outcome::Fails
            }
            Question::Reaches(Goal::Overshoot | Goal::EndMarkedTwice) if nothing_is_left_over => {
                Outcome::Fails
            }
            Question::Reaches(Goal::Final) if always_finishes => Outcome::Holds,
            Question::FiresThen(_, Sequel::GetsStuck) if always_finishes => Outcome::Fails,
            Question::FiresThen(transition, Sequel::Finishes) if always_finishes => fires(transition),
            Question::FiresThen(transition, Sequel::MarksEnd) if finishing_marks_end => fires(transition),
            Question::FiresThen(transition, _) => fires(transition).only(Outcome::Fails),
            Question::AlwaysFinishes => context.facts.always_finishes.only(Outcome::Holds),
            _ => Outcome::Unknown,
        };
        outcome.is_known().then_some(outcome)
    });
    for (id, outcome) in conclusions {
        if outcome == Outcome::Fails || !agenda.wants_run(id) {
            agenda.answer(id, outcome);
        }
    }
    Ok(())
}

/// Whether there is one final marking, nothing takes its tokens, and no transition makes or destroys the last token.
pub(crate) fn has_terminal_end(net: &Net) -> bool {
    let leaves_alone = |end: &Marking| {
        net.transitions.iter().map(|transition| &transition.arcs).all(|arcs| {
            let is_plain = !arcs.inputs.is_empty() && !arcs.outputs.is_empty() && arcs.resets.is_empty();
            is_plain && arcs.inputs.places().all(|place| end.tokens(place) == 0)
        })
    };
    net.finals.single().is_some_and(leaves_alone)
}

/// Whether a case might finish with no token at all, and so mark no end. `--final sinks` allows that.
fn can_vanish(net: &Net) -> bool {
    let starts_empty = net.initial.as_ref().is_none_or(Marking::is_empty);
    net.finals.are_sinks()
        && (starts_empty || net.transitions.iter().any(|transition| transition.arcs.outputs.is_empty()))
}

/// Records that `dead` never fires and draws the conclusions, such as that a transition is dead too if only
/// `dead` could mark one of its input places.
pub(crate) fn record_dead(context: &mut Context<'_>, agenda: &mut Agenda, dead: TransitionId) -> Limited<()> {
    context.facts.fires[dead.index()] = Outcome::Fails;
    conclude(context, agenda)
}
