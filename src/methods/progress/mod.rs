//! A proof that every case can finish, from a sound control flow and the guards of one decision at a time.
//!
//! Suppose that with guards ignored, the end can be reached from every reachable marking. Then a marking in
//! which no transition has its tokens is final. Suppose also that wherever a transition has its tokens, all
//! values allow some step that moves tokens to places of lower rank. Such steps cannot go on for ever, so
//! they lead every case to the end. The net must be monotone.

mod ranking;

use crate::base::limits::{Expressible, Limited};
use crate::base::outcome::Outcome;
use crate::model::Formula;
use crate::scheduler::{
    Agenda, Context, Goal, Hint, Method, Need, Procedure, Profile, Prospect, Question, TUNING, Turn,
};
use crate::sets::Set;
use crate::techniques::implications::has_terminal_end;
use crate::techniques::local_values::Values;
use std::sync::Arc;

/// A *gap* is a set of values for which all guards of a decision block. It becomes a hint for the walks only if a
/// formula with at most this many disjuncts describes it.
const MAX_ALTERNATIVES: usize = 256;

pub(super) const PROFILE: Profile = Profile {
    needs: &[Need::MonotoneNet],
    ..Profile::new(Method::Progress, |_| Box::new(Progress::default()))
};

#[derive(Default)]
struct Progress {
    values: Values,
}

impl<'n> Procedure<'n> for Progress {
    fn attempt(&mut self, context: &mut Context<'n>, agenda: &mut Agenda, turn: Turn) -> Limited<Prospect> {
        let net = context.net;
        let is_about_the_end = |question: &Question| {
            matches!(question, Question::Reaches(Goal::Overshoot | Goal::EndMarkedTwice))
        };
        let finishing = agenda.find(&Question::AlwaysFinishes);
        let has_guards = net.transitions.iter().any(|transition| transition.guard != Formula::TRUE);
        if !has_guards || (finishing.is_none() && !agenda.has_open(is_about_the_end)) {
            return Ok(Prospect::Exhausted);
        }
        let Some(control_flow) = context.graphs.sound_control_flow()? else { return Ok(Prospect::Exhausted) };
        // A surplus token on a final place could never be removed, so an overshoot would still show at the end of a
        // run. The reduced graph preserves those ends.
        if has_terminal_end(net)
            || (net.finals.are_sinks() && control_flow.overshooting(net, &context.budget)?.is_empty())
        {
            for (id, ()) in agenda.open(|question| is_about_the_end(question).then_some(())) {
                agenda.answer(id, Outcome::Fails);
            }
        }
        let Some(finishing) = finishing else { return Ok(Prospect::Exhausted) };
        let mut ranking = ranking::Ranking::new(context)?;
        let gaps = ranking.gaps(context)?;
        if turn.is_first || context.facts.hints.is_empty() {
            context.facts.hints.retain(|hint| !matches!(hint, Hint::GuardGap(..)));
            for (tokens, values) in &gaps {
                let described = context
                    .engine
                    .sets
                    .describe(*values, Set::FULL, MAX_ALTERNATIVES)
                    .expressible()?
                    .flatten();
                context
                    .facts
                    .hints
                    .extend(described.map(|values| Hint::GuardGap(tokens.clone(), Arc::new(values))));
            }
        }
        let mut prospect = Prospect::Exhausted;
        let mut is_unreachable = |context: &mut Context<'_>, tokens: &_, values| {
            let found = self.values.excluding(context, tokens, values, turn.effort)?;
            prospect = prospect.max(found.clone().err().unwrap_or(Prospect::Exhausted));
            Ok(found.is_ok())
        };
        let mut is_covered = true;
        for (tokens, values) in gaps {
            is_covered = is_covered && is_unreachable(context, &tokens, values)?;
        }
        if is_covered && ranking.complete(context, &mut is_unreachable)? {
            agenda.answer(finishing, Outcome::Holds);
        }
        Ok(prospect)
    }

    fn weight(&self, context: &Context<'n>, _agenda: &Agenda) -> u64 {
        if context.structure.has_feedback() && context.has_small_graph() {
            TUNING.weights.progress_if_small_with_feedback
        } else {
            TUNING.weights.progress
        }
    }
}
