//! Lists only the markings that the guards allow. If those are too many, it lists the ones nearest to the start.
//!
//! The exploration carries a superset of the values along, so it omits only firings that cannot happen. If no
//! run gets to its frontier, the graph is exact. If one does, every run in the graph is still a run of the
//! net, and a case counts as stuck only if it can reach neither the end nor a marking on the frontier from
//! which it might.

use crate::base::limits::Limited;
use crate::scheduler::{
    Agenda, Context, Method, Procedure, Profile, Prospect, Question, Supports, TUNING, Turn,
};
use crate::techniques::on_graph;

pub(super) const PROFILE: Profile = Profile {
    supports: Supports::Automata,
    ..Profile::new(Method::GuardedListing, |_| Box::new(GuardedListing))
};

struct GuardedListing;

impl<'n> Procedure<'n> for GuardedListing {
    fn attempt(&mut self, context: &mut Context<'n>, agenda: &mut Agenda, turn: Turn) -> Limited<Prospect> {
        let is_useful = agenda.has_open(|question| !matches!(question, Question::Size(_)));
        if !is_useful || context.graphs.known_whole().is_some() || context.net.states().is_some() {
            return Ok(Prospect::Exhausted);
        }
        // A request for the graph is answered with guards ignored if possible, so leave it to `listing` until
        // that fails.
        let is_last_resort = context.graphs.obstacle().is_some() || !context.options.allows(Method::Listing);
        if !is_last_resort && !agenda.has_open(|question| *question != Question::Graph) {
            return Ok(Prospect::Unfinished);
        }
        let graph = context.graphs.guarded(&mut context.engine, turn.effort)?;
        if let Some(graph) = graph.complete() {
            return on_graph::examine_exact(context, agenda, &graph, turn.effort);
        }
        let prospect = on_graph::examine_cut_off(context, agenda, &graph, turn.effort)?;
        let can_grow = turn.effort.markings() < context.graphs.limit;
        Ok(if can_grow { Prospect::Promising } else { prospect })
    }

    fn weight(&self, context: &Context<'n>, _agenda: &Agenda) -> u64 {
        match context.graphs.obstacle() {
            Some(_) if context.structure.has_feedback() => {
                TUNING.weights.guarded_listing_as_fallback_with_feedback
            }
            Some(_) => TUNING.weights.guarded_listing_as_fallback,
            None => TUNING.weights.guarded_listing,
        }
    }
}
