//! Guards that other tools can read.

use std::rc::Rc;

use crate::base::limits::{Budget, Expressible, Limited};
use crate::model::{Formula, Net, TransitionId};
use crate::scheduler::{Options, new_engine};
use crate::sets::{Engine, Scope, without_remainders};

/// The work that all guards together may take. The rest keep their `%`.
const WORK: u64 = 2_000_000;

/// Each guard, or an equivalent one without `%` where its variables have few enough values.
pub(crate) fn guards_without_remainders(net: &Net) -> Vec<Formula> {
    let mut guards: Vec<Formula> = net.transitions.iter().map(|own| own.guard.clone()).collect();
    if guards.iter().all(|guard| guard.dividend_slots().is_empty()) {
        return guards;
    }
    let budget = Rc::new(Budget::timed(None));
    let Ok(mut engine) = new_engine(net, Scope::AllValuations, &Options::default(), &budget) else {
        return guards;
    };
    _ = budget.within(WORK, || {
        for (transition, guard) in net.transition_ids().zip(&mut guards) {
            if let Some(plain) = rewritten(&mut engine, transition).expressible()?.flatten() {
                *guard = plain;
            }
        }
        Ok(())
    });
    guards
}

fn rewritten(engine: &mut Engine<'_>, transition: TransitionId) -> Limited<Option<Formula>> {
    let own = engine.net.transition(transition);
    if own.guard.dividend_slots().is_empty() {
        return Ok(None);
    }
    let before = engine.in_domain_or_initial(own.reads.iter().copied())?;
    let after = engine.sets.satisfying(&engine.net.written_domains(transition))?;
    let care = engine.sets.and(before, after)?;
    without_remainders(&mut *engine.sets, &own.guard, care)
}
