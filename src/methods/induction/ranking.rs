//! Values from which a case can surely get to a goal, however many rounds of a loop that takes.
//!
//! Take a set Y at the head of a loop, a ranking function f (the *rank*) and its least decrease d (the
//! *fall*). Suppose that from each value in Y a case can get to the goal, or back into Y with f lower by at
//! least d but not negative, and d positive and no smaller. The return into Y cannot go on for ever, so all
//! of Y can get to the goal (after Podelski and Rybalchenko, 2004). Getting back is a goal like any other,
//! with the old rank and fall as parameters, so loops inside loops are ranked in the same way. A step counts
//! only if it can be taken whatever values the products have.

use super::candidates::{Candidate, Trend, candidates, moving, trend};
use super::enclosure::union;
use super::linear_net::{LinearNet, MOST_NESTED};
use super::loops::{Cycle, Loop};
use crate::base::limits::{Expressible, Limited};

use crate::checker::FlowGraph;
use crate::checker::certificate::{Descent, Inference, Mover};
use crate::explore::{Effort, Vertex};
use crate::model::{Sort, Sum, Time};
use crate::sets::{Direction, Engine, MoveId, Replacement, Set};

/// The most passes over a loop that computes no values.
const MOST_PASSES: usize = 64;

/// Per vertex, values from which the goal can certainly be reached, with the inferences that prove it.
#[derive(Clone)]
pub(super) struct Attractor {
    pub(super) sets: Vec<Set>,
    pub(super) proof: Vec<Inference>,
}

pub(super) struct Ranking<'a> {
    pub(super) linear: &'a LinearNet,
    pub(super) flow: &'a FlowGraph,
    /// Per vertex, the values that matter. No step may leave them.
    pub(super) within: &'a [Set],
    pub(super) effort: Effort,
}

/// The values from which `step` can lead into `target`, for all values of the products that their laws allow.
pub(super) fn surely_before(
    engine: &mut Engine<'_>,
    linear: &LinearNet,
    step: MoveId,
    target: Set,
) -> Limited<Set> {
    let firing = engine.get(step).clone();
    let movers = firing.transitions.first().map_or(&[][..], |id| &linear.movers[id.index()]);
    if movers.is_empty() || target == Set::EMPTY {
        return engine.image(step, Direction::Backward, target);
    }
    let target = engine.rename(target, &firing.writes, Time::Old, Time::New)?;
    let mut allowed = engine.sets.and(firing.relation, target)?;
    for mover in Mover::completed(movers, &firing.writes).iter().rev() {
        allowed = mover.eliminated(engine, allowed)?;
    }
    engine.sets.tidy(allowed)
}

/// The state of the search for ranks at one level of nesting.
#[derive(Clone, Copy)]
struct Nesting<'c> {
    level: usize,
    /// The values with which no outer rank has risen.
    region: Set,
    /// The cycles that are left to rank, because no outer rank lowers them.
    cycles: &'c [&'c Cycle],
}

