//! Leaving out the steps of a run that its end does not need. Every candidate is fired, so the result is a run.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::walker::{Choice, Walk, Walker};
use crate::base::limits::Limited;
use crate::sets::Engine;

/// Whether the walker has reached the goal of the run. The tail is cut by binary search, which works best if
/// the test stays true on later steps.
pub(crate) type IsEnough<'a, 'n> = &'a dyn Fn(&mut Engine<'_>, &Walker<'n>) -> Limited<bool>;

/// Removes steps from `walk`. It remains a run that satisfies `is_enough`, even if the budget runs out.
pub(crate) fn shorten<'n>(
    engine: &mut Engine<'_>,
    walker: &mut Walker<'n>,
    walk: &mut Walk,
    is_enough: IsEnough<'_, 'n>,
) -> Limited<()> {
    let mut shortening = Shortening { engine, walker, walk, is_enough };
    shortening.cut_cycles()?;
    shortening.cut_tail()?;
    let mut size = shortening.walk.choices.len().div_ceil(2).min(64);
    while size > 0 {
        shortening.cut_stretches(size)?;
        size /= 4;
    }
    while shortening.cut_stretches(1)? {}
    Ok(())
}

struct Shortening<'a, 'e, 'n> {
    engine: &'a mut Engine<'e>,
    walker: &'a mut Walker<'n>,
    walk: &'a mut Walk,
    is_enough: IsEnough<'a, 'n>,
}

impl Shortening<'_, '_, '_> {
    /// Replays the steps at the indices `kept`, skipping any that cannot fire. If the result satisfies
    /// `is_enough`, it replaces the walk. Returns whether it did.
    fn attempt(&mut self, kept: impl Iterator<Item = usize>) -> Limited<bool> {
        self.walker.restart(&self.walk.initial, &self.engine.budget)?;
        for choice in kept.map(|index| &self.walk.choices[index]) {
            self.engine.budget.spend(cost(self.engine, choice))?;
            if self.walker.allows(choice) && !self.walker.fire(choice.clone()) {
                return Ok(false);
            }
        }
        let is_enough = (self.is_enough)(self.engine, self.walker)?;
        if is_enough {
            std::mem::swap(self.walk, &mut self.walker.walk);
        }
        Ok(is_enough)
    }

    fn cut_cycles(&mut self) -> Limited<()> {
        self.walker.restart(&self.walk.initial, &self.engine.budget)?;
        let fingerprint = |walker: &Walker<'_>| FxBuildHasher.hash_one((walker.tokens(), &walker.values));
        let mut fingerprints = vec![fingerprint(self.walker)];
        for choice in &self.walk.choices {
            self.engine.budget.spend(2 + self.walker.tokens().len() / 32 + self.walker.values.len() / 4)?;
            self.walker.fire(choice.clone());
            fingerprints.push(fingerprint(self.walker));
        }
        let last_visits: FxHashMap<u64, usize> = fingerprints.iter().copied().zip(0..).collect();
        let onward = |position: usize| {
            Some(last_visits[&fingerprints[position]]).filter(|&next| next + 1 < fingerprints.len())
        };
        let kept: Vec<usize> = std::iter::successors(onward(0), |&step| onward(step + 1)).collect();
        if kept.len() < self.walk.choices.len() {
            self.attempt(kept.into_iter())?;
        }
        Ok(())
    }

    fn cut_tail(&mut self) -> Limited<()> {
        let mut too_few = 0;
        while too_few < self.walk.choices.len() {
            let middle = too_few.midpoint(self.walk.choices.len());
            if !self.attempt(0..middle)? {
                too_few = middle + 1;
            }
        }
        Ok(())
    }

    /// Tries to remove each stretch of `size` steps, together with the later steps that then cannot fire.
    /// Returns whether the walk got shorter.
    fn cut_stretches(&mut self, size: usize) -> Limited<bool> {
        let before = self.walk.choices.len();
        let mut end = before;
        while end > 0 {
            let start = end.saturating_sub(size);
            self.attempt((0..start).chain(end..self.walk.choices.len()))?;
            end = start;
        }
        Ok(self.walk.choices.len() < before)
    }
}

fn cost(engine: &Engine<'_>, choice: &Choice) -> usize {
    let guard = &engine.net.transition(choice.transition).guard;
    1 + guard.disjuncts().len().max(guard.conjuncts().len())
}
