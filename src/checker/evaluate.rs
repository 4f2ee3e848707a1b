//! Where state formulas hold: their configuration maps, computed from the inside out.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::logic::{Logic, PathId, State};
use super::nfa::Nfa;
use super::product::{Conditions, Product};
use super::{
    Algorithm, AutomatonDrawing, Bounds, Fixpoint, FixpointProblem, FlowGraph, Obstacle, Reachability, Runs,
    StateId, Statistics, Tracking, everything_at, history,
};
use crate::base::cost;
use crate::base::limits::Limited;
use crate::base::outcome::Outcome;
use crate::explore::{Effort, Exact, ExactUpToFrontier, Firings, Graph, MarkingGraph, Vertex};
use crate::model::{Census, Formula, Net};
use crate::sets::{Direction, Engine, Set};

/// A map has a lower and an upper bound at each marking.
const MAP_BYTES_PER_MARKING: usize = 2 * size_of::<Set>();
/// The work of counting the tokens of one marking, and looking up its set.
const WORK_PER_MARKING: usize = 2;
/// The work of compiling a constraint, per count of tokens in it.
const WORK_PER_TOKEN_COUNT: usize = 8;

/// The configurations for which a map must be right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Extent {
    Initial,
    Reachable,
    Everywhere,
}

/// Which initial configurations a formula must hold in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Initially {
    All,
    Some,
}

/// A configuration map: per marking, the valuations in which a state formula holds.
#[derive(Clone)]
pub(crate) struct Map {
    pub(crate) bounds: Bounds,
    pub(crate) extent: Extent,
    /// For an `E` formula, the product in which its witnesses lie.
    pub(super) product: Option<Rc<Product>>,
}

/// The CTL*_f model checker on one marking graph. It caches the map of each subformula.
pub(crate) struct Checker {
    pub(crate) logic: Logic,
    pub(super) maps: FxHashMap<StateId, Map>,
    pub(crate) graph: Rc<Graph>,
    /// `graph` with its precision as a type, or `None` if it is cut off.
    exact_graph: Option<MarkingGraph<Exact>>,
    effort: Effort,
    algorithm: Algorithm,
    reachable: Option<Rc<[Set]>>,
    pub(crate) obstacle: Option<Obstacle>,
    pub(crate) statistics: Statistics,
    /// Collects the automata while it is `Some`.
    pub(crate) drawings: Option<Vec<AutomatonDrawing>>,
}

impl Checker {
    pub(crate) fn new(net: &Net, algorithm: Algorithm) -> Self {
        Self {
            logic: Logic::new(),
            maps: FxHashMap::default(),
            graph: Rc::new(Graph::empty(net)),
            exact_graph: None,
            effort: Effort::LEAST,
            algorithm,
            reachable: None,
            obstacle: None,
            statistics: Statistics::default(),
            drawings: None,
        }
    }

    pub(crate) fn of_graph<P: ExactUpToFrontier>(
        net: &Net,
        algorithm: Algorithm,
        reachability: &Reachability<P>,
    ) -> Self {
        Self { graph: reachability.graph.clone(), effort: reachability.effort, ..Self::new(net, algorithm) }
    }

    /// Begins an attempt on `graph`. Exact maps of the same graph are kept, since more effort cannot improve them.
    pub(crate) fn begin<P: ExactUpToFrontier>(&mut self, graph: &MarkingGraph<P>, effort: Effort) {
        // The product algorithm reuses nothing, so that its statistics cover the whole property.
        let is_reusable = Rc::ptr_eq(&graph.untyped(), &self.graph) && self.algorithm == Algorithm::Fixpoint;
        self.maps.retain(|_, map| is_reusable && map.bounds.is_exact() && self.drawings.is_none());
        self.statistics = Statistics {
            states: graph.len(),
            transitions: graph.edges.edge_count(),
            ..Statistics::default()
        };
        if let Some(drawings) = &mut self.drawings {
            drawings.clear();
        }
        self.graph = graph.untyped();
        self.exact_graph = graph.as_cut_off().complete();
        self.effort = effort;
        self.reachable = None;
        self.obstacle = None;
    }

