//! The Declare templates as path formulas over a run's visible steps.

use std::ops::Range;

use super::{Property, Subformula, SubformulaId};
use crate::model::{Formula, Net, TransitionId};
use crate::syntax::{Modality, Rule, Temporal, Tie};

pub(super) struct Activity {
    pub(super) transitions: Vec<TransitionId>,
    /// What must hold after the activity fires.
    pub(super) condition: Option<SubformulaId>,
    pub(super) span: Range<usize>,
}

struct Builder<'a> {
    property: &'a mut Property,
    net: &'a Net,
    span: Range<usize>,
}

/// Adds the formula that `rule` stands for, as the property's last subformula.
pub(super) fn expand(
    property: &mut Property,
    net: &Net,
    rule: Rule,
    activities: &[Activity],
    span: Range<usize>,
) -> SubformulaId {
    let mut builder = Builder { property, net, span: span.clone() };
    let mut steps = Vec::new();
    for activity in activities {
        builder.span = activity.span.clone();
        steps.push(builder.step(activity.transitions.clone(), activity.condition));
    }
    builder.span = span;
    builder.rule(rule, steps[0], steps[steps.len() - 1])
}

impl Builder<'_> {
    fn add(&mut self, subformula: Subformula) -> SubformulaId {
        self.property.subformulas.push((subformula, self.span.clone()));
        self.property.root()
    }

    fn step(&mut self, transitions: Vec<TransitionId>, condition: Option<SubformulaId>) -> SubformulaId {
        let after = condition.unwrap_or_else(|| self.add(Subformula::Constraint(Formula::TRUE)));
        self.add(Subformula::Action(Modality::Diamond, transitions, after))
    }

    fn not(&mut self, inner: SubformulaId) -> SubformulaId {
        self.add(Subformula::Not(inner))
    }

    fn temporal(&mut self, operator: Temporal, inner: SubformulaId) -> SubformulaId {
        self.add(Subformula::Temporal(operator, inner))
    }

    fn both(&mut self, rules: [Rule; 2], a: SubformulaId, b: SubformulaId) -> SubformulaId {
        let [first, second] = rules.map(|rule| self.rule(rule, a, b));
        self.add(Subformula::And(first, second))
    }

    fn but_not(&mut self, a: SubformulaId, b: SubformulaId) -> SubformulaId {
        let not_b = self.not(b);
        self.add(Subformula::And(a, not_b))
    }

    /// `G (trigger -> X consequence)`: `consequence` holds right after each step that satisfies `trigger`.
    fn after_each(&mut self, trigger: SubformulaId, consequence: SubformulaId) -> SubformulaId {
        let next = self.temporal(Temporal::Next, consequence);
        let each = self.add(Subformula::Implies(trigger, next));
        self.temporal(Temporal::Globally, each)
    }

    /// Like `after_each`, for a trigger that the user did not write. It avoids `Implies`, so that no warning
    /// reports a premise that is never met.
    fn after_any(&mut self, trigger: SubformulaId, consequence: SubformulaId) -> SubformulaId {
        let (other, next) = (self.not(trigger), self.temporal(Temporal::Next, consequence));
        let each = self.add(Subformula::Or(other, next));
        self.temporal(Temporal::Globally, each)
    }

    fn any_step(&mut self, is_meant: fn(bool) -> bool) -> SubformulaId {
        let net = self.net;
        self.step(net.transition_ids().filter(|&id| is_meant(net.transition(id).silent)).collect(), None)
    }

    /// The next visible step is `step`.
    fn comes_next(&mut self, step: SubformulaId) -> SubformulaId {
        let silent = self.any_step(|is_silent| is_silent);
        self.add(Subformula::Until(silent, step))
    }

    /// No `b` comes unless an `a` has come.
    fn waits(&mut self, a: SubformulaId, b: SubformulaId) -> SubformulaId {
        let not_a = self.not(a);
        let early = self.add(Subformula::Until(not_a, b));
        self.not(early)
    }

    fn rule(&mut self, rule: Rule, a: SubformulaId, b: SubformulaId) -> SubformulaId {
        match rule {
            Rule::Existence => self.temporal(Temporal::Finally, a),
            Rule::Absence => {
                let occurs = self.temporal(Temporal::Finally, a);
                self.not(occurs)
            }
            Rule::RespondedExistence => {
                let (never_a, some_b) = (self.rule(Rule::Absence, a, a), self.rule(Rule::Existence, b, b));
                self.add(Subformula::Or(never_a, some_b))
            }
            Rule::Coexistence => {
                let (first, second) =
                    (self.rule(Rule::RespondedExistence, a, b), self.rule(Rule::RespondedExistence, b, a));
                self.add(Subformula::And(first, second))
            }
            Rule::NotCoexistence => {
                let (never_a, never_b) = (self.rule(Rule::Absence, a, a), self.rule(Rule::Absence, b, b));
                self.add(Subformula::Or(never_a, never_b))
            }
            Rule::Response(tie) => {
                let consequence = match tie {
                    Tie::Eventually => self.temporal(Temporal::Finally, b),
                    Tie::Alternate => {
                        let not_a = self.not(a);
                        self.add(Subformula::Until(not_a, b))
                    }
                    Tie::Chain => self.comes_next(b),
                };
                self.after_each(a, consequence)
            }
            Rule::Precedence(Tie::Eventually) => self.waits(a, b),
            Rule::Precedence(tie) => {
                let (barred, earlier) = if tie == Tie::Chain {
                    let next = self.comes_next(b);
                    (self.not(next), self.any_step(|is_silent| !is_silent))
                } else {
                    (self.waits(a, b), b)
                };
                let other = self.but_not(earlier, a);
                let again = self.after_any(other, barred);
                self.add(Subformula::And(barred, again))
            }
            Rule::Succession(tie) => self.both([Rule::Response(tie), Rule::Precedence(tie)], a, b),
            Rule::NotSuccession => {
                let never = self.rule(Rule::Absence, b, b);
                self.after_each(a, never)
            }
            Rule::NotChainSuccession => {
                let next = self.comes_next(b);
                let other = self.not(next);
                self.after_each(a, other)
            }
        }
    }
}
