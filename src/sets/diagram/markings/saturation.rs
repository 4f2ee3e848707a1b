//! Closing a set under events, the lowest first (Ciardo, Lüttgen and Siminiceanu, 2001).
//!
//! An event changes nothing that is tested above its topmost place or variable, so it can be fired on each part of
//! a diagram at that level on its own. Parts are shared, and so is the work on them. Closing them from the bottom
//! up keeps the diagrams near their final size, where a breadth-first search would pass through huge ones.

use rustc_hash::FxHashSet;

use super::events::{EventsId, Level};
use crate::base::limits::Limited;
use crate::model::TransitionId;
use crate::sets::diagram::Diagrams;
use crate::sets::{Direction, Set, Sets};

/// Which events close a set, and in which direction.
#[derive(Clone, Copy)]
pub(super) struct Closure<'a> {
    pub(super) events: EventsId,
    pub(super) levels: &'a [Level],
    pub(super) direction: Direction,
}

/// The event at this index of its level led from `source` to `seeds`, and those closed are `added`.
pub(super) struct Addition {
    pub(super) event: usize,
    pub(super) source: Set,
    pub(super) seeds: Set,
    pub(super) added: Set,
}

impl Diagrams {
    /// All that `set` leads to, or that leads to it, without leaving `within`. That must include it.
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
        let Some(own) = closure.levels.get(level).filter(|_| set != Set::EMPTY && set != within) else {
            return Ok(set);
        };
        let is_free = within == Set::FULL && closure.direction == Direction::Forward;
        let position = self.node(set).position;
        if is_free
            && position >> 33 <= own.position >> 33
            && self.events.closed[closure.events.index()].contains(set.index())
        {
            return Ok(set);
        }
        let key = |set: Set| (closure.events, closure.direction, level as u32, set, within);
        if let Some(&known) = self.memo.of_events.saturated.get(&key(set)) {
            return Ok(known);
        }
        let result = if position.min(self.node(within).position) < own.position {
            let (term, lowest, edges) = self.zip_children(set, within, |diagrams, set, within| {
                diagrams.saturated(closure, level, set, within)
            })?;
            self.branch(term, lowest, edges)?
        } else {
            self.closed_at(closure, level, set, within, &mut |_| {})?
        };
        if is_free && self.node(result).is_simple {
            self.mark_closed(closure.events, result, own.position);
        }
        self.memo.of_events.saturated.insert(key(set), result);
        self.memo.of_events.saturated.insert(key(result), result);
        Ok(result)
    }

    /// The same where nothing above the level is tested any more. `observe` is told of every growth.
    pub(super) fn closed_at(
        &mut self,
        closure: Closure<'_>,
        level: usize,
        set: Set,
        within: Set,
        observe: &mut dyn FnMut(Addition),
    ) -> Limited<Set> {
        let events = &closure.levels[level].events;
        let mut reached = self.saturated(closure, level + 1, set, within)?;
        // The events in a row that have added nothing.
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
            if both != reached
                && (self.node(both).is_simple && self.node(reached).is_simple
                    || !self.includes(reached, added)?)
            {
                observe(Addition { event: index, source: reached, seeds, added });
                reached = self.tidy(both)?;
                idle = 0;
            }
        }
        Ok(reached)
    }

    /// `set` is closed under the events from `position` down, and so each part of it is under those at its own level.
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

    /// What leads to `set` in one step.
    pub(crate) fn predecessors(&mut self, events: EventsId, set: Set) -> Limited<Set> {
        self.stepped(events, &self.events.levels[events.index()].clone(), 0, set)
    }

    fn stepped(&mut self, events: EventsId, levels: &[Level], level: usize, set: Set) -> Limited<Set> {
        let Some(own) = levels.get(level).filter(|_| set != Set::EMPTY) else { return Ok(Set::EMPTY) };
        if let Some(&known) = self.memo.of_events.stepped.get(&(events, level as u32, set)) {
            return Ok(known);
        }
        let result = if self.node(set).position < own.position {
            self.rebuild(set, |diagrams, child| diagrams.stepped(events, levels, level, child))?
        } else {
            let mut all = self.stepped(events, levels, level + 1, set)?;
            for event in &own.events {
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
        let are_simple = self.node(from).is_simple && self.node(to).is_simple;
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
                // With relations between variables, the tests above a part may rule out what it allows.
                if connects(&parts)? && (are_simple || connects(&[(from, to)])?) {
                    found.push(event.transition);
                }
            }
        }
        found.sort_unstable();
        Ok(found)
    }

    /// The pairs of parts that the same tests above `position` lead to.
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
