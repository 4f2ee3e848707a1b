//! Eliminating one numeric variable from a conjunction: Fourier–Motzkin for reals, and its exact integer
//! form.

use super::Diagrams;
use super::interval::{Interval, Side};
use super::nodes::Operation;
use super::project::Rounding;
use super::term::{Dim, Linear, Shape};
use crate::base::limits::{Limited, MAX_CASES, Stop};
use crate::base::number::Number;
use crate::sets::{Kind, Set};

/// The integers from 0 to `count - 1`. Fails if there are more than `MAX_CASES`.
pub(super) fn cases_up_to(count: &Number) -> Limited<impl Iterator<Item = Number> + use<>> {
    let too_many = || {
        Stop::Inexpressible(format!(
            "a coefficient or modulus needs {count} cases, and the limit is {MAX_CASES}"
        ))
    };
    let count = count.to_i64().filter(|&count| count <= MAX_CASES).ok_or_else(too_many)?;
    Ok((0..count).map(Number::from))
}

/// A lower or an upper bound on the eliminated variable.
struct Bound {
    value: Linear,
    is_strict: bool,
    /// Whether the value depends on integer variables only. Such a bound is never strict.
    is_integral: bool,
}

/// `first <= (coefficient * x + rest) % modulus <= last`
struct Congruence {
    coefficient: Number,
    rest: Linear,
    modulus: Number,
    first: Number,
    last: Number,
}

impl Congruence {
    fn period(&self) -> Number {
        self.modulus.over(&self.modulus.gcd(&self.coefficient))
    }

    fn width(&self) -> Number {
        &(&self.last - &self.first) + &Number::ONE
    }

    /// An equivalent congruence with the coefficient 1. `None` unless the coefficient is 1 or -1 modulo the
    /// modulus.
    fn with_unit_coefficient(&self) -> Option<Self> {
        let (modulus, top) = (self.modulus.clone(), &self.modulus - &Number::ONE);
        let (rest, first, last) = match &self.coefficient {
            one if one.is_one() => (self.rest.clone(), self.first.clone(), self.last.clone()),
            minus_one if *minus_one == top => {
                (Linear::constant(Number::MINUS_ONE).minus(&self.rest), &top - &self.last, &top - &self.first)
            }
            _ => return None,
        };
        Some(Self { coefficient: Number::ONE, rest, modulus, first, last })
    }
}

