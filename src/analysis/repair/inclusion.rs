//! Whether one guard allows no more than another, over all values.
//!
//! The sets that verification uses may be right for reachable values only. A changed guard can reach others, so
//! guards are compared on sets of their own.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::base::limits::{Budget, Expressible, Limited};
use crate::model::{Formula, Net, Time, TransitionId};
use crate::scheduler::{Options, new_engine};
use crate::sets::{Engine, Scope, Set};

const WORK_PER_COMPARISON: u64 = 300_000;

pub(super) struct Inclusion<'n> {
    net: &'n Net,
    budget: Rc<Budget>,
    /// Built on first use, since the form of the guards often settles the question.
    engine: Option<Engine<'n>>,
}

impl<'n> Inclusion<'n> {
    pub(super) fn new(net: &'n Net, budget: &Rc<Budget>) -> Self {
        Self { net, budget: budget.clone(), engine: None }
    }

    /// Whether every firing of `transition` that meets `premise` is proved to meet `conclusion`.
    pub(super) fn is_proved(
        &mut self,
        transition: TransitionId,
        premise: &Formula,
        conclusion: &Formula,
    ) -> Limited<bool> {
        if premise == conclusion || *premise == Formula::FALSE {
            return Ok(true);
        }
        let shared: FxHashSet<&Formula> = premise.conjuncts().iter().collect();
        let rest = conclusion.conjuncts().iter().filter(|conjunct| !shared.contains(conjunct));
        let rest = Formula::all(rest.cloned());
        let alternatives: FxHashSet<&Formula> = rest.disjuncts().iter().collect();
        if rest == Formula::TRUE || premise.disjuncts().iter().all(|disjunct| alternatives.contains(disjunct))
        {
            return Ok(true);
        }
        if self.engine.is_none() {
            self.engine = new_engine(self.net, Scope::AllValuations, &Options::default(), &self.budget).ok();
        }
        let Some(engine) = &mut self.engine else { return Ok(false) };
        let proved = self.budget.within(WORK_PER_COMPARISON, || implies(engine, transition, premise, &rest));
        Ok(proved.expressible()?.flatten() == Some(true))
    }
}

/// Whether `premise` implies `conclusion`. Inexpressible parts count as true in the premise and as false in
/// the conclusion, which can prevent a proof but never yield a wrong one.
fn implies(
    engine: &mut Engine<'_>,
    transition: TransitionId,
    premise: &Formula,
    conclusion: &Formula,
) -> Limited<bool> {
    let read = premise.variables(Time::Old).into_iter().chain(conclusion.variables(Time::Old));
    let mut rest = engine.in_domain_or_initial(read)?;
    for conjunct in premise.conjuncts().iter().chain([&engine.net.written_domains(transition)]) {
        let allowed = engine.sets.satisfying(conjunct).expressible()?.unwrap_or(Set::FULL);
        rest = engine.sets.and(rest, allowed)?;
    }
    for disjunct in conclusion.disjuncts() {
        let covered = engine.sets.satisfying(disjunct).expressible()?.unwrap_or(Set::EMPTY);
        rest = engine.sets.minus(rest, covered)?;
    }
    engine.sets.is_empty(rest)
}
