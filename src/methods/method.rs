//! What every method offers to the scheduler.

use super::{Agenda, Context, Goal};
use crate::base::limits::Limited;
use crate::base::outcome::Outcome;
use crate::explore::Effort;
use crate::model::Run;

/// What more effort could bring. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Prospect {
    /// Nothing, for these questions.
    Exhausted,
    /// Luck. That is worth a try for as long as another method goes on.
    Speculative,
    /// More work at the same effort.
    Unfinished,
    /// More than this effort.
    Promising,
}

/// One turn of a method.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    /// How deep to go. It rises once the method has finished a turn.
    pub(super) effort: Effort,
    /// The work after which the turn is interrupted. It rises with every round.
    pub(super) allowance: u64,
    pub(super) is_first: bool,
}

pub(super) trait Procedure<'n> {
    /// Answers what it can of the open questions. It may be interrupted at any point, and then gets another turn.
    fn attempt(&mut self, context: &mut Context<'n>, agenda: &mut Agenda, turn: Turn) -> Limited<Prospect>;

    /// Its share of the work, in quarters of a round's allowance.
    fn weight(&self, _context: &Context<'n>, _agenda: &Agenda) -> u64 {
        4
    }
}

/// Settles one goal on another net. The scheduler supplies this.
pub(super) type Solver = fn(Context<'_>, Goal) -> Limited<(Outcome, Option<Run>)>;
