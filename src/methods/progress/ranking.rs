//! Ranks the places backwards from the end of the net, to show that for all values some step leads closer to the end.
//!
//! A *decision* is a set of transitions that need the same tokens. It is *settled* once, for all values, one
//! of them leads to ranked places only, alone or followed by a second transition that its output tokens
//! enable. A place gets the next rank once all decisions that need it are settled. So each such step replaces
//! a token by tokens of lower rank.

use crate::techniques::local_values::Ranges;
use indexmap::IndexMap;

use crate::base::limits::Limited;
use crate::model::{Marking, TransitionId};
use crate::scheduler::Context;
use crate::sets::{Direction, Set};

/// A transition, and perhaps the one that fires right after it.
type Stride = (TransitionId, Option<TransitionId>);

/// A test that no reachable configuration has the given tokens together with values in the given set.
pub(super) type IsUnreachable<'a> = &'a mut dyn FnMut(&mut Context<'_>, &Marking, Set) -> Limited<bool>;

#[derive(Default)]
struct Decision {
    members: Vec<TransitionId>,
    /// The strides that lead to ranked places, and that are not yet in `covered`.
    ready: Vec<Stride>,
    covered: Option<Set>,
    /// The values that are not covered, if they are yet to be shown unreachable.
    doubt: Option<Set>,
    is_settled: bool,
}

pub(super) struct Ranking {
    decisions: IndexMap<Marking, Decision>,
    ranges: Ranges,
}

impl Ranking {
    pub(super) fn new(context: &Context<'_>) -> Limited<Self> {
        context.budget.spend(2 * context.net.transitions.len())?;
        let mut decisions = IndexMap::<Marking, Decision>::new();
        for id in context.net.transition_ids() {
            decisions.entry(context.net.transition(id).arcs.inputs.clone()).or_default().members.push(id);
        }
        Ok(Self { decisions, ranges: Ranges::default() })
    }

    /// The decisions at which some values may enable nothing at all.
    pub(super) fn gaps(&mut self, context: &mut Context<'_>) -> Limited<Vec<(Marking, Set)>> {
        let mut gaps = Vec::new();
        for index in 0..self.decisions.len() {
            let strides: Vec<Stride> = self.decisions[index].members.iter().map(|&id| (id, None)).collect();
            let covered = enabling(context, Set::EMPTY, &strides)?;
            let rest = self.uncovered(context, covered)?;
            if rest != Set::EMPTY {
                gaps.extend(self.decisions.get_index(index).map(|(tokens, _)| (tokens.clone(), rest)));
            }
        }
        Ok(gaps)
    }

    fn uncovered(&mut self, context: &mut Context<'_>, covered: Set) -> Limited<Set> {
        let rest = context.engine.sets.not(covered)?;
        self.ranges.narrowed(context, rest)
    }

    /// Whether every decision can be settled.
    pub(super) fn complete(
        &mut self,
        context: &mut Context<'_>,
        is_unreachable: IsUnreachable<'_>,
    ) -> Limited<bool> {
        let mut queue = Queue::new(context, &self.decisions)?;
        loop {
            while let Some((index, stride)) = queue.ready.pop() {
                self.decisions[index].ready.push(stride);
                queue.touched.insert(index);
            }
            let mut settled = Vec::new();
            for index in std::mem::take(&mut queue.touched) {
                let decision = &mut self.decisions[index];
                if decision.is_settled {
                    continue;
                }
                let covered = enabling(
                    context,
                    decision.covered.unwrap_or(Set::EMPTY),
                    &std::mem::take(&mut decision.ready),
                )?;
                decision.covered = Some(covered);
                let rest = self.uncovered(context, covered)?;
                self.decisions[index].doubt = Some(rest);
                if rest == Set::EMPTY {
                    settled.push(index);
                }
            }
            if settled.is_empty() {
                settled.extend(self.settled_by_invariants(context, is_unreachable)?);
            }
            if settled.is_empty() {
                return Ok(self.decisions.values().all(|decision| decision.is_settled));
            }
            for index in settled {
                queue.settle(context, &mut self.decisions, index)?;
            }
        }
    }

    fn settled_by_invariants(
        &mut self,
        context: &mut Context<'_>,
        is_unreachable: IsUnreachable<'_>,
    ) -> Limited<Option<usize>> {
        context.budget.spend(self.decisions.len() / 8)?;
        for (index, (tokens, decision)) in self.decisions.iter_mut().enumerate() {
            if let Some(rest) = decision.doubt.take()
                && !decision.is_settled
                && is_unreachable(context, tokens, rest)?
            {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }
}

/// The union of `covered` and the values with which one of the strides can be taken.
fn enabling(context: &mut Context<'_>, mut covered: Set, strides: &[Stride]) -> Limited<Set> {
    let engine = &mut context.engine;
    for &(first, second) in strides {
        if covered == Set::FULL {
            break;
        }
        let mut values = Set::FULL;
        for transition in second.into_iter().chain([first]) {
            let step = engine.transition_move(transition)?;
            values = engine.image(step, Direction::Backward, values)?;
        }
        covered = engine.sets.or(covered, values)?;
    }
    Ok(covered)
}

/// The strides that wait for places to be ranked.
struct Queue {
    /// Each with its decision, and the number of places that it waits for.
    strides: Vec<(usize, Stride, usize)>,
    /// Per place, the indices of the strides that wait for it.
    waiting: Vec<Vec<usize>>,
    /// Per place, the decisions that need a token on it.
    needed_by: Vec<Vec<usize>>,
    /// Per place, how many of the decisions that need it are not settled. At zero, the place is ranked.
    unsettled: Vec<usize>,
    ready: Vec<(usize, Stride)>,
    touched: indexmap::IndexSet<usize>,
}

impl Queue {
    fn new(context: &Context<'_>, decisions: &IndexMap<Marking, Decision>) -> Limited<Self> {
        let net = context.net;
        let neighbours = context.structure.neighbours();
        let mut needed_by = vec![Vec::new(); net.places.len()];
        for (index, tokens) in decisions.keys().enumerate() {
            for place in tokens.places() {
                needed_by[place.index()].push(index);
            }
        }
        let unsettled = needed_by.iter().map(Vec::len).collect();
        let waiting = vec![Vec::new(); net.places.len()];
        let mut queue = Self {
            strides: Vec::new(),
            waiting,
            needed_by,
            unsettled,
            ready: Vec::new(),
            touched: Default::default(),
        };
        for (index, (tokens, decision)) in decisions.iter().enumerate() {
            for &first in &decision.members {
                let outputs = &net.transition(first).arcs.outputs;
                queue.add(index, (first, None), tokens, outputs);
                // If the first step writes nothing, it cannot help to satisfy the guard of a second step.
                if net.transition(first).writes.is_empty() {
                    continue;
                }
                for place in outputs.places() {
                    for &second in &neighbours.consumers[place.index()] {
                        context.budget.spend(2 + outputs.entries().len())?;
                        let arcs = &net.transition(second).arcs;
                        if outputs.covers(&arcs.inputs) {
                            let after = outputs
                                .beyond(&arcs.inputs)
                                .entries()
                                .iter()
                                .chain(arcs.outputs.entries())
                                .copied()
                                .collect();
                            queue.add(index, (first, Some(second)), tokens, &after);
                        }
                    }
                }
            }
        }
        Ok(queue)
    }

    fn add(&mut self, decision: usize, stride: Stride, before: &Marking, after: &Marking) {
        if after.covers(before) {
            return;
        }
        let mut missing = 0;
        for place in after.beyond(before).places().filter(|place| self.unsettled[place.index()] > 0) {
            self.waiting[place.index()].push(self.strides.len());
            missing += 1;
        }
        self.strides.push((decision, stride, missing));
        if missing == 0 {
            self.ready.push((decision, stride));
        }
    }

    /// Settles a decision, and every decision that needs at least its tokens: wherever such a decision has
    /// its tokens, this one can take its step.
    fn settle(
        &mut self,
        context: &Context<'_>,
        decisions: &mut IndexMap<Marking, Decision>,
        index: usize,
    ) -> Limited<()> {
        let Some(tokens) = decisions.get_index(index).map(|(tokens, _)| tokens.clone()) else {
            return Ok(());
        };
        let sharing =
            tokens.places().next().map(|place| self.needed_by[place.index()].clone()).unwrap_or_default();
        context.budget.spend(1 + sharing.len())?;
        for other in sharing {
            let Some((needed, decision)) = decisions.get_index_mut(other) else { continue };
            if !needed.covers(&tokens) || std::mem::replace(&mut decision.is_settled, true) {
                continue;
            }
            for place in needed.places() {
                self.unsettled[place.index()] -= 1;
                if self.unsettled[place.index()] == 0 {
                    self.rank(place.index());
                }
            }
        }
        Ok(())
    }

    fn rank(&mut self, place: usize) {
        for waiting in std::mem::take(&mut self.waiting[place]) {
            let (decision, stride, missing) = &mut self.strides[waiting];
            *missing -= 1;
            if *missing == 0 {
                self.ready.push((*decision, *stride));
            }
        }
    }
}
