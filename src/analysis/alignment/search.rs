//! A* for the cheapest path through the product of a variant and the net.
//!
//! The search goes level by level, where a level holds the moves whose cost and estimate add up to at most its
//! number. Within a level it has a fixed order: it follows the case as far as it can before it goes back. Once the
//! least cost is known, that level is searched again from the start, so the path that is returned is the first of
//! that cost in this order, whatever the estimates were.
//!
//! Only a logged value that has restricted some step is ever changed. That loses nothing: without its other changes,
//! a cheapest path would be cheaper still, so it must fail on a lower level at one of those values.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Ending;
use super::control_flow::Goal;
use super::covered::Covered;
use super::estimate::Estimate;
use super::finishing::Finishing;
use super::product::{Edge, Ends, Product, Variant};
use super::values::{ValueId, ValuesId};
use crate::base::id_type;
use crate::base::limits::Limited;
use crate::base::outcome::Outcome;
use crate::model::VariableId;
use crate::scheduler::Scheduler;
use crate::sets::Engine;

id_type!(NodeId);

/// A linear program takes about as long as this many moves for each node of the net.
const MOVES_PER_PROGRAM_AND_NODE: usize = 8;
const MOVES_BETWEEN_MEMORY_CHECKS: usize = 1 << 12;

pub(in crate::analysis) enum Found {
    Cheapest(Path),
    /// There is no path within the limit on the cost.
    Nothing,
    OutOfMoves,
    /// A guard could not be followed exactly. `best` is the cost of the cheapest path that was found.
    Inexact {
        best: Option<u32>,
    },
}

pub(in crate::analysis) struct Path {
    pub(in crate::analysis) cost: u32,
    pub(in crate::analysis) edges: Vec<Edge>,
}

#[derive(Clone, Copy)]
pub(in crate::analysis) struct Limits {
    /// How many moves may be tried. They are counted, so a case gets the same result in any log.
    pub(in crate::analysis) moves: usize,
    pub(in crate::analysis) cost: u32,
}

struct Node {
    parent: Option<NodeId>,
    edge: Edge,
    ends: Ends,
    position: u32,
    cost: u32,
    /// How many steps have been taken since the last event.
    detour: u32,
}

#[derive(Clone, Copy)]
enum Attempt {
    /// Further changes of its values concern only variables after the one that was changed last.
    Follow { edge: Edge, last_changed: Option<VariableId> },
    /// Stands for all moves from the node that leave out an event or add a visible step. Most are never needed.
    Deviate,
}

#[derive(Clone, Copy)]
struct Candidate {
    from: Option<NodeId>,
    attempt: Attempt,
    /// Of the path up to and with this move.
    cost: u32,
}

/// The greatest comes first: the least rounds of a detour, the furthest into the case, the cheapest, by the kind of
/// move, and the oldest. The first and the last keep an endless loop of free steps from hiding other paths.
type Priority = (Reverse<u32>, u32, Reverse<(u32, u8, u32)>);

/// The tables of a search. They are kept between searches only for their allocations.
#[derive(Default)]
pub(super) struct Tables {
    nodes: Vec<Node>,
    candidates: Vec<Candidate>,
    this_level: BinaryHeap<Priority>,
    /// Candidates by index, each with the least level on which it is due.
    later_levels: Vec<(u32, u32)>,
    /// The least cost at which each state was reached, and the pass in which it last was.
    best: FxHashMap<(Ends, u32), (u32, u32)>,
    /// What loops have reached in this pass, by the position in the case and the cost.
    covered: FxHashMap<(u32, u32), Covered>,
    restricting: FxHashSet<ValueId>,
}

pub(in crate::analysis) struct Search<'a, 'n> {
    product: &'a mut Product<'n>,
    finishing: &'a mut Finishing,
    variant: &'a Variant,
    ending: Ending,
    limits: Limits,
    tables: &'a mut Tables,
    estimate: Estimate,
    /// No path is cheaper than this, unless it passes an inexact step.
    level: u32,
    pass: u32,
    moves: usize,
    next_refinement: usize,
    /// The first level on which a step could not be followed exactly.
    inexact_level: Option<u32>,
}

enum LevelEnd {
    Goal(NodeId),
    Exhausted,
    OutOfMoves,
}

