//! Explains a concrete run into a closed set that contains no final configuration (Gupta and others, 2008).

use super::prover::Prover;
use crate::base::limits::{Expressible, Limited};
use crate::explore::Vertex;
use crate::model::{Formula, Part, Run, Sum};
use crate::scheduler::{Goal, StuckReason, StuckRun};
use crate::sets::{Direction, Set};

/// A condition with more disjuncts than this is too long to be useful, and is left out.
const MAX_ALTERNATIVES: usize = 64;

impl Prover<'_> {
    /// Turns one set per vertex into a goal for the user's net. A set that cannot be stated on that net is
    /// left out.
    pub(super) fn as_goal(&mut self, sets: &[Set]) -> Limited<Goal> {
        let mut cases = Vec::new();
        for (vertex, &set) in self.graph.vertices().zip(sets).filter(|entry| *entry.1 != Set::EMPTY) {
            let values = self.restored(set, self.invariant[vertex.index()])?;
            cases.extend(
                values.map(|values| Formula::all([self.linear.is_at(&self.graph.marking(vertex)), values])),
            );
        }
        Ok(Goal::Condition(Formula::any(cases).into()))
    }

    fn restored(&mut self, set: Set, care: Set) -> Limited<Option<Formula>> {
        let described = self.engine.sets.describe(set, care, MAX_ALTERNATIVES).expressible()?.flatten();
        Ok(described.and_then(|formula| self.linear.restored(&formula)))
    }

    /// Per vertex, a superset of the values that are reachable inside the `closed` sets from `values` at
    /// `vertex`.
    pub(super) fn future(&mut self, (vertex, values): (Vertex, Set), closed: &[Set]) -> Limited<Vec<Set>> {
        let mut seeds = vec![Set::EMPTY; closed.len()];
        seeds[vertex.index()] = values;
        self.enclosure(&self.flow.clone(), Direction::Forward, closed, seeds)
    }

    /// Adds to the run why it is stuck. Returns `None` unless it ends in the `stuck` sets.
    pub(super) fn explained(&mut self, run: Run, stuck: &[Set]) -> Limited<Option<StuckRun>> {
        let Some((vertex, point)) = self.end_in(&run, stuck)? else { return Ok(None) };
        let end = run.end();
        let arriving = self.arriving(vertex, stuck)?;
        let care = if self.engine.sets.includes(arriving, point)? {
            arriving
        } else {
            self.invariant[vertex.index()]
        };
        let tokens = |part: &Part| {
            if let Part::Tokens(place) = part {
                Some(Sum::constant(end.marking.tokens(*place).into()))
            } else {
                None
            }
        };
        let condition =
            self.restored(stuck[vertex.index()], care)?.map(|condition| condition.substituted(&tokens));
        let mut found = StuckRun { run, stuck_reason: None, halt: None, is_endless: false, condition };
        let halts = |id| self.graph.firings(vertex).all(|firing| firing.0 != id);
        let mut has_step = false;
        for transition in self.original.transition_ids().filter(|&id| !halts(id)) {
            has_step |= self.engine.can_fire(transition, point)?;
        }
        if self.is_whole() && !has_step {
            found.halt = Some(end);
        } else if self.is_whole() {
            self.describe_future(&mut found, (vertex, point), stuck)?;
        }
        Ok(Some(found))
    }

    /// The values that come to `vertex` at the start, or from outside the `stuck` sets.
    fn arriving(&mut self, vertex: Vertex, stuck: &[Set]) -> Limited<Set> {
        let mut all = if vertex == Vertex::START { self.initial } else { Set::EMPTY };
        for &(label, source) in self.flow.graph.neighbours(vertex, Direction::Backward) {
            let before = self.engine.sets.minus(self.invariant[source.index()], stuck[source.index()])?;
            let image = self.engine.image(self.flow.step(label), Direction::Forward, before).expressible()?;
            all = self.engine.sets.or(all, image.unwrap_or(Set::FULL))?;
        }
        self.engine.sets.and(all, self.invariant[vertex.index()])
    }

    /// Records in `found` which guards stay false, which variables may still change, and whether some
    /// transition can always fire.
    fn describe_future(&mut self, found: &mut StuckRun, start: (Vertex, Set), stuck: &[Set]) -> Limited<()> {
        let future = self.future(start, stuck)?;
        let (mut waiting, mut firing) = (Vec::new(), Vec::new());
        found.is_endless = true;
        for (vertex, &set) in self.graph.vertices().zip(&future).filter(|entry| *entry.1 != Set::EMPTY) {
            let mut halted = set;
            for (transition, _) in self.graph.firings(vertex) {
                let step = self.engine.transition_move(transition)?;
                let enabling = super::ranking::surely_before(&mut self.engine, self.linear, step, Set::FULL)
                    .expressible()?;
                halted = self.engine.sets.minus(halted, enabling.unwrap_or(Set::EMPTY))?;
                if self.engine.can_fire(transition, set)? {
                    firing.push(transition);
                } else {
                    waiting.push(transition);
                }
            }
            found.is_endless &= self.engine.sets.is_empty(halted)?;
        }
        let end = found.run.end().marking;
        let is_refused = |id: &_| {
            waiting.contains(id)
                && !firing.contains(id)
                && (self.linear.counters().next().is_none() || self.original.has_tokens(&end, *id))
        };
        let refused = self.original.transition_ids().filter(is_refused).collect();
        let changing = self
            .original
            .variable_ids()
            .filter(|&id| firing.iter().any(|&fired| self.original.transition(fired).writes(id)))
            .collect();
        found.stuck_reason = Some(StuckReason { refused, changing });
        Ok(())
    }
}
