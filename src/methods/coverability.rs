//! The Karp–Miller graph of an unbounded net.
//!
//! Every run has an image in it, whose markings have at least as many tokens. So a goal that more tokens
//! cannot spoil is out of reach if it is so in this graph. Nothing is concluded from a goal that is reached.

use crate::base::limits::Limited;
use crate::checker::{Reachability, Tracking};
use crate::explore::{Shape, coverability};
use crate::scheduler::{
    Agenda, Context, Goal, Method, Need, Procedure, Profile, Prospect, Question, Sequel, Turn,
};
use crate::techniques::on_graph;

pub(super) const PROFILE: Profile =
    Profile { needs: &[Need::MonotoneNet], ..Profile::new(Method::Coverability, |_| Box::new(Coverability)) };

struct Coverability;

/// `Overshoot` counts too: a marking with arbitrarily many tokens is never final.
fn survives_more_tokens(goal: &Goal) -> bool {
    !matches!(goal, Goal::Final | Goal::Condition(_))
}

impl<'n> Procedure<'n> for Coverability {
    fn attempt(&mut self, context: &mut Context<'n>, agenda: &mut Agenda, turn: Turn) -> Limited<Prospect> {
        let is_suitable = |question: &Question| match question {
            Question::Reaches(goal) => survives_more_tokens(goal),
            other => matches!(other, Question::FiresThen(_, Sequel::MarksEnd)),
        };
        if context.graphs.known_whole().is_some() || !agenda.has_open(is_suitable) {
            return Ok(Prospect::Exhausted);
        }
        if context.graphs.shape() != Some(Shape::Unbounded) && context.options.allows(Method::Listing) {
            return Ok(if context.graphs.obstacle().is_some() {
                Prospect::Exhausted
            } else {
                Prospect::Unfinished
            });
        }
        let size = (4 * turn.effort.markings()).min(context.graphs.limit);
        let Some(graph) = coverability(context.net, context.graphs.start, size, &context.budget)? else {
            return Ok(if size < context.graphs.limit { Prospect::Promising } else { Prospect::Exhausted });
        };
        let reachability = Reachability::new(&mut context.engine, &graph, turn.effort, Tracking::Live(&[]))?;
        on_graph::reach_goals(context, agenda, &reachability, &survives_more_tokens)?;
        on_graph::fire_then_reach(context, agenda, &reachability, Sequel::MarksEnd)?;
        Ok(on_graph::prospect(context, reachability.obstacle()))
    }
}
