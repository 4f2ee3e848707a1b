//! Runs in which one factor of each product has one of a few values.
//!
//! That makes the guards linear, and only takes runs away. So what the other methods reach in such a net is reachable,
//! and the run is fired with the true products.

use std::sync::Arc;

use crate::base::limits::{Expressible, Limited};
use crate::base::outcome::Outcome;
use crate::explore::Effort;
use crate::model::DerivedNet;
use crate::scheduler::{
    Agenda, Context, Evidence, Goal, Method, Procedure, Profile, Prospect, Question, TUNING, Turn,
};
use crate::techniques::pinning::pinned;

const METHODS: [Method; 4] = [Method::Listing, Method::StubbornSets, Method::Walks, Method::GuardedListing];

pub(super) const PROFILE: Profile = Profile::new(Method::Samples, |_| Box::new(Samples));

struct Samples;

impl<'n> Procedure<'n> for Samples {
    fn attempt(&mut self, context: &mut Context<'n>, agenda: &mut Agenda, turn: Turn) -> Limited<Prospect> {
        let net = context.net;
        let multiplies = context.structure.has_arithmetic()
            && net.transitions.iter().any(|transition| !transition.guard.products().is_empty());
        let open = agenda.open(|question| match question {
            Question::Reaches(goal @ Goal::Condition(formula)) if !formula.products().is_empty() => {
                Some(goal.clone())
            }
            Question::Reaches(goal) if multiplies => Some(goal.clone()),
            _ => None,
        });
        if open.is_empty() || turn.effort > Effort::GENEROUS {
            return Ok(Prospect::Exhausted);
        }
        let budget = context.budget.clone();
        let mut linear = DerivedNet::copy_of(net);
        for transition in &mut linear.net.transitions {
            transition.guard = pinned(net, &transition.guard, turn.effort, &budget)?;
        }
        let mut prospect = Prospect::Promising;
        let share = turn.allowance / open.len().min(TUNING.shares.goals_per_turn) as u64;
        for (id, goal) in open {
            let goal = match goal {
                Goal::Condition(formula) => {
                    Goal::Condition(Arc::new(pinned(net, &formula, turn.effort, &budget)?))
                }
                other => other,
            };
            let Some(linear_context) = context.for_net(&linear.net, &METHODS) else {
                return Ok(Prospect::Exhausted);
            };
            match budget.within(share, || turn.solver.reaches(linear_context, goal)).expressible()? {
                Some(Some((Outcome::Holds, Some(run)))) => {
                    if let Some(run) = linear.lift(run, &budget)?
                        && net.check_run(&run, &budget)?.is_ok()
                    {
                        agenda.answer_with(id, Outcome::Holds, Evidence::Run(run));
                    }
                }
                Some(None) => prospect = Prospect::Unfinished,
                _ => {}
            }
        }
        Ok(prospect)
    }

    fn weight(&self, _context: &Context<'n>, _agenda: &Agenda) -> u64 {
        TUNING.weights.samples
    }
}
