//! Whether a net can be made sound by changing only some guards.
//!
//! This is posed as supervisory control. A supervisor may allow or refuse each firing of the `free` transitions, whose
//! guards may change, and must accept all other firings. It sees the marking, which a guard does not, so it can do all
//! that guards can. Hence if an initial configuration is not safe (see `safe.rs`), changing those guards is not enough.

use std::rc::Rc;

use super::safe::{Control, ControlProblem, Safety};
use crate::base::limits::{Expressible, Limited};
use crate::base::outcome::Outcome;
use crate::checker::{FixpointProblem, FlowGraph, Liveness, everything_at};
use crate::explore::{Effort, Graph, Vertex};
use crate::model::{Formula, Time, TransitionId};
use crate::scheduler::Context;
use crate::sets::{Direction, Engine, Move, MoveId, Set};
use crate::techniques::frontier_that_may_finish;
use crate::techniques::marking_equation::without_excluded_by_invariants;

const MOST_MARKINGS: usize = 20_000;

/// How a guard may change.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Freedom {
    Tighten,
    Loosen,
    Both,
}

pub(crate) struct Supervisor {
    pub(super) graph: Rc<Graph>,
    pub(super) initial: Set,
    /// Per transition: its move now, the move of its loosest possible guard, and that of its tightest.
    pub(super) current: Vec<MoveId>,
    pub(super) widest: Vec<MoveId>,
    narrowest: Vec<MoveId>,
    /// Per transition, a superset of the firings that occur in runs of the net.
    pub(crate) used: Vec<Set>,
    pub(super) liveness: Liveness,
    /// The transitions that must not be dead.
    pub(crate) needed: Vec<TransitionId>,
}

pub(super) fn with_relation(engine: &mut Engine<'_>, step: MoveId, relation: Set) -> MoveId {
    let changed = Move { relation, ..Move::clone(engine.get(step)) };
    engine.intern(changed)
}

impl Supervisor {
    /// Builds the supervisor on the whole marking graph or, if that is too large, on as much of it as the effort allows.
    pub(crate) fn new(context: &mut Context<'_>, freedom: Freedom, effort: Effort) -> Limited<Self> {
        let graph = match context.graphs.whole(MOST_MARKINGS) {
            Err(stop) if stop.is_about_size() => context.graphs.prefix(effort)?.untyped(),
            whole => whole?.untyped(),
        };
        graph.edges.prepare();
        let (net, engine) = (context.net, &mut context.engine);
        let current: Vec<MoveId> =
            net.transition_ids().map(|id| engine.transition_move(id)).collect::<Limited<_>>()?;
        let liveness = Liveness::new(engine, &FlowGraph::with_moves(&graph, current.clone()), &[])?;
        let initial = engine.initial(net.variable_ids())?;
        let used = current.iter().map(|&step| engine.get(step).relation).collect();
        let mut supervisor = Self {
            graph,
            initial,
            widest: current.clone(),
            narrowest: Vec::new(),
            used,
            current,
            liveness,
            needed: Vec::new(),
        };
        // If values were assumed, a firing may be unreachable only because of that assumption. A repair must keep such
        // firings, so then all count as used.
        if !net.has_assumed_values()
            && supervisor.graph.frontier.is_empty()
            && let Some(reach) = supervisor.reached(engine, &supervisor.current, None)?
        {
            supervisor.used = net
                .transition_ids()
                .map(|id| supervisor.firings(engine, id, supervisor.current[id.index()], &reach))
                .collect::<Limited<_>>()?;
        }
        for id in net.transition_ids() {
            let step = supervisor.current[id.index()];
            let least = if freedom == Freedom::Loosen { supervisor.used[id.index()] } else { Set::EMPTY };
            supervisor.narrowest.push(with_relation(engine, step, least));
            if freedom != Freedom::Tighten {
                let assumed = net.assumptions.in_guards.get(id.index()).cloned();
                let any = engine
                    .sets
                    .satisfying(&Formula::all([net.written_domains(id)].into_iter().chain(assumed)))?;
                supervisor.widest[id.index()] = with_relation(engine, step, any);
            }
        }
        Ok(supervisor)
    }

    /// Whether its graph has all markings, and not just a prefix.
    pub(crate) fn has_all_markings(&self) -> bool {
        self.graph.frontier.is_empty()
    }

    /// The firings of `step` from these sets, at all markings where `transition` has its tokens.
    pub(super) fn firings(
        &self,
        engine: &mut Engine<'_>,
        transition: TransitionId,
        step: MoveId,
        sets: &[Set],
    ) -> Limited<Set> {
        let mut sources = Set::EMPTY;
        for (source, _) in self.edges(engine, transition)? {
            sources = engine.sets.or(sources, sets[source.index()])?;
        }
        let relation = engine.get(step).relation;
        engine.sets.and(sources, relation)
    }

    pub(super) fn edges(
        &self,
        engine: &Engine<'_>,
        transition: TransitionId,
    ) -> Limited<Vec<(Vertex, Vertex)>> {
        engine.budget.spend(self.graph.edges.edge_count() / 16)?;
        Ok(self
            .graph
            .all_firings()
            .filter(|firing| firing.1 == transition)
            .map(|firing| (firing.0, firing.2))
            .collect())
    }

    fn solved(
        &self,
        engine: &mut Engine<'_>,
        (moves, direction): (&[MoveId], Direction),
        within: Option<&[Set]>,
        seeds: &[(Vertex, Set)],
    ) -> Limited<Option<Vec<Set>>> {
        let flow = FlowGraph::with_moves(&self.graph, moves.to_vec());
        let liveness = (direction == Direction::Forward).then_some(&self.liveness);
        let found =
            FixpointProblem { within, liveness, ..FixpointProblem::new(&flow, direction, Effort::LEAST) }
                .solve(engine, seeds)?;
        Ok(found.obstacle.is_none().then_some(found.sets))
    }

