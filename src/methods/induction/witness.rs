//! The run that shows the truth of a formula which induction has decided.
//!
//! It is searched for in the linear net, whose products may have wrong values. So it counts only if it fires in the
//! user's net, and the formula's automaton accepts it there.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::formulas::Evaluation;
use super::prover::{Prover, SEARCH_WORK};
use crate::base::limits::Limited;
use crate::checker::certificate::Mover;
use crate::checker::{Conditions, FlowGraph, Nfa, Origin, PathSearch, Product, State, StateId, concretise};
use crate::explore::{Adjacency, Effort, Vertex};
use crate::model::{Configuration, Formula, Run, Segment, Sum, Time, TransitionId};
use crate::sets::Set;
use crate::syntax::Relation;
use crate::techniques::pinning::pinned;

/// The searches that are tried in turn for a witness. A search with an effort restricts one factor of each
/// product to a few values, so that the product is linear and exact.
const SEARCHES: [Option<Effort>; 4] =
    [None, Some(Effort::LEAST), Some(Effort::MODEST), Some(Effort::GENEROUS)];
const WORK_PER_SEARCH: u64 = 16 * SEARCH_WORK;

impl Evaluation<'_, '_> {
    /// The formula must have been evaluated, and have this truth in some initial configuration.
    pub(super) fn witness(&mut self, formula: StateId, truth: bool) -> Limited<Option<Run>> {
        self.witness_from(formula, truth, self.prover.initial)
    }

    fn witness_from(&mut self, formula: StateId, truth: bool, initial: Set) -> Limited<Option<Run>> {
        let bounds = self.bounds(formula)?;
        let sets = &mut self.prover.engine.sets;
        let start = Vertex::START.index();
        let sure = if truth { bounds.under[start] } else { sets.not(bounds.over[start])? };
        let initial = sets.and(initial, sure)?;
        if sets.is_empty(initial)? {
            return Ok(None);
        }
        match *self.logic.state(formula) {
            State::Not(inner) => self.witness_from(inner, !truth, initial),
            // Try `b` first: in an implication it is the conclusion, which makes the more telling witness.
            State::And(a, b) | State::Or(a, b) => match self.witness_from(b, truth, initial)? {
                None => self.witness_from(a, truth, initial),
                found => Ok(found),
            },
            State::Exists(..) if truth => {
                let (nfa, conditions) = &self.automata[&formula];
                self.prover.accepted_run(nfa, conditions, initial)
            }
            _ => Ok(None),
        }
    }
}

impl Prover<'_> {
    fn accepted_run(&mut self, nfa: &Rc<Nfa>, conditions: &Conditions, initial: Set) -> Limited<Option<Run>> {
        let budget = self.engine.budget.clone();
        let searches = if self.linear.is_exact() { &SEARCHES[..1] } else { &SEARCHES[..] };
        for &pinning in searches {
            let found =
                budget.find_within(WORK_PER_SEARCH, || self.candidate(nfa, conditions, initial, pinning))?;
            if let Some(run) = found
                && self.original.check_run(&run, &budget)?.is_ok()
                && self.has_values_in(&run.initial, initial)?
                && self.is_accepted(&run, nfa, conditions)?
            {
                return Ok(Some(run));
            }
        }
        Ok(None)
    }

    fn candidate(
        &mut self,
        nfa: &Rc<Nfa>,
        conditions: &Conditions,
        mut initial: Set,
        pinning: Option<Effort>,
    ) -> Limited<Option<Run>> {
        let mut product = Product::new(&mut self.engine, &self.graph, nfa.clone(), conditions)?;
        if let Some(effort) = pinning {
            product.flow = self.with_exact_products(&product.flow, effort)?;
            let equations = self.linear.extension().products.into_iter();
            let exact =
                self.exact(equations.map(|(id, term)| (Sum::of(id.at(Time::Old)), Sum::part(term))), effort)?;
            initial = self.engine.sets.and(initial, exact)?;
        }
        let search = PathSearch::new(&product.flow);
        let Some(path) =
            search.paths(&mut self.engine, (Vertex::START, initial), &product.accepting, 1)?.pop()
        else {
            return Ok(None);
        };
        let marking = |vertex| self.graph.marking(product.marking(vertex));
        let run = concretise(&mut self.engine, Origin::Initial(initial), &path, &marking)?;
        self.linear.derived.lift(run, &self.engine.budget)
    }

    fn with_exact_products(&mut self, flow: &FlowGraph, effort: Effort) -> Limited<FlowGraph> {
        let mut exact_steps: Vec<Option<Set>> = vec![None; self.original.transitions.len()];
        let mut edges = Adjacency::default();
        for vertex in flow.graph.vertices() {
            for (step, target) in flow.leaving(vertex) {
                self.engine.budget.spend(1)?;
                // The transitions of one move write the same variables, and so the same products.
                let transition = self.engine.get(step).transitions[0];
                let exact = match exact_steps[transition.index()] {
                    Some(known) => known,
                    None => *exact_steps[transition.index()].insert(self.exact_step(transition, effort)?),
                };
                edges.push(self.engine.restricted(step, exact)?.into(), target);
            }
            edges.end_vertex();
        }
        Ok(FlowGraph::of_moves(edges))
    }

    fn exact_step(&mut self, transition: TransitionId, effort: Effort) -> Limited<Set> {
        let equations = self.linear.movers[transition.index()].iter().filter_map(|mover| match mover {
            Mover::Arithmetic { slot, term, .. } => Some((Sum::of(*slot), Sum::part(term.clone()))),
            Mover::Case(_) => None,
        });
        self.exact(equations, effort)
    }

    /// Some of the values with which each variable equals the product that it stands for.
    fn exact(&mut self, equations: impl Iterator<Item = (Sum, Sum)>, effort: Effort) -> Limited<Set> {
        let mut linear = Vec::new();
        for (variable, product) in equations {
            let equation = Formula::compare(variable, Relation::Equal, product);
            linear.push(pinned(self.linear.net(), &equation, effort, &self.engine.budget)?);
        }
        self.engine.sets.satisfying(&Formula::all(linear))
    }

    fn has_values_in(&mut self, state: &Configuration, set: Set) -> Limited<bool> {
        let point = self.engine.point(&self.linear.configuration(state).values, self.linear.meaningful())?;
        self.engine.sets.meets(set, point)
    }

    /// Whether the automaton accepts a run of the user's net at its end.
    fn is_accepted(&mut self, run: &Run, nfa: &Nfa, conditions: &Conditions) -> Limited<bool> {
        let mut steps = run.segments.iter().flat_map(Segment::steps);
        let (mut states, mut current) = (BTreeSet::from([0]), &run.initial);
        loop {
            let here = self.linear.configuration(current);
            let Some(vertex) = self.graph.find(&here.marking) else { return Ok(false) };
            let point = self.engine.point(&here.values, self.linear.meaningful())?;
            let step = steps.next();
            let mut next = BTreeSet::new();
            for rule in states.iter().flat_map(|&state| &nfa.0[state]) {
                let mut applies = rule.target.is_some() == step.is_some()
                    && step.is_none_or(|step| {
                        rule.actions.iter().all(|actions| actions.allows(step.transition))
                    });
                for condition in &rule.now {
                    applies =
                        applies && self.engine.sets.includes(conditions[condition][vertex.index()], point)?;
                }
                if applies {
                    let Some(target) = rule.target else { return Ok(true) };
                    next.insert(target);
                }
            }
            let Some(step) = step else { return Ok(false) };
            (states, current) = (next, &step.after);
        }
    }
}