    /// Drops the maps with their products, except that of `E F final`, which most properties need.
    pub(crate) fn forget_maps(&mut self) {
        if !self.maps.is_empty() {
            let can_finish = self.logic.can_finish();
            self.maps.retain(|&formula, _| formula == can_finish);
        }
    }

    /// Whether an evaluated formula holds in all initial configurations, or in some.
    pub(crate) fn holds_initially(
        &self,
        engine: &mut Engine<'_>,
        formula: StateId,
        initially: Initially,
    ) -> Limited<Outcome> {
        let initial = engine.initial(engine.net.variable_ids())?;
        // One example decides "some", and one counterexample decides "all".
        let deciding_truth = initially == Initially::Some;
        let example = self.valuations_where(engine, formula, deciding_truth, Vertex::START)?;
        if engine.sets.meets(initial, example)? {
            return Ok(Outcome::of(deciding_truth));
        }
        let otherwise = self.valuations_where(engine, formula, !deciding_truth, Vertex::START)?;
        Ok(if engine.sets.includes(otherwise, initial)? {
            Outcome::of(!deciding_truth)
        } else {
            Outcome::Unknown
        })
    }

    /// Per marking, a set that includes the reachable valuations.
    pub(crate) fn reachable(&mut self, engine: &mut Engine<'_>) -> Limited<Rc<[Set]>> {
        if let Some(known) = &self.reachable {
            return Ok(known.clone());
        }
        let sets = match &self.exact_graph {
            Some(graph) => {
                let tracked = self.logic.variables();
                let reachability = Reachability::new(engine, graph, self.effort, Tracking::Live(&tracked))?;
                reachability.reach.over_approximation()
            }
            // Runs that leave a cut-off graph can come back with any values.
            None => vec![Set::FULL; self.graph.len()],
        };
        Ok(self.reachable.insert(sets.into()).clone())
    }

    /// Per marking, a superset of the valuations that runs reach without leaving the graph. A verdict depends
    /// on no others.
    fn reachable_inside(&mut self, engine: &mut Engine<'_>) -> Limited<Vec<Set>> {
        if self.exact_graph.is_some() {
            return Ok(self.reachable(engine)?.to_vec());
        }
        let flow = FlowGraph::of(engine, &self.graph)?;
        let initial = engine.initial(engine.net.variable_ids())?;
        let forward = FixpointProblem::new(&flow, Direction::Forward, self.effort);
        Ok(forward.solve(engine, &[(Vertex::START, initial)])?.over_approximation())
    }

    /// A map that is right at least to the given extent.
    pub(crate) fn map(&mut self, engine: &mut Engine<'_>, id: StateId, extent: Extent) -> Limited<Map> {
        if let Some(known) = self.maps.get(&id).filter(|known| known.extent >= extent) {
            return Ok(known.clone());
        }
        let exact =
            |sets: Vec<Set>| Map { bounds: Bounds::exact(sets), extent: Extent::Everywhere, product: None };
        let map = match self.logic.state(id).clone() {
            State::Constraint(formula) => exact(constraint_sets(engine, &self.graph, &formula)?),
            State::Final => exact(
                self.graph.vertices().map(|vertex| Set::constant(self.graph.is_final(vertex))).collect(),
            ),
            State::Not(inner) => {
                let inner = self.map(engine, inner, extent)?;
                let Bounds { under, over } =
                    combined(&inner.bounds, &inner.bounds, |set, _| engine.sets.not(set))?;
                Map { bounds: Bounds { under: over, over: under }, extent: inner.extent, product: None }
            }
            ref state @ (State::And(a, b) | State::Or(a, b)) => {
                let (a, b) = (self.map(engine, a, extent)?, self.map(engine, b, extent)?);
                let join = |a, b| {
                    if matches!(state, State::And(..)) { engine.sets.and(a, b) } else { engine.sets.or(a, b) }
                };
                Map {
                    bounds: combined(&a.bounds, &b.bounds, join)?,
                    extent: a.extent.min(b.extent),
                    product: None,
                }
            }
            State::Exists(path, runs) => self.exists(engine, id, (path, runs), extent)?,
        };
        engine.budget.spend(self.graph.len())?;
        engine.budget.hold(MAP_BYTES_PER_MARKING * self.graph.len() * self.maps.len())?;
        self.maps.insert(id, map.clone());
        Ok(map)
    }

