//! The smallest sets of guards whose change may be enough.
//!
//! If changing a set of guards is enough, so is changing any superset. Hence, if a set is not enough, every
//! repair changes a guard outside it. Such a set is grown until it is maximal, and its complement is recorded
//! as a *demand*. The smallest hitting sets of all demands are tried next (Reiter, 1987).

use crate::base::limits::{Budget, Limited};
use crate::base::outcome::Outcome;
use crate::model::TransitionId;
use crate::sets::Engine;
use crate::techniques::synthesis::Supervisor;

const MOST_SETS: usize = 8;

pub(super) struct Fewest<'a> {
    supervisor: &'a Supervisor,
    changeable: &'a [TransitionId],
    /// Every repair changes at least one guard of each of these sets.
    demands: Vec<Vec<TransitionId>>,
    /// Whether the supervisor has decided every set so far. An undecided set is treated as not enough, which
    /// can yield a wrong demand.
    is_certain: bool,
    size: usize,
}

impl<'a> Fewest<'a> {
    pub(super) fn new(supervisor: &'a Supervisor, changeable: &'a [TransitionId]) -> Self {
        Self { supervisor, changeable, demands: Vec::new(), is_certain: true, size: 0 }
    }

    /// No repair changes fewer guards.
    pub(super) fn lower_bound(&self) -> usize {
        if self.is_certain { self.size } else { 0 }
    }

    fn suffices(&mut self, engine: &mut Engine<'_>, free: &[TransitionId]) -> Limited<bool> {
        let outcome = self.supervisor.may_suffice(engine, free)?;
        self.is_certain &= outcome.is_known();
        Ok(outcome == Outcome::Holds)
    }

    /// Adds some of the smallest sets to `found`, which keeps them if the work ends early.
    pub(super) fn search(
        &mut self,
        engine: &mut Engine<'_>,
        found: &mut Vec<Vec<TransitionId>>,
    ) -> Limited<()> {
        while found.len() < MOST_SETS && self.size <= self.changeable.len() {
            let Some(mut set) = self.meeting(&mut Vec::new(), found, &engine.budget)? else {
                if !found.is_empty() {
                    break;
                }
                self.size += 1;
                continue;
            };
            if self.suffices(engine, &set)? {
                found.push(set);
                continue;
            }
            let others: Vec<TransitionId> =
                self.changeable.iter().copied().filter(|id| !set.contains(id)).collect();
            self.grow(engine, &mut set, &others)?;
            self.demands.push(others.into_iter().filter(|id| !set.contains(id)).collect());
            self.demands.sort_by_key(Vec::len);
        }
        Ok(())
    }

    /// Adds as many guards of `more` to `set` as it can while `set` stays insufficient. `set` with all of
    /// `more` is known to be enough.
    fn grow(
        &mut self,
        engine: &mut Engine<'_>,
        set: &mut Vec<TransitionId>,
        more: &[TransitionId],
    ) -> Limited<()> {
        if more.len() < 2 {
            return Ok(());
        }
        let (first, second) = more.split_at(more.len() / 2);
        for half in [first, second] {
            if self.suffices(engine, &[set, half].concat())? {
                self.grow(engine, set, half)?;
            } else {
                set.extend(half);
            }
        }
        Ok(())
    }

    /// A set of at most `size` guards that meets every demand, includes `chosen`, and is not `known`.
    fn meeting(
        &self,
        chosen: &mut Vec<TransitionId>,
        known: &[Vec<TransitionId>],
        budget: &Budget,
    ) -> Limited<Option<Vec<TransitionId>>> {
        budget.spend(1 + self.demands.len())?;
        let mut disjoint: Vec<&Vec<TransitionId>> = Vec::new();
        for demand in self.demands.iter().filter(|demand| !demand.iter().any(|id| chosen.contains(id))) {
            if disjoint.iter().all(|other| !other.iter().any(|id| demand.contains(id))) {
                disjoint.push(demand);
            }
        }
        let Some(first) = disjoint.first() else {
            let mut set = chosen.clone();
            set.sort_unstable();
            return Ok((!known.contains(&set)).then_some(set));
        };
        if chosen.len() + disjoint.len() > self.size {
            return Ok(None);
        }
        for &id in first.iter() {
            chosen.push(id);
            let found = self.meeting(chosen, known, budget)?;
            chosen.pop();
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// A set from which no guard can be left out, though a smaller one may exist.
    pub(super) fn irreducible(&self, engine: &mut Engine<'_>) -> Limited<Vec<TransitionId>> {
        let mut set = self.changeable.to_vec();
        let mut chunks = vec![set.clone()];
        while let Some(chunk) = chunks.pop() {
            let rest: Vec<TransitionId> = set.iter().copied().filter(|id| !chunk.contains(id)).collect();
            if self.supervisor.may_suffice(engine, &rest)? == Outcome::Holds {
                set = rest;
            } else if chunk.len() > 1 {
                chunks.extend(chunk.chunks(chunk.len().div_ceil(2)).map(<[TransitionId]>::to_vec));
            }
        }
        Ok(set)
    }
}
