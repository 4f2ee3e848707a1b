//! What is reachable in one marking graph, with the data taken into account.
//!
//! A forward fixpoint gives the valuations at each marking. Where it does not converge, a backward one from the goal
//! often does, and can be restricted to the forward one's over-approximation. Both find only real paths of the
//! graph, and a goal is called unreachable only by a fixpoint that converged. The graph's [`Precision`] then says
//! which of those answers hold for the net.

use std::cell::{OnceCell, RefCell};
use std::marker::PhantomData;
use std::ops::Deref;
use std::rc::Rc;

use super::liveness::Liveness;
use super::{
    Bounds, Fixpoint, FixpointProblem, FlowGraph, Link, Obstacle, Origin, PathSearch, SymbolicPath,
    concretise,
};
use crate::base::cost;
use crate::base::limits::Limited;
use crate::base::outcome::Outcome;
use crate::explore::{
    CutOff, Effort, Exact, ExactUpToFrontier, Firings, Graph, MarkingGraph, Precision, Reduced, Under,
    UnderApproximation, Vertex,
};
use crate::model::{Run, TransitionId, VariableId};
use crate::sets::{Direction, Engine, MoveId, Set};

/// Which variables the reachable sets speak about.
#[derive(Clone, Copy)]
pub(crate) enum Tracking<'a> {
    /// The variables that a guard can still read, and in any case the listed ones.
    Live(&'a [VariableId]),
    All,
}

/// The fixpoints on one graph, whatever its relation to the net.
pub(crate) struct ReachableSets {
    pub(crate) graph: Rc<Graph>,
    pub(crate) flow: FlowGraph,
    pub(crate) effort: Effort,
    pub(crate) initial: Set,
    pub(crate) reach: Fixpoint,
    liveness: Option<Liveness>,
    obstacle: RefCell<Option<Obstacle>>,
    can_halt: OnceCell<Vec<Set>>,
}

/// [`ReachableSets`] with the precision of their graph, which decides what may be concluded from them.
#[derive(Clone)]
pub(crate) struct Reachability<P>(Rc<ReachableSets>, PhantomData<P>);

impl<P> Deref for Reachability<P> {
    type Target = ReachableSets;

    fn deref(&self) -> &ReachableSets {
        &self.0
    }
}

impl<P: Precision> Reachability<P> {
    pub(crate) fn new(
        engine: &mut Engine<'_>,
        graph: &MarkingGraph<P>,
        effort: Effort,
        tracking: Tracking<'_>,
    ) -> Limited<Self> {
        let initial = engine.initial(engine.net.variable_ids())?;
        Self::starting(engine, graph, initial, effort, tracking)
    }

    /// Like [`Self::new`], starting from the valuations `initial` at the graph's first marking.
    pub(crate) fn starting(
        engine: &mut Engine<'_>,
        graph: &MarkingGraph<P>,
        initial: Set,
        effort: Effort,
        tracking: Tracking<'_>,
    ) -> Limited<Self> {
        Ok(Self(
            Rc::new(ReachableSets::new(engine, graph.untyped(), initial, effort, tracking)?),
            PhantomData,
        ))
    }

    /// Computes the sets again, tracking other variables.
    pub(crate) fn tracking(&self, engine: &mut Engine<'_>, tracking: Tracking<'_>) -> Limited<Self> {
        let sets = ReachableSets::new(engine, self.graph.clone(), self.initial, self.effort, tracking)?;
        Ok(Self(Rc::new(sets), PhantomData))
    }

    fn cast<Q>(&self) -> Reachability<Q> {
        Reachability(self.0.clone(), PhantomData)
    }

    /// The same sets as a source of witnesses, unless the graph has paths that are no runs.
    pub(crate) fn real_runs(&self) -> Option<Reachability<Under>> {
        (P::outcome_for_net(Outcome::Holds) == Outcome::Holds).then(|| self.cast())
    }