impl Diagrams {
    /// Projects `dim` from `cube`, a conjunction of tests that all mention it.
    pub(super) fn fourier_motzkin(&mut self, cube: Set, dim: Dim, rounding: Rounding) -> Limited<Set> {
        let mut lower = Vec::new();
        let mut upper = Vec::new();
        let mut congruences = Vec::new();
        for (id, interval) in self.cube_prefix(cube) {
            let term = self.terms.term(id);
            let is_integral = self.terms.facts(id).is_integral;
            let Some((coefficient, rest)) = term.split_off(dim) else { continue };
            if let Shape::Remainder(modulus) = &term.shape {
                let (first, last) = interval.remainders(modulus);
                congruences.push(Congruence { coefficient, rest, modulus: modulus.clone(), first, last });
                continue;
            }
            let low = interval.low.as_ref().map(|cut| (cut.value.clone(), cut.side == Side::Above));
            let high = if is_integral {
                interval.last().map(|last| (last, false))
            } else {
                interval.high.map(|cut| (cut.value, cut.side == Side::Below))
            };
            let bound = |(value, is_strict)| Bound {
                value: Linear::constant(value).minus(&rest).times(&Number::ONE.over(&coefficient)),
                is_strict,
                is_integral,
            };
            let (below, above) = if coefficient.is_positive() { (low, high) } else { (high, low) };
            lower.extend(below.map(bound));
            upper.extend(above.map(bound));
        }
        let is_real_valued = *self.kind(dim) == Kind::Real || rounding == Rounding::Relaxed;
        if !is_real_valued && !congruences.is_empty() {
            return self.eliminate_periodic(cube, dim, &congruences, (&lower, &upper), rounding);
        }
        // Checking each pair of bounds is exact for integers too: an integer lies within all bounds if it
        // lies between the greatest lower and the least upper bound, and those two form one of the pairs.
        let pairs = lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high)));
        let conditions = pairs.map(|(low, high)| {
            if is_real_valued { self.in_order(low, high) } else { self.integer_between(low, high, rounding) }
        });
        let conditions = conditions.collect::<Limited<Vec<_>>>()?;
        self.fold(Operation::And, &conditions)
    }

    fn in_order(&mut self, low: &Bound, high: &Bound) -> Limited<Set> {
        self.test(high.value.minus(&low.value), Interval::from_zero(low.is_strict || high.is_strict))
    }

    /// The set in which an integer lies between the bounds. This is exact if a bound is over integers only, since its
    /// distance to the next integer then has finitely many values. Otherwise `rounding` decides.
    fn integer_between(&mut self, low: &Bound, high: &Bound, rounding: Rounding) -> Limited<Set> {
        let gap = high.value.minus(&low.value);
        let sides = [(low, Number::ONE), (high, Number::MINUS_ONE)]
            .into_iter()
            .filter(|(bound, _)| bound.is_integral);
        let rounded_side = sides.min_by_key(|(bound, _)| bound.value.denominator());
        if rounded_side.as_ref().is_some_and(|(bound, _)| bound.value.denominator().is_one()) {
            return self.in_order(low, high);
        }
        let gap_at_least_one = self.test(
            gap.clone().shifted(&Number::MINUS_ONE),
            Interval::from_zero(low.is_strict && high.is_strict),
        )?;
        let in_order = self.in_order(low, high)?;
        // A bound over integers is at most `slack` away from the next integer. So a gap at least that wide
        // always contains an integer, as in the dark shadow of the Omega test.
        let slack = |bound: &Bound| &Number::ONE - &Number::ONE.over(&bound.value.denominator());
        let always_has_integer = gap
            .as_constant()
            .zip(rounded_side.as_ref())
            .is_some_and(|(gap, (bound, _))| *gap >= slack(bound) && !low.is_strict && !high.is_strict);
        match (rounded_side, rounding) {
            _ if always_has_integer => Ok(Set::FULL),
            _ if gap_at_least_one == in_order => Ok(gap_at_least_one),
            // One case for each possible distance from the bound over integers to the next integer towards
            // the other bound.
            (Some((bound, inwards)), _) => {
                let denominator = bound.value.denominator();
                let mut cases = Vec::new();
                for distance in cases_up_to(&denominator)?.map(|steps| steps.over(&denominator)) {
                    let is_next = self.is_whole(&bound.value.clone().shifted(&(&distance * &inwards)))?;
                    let rest_of_gap = gap.clone().shifted(&-&distance);
                    let fits =
                        self.test(rest_of_gap, Interval::from_zero(low.is_strict || high.is_strict))?;
                    cases.push((is_next, fits));
                }
                self.union_of_cases(cases)
            }
            (None, Rounding::Under) => Ok(gap_at_least_one),
            (None, Rounding::Over | Rounding::Relaxed) => Ok(in_order),
            (None, Rounding::Refuse) => Err(Stop::Inexpressible(
                "an integer lies between two real bounds, and no linear condition says exactly when"
                    .to_owned(),
            )),
        }
    }

    /// Eliminates an integer that occurs in congruences, by splitting on its remainder as Cooper's method does.
    fn eliminate_periodic(
        &mut self,
        cube: Set,
        dim: Dim,
        congruences: &[Congruence],
        (lower, upper): (&[Bound], &[Bound]),
        rounding: Rounding,
    ) -> Limited<Set> {
        let unit =
            congruences.iter().filter_map(Congruence::with_unit_coefficient).min_by_key(Congruence::width);
        if let (Some(only), 1) = (&unit, congruences.len()) {
            let constant =
                |bounds: &[Bound]| if let [only] = bounds { only.value.as_constant().cloned() } else { None };
            if lower.is_empty() || upper.is_empty() {
                return Ok(Set::FULL);
            }
            // As x ranges between two constants, the remainder ranges over a cyclic interval. That interval must
            // intersect `first..=last`.
            if let Some((low, high)) = constant(lower).zip(constant(upper)) {
                let reach = &(&only.last - &only.first) + &(&high - &low);
                let offset = only.rest.clone().shifted(&(&high - &only.first));
                return self.remainder_test(
                    &offset,
                    &only.modulus,
                    &Number::ZERO,
                    &reach.min(&only.modulus - &Number::ONE),
                );
            }
        }
        // Substitute `period * x + start + offset` for x, with one case per offset. If a congruence has a
        // unit coefficient, the period is its modulus, and x drops out of that congruence. Otherwise the
        // period is common to all congruences, and x drops out of them all.
        let (period, count, start) = match unit {
            Some(unit) => {
                (unit.modulus.clone(), unit.width(), Linear::constant(unit.first).minus(&unit.rest))
            }
            None => {
                let period = congruences
                    .iter()
                    .fold(Number::ONE, |period, congruence| period.lcm(&congruence.period()));
                (period.clone(), period, Linear::default())
            }
        };
        let mut parts = Vec::new();
        for offset in cases_up_to(&count)? {
            let shifted =
                self.assign(cube, dim, start.clone().shifted(&offset).plus(&period, &Linear::of(dim)))?;
            parts.push(self.eliminate(shifted, dim, Set::FULL, rounding)?);
            if parts.last() == Some(&Set::FULL) {
                return Ok(Set::FULL);
            }
        }
        self.fold(Operation::Or, &parts)
    }
}

