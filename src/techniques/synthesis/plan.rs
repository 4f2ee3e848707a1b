//! The firings that each transition must give up so that every case can finish properly.
//!
//! A guard cannot see the marking. A *conflict* is a firing that is needed at one marking and harmful at another. Then
//! either the firing is refused everywhere, or the configurations where it harms are avoided. Both are tried.

use rustc_hash::FxHashMap;

use super::Split;
use super::safe::{Control, ControlProblem, Safety};
use crate::base::limits::{Limited, Stop};
use crate::checker::{FixpointProblem, FlowGraph, Reachability};
use crate::explore::{Adjacency, CutOff, Vertex};
use crate::model::{Formula, Time, TransitionId};
use crate::sets::{Direction, Engine, Set};

/// How many ways to settle conflicts are tried.
const MAX_ATTEMPTS: usize = 256;
/// Up to this attempt, a conflict that neither choice settles is tried again for just one of its valuations.
const ATTEMPTS_FOR_PARTS: usize = 32;

/// The firings and configurations that have been ruled out so far.
#[derive(Clone)]
struct Restrictions {
    /// Per transition, the firings that remain.
    allowed: Vec<Set>,
    avoided: FxHashMap<Vertex, Set>,
}

/// For a graph with a frontier: whether the caller will try again on a larger graph (`Growing`) or not (`Last`).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Horizon {
    Growing,
    Last,
}

pub(super) struct Plan {
    pub(super) splits: Vec<Split>,
    /// Per vertex, a superset of the values that the repaired net reaches.
    pub(super) reach: Vec<Set>,
}

pub(super) enum NoPlan {
    /// From these initial values no run finishes properly.
    Start(Set),
    /// Every way to settle this transition's conflict that was tried leaves a case stuck.
    Conflict(TransitionId),
    /// More effort is needed.
    Undecided,
}

pub(super) struct Synthesis<'a, 'n> {
    engine: &'a mut Engine<'n>,
    reachability: &'a Reachability<CutOff>,
    is_forbidden: Vec<bool>,
    /// Whether no run gets to the frontier.
    is_closed: bool,
    horizon: Horizon,
    attempts: usize,
}

impl<'a, 'n> Synthesis<'a, 'n> {
    pub(super) fn plan(
        engine: &'a mut Engine<'n>,
        reachability: &'a Reachability<CutOff>,
        horizon: Horizon,
    ) -> Limited<Result<Plan, NoPlan>> {
        let net = engine.net;
        let graph = &reachability.graph;
        let mut is_forbidden = vec![false; graph.len()];
        for vertex in graph.overshooting(net, &engine.budget)?.iter().chain(&graph.frontier) {
            is_forbidden[vertex.index()] = true;
        }
        let nothing =
            Restrictions { allowed: vec![Set::FULL; net.transitions.len()], avoided: FxHashMap::default() };
        let is_closed = reachability.closed(engine)?.is_some();
        Self { engine, reachability, is_forbidden, is_closed, horizon, attempts: 0 }.attempt(&nothing)
    }

    fn attempt(&mut self, restrictions: &Restrictions) -> Limited<Result<Plan, NoPlan>> {
        self.attempts += 1;
        let (flow, ends) = self.restricted_flow(restrictions)?;
        let (initial, effort) = (self.reachability.initial, self.reachability.effort);
        let reachable = &self.reachability.reach;
        let problem = ControlProblem {
            possible: &flow,
            control: Control::Full { reachable },
            initial,
            ends: &ends,
            effort,
        };
        let is_decisive = self.is_closed || (self.horizon == Horizon::Last && self.attempts > 1);
        let safe = match problem.solve(self.engine)? {
            Safety::Sets(safe) => safe,
            Safety::UnsafeStart(values) if is_decisive => return Ok(Err(NoPlan::Start(values))),
            Safety::UnsafeStart(_) | Safety::Unknown => return Ok(Err(NoPlan::Undecided)),
        };
        let reach = self.reached_within(&flow, &safe)?;
        let mut splits = vec![
            Split { kept: Set::EMPTY, refused: Set::EMPTY, wanted: Set::FULL };
            restrictions.allowed.len()
        ];
        let mut refusals = Vec::new();
        for (source, transition, target) in
            self.reachability.graph.all_firings().filter(|firing| reach[firing.0.index()] != Set::EMPTY)
        {
            let engine = &mut *self.engine;
            let split = &mut splits[transition.index()];
            let step = engine.transition_move(transition).map(|id| engine.get(id).clone())?;
            let firings = engine.sets.and(reach[source.index()], step.relation)?;
            let wanted = engine.rename(safe[target.index()], &step.writes, Time::Old, Time::New)?;
            let wanted = engine.sets.and(wanted, restrictions.allowed[transition.index()])?;
            let (kept, refused) = (engine.sets.and(firings, wanted)?, engine.sets.minus(firings, wanted)?);
            split.kept = engine.sets.or(split.kept, kept)?;
            if !engine.sets.is_empty(refused)? {
                (split.refused, split.wanted) =
                    (engine.sets.or(split.refused, refused)?, engine.sets.and(split.wanted, wanted)?);
                refusals.push((source, transition, refused));
            }
        }
        for (transition, split) in self.engine.net.transition_ids().zip(&mut splits) {
            split.kept = self.engine.sets.canonical_if_empty(split.kept)?;
            if split.refused == Set::EMPTY {
                continue;
            }
            *split = Split {
                wanted: split.wanted,
                ..Split::new(self.engine, transition, split.kept, split.refused)?
            };
            let conflict = self.engine.sets.and(split.kept, split.refused)?;
            if !self.engine.sets.is_empty(conflict)? {
                return self.settle(restrictions, (transition, conflict), &refusals);
            }
        }
        Ok(Ok(Plan { splits, reach }))
    }