    /// Whether a run of the net gets to one of the goals.
    pub(crate) fn reaches(&self, engine: &mut Engine<'_>, goals: &[(Vertex, Set)]) -> Limited<Outcome> {
        self.reached_in_graph(engine, goals).map(P::outcome_for_net)
    }

    /// Decides the unknown entries of `answers`, which has one per transition: whether a run fires that transition at
    /// a vertex for which `is_source` holds, and arrives in `targets` if they are given.
    pub(crate) fn fires_into(
        &self,
        engine: &mut Engine<'_>,
        targets: Option<&Bounds>,
        is_source: &dyn Fn(Vertex) -> bool,
        answers: &mut [Outcome],
    ) -> Limited<()> {
        let sure = |vertex: Vertex| targets.map_or(Set::FULL, |bounds| bounds.under[vertex.index()]);
        let inexact_targets = targets.filter(|bounds| !bounds.is_exact());
        engine.budget.spend(cost::of_scanning(self.graph.edges.edge_count()))?;
        let mut undecided_edges = vec![Vec::new(); answers.len()];
        let mut is_undecided: Vec<bool> = answers.iter().map(|answer| !answer.is_known()).collect();
        let mut undecided = is_undecided.iter().filter(|&&is_undecided| is_undecided).count();
        for (source, transition, target) in self.graph.all_firings() {
            if undecided == 0 {
                return Ok(());
            }
            if !is_undecided[transition.index()] || !is_source(source) {
                continue;
            }
            engine.budget.spend(1)?;
            if engine.can_fire_into(transition, self.reach.at(source), sure(target))? {
                answers[transition.index()] = P::outcome_for_net(Outcome::Holds);
                is_undecided[transition.index()] = false;
                undecided -= 1;
            } else if !self.reach.is_exact_at(source) || inexact_targets.is_some() {
                undecided_edges[transition.index()].push((source, target));
            }
        }
        // Where the forward sets could not decide, search backwards from the valuations that can take the edge.
        for (index, edges) in undecided_edges.iter().enumerate().filter(|(index, _)| is_undecided[*index]) {
            let mut reaches = |sets: &dyn Fn(Vertex) -> Set| {
                let mut goals = Vec::new();
                for &(source, target) in edges {
                    let step = engine.transition_move(TransitionId::new(index))?;
                    goals.push((source, engine.image(step, Direction::Backward, sets(target))?));
                }
                self.reaches(engine, &goals)
            };
            answers[index] = match (reaches(&sure)?, inexact_targets) {
                (Outcome::Fails | Outcome::Unknown, Some(bounds)) => {
                    reaches(&|vertex| bounds.over[vertex.index()])?.only(Outcome::Fails)
                }
                (answer, _) => answer,
            };
        }
        Ok(())
    }
}

impl Reachability<CutOff> {
    /// The same sets as exact ones, if no run reaches the frontier.
    pub(crate) fn closed(&self, engine: &mut Engine<'_>) -> Limited<Option<Reachability<Exact>>> {
        let frontier = everything_at(self.graph.frontier.iter().copied());
        Ok((self.reached_in_graph(engine, &frontier)? == Outcome::Fails).then(|| self.cast()))
    }
}

impl Reachability<Reduced> {
    /// The same sets as exact ones. That is right only for questions about the focus that the graph was reduced for.
    pub(crate) fn for_its_focus(&self) -> Reachability<Exact> {
        self.cast()
    }
}

impl<P: ExactUpToFrontier> Reachability<P> {
    pub(crate) fn as_cut_off(&self) -> Reachability<CutOff> {
        self.cast()
    }
}

