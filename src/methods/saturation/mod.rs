//! Markings and values together in decision diagrams.
//!
//! Saturation gives exactly the reachable configurations, with every kind of arc and all guards. Each further set
//! is a least fixpoint inside them, so all answers are exact. It ends only if the markings are finitely many.

mod formulas;
mod order;
mod questions;
mod repair;
mod space;
mod summary;

use self::space::Space;
use crate::base::limits::Limited;
use crate::explore::Shape;
use crate::scheduler::{Agenda, Context, Method, Need, Procedure, Profile, Prospect, Question, TUNING, Turn};

/// The recursion is as deep as the net has places.
const MAX_PLACES: usize = 20_000;

pub(super) const PROFILE: Profile = Profile {
    needs: &[Need::Diagrams, Need::LargeGraph],
    ..Profile::new(Method::Saturation, |_| Box::new(Saturation::default()))
};

#[derive(Default)]
struct Saturation<'n> {
    space: Option<Space<'n>>,
}

impl<'n> Procedure<'n> for Saturation<'n> {
    fn attempt(&mut self, context: &mut Context<'n>, agenda: &mut Agenda, _turn: Turn) -> Limited<Prospect> {
        let net = context.net;
        let is_endless = context.graphs.shape() == Some(Shape::Unbounded) && net.variables.is_empty();
        let is_suitable = |question: &Question| {
            !matches!(question, Question::Graph | Question::ReachableSets | Question::PilesUp)
        };
        if net.places.len() > MAX_PLACES || is_endless || !agenda.has_open(is_suitable) {
            return Ok(Prospect::Exhausted);
        }

        let space = match &mut self.space {
            Some(space) => space,
            unset => {
                let order = order::best(net, context.graphs.start, &context.budget)?;
                unset.insert(Space::new(context, &order)?)
            }
        };
        questions::answer(context, agenda, space)?;
        // If the map may be small enough, it is left to `listing`. Keep taking turns in case it proves too
        // large.
        let is_waiting = agenda.has_open(|question| matches!(question, Question::Map(_)))
            && questions::may_list_map(context, 0);
        Ok(if is_waiting { Prospect::Unfinished } else { Prospect::Exhausted })
    }

    fn weight(&self, context: &Context<'n>, agenda: &Agenda) -> u64 {
        let needs_all_markings = |question: &Question| {
            matches!(question, Question::Holds(..) | Question::Map(_) | Question::Repair | Question::Size(_))
        };
        if agenda.has_open(needs_all_markings) {
            TUNING.weights.saturation_for_all_markings
        } else {
            TUNING.weights.saturation.for_net(context.net)
        }
    }
}
