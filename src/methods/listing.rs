//! Listing every marking.
//!
//! The graph has every firing that the tokens allow, and the fixpoints on it apply the guards exactly. So
//! its runs are those of the net, it can answer every question, and its witnesses are shortest ones.

use crate::base::limits::{Limited, Stop};
use crate::scheduler::{
    Agenda, Context, Method, Procedure, Profile, Prospect, Question, Reduction, Supports, TUNING, Turn,
};
use crate::techniques::on_graph;

pub(super) const PROFILE: Profile =
    Profile { supports: Supports::Automata, ..Profile::new(Method::Listing, |_| Box::new(Listing)) };

struct Listing;

impl<'n> Procedure<'n> for Listing {
    fn attempt(&mut self, context: &mut Context<'n>, agenda: &mut Agenda, turn: Turn) -> Limited<Prospect> {
        if !turn.is_first
            && context.graphs.is_finishing_unreduced()
            && agenda.find(&Question::AlwaysFinishes).is_some()
        {
            return Ok(Prospect::Unfinished);
        }
        let size = match context.options.reduction {
            Reduction::WhenLarge if turn.is_first => TUNING.small_graph_markings,
            Reduction::Always if turn.is_first => return Ok(Prospect::Unfinished),
            _ => usize::MAX,
        };
        match context.graphs.whole(size) {
            Ok(graph) if turn.is_first && graph.len() > size => Ok(Prospect::Unfinished),
            Ok(graph) => on_graph::examine_exact(context, agenda, &graph, turn.effort),
            Err(Stop::Markings(tried)) if tried < context.graphs.limit => Ok(Prospect::Unfinished),
            Err(stop) => Err(stop),
        }
    }

    fn weight(&self, context: &Context<'n>, _agenda: &Agenda) -> u64 {
        let may_be_small = context.may_have_small_graph();
        if may_be_small && context.structure.has_feedback() {
            TUNING.weights.listing_if_small_with_feedback
        } else if may_be_small || context.options.reduction == Reduction::Never {
            TUNING.weights.listing_if_small
        } else {
            TUNING.weights.listing.for_net(context.net)
        }
    }
}
