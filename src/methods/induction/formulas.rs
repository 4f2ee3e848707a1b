//! Bounds on where a nested formula holds, inside the invariant.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::prover::Prover;
use super::ranking::Attractor;
use crate::base::limits::Limited;
use crate::checker::{Bounds, Conditions, Logic, Nfa, PathId, Product, Runs, State, StateId, combined};
use crate::scheduler::Goal;
use crate::sets::{Direction, Set};

pub(super) struct Evaluation<'a, 'd> {
    pub(super) prover: &'a mut Prover<'d>,
    pub(super) logic: &'a mut Logic,
    known: FxHashMap<StateId, Bounds>,
    /// Per `E` formula: its automaton, and a lower bound on where each condition of the automaton holds.
    pub(super) automata: FxHashMap<StateId, (Rc<Nfa>, Conditions)>,
}

impl<'a, 'd> Evaluation<'a, 'd> {
    pub(super) fn new(prover: &'a mut Prover<'d>, logic: &'a mut Logic) -> Self {
        Self { prover, logic, known: FxHashMap::default(), automata: FxHashMap::default() }
    }

    pub(super) fn bounds(&mut self, formula: StateId) -> Limited<Bounds> {
        if let Some(known) = self.known.get(&formula) {
            return Ok(known.clone());
        }
        let bounds = match self.logic.state(formula).clone() {
            State::Constraint(constraint) => {
                Bounds::exact(self.prover.meeting(&Goal::Condition(constraint.into()))?)
            }
            State::Final => Bounds::exact(self.prover.meeting(&Goal::Final)?),
            State::Not(inner) => {
                let inner = self.bounds(inner)?;
                let Bounds { under, over } =
                    combined(&inner, &inner, |set, _| self.prover.engine.sets.not(set))?;
                Bounds { under: over, over: under }
            }
            State::And(a, b) => {
                combined(&self.bounds(a)?, &self.bounds(b)?, |a, b| self.prover.engine.sets.and(a, b))?
            }
            State::Or(a, b) => {
                combined(&self.bounds(a)?, &self.bounds(b)?, |a, b| self.prover.engine.sets.or(a, b))?
            }
            State::Exists(path, runs) => self.exists(formula, path, runs)?,
        };
        self.known.insert(formula, bounds.clone());
        Ok(bounds)
    }

    fn exists(&mut self, formula: StateId, path: PathId, runs: Runs) -> Limited<Bounds> {
        let nfa = Rc::new(Nfa::new(self.logic, path, runs, &self.prover.engine.budget)?);
        let (mut sure, mut possible) = (Conditions::default(), Conditions::default());
        for condition in nfa.conditions() {
            let inner = self.bounds(condition)?;
            sure.insert(condition, inner.under);
            possible.insert(condition, inner.over);
        }
        let markings = self.prover.graph.len();
        let (product, within, accepting) = self.product(&nfa, &sure)?;
        let under =
            self.prover.grown(&product.flow, &within, Attractor { sets: accepting, proof: Vec::new() })?.sets;
        let (product, within, seeds) =
            if sure == possible { (product, within, under.clone()) } else { self.product(&nfa, &possible)? };
        let over = self.prover.enclosure(&product.flow, Direction::Backward, &within, seeds)?;
        self.automata.insert(formula, (nfa, sure));
        Ok(Bounds { under: under[..markings].into(), over: over[..markings].into() })
    }

    /// The product of the marking graph and `nfa`, with the invariant and the accepted values at each of its
    /// vertices.
    fn product(&mut self, nfa: &Rc<Nfa>, conditions: &Conditions) -> Limited<(Product, Vec<Set>, Vec<Set>)> {
        let product = Product::new(&mut self.prover.engine, &self.prover.graph, nfa.clone(), conditions)?;
        let within: Vec<Set> = product
            .flow
            .graph
            .vertices()
            .map(|vertex| self.prover.invariant[product.marking(vertex).index()])
            .collect();
        let mut accepting = vec![Set::EMPTY; within.len()];
        for &(vertex, set) in &product.accepting {
            accepting[vertex.index()] = set;
        }
        Ok((product, within, accepting))
    }
}