impl<P: UnderApproximation> Reachability<P> {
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
        for &(source, step, target) in edges {
            let goal = [(source, engine.image(step, Direction::Backward, targets(target))?)];
            if self.reaches(engine, &goal)? != Outcome::Holds {
                continue;
            }
            if let Some(mut path) =
                self.search(None).paths(engine, (Vertex::START, self.initial), &goal, 1)?.pop()
            {
                path.links.push(Link::Step(step));
                path.stops.push((target, targets(target)));
                return Ok(Some((self.run_along(engine, &path)?, target)));
            }
        }
        Ok(None)
    }

    /// A shortest run that ends with `transition`, which must be able to fire.
    pub(crate) fn run_firing(
        &self,
        engine: &mut Engine<'_>,
        transition: TransitionId,
    ) -> Limited<Option<Run>> {
        engine.budget.spend(cost::of_scanning(self.graph.edges.edge_count()))?;
        let step = engine.transition_move(transition)?;
        let edges: Vec<_> = self.graph.all_firings().filter(|&(_, fired, _)| fired == transition).collect();
        let enabling = engine.image(step, Direction::Backward, Set::FULL)?;
        let goals: Vec<_> = edges.iter().map(|&(source, ..)| (source, enabling)).collect();
        let Some(mut path) = self.search(None).paths(engine, (Vertex::START, self.initial), &goals, 1)?.pop()
        else {
            return Ok(None);
        };
        let Some(&(.., target)) = edges.iter().find(|&&(source, ..)| source == path.end()) else {
            return Ok(None);
        };
        path.links.push(Link::Step(step));
        path.stops.push((target, Set::FULL));
        self.run_along(engine, &path).map(Some)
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
        let Some(path) = self.search(None).paths(engine, (vertex, point), goals, 1)?.pop() else {
            return Ok(None);
        };
        concretise(engine, Origin::After(run), &path, &|vertex| self.graph.marking(vertex)).map(Some)
    }
}

impl ReachableSets {
    fn new(
        engine: &mut Engine<'_>,
        graph: Rc<Graph>,
        initial: Set,
        effort: Effort,
        tracking: Tracking<'_>,
    ) -> Limited<Self> {
        engine.budget.spend(graph.len() + cost::of_lookups(engine.net.transitions.len()))?;
        graph.edges.prepare();
        let flow = FlowGraph::of(engine, &graph)?;
        let liveness = match tracking {
            // A guarded graph lacks the edges that the guards rule out, so liveness on it would miss what those read.
            Tracking::Live(pinned) if graph.firings != Firings::OfReachableValues => {
                Some(Liveness::new(engine, &flow, pinned)?)
            }
            _ => None,
        };
        let forward = FixpointProblem {
            liveness: liveness.as_ref(),
            ..FixpointProblem::new(&flow, Direction::Forward, effort)
        };
        let reach = forward.solve(engine, &[(Vertex::START, initial)])?;
        let obstacle = RefCell::new(reach.obstacle.clone());
        Ok(Self { graph, flow, effort, initial, reach, liveness, obstacle, can_halt: OnceCell::new() })
    }

    fn reached_in_graph(&self, engine: &mut Engine<'_>, goals: &[(Vertex, Set)]) -> Limited<Outcome> {
        engine.budget.spend(goals.len())?;
        for &(vertex, goal) in goals {
            if engine.sets.meets(self.reach.at(vertex), goal)? {
                return Ok(Outcome::Holds);
            }
        }
        let undecided: Vec<(Vertex, Set)> =
            goals.iter().copied().filter(|&(vertex, _)| !self.reach.is_exact_at(vertex)).collect();
        if undecided.is_empty() {
            return Ok(Outcome::Fails);
        }
        let backward = self.backward_fixpoint(engine, &self.flow, &undecided)?;
        if engine.sets.meets(backward.at(Vertex::START), self.initial)? {
            return Ok(Outcome::Holds);
        }
        Ok(if backward.is_exact_at(Vertex::START) { Outcome::Fails } else { Outcome::Unknown })
    }

    /// Why a fixpoint on this graph was inexact, if any was.
    pub(crate) fn obstacle(&self) -> Option<Obstacle> {
        self.obstacle.borrow().clone()
    }

    /// Projects away the variables that are not tracked at `vertex`. If `set` is empty, it must be [`Set::EMPTY`].
    pub(crate) fn tracked(&self, engine: &mut Engine<'_>, vertex: Vertex, set: Set) -> Limited<Set> {
        self.liveness.as_ref().map_or(Ok(set), |liveness| liveness.project(engine, vertex, set))
    }

