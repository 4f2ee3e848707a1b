//! One goal at a time, on a net without the parts that cannot matter to it.
//!
//! The smaller net reaches the goal exactly if the user's does; [`rules`] says why. Each of its steps stands for a
//! sequence of the user's, so a witness is written out and fired there. The net must be monotone.

mod rules;

use std::sync::Arc;

use self::rules::SmallerNet;
use crate::base::limits::{Expressible, Limited};
use crate::base::outcome::Outcome;
use crate::model::Segment;
use crate::scheduler::{
    Agenda, Context, Evidence, Goal, Method, Need, Procedure, Profile, Prospect, Question, TUNING, Turn,
};
use crate::techniques::simulation::{self, Walk};

/// The methods that gain from a smaller net.
const METHODS: [Method; 3] = [Method::StubbornSets, Method::Walks, Method::Saturation];

pub(super) const PROFILE: Profile = Profile {
    needs: &[Need::MonotoneNet, Need::LargeGraph],
    ..Profile::new(Method::Reduction, |_| Box::new(Reductions::default()))
};

#[derive(Default)]
struct Reductions {
    /// Counts the attempts, so that each turn starts with other goals.
    attempts: usize,
}

/// Decides the goal on a smaller net. `None` if the net hardly shrinks, or if the smaller net gives no usable
/// answer.
fn settle(context: &mut Context<'_>, goal: &Goal, turn: Turn) -> Limited<Option<(Outcome, Evidence)>> {
    let Some(smaller) = SmallerNet::new(context.net, goal, &context.facts.fires, &context.budget)? else {
        return Ok(None);
    };
    let Some(smaller_context) = context.for_net(&smaller.derived.net, &METHODS) else { return Ok(None) };
    let (outcome, run) = turn.solver.reaches(smaller_context, Goal::Condition(Arc::new(smaller.goal)))?;
    if outcome != Outcome::Holds {
        return Ok(outcome.is_known().then_some((outcome, Evidence::None)));
    }
    let Some(run) = run else { return Ok(None) };
    let Some(run) = smaller.derived.lift(run, &context.budget)? else { return Ok(None) };
    let walk = Walk::of_run(context.net, &run);
    Ok(Some((outcome, simulation::reaching(context, walk, goal)?)))
}

impl<'n> Procedure<'n> for Reductions {
    fn attempt(&mut self, context: &mut Context<'n>, agenda: &mut Agenda, turn: Turn) -> Limited<Prospect> {
        let mut open = agenda
            .open(|question| if let Question::Reaches(goal) = question { Some(goal.clone()) } else { None });
        if open.is_empty() {
            return Ok(Prospect::Exhausted);
        }
        let share = turn.allowance / open.len().min(TUNING.shares.goals_per_turn) as u64;
        let first = self.attempts % open.len();
        open.rotate_left(first);
        let mut prospect = Prospect::Exhausted;
        for (id, goal) in open {
            if agenda.outcome(id).is_known() {
                continue;
            }
            self.attempts += 1;
            match context.budget.clone().within(share, || settle(context, &goal, turn)).expressible()? {
                Some(None) => prospect = Prospect::Unfinished,
                Some(Some(Some((outcome, evidence)))) => {
                    if let Evidence::Run(run) = &evidence {
                        for step in run.segments.iter().flat_map(Segment::steps) {
                            context.facts.fires[step.transition.index()] = Outcome::Holds;
                        }
                    }
                    agenda.answer_with(id, outcome, evidence);
                }
                _ => {}
            }
        }
        Ok(prospect)
    }

    fn weight(&self, context: &Context<'n>, _agenda: &Agenda) -> u64 {
        TUNING.weights.reduction.for_net(context.net)
    }
}
