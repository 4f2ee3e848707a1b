//! Whether a net can be made sound by changing only some guards (after Ramadge and Wonham, 1987).
//!
//! The firings of those transitions can be allowed or refused at will, and all others cannot be refused. The safe
//! configurations are the most from which a case can finish properly, and which no firing that cannot be refused leaves.
//! A guard cannot see the marking, so it can do no more than that. If the start is not safe, no such guards exist.

use crate::techniques::marking_equation::without_excluded_by_invariants;
use std::rc::Rc;

use crate::base::limits::{Expressible, Limited};
use crate::base::outcome::Outcome;
use crate::checker::{FixpointProblem, FlowGraph, Liveness, everything_at, outside};
use crate::explore::{Effort, Graph, Vertex};
use crate::model::{Formula, Time, TransitionId};
use crate::scheduler::Context;
use crate::sets::{Direction, Engine, Move, MoveId, Set};
use crate::techniques::frontier_that_may_finish;

const MOST_MARKINGS: usize = 20_000;
const MOST_ROUNDS: usize = 24;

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
    /// Per transition: its move, the most that it may come to allow, and the least.
    pub(super) current: Vec<MoveId>,
    pub(super) widest: Vec<MoveId>,
    narrowest: Vec<MoveId>,
    /// Per transition, the firings that runs of the net may have.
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
    /// On the marking graph with guards ignored, or on as much of it as the effort allows.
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
        // What is only assumed not to happen is still part of the net.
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

    /// Whether its graph is whole, and not just a beginning.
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

    /// `None` if the iteration does not end.
    pub(super) fn reached(
        &self,
        engine: &mut Engine<'_>,
        moves: &[MoveId],
        within: Option<&[Set]>,
    ) -> Limited<Option<Vec<Set>>> {
        self.solved(engine, (moves, Direction::Forward), within, &[(Vertex::START, self.initial)])
    }

    pub(super) fn finishing(
        &self,
        engine: &mut Engine<'_>,
        moves: &[MoveId],
        within: &[Set],
        beyond: &[Vertex],
    ) -> Limited<Option<Vec<Set>>> {
        self.solved(
            engine,
            (moves, Direction::Backward),
            Some(within),
            &everything_at(self.graph.finals().chain(beyond.iter().copied())),
        )
    }

    fn moves(&self, free: &[TransitionId], of_free: &[MoveId]) -> Vec<MoveId> {
        let mut moves = self.current.clone();
        for id in free {
            moves[id.index()] = of_free[id.index()];
        }
        moves
    }

    /// The safe sets if a case can finish from the vertices `beyond`, or else whether the start is known not to be safe.
    pub(super) fn safe(
        &self,
        engine: &mut Engine<'_>,
        free: &[TransitionId],
        beyond: &[Vertex],
    ) -> Limited<Result<Vec<Set>, Outcome>> {
        let (possible, unavoidable) = (self.moves(free, &self.widest), self.moves(free, &self.narrowest));
        let mut safe = vec![Set::FULL; self.graph.len()];
        for vertex in self.graph.overshooting(engine.net, &engine.budget)? {
            safe[vertex.index()] = Set::EMPTY;
        }
        for _ in 0..MOST_ROUNDS {
            let Some(finishing) = self.finishing(engine, &possible, &safe, beyond)? else { break };
            let faults = outside(engine, &finishing)?;
            let Some(doomed) = self.solved(engine, (&unavoidable, Direction::Backward), None, &faults)?
            else {
                break;
            };
            if engine.sets.meets(doomed[Vertex::START.index()], self.initial)? {
                return Ok(Err(Outcome::Fails));
            }
            let mut is_stable = true;
            for (index, (&finishing, &doomed)) in finishing.iter().zip(&doomed).enumerate() {
                is_stable = is_stable && !engine.sets.meets(finishing, doomed)?;
                safe[index] = engine.sets.not(doomed)?;
            }
            if is_stable {
                return Ok(Ok(safe));
            }
        }
        Ok(Err(Outcome::Unknown))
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

    /// The transitions that can fire in the widest safe net, if that is known.
    pub(crate) fn live(&self, engine: &mut Engine<'_>, free: &[TransitionId]) -> Limited<Option<Vec<bool>>> {
        let Ok(safe) = self.safe(engine, free, &[])? else { return Ok(None) };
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

    /// Whether changing these guards may be enough. It fails only if no such change is.
    pub(crate) fn may_suffice(&self, engine: &mut Engine<'_>, free: &[TransitionId]) -> Limited<Outcome> {
        let mut decide = || {
            let outcome = match self.safe(engine, free, &[])? {
                Ok(_) if self.needed.is_empty() => Outcome::Holds,
                Ok(safe) => self.live_in(engine, free, &safe)?.map_or(Outcome::Unknown, |fires| {
                    Outcome::of(self.needed.iter().all(|id| fires[id.index()]))
                }),
                Err(outcome) => outcome,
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
            Ok(self.safe(engine, free, &beyond)?.err().unwrap_or(Outcome::Unknown))
        };
        Ok(decide().expressible()?.unwrap_or(Outcome::Unknown))
    }

    /// The firings of `transition` that end in `set`.
    pub(super) fn ending_in(engine: &mut Engine<'_>, transition: TransitionId, set: Set) -> Limited<Set> {
        engine.rename(set, &engine.net.transition(transition).writes, Time::Old, Time::New)
    }
}
