//! Nested formulas, decided by whether some constraints can be reached.
//!
//! Each subformula gets two constraints: one that implies it, and one that it implies, on all reachable
//! configurations. Over complete runs `E (a U b)` lies between `b` and `a || b`, and is false if `b` is out of reach.
//! A constraint that no run meets counts as false, and one that none violates as true. Those questions go to the
//! other methods.

use std::sync::Arc;

use crate::base::limits::Limited;
use crate::base::outcome::Outcome;
use crate::checker::{Path, PathId, Runs, State, StateId, initial_values};
use crate::model::{Census, Configuration, Formula, Run};
use crate::scheduler::{
    Agenda, Context, Evidence, Goal, Method, Procedure, Profile, Prospect, Question, QuestionId, Turn,
};
use crate::sets::Set;

/// The most lemmas to ask for in one turn. A formula that needs more is left to the other methods.
const MOST_LEMMAS: usize = 64;

pub(super) const PROFILE: Profile = Profile::new(Method::Lemmas, |_| Box::new(Lemmas));

struct Lemmas;

impl<'n> Procedure<'n> for Lemmas {
    fn attempt(&mut self, context: &mut Context<'n>, agenda: &mut Agenda, _turn: Turn) -> Limited<Prospect> {
        let open = agenda
            .open(|question| if let Question::Holds(formula, _) = question { Some(*formula) } else { None });
        if open.is_empty() || context.net.variables.iter().any(|variable| variable.start.value().is_none()) {
            return Ok(Prospect::Exhausted);
        }
        let values = initial_values(&mut context.engine, [Set::FULL; 2])?;
        let start = Configuration { marking: context.graphs.start.clone(), values };
        let mut reasoning = Reasoning { context, agenda, start, lemmas: 0, is_waiting: false };
        for (id, formula) in open {
            let (outcome, shown_by) = reasoning.initially(formula)?;
            let evidence = match shown_by {
                Some(Shown::ByLemma(lemma)) if reasoning.agenda.wants_run(id) => {
                    reasoning.agenda.take_evidence(lemma)
                }
                Some(Shown::AtTheStart) => {
                    Evidence::Run(Run { initial: reasoning.start.clone(), segments: Vec::new() })
                }
                _ => Evidence::None,
            };
            reasoning.agenda.answer_with(id, outcome, evidence);
        }
        Ok(if reasoning.is_waiting { Prospect::Speculative } else { Prospect::Exhausted })
    }
}

/// The run that shows an `E` formula.
enum Shown {
    AtTheStart,
    ByLemma(QuestionId),
}

struct Bounds {
    sufficient: Formula,
    necessary: Formula,
}

struct Reasoning<'a, 'n> {
    context: &'a Context<'n>,
    agenda: &'a mut Agenda,
    start: Configuration,
    lemmas: usize,
    is_waiting: bool,
}

impl Reasoning<'_, '_> {
    fn state(&self, formula: StateId) -> State {
        self.context.checker.logic.state(formula).clone()
    }

    /// The state formulas `a` and `b` of `a U b`.
    fn until(&self, path: PathId, runs: Runs) -> Option<(StateId, StateId)> {
        let logic = &self.context.checker.logic;
        let (&Path::Until(a, b), Runs::Complete) = (logic.path(path), runs) else { return None };
        let (&Path::State(a), &Path::State(b)) = (logic.path(a), logic.path(b)) else { return None };
        Some((a, b))
    }

    fn holds_at_the_start(&self, constraint: &Formula) -> bool {
        let mut census = Census::new(constraint);
        for &(place, tokens) in self.start.marking.entries() {
            census.update(place, 0, tokens);
        }
        census.holds(&self.start.values)
    }

    fn ask(&mut self, constraint: &Formula) -> Option<(QuestionId, Outcome)> {
        self.lemmas += 1;
        if self.lemmas > MOST_LEMMAS {
            return None;
        }
        let id = self.agenda.lemma(Question::Reaches(Goal::Condition(Arc::new(constraint.clone()))));
        self.is_waiting |= !self.agenda.outcome(id).is_known();
        Some((id, self.agenda.outcome(id)))
    }

