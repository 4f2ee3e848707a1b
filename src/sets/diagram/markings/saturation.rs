//! Closing a set under events, the lowest first (Ciardo, Lüttgen and Siminiceanu, 2001).
//!
//! An event changes nothing that is tested above its topmost place or variable, so it can be fired separately
//! on each subdiagram, or part, at that level. A part that several paths share is processed once. Closing the
//! parts from the bottom up keeps the diagrams near their final size, whereas a breadth-first search would
//! build huge intermediate diagrams.

use rustc_hash::FxHashSet;

use super::events::{EventsId, Level};
use crate::base::limits::Limited;
use crate::model::TransitionId;
use crate::sets::diagram::Diagrams;
use crate::sets::diagram::term::dim_index_at;
use crate::sets::{Direction, Set, Sets};

/// Which events close a set, and in which direction.
#[derive(Clone, Copy)]
pub(super) struct Closure<'a> {
    pub(super) events: EventsId,
    pub(super) levels: &'a [Level],
    pub(super) direction: Direction,
}

/// One step in which a set grew: firing `event`, an index into the events of its level, led from `source` to
/// `seeds`, and saturating `seeds` under the lower levels gave `added`.
pub(super) struct Addition {
    pub(super) event: usize,
    pub(super) source: Set,
    pub(super) seeds: Set,
    pub(super) added: Set,
}

impl Diagrams {
    /// The configurations that `set` reaches, or that reach it, without leaving `within`, which must include `set`.
    pub(crate) fn saturate(
        &mut self,
        events: EventsId,
        direction: Direction,
        set: Set,
        within: Set,
    ) -> Limited<Set> {
        let levels = self.events.levels[events.index()].clone();
        self.saturated(Closure { events, levels: &levels, direction }, 0, set, within)
    }

    /// `set` closed under the events from `level` down.
    pub(super) fn saturated(
        &mut self,
        closure: Closure<'_>,
        level: usize,
        set: Set,
        within: Set,
    ) -> Limited<Set> {
        if set == Set::EMPTY || set == within {
            return Ok(set);
        }
        let Some(this_level) = closure.levels.get(level) else { return Ok(set) };
        let is_unrestricted_forward = within == Set::FULL && closure.direction == Direction::Forward;
        let position = self.node(set).position;
        if is_unrestricted_forward
            && dim_index_at(position) <= dim_index_at(this_level.position)
            && self.events.closed[closure.events.index()].contains(set.index())
        {
            return Ok(set);
        }
        let key = |set: Set| (closure.events, closure.direction, level as u32, set, within);
        if let Some(&known) = self.memo.of_events.saturated.get(&key(set)) {
            return Ok(known);
        }
        let result = if position.min(self.node(within).position) < this_level.position {
            let (term, lowest, edges) = self.zip_children(set, within, |diagrams, set, within| {
                diagrams.saturated(closure, level, set, within)
            })?;
            self.branch(term, lowest, edges)?
        } else {
            self.saturate_level(closure, level, set, within, &mut |_| {})?
        };
        if is_unrestricted_forward && self.node(result).is_univariate {
            self.mark_closed(closure.events, result, this_level.position);
        }
        self.memo.of_events.saturated.insert(key(set), result);
        self.memo.of_events.saturated.insert(key(result), result);
        Ok(result)
    }

    /// [`Self::saturated`] for sets that test nothing above `level`. `observe` is called whenever the set grows.
    pub(super) fn saturate_level(
        &mut self,
        closure: Closure<'_>,
        level: usize,
        set: Set,
        within: Set,
        observe: &mut dyn FnMut(Addition),
    ) -> Limited<Set> {
        let events = &closure.levels[level].events;
        let mut reached = self.saturated(closure, level + 1, set, within)?;
        // The number of consecutive events that have added nothing.
        let mut idle = 0;
        for index in (0..events.len()).cycle() {
            if idle == events.len() {
                break;
            }
            self.budget.spend(1)?;
            idle += 1;
            let image = self.fire(&events[index], closure.direction, reached)?;
            let seeds = self.and(image, within)?;
            let added = self.saturated(closure, level + 1, seeds, within)?;
            let both = self.or(reached, added)?;
            // Univariate diagrams are canonical, so for them a different handle means a larger set.
            let are_canonical = self.node(both).is_univariate && self.node(reached).is_univariate;
            if both != reached && (are_canonical || !self.includes(reached, added)?) {
                observe(Addition { event: index, source: reached, seeds, added });
                reached = self.tidy(both)?;
                idle = 0;
            }
        }
        Ok(reached)
    }