impl<'a, 'n> Search<'a, 'n> {
    pub(super) fn new(
        (product, finishing): (&'a mut Product<'n>, &'a mut Finishing),
        (variant, ending): (&'a Variant, Ending),
        limits: Limits,
        tables: &'a mut Tables,
    ) -> Self {
        // Clearing a table takes time for its capacity, which one hard case would make every later case pay.
        if tables.best.capacity() > MOVES_BETWEEN_MEMORY_CHECKS {
            *tables = Tables::default();
        }
        tables.best.clear();
        tables.restricting.clear();
        let (estimate, level, pass, moves, next_refinement, inexact_level) = Default::default();
        let mut search = Self {
            product,
            finishing,
            variant,
            ending,
            limits,
            tables,
            estimate,
            level,
            pass,
            moves,
            next_refinement,
            inexact_level,
        };
        search.postpone_refinement();
        search
    }

    /// A cost that no path is below, also after an error.
    pub(in crate::analysis) fn lower_bound(&self) -> u32 {
        self.inexact_level.unwrap_or(self.level)
    }

    pub(in crate::analysis) fn run(&mut self, scheduler: &mut Scheduler<'_>) -> Limited<Found> {
        self.begin_pass();
        let mut is_first_level = true;
        loop {
            let changeable = self.tables.restricting.len();
            match self.search_level(scheduler)? {
                LevelEnd::OutOfMoves => return Ok(Found::OutOfMoves),
                LevelEnd::Goal(node) if self.lower_bound() < self.level => {
                    return Ok(Found::Inexact { best: Some(self.tables.nodes[node.index()].cost) });
                }
                LevelEnd::Goal(node) if is_first_level => return Ok(Found::Cheapest(self.path_to(node))),
                LevelEnd::Goal(_) => {
                    // The cost is known, so only the order is left to settle, and that must not be given up.
                    self.limits.moves = usize::MAX;
                    is_first_level = true;
                    self.begin_pass();
                }
                LevelEnd::Exhausted
                    if self.level < self.limits.cost && self.tables.restricting.len() > changeable =>
                {
                    // No change is affordable on level 0, so searching it again would find the same.
                    self.level = self.level.max(1);
                    is_first_level = true;
                    self.begin_pass();
                }
                LevelEnd::Exhausted => {
                    is_first_level = false;
                    if !self.begin_next_level() {
                        return Ok(if self.inexact_level.is_some() {
                            Found::Inexact { best: None }
                        } else {
                            Found::Nothing
                        });
                    }
                }
            }
        }
    }

    fn begin_pass(&mut self) {
        self.pass += 1;
        self.tables.nodes.clear();
        self.tables.covered.clear();
        self.tables.candidates.clear();
        self.tables.this_level.clear();
        self.tables.later_levels.clear();
        self.offer(None, Attempt::Follow { edge: Edge::Start(self.variant.inputs), last_changed: None }, 0);
    }

    fn begin_next_level(&mut self) -> bool {
        let next = self.tables.later_levels.iter().map(|&(_, level)| level).min();
        let Some(level) = next.filter(|&level| level <= self.limits.cost) else { return false };
        self.level = level;
        for (index, due) in std::mem::take(&mut self.tables.later_levels) {
            self.enqueue(index, due);
        }
        true
    }

    fn offer(&mut self, from: Option<NodeId>, attempt: Attempt, cost: u32) {
        self.tables.candidates.push(Candidate { from, attempt, cost });
        self.enqueue(self.tables.candidates.len() as u32 - 1, cost);
    }

    fn enqueue(&mut self, index: u32, level: u32) {
        if level > self.level {
            return self.tables.later_levels.push((index, level));
        }
        let Candidate { from, attempt, cost } = self.tables.candidates[index as usize];
        let rank = match attempt {
            Attempt::Follow { edge: Edge::Start(_) | Edge::Both(..), .. } => 0,
            Attempt::Deviate => 1,
            Attempt::Follow { edge: Edge::Step(_), .. } => 2,
            Attempt::Follow { edge: Edge::Event, .. } => 3,
        };
        let node = from.map(|node| &self.tables.nodes[node.index()]);
        let (rounds, progress) = node.map_or((0, 0), |node| (self.rounds(node.detour), 1 + node.position));
        self.tables.this_level.push((Reverse(rounds), progress, Reverse((cost, rank, index))));
    }

    /// A detour of more steps than the net has transitions must have gone round a loop.
    fn rounds(&self, detour: u32) -> u32 {
        detour / (self.product.net.transitions.len() as u32 + 1)
    }

    /// Whether a state has no new valuation, or none from which the net can finish. Both tests cost far more than
    /// a move, so they are made only in a loop, which may never end.
    fn is_needless(
        &mut self,
        scheduler: &mut Scheduler<'_>,
        ends: Ends,
        position_and_cost: (u32, u32),
    ) -> Limited<bool> {
        let covered = self.tables.covered.entry(position_and_cost).or_default();
        if !covered.insert(&mut scheduler.context.engine, self.product, ends)? {
            return Ok(true);
        }
        let is_stuck =
            self.finishing.can_finish(scheduler, &[self.product.configurations(ends)])? == Outcome::Fails;
        if is_stuck {
            self.tables.restricting.extend(self.product.data.known_values(ends.data));
        }
        Ok(is_stuck)
    }

    fn search_level(&mut self, scheduler: &mut Scheduler<'_>) -> Limited<LevelEnd> {
        while let Some((.., Reverse((_, _, index)))) = self.tables.this_level.pop() {
            let engine = &scheduler.context.engine;
            self.moves += 1;
            engine.budget.spend(1)?;
            if self.moves > self.limits.moves {
                return Ok(LevelEnd::OutOfMoves);
            }
            if self.moves.is_multiple_of(MOVES_BETWEEN_MEMORY_CHECKS) {
                engine.budget.hold(self.bytes())?;
            }
            let Candidate { from, attempt, cost } = self.tables.candidates[index as usize];
            match (attempt, from) {
                (Attempt::Deviate, Some(node)) => self.offer_deviations(engine, node)?,
                (Attempt::Deviate, None) => {}
                (Attempt::Follow { edge, last_changed }, _) => {
                    let level = cost + self.estimate_after(engine, from, edge)?;
                    if level > self.level {
                        self.enqueue(index, level);
                        continue;
                    }
                    self.offer_changes(from, (edge, last_changed), cost);
                    if let Some(goal) = self.follow(scheduler, from, edge, cost)? {
                        return Ok(LevelEnd::Goal(goal));
                    }
                }
            }
        }
        Ok(LevelEnd::Exhausted)
    }

    fn bytes(&self) -> usize {
        let Tables { nodes, candidates, best, .. } = &*self.tables;
        size_of_val(&nodes[..])
            + 2 * size_of_val(&candidates[..])
            + best.capacity() * size_of::<[u32; 6]>()
            + self.product.bytes()
    }

    /// The state before a move, and how many events are aligned after it.
    fn around(&self, from: Option<NodeId>, edge: Edge) -> (Option<Ends>, u32) {
        let node = from.map(|node| &self.tables.nodes[node.index()]);
        let has_event = matches!(edge, Edge::Both(..) | Edge::Event);
        (node.map(|node| node.ends), node.map_or(0, |node| node.position) + u32::from(has_event))
    }

    fn postpone_refinement(&mut self) {
        let nodes = self.product.net.places.len() + self.product.net.transitions.len();
        self.next_refinement =
            self.moves + MOVES_PER_PROGRAM_AND_NODE * nodes + self.variant.events.len() + self.moves / 8;
    }

    fn estimate_after(&mut self, engine: &Engine<'_>, from: Option<NodeId>, edge: Edge) -> Limited<u32> {
        let (before, position) = self.around(from, edge);
        let marking = Product::marking_after(before, edge);
        if self.moves >= self.next_refinement {
            self.postpone_refinement();
            let state = (self.product.flow.marking(marking), position as usize);
            self.estimate.refine(self.product, (self.variant, self.ending), state, &engine.budget)?;
        }
        Ok(self.estimate.at(self.product.flow.marking(marking), position as usize))
    }

    /// Offers the same move with one more of its logged values changed.
    fn offer_changes(
        &mut self,
        from: Option<NodeId>,
        (edge, last_changed): (Edge, Option<VariableId>),
        cost: u32,
    ) {
        let (Edge::Start(kept) | Edge::Both(_, kept)) = edge else { return };
        if kept == ValuesId::NONE || self.tables.restricting.is_empty() {
            return;
        }
        let (net, classes) = (self.product.net, &self.product.data.classes);
        let restricting = classes.list(kept).iter().filter(|value| self.tables.restricting.contains(value));
        let mut variables: Vec<VariableId> =
            restricting.map(|&value| net.owner(classes.variable(value))).collect();
        variables.sort_unstable();
        variables.dedup();
        for variable in variables.into_iter().filter(|&variable| Some(variable) > last_changed) {
            let rest = self.product.data.classes.without(kept, variable);
            let edge = match edge {
                Edge::Both(firing, _) if net.transition(firing.transition).writes(variable) => {
                    Edge::Both(firing, rest)
                }
                Edge::Start(_) => Edge::Start(rest),
                _ => continue,
            };
            self.offer(from, Attempt::Follow { edge, last_changed: Some(variable) }, cost + 1);
        }
    }

    /// Makes the move, offers those after it, and gives the new node if that ends an alignment.
    fn follow(
        &mut self,
        scheduler: &mut Scheduler<'_>,
        from: Option<NodeId>,
        edge: Edge,
        cost: u32,
    ) -> Limited<Option<NodeId>> {
        let (before, position) = self.around(from, edge);
        let (ends, step) = self.product.follow(&mut scheduler.context.engine, before, edge)?;
        self.tables.restricting.extend(step.restricting);
        if !step.is_exact {
            self.inexact_level.get_or_insert(self.level);
        }
        let Some(ends) = ends else { return Ok(None) };
        let best = self.tables.best.entry((ends, position)).or_insert((u32::MAX, 0));
        if cost > best.0 || *best == (cost, self.pass) {
            return Ok(None);
        }
        *best = (cost, self.pass);
        let detour = match (edge, from) {
            (Edge::Step(_), Some(parent)) => self.tables.nodes[parent.index()].detour + 1,
            _ => 0,
        };
        if self.rounds(detour) > 0 && self.is_needless(scheduler, ends, (position, cost))? {
            return Ok(None);
        }
        let node = NodeId::new(self.tables.nodes.len());
        self.tables.nodes.push(Node { parent: from, edge, ends, position, cost, detour });

        let goal = self.variant.goal(position as usize);
        if goal == Some(Goal::Finish) && self.product.flow.is_final(ends.marking) {
            return Ok(Some(node));
        }
        let are_steps_free = goal == Some(Goal::Finish) && self.ending == Ending::WhereItCanFinish;
        if !are_steps_free {
            self.offer(Some(node), Attempt::Deviate, cost + 1);
        }
        let Some(goal) = goal else { return Ok(None) };
        for &firing in self.product.flow.firings(ends.marking, goal, &scheduler.context.budget)?.iter() {
            let edge = match self.product.flow.label_of(firing.transition) {
                Some(label) if goal == Goal::Fire(label) => {
                    Edge::Both(firing, self.variant.events[position as usize].values)
                }
                Some(_) if !are_steps_free => continue,
                _ => Edge::Step(firing),
            };
            self.offer(Some(node), Attempt::Follow { edge, last_changed: None }, cost);
        }
        Ok(None)
    }

    fn offer_deviations(&mut self, engine: &Engine<'_>, from: NodeId) -> Limited<()> {
        let Node { edge, ends, position, cost, .. } = self.tables.nodes[from.index()];
        let goal = self.variant.goal(position as usize);
        if let Some(goal) = goal {
            for &firing in self.product.flow.firings(ends.marking, goal, &engine.budget)?.iter() {
                let step_cost = self.product.step_cost(firing.transition);
                if step_cost > 0 {
                    self.offer(
                        Some(from),
                        Attempt::Follow { edge: Edge::Step(firing), last_changed: None },
                        cost + step_cost,
                    );
                }
            }
        }
        // An event that is left out after a step could as well be left out before it.
        if goal != Some(Goal::Finish) && !matches!(edge, Edge::Step(_)) {
            self.offer(Some(from), Attempt::Follow { edge: Edge::Event, last_changed: None }, cost + 1);
        }
        Ok(())
    }

    fn path_to(&self, end: NodeId) -> Path {
        let nodes = &self.tables.nodes;
        let backward = std::iter::successors(Some(end), |node| nodes[node.index()].parent);
        let mut edges: Vec<Edge> = backward.map(|node| nodes[node.index()].edge).collect();
        edges.reverse();
        Path { cost: nodes[end.index()].cost, edges }
    }
}