    /// The forward fixpoint from `seed`: the configurations that are reachable from it.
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

    /// The configurations that reach the goals in `flow`, which has the graph's vertices. The result may be restricted
    /// to reachable configurations.
    fn backward_fixpoint(
        &self,
        engine: &mut Engine<'_>,
        flow: &FlowGraph,
        goals: &[(Vertex, Set)],
    ) -> Limited<Fixpoint> {
        let (fixpoint, _) = FixpointProblem::new(flow, Direction::Backward, self.effort).solve_or_restrict(
            engine,
            goals,
            |_| Ok(self.reach.over_approximation()),
        )?;
        if let Some(obstacle) = &fixpoint.obstacle {
            self.obstacle.replace(Some(obstacle.clone()));
        }
        Ok(fixpoint)
    }

    /// Bounds on the configurations that reach the goals in `flow`. The upper bound counts the frontier vertices
    /// `possible_goals` as goals too.
    pub(crate) fn leading_to(
        &self,
        engine: &mut Engine<'_>,
        flow: &FlowGraph,
        goals: &[(Vertex, Set)],
        possible_goals: &[Vertex],
    ) -> Limited<Bounds> {
        let sure = self.backward_fixpoint(engine, flow, goals)?;
        if sure.obstacle.is_none() && possible_goals.is_empty() {
            return Ok(Bounds::exact(sure.sets));
        }
        let over = match possible_goals {
            [] => sure.backward_over_approximation(engine, flow)?,
            _ => {
                let all_goals = [goals, &everything_at(possible_goals.iter().copied())].concat();
                self.backward_fixpoint(engine, flow, &all_goals)?.backward_over_approximation(engine, flow)?
            }
        };
        Ok(Bounds { under: sure.sets.into(), over: over.into() })
    }

    /// The valuations of `set` in which none of the graph's edges from `vertex` can be taken.
    pub(crate) fn halted(&self, engine: &mut Engine<'_>, vertex: Vertex, mut set: Set) -> Limited<Set> {
        for (step, _) in self.flow.leaving(vertex) {
            let enabled = engine.image(step, Direction::Backward, Set::FULL)?;
            set = engine.sets.minus(set, enabled)?;
        }
        engine.sets.canonical_if_empty(set)
    }

    /// Per vertex, an under-approximation of the valuations that can reach a deadlock which is not final.
    pub(crate) fn leading_to_a_halt(&self, engine: &mut Engine<'_>) -> Limited<&[Set]> {
        if let Some(known) = self.can_halt.get() {
            return Ok(known);
        }
        let mut halts = Vec::new();
        for vertex in self.graph.vertices().filter(|&vertex| !self.graph.is_final(vertex)) {
            halts.push((vertex, self.halted(engine, vertex, Set::FULL)?));
        }
        let fixpoint =
            FixpointProblem::new(&self.flow, Direction::Backward, Effort::LEAST).solve(engine, &halts)?;
        Ok(self.can_halt.get_or_init(|| fixpoint.sets))
    }

    pub(crate) fn search<'a>(&'a self, within: Option<&'a [Set]>) -> PathSearch<'a> {
        PathSearch { flow: &self.flow, within, liveness: self.liveness.as_ref() }
    }
}

pub(crate) fn everything_at(vertices: impl IntoIterator<Item = Vertex>) -> Vec<(Vertex, Set)> {
    vertices.into_iter().map(|vertex| (vertex, Set::FULL)).collect()
}

/// The complement of the set at each vertex, leaving out the vertices whose set is full.
pub(crate) fn outside(engine: &mut Engine<'_>, sets: &[Set]) -> Limited<Vec<(Vertex, Set)>> {
    let partial = sets.iter().enumerate().filter(|&(_, &set)| set != Set::FULL);
    partial.map(|(index, &set)| Ok((Vertex::new(index), engine.sets.not(set)?))).collect()
}
