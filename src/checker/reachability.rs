//! What is reachable in one graph. The forward and the backward search each answer what the other cannot.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use super::liveness::Liveness;
use super::{
    Bounds, Fixpoint, FixpointProblem, FlowGraph, Link, Obstacle, Origin, PathSearch, SymbolicPath,
    concretise,
};
use crate::base::limits::Limited;
use crate::explore::{Coverage, Effort, Graph, Vertex};
use crate::model::{Run, TransitionId, VariableId};
use crate::sets::{Direction, Engine, MoveId, Set};

/// Which variables the reachable sets speak about.
#[derive(Clone, Copy)]
pub(crate) enum Tracking<'a> {
    /// Those that a guard can still read, and these.
    Live(&'a [VariableId]),
    All,
}

pub(crate) struct Reachability {
    pub(crate) graph: Rc<Graph>,
    pub(crate) flow: FlowGraph,
    pub(crate) effort: Effort,
    pub(crate) initial: Set,
    pub(crate) reach: Fixpoint,
    /// Whether no run gets to the frontier, so that what the graph lacks does not happen.
    pub(crate) is_closed: bool,
    liveness: Option<Liveness>,
    obstacle: RefCell<Option<Obstacle>>,
    can_halt: OnceCell<Vec<Set>>,
}

impl Reachability {
    pub(crate) fn new(
        engine: &mut Engine<'_>,
        graph: Rc<Graph>,
        effort: Effort,
        tracking: Tracking<'_>,
    ) -> Limited<Self> {
        let initial = engine.initial(engine.net.variable_ids())?;
        Self::starting(engine, graph, initial, effort, tracking)
    }

    /// With other values than the initial ones at the graph's first marking.
    pub(crate) fn starting(
        engine: &mut Engine<'_>,
        graph: Rc<Graph>,
        initial: Set,
        effort: Effort,
        tracking: Tracking<'_>,
    ) -> Limited<Self> {
        graph.edges.prepare();
        engine.budget.spend(graph.len() + engine.net.transitions.len() / 4)?;
        let flow = FlowGraph::of(engine, &graph)?;
        let liveness = match tracking {
            // Edges that the guards rule out are missing there, and so is what they read.
            Tracking::Live(pinned) if graph.coverage != Coverage::Guarded => {
                Some(Liveness::new(engine, &flow, pinned)?)
            }
            _ => None,
        };
        let reach = FixpointProblem {
            liveness: liveness.as_ref(),
            ..FixpointProblem::new(&flow, Direction::Forward, effort)
        }
        .solve(engine, &[(Vertex::START, initial)])?;
        let obstacle = RefCell::new(reach.obstacle.clone());
        let mut reachability = Self {
            graph,
            flow,
            effort,
            initial,
            reach,
            is_closed: true,
            liveness,
            obstacle,
            can_halt: OnceCell::new(),
        };
        reachability.is_closed = reachability
            .reaches(engine, &everything_at(reachability.graph.frontier.iter().copied()))?
            == Some(false);
        Ok(reachability)
    }

    /// Why some answer was missing.
    pub(crate) fn obstacle(&self) -> Option<Obstacle> {
        self.obstacle.borrow().clone()
    }

    /// `set`, which is empty only if it is [`Set::EMPTY`], without what the reachable set at `vertex` leaves out.
    pub(crate) fn tracked(&self, engine: &mut Engine<'_>, vertex: Vertex, set: Set) -> Limited<Set> {
        self.liveness.as_ref().map_or(Ok(set), |liveness| liveness.project(engine, vertex, set))
    }

    /// All that these configurations lead to.
    pub(crate) fn after(
        &self,
        engine: &mut Engine<'_>,
        seed: (Vertex, Set),
        effort: Effort,
    ) -> Limited<Fixpoint> {
        FixpointProblem {
            liveness: self.liveness.as_ref(),
            ..FixpointProblem::new(&self.flow, Direction::Forward, effort)
        }
        .solve(engine, &[seed])
    }

    /// All that leads to the goals in `flow`, which has the graph's vertices. Right at least where it is reachable.
    fn before(
        &self,
        engine: &mut Engine<'_>,
        flow: &FlowGraph,
        goals: &[(Vertex, Set)],
    ) -> Limited<Fixpoint> {
        let (fixpoint, _) = FixpointProblem::new(flow, Direction::Backward, self.effort).solve_or_cut(
            engine,
            goals,
            |_| Ok(self.reach.envelope()),
        )?;
        if let Some(obstacle) = &fixpoint.obstacle {
            self.obstacle.replace(Some(obstacle.clone()));
        }
        Ok(fixpoint)
    }