#[cfg(test)]
mod tests {
    use crate::base::limits::Stop;
    use crate::sets::testing::Fixture;

    #[test]
    fn bounds_on_a_real_are_strict_together_if_one_is() {
        let mut fixture = Fixture::new();
        fixture.assert_projection("y", "x <= y && y <= z", "x <= z");
        fixture.assert_projection("y", "x < y && y <= z", "x < z");
        fixture.assert_projection("y", "x <= 2 * y && 1 <= y && 3 * y < z", "3 * x < 2 * z && 3 < z");
        fixture.assert_projection("y", "x < y && z < y", "true");
    }

    #[test]
    fn an_integer_needs_room_between_strict_bounds() {
        Fixture::new().assert_projection("j", "i < j && j < k", "i + 2 <= k");
    }

    #[test]
    fn a_coefficient_of_an_integer_leaves_a_remainder() {
        let mut fixture = Fixture::new();
        fixture.assert_projection("j", "i == 3 * j + 1", "i % 3 == 1");
        fixture.assert_projection("j", "i <= 2 * j && 2 * j <= k", "i < k || (i == k && i % 2 == 0)");
        fixture.assert_projection("j", "i <= 3 * j && 3 * j <= i + 1", "i % 3 != 1");
        fixture.assert_projection("j", "i <= 3 * j && 3 * j <= i + 2", "true");
    }

    #[test]
    fn congruences_are_solved_together_with_the_bounds() {
        let mut fixture = Fixture::new();
        fixture.assert_projection("j", "(i + j) % 5 == 0 && 1 <= j && j <= 2", "i % 5 >= 3");
        // Both remainders together say that j is 5 modulo 6.
        fixture.assert_projection("j", "j % 2 == 1 && j % 3 == 2 && 0 <= j && j <= k", "k >= 5");
    }

    #[test]
    fn an_integer_between_reals_is_projected_only_if_it_has_few_values() {
        let mut fixture = Fixture::new();
        assert!(matches!(fixture.exists("i", "x <= i && i <= y"), Err(Stop::Inexpressible(_))));
        let few_values = "x <= i && i <= y && 0 <= i && i <= 1";
        fixture.assert_projection("i", few_values, "(x <= 0 && 0 <= y) || (x <= 1 && 1 <= y)");
    }
}
