//! What is reachable in one marking graph, with the data taken into account.
//!
//! A forward fixpoint gives the valuations at each marking. Where it does not settle, a backward one from
//! the goal often does, and each cuts the other short. What either finds is real behaviour of the graph,
//! and a goal is out of reach only by a fixpoint that settled. The graph's [`Precision`] then says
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
    /// Those that a guard can still read, and these.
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

    /// With other values than the initial ones at the graph's first marking.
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

    /// The same, with sets that speak about other variables.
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

    /// Decides the unknown entries of `answers`: whether a run fires the transition from a source into
    /// `targets`, or anywhere.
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
        let mut doubtful = vec![Vec::new(); answers.len()];
        let mut is_open: Vec<bool> = answers.iter().map(|answer| !answer.is_known()).collect();
        let mut open = is_open.iter().filter(|&&is_open| is_open).count();
        for (source, transition, target) in self.graph.all_firings() {
            if open == 0 {
                return Ok(());
            }
            if !is_open[transition.index()] || !is_source(source) {
                continue;
            }
            engine.budget.spend(1)?;
            if engine.can_fire_into(transition, self.reach.at(source), sure(target))? {
                answers[transition.index()] = P::outcome_for_net(Outcome::Holds);
                is_open[transition.index()] = false;
                open -= 1;
            } else if !self.reach.is_exact_at(source) || inexact_targets.is_some() {
                doubtful[transition.index()].push((source, target));
            }
        }
        for (index, edges) in doubtful.iter().enumerate().filter(|(index, _)| is_open[*index]) {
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
    /// The same sets, if no run gets to the frontier, so that what the graph lacks does not happen.
    pub(crate) fn closed(&self, engine: &mut Engine<'_>) -> Limited<Option<Reachability<Exact>>> {
        let frontier = everything_at(self.graph.frontier.iter().copied());
        Ok((self.reached_in_graph(engine, &frontier)? == Outcome::Fails).then(|| self.cast()))
    }
}

impl Reachability<Reduced> {
    /// For questions about the focus that the graph was built for, and for no others.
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
        let edges: Vec<_> = self.graph.all_firings().filter(|firing| firing.1 == transition).collect();
        let enabling = engine.image(step, Direction::Backward, Set::FULL)?;
        let goals: Vec<_> = edges.iter().map(|&(source, ..)| (source, enabling)).collect();
        let Some(mut path) = self.search(None).paths(engine, (Vertex::START, self.initial), &goals, 1)?.pop()
        else {
            return Ok(None);
        };
        let Some(&(.., target)) = edges.iter().find(|edge| edge.0 == path.end()) else { return Ok(None) };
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
            // Edges that the guards rule out are missing there, and so is what they read.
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
        let open: Vec<(Vertex, Set)> =
            goals.iter().copied().filter(|&(vertex, _)| !self.reach.is_exact_at(vertex)).collect();
        if open.is_empty() {
            return Ok(Outcome::Fails);
        }
        let backward = self.before(engine, &self.flow, &open)?;
        if engine.sets.meets(backward.at(Vertex::START), self.initial)? {
            return Ok(Outcome::Holds);
        }
        Ok(if backward.is_exact_at(Vertex::START) { Outcome::Fails } else { Outcome::Unknown })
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
            |_| Ok(self.reach.over_approximation()),
        )?;
        if let Some(obstacle) = &fixpoint.obstacle {
            self.obstacle.replace(Some(obstacle.clone()));
        }
        Ok(fixpoint)
    }

    /// What leads to the goals in `flow`, and what may if the `hopeful` vertices of the frontier do.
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
            [] => sure.backward_over_approximation(engine, flow)?,
            _ => self
                .before(engine, flow, &[goals, &everything_at(hopeful.iter().copied())].concat())?
                .backward_over_approximation(engine, flow)?,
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

    pub(crate) fn search<'a>(&'a self, within: Option<&'a [Set]>) -> PathSearch<'a> {
        PathSearch { flow: &self.flow, within, liveness: self.liveness.as_ref() }
    }
}

pub(crate) fn everything_at(vertices: impl IntoIterator<Item = Vertex>) -> Vec<(Vertex, Set)> {
    vertices.into_iter().map(|vertex| (vertex, Set::FULL)).collect()
}

/// The complement of each set, where there is one.
pub(crate) fn outside(engine: &mut Engine<'_>, sets: &[Set]) -> Limited<Vec<(Vertex, Set)>> {
    let partial = sets.iter().enumerate().filter(|&(_, &set)| set != Set::FULL);
    partial.map(|(index, &set)| Ok((Vertex::new(index), engine.sets.not(set)?))).collect()
}
