//! Listing every marking.
//!
//! The graph has every firing that the tokens allow, and the fixpoints on it apply the guards exactly. So
//! its runs are those of the net, it can answer every question, and its witnesses are shortest ones.

use super::method::{Procedure, Prospect, Turn};
use super::{Agenda, Context, Question, Reduction, on_graph};
use crate::base::limits::{Limited, Stop};

/// Up to this many markings, the whole graph is the first choice.
pub(super) const SMALL: usize = 1000;
/// On a small graph, the other methods would mostly give worse witnesses for the same work.
const HEAD_START: u64 = 256;
/// There, the exact iteration may never end.
const HEAD_START_WITH_FEEDBACK: u64 = 4;
/// A map with more markings is summarised, unless the user has raised the limit on markings.
const MOST_ROWS: usize = 200_000;

pub(super) struct Listing;

pub(super) fn is_small(context: &Context<'_>) -> bool {
    context.options.reduction != Reduction::Always
        && context.graphs.known_whole().is_some_and(|graph| graph.len() <= SMALL)
}

impl<'n> Procedure<'n> for Listing {
    fn attempt(&mut self, context: &mut Context<'n>, agenda: &mut Agenda, turn: Turn) -> Limited<Prospect> {
        if !turn.is_first
            && context.graphs.is_finishing_unreduced()
            && agenda.find(&Question::AlwaysFinishes).is_some()
        {
            return Ok(Prospect::Unfinished);
        }
        let size = match context.options.reduction {
            Reduction::WhenLarge if turn.is_first => SMALL,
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
        let may_be_small = context.graphs.found_so_far() <= SMALL;
        if may_be_small && context.structure.has_feedback() {
            HEAD_START_WITH_FEEDBACK
        } else if may_be_small || context.options.reduction == Reduction::Never {
            HEAD_START
        } else if context.has_values() {
            2
        } else {
            4
        }
    }
}

/// Whether the map may still get one row per marking, of which there are `at_least` so many.
pub(super) fn may_list_map(context: &Context<'_>, at_least: usize) -> bool {
    let most = MOST_ROWS.max(context.options.max_markings.unwrap_or(0));
    context.options.allows(super::Method::Listing) && context.graphs.found_so_far().max(at_least) <= most
}
