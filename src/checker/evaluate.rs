//! Where state formulas hold: their configuration maps, computed from the inside out.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::logic::{Logic, PathId, State};
use super::nfa::Nfa;
use super::product::{Conditions, Product};
use super::{
    Algorithm, AutomatonDrawing, Bounds, Fixpoint, FixpointProblem, Obstacle, Reachability, Runs, StateId,
    Statistics, Tracking, Translation, everything_at, history,
};
use crate::base::limits::Limited;
use crate::explore::{Coverage, Effort, Graph, Vertex};
use crate::model::property::Property;
use crate::model::{Formula, Part, PlaceId, Sum};
use crate::sets::{Direction, Engine, Set};

/// The configurations for which a map must be right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Extent {
    Initial,
    Reachable,
    Everywhere,
}

#[derive(Clone)]
pub(crate) struct Map {
    pub(crate) bounds: Bounds,
    pub(crate) extent: Extent,
    /// For an `E` formula, the product in which its witnesses lie.
    pub(super) product: Option<Rc<Product>>,
}

pub(crate) struct Checker {
    pub(super) logic: Logic,
    pub(super) maps: FxHashMap<StateId, Map>,
    pub(crate) graph: Rc<Graph>,
    diverges: bool,
    effort: Effort,
    algorithm: Algorithm,
    reachable: Option<Rc<[Set]>>,
    pub(crate) obstacle: Option<Obstacle>,
    pub(crate) statistics: Statistics,
    /// Collects the automata while it is `Some`.
    pub(crate) drawings: Option<Vec<AutomatonDrawing>>,
}

impl Checker {
    pub(crate) fn new(graph: Rc<Graph>, algorithm: Algorithm) -> Self {
        let logic = Logic::new();
        let maps = FxHashMap::default();
        let statistics = Statistics::default();
        Self {
            logic,
            maps,
            graph,
            effort: Effort::LEAST,
            algorithm,
            reachable: None,
            obstacle: None,
            diverges: false,
            statistics,
            drawings: None,
        }
    }

    /// Begins an attempt, and keeps the maps that it could not improve.
    pub(crate) fn begin(&mut self, graph: Rc<Graph>, effort: Effort) {
        // The sizes that the product algorithm reports are those of one property.
        let is_reusable = Rc::ptr_eq(&graph, &self.graph) && self.algorithm == Algorithm::Fixpoint;
        self.maps.retain(|_, map| is_reusable && map.bounds.is_exact() && self.drawings.is_none());
        self.statistics = Statistics {
            states: graph.len(),
            transitions: graph.edges.edge_count(),
            ..Statistics::default()
        };
        self.drawings.iter_mut().for_each(Vec::clear);
        self.obstacle.take_if(|_| effort == Effort::LEAST);
        self.graph = graph;
        self.effort = effort;
        self.reachable = None;
        self.diverges = false;
    }

    pub(crate) fn translate(&mut self, property: &Property, runs: Runs) -> Translation {
        self.logic.translate(property, runs)
    }

    pub(crate) fn can_finish(&mut self) -> StateId {
        self.logic.can_finish()
    }

    /// Whether more effort could improve a map of this attempt.
    pub(crate) fn diverges(&self) -> bool {
        self.diverges
    }

    pub(crate) fn can_get_stuck(&mut self) -> StateId {
        self.logic.can_get_stuck()
    }