    /// The values that `moves` reach at each vertex without leaving `within`. `None` if the iteration does not end.
    pub(super) fn reached(
        &self,
        engine: &mut Engine<'_>,
        moves: &[MoveId],
        within: Option<&[Set]>,
    ) -> Limited<Option<Vec<Set>>> {
        self.solved(engine, (moves, Direction::Forward), within, &[(Vertex::START, self.initial)])
    }

    /// Where a case can finish by `moves` without leaving `within`. `None` if the iteration does not end.
    pub(super) fn finishing(
        &self,
        engine: &mut Engine<'_>,
        moves: &[MoveId],
        within: &[Set],
    ) -> Limited<Option<Vec<Set>>> {
        self.solved(engine, (moves, Direction::Backward), Some(within), &everything_at(self.graph.finals()))
    }

    fn moves(&self, free: &[TransitionId], of_free: &[MoveId]) -> Vec<MoveId> {
        let mut moves = self.current.clone();
        for id in free {
            moves[id.index()] = of_free[id.index()];
        }
        moves
    }

    /// The safe sets if the guards of `free` may change, and a case that gets to a vertex in `beyond` counts as finished.
    pub(super) fn safe(
        &self,
        engine: &mut Engine<'_>,
        free: &[TransitionId],
        beyond: &[Vertex],
    ) -> Limited<Safety> {
        let flow = |of_free: &[MoveId]| FlowGraph::with_moves(&self.graph, self.moves(free, of_free));
        let mut permitted = vec![Set::FULL; self.graph.len()];
        for vertex in self.graph.overshooting(engine.net, &engine.budget)? {
            permitted[vertex.index()] = Set::EMPTY;
        }
        let problem = ControlProblem {
            possible: &flow(&self.widest),
            control: Control::Partial { unavoidable: &flow(&self.narrowest), permitted },
            initial: self.initial,
            ends: &everything_at(self.graph.finals().chain(beyond.iter().copied())),
            effort: Effort::LEAST,
        };
        problem.solve(engine)
    }

    /// The transitions that fire by these moves from `reach` into `safe`.
    pub(super) fn firing(
        &self,
        engine: &mut Engine<'_>,
        moves: &[MoveId],
        reach: &[Set],
        safe: &[Set],
    ) -> Limited<Vec<bool>> {
        let mut fires = vec![false; moves.len()];
        for (source, transition, target) in self.graph.all_firings() {
            if !fires[transition.index()] && reach[source.index()] != Set::EMPTY {
                engine.budget.spend(1)?;
                let before =
                    engine.image(moves[transition.index()], Direction::Backward, safe[target.index()])?;
                fires[transition.index()] = engine.sets.meets(before, reach[source.index()])?;
            }
        }
        Ok(fires)
    }

    /// Per transition, whether it can fire if the guards of `free` are as loose as possible and runs stay in the safe
    /// sets. `None` if an initial configuration is unsafe, or a fixpoint does not converge.
    pub(crate) fn live(&self, engine: &mut Engine<'_>, free: &[TransitionId]) -> Limited<Option<Vec<bool>>> {
        let Safety::Sets(safe) = self.safe(engine, free, &[])? else { return Ok(None) };
        self.live_in(engine, free, &safe)
    }

    fn live_in(
        &self,
        engine: &mut Engine<'_>,
        free: &[TransitionId],
        safe: &[Set],
    ) -> Limited<Option<Vec<bool>>> {
        let moves = self.moves(free, &self.widest);
        let Some(reach) = self.reached(engine, &moves, Some(safe))? else { return Ok(None) };
        self.firing(engine, &moves, &reach, safe).map(Some)
    }

    /// Whether changing the guards of `free` may make the net sound. `Fails` proves that no such change does, whereas
    /// `Holds` shows only that a supervisor could.
    pub(crate) fn may_suffice(&self, engine: &mut Engine<'_>, free: &[TransitionId]) -> Limited<Outcome> {
        let mut decide = || {
            let outcome = match self.safe(engine, free, &[])? {
                Safety::Sets(_) if self.needed.is_empty() => Outcome::Holds,
                Safety::Sets(safe) => self.live_in(engine, free, &safe)?.map_or(Outcome::Unknown, |fires| {
                    Outcome::of(self.needed.iter().all(|id| fires[id.index()]))
                }),
                Safety::UnsafeStart(_) => Outcome::Fails,
                Safety::Unknown => Outcome::Unknown,
            };
            if outcome != Outcome::Fails || self.graph.frontier.is_empty() {
                return Ok(outcome);
            }
            let beyond = without_excluded_by_invariants(
                engine.net,
                &self.graph,
                frontier_that_may_finish(engine.net, &self.graph),
                &engine.budget,
            )?;
            let is_unsafe = matches!(self.safe(engine, free, &beyond)?, Safety::UnsafeStart(_));
            Ok(if is_unsafe { Outcome::Fails } else { Outcome::Unknown })
        };
        Ok(decide().expressible()?.unwrap_or(Outcome::Unknown))
    }

    /// The firings of `transition` that end in `set`.
    pub(super) fn ending_in(engine: &mut Engine<'_>, transition: TransitionId, set: Set) -> Limited<Set> {
        engine.rename(set, &engine.net.transition(transition).writes, Time::Old, Time::New)
    }
}
