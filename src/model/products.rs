//! Products and quotients of variables.

use super::{Formula, Part, Slot, Sum};
use crate::base::number::Number;

impl Part {
    /// The factors of a product, or the dividend and divisor of a quotient.
    pub(crate) fn operands(&self) -> Option<&[Sum; 2]> {
        if let Self::Product(pair) | Self::Quotient(pair) = self { Some(pair) } else { None }
    }
}

impl Sum {
    /// Constants are factored out and the factors are sorted, so that equal products usually compare equal.
    pub(crate) fn product(left: Self, right: Self) -> Self {
        match (left.as_constant(), right.as_constant()) {
            (Some(factor), _) => return right.times(factor),
            (_, Some(factor)) => return left.times(factor),
            // Multiplying out would double the size at each level.
            _ if left.degree() > 1 || right.degree() > 1 => return Self::plain_product(left, right),
            _ => {}
        }
        let [(left, left_constant), (right, right_constant)] = [left, right]
            .map(|factor| (Self { parts: factor.parts, constant: Number::ZERO }, factor.constant));
        Self::plain_product(left.clone(), right.clone())
            .plus(&right_constant, left)
            .plus(&left_constant, right)
            .plus(&left_constant, Self::constant(right_constant))
    }

    fn plain_product(left: Self, right: Self) -> Self {
        let [(first, left), (second, right)] = [left, right].map(Self::normalised);
        let mut factors = [left, right];
        factors.sort_by_cached_key(Self::slots);
        Self::part(Part::Product(Box::new(factors))).times(&(&first * &second))
    }

    pub(crate) fn quotient(dividend: Self, divisor: Self) -> Self {
        match divisor.as_constant() {
            Some(constant) => dividend.times(&Number::ONE.checked_div(constant).unwrap_or_default()),
            None => Self::part(Part::Quotient(Box::new([dividend, divisor]))),
        }
    }

    /// Splits the sum into a constant factor and a sum whose coefficients are coprime integers, the first of
    /// them positive.
    pub(crate) fn normalised(mut self) -> (Number, Self) {
        self.parts.sort_by_key(|(_, part)| if let Part::Variable(slot) = part { Some(*slot) } else { None });
        let Some((first, _)) = self.parts.first() else { return (Number::ONE, self) };
        let unit = self.parts.iter().fold(Number::ZERO, |unit, (coefficient, _)| unit.gcd(coefficient));
        let factor = if first.is_negative() { -&unit } else { unit };
        let rest = self.times(&Number::ONE.over(&factor));
        (factor, rest)
    }

    /// Every occurrence of a variable.
    pub(crate) fn slots(&self) -> Vec<Slot> {
        let mut slots = Vec::new();
        self.visit_parts(&mut |part| {
            if let Part::Variable(slot) = part {
                slots.push(*slot);
            }
        });
        slots
    }

    /// The most variables that one summand multiplies or divides.
    pub(crate) fn degree(&self) -> usize {
        let of_part = |part: &Part| match part {
            Part::Variable(_) | Part::Tokens(_) => 1,
            Part::Min(pair) | Part::Max(pair) => pair[0].degree().max(pair[1].degree()),
            Part::Abs(inner) => inner.degree(),
            Part::Remainder(division) => division.0.degree(),
            Part::Product(pair) | Part::Quotient(pair) => pair[0].degree().max(1) + pair[1].degree(),
        };
        self.parts.iter().map(|(_, part)| of_part(part)).max().unwrap_or(0)
    }
}

impl Formula {
    /// The products and quotients in the formula. An outer one comes before those nested in it.
    pub(crate) fn products(&self) -> Vec<Part> {
        let mut found = Vec::new();
        self.visit_atoms(&mut |atom| {
            let Self::Compare(sum, _) = atom else { return };
            sum.visit_parts(&mut |part| found.extend(part.operands().map(|_| part.clone())));
        });
        found
    }
}
