//! How many markings and firings a finite set of markings has. The set must not depend on any variable.

use rustc_hash::FxHashMap;

use super::WORK_PER_RANGE;
use super::events::{EventsId, Level};
use crate::base::cost;
use crate::base::limits::Limited;
use crate::base::number::Number;
use crate::sets::diagram::Diagrams;
use crate::sets::{Direction, Set, Sets};

type Counted = FxHashMap<Set, Number>;

impl Diagrams {
    pub(crate) fn count_markings(&mut self, set: Set) -> Limited<Number> {
        self.markings_in(set, &mut Counted::default())
    }

    /// The sum of `count` over the children of `set`, each weighted by how many token counts lead to it.
    fn sum_over_children(
        &mut self,
        set: Set,
        mut count: impl FnMut(&mut Self, Set) -> Limited<Number>,
    ) -> Limited<Number> {
        let mut total = Number::ZERO;
        for (first, end, child) in self.token_ranges(set, self.node(set).footprint.first)? {
            self.budget.spend(WORK_PER_RANGE + cost::of_scanning(total.heap_bytes()))?;
            total = &total + &(&(&end - &first) * &count(self, child)?);
        }
        Ok(total)
    }

    fn markings_in(&mut self, set: Set, known: &mut Counted) -> Limited<Number> {
        if set.is_constant() {
            return Ok(i64::from(set == Set::FULL).into());
        }
        if let Some(count) = known.get(&set) {
            return Ok(count.clone());
        }
        let count = self.sum_over_children(set, |diagrams, child| diagrams.markings_in(child, known))?;
        known.insert(set, count.clone());
        Ok(count)
    }

    /// The number of pairs of a marking in `set` and an event that it enables. No event may depend on a
    /// variable.
    pub(crate) fn count_firings(&mut self, events: EventsId, set: Set) -> Limited<Number> {
        let levels = self.events.levels[events.index()].clone();
        self.firings_in(&levels, set, &mut Counted::default(), &mut FxHashMap::default())
    }

    fn firings_in(
        &mut self,
        levels: &[Level],
        set: Set,
        markings: &mut Counted,
        known: &mut FxHashMap<(usize, Set), Number>,
    ) -> Limited<Number> {
        if set == Set::EMPTY {
            return Ok(Number::ZERO);
        }
        let Some((level, lower)) = levels.split_first() else { return Ok(Number::ZERO) };
        if let Some(count) = known.get(&(levels.len(), set)) {
            return Ok(count.clone());
        }
        let mut count;
        if self.node(set).position < level.position {
            count = self.sum_over_children(set, |diagrams, child| {
                diagrams.firings_in(levels, child, markings, known)
            })?;
        } else {
            count = self.firings_in(lower, set, markings, known)?;
            for event in &level.events {
                let enabling = self.fire(event, Direction::Backward, Set::FULL)?;
                let sources = self.and(set, enabling)?;
                count = &count + &self.markings_in(sources, markings)?;
            }
        }
        known.insert((levels.len(), set), count.clone());
        Ok(count)
    }
}