impl Ranking<'_> {
    pub(super) fn grow(&self, engine: &mut Engine<'_>, attractor: &mut Attractor) -> Limited<()> {
        for members in self.flow.graph.components().along(Direction::Backward) {
            let Some(component) = Loop::new(engine, self.flow, members)? else {
                self.pass(engine, members, attractor)?;
                continue;
            };
            if component.changing.is_empty() {
                self.passes(engine, &component, attractor, MOST_PASSES)?;
                continue;
            }
            self.pass(engine, &component.members, attractor)?;
            let cycles: Vec<&Cycle> = component.cycles.iter().collect();
            self.rank_all(
                engine,
                &component,
                attractor,
                Nesting { level: 0, region: Set::FULL, cycles: &cycles },
            )?;
            if !self.passes(engine, &component, attractor, 2)?
                && !self.rank_parts(engine, &component, attractor)?
            {
                self.passes(engine, &component, attractor, 2 << (2 * self.effort.level()))?;
            }
        }
        Ok(())
    }

    /// At each of the `members`, adds the values from which one step leads into the attractor. Returns
    /// whether any were added.
    fn pass(&self, engine: &mut Engine<'_>, members: &[Vertex], attractor: &mut Attractor) -> Limited<bool> {
        let known = attractor.proof.len();
        for &vertex in members.iter().rev().filter(|vertex| self.within[vertex.index()] != Set::EMPTY) {
            for (step, cause) in self.flow.leaving(vertex) {
                engine.budget.spend(1)?;
                let before =
                    surely_before(engine, self.linear, step, attractor.sets[cause.index()]).expressible()?;
                let set = engine.sets.and(before.unwrap_or(Set::EMPTY), self.within[vertex.index()])?;
                if !engine.sets.includes(attractor.sets[vertex.index()], set)? {
                    self.add(engine, attractor, vertex, set)?;
                    attractor.proof.push(Inference::Step { vertex, set, step, cause });
                }
            }
        }
        Ok(attractor.proof.len() > known)
    }

    fn add(
        &self,
        engine: &mut Engine<'_>,
        attractor: &mut Attractor,
        vertex: Vertex,
        set: Set,
    ) -> Limited<()> {
        let (known, all) = (attractor.sets[vertex.index()], self.within[vertex.index()]);
        let both = if engine.sets.includes(set, known)? { set } else { union(engine, known, set)? };
        attractor.sets[vertex.index()] = if engine.sets.includes(both, all)? { all } else { both };
        Ok(())
    }

    /// Repeats `pass` up to `most` times. Returns whether a fixpoint was reached.
    fn passes(
        &self,
        engine: &mut Engine<'_>,
        component: &Loop,
        attractor: &mut Attractor,
        most: usize,
    ) -> Limited<bool> {
        for _ in 0..most {
            if !self.pass(engine, &component.members, attractor)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// At each loop head, searches for nested ranking functions that cover the whole region.
    fn rank_all(
        &self,
        engine: &mut Engine<'_>,
        component: &Loop,
        attractor: &mut Attractor,
        nesting: Nesting<'_>,
    ) -> Limited<()> {
        let net = engine.net;
        let Nesting { level, region, cycles } = nesting;
        if level >= MOST_NESTED {
            return Ok(());
        }
        for &head in &component.heads {
            let (here, later): (Vec<&Cycle>, Vec<&Cycle>) =
                cycles.iter().filter(|cycle| cycle.head >= head).partition(|cycle| cycle.head == head);
            let set = engine.sets.and(self.within[head.index()], region)?;
            if here.is_empty() || engine.sets.includes(attractor.sets[head.index()], set)? {
                continue;
            }
            let tried = if level == 0 { 4 } else { 2 } << self.effort.level();
            for candidate in candidates(engine, component, &here, !self.linear.is_exact(), self.effort)
                .into_iter()
                .take(tried)
            {
                let is_left = |cycle: &&Cycle| {
                    matches!(trend(net, cycle, &candidate.rank), Trend::Stays | Trend::Rises)
                };
                let rest: Vec<&Cycle> =
                    here.iter().copied().filter(is_left).chain(later.iter().copied()).collect();
                let mut descent = self.descent(engine, (head, set), candidate, level);
                let has_not_risen = engine.sets.satisfying(&descent.has_not_risen())?;
                let inner = Nesting {
                    level: level + 1,
                    region: engine.sets.and(region, has_not_risen)?,
                    cycles: &rest,
                };
                if self.failing(engine, component, attractor, &mut descent, inner).expressible()?
                    == Some(Set::EMPTY)
                {
                    self.accept(engine, attractor, descent)?;
                    if component.members.len() > 1 {
                        self.passes(engine, component, attractor, 1)?;
                    }
                    break;
                }
            }
        }
        Ok(())
    }

    /// Looks for parts of the invariant that one rank covers. Returns whether nothing more can be added.
    fn rank_parts(
        &self,
        engine: &mut Engine<'_>,
        component: &Loop,
        attractor: &mut Attractor,
    ) -> Limited<bool> {
        let net = engine.net;
        for cycles in component.cycles.chunk_by(|a, b| a.head == b.head) {
            let head = cycles[0].head;
            for candidate in
                candidates(engine, component, &Vec::from_iter(cycles), !self.linear.is_exact(), self.effort)
                    .into_iter()
                    .take(4 << self.effort.level())
            {
                let moving = moving(net, component, &candidate.rank);
                let unknown = engine.sets.minus(self.within[head.index()], attractor.sets[head.index()])?;
                let mut descent = self.descent(engine, (head, unknown), candidate, 0);
                let can_fall = engine.sets.satisfying(&descent.can_fall())?;
                descent.set = engine.sets.and(unknown, can_fall)?;
                // A value that fails is likely to fail in every round, so later attempts also drop the values that differ from it in changing variables only.
                for forgotten in [&[][..], &moving, &component.changing, &[]] {
                    if engine.sets.is_empty(descent.set)? {
                        break;
                    }
                    let inner = Nesting { level: 1, region: Set::FULL, cycles: &[] };
                    let Some(failing) =
                        self.failing(engine, component, attractor, &mut descent, inner).expressible()?
                    else {
                        break;
                    };
                    if failing == Set::EMPTY {
                        self.accept(engine, attractor, descent)?;
                        if self.passes(engine, component, attractor, 2)? {
                            return Ok(true);
                        }
                        break;
                    }
                    let failing =
                        engine.exists(failing, forgotten, Time::Old).expressible()?.unwrap_or(failing);
                    let rest = engine.sets.minus(descent.set, failing)?;
                    descent.set = engine.sets.tidy(rest)?;
                }
            }
        }
        Ok(false)
    }

    fn accept(&self, engine: &mut Engine<'_>, attractor: &mut Attractor, descent: Descent) -> Limited<()> {
        self.add(engine, attractor, descent.vertex, descent.set)?;
        attractor.proof.push(Inference::Descent(Box::new(descent)));
        Ok(())
    }

    /// A descent that is yet to be shown.
    fn descent(
        &self,
        engine: &Engine<'_>,
        (vertex, set): (Vertex, Set),
        Candidate { rank, fall }: Candidate,
        level: usize,
    ) -> Descent {
        let is_whole = |sum: &Sum| {
            sum.denominator().is_one()
                && sum.slots().iter().all(|slot| engine.net.variable(slot.variable).sort.is_integer())
        };
        let sort = if is_whole(&rank) && is_whole(&fall) { Sort::Integer } else { Sort::Real };
        Descent {
            vertex,
            set,
            rank,
            fall,
            parameters: self.linear.parameters(level, sort),
            target: Set::EMPTY,
            proof: Vec::new(),
        }
    }

    /// Fills in the proof of `descent`, and returns its values that the proof does not cover; [`Set::EMPTY`] itself if there are none.
    fn failing(
        &self,
        engine: &mut Engine<'_>,
        component: &Loop,
        attractor: &Attractor,
        descent: &mut Descent,
        nesting: Nesting<'_>,
    ) -> Limited<Set> {
        let head = descent.vertex.index();
        let is_lower = engine.sets.satisfying(&descent.is_lower())?;
        descent.target = engine.sets.and(descent.set, is_lower)?;
        let mut inner = Attractor { sets: attractor.sets.clone(), proof: Vec::new() };
        inner.sets[head] = engine.sets.or(inner.sets[head], descent.target)?;
        let passes = 1
            + usize::from(component.members.len() > component.heads.len())
            + self.effort.level() as usize / 2;
        // Inner loops at the same head find the target there, and a step before it would only clutter their sets.
        if component.members.len() > 1 || nesting.cycles.is_empty() {
            self.passes(engine, component, &mut inner, passes)?;
        }
        self.rank_all(engine, component, &mut inner, nesting)?;
        descent.proof = inner.proof;
        let values = descent.values_of_parameters().map(|(slot, sum)| (slot, Replacement::Sum(sum)));
        let returning = engine.sets.substitute(inner.sets[head], &values)?;
        let failing = engine.sets.minus(descent.set, returning)?;

        engine.sets.canonical_if_empty(failing)
    }
}
