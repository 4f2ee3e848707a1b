//! The methods that answer questions about a net, one per file or folder, and the order of their turns.

mod coverability;
mod guarded;
mod implications;
mod induction;
mod lemmas;
mod listing;
mod local_invariants;
mod progress;
mod reduction;
mod samples;
mod saturation;
mod state_equation;
mod stubborn;
mod walks;

use std::rc::Rc;

pub(crate) use self::induction::{Claim, certificate as certificate_by_induction};
use crate::base::error::Error;
use crate::base::limits::Budget;
use crate::model::Net;
use crate::scheduler::{Options, Portfolio, Scheduler};
use crate::sets::Scope;

static PORTFOLIO: Portfolio = Portfolio {
    in_turns: &[
        listing::PROFILE,
        lemmas::PROFILE,
        stubborn::PROFILE,
        progress::PROFILE,
        walks::PROFILE,
        induction::PROFILE,
        samples::PROFILE,
        local_invariants::PROFILE,
        state_equation::PROFILE,
        reduction::PROFILE,
        guarded::PROFILE,
        coverability::PROFILE,
        saturation::PROFILE,
    ],
    after_answers: implications::INFERENCE,
};

/// A scheduler with the methods that the options allow.
pub(crate) fn new_scheduler<'n>(
    net: &'n Net,
    scope: Scope,
    options: &Options,
    budget: &Rc<Budget>,
) -> Result<Scheduler<'n>, Error> {
    Scheduler::new(&PORTFOLIO, net, scope, options, budget)
}

/// A scheduler for questions that an analysis asks on the side. They stay out of the user's trace.
pub(crate) fn side_scheduler<'n>(
    net: &'n Net,
    options: &Options,
    budget: &Rc<Budget>,
) -> Result<Scheduler<'n>, Error> {
    new_scheduler(net, Scope::Reachable, &Options { trace: None, ..options.clone() }, budget)
}
