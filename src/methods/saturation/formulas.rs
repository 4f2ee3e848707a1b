//! Nested formulas. Each state of a path formula's automaton gets the set of configurations from which it accepts.

use super::space::Space;
use crate::base::limits::{Limited, Stop};
use crate::checker::{Logic, Nfa, PathId, Rule, Runs, State, StateId};
use crate::scheduler::{Goal, Guards};
use crate::sets::{Cursor, Direction, EventsId, Set};
use crate::techniques::simulation::Walk;

/// One step of the fixpoint for a state of the automaton. From `seeds`, the state accepts by one rule.
/// `closed` adds the configurations that reach `seeds` by the state's self-loops, and those of all earlier
/// layers.
struct Layer {
    seeds: Set,
    within: Set,
    closed: Set,
    /// The events of the rule, its target state, and the configurations from which that state was known to
    /// accept. `None` if the rule itself accepts.
    onward: Option<(EventsId, usize, Set)>,
}

/// Per state of the automaton, its layers in the order in which they were found.
type Layers = Vec<Vec<Layer>>;

impl Space<'_> {
    /// The reachable configurations in which the formula holds.
    pub(super) fn truth(&mut self, logic: &mut Logic, formula: StateId) -> Limited<Set> {
        if let Some(&known) = self.truths.get(&formula) {
            return Ok(known);
        }
        let reachable = self.reachable()?;
        let set = match logic.state(formula).clone() {
            State::Constraint(constraint) => self.engine.diagrams()?.selected(reachable, &constraint)?,
            State::Final => self.meeting(&Goal::Final)?,
            State::Not(inner) => {
                let others = self.truth(logic, inner)?;
                self.engine.sets.minus(reachable, others)?
            }
            State::And(a, b) => {
                let (a, b) = (self.truth(logic, a)?, self.truth(logic, b)?);
                self.engine.sets.and(a, b)?
            }
            State::Or(a, b) => {
                let (a, b) = (self.truth(logic, a)?, self.truth(logic, b)?);
                self.engine.sets.or(a, b)?
            }
            State::Exists(path, runs) => {
                self.layers(logic, path, runs)?[0].last().map_or(Set::EMPTY, |layer| layer.closed)
            }
        };
        self.truths.insert(formula, set);
        Ok(set)
    }

    fn condition(&mut self, logic: &mut Logic, rule: &Rule) -> Limited<Set> {
        let mut all = self.reachable()?;
        for &formula in &rule.now {
            let holding = self.truth(logic, formula)?;
            all = self.engine.sets.and(all, holding)?;
        }
        Ok(all)
    }

    fn layers(&mut self, logic: &mut Logic, path: PathId, runs: Runs) -> Limited<Layers> {
        let nfa = Nfa::new(logic, path, runs, &self.engine.budget)?;
        let events = self.events()?;
        let mut layers: Layers = nfa.0.iter().map(|_| Vec::new()).collect();
        let accepting =
            |layers: &Layers, state: usize| layers[state].last().map_or(Set::EMPTY, |layer| layer.closed);
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (state, rules) in nfa.0.iter().enumerate().rev() {
                let (loops, others): (Vec<&Rule>, Vec<&Rule>) =
                    rules.iter().partition(|rule| rule.target == Some(state) && rule.actions.is_empty());
                let mut staying = Set::EMPTY;
                for rule in loops {
                    let of_rule = self.condition(logic, rule)?;
                    staying = self.engine.sets.or(staying, of_rule)?;
                }
                for rule in others {
                    self.engine.budget.spend(1 + self.net.transitions.len() / 16)?;
                    let mut seeds = self.condition(logic, rule)?;
                    let mut onward = None;
                    if let Some(target) = rule.target {
                        let allowed = self
                            .net
                            .transition_ids()
                            .filter(|&id| rule.actions.iter().all(|actions| actions.allows(id)));
                        let rule_events = self.events_of(allowed.collect(), Guards::Applied)?;
                        let before =
                            self.engine.diagrams()?.predecessors(rule_events, accepting(&layers, target))?;
                        seeds = self.engine.sets.and(seeds, before)?;
                        onward = Some((rule_events, target, accepting(&layers, target)));
                    }
                    let known = accepting(&layers, state);
                    if self.engine.sets.includes(known, seeds)? {
                        continue;
                    }
                    let within = self.engine.sets.or(staying, seeds)?;
                    let added =
                        self.engine.diagrams()?.saturate(events, Direction::Backward, seeds, within)?;
                    layers[state].push(Layer {
                        seeds,
                        within,
                        closed: self.engine.sets.or(known, added)?,
                        onward,
                    });
                    has_grown = true;
                }
            }
        }
        Ok(layers)
    }

    /// A run from one of the `initial` configurations, if a single run shows that the formula has this truth there.
    pub(super) fn showing(
        &mut self,
        logic: &mut Logic,
        formula: StateId,
        truth: bool,
        initial: Set,
    ) -> Limited<Option<Walk>> {
        let holds = self.truth(logic, formula)?;
        let initial = if truth {
            self.engine.sets.and(initial, holds)?
        } else {
            self.engine.sets.minus(initial, holds)?
        };
        if self.engine.sets.is_empty(initial)? {
            return Ok(None);
        }
        match *logic.state(formula) {
            State::Not(inner) => self.showing(logic, inner, !truth, initial),
            State::And(a, b) | State::Or(a, b) => match self.showing(logic, b, truth, initial)? {
                None => self.showing(logic, a, truth, initial),
                found => Ok(found),
            },
            State::Exists(path, runs) if truth => {
                let layers = self.layers(logic, path, runs)?;
                self.walk(initial, |space, cursor| space.follow(&layers, cursor)).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn follow(&mut self, layers: &Layers, cursor: &mut Cursor) -> Limited<()> {
        let events = self.events()?;
        let diagrams = self.engine.diagrams()?;
        let mut state = 0;
        loop {
            let mut earliest = None;
            for layer in layers[state].iter().rev() {
                if diagrams.has(layer.closed, cursor)? {
                    earliest = Some(layer);
                }
            }
            let layer =
                earliest.ok_or_else(|| Stop::Internal("a witness has left its automaton".to_owned()))?;
            diagrams.lead_into(events, layer.seeds, layer.within, cursor)?;
            let Some((rule_events, target, goal)) = layer.onward else { return Ok(()) };
            diagrams.step_into(rule_events, goal, cursor)?;
            state = target;
        }
    }
}
