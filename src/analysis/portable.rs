//! Guards that other tools can read.

use std::rc::Rc;

use crate::base::limits::{Budget, Expressible, Limited};
use crate::model::{Formula, Net, TransitionId};
use crate::scheduler::{Options, new_engine};
use crate::sets::{Engine, Scope, without_remainders};

/// The work that all guards together may take. Guards that are not rewritten within it keep their `%`.
const WORK: u64 = 2_000_000;

/// Each guard, or an equivalent one without `%` where its variables have few enough values.
pub(crate) fn guards_without_remainders(net: &Net) -> Vec<Formula> {
    let mut guards: Vec<Formula> =
        net.transitions.iter().map(|transition| transition.guard.clone()).collect();
    if guards.iter().all(|guard| guard.dividend_slots().is_empty()) {
        return guards;
    }
    let budget = Rc::new(Budget::timed(None));
    let Ok(mut engine) = new_engine(net, Scope::AllValuations, &Options::default(), &budget) else {
        return guards;
    };
    _ = budget.within(WORK, || {
        for (transition, guard) in net.transition_ids().zip(&mut guards) {
            if let Some(plain) = guard_without_remainders(&mut engine, transition).expressible()?.flatten() {
                *guard = plain;
            }
        }
        Ok(())
    });
    guards
}

fn guard_without_remainders(engine: &mut Engine<'_>, id: TransitionId) -> Limited<Option<Formula>> {
    let transition = engine.net.transition(id);
    if transition.guard.dividend_slots().is_empty() {
        return Ok(None);
    }
    let before = engine.in_domain_or_initial(transition.reads.iter().copied())?;
    let after = engine.sets.satisfying(&engine.net.written_domains(id))?;
    let care = engine.sets.and(before, after)?;
    without_remainders(&mut *engine.sets, &transition.guard, care)
}