    /// What leads to the goals, and what may if the `hopeful` vertices of the frontier do.
    pub(crate) fn leading_to(
        &self,
        engine: &mut Engine<'_>,
        flow: &FlowGraph,
        goals: &[(Vertex, Set)],
        hopeful: &[Vertex],
    ) -> Limited<Bounds> {
        let sure = self.before(engine, flow, goals)?;
        if sure.obstacle.is_none() && hopeful.is_empty() {
            return Ok(Bounds::exact(sure.sets));
        }
        let over = match hopeful {
            [] => sure.backward_envelope(engine, flow)?,
            _ => self
                .before(engine, flow, &[goals, &everything_at(hopeful.iter().copied())].concat())?
                .backward_envelope(engine, flow)?,
        };
        Ok(Bounds { under: sure.sets.into(), over: over.into() })
    }

    /// The valuations of `set` in which none of the graph's edges from `vertex` can be taken.
    pub(crate) fn halted(&self, engine: &mut Engine<'_>, vertex: Vertex, mut set: Set) -> Limited<Set> {
        for (step, _) in self.flow.leaving(vertex) {
            let enabled = engine.image(step, Direction::Backward, Set::FULL)?;
            set = engine.sets.minus(set, enabled)?;
        }
        engine.sets.checked(set)
    }

    /// Valuations that are sure to lead to such ones.
    pub(crate) fn leading_to_a_halt(&self, engine: &mut Engine<'_>) -> Limited<&[Set]> {
        if let Some(known) = self.can_halt.get() {
            return Ok(known);
        }
        let halts = self
            .graph
            .vertices()
            .filter(|&vertex| !self.graph.is_final(vertex))
            .map(|vertex| Ok((vertex, self.halted(engine, vertex, Set::FULL)?)));
        let halts = halts.collect::<Limited<Vec<_>>>()?;
        let fixpoint =
            FixpointProblem::new(&self.flow, Direction::Backward, Effort::LEAST).solve(engine, &halts)?;
        Ok(self.can_halt.get_or_init(|| fixpoint.sets))
    }

    /// Whether a run gets to one of the goals, if that can be told.
    pub(crate) fn reaches(&self, engine: &mut Engine<'_>, goals: &[(Vertex, Set)]) -> Limited<Option<bool>> {
        engine.budget.spend(goals.len())?;
        for &(vertex, goal) in goals {
            if engine.sets.meets(self.reach.at(vertex), goal)? {
                return Ok(Some(true));
            }
        }
        let open: Vec<(Vertex, Set)> =
            goals.iter().copied().filter(|&(vertex, _)| !self.reach.is_exact_at(vertex)).collect();
        if !open.is_empty() {
            let probe = self.before(engine, &self.flow, &open)?;
            if engine.sets.meets(probe.at(Vertex::START), self.initial)? {
                return Ok(Some(true));
            }
            if !probe.is_exact_at(Vertex::START) {
                return Ok(None);
            }
        }
        Ok(self.is_closed.then_some(false))
    }

    /// Decides the open entries of `answers`: whether a run fires the transition into `targets`, or anywhere.
    pub(crate) fn fires_into(
        &self,
        engine: &mut Engine<'_>,
        targets: Option<&Bounds>,
        is_source: &dyn Fn(Vertex) -> bool,
        answers: &mut [Option<bool>],
    ) -> Limited<()> {
        let sure = |vertex: Vertex| targets.map_or(Set::FULL, |bounds| bounds.under[vertex.index()]);
        engine.budget.spend(self.graph.edges.edge_count() / 16)?;
        let mut doubtful = vec![Vec::new(); answers.len()];
        let mut open = answers.iter().filter(|answer| answer.is_none()).count();
        for (source, transition, target) in self.graph.all_firings() {
            if open == 0 {
                return Ok(());
            }
            if answers[transition.index()].is_some() || !is_source(source) {
                continue;
            }
            engine.budget.spend(1)?;
            if engine.can_fire_into(transition, self.reach.at(source), sure(target))? {
                answers[transition.index()] = Some(true);
                open -= 1;
            } else if !self.reach.is_exact_at(source) || targets.is_some_and(|bounds| !bounds.is_exact()) {
                doubtful[transition.index()].push((source, target));
            }
        }
        for (index, (answer, edges)) in
            answers.iter_mut().zip(doubtful).enumerate().filter(|(_, (answer, _))| answer.is_none())
        {
            let mut reaches = |sets: &dyn Fn(Vertex) -> Set| {
                let mut goals = Vec::new();
                for &(source, target) in &edges {
                    let step = engine.own_move(TransitionId::new(index))?;
                    goals.push((source, engine.image(step, Direction::Backward, sets(target))?));
                }
                self.reaches(engine, &goals)
            };
            *answer = match (reaches(&sure)?, targets) {
                (Some(false) | None, Some(bounds)) if !bounds.is_exact() => {
                    reaches(&|vertex| bounds.over[vertex.index()])?.filter(|reached| !reached)
                }
                (answer, _) => answer,
            };
        }
        Ok(())
    }

