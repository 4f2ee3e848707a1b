//! Single tests, brought into normal form.

use super::Diagrams;
use super::interval::{Cut, Interval};
use super::nodes::{Edges, Operation};
use super::term::{Coefficients, Linear, Shape, Term, TermId};
use crate::base::limits::{Limited, Stop};
use crate::base::number::Number;
use crate::sets::{Kind, Set};

fn indicator(interval: Interval) -> (Set, Edges) {
    let lowest = Set::constant(interval.low.is_none());
    let edges = [interval.low.map(|cut| (cut, Set::FULL)), interval.high.map(|cut| (cut, Set::EMPTY))];
    (lowest, edges.into_iter().flatten().collect())
}

impl Diagrams {
    fn intern(&mut self, coefficients: Coefficients, shape: Shape) -> TermId {
        let is_integral = coefficients.iter().all(|(dim, _)| *self.kind(*dim) != Kind::Real);
        let mut from_first_real = coefficients.iter().skip_while(|(dim, _)| *self.kind(*dim) != Kind::Real);
        self.ties_real_to_lower_integer |= from_first_real.any(|(dim, _)| *self.kind(*dim) != Kind::Real);
        self.terms.intern(Term { coefficients, shape }, is_integral)
    }

    /// `term` lies in one of its own node's intervals.
    pub(super) fn literal(&mut self, term: TermId, interval: Interval) -> Limited<Set> {
        let (lowest, edges) = indicator(interval);
        self.make(term, lowest, edges)
    }

    /// `linear` lies in `interval`.
    pub(super) fn test(&mut self, linear: Linear, interval: Interval) -> Limited<Set> {
        let (lowest, edges) = indicator(interval);
        self.split(linear, lowest, edges)
    }

    /// Branches on the value of any linear expression.
    pub(super) fn split(&mut self, linear: Linear, mut lowest: Set, mut edges: Edges) -> Limited<Set> {
        self.budget.spend(2)?;
        let Linear { mut coefficients, constant } = linear;
        let Some((_, leading)) = coefficients.last() else {
            return Ok(edges
                .iter()
                .rfind(|(cut, _)| cut.is_left_of(&constant))
                .map_or(lowest, |(_, child)| *child));
        };
        let size = coefficients.iter().fold(Number::ZERO, |size, (_, coefficient)| size.gcd(coefficient));
        let factor = if leading.is_negative() { -&size } else { size };
        if !factor.is_one() || !constant.is_zero() {
            for (_, coefficient) in &mut coefficients {
                *coefficient = coefficient.over(&factor);
            }
            for (cut, _) in &mut edges {
                *cut = cut.solved(&factor, &constant);
            }
        }
        if factor.is_negative() {
            for (_, child) in &mut edges {
                std::mem::swap(child, &mut lowest);
            }
            edges.reverse();
        }
        let term = self.intern(coefficients, Shape::Sum);
        if self.terms.facts(term).is_integral {
            for (cut, _) in &mut edges {
                *cut = cut.between_integers();
            }
            edges.dedup_by(|later, earlier| {
                let no_integer_between = later.0 == earlier.0;
                if no_integer_between {
                    earlier.1 = later.1;
                }
                no_integer_between
            });
        }
        self.branch(term, lowest, edges)
    }

    /// `first <= linear % modulus <= last`. Where `linear` has fractions, its value must be known to be whole.
    pub(super) fn remainder_test(
        &mut self,
        linear: &Linear,
        modulus: &Number,
        first: &Number,
        last: &Number,
    ) -> Limited<Set> {
        self.budget.spend(8)?;
        if linear.coefficients.iter().any(|(dim, _)| *self.kind(*dim) == Kind::Real) {
            return Err(Stop::Inexpressible(
                "the remainder of a real is known for its reachable values only".to_owned(),
            ));
        }
        let scale = linear.denominator();
        let Linear { mut coefficients, constant } = linear.times(&scale);
        let modulus = modulus * &scale;
        for (_, coefficient) in &mut coefficients {
            *coefficient = coefficient.modulo(&modulus);
        }
        coefficients.retain(|(_, coefficient)| !coefficient.is_zero());

        // The sum without its constant lies on an arc of the circle of remainders, from `start` to `end`.
        let common =
            coefficients.iter().fold(modulus.clone(), |common, (_, coefficient)| common.gcd(coefficient));
        let arc_end = |remainder: &Number| (&(remainder * &scale) - &constant).over(&common);
        let mut start = arc_end(first).ceil();
        let mut end = arc_end(last).floor();
        let modulus = modulus.over(&common);
        let length = &(&end - &start) + &Number::ONE;
        if !length.is_positive() || length >= modulus {
            return Ok(Set::constant(length.is_positive()));
        }
        for (_, coefficient) in &mut coefficients {
            *coefficient = coefficient.over(&common);
        }
        if coefficients.last().is_some_and(|(_, leading)| leading + leading > modulus) {
            for (_, coefficient) in &mut coefficients {
                *coefficient = &modulus - coefficient;
            }
            (start, end) = (-&end, -&start);
        }
        let start = start.modulo(&modulus);
        let after = (&end + &Number::ONE).modulo(&modulus);
        let mut edges: Edges =
            [(Cut::below(start.clone()), Set::FULL), (Cut::below(after.clone()), Set::EMPTY)]
                .into_iter()
                .collect();
        edges.sort_unstable();
        let lowest = if start.is_zero() || after.is_zero() { edges.remove(0).1 } else { edges[1].1 };
        let term = self.intern(coefficients, Shape::Remainder(modulus));
        self.make(term, lowest, edges)
    }

    /// `linear`, over integers but with fractions, is a whole number.
    pub(super) fn is_whole(&mut self, linear: &Linear) -> Limited<Set> {
        let denominator = linear.denominator();
        self.remainder_test(&linear.times(&denominator), &denominator, &Number::ZERO, &Number::ZERO)
    }

    /// Two strings are equal, given as the difference of their variables or codes.
    pub(super) fn same_text(&mut self, difference: Linear) -> Limited<Set> {
        let [(first, _), (second, _)] = difference.coefficients[..] else {
            return self.test(difference, Interval::point(Number::ZERO));
        };
        let term = self.intern(
            [(first, Number::MINUS_ONE), (second, Number::ONE)].into_iter().collect(),
            Shape::SameText,
        );
        self.literal(term, Interval { low: Some(Cut::below(Number::ONE)), high: None })
    }

    /// The union of `condition ∧ child` over some cases.
    pub(super) fn union_of_cases(&mut self, cases: impl IntoIterator<Item = (Set, Set)>) -> Limited<Set> {
        let parts = cases
            .into_iter()
            .map(|(condition, child)| self.apply(Operation::And, condition, child))
            .collect::<Limited<Vec<_>>>()?;
        self.fold(Operation::Or, &parts)
    }
}