    fn settle(
        &mut self,
        restrictions: &Restrictions,
        (transition, conflict): (TransitionId, Set),
        refusals: &[(Vertex, TransitionId, Set)],
    ) -> Limited<Result<Plan, NoPlan>> {
        let (mut without_firing, mut without_sources) = (restrictions.clone(), restrictions.clone());
        without_firing.allowed[transition.index()] =
            self.engine.sets.minus(restrictions.allowed[transition.index()], conflict)?;
        for &(source, _, refused) in refusals.iter().filter(|refusal| refusal.1 == transition) {
            let harmful = self.engine.sets.and(refused, conflict)?;
            let harmful =
                self.engine.exists(harmful, &self.engine.net.transition(transition).writes, Time::New)?;
            let avoided = without_sources.avoided.entry(source).or_insert(Set::EMPTY);
            *avoided = self.engine.sets.or(*avoided, harmful)?;
        }
        let mut no_plan = NoPlan::Conflict(transition);
        for choice in [without_firing, without_sources] {
            if self.attempts >= MAX_ATTEMPTS {
                return Err(Stop::Inexpressible(format!(
                    "none of {MAX_ATTEMPTS} ways to settle the needs of different markings worked"
                )));
            }
            match self.attempt(&choice)? {
                Ok(plan) => return Ok(Ok(plan)),
                Err(NoPlan::Undecided) => no_plan = NoPlan::Undecided,
                Err(_) => {}
            }
        }
        if self.is_closed
            && self.attempts < ATTEMPTS_FOR_PARTS
            && let Some(part) = self.one_of_several(conflict)?
            && let Ok(plan) = self.settle(restrictions, (transition, part), refusals)?
        {
            return Ok(Ok(plan));
        }
        Ok(Err(no_plan))
    }

    /// One valuation of a set, if it has others.
    fn one_of_several(&mut self, set: Set) -> Limited<Option<Set>> {
        let sets = &mut self.engine.sets;
        let slots = sets.support(set);
        let Some(values) = sets.pick(set, &slots)? else { return Ok(None) };
        let point = sets.satisfying(&Formula::all(
            slots.iter().zip(&values).map(|(&slot, value)| Formula::has_value(slot, value)),
        ))?;
        Ok((!sets.includes(point, set)?).then_some(point))
    }

    /// The firings that `restrictions` leave, and the configurations where a case finishes properly.
    fn restricted_flow(&mut self, restrictions: &Restrictions) -> Limited<(FlowGraph, Vec<(Vertex, Set)>)> {
        let engine = &mut *self.engine;
        let graph = &self.reachability.graph;
        let mut edges = Adjacency::default();
        let mut ends = Vec::new();
        for vertex in graph.vertices() {
            let open = if self.is_forbidden[vertex.index()] {
                Set::EMPTY
            } else {
                engine.sets.not(restrictions.avoided.get(&vertex).copied().unwrap_or(Set::EMPTY))?
            };
            ends.extend(graph.is_final(vertex).then_some((vertex, open)));
            if open == Set::EMPTY {
                edges.end_vertex();
                continue;
            }
            for (transition, target) in graph.firings(vertex) {
                engine.budget.spend(1)?;
                let step = match engine.sets.and(open, restrictions.allowed[transition.index()])? {
                    condition if condition == Set::FULL && self.attempts == 1 => {
                        engine.bundle_move(transition)?
                    }
                    condition => engine
                        .transition_move(transition)
                        .and_then(|step| engine.restricted(step, condition))?,
                };
                edges.push(step.into(), target);
            }
            edges.end_vertex();
        }
        Ok((FlowGraph::of_moves(edges), ends))
    }

    /// Per vertex, a superset of the values that a case reaches if it stays within `safe`.
    fn reached_within(&mut self, flow: &FlowGraph, safe: &[Set]) -> Limited<Vec<Set>> {
        let mut forward = FixpointProblem::new(flow, Direction::Forward, self.reachability.effort);
        forward.within = Some(safe);
        let reach =
            forward.solve(self.engine, &[(Vertex::START, self.reachability.initial)])?.over_approximation();
        reach.into_iter().zip(safe).map(|(reach, &safe)| self.engine.sets.and(reach, safe)).collect()
    }
}