    /// Replaces the constraint by `true` or `false` if it is known to keep its initial truth value in every
    /// run.
    fn simplified(&mut self, constraint: Formula) -> Formula {
        if let Formula::Constant(_) = constraint {
            return constraint;
        }
        let truth = self.holds_at_the_start(&constraint);
        match self.ask(&constraint.clone().equal_to(!truth)) {
            Some((_, Outcome::Fails)) => Formula::Constant(truth),
            _ => constraint,
        }
    }

    fn bounds(&mut self, formula: StateId) -> Limited<Bounds> {
        let exactly = |constraint: Formula| Bounds { sufficient: constraint.clone(), necessary: constraint };
        let bounds = match self.state(formula) {
            State::Constraint(constraint) => exactly(constraint),
            State::Final => exactly(Goal::Final.formula(self.context.net)),
            State::Not(inner) => {
                let inner = self.bounds(inner)?;
                Bounds { sufficient: inner.necessary.negated(), necessary: inner.sufficient.negated() }
            }
            ref state @ (State::And(a, b) | State::Or(a, b)) => {
                let (a, b) = (self.bounds(a)?, self.bounds(b)?);
                let join = |parts: [Formula; 2]| {
                    if let State::And(..) = state { Formula::all(parts) } else { Formula::any(parts) }
                };
                Bounds {
                    sufficient: join([a.sufficient, b.sufficient]),
                    necessary: join([a.necessary, b.necessary]),
                }
            }
            State::Exists(path, runs) => match self.until(path, runs) {
                Some((a, b)) => {
                    let (a, b) = (self.simple_bounds(a)?, self.simple_bounds(b)?);
                    let necessary = if b.necessary == Formula::FALSE {
                        Formula::FALSE
                    } else {
                        Formula::any([a.necessary, b.necessary])
                    };
                    Bounds { sufficient: b.sufficient, necessary }
                }
                None => Bounds { sufficient: Formula::FALSE, necessary: Formula::TRUE },
            },
        };
        self.context.budget.spend(1 + bounds.sufficient.atom_count() + bounds.necessary.atom_count())?;
        Ok(bounds)
    }

    fn simple_bounds(&mut self, formula: StateId) -> Limited<Bounds> {
        let Bounds { sufficient, necessary } = self.bounds(formula)?;
        Ok(Bounds { sufficient: self.simplified(sufficient), necessary: self.simplified(necessary) })
    }

    fn initially(&mut self, formula: StateId) -> Limited<(Outcome, Option<Shown>)> {
        match self.state(formula) {
            State::Not(inner) => {
                return self.initially(inner).map(|(outcome, shown)| (outcome.negated(), shown));
            }
            ref state @ (State::And(a, b) | State::Or(a, b)) => {
                let deciding = Outcome::of(matches!(state, State::Or(..)));
                let (a, b) = (self.initially(a)?, self.initially(b)?);
                return Ok(match (a.0, b.0) {
                    (first, second) if first == second => (first, b.1.or(a.1)),
                    (_, second) if second == deciding => b,
                    (first, _) if first == deciding => a,
                    _ => (Outcome::Unknown, None),
                });
            }
            State::Exists(path, runs) => {
                if let Some((a, b)) = self.until(path, runs) {
                    let (a, b) = (self.simple_bounds(a)?, self.simple_bounds(b)?);
                    if self.holds_at_the_start(&b.sufficient) {
                        return Ok((Outcome::Holds, Some(Shown::AtTheStart)));
                    }
                    if a.sufficient == Formula::TRUE
                        && b.sufficient != Formula::FALSE
                        && let Some((id, Outcome::Holds)) = self.ask(&b.sufficient)
                    {
                        return Ok((Outcome::Holds, Some(Shown::ByLemma(id))));
                    }
                }
            }
            State::Constraint(_) | State::Final => {}
        }
        let bounds = self.bounds(formula)?;
        let outcome =
            match (self.holds_at_the_start(&bounds.sufficient), self.holds_at_the_start(&bounds.necessary)) {
                (true, _) => Outcome::Holds,
                (_, false) => Outcome::Fails,
                _ => Outcome::Unknown,
            };
        Ok((outcome, None))
    }
}