    pub(crate) fn search<'a>(&'a self, within: Option<&'a [Set]>) -> PathSearch<'a> {
        PathSearch { flow: &self.flow, within, liveness: self.liveness.as_ref() }
    }

    pub(crate) fn run_along(&self, engine: &mut Engine<'_>, path: &SymbolicPath) -> Limited<Run> {
        concretise(engine, Origin::Initial(Set::FULL), path, &|vertex| self.graph.marking(vertex))
    }

    /// A shortest run to one of the goals, of which one must be reachable.
    pub(crate) fn run_to(&self, engine: &mut Engine<'_>, goals: &[(Vertex, Set)]) -> Limited<Option<Run>> {
        let paths = self.search(None).paths(engine, (Vertex::START, self.initial), goals, 1)?;
        paths.first().map(|path| self.run_along(engine, path)).transpose()
    }

    /// A run whose last step takes one of these edges into `targets`, and the vertex where it ends.
    pub(crate) fn run_through(
        &self,
        engine: &mut Engine<'_>,
        edges: &[(Vertex, MoveId, Vertex)],
        targets: &dyn Fn(Vertex) -> Set,
    ) -> Limited<Option<(Run, Vertex)>> {
        let mut goals = Vec::new();
        for &(source, step, target) in edges {
            goals.push((source, engine.image(step, Direction::Backward, targets(target))?));
        }
        for (goal, &(_, step, target)) in goals.chunks(1).zip(edges) {
            if self.reaches(engine, goal)? != Some(true) {
                continue;
            }
            let Some(mut path) =
                self.search(None).paths(engine, (Vertex::START, self.initial), goal, 1)?.pop()
            else {
                continue;
            };
            path.links.push(Link::Step(step));
            path.stops.push((target, targets(target)));
            return Ok(Some((self.run_along(engine, &path)?, target)));
        }
        Ok(None)
    }

    pub(crate) fn run_firing(
        &self,
        engine: &mut Engine<'_>,
        transition: TransitionId,
    ) -> Limited<Option<Run>> {
        engine.budget.spend(self.graph.edges.edge_count() / 16)?;
        let step = engine.own_move(transition)?;
        let edges: Vec<_> = self
            .graph
            .all_firings()
            .filter(|firing| firing.1 == transition)
            .map(|(source, _, target)| (source, step, target))
            .collect();
        Ok(self.run_through(engine, &edges, &|_| Set::FULL)?.map(|(run, _)| run))
    }

    /// `run`, which ends at `vertex`, and then a shortest way on to one of the goals.
    pub(crate) fn continued(
        &self,
        engine: &mut Engine<'_>,
        run: &Run,
        vertex: Vertex,
        goals: &[(Vertex, Set)],
    ) -> Limited<Option<Run>> {
        let point = engine.point(&run.end().values, engine.net.variable_ids())?;
        let paths = self.search(None).paths(engine, (vertex, point), goals, 1)?;
        paths
            .first()
            .map(|path| concretise(engine, Origin::After(run), path, &|vertex| self.graph.marking(vertex)))
            .transpose()
    }
}

pub(crate) fn everything_at(vertices: impl IntoIterator<Item = Vertex>) -> Vec<(Vertex, Set)> {
    vertices.into_iter().map(|vertex| (vertex, Set::FULL)).collect()
}
