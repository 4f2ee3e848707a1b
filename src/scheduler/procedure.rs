//! What every method declares and offers to the scheduler.

use super::{Agenda, Context, Goal, Method, Reduction, TUNING};
use crate::base::limits::Limited;
use crate::base::outcome::Outcome;
use crate::explore::Effort;
use crate::model::Run;
use crate::sets::Backend;

/// What a further turn could bring. Where several prospects are combined, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Prospect {
    /// Nothing, for these questions.
    Exhausted,
    /// An answer by chance. That is worth turns only while another method goes on, or for a few rounds.
    Speculative,
    /// An answer from more work at the same effort.
    Unfinished,
    /// An answer at a higher effort.
    Promising,
}

/// One turn of a method.
#[derive(Clone, Copy)]
pub(crate) struct Turn {
    /// How deep to go. It rises once the method has finished a turn.
    pub(crate) effort: Effort,
    /// The work after which the turn is interrupted. It rises with every round.
    pub(crate) allowance: u64,
    pub(crate) is_first: bool,
    pub(crate) solver: &'static dyn Solver,
}

pub(crate) trait Procedure<'n> {
    /// Answers what it can of the open questions. It may be interrupted at any point, and then gets another turn.
    fn attempt(&mut self, context: &mut Context<'n>, agenda: &mut Agenda, turn: Turn) -> Limited<Prospect>;

    /// The method's share of the work, from [`TUNING`].
    fn weight(&self, _context: &Context<'n>, _agenda: &Agenda) -> u64 {
        TUNING.weights.standard
    }
}

/// Lets a method put a goal on another net to the other methods.
pub(crate) trait Solver: Sync {
    /// Whether a run of the context's net reaches the goal, and that run.
    fn reaches(&'static self, context: Context<'_>, goal: Goal) -> Limited<(Outcome, Option<Run>)>;
}

pub(crate) type NewProcedure = for<'n> fn(&Context<'n>) -> Box<dyn Procedure<'n> + 'n>;

/// The requests that a method can serve. Each variant includes the variants before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Supports {
    /// Only Petri nets, because the method reasons about places and arcs.
    Nets,
    /// Also a DDSA, whose states are the marking graph.
    Ddsas,
    /// Also requests for the product algorithm or its automata, which exist on a marking graph only.
    Automata,
}

/// A condition without which a method's turn is skipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Need {
    /// More tokens never disable a transition.
    MonotoneNet,
    /// The marking graph is not known to be small. A small one gives better witnesses for the same work.
    LargeGraph,
    /// Sets are decision diagrams.
    Diagrams,
    /// A run that is not a shortest one will do.
    AnyWitness,
}

impl Need {
    fn is_met(self, context: &Context<'_>, agenda: &Agenda) -> bool {
        match self {
            Self::MonotoneNet => context.net.is_monotone(),
            Self::LargeGraph => !context.has_small_graph(),
            Self::Diagrams => context.options.backend == Backend::Diagrams,
            Self::AnyWitness => !agenda.needs_shortest_runs,
        }
    }
}

/// What a method needs and what it can show. It is all that the scheduler knows of the method.
#[derive(Clone, Copy)]
pub(crate) struct Profile {
    pub(crate) method: Method,
    pub(crate) new: NewProcedure,
    pub(crate) supports: Supports,
    pub(crate) needs: &'static [Need],
    /// Whether [`Reduction::Never`] rules it out.
    pub(crate) skips_interleavings: bool,
    /// Whether it can search for ever without an answer, so that running out of work must not keep the scheduler going.
    pub(crate) is_incomplete: bool,
    /// Makes the instance for the second core, if it may run there. Its evidence must consist of runs.
    pub(crate) on_second_core: Option<NewProcedure>,
}

impl Profile {
    /// A method for nets that needs nothing in particular.
    pub(crate) const fn new(method: Method, new: NewProcedure) -> Self {
        Self {
            method,
            new,
            supports: Supports::Nets,
            needs: &[],
            skips_interleavings: false,
            is_incomplete: false,
            on_second_core: None,
        }
    }

    /// Whether the method gets turns at all.
    pub(super) fn is_admitted(&self, context: &Context<'_>) -> bool {
        let required = if context.needs_automata() {
            Supports::Automata
        } else if context.needs_graph() {
            Supports::Ddsas
        } else {
            Supports::Nets
        };
        context.options.allows(self.method)
            && self.supports >= required
            && !(self.skips_interleavings && context.options.reduction == Reduction::Never)
    }

    /// Gives the procedure its turn within the allowance, if the method's needs are met.
    pub(super) fn run_turn<'n>(
        &self,
        procedure: &mut dyn Procedure<'n>,
        context: &mut Context<'n>,
        agenda: &mut Agenda,
        turn: Turn,
    ) -> Limited<Prospect> {
        if !self.needs.iter().all(|need| need.is_met(context, agenda)) {
            return Ok(Prospect::Exhausted);
        }
        context.budget.clone().under_ceiling(turn.allowance, || procedure.attempt(context, agenda, turn))
    }
}

/// A method that takes no turns, and draws conclusions whenever another has answered.
pub(crate) struct Inference {
    pub(crate) method: Method,
    pub(crate) conclude: fn(&mut Context<'_>, &mut Agenda) -> Limited<()>,
}

/// The methods of a scheduler.
pub(crate) struct Portfolio {
    /// In the order of their turns, cheapest first.
    pub(crate) in_turns: &'static [Profile],
    pub(crate) after_answers: Inference,
}