    /// Per marking, a set that includes the reachable valuations.
    pub(crate) fn reachable(&mut self, engine: &mut Engine<'_>) -> Limited<Rc<[Set]>> {
        if let Some(known) = &self.reachable {
            return Ok(known.clone());
        }
        let reachability = Reachability::new(
            engine,
            self.graph.clone(),
            self.effort,
            Tracking::Live(&self.logic.variables()),
        )?;
        Ok(self.reachable.insert(reachability.reach.envelope().into()).clone())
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
        engine.budget.hold(8 * self.graph.len() * self.maps.len())?;
        self.maps.insert(id, map.clone());
        Ok(map)
    }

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
            if self.graph.coverage == Coverage::Whole { Extent::Everywhere } else { Extent::Reachable };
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
        let product = Rc::new(Product::new(engine, &self.graph, nfa.clone(), &sure)?);
        let fixpoint = self.accepted(engine, id, &product, &product.accepting, (wanted, &mut extent))?;
        let mut bounds = Bounds::exact(fixpoint.sets[..self.graph.len()].to_vec());
        if !are_exact || !self.graph.frontier.is_empty() {
            let hopeful = Product::new(engine, &self.graph, nfa, &possible)?;
            let frontier: rustc_hash::FxHashSet<Vertex> = self.graph.frontier.iter().copied().collect();
            let beyond = everything_at(
                hopeful.flow.graph.vertices().filter(|&vertex| frontier.contains(&hopeful.marking(vertex))),
            );
            let fixpoint = self.accepted(
                engine,
                id,
                &hopeful,
                &[&hopeful.accepting[..], &beyond].concat(),
                (wanted, &mut extent),
            )?;
            bounds.over = fixpoint.backward_envelope(engine, &hopeful.flow)?[..self.graph.len()].into();
        } else if fixpoint.obstacle.is_some() {
            bounds.over = fixpoint.backward_envelope(engine, &product.flow)?[..self.graph.len()].into();
        }
        Ok(Map { bounds, extent, product: Some(product) })
    }

    /// From where the product accepts. Lowers `extent` as far as `wanted` if that is needed for an end.
    fn accepted(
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
        let (fixpoint, is_cut) = if wanted == Extent::Everywhere {
            (problem.solve(engine, seeds)?, false)
        } else {
            problem.solve_or_cut(engine, seeds, |engine| {
                let starts: Vec<(Vertex, Set)> = match wanted {
                    Extent::Initial => vec![(Vertex::START, engine.initial(engine.net.variable_ids())?)],
                    _ => self.graph.vertices().zip(self.reachable(engine)?.iter().copied()).collect(),
                };
                Ok(FixpointProblem { direction: Direction::Forward, ..problem }
                    .solve(engine, &starts)?
                    .envelope())
            })?
        };
        if is_cut {
            *extent = wanted.min(Extent::Reachable).min(*extent);
        }
        self.diverges |= matches!(fixpoint.obstacle, Some(Obstacle::Diverges { .. }));
        self.obstacle = fixpoint.obstacle.clone().or(self.obstacle.take());
        Ok(fixpoint)
    }
}

fn combined(a: &Bounds, b: &Bounds, mut join: impl FnMut(Set, Set) -> Limited<Set>) -> Limited<Bounds> {
    let mut side =
        |a: &[Set], b: &[Set]| a.iter().zip(b).map(|(&a, &b)| join(a, b)).collect::<Limited<Vec<Set>>>();
    let mut bounds = Bounds::exact(side(&a.under, &b.under)?);
    if !(a.is_exact() && b.is_exact()) {
        bounds.over = side(&a.over, &b.over)?.into();
    }
    Ok(bounds)
}

/// A constraint at each marking, with that marking's tokens put in.
fn constraint_sets(engine: &mut Engine<'_>, graph: &Graph, formula: &Formula) -> Limited<Vec<Set>> {
    let mut places: Vec<PlaceId> = Vec::new();
    formula.visit_atoms(&mut |atom| {
        if let Formula::Compare(sum, _) = atom {
            sum.visit_parts(&mut |part| {
                places.extend(if let Part::Tokens(place) = part { Some(*place) } else { None })
            });
        }
    });
    if places.is_empty() {
        return Ok(vec![engine.sets.satisfying(formula)?; graph.len()]);
    }
    let mut known = FxHashMap::<Vec<u64>, Set>::default();
    let mut sets = Vec::with_capacity(graph.len());
    let mut key = Vec::new();
    for marking in graph.vertices().map(|vertex| graph.marking(vertex)) {
        engine.budget.spend(places.len())?;
        let tokens = |place: PlaceId| marking.tokens(place).max(engine.net.visible(&marking).tokens(place));
        key.clear();
        key.extend(places.iter().map(|&place| tokens(place)));
        if !known.contains_key(&key) {
            let counted = formula.substituted(&|part| {
                if let Part::Tokens(place) = part { Some(Sum::constant(tokens(*place).into())) } else { None }
            });
            known.insert(key.clone(), engine.sets.satisfying(&counted)?);
        }
        sets.push(known[&key]);
    }
    Ok(sets)
}
