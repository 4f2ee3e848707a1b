//! Cuts through the number line, and the intervals between them.

use crate::base::number::Number;
use crate::sets::plain::complexity;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Side {
    Below,
    Above,
}

/// A boundary just below or just above a value. Integer terms use `Below` only.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Cut {
    pub(super) value: Number,
    pub(super) side: Side,
}

impl Cut {
    pub(super) fn below(value: Number) -> Self {
        Self { value, side: Side::Below }
    }

    pub(super) fn above(value: Number) -> Self {
        Self { value, side: Side::Above }
    }

    pub(super) fn is_left_of(&self, value: &Number) -> bool {
        self.value < *value || (self.side == Side::Below && self.value == *value)
    }

    /// The cut that separates the same integers as this one, and lies just below an integer.
    pub(super) fn between_integers(&self) -> Self {
        Self::below(if self.side == Side::Below {
            self.value.ceil()
        } else {
            &self.value.floor() + &Number::ONE
        })
    }

    /// The cut on `t` that corresponds to this cut on `factor * t + offset`.
    pub(super) fn solved(&self, factor: &Number, offset: &Number) -> Self {
        let side = if (self.side == Side::Below) == factor.is_positive() { Side::Below } else { Side::Above };
        Self { value: (&self.value - offset).over(factor), side }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Interval {
    pub(super) low: Option<Cut>,
    pub(super) high: Option<Cut>,
}

impl Interval {
    pub(super) fn closed(first: Number, last: Number) -> Self {
        Self { low: Some(Cut::below(first)), high: Some(Cut::above(last)) }
    }

    pub(super) fn point(value: Number) -> Self {
        Self::closed(value.clone(), value)
    }

    /// The numbers from zero on, with or without zero.
    pub(super) fn from_zero(strict: bool) -> Self {
        Self {
            low: Some(Cut { value: Number::ZERO, side: if strict { Side::Above } else { Side::Below } }),
            high: None,
        }
    }

    pub(super) fn contains(&self, value: &Number) -> bool {
        self.low.as_ref().is_none_or(|low| low.is_left_of(value))
            && self.high.as_ref().is_none_or(|high| !high.is_left_of(value))
    }

    /// The least integer inside.
    pub(super) fn first(&self) -> Option<Number> {
        self.low.as_ref().map(|low| low.between_integers().value)
    }

    /// The greatest integer inside.
    pub(super) fn last(&self) -> Option<Number> {
        self.high.as_ref().map(|high| &high.between_integers().value - &Number::ONE)
    }

    /// The least and the greatest remainder modulo `modulus` that lie in the interval.
    pub(super) fn remainders(&self, modulus: &Number) -> (Number, Number) {
        (self.first().unwrap_or(Number::ZERO), self.last().unwrap_or_else(|| modulus - &Number::ONE))
    }

    /// The only value inside, if there is just one.
    pub(super) fn only_value(&self, integers: bool) -> Option<Number> {
        let (low, high) = (self.low.as_ref()?, self.high.as_ref()?);
        if integers {
            self.first().filter(|first| Some(first) == self.last().as_ref())
        } else {
            (low.value == high.value).then(|| low.value.clone())
        }
    }

    /// The number in a non-empty interval that has the fewest decimal places. Ties go to the number nearest
    /// to zero.
    pub(super) fn plainest(&self) -> Number {
        if let Some(only) = self.only_value(false) {
            return only;
        }
        let mut scale = Number::ONE;
        let ten = Number::from(10_i64);
        loop {
            let scaled = |cut: &Option<Cut>| {
                cut.as_ref().map(|cut| Cut { value: &cut.value * &scale, side: cut.side })
            };
            let whole = Self { low: scaled(&self.low), high: scaled(&self.high) };
            let candidates = [Some(Number::ZERO), whole.first(), whole.last()].into_iter().flatten();
            if let Some(found) =
                candidates.filter(|candidate| whole.contains(candidate)).min_by_key(complexity)
            {
                return found.over(&scale);
            }
            scale = &scale * &ten;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Number {
        Number::parse(text).unwrap()
    }

    fn closed(first: &str, last: &str) -> Interval {
        Interval::closed(number(first), number(last))
    }

    fn open(low: &str, high: &str) -> Interval {
        Interval { low: Some(Cut::above(number(low))), high: Some(Cut::below(number(high))) }
    }

    #[test]
    fn the_side_of_a_cut_decides_whether_its_value_is_inside() {
        for end in ["1", "2"] {
            assert!(closed("1", "2").contains(&number(end)));
            assert!(!open("1", "2").contains(&number(end)));
        }
    }

    #[test]
    fn the_integers_inside_are_found_on_both_sides_of_zero() {
        for (interval, first, last) in [
            (open("-3", "3"), "-2", "2"),
            (closed("-3", "3"), "-3", "3"),
            (closed("-2.5", "-0.5"), "-2", "-1"),
        ] {
            assert_eq!((interval.first(), interval.last()), (Some(number(first)), Some(number(last))));
        }
        assert_eq!(open("1", "3").only_value(true), Some(number("2")));
        assert_eq!(open("1", "3").only_value(false), None);
    }

    #[test]
    fn solving_with_a_negative_factor_changes_the_side() {
        let cut = Cut::below(number("7"));
        assert_eq!(cut.solved(&number("2"), &number("1")), Cut::below(number("3")));
        assert_eq!(cut.solved(&number("-2"), &number("1")), Cut::above(number("-3")));
    }

    #[test]
    fn the_plainest_number_is_short_and_near_zero() {
        for (interval, plainest) in [
            (open("-5", "9"), "0"),
            (open("-9", "-2"), "-3"),
            (open("1", "2"), "1.1"),
            (open("0.3", "1/3"), "0.31"),
            (closed("1/3", "1/3"), "1/3"),
        ] {
            assert_eq!(interval.plainest(), number(plainest));
        }
    }
}
