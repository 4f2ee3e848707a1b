//! The run that shows why a property holds or fails.

use super::liveness::Liveness;
use super::logic::State;
use super::product::Product;
use super::{Checker, Link, Origin, PathSearch, StateId, SymbolicPath, Translation, concretise};
use crate::base::limits::Limited;
use crate::explore::Vertex;
use crate::model::{Configuration, Run, VariableId};
use crate::sets::{Engine, Set};

/// A part of the property that decides the result in one configuration of the run.
#[derive(Clone, Debug)]
pub(crate) struct Remark {
    /// How many of the run's segments come before.
    pub(crate) position: usize,
    pub(crate) formula: String,
    pub(crate) truth: bool,
    /// The variables whose values give the formula this truth.
    pub(crate) variables: Vec<VariableId>,
    /// Whether that truth depends on the run ending where it does.
    pub(crate) needs_the_end: bool,
}

impl Remark {
    pub(crate) fn new(position: usize, formula: String, truth: bool) -> Self {
        Self { position, formula, truth, variables: Vec::new(), needs_the_end: false }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Explanation {
    pub(crate) run: Run,
    pub(crate) remark: Option<Remark>,
}

impl Checker {
    /// The valuations at `marking` in which an evaluated formula is known to have this truth.
    pub(crate) fn valuations_where(
        &self,
        engine: &mut Engine<'_>,
        id: StateId,
        truth: bool,
        marking: Vertex,
    ) -> Limited<Set> {
        match self.maps.get(&id) {
            Some(map) if truth => Ok(map.bounds.under[marking.index()]),
            Some(map) => engine.sets.not(map.bounds.over[marking.index()]),
            None => Ok(Set::EMPTY),
        }
    }

    /// A run from one of the `initial` valuations, if a single run shows that the formula has this truth there.
    pub(crate) fn explanation(
        &self,
        engine: &mut Engine<'_>,
        translation: &Translation,
        (id, truth): (StateId, bool),
        initial: Set,
    ) -> Limited<Option<Explanation>> {
        let allowed = self.valuations_where(engine, id, truth, Vertex::START)?;
        let initial = engine.sets.and(initial, allowed)?;
        if engine.sets.is_empty(initial)? {
            return Ok(None);
        }
        match (self.logic.state(id), self.maps.get(&id).and_then(|map| map.product.as_ref())) {
            (State::Not(inner), _) => self.explanation(engine, translation, (*inner, !truth), initial),
            (State::And(a, b) | State::Or(a, b), _) => {
                // The right operand is tried first, because in an implication it is the conclusion.
                match self.explanation(engine, translation, (*b, truth), initial)? {
                    None => self.explanation(engine, translation, (*a, truth), initial),
                    found => Ok(found),
                }
            }
            (State::Exists(..), Some(product)) if truth => {
                self.accepted_run(engine, translation, product, initial)
            }
            _ => Ok(None),
        }
    }

    /// A run without steps, from one of these initial valuations.
    pub(crate) fn start_in(&self, engine: &mut Engine<'_>, initial: Set) -> Limited<Explanation> {
        let path = SymbolicPath { stops: vec![(Vertex::START, initial)], links: Vec::new() };
        Ok(Explanation {
            run: concretise(engine, Origin::Initial(initial), &path, &|vertex| self.graph.marking(vertex))?,
            remark: None,
        })
    }

    fn accepted_run(
        &self,
        engine: &mut Engine<'_>,
        translation: &Translation,
        product: &Product,
        initial: Set,
    ) -> Limited<Option<Explanation>> {
        let mut goals: Vec<Set> = product.accepting.iter().map(|&(_, goal)| goal).collect();
        goals.sort_unstable();
        goals.dedup();
        let pinned: Vec<VariableId> = goals
            .into_iter()
            .flat_map(|goal| engine.sets.support(goal).to_vec())
            .map(|slot| slot.variable)
            .collect();
        let liveness = Liveness::new(engine, &product.flow, &pinned)?;
        let search = PathSearch { liveness: Some(&liveness), ..PathSearch::new(&product.flow) };
        let Some(path) = search.paths(engine, (Vertex::START, initial), &product.accepting, 1)?.pop() else {
            return Ok(None);
        };
        let run = concretise(engine, Origin::Initial(initial), &path, &|vertex| {
            self.graph.marking(product.marking(vertex))
        })?;
        // Look for a remark from the end of the run backwards. Only after the last loop does each link of the path
        // correspond to one segment of the run.
        let trailing_steps = path.links.iter().rev().take_while(|link| matches!(link, Link::Step(_))).count();
        for back in 0..=trailing_steps.min(run.segments.len()) {
            let stop = path.links.len() - back;
            let position = run.segments.len() - back;
            let configuration = run.segments[..position]
                .last()
                .and_then(|segment| segment.end())
                .unwrap_or_else(|| run.initial.clone());
            let (vertex, _) = path.stops[stop];
            let (marking, state) = (product.marking(vertex), product.state(vertex));
            let target = path.stops.get(stop + 1).map(|&(next, _)| product.state(next));
            let mut evaluator = ConfigurationEvaluator {
                checker: self,
                engine,
                translation,
                marking,
                configuration: &configuration,
            };
            for rule in product.nfa.0[state].iter().filter(|rule| rule.target == target) {
                if let Some((formula, truth)) = evaluator.deciding_among(&rule.now)? {
                    return Ok(Some(Explanation {
                        run,
                        remark: Some(Remark::new(position, formula, truth)),
                    }));
                }
            }
        }
        Ok(Some(Explanation { run, remark: None }))
    }
}

/// Evaluates formulas in one configuration.
struct ConfigurationEvaluator<'a, 'n> {
    checker: &'a Checker,
    engine: &'a mut Engine<'n>,
    translation: &'a Translation,
    marking: Vertex,
    configuration: &'a Configuration,
}

impl ConfigurationEvaluator<'_, '_> {
    fn is(&mut self, id: StateId, truth: bool) -> Limited<bool> {
        let set = self.checker.valuations_where(self.engine, id, truth, self.marking)?;
        self.engine.contains(set, &self.configuration.values)
    }

    /// If all these formulas hold, the text and the truth of a quantified subformula that they depend on.
    fn deciding_among(&mut self, formulas: &[StateId]) -> Limited<Option<(String, bool)>> {
        let mut found = None;
        for &id in formulas {
            if !self.is(id, true)? {
                return Ok(None);
            }
            if found.is_none() {
                found = self.deciding(id, true)?;
            }
        }
        Ok(found)
    }

    fn deciding(&mut self, id: StateId, truth: bool) -> Limited<Option<(String, bool)>> {
        if !self.is(id, truth)? {
            return Ok(None);
        }
        match self.checker.logic.state(id) {
            State::Not(inner) => self.deciding(*inner, !truth),
            State::And(a, b) | State::Or(a, b) => match self.deciding(*b, truth)? {
                None => self.deciding(*a, truth),
                found => Ok(found),
            },
            _ => {
                let Some((text, as_written)) = self.translation.sources.get(&id) else { return Ok(None) };
                // `A ψ` was translated to `!E !ψ`, so its text has the opposite truth of the `E` formula.
                let is_negated = *as_written != id;
                Ok(Some((text.clone(), truth != is_negated)))
            }
        }
    }
}
