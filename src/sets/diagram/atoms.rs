//! Single tests, brought into normal form.

use super::Diagrams;
use super::interval::{Cut, Interval};
use super::nodes::{Edges, Operation};
use super::term::{Coefficients, Linear, Shape, Term, TermId};
use crate::base::limits::{Limited, Stop};
use crate::base::number::Number;
use crate::sets::{Kind, Set};

/// The work of normalising a linear test, and a test on a remainder.
const LINEAR_TEST_WORK: usize = 2;
const REMAINDER_TEST_WORK: usize = 8;

/// The children of a node that is true exactly inside `interval`.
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

    /// The set in which `term` lies in `interval`, whose cuts must be in the term's normal form already.
    pub(super) fn literal(&mut self, term: TermId, interval: Interval) -> Limited<Set> {
        let (lowest, edges) = indicator(interval);
        self.make(term, lowest, edges)
    }

    /// The set in which `linear` lies in `interval`.
    pub(super) fn test(&mut self, linear: Linear, interval: Interval) -> Limited<Set> {
        let (lowest, edges) = indicator(interval);
        self.split(linear, lowest, edges)
    }

    /// Branches on the value of any linear expression.
    pub(super) fn split(&mut self, linear: Linear, mut lowest: Set, mut edges: Edges) -> Limited<Set> {
        self.budget.spend(LINEAR_TEST_WORK)?;
        let Linear { mut coefficients, constant } = linear;
        let Some((_, leading)) = coefficients.last() else {
            return Ok(edges
                .iter()
                .rfind(|(cut, _)| cut.is_left_of(&constant))
                .map_or(lowest, |(_, child)| *child));
        };
        // Scale to coprime coefficients of which the last is positive, so that proportional sums share one term.
        let gcd = coefficients.iter().fold(Number::ZERO, |gcd, (_, coefficient)| gcd.gcd(coefficient));
        let factor = if leading.is_negative() { -&gcd } else { gcd };
        if !factor.is_one() || !constant.is_zero() {
            for (_, coefficient) in &mut coefficients {
                *coefficient = coefficient.over(&factor);
            }
            for (cut, _) in &mut edges {
                *cut = cut.solved(&factor, &constant);
            }
        }
        // A negative factor reverses the order of the intervals.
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
        self.budget.spend(REMAINDER_TEST_WORK)?;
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

        // Divided by `common`, the sum without its constant must have a remainder in the cyclic interval (the
        // arc) from `start` to `end`.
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
        // A sum and its negation share one term: the one whose last coefficient is at most half the modulus.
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
        // No cut is needed at zero. Otherwise the lowest remainders go with the highest, since the arc wraps round.
        let lowest = if start.is_zero() || after.is_zero() { edges.remove(0).1 } else { edges[1].1 };
        let term = self.intern(coefficients, Shape::Remainder(modulus));
        self.make(term, lowest, edges)
    }

    /// The set in which `linear`, which has integer variables and fractional coefficients, is a whole number.
    pub(super) fn is_whole(&mut self, linear: &Linear) -> Limited<Set> {
        let denominator = linear.denominator();
        self.remainder_test(&linear.times(&denominator), &denominator, &Number::ZERO, &Number::ZERO)
    }

    /// The set in which two strings are equal. `difference` is the difference of their variables or codes.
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

#[cfg(test)]
mod tests {
    use crate::sets::Set;
    use crate::sets::testing::Fixture;

    /// Whether the conditions have the very same diagram.
    fn are_identical(first: &str, second: &str) -> bool {
        let mut fixture = Fixture::new();
        fixture.set(first) == fixture.set(second)
    }

    #[test]
    fn proportional_comparisons_have_one_normal_form() {
        assert!(are_identical("2 * x - 4 * y <= 6", "2 * y - x >= -3"));
        assert!(!are_identical("x - y <= 3", "x - y < 3"));
    }

    #[test]
    fn bounds_on_integers_are_rounded() {
        assert!(are_identical("2 * i < 7", "i <= 3"));
        assert!(are_identical("-2 * i < 7", "i >= -3"));
        assert_eq!(Fixture::new().set("2 * i + 4 * j == 7"), Set::EMPTY);
    }

    #[test]
    fn remainders_are_reduced_and_shifted() {
        assert!(are_identical("(i + 2) % 5 == 1", "i % 5 == 4"));
        assert!(are_identical("(4 * i) % 5 == 1", "i % 5 == 4"));
        assert!(are_identical("(2 * i) % 6 == 4", "i % 3 == 2"));
        assert_eq!(Fixture::new().set("(2 * i) % 6 == 3"), Set::EMPTY);
    }

    #[test]
    fn a_range_of_remainders_can_wrap_round() {
        assert!(are_identical("(i + 1) % 5 <= 2", "i % 5 == 4 || i % 5 <= 1"));
    }
}
