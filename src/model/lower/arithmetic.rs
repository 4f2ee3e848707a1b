//! Functions and arithmetic operators, lowered to sums.

use super::{Lowering, Multiples, Scope};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::{MAX_DEGREE, MAX_DIGITS};
use crate::base::number::Number;
use crate::model::{Formula, Part, Sort, Sum};
use crate::syntax::{Binary, Function, NodeId, Relation};

impl<S: Scope> Lowering<'_, S> {
    pub(super) fn call(&mut self, function: Function, arguments: &[NodeId]) -> Result<Sum, Error> {
        let first = arguments[0];
        let others = &arguments[1..];
        if function == Function::Tokens {
            return Ok(Sum::tokens(self.scope.places(self.tree, first)?));
        }
        if !others.is_empty() {
            // Halving keeps the nesting shallow however many arguments there are.
            let (left, right) = arguments.split_at(arguments.len() / 2);
            let pair = [self.call(function, left)?, self.call(function, right)?];
            return Ok(match (pair[0].as_constant().zip(pair[1].as_constant()), function) {
                (Some((a, b)), Function::Min) => Sum::constant(a.min(b).clone()),
                (Some((a, b)), _) => Sum::constant(a.max(b).clone()),
                (None, Function::Min) => Sum::part(Part::Min(Box::new(pair))),
                (None, _) => Sum::part(Part::Max(Box::new(pair))),
            });
        }
        let sum = self.number(first)?;
        Ok(match (function, sum.as_constant()) {
            (Function::Abs, Some(constant)) => Sum::constant(constant.abs()),
            (Function::Abs, None) => Sum::part(Part::Abs(Box::new(sum))),
            _ => sum,
        })
    }

    pub(super) fn arithmetic(
        &mut self,
        id: NodeId,
        operator: Binary,
        left_id: NodeId,
        right_id: NodeId,
    ) -> Result<Sum, Error> {
        let (left, right) = (self.number(left_id)?, self.number(right_id)?);
        self.budget.spend(left.parts.len() * right.parts.len() / 16)?;
        let result = match (operator, left.as_constant(), right.as_constant()) {
            (Binary::Add, ..) => left.plus(&Number::ONE, right),
            (Binary::Subtract, ..) => left.plus(&Number::MINUS_ONE, right),
            (Binary::Multiply, Some(factor), _) => right.times(factor),
            (Binary::Multiply, _, Some(factor)) => left.times(factor),
            (Binary::Divide, _, Some(divisor)) => match Number::ONE.checked_div(divisor) {
                Some(factor) => left.times(&factor),
                None => {
                    return Err(self.type_error(right_id, "division by zero", "divide by another constant"));
                }
            },
            (Binary::Remainder, _, Some(modulus)) if !(modulus.is_integer() && modulus.is_positive()) => {
                return Err(self.type_error(
                    right_id,
                    "`%` needs a positive integer on its right",
                    "write, for example, `x % 7`",
                ));
            }
            (Binary::Remainder, _, Some(modulus)) => {
                self.require_integer(left_id, &left)?;
                Sum::remainder(left, modulus.clone())
            }
            (Binary::Multiply | Binary::Divide, ..) if left.degree() + right.degree() > MAX_DEGREE => {
                let message = format!("this multiplies more than {MAX_DEGREE} variables");
                return Err(self.tree.error(
                    id,
                    ErrorCode::TooLarge,
                    message,
                    "keep a part of it in a variable of its own",
                ));
            }
            (Binary::Multiply, ..) => Sum::product(left, right),
            (Binary::Divide, ..) => {
                self.requirements.require(Formula::Compare(right.clone(), Relation::NotEqual));
                Sum::quotient(left, right)
            }
            _ => {
                let remedy = "take remainders by constants only";
                return Err(self.tree.error(
                    id,
                    ErrorCode::NonLinear,
                    "this is a remainder by a variable",
                    remedy,
                ));
            }
        };
        let numbers = result.parts.iter().map(|(coefficient, _)| coefficient).chain([&result.constant]);
        if numbers.map(Number::heap_bytes).any(|bytes| bytes > MAX_DIGITS) {
            let message = format!("this gives a constant of more than {MAX_DIGITS} digits");
            return Err(self.tree.error(id, ErrorCode::TooLarge, message, "use smaller constants"));
        }
        Ok(result)
    }

    /// Fails unless `sum`, the left operand of `%`, is always an integer. A counting real is accepted too,
    /// because the conditions that we print about such a variable use `%` and must read back.
    fn require_integer(&mut self, id: NodeId, sum: &Sum) -> Result<(), Error> {
        let mut others = Sum::constant(sum.constant.clone());
        let mut reals = Multiples::new();
        for (factor, part) in &sum.parts {
            match part {
                Part::Variable(slot) if self.scope.sort(slot.variable) == Sort::Real => {
                    reals.push((factor.clone(), slot.variable))
                }
                _ => others.parts.push((factor.clone(), part.clone())),
            }
        }
        let refusal =
            self.type_error(id, "`%` needs an integer on its left", "declare these variables as integers");
        if !self.is_integer(&others) {
            return Err(refusal);
        }
        if reals.is_empty() { Ok(()) } else { self.scope.require_whole(reals, refusal) }
    }

    fn is_integer(&self, sum: &Sum) -> bool {
        let integer_part = |part: &Part| match part {
            Part::Variable(slot) => self.scope.sort(slot.variable).is_integer(),
            Part::Tokens(_) | Part::Remainder(_) => true,
            Part::Min(pair) | Part::Max(pair) | Part::Product(pair) => {
                pair.iter().all(|sum| self.is_integer(sum))
            }
            Part::Quotient(_) => false,
            Part::Abs(inner) => self.is_integer(inner),
        };
        sum.constant.is_integer()
            && sum.parts.iter().all(|(factor, part)| factor.is_integer() && integer_part(part))
    }
}
