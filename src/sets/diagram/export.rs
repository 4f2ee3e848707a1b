//! Turns the test of a node back into a constraint, in the form that is easiest to read.

use super::Diagrams;
use super::interval::{Interval, Side};
use super::term::{Shape, TermId};
use crate::base::number::Number;
use crate::model::{Formula, Part, Sum, Time};
use crate::sets::{Kind, Set};
use crate::syntax::Relation;

impl Diagrams {
    /// The constraint of a diagram that has one node.
    pub(super) fn literal_formula(&self, literal: Set) -> Formula {
        if literal.is_constant() {
            return Formula::Constant(literal == Set::FULL);
        }
        let node = self.node(literal);
        let term = self.terms.term(node.term);
        let dim = node.footprint.last;
        let listed = match self.kind(dim) {
            Kind::Boolean => Formula::Flag(self.slot(dim)),
            Kind::Text(_) if term.shape == Shape::SameText => {
                Formula::SameText(self.slot(dim), self.slot(node.footprint.first))
            }
            Kind::Text(_) => Formula::any(
                self.codes_tested(literal, dim)
                    .iter()
                    .map(|code| Formula::has_value(self.slot(dim), &self.value(dim, code))),
            ),
            Kind::Discrete(_) | Kind::Real => {
                let side = |wanted: Set| {
                    let intervals = self.branches(literal).into_iter().filter(|(_, child)| *child == wanted);
                    Formula::any(intervals.map(|(interval, _)| self.interval_formula(node.term, &interval)))
                };
                let inside = side(Set::FULL);
                let outside = side(Set::EMPTY).complement();
                let is_inequation =
                    |formula: &Formula| matches!(formula, Formula::Compare(_, Relation::NotEqual));
                return std::cmp::min_by_key(inside, outside, |formula| {
                    (formula.atom_count(), is_inequation(formula))
                });
            }
        };
        if node.lowest == Set::FULL { listed.complement() } else { listed }
    }

    fn interval_formula(&self, id: TermId, interval: &Interval) -> Formula {
        let term = self.terms.term(id);
        let is_integral = self.terms.facts(id).is_integral;
        let mut summands: Vec<_> = term
            .coefficients
            .iter()
            .map(|(dim, coefficient)| (self.slot(*dim), coefficient * &self.scale(*dim)))
            .collect();
        summands.sort_by_key(|(slot, _)| (slot.time != Time::New, *slot));
        let parts =
            summands.into_iter().map(|(slot, coefficient)| (coefficient, Part::Variable(slot))).collect();
        let mut sum = Sum { parts, constant: Number::ZERO };
        let mut only = interval.only_value(is_integral);
        if let Shape::Remainder(modulus) = &term.shape {
            let (first, last) = interval.remainders(modulus);
            only = (first == last).then_some(first);
            sum = Sum::remainder(sum, modulus.clone());
        }
        let gcd = sum.parts.iter().fold(Number::ZERO, |gcd, (coefficient, _)| gcd.gcd(coefficient));
        let unit = Number::ONE.over(&gcd);
        let compare = |relation, value: &Number| {
            Formula::compare(sum.clone().times(&unit), relation, Sum::constant(value * &unit))
        };
        if let Some(value) = only {
            return compare(Relation::Equal, &value);
        }
        // For integers, `x >= 101` and `x > 100` are the same. The round constant is probably the one in the model.
        let is_round = |value: &Number| value.modulo(&10_i64.into()).is_zero();
        let low = interval.low.as_ref().map(|cut| match &cut.value - &Number::ONE {
            below if is_integral && is_round(&below) => compare(Relation::Greater, &below),
            _ => compare(
                if cut.side == Side::Below { Relation::AtLeast } else { Relation::Greater },
                &cut.value,
            ),
        });
        let high = interval.high.as_ref().map(|cut| match &cut.value - &Number::ONE {
            below if is_integral && !is_round(&cut.value) => compare(Relation::AtMost, &below),
            _ => compare(if cut.side == Side::Below { Relation::Less } else { Relation::AtMost }, &cut.value),
        });
        Formula::all(low.into_iter().chain(high))
    }
}