    /// Records that `set` is closed under the events from `position` down. Then each of its nodes is saturated too.
    fn mark_closed(&mut self, events: EventsId, set: Set, position: u64) {
        if set.is_constant() || self.node(set).position < position {
            return;
        }
        let closed = &mut self.events.closed[events.index()];
        if closed.len() <= set.index() {
            closed.grow(2 * set.index());
        }
        if !closed.put(set.index()) {
            for index in 0..self.edges(set).len() {
                self.mark_closed(events, self.edges(set)[index].1, position);
            }
            self.mark_closed(events, self.node(set).lowest, position);
        }
    }

    /// The configurations from which one of the events leads into `set` in one step.
    pub(crate) fn predecessors(&mut self, events: EventsId, set: Set) -> Limited<Set> {
        self.stepped(events, &self.events.levels[events.index()].clone(), 0, set)
    }

    fn stepped(&mut self, events: EventsId, levels: &[Level], level: usize, set: Set) -> Limited<Set> {
        if set == Set::EMPTY {
            return Ok(Set::EMPTY);
        }
        let Some(this_level) = levels.get(level) else { return Ok(Set::EMPTY) };
        if let Some(&known) = self.memo.of_events.stepped.get(&(events, level as u32, set)) {
            return Ok(known);
        }
        let result = if self.node(set).position < this_level.position {
            self.rebuild(set, |diagrams, child| diagrams.stepped(events, levels, level, child))?
        } else {
            let mut all = self.stepped(events, levels, level + 1, set)?;
            for event in &this_level.events {
                let image = self.fire(event, Direction::Backward, set)?;
                all = self.or(all, image)?;
            }
            all
        };
        self.memo.of_events.stepped.insert((events, level as u32, set), result);
        Ok(result)
    }

    /// The transitions that lead from some configuration in `from` to one in `to`.
    pub(crate) fn connecting(&mut self, events: EventsId, from: Set, to: Set) -> Limited<Vec<TransitionId>> {
        let levels = self.events.levels[events.index()].clone();
        let are_univariate = self.node(from).is_univariate && self.node(to).is_univariate;
        let mut found = Vec::new();
        let mut parts = vec![(from, to)];
        for level in levels.iter() {
            parts = self.parts_at(parts, level.position)?;
            for event in &level.events {
                let mut connects = |pairs: &[(Set, Set)]| {
                    for &(from, to) in pairs {
                        self.budget.spend(1)?;
                        let image = self.fire(event, Direction::Forward, from)?;
                        if self.meets(image, to)? {
                            return Ok(true);
                        }
                    }
                    Ok(false)
                };
                // With relational terms, the tests above a part can rule out valuations that the part allows,
                // so the result is confirmed on the whole sets.
                if connects(&parts)? && (are_univariate || connects(&[(from, to)])?) {
                    found.push(event.transition);
                }
            }
        }
        found.sort_unstable();
        Ok(found)
    }

    /// Descends both diagrams of each pair in step, and returns the pairs of non-empty subdiagrams that are
    /// reached at or below `position`.
    fn parts_at(&mut self, mut open: Vec<(Set, Set)>, position: u64) -> Limited<Vec<(Set, Set)>> {
        let mut seen = FxHashSet::default();
        let mut parts = Vec::new();
        while let Some((first, second)) = open.pop() {
            if first == Set::EMPTY || second == Set::EMPTY || !seen.insert((first, second)) {
                continue;
            }
            if self.node(first).position.min(self.node(second).position) >= position {
                parts.push((first, second));
                continue;
            }
            self.zip_children(first, second, |_, first, second| {
                open.push((first, second));
                Ok(Set::EMPTY)
            })?;
        }
        Ok(parts)
    }
}
