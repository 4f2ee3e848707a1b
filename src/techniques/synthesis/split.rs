//! The condition that keeps some firings of a transition, and refuses others.

use crate::base::limits::{Expressible, Limited, Stop};
use crate::model::{Formula, Net, Spelling, Start, Time, TransitionId};
use crate::sets::{Engine, Set, without_remainders};

/// The firings of one transition that a repair keeps, and those that it must refuse.
#[derive(Clone, Copy)]
pub(crate) struct Split {
    pub(crate) kept: Set,
    pub(crate) refused: Set,
    /// The firings that are allowed and end in a safe configuration on every edge where some firing is refused. The
    /// condition is derived from this set if possible, since its tests read most naturally.
    pub(super) wanted: Set,
}

impl Split {
    /// If the file's dialect cannot refer to the old value of a written variable, those old values are
    /// projected away from both sets.
    pub(crate) fn new(
        engine: &mut Engine<'_>,
        transition: TransitionId,
        mut kept: Set,
        mut refused: Set,
    ) -> Limited<Self> {
        if engine.net.source.spelling == Spelling::UnprimedWrites {
            let writes = &engine.net.transition(transition).writes;
            kept = engine.exists(kept, writes, Time::Old)?;
            refused = engine.exists(refused, writes, Time::Old)?;
        }
        Ok(Self { kept, refused, wanted: engine.sets.not(refused)? })
    }

    /// The condition to conjoin to the guard: the kept firings satisfy it, and the refused ones do not.
    pub(crate) fn condition(&self, engine: &mut Engine<'_>, transition: TransitionId) -> Limited<Formula> {
        let separating = self.separating(engine, transition)?;
        Ok(safe_when_unset(engine.net, &engine.net.transition(transition).guard, separating))
    }

    /// The shortest formula found that the kept firings meet and the refused ones do not.
    pub(super) fn separating(&self, engine: &mut Engine<'_>, transition: TransitionId) -> Limited<Formula> {
        if engine.sets.is_empty(self.refused)? {
            return Ok(Formula::TRUE);
        }
        let care = engine.sets.or(self.kept, self.refused)?;
        let mut guides = Vec::new();
        let writes = &engine.net.transition(transition).writes;
        let is_expressible = engine.net.source.spelling != Spelling::UnprimedWrites
            || engine
                .sets
                .support(self.wanted)
                .iter()
                .all(|slot| slot.time == Time::New || !writes.contains(&slot.variable));
        if is_expressible && engine.sets.includes(self.wanted, self.kept)? {
            guides.push(self.wanted);
        }
        let mut best: Option<Formula> = None;
        for guide in guides.into_iter().chain([self.kept]) {
            let most = best.as_ref().map_or(usize::MAX, |best| best.atom_count().min(8));
            if most > 1 {
                best = best
                    .into_iter()
                    .chain(engine.sets.describe(guide, care, most)?)
                    .min_by_key(Formula::atom_count);
            }
        }
        let best = best.ok_or_else(|| Stop::Internal("a condition has no formula".to_owned()))?;
        let plain = without_remainders(&mut *engine.sets, &best, care).expressible()?.flatten();
        Ok(plain.unwrap_or(best))
    }
}

/// Under `--init unset`, a condition that reads an unset variable would block its transition. This rewrites `condition`
/// to test first whether the variable is unset, and to use its default value then. `known` holds wherever the
/// condition is evaluated.
pub(super) fn safe_when_unset(net: &Net, known: &Formula, mut condition: Formula) -> Formula {
    if !net.source.blocks_unset_reads {
        return condition;
    }
    for flag in net.variable_ids().filter(|&flag| net.variable(flag).is_unwritten_flag()) {
        let Some(variable) = net.variable(flag).null_of else { continue };
        let Start::Default(default) = &net.variable(variable).start else { continue };
        let is_unset = Formula::Flag(flag.at(Time::Old));
        let is_required = known.conjuncts().contains(&is_unset.clone().negated());
        if !is_required && condition.variables(Time::Old).contains(&variable) {
            let while_unset = condition.with_value(variable.at(Time::Old), default);
            condition = if while_unset == Formula::TRUE {
                Formula::any([is_unset, condition])
            } else {
                Formula::any([
                    Formula::all([is_unset.clone(), while_unset]),
                    Formula::all([is_unset.negated(), condition]),
                ])
            };
        }
    }
    condition
}
