//! Eliminating one number from a conjunction: Fourier–Motzkin for reals, and its exact integer form.

use super::Diagrams;
use super::interval::{Interval, Side};
use super::nodes::Operation;
use super::project::Rounding;
use super::term::{Dim, Linear, Shape};
use crate::base::limits::{Limited, MAX_CASES, Stop};
use crate::base::number::Number;
use crate::sets::{Kind, Set};

/// The numbers from zero to `count` less one, unless they are too many.
pub(super) fn cases_up_to(count: &Number) -> Limited<impl Iterator<Item = Number> + use<>> {
    let too_many = || {
        Stop::Inexpressible(format!(
            "a coefficient or modulus needs {count} cases, and the limit is {MAX_CASES}"
        ))
    };
    Ok((0..count.to_i64().filter(|&count| count <= MAX_CASES).ok_or_else(too_many)?).map(Number::from))
}

/// The eliminated variable lies above, or below, this value.
struct Bound {
    value: Linear,
    is_strict: bool,
    /// Whether the value is over integers only. Such a bound is never strict.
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

    /// The same condition with the coefficient 1, if it is 1 or -1.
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
        let is_dense = *self.kind(dim) == Kind::Real || rounding == Rounding::Relaxed;
        if !is_dense && !congruences.is_empty() {
            return self.eliminate_periodic(cube, dim, &congruences, (&lower, &upper), rounding);
        }
        // Pair by pair is exact for integers too: the greatest lower bound and the least upper one are a pair.
        let pairs = lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high)));
        let conditions = pairs.map(|(low, high)| {
            if is_dense { self.in_order(low, high) } else { self.integer_between(low, high, rounding) }
        });
        let conditions = conditions.collect::<Limited<Vec<_>>>()?;
        self.fold(Operation::And, &conditions)
    }

    fn in_order(&mut self, low: &Bound, high: &Bound) -> Limited<Set> {
        self.test(high.value.minus(&low.value), Interval::from_zero(low.is_strict || high.is_strict))
    }

    fn integer_between(&mut self, low: &Bound, high: &Bound, rounding: Rounding) -> Limited<Set> {
        let gap = high.value.minus(&low.value);
        let sides = [(low, Number::ONE), (high, Number::MINUS_ONE)]
            .into_iter()
            .filter(|(bound, _)| bound.is_integral);
        let rounded_side = sides.min_by_key(|(bound, _)| bound.value.denominator());
        if rounded_side.as_ref().is_some_and(|(bound, _)| bound.value.denominator().is_one()) {
            return self.in_order(low, high);
        }
        let is_wide = self.test(
            gap.clone().shifted(&Number::MINUS_ONE),
            Interval::from_zero(low.is_strict && high.is_strict),
        )?;
        let in_order = self.in_order(low, high)?;
        // The next integer is never farther from a bound over integers than this.
        let slack = |bound: &Bound| &Number::ONE - &Number::ONE.over(&bound.value.denominator());
        let is_dark = gap
            .as_constant()
            .zip(rounded_side.as_ref())
            .is_some_and(|(gap, (bound, _))| *gap >= slack(bound) && !low.is_strict && !high.is_strict);
        match (rounded_side, rounding) {
            _ if is_dark => Ok(Set::FULL),
            _ if is_wide == in_order => Ok(is_wide),
            // One case for each distance from that bound to the next integer inwards.
            (Some((bound, inwards)), _) => {
                let denominator = bound.value.denominator();
                let mut cases = Vec::new();
                for distance in cases_up_to(&denominator)?.map(|steps| steps.over(&denominator)) {
                    let is_next = self.is_whole(&bound.value.clone().shifted(&(&distance * &inwards)))?;
                    cases.push((
                        is_next,
                        self.test(
                            gap.clone().shifted(&-&distance),
                            Interval::from_zero(low.is_strict || high.is_strict),
                        )?,
                    ));
                }
                self.union_of_cases(cases)
            }
            (None, Rounding::Under) => Ok(is_wide),
            (None, Rounding::Over | Rounding::Relaxed) => Ok(in_order),
            (None, Rounding::Refuse) => Err(Stop::Inexpressible(
                "an integer lies between two real bounds, and no linear condition says exactly when"
                    .to_owned(),
            )),
        }
    }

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
            // Between constants, the values of x cover an arc of remainders, which must meet the wanted arc.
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
        // Write x as period * x + offset. That removes one congruence if it can be solved for x, and else all.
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