    /// The map of `E path`. Its lower bound comes from the product with the lower bounds of the subformulas. Its upper
    /// bound uses their upper bounds, and assumes that every run which reaches the frontier is accepted.
    fn exists(
        &mut self,
        engine: &mut Engine<'_>,
        id: StateId,
        (path, runs): (PathId, Runs),
        wanted: Extent,
    ) -> Limited<Map> {
        let nfa = Rc::new(Nfa::new(&mut self.logic, path, runs, &engine.budget)?);
        let (mut sure, mut possible) = (Conditions::default(), Conditions::default());
        let mut extent =
            if self.graph.firings == Firings::All { Extent::Everywhere } else { Extent::Reachable };
        let mut are_exact = true;
        for condition in nfa.conditions() {
            let inner = self.map(engine, condition, wanted.max(Extent::Reachable))?;
            extent = extent.min(inner.extent);
            are_exact = are_exact && inner.bounds.is_exact();
            sure.insert(condition, inner.bounds.under);
            possible.insert(condition, inner.bounds.over);
        }
        if let Some(drawings) = &mut self.drawings {
            drawings.push(AutomatonDrawing::of_nfa(&self.logic, engine.net, id, &nfa));
        }
        // If only the initial configurations matter, pair the NFA's initial state with the initial marking alone. That
        // state often has the most transitions, so this can halve the product.
        let mut starts = self.graph.len();
        if wanted == Extent::Initial
            && self.algorithm == Algorithm::Fixpoint
            && !nfa.returns_to_initial_state()
        {
            (starts, extent) = (1, Extent::Initial);
        }
        let product = Rc::new(Product::starting_at(engine, &self.graph, nfa.clone(), &sure, starts)?);
        let fixpoint =
            self.accepting_from(engine, id, &product, &product.accepting, (wanted, &mut extent))?;
        let mut bounds = Bounds::exact(fixpoint.sets[..self.graph.len()].to_vec());
        if !are_exact || !self.graph.frontier.is_empty() {
            let optimistic = Product::starting_at(engine, &self.graph, nfa, &possible, starts)?;
            let frontier: FxHashSet<Vertex> = self.graph.frontier.iter().copied().collect();
            let at_frontier = everything_at(
                optimistic
                    .flow
                    .graph
                    .vertices()
                    .filter(|&vertex| frontier.contains(&optimistic.marking(vertex))),
            );
            let fixpoint = self.accepting_from(
                engine,
                id,
                &optimistic,
                &[&optimistic.accepting[..], &at_frontier].concat(),
                (wanted, &mut extent),
            )?;
            bounds.over =
                fixpoint.backward_over_approximation(engine, &optimistic.flow)?[..self.graph.len()].into();
        } else if fixpoint.obstacle.is_some() {
            bounds.over =
                fixpoint.backward_over_approximation(engine, &product.flow)?[..self.graph.len()].into();
        }
        Ok(Map { bounds, extent, product: Some(product) })
    }

