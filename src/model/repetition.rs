//! Whether a guard holds in every round of a folded loop, without going through the rounds.
//!
//! Values grow linearly with the round, so a guard keeps its truth over long stretches of rounds, and is
//! evaluated once per stretch. To keep remainders constant, only every k-th round is taken at a time, once
//! for each offset. This stride k is the least common multiple of the moduli, as far as `MAX_STRIDE` allows.

use super::{Firing, Formula, Part, Slot, Sum, Time, Valuation, Value};
use crate::base::limits::{Budget, Stop};
use crate::base::number::Number;

const MAX_STRIDE: i64 = 10_000;
const MAX_STRETCHES: usize = 200_000;

#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error("cannot fire in round {0} of the loop")]
    InRound(Number),
    #[error("has a guard that changes too often over the loop to be checked")]
    TooIrregular,
    #[error("could not be checked: {0}")]
    Stopped(#[from] Stop),
}

pub(super) fn holds_throughout(
    condition: &Formula,
    first: Firing<'_>,
    increments: &[Number],
    times: &Number,
    budget: &Budget,
) -> Result<(), Failure> {
    let stride = stride(condition);
    let cost = 1 + condition.atom_count() + increments.len() / 4;
    let mut stretches = 0;
    for offset in 0..stride.to_i64().unwrap_or(1) {
        let mut round = Number::from(offset);
        while round < *times {
            budget.spend(cost)?;
            let shift = |values: &[Value]| -> Vec<Value> {
                let shifted = |(value, increment): (&Value, &Number)| {
                    value
                        .number()
                        .map_or_else(|| value.clone(), |number| Value::Number(number + &(increment * &round)))
                };
                values.iter().zip(increments).map(shifted).collect()
            };
            let (before, after) = (shift(first.0), shift(first.1));
            let mut stretch = Stretch {
                firing: Firing(&before, &after),
                increments,
                stride: &stride,
                further: times.clone(),
            };
            if !condition.holds(&stretch.firing) {
                return Err(Failure::InRound(&round + &Number::ONE));
            }
            condition.visit_atoms(&mut |atom| {
                if let Formula::Compare(sum, _) = atom {
                    let line = stretch.line(sum);
                    stretch.keep_sign(&line);
                }
            });
            round = &round + &(&stride * &(&stretch.further + &Number::ONE));
            stretches += 1;
            if stretches > MAX_STRETCHES {
                return Err(Failure::TooIrregular);
            }
        }
    }
    Ok(())
}

fn stride(condition: &Formula) -> Number {
    let mut stride = Number::ONE;
    condition.visit_atoms(&mut |atom| {
        let Formula::Compare(sum, _) = atom else { return };
        sum.visit_parts(&mut |part| {
            if let Part::Remainder(division) = part {
                let widened = stride.lcm(&division.1);
                if widened <= MAX_STRIDE.into() {
                    stride = widened;
                }
            }
        });
    });
    stride
}

/// A value now, and what each stride adds to it.
struct Line {
    value: Number,
    slope: Number,
}

struct Stretch<'a> {
    firing: Firing<'a>,
    increments: &'a [Number],
    stride: &'a Number,
    /// For how many more strides all comparisons evaluated so far keep their truth.
    further: Number,
}

impl Stretch<'_> {
    fn limit(&mut self, strides: Number) {
        self.further = strides.min(self.further.clone());
    }

    /// Shortens the stretch so that the sign of this line does not change within it.
    fn keep_sign(&mut self, Line { value, slope }: &Line) {
        if !slope.is_zero() && !(value * slope).is_positive() {
            self.limit((&value.over(slope).abs().ceil() - &Number::ONE).max(Number::ZERO));
        }
    }

    fn line(&mut self, sum: &Sum) -> Line {
        let start = Line { value: sum.constant.clone(), slope: Number::ZERO };
        sum.parts.iter().fold(start, |total, (factor, part)| {
            let Line { value, slope } = self.part(part);
            Line { value: &total.value + &(factor * &value), slope: &total.slope + &(factor * &slope) }
        })
    }

    fn variable(&self, slot: Slot) -> Line {
        debug_assert!(slot.time != Time::Spare);
        let value = self.firing.value(slot).number().cloned().unwrap_or_default();
        Line { value, slope: &self.increments[slot.variable.index()] * self.stride }
    }

    fn part(&mut self, part: &Part) -> Line {
        match part {
            Part::Variable(slot) => self.variable(*slot),
            Part::Tokens(_) => Line { value: Number::ZERO, slope: Number::ZERO },
            Part::Min(pair) | Part::Max(pair) => {
                let (a, b) = (self.line(&pair[0]), self.line(&pair[1]));
                self.keep_sign(&Line { value: &a.value - &b.value, slope: &a.slope - &b.slope });
                if (a.value < b.value) == matches!(part, Part::Min(_)) { a } else { b }
            }
            Part::Product(pair) => {
                let (a, b) = (self.line(&pair[0]), self.line(&pair[1]));
                if !a.slope.is_zero() && !b.slope.is_zero() {
                    self.limit(Number::ZERO);
                }
                Line { slope: &(&a.slope * &b.value) + &(&a.value * &b.slope), value: &a.value * &b.value }
            }
            Part::Quotient(pair) => {
                let (a, b) = (self.line(&pair[0]), self.line(&pair[1]));
                if !b.slope.is_zero() {
                    self.limit(Number::ZERO);
                }
                let divided = |number: &Number| number.checked_div(&b.value).unwrap_or_default();
                Line { value: divided(&a.value), slope: divided(&a.slope) }
            }
            Part::Abs(inner) => {
                let line = self.line(inner);
                self.keep_sign(&line);
                if line.value.is_negative() {
                    Line { value: -&line.value, slope: -&line.slope }
                } else {
                    line
                }
            }
            Part::Remainder(division) => {
                let line = self.line(&division.0);
                let modulus = &division.1;
                let (value, upwards) = (line.value.modulo(modulus), line.slope.modulo(modulus));
                let slope = if &upwards + &upwards > *modulus { &upwards - modulus } else { upwards };
                if !slope.is_zero() {
                    let room =
                        if slope.is_positive() { &(modulus - &Number::ONE) - &value } else { value.clone() };
                    self.limit(room.over(&slope.abs()).floor());
                }
                Line { value, slope }
            }
        }
    }
}