    /// The valuations from which the product reaches `seeds`. If the fixpoint does not converge, it is restricted to
    /// the configurations that `wanted` asks for, and `extent` is lowered to say so.
    fn accepting_from(
        &mut self,
        engine: &mut Engine<'_>,
        id: StateId,
        product: &Product,
        seeds: &[(Vertex, Set)],
        (wanted, extent): (Extent, &mut Extent),
    ) -> Limited<Fixpoint> {
        if self.algorithm == Algorithm::Product {
            let accepting = seeds.iter().copied().collect();
            let mut sets = Vec::new();
            for start in self.graph.vertices() {
                let automaton =
                    history::unfold(engine, &product.flow, start, &accepting, &mut self.statistics)?;
                if let Some(drawings) = &mut self.drawings {
                    drawings.push(AutomatonDrawing::of_automaton(
                        engine,
                        &self.graph,
                        id,
                        product,
                        &automaton,
                    )?);
                }
                sets.push(automaton.result);
            }
            return Ok(Fixpoint::exact(sets));
        }
        let problem = FixpointProblem::new(&product.flow, Direction::Backward, self.effort);
        let (fixpoint, is_restricted) = if wanted == Extent::Everywhere {
            (problem.solve(engine, seeds)?, false)
        } else {
            problem.solve_or_restrict(engine, seeds, |engine| {
                let starts: Vec<(Vertex, Set)> = match wanted {
                    Extent::Initial => vec![(Vertex::START, engine.initial(engine.net.variable_ids())?)],
                    _ => self.graph.vertices().zip(self.reachable_inside(engine)?).collect(),
                };
                let forward = FixpointProblem { direction: Direction::Forward, ..problem };
                Ok(forward.solve(engine, &starts)?.over_approximation())
            })?
        };
        if is_restricted {
            *extent = wanted.min(Extent::Reachable).min(*extent);
        }
        if fixpoint.obstacle.is_some() && !matches!(self.obstacle, Some(Obstacle::Diverges { .. })) {
            self.obstacle.clone_from(&fixpoint.obstacle);
        }
        Ok(fixpoint)
    }
}

/// Applies `join` at each marking, to the lower bounds and to the upper bounds.
pub(crate) fn combined(
    a: &Bounds,
    b: &Bounds,
    mut join: impl FnMut(Set, Set) -> Limited<Set>,
) -> Limited<Bounds> {
    let mut side =
        |a: &[Set], b: &[Set]| a.iter().zip(b).map(|(&a, &b)| join(a, b)).collect::<Limited<Vec<Set>>>();
    let mut bounds = Bounds::exact(side(&a.under, &b.under)?);
    if !(a.is_exact() && b.is_exact()) {
        bounds.over = side(&a.over, &b.over)?.into();
    }
    Ok(bounds)
}

/// A constraint at each marking, with that marking's tokens put in.
pub(crate) fn constraint_sets(
    engine: &mut Engine<'_>,
    graph: &Graph,
    formula: &Formula,
) -> Limited<Vec<Set>> {
    let mut census = Census::new(formula);
    if census.counts().is_empty() {
        return Ok(vec![engine.sets.satisfying(formula)?; graph.len()]);
    }
    let mut known = FxHashMap::<Vec<u128>, Set>::default();
    let mut sets = Vec::with_capacity(graph.len());
    for vertex in graph.vertices() {
        engine.budget.spend(WORK_PER_MARKING + cost::of_lookups(census.counts().len()))?;
        census.clear();
        for (place, tokens) in graph.entries(vertex) {
            census.update(place, 0, tokens);
        }
        if engine.net.states().is_some() {
            let state = graph.marking(vertex);
            for &(place, tokens) in engine.net.visible(&state).beyond(&state).entries() {
                census.update(place, 0, tokens);
            }
        }
        if !known.contains_key(census.counts()) {
            engine.budget.spend(WORK_PER_TOKEN_COUNT * census.counts().len())?;
            known.insert(census.counts().to_vec(), engine.sets.satisfying(&census.condition_on_values())?);
        }
        sets.push(known[census.counts()]);
    }
    Ok(sets)
}
